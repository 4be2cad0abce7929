// SPDX-License-Identifier: GPL-2.0-only
/*
 * Gateway n is node 2 of bus n, its port 1, and node 1 of the next bus, its port 3.
 * On bus 0 the client has that address, and the last gateway of a ring is node 3.
 */
#include <poll.h>
#include <stdio.h>

#include "../pnet/stage.h"
#include "kselftest_harness.h"
#include "plant.h"

/* One CPU keeps the time of every link, and is not to be what these tests try. */
#define RATE		19200
#define ON_BUS(...)	\
	SETTINGS(PNET(MASTERS, 3), SERIAL(BITRATE, RATE),	\
		 SERIAL(SENSE, FIELDBUS_SENSE_DCD), ##__VA_ARGS__)

#define CLIENT		"client"
#define DATA		"01 02 03"

FIXTURE(gateway) {};

static void add_bus(int bus)
{
	expect_done(bus_add(bus, 6, WIRED), "adding a bus");
}

FIXTURE_SETUP(gateway)
{
	add_bus(0);
	add_serial(CLIENT, 0, 1, ON_BUS());
}

FIXTURE_TEARDOWN_PARENT(gateway)
{
	clear_plant();
}

static const char *name_of(const char *role, int number)
{
	static char name[16];

	snprintf(name, sizeof(name), "%s%d", role, number);
	return name;
}

static void add_gateway(int number, int next)
{
	if (next)
		add_bus(next);
	add_serial(name_of("in", number), number, 2, ON_BUS(RELAY(number + 1), AS_PORT(1)));
	add_serial(name_of("out", number), next, next ? 1 : 3,
		   ON_BUS(RELAY(number + 1), AS_PORT(3)));
	if (!link_synchronised(name_of("in", number), SECOND) ||
	    !link_synchronised(name_of("out", number), SECOND))
		fatal("gateway %d has not joined", number);
}

static void add_server(int bus, int64_t delay)
{
	add_serial(name_of("server", bus), bus, 5, ON_BUS(SIMPLE));
	echo_at(name_of("server", bus), delay);
}

static const char *ask(const char *route)
{
	return transact(client(CLIENT, route), DATA);
}

static const char *carried(int bus, int index)
{
	struct trace trace = trace_without_syncs(bus, 0);

	return index < trace.count ? frame_text(&trace.frame[index]) : SILENCE;
}

TEST_F(gateway, request_crosses_three_segments_in_a_row)
{
	add_gateway(0, 1);
	add_gateway(1, 2);
	add_server(2, 0);
	ASSERT_STREQ(DATA, ask("2.3.2.3.5"));
	EXPECT_STREQ(framed("02 03 05 02 03 05 81 81 02 03 " DATA), carried(0, 0));
	EXPECT_STREQ(framed("81 02 52 00"), carried(0, 1));
	EXPECT_STREQ(framed("02 03 05 05 81 81 81 81 02 03 " DATA), carried(1, 0));
	EXPECT_STREQ(framed("05 81 02 03 " DATA), carried(2, 0));
	EXPECT_STREQ(framed("01 01 06 01 01 82 83 85 80 02 03 " DATA), carried(1, 2));
	EXPECT_STREQ(framed("01 01 06 82 83 82 83 85 80 02 03 " DATA), carried(0, 2));

	EXPECT_STREQ("EHOSTUNREACH remote 00", ask("2.3.2.3.9"));
	EXPECT_STREQ("ECONNREFUSED remote 38", ask("2.3.2.4.5"));
	EXPECT_EQ(1, link_read("in1", PNET_COUNTER(UNROUTABLE_FRAMES)));
	EXPECT_EQ(3, link_read("in0", PNET_COUNTER(FORWARDED_FRAMES)));
}

TEST_F(gateway, ring_of_three_segments_carries_a_route_twice_round)
{
	int fd = server(CLIENT, "");

	add_gateway(0, 1);
	add_gateway(1, 2);
	add_gateway(2, 0);
	add_server(0, 0);
	EXPECT_STREQ(DATA, ask("2.3.2.3.2.3.2.3.2.3.2.3.5"));
	EXPECT_STREQ(DATA, ask("3.1.1.1.1.1.5"));
	EXPECT_EQ(2, link_read("in2", PNET_COUNTER(FORWARDED_FRAMES)));

	put(client(CLIENT, "2.3.2.3.2.3.126.3.126"), DATA);
	EXPECT_STREQ(DATA, take(fd));
	EXPECT_EQ(0, poll_for(fd, POLLIN, 100 * MS));
	EXPECT_EQ(3, link_read("in0", PNET_COUNTER(FORWARDED_FRAMES)));
}

TEST_F(gateway, forwarding_is_off_until_both_links_are_joined)
{
	int monitor = monitor_open();

	add_bus(1);
	add_serial("in0", 0, 2, ON_BUS());
	add_serial("out0", 1, 1, ON_BUS());
	add_server(1, 0);
	EXPECT_STREQ("ECONNREFUSED remote 38", ask("2.3.5"));
	EXPECT_EQ(-EINVAL, link_set("in0", SETTINGS(PNET(RELAY, 7))));
	ASSERT_EQ(0, link_set("in0", SETTINGS(RELAY(7), AS_PORT(1))));
	ASSERT_EQ(0, link_set("out0", SETTINGS(RELAY(8), AS_PORT(3))));
	EXPECT_STREQ("ECONNREFUSED remote 38", ask("2.3.5"));
	EXPECT_STREQ(SILENCE, carried(1, 0));
	ASSERT_EQ(0, link_set("out0", SETTINGS(RELAY(7), AS_PORT(3))));
	EXPECT_STREQ(DATA, ask("2.3.5"));

	add_udp("twin", HERE_IP, 1, SETTINGS(RELAY(7), AS_PORT(3)));
	EXPECT_EQ(3, monitor_event(monitor, "twin", FIELDBUS_EVENT_DUPLICATE_RELAY_PORT, MS));
	EXPECT_STREQ("ECONNREFUSED remote 38", ask("2.3.5"));
	ASSERT_EQ(0, link_del("twin"));
	EXPECT_STREQ(DATA, ask("2.3.5"));
}

TEST_F(gateway, either_link_may_go_with_requests_under_way)
{
	int fd = client(CLIENT, "2.3.5"), mute;

	add_gateway(0, 1);
	add_serial("server1", 1, 5, ON_BUS(SIMPLE));
	mute = server("server1", "");
	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS, FIELDBUS_TIME_LIMIT_MS, 300));
	put(fd, DATA);
	ASSERT_STREQ(DATA, take(mute));
	ASSERT_EQ(0, link_set("out0", SETTINGS(LINK(UP, 0))));
	EXPECT_STREQ("EHOSTUNREACH remote 00", take(fd));
	EXPECT_STREQ("ECONNREFUSED remote 38", transact(fd, DATA));

	ASSERT_EQ(0, link_set("out0", SETTINGS(LINK(UP, 1))));
	put(fd, "04 05 06");
	ASSERT_STREQ("04 05 06", take(mute));
	ASSERT_EQ(0, link_del("in0"));
	put(mute, "aa");
	EXPECT_STREQ("ETIMEDOUT local 18", take(fd));
	EXPECT_EQ(0, link_read("out0", PNET_VALUE(PENDING_REQUESTS)));
}

/* Bus 0, IP and bus 1, with a gateway in each namespace. */
static void tunnel(void)
{
	add_bus(1);
	add_serial("in0", 0, 2, ON_BUS(RELAY(1), AS_PORT(1)));
	add_udp("out0", HERE_IP, 1, SETTINGS(RELAY(1), AS_PORT(3)));
	go_there();
	add_udp("in1", THERE_IP, 2, SETTINGS(RELAY(1), AS_PORT(1)));
	add_serial("out1", 1, 1, ON_BUS(RELAY(1), AS_PORT(3), PNET(MASTERS, 1)));
	add_server(1, 0);
	come_here();
}

TEST_F(gateway, serial_segments_are_joined_across_ip)
{
	uint8_t data[64] = {};
	int fd;

	tunnel();
	EXPECT_STREQ(DATA, ask("2.3.1.2.3.5"));
	EXPECT_STREQ("EHOSTUNREACH remote 00", ask("2.3.1.2.3.9"));
	EXPECT_STREQ("ECONNREFUSED remote 38", ask("2.3.7.2.3.5"));
	EXPECT_STREQ("ECONNREFUSED remote 38",
		     ask("2.3.1.2.3.5.1.1.1.1.1.1.1.1.1.1.1.1.1.1.1.1.1.1.1.1"));
	EXPECT_EQ(1, link_read("out0", PNET_COUNTER(UNROUTABLE_FRAMES)));

	fd = client("out0", "1.2.3.5");
	EXPECT_EQ(63, pnet_transact(fd, data, 63, data, sizeof(data)));
	EXPECT_EQ(-ECONNREFUSED, pnet_transact(fd, data, 64, data, sizeof(data)));
}

TEST_F(gateway, full_queue_refuses_the_rest_and_recovers)
{
	int fd, replied = 0, refused = 0;

	tunnel();
	fd = client("out0", "1.2.3.5");
	ASSERT_EQ(0, set_option(fd, SOL_SOCKET, SO_SNDBUF, 100000));
	for (int i = 0; i < 40; i++)
		put(fd, DATA);
	for (int i = 0; i < 40; i++) {
		const char *outcome = take(fd);

		replied += !strcmp(outcome, DATA);
		refused += !strcmp(outcome, "ETIMEDOUT remote 18");
	}
	EXPECT_EQ(32, replied);
	EXPECT_EQ(8, refused);
	EXPECT_STREQ(DATA, ask("2.3.1.2.3.5"));
	go_there();
	EXPECT_EQ(8, link_read("in1", PNET_COUNTER(OVERFLOWS)));
}

int main(int argc, char **argv)
{
	lay_ip_network();
	return test_harness_run(argc, argv);
}
