// SPDX-License-Identifier: GPL-2.0-only
/* Whole segments. The monitor checks every frame; a test adds what holds for its segment only. */
#include <stdio.h>
#include <string.h>

#include "test_las.h"

#define FULL		32
#define MASTERS		4

/* An idle turn is a PT of 9 octets and an RT of 6, each with its gap. */
#define TURN		OCTETS(9 + 16 + 6 + 16)
#define PROBE		(OCTETS(13) + RECOVERY + MS(2))

/*
 * The probes go round 32 ordinary addresses in 64 cycles. Each node brings an activation,
 * a change and its first requests; 600 octets a cycle is more than those take.
 */
#define CYCLE_MAX	(FULL * TURN + PROBE + OCTETS(600))
#define FILL_MAX	((2 * FULL + 3) * CYCLE_MAX)

/* 7.19.3 for the last master, after a frame of the greatest length. */
#define CLAIM_MAX	(OCTETS(303) + SLOTS(2 * (0x10 + MASTERS) + 3) + OCTETS(14) + MS(2))

/*
 * Of two LASes, one yields at the first PT or PN that it hears whole. Each starts one at
 * least once in a token's duration and a recovery; one that collides makes its sender back
 * off by up to two slot-times, which parts them better than half of the time. So twelve
 * rounds leave less than 1 chance in 4,000, and a round that collides is only a recovery long.
 */
#define MERGE_MAX	(OCTETS(640) + 12 * (OCTETS(13) + SLOTS(14)) + CLAIM_MAX)

static void add_nodes(unsigned int count)
{
	node_defaults.first_unpolled = max(0x10 + count, 0x14U);
	node_defaults.unpolled_count = 0xf8 - node_defaults.first_unpolled;
	for (unsigned int i = 0; i < count; i++) {
		struct node *node = node_add(0x10 + i, i < MASTERS ? MASTER : BASIC);

		node->ppm = (int)random_between(0, 200) - 100;
		node->offset = random_between(0, MS(1000000));
		node->jitter = US(30);
		node->echoes = random_percent(50);
		if (i % 3 == 2)
			node->timing = timing_dac874x;
	}
}

static bool lists_agree(void)
{
	struct h1_status wanted = node_status(segment_las());

	for_each_node(node) {
		struct h1_status status = node_status(node);

		if (memcmp(status.live_list, wanted.live_list, sizeof(wanted.live_list)) ||
		    status.las_address != wanted.las_address || status.obstacle)
			return false;
	}
	return true;
}

static void settle(ktime_t limit)
{
	ktime_t end = clock_now + limit;

	while (!(segment_is_settled() && lists_agree()) && clock_now < end)
		clock_run(MS(50));
	check(segment_is_settled() && lists_agree(), "not settled after %lld ms", limit / MS(1));
}

static void all_up(void)
{
	for_each_node(node)
		node_up(node);
}

TEST(las_full_segment_forms)
{
	ktime_t start = clock_now;

	add_nodes(FULL);
	all_up();
	settle(FILL_MAX);
	test_note("%d nodes are listed after %lld ms", FULL, (clock_now - start) / MS(1));
	clock_run(MS(6000));
	check(segment_las() == nodes[0] && segment_is_settled(), "it does not stay settled");
	check(monitor.checked + 5 >= records && !monitor.collisions, "%u of %u frames checked",
	      monitor.checked, records);
	for_each_node(node)
		check(!COUNTER(node, MISSED_TOKENS) && !COUNTER(node, MISSED_REPLIES) &&
		      !COUNTER(node, LOST_TOKENS) && !COUNTER(node, DROPPED_TOKENS) &&
		      !EVENTS(node, NODE_LEFT) && !EVENTS(node, CANNOT_JOIN),
		      "node %#x has had trouble on a clean line", node->dle.node);
}

/* Some master is always up. */
static void cycle_power(unsigned int count)
{
	struct node *las = segment_las();
	struct node *node = las && random_percent(25) ? las : nodes[random_between(0, count - 1)];

	if (node->up)
		node_power_off(node);
	else
		node_up(node);
	for (unsigned int i = 0; i < MASTERS; i++)
		if (nodes[i]->up)
			return;
	node_up(nodes[random_between(0, MASTERS - 1)]);
}

TEST(las_full_segment_survives_noise_and_power_cycles)
{
	unsigned int claims = 0;

	add_nodes(FULL);
	all_up();
	settle(FILL_MAX);
	for (int round = 0; round < 40; round++) {
		wire_faults = (struct wire_faults) { 20000, 5000, 5 };
		for (int i = 0; i < 4; i++) {
			clock_run(random_between(0, MS(500)));
			cycle_power(FULL);
		}
		wire_faults = (struct wire_faults) {};
		run_until(segment_las(), MERGE_MAX);
		clock_run(MS(200));
		if (round % 4 == 3)
			all_up();
	}
	settle(FILL_MAX);
	for_each_node(node) {
		check(node->dle.node == node->config.address, "node %#x has moved", node->dle.node);
		claims += EVENTS(node, LAS_GAINED);
	}
	test_note("%u frames, %u on a clean line; %u claims", records, monitor.checked, claims);
	check(claims > 5 && monitor.checked > records / 3, "too little has been tried");
}

static unsigned int count_lases(void)
{
	unsigned int count = 0;

	for_each_node(node)
		count += h1_is_las(&node->dle);
	return count;
}

/* Each side has two masters. Returns how long it took until there was one LAS again. */
static ktime_t part_and_heal(ktime_t apart)
{
	ktime_t healed;

	for (unsigned int i = 0; nodes[i]; i++)
		nodes[i]->side = i % 2;
	run_until(count_lases() == 2, OCTETS(640) + CLAIM_MAX);
	clock_run(apart);
	for_each_node(node)
		node->side = 0;
	healed = clock_now;
	run_until(segment_las(), MERGE_MAX);
	return clock_now - healed;
}

TEST(las_full_segment_heals_a_partition)
{
	add_nodes(FULL);
	all_up();
	settle(FILL_MAX);
	part_and_heal(MS(3000));
	settle(FILL_MAX);
	for_each_node(node)
		check(node->dle.node == node->config.address, "node %#x has moved", node->dle.node);
}

TEST(las_partitions_heal_in_any_phase)
{
	ktime_t worst = 0;

	add_nodes(6);
	all_up();
	for (int round = 0; round < 100; round++) {
		settle(MS(8000));
		worst = max(worst, part_and_heal(random_between(0, MS(700))));
	}
	test_note("one LAS again within %lld ms; the bound is %lld", worst / MS(1),
		  MERGE_MAX / MS(1));
}

/* Each passes the token to itself, so one's RT can set both off at the same moment. */
TEST(las_lone_ones_that_meet_do_not_stay_in_step)
{
	struct node *first = node_add(0x10, MASTER), *second = node_add(0x11, MASTER);

	for (ktime_t lag = 0; lag < TURN + PROBE; lag += OCTETS(4)) {
		second->side = 1;
		node_up(first);
		clock_run(lag);
		node_up(second);
		clock_run(MS(500));
		second->side = 0;
		run_until(segment_las(), MERGE_MAX);
		node_power_off(first);
		node_power_off(second);
		clock_run(MS(10));
	}
}

#define PICK(array)	((array)[random_between(0, ARRAY_SIZE(array) - 1)])

/* Sound frames with random contents, most of them such as a LAS or a link master might send. */
static void babble(void)
{
	static const char * const heads[] = {
		"D2 0101 0400", "D2 0400 1100", "D2 0400 1300", "D2 1100 0400", "D2 0100 1200",
	};
	static const char * const spdus[] = {
		"F0 .. .... ....", "F1 .... .... ....", "F2", "F3 .. .... 18 E0 ....", "EE",
		"31 .. .... .... .... .... 18 E0 .... .... .... ....", "F4", "F5", "EC", "ED", "..",
		"39 .0 ................ ................ ................ ................",
		"09 .. .. .. .... .... .... ..", ".. .. .. ..", "EF .0",
	};
	static const char * const others[] = {
		"01 1.", "06 1.", "06 1. F0 .. .... ....", "32 1. ....", "20 ....", "34",
		"27 01 02 .... 00.. 0. ..", "26 1. 01 00 0008 0A 10", "B5 1.20", "14", ".. ..",
		"17 11 B0",
	};
	const char *head = PICK(heads);
	char hex[3 * H1_FRAME_MAX];

	if (random_percent(50))
		snprintf(hex, sizeof(hex), "%s", PICK(others));
	else
		snprintf(hex, sizeof(hex), "%s %s", head, PICK(spdus));
	for (char *at = hex; (at = strchr(at, '.')); )
		*at = "0123456789abcdef"[random_between(0, 15)];
	station_send(clock_now + OCTETS(2), hex);
}

static void babble_now_and_then(const struct record *record)
{
	if (random_percent(30))
		babble();
}

/* What it taught them may be absurd, so the nodes are restarted; what matters is that they last. */
TEST(las_survives_a_babbling_station)
{
	add_nodes(5);
	for (int round = 0; round < 20; round++) {
		monitor.off = false;
		all_up();
		settle(MS(8000));
		monitor.off = true;
		wire_watcher = babble_now_and_then;
		for_each_node(node)
			node->alloc_fails_ppm = 100000;
		clock_run(MS(5000));
		wire_watcher = NULL;
		clock_run(MS(100));
		for_each_node(node) {
			node_power_off(node);
			node->alloc_fails_ppm = 0;
		}
		clock_run(MS(100));
	}
}
