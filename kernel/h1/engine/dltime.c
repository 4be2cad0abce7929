// SPDX-License-Identifier: GPL-2.0-only
/* DL-time (9.4.1): its classes, its timer, and whether this node leads or follows. */
#include "dltime_internal.h"

/* TDs any closer, in octets, would leave no time for anything else. */
#define PERIOD_MIN		200

/* Tables 70 and 71 */
static const struct {
	u32 period_ms;
	u32 step_ticks;
} classes[H1_BEST_TIME_CLASS + 1] = {
	[FIELDBUS_H1_TIME_CLASS_1S]	= { 55000, 4096000 },
	[FIELDBUS_H1_TIME_CLASS_100MS]	= { 25000, 409600 },
	[FIELDBUS_H1_TIME_CLASS_10MS]	= { 10000, 40960 },
	[FIELDBUS_H1_TIME_CLASS_1MS]	= { 5000, 4096 },
	[FIELDBUS_H1_TIME_CLASS_100US]	= { 500, 410 },
};

static s64 class_period_ns(const struct h1_dle *dle)
{
	return (s64)classes[h1_time_class(dle)].period_ms * NSEC_PER_MSEC;
}

/* K of Table 70, in ticks. */
u32 h1_time_step_limit(const struct h1_dle *dle)
{
	return classes[h1_time_class(dle)].step_ticks;
}

s64 h1_time_at(const struct h1_dle *dle, ktime_t at)
{
	return h1_unwrapped_ticks(dle, at) & H1_TIME_MAX;
}

bool h1_time_is_synchronised(const struct h1_dle *dle)
{
	return dle->time.leading || dle->time.synchronised;
}

void h1_time_put_stamp(u8 *stamp, u64 ticks)
{
	struct h1_writer writer = { stamp, H1_STAMP_LEN };

	h1_put_number(&writer, ticks, H1_STAMP_LEN);
}

void h1_time_report_step(struct h1_dle *dle, s64 ns)
{
	h1_count(dle, TIME_STEPS);
	dle->ops->event(dle, FIELDBUS_EVENT_TIME_STEP,
			min_t(u64, div_u64(h1_magnitude(ns), NSEC_PER_USEC), ~0U));
}

/* 9.4.1.2: a twentieth early, since a TD may have to wait for the link. */
static s64 leader_period_ns(const struct h1_dle *dle)
{
	s64 period = min(class_period_ns(dle), (s64)dle->config.time_period_ms * NSEC_PER_MSEC);

	return max(div_s64(period, 20) * 19, h1_octets_ns(dle, PERIOD_MIN));
}

/* 9.4.1.3 c): each node waits a little differently, so that one CT serves them all. */
static s64 follower_period_ns(const struct h1_dle *dle)
{
	s64 period = class_period_ns(dle);

	return period + period / 2 + (period >> 10) * dle->node;
}

void h1_time_restart_timer(struct h1_dle *dle)
{
	struct h1_time *time = &dle->time;
	s64 period = time->leading ? leader_period_ns(dle) : follower_period_ns(dle);

	if (!dle->running || !h1_time_class(dle))
		return h1_timer_cancel(dle, &time->timer);
	if (time->haste_ns >= period)
		time->haste_ns = 0;
	h1_timer_set(dle, &time->timer, dle->now + (time->haste_ns ?: period));
}

/* 9.4.1.6. It runs on, in case the frame is lost. */
static void timer_expired(struct h1_dle *dle, struct h1_timer *timer)
{
	struct h1_time *time = &dle->time;

	h1_time_restart_timer(dle);
	if (time->leading)
		return h1_leader_send_td(dle);
	if (time->overdue)
		time->synchronised = false;
	time->overdue = true;
	if (time->online)
		h1_sender_queue(dle, &time->ct, H1_URGENT);
}

void h1_time_heard(struct h1_dle *dle, const struct h1_heard *heard)
{
	if (heard->frame.type == H1_TD && !heard->own && !dle->time.leading)
		h1_follower_take_td(dle, heard);
	else if (heard->frame.type == H1_CT && dle->time.leading)
		h1_leader_answer_ct(dle, heard);
	else if (heard->frame.type == H1_RQ && dle->time.online && !h1_is_asleep(dle))
		h1_delay_answer_rq(dle, heard);
}

void h1_time_role_changed(struct h1_dle *dle)
{
	struct h1_time *time = &dle->time;
	bool joined = h1_is_online(dle) && !time->online;
	bool leads = h1_is_las(dle) && !time->leading;

	time->online = h1_is_online(dle);
	time->leading = h1_is_las(dle);
	time->haste_ns = 0;
	h1_time_restart_timer(dle);
	if (!dle->running)
		time->synchronised = false;
	if (!time->online || time->leading) {
		h1_sender_cancel(dle, &time->ct);
		h1_sender_cancel(dle, &time->rq);
	}
	if (leads)
		h1_leader_start(dle);
	else if (joined && dle->config.device_class != FIELDBUS_H1_CLASS_BASIC)
		h1_sender_queue(dle, &time->ct, H1_URGENT);	/* 10.3.4 */
}

void h1_time_configured(struct h1_dle *dle)
{
	h1_time_restart_timer(dle);
	if (dle->time.leading)
		h1_leader_configured(dle);
}

void h1_time_init(struct h1_dle *dle)
{
	struct h1_time *time = &dle->time;

	h1_timer_init(&time->timer, timer_expired);
	h1_leader_init(time);
	h1_follower_init(time);
	h1_delay_init(time);
}

void h1_time_status(struct h1_dle *dle, struct h1_status *status)
{
	status->time_synchronised = h1_time_is_synchronised(dle);
	status->measured_delay_ns = max(dle->time.delay_ns, 0);
}
