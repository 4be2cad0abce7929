// SPDX-License-Identifier: GPL-2.0-only
/* When frames reach the bridge. */
#include <netinet/udp.h>
#include <sys/timex.h>
#include <time.h>

#include "kselftest_harness.h"
#include "segment.h"
#include "speed.h"

#define NODES		4
#define ON_TIME		(50 * US)
#define VALUE_PORT	6000
#define SINK_PORT	7000
#define AT_LINK_OFFSET	FIELDBUS_EPA_OFFSET_LINK

FIXTURE(segment) {
	int fds[2 * NODES];
	int count;
};

FIXTURE_SETUP(segment)
{
	segment_start(NODES);
	/* So that nothing is answered with ICMP. */
	for (int node = 0; node < NODES; node++)
		self->fds[self->count++] = udp_socket(node, SINK_PORT, 0);
}

FIXTURE_TEARDOWN(segment)
{
	while (self->count)
		close(self->fds[--self->count]);
	segment_stop();
}

static int64_t offset_of(const struct seen *seen)
{
	return seen->time % MACROCYCLE;
}

static bool in_own_slot(const struct seen *seen)
{
	int64_t since = offset_of(seen) - (seen->node + 1) * SLOT;

	return since >= 0 && since + wire_ns(seen) <= SLOT;
}

static bool in_non_periodic_phase(const struct seen *seen)
{
	return offset_of(seen) >= NON_PERIODIC && offset_of(seen) + wire_ns(seen) <= MACROCYCLE;
}

/* Of one node's periodic values. */
struct record {
	int sent, punctual, left_out;
	int64_t last_cycle;
};

static void note_value(struct record *record, const struct seen *seen)
{
	int64_t cycle = seen->time / MACROCYCLE;

	if (record->sent++)
		record->left_out += (int)(cycle - record->last_cycle - 1);
	record->punctual += offset_of(seen) - (seen->node + 1) * SLOT <= ON_TIME;
	record->last_cycle = cycle;
}

/* Every frame is in its slot or phase, and turns do not interleave. */
static void judge_capture(struct __test_metadata *_metadata, struct record *records)
{
	int holder = ANY_NODE;
	int64_t cycle = 0;
	struct seen seen;

	while (capture_next(&seen)) {
		bool periodic = seen.kind == DATA || seen.kind == ANNUNCIATION;

		ASSERT_TRUE(periodic ? in_own_slot(&seen) : in_non_periodic_phase(&seen))
			TH_LOG("kind %d of node %d at %ld", seen.kind, seen.node, offset_of(&seen));
		if (seen.time / MACROCYCLE != cycle)
			holder = ANY_NODE;
		cycle = seen.time / MACROCYCLE;
		if (seen.kind == DATA)
			note_value(&records[seen.node], &seen);
		if (periodic)
			continue;
		ASSERT_TRUE(holder == ANY_NODE || holder == seen.node);
		holder = seen.kind == END ? ANY_NODE : seen.node;
	}
}

/* Intrusions say nothing here: a software bridge can hold a frame until another's slot. */
TEST_F(segment, ping_and_tcp_keep_to_the_phases)
{
	struct record records[NODES] = {};
	struct transfer transfer;

	/* One CPU runs every node and the bridge, and 100 Mbit/s of TCP would fill it. */
	segment_set_speed(10);
	transfer = transfer_start(2, 1, 150000);
	for (int node = 0; node < NODES; node++)
		self->fds[self->count++] = epa_publisher(node, VALUE_PORT, AT_LINK_OFFSET, 60000);
	for (int i = 0; i < 3; i++)
		EXPECT_TRUE(ping(0, 3, i));
	EXPECT_EQ(0, finish_process(transfer.sender));
	EXPECT_EQ(0, finish_process(transfer.receiver));
	/* The publishers end with the transfer. */
	for (int node = 0; node < NODES; node++)
		close(self->fds[--self->count]);

	judge_capture(_metadata, records);
	if (kernel_is_slow(_metadata))
		SKIP(return, TOO_SLOW);
	for (int node = 0; node < NODES; node++) {
		const struct record *record = &records[node];

		/* 150 kB need 22 phases at the least. */
		EXPECT_GE(record->sent, 20);
		EXPECT_EQ(record->sent, record->punctual);
		EXPECT_EQ(0, record->left_out);
		EXPECT_EQ(0, node_read(node, EPA_COUNTER(LATE_FRAMES)));
	}
}

static void send_marked(int node, int so_priority, size_t len)
{
	int fd = udp_socket(node, 0, so_priority);

	if (udp_send(fd, (node + 1) % NODES, SINK_PORT, len, 0) != (int)len)
		fatal("sending: %m");
	close(fd);
}

TEST_F(segment, turns_go_by_priority_and_then_address)
{
	static const int so_priorities[NODES] = { 0, 3, 5, 3 }, announced[] = { 5, 3, 1, 3 };
	static const int turns[] = { 2, 1, 3, 0 };
	struct seen seen;

	await_offset(NON_PERIODIC);
	for (int node = NODES - 1; node >= 0; node--)
		send_marked(node, so_priorities[node], 1000);
	for (int node = 0; node < NODES; node++) {
		ASSERT_TRUE(capture_find(ANY_NODE, ANNUNCIATION, &seen));
		EXPECT_EQ(node, seen.node);
		EXPECT_EQ(announced[node], seen.priority);
	}
	for (int i = 0; i < NODES; i++) {
		ASSERT_TRUE(capture_find(ANY_NODE, IP, &seen));
		EXPECT_EQ(turns[i], seen.node);
		ASSERT_TRUE(capture_find(ANY_NODE, END, &seen));
		EXPECT_EQ(turns[i], seen.node);
		EXPECT_EQ(0xff, seen.priority);
	}
}

/* A datagram's length tells its SO_PRIORITY. Of equals, the older goes first. */
TEST_F(segment, so_priority_chooses_among_six_priorities)
{
	static const int order[] = { 6, 5, 7, 4, 3, 2, 0, 1, 8 };
	struct seen seen;

	await_offset(NON_PERIODIC);
	for (int so_priority = 0; so_priority <= 8; so_priority++)
		send_marked(0, so_priority, 100 + so_priority);
	for (size_t i = 0; i < ARRAY_SIZE(order); i++) {
		ASSERT_TRUE(capture_find(0, IP, &seen));
		EXPECT_EQ(order[i], seen.len - PAYLOAD_AT - 100);
		EXPECT_TRUE(i ? in_non_periodic_phase(&seen) : in_own_slot(&seen));
	}
}

TEST_F(segment, tc_makes_unmarked_traffic_periodic)
{
	struct seen seen;

	on_node(0);
	ASSERT_EQ(0, run("tc qdisc add dev epa0 clsact"));
	ASSERT_EQ(0, run("tc filter add dev epa0 egress matchall action skbedit priority :6"));
	send_marked(0, 0, 100);
	ASSERT_TRUE(capture_find(0, IP, &seen));
	EXPECT_TRUE(in_own_slot(&seen));
}

/* 47 full frames fill a phase. */
TEST_F(segment, gso_packets_are_cut_up_and_stop_at_the_macrocycles_end)
{
	int fd = udp_socket(0, 0, 0), in_first = 0;
	int64_t first = await_offset(NON_PERIODIC) + 1;
	struct seen seen;

	ASSERT_EQ(0, set_option(fd, SOL_UDP, UDP_SEGMENT, 1472));
	for (int i = 0; i < 2; i++)
		ASSERT_EQ(40 * 1472, udp_send(fd, 1, SINK_PORT, 40 * 1472UL, 0));
	close(fd);
	await_offset(0);
	sleep_ns(2 * MACROCYCLE);
	for (int i = 0; i < 80; i++) {
		ASSERT_TRUE(capture_find(0, IP, &seen));
		EXPECT_EQ(ETH_FRAME_LEN, seen.len);
		EXPECT_TRUE(in_non_periodic_phase(&seen));
		in_first += seen.time / MACROCYCLE == first;
	}
	if (kernel_is_slow(_metadata))
		SKIP(return, TOO_SLOW);
	EXPECT_EQ(47, in_first);
}

TEST_F(segment, queues_are_bounded_and_push_back)
{
	int fd = udp_socket(0, 0, 0), accepted = 0, sent;

	ASSERT_EQ(0, set_option(fd, SOL_SOCKET, SO_SNDBUF, 16384));
	ASSERT_EQ(0, set_option(fd, IPPROTO_IP, IP_RECVERR, 1));
	await_offset(NON_PERIODIC);
	while ((sent = udp_send(fd, 1, SINK_PORT, 1000, MSG_DONTWAIT)) > 0)
		accepted++;
	EXPECT_EQ(-EAGAIN, sent);
	EXPECT_EQ(accepted, link_read(EPA0, EPA_VALUE(QUEUED_FRAMES)));
	EXPECT_EQ(1000, udp_send(fd, 1, SINK_PORT, 1000, 0));
	sleep_ns(2 * MACROCYCLE);
	EXPECT_EQ(accepted + 1, link_read(EPA0, EPA_COUNTER(TX_NON_PERIODIC)));

	ASSERT_EQ(0, epa_link_set(EPA0, SETTINGS(EPA(QUEUE_LIMIT, 1))));
	await_offset(NON_PERIODIC);
	EXPECT_EQ(1, udp_send(fd, 1, SINK_PORT, 1, 0));
	EXPECT_EQ(-ENOBUFS, udp_send(fd, 1, SINK_PORT, 1, 0));
	EXPECT_EQ(1, link_read(EPA0, EPA_COUNTER(QUEUE_DROPS)));
	close(fd);
}

static void announce_as_stranger(int node)
{
	uint8_t frame[ETH_FRAME_LEN];

	inject(node, frame, build_broadcast(frame, "10.14.0.99", 35004, "\x20\x01", 2));
}

TEST_F(segment, peer_that_announces_and_dies_costs_one_macrocycle)
{
	struct seen seen;
	int64_t cycle;

	await_offset(NON_PERIODIC);
	send_marked(0, 0, 100);
	cycle = await_offset(3 * MS);
	announce_as_stranger(0);
	ASSERT_TRUE(capture_find(0, IP, &seen));
	EXPECT_EQ(cycle + 1, seen.time / MACROCYCLE);
}

TEST_F(segment, another_node_in_the_slot_is_an_event)
{
	int monitor;

	on_node(0);
	monitor = monitor_open();
	await_offset(2 * SLOT + 100 * US);
	announce_as_stranger(0);
	EXPECT_EQ(0, link_read(EPA0, EPA_COUNTER(INTRUSIONS)));
	await_offset(SLOT + 100 * US);
	announce_as_stranger(0);
	EXPECT_EQ(0x0a0e0063, monitor_event(monitor, EPA0, FIELDBUS_EVENT_INTRUSION, MS));
	close(monitor);
}

TEST_F(segment, clock_step_neither_stalls_nor_bursts)
{
	static const int64_t steps[] = { -3600 * SECOND - 3 * MS, 3600 * SECOND + 3 * MS };
	struct seen seen;

	self->fds[self->count++] = epa_publisher(0, VALUE_PORT, AT_LINK_OFFSET, 60000);
	for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
		int values = 0;

		await_offset(2 * MS);
		capture_start();
		step_clock(steps[i]);
		sleep_ns(5 * MACROCYCLE);
		while (capture_next(&seen)) {
			EXPECT_TRUE(in_own_slot(&seen));
			values += seen.kind == DATA;
		}
		EXPECT_GE(values, 4);
		EXPECT_LE(values, 5);
	}
	EXPECT_EQ(2, node_read(0, EPA_COUNTER(TIME_STEPS)));
}

/* 37 s is no multiple of 7 ms, so UTC would give another place. */
TEST_F(segment, macrocycles_are_on_tai)
{
	struct timex leap = { .modes = ADJ_TAI, .constant = 37 };
	struct seen seen;

	ASSERT_LE(0, adjtimex(&leap));
	on_node(0);
	EXPECT_EQ(0, epa_link_set(EPA0, SETTINGS(EPA(MACROCYCLE_US, 7000))));
	capture_start();
	send_marked(0, 6, 100);
	EXPECT_TRUE(capture_find(0, IP, &seen));
	EXPECT_GE(seen.time % (7 * MS), SLOT);
	EXPECT_LE(seen.time % (7 * MS), SLOT + ON_TIME);
	leap = (struct timex) { .modes = ADJ_TAI };
	adjtimex(&leap);
}

TEST_HARNESS_MAIN
