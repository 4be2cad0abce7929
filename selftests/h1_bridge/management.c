// SPDX-License-Identifier: GPL-2.0-only
/* A bridge's settings and static entries, and which links belong to it. */
#include "kselftest_harness.h"

#include "genl.h"
#include "plant.h"

#define PORT	port_name(1, 0)

FIXTURE(bridge) {
};

FIXTURE_SETUP(bridge)
{
	plant_start(2);
	port_add(1, 0, NULL);
}

FIXTURE_TEARDOWN(bridge)
{
	rig_stop();
}

TEST_F(bridge, settings_must_fit_together)
{
	EXPECT_EQ(-EINVAL, h1_link_set(PORT, SETTINGS(H1(CLASS, FIELDBUS_H1_CLASS_LINK_MASTER))));
	EXPECT_STREQ("relay needs the class bridge", refusal.text);
	EXPECT_EQ(-EINVAL, h1_link_set(PORT, SETTINGS(H1(NEEDS_TOKEN, 0))));
	EXPECT_EQ(-EINVAL, h1_link_set(PORT, SETTINGS(H1(LISTEN_ONLY, 1))));
	EXPECT_EQ(-ERANGE, h1_link_set(PORT, SETTINGS(H1(RELAY, 65536))));
	EXPECT_STREQ("relay must be from 0 to 65535", refusal.text);
	EXPECT_EQ(-EINVAL, h1_link_set(PORT, SETTINGS(H1(HELLO_TIME_MS, 400001))));
	EXPECT_EQ(0, h1_link_set(PORT, SETTINGS(H1(HELLO_TIME_MS, 400000))));
	EXPECT_EQ(0, h1_link_set(PORT, SETTINGS(H1(CLASS, FIELDBUS_H1_CLASS_BASIC), H1(RELAY, 0))));
	EXPECT_EQ(-EOPNOTSUPP, routes_set(PORT, NULL));
}

TEST_F(bridge, static_entries_are_set_all_or_none)
{
	struct route many[FIELDBUS_H1_FDB_STATIC_MAX + 2] = {};

	ASSERT_EQ(0, routes_set(PORT, ROUTES(ROUTE(LINK, 0x1005), ROUTE(ADDRESS, 0x00010040))));
	EXPECT_EQ(-EINVAL, routes_set(PORT, ROUTES(ROUTE(LINK, 0x1006), ROUTE(LINK, 5))));
	EXPECT_EQ(-EINVAL, routes_set(PORT, ROUTES(ROUTE(LINK, 0))));
	EXPECT_EQ(-ERANGE, routes_set(PORT, ROUTES({ 4, 0x1006 })));
	for (int i = 0; i <= FIELDBUS_H1_FDB_STATIC_MAX; i++)
		many[i] = ROUTE(LINK, 0x2000 + i);
	EXPECT_EQ(-EINVAL, routes_set(PORT, many));
	EXPECT_STREQ("a port has at most 32 static entries", refusal.text);

	ASSERT_EQ(0, link_set(PORT, SETTINGS(LINK(UP, 0))));
	EXPECT_EQ(0, route_origin(PORT, ROUTE(LINK, 0x1005)));
	EXPECT_EQ(0, route_origin(PORT, ROUTE(ADDRESS, 0x00010040)));
	EXPECT_EQ(-ENOENT, route_origin(PORT, ROUTE(LINK, 0x1006)));
	ASSERT_EQ(0, routes_set(PORT, many + 1));
	EXPECT_EQ(0, route_origin(PORT, ROUTE(LINK, 0x2020)));
	ASSERT_EQ(0, routes_set(PORT, NULL));
	EXPECT_EQ(-ENOENT, route_origin(PORT, ROUTE(LINK, 0x2020)));
}

/* A port that is alone on its link still knows what its bridge is called. */
TEST_F(bridge, a_relay_is_the_links_of_one_namespace_that_are_up)
{
	int netns = netns_new();

	device_add(0);
	ASSERT_TRUE(port_reaches(1, 0, FIELDBUS_H1_PORT_LISTENING));
	ASSERT_EQ(0, link_del(device_name(0)));
	port_add(1, 1, NULL);
	EXPECT_EQ(0x10001001, link_read(port_name(1, 1), H1_VALUE(BRIDGE_ADDRESS)));
	ASSERT_EQ(0, h1_link_set(port_name(1, 1), SETTINGS(H1(RELAY, 2))));
	EXPECT_EQ(0, link_read(port_name(1, 1), H1_VALUE(BRIDGE_ADDRESS)));
	ASSERT_EQ(0, h1_link_set(port_name(1, 1), SETTINGS(H1(RELAY, 1))));
	EXPECT_EQ(0x10001001, link_read(port_name(1, 1), H1_VALUE(BRIDGE_ADDRESS)));

	ASSERT_EQ(0, link_move(port_name(1, 1), netns));
	netns_enter(netns);
	ASSERT_EQ(0, link_set(port_name(1, 1), SETTINGS(LINK(UP, 1))));
	EXPECT_EQ(0, link_read(port_name(1, 1), H1_VALUE(BRIDGE_ADDRESS)));
	EXPECT_EQ(0, link_del(port_name(1, 1)));
}

TEST_F(bridge, a_ninth_port_is_refused)
{
	const char *full = "the bridge with this relay number already has 8 ports up";
	const struct setting *up = SETTINGS(LINK(UP, 1));

	plant_start(FIELDBUS_H1_BRIDGE_PORTS_MAX + 1);
	for (int segment = 0; segment < FIELDBUS_H1_BRIDGE_PORTS_MAX; segment++)
		port_add(1, segment, NULL);
	EXPECT_EQ(0, h1_link_set(PORT, SETTINGS(H1(PATH_COST, 5))));

	EXPECT_EQ(-ENOBUFS, h1_link_add("ninth", bus_tty(8, 0),
					SETTINGS(H1(ADDRESS, 0x10), H1(RELAY, 1), LINK(UP, 1),
						 H1(CLASS, FIELDBUS_H1_CLASS_BRIDGE))));
	EXPECT_STREQ(full, refusal.text);
	EXPECT_EQ(-ENODEV, link_del("ninth"));

	port_add(2, 8, NULL);
	EXPECT_EQ(-ENOBUFS, h1_link_set(port_name(2, 8), SETTINGS(H1(RELAY, 1))));
	EXPECT_STREQ(full, refusal.text);
	EXPECT_EQ(2, link_read(port_name(2, 8), H1_VALUE(RELAY)));

	ASSERT_EQ(0, link_set(PORT, SETTINGS(LINK(UP, 0))));
	ASSERT_EQ(0, h1_link_set(port_name(2, 8), SETTINGS(H1(RELAY, 1))));
	EXPECT_EQ(-ENOBUFS, link_set(PORT, up));
	EXPECT_NE(0, run("ip link set %s up", PORT));
	ASSERT_EQ(0, link_del(port_name(2, 8)));
	EXPECT_EQ(0, run("ip link set %s up", PORT));
}

TEST_HARNESS_MAIN
