// SPDX-License-Identifier: GPL-2.0-only
/* When replies and retries start, as the trace of a virtual bus shows. Times are in bit periods. */
#include <sys/param.h>

#include "kselftest_harness.h"
#include "stage.h"

/* The parity changes only once the first octet is over. That may take under half a character. */
#define ADDRESS_GAP_MAX	5

#define BUFFER_PER_REQUEST	1024

static struct peer peer;

CLEAN_FIXTURE(pair);

FIXTURE_VARIANT(pair) {
	enum fieldbus_sense sense;
	int load;
};

FIXTURE_VARIANT_ADD(pair, blind) { FIELDBUS_SENSE_NONE, 0 };
FIXTURE_VARIANT_ADD(pair, sensing) { FIELDBUS_SENSE_DCD, 0 };
FIXTURE_VARIANT_ADD(pair, blind_and_loaded) { FIELDBUS_SENSE_NONE, 4 };
FIXTURE_VARIANT_ADD(pair, sensing_and_loaded) { FIELDBUS_SENSE_DCD, 4 };

/* Master 1, and node 2 with a server that never runs. Returns the server's socket. */
static int prepare(enum fieldbus_sense sense, int load)
{
	const struct setting *settings = SETTINGS(SERIAL(SENSE, sense));

	start_bus(3, SETTINGS(VPORT(DCD, sense == FIELDBUS_SENSE_DCD)));
	add_simple(2, settings);
	add_master(1, 1, settings);
	await_master(1);
	start_load(load);
	return server(node(2), "");
}

/* The requests are queued together, so the bus does not wait for this process. */
static struct trace run_requests(const char *route, int count, const char *outcome)
{
	uint64_t from = bus_sequence(BUS);
	int fd = client(node(1), route);

	if (set_option(fd, SOL_SOCKET, SO_SNDBUF, count * BUFFER_PER_REQUEST))
		fatal("cannot set SO_SNDBUF");
	for (int i = 0; i < count; i++)
		put(fd, REQUEST_DATA);
	for (int i = 0; i < count; i++) {
		const char *got = take(fd);

		if (strcmp(got, outcome))
			fatal("request %d ended in '%s', not '%s'", i, got, outcome);
	}
	close(fd);
	return trace_without_syncs(BUS, from);
}

TEST_F(pair, replies_start_within_11_to_30_and_frames_have_no_holes)
{
	struct trace trace;

	stand(prepare(variant->sense, variant->load), REQUEST_DATA, REPLY_DATA);
	trace = run_requests("2", 60, REPLY_DATA);
	ASSERT_EQ(120, trace.count);
	for_each_frame(frame, trace) {
		bool reply = frame->port == 2;

		if (reply)
			EXPECT_WITHIN(11, frame->idle, 30);
		EXPECT_STREQ(framed(reply ? "81 02 02 02 aa bb" : "02 81 02 03 11 22 33"),
			     frame_text(frame));
		EXPECT_WITHIN(-0.01, frame->address_gap, ADDRESS_GAP_MAX);
		EXPECT_WITHIN(0, frame->data_gap, 0.01);
	}
	EXPECT_EQ(0, link_read(node(2), PNET_COUNTER(MISSED_REPLIES)));
	EXPECT_EQ(0, link_read(node(1), PNET_COUNTER(TX_RETRIES)));
}

TEST_F(pair, links_report_what_the_trace_shows)
{
	/* No link can see its port's own delay, which at this rate is well under a bit. */
	const int bitrate = 9600;
	double bit_ns = (double)SECOND / bitrate, turnaround = 0, gap = 0;
	struct trace trace;

	stand(prepare(variant->sense, variant->load), REQUEST_DATA, REPLY_DATA);
	for (int i = 1; i <= 2; i++)
		ASSERT_EQ(0, link_set(node(i), SETTINGS(SERIAL(BITRATE, bitrate))));
	trace = run_requests("2", 5, REPLY_DATA);
	for_each_frame(frame, trace) {
		if (frame->port != 2)
			continue;
		turnaround = MAX(turnaround, frame->idle);
		gap = MAX(gap, frame->address_gap);
	}
	/* A link knows when a frame ended only to within its looks at the port. */
	EXPECT_WITHIN(turnaround - 2, link_read(node(2), PNET_VALUE(TURNAROUND_WORST_NS)) / bit_ns,
		      turnaround + 2);
	EXPECT_WITHIN(gap - 1, link_read(node(2), SERIAL_VALUE(ADDRESS_GAP_WORST_NS)) / bit_ns,
		      gap + 1);
}

/* The standard sends it once 30 have passed, and needs it heard before 35. */
TEST_F(pair, wait_goes_out_at_the_set_delay)
{
	static const int delays[] = { 15, 20, 25, 30 };

	prepare(variant->sense, variant->load);
	ASSERT_EQ(0, link_set(node(1), SETTINGS(PNET(TIME_LIMIT_MS, 30))));
	for (size_t i = 0; i < ARRAY_SIZE(delays); i++) {
		struct trace trace;

		ASSERT_EQ(0, link_set(node(2), SETTINGS(PNET(INDICATION_DELAY_BITS, delays[i]))));
		/* Its tag makes it a new request, for which the server gets its time. */
		trace = run_requests("2.7", 1, "ETIMEDOUT local 18");
		ASSERT_LE(10, trace.count);
		EXPECT_WITHIN(delays[i] - 2, trace.frame[1].idle, delays[i] + 3);
		for (int n = 1; n < trace.count; n += 2)
			ASSERT_STREQ(framed("81 02 42 00"), frame_text(&trace.frame[n]));
		for (int n = 3; n < trace.count; n += 2)
			EXPECT_WITHIN(11, trace.frame[n].idle, 30);
	}
}

/* Without sensing, a reply that began at 30 would still be unseen at 35. */
TEST_F(pair, silence_is_retried_at_35_or_else_at_the_next_token)
{
	struct trace trace;

	prepare(variant->sense, variant->load);
	trace = run_requests("9", 10, "EHOSTUNREACH local 00");
	ASSERT_EQ(30, trace.count);
	for (int i = 1; i < trace.count; i++) {
		if (variant->sense == FIELDBUS_SENSE_DCD && i % 3)
			EXPECT_WITHIN(35, trace.frame[i].idle, 39.99);
		else
			EXPECT_LE(42, (int)trace.frame[i].idle);
	}
	EXPECT_EQ(0, judge(trace, 1).faults);
}

CLEAN_FIXTURE(scripted);

FIXTURE_VARIANT(scripted) {
	enum fieldbus_sense sense;
};

FIXTURE_VARIANT_ADD(scripted, blind) { FIELDBUS_SENSE_NONE };
FIXTURE_VARIANT_ADD(scripted, sensing) { FIELDBUS_SENSE_DCD };

/* The peer ends the test if any octet but the first has the ninth bit, or the first lacks it. */
TEST_F(scripted, ninth_bit_marks_the_first_octet_only)
{
	face_simple_node_5_on_bus(&peer, SETTINGS(SERIAL(SENSE, variant->sense)));
	stand(server(FB, ""), REQUEST_DATA, "ff 00 81 7f 80 01");
	EXPECT_STREQ(framed("81 05 02 06 ff 00 81 7f 80 01"), peer_ask(&peer, REQUEST));

	peer_send_raw_at(&peer, 42, REQUEST);
	EXPECT_STREQ(SILENCE, peer_read_any(&peer));
	EXPECT_EQ(9, fb_read(PNET_COUNTER(STRAY_OCTETS)));
}

TEST_F(scripted, damaged_reply_is_retried_at_35)
{
	struct trace trace;
	int fd;

	face_sole_master_on_bus(&peer, SETTINGS(SERIAL(SENSE, variant->sense)));
	fd = client(FB, "5");
	put(fd, REQUEST_DATA);
	ASSERT_STREQ(REQUEST, peer_read(&peer));
	peer_answer(&peer, DAMAGED_REPLY);
	ASSERT_STREQ(REQUEST, peer_read(&peer));
	peer_answer(&peer, REPLY);
	EXPECT_STREQ(REPLY_DATA, take(fd));

	trace = trace_without_syncs(BUS, 0);
	ASSERT_EQ(4, trace.count);
	EXPECT_WITHIN(35, trace.frame[2].idle, 39.99);
}

TEST_F(scripted, reply_at_the_end_of_the_window_is_not_talked_over)
{
	int fd;

	face_sole_master_on_bus(&peer, SETTINGS(SERIAL(SENSE, variant->sense)));
	fd = client(FB, "5");
	put(fd, REQUEST_DATA);
	ASSERT_STREQ(REQUEST, peer_read(&peer));
	peer_send_at(&peer, 29, REPLY);
	EXPECT_STREQ(REPLY_DATA, take(fd));
	EXPECT_WITHIN(29, trace_without_syncs(BUS, 0).frame[1].idle, 30);
	EXPECT_EQ(0, bus_collisions(BUS));
	EXPECT_EQ(0, fb_read(PNET_COUNTER(TX_RETRIES)));
}

/* At this rate the server is ready within a bit period. */
TEST_F(scripted, quick_server_still_leaves_11_bits)
{
	face_simple_node_5_on_bus(&peer, SETTINGS(SERIAL(SENSE, variant->sense)));
	ASSERT_LT(0, pnet_echo_server(FB, "", 0));
	EXPECT_STREQ(framed("81 05 02 03 11 22 33"), peer_ask(&peer, REQUEST));
	EXPECT_WITHIN(11, trace_read(BUS, 0).frame[1].idle, 15);
}

TEST_HARNESS_MAIN
