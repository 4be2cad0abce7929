// SPDX-License-Identifier: GPL-2.0-only
/* Scheduling (8.1) and priority (4.4.2.3). */
#include "sim.h"

static ktime_t phase_of(const struct record *record)
{
	return (record->time + record->sender->tai_offset) % US(config.macrocycle_us);
}

/* Station 7 with divisor 4 and offset 2 ms is 6 ms later: from 16 to 19, and from 66 to 69. */
TEST(data_goes_in_the_slots_of_its_service_and_station)
{
	struct node *node;
	struct user *slotted, *prompt;

	config.slots[UUS] = (struct fieldbus_vnet_slots) { 2, 3, 2, 4, { 10, 60 } };
	node = node_add(1, 7, 0);
	node->tai_offset = 37 * NSEC_PER_SEC + MS(30);
	slotted = user_connect(node, UUS, 2);
	prompt = user_connect(node, MUS, ALL);
	user_send(slotted, 1);
	user_send(prompt, 1);
	check_equal(prompt->succeeded, 1);
	recorded = 0;
	clock_run(MS(40));
	user_stream(slotted, 1, MS(100));
	check_equal(phase_of(&records[0]), MS(66));
	check_equal(phase_of(&records[1]), MS(16));
}

/* At 100 Mbit/s, 4,096 octets in three fragments take at least 343 us. */
TEST(slot_takes_no_more_than_the_line_can_carry)
{
	struct pair pair;
	ktime_t line_free = 0;

	config.line_rate_mbps = 100;
	config.slots[UUS] = (struct fieldbus_vnet_slots) { 1, 4, 0, 1, { 98 } };
	pair = pair_up(UUS);
	pair.client->pattern.len = FIELDBUS_VNET_DATA_MAX;
	user_stream(pair.client, 300, US(7300));
	clock_run(MS(1000));
	check_all_delivered(&pair);
	for (unsigned int i = 0; i < recorded; i++) {
		ktime_t opened = records[i].time - (phase_of(&records[i]) + MS(2)) % MS(100);

		line_free = max(line_free, records[i].time) + US(343);
		check(line_free <= opened + MS(4) - US(200), "frame %u ends too late", i);
	}
}

TEST(retries_keep_to_slots_and_responses_do_not)
{
	unsigned int outside = 0;
	struct pair pair;

	config.macrocycle_us = 20 * 1000;
	config.slots[ASS] = (struct fieldbus_vnet_slots) { 1, 1, 0, 1, { 5 } };
	media[VNET_A].loss = 5;
	pair = pair_up(ASS);
	user_stream(pair.client, 300, MS(3));
	clock_run(MS(2000));
	check_all_delivered(&pair);
	check(COUNTER(pair.near, TX_RETRIES), "nothing was lost");
	for (unsigned int i = 0; i < recorded; i++) {
		bool inside = phase_of(&records[i]) / MS(1) == 5;

		check(inside || records[i].frame.kind != VNET_DT, "frame %u is outside", i);
		outside += !inside;
	}
	check(outside, "enquiries and responses waited for slots");
}

TEST(slots_follow_a_step_of_the_clock)
{
	struct pair pair;

	config.slots[UUS] = (struct fieldbus_vnet_slots) { 1, 2, 0, 1, { 50 } };
	pair = pair_up(UUS);
	user_stream(pair.client, 1, MS(10));
	pair.near->tai_offset = 3600 * NSEC_PER_SEC - MS(25);
	clock_run(MS(100));
	check_equal(recorded, 1);
	check_equal(phase_of(&records[0]), MS(50));
}

TEST(urgent_data_is_sent_first_across_peers_and_services)
{
	struct user *users[3];
	struct node *node;

	config.slots[UUS] = (struct fieldbus_vnet_slots) { 1, 2, 0, 1, { 50 } };
	config.slots[MUS] = config.slots[UUS];
	node = node_add(1, 1, 0);
	node->unplugged[VNET_B] = true;
	for (int i = 0; i < 3; i++)
		users[i] = user_connect(node, i ? UUS : MUS, i ? 1 + i : ALL);
	for (int i = 0; i < 60; i++) {
		users[i % 3]->pattern.path.priority = random_between(1, 4);
		user_send(users[i % 3], 1);
	}
	clock_run(MS(60));
	check_equal(recorded, 60);
	for (int i = 1; i < 60; i++)
		check(records[i - 1].to.priority <= records[i].to.priority, "at frame %d", i);
}

TEST(slots_outside_table_20_are_refused)
{
	static const struct fieldbus_vnet_slots wrong[] = {
		{ 17, 1, 0, 1 }, { 1, 0, 0, 1 }, { 1, 100, 0, 1 }, { 1, 2, 3, 1 }, { 1, 2, 0, 0 },
		{ 1, 2, 0, 256 }, { 1, 2, 0, 1, { 101 } }, { 1, 2, 0, 1, { 0, 1 } }, { 0, 1 },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(wrong); i++) {
		config.slots[MSS] = wrong[i];
		check(vnet_slots_refusal(&config), "slots %u pass", i);
	}
	config.slots[MSS] = (struct fieldbus_vnet_slots) { 16, 99, 99, 255, { 100 } };
	check(!vnet_slots_refusal(&config), "the ends of the ranges are refused");
	config.guard_us = 99000;
	check(vnet_slots_refusal(&config), "a slot that no frame fits passes");
}
