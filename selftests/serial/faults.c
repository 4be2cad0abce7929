// SPDX-License-Identifier: GPL-2.0-only
/* What real ports and real wires do to a link. */
#include <poll.h>
#include <sys/ioctl.h>

#include "kselftest_harness.h"
#include "../pnet/stage.h"

#define ECHOING		SETTINGS(VPORT(ECHO, 1))

static struct peer peer;

static uint64_t master_read(struct reading what)
{
	return link_read(node(1), what);
}

CLEAN_FIXTURE(echo);

FIXTURE_VARIANT(echo) {
	bool on;
	enum fieldbus_coding coding;
	enum fieldbus_sense sense;
};

FIXTURE_VARIANT_ADD(echo, off) { false };
FIXTURE_VARIANT_ADD(echo, on) { true };
FIXTURE_VARIANT_ADD(echo, on_and_sensed) { true, .sense = FIELDBUS_SENSE_DCD };
FIXTURE_VARIANT_ADD(echo, on_odd_even) { true, FIELDBUS_CODING_ODD_EVEN };
FIXTURE_VARIANT_ADD(echo, on_escaped) { true, FIELDBUS_CODING_ESCAPED };

static void add_variant_pair(const FIXTURE_VARIANT(echo) * const variant)
{
	add_pair(SETTINGS(VPORT(ECHO, variant->on),
			  VPORT(DCD, variant->sense == FIELDBUS_SENSE_DCD)),
		 SETTINGS(SERIAL(CODING, variant->coding), SERIAL(SENSE, variant->sense)));
}

TEST_F(echo, is_learned)
{
	add_variant_pair(variant);
	EXPECT_TRUE(pair_works(20));
	for (int i = 1; i <= 2; i++) {
		EXPECT_EQ(variant->on, link_read(node(i), SERIAL_VALUE(ECHO)));
		EXPECT_EQ(0, link_read(node(i), SERIAL_COUNTER(COLLISIONS)));
		EXPECT_EQ(0, link_read(node(i), SERIAL_COUNTER(MISSING_ECHOES)));
		EXPECT_EQ(0, link_read(node(i), PNET_COUNTER(STRAY_OCTETS)));
	}
	EXPECT_EQ(0, master_read(PNET_COUNTER(TX_RETRIES)));
}

TEST_F(echo, is_never_taken_for_another_node)
{
	int monitor = monitor_open(), listener;

	add_variant_pair(variant);
	listener = server(node(1), "");
	put(client(node(1), "126"), REQUEST_DATA);
	EXPECT_STREQ("EHOSTUNREACH local 00", transact(client(node(1), "9"), REQUEST_DATA));
	EXPECT_FALSE(has_input(listener));
	EXPECT_EQ(0, master_read(PNET_COUNTER(RX_SYNCS)));
	EXPECT_EQ(-ETIMEDOUT, monitor_event(monitor, node(1), FIELDBUS_EVENT_DUPLICATE_ADDRESS, 0));
}

CLEAN_FIXTURE(wire);

TEST_F(wire, corrupted_echo_is_a_collision)
{
	int fd;

	face_sole_master_on_bus(&peer, NULL);
	ASSERT_EQ(0, bus_set(BUS, 1, ECHOING));
	fd = client(FB, "5");
	put(fd, REQUEST_DATA);
	put(fd, REQUEST_DATA);
	ASSERT_STREQ(REQUEST, peer_read(&peer));
	peer_answer(&peer, REPLY);
	ASSERT_STREQ(REPLY_DATA, take(fd));

	ASSERT_EQ(POLLIN, poll_for(peer.fd, POLLIN, 100 * PEER_BIT));
	peer_send_raw_at(&peer, 0, "00 00");
	peer_discard(&peer);
	ASSERT_STREQ(REQUEST, peer_read(&peer));
	peer_answer(&peer, REPLY);
	EXPECT_STREQ(REPLY_DATA, take(fd));
	EXPECT_EQ(1, fb_read(SERIAL_COUNTER(COLLISIONS)));
}

TEST_F(wire, echo_that_never_comes_is_not_awaited_for_ever)
{
	int64_t start;

	add_pair(ECHOING, NULL);
	ASSERT_TRUE(pair_works(1));
	ASSERT_EQ(0, bus_set(BUS, 1, SETTINGS(VPORT(ECHO, 0))));
	start = now_ns();
	EXPECT_STREQ("ECOMM local 90", transact(client(node(1), "9"), REQUEST_DATA));
	EXPECT_GT(100 * MS, now_ns() - start);
	EXPECT_NE(0, master_read(SERIAL_COUNTER(MISSING_ECHOES)));
	ASSERT_EQ(0, bus_set(BUS, 1, ECHOING));
	EXPECT_TRUE(pair_works(3));
}

TEST_F(wire, echo_that_noise_destroys_fails_the_request_only)
{
	add_pair(ECHOING, NULL);
	ASSERT_TRUE(pair_works(1));
	ASSERT_EQ(0, bus_set(BUS, 1, SETTINGS(VPORT(NOISE_PPM, 1000000))));
	EXPECT_STREQ("EILSEQ local 88", transact(client(node(1), "2"), REQUEST_DATA));
	EXPECT_NE(0, master_read(SERIAL_COUNTER(COLLISIONS)));
	ASSERT_EQ(0, bus_set(BUS, 1, SETTINGS(VPORT(NOISE_PPM, 0))));
	EXPECT_TRUE(pair_works(3));
}

TEST_F(wire, noise_costs_retries_and_corrupts_nothing)
{
	int fd, answered = 0;

	add_pair(NULL, SETTINGS(PNET(RETRIES, 10)));
	fd = client(node(1), "2");
	ASSERT_EQ(0, bus_set(BUS, ALL_PORTS,
			     SETTINGS(VPORT(NOISE_PPM, 5000), VPORT(NOISE_SEED, 1))));
	/* So many that chance cannot decide the share that is answered. */
	for (int i = 0; i < 2000; i++) {
		uint8_t data[6] = { i, ~i }, reply[sizeof(data)];

		/* After a damaged reply, a request fails if it cannot be retried at once. */
		if (pnet_transact(fd, data, sizeof(data), reply, sizeof(reply)) < 0)
			continue;
		ASSERT_STREQ(hex(data, sizeof(data)), hex(reply, sizeof(reply)));
		answered++;
	}
	TH_LOG("%d answered", answered);
	EXPECT_LE(1950, answered);
	EXPECT_LE(50, master_read(PNET_COUNTER(TX_RETRIES)));
}

TEST_F(wire, cut_silences_a_node_until_it_is_mended)
{
	add_pair(NULL, NULL);
	ASSERT_EQ(0, bus_set(BUS, 2, SETTINGS(VPORT(CUT, 1))));
	EXPECT_STREQ("EHOSTUNREACH local 00", transact(client(node(1), "2"), REQUEST_DATA));
	ASSERT_EQ(0, bus_set(BUS, 2, SETTINGS(VPORT(CUT, 0))));
	EXPECT_TRUE(pair_works(3));
}

TEST_F(wire, short_circuit_without_echo_passes_too)
{
	add_pair(NULL, NULL);
	ASSERT_EQ(0, bus_set(BUS, 3, SETTINGS(VPORT(SHORT, 1))));
	EXPECT_STREQ("EHOSTUNREACH local 00", transact(client(node(1), "2"), REQUEST_DATA));
	ASSERT_EQ(0, bus_set(BUS, 3, SETTINGS(VPORT(SHORT, 0))));
	EXPECT_TRUE(pair_works(3));
}

TEST_F(wire, babbler_is_not_talked_over_and_requests_still_end)
{
	uint64_t collisions;
	int64_t start;

	add_pair(NULL, SETTINGS(SERIAL(BITRATE, 9600), PNET(TIME_LIMIT_MS, 200)));
	ASSERT_EQ(0, bus_set(BUS, 3, SETTINGS(VPORT(BABBLE, 1))));
	sleep_ns(10 * MS);
	collisions = bus_collisions(BUS);
	start = now_ns();
	EXPECT_STREQ("ETIMEDOUT local 18", transact(client(node(1), "2"), REQUEST_DATA));
	/* The link may first let what could be a frame end, and the longest takes 112 ms. */
	EXPECT_WITHIN(200, (double)(now_ns() - start) / MS, 312);
	EXPECT_EQ(collisions, bus_collisions(BUS));
	ASSERT_EQ(0, bus_set(BUS, 3, SETTINGS(VPORT(BABBLE, 0))));
	EXPECT_TRUE(pair_works(3));
}

TEST_F(wire, framing_error_spoils_one_frame)
{
	face_simple_node_5_on_bus(&peer, NULL);
	stand(server(FB, ""), REQUEST_DATA, REPLY_DATA);
	ASSERT_EQ(0, bus_set(BUS, 0, SETTINGS(VPORT(CLOCK_ERROR_PPM, -100000))));
	peer_send_at(&peer, 42, REQUEST);
	EXPECT_STREQ(SILENCE, peer_read_any(&peer));
	EXPECT_NE(0, fb_read(SERIAL_COUNTER(FRAMING_ERRORS)));
	EXPECT_NE(0, fb_read(PNET_COUNTER(CHARACTER_ERRORS)));
	ASSERT_EQ(0, bus_set(BUS, 0, SETTINGS(VPORT(CLOCK_ERROR_PPM, 0))));
	EXPECT_STREQ(REPLY, peer_ask(&peer, REQUEST));
}

TEST_F(wire, overrun_is_counted_and_spoils_one_frame)
{
	face_simple_node_5_on_bus(&peer, NULL);
	stand(server(FB, ""), REQUEST_DATA, REPLY_DATA);
	ASSERT_EQ(0, bus_set(BUS, 1, SETTINGS(VPORT(OVERRUN, 1))));
	peer_send_at(&peer, 42, REQUEST);
	EXPECT_STREQ(SILENCE, peer_read_any(&peer));
	EXPECT_EQ(0, fb_read(SERIAL_COUNTER(RX_OCTETS)));
	ASSERT_EQ(0, bus_set(BUS, 1, SETTINGS(VPORT(OVERRUN, 0))));
	peer_send_at(&peer, 42, REQUEST);
	EXPECT_STREQ(SILENCE, peer_read_any(&peer));
	EXPECT_STREQ(REPLY, peer_ask(&peer, REQUEST));
	EXPECT_EQ(1, fb_read(SERIAL_COUNTER(OVERRUNS)));
	EXPECT_EQ(1, fb_read(PNET_COUNTER(CHARACTER_ERRORS)));
	EXPECT_EQ(0, fb_read(SERIAL_COUNTER(FRAMING_ERRORS)));
}

/* Such a port shortens the idle time that tells a new request from a retry. */
TEST_F(wire, port_faster_than_its_rate_makes_no_duplicates)
{
	int fd;

	add_pair(SETTINGS(VPORT(CLOCK_ERROR_PPM, 200000)),
		 SETTINGS(SERIAL(CODING, FIELDBUS_CODING_ESCAPED), SERIAL(BITRATE, 9600)));
	fd = client(node(1), "2");
	for (int i = 0; i < 10; i++)
		put(fd, REQUEST_DATA);
	for (int i = 0; i < 10; i++)
		ASSERT_STREQ(REQUEST_DATA, take(fd));
	EXPECT_EQ(0, link_read(node(2), PNET_COUNTER(DUPLICATES)));
	EXPECT_EQ(10, link_read(node(2), PNET_COUNTER(RX_REQUESTS)));
}

TEST_F(wire, break_is_counted_as_one)
{
	face_simple_node_5_on_bus(&peer, NULL);
	stand(server(FB, ""), REQUEST_DATA, REPLY_DATA);
	ASSERT_EQ(0, ioctl(peer.fd, TIOCSBRK));
	sleep_ns(50 * PEER_BIT);
	ASSERT_EQ(0, ioctl(peer.fd, TIOCCBRK));
	peer_discard(&peer);
	EXPECT_EQ(1, fb_read(SERIAL_COUNTER(BREAKS)));
	EXPECT_EQ(0, fb_read(SERIAL_COUNTER(FRAMING_ERRORS)));
	EXPECT_STREQ(REPLY, peer_ask(&peer, REQUEST));
}

TEST_F(wire, octets_are_counted)
{
	face_simple_node_5_on_bus(&peer, NULL);
	stand(server(FB, ""), REQUEST_DATA, REPLY_DATA);
	ASSERT_STREQ(REPLY, peer_ask(&peer, REQUEST));
	EXPECT_EQ(9, fb_read(SERIAL_COUNTER(RX_OCTETS)));
	EXPECT_EQ(8, fb_read(SERIAL_COUNTER(TX_OCTETS)));
}

TEST_F(wire, transmission_ends_with_its_last_stop_bit)
{
	int64_t told;
	int fd;

	face_sole_master_on_bus(&peer, NULL);
	fd = client(FB, "126");
	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS, FIELDBUS_CONFIRM, FIELDBUS_CONFIRM_LOCAL));
	ASSERT_STREQ("", transact(fd, REQUEST_DATA));
	told = now_ns();
	EXPECT_WITHIN(0, peer_bits(told - trace_without_syncs(BUS, 0).frame->end),
		      peer_bits(ECHO_WAIT));
}

/* Ports that sit on their input, and so deliver a frame in pieces. */
CLEAN_FIXTURE(slow_port);

FIXTURE_VARIANT(slow_port) {
	struct setting port[2];
	int latency_us;
};

/* Up to 13 characters wait for the time-out of four more: 17 times 143 us. */
FIXTURE_VARIANT_ADD(slow_port, fifo) { { VPORT(FIFO_TRIGGER, 14) }, 2500 };
FIXTURE_VARIANT_ADD(slow_port, usb_1ms) { { VPORT(BATCH_US, 1000) }, 1000 };
FIXTURE_VARIANT_ADD(slow_port, usb_16ms) { { VPORT(BATCH_US, 16000) }, 16000 };

TEST_F(slow_port, pause_is_not_the_end_of_a_frame)
{
	uint8_t data[FIELDBUS_PNET_DATA_MAX];
	int sender, listener;

	add_pair(NULL, NULL);
	ASSERT_EQ(0, bus_set(BUS, 3, variant->port));
	add_simple(3, SETTINGS(SERIAL(LATENCY_US, variant->latency_us)));
	listener = server(node(3), "");
	sender = client(node(1), "126");
	for (int len = 3; len <= FIELDBUS_PNET_DATA_MAX; len += 10) {
		memset(data, len, len);
		put(sender, hex(data, len));
		ASSERT_STREQ(hex(data, len), take(listener));
	}
	EXPECT_EQ(0, link_read(node(3), PNET_COUNTER(TRUNCATED_FRAMES)));
}

TEST_F(slow_port, serves_a_sole_master_that_knows_its_latency)
{
	add_pair(NULL, NULL);
	ASSERT_EQ(0, link_set(node(1), SETTINGS(SERIAL(LATENCY_US, variant->latency_us))));
	ASSERT_EQ(0, bus_set(BUS, 1, variant->port));
	EXPECT_TRUE(pair_works(20));
	ASSERT_EQ(0, bus_set(BUS, 1, ECHOING));
	EXPECT_TRUE(pair_works(20));
	EXPECT_EQ(0, master_read(PNET_COUNTER(TX_RETRIES)));
	EXPECT_EQ(0, bus_collisions(BUS));
}

TEST_HARNESS_MAIN
