// SPDX-License-Identifier: GPL-2.0-only
/* Going online (10.1), and the reasons for not doing so. */
#include "test_las.h"

static struct node *lone_device(u8 address)
{
	struct node *device = node_add(address, BASIC);

	node_up(device);
	return device;
}

static void expect_obstacle(struct node *node, enum fieldbus_h1_obstacle obstacle)
{
	expect_equal(node_status(node).obstacle, obstacle);
	expect_equal(EVENT_VALUE(node, CANNOT_JOIN), obstacle);
}

/* B.3.2.1: version 1; 256 us to hear, 100 to decide and 60 to start make two octets. */
TEST(join_answers_its_probe)
{
	struct node *device = lone_device(0x11);
	const struct record *response;

	station_say("26 12 01 00 0008 0A 10");
	expect_silence(RECOVERY);
	station_say("32 11 0100");
	expect_silence(RECOVERY);
	expect_equal(node_status(device).state, STATE(AWAITING_PROBE));

	station_say("26 11 01 00 0008 0A 10");
	response = expect_next("27 01 02 0000 0002 00 ..", GAP);
	clock_run(MS(1));
	expect_equal(node_status(device).state, STATE(AWAITING_ACTIVATION));
	station_say(text("D2 1100 0400 09 01 04 00 0000 0000 7530 %02x", response->octets[8]));
	station_say("32 11 0100");
	expect_next("34", GAP);
	expect_equal(node_status(device).state, STATE(ONLINE));
	expect_equal(node_status(device).obstacle, OBSTACLE(NONE));
	expect_equal(EVENT_VALUE(device, ONLINE), 0x11);
}

/* 160 us are five bit periods. */
TEST(join_tells_its_class_and_needs)
{
	struct node *master = node_add(0x14, MASTER);

	master->config.needs_token = 0;
	node_up(master);
	check(record_is(probe(0x14), "27 01 02 8005 0002 00 .."), "wrong response");
}

TEST(join_learns_the_settings)
{
	struct node *device = node_add(0x11, BASIC);
	const struct h1_config *config = &device->dle.config;
	const struct record *response;

	device->config.max_response_delay = 3;
	device->config.token_recovery_delay = 6;
	node_up(device);
	station_say("26 11 01 00 000C 05 0C");
	response = expect_next("27 01 02 0000 0002 00 ..", OCTETS(12));
	station_say(text("D2 1100 0400 09 32 06 03 0123 1001 03E8 %02x", response->octets[8]));
	clock_run(MS(1));
	check(config->slot_time == 12 && config->max_response_delay == 5 && config->min_gap == 12 &&
	      config->token_recovery_delay == 8, "the probe's values are not taken");
	check(config->retries == 3 && config->network_repeats == 2 &&
	      config->physical_overhead == 6 && config->time_class == 3 &&
	      config->mac_prefix == 0x123 && config->this_link == 0x1001 &&
	      config->frame_lifetime_ms == 1000, "the activation's values are not taken");

	device->config = *config;
	device->config.token_hold_time = 700;
	check(!h1_online_conflicts(&device->dle, &device->config), "a value of its own is refused");
	device->config.retries = 0;
	check(h1_online_conflicts(&device->dle, &device->config), "it may disagree with its link");
}

TEST(join_refuses_values_out_of_range)
{
	static const char * const probes[] = {
		"0000 0A 00", "1000 0A 10", "0008 00 00", "0008 0C 10", "0008 0A 49", "0FFF 0A 79",
	};
	struct node *device = lone_device(0x11);
	const struct h1_config *config = &device->dle.config;

	for (unsigned int i = 0; i < ARRAY_SIZE(probes); i++) {
		station_say(text("26 11 01 00 %s", probes[i]));
		expect_silence(RECOVERY);
	}
	expect_equal(COUNTER(device, MALFORMED_FRAMES), ARRAY_SIZE(probes));
	station_say(text("D2 1100 0400 09 88 40 00 4000 0FFF 0000 %02x", probe(0x11)->octets[8]));
	clock_run(MS(1));
	check(h1_is_online(&device->dle) && config->slot_time == 8 && !config->retries &&
	      config->network_repeats == 1 && config->physical_overhead == 4 &&
	      !config->mac_prefix && !config->this_link && config->frame_lifetime_ms == 30000,
	      "a value out of range is taken");
	expect_equal(COUNTER(device, MALFORMED_SPDUS), 1);
}

/* 10.1.2.1 c) 4) i) and iii) */
TEST(join_needs_its_own_activation)
{
	struct node *device = lone_device(0x11);
	u8 random = probe(0x11)->octets[8];

	station_say(text("D2 1100 0400 09 01 04 00 0000 0000 7530 %02x", random ^ 1));
	station_say(text("D2 1100 0400 09 01 04 00 0000 0000 7530 %02x", random));
	random = probe(0x11)->octets[8];
	station_say("32 10 0100");
	station_say(text("D2 1100 0400 09 01 04 00 0000 0000 7530 %02x", random));
	random = probe(0x11)->octets[8];
	station_say(text("D2 1100 1000 09 01 04 00 0000 0000 7530 %02x", random));
	station_say("26 F8 01 00 0008 0A 10");
	clock_run(MS(1));
	expect_equal(EVENTS(device, ONLINE), 0);
	expect_obstacle(device, OBSTACLE(NOT_ACTIVATED));

	activate(0x11);
	expect_equal(node_status(device).state, STATE(ONLINE));
	expect_equal(node_status(device).obstacle, OBSTACLE(NONE));
}

/* 10.1.3 */
TEST(join_again_while_online)
{
	struct node *device = lone_device(0x11);

	activate(0x11);
	activate(0x11);
	expect_equal(EVENTS(device, ONLINE), 1);
	expect_equal(EVENTS(device, OFFLINE), 0);

	station_say("26 11 01 00 0001 01 00");
	expect_silence(RECOVERY);
	expect_equal(EVENTS(device, OFFLINE), 1);
	expect_obstacle(device, OBSTACLE(RESPONSE_DELAY));
}

/* The LAS did not hear the answer, and has something else for the node. */
TEST(join_again_outlasts_another_spdu)
{
	struct node *device = lone_device(0x11);

	activate(0x11);
	probe(0x11);
	station_say("D2 1100 0400 FD 0001 03");
	activate(0x11);
	expect_equal(EVENTS(device, OFFLINE), 0);

	station_say(text("D2 1100 0400 09 01 04 00 0000 0000 7530 %02x",
			 probe(0x11)->octets[8] ^ 1));
	clock_run(MS(1));
	expect_equal(EVENTS(device, OFFLINE), 1);
}

TEST(join_anew_under_another_address)
{
	struct node *device = lone_device(0x11);

	activate(0x11);
	device->config.address = 0x12;
	node_configure(device);
	expect_equal(EVENT_VALUE(device, OFFLINE), 0x11);
	station_say("32 11 0100");
	expect_silence(RECOVERY);
	station_say("32 12 0100");
	expect_silence(RECOVERY);
	activate(0x12);
	expect_equal(EVENT_VALUE(device, ONLINE), 0x12);
}

/* 7.14.4.4: a PR after V(IRRD) would cost the LAS its role. */
TEST(join_sends_no_late_answer)
{
	struct node *device = lone_device(0x11);

	station_say("26 11 01 00 0008 0A 10");
	node_stall(device, SLOTS(10));
	expect_silence(2 * RECOVERY);
	expect_equal(COUNTER(device, MISSED_REPLIES), 1);
	expect_equal(node_status(device).state, STATE(AWAITING_PROBE));
}

TEST(join_obstacles_of_the_port)
{
	struct node *device = node_add(0x11, BASIC);

	device->timing = timing_dac874x;
	device->timing.head_octets = 4;
	node_up(device);
	expect_equal(node_status(device).needed_response_delay, 6);
	station_say("26 11 01 00 0001 05 00");
	expect_silence(RECOVERY);
	expect_obstacle(device, OBSTACLE(RESPONSE_DELAY));
	station_say("26 11 01 00 0007 0A 10");
	expect_silence(RECOVERY);
	expect_obstacle(device, OBSTACLE(SLOT_TIME));
	station_say("26 11 02 00 0008 0A 10");
	station_say("26 12 01 00 0008 0A 10");

	activate(0x11);
	expect_obstacle(device, OBSTACLE(OVERHEAD));
	station_say("26 11 01 00 0008 0A 10");
	expect_silence(MS(10000));
	station_say(text("D2 1100 0400 09 01 05 00 0000 0000 7530 %02x", probe(0x11)->octets[8]));
	run_until(h1_is_online(&device->dle), MS(1));
}

TEST(join_needs_the_version)
{
	struct node *device = lone_device(0x11);

	station_say("26 11 02 00 0008 0A 10");
	expect_silence(RECOVERY);
	expect_obstacle(device, OBSTACLE(VERSION));

	/* 10.1.3 iii) */
	activate(0x11);
	station_say("26 12 02 00 0008 0A 10");
	expect_silence(RECOVERY);
	expect_equal(EVENTS(device, OFFLINE), 0);
	station_say("26 11 02 00 0008 0A 10");
	expect_silence(RECOVERY);
	expect_equal(EVENTS(device, OFFLINE), 1);
	expect_obstacle(device, OBSTACLE(VERSION));
}

TEST(join_master_with_unfit_settings_does_not_claim)
{
	struct node *master = node_add(0x10, MASTER);

	master->timing = timing_dac874x;
	master->config.slot_time = 4;
	node_up(master);
	expect_silence(MS(3000));
	expect_obstacle(master, OBSTACLE(SLOT_TIME));
	master->config.slot_time = 8;
	master->config.claim_delay_bits = 32;
	node_configure(master);
	expect_silence(MS(3000));
	master->config.claim_delay_bits = 33;
	node_configure(master);
	run_until(h1_is_las(&master->dle), MS(100));
}

TEST(join_no_las)
{
	struct node *device = lone_device(0x11), *las = node_add(0x10, MASTER);

	expect_equal(node_status(device).obstacle, OBSTACLE(NO_LAS));
	expect_silence(MS(1000));
	expect_equal(EVENTS(device, CANNOT_JOIN), 0);
	expect_silence(MS(5000));
	expect_obstacle(device, OBSTACLE(NO_LAS));
	expect_equal(EVENTS(device, CANNOT_JOIN), 1);

	segment_start();
	expect_equal(node_status(device).obstacle, OBSTACLE(NONE));
	check(lists(device, "10 11") && node_status(device).las_address == 0x10, "it knows less");
	node_down(las);
	clock_run(MS(1100));
	expect_equal(EVENTS(device, CANNOT_JOIN), 2);
	check(lists(device, "") && !node_status(device).las_address, "a dead link has live nodes");
}

TEST(join_unpolled)
{
	struct node *las = node_add(0x10, MASTER), *late = node_add(0x17, BASIC);
	struct node *left_out = node_add(0x18, BASIC);

	for_each_node(node)
		node_up(node);
	clock_run(MS(1500));
	expect_obstacle(left_out, OBSTACLE(UNPOLLED));
	check(h1_is_online(&late->dle) && !EVENTS(late, CANNOT_JOIN), "one that waits is alarmed");

	las->config.first_unpolled = 0x19;
	node_configure(las);
	run_until(segment_is_settled(), MS(1500));
	expect_equal(node_status(left_out).obstacle, OBSTACLE(NONE));
}

TEST(join_unpolled_after_dropping_out)
{
	struct node *las = node_add(0x10, MASTER), *device = node_add(0x17, BASIC);

	segment_start();
	las->config.first_unpolled = 0x14;
	node_configure(las);
	clock_run(MS(2000));
	expect_equal(EVENTS(device, CANNOT_JOIN), 0);

	device->side = 1;
	clock_run(MS(2000));
	device->side = 0;
	clock_run(MS(1500));
	expect_obstacle(device, OBSTACLE(UNPOLLED));
	expect_equal(EVENTS(device, OFFLINE), 0);
}

/* A LAS that passes the token has the node on its list, whatever the node thinks. */
TEST(join_unpolled_ends_with_a_token)
{
	struct node *device = lone_device(0x11);

	activate(0x11);
	station_say("D2 0101 0400 F1 0002 1101");
	station_say("26 12 01 00 0008 0A 10");
	station_say("26 12 01 00 0008 0A 10");
	clock_run(MS(1));
	expect_obstacle(device, OBSTACLE(UNPOLLED));
	station_say("32 11 0100");
	expect_next("34", GAP);
	expect_equal(node_status(device).obstacle, OBSTACLE(NONE));
}

/* With every polled address taken, only the shared ones are probed. */
TEST(join_unpolled_on_a_full_link)
{
	struct node *left_out;

	node_defaults.first_unpolled = 0x14;
	node_defaults.unpolled_count = 0xe4;
	for (u8 address = 0x10; address < 0x14; address++)
		node_add(address, address == 0x10 ? MASTER : BASIC);
	segment_start();
	left_out = lone_device(0x20);
	clock_run(MS(400));
	expect_obstacle(left_out, OBSTACLE(UNPOLLED));
}

/* Its old entry in the live list is not another node, and the probes that skip it no obstacle. */
TEST(join_after_a_quick_restart)
{
	struct node *device = node_add(0x11, BASIC);

	node_add(0x10, MASTER);
	segment_start();
	for (int i = 0; i < 40; i++) {
		node_power_off(device);
		node_up(device);
		run_until(h1_is_online(&device->dle), MS(1500));
		clock_run(random_between(0, MS(800)));
	}
	check(device->dle.node == 0x11 && !EVENTS(device, CANNOT_JOIN), "it has given way");
}

static bool has_default_address(const struct node *node)
{
	return node->dle.node >= 0xf8 && node->dle.node <= 0xfb;
}

TEST(join_address_in_use)
{
	struct node *owner = node_add(0x11, BASIC), *twin;

	node_add(0x10, MASTER);
	segment_start();
	twin = lone_device(0x11);
	run_until(segment_is_settled(), MS(2000));
	check(owner->dle.node == 0x11 && has_default_address(twin), "the wrong one has moved");
	expect_equal(node_status(twin).active_address, twin->dle.node);
	expect_equal(EVENT_VALUE(twin, DUPLICATE_ADDRESS), 0x11);
	expect_obstacle(twin, OBSTACLE(ADDRESS_IN_USE));
	check(!monitor.collisions && !EVENTS(owner, OFFLINE), "the owner is disturbed");

	node_down(owner);
	h1_restart(node_enter(twin), clock_now);
	run_until(h1_is_online(&twin->dle), MS(2000));
	expect_equal(twin->dle.node, 0x11);
	expect_equal(node_status(twin).obstacle, OBSTACLE(NONE));
}

TEST(join_twins_that_start_together)
{
	struct node *first = node_add(0x11, BASIC), *second = node_add(0x11, BASIC);

	node_add(0x10, MASTER);
	segment_start();
	check(monitor.collisions, "their answers never met");
	check(has_default_address(first) != has_default_address(second), "not just one has moved");
}

/* Their claims coincide, which only a port that echoes can tell. */
TEST(join_twin_masters_that_start_together)
{
	struct node *first = node_add(0x10, MASTER), *second = node_add(0x10, MASTER);

	for (int i = 0; i < 40; i++) {
		first->echoes = i & 1;
		second->echoes = i & 2;
		segment_start();
		check(has_default_address(first) != has_default_address(second), "both or none");
		node_power_off(first);
		node_power_off(second);
		clock_run(MS(10));
	}
}

TEST(join_twin_masters_whose_links_are_joined)
{
	struct node *first = node_add(0x10, MASTER), *second = node_add(0x10, MASTER);

	second->side = 1;
	node_up(first);
	clock_run(MS(7));
	node_up(second);
	clock_run(MS(500));
	second->side = 0;
	run_until(has_default_address(first) || has_default_address(second), MS(1000));
	segment_start();
	expect_equal(EVENTS(first, DUPLICATE_ADDRESS) + EVENTS(second, DUPLICATE_ADDRESS), 1);
}

/* 10.1.2.1 a) and c) 2) ii) */
TEST(join_visitors)
{
	unsigned int taken = 0;

	node_add(0x10, MASTER);
	for (int i = 0; i < 4; i++)
		node_add(0xfc, BASIC);
	segment_start();
	for_each_node(node) {
		taken |= node->dle.node >= 0xfc ? BIT(node->dle.node - 0xfc) : 0;
		expect_equal(node_status(node).obstacle, OBSTACLE(NONE));
	}
	expect_equal(taken, 0xf);
}

static void not_from_listener(const struct record *record)
{
	check(!record->sender->config.listen_only, "the listener sends");
}

TEST(join_listen_only)
{
	struct node *las = node_add(0x10, MASTER), *device = node_add(0x12, BASIC);
	struct node *listener = node_add(0x11, MASTER), *nameless = node_add(0, BASIC);

	wire_watcher = not_from_listener;
	listener->config.listen_only = 1;
	nameless->config.listen_only = 1;
	las->config.slot_time = 12;
	las->config.retries = 2;
	device->config.needs_token = 0;
	node_up(listener);
	expect_silence(MS(500));
	segment_start();
	clock_run(MS(200));
	for_each_node(node) {
		struct h1_status status = node_status(node);

		check(lists(node, "10 12") && status.token_list[2] == 0x01, "a wrong list");
		check(status.las_address == 0x10 && node->dle.config.slot_time == 12 &&
		      node->dle.config.retries == 2, "it has not learned the link");
	}
	expect_equal(node_status(listener).state, STATE(LISTENING));
	node_down(device);
	run_until(lists(listener, "10"), MS(1000));
	expect_equal(EVENT_VALUE(nameless, NODE_LEFT), 0x12);
}

TEST(join_listener_that_comes_late)
{
	struct node *listener;

	node_add(0x10, MASTER);
	node_add(0x13, BASIC);
	segment_start();
	clock_run(MS(500));
	listener = node_add(0, BASIC);
	listener->config.listen_only = 1;
	node_up(listener);
	run_until(lists(listener, "10 13"), MS(100));
	run_until(node_status(listener).las_address == 0x10, MS(5100));
}

TEST(join_claimant_is_not_yet_the_las)
{
	struct node *device = lone_device(0x11);

	station_say("01 14");
	station_say("01 14");
	clock_run(MS(1));
	expect_equal(node_status(device).las_address, 0);
	station_say("32 14 0100");
	clock_run(MS(1));
	expect_equal(node_status(device).las_address, 0x14);
}
