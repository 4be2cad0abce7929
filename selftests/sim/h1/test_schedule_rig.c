// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>

#include "test_schedule.h"

s64 dltime_ns(struct node *node)
{
	return h1_ticks_to_ns(h1_time_at(&node->dle, node_time(node, clock_now)));
}

static struct h1_frame publication(const struct publisher *publisher)
{
	static const u8 state[1], value[14];

	return (struct h1_frame) {
		.type		= H1_DT,
		.form		= H1_FORM_FROM,
		.priority	= H1_URGENT,
		.from		= publisher->endpoint.addr,
		.params		= state,
		.params_len	= sizeof(state),
		.data		= value,
		.data_len	= sizeof(value),
	};
}

static bool publisher_receive(struct h1_dle *dle, struct h1_endpoint *endpoint,
			      const struct h1_heard *heard)
{
	struct h1_frame reply = publication(container_of(endpoint, struct publisher, endpoint));

	return heard->frame.type == H1_CD && h1_path_reply(dle, heard, &reply, NULL);
}

static struct h1_sender *publisher_compel(struct h1_dle *dle, struct h1_endpoint *endpoint,
					  u32 remote, enum h1_priority priority)
{
	struct publisher *publisher = container_of(endpoint, struct publisher, endpoint);

	publisher->compelled = true;
	return &publisher->sender;
}

static bool publisher_offer(struct h1_dle *dle, struct h1_sender *sender, struct h1_offer *offer)
{
	const struct publisher *publisher = container_of(sender, struct publisher, sender);

	offer->frame = publication(publisher);
	return publisher->compelled;
}

static void publisher_commit(struct h1_dle *dle, struct h1_sender *sender,
			     const struct h1_offer *offer)
{
	container_of(sender, struct publisher, sender)->compelled = false;
}

struct publisher *publisher_add(struct node *node, u8 selector)
{
	static const struct h1_endpoint_ops ops = { publisher_receive, publisher_compel };
	static const struct h1_sender_ops sender_ops = { publisher_offer, publisher_commit };
	struct publisher *publisher = test_alloc(sizeof(*publisher));

	h1_sender_init(&publisher->sender, &sender_ops);
	h1_endpoint_add(node_enter(node), &publisher->endpoint, &ops, H1_DLCEP, selector);
	return publisher;
}

struct h1_table *table_new(struct node *node)
{
	return node->dle.ops->alloc(&node->dle, sizeof(struct h1_table));
}

void table_poll(struct h1_table *table, u32 addr, u32 period, u32 offset)
{
	const struct h1_spdu_element element = { H1_CD, H1_URGENT, .addr = addr };
	const char *refusal = h1_table_add_entry(table, period, offset, POLL_OCTETS) ?:
			      h1_table_add_element(table, &element);

	check(!refusal, "%s", refusal);
}

void table_load(struct node *node, struct h1_table *table)
{
	const struct h1_pace pace = h1_schedule_pace(&node->dle);
	const char *refusal = h1_table_finish(table, &pace);

	check(!refusal, "%s", refusal);
	h1_schedule_load(node_enter(node), table);
}

void load_usual(struct node *las)
{
	struct h1_table *table = table_new(las);

	table_poll(table, 0x1220, UNITS(200), 0);
	table_poll(table, 0x1221, UNITS(400), UNITS(50));
	table_load(las, table);
	run_until(node_status(las).schedule_version, MS(300));
}

struct node *usual_segment(void)
{
	struct node *las, *device;

	node_defaults.scheduling_overhead = 0;
	las = node_add(0x10, MASTER);
	node_add(0x11, MASTER);
	device = node_add(0x12, BASIC);
	publisher_add(device, 0x20);
	publisher_add(device, 0x21);
	return las;
}

bool holds_copy(struct node *backup, struct node *las)
{
	return h1_schedule_is_current(&backup->dle) && !las->dle.schedule.waiting &&
	       node_status(backup).schedule_version == node_status(las).schedule_version;
}

const struct record *find_to(unsigned int from, enum h1_type type, u32 to)
{
	const struct record *record = record_find(from, type);

	while (record && record->frame.to != to)
		record = record_find(record->number + 1, type);
	return record;
}

unsigned int count_to(unsigned int from, enum h1_type type, u32 to)
{
	unsigned int count = 0;

	for (const struct record *record; (record = find_to(from, type, to)); count++)
		from = record->number + 1;
	return count;
}

unsigned int check_beat(const struct record *first, ktime_t period, ktime_t tolerance)
{
	const struct record *record = first;
	unsigned int count = 0;

	check(first, "it has never run");
	for (; record; record = find_to(record->number + 1, first->frame.type, first->frame.to)) {
		ktime_t error = record->start - first->start - period * count++;

		check(llabs(error) <= tolerance, "run %u is %lld ns out", count, error);
	}
	check(clock_now < first->start + period * count + tolerance, "it has stopped");
	return count;
}

void inject_octets(struct node *node, u32 from, u32 to, const u8 *octets, unsigned int len)
{
	const struct h1_heard heard = { .frame = { H1_DT, .to = to, .from = from }, .valid = true };
	struct h1_spdu spdu;

	if (h1_spdu_decode(&spdu, octets, len) > 0)
		h1_schedule_spdu(node_enter(node), &heard, &spdu);
}

void inject(struct node *node, u32 from, u32 to, const char *hex)
{
	u8 octets[H1_SPDU_MAX];
	struct h1_spdu spdu;
	unsigned int len = 0;

	for (; *hex; hex += *hex == ' ' ? 1 : 2)
		if (*hex != ' ')
			octets[len++] = strtoul((char []) { hex[0], hex[1], 0 }, NULL, 16);
	check(h1_spdu_decode(&spdu, octets, len) > 0, "that is no SPDU");
	inject_octets(node, from, to, octets, len);
}
