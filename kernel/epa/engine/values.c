// SPDX-License-Identifier: GPL-2.0-only
/* Periodic values, in the order of their offsets (5.2.2), and whether they fit. */
#include "internal.h"

u32 epa_slot_end_us(const struct epa_config *config)
{
	return config->slot_us ? config->offset_us + config->slot_us :
				 config->non_periodic_offset_us;
}

static bool follows_link(const struct epa_value *value)
{
	return value->terms.offset_us == FIELDBUS_EPA_OFFSET_LINK;
}

u32 epa_value_offset_us(const struct epa_config *config, const struct epa_value *value)
{
	return follows_link(value) ? config->offset_us : value->terms.offset_us;
}

static bool in_slot(const struct epa_config *config, u32 offset_us)
{
	return offset_us < epa_slot_end_us(config) &&
	       (!config->slot_us || offset_us >= config->offset_us);
}

/*
 * Works back from the slot's end, summing what is due at or after each offset.
 * Values that follow the link are apart from that order under a new @config, so
 * they count with the annunciation.
 */
int epa_values_check(const struct epa_ecsme *ecsme, const struct epa_config *config)
{
	s64 limit = epa_us(epa_slot_end_us(config)) - EPA_SLACK_NS;
	s64 at_link = epa_pdu_ns(config), after_link = 0, later = 0;
	const struct epa_value *value;

	list_for_each_entry(value, &ecsme->periodic.values, node)
		if (follows_link(value))
			at_link += epa_wire_ns(config, value->terms.len);

	list_for_each_entry_reverse(value, &ecsme->periodic.values, node) {
		u32 offset_us = value->terms.offset_us;
		bool is_after = offset_us > config->offset_us;

		if (follows_link(value))
			continue;
		if (!in_slot(config, offset_us))
			return -ERANGE;
		later += epa_wire_ns(config, value->terms.len);
		if (is_after)
			after_link = later;
		if (epa_us(offset_us) + later + (is_after ? 0 : at_link) > limit)
			return -ENOSPC;
	}
	return epa_us(config->offset_us) + at_link + after_link > limit ? -ENOSPC : 0;
}

static void insert(struct epa_ecsme *ecsme, struct epa_value *value)
{
	struct epa_periodic *periodic = &ecsme->periodic;
	u32 offset_us = epa_value_offset_us(&ecsme->config, value);
	struct list_head *after = periodic->values.prev;

	while (after != &periodic->values &&
	       epa_value_offset_us(&ecsme->config, epa_value_at(after)) > offset_us)
		after = after->prev;
	list_add(&value->node, after);
	periodic->count++;
	periodic->reserved_ns += epa_wire_ns(&ecsme->config, value->terms.len);
	periodic->cursor = periodic->values.next;
}

static void take_out(struct epa_ecsme *ecsme, struct epa_value *value)
{
	struct epa_periodic *periodic = &ecsme->periodic;

	list_del_init(&value->node);
	periodic->count--;
	periodic->reserved_ns -= epa_wire_ns(&ecsme->config, value->terms.len);
	periodic->cursor = periodic->values.next;
}

/* After a change of the link's offset or speed. */
void epa_values_sort(struct epa_ecsme *ecsme)
{
	struct epa_periodic *periodic = &ecsme->periodic;
	struct epa_value *value, *next;
	struct list_head unsorted;

	INIT_LIST_HEAD(&unsorted);
	list_for_each_entry_safe(value, next, &periodic->values, node)
		list_move_tail(&value->node, &unsorted);
	periodic->count = 0;
	periodic->reserved_ns = 0;
	list_for_each_entry_safe(value, next, &unsorted, node)
		insert(ecsme, value);
}

static int place(struct epa_ecsme *ecsme, struct epa_value *value, const struct epa_terms *terms)
{
	bool published = !list_empty(&value->node);
	struct epa_terms before = value->terms;
	int err;

	if (published)
		take_out(ecsme, value);
	value->terms = *terms;
	insert(ecsme, value);
	err = epa_values_check(ecsme, &ecsme->config);
	if (!err)
		return 0;
	take_out(ecsme, value);
	value->terms = before;
	if (published)
		insert(ecsme, value);
	return err;
}

/**
 * epa_publish - have a value sent in every macrocycle, or change its terms
 * @ecsme: the node
 * @value: is left as it was if @terms are refused
 * @terms: for the next macrocycle in which its offset is still ahead
 *
 * Return: 0; -EHOSTDOWN in standby, -ERANGE for an offset outside the slot,
 * -ENOSPC if the slot would be overrun, or -ENOBUFS for too many values.
 */
int epa_publish(struct epa_ecsme *ecsme, struct epa_value *value, const struct epa_terms *terms)
{
	bool published = !list_empty(&value->node);
	bool stays = published && terms->offset_us == value->terms.offset_us;
	bool done = published && value->served == ecsme->cycle;
	int err;

	if (stays && terms->len == value->terms.len) {
		value->terms = *terms;
		return 0;
	}
	if (ecsme->state == FIELDBUS_EPA_STATE_STANDBY)
		return -EHOSTDOWN;
	if (!published && ecsme->periodic.count == FIELDBUS_EPA_VALUES_MAX)
		return -ENOBUFS;

	epa_periodic_wake(ecsme);
	err = place(ecsme, value, terms);
	if (!err && !stays && !done)
		value->served = epa_last_passed(ecsme, epa_value_offset_us(&ecsme->config, value));
	return err;
}

void epa_withdraw(struct epa_ecsme *ecsme, struct epa_value *value)
{
	if (list_empty(&value->node))
		return;
	take_out(ecsme, value);
	ecsme->ops->withdrawn(ecsme, value);
}

void epa_values_withdraw(struct epa_ecsme *ecsme)
{
	struct epa_value *value, *next;

	list_for_each_entry_safe(value, next, &ecsme->periodic.values, node)
		epa_withdraw(ecsme, value);
}
