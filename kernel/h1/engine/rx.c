// SPDX-License-Identifier: GPL-2.0-only
/* Receiving: what a burst was, and which parts of the engine learn of it. */
#include <linux/string.h>

#include "dle.h"

void h1_compel_note(struct h1_compel *compel, const struct h1_heard *heard)
{
	const struct h1_frame *frame = &heard->frame;

	*compel = (struct h1_compel) {
		.type		= frame->type,
		.form		= frame->form,
		.priority	= frame->priority,
		.to		= frame->to,
		.from		= frame->from,
		.head_len	= min_t(unsigned int, frame->data_len, sizeof(compel->head)),
		.final		= frame->final,
		.end		= heard->end,
	};
	if (compel->head_len)
		memcpy(compel->head, frame->data, compel->head_len);
}

static void count_burst(struct h1_dle *dle, enum fieldbus_frame_error error)
{
	if (error == FIELDBUS_FRAME_OK)
		h1_count(dle, RX_FRAMES);
	else if (error == FIELDBUS_FRAME_FCS)
		h1_count(dle, FCS_ERRORS);
	else if (error == FIELDBUS_FRAME_MALFORMED)
		h1_count(dle, MALFORMED_FRAMES);
	else
		h1_count(dle, BROKEN_FRAMES);
}

static void keep_head(struct h1_frame_head *head, const struct h1_frame *frame,
		      const struct fieldbus_burst *burst)
{
	unsigned int len = burst->len - H1_FCS_LEN - frame->params_len - frame->data_len;

	*head = (struct h1_frame_head) { .len = min_t(unsigned int, len, H1_TIMEOUT_OCTETS) };
	memcpy(head->octets, burst->octets, head->len);
}

static bool names_link(u32 addr)
{
	return !addr || h1_addr_link(addr);
}

/* Decodes a burst, counts it and shows it to the tap. A garbled frame of ours still decodes. */
void h1_rx_inspect(struct h1_dle *dle, struct h1_heard *heard, const struct fieldbus_burst *burst,
		   bool own)
{
	struct h1_frame *frame = &heard->frame;
	struct fieldbus_burst seen = *burst;

	*heard = (struct h1_heard) {
		.octets		= burst->octets,
		.len		= burst->len,
		.noise		= !burst->len,
		.own		= own,
		.start		= burst->start,
		.end		= burst->end,
		.slack_ns	= burst->slack_ns,
	};
	if (!burst->error || own)
		seen.error = h1_frame_decode(frame, burst->octets, burst->len) ?: burst->error;
	heard->valid = !seen.error;
	if (heard->valid)
		keep_head(&dle->path.last, frame, burst);
	heard->portable = frame->long_addrs && names_link(frame->to) && names_link(frame->from) &&
			  names_link(frame->from2);
	frame->to = h1_addr_localise(dle, frame->to);
	frame->from = h1_addr_localise(dle, frame->from);
	frame->from2 = h1_addr_localise(dle, frame->from2);
	if (!own)
		count_burst(dle, seen.error);
	dle->ops->seen(dle, &seen, own);
}

static bool is_very_short(const struct h1_frame *frame)
{
	return frame->form == H1_FORM_IMPLIED_TO || frame->form == H1_FORM_IMPLIED_FROM;
}

/* 6.2.7.3: a reply is what starts within V(IRRD) of its request, with nothing between. */
static void match_compel(struct h1_dle *dle, struct h1_heard *heard)
{
	const struct h1_compel *compel = &dle->path.compel;
	struct h1_frame *frame = &heard->frame;

	heard->solicited = dle->path.compel_open &&
			   (frame->type == H1_DT || frame->type == H1_SR) &&
			   heard->start <= compel->end + h1_recovery_ns(dle) +
					   dle->timing.start_delay_ns;
	if (!heard->solicited || !is_very_short(frame))
		return;
	frame->priority = compel->priority;
	if (frame->form == H1_FORM_IMPLIED_FROM)
		frame->from = compel->to;
	else
		frame->to = compel->from;
}

/* 7.4.4.1 a). On a link with no retries, the same request again is a new one. */
static bool is_retry(const struct h1_dle *dle, const struct h1_compel *compel, ktime_t silence)
{
	const struct h1_compel *prior = &dle->path.compel;

	return dle->path.repeats && silence < h1_recovery_ns(dle) + h1_slots_ns(dle, 1) &&
	       compel->type == prior->type && compel->form == prior->form &&
	       compel->to == prior->to && compel->from == prior->from &&
	       compel->head_len == prior->head_len &&
	       !memcmp(compel->head, prior->head, sizeof(prior->head));
}

/* Returns whether the frame is an immediate retry, which has now been answered as before. */
static bool follow_compels(struct h1_dle *dle, const struct h1_heard *heard, ktime_t silence)
{
	struct h1_path *path = &dle->path;
	struct h1_compel compel;
	bool retried;

	path->compel_open = heard->valid && h1_type_compels(heard->frame.type);
	if (!path->compel_open) {
		if (heard->valid && !(heard->own && heard->solicited))
			path->repeats = 0;
		return false;
	}
	h1_compel_note(&compel, heard);
	retried = is_retry(dle, &compel, silence);
	path->compel = compel;
	if (!retried) {
		path->repeats = 0;
		return false;
	}
	h1_count(dle, DUPLICATES);
	h1_path_repeat_reply(dle, heard);
	return true;
}

static bool is_for_endpoints(const struct h1_heard *heard)
{
	const struct h1_frame *frame = &heard->frame;

	if (!heard->valid || frame->type > H1_DT || frame->form == H1_FORM_IMPLIED_TO)
		return false;
	return frame->form != H1_FORM_IMPLIED_FROM || heard->solicited;
}

static void deliver(struct h1_dle *dle, const struct h1_heard *heard)
{
	const struct h1_frame *frame = &heard->frame;

	if (!h1_is_online(dle) || !is_for_endpoints(heard) || h1_sleep_ignores(dle, heard))
		return;
	if (h1_surrogate_takes(dle, heard) || h1_endpoints_deliver(dle, heard))
		return;
	if (frame->form != H1_FORM_TO && frame->form != H1_FORM_TO_FROM)
		return;
	if (h1_addr_in_local_node(frame->to) && !h1_addr_is_foreign(dle, frame->to))
		h1_unclaimed(dle, heard);
	else if (frame->type == H1_DC && h1_addr_is_flat(frame->to))
		h1_dlcs_hear_flat_dc(dle, frame);
}

/* Only the reply that we wait for may come from another node while we hold a token. */
static void give_way(struct h1_dle *dle, const struct h1_heard *heard)
{
	if (heard->own || h1_path_awaits(dle, heard))
		return;
	if (dle->path.request.state == H1_SLOT_AWAITING)
		h1_count(dle, UNEXPECTED_REPLIES);
	h1_token_drop(dle);
	h1_path_drop_reply(dle);
}

void h1_rx_dispatch(struct h1_dle *dle, struct h1_heard *heard)
{
	struct h1_path *path = &dle->path;
	ktime_t silence = heard->start - path->silent_since;

	path->silent_since = max(path->silent_since, heard->end);
	if (heard->noise)
		return h1_parts_hear(dle, heard);

	path->data_end = path->silent_since;
	path->next_by = heard->end - heard->slack_ns + h1_response_ns(dle);
	if (heard->valid)
		match_compel(dle, heard);
	give_way(dle, heard);
	if (!follow_compels(dle, heard, silence)) {
		deliver(dle, heard);
		h1_bridge_receive(dle, heard);
	}
	h1_parts_hear(dle, heard);
	h1_token_heard(dle, heard);
	h1_path_conclude(dle, heard);
}

void h1_activity(struct h1_dle *dle, ktime_t start)
{
	h1_enter(dle, start);
	dle->path.active = true;
}

void h1_receive(struct h1_dle *dle, const struct fieldbus_burst *burst)
{
	struct h1_heard heard;

	h1_enter(dle, burst->end);
	dle->path.active = false;
	h1_rx_inspect(dle, &heard, burst, false);
	h1_rx_dispatch(dle, &heard);
}
