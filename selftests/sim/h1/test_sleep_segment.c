// SPDX-License-Identifier: GPL-2.0-only
/* Nodes that sleep, among real ones. */
#include "test_sleep.h"

#define SERVER	0x1310

static struct node *las, *client, *sleeper;

static void add_nodes(enum fieldbus_h1_sleep_class class, enum fieldbus_h1_class client_class)
{
	las = node_add(0x10, MASTER);
	client = node_add(0x12, client_class);
	sleeper = sleeper_add(0x13, class);
}

static void await_sleep(void)
{
	run_until(is_asleep(sleeper) && lists_asleep(client, 0x13), SECONDS(3));
}

static void start_asleep(void)
{
	segment_start();
	await_sleep();
}

TEST(sleep_every_connectionless_service_reaches_a_sleeper_once)
{
	struct user *server, *responder, *user, *initiator;
	struct ask *ask;

	add_nodes(SLEEP_CLASS(B), BASIC);
	server = user_bind(sleeper, ROLE(BASIC), SERVER);
	responder = user_bind(sleeper, ROLE(RESPONDER), SERVER + 1);
	start_asleep();
	user_put(responder, H1_URGENT, "value", 60000, 0);
	user = user_bind(client, ROLE(BASIC), 0);
	initiator = user_bind(client, ROLE(INITIATOR), 0);
	for (int far = 0; far < 2; far++) {
		ask = ask_new(user, H1_CONFIRMED, SERVER, H1_TIME_AVAILABLE, text_of_length(256));
		ask->request.long_addrs = far;
		expect_equal(ask_await(ask_submit(user, ask)), H1_OUTCOME_OK);
		expect_equal(server->last.count, far + 1);
		check(!strcmp(server->last.text, ask->text), "it has '%s'", server->last.text);
		await_sleep();
	}
	ask = ask_send(initiator, H1_EXCHANGE, SERVER + 1, H1_URGENT, "mine");
	expect_equal(ask_await(ask), H1_OUTCOME_OK);
	check(!strcmp(ask->end.text, "value") && !strcmp(responder->last.text, "mine"), "no swap");
	await_sleep();
	ask = ask_send(user, H1_CONFIRMED, SERVER + 1, H1_URGENT, "wrong");
	expect_equal(ask_await(ask), H1_OUTCOME_REFUSED);
	expect_equal(ask->end.notice.status, FIELDBUS_H1_STATUS_WRONG_ROLE);
	await_sleep();
	ask = ask_send(user, H1_CONFIRMED, SERVER + 2, H1_URGENT, "nobody");
	expect_equal(ask_await(ask), H1_OUTCOME_REFUSED);
	expect_equal(ask->end.notice.status, FIELDBUS_H1_STATUS_BRIDGE_FAULT);
	check(!COUNTER(client, UNEXPECTED_REPLIES) && !monitor.collisions, "a reply too many");
	expect_equal(COUNTER(las, HELD_FRAMES), 5);
}

static void check_order(struct user *user)
{
	expect_equal(atoi(user->last.text), user->last.count);
}

TEST(sleep_held_frames_are_not_overtaken)
{
	struct user *server, *user;

	add_nodes(SLEEP_CLASS(A), BASIC);
	sleeper->config.sleep_time_ms = 600;
	server = user_bind(sleeper, ROLE(BASIC), SERVER);
	start_asleep();
	server->watcher = check_order;
	user = user_bind(client, ROLE(BASIC), 0);
	for (int i = 1; i <= 100; i++) {
		ask_send(user, H1_UNCONFIRMED, SERVER, H1_NORMAL, text("%d", i));
		clock_run(i % 10 ? random_between(MS(20), MS(120)) : MS(500));
	}
	run_until(server->last.count == 100, SECONDS(2));
	check(COUNTER(las, HELD_FRAMES) > 10 && COUNTER(las, HELD_FRAMES) < 100, "%llu were held",
	      COUNTER(las, HELD_FRAMES));
}

TEST(sleep_held_frame_ends_with_its_lifetime)
{
	struct user *server;
	struct ask *ask;
	ktime_t sent;

	node_defaults.frame_lifetime_ms = 1000;
	add_nodes(SLEEP_CLASS(A), BASIC);
	server = user_bind(sleeper, ROLE(BASIC), SERVER);
	start_asleep();
	ask = ask_send(user_bind(client, ROLE(BASIC), 0), H1_CONFIRMED, SERVER, H1_URGENT, "late");
	sent = soon(".. 10")->end;
	expect_equal(ask_await(ask), H1_OUTCOME_REFUSED);
	expect_equal(ask->end.notice.status, FIELDBUS_H1_STATUS_BRIDGE_FAULT);
	check(clock_now - sent > MS(980) && clock_now - sent < MS(1100), "%lld", clock_now - sent);
	h1_las_wake(node_enter(sleeper), 0x13, clock_now);
	clock_run(MS(500));
	check(!server->last.count && EVENTS(las, NODE_AWAKE), "it was delivered");
}

TEST(sleep_connection_is_made_and_used_across_sleeps)
{
	struct h1_listener *listener;
	struct end *ends[2];

	add_nodes(SLEEP_CLASS(B), BASIC);
	listener = listener_new(sleeper, SERVER, WISH());
	start_asleep();
	ends[0] = end_connect(client, SERVER, WISH());
	ends[1] = end_accept(sleeper, listener);
	for (unsigned int i = 0; i < 4; i++) {
		await_sleep();
		end_say(ends[i % 2], text("%u", i));
		run_until(ends[i % 2]->confirmed == i / 2 + 1, SECONDS(1));
	}
	check_log(ends[0], "1 3 ");
	check_log(ends[1], "0 2 ");
	/* 9.2.1.1 d) 2) */
	expect_equal(ends[0]->dlcep.ours.addr_size, H1_SIZE_SHORT);
	expect_equal(end_connect(sleeper, 0x1210, WISH())->dlcep.ours.addr_size, H1_SIZE_SHORT);
}

TEST(sleep_publisher_answers_a_poll_that_follows_a_wk)
{
	struct end *publisher;

	sleeper = sleeper_add(0x11, SLEEP_CLASS(B));
	node_up(sleeper);
	activate(0x11);
	publisher = end_publish(sleeper, 0x1120, WISH(.lifetime_ms = 60000));
	end_say(publisher, "v");
	while (!record_is(poll_node(SECONDS(5)), "D5 0400 1100 F9"))
		;
	station_tell("D2 1100 0400 FA");
	check(!station_ask("B1 1120"), "it answers in its sleep");
	station_tell("00 11");
	check_frame(station_ask("B1 1120"), "51 1120 .. 76");
}

TEST(sleep_goes_on_under_the_backup)
{
	struct ask *ask;

	add_nodes(SLEEP_CLASS(B), MASTER);
	user_bind(sleeper, ROLE(BASIC), SERVER);
	start_asleep();
	node_down(las);
	run_until(h1_is_las(&client->dle), SECONDS(1));
	clock_run(SECONDS(2));
	await_sleep();
	check(!EVENTS(sleeper, OFFLINE) && EVENTS(client, NODE_LEFT) == 1, "it was dropped");
	ask = ask_send(user_bind(client, ROLE(BASIC), 0), H1_CONFIRMED, SERVER, H1_URGENT, "a");
	expect_equal(ask_await(ask), H1_OUTCOME_OK);
	expect_equal(COUNTER(client, HELD_FRAMES), 1);
}

TEST(sleep_is_learnt_by_a_link_master_that_comes_later)
{
	struct node *awake = sleeper_add(0x14, SLEEP_CLASS(B)), *late;

	awake->config.awake_time_ms = 0;
	add_nodes(SLEEP_CLASS(B), BASIC);
	start_asleep();
	late = node_add(0x11, MASTER);
	segment_start();
	clock_run(MS(300));
	check(lists_asleep(late, 0x13) && !lists_asleep(late, 0x14), "V(ENRL) is wrong");
	expect_equal(node_status(late).sleeper_list[2], BIT(3) | BIT(4));
}

TEST(sleep_ends_at_the_probe_of_a_las_that_has_forgotten_it)
{
	add_nodes(SLEEP_CLASS(A), BASIC);
	start_asleep();
	node_power_off(las);
	node_up(las);
	run_until(COUNTER(sleeper, SLEEPS) == 2, SECONDS(5));
	check(lists_asleep(las, 0x13) && !EVENTS(sleeper, OFFLINE), "it has not come back");
}

TEST(sleep_limit_wakes_the_living_and_frees_the_address_of_the_dead)
{
	struct ask *ask;

	add_nodes(SLEEP_CLASS(B), BASIC);
	las->config.sleep_limit_ms = 2000;
	start_asleep();
	clock_run(SECONDS(10));
	run_until(!is_asleep(sleeper), SECONDS(3));
	await_sleep();
	EVENTS(las, NODE_AWAKE) = 0;
	clock_run(SECONDS(5));
	check(EVENTS(las, NODE_AWAKE) == 2 && !EVENTS(las, NODE_LEFT), "woken %u times",
	      EVENTS(las, NODE_AWAKE));
	await_sleep();
	node_power_off(sleeper);
	node_up(sleeper);
	ask = ask_send(user_bind(client, ROLE(BASIC), 0), H1_CONFIRMED, SERVER, H1_URGENT, "a");
	expect_equal(ask_await(ask), H1_OUTCOME_REFUSED);
	expect_equal(EVENT_VALUE(las, NODE_LEFT), 0x13);
	run_until(h1_is_online(&sleeper->dle), SECONDS(2));
}

static unsigned int deliveries[300];

static void count_delivery(struct user *user)
{
	deliveries[atoi(user->last.text)]++;
}

TEST(sleep_under_noise_confirms_nothing_that_was_not_delivered)
{
	unsigned int succeeded = 0;
	struct user *user;

	node_defaults.frame_lifetime_ms = 1000;
	add_nodes(SLEEP_CLASS(B), MASTER);
	user_bind(sleeper, ROLE(BASIC), SERVER)->watcher = count_delivery;
	start_asleep();
	user = user_bind(client, ROLE(BASIC), 0);
	wire_faults.local_ppm = 20000;
	las->alloc_fails_ppm = 20000;
	for (unsigned int i = 0; i < ARRAY_SIZE(deliveries); i++) {
		struct ask *ask = ask_new(user, H1_CONFIRMED, SERVER, H1_NORMAL, text("%u", i));

		ask->request.time_limit_ms = 1500;
		if (ask_await(ask_submit(user, ask)) == H1_OUTCOME_OK) {
			expect_equal(deliveries[i], 1);
			succeeded++;
		}
		clock_run(random_between(0, MS(500)));
	}
	check(succeeded > 200 && COUNTER(las, HELD_FRAMES) > 50, "%u succeeded, %llu were held",
	      succeeded, COUNTER(las, HELD_FRAMES));
	wire_faults.local_ppm = 0;
	/* The last frame may be held for all of its lifetime. */
	clock_run(MS(node_defaults.frame_lifetime_ms));
	run_until(is_asleep(sleeper) && lists_asleep(las, 0x13), SECONDS(15));
	expect_equal(las->dle.las.surrogate.count, 0);
}
