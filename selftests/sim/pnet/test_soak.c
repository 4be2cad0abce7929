// SPDX-License-Identifier: GPL-2.0-only
/*
 * A long life of one bus at 9,600 bit/s: three masters, two Simple nodes and about
 * six requests a second. The monitor, the clients and the servers check each frame, outcome
 * and indication. After every round the bus must have carried traffic, and hold nothing.
 */
#include <stdint.h>
#include <string.h>

#include "bus.h"
#include "../test.h"

#define SOAK_BITRATE	9600
#define ROUND_SECONDS	100
#define BRIEF_SECONDS	(3 * ROUND_SECONDS)

/* It never loses power, so nothing that its engine leaks is ever wiped. */
#define VETERAN		1

/* How far from its end each count starts. */
#define PASSES_LEFT	20000
#define REPLY_IDS_LEFT	10
#define ENDED_LEFT	1

enum count { PASSES, REPLY_IDS, ENDED, COUNTS };

static bool has_wrapped[NODES_MAX + 1][COUNTS];
static unsigned int wraps[COUNTS];
static unsigned int restarts;

static void start_old(struct node *node)
{
	struct pnet_dle *dle = node->dle;

	dle->token.passes = -PASSES_LEFT;
	dle->token.holder_passes = dle->token.passes;
	dle->exchanges.last_id = FIELDBUS_NO_REPLY - REPLY_IDS_LEFT;
	dle->queue.next_ended = -ENDED_LEFT;
	memset(has_wrapped[node->config.address], 0, sizeof(*has_wrapped));
	restarts += !!node->life;
}

static void note_wraps(const struct node *node)
{
	const struct pnet_dle *dle = node->dle;
	const u32 counts[] = { dle->token.passes, dle->exchanges.last_id, dle->queue.next_ended };
	bool *wrapped = has_wrapped[node->config.address];

	for (unsigned int i = 0; i < COUNTS; i++) {
		if (wrapped[i] || counts[i] > INT32_MAX)
			continue;
		wrapped[i] = true;
		wraps[i]++;
	}
}

static void check_empty(const struct node *node)
{
	const struct pnet_queue *queue = &node->dle->queue;
	u32 held = 0;

	for (unsigned int i = 0; i < ARRAY_SIZE(queue->nodes_held); i++)
		held |= queue->nodes_held[i];
	check(!queue->count && !queue->tags_used && !held && !node->dle->exchanges.count,
	      "node %u is left with %u requests, %u tags, nodes %#x and %u exchanges",
	      node->config.address, queue->count, queue->tags_used, held,
	      node->dle->exchanges.count);
}

static void set_to_work(void)
{
	struct node *node;

	client_habits = (struct client_habits) {
		.window = 2, .pause = MS(3000), .data_max = 12, .route_max = 8,
		.limit_min_ms = 100, .limit_max_ms = 3000,
		.unconfirmed = 15, .broadcast = 2, .absent = 2,
	};
	wire_faults = (struct wire_faults){ .common_ppm = 1000, .local_ppm = 1000 };
	bus_afflict((struct bus_mishaps){ MS(30000), MS(20000), MS(500), VETERAN });
	for_each_node(node)
		for (unsigned int i = 0; node_is_master(node) && i < USERS; i++)
			client_start(&node->users[i]);
}

static void run_round(void)
{
	const struct client_tally before = client_tally;
	unsigned int replied, submitted;
	struct node *node;

	for_each_address(node)
		node->replies = 0;
	set_to_work();
	clock_run(MS(1000) * ROUND_SECONDS);
	bus_drain();

	submitted = client_tally.submitted - before.submitted;
	replied = client_tally.results[PNET_REPLIED] - before.results[PNET_REPLIED];
	check(replied > submitted / 2, "%u of %u requests have replies", replied, submitted);
	for_each_address(node) {
		check(!node_is_master(node) || node->replies, "master %u is starved",
		      node->config.address);
		check_empty(node);
		note_wraps(node);
	}
}

TEST(pnet_soak)
{
	const ktime_t start = clock_now, length = MS(1000) * soak_seconds(BRIEF_SECONDS);
	struct node *node;

	wire_bitrate = SOAK_BITRATE;
	wire_bit_ns = NSEC_PER_SEC / SOAK_BITRATE;
	server_habits = (struct server_habits) {
		.standing = 10, .slow = 20, .slowest = MS(100), .deferring = 30,
		.full = 2, .unbound = 1,
	};
	/* Master 4 has a plain UART, so address 3 is a Simple node's. */
	bus_build((struct bus_shape){ 5, 4, true });
	node_at(3)->config.device_class = FIELDBUS_PNET_CLASS_SIMPLE;
	node_at(3)->port.senses = false;
	node_at(4)->port.senses = false;
	for_each_address(node)
		node->started = start_old;
	bus_start(MS(100));
	do
		run_round();
	while (clock_now - start < length);

	bus_report();
	test_note("%lld s, %u restarts; wraps: %u of passes, %u of reply ids, %u of ended requests",
		  (clock_now - start) / MS(1000), restarts, wraps[PASSES], wraps[REPLY_IDS],
		  wraps[ENDED]);
	check(wraps[PASSES] && wraps[REPLY_IDS] && wraps[ENDED], "a count has not wrapped");
	check(restarts && monitor_tally.frames[KIND_RETRY] && monitor_tally.waits &&
	      monitor_tally.acks && client_tally.results[PNET_FAILED], "too little went wrong");
}
