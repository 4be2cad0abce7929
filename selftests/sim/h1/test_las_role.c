// SPDX-License-Identifier: GPL-2.0-only
/* The LAS's database, its backups, and the role passing from one to another. */
#include <errno.h>
#include <string.h>

#include "test_las.h"

#define RESPONSE	"27 01 02 0005 0010 08 5A"
#define TOKEN		"33 11 0280"
#define SIX_DEFAULTS	"0280 0280 0280 0280 0280 0280"

/* Gives the token back at once whenever the station is passed it. */
static void return_tokens(const struct record *record)
{
	if (record->valid && record->frame.type == H1_PT && record->octets[1] == 0x11)
		station_send(record->end + GAP, "34");
}

static void station_asks(const char *spdu)
{
	wire_watcher = NULL;
	soon(TOKEN);
	wire_watcher = return_tokens;
	station_say(text("D6 0400 1100 %s", spdu));
}

static struct node *with_station(struct node *las)
{
	node_up(las);
	station_join(0x11, RESPONSE);
	return las;
}

/* B.3.2.6: eight shared addresses, then 0x17 down to 0x10. B.3.2.10, B.3.2.12, B.3.2.14. */
TEST(las_answers_requests)
{
	struct node *las = lone_las();

	las->config.token_hold_times[0x12] = 0x1234;
	las->config.token_hold_times[0xf0] = 0x0456;
	with_station(las);
	station_asks("F2");
	soon("D2 0101 0400 F3 10 0001 18 E0 00 03");
	station_asks("EE");
	soon("D2 0101 0400 31 40 0058 0280 0190 EA60 18 E0 1388 0030 D6D8 0000");
	station_asks("ED");
	soon("D2 1100 0400 29 01 04 00 0000 0000 7530 0008 0A 10");
	station_asks("EF 00");
	soon("D2 0101 0400 39 10 0280 0280 1234 0280 " SIX_DEFAULTS " " SIX_DEFAULTS);
	soon("D2 0101 0400 39 F0 0456 0280 0280 0280 " SIX_DEFAULTS " " SIX_DEFAULTS);
	soon("D2 0101 0400 39 00");
	station_asks("EF 20");
	soon("D2 0101 0400 39 20 0280 0280 0280 0280 " SIX_DEFAULTS " " SIX_DEFAULTS);
	station_asks("EF 21");
	station_asks("FF");
	clock_run(MS(1));
	expect_equal(COUNTER(las, MALFORMED_SPDUS), 2);
}

/* 7.7.4.1.1 d) */
TEST(las_ignores_a_request_without_a_source)
{
	struct node *las = with_station(lone_las());
	unsigned int from;

	soon(TOKEN);
	wire_watcher = return_tokens;
	from = station_say("96 0400 FE 00")->number;
	clock_run(MS(200));
	check(!record_match(from, "D3 0101 0400 FF 00 0000"), "it is answered");
	station_asks("FE 00");
	soon("D3 0101 0400 FF 00 0000");
	expect_equal(COUNTER(las, MALFORMED_SPDUS), 0);
}

/* B.3.2.14 c) */
TEST(las_tells_no_hold_time_for_a_node_that_needs_no_token)
{
	struct node *las = lone_las();

	las->config.needs_token = 0;
	with_station(las);
	station_asks("EF 10");
	soon("D2 0101 0400 39 10 0000 0280 0280 0280 " SIX_DEFAULTS " " SIX_DEFAULTS);
}

/* B.3.2.4 b) */
TEST(las_revision_wraps_to_one)
{
	struct node *las = lone_las(), *backup = node_add(0x11, MASTER);
	unsigned int from;

	segment_start();
	clock_run(MS(500));
	las->dle.las.live.revision = 0xffff;
	backup->dle.las.live.revision = 0xffff;
	from = records;
	node_up(node_add(0x12, BASIC));
	soon("D2 0101 0400 F1 0001 1203");
	clock_run(MS(500));
	expect_equal(backup->dle.las.live.revision, 1);
	check(!record_match(from, ".. 0400 1100 F2"), "the backup has lost track");
}

/* A DT holds 62 changes. The LAS has these nodes from its predecessor, and must drop them all. */
TEST(las_tells_many_changes_in_parts)
{
	struct node *las = lone_las();
	const struct record *first, *second;

	node_up(las);
	soon("D2 0101 0400 F0 .. 0000 0001");
	for (u8 node = 0x20; node < 0x20 + 63; node++)
		h1_live_add(node_enter(las), node, false);
	las->config.retries = 1;
	node_configure(las);
	do
		first = await_record(records, MS(100));
	while (first->frame.type != H1_DT);
	check(first->frame.data_len == 3 + 2 * 62 &&
	      !memcmp(first->frame.data, "\xf1\0\2\x20\1", 5), "not the first part");
	second = soon("D2 0101 0400 F1 0003 5E01");
	expect_equal(second->number, first->number + 1);
}

/* 10.2.7 */
TEST(las_tells_its_status_periodically)
{
	struct node *las = lone_las();
	ktime_t last;

	las->config.database_period_ms = 200;
	node_up(las);
	last = soon("D2 0101 0400 F0 .. 0000 0001")->start;
	for (int i = 0; i < 20; i++) {
		ktime_t period = soon("D2 0101 0400 F0 .. 0000 0001")->start - last;

		check(period >= MS(200) && period < MS(300), "a period of %lld ns", period);
		last += period;
	}
}

/* B.3.2.8: a basic node (1) with long addresses, and no LAS scheduling (5). */
TEST(las_node_tells_its_conformance)
{
	node_up(node_add(0x11, BASIC));
	activate(0x11);
	station_say("D2 1100 1000 EC");
	station_say("32 11 0100");
	expect_next("D6 1000 1100 21 02 FF 90 0D 65", GAP);
}

static bool post(struct node *node, u8 mark, enum h1_priority priority)
{
	const u8 spdu[] = { 0xef, mark };

	return h1_support_send(node_enter(node), H1_ADDR_LAS, priority, spdu, sizeof(spdu));
}

TEST(las_outbox_is_bounded)
{
	struct node *device = node_add(0x11, BASIC);

	node_up(device);
	check(!post(device, 0, H1_NORMAL), "sent while offline");
	activate(0x11);
	for (int i = 0; i < H1_OUTBOX_MAX; i++)
		check(post(device, i, i == 5 ? H1_URGENT : H1_NORMAL) && post(device, 0, H1_NORMAL),
		      "SPDU %d is refused", i);
	check(!post(device, 0xff, H1_NORMAL), "no bound");
	expect_equal(COUNTER(device, DROPPED_SPDUS), 1);
	station_say("31 11 0100");
	expect_next("D1 0400 1100 EF 05", GAP);
	expect_next("34", GAP);
	station_say("32 11 0100");
	expect_next("D2 0400 1100 EF 00", GAP);
	node_power_off(device);
}

/* 7.15.4.1.2 iii). V(IRRD) slot-times are 32 octets here, which two gaps use up. */
TEST(las_token_that_a_node_asks_for_is_enough)
{
	struct node *device = node_add(0x11, BASIC);
	const struct record *request;

	node_up(device);
	activate(0x11);
	station_say("26 12 01 00 0008 03 10");
	post(device, 0, H1_NORMAL);
	station_say("32 11 0001");
	request = expect_next("20 00..", GAP);
	station_say(text("36 11 00%02x", request->octets[2]));
	expect_next("D6 0400 1100 EF 00", GAP);
}

/* 7.20.3 */
TEST(las_hands_over_when_asked)
{
	struct node *las = with_station(lone_las());

	las->dle.config.retries = 1;
	station_asks("F4");
	expect_next("06 11 F0 .. 0000 0001", GAP);
	expect_next("06 11 F0 .. 0000 0001", RECOVERY + NOTICE);
	expect_next("26 .. 01 00 0008 0A 10", RECOVERY + NOTICE);

	station_asks("F4");
	soon("06 11 F0 .. 0000 0001");
	station_say("17 11 B0");
	expect_next("26 .. 01 00 0008 0A 10", GAP);

	station_asks("F4");
	soon("06 11 F0 .. 0000 0001");
	station_say("03");
	expect_next("26 .. 01 00 0008 0A 10", SLOTS(15));
	check(EVENTS(las, TRANSFER_FAILED) == 3 && !EVENTS(las, LAS_LOST), "wrong events");

	station_asks("F4");
	soon("06 11 F0 .. 0000 0001");
	station_say("32 10 0280");
	expect_equal(silence_before(await_record(records, RECOVERY)), GAP);
	expect_equal(EVENT_VALUE(las, LAS_LOST), 0x11);
	expect_equal(node_status(las).las_address, 0x11);
}

/* 7.20.3 3) i) A): a bridge may be answering the new LAS, whose frame was unreadable. */
TEST(las_takes_a_later_sr_for_no_refusal)
{
	struct node *las = with_station(lone_las());

	station_asks("F4");
	soon("06 11 F0 .. 0000 0001");
	station_say("03");
	station_say("13 12");
	expect_silence(SLOTS(15));
	expect_equal(EVENT_VALUE(las, LAS_LOST), 0x11);
}

/* Passes 0x11 the token until it has given it back, and returns the first frame's number. */
static unsigned int turn(void)
{
	unsigned int first = station_say("32 11 0280")->number + 1;

	while (!await_record(records, SLOTS(12))->frame.final)
		;
	return first;
}

static void tell_database(void)
{
	station_say("D2 0101 0400 F3 10 0007 18 E0 00 03");
	station_say("D2 0101 0400 31 20 0064 012C 0190 03E8 18 E0 1388 0030 1388 0000");
	station_say("D2 0101 0400 39 10 0400 012C 0000 0000 " SIX_DEFAULTS " " SIX_DEFAULTS);
	station_say("D2 0101 0400 39 00");
	station_say("D2 0101 0400 F0 00 0000 0007");
}

static bool asks(unsigned int from, const char *spdu)
{
	return record_match(from, text(".. 0400 1100 %s", spdu));
}

/* 10.3.1 to 10.3.6 */
TEST(las_backup_fetches_the_database)
{
	struct node *backup = node_add(0x11, MASTER);
	unsigned int from;

	node_up(backup);
	activate(0x11);
	for (int cycle = 0; cycle <= 15; cycle++) {
		from = turn();
		expect_equal(asks(from, "EE") + asks(from, "EF 00") + asks(from, "F2"),
			     cycle % 15 ? 0 : 3);
	}
	tell_database();
	station_say("D2 0101 0400 F1 0008 1283");
	check(!asks(turn(), "F2") && lists(backup, "10 11 12"), "the change is not followed");
	check(h1_standby_is_ready(&backup->dle) && backup->dle.config.target_rotation_ms == 1000 &&
	      backup->dle.config.min_token_time == 100, "the settings are not taken");
	station_say("D2 0101 0400 F0 00 0000 0009");
	check(asks(turn(), "F2"), "a change has been missed, and it does not ask");

	soon("32 10 0400");
	expect_next("32 11 012C", RECOVERY + NOTICE);
	soon("32 12 0000");
}

/* 10.3.6: the block from 0xf0 was lost. */
TEST(las_backup_asks_for_missing_hold_times)
{
	struct node *backup = node_add(0x11, MASTER);
	unsigned int from;

	node_up(backup);
	activate(0x11);
	turn();
	station_say("D2 0101 0400 F3 10 0007 18 E0 01 03");
	station_say("D2 0101 0400 31 20 0064 012C 0190 03E8 18 E0 1388 0030 1388 0000");
	station_say("D2 0101 0400 39 10 0400 012C 0000 0000 " SIX_DEFAULTS " " SIX_DEFAULTS);
	station_say("D2 0101 0400 39 00");
	from = turn();
	check(asks(from, "EF F0") && !asks(from, "EF 10"), "it asks for the wrong block");
	check(!h1_standby_is_ready(&backup->dle), "it is ready without it");
	station_say("D2 0101 0400 39 F0 0280 0280 0280 0280 " SIX_DEFAULTS " " SIX_DEFAULTS);
	clock_run(MS(1));
	check(h1_standby_is_ready(&backup->dle), "it is not ready");
}

/* B.3.1.1 */
TEST(las_backup_ignores_other_versions)
{
	struct node *backup = node_add(0x11, MASTER);

	node_up(backup);
	activate(0x11);
	station_say("D2 0101 0400 30 20 0064 012C 0190 03E8 18 E0 1388 0030 1388 0000");
	station_say("D2 0101 0400 32 20 0064 012C 0190 03E8 18 E0 1388 0030 1388 0000");
	clock_run(MS(1));
	expect_equal(backup->dle.config.target_rotation_ms, 60000);
	expect_equal(COUNTER(backup, MALFORMED_SPDUS), 2);
}

/* 7.20.4.2, 10.3.9 */
TEST(las_backup_takes_only_a_current_role)
{
	struct node *backup = node_add(0x11, MASTER);

	node_up(backup);
	expect_equal(h1_las_take(node_enter(backup), clock_now), -ENOLINK);
	activate(0x11);
	tell_database();
	station_say("06 11 F0 00 0000 0007");
	expect_next("17 11 B0", GAP);

	expect_equal(h1_las_take(node_enter(backup), clock_now), 0);
	check(asks(turn(), "F4"), "it does not ask");
	station_say("06 11 F0 00 0000 0008");
	expect_next("17 11 B0", GAP);
	check(!asks(turn(), "F4"), "it asks again without the database");
	tell_database();
	check(asks(turn(), "F4"), "it does not ask again");
	station_say("06 11 F0 00 0001 0007");
	expect_next("17 11 B0", GAP);
	turn();
	tell_database();
	turn();
	station_say("06 11 F0 00 0000 0007");
	expect_equal(silence_before(await_record(records, RECOVERY)), GAP);
	check(h1_is_las(&backup->dle) && !COUNTER(backup, CLAIMS), "it has not taken the role");
}

TEST(las_backup_gives_up_asking)
{
	struct node *backup = node_add(0x11, MASTER);

	node_up(backup);
	activate(0x11);
	tell_database();
	station_say("D2 1100 0400 F5");
	for (int cycle = 0; cycle < 60; cycle++) {
		unsigned int from = turn();

		expect_equal(asks(from, "F6"), !cycle);
		expect_equal(asks(from, "F4"), cycle < 45 && cycle % 15 == 0);
		expect_equal(EVENTS(backup, TRANSFER_FAILED), cycle >= 45);
	}
}

/*
 * Two silences of 0x14 slot-times, two CLs of 7 octets, and at most 3 slot-times: 91.65 ms.
 * The port's notice, and that which a stamped TD needs, add less than two octets.
 */
TEST(las_fails_over_with_its_list)
{
	struct node *las = node_add(0x10, MASTER), *backup = node_add(0x14, MASTER);
	struct node *second = node_add(0x15, MASTER), *device = node_add(0x17, BASIC);
	ktime_t lost;

	las->config.token_hold_times[0x17] = 1000;
	segment_start();
	soon("33 17 03E8");
	node_down(las);
	lost = expect_next("34", GAP)->end;
	expect_next("01 14", SLOTS(0x14));
	expect_next("01 14", SLOTS(0x14));
	check(await_record(records, MS(10))->start - lost < SLOTS(43) + OCTETS(16), "too slow");
	soon("32 17 03E8");
	check(segment_las() == backup && !COUNTER(second, CLAIMS), "the wrong one has claimed");
	run_until(lists(device, "14 15 17") && lists(second, "14 15 17"), MS(500));
	expect_equal(node_status(device).las_address, 0x14);
	for_each_node(node)
		expect_equal(EVENTS(node, OFFLINE), node == las);

	node_up(las);
	run_until(segment_is_settled(), MS(2000));
	clock_run(MS(2000));
	check(segment_las() == backup, "the role has gone back unasked");
}

TEST(las_that_restarts_at_once_lets_its_backup_claim)
{
	struct node *las = node_add(0x10, MASTER), *backup = node_add(0x16, MASTER);
	struct node *device = node_add(0x12, BASIC);

	segment_start();
	for (int i = 0; i < 10; i++) {
		clock_run(random_between(MS(1000), MS(1100)));
		h1_restart(node_enter(las), clock_now);
		run_until(segment_las(), MS(200));
		check(segment_las() == backup, "it has won with an empty list");
		run_until(segment_is_settled(), MS(2000));
		h1_las_take(node_enter(las), clock_now);
		run_until(segment_las() == las, MS(5000));
	}
	expect_equal(EVENTS(device, OFFLINE), 0);
	node_down(backup);
	h1_restart(node_enter(las), clock_now);
	run_until(segment_is_settled(), MS(2000));
}

/* At any moment of the backup's claim, or before it. */
TEST(las_that_is_added_anew_lets_its_backup_claim)
{
	struct node *las = node_add(0x10, MASTER), *backup = node_add(0x17, MASTER);

	segment_start();
	for (ktime_t pause = 0; pause < SLOTS(2 * 0x17); pause += SLOTS(3)) {
		node_power_off(las);
		clock_run(pause);
		node_up(las);
		run_until(segment_las(), MS(200));
		check(segment_las() == backup, "it has won after %lld ns", pause);
		run_until(segment_is_settled(), MS(2000));
		h1_las_take(node_enter(las), clock_now);
		run_until(segment_las() == las, MS(5000));
		clock_run(MS(300));
	}
}

/* Beyond the polled addresses it can know of a backup by its token, or by its claim. */
TEST(las_newcomer_lets_the_nodes_that_it_has_heard_claim)
{
	struct node *newcomer = node_add(0x10, MASTER);

	node_up(newcomer);
	station_say("01 F0");
	expect_next("01 10", SLOTS(0xf0 + 4));
	node_power_off(newcomer);

	node_up(newcomer);
	station_say("32 F7 0100");
	station_say("34");
	expect_next("01 10", SLOTS(0xf7 + 4));
	expect_next("01 10", SLOTS(0x10));
}

TEST(las_newcomers_claim_in_order)
{
	struct node *second = node_add(0x11, MASTER), *first = node_add(0x10, MASTER);

	segment_start();
	check(segment_las() == first && !COUNTER(second, CLAIMS), "the wrong one has claimed");
	expect_equal(monitor.collisions, 0);
}

/* Until it hears a probe it counts in its own slot-time, a third of the link's. */
TEST(las_keeps_its_role_from_a_newcomer_with_a_shorter_slot_time)
{
	struct node *las = lone_las(), *newcomer = node_add(0x11, MASTER);

	las->config.slot_time = 24;
	newcomer->config.first_unpolled = 0x29;
	node_up(las);
	soon("26 .. 01 00 0018 0A 10");
	clock_run(MS(1));
	node_up(newcomer);
	run_until(segment_is_settled(), MS(5000));
	check(!COUNTER(newcomer, CLAIMS) && !EVENTS(las, LAS_LOST), "it has claimed");
}

TEST(las_primary_takes_the_role_back)
{
	struct node *backup = node_add(0x10, MASTER), *primary = node_add(0x12, MASTER);
	struct node *device = node_add(0x11, BASIC);

	primary->config.primary = 1;
	primary->timing = timing_dac874x;
	segment_start();
	run_until(segment_las() == primary, MS(1000));
	clock_run(MS(1000));
	check(segment_las() == primary && segment_is_settled(), "it does not keep the role");
	expect_equal(node_status(device).las_address, 0x12);
	expect_equal(h1_las_take(node_enter(device), clock_now), -EOPNOTSUPP);

	expect_equal(h1_las_take(node_enter(backup), clock_now), 0);
	run_until(segment_las() == backup, MS(300));
	clock_run(MS(2000));
	check(segment_las() == backup, "a role that was handed over is asked back");
	expect_equal(record_count(0, H1_CL), 2);
	expect_equal(record_count(0, H1_TL), 2);
	expect_equal(monitor.collisions, 0);
}

/* However long it was held up, it does not send into its successor's link. */
TEST(las_held_up_beside_a_backup)
{
	node_add(0x10, MASTER);
	node_add(0x11, MASTER);
	node_add(0x12, BASIC);
	segment_start();
	for (ktime_t stall = 0; stall < MS(120); stall += US(700)) {
		clock_run(random_between(0, MS(60)));
		run_until(segment_las(), MS(200));
		node_stall(segment_las(), stall);
		clock_run(stall + MS(1));
	}
	run_until(segment_is_settled(), MS(2000));
	check(COUNTER(nodes[1], CLAIMS) > 10, "the backup had no part");
}

/* 8.9, 10.1.3 */
TEST(las_changes_the_link_under_its_nodes)
{
	struct node *las = node_add(0x10, MASTER), *backup = node_add(0x11, MASTER);

	node_add(0x12, BASIC);
	segment_start();
	las->config.token_hold_time = 900;
	node_configure(las);
	run_until(backup->dle.config.token_hold_time == 900, MS(200));
	expect_equal(EVENTS(las, NODE_LEFT), 0);

	soon("34");
	las->config.slot_time = 10;
	las->config.retries = 2;
	node_configure(las);
	run_until(segment_is_settled(), MS(2000));
	clock_run(MS(1));
	for_each_node(node)
		check(node->dle.config.slot_time == 10 && node->dle.config.retries == 2 &&
		      !EVENTS(node, OFFLINE), "node %#x has not followed", node->dle.node);
}

static enum fate lose_some_data(const struct record *record, const struct node *receiver)
{
	return record->frame.type == H1_DT && random_percent(20) ? FATE_DAMAGED : FATE_HEARD;
}

TEST(las_taken_by_a_newcomer_keeps_the_live_list)
{
	struct node *masters[] = { node_add(0x10, MASTER), node_add(0x11, MASTER) };
	struct node *device = node_add(0x12, BASIC);

	segment_start();
	wire_faults.fate = lose_some_data;
	for (int i = 0; i < 20; i++) {
		struct node *newcomer = masters[segment_las() == masters[0]];
		unsigned int from = records;

		node_down(newcomer);
		clock_run(MS(random_between(0, 500)));
		node_up(newcomer);
		run_until(h1_is_online(&newcomer->dle), MS(20000));
		check(!h1_las_take(node_enter(newcomer), 0), "it is refused");
		clock_run(MS(5000));
		check(!record_match(from, "26 12 .. .. .... .. .."), "the device is probed anew");
	}
	check(EVENTS(masters[1], LAS_GAINED) > 2 && !EVENTS(device, OFFLINE), "%u transfers",
	      EVENTS(masters[1], LAS_GAINED));
}
