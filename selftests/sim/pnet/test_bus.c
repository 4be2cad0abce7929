// SPDX-License-Identifier: GPL-2.0-only
/*
 * Buses at work. The monitor, the clients and the servers check every frame,
 * outcome and indication as it happens; a test adds what holds for its bus only.
 */
#include "bus.h"
#include "../test.h"

#define COUNTER(name)	bus_counter(FIELDBUS_A_PNET_CNT_##name)
#define EVENTS(name)	node_events[FIELDBUS_EVENT_##name]

/* Two claims, and two frames for the others to agree with. */
#define SETTLE_MAX	MS(100)
/* A garbled Sync can look like a conflict, after which a master sits out 32 frames. */
#define RECOVER_MAX	(SETTLE_MAX + 32 * BITS(360 + 10 * 32 + FIELDBUS_CHAR_BITS))

static const struct bus_shape full_sensing = { 125, 32, true };
static const struct bus_shape full_blind = { 125, 32, false };
static const struct bus_shape small_sensing = { 8, 4, true };
static const struct bus_shape small_blind = { 8, 6, false };

static const struct client_habits mixed_clients = {
	.window = 1, .pause = MS(20), .data_max = 8, .route_max = FIELDBUS_PNET_ROUTE_MAX,
	.unconfirmed = 10, .broadcast = 2,
};

static const struct server_habits mixed_servers = {
	.standing = 10, .slow = 25, .slowest = MS(40), .deferring = 30,
};

static void start_and_settle(void)
{
	bus_start(0);
	bus_settle(SETTLE_MAX);
}

static void check_nothing_fails(void)
{
	const unsigned int *results = client_tally.results;

	bus_report();
	check(results[PNET_REPLIED] + results[PNET_SENT] == client_tally.submitted,
	      "requests fail on a sound bus");
	check(!monitor_tally.frames[KIND_RETRY] && !EVENTS(SYNC_LOST), "a sound bus is disturbed");
	check(!COUNTER(MISSED_REPLIES) && !COUNTER(MISSED_TOKENS), "punctual nodes miss deadlines");
}

/* Two frames of nine octets, 11 bit periods between them and 42 after, on an ideal port. */
TEST(one_master_takes_251_bits_a_transaction)
{
	struct node *node;

	client_habits.window = 1;
	server_habits.standing = 100;
	bus_build((struct bus_shape){ 2, 1, false });
	for_each_address(node)
		node->port.ideal = true;
	start_and_settle();
	client_tally.results[PNET_REPLIED] = 0;
	clock_run(BITS(251) * 1000);
	check(client_tally.results[PNET_REPLIED] == 1000, "%u transactions in the time of 1000",
	      client_tally.results[PNET_REPLIED]);
}

static void sound_bus(struct bus_shape shape, enum fieldbus_pnet_fcs fcs)
{
	struct node *node;

	client_habits = mixed_clients;
	client_habits.limit_min_ms = 10000;
	client_habits.limit_max_ms = 10000;
	server_habits = mixed_servers;
	bus_build(shape);
	for_each_address(node) {
		node->config.fcs = fcs;
		node->config.retry_time_ms = 10000;
	}
	start_and_settle();
	clock_run(MS(4000));
	bus_drain();
	check_nothing_fails();
	check(monitor_tally.waits && monitor_tally.acks, "no server was slow");
	for_each_node(node)
		check(!node_is_master(node) || node->replies > USERS, "master %u is starved",
		      node->config.address);
}

TEST(sound_bus_of_32_sensing_masters)
{
	sound_bus(full_sensing, FIELDBUS_PNET_FCS_NORMAL);
}

TEST(sound_bus_of_16_blind_masters)
{
	sound_bus(full_blind, FIELDBUS_PNET_FCS_NORMAL);
}

TEST(sound_bus_with_reduced_fcs)
{
	sound_bus(small_blind, FIELDBUS_PNET_FCS_REDUCED);
}

/* Without V(ACPDU) every reply is a response, which only a master can send. */
TEST(sound_bus_without_acknowledges)
{
	struct node *node;

	client_habits = mixed_clients;
	client_habits.route_max = 3;
	server_habits = mixed_servers;
	bus_build((struct bus_shape){ 4, 4, true });
	for_each_address(node) {
		node->config.ack_confirmed = 0;
		node->config.ack_unconfirmed = 0;
	}
	start_and_settle();
	clock_run(MS(4000));
	bus_drain();
	check_nothing_fails();
	check(!monitor_tally.frames[KIND_ANSWER], "something is acknowledged");
}

/* A response to a Simple route has no tag, so only its order ties it to its request. */
static void untagged_bus(unsigned int limit_min_ms, unsigned int limit_max_ms)
{
	client_habits.window = 2;
	client_habits.limit_min_ms = limit_min_ms;
	client_habits.limit_max_ms = limit_max_ms;
	server_habits = (struct server_habits){ .slow = 70, .slowest = MS(10) };
	bus_build((struct bus_shape){ 2, 2, true });
	start_and_settle();
	clock_run(MS(10000));
	bus_drain();
}

TEST(untagged_requests_all_get_their_replies)
{
	untagged_bus(30000, 30000);
	check_nothing_fails();
}

TEST(untagged_requests_that_time_out_leave_no_stale_reply)
{
	untagged_bus(5, 100);
	bus_report();
	check(client_tally.results[PNET_REPLIED] > 100 &&
	      client_tally.failures[FIELDBUS_PNET_STATUS_WAIT_TOO_LONG] > 100,
	      "the limits do not bite");
}

static void check_failure(u8 address, enum fieldbus_pnet_status status)
{
	const struct fieldbus_pnet_route to = { 1, { address } };

	client_request(&node_at(1)->users[0], &to, true, 0);
	clock_run(MS(2100));
	check(client_tally.failures[status] == 1, "no failure with status %#x", status);
}

/* Table 3 of the service */
TEST(failures_name_their_cause)
{
	bus_build((struct bus_shape){ 2, 1, false });
	start_and_settle();
	check_failure(9, FIELDBUS_PNET_STATUS_NO_RESPONSE);
	server_habits = (struct server_habits){ .unbound = 100 };
	check_failure(2, FIELDBUS_PNET_STATUS_ROUTE_ERROR);
	server_habits = (struct server_habits){ .mute = 100 };
	check_failure(2, FIELDBUS_PNET_STATUS_WAIT_TOO_LONG);
	wire_faults.shorted = true;
	check_failure(2, FIELDBUS_PNET_STATUS_SHORT_CIRCUIT);
}

/* Everything at once. When it is over, the bus must be whole again. */
static void troubled_bus(struct bus_shape shape, ktime_t duration)
{
	client_habits = mixed_clients;
	client_habits.window = shape.nodes < NODES_MAX ? 2 : 1;
	client_habits.data_max = shape.nodes < NODES_MAX ? FIELDBUS_PNET_DATA_MAX : 8;
	client_habits.absent = shape.nodes < NODES_MAX ? 3 : 0;
	client_habits.limit_min_ms = 20;
	client_habits.limit_max_ms = 2000;
	server_habits = mixed_servers;
	server_habits.mute = 1;
	server_habits.full = 3;
	server_habits.unbound = 1;
	wire_faults = (struct wire_faults){ .common_ppm = 2000, .local_ppm = 2000 };

	bus_build(shape);
	bus_start(MS(100));
	bus_afflict((struct bus_mishaps){ MS(250), MS(300), MS(20) });
	clock_run(duration);
	bus_drain();
	bus_report();
	bus_settle(RECOVER_MAX);
	check(client_tally.results[PNET_REPLIED] > client_tally.submitted / 3, "too few replies");
	check(monitor_tally.frames[KIND_RETRY] && client_tally.results[PNET_FAILED] &&
	      client_tally.results[PNET_ABORTED], "too little went wrong");
}

TEST(troubled_bus_of_32_sensing_masters)
{
	troubled_bus(full_sensing, MS(15000));
}

TEST(troubled_bus_of_16_blind_masters)
{
	troubled_bus(full_blind, MS(15000));
}

/* On a small bus the same two nodes meet often, and so do rare events. */
TEST(troubled_bus_of_4_sensing_masters)
{
	troubled_bus(small_sensing, MS(120000));
}

TEST(troubled_bus_of_3_blind_masters)
{
	troubled_bus(small_blind, MS(120000));
}

/* The last octet of a frame, given a ninth bit, may look like a Sync, which has no FCS. */
TEST(false_syncs_mislead_nobody)
{
	client_habits = mixed_clients;
	client_habits.route_max = 1;
	client_habits.broadcast = 50;
	client_habits.pause = MS(5);
	wire_faults = (struct wire_faults){ .local_ppm = 60000, .ninth_bit_only = true };
	bus_build((struct bus_shape){ 6, 6, false });
	bus_start(0);
	clock_run(MS(100000));
	bus_drain();
	bus_report();
	check(COUNTER(TRUNCATED_FRAMES) > 10000, "too little went wrong");
}

static void join_one_by_one(struct bus_shape shape, unsigned int window)
{
	unsigned int claims;
	struct node *node;

	client_habits = mixed_clients;
	client_habits.window = window;
	client_habits.broadcast = 100;
	bus_build(shape);
	node_up(node_at(17));
	clock_run(MS(100));
	claims = monitor_tally.frames[KIND_CLAIM];
	for_each_address(node) {
		if (!node->dle)
			node_up(node);
		bus_settle(SETTLE_MAX);
		clock_run(random_between(0, MS(5)));
	}
	bus_drain();
	check_nothing_fails();
	check(monitor_tally.frames[KIND_CLAIM] == claims, "a newcomer claims the token");
}

TEST(joining_an_idle_bus_disturbs_nobody)
{
	join_one_by_one((struct bus_shape){ 32, 32, true }, 0);
}

TEST(joining_a_busy_bus_disturbs_nobody)
{
	join_one_by_one((struct bus_shape){ 32, 32, true }, 1);
}

TEST(joining_blind_disturbs_nobody)
{
	join_one_by_one((struct bus_shape){ 32, 32, false }, 1);
}

/* Each round has its own spread, up to more than that of the masters' claims. */
static void start_together(struct bus_shape shape)
{
	client_habits = mixed_clients;
	bus_build(shape);
	for (unsigned int round = 0; round < 150; round++) {
		bus_start(BITS(round * shape.masters / 3));
		bus_settle(RECOVER_MAX);
		bus_stop();
		clock_run(MS(20));
	}
	test_note("%u collisions of claims", monitor_tally.claim_collisions);
}

TEST(sensing_masters_that_start_together_converge)
{
	start_together((struct bus_shape){ 8, 8, true });
}

TEST(blind_masters_that_start_together_converge)
{
	start_together((struct bus_shape){ 8, 8, false });
}

/* Started in falling order, 30 bit periods an address apart, all claim at the same moment. */
TEST(masters_whose_claims_collide_converge)
{
	bus_build((struct bus_shape){ 8, 8, false });
	for (unsigned int round = 0; round < 100; round++) {
		for (int address = 7; address > 0; address -= 2) {
			node_up(node_at(address));
			clock_run(BITS(60) + random_between(0, BITS(round % 6)));
		}
		bus_settle(RECOVER_MAX);
		bus_stop();
		clock_run(MS(20));
	}
	check(monitor_tally.claim_collisions >= 100, "the claims do not collide");
}

/* As when they share a CPU. Their times to claim the token go by during the stall. */
TEST(masters_that_stall_together_claim_in_turn)
{
	unsigned int collisions;
	struct node *node;

	bus_build((struct bus_shape){ 8, 8, false });
	start_and_settle();
	collisions = monitor_tally.claim_collisions;
	for (unsigned int round = 0; round < 50; round++) {
		ktime_t end = clock_now + BITS(1100 + 7 * round);

		for_each_node(node)
			node->port.stalled_until = end;
		clock_run(BITS(3000));
		bus_settle(RECOVER_MAX);
	}
	check(monitor_tally.claim_collisions == collisions, "%u claims collide",
	      monitor_tally.claim_collisions - collisions);
}

/* 4.1.3.9: the first master to get the token after 360 idle bit periods sends a Sync. */
TEST(idle_bus_is_kept_in_sync)
{
	bus_build(small_sensing);
	start_and_settle();
	monitor_tally = (struct monitor_tally){};
	clock_run(MS(1000));
	check(monitor_tally.frames[KIND_SYNC] > 200 && monitor_tally.longest_idle <= BITS(367),
	      "%u Syncs", monitor_tally.frames[KIND_SYNC]);
}

/* 4.4.1.1: the highest first, and equals in their order. */
TEST(requests_leave_in_order_of_priority)
{
	static const u8 priorities[] = { 0, 128, 255, 128, 1, 255 };
	static const unsigned int order[] = { 2, 5, 1, 3, 4, 0 };
	struct job *jobs[ARRAY_SIZE(priorities)];

	bus_build((struct bus_shape){ 2, 1, false });
	bus_start(0);
	for (unsigned int i = 0; i < ARRAY_SIZE(jobs); i++)
		jobs[i] = client_request(&node_at(1)->users[i % USERS],
					 &(struct fieldbus_pnet_route){ 1, { 2 } }, true,
					 priorities[i]);
	for (unsigned int i = 0; i < ARRAY_SIZE(jobs); i++) {
		while (client_tally.ended == i && clock_now < jobs[0]->limit)
			clock_run(BITS(10));
		check(jobs[order[i]]->ended, "request %u is not in place %u", order[i], i);
	}
}
