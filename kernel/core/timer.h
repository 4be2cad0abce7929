/* SPDX-License-Identifier: GPL-2.0-only */
/* The one timer of a link that has no serial line. */
#ifndef _FIELDBUS_TIMER_H
#define _FIELDBUS_TIMER_H

#include <linux/hrtimer.h>
#include <linux/interrupt.h>

struct fieldbus_link;

/**
 * struct fieldbus_timer - a deadline on CLOCK_MONOTONIC
 * @hrtimer: leads to a call in softirq context
 * @mode: of @hrtimer
 * @tasklet: makes that call if @mode is hard
 * @reminders: how often @hrtimer has fired since @tasklet ran; no lock
 * @link: its lock guards the rest
 * @expired: called under that lock, never early, with the deadline cleared
 * @deadline: when @expired is due, or %KTIME_MAX
 * @armed: when @hrtimer fires, or %KTIME_MAX. While running, never after @deadline.
 * @running: between fieldbus_timer_start() and fieldbus_timer_stop()
 */
struct fieldbus_timer {
	struct hrtimer hrtimer;
	enum hrtimer_mode mode;
	struct tasklet_struct tasklet;
	unsigned int reminders;
	struct fieldbus_link *link;
	void (*expired)(struct fieldbus_link *link, ktime_t now);
	ktime_t deadline;
	ktime_t armed;
	bool running;
};

void fieldbus_timer_init(struct fieldbus_timer *timer, struct fieldbus_link *link,
			 void (*expired)(struct fieldbus_link *link, ktime_t now));
void fieldbus_timer_make_urgent(struct fieldbus_timer *timer);
void fieldbus_timer_set(struct fieldbus_timer *timer, ktime_t deadline);
void fieldbus_timer_start(struct fieldbus_timer *timer);
void fieldbus_timer_stop(struct fieldbus_timer *timer);

#endif /* _FIELDBUS_TIMER_H */
