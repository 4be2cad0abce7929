// SPDX-License-Identifier: GPL-2.0-only
/* A sequence's life, as its user sees it (9.4.3, 9.4.4). */
#include <linux/errno.h>

#include "schedule_internal.h"

/* Periods are whole units, which this is the least number of microseconds to be. */
#define PERIOD_STEP_US	125
#define PERIOD_MAX_US	3600000000U

static bool is_user_address(u32 addr)
{
	return (h1_addr_is_dlsap(addr) || h1_addr_is_dlcep(addr)) && !h1_addr_is_reserved(addr);
}

static bool is_user_dlcep(u32 addr)
{
	return h1_addr_is_dlcep(addr) && !h1_addr_is_reserved(addr);
}

static int check_step(const struct fieldbus_h1_step *step)
{
	if (step->priority < H1_URGENT || step->priority > H1_TIME_AVAILABLE)
		return -EINVAL;
	if (step->size > h1_data_max(step->priority))
		return -EMSGSIZE;
	if (step->type == FIELDBUS_H1_STEP_POLL)
		return !step->local && is_user_dlcep(step->remote) ? 0 : -EINVAL;
	if (step->type != FIELDBUS_H1_STEP_SERVICE || !is_user_address(step->local))
		return -EINVAL;
	return !step->remote || is_user_address(step->remote) ? 0 : -EINVAL;
}

static bool asks_las(const struct fieldbus_h1_sequence *spec)
{
	return spec->type == FIELDBUS_H1_SEQUENCE_ONCE ||
	       spec->type == FIELDBUS_H1_SEQUENCE_PERIODIC;
}

static bool has_sound_times(const struct fieldbus_h1_sequence *spec)
{
	if (spec->type == FIELDBUS_H1_SEQUENCE_PERIODIC) {
		if (!spec->period_us || spec->period_us % PERIOD_STEP_US ||
		    spec->period_us > PERIOD_MAX_US)
			return false;
	} else if (spec->period_us) {
		return false;
	}
	if (asks_las(spec))
		return spec->start_ns <= (u64)h1_ticks_to_ns(H1_TIME_MAX);
	return !spec->start_ns && !spec->window_us && !spec->spare;
}

static int check_spec(const struct fieldbus_h1_sequence *spec)
{
	int err = 0;

	if (spec->type < FIELDBUS_H1_SEQUENCE_ONCE || spec->type > FIELDBUS_H1_SEQUENCE_PLANNED ||
	    spec->flags & ~FIELDBUS_H1_SEQUENCE_SUBSETTABLE || spec->pad || !has_sound_times(spec))
		return -EINVAL;
	if (spec->count > FIELDBUS_H1_SEQUENCE_STEPS_MAX)
		return -E2BIG;
	if (!spec->count && !spec->spare && spec->type != FIELDBUS_H1_SEQUENCE_PLANNED)
		return -EINVAL;
	if (spec->type == FIELDBUS_H1_SEQUENCE_REPETITIVE ? spec->address :
	    spec->address ? !is_user_dlcep(spec->address) : !asks_las(spec))
		return -EINVAL;
	for (unsigned int i = 0; i < FIELDBUS_H1_SEQUENCE_STEPS_MAX && !err; i++) {
		const struct fieldbus_h1_step *step = &spec->step[i];

		if (i < spec->count)
			err = check_step(step);
		else if (step->type || step->priority || step->size || step->local || step->remote)
			err = -EINVAL;
	}
	return err;
}

/* 9.4.3.1 b): the LAS can poll by itself, but only a fixed list. */
static bool needs_dlsep(const struct fieldbus_h1_sequence *spec)
{
	if (spec->type == FIELDBUS_H1_SEQUENCE_REPETITIVE)
		return false;
	for (unsigned int i = 0; i < spec->count; i++)
		if (spec->step[i].type != FIELDBUS_H1_STEP_POLL)
			return true;
	return spec->address || spec->spare || spec->flags;
}

static bool is_free(struct h1_dle *dle, u32 addr)
{
	return !h1_endpoint_find(dle, H1_DLSEP, addr) && !h1_endpoint_find(dle, H1_DLCEP, addr);
}

/* If *@addr is zero, it becomes the last that is free. */
static int choose_dlsep(struct h1_dle *dle, u32 *addr)
{
	for (u32 selector = H1_SELECTOR_LAST_DLCEP; !*addr; selector--) {
		if (selector < H1_SELECTOR_FIRST_DLCEP)
			return -EADDRINUSE;
		*addr = is_free(dle, selector) ? selector : 0;
	}
	if (h1_addr_is_foreign(dle, h1_addr_resolve(dle, *addr)))
		return -EADDRNOTAVAIL;
	return is_free(dle, *addr) ? 0 : -EADDRINUSE;
}

/* 11.3 b): without DL-time, a node cannot say when it wants anything. */
static int check_link(const struct h1_dle *dle, const struct h1_sequence *sequence)
{
	const struct h1_sequences *sequences = &dle->schedule.sequences;

	if (sequences->count + sequences->cancelled_count >= H1_SEQUENCES_MAX)
		return -ENOBUFS;
	if (!asks_las(&sequence->spec))
		return 0;
	if (!dle->config.time_class)
		return -EOPNOTSUPP;
	if (h1_sequence_token_time(dle, sequence) > H1_DD_MAX)
		return -E2BIG;
	return dle->schedule.online ? 0 : -ENOLINK;
}

/* DL-SCHEDULE-SEQUENCE. Its confirm is the state's change from requested. */
int h1_sequence_start(struct h1_dle *dle, struct h1_sequence *sequence)
{
	int err = check_spec(&sequence->spec) ?: check_link(dle, sequence);
	u32 dlsep = sequence->spec.address;

	if (!err && needs_dlsep(&sequence->spec))
		err = choose_dlsep(dle, &dlsep);
	if (err)
		return err;
	h1_sequence_enable(dle, sequence, dlsep);
	sequence->subset = BIT(sequence->spec.count) - 1;
	sequence->state = FIELDBUS_H1_SEQUENCE_ACTIVE;
	list_add_tail(&sequence->node, &dle->schedule.sequences.list);
	dle->schedule.sequences.count++;
	if (asks_las(&sequence->spec))
		h1_sequence_request(dle, sequence);
	return 0;
}

void h1_sequence_finish(struct h1_dle *dle, struct h1_sequence *sequence, int error)
{
	h1_sequence_disable(dle, sequence);
	h1_timer_cancel(dle, &sequence->timer);
	list_del(&sequence->node);
	dle->schedule.sequences.count--;
	sequence->state = FIELDBUS_H1_SEQUENCE_ENDED;
	sequence->error = error;
	sequence->changed(sequence);
}

/* DL-CANCEL-SCHEDULE. The engine lets go at once, and sees to the LAS by itself. */
void h1_sequence_cancel(struct h1_dle *dle, struct h1_sequence *sequence)
{
	if (!h1_sequence_is_alive(sequence))
		return;
	h1_sequence_withdraw(dle, sequence);
	h1_sequence_finish(dle, sequence, 0);
}

/* DL-SUBSET-SEQUENCE */
int h1_sequence_subset(struct h1_sequence *sequence, u32 steps)
{
	if (!(sequence->spec.flags & FIELDBUS_H1_SEQUENCE_SUBSETTABLE))
		return -EPERM;
	if (steps >> sequence->spec.count)
		return -ERANGE;
	sequence->subset = steps;
	return 0;
}

/* DL-COMPEL-SERVICE with a sequence's identifier (9.4.2.1) */
int h1_sequence_append(struct h1_sequence *sequence, const struct fieldbus_h1_step *step)
{
	int err = check_step(step);

	if (err)
		return err;
	if (!sequence->spec.spare && sequence->spec.type != FIELDBUS_H1_SEQUENCE_PLANNED)
		return -EPERM;
	if (sequence->appended_count == H1_APPENDED_MAX)
		return -ENOBUFS;
	sequence->appended[sequence->appended_count++] = *step;
	return 0;
}

void h1_sequence_status(const struct h1_dle *dle, const struct h1_sequence *sequence,
			struct fieldbus_h1_sequence_status *status)
{
	bool granted = sequence->id && sequence->state == FIELDBUS_H1_SEQUENCE_ACTIVE;

	*status = (struct fieldbus_h1_sequence_status) {
		.start_ns	= granted ? h1_schedule_dltime_ns(dle, sequence->start) : 0,
		.state		= sequence->state,
		.error		= sequence->error,
		.address	= sequence->dlsep.addr,
		.runs		= sequence->runs,
	};
}
