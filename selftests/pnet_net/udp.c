// SPDX-License-Identifier: GPL-2.0-only
/* P-NET on UDP: against a plain socket, whose octets are worked out from 4.2.3, and itself. */
#include <poll.h>
#include <unistd.h>

#include "../pnet/stage.h"
#include "kselftest_harness.h"
#include "plant.h"

#define PORT		34378
#define SECOND_PORT	34379
#define IP_RANGE	FIELDBUS_PNET_NET_IP_RANGE
#define UDP_RANGE	FIELDBUS_PNET_NET_UDP_RANGE

/* Node 2 of net 1 asks node 1, and gets its echo. */
#define ASKED		"01 01 02 81 82 02 03 0a 0b 0c"
#define ECHOED		"01 02 03 81 81 80 02 03 0a 0b 0c"

#define QUIET		(20 * MS)

FIXTURE(udp) {};

FIXTURE_SETUP(udp)
{
	add_udp(FB, HERE_IP, 1, SETTINGS(PNET(TIME_LIMIT_MS, 200)));
}

FIXTURE_TEARDOWN_PARENT(udp)
{
	clear_plant();
}

static int socket_there(const char *ip, int port, const char *to, int to_port)
{
	int fd;

	go_there();
	fd = net_udp(ip, port);
	come_here();
	if (to)
		udp_connect(fd, to, to_port);
	return fd;
}

static int peer_at(const char *ip, int port)
{
	return socket_there(ip, port, HERE_IP, PORT);
}

static void echo_there(const char *link, const char *ip, int address)
{
	go_there();
	add_udp(link, ip, address, NULL);
	echo_at(link, 0);
	come_here();
}

TEST_F(udp, request_has_the_ip_route_and_no_fcs)
{
	int peer = peer_at(THERE_IP, PORT), fd = client(FB, "1.2.7");

	put(fd, "01 02 03");
	EXPECT_STREQ("01 02 07 07 81 81 80 81 81 81 02 03 01 02 03", take(peer));
	for (int i = 0; i < 2; i++)
		put(peer, "01 01 08 00 01 01 01 81 82 87 80 02 01 aa");
	EXPECT_STREQ("aa", take(fd));
	EXPECT_EQ(1, link_read(FB, PNET_COUNTER(UNEXPECTED_REPLIES)));

	EXPECT_STREQ("EHOSTUNREACH local 00", transact(client(FB, "2"), "04 05 06"));
	EXPECT_STREQ("01 02 06 81 81 80 81 81 82 02 03 04 05 06", take(peer));
	EXPECT_FALSE(has_input(peer));
}

TEST_F(udp, response_goes_to_the_port_that_asked)
{
	int peer = peer_at(THERE_IP, 5000), fd;

	EXPECT_STREQ("01 02 03 81 81 80 38 00", transact(peer, ASKED));
	fd = server(FB, "");
	put(peer, ASKED);
	EXPECT_STREQ("0a 0b 0c", take(fd));
	put(fd, "0a 0b 0c");
	EXPECT_STREQ(ECHOED, take(peer));
	stand(fd, "0a 0b 0c", "dd");
	EXPECT_STREQ("01 02 03 81 81 80 02 01 dd", transact(peer, ASKED));
}

TEST_F(udp, data_of_1280_octets_goes_both_ways)
{
	uint8_t data[1281], got[1400];
	int peer = peer_at(THERE_IP, PORT), fd = client(FB, "1.2"), serving = server(FB, "");

	for (size_t i = 0; i < sizeof(data); i++)
		data[i] = i * 7;
	EXPECT_EQ(-EMSGSIZE, checked(send(fd, data, 1281, 0)));
	ASSERT_EQ(1280, send(fd, data, 1280, 0));
	ASSERT_EQ(12 + 1280, recv(peer, got, sizeof(got), 0));
	EXPECT_STREQ("01 02 06 81 81 80 81 81 81 02 05 00", hex(got, 12));
	EXPECT_EQ(0, memcmp(got + 12, data, 1280));

	memcpy(got + unhex("01 01 07 00 01 01 01 81 82 80 02 05 00", got), data + 1, 1280);
	ASSERT_EQ(13 + 1280, send(peer, got, 13 + 1280, 0));
	ASSERT_EQ(1280, recv(fd, got, sizeof(got), 0));
	EXPECT_EQ(0, memcmp(got, data + 1, 1280));

	put(peer, ASKED);
	take(serving);
	EXPECT_EQ(-EMSGSIZE, checked(send(serving, data, 1281, 0)));
	ASSERT_EQ(1280, send(serving, data, 1280, 0));
	ASSERT_EQ(9 + 1280, recv(peer, got, sizeof(got), 0));
	EXPECT_EQ(0, memcmp(got + 9, data, 1280));
}

TEST_F(udp, second_port_is_closed_until_it_is_set)
{
	int peer = socket_there(THERE_IP, PORT, HERE_IP, SECOND_PORT);

	echo_at(FB, 0);
	EXPECT_STREQ("ECONNREFUSED", transact(peer, ASKED));
	EXPECT_EQ(-EINVAL, link_set(FB, SETTINGS(PNET(SECOND_PORT, PORT))));
	ASSERT_EQ(0, link_set(FB, SETTINGS(PNET(SECOND_PORT, SECOND_PORT))));
	EXPECT_STREQ(ECHOED, transact(peer, ASKED));
}

TEST_F(udp, link_listens_only_on_its_own_address)
{
	int fd = net_udp(HERE_IP, 5000);

	echo_there("far2", THERE_IP, 2);
	udp_connect(fd, THERE_IP_3, PORT);
	EXPECT_STREQ("ECONNREFUSED", transact(fd, "01 02 02 81 81 02 03 0a 0b 0c"));
	udp_connect(fd, THERE_IP, PORT);
	EXPECT_STREQ("01 01 03 81 82 80 02 03 0a 0b 0c",
		     transact(fd, "01 02 02 81 81 02 03 0a 0b 0c"));
}

TEST_F(udp, only_the_nodes_of_the_table_are_heard)
{
	int stranger = peer_at(BEYOND_IP, PORT), fd = client(FB, "7.5");

	echo_at(FB, 0);
	put(peer_at(THERE_IP_3, PORT), ASKED);
	put(stranger, "01 01 02 81 85 02 03 0a 0b 0c");
	EXPECT_EQ(0, poll_for(stranger, POLLIN, QUIET));
	EXPECT_EQ(2, link_read(FB, PNET_COUNTER(UNKNOWN_SENDERS)));
	EXPECT_EQ(0, link_read(FB, PNET_COUNTER(RX_REQUESTS)));
	EXPECT_STREQ("ECONNREFUSED local 38", transact(fd, "01 02 03"));
}

TEST_F(udp, router_is_the_next_hop_where_the_host_has_no_route)
{
	int fd = client(FB, "7.5");

	go_there();
	add_udp("beyond", BEYOND_IP, 5, NULL);
	echo_at("beyond", 0);
	ASSERT_EQ(0, nets_set("beyond", NETS({ 2, IP_RANGE, "10.9.0.0" })));
	come_here();
	ASSERT_EQ(0, nets_set(FB, NETS({ 7, IP_RANGE, "10.8.0.0" })));
	EXPECT_STREQ("ECONNREFUSED local 38", transact(fd, "01 02 03"));
	ASSERT_EQ(0, nets_set(FB, NETS({ 7, IP_RANGE, "10.8.0.0", PORT, 2 })));
	EXPECT_STREQ("01 02 03", transact(fd, "01 02 03"));
}

TEST_F(udp, change_of_the_hosts_routes_takes_effect_at_once)
{
	int fd = client(FB, "2");

	echo_there("far2", THERE_IP, 2);
	EXPECT_STREQ("01 02 03", transact(fd, "01 02 03"));
	ASSERT_EQ(0, run("ip route add unreachable " THERE_IP));
	EXPECT_STREQ("ECONNREFUSED local 38", transact(fd, "01 02 03"));
	ASSERT_EQ(0, run("ip route del unreachable " THERE_IP));
	EXPECT_STREQ("01 02 03", transact(fd, "01 02 03"));
}

TEST_F(udp, udp_range_has_a_port_for_each_node)
{
	int peer = peer_at(THERE_IP_3, 40009), fd = client(FB, "4.9");

	ASSERT_EQ(0, nets_set(FB, NETS({ 4, UDP_RANGE, THERE_IP_3, 40000 })));
	put(fd, "01 02 03");
	EXPECT_STREQ("04 09 06 81 81 80 81 81 81 02 03 01 02 03", take(peer));
	put(peer_at(THERE_IP_3, 40008), "01 01 07 00 01 01 01 84 89 80 02 01 ee");
	put(peer, "01 01 07 00 01 01 01 84 89 80 02 01 aa");
	EXPECT_STREQ("aa", take(fd));
}

TEST_F(udp, table_changes_whole_or_not_at_all)
{
	struct net all[FIELDBUS_PNET_NET_MAX + 1] = {};
	const struct net good = { 2, IP_RANGE, "10.7.0.0" };

	EXPECT_EQ(-EINVAL, nets_set(FB, NETS(good, { 3, IP_RANGE, "224.0.0.0" })));
	EXPECT_EQ(-EINVAL, nets_set(FB, NETS(good, { 3, IP_RANGE, "0.0.0.0" })));
	EXPECT_EQ(-ERANGE, nets_set(FB, NETS(good, { 126, IP_RANGE, "10.6.0.0" })));
	EXPECT_EQ(-ERANGE, nets_set(FB, NETS(good, { 3, UDP_RANGE, "10.6.0.1", 65410 })));
	EXPECT_EQ(-ERANGE, nets_set(FB, NETS(good, { 3, IP_RANGE, "10.6.0.0", PORT, 126 })));
	EXPECT_EQ(-ENOENT, nets_set(FB, NETS(good, { 3 })));
	EXPECT_EQ(1, nets_count(FB));

	for (int i = 0; i < FIELDBUS_PNET_NET_MAX; i++)
		all[i] = (struct net){ i + 1, IP_RANGE, "10.7.0.0" };
	EXPECT_EQ(0, nets_set(FB, all));
	EXPECT_EQ(0, nets_set(FB, NETS({ 9 })));
	EXPECT_EQ(124, nets_count(FB));
}

TEST_F(udp, settings_that_ip_cannot_have_are_refused)
{
	EXPECT_EQ(-EOPNOTSUPP, link_set(FB, SETTINGS(PNET(DUPLEX, FIELDBUS_PNET_DUPLEX_HALF))));
	EXPECT_EQ(-EOPNOTSUPP, link_set(FB, SETTINGS(PNET(FCS, FIELDBUS_PNET_FCS_NORMAL))));
	EXPECT_EQ(-EOPNOTSUPP, link_set(FB, SETTINGS(SIMPLE)));
	EXPECT_EQ(-EADDRINUSE, try_udp("again", HERE_IP, 1, NULL));
	EXPECT_EQ(-EADDRNOTAVAIL, try_udp("absent", "10.9.0.77", 77, NULL));
}

TEST_F(udp, broadcast_reaches_the_subnet_but_not_its_sender)
{
	int own = server(FB, ""), others[2];

	go_there();
	add_udp("far2", THERE_IP, 2, NULL);
	add_udp("far3", THERE_IP_3, 3, NULL);
	others[0] = server("far2", "");
	others[1] = server("far3", "");
	come_here();
	put(client(FB, "1.126"), "01 02 03");
	EXPECT_STREQ("01 02 03", take(others[0]));
	EXPECT_STREQ("01 02 03", take(others[1]));
	EXPECT_EQ(0, poll_for(own, POLLIN, QUIET));
	EXPECT_FALSE(has_input(others[0]));
}

TEST_F(udp, bad_datagrams_are_counted_and_stop_nothing)
{
	int peer = peer_at(THERE_IP, PORT);
	static const uint8_t huge[4000];

	echo_at(FB, 0);
	put(peer, "");
	put(peer, "01 01 02 81");
	put(peer, "01 82 02 03 0a 0b 0c");
	put(peer, ASKED " 0d");
	put(peer, "01 09 02 81 82 02 03 0a 0b 0c");
	send(peer, huge, sizeof(huge), 0);
	EXPECT_STREQ(ECHOED, transact(peer, ASKED));
	EXPECT_EQ(2, link_read(FB, PNET_COUNTER(TRUNCATED_FRAMES)));
	EXPECT_EQ(2, link_read(FB, PNET_COUNTER(MALFORMED_FRAMES)));
	EXPECT_EQ(1, link_read(FB, PNET_COUNTER(MISADDRESSED)));
	EXPECT_EQ(1, link_read(FB, PNET_COUNTER(RX_REQUESTS)));
}

TEST_F(udp, link_that_goes_down_ends_its_requests)
{
	int fd = client(FB, "1.3");

	put(fd, "01 02 03");
	ASSERT_EQ(0, link_set(FB, SETTINGS(LINK(UP, 0))));
	EXPECT_STREQ("ENETDOWN none 00", take(fd));
	ASSERT_EQ(0, link_set(FB, SETTINGS(LINK(UP, 1))));
	echo_there("far3", THERE_IP_3, 3);
	EXPECT_STREQ("04 05 06", transact(fd, "04 05 06"));
}

struct fate {
	int replied, lost, overtaken, wrong;
};

/* A request's id is its number on its socket, and its data is that number too. */
static void take_outcome(int fd, struct fate *fate, uint32_t *last)
{
	struct cmsghdr control[8];
	uint32_t data;
	struct iovec iov = { &data, sizeof(data) };
	struct msghdr msg = {
		.msg_iov = &iov, .msg_iovlen = 1,
		.msg_control = control, .msg_controllen = sizeof(control),
	};

	if (recvmsg(fd, &msg, 0) < 0) {
		fate->lost += errno == EHOSTUNREACH;
		return;
	}
	fate->replied++;
	fate->wrong += control->cmsg_type != FIELDBUS_REQUEST_ID ||
		       memcmp(CMSG_DATA(control), &data, sizeof(data));
	fate->overtaken += data < *last;
	*last = data;
}

TEST_F(udp, netem_loses_and_reorders_but_mixes_nothing_up)
{
	const struct netem netem = {
		.loss = 15, .duplicate = 10, .delay = 3 * MS, .jitter = 2 * MS,
	};
	const uint32_t count = 400, window = 20;
	int fd = pnet_client(FB, "1.2");
	struct fate fate = {};
	uint32_t last = 0;

	echo_there("far2", THERE_IP, 2);
	net_netem("near", &netem);
	for (uint32_t id = 1; id <= count + window; id++) {
		if (id > window)
			take_outcome(fd, &fate, &last);
		if (id <= count)
			send(fd, &id, sizeof(id), 0);
	}
	net_netem("near", NULL);
	TH_LOG("%d replied, %d lost, %d overtaken", fate.replied, fate.lost, fate.overtaken);
	EXPECT_EQ(count, fate.replied + fate.lost);
	EXPECT_EQ(0, fate.wrong);
	EXPECT_TRUE(fate.replied > 200 && fate.lost && fate.overtaken);
	EXPECT_NE(0, link_read(FB, PNET_COUNTER(UNEXPECTED_REPLIES)));
}

int main(int argc, char **argv)
{
	lay_ip_network();
	return test_harness_run(argc, argv);
}
