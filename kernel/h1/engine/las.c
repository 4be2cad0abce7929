// SPDX-License-Identifier: GPL-2.0-only
/* The role of LAS: gaining and losing it, and which of its parts a frame or a deadline is for. */
#include <linux/math64.h>
#include <linux/string.h>

#include "dle.h"

/* In slot-times. */
#define BACKOFF_MAX	2

bool h1_is_las(const struct h1_dle *dle)
{
	return dle->las.phase >= H1_LAS_HOLDING;
}

bool h1_is_master(const struct h1_dle *dle)
{
	return dle->config.device_class != FIELDBUS_H1_CLASS_BASIC && !dle->config.listen_only;
}

/* 10.3.5 */
bool h1_can_be_las(const struct h1_dle *dle)
{
	return dle->running && h1_is_master(dle) && !h1_port_obstacle(dle) &&
	       h1_needed_claim_delay(dle) <= dle->config.claim_delay_bits;
}

void h1_las_init(struct h1_dle *dle)
{
	INIT_LIST_HEAD(&dle->las.first);
	INIT_LIST_HEAD(&dle->las.maintenance);
	h1_support_init(dle);
	h1_database_init(dle);
	h1_marks_init(dle);
	h1_surrogate_init(dle);
}

void h1_las_enter(struct h1_dle *dle, enum h1_las_phase phase, ktime_t since)
{
	dle->las.phase = phase;
	dle->las.since = since;
}

/* The scheduler token is dominant again. */
void h1_las_resume(struct h1_dle *dle)
{
	h1_las_enter(dle, H1_LAS_HOLDING, dle->now);
	dle->las.booked_until = dle->now;
	dle->las.waiting = false;
}

/* 10.2.3 c) to e), 10.2.4 */
void h1_las_set_live(struct h1_dle *dle, u8 node, bool live, bool tokenless)
{
	if (live)
		h1_live_add(dle, node, tokenless);
	else
		h1_live_remove(dle, node);
	dle->las.circulation.misses[node] = 0;
	h1_database_node_changed(dle, node);
	h1_schedule_node_changed(dle, node, live);
	if (!live)
		h1_surrogate_node_left(dle, node);
}

/* It goes on with the live list that it holds. */
void h1_las_assume(struct h1_dle *dle)
{
	struct h1_las *las = &dle->las;

	h1_online_enter(dle);
	h1_las_resume(dle);
	las->backoff_ns = 0;
	las->told = h1_link_settings(&dle->config);
	las->live.las = dle->node;
	las->transfer = (struct h1_transfer) {};
	h1_standby_reset(dle);
	h1_probes_start(dle);
	h1_las_announce(dle);
	if (!h1_node_is_live(dle, dle->node) || !las->live.revision)
		h1_database_node_changed(dle, dle->node);
	h1_live_add(dle, dle->node, !dle->config.needs_token);
	h1_circulation_start(dle);
	dle->ops->state(dle, "las");
	dle->ops->event(dle, FIELDBUS_EVENT_LAS_GAINED, dle->node);
	h1_role_changed(dle);
}

static void empty(struct list_head *queue)
{
	while (!list_empty(queue))
		list_del_init(queue->next);
}

/* With no successor, what we know of the link need not be what the next LAS knows. */
void h1_las_resign(struct h1_dle *dle, u8 successor)
{
	struct h1_las *las = &dle->las;
	bool was_las = h1_is_las(dle);

	h1_las_enter(dle, H1_LAS_WATCHING, dle->now);
	if (!was_las)
		return;
	las->unproven = false;
	las->live.las = successor;
	empty(&las->first);
	empty(&las->maintenance);
	h1_sender_cancel(dle, &las->probes.activation);
	h1_database_stop(dle);
	h1_surrogate_stop(dle);
	memset(las->marks.sleepers, 0, sizeof(las->marks.sleepers));
	h1_support_role_changed(dle);
	if (!successor)
		h1_standby_join(dle);
	dle->ops->state(dle, "online");
	dle->ops->event(dle, FIELDBUS_EVENT_LAS_LOST, successor);
	h1_role_changed(dle);
}

void h1_las_stop(struct h1_dle *dle)
{
	h1_las_resign(dle, 0);
	dle->las.defers_to = h1_claim_last_rival(dle);
	dle->las.live = (struct h1_live_list) {};
}

/* 8.9: nodes take new settings only by being probed, which leaves their connections alone. */
void h1_las_configured(struct h1_dle *dle)
{
	struct h1_las *las = &dle->las;

	h1_obstacles_report(dle);
	if (!h1_is_las(dle))
		return;
	h1_database_configured(dle);
	if (!h1_link_settings_differ(&las->told, &dle->config))
		return;
	las->told = h1_link_settings(&dle->config);
	h1_for_each_node(node, las->live.nodes)
		if (node != dle->node)
			h1_las_set_live(dle, node, false, false);
}

static void queue(struct h1_dle *dle, struct h1_sender *sender, struct list_head *queue)
{
	if (h1_is_las(dle) && list_empty(&sender->node))
		list_add_tail(&sender->node, queue);
	dle->las.waiting = false;
}

void h1_las_queue(struct h1_dle *dle, struct h1_sender *sender)
{
	queue(dle, sender, &dle->las.maintenance);
}

void h1_las_queue_first(struct h1_dle *dle, struct h1_sender *sender)
{
	queue(dle, sender, &dle->las.first);
}

/* Two nodes that time their frames from the same silences would never hear each other. */
void h1_las_back_off(struct h1_dle *dle)
{
	dle->las.backoff_ns = h1_slots_ns(dle, BACKOFF_MAX) * (u8)dle->ops->random(dle) >> 8;
}

/* The first address claims after so many slot-times, unless it has noticed our frame by then. */
ktime_t h1_las_limit(const struct h1_dle *dle)
{
	if (dle->las.unproven)
		return dle->path.next_by;
	return dle->path.silent_since + h1_slots_ns(dle, H1_NODE_FIRST) -
	       dle->timing.start_delay_ns - dle->timing.lead_ns;
}

bool h1_las_is_overdue(const struct h1_dle *dle)
{
	return dle->now + dle->timing.lead_ns > h1_las_limit(dle);
}

ktime_t h1_las_booked_until(const struct h1_dle *dle)
{
	return max(max(dle->now, h1_path_free_at(dle)), dle->las.booked_until);
}

static void hear_own_as_holder(struct h1_dle *dle, const struct h1_heard *heard)
{
	enum h1_type type = heard->frame.type;

	if (type == H1_PT || type == H1_ES)
		h1_delegation_sent(dle, heard);
	else if (type == H1_PN)
		h1_probe_sent(dle, heard);
	else if (type == H1_TL)
		h1_las_enter(dle, H1_LAS_TRANSFERRING, heard->end);
}

/* 6.2.6, 7.13.3. We keep the role, and take the token again as if it had been lost. */
static void interrupt(struct h1_dle *dle, const struct h1_heard *heard)
{
	h1_las_enter(dle, H1_LAS_INTERRUPTED, heard->end);
	h1_delegation_heard(dle, heard);
}

static void hear_other_as_holder(struct h1_dle *dle, const struct h1_heard *heard)
{
	if (!heard->noise && !h1_path_awaits(dle, heard))
		interrupt(dle, heard);
}

static void hear_while_probing(struct h1_dle *dle, const struct h1_heard *heard)
{
	if (heard->valid && heard->frame.type == H1_PR)
		h1_probe_answered(dle, &heard->frame);
	else if (heard->valid)
		interrupt(dle, heard);
}

/* 7.10.4.4, 7.13.4.4, 7.14.4.4, 7.15.4.4, 7.16.4.4, 7.19.4.4, 7.20.4.4 */
static bool shows_rival(const struct h1_dle *dle, const struct h1_heard *heard)
{
	enum h1_type type = heard->frame.type;

	return heard->valid && !heard->own &&
	       (h1_type_is_las_only(type) || type == H1_CL ||
		(type == H1_PR && dle->las.phase != H1_LAS_PROBING));
}

/* One that claims under another address is known to be no twin of ours. */
static void yield_to_rival(struct h1_dle *dle, const struct h1_heard *heard)
{
	dle->online.doubts = heard->frame.type != H1_CL ||
			     h1_addr_node(heard->frame.from) == dle->node;
	h1_las_resign(dle, 0);
}

/*
 * A port that does not echo knows of a collision only by what outlasts its own frame.
 * What we send on a token that we have passed ourselves has not used the back-off.
 */
static void note_collision(struct h1_dle *dle, const struct h1_heard *heard)
{
	struct h1_las *las = &dle->las;

	if (heard->valid && (!heard->own || las->phase <= H1_LAS_HOLDING))
		las->backoff_ns = 0;
	if (heard->own) {
		las->sent_until = heard->end;
		las->unproven = false;
	}
	if (!heard->valid && heard->start <= las->sent_until + h1_octets_ns(dle, 1))
		h1_las_back_off(dle);
}

static void hear_as_las(struct h1_dle *dle, const struct h1_heard *heard)
{
	enum h1_las_phase phase = dle->las.phase;

	dle->las.waiting = false;
	if (phase == H1_LAS_TRANSFERRING || phase == H1_LAS_TRANSFERRED)
		h1_transfer_heard(dle, heard);
	else if (shows_rival(dle, heard))
		yield_to_rival(dle, heard);
	else if (phase == H1_LAS_HOLDING && heard->own)
		hear_own_as_holder(dle, heard);
	else if (phase == H1_LAS_HOLDING)
		hear_other_as_holder(dle, heard);
	else if (phase == H1_LAS_PROBING)
		hear_while_probing(dle, heard);
	else
		h1_delegation_heard(dle, heard);
}

/* Any node may learn from what the LAS tells any other. */
static void overhear_spdu(struct h1_dle *dle, const struct h1_heard *heard)
{
	struct h1_spdu spdu;

	if (h1_spdu_decode(&spdu, heard->frame.data, heard->frame.data_len) < 0 ||
	    !h1_support_understands(&spdu))
		return;
	h1_live_spdu(dle, heard, &spdu);
	h1_standby_spdu(dle, &spdu);
	if (dle->config.listen_only &&
	    (spdu.type == H1_SPDU_ACTIVATION || spdu.type == H1_SPDU_BASIC_REPLY))
		h1_settings_learn_basic(dle, &spdu.basic);
}

void h1_las_heard(struct h1_dle *dle, const struct h1_heard *heard)
{
	const struct h1_frame *frame = &heard->frame;

	note_collision(dle, heard);
	if (h1_is_las(dle))
		hear_as_las(dle, heard);
	else
		h1_claim_heard(dle, heard);
	h1_live_heard(dle, heard);
	if (!heard->valid || h1_is_las(dle))
		return;
	if (h1_is_from_las(frame))
		overhear_spdu(dle, heard);
	else if (frame->type == H1_TL && h1_addr_node(frame->to) == dle->node)
		h1_transfer_offered(dle, heard);
}

static void plan_holding(struct h1_dle *dle, struct fieldbus_plan *plan)
{
	const struct h1_las *las = &dle->las;
	ktime_t due = dle->path.silent_since + h1_slots_ns(dle, H1_SILENCE_MAX);
	ktime_t free = h1_path_free_at(dle), scheduled = h1_schedule_next(dle);

	if (!las->waiting)
		due = min(due, max(free, las->since) + las->backoff_ns);
	plan->deadline = max(free, min(due, scheduled));
	plan->to_send = true;
	plan->urgent = plan->deadline == scheduled;
}

void h1_las_plan(struct h1_dle *dle, struct fieldbus_plan *plan)
{
	switch (dle->las.phase) {
	case H1_LAS_WATCHING ... H1_LAS_CLAIMED_TWICE:
		return h1_claim_plan(dle, plan);
	case H1_LAS_HOLDING:
		return plan_holding(dle, plan);
	case H1_LAS_DELEGATING ... H1_LAS_INTERRUPTED:
		return h1_delegation_plan(dle, plan);
	case H1_LAS_PROBING:
		plan->deadline = h1_las_answer_deadline(dle);
		return;
	case H1_LAS_TRANSFERRING ... H1_LAS_TRANSFERRED:
		return h1_transfer_plan(dle, plan);
	}
}

/* An answer that began within V(IRRD) slot-times has been noticed by then. */
ktime_t h1_las_answer_deadline(const struct h1_dle *dle)
{
	return dle->las.since + h1_recovery_ns(dle) + dle->timing.start_delay_ns;
}

/* 10.2.1. A LAS that has been held up for too long must claim like any other link master. */
static void use_token(struct h1_dle *dle)
{
	if (h1_las_is_overdue(dle)) {
		h1_count(dle, MISSED_TOKENS);
		h1_las_resign(dle, 0);
	} else if (h1_schedule_next(dle) <= dle->now) {
		dle->las.waiting = false;
		h1_schedule_run(dle, h1_las_limit(dle));
	} else {
		h1_circulation_act(dle);
	}
}

void h1_las_act(struct h1_dle *dle)
{
	switch (dle->las.phase) {
	case H1_LAS_WATCHING ... H1_LAS_CLAIMED_TWICE:
		return h1_claim_act(dle);
	case H1_LAS_HOLDING:
		return use_token(dle);
	case H1_LAS_DELEGATING ... H1_LAS_INTERRUPTED:
		return h1_delegation_expired(dle);
	case H1_LAS_PROBING:
		return h1_probe_over(dle);
	case H1_LAS_TRANSFERRING ... H1_LAS_TRANSFERRED:
		return h1_transfer_expired(dle);
	}
}

void h1_las_status(struct h1_dle *dle, struct h1_status *status)
{
	s64 rotation_us = div_s64(dle->las.circulation.rotation_ns, NSEC_PER_USEC);

	status->las = h1_is_las(dle);
	status->rotation_us = status->las ? min_t(s64, rotation_us, ~0U) : 0;
	h1_live_status(dle, status);
}
