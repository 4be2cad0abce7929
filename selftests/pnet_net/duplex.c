// SPDX-License-Identifier: GPL-2.0-only
/* Full duplex on serial ports, 4.1.3.3. */
#include <poll.h>
#include <unistd.h>

#include "../pnet/stage.h"
#include "kselftest_harness.h"
#include "plant.h"

#define ESCAPED		SERIAL(CODING, FIELDBUS_CODING_ESCAPED)
#define BURST		20

CLEAN_FIXTURE(duplex);

static uint64_t damage(const char *link)
{
	return link_read(link, PNET_COUNTER(FCS_ERRORS)) +
	       link_read(link, PNET_COUNTER(TRUNCATED_FRAMES)) +
	       link_read(link, PNET_COUNTER(MALFORMED_FRAMES)) +
	       link_read(link, PNET_COUNTER(STRAY_OCTETS));
}

static void face_node_100(struct peer *peer)
{
	peer_open_pty(peer);
	expect_done(link_add(FB, peer->tty,
			     SETTINGS(PNET(ADDRESS, 100), FULL_DUPLEX, ESCAPED, LINK(UP, 1),
				      SERIAL(BITRATE, PEER_BITRATE), PNET(TIME_LIMIT_MS, 300))),
		    FB);
}

TEST_F(duplex, request_goes_once_and_its_response_is_not_acknowledged)
{
	struct peer peer;
	int fd;

	face_node_100(&peer);
	fd = client(FB, "5");
	put(fd, "01 02 03");
	EXPECT_STREQ(framed("05 00 e4 81 02 03 01 02 03"), peer_read_any(&peer));
	peer_send_at(&peer, 100, framed("64 01 03 85 80 80 02 01 aa"));
	EXPECT_STREQ("aa", take(fd));

	put(fd, "04 05 06");
	EXPECT_STREQ(framed("05 00 e4 82 02 03 04 05 06"), peer_read_any(&peer));
	EXPECT_STREQ(SILENCE, peer_read_any(&peer));
	EXPECT_STREQ("EHOSTUNREACH local 00", take(fd));
}

TEST_F(duplex, every_reply_is_a_response)
{
	struct peer peer;
	int fd;

	face_node_100(&peer);
	peer_send_at(&peer, 20, framed("64 85 02 03 01 02 03"));
	EXPECT_STREQ(framed("05 00 02 e4 80 38 00"), peer_read_any(&peer));

	fd = server(FB, "");
	stand(fd, "01 02 03", "bb");
	peer_send_at(&peer, 20, framed("64 00 85 87 02 03 01 02 03"));
	EXPECT_STREQ(framed("05 07 03 e4 80 80 02 01 bb"), peer_read_any(&peer));

	peer_send_at(&peer, 20, framed("64 09 85 88 02 03 04 05 06"));
	EXPECT_STREQ("04 05 06", take(fd));
	put(fd, "cc");
	EXPECT_STREQ(framed("05 08 03 e4 89 80 02 01 cc"), peer_read_any(&peer));
}

/* One direction of a cable between two ptys. It carries a byte at a time. */
static void connect_line(const struct peer *from, const struct peer *to)
{
	char byte;

	if (start_process())
		return;
	while (poll_for(from->fd, POLLIN, SOCKET_PATIENCE) && read(from->fd, &byte, 1) == 1 &&
	       write(to->fd, &byte, 1) == 1)
		sleep_ns(100 * US);
	_exit(0);
}

TEST_F(duplex, both_ends_of_a_cable_send_at_once)
{
	struct peer ends[2];
	int fds[2];

	for (int i = 0; i < 2; i++) {
		peer_open_pty(&ends[i]);
		ASSERT_EQ(0, link_add(i ? "b" : "a", ends[i].tty,
				      SETTINGS(PNET(ADDRESS, i + 1), FULL_DUPLEX, ESCAPED,
					       LINK(UP, 1))));
	}
	connect_line(&ends[0], &ends[1]);
	connect_line(&ends[1], &ends[0]);
	echo_at("a", 0);
	echo_at("b", 0);
	fds[0] = client("a", "2");
	fds[1] = client("b", "1");
	for (int i = 0; i < 2 * BURST; i++)
		put(fds[i % 2], hex((uint8_t[]){ 0xff, 0, i }, 3));
	for (int i = 0; i < 2 * BURST; i++)
		ASSERT_STREQ(hex((uint8_t[]){ 0xff, 0, i }, 3), take(fds[i % 2]));
	EXPECT_EQ(0, damage("a") + damage("b"));
}

/* A bus has one line, so each hears its own frames, while its parity is switched for them. */
TEST_F(duplex, input_is_framed_while_a_ninth_bit_is_sent)
{
	int fd;

	ASSERT_EQ(0, bus_add(0, 3, SETTINGS(VPORT(ECHO, 1))));
	add_serial("a", 0, 1, SETTINGS(FULL_DUPLEX));
	add_serial("b", 0, 2, SETTINGS(FULL_DUPLEX));
	echo_at("b", 0);
	fd = client("a", "2");
	for (int i = 0; i < BURST; i++)
		ASSERT_STREQ("01 02 03", transact(fd, "01 02 03"));
	EXPECT_EQ(0, damage("a") + damage("b"));
	EXPECT_EQ(BURST * (11 + 13), link_read("a", SERIAL_COUNTER(RX_OCTETS)));
	EXPECT_EQ(2 * BURST, trace_read(0, 0).count);
}

TEST_F(duplex, running_link_changes_its_duplex)
{
	const struct setting *half = SETTINGS(PNET(DUPLEX, FIELDBUS_PNET_DUPLEX_HALF));
	int fd;

	ASSERT_EQ(0, bus_add(0, 4, NULL));
	add_serial("a", 0, 1, SETTINGS(FULL_DUPLEX, PNET(MASTERS, 4)));
	add_serial("b", 0, 3, SETTINGS(FULL_DUPLEX, PNET(MASTERS, 4)));
	echo_at("b", 0);
	fd = client("a", "3");
	EXPECT_EQ(-EOPNOTSUPP, link_set("a", SETTINGS(SIMPLE)));
	ASSERT_EQ(0, link_set("a", half) ?: link_set("b", half));
	EXPECT_STREQ("01 02 03", transact(fd, "01 02 03"));
	EXPECT_NE(0, link_read("a", PNET_COUNTER(TX_SYNCS)));
	ASSERT_EQ(0, link_set("a", SETTINGS(FULL_DUPLEX)) ?: link_set("b", SETTINGS(FULL_DUPLEX)));
	sleep_ns(10 * MS);
	EXPECT_STREQ("04 05 06", transact(fd, "04 05 06"));
}

TEST_HARNESS_MAIN
