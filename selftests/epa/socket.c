// SPDX-License-Identifier: GPL-2.0-only
/* AF_FIELDBUS sockets on EPA links. */
#include <poll.h>

#include "kselftest_harness.h"
#include "segment.h"

#define PORT	5000

FIXTURE(pair) {
	int client, server;
};

FIXTURE_SETUP(pair)
{
	segment_start(2);
	self->server = epa_socket(1, PORT);
	self->client = epa_socket(0, 0);
}

FIXTURE_TEARDOWN(pair)
{
	close(self->client);
	close(self->server);
	segment_stop();
}

static int set_epa(int fd, int name, uint32_t value)
{
	return set_option(fd, SOL_FIELDBUS_EPA, name, value);
}

static int bind_to(int fd, const char *ip, int port)
{
	struct sockaddr_fieldbus local = epa_address(ip, port);

	return (int)checked(bind(fd, (void *)&local, sizeof(local)));
}

static int outcome(int fd)
{
	char nothing;

	return (int)checked(recv(fd, &nothing, 1, 0));
}

TEST_F(pair, datagram_has_the_octets_of_udp_under_0x88cb)
{
	/* From the EtherType on; the checksums were worked out apart from the module. */
	static const uint8_t expected[] = {
		0x88, 0xcb, 0x45, 0x00, 0x00, 0x1f, 0x00, 0x00, 0x40, 0x00, 0x40, 0x11,
		0x26, 0xb0, 0x0a, 0x0e, 0x00, 0x01, 0x0a, 0x0e, 0x00, 0x02, 0x0f, 0xa0,
		0x13, 0x88, 0x00, 0x0b, 0x19, 0x91, 0xc0, 0xff, 0xee, 0x00,
	};
	struct seen seen;

	ASSERT_EQ(0, bind_to(self->client, "10.14.0.1", 4000));
	ASSERT_EQ(3, epa_send(self->client, 1, PORT, "\xc0\xff\xee", 3));
	ASSERT_TRUE(capture_find(0, ANNUNCIATION, &seen));
	EXPECT_EQ(88, seen.len);
	EXPECT_EQ(0, memcmp(seen.octets, "\xff\xff\xff\xff\xff\xff", ETH_ALEN));
	EXPECT_EQ(5, seen.priority);
	ASSERT_TRUE(capture_find(0, DATA, &seen));
	EXPECT_EQ(ETH_ZLEN, seen.len);
	EXPECT_EQ(0, memcmp(seen.octets + 12, expected, sizeof(expected)));
}

TEST_F(pair, answer_goes_to_the_address_that_came_with_the_datagram)
{
	static uint8_t sent[FIELDBUS_EPA_DATA_MAX] = { 1, 2, 3 }, got[sizeof(sent) + 1];
	struct sockaddr_fieldbus from, own;
	socklen_t len = sizeof(from);

	ASSERT_EQ(0, run("ip neigh flush dev epa0 nud all"));
	ASSERT_EQ(sizeof(sent), epa_send(self->client, 1, PORT, sent, sizeof(sent)));
	ASSERT_EQ(1, epa_send(self->client, 1, PORT, "2", 1));
	ASSERT_EQ(sizeof(sent), recvfrom(self->server, got, sizeof(got), 0, (void *)&from, &len));
	EXPECT_EQ(0, memcmp(sent, got, sizeof(sent)));
	EXPECT_EQ(1, recv(self->server, got, sizeof(got), 0));
	ASSERT_EQ(0, getsockname(self->client, (void *)&own, &len));
	EXPECT_EQ(own.sfb_addr.epa.port, from.sfb_addr.epa.port);
	EXPECT_EQ(net_ip("10.14.0.1"), from.sfb_addr.epa.ip);

	EXPECT_EQ(-EDESTADDRREQ, checked(send(self->server, "ok", 2, 0)));
	ASSERT_EQ(2, sendto(self->server, "ok", 2, 0, (void *)&from, sizeof(from)));
	EXPECT_EQ(2, recv(self->client, got, sizeof(got), 0));
}

TEST_F(pair, bad_calls_are_refused)
{
	static const uint8_t data[FIELDBUS_EPA_DATA_MAX + 1];
	int fd = self->client, other = epa_socket(0, PORT);

	EXPECT_EQ(-EADDRINUSE, bind_to(fd, "0.0.0.0", PORT));
	EXPECT_EQ(-EADDRNOTAVAIL, bind_to(fd, "10.14.0.2", PORT + 1));
	EXPECT_EQ(-EINVAL, epa_send(fd, 1, 0, data, 1));
	EXPECT_EQ(-EMSGSIZE, epa_send(fd, 1, PORT, data, sizeof(data)));
	EXPECT_EQ(-EINVAL, epa_send(fd, ALL_NODES, 35004, "\x20\x01", 2));
	EXPECT_EQ(-ERANGE, set_option(fd, SOL_FIELDBUS, FIELDBUS_PRIORITY, 6));
	EXPECT_EQ(-ERANGE, set_epa(fd, FIELDBUS_EPA_LIFETIME_MS, 60001));

	EXPECT_EQ(0, set_option(other, SOL_FIELDBUS, FIELDBUS_CONFIRM, FIELDBUS_CONFIRM_REMOTE));
	EXPECT_EQ(-EINVAL, epa_send(other, 1, PORT, data, 1));
	EXPECT_EQ(0, set_epa(fd, FIELDBUS_EPA_OFFSET_US, 400));
	EXPECT_EQ(-EINVAL, epa_send(fd, 1, PORT, data, 1));
	EXPECT_EQ(0, set_epa(fd, FIELDBUS_EPA_LIFETIME_MS, 100));
	EXPECT_EQ(-ERANGE, epa_send(fd, 1, PORT, data, 1));
	EXPECT_EQ(0, set_epa(fd, FIELDBUS_EPA_OFFSET_US, 900));
	EXPECT_EQ(-ENOSPC, epa_send(fd, 1, PORT, data, 1000));
	EXPECT_EQ(0, link_read(EPA0, EPA_VALUE(PERIODIC_VALUES)));
	close(other);
}

TEST_F(pair, latest_value_is_sent_at_its_offset_until_its_lifetime_ends)
{
	char values[8] = "";
	struct seen seen;
	size_t count = 0;

	ASSERT_EQ(0, set_epa(self->client, FIELDBUS_EPA_OFFSET_US, 800));
	ASSERT_EQ(0, set_epa(self->client, FIELDBUS_EPA_LIFETIME_MS, 30));
	await_offset(5 * MS);
	ASSERT_EQ(1, epa_send(self->client, 1, PORT, "a", 1));
	await_offset(5 * MS);
	ASSERT_EQ(1, epa_send(self->client, 1, PORT, "b", 1));
	ASSERT_EQ(1, epa_send(self->client, 1, PORT, "c", 1));
	sleep_ns(6 * MACROCYCLE);
	while (count < sizeof(values) - 1 &&
	       recv(self->server, values + count, 1, MSG_DONTWAIT) > 0)
		count++;
	EXPECT_STREQ("accc", values);
	while (count--) {
		ASSERT_TRUE(capture_find(0, DATA, &seen));
		EXPECT_GE(seen.time % MACROCYCLE, 800 * US);
		EXPECT_LE(seen.time % MACROCYCLE, 850 * US);
	}
	EXPECT_EQ(1, link_read(EPA0, EPA_COUNTER(EXPIRED_VALUES)));
}

TEST_F(pair, value_ends_with_its_socket_or_when_withdrawn)
{
	int first = epa_publisher(0, PORT, 600, 60000), second = epa_publisher(0, PORT, 700, 60000);
	struct seen seen;

	EXPECT_EQ(2, link_read(EPA0, EPA_VALUE(PERIODIC_VALUES)));
	EXPECT_TRUE(capture_find(0, DATA, &seen));
	close(first);
	EXPECT_EQ(0, set_epa(second, FIELDBUS_EPA_LIFETIME_MS, 0));
	capture_start();
	EXPECT_FALSE(capture_find(0, DATA, &seen));
	close(second);
}

TEST_F(pair, each_confirmed_datagram_has_one_outcome)
{
	int fd = self->client;

	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS, FIELDBUS_CONFIRM, FIELDBUS_CONFIRM_LOCAL));
	ASSERT_EQ(1, epa_send(fd, 1, PORT, "x", 1));
	EXPECT_EQ(0, outcome(fd));
	ASSERT_EQ(1, epa_send(fd, 50, PORT, "x", 1));
	EXPECT_EQ(-EHOSTUNREACH, outcome(fd));

	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS, FIELDBUS_TIME_LIMIT_MS, 2));
	await_offset(5 * MS);
	ASSERT_EQ(1, epa_send(fd, 1, PORT, "x", 1));
	EXPECT_EQ(-ETIMEDOUT, outcome(fd));

	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS, FIELDBUS_TIME_LIMIT_MS, 0));
	ASSERT_EQ(1, epa_send(fd, 51, PORT, "x", 1));
	net_set_up(EPA0, false);
	EXPECT_EQ(-ENETDOWN, outcome(fd));
	EXPECT_EQ(0, poll_for(fd, POLLIN, 2 * MACROCYCLE));

	/* Last, since the news of a lost carrier comes late, and ends ARP's attempts. */
	net_set_up(EPA0, true);
	net_set_up(ETH0, false);
	ASSERT_EQ(1, epa_send(fd, ALL_NODES, PORT, "x", 1));
	EXPECT_EQ(-ENOLINK, outcome(fd));
}

TEST_F(pair, full_send_buffer_blocks_and_close_waits)
{
	int fd = epa_socket(0, 0);
	char got;

	ASSERT_EQ(0, set_option(fd, SOL_SOCKET, SO_SNDBUF, 1));
	for (char i = 0; i < 20; i++) {
		ASSERT_EQ(1, epa_send(fd, 1, PORT, &i, 1));
		EXPECT_LT(link_read(EPA0, EPA_VALUE(QUEUED_FRAMES)), 10);
	}
	close(fd);
	for (char i = 0; i < 20; i++) {
		ASSERT_EQ(1, recv(self->server, &got, 1, 0));
		EXPECT_EQ(i, got);
	}
}

TEST_F(pair, what_no_dlsap_takes_reaches_plain_udp)
{
	int udp = udp_socket(1, PORT + 1, 0);
	char got[8];

	on_node(0);
	ASSERT_EQ(5, epa_send(self->client, 1, PORT + 1, "plain", 5));
	EXPECT_EQ(5, recv(udp, got, sizeof(got), 0));
	close(udp);
}

TEST_F(pair, damaged_frames_are_counted_and_stop_nothing)
{
	uint8_t frame[ETH_FRAME_LEN];
	size_t len = build_broadcast(frame, "10.14.0.9", PORT, "good", 4);
	char got[8];

	for (size_t cut = ETH_HLEN; cut < len; cut++)
		inject(1, frame, cut);
	frame[ETH_HLEN + 8] ^= 1;
	inject(1, frame, len);
	frame[ETH_HLEN + 8] ^= 1;
	inject(1, frame, len);
	inject(1, frame, build_broadcast(frame, "10.14.0.9", 35004, "\x20\x00", 2));

	EXPECT_EQ(4, recv(self->server, got, sizeof(got), 0));
	EXPECT_EQ(-EAGAIN, checked(recv(self->server, got, sizeof(got), MSG_DONTWAIT)));
	EXPECT_EQ(len - ETH_HLEN + 2, node_read(1, EPA_COUNTER(MALFORMED_FRAMES)));
}

TEST_HARNESS_MAIN
