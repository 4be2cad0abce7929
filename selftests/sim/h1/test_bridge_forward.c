// SPDX-License-Identifier: GPL-2.0-only
/* Forwarding. Octets are worked out from Tables 6 to 11, 47 and 53; F is 0x04 of the first. */
#include "test_bridge.h"

#define FLAT	0x00801234

static const struct record *next_on(const struct record *record)
{
	unsigned int segment = record->segment;

	do
		record = record_at(record->number + 1);
	while (record && record->segment != segment);
	return record;
}

/* Whether it returns the token depends on what else its sender has. */
static const struct record *check_sent(unsigned int segment, unsigned int from, u8 control,
				       const char *rest)
{
	const struct record *found[2];
	char hex[128];

	for (int final = 0; final < 2; final++) {
		snprintf(hex, sizeof(hex), "%02x %s", control | (final ? 0x04 : 0), rest);
		found[final] = find_on(segment, from, hex);
	}
	check(found[0] || found[1], "segment %u has had no %s", segment, hex);
	return found[0] ?: found[1];
}

static void check_sr(const struct record *request, const char *rest)
{
	char hex[32];

	snprintf(hex, sizeof(hex), "%02x %s", 0x13 | (request->octets[0] & 0x04), rest);
	check_frame(next_on(request), hex);
}

TEST(bridge_row_of_three_reaches_all)
{
	row_start();
	check_all_reach_all(3);
	for_each_node(node)
		check(!COUNTER(node, UNROUTABLE_FRAMES) && !COUNTER(node, LOOPED_FRAMES) &&
		      !COUNTER(node, FORWARD_DISCARDS) && !COUNTER(node, UNEXPECTED_REPLIES),
		      "node %#x on %u", node->dle.node, node->segment);
	check(monitor.checked > 1000, "only %u frames were watched", monitor.checked);
}

TEST(bridge_answers_with_sr_and_carries_the_reply_back)
{
	struct user *client, *server;
	unsigned int from;
	struct ask *ask;

	row_start();
	client = user_bind(devices[0], ROLE(BASIC), 0x08);
	server = user_bind(devices[2], ROLE(BASIC), 0x09);
	from = records;
	ask = ask_send(client, H1_CONFIRMED, FAR(2, 0x1709), H1_NORMAL, "hi");
	check(ask_await(ask) == H1_OUTCOME_OK, "outcome %d", ask->end.notice.outcome);
	check(server->last.notice.from == FAR(0, 0x1708), "from %#x", server->last.notice.from);

	check_sr(check_sent(0, from, 0xea, "10021709 10001708 20 6869"), "10");
	check_sr(check_sent(1, from, 0xea, "10021709 10001708 20 6869"), "11");
	check(next_on(check_sent(2, from, 0xea, "10021709 10001708 20 6869")) ==
	      check_sent(2, from, 0x9a, "10001708 00"), "the reply is not immediate");
	check_sent(1, from, 0x9a, "10001708 00");
	check_sent(0, from, 0x9a, "10001708 00");
}

TEST(bridge_carries_an_exchange_of_the_greatest_size)
{
	struct user *client, *server;
	struct ask *ask;

	row_start();
	client = user_bind(devices[2], ROLE(INITIATOR), 0x08);
	server = user_bind(devices[0], ROLE(RESPONDER), 0x09);
	user_put(server, H1_TIME_AVAILABLE, text_of_length(256), 60000, 0);
	ask = ask_send(client, H1_EXCHANGE, FAR(0, 0x1709), H1_TIME_AVAILABLE, text_of_length(256));
	check(ask_await(ask) == H1_OUTCOME_OK, "outcome %d", ask->end.notice.outcome);
	check(!strcmp(ask->end.text, text_of_length(256)) &&
	      !strcmp(server->last.text, text_of_length(256)), "the data has changed");
}

/* 6.1.1.3: bit 2 of the first of N octets changes the sequence by X^(8N - 6) mod G(X). */
TEST(bridge_amends_the_check_sequence_and_keeps_its_errors)
{
	for (unsigned int len = 1; len <= 270; len++) {
		u8 octets[H1_FRAME_MAX] = { 0xda };
		u32 residual = 1;
		u16 error = len;

		for (unsigned int i = 0; i < 8 * (len + 2) - 6; i++)
			residual = residual & 0x8000 ? (residual << 1 ^ 0x11dcf) : residual << 1;
		random_fill(octets + 1, len - 1);
		octets[len] = error >> 8;
		octets[len + 1] = error;
		h1_frame_set_final(octets, len, true);
		check(octets[0] == 0xde && (u32)(octets[len] << 8 | octets[len + 1]) ==
		      (error ^ residual), "with %u octets", len);
	}
}

TEST(bridge_forwards_only_what_is_for_another_link)
{
	static const char *const kept[] = {
		"d2 1709 1708 a1",			/* short */
		"da 10011709 10011708 a1",		/* for this link */
		"da 10021709 00001708 a1",		/* from link 0 (6.2.2.4 b) */
		"da 00001709 10011708 a1",		/* to link 0 */
		"da ff001709 10011708 a1",		/* to no link that can be */
		"ea 00010040 10011708 20 a1",		/* a CA for a group */
		"5a 10011708 a1",			/* from what is no publisher */
	};
	u64 frames, octets;
	unsigned int from;

	row_start();
	frames = COUNTER(west->on[1], FORWARDED_FRAMES) + COUNTER(east->on[1], FORWARDED_FRAMES);
	octets = COUNTER(east->on[1], FORWARDED_OCTETS);
	for (unsigned int i = 0; i < ARRAY_SIZE(kept); i++)
		node_says(devices[1], kept[i]);
	from = node_says(devices[1], "da 10021709 10011708 a2");
	clock_run(MS(500));
	check_sent(2, from, 0xda, "10021709 10011708 a2");
	check(COUNTER(west->on[1], FORWARDED_FRAMES) + COUNTER(east->on[1], FORWARDED_FRAMES) ==
	      frames + 1, "more than the last frame was forwarded");
	check(COUNTER(east->on[1], FORWARDED_OCTETS) == octets + 10, "D.3.1.3 b)");
}

TEST(bridge_ports_are_nodes_too)
{
	struct user *near, *far, *device;

	row_start();
	near = user_bind(west->on[0], ROLE(BASIC), 0x08);
	far = user_bind(west->on[1], ROLE(BASIC), 0x08);
	device = user_bind(devices[2], ROLE(BASIC), 0x08);
	check(ask_await(ask_send(near, H1_CONFIRMED, FAR(1, 0x1008), H1_URGENT, "a")) ==
	      H1_OUTCOME_OK && far->last.count == 1, "from port to port");
	check(ask_await(ask_send(near, H1_CONFIRMED, FAR(2, 0x1708), H1_URGENT, "b")) ==
	      H1_OUTCOME_OK && device->last.count == 1, "from a port");
	check(ask_await(ask_send(device, H1_CONFIRMED, FAR(0, 0x1008), H1_URGENT, "c")) ==
	      H1_OUTCOME_OK && near->last.count == 1, "to a port");
}

/* The LAS is first the bridge itself, and then a link master behind its back. */
TEST(bridge_reaches_a_node_that_sleeps)
{
	struct node *master = node_on(1, 0x14, MASTER), *sleeper = node_on(1, 0x16, BASIC);
	struct user *client, *server;

	sleeper->config.sleep_class = FIELDBUS_H1_SLEEP_CLASS_A;
	sleeper->config.sleep_time_ms = 2000;
	row_start();
	client = user_bind(devices[2], ROLE(BASIC), 0x08);
	server = user_bind(sleeper, ROLE(BASIC), 0x09);
	for (unsigned int round = 1; round <= 2; round++) {
		run_until(!h1_is_asleep(&sleeper->dle), SECONDS(5));
		run_until(h1_is_asleep(&sleeper->dle), SECONDS(5));
		check(ask_await(ask_send(client, H1_CONFIRMED, FAR(1, 0x1609), H1_NORMAL, "a")) ==
		      H1_OUTCOME_OK && server->last.count == round, "in round %u", round);
		h1_las_take(node_enter(master), master->dle.now);
		run_until(h1_is_las(&master->dle), SECONDS(5));
	}
	check(COUNTER(west->on[1], HELD_FRAMES) && COUNTER(master, HELD_FRAMES), "it was awake");
	check(!COUNTER(east->on[1], LOOPED_FRAMES), "the frame was taken for a loop");
}

static const char *scripted_reply;

/* Node 0x16 of segment 1 is the scripted station. */
static void reply_by_script(const struct record *record)
{
	if (record->segment == 1 && record->frame.type == H1_CA)
		station_send(clock_now + OCTETS(20), scripted_reply);
}

static void check_rewritten(const char *reply, const char *expected)
{
	unsigned int from;

	scripted_reply = reply;
	from = node_says(devices[0], "ea 10011609 10001708 25 61");
	clock_run(MS(500));
	if (expected)
		check_sent(0, from, 0x9a, expected);
	else
		check(!find_on(0, from, ".. 10001708 .."), "%s was passed on", reply);
}

/* 7.7.4.3.1, 7.8.4.3 */
TEST(bridge_gives_an_address_to_replies_that_have_none)
{
	west = bridge_add(0x10, 0, 1);
	plant_start();
	station_segment = 1;
	wire_watcher = reply_by_script;
	check_rewritten("94 05", "10001708 05");
	check_rewritten("94 95", "10001708 95");
	check_rewritten("94 f5", NULL);
	check_rewritten("17 16 d0", "10001708 d5");
	check_rewritten("17 16 00", "10001708 c5");
	check_rewritten("17 16 e0", NULL);
	check_rewritten("17 16", NULL);
}

TEST(bridge_says_when_nothing_answers)
{
	struct user *client;
	struct ask *ask;

	row_start();
	client = user_bind(devices[0], ROLE(BASIC), 0x08);
	/* More than there are indices, which would rest if no outcome came. */
	for (int i = 0; i < 2 * H1_TRANSACTIONS; i++) {
		ask = ask_send(client, H1_CONFIRMED, FAR(2, 0x1609), H1_NORMAL, "a");
		check(ask_await(ask) == H1_OUTCOME_REFUSED && ask->end.notice.status == 0xc,
		      "outcome %d, status %d", ask->end.notice.outcome, ask->end.notice.status);
	}
	ask = ask_send(client, H1_CONFIRMED, FAR(9, 0x1709), H1_NORMAL, "a");
	check(ask_await(ask) == H1_OUTCOME_NO_RESPONSE, "a link that there is not");
	check(COUNTER(west->on[0], UNROUTABLE_FRAMES) == 1, "it is not counted");
}

static enum fate lose_first_sr(const struct record *record, const struct node *receiver)
{
	static bool lost;

	if (lost || record->frame.type != H1_SR || receiver != devices[0])
		return FATE_HEARD;
	lost = true;
	return FATE_DAMAGED;
}

/* 7.4.4.3 a) to e) */
TEST(bridge_forwards_a_retried_request_once)
{
	struct user *client, *server;

	node_defaults.retries = 1;
	row_start();
	client = user_bind(devices[0], ROLE(BASIC), 0x08);
	server = user_bind(devices[1], ROLE(BASIC), 0x09);
	wire_faults.fate = lose_first_sr;
	check(ask_await(ask_send(client, H1_CONFIRMED, FAR(1, 0x1709), H1_NORMAL, "a")) ==
	      H1_OUTCOME_OK, "it failed");
	clock_run(MS(500));
	check(COUNTER(devices[0], TX_RETRIES) == 1 && COUNTER(west->on[0], TX_RETRIES) == 1 &&
	      server->last.count == 1, "%u arrived", server->last.count);
}

static void check_in_order(struct user *user)
{
	static int last = -1;
	int number = (int)strtol(user->last.text, NULL, 10);

	if (user->last.notice.priority != H1_NORMAL)
		return;
	check(number > last, "%d came after %d", number, last);
	last = number;
}

static void flood(struct user *from, u32 to, unsigned int count)
{
	char text[101];

	for (unsigned int i = 0; i < count; i++) {
		snprintf(text, sizeof(text), "%0100u", i);
		ask_send(from, H1_UNCONFIRMED, to, H1_NORMAL, text);
	}
}

/* The first link is ten times as fast as the second. */
static void uneven_start(u32 lifetime_ms)
{
	node_defaults.frame_lifetime_ms = lifetime_ms;
	west = bridge_add(0x10, 0, 1);
	for_each_node(node) {
		if (node->segment)
			continue;
		node->timing = (struct fieldbus_burst_timing) {
			.bitrate = 312500, .octet_ns = OCTET_NS / 10, .head_octets = 2,
			.tail_octets = 1, .start_delay_ns = 12800, .end_delay_ns = 25600,
			.lead_ns = 6000,
		};
	}
	monitor.off = true;
	plant_start();
}

TEST(bridge_with_a_full_queue_says_so_and_stalls_nothing)
{
	struct user *client, *server;
	struct ask *refused, *urgent;
	u64 overflows;

	uneven_start(30000);
	client = user_bind(devices[0], ROLE(BASIC), 0x08);
	server = user_bind(devices[1], ROLE(BASIC), 0x09);
	server->watcher = check_in_order;
	flood(client, FAR(1, 0x1709), 100);
	run_until(COUNTER(west->on[0], FORWARD_OVERFLOWS), SECONDS(1));
	urgent = ask_send(client, H1_CONFIRMED, FAR(1, 0x1709), H1_URGENT, "first");
	check(ask_await(urgent) == H1_OUTCOME_OK && server->last.count < 20, "urgent data waited");
	clock_run(SECONDS(4));
	overflows = COUNTER(west->on[0], FORWARD_OVERFLOWS);
	check(server->last.count + overflows == 101, "%u came, %llu did not", server->last.count,
	      overflows);

	west->on[1]->alloc_fails_ppm = 1000000;
	refused = ask_send(client, H1_CONFIRMED, FAR(1, 0x1709), H1_NORMAL, "999");
	check(ask_await(refused) == H1_OUTCOME_REFUSED && refused->end.notice.status == 0xd,
	      "outcome %d, status %d", refused->end.notice.outcome, refused->end.notice.status);
	west->on[1]->alloc_fails_ppm = 0;
	check_all_reach_all(2);
}

TEST(bridge_drops_what_has_waited_an_eighth_of_its_lifetime)
{
	struct user *client, *server;
	ktime_t sent;
	struct ask *ask;

	uneven_start(4000);
	client = user_bind(devices[0], ROLE(BASIC), 0x08);
	server = user_bind(devices[1], ROLE(BASIC), 0x09);
	flood(client, FAR(1, 0x1709), 30);
	ask = ask_send(client, H1_CONFIRMED, FAR(1, 0x1709), H1_NORMAL, "last");
	run_until(ask->transmissions, SECONDS(1));
	sent = clock_now;
	check(ask_await(ask) == H1_OUTCOME_REFUSED && ask->end.notice.status == 0xd, "outcome %d",
	      ask->end.notice.outcome);
	/* A port attends to its queues between frames, and each of the flood takes 30 ms. */
	check(clock_now - sent >= MS(499) && clock_now - sent < MS(500 + 30 + 10), "after %lld ns",
	      clock_now - sent);
	clock_run(SECONDS(1));
	check(server->last.count + COUNTER(west->on[1], FORWARD_DISCARDS) == 31, "%u came",
	      server->last.count);
}

TEST(bridge_that_stops_frees_what_it_holds)
{
	uneven_start(30000);
	flood(user_bind(devices[0], ROLE(BASIC), 0x08), FAR(1, 0x1709), 30);
	run_until(west->on[1]->allocated > 20 && west->on[1]->dle.bridge_port.sending, SECONDS(1));
	node_power_off(west->on[1]);
	clock_run(SECONDS(1));
	node_up(west->on[1]);
	plant_settle();
	check_all_reach_all(2);
}

/* 9.1.3, 9.1.4 */
TEST(bridge_learns_a_flat_address_from_its_report)
{
	struct user *client, *server;
	unsigned int from;

	row_start();
	from = records;
	client = user_bind(devices[0], ROLE(BASIC), 0x08);
	server = user_bind(devices[2], ROLE(BASIC), FLAT);
	clock_run(MS(500));
	check_sent(1, from, 0xdb, "00010002 10021700 49 10 00000000 .. 00801234");
	check(has_route(east->on[2], ROUTE(ADDRESS), FLAT) &&
	      has_route(west->on[1], ROUTE(ADDRESS), FLAT), "it was not learned");
	check(ask_await(ask_send(client, H1_CONFIRMED, FLAT, H1_NORMAL, "a")) == H1_OUTCOME_OK,
	      "it failed");
	h1_dlsap_unbind(node_enter(devices[2]), &server->dlsap);
	clock_run(MS(500));
	check(!has_route(east->on[2], ROUTE(ADDRESS), FLAT) &&
	      !has_route(west->on[1], ROUTE(ADDRESS), FLAT), "it was not forgotten");
}

TEST(bridge_asks_for_a_flat_address_that_it_has_missed)
{
	struct user *client, *server, *local;

	row_build();
	client = user_bind(devices[0], ROLE(BASIC), 0x08);
	server = user_bind(devices[2], ROLE(BASIC), FLAT);
	local = user_bind(node_on(0, 0x16, BASIC), ROLE(BASIC), FLAT + 1);
	plant_start();
	check(ask_await(ask_send(client, H1_CONFIRMED, FLAT + 1, H1_NORMAL, "a")) ==
	      H1_OUTCOME_OK && local->last.count == 1, "the bridge spoke over a reply on the link");
	check(ask_await(ask_send(client, H1_CONFIRMED, FLAT, H1_NORMAL, "a")) ==
	      H1_OUTCOME_NO_RESPONSE, "the bridge guessed");
	clock_run(MS(700));
	check(ask_await(ask_send(client, H1_CONFIRMED, FLAT, H1_NORMAL, "b")) == H1_OUTCOME_OK &&
	      server->last.count == 1, "it has not found out");
}

TEST(bridge_static_entries_come_first)
{
	const struct h1_route bad[] = {
		{ 0x0fff, ROUTE(LINK) }, { 0xff00, ROUTE(LINK) }, { 0x1708, ROUTE(ADDRESS) },
		{ 0x10000008, ROUTE(ADDRESS) }, { 0x10001708, ROUTE(SUBSCRIBERS) },
	};
	unsigned int from;

	for (unsigned int i = 0; i < ARRAY_SIZE(bad); i++)
		check(h1_route_check(&bad[i]), "%#x is taken", bad[i].addr);
	west = bridge_add(0x10, 0, 1);
	bridge_extend(west, 0x10, 2);
	plant_start();
	node_says(devices[1], "da 10001709 20001708 00");
	check(has_route(west->on[1], ROUTE(LINK), 0x2000), "it was not learned");
	set_route(west->on[2], ROUTE(LINK), 0x2000);
	set_route(west->on[1], ROUTE(ADDRESS), 0x00010040);
	node_says(devices[1], "da 10001709 20001708 00");
	check(!has_route(west->on[1], ROUTE(LINK), 0x2000), "both kinds exist");

	from = node_says(devices[0], "da 20001709 10001708 01");
	node_says(devices[0], "da 00010040 10001708 02");
	node_says(devices[0], "da 30001709 10001708 03");
	clock_run(MS(500));
	check(!count_on(1, from, ".. 20001709 10001708 01") &&
	      count_on(2, from, ".. 20001709 10001708 01") == 1, "a link");
	check(count_on(1, from, ".. 00010040 10001708 02") == 1 &&
	      !count_on(2, from, ".. 00010040 10001708 02"), "a group");
	check(count_on(1, from, ".. 30001709 10001708 03") == 1 &&
	      count_on(2, from, ".. 30001709 10001708 03") == 1, "a link that is not known");
}

TEST(bridge_with_a_full_database_counts_and_goes_on)
{
	char hex[32];

	west = bridge_add(0x10, 0, 1);
	plant_start();
	for (unsigned int i = 0; i <= FIELDBUS_H1_FDB_LEARNED_MAX; i++) {
		snprintf(hex, sizeof(hex), "da 10011609 %04x1708 00", 0x2000 + i);
		node_says(devices[1], hex);
	}
	check(COUNTER(west->on[1], FDB_OVERFLOWS) == 1 &&
	      has_route(west->on[1], ROUTE(LINK), 0x2000) &&
	      !has_route(west->on[1], ROUTE(LINK), 0x2100), "C.4: the new entry is not made");
	check_all_reach_all(2);
	clock_run(SECONDS(300));
	node_says(devices[1], hex);
	check(has_route(west->on[1], ROUTE(LINK), 0x2100) &&
	      !has_route(west->on[1], ROUTE(LINK), 0x2000), "the oldest has not given way");
}
