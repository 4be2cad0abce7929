// SPDX-License-Identifier: GPL-2.0-only
/* Asking the LAS for a sequence's time, keeping it, and giving it up (9.4.3, B.3.4). */
#include <linux/errno.h>

#include "schedule_internal.h"

/* SPDUs are not acknowledged, so one that has had no effect by then is sent again. */
#define RETRY_NS		NSEC_PER_SEC
#define CANCEL_LIMIT_NS		(60LL * NSEC_PER_SEC)

/* A sequence that has not been run for this many periods has been forgotten. */
#define PERIODS_MISSED		3

/* In units: a minute; how far ahead a first period begins; how far from its time a run is. */
#define ONCE_WINDOW		1920000
#define LEAD			16000
#define RUN_TOLERANCE		128

static u32 us_to_units(u32 us)
{
	return div_u64((u64)us * NSEC_PER_USEC, H1_UNIT_NS);
}

static u32 period_of(const struct h1_sequence *sequence)
{
	return us_to_units(sequence->spec.period_us);
}

static bool has_dlsep(const struct h1_sequence *sequence)
{
	return !hlist_unhashed(&sequence->dlsep.node);
}

/* Its first start that is not before then, or %H1_NEVER. */
static s64 next_start(const struct h1_sequence *sequence, s64 from)
{
	return h1_beat_next(&(struct h1_beat) { sequence->start, period_of(sequence) },
			    max(from, sequence->start));
}

/* B.3.4.1: an ES for the whole, or a CD for each step. Returns false beyond the last. */
static bool element_at(const struct h1_dle *dle, const struct h1_sequence *sequence,
		       unsigned int i, struct h1_spdu_element *element)
{
	const struct fieldbus_h1_step *step = &sequence->spec.step[i];

	if (i >= (has_dlsep(sequence) ? 1 : sequence->spec.count))
		return false;
	if (has_dlsep(sequence))
		*element = (struct h1_spdu_element) {
			.type		= H1_ES,
			.addr		= sequence->dlsep.addr,
			.duration	= min_t(u32, h1_sequence_token_time(dle, sequence),
						H1_DD_MAX),
		};
	else
		*element = (struct h1_spdu_element) {
			.type		= H1_CD,
			.priority	= step->priority,
			.addr		= h1_addr_resolve(dle, step->remote),
			.duration	= h1_step_frame_len(step) + h1_path_overhead(dle),
		};
	return true;
}

static u32 length_of(const struct h1_dle *dle, const struct h1_sequence *sequence)
{
	const struct h1_pace pace = h1_schedule_pace(dle);
	unsigned int octets = pace.scheduling_overhead;
	struct h1_spdu_element element;

	for (unsigned int i = 0; element_at(dle, sequence, i, &element); i++)
		octets += h1_element_time(&pace, &element);
	return h1_octets_to_units(&pace, octets);
}

static void choose_time(struct h1_dle *dle, struct h1_sequence *sequence)
{
	const struct fieldbus_h1_sequence *spec = &sequence->spec;
	s64 wanted_ns = (s64)spec->start_ns - h1_schedule_dltime_ns(dle, 0);
	u32 period = period_of(sequence);

	sequence->timed = true;
	sequence->window = spec->window_us ? us_to_units(spec->window_us) : period ?: ONCE_WINDOW;
	if (spec->start_ns)
		sequence->start = div_s64(wanted_ns + H1_UNIT_NS - 1, H1_UNIT_NS);
	else
		sequence->start = h1_units_at(dle, dle->now) + min_t(u32, period, LEAD);
}

static void send_request(struct h1_dle *dle, struct h1_sequence *sequence)
{
	u32 period = period_of(sequence);
	s64 start = period ? next_start(sequence, h1_units_at(dle, dle->now)) : sequence->start;
	const struct h1_spdu spdu = {
		.type = H1_SPDU_SCHEDULE_REQUEST,
		.request = {
			.kind		= H1_SEQUENCE_CONTIGUOUS,
			.repetition	= period ? H1_PERIODIC : H1_ONE_TIME,
			.priority	= sequence->spec.step[0].priority ?: H1_TIME_AVAILABLE,
			.id		= sequence->id,
			.source_link	= dle->time.source_link,
			.start		= h1_units_to_wire(dle, start),
			.latest		= sequence->window + length_of(dle, sequence),
			.period		= period,
		},
	};
	u8 octets[H1_SPDU_MAX];
	struct h1_writer writer = { octets, sizeof(octets) };
	struct h1_spdu_element element;

	h1_spdu_begin(&writer, &spdu);
	for (unsigned int i = 0; element_at(dle, sequence, i, &element); i++)
		h1_request_element_put(&writer, &element);
	h1_support_send(dle, H1_ADDR_LAS, H1_TIME_AVAILABLE, octets, h1_spdu_end(&writer, &spdu));
}

static void ask(struct h1_dle *dle, struct h1_sequence *sequence)
{
	if (!sequence->asking)
		sequence->ask_until = dle->now + sequence->limit_ns;
	sequence->asking = true;
	h1_timer_set(dle, &sequence->timer, min(dle->now + RETRY_NS, sequence->ask_until));
	if (!h1_time_is_synchronised(dle))
		return;
	if (!sequence->timed)
		choose_time(dle, sequence);
	send_request(dle, sequence);
}

static void give_up(struct h1_dle *dle, struct h1_sequence *sequence, int error)
{
	h1_sequence_withdraw(dle, sequence);
	h1_sequence_finish(dle, sequence, error);
}

/* The LAS has not answered, or has not run what it granted. */
static void sequence_expired(struct h1_dle *dle, struct h1_timer *timer)
{
	struct h1_sequence *sequence = container_of(timer, struct h1_sequence, timer);

	if (sequence->asking && dle->now >= sequence->ask_until)
		give_up(dle, sequence, ETIMEDOUT);
	else if (!sequence->asking && !period_of(sequence))
		give_up(dle, sequence, ETIME);
	else
		ask(dle, sequence);
}

static void watch(struct h1_dle *dle, struct h1_sequence *sequence)
{
	s64 from = max(sequence->start, h1_units_at(dle, dle->now));
	s64 until = from + (s64)PERIODS_MISSED * period_of(sequence) + length_of(dle, sequence);

	h1_timer_set(dle, &sequence->timer, h1_units_to_ktime(dle, until) + RETRY_NS);
}

void h1_sequence_began(struct h1_dle *dle, struct h1_sequence *sequence)
{
	sequence->runs++;
	if (sequence->id && !sequence->asking)
		watch(dle, sequence);
}

static struct h1_sequence *find(struct h1_dle *dle, u16 id)
{
	struct h1_sequence *sequence;

	list_for_each_entry(sequence, &dle->schedule.sequences.list, node)
		if (id && sequence->id == id)
			return sequence;
	return NULL;
}

void h1_sequence_request(struct h1_dle *dle, struct h1_sequence *sequence)
{
	struct h1_sequences *sequences = &dle->schedule.sequences;

	do {
		sequences->last_id++;
	} while (!sequences->last_id || find(dle, sequences->last_id));
	sequence->id = sequences->last_id;
	sequence->state = FIELDBUS_H1_SEQUENCE_REQUESTED;
	h1_timer_init(&sequence->timer, sequence_expired);
	ask(dle, sequence);
}

static void send_cancel(struct h1_dle *dle, u16 id)
{
	const struct h1_spdu spdu = { .type = H1_SPDU_CANCEL_SCHEDULE, .outcome.id = id };
	u8 octets[4];

	h1_support_send(dle, H1_ADDR_LAS, H1_TIME_AVAILABLE, octets,
			h1_spdu_encode(&spdu, octets, sizeof(octets)));
}

static void cancels_expired(struct h1_dle *dle, struct h1_timer *timer)
{
	struct h1_sequences *sequences = &dle->schedule.sequences;

	if (dle->now > sequences->cancel_until)
		sequences->cancelled_count = 0;
	for (unsigned int i = 0; i < sequences->cancelled_count; i++)
		send_cancel(dle, sequences->cancelled[i]);
	if (sequences->cancelled_count)
		h1_timer_set(dle, timer, dle->now + RETRY_NS);
}

/* 9.4.3.2. It keeps its place among the %H1_SEQUENCES_MAX until the LAS has confirmed. */
void h1_sequence_withdraw(struct h1_dle *dle, struct h1_sequence *sequence)
{
	struct h1_sequences *sequences = &dle->schedule.sequences;

	if (!sequence->timed)
		return;
	sequences->cancelled[sequences->cancelled_count++] = sequence->id;
	sequences->cancel_until = dle->now + CANCEL_LIMIT_NS;
	send_cancel(dle, sequence->id);
	if (!sequences->timer.running)
		h1_timer_set(dle, &sequences->timer, dle->now + RETRY_NS);
}

static void confirm_cancel(struct h1_sequences *sequences, u16 id)
{
	u16 *ids = sequences->cancelled;

	for (unsigned int i = 0; i < sequences->cancelled_count; i++)
		if (ids[i] == id)
			ids[i] = ids[--sequences->cancelled_count];
}

/* Table B.29 */
static int refusal_errno(u8 status)
{
	switch (status) {
	case H1_SCHEDULING_NO_RESOURCE_NOW:
	case H1_SCHEDULING_NO_RESOURCE:
		return -ENOSPC;
	case H1_SCHEDULING_NO_SERVICE:
		return -EOPNOTSUPP;
	default:
		return -EBUSY;
	}
}

static void granted(struct h1_dle *dle, struct h1_sequence *sequence, s64 start)
{
	if (!period_of(sequence))
		sequence->window -= clamp_t(s64, start - sequence->start, 0, sequence->window);
	sequence->start = start;
	sequence->asking = false;
	watch(dle, sequence);
	if (sequence->state == FIELDBUS_H1_SEQUENCE_ACTIVE)
		return;
	sequence->state = FIELDBUS_H1_SEQUENCE_ACTIVE;
	sequence->changed(sequence);
}

/* A request that still had the last V(TSL) is made again, by the timer if no TD prompts it. */
static void refused(struct h1_dle *dle, struct h1_sequence *sequence, u8 status)
{
	bool active = sequence->state == FIELDBUS_H1_SEQUENCE_ACTIVE;

	if (sequence->asking && status != H1_SCHEDULING_WRONG_TIME_BASE)
		give_up(dle, sequence, active ? ECANCELED : -refusal_errno(status));
}

/* B.3.4.3, 9.4.3.3, 9.4.3.4. The last grant counts: a TD may have overtaken an earlier one. */
void h1_sequences_outcome(struct h1_dle *dle, const struct h1_spdu *spdu)
{
	const struct h1_spdu_outcome *outcome = &spdu->outcome;
	struct h1_sequence *sequence = find(dle, outcome->id);

	if (spdu->type == H1_SPDU_SCHEDULE_CANCELLED) {
		confirm_cancel(&dle->schedule.sequences, outcome->id);
		if (sequence)
			h1_sequence_finish(dle, sequence, ECANCELED);
	} else if (sequence && sequence->timed) {
		if (outcome->status == H1_SCHEDULING_OK)
			granted(dle, sequence, h1_units_from_wire(dle, outcome->start));
		else
			refused(dle, sequence, outcome->status);
	}
}

/* There may be a new LAS. What was to run once, and may have, is not asked for twice. */
void h1_sequences_renew(struct h1_dle *dle)
{
	s64 now = h1_units_at(dle, dle->now);
	struct h1_sequence *sequence;

	list_for_each_entry(sequence, &dle->schedule.sequences.list, node)
		if (sequence->id && (sequence->asking || next_start(sequence, now) != H1_NEVER))
			ask(dle, sequence);
}

/* Whether a CD is the LAS beginning a sequence that it polls for us. */
static bool begins(struct h1_dle *dle, const struct h1_sequence *sequence,
		   const struct h1_heard *heard)
{
	s64 at;

	if (!sequence->timed || has_dlsep(sequence) ||
	    heard->frame.to != h1_addr_resolve(dle, sequence->spec.step[0].remote))
		return false;
	at = h1_units_at(dle, heard->start);
	return sequence->state == FIELDBUS_H1_SEQUENCE_ACTIVE &&
	       next_start(sequence, at - RUN_TOLERANCE) <= at + RUN_TOLERANCE;
}

void h1_sequences_heard(struct h1_dle *dle, const struct h1_heard *heard)
{
	struct h1_sequence *sequence, *next;

	if (heard->frame.type == H1_CL || heard->frame.type == H1_TL)
		h1_sequences_renew(dle);
	if (heard->frame.type != H1_CD)
		return;
	list_for_each_entry_safe(sequence, next, &dle->schedule.sequences.list, node) {
		if (!begins(dle, sequence, heard))
			continue;
		h1_sequence_began(dle, sequence);
		if (!period_of(sequence))
			h1_sequence_finish(dle, sequence, 0);
	}
}

/* The LAS forgets what it granted to a node that leaves. */
void h1_sequences_offline(struct h1_dle *dle)
{
	struct h1_sequences *sequences = &dle->schedule.sequences;
	struct h1_sequence *sequence, *next;

	list_for_each_entry_safe(sequence, next, &sequences->list, node)
		if (sequence->id)
			h1_sequence_finish(dle, sequence, ENOLINK);
	sequences->cancelled_count = 0;
	h1_timer_cancel(dle, &sequences->timer);
}

void h1_sequences_init(struct h1_dle *dle)
{
	INIT_LIST_HEAD(&dle->schedule.sequences.list);
	h1_timer_init(&dle->schedule.sequences.timer, cancels_expired);
}
