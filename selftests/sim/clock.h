/* SPDX-License-Identifier: GPL-2.0-only */
/* Simulated time. Timers that are due together run in the order they were set. */
#ifndef _SIM_CLOCK_H
#define _SIM_CLOCK_H

#include <linux/ktime.h>

#define MS(n)		((ktime_t)(n) * NSEC_PER_MSEC)

struct timer {
	void (*expired)(struct timer *timer);
	ktime_t due;
	u64 order;
	unsigned int place;		/* in the heap; zero if it is not set */
};

extern ktime_t clock_now;

void timer_set(struct timer *timer, ktime_t due);
void timer_cancel(struct timer *timer);
void clock_run(ktime_t duration);

#endif /* _SIM_CLOCK_H */
