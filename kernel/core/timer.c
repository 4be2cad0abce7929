// SPDX-License-Identifier: GPL-2.0-only
/*
 * Most deadlines are time limits that are put off before they pass. So the
 * hardware is touched only to bring the timer forward, and a timer that fires
 * too soon is armed again.
 */
#include "link.h"
#include "timer.h"

/* Each reminder waits twice as long, or on a slow CPU they would leave no time to heed them. */
#define REMINDER_FIRST_NS	(25 * NSEC_PER_USEC)
#define REMINDER_DOUBLINGS	6U

static void timer_arm(struct fieldbus_timer *timer)
{
	if (!timer->running || timer->deadline >= timer->armed)
		return;
	timer->armed = timer->deadline;
	hrtimer_start(&timer->hrtimer, timer->armed, timer->mode);
}

static void timer_run(struct fieldbus_timer *timer)
{
	ktime_t now;

	spin_lock(&timer->link->lock);
	now = ktime_get();
	timer->armed = KTIME_MAX;
	if (timer->running && timer->deadline <= now) {
		timer->deadline = KTIME_MAX;
		timer->expired(timer->link, now);
	}
	timer_arm(timer);
	spin_unlock(&timer->link->lock);
}

static enum hrtimer_restart timer_fired(struct hrtimer *hrtimer)
{
	timer_run(container_of(hrtimer, struct fieldbus_timer, hrtimer));
	return HRTIMER_NORESTART;
}

static enum hrtimer_restart urgent_timer_fired(struct hrtimer *hrtimer)
{
	struct fieldbus_timer *timer = container_of(hrtimer, struct fieldbus_timer, hrtimer);
	unsigned int reminders = READ_ONCE(timer->reminders);

	WRITE_ONCE(timer->reminders, min(reminders + 1, REMINDER_DOUBLINGS));
	tasklet_hi_schedule(&timer->tasklet);
	hrtimer_start(hrtimer, ktime_get() + (REMINDER_FIRST_NS << reminders), timer->mode);
	return HRTIMER_NORESTART;
}

static void urgent_timer_run(struct tasklet_struct *tasklet)
{
	struct fieldbus_timer *timer = container_of(tasklet, struct fieldbus_timer, tasklet);

	hrtimer_try_to_cancel(&timer->hrtimer);
	WRITE_ONCE(timer->reminders, 0);
	timer_run(timer);
}

void fieldbus_timer_init(struct fieldbus_timer *timer, struct fieldbus_link *link,
			 void (*expired)(struct fieldbus_link *link, ktime_t now))
{
	hrtimer_setup(&timer->hrtimer, timer_fired, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_SOFT);
	timer->mode = HRTIMER_MODE_ABS_SOFT;
	tasklet_setup(&timer->tasklet, urgent_timer_run);
	timer->reminders = 0;
	timer->link = link;
	timer->expired = expired;
	timer->deadline = KTIME_MAX;
	timer->armed = KTIME_MAX;
	timer->running = false;
}
EXPORT_SYMBOL_GPL(fieldbus_timer_init);

/*
 * For a new timer whose deadlines are times to transmit. On a busy CPU a softirq
 * may be left to ksoftirqd, and then waits milliseconds for that or for the next
 * interrupt. So an urgent timer goes on interrupting until it has run, and as a
 * tasklet it also goes before received frames. PREEMPT_RT has no such problem.
 */
void fieldbus_timer_make_urgent(struct fieldbus_timer *timer)
{
	if (IS_ENABLED(CONFIG_PREEMPT_RT))
		return;
	timer->mode = HRTIMER_MODE_ABS_HARD;
	hrtimer_setup(&timer->hrtimer, urgent_timer_fired, CLOCK_MONOTONIC, timer->mode);
}
EXPORT_SYMBOL_GPL(fieldbus_timer_make_urgent);

/* Replaces the deadline; %KTIME_MAX is none. A stopped timer keeps it for its start. */
void fieldbus_timer_set(struct fieldbus_timer *timer, ktime_t deadline)
{
	lockdep_assert_held(&timer->link->lock);

	timer->deadline = deadline;
	timer_arm(timer);
}
EXPORT_SYMBOL_GPL(fieldbus_timer_set);

/* Takes the link's lock. */
void fieldbus_timer_start(struct fieldbus_timer *timer)
{
	spin_lock_bh(&timer->link->lock);
	timer->running = true;
	timer_arm(timer);
	spin_unlock_bh(&timer->link->lock);
}
EXPORT_SYMBOL_GPL(fieldbus_timer_start);

/* Takes the link's lock, and waits for a call that is under way. */
void fieldbus_timer_stop(struct fieldbus_timer *timer)
{
	spin_lock_bh(&timer->link->lock);
	timer->running = false;
	timer->armed = KTIME_MAX;
	spin_unlock_bh(&timer->link->lock);
	hrtimer_cancel(&timer->hrtimer);
	tasklet_kill(&timer->tasklet);
}
EXPORT_SYMBOL_GPL(fieldbus_timer_stop);
