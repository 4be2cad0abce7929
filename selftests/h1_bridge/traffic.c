// SPDX-License-Identifier: GPL-2.0-only
/* Programs that talk across bridges. */
#include "kselftest_harness.h"

#include <poll.h>

#include "plant.h"

#define SERVER		0x1310
#define GROUP		0x00010040
#define CONFIRMED	CONTROLS(COMMON(CONFIRM, FIELDBUS_CONFIRM_REMOTE))
#define UNCONFIRMED	CONTROLS(COMMON(CONFIRM, FIELDBUS_CONFIRM_NONE))

/* For the bridges to tell each other of their links. */
#define LEARNING	(250 * MS)

#define forwards(relay, segment)	port_reaches(relay, segment, FIELDBUS_H1_PORT_FORWARDING)
#define counter(relay, segment, name)	link_read(port_name(relay, segment), H1_COUNTER(name))

FIXTURE(plant) {
};

FIXTURE_SETUP(plant)
{
	plant_start(3);
}

FIXTURE_TEARDOWN(plant)
{
	rig_stop();
}

static int datagram_at(int segment, uint32_t addr)
{
	int fd = h1_socket(SOCK_DGRAM);

	if (h1_bind(fd, device_name(segment), addr))
		fatal("cannot bind %#x", addr);
	return fd;
}

static int send_from_0(int fd, uint32_t addr, const char *text, const struct control *controls)
{
	struct sockaddr_fieldbus to = h1_address(device_name(0), addr);

	return send_with(fd, &to, text, controls);
}

/* The name of its errno, or "" for success. */
static const char *outcome(int fd, uint32_t addr, const char *text)
{
	return send_from_0(fd, addr, text, CONFIRMED) ? "not sent" : hear(fd);
}

static void row_add(void)
{
	port_add(1, 0, NULL);
	port_add(1, 1, NULL);
	port_add(2, 2, NULL);
	port_add(2, 1, NULL);
	device_add(0);
}

TEST_F(plant, three_segments_in_a_row)
{
	int client, server, publisher, subscriber;
	struct message request;

	row_add();
	device_add(2);
	ASSERT_TRUE(forwards(1, 0) && forwards(1, 1) && forwards(2, 1) && forwards(2, 2));
	client = datagram_at(0, 0x1308);
	server = datagram_at(2, SERVER);
	sleep_ns(LEARNING);
	EXPECT_EQ(1, route_origin(port_name(1, 1), ROUTE(LINK, 0x1002)));
	EXPECT_EQ(0x10001001, link_read(port_name(2, 2), H1_VALUE(ROOT_ADDRESS)));

	EXPECT_STREQ("", outcome(client, FAR(2, SERVER), "open"));
	ASSERT_EQ(4, receive(server, &request, 0));
	EXPECT_EQ(FAR(0, 0x1308), request.from.sfb_addr.h1.addr);
	ASSERT_EQ(0, answer(server, &request, "done"));
	EXPECT_STREQ("done", hear(client));
	EXPECT_STREQ("ENETUNREACH", outcome(client, FAR(2, 0x1210), "no node"));
	EXPECT_STREQ("EHOSTUNREACH", outcome(client, FAR(7, SERVER), "no link"));
	EXPECT_EQ(1, counter(1, 0, UNROUTABLE_FRAMES));

	publisher = conn_publisher(device_name(2), 0x1320, NULL);
	subscriber = conn_subscriber(device_name(0), FAR(2, 0x1320), NULL);
	publish_now(publisher, "21.5");
	EXPECT_STREQ("21.5", hear(subscriber));
	EXPECT_EQ(1, route_origin(port_name(1, 0), ROUTE(SUBSCRIBERS, FAR(2, 0x1320))));

	/* With the first link's number, the last looks like the far end of a loop. */
	ASSERT_EQ(0, h1_link_set(port_name(2, 2), SETTINGS(H1(THIS_LINK, 0x1000))));
	ASSERT_TRUE(port_reaches(2, 2, FIELDBUS_H1_PORT_LISTENING) && forwards(2, 2));
	sleep_ns(LEARNING);
	EXPECT_LT(0, counter(1, 1, LOOPED_FRAMES));
	server = h1_socket(SOCK_DGRAM);
	ASSERT_EQ(0, h1_bind(server, port_name(2, 1), 0x1110));
	EXPECT_STREQ("", outcome(client, FAR(1, 0x1110), "still"));
}

TEST_F(plant, a_ring_makes_no_loop_and_survives_the_loss_of_a_bridge)
{
	int monitor = monitor_open(), client, server, member;

	row_add();
	port_add(3, 2, NULL);
	port_add(3, 0, NULL);
	device_add(1);
	ASSERT_TRUE(port_reaches(2, 2, FIELDBUS_H1_PORT_BLOCKING));
	ASSERT_TRUE(forwards(1, 0) && forwards(1, 1) && forwards(2, 1) && forwards(3, 0) &&
		    forwards(3, 2));
	EXPECT_EQ(FIELDBUS_H1_PORT_LISTENING,
		  monitor_event(monitor, port_name(1, 0), FIELDBUS_EVENT_PORT_STATE, 0));
	ASSERT_TRUE(h1_link_online(device_name(0), SECOND) &&
		    h1_link_online(device_name(1), SECOND));
	client = datagram_at(0, 0x1308);
	server = datagram_at(1, SERVER);
	member = datagram_at(1, GROUP);
	ASSERT_EQ(0, send_from_0(client, GROUP, "once", NULL));
	EXPECT_STREQ("once", hear(member));
	EXPECT_EQ(0, poll_for(member, POLLIN, LEARNING));

	ASSERT_EQ(0, link_del(port_name(1, 0)));
	ASSERT_EQ(0, link_del(port_name(1, 1)));
	ASSERT_TRUE(forwards(2, 2));
	sleep_ns(LEARNING);
	EXPECT_STREQ("", outcome(client, FAR(1, SERVER), "round"));
	EXPECT_STREQ("round", hear(server));
	EXPECT_EQ(0, counter(2, 1, LOOPED_FRAMES) + counter(2, 2, LOOPED_FRAMES) +
		     counter(3, 0, LOOPED_FRAMES) + counter(3, 2, LOOPED_FRAMES));
}

/* Its long gaps make the second link several times slower than the first. */
TEST_F(plant, a_full_queue_is_counted_and_stalls_nothing)
{
	const int burst = 56;
	int client, server, came = 0;

	port_add(1, 0, NULL);
	port_add(1, 1, SETTINGS(H1(SLOT_TIME, 8), H1(MAX_RESPONSE_DELAY, 11), H1(MIN_GAP, 80)));
	device_add(0);
	device_add(1);
	ASSERT_TRUE(forwards(1, 0) && forwards(1, 1));
	client = datagram_at(0, 0x1308);
	server = datagram_at(1, SERVER);
	for (int i = 0; i < burst; i++)
		ASSERT_EQ(0, send_from_0(client, FAR(1, SERVER), "x", UNCONFIRMED));
	while (poll_for(server, POLLIN, 500 * MS))
		came += !strcmp("x", hear(server));
	EXPECT_LE(32, came);
	EXPECT_GT(burst, came);
	EXPECT_EQ(burst - came, counter(1, 0, FORWARD_OVERFLOWS));
	EXPECT_STREQ("", outcome(client, FAR(1, SERVER), "after"));

	/* A port goes while frames wait at it. */
	for (int i = 0; i < 10; i++)
		ASSERT_EQ(0, send_from_0(client, FAR(1, SERVER), "x", UNCONFIRMED));
	sleep_ns(100 * MS);
	ASSERT_EQ(0, h1_link_set(port_name(1, 1), SETTINGS(H1(RELAY, 0))));
	EXPECT_LT(0, counter(1, 1, FORWARD_DISCARDS));
	EXPECT_STREQ("EHOSTUNREACH", outcome(client, FAR(1, SERVER), "gone"));
}

TEST_HARNESS_MAIN
