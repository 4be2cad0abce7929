// SPDX-License-Identifier: GPL-2.0-only
/* The failures of IEC 61158-3-4, Table 3, and what a link makes of bad input. */
#include "kselftest_harness.h"
#include "stage.h"

static struct peer peer;

CLEAN_FIXTURE(answer);

FIXTURE_VARIANT(answer) {
	const char *bytes;	/* as they go to the tty */
	const char *outcome;
	int counter;
};

#define FAILED(name)	FIELDBUS_A_PNET_CNT_FAILED_##name

FIXTURE_VARIANT_ADD(answer, none) { "", "EHOSTUNREACH local 00", FAILED(NO_RESPONSE) };

FIXTURE_VARIANT_ADD(answer, route_error) {
	"ff 00 81 05 38 00 bc d8", "ECONNREFUSED remote 38", FAILED(ROUTE)
};

FIXTURE_VARIANT_ADD(answer, wrong_fca) {
	"ff 00 81 05 02 02 aa bb 94 71", "EBADMSG local 80", FAILED(FRAME_CHECK)
};

FIXTURE_VARIANT_ADD(answer, wrong_fcb) {
	"ff 00 81 05 02 02 aa bb 95 70", "EBADMSG local 80", FAILED(FRAME_CHECK)
};

FIXTURE_VARIANT_ADD(answer, bad_character) {
	"ff 00 81 05 02 02 ff aa bb 95 71", "EILSEQ local 88", FAILED(FRAMING)
};

FIXTURE_VARIANT_ADD(answer, broken_promise) {
	"ff 00 " RCL_ACK, "ETIMEDOUT local 18", FAILED(WAIT_TOO_LONG)
};

TEST_F(answer, fails_the_request_and_no_other)
{
	int fd;

	face_sole_master(&peer, SETTINGS(PNET(RETRIES, 0), PNET(TIME_LIMIT_MS, 300)));
	fd = client(FB, "5");
	put(fd, REQUEST_DATA);
	ASSERT_STREQ(REQUEST, peer_read(&peer));
	peer_send_raw_at(&peer, 18, variant->bytes);
	EXPECT_STREQ(SILENCE, peer_read(&peer));
	EXPECT_STREQ(variant->outcome, take(fd));
	for (int i = FAILED(NO_RESPONSE); i <= FAILED(OUT_OF_SYNC); i++)
		EXPECT_EQ(i == variant->counter, fb_read(READING(COUNTERS, FIELDBUS_PNET, i)));

	put(fd, REQUEST_DATA);
	ASSERT_STREQ(REQUEST, peer_read(&peer));
	peer_answer(&peer, REPLY);
	EXPECT_STREQ(REPLY_DATA, take(fd));
}

CLEAN_FIXTURE(request);

/* A gateway reports what happened on its far side in this way. */
TEST_F(request, fails_with_each_status_that_a_peer_sends)
{
	static const struct {
		int status;
		const char *outcome;
	} table[] = {
		{ 0x00, "EHOSTUNREACH remote 00" },
		{ 0x18, "ETIMEDOUT remote 18" },
		{ 0x38, "ECONNREFUSED remote 38" },
		{ 0x80, "EBADMSG remote 80" },
		{ 0x88, "EILSEQ remote 88" },
		{ 0x90, "ECOMM remote 90" },
		{ 0x98, "EOPNOTSUPP remote 98" },
		{ 0xa0, "ENOLINK remote a0" },
	};
	int fd;

	face_sole_master(&peer, NULL);
	fd = client(FB, "5");
	for (size_t i = 0; i < ARRAY_SIZE(table); i++) {
		put(fd, REQUEST_DATA);
		ASSERT_STREQ(REQUEST, peer_read(&peer));
		peer_answer(&peer, framed("81 05 %x 00", table[i].status));
		EXPECT_STREQ(table[i].outcome, take(fd));
	}
	EXPECT_EQ(0, fb_read(PNET_COUNTER(TX_RETRIES)));
}

TEST_F(request, fails_on_a_framing_error)
{
	int fd;

	face_sole_master_on_bus(&peer, SETTINGS(PNET(RETRIES, 0)));
	fd = client(FB, "5");
	put(fd, REQUEST_DATA);
	ASSERT_STREQ(REQUEST, peer_read(&peer));
	/* The stop bits of so slow a port are not where the link looks for them. */
	ASSERT_EQ(0, bus_set(BUS, 0, SETTINGS(VPORT(CLOCK_ERROR_PPM, -100000))));
	peer_answer(&peer, REPLY);
	EXPECT_STREQ("EILSEQ local 88", take(fd));
	EXPECT_NE(0, fb_read(SERIAL_COUNTER(FRAMING_ERRORS)));
}

TEST_F(request, fails_on_a_short_circuit)
{
	int monitor = monitor_open();

	add_pair(SETTINGS(VPORT(ECHO, 1)), NULL);
	ASSERT_TRUE(pair_works(1));
	ASSERT_EQ(0, bus_set(BUS, 3, SETTINGS(VPORT(SHORT, 1))));
	EXPECT_STREQ("ECOMM local 90", transact(client(node(1), "2"), REQUEST_DATA));
	EXPECT_LE(0, monitor_event(monitor, node(1), FIELDBUS_EVENT_SHORT_CIRCUIT, SECOND));
	EXPECT_EQ(1, link_read(node(1), PNET_COUNTER(FAILED_SHORT_CIRCUIT)));
	EXPECT_NE(0, link_read(node(1), SERIAL_COUNTER(MISSING_ECHOES)));

	ASSERT_EQ(0, bus_set(BUS, 3, SETTINGS(VPORT(SHORT, 0))));
	EXPECT_TRUE(pair_works(3));
}

TEST_F(request, fails_on_a_simple_node)
{
	face_simple_node_5(&peer, NULL);
	EXPECT_EQ(-EOPNOTSUPP, checked(send(client(FB, "6"), "abc", 3, 0)));
	EXPECT_STREQ(SILENCE, peer_read_any(&peer));
	EXPECT_EQ(1, fb_read(PNET_COUNTER(FAILED_SIMPLE_CLASS)));
}

/* After master 3 the token is with master 2 at 50, which the second Sync contradicts. */
static void upset_the_count(void)
{
	peer_send_at(&peer, 42, "83");
	peer_send_at(&peer, 52, "83");
}

TEST_F(request, fails_out_of_synchronisation)
{
	int monitor = monitor_open(), fd;

	face_master_2_of_3(&peer, SETTINGS(PNET(TIME_LIMIT_MS, 100)));
	fd = client(FB, "5");
	upset_the_count();
	ASSERT_EQ(3, monitor_event(monitor, FB, FIELDBUS_EVENT_SYNC_LOST, 45 * PEER_BIT));
	put(fd, REQUEST_DATA);
	for (int i = 0; i < 10; i++)
		ASSERT_STREQ(SILENCE, peer_ask_at(&peer, 52, "83"));
	ASSERT_TRUE(has_input(fd));
	EXPECT_STREQ("ENOLINK local a0", take(fd));
	EXPECT_EQ(1, fb_read(PNET_COUNTER(SYNC_LOSSES)));
	EXPECT_EQ(1, fb_read(PNET_COUNTER(FAILED_OUT_OF_SYNC)));
}

CLEAN_FIXTURE(counting);

/* 4.1.3.9 */
TEST_F(counting, master_out_of_step_still_responds_and_then_recovers)
{
	int monitor;

	face_master_2_of_3(&peer, NULL);
	stand(server(FB, ""), REQUEST_DATA, REPLY_DATA);
	monitor = monitor_open();
	upset_the_count();
	EXPECT_STREQ(framed("83 02 02 02 aa bb"),
		     peer_ask_at(&peer, 52, framed("02 83 02 03 11 22 33")));
	EXPECT_EQ(0, fb_read(PNET_VALUE(SYNCHRONISED)));

	peer_send_at(&peer, 62, "83");
	EXPECT_LE(0, monitor_event(monitor, FB, FIELDBUS_EVENT_SYNCHRONISED, 45 * PEER_BIT));
	put(client(FB, "5"), REQUEST_DATA);
	EXPECT_STREQ(framed("05 82 02 03 11 22 33"), peer_read(&peer));
}

TEST_F(counting, syncs_in_their_slots_keep_it_in_step)
{
	face_master_2_of_3(&peer, NULL);
	peer_send_at(&peer, 42, "83");
	peer_send_at(&peer, 42, "81");
	peer_send_at(&peer, 52, "83");
	peer_send_at(&peer, 92, "83");
	/* 3 is followed by 2 at 50, 80 and so on, and 380 is the first of those after 360. */
	EXPECT_STREQ("82", peer_read_any(&peer));
	EXPECT_WITHIN(382, peer.idle_before, 387);
	EXPECT_EQ(4, fb_read(PNET_COUNTER(RX_SYNCS)));
	EXPECT_EQ(0, fb_read(PNET_COUNTER(SYNC_LOSSES)));
	EXPECT_EQ(0x5, fb_read(PNET_VALUE(MASTERS_HEARD)) & 0x5);
}

TEST_F(counting, own_address_from_another_is_reported)
{
	int monitor = monitor_open();

	face_master_2_of_3(&peer, NULL);
	peer_send_at(&peer, 62, framed("05 82 02 03 11 22 33"));
	EXPECT_EQ(2, monitor_event(monitor, FB, FIELDBUS_EVENT_DUPLICATE_ADDRESS, SECOND));
}

TEST_F(counting, master_beyond_the_last_is_reported)
{
	int monitor = monitor_open();

	face_master_2_of_3(&peer, NULL);
	peer_send_at(&peer, 42, framed("05 89 02 03 11 22 33"));
	EXPECT_EQ(9, monitor_event(monitor, FB, FIELDBUS_EVENT_MASTER_OUT_OF_RANGE, SECOND));
}

CLEAN_FIXTURE(input);

FIXTURE_VARIANT(input) {
	const char *bytes;	/* as they go to the tty, or else... */
	const char *frame;	/* ...what is sent with a correct FCS */
	int counter;
	int count;
};

#define COUNTS(name, number)	.counter = FIELDBUS_A_PNET_CNT_##name, .count = (number)

FIXTURE_VARIANT_ADD(input, wrong_fcs) {
	.bytes = "ff 00 05 81 02 03 11 22 33 85 e3", COUNTS(FCS_ERRORS, 1)
};

/* FCA alone would let this pass. */
FIXTURE_VARIANT_ADD(input, octets_swapped) {
	.bytes = "ff 00 05 81 02 03 22 11 33 85 e2", COUNTS(FCS_ERRORS, 1)
};

FIXTURE_VARIANT_ADD(input, bad_character) {
	.bytes = "ff 00 05 81 02 03 11 ff 22 33 85 e2", COUNTS(CHARACTER_ERRORS, 1)
};

FIXTURE_VARIANT_ADD(input, cut_short) {
	.bytes = "ff 00 05 81 02 03 11 22 33 85", COUNTS(TRUNCATED_FRAMES, 1)
};

FIXTURE_VARIANT_ADD(input, cut_short_by_another_frame) {
	.bytes = "ff 00 05 81 02 ff 00 06 81 02 03 11 22 33 86 e7", COUNTS(TRUNCATED_FRAMES, 1)
};

FIXTURE_VARIANT_ADD(input, no_ninth_bit) { .bytes = REQUEST, COUNTS(STRAY_OCTETS, 9) };

FIXTURE_VARIANT_ADD(input, too_little_data) {
	.frame = "05 81 02 02 11 22", COUNTS(MALFORMED_FRAMES, 1)
};

FIXTURE_VARIANT_ADD(input, no_confirm_in_a_simple_route) {
	.frame = "05 80 02 03 11 22 33", COUNTS(MALFORMED_FRAMES, 1)
};

FIXTURE_VARIANT_ADD(input, no_confirm_in_an_extended_route) {
	.frame = "05 07 81 80 02 03 11 22 33", COUNTS(MALFORMED_FRAMES, 1)
};

FIXTURE_VARIANT_ADD(input, destination_after_a_source) {
	.frame = "05 07 03 81 08 89 02 03 11 22 33", COUNTS(MALFORMED_FRAMES, 1)
};

FIXTURE_VARIANT_ADD(input, one_source_in_a_complex_route) {
	.frame = "05 07 02 08 81 02 03 11 22 33", COUNTS(MALFORMED_FRAMES, 1)
};

FIXTURE_VARIANT_ADD(input, route_of_31_elements) {
	.bytes = "ff 00 05 07 1c", COUNTS(MALFORMED_FRAMES, 1)
};

TEST_F(input, is_counted_and_ignored)
{
	int fd;

	face_simple_node_5(&peer, NULL);
	fd = server(FB, "");
	if (variant->bytes)
		peer_send_raw_at(&peer, 42, variant->bytes);
	else
		peer_send_at(&peer, 42, framed("%s", variant->frame));
	EXPECT_STREQ(SILENCE, peer_read_any(&peer));
	EXPECT_FALSE(has_input(fd));
	for (int i = FIELDBUS_A_PNET_CNT_FCS_ERRORS; i <= FIELDBUS_A_PNET_CNT_STRAY_OCTETS; i++) {
		EXPECT_EQ(i == variant->counter ? variant->count : 0,
			  fb_read(READING(COUNTERS, FIELDBUS_PNET, i)))
			TH_LOG("that is counter %d", i);
	}
	EXPECT_STREQ(WAIT, peer_ask(&peer, REQUEST));
}

CLEAN_FIXTURE(garbage);

/* Escapes, addresses and short lengths are frequent, so that it gets far into the parser. */
static void send_garbage(int bursts)
{
	static const uint8_t likely[] = { 0xff, 0xff, 0, 0, 1, 2, 3, 5, 0x7e, 0x80, 0x81, 0x85 };
	uint8_t bytes[OCTETS_MAX];

	srandom(4);
	while (bursts--) {
		int len = 1 + random() % OCTETS_MAX;

		for (int i = 0; i < len; i++)
			bytes[i] = random() % 3 ? likely[random() % sizeof(likely)] : random();
		peer_send_raw_at(&peer, random() % 50, hex(bytes, len));
	}
}

TEST_F(garbage, does_not_stop_a_slave)
{
	face_simple_node_5(&peer, NULL);
	stand(server(FB, ""), REQUEST_DATA, REPLY_DATA);
	send_garbage(300);
	peer_discard(&peer);
	EXPECT_STREQ(REPLY, peer_ask_at(&peer, 100, REQUEST));
}

TEST_F(garbage, does_not_stop_a_master)
{
	int fd;

	face_sole_master(&peer, NULL);
	fd = client(FB, "5");
	for (int i = 0; i < 5; i++)
		put(fd, REQUEST_DATA);
	send_garbage(300);
	for (int i = 0; i < 5; i++)
		EXPECT_STRNE("EAGAIN", take(fd));
	/* It came faster than the line's rate, so the line counts as busy for a while yet. */
	sleep_ns(SECOND);
	peer_discard(&peer);
	put(fd, REQUEST_DATA);
	ASSERT_STREQ(REQUEST, peer_read(&peer));
	peer_answer(&peer, REPLY);
	EXPECT_STREQ(REPLY_DATA, take(fd));
}

/* Noise may leave half an escape, with nothing after it for a long time. */
TEST_F(garbage, unfinished_escape_does_not_spoil_the_next_frame)
{
	face_simple_node_5(&peer, NULL);
	stand(server(FB, ""), REQUEST_DATA, REPLY_DATA);
	peer_send_raw_at(&peer, 42, "ff");
	EXPECT_STREQ(REPLY, peer_ask_at(&peer, 100, REQUEST));
	peer_send_raw_at(&peer, 42, "ff 00");
	EXPECT_STREQ(REPLY, peer_ask_at(&peer, 100, REQUEST));
}

TEST_HARNESS_MAIN
