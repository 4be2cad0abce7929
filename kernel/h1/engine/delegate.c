// SPDX-License-Identifier: GPL-2.0-only
/* Watching over a token that a PT or an ES has passed (7.15.3.2, 7.16.3.3, 6.2.7.2). */
#include <linux/math64.h>

#include "dle.h"

#define RI_LEN		(1 + H1_DD_LEN + H1_FCS_LEN)

struct h1_offer *h1_delegation_offer(struct h1_dle *dle, enum h1_type type, u32 to, u16 duration,
				     bool continued)
{
	struct h1_offer *offer = h1_path_ask(dle, NULL);

	offer->frame = (struct h1_frame) {
		.type		= type,
		.form		= H1_FORM_TO,
		.final		= continued,
		.long_addrs	= h1_addr_link(to),
		.to		= to,
		.params		= offer->room,
		.params_len	= h1_dd_encode(duration, offer->room),
	};
	return offer;
}

/* 7.15.3.1 b) 2) and 3): from the end of the PT or ES, and without the duration. */
unsigned int h1_delegation_allowance(const struct h1_dle *dle)
{
	return h1_recovery_octets(dle) + RI_LEN + h1_path_overhead(dle);
}

void h1_las_delegate(struct h1_dle *dle, u32 dlsep, u16 duration, bool continued,
		     ktime_t earliest, ktime_t latest)
{
	dle->las.delegation.retries = 0;
	h1_path_begin(dle, NULL, h1_delegation_offer(dle, H1_ES, dlsep, duration, continued),
		      earliest, latest);
}

/* Even if we heard it garbled, its addressee may not have. */
void h1_delegation_sent(struct h1_dle *dle, const struct h1_heard *heard)
{
	struct h1_delegation *delegation = &dle->las.delegation;
	const struct h1_frame *frame = &heard->frame;

	delegation->type = frame->type;
	delegation->to = frame->to;
	delegation->continued = frame->final;
	delegation->duration = h1_dd_duration(frame);
	delegation->expiry = heard->end + h1_gap_ns(dle) +
			     h1_octets_ns(dle, delegation->duration + h1_delegation_allowance(dle));
	dle->las.booked_until = delegation->expiry;
	h1_las_enter(dle, H1_LAS_DELEGATING, heard->end);
	h1_count(dle, TX_TOKENS);
}

/* @request is the RI that has returned it, if one has. */
static void take_back(struct h1_dle *dle, const struct h1_heard *request)
{
	const struct h1_delegation *delegation = &dle->las.delegation;
	bool circulated = dle->las.phase != H1_LAS_INTERRUPTED && delegation->type == H1_PT;

	h1_las_resume(dle);
	if (circulated && request)
		h1_circulation_returned(dle, div_u64(request->start - delegation->first_use,
						     dle->timing.octet_ns),
					h1_dd_duration(&request->frame));
	else if (circulated)
		h1_circulation_returned(dle, 0, 0);
}

static bool passes_reply_token(enum h1_type type)
{
	return h1_type_compels(type) || type == H1_CT || type == H1_RQ;
}

/* Noise that is shorter than a slot-time is taken for silence (7.15.3.2 b) and c)). */
bool h1_is_mere_noise(const struct h1_dle *dle, const struct h1_heard *heard)
{
	return heard->noise && heard->end - heard->start < h1_slots_ns(dle, 1);
}

void h1_delegation_heard(struct h1_dle *dle, const struct h1_heard *heard)
{
	const struct h1_frame *frame = &heard->frame;
	struct h1_las *las = &dle->las;

	if (h1_is_mere_noise(dle, heard))
		return;
	if (las->phase == H1_LAS_DELEGATING) {
		las->delegation.first_use = heard->start;
		las->phase = H1_LAS_DELEGATED;
	}
	las->since = heard->end;
	if (las->phase == H1_LAS_RETURNING)
		take_back(dle, NULL);
	else if (!heard->valid || !frame->final)
		return;
	else if (!passes_reply_token(frame->type))
		take_back(dle, frame->type == H1_RI ? heard : NULL);
	else if (las->phase == H1_LAS_DELEGATED)
		las->phase = H1_LAS_RETURNING;
}

/* 10.2.2: a token is also taken back when it is spent, or when the schedule needs the link. */
void h1_delegation_plan(struct h1_dle *dle, struct fieldbus_plan *plan)
{
	const struct h1_las *las = &dle->las;
	ktime_t lost = las->since + h1_slots_ns(dle, dle->config.token_recovery_delay);

	if (las->phase == H1_LAS_DELEGATING || las->phase == H1_LAS_RETURNING) {
		plan->deadline = h1_las_answer_deadline(dle);
		return;
	}
	lost = min(lost, las->phase == H1_LAS_DELEGATED ? las->delegation.expiry :
							  h1_schedule_next(dle));
	plan->deadline = max(lost, h1_path_free_at(dle));
	plan->to_send = true;
}

/* 5.7.5.4 */
static bool is_for_sleeper(const struct h1_dle *dle)
{
	u32 to = dle->las.delegation.to;

	return h1_addr_in_local_node(to) && h1_node_is_asleep(dle, h1_addr_node(to));
}

static void repeat_sequence(struct h1_dle *dle)
{
	struct h1_delegation *es = &dle->las.delegation;
	struct h1_offer *offer;

	if (es->retries++ >= dle->config.retries || is_for_sleeper(dle))
		return;
	offer = h1_delegation_offer(dle, H1_ES, es->to, es->duration, es->continued);
	h1_gap_try(dle, NULL, offer,
		   h1_path_cost(dle, offer) + es->duration + h1_delegation_allowance(dle));
}

void h1_delegation_expired(struct h1_dle *dle)
{
	enum h1_las_phase phase = dle->las.phase;

	if ((phase == H1_LAS_DELEGATING && !is_for_sleeper(dle)) || phase == H1_LAS_DELEGATED)
		h1_path_timeout(dle);
	if (phase == H1_LAS_DELEGATED)
		h1_count(dle, LOST_TOKENS);
	if (phase != H1_LAS_DELEGATING)
		return take_back(dle, NULL);
	h1_las_resume(dle);
	if (dle->las.delegation.type == H1_PT)
		h1_circulation_unanswered(dle);
	else
		repeat_sequence(dle);
}
