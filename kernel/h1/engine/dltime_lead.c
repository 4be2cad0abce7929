// SPDX-License-Identifier: GPL-2.0-only
/* The LAS distributes DL-time (9.4.1.2): its own, or that which its bridge feeds it. */
#include <linux/errno.h>

#include "dltime_internal.h"

/* The first interval of the TDs by which a new node, or a new rate, is learnt quickly. */
#define HASTE_NS		(250 * NSEC_PER_MSEC)

/* A change of rate that the other nodes should hear of soon. */
#define NOTABLE_PPB		20000

/* The SS of 8.6 b) */
#define SOURCE_UNRELIABLE_UTC	2

/* Its LLL */
#define LINKS_MAX		7

void h1_leader_send_td(struct h1_dle *dle)
{
	if (dle->time.leading && h1_time_class(dle))
		h1_las_queue_first(dle, &dle->time.td);
}

static void hasten(struct h1_dle *dle)
{
	struct h1_time *time = &dle->time;

	if (!time->leading)
		return;
	time->haste_ns = HASTE_NS;
	if (time->timer.running && time->timer.node.expires > dle->now + HASTE_NS)
		h1_time_restart_timer(dle);
}

void h1_time_node_joined(struct h1_dle *dle)
{
	hasten(dle);
}

/* The least on the way from the source. */
static unsigned int limiting_class(const struct h1_dle *dle)
{
	const struct h1_time *time = &dle->time;

	if (time->leading && !time->fed)
		return h1_time_class(dle);
	return min_t(unsigned int, h1_time_class(dle), time->source_class);
}

/* DL-time starts again by a step of V(DLTO), so that the time that schedules run on goes on. */
static void wrap_offset(struct h1_dle *dle)
{
	s64 excess = h1_unwrapped_ticks(dle, dle->now) & (H1_TIME_MAX + 1);

	if (!excess)
		return;
	dle->time.offset = h1_low_bits_signed(dle->time.offset - excess, H1_TIME_BITS);
	h1_time_report_step(dle, h1_ticks_to_ns(H1_TIME_MAX));
	h1_bridge_time_changed(dle);
}

/* 8.6. A LAS is its link's source of time, unless its bridge feeds it. */
static void form_td(struct h1_dle *dle, struct h1_frame *frame, u8 *room)
{
	struct h1_td_params td = {
		.source_link	= dle->time.source_link,
		.time_class	= limiting_class(dle),
		.links		= dle->time.links,
		.source_type	= dle->time.source_type,
		.time		= h1_time_at(dle, dle->now),
	};

	wrap_offset(dle);
	td.offset = dle->time.offset;
	frame->type = H1_TD;
	frame->form = H1_FORM_FROM;
	frame->from = h1_addr(dle->node, H1_SELECTOR_SUPPORT);
	frame->params = room;
	frame->params_len = h1_td_encode(&td, room);
	dle->time.td_formed = h1_node_ticks(dle, dle->now);
}

static bool td_offer(struct h1_dle *dle, struct h1_sender *sender, struct h1_offer *offer)
{
	form_td(dle, &offer->frame, offer->room);
	return true;
}

static void td_stamp(struct h1_dle *dle, struct h1_sender *sender, u8 *stamp, ktime_t end)
{
	h1_time_put_stamp(stamp, h1_node_ticks(dle, end) - dle->time.td_formed);
}

static void td_done(struct h1_dle *dle, struct h1_sender *sender, enum h1_result result,
		    const struct h1_heard *heard)
{
	if (result != H1_SENT)
		return h1_leader_send_td(dle);
	h1_time_restart_timer(dle);
	dle->time.haste_ns *= 2;
}

static const struct h1_sender_ops td_ops = {
	.offer	= td_offer,
	.stamp	= td_stamp,
	.done	= td_done,
};

void h1_leader_answer_ct(struct h1_dle *dle, const struct h1_heard *heard)
{
	struct h1_frame reply = {};
	u8 room[H1_TD_LEN];

	form_td(dle, &reply, room);
	h1_path_reply(dle, heard, &reply, &dle->time.td);
}

/* Only V(DLTO) moves, so the schedule keeps its phase (B.3.5.2.1). */
int h1_time_shift(struct h1_dle *dle, s64 ns)
{
	struct h1_time *time = &dle->time;
	s64 ticks = h1_ns_to_ticks(ns);
	s64 then = h1_time_at(dle, dle->now) + ticks;

	if (!time->leading || time->fed)
		return -EBUSY;
	wrap_offset(dle);
	if (then < 0 || then > H1_TIME_MAX || h1_magnitude(time->offset + ticks) > H1_TIME_MAX)
		return -ERANGE;
	time->offset += ticks;
	time->source_type = SOURCE_UNRELIABLE_UTC;
	h1_time_report_step(dle, ns);
	h1_leader_send_td(dle);
	h1_bridge_time_changed(dle);
	return 0;
}

static void steer(struct h1_dle *dle, s32 ppb, s32 slew_ns)
{
	if (h1_magnitude(ppb - dle->time.clock.rate_ppb) > NOTABLE_PPB)
		hasten(dle);
	h1_clock_adjust(&dle->time.clock, dle->now, ppb, slew_ns);
}

int h1_time_set_rate(struct h1_dle *dle, s32 ppb)
{
	struct h1_time *time = &dle->time;

	if (!time->leading || time->fed)
		return -EBUSY;
	if (h1_magnitude(ppb) > H1_STEER_MAX_PPB)
		return -ERANGE;
	steer(dle, ppb, 0);
	h1_bridge_time_changed(dle);
	return 0;
}

static void become_source(struct h1_dle *dle)
{
	struct h1_time *time = &dle->time;

	time->fed = false;
	time->links = 0;
	time->source_link = dle->config.this_link;
	time->source_type = min_t(u8, time->source_type, SOURCE_UNRELIABLE_UTC);
}

/* As the clock will be once it has slewed. */
bool h1_time_export(const struct h1_dle *dle, struct h1_time_feed *feed)
{
	const struct h1_time *time = &dle->time;

	*feed = (struct h1_time_feed) {
		.clock		= time->clock,
		.offset		= time->offset,
		.source_link	= time->source_link,
		.source_type	= time->source_type,
		.source_class	= limiting_class(dle),
		.links		= time->links,
	};
	feed->clock.node_ns += feed->clock.slew_ns;
	feed->clock.slew_ns = 0;
	return h1_time_is_synchronised(dle) && h1_time_class(dle);
}

/*
 * 9.4.1.3.1, on a LAS. Our followers take a change of V(DLTO) for a step, so that is kept
 * for errors that are too large to slew. The schedule keeps its phase either way.
 */
static void take_feed(struct h1_dle *dle, const struct h1_time_feed *feed)
{
	struct h1_time *time = &dle->time;
	s64 error = h1_clock_link(&feed->clock, dle->now) - h1_clock_link(&time->clock, dle->now);
	s64 offset = h1_low_bits_signed(feed->offset + h1_ns_to_ticks(error), H1_TIME_BITS);
	s64 ticks = offset - time->offset;

	if (h1_magnitude(ticks) <= h1_time_step_limit(dle))
		return steer(dle, feed->clock.rate_ppb, h1_ticks_to_ns(ticks));
	steer(dle, feed->clock.rate_ppb, 0);
	time->offset = offset;
	h1_time_report_step(dle, h1_ticks_to_ns(ticks));
	h1_leader_send_td(dle);
}

void h1_time_import(struct h1_dle *dle, const struct h1_time_feed *feed)
{
	struct h1_time *time = &dle->time;

	if (!time->leading)
		return;
	if (!feed || !h1_time_class(dle))
		return become_source(dle);
	take_feed(dle, feed);
	if (feed->source_link != time->source_link)
		h1_leader_send_td(dle);
	time->fed = true;
	time->source_link = feed->source_link;
	time->source_type = feed->source_type;
	time->source_class = feed->source_class;
	time->links = min(feed->links + 1, LINKS_MAX);
}

/* A new LAS goes on with the time and the rate that it had learnt. */
void h1_leader_start(struct h1_dle *dle)
{
	struct h1_time *time = &dle->time;

	h1_fit_keep(&time->fit, 0);
	become_source(dle);
	time->source = dle->node;
	time->synchronised = true;
	time->overdue = false;
	time->delay_ns = 0;
	h1_leader_send_td(dle);
}

/* The class, the period or V(TL) may have changed. */
void h1_leader_configured(struct h1_dle *dle)
{
	if (!dle->time.fed)
		become_source(dle);
	h1_leader_send_td(dle);
}

void h1_leader_init(struct h1_time *time)
{
	h1_sender_init(&time->td, &td_ops);
}
