// SPDX-License-Identifier: GPL-2.0-only
/* The LAS against a scripted node: claims, probes and tokens, to the octet and the nanosecond. */
#include <errno.h>

#include "test_las.h"

#define RESPONSE	"27 01 02 0000 0010 08 5A"
#define TOKEN		"33 11 0280"

static struct node *with_station(struct node *las)
{
	node_up(las);
	station_join(0x11, RESPONSE);
	soon(TOKEN);
	return las;
}

/* What follows the station's turn. */
static void expect_probe(ktime_t silence)
{
	expect_next("26 .. 01 00 0008 0A 10", silence);
}

/* 7.19.3, and the published CL. The first lets the polled addresses, to 0x17, go before. */
TEST(las_claims)
{
	struct node *las = lone_las();
	ktime_t start = clock_now;
	const struct record *claim;
	unsigned int waits = 0;

	node_up(las);
	claim = await_record(0, MS(60));
	check(record_is(claim, "01 10") && claim->octets[2] == 0x57 && claim->octets[3] == 0xe0,
	      "not the CL");
	expect_equal(claim->start - start, SLOTS(0x17 + 4));
	for (int i = 0; i < 64; i++) {
		expect_next("01 10", SLOTS(0x10));
		clock_run(US(100));
		check(!h1_is_online(&las->dle), "it is online before its last wait");
		for (claim = record_at(records - 1); !h1_is_las(&las->dle); )
			clock_run(US(10));
		waits |= BIT((clock_now - claim->end) / SLOTS(1));
		node_power_off(las);
		node_up(las);
		soon("01 10");
	}
	expect_equal(waits, 0xf);
}

TEST(las_claim_yields_to_any_activity)
{
	struct node *las = lone_las();
	ktime_t end;

	node_up(las);
	soon("01 10");
	clock_run(SLOTS(15));
	wire_noise(US(50));
	end = clock_now + US(50);
	expect_equal(soon("01 10")->start, end + SLOTS(0x17 + 4));
	expect_next("01 10", SLOTS(0x10));
	run_until(h1_is_las(&las->dle), SLOTS(4));
	expect_equal(COUNTER(las, CLAIMS), 2);
}

/* 7.15.3.1 k): normal at first. 10.2.3, 10.2.7, and the published PN. */
TEST(las_first_cycles)
{
	struct node *las = lone_las();
	const struct record *pn;

	node_up(las);
	soon("32 10 0280");
	expect_next("34", GAP);
	pn = expect_next("26 11 01 00 0008 0A 10", GAP);
	check(pn->octets[8] == 0x97 && pn->octets[9] == 0x39, "a wrong check sequence");
	station_say(RESPONSE);
	expect_equal(soon("D2 1100 0400 09 01 04 00 0000 0000 7530 5A")->start,
		     pn->end + RECOVERY + NOTICE);
	expect_next("D2 0101 0400 F1 0001 1003 1103", GAP);
	expect_next("D2 0101 0400 F0 .. 0000 0001", GAP);
	expect_next("33 10 0280", GAP);
	expect_next("34", GAP);
	expect_next(TOKEN, GAP);
	station_say("34");
	expect_next("26 F8 01 00 0008 0A 10", GAP);
	expect_next("33 10 0280", RECOVERY + NOTICE);
	check(lists(las, "10 11") && EVENT_VALUE(las, NODE_JOINED) == 0x11, "it is not listed");
}

/* 7.13.3 */
TEST(las_probes_in_order)
{
	static const u8 ordinary[] = { 0x11, 0x12, 0x13, 0x14, 0xf6, 0xf7 };
	struct node *las = lone_las();

	las->config.first_unpolled = 0x15;
	las->config.unpolled_count = 0xe1;
	node_up(las);
	for (unsigned int i = 0; i < 40; i++)
		expect_equal(soon("26 .. 01 00 0008 0A 10")->octets[1],
			     i % 2 ? 0xf8 + i / 2 % 8 : ordinary[i / 2 % ARRAY_SIZE(ordinary)]);
	expect_equal(record_count(0, H1_PT), 40);
}

/* 10.2.3 */
TEST(las_refuses_slow_nodes)
{
	static const char * const responses[] = {
		"27 01 02 0000 0051 10 5A", "27 01 02 0000 0050 11 5A", "27 02 04 0000 0010 08 5A",
		"27 F2", "27 01 02 00",
	};
	struct node *las = lone_las();

	node_up(las);
	for (unsigned int i = 0; i < ARRAY_SIZE(responses); i++) {
		soon("26 11 01 00 0008 0A 10");
		station_say(responses[i]);
	}
	clock_run(MS(100));
	check(lists(las, "10") && h1_is_las(&las->dle), "it has activated the node");
	check(EVENTS(las, NODE_REFUSED) == 1 && EVENT_VALUE(las, NODE_REFUSED) == 0x11, "no event");
	station_join(0x11, "27 01 02 0000 0050 10 5A");
}

/* 7.14.4.4 */
TEST(las_takes_the_first_response)
{
	node_up(lone_las());
	soon("26 11 01 00 0008 0A 10");
	station_say("27 01 02 0000 0010 08 01");
	station_say("27 01 02 0000 0010 08 02");
	expect_within("D2 1100 0400 09 01 04 00 0000 0000 7530 01", GAP, RECOVERY);
}

/* 7.15.2 */
TEST(las_polls_a_node_that_needs_no_token)
{
	struct node *las = lone_las();

	node_up(las);
	station_join(0x11, "27 01 02 8000 0010 08 5A");
	soon("D2 0101 0400 F1 0001 1003 1183");
	soon("33 11 0000");
	station_say("20 0040");
	expect_probe(GAP);
	expect_equal(node_status(las).token_list[2], 0x01);
}

/* 7.15.3.1 d) to h), 7.18.4.4. The DT takes 13 octets, and its gap 16. */
TEST(las_continues_after_a_request)
{
	struct node *las = lone_las();

	las->config.token_hold_times[0x11] = 300;
	node_up(las);
	station_join(0x11, RESPONSE);
	soon("33 11 012C");
	station_say("D3 1208 1108 010203");
	station_say("20 010F");
	expect_next("37 11 010F", GAP);
	station_say("D3 1208 1108 010203");
	station_say("20 00F3");
	expect_probe(GAP);

	soon("33 11 012C");
	station_say("20 0001");
	expect_probe(GAP);
}

/* 6.2.7.2 */
TEST(las_follows_a_final_frame)
{
	struct node *las = with_station(lone_las());

	station_say("D7 1208 1108 01");
	expect_probe(GAP);
	soon(TOKEN);
	station_say("B5 1220");
	expect_probe(RECOVERY + NOTICE);
	soon(TOKEN);
	station_say("B5 1220");
	station_send(clock_now + SLOTS(10), "54 01");
	soon("54 01");
	expect_probe(GAP);
	expect_equal(COUNTER(las, LOST_TOKENS), 0);
}

/* 7.15.3.2 c) */
TEST(las_recovers_a_lost_token)
{
	struct node *las = lone_las();
	ktime_t end;

	las->config.token_recovery_delay = 13;
	with_station(las);
	end = station_say("D3 1208 1108 01")->end;
	clock_run(SLOTS(5));
	wire_noise(OCTETS(7));
	expect_equal(soon("26 .. 01 00 0008 0A 10")->start, end + SLOTS(13));
	expect_equal(COUNTER(las, LOST_TOKENS), 1);
	check(node_status(las).last_timeouts[3] == 0xd3, "the last frame is not noted");
}

/* 10.2.2: V(IRRD), the duration, an RI and V(MID) make 88 + 640 + 9 + 16 octets. */
TEST(las_takes_back_a_spent_token)
{
	struct node *las = with_station(lone_las());
	ktime_t passed = clock_now;

	for (ktime_t start = passed + GAP; start < passed + OCTETS(753); start += OCTETS(60))
		station_send(start, "12");
	expect_equal(soon("26 .. 01 00 0008 0A 10")->start, passed + OCTETS(758));
	expect_equal(COUNTER(las, LOST_TOKENS), 1);
}

/* 7.15.3.2 d), 10.2.4 */
TEST(las_removes_a_silent_node)
{
	struct node *las = lone_las();

	las->config.retries = 1;
	with_station(las);
	for (int cycle = 0; cycle < 6; cycle++) {
		if (cycle)
			soon(TOKEN);
		expect_next(TOKEN, RECOVERY + NOTICE);
		check(lists(las, "10 11"), "removed in cycle %d", cycle);
		if (cycle == 2)
			station_say("34");
		expect_probe(cycle == 2 ? GAP : RECOVERY + NOTICE);
	}
	expect_next("D2 0101 0400 F1 0002 1101", RECOVERY + NOTICE);
	check(lists(las, "10") && EVENT_VALUE(las, NODE_LEFT) == 0x11, "it is still listed");
	expect_equal(COUNTER(las, TIMEOUTS), 1 + 11);
}

/* 7.15.3.1 j) and k). An idle cycle is 9 + 16 + 6 + 16 + 13 + 88 octets, and the notice. */
TEST(las_raises_priority_when_slow)
{
	static const u8 slowing[] = { 0x32, 0x31, 0x31 }, recovering[] = { 0x32, 0x33, 0x33 };
	struct node *las = lone_las();

	node_up(las);
	soon("26 FD 01 00 0008 0A 10");
	soon("33 10 0280");
	expect_equal(node_status(las).rotation_us, (OCTETS(148) + NOTICE) / US(1));
	las->dle.config.target_rotation_ms = 38;
	for (unsigned int i = 0; i < ARRAY_SIZE(slowing); i++)
		expect_equal(soon(".. 10 0280")->octets[0], slowing[i]);
	check(EVENTS(las, SLOW_ROTATION) == 1 && EVENT_VALUE(las, SLOW_ROTATION) == 38, "no event");
	las->dle.config.target_rotation_ms = 39;
	for (unsigned int i = 0; i < ARRAY_SIZE(recovering); i++)
		expect_equal(soon(".. 10 0280")->octets[0], recovering[i]);
	expect_equal(COUNTER(las, SLOW_ROTATIONS), 3);
}

/* 7.10.4.4, 7.13.4.4, 7.14.4.4, 7.15.4.4, 7.16.4.4, 7.19.4.4, 7.20.4.4 */
TEST(las_yields_to_a_rival)
{
	static const char * const proofs[] = {
		"11 12 00 00 80 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00",
		"26 13 01 00 0008 0A 10", RESPONSE, "32 13 0100", "80 1320 0100", "01 14", "06 13",
	};
	struct node *las = lone_las();

	node_up(las);
	for (unsigned int i = 0; i < ARRAY_SIZE(proofs); i++) {
		soon("34");
		station_send(clock_now + OCTETS(4), proofs[i]);
		soon(proofs[i]);
		expect_next("01 10", SLOTS(0x10));
		expect_equal(EVENTS(las, LAS_LOST), i + 1);
	}
	expect_equal(EVENTS(las, OFFLINE), 0);
}

/* 6.2.6: whoever it is may believe that it has a token, and go on. */
TEST(las_waits_out_a_stray_frame)
{
	struct node *las = lone_las();

	node_up(las);
	soon("34");
	station_send(clock_now + OCTETS(4), "12");
	soon("12");
	expect_probe(SLOTS(14));
	station_say("12");
	station_say("34");
	expect_within("D2 0101 0400 F1 0001 1003", GAP, GAP);
	expect_equal(EVENTS(las, LAS_LOST), 0);
}

/* Node 0x10 would claim after 16 slot-times. */
TEST(las_held_up_claims_anew)
{
	struct node *las = lone_las();

	node_up(las);
	soon("34");
	clock_run(US(1));
	node_stall(las, SLOTS(15));
	expect_within("26 .. 01 00 0008 0A 10", SLOTS(15), SLOTS(15) + NOTICE);
	soon("34");
	clock_run(US(1));
	node_stall(las, SLOTS(16) - NOTICE);
	expect_next("01 10", SLOTS(16));
	expect_equal(EVENTS(las, LAS_LOST), 1);
}

/* By then another may have claimed, so its two CLs count for nothing. Its random wait stays. */
TEST(las_claimant_that_is_held_up_begins_again)
{
	struct node *las = lone_las();

	node_up(las);
	soon("01 10");
	soon("01 10");
	clock_run(US(1));
	node_stall(las, SLOTS(16));
	expect_within("01 10", SLOTS(0x17 + 4), SLOTS(0x17 + 4 + 3));
	expect_equal(EVENTS(las, LAS_GAINED), 0);
}

TEST(las_that_needs_no_token_sends_idle_on_its_own)
{
	struct node *las = lone_las();

	las->config.needs_token = 0;
	segment_start();
	expect_equal(h1_send_idle(node_enter(las), clock_now), 0);
	soon("12");
	clock_run(MS(200));
	expect_equal(record_count(0, H1_IDLE), 1);
}

/* 7.21, 7.22 */
TEST(las_sends_idle_and_wake)
{
	struct node *las = lone_las(), *device = node_add(0x11, BASIC);

	expect_equal(h1_send_idle(node_enter(device), clock_now), -ENOLINK);
	expect_equal(h1_las_wake(node_enter(las), 0x20, clock_now), -ENOLINK);
	segment_start();
	clock_run(MS(500));
	expect_equal(h1_las_wake(node_enter(device), 0x20, clock_now), -EPERM);
	expect_equal(h1_las_wake(node_enter(las), 0x0f, clock_now), -EINVAL);
	expect_equal(h1_las_wake(node_enter(las), 0x20, clock_now), 0);
	expect_equal(h1_las_wake(node_enter(las), 0x21, clock_now), -EBUSY);
	check(soon("00 20")->sender == las, "not from the LAS");
	expect_equal(h1_send_idle(node_enter(device), clock_now), 0);
	expect_equal(h1_send_idle(node_enter(device), clock_now), -EBUSY);
	check(soon("16")->sender == device, "not from the device");
	clock_run(MS(200));
	check(record_count(0, H1_WK) == 1 && record_count(0, H1_IDLE) == 1, "more than one");
}
