// SPDX-License-Identifier: GPL-2.0-only
/*
 * The periodic phase (5.2.3). Each value goes at its offset. At the link's own
 * offset the queued frames of priority 0 follow, and then the annunciation.
 */
#include "internal.h"

/* With no slot set, how long after the link's offset another node counts as intruding. */
#define WATCH_US	100

static bool is_busy(const struct epa_ecsme *ecsme)
{
	return ecsme->queued || ecsme->periodic.count || ecsme->periodic.sent;
}

static ktime_t slot_end(const struct epa_ecsme *ecsme)
{
	return epa_time_of(ecsme, epa_slot_end_us(&ecsme->config));
}

static ktime_t value_due(const struct epa_ecsme *ecsme, const struct epa_value *value)
{
	return epa_time_of(ecsme, epa_value_offset_us(&ecsme->config, value));
}

/* Whether a queued frame fits in the slot beside all values. */
bool epa_periodic_can_carry(const struct epa_ecsme *ecsme, u32 len)
{
	const struct epa_config *config = &ecsme->config;

	return EPA_SLACK_NS + ecsme->periodic.reserved_ns + epa_wire_ns(config, len) +
	       epa_pdu_ns(config) <= epa_us(epa_slot_end_us(config) - config->offset_us);
}

/* The last macrocycle in which an offset has gone by. */
s64 epa_last_passed(const struct epa_ecsme *ecsme, u32 offset_us)
{
	return ecsme->cycle - (ecsme->now <= epa_time_of(ecsme, offset_us));
}

/* Before there is work: an idle node sleeps through its offsets, and has missed nothing. */
void epa_periodic_wake(struct epa_ecsme *ecsme)
{
	if (!is_busy(ecsme))
		ecsme->periodic.served = max(ecsme->periodic.served,
					     epa_last_passed(ecsme, ecsme->config.offset_us));
}

static void count_missed_cycles(struct epa_ecsme *ecsme, s64 *served)
{
	ecsme->counters[FIELDBUS_A_EPA_CNT_LATE_FRAMES] += ecsme->cycle - 1 - *served;
	*served = ecsme->cycle - 1;
}

/* What was missed in earlier macrocycles is counted, and never made up for. */
void epa_periodic_begin(struct epa_ecsme *ecsme)
{
	struct epa_periodic *periodic = &ecsme->periodic;
	struct epa_value *value;

	periodic->sent = false;
	periodic->intruded = false;
	periodic->cursor = periodic->values.next;
	list_for_each_entry(value, &periodic->values, node)
		count_missed_cycles(ecsme, &value->served);
	if (is_busy(ecsme))
		count_missed_cycles(ecsme, &periodic->served);
}

void epa_periodic_sit_out(struct epa_ecsme *ecsme)
{
	struct epa_value *value;

	ecsme->periodic.served = ecsme->cycle;
	list_for_each_entry(value, &ecsme->periodic.values, node)
		value->served = ecsme->cycle;
}

static struct epa_value *first_unserved(const struct epa_ecsme *ecsme)
{
	const struct epa_periodic *periodic = &ecsme->periodic;

	for (struct list_head *at = periodic->cursor; at != &periodic->values; at = at->next)
		if (epa_value_at(at)->served < ecsme->cycle)
			return epa_value_at(at);
	return NULL;
}

static s64 unserved_ns(const struct epa_ecsme *ecsme)
{
	const struct epa_periodic *periodic = &ecsme->periodic;
	s64 sum = 0;

	for (struct list_head *at = periodic->cursor; at != &periodic->values; at = at->next)
		if (epa_value_at(at)->served < ecsme->cycle)
			sum += epa_wire_ns(&ecsme->config, epa_value_at(at)->terms.len);
	return sum;
}

/* Waiting behind our own frames is not lateness. */
static bool is_in_time(const struct epa_ecsme *ecsme, ktime_t due, s64 duration)
{
	return ecsme->now - max(due, ecsme->wire_free) <= EPA_ACCURACY_NS &&
	       epa_wire_start(ecsme) + duration <= slot_end(ecsme);
}

/* R2, S2 */
static void begin_frame(struct epa_ecsme *ecsme, ktime_t due, u32 len, struct epa_output *output)
{
	if (ecsme->wire_free <= due)
		output->due = due;
	if (ecsme->periodic.burst_end < ecsme->now)
		ecsme->periodic.burst_start = ecsme->now;
	ecsme->periodic.burst_end = epa_wire_start(ecsme) + epa_wire_ns(&ecsme->config, len);
	ecsme->periodic.sent = true;
	epa_count(ecsme, TX_PERIODIC);
	epa_set_state(ecsme, FIELDBUS_EPA_STATE_PERIODIC);
}

static bool serve_value(struct epa_ecsme *ecsme, struct epa_value *value, struct epa_output *output)
{
	s64 duration = epa_wire_ns(&ecsme->config, value->terms.len);
	ktime_t due = value_due(ecsme, value);

	value->served = ecsme->cycle;
	ecsme->periodic.cursor = value->node.next;
	if (value->terms.expires <= ecsme->now) {
		epa_count(ecsme, EXPIRED_VALUES);
		epa_withdraw(ecsme, value);
		return false;
	}
	if (!is_in_time(ecsme, due, duration)) {
		if (max(due, ecsme->wire_free) + duration > slot_end(ecsme))
			epa_overrun(ecsme, FIELDBUS_EPA_PRIORITY_PERIODIC);
		else
			epa_count(ecsme, LATE_FRAMES);
		return false;
	}
	begin_frame(ecsme, due, value->terms.len, output);
	epa_occupy(ecsme, value->terms.len);
	output->value = value;
	return true;
}

/* S1. A node with nothing to send in either phase stays silent (5.2.3). */
static bool announce(struct epa_ecsme *ecsme, struct epa_output *output)
{
	ecsme->periodic.served = ecsme->cycle;
	if (!is_busy(ecsme))
		return false;
	epa_count(ecsme, TX_ANNUNCIATIONS);
	epa_output_pdu(ecsme, EPA_ANNUNCIATION, output);
	return true;
}

static bool serve_queue(struct epa_ecsme *ecsme, ktime_t due, struct epa_output *output)
{
	s64 closing = epa_pdu_ns(&ecsme->config);
	struct epa_frame *frame;

	epa_discard_too_long(ecsme);
	if (!is_in_time(ecsme, due, closing)) {
		ecsme->periodic.served = ecsme->cycle;
		epa_count(ecsme, LATE_FRAMES);
		return false;
	}
	frame = epa_first_periodic(ecsme);
	if (!frame)
		return announce(ecsme, output);
	if (!is_in_time(ecsme, due,
			epa_wire_ns(&ecsme->config, frame->len) + closing + unserved_ns(ecsme))) {
		epa_overrun(ecsme, FIELDBUS_EPA_PRIORITY_PERIODIC);
		return announce(ecsme, output);
	}
	begin_frame(ecsme, due, frame->len, output);
	epa_output_frame(ecsme, frame, output);
	return true;
}

static bool own_offset_is_pending(const struct epa_ecsme *ecsme)
{
	return is_busy(ecsme) && ecsme->periodic.served < ecsme->cycle;
}

bool epa_periodic_next(struct epa_ecsme *ecsme, struct epa_output *output)
{
	ktime_t due = epa_time_of(ecsme, ecsme->config.offset_us);
	struct epa_value *value;

	while ((value = first_unserved(ecsme)) && value_due(ecsme, value) <= ecsme->now)
		if (serve_value(ecsme, value, output))
			return true;
	if (own_offset_is_pending(ecsme) && due <= ecsme->now && serve_queue(ecsme, due, output))
		return true;
	if (ecsme->state == FIELDBUS_EPA_STATE_PERIODIC)
		epa_set_state(ecsme, FIELDBUS_EPA_STATE_READY);
	return false;
}

static ktime_t next_own_offset(const struct epa_ecsme *ecsme)
{
	ktime_t own = epa_time_of(ecsme, ecsme->config.offset_us);

	if (own_offset_is_pending(ecsme))
		return own;
	return ecsme->queued || ecsme->periodic.count ? own + ecsme->clock.period_ns : KTIME_MAX;
}

static ktime_t next_value(const struct epa_ecsme *ecsme)
{
	const struct epa_value *value = first_unserved(ecsme);

	if (value)
		return value_due(ecsme, value);
	if (!ecsme->periodic.count)
		return KTIME_MAX;
	return value_due(ecsme, epa_value_at(ecsme->periodic.values.next)) + ecsme->clock.period_ns;
}

ktime_t epa_periodic_deadline(const struct epa_ecsme *ecsme)
{
	return min(next_own_offset(ecsme), next_value(ecsme));
}

/* The next offset at which data are due, for a host that takes pains to be punctual. */
ktime_t epa_next_offset(const struct epa_ecsme *ecsme)
{
	ktime_t due;

	if (ecsme->state == FIELDBUS_EPA_STATE_STANDBY)
		return KTIME_MAX;
	due = epa_first_periodic(ecsme) ? epa_periodic_deadline(ecsme) : next_value(ecsme);
	return due > ecsme->wire_free ? due : KTIME_MAX;
}

/*
 * From when such a host holds its CPU for that offset. It is given at most half of
 * the time since the last periodic frame, or offsets that lie close would take all.
 */
ktime_t epa_spin_start(const struct epa_ecsme *ecsme, u32 spin_us)
{
	ktime_t due = epa_next_offset(ecsme);

	if (due == KTIME_MAX)
		return due;
	return due - min(epa_us(spin_us), (due - ecsme->periodic.burst_end) >> 1);
}

/* Whether a frame that arrived at @time was in the way of ours. */
bool epa_in_own_slot(const struct epa_ecsme *ecsme, ktime_t time)
{
	const struct epa_config *config = &ecsme->config;
	const struct epa_periodic *periodic = &ecsme->periodic;
	u32 length_us = config->slot_us ?:
			min_t(u32, WATCH_US, config->non_periodic_offset_us - config->offset_us);
	const struct fieldbus_slot slot = { epa_us(config->offset_us), epa_us(length_us) };

	if (ecsme->state == FIELDBUS_EPA_STATE_STANDBY)
		return false;
	return fieldbus_slot_left(&ecsme->clock, &slot, time) ||
	       (time >= periodic->burst_start && time < periodic->burst_end);
}

/* @source is 0 for a frame that has no IPv4 address. */
void epa_intrusion(struct epa_ecsme *ecsme, u32 source)
{
	epa_count(ecsme, INTRUSIONS);
	if (!ecsme->periodic.intruded)
		ecsme->ops->event(ecsme, FIELDBUS_EVENT_INTRUSION, source);
	ecsme->periodic.intruded = true;
}
