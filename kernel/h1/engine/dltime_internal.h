/* SPDX-License-Identifier: GPL-2.0-only */
/* Between the files that keep DL-time. */
#ifndef _H1_DLTIME_INTERNAL_H
#define _H1_DLTIME_INTERNAL_H

#include "dle.h"
#include "params.h"

/* The best that times taken from a tty can keep, and so the best that we claim. */
#define H1_BEST_TIME_CLASS	FIELDBUS_H1_TIME_CLASS_100US

static inline unsigned int h1_time_class(const struct h1_dle *dle)
{
	return min_t(u32, dle->config.time_class, H1_BEST_TIME_CLASS);
}

static inline s64 h1_magnitude(s64 value)
{
	return max(value, -value);
}

/* C(NT) */
static inline s64 h1_node_ticks(const struct h1_dle *dle, ktime_t at)
{
	return h1_ns_to_ticks(h1_clock_node(&dle->time.clock, at));
}

/* C(NT) + V(LSTO) + V(DLTO), which passes %H1_TIME_MAX until the next TD. */
static inline s64 h1_unwrapped_ticks(const struct h1_dle *dle, ktime_t at)
{
	return h1_ns_to_ticks(h1_clock_link(&dle->time.clock, at)) + dle->time.offset;
}

/* The likeliest moment at which a frame ended. */
static inline ktime_t h1_ended_at(const struct h1_heard *heard)
{
	return heard->end - heard->slack_ns / 2;
}

/* dltime.c */
u32 h1_time_step_limit(const struct h1_dle *dle);
void h1_time_put_stamp(u8 *stamp, u64 ticks);
void h1_time_report_step(struct h1_dle *dle, s64 ns);
void h1_time_restart_timer(struct h1_dle *dle);

/* dltime_lead.c */
void h1_leader_init(struct h1_time *time);
void h1_leader_start(struct h1_dle *dle);
void h1_leader_configured(struct h1_dle *dle);
void h1_leader_send_td(struct h1_dle *dle);
void h1_leader_answer_ct(struct h1_dle *dle, const struct h1_heard *heard);

/* dltime_follow.c */
void h1_follower_init(struct h1_time *time);
void h1_follower_take_td(struct h1_dle *dle, const struct h1_heard *heard);

/* dltime_delay.c */
void h1_delay_init(struct h1_time *time);
void h1_delay_measure(struct h1_dle *dle);
void h1_delay_answer_rq(struct h1_dle *dle, const struct h1_heard *heard);

#endif /* _H1_DLTIME_INTERNAL_H */
