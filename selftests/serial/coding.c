// SPDX-License-Identifier: GPL-2.0-only
/* How the ninth bit is carried, and at what rate. */
#include <poll.h>

#include "kselftest_harness.h"
#include "../pnet/stage.h"

#define CHARS_MAX	256

/* A PC's UART divides this, which gives 57,600 as the nearest to 76,800. */
#define PC_BAUD_BASE	115200

static struct peer peer;

/* What a port has sent since @from, with 100 added to an octet whose ninth bit is 1. */
static const char *sent_by(int port, uint64_t from, int bits, int bitrate)
{
	static char text[4 * CHARS_MAX];
	struct fieldbus_vbus_char chars[CHARS_MAX];
	int count = bus_trace(BUS, from, chars, CHARS_MAX);
	char *end = text;

	*end = '\0';
	for (const struct fieldbus_vbus_char *c = chars; c < chars + count; c++) {
		if (c->port != port)
			continue;
		if (c->bits != bits || llabs(c->bit_ns - SECOND / bitrate) > 1)
			fatal("a character has %d bits of %u ns", c->bits, c->bit_ns);
		end += sprintf(end, end == text ? "%02x" : " %02x",
			       c->value | (c->flags & FIELDBUS_VBUS_CHAR_NINTH ? 0x100 : 0));
	}
	return text;
}

CLEAN_FIXTURE(line);

FIXTURE_VARIANT(line) {
	enum fieldbus_coding coding;
	int bitrate;
	bool sticky_parity;
};

FIXTURE_VARIANT_ADD(line, mark_space_300) { FIELDBUS_CODING_MARK_SPACE, 300, true };
FIXTURE_VARIANT_ADD(line, mark_space_9600) { FIELDBUS_CODING_MARK_SPACE, 9600, true };
FIXTURE_VARIANT_ADD(line, mark_space_76800) { FIELDBUS_CODING_MARK_SPACE, 76800, true };
FIXTURE_VARIANT_ADD(line, mark_space_115200) { FIELDBUS_CODING_MARK_SPACE, 115200, true };
FIXTURE_VARIANT_ADD(line, odd_even_300) { FIELDBUS_CODING_ODD_EVEN, 300, false };
FIXTURE_VARIANT_ADD(line, odd_even_76800) { FIELDBUS_CODING_ODD_EVEN, 76800, false };
FIXTURE_VARIANT_ADD(line, escaped_300) { FIELDBUS_CODING_ESCAPED, 300, false };
FIXTURE_VARIANT_ADD(line, escaped_12345) { FIELDBUS_CODING_ESCAPED, 12345, false };
FIXTURE_VARIANT_ADD(line, escaped_76800) { FIELDBUS_CODING_ESCAPED, 76800, false };

static void add_variant_pair(const FIXTURE_VARIANT(line) * const variant)
{
	add_pair(SETTINGS(VPORT(STICKY_PARITY, variant->sticky_parity)),
		 SETTINGS(SERIAL(CODING, variant->coding), SERIAL(BITRATE, variant->bitrate),
			  PNET(TIME_LIMIT_MS, 9000)));
}

/* Both parities occur among these octets. Their FCA is 7a, and their FCB 77. */
TEST_F(line, puts_these_characters_on_the_wire)
{
	const struct setting *links = SETTINGS(SERIAL(CODING, variant->coding),
					       SERIAL(BITRATE, variant->bitrate));
	bool escaped = variant->coding == FIELDBUS_CODING_ESCAPED;

	/* A program might be late, and a Wait would come first. */
	start_bus(3, SETTINGS(VPORT(STICKY_PARITY, variant->sticky_parity)));
	add_simple(2, links);
	stand(server(node(2), ""), "ff 00 07", "ff 00 07");
	add_master(1, 1, links);
	await_master(1);
	ASSERT_STREQ("ff 00 07", transact(client(node(1), "2"), "ff 00 07"));
	EXPECT_STREQ(escaped ? "ff 00 81 02 02 03 ff ff 00 07 7a 77" :
			       "181 02 02 03 ff 00 07 7a 77",
		     sent_by(2, 0, escaped ? 10 : 11, variant->bitrate));
	EXPECT_EQ(variant->bitrate, link_read(node(1), SERIAL_VALUE(ACTUAL_BITRATE)));
}

TEST_F(line, carries_every_octet)
{
	int fd;

	add_variant_pair(variant);
	fd = client(node(1), "2");
	for (int first = 0; first < 256; first += 32) {
		uint8_t octets[32];
		const char *data;

		for (size_t i = 0; i < sizeof(octets); i++)
			octets[i] = first + i;
		data = hex(octets, sizeof(octets));
		EXPECT_STREQ(data, transact(fd, data));
	}
	EXPECT_EQ(0, link_read(node(1), PNET_COUNTER(TX_RETRIES)));
	EXPECT_EQ(0, bus_collisions(BUS));
}

CLEAN_FIXTURE(coding);

TEST_F(coding, odd_even_and_mark_space_share_a_wire)
{
	add_pair(NULL, NULL);
	ASSERT_EQ(0, bus_set(BUS, 2, SETTINGS(VPORT(STICKY_PARITY, 0))));
	ASSERT_EQ(0, link_set(node(2), SETTINGS(SERIAL(CODING, FIELDBUS_CODING_ODD_EVEN))));
	EXPECT_TRUE(pair_works(20));
	EXPECT_EQ(0, link_read(node(1), PNET_COUNTER(TX_RETRIES)));
}

TEST_F(coding, escaped_has_the_form_of_parmrk)
{
	uint8_t bytes[OCTETS_MAX];
	int len;

	face_simple_node_5(&peer, NULL);
	stand(server(FB, ""), "ff 00 ff", "ff ff");
	peer_send_raw_at(&peer, 42, "ff 00 05 81 02 03 ff ff 00 ff ff 85 2e");
	ASSERT_EQ(POLLIN, poll_for(peer.fd, POLLIN, 30 * PEER_BIT));
	sleep_ns(100 * PEER_BIT);
	len = read(peer.fd, bytes, sizeof(bytes));
	EXPECT_STREQ("ff 00 81 05 02 02 ff ff ff ff 84 e8", hex(bytes, len));
	EXPECT_EQ(0, fb_read(SERIAL_COUNTER(CODING_ERRORS)));
}

TEST_F(coding, escape_may_be_split_between_reads)
{
	uint8_t bytes[OCTETS_MAX];
	int len = unhex("ff 00 05 81 02 03 ff ff 00 ff ff 85 2e", bytes), fd;

	face_simple_node_5(&peer, NULL);
	fd = server(FB, "");
	for (int i = 0; i < len; i++)
		peer_send_raw_at(&peer, 10, hex(&bytes[i], 1));
	EXPECT_STREQ("ff 00 ff", take(fd));
}

TEST_F(coding, unknown_escape_is_counted)
{
	face_simple_node_5(&peer, NULL);
	peer_send_raw_at(&peer, 42, "ff 00 05 81 ff 01");
	EXPECT_STREQ(SILENCE, peer_read_any(&peer));
	EXPECT_EQ(1, fb_read(SERIAL_COUNTER(CODING_ERRORS)));
}

TEST_F(coding, with_a_ninth_bit_is_refused_on_a_pty)
{
	face_simple_node_5(&peer, NULL);
	EXPECT_EQ(-EOPNOTSUPP, link_set(FB, SETTINGS(SERIAL(CODING, FIELDBUS_CODING_MARK_SPACE))));
	EXPECT_EQ(-EOPNOTSUPP, link_set(FB, SETTINGS(SERIAL(CODING, FIELDBUS_CODING_ODD_EVEN))));
	EXPECT_EQ(FIELDBUS_CODING_ESCAPED, fb_read(SERIAL_VALUE(CODING)));
	server(FB, "");
	EXPECT_STREQ(WAIT, peer_ask(&peer, REQUEST));
}

/* Copies between two ptys, as a serial server or an emulator does: at once, whatever the rate. */
static void start_relay(const struct peer *a, const struct peer *b)
{
	struct pollfd ends[] = { { a->fd, POLLIN }, { b->fd, POLLIN } };
	uint8_t bytes[OCTETS_MAX];

	if (start_process())
		return;
	while (poll(ends, ARRAY_SIZE(ends), -1) > 0) {
		int from = !ends[0].revents;
		int len = read(ends[from].fd, bytes, sizeof(bytes));

		if (len <= 0 || write(ends[!from].fd, bytes, len) != len)
			break;
	}
	_exit(0);
}

/* Returns a client on a master, whose other link is node 5. */
static int join_two_ptys(void)
{
	struct peer other;

	face_simple_node_5(&peer, NULL);
	peer_open_pty(&other);
	if (link_add("master", other.tty,
		     SETTINGS(PNET(ADDRESS, 1), PNET(MASTERS, 1), SERIAL(BITRATE, PEER_BITRATE),
			      SERIAL(CODING, FIELDBUS_CODING_ESCAPED), LINK(UP, 1))))
		fatal("cannot add the master");
	start_relay(&peer, &other);
	return client("master", "5");
}

TEST_F(coding, escaped_across_ptys_brings_a_late_reply)
{
	int fd = join_two_ptys();

	ASSERT_LT(0, pnet_echo_server(FB, "", 200 * MS));
	EXPECT_STREQ(REQUEST_DATA, transact(fd, REQUEST_DATA));
}

TEST_F(coding, escaped_across_ptys_takes_no_request_for_a_retry)
{
	int fd = join_two_ptys(), listener = server(FB, "");

	for (uint8_t i = 0; i < 5; i++) {
		put(fd, REQUEST_DATA);
		ASSERT_STREQ(REQUEST_DATA, take(listener));
		put(listener, hex(&i, 1));
		ASSERT_STREQ(hex(&i, 1), take(fd));
	}
}

CLEAN_FIXTURE(rate);

TEST_F(rate, that_the_port_cannot_make_is_refused)
{
	start_bus(2, SETTINGS(VPORT(BAUD_BASE, PC_BAUD_BASE)));
	EXPECT_EQ(-ERANGE, link_add(FB, bus_tty(BUS, 1), SETTINGS(PNET(ADDRESS, 1))));
	EXPECT_FALSE(link_exists(FB));
	EXPECT_EQ(0, bus_sequence(BUS));
}

TEST_F(rate, may_be_two_percent_off)
{
	start_bus(2, SETTINGS(VPORT(BAUD_BASE, PC_BAUD_BASE)));
	add_master(1, 1, SETTINGS(SERIAL(BITRATE, 57000)));
	EXPECT_EQ(57600, link_read(node(1), SERIAL_VALUE(ACTUAL_BITRATE)));
	EXPECT_EQ(0, link_set(node(1), SETTINGS(SERIAL(BITRATE, 58700))));
	EXPECT_EQ(-ERANGE, link_set(node(1), SETTINGS(SERIAL(BITRATE, 58900))));
	EXPECT_EQ(-ERANGE, link_set(node(1), SETTINGS(SERIAL(BITRATE, 56300))));
	EXPECT_EQ(58700, link_read(node(1), SERIAL_VALUE(BITRATE)));
}

TEST_F(rate, refusal_leaves_the_link_working)
{
	add_pair(SETTINGS(VPORT(BAUD_BASE, PC_BAUD_BASE)), SETTINGS(SERIAL(BITRATE, 38400)));
	EXPECT_EQ(-ERANGE, link_set(node(1), SETTINGS(SERIAL(BITRATE, 76800))));
	EXPECT_TRUE(pair_works(3));
}

TEST_F(rate, changes_while_the_link_is_up)
{
	uint64_t from;

	add_pair(NULL, NULL);
	ASSERT_EQ(0, link_set(node(1), SETTINGS(SERIAL(BITRATE, 19200))));
	EXPECT_STREQ("EHOSTUNREACH local 00", transact(client(node(1), "2"), REQUEST_DATA));
	ASSERT_EQ(0, link_set(node(2), SETTINGS(SERIAL(BITRATE, 19200))));
	from = bus_sequence(BUS);
	EXPECT_TRUE(pair_works(3));
	EXPECT_STRNE("", sent_by(2, from, 11, 19200));
	EXPECT_EQ(0, judge(trace_read(BUS, from), 1).faults);
}

TEST_F(rate, clocks_may_differ_by_two_percent)
{
	add_pair(NULL, NULL);
	ASSERT_EQ(0, bus_set(BUS, 1, SETTINGS(VPORT(CLOCK_ERROR_PPM, -10000))));
	ASSERT_EQ(0, bus_set(BUS, 2, SETTINGS(VPORT(CLOCK_ERROR_PPM, 10000))));
	EXPECT_TRUE(pair_works(20));
	EXPECT_EQ(0, link_read(node(1), PNET_COUNTER(TX_RETRIES)));
}

TEST_HARNESS_MAIN
