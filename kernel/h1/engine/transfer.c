// SPDX-License-Identifier: GPL-2.0-only
/* Handing the role of LAS to another link master, and taking it from one (7.20). */
#include "dle.h"

#define SR_LEN		(2 + H1_SR_LEN + H1_FCS_LEN)

/* 7.20.3 3) i) B), in slot-times */
#define RECOVERY_SLOTS	15

/* 10.2.6 */
void h1_transfer_request(struct h1_dle *dle, u32 from)
{
	u8 node = h1_addr_node(from);

	if (!dle->las.transfer.to && h1_addr_in_local_node(from) && node != dle->node &&
	    h1_node_is_live(dle, node))
		dle->las.transfer = (struct h1_transfer) { .to = node };
}

static void give_up(struct h1_dle *dle)
{
	dle->ops->event(dle, FIELDBUS_EVENT_TRANSFER_FAILED, dle->las.transfer.to);
	dle->las.transfer.to = 0;
}

/* Each repeat finds its own room, since the cycle stays ended until the last. */
enum h1_attempt h1_transfer_try(struct h1_dle *dle)
{
	struct h1_offer *offer = h1_path_ask(dle, NULL);
	enum h1_attempt attempt;
	struct h1_spdu status;

	h1_database_describe(dle, &status);
	offer->frame = (struct h1_frame) {
		.type		= H1_TL,
		.form		= H1_FORM_TO,
		.to		= h1_addr(dle->las.transfer.to, 0),
		.data		= offer->room,
		.data_len	= h1_spdu_encode(&status, offer->room, sizeof(offer->room)),
	};
	attempt = h1_gap_try(dle, NULL, offer, h1_path_cost(dle, offer) + SR_LEN +
			     h1_recovery_octets(dle) + h1_path_overhead(dle));
	if (attempt == H1_NOTHING)
		give_up(dle);
	return attempt;
}

/* 7.20.3 3). An SR in answer is a refusal, whatever its reason (7.8.4.4). */
void h1_transfer_heard(struct h1_dle *dle, const struct h1_heard *heard)
{
	const struct h1_frame *frame = &heard->frame;

	if (h1_is_mere_noise(dle, heard))
		return;
	if (!heard->valid) {
		h1_las_enter(dle, H1_LAS_TRANSFERRED, heard->end);
	} else if (frame->type == H1_SR && dle->las.phase == H1_LAS_TRANSFERRING) {
		give_up(dle);
		h1_las_resume(dle);
	} else {
		h1_las_resign(dle, frame->type == H1_CL ? 0 : dle->las.transfer.to);
	}
}

void h1_transfer_plan(struct h1_dle *dle, struct fieldbus_plan *plan)
{
	plan->to_send = dle->las.phase == H1_LAS_TRANSFERRED;
	if (plan->to_send)
		plan->deadline = dle->path.silent_since + h1_slots_ns(dle, RECOVERY_SLOTS);
	else
		plan->deadline = h1_las_answer_deadline(dle);
}

/* 7.20.3 3) i) B) and 4) */
void h1_transfer_expired(struct h1_dle *dle)
{
	h1_path_timeout(dle);
	if (dle->las.phase == H1_LAS_TRANSFERRED ||
	    dle->las.transfer.retries++ >= dle->config.retries)
		give_up(dle);
	h1_las_resume(dle);
}

/* 7.20.4.2 a). A TL may come without a status, and is then taken on trust. */
static bool is_acceptable(struct h1_dle *dle, const struct h1_frame *frame)
{
	struct h1_spdu theirs, ours;

	if (!dle->las.standby.requests || !h1_can_be_las(dle) || !h1_schedule_is_current(dle))
		return false;
	if (!frame->data_len)
		return true;
	h1_database_describe(dle, &ours);
	return h1_spdu_decode(&theirs, frame->data, frame->data_len) > 0 &&
	       theirs.type == H1_SPDU_DATABASE_STATUS &&
	       theirs.database.revision == ours.database.revision &&
	       theirs.database.schedule_version == ours.database.schedule_version;
}

static void refuse(struct h1_dle *dle, const struct h1_heard *heard)
{
	u8 params[H1_SR_LEN];
	struct h1_frame reply = {
		.type		= H1_SR,
		.form		= H1_FORM_FROM,
		.from		= h1_addr(dle->node, 0),
		.params		= params,
		.params_len	= h1_sr_encode(H1_STATUS_RTR, params),
	};

	h1_path_reply(dle, heard, &reply, NULL);
	h1_standby_refused(dle);
}

/* A TL has come for this node. */
void h1_transfer_offered(struct h1_dle *dle, const struct h1_heard *heard)
{
	if (!h1_is_online(dle) || !h1_is_master(dle))
		return;
	if (!is_acceptable(dle, &heard->frame))
		return refuse(dle, heard);
	h1_las_assume(dle);
	dle->las.unproven = true;
}
