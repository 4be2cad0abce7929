// SPDX-License-Identifier: GPL-2.0-only
/*
 * Peers against a scripted station, in octets from Tables 4 to 10, 29 to 43b and 49 to 52.
 * Ours is 0x11f7. The station's is 0x1420, at DLSAP 0x1410.
 */
#include "test_dlc.h"

/* A peer, urgent, very short addresses; 10 s to connect, and no limit for data. */
#define BASICS		"50 2710 ffff"
/* Classical, a queue, a window of 8; format C, with ED; 1024 octets. */
#define CLASSICAL	"c8 50 0400"
#define CALL		"81" BASICS CLASSICAL CLASSICAL
#define ANSWER		"01" BASICS CLASSICAL CLASSICAL

static struct end *calling(const struct h1_dlc_wish *wish)
{
	return end_connect(node_under_script(), 0x1410, wish);
}

static struct end *connected(void)
{
	struct end *end = calling(WISH(.priority = H1_URGENT));

	check_frame(station_ask(TOKEN), "f4 1410 11f7 1107" CALL);
	station_tell("f0 11f7 1420 1410" ANSWER);
	check_state(end, READY);
	/* NDR 1, K, NDS 0 */
	check_frame(station_ask(TOKEN), "95 1420 10 40 00");
	return end;
}

TEST(dlc_call_is_repeated_and_then_given_up)
{
	struct end *end = calling(WISH(.priority = H1_URGENT));
	ktime_t start = clock_now;

	check_frame(poll_node(MS(1)), "f4 1410 11f7 1107" CALL);
	check_frame(poll_node(SECONDS(6)), "f4 1410 11f7 1107" CALL);
	check(clock_now - start >= SECONDS(5) && clock_now - start < MS(5200), "not half-way");
	check_frame(poll_node(SECONDS(6)), "74 1410 11f7 81 5e");
	check(clock_now - start >= SECONDS(10) && clock_now - start < MS(10200), "not the limit");
	check_ended(end, 0x64, ETIMEDOUT);

	/* The address rests for twice V(NDL). */
	check(h1_dlc_address(&end_connect(end->node, 0x1410, WISH())->dlcep) == 0x11f6, "reused");
	clock_run(SECONDS(60));
	check(h1_dlc_address(&end_connect(end->node, 0x1410, WISH())->dlcep) == 0x11f7, "not free");
}

TEST(dlc_answer_meets_the_call_half_way_and_is_repeated)
{
	struct node *node = node_under_script();
	struct h1_listener *listener = listener_new(node, 0x0010, WISH(.receive.size = 128,
		.receive.window = 2, .send.delivery = DELIVERY(ORDERED), .data_limit_ms = 500));
	struct end *end;

	/* Normal, SOURCE; sends disordered by C, and takes 100 octets unordered by D. */
	station_tell("f0 1110 1420 1410 81 66 03e8 0064 8f500800 04900064 6869");
	station_tell("f0 1110 1420 1410 81 66 03e8 0064 8f500800 04900064 6869");
	check(listener->waiting == 1, "a repeat is a second call");
	check_frame(station_ask(TOKEN), "34");
	end = end_accept(node, listener);
	check(end->dlcep.data_in.len == 2, "the call's data is lost");
	check_frame(station_ask(TOKEN), "f4 1420 11f7 1110 01 66 2710 01f4 44900064 82500080");
	station_tell("f0 1110 1420 1410 81 66 03e8 0064 8f500800 04900064");
	check_frame(station_ask(TOKEN), "f4 1420 11f7 1110 01 66 2710 01f4 44900064 82500080");
	check_state(end, ANSWERING);

	station_tell("d2 11f7 1420 10 41 00 61");
	check_log(end, "a ");
	check_frame(station_ask(TOKEN), "d6 1420 11f7 20 40");
}

TEST(dlc_calls_that_cannot_be_met_are_refused)
{
	struct node *node = node_under_script();

	listener_new(node, 0x0010, WISH(.receive.delivery = DELIVERY(ORDERED)));
	listener_new(node, 0x0140, WISH(.receive.delivery = DELIVERY(ORDERED)));
	station_tell("f0 1111 1420 1410" CALL);
	check_frame(station_ask(TOKEN), "74 1420 1111 01 60");
	station_tell("f0 1110 1420 1410" CALL);
	check_frame(station_ask(TOKEN), "74 1420 1110 01 66");
	station_tell("f0 1110 1420 1410 82" BASICS CLASSICAL CLASSICAL);
	check_frame(station_ask(TOKEN), "74 1420 1110 01 43");
	station_tell("71 1130 1420 81 9e 00 01");
	check_frame(station_ask(TOKEN), "74 1420 1130 01 5e");

	/* A group is silent, and so is a DLCEP that may yet come. */
	station_tell("f0 0140 1420 1410" CALL);
	station_tell("f0 1130 1420 1410" CALL);
	check_frame(station_ask(TOKEN), "34");

	for (int i = 0; i < 100; i++)
		station_tell("f0 1111 1420 1410" CALL);
	check(node->allocated == 64, "%u answers wait", node->allocated);
}

TEST(dlc_answer_that_weakens_the_call_is_rejected)
{
	struct end *end = calling(WISH(.priority = H1_URGENT));

	station_ask(TOKEN);
	station_tell("f0 11f7 1420 1410 01" BASICS CLASSICAL "88 50 0400");
	check_ended(end, 0x66, ECONNREFUSED);
	check_frame(station_ask(TOKEN), "74 1420 11f7 01 66");
}

TEST(dlc_formats_are_the_shortest_that_serve)
{
	struct end *end = calling(WISH(.send = { .size = 20, .window = 3 },
				       .receive = { .size = 64, .window = 1 }));

	check_frame(station_ask(TOKEN), "f4 1410 11f7 1107 81 70 2710 ffff c3300014 c1300040");
	station_tell("f0 11f7 1420 1410 01 70 2710 ffff c1300040 c3300014");
	end_say(end, "a");
	/* Format B: K, NDR 1, NDS 1 */
	check_frame(station_ask(TOKEN), "97 1420 49 61");
	station_tell("93 11f7 51 62");
	check(end->confirmed == 1, "not acknowledged");
	check_log(end, "b ");
	check_frame(station_ask(TOKEN), "97 1420 51");

	end_connect(end->node, 0x1410, WISH(.authentication = FIELDBUS_H1_AUTH_MAXIMAL,
					    .send.delivery = DELIVERY(UNORDERED),
					    .receive.delivery = DELIVERY(NONE)));
	check_frame(station_ask(TOKEN),
		    "fc 00001410 000011f6 00001107 81 7b 2710 ffff 28000100 00000000");
}

TEST(dlc_segments_are_sent_and_sent_again)
{
	struct end *end = connected();
	ktime_t sent;

	end_say(end, text_of_length(130));
	check_frame(station_ask(TOKEN), with_any("91 1420 10 41 20", 64));
	check_frame(next_frame(), with_any("91 1420 10 41 21", 64));
	check_frame(next_frame(), with_any("95 1420 10 41 22", 2));
	sent = clock_now;

	/* J and K, for segment 1 of message 1. Segment 3 is none. */
	station_tell("91 11f7 11 c0 00");
	station_tell("91 11f7 13 c0 00");
	check_frame(station_ask(TOKEN), with_any("95 1420 10 41 21", 64));
	check_frame(poll_node(SECONDS(2)), with_any("95 1420 10 41 22", 2));
	check(clock_now - sent >= MS(1250) && clock_now - sent < MS(1400), "T(SS) is wrong");

	station_tell("91 11f7 30 40 00");
	check(!end->confirmed, "what was never sent is acknowledged");
	station_tell("91 11f7 20 40 00");
	check(end->confirmed == 1 && !poll_node(SECONDS(3)), "not acknowledged");
}

TEST(dlc_gaps_are_asked_for_and_classical_delivery_waits)
{
	struct end *end = connected();

	station_tell(with_data("91 11f7 10 41 10", 64));
	station_tell("91 11f7 10 43 00 63");
	check_log(end, "");
	check_frame(station_ask(TOKEN), "91 1420 11 c0 00");
	check_frame(next_frame(), "91 1420 20 80 00");
	check_frame(next_frame(), "34");
	station_tell("91 11f7 10 42 00 62");
	station_tell("91 11f7 10 41 11 7a");
	check_log(end, "aaaa b c ");
	station_tell("91 11f7 10 42 00 62");
	check_log(end, "aaaa b c ");
	check_frame(station_ask(TOKEN), "95 1420 40 40 00");

	/* 12 is beyond the window. */
	station_tell("91 11f7 10 4c 00 78");
	check_log(end, "aaaa b c ! ");
	check_frame(station_ask(TOKEN), "75 1420 11f7 81 c6 00 04");
}

TEST(dlc_window_stops_the_sender_and_silence_resets)
{
	struct end *end = connected();
	unsigned int first = records;
	const struct record *frame;
	ktime_t start = clock_now;

	for (int i = 0; i < 9; i++)
		end_say(end, "x");
	use_token();
	check(record_count(first, H1_DT) == 8, "the window is not 8");
	do
		frame = poll_node(SECONDS(2));
	while (frame && record_is(frame, "95 1420 10 41 00 78"));
	check_frame(frame, "75 1420 11f7 81 c2 08 01");
	check(clock_now - start >= SECONDS(10) && clock_now - start < MS(10300), "patience");
	check(end->failed == 9 && end->resets == 1, "the loss is not reported");

	check_frame(poll_node(SECONDS(6)), "75 1420 11f7 81 c2 08 01");
	check_frame(poll_node(SECONDS(6)), "74 1420 11f7 81 46");
	check_ended(end, 0x46, ETIMEDOUT);
}

TEST(dlc_compels_are_answered_at_once)
{
	struct end *end = connected();

	end_say(end, "a");
	end_say(end, "b");
	/* CA, ED, and a CD as the LAS sends it. */
	check_frame(station_ask("a1 11f7 10 41 00 78"), "90 20 40 00");
	check_frame(station_ask("81 11f7 10 42 00 79"), "90 30 41 00 61");
	check_frame(station_ask("b1 11f7"), "91 1420 30 42 00 62");
	check_log(end, "x y ");

	end_say(end, "c");
	check(!end_call(end, h1_dlc_compel, 0x1420), "refused");
	check_frame(station_ask(TOKEN), "85 1420 30 43 00 63");
	station_tell("94 40 43 00 7a");
	check_log(end, "x y z ");
	check(end->confirmed == 3, "a very short reply is not heard");
}

TEST(dlc_reset_by_either_end)
{
	struct end *end = connected();

	end_say(end, "a");
	end_say(end, "b");
	station_ask(TOKEN);
	next_frame();
	/* It has had the first, and has itself sent up to 5. */
	station_tell("71 11f7 1420 81 82 05 02");
	check(end->confirmed == 1 && end->failure == ENETRESET && end->dlcep.reason == 0x182, "RC");
	end_say(end, "c");
	check_frame(station_ask(TOKEN), "75 1420 11f7 01 fe 02 06");
	check_frame(station_ask(TOKEN), "34");
	station_tell("91 11f7 30 46 00 78");
	check_frame(station_ask(TOKEN), "95 1420 70 43 00 63");

	check(!end_call(end, h1_dlc_reset, 0x9e), "refused");
	check_frame(station_ask(TOKEN), "75 1420 11f7 81 9e 03 07");
	/* Neither data nor the reply to an earlier reset completes it. */
	station_tell("91 11f7 30 47 00 79");
	station_tell("71 11f7 1420 01 fe 07 03");
	check_state(end, RESETTING);
	station_tell("71 11f7 1420 01 fe 07 04");
	check_frame(station_ask(TOKEN), "95 1420 80 43 00");
	station_tell("71 11f7 1420 01 fe 07 04");
	check_frame(station_ask(TOKEN), "95 1420 80 43 00");
	check_log(end, "! x ! ");
}

TEST(dlc_orderly_end_acknowledges_and_waits)
{
	struct end *end = connected();

	end_say(end, "a");
	end_call(end, h1_dlc_finish);
	check_frame(station_ask(TOKEN), "95 1420 10 41 00 61");
	check_state(end, READY);
	station_tell("91 11f7 20 41 00 78");
	check_ended(end, 0x00, 0);
	check_frame(station_ask(TOKEN), "91 1420 20 41 00");
	check_frame(next_frame(), "74 1420 11f7 81 00");
	check(!end->node->allocated, "memory is left");
}

TEST(dlc_disconnection_is_answered_and_shows_what_was_lost)
{
	struct end *end = connected();

	station_tell("70 11f7 1421 81 00");
	check_state(end, READY);
	check_frame(station_ask(TOKEN), "74 1421 11f7 01 7e");
	station_tell("91 11f7 10 42 00 62");
	station_tell("70 11f7 1420 81 00");
	check_ended(end, 0x100, ECONNRESET);
	check_frame(station_ask(TOKEN), "74 1420 11f7 01 7e");
}

TEST(dlc_frames_that_break_the_agreement_end_it)
{
	static const struct {
		const char *frame;
		u8 reason;
	} wrong[] = {
		{ "92 11%02x 10 41 00 61", 0x43 },		/* priority */
		{ "99 000011%02x 10 41 00 61", 0x43 },		/* address size */
		{ "d1 11%02x 1421 10 41 00 61", 0x43 },		/* source */
		{ "91 11%02x 10 41", 0x43 },			/* parameters */
		{ "91 11%02x 10 41 10 61", 0x44 },		/* a short first segment */
		{ "91 11%02x 10 41 01 61", 0x44 },		/* a segment beyond the last */
	};
	struct node *node = node_under_script();
	char hex[96];

	for (unsigned int i = 0; i < ARRAY_SIZE(wrong); i++) {
		struct end *end = end_connect(node, 0x1410, WISH(.priority = H1_URGENT));

		use_token();
		snprintf(hex, sizeof(hex), "f0 11%02x 1420 1410" ANSWER, 0xf7 - i);
		station_tell(hex);
		snprintf(hex, sizeof(hex), wrong[i].frame, 0xf7 - i);
		station_tell(hex);
		check_ended(end, wrong[i].reason, EPROTO);
		check_log(end, "");
	}
}

TEST(dlc_residual_activity_is_sent_and_missed)
{
	struct end *end = calling(WISH(.priority = H1_URGENT, .residual_activity = 1));
	ktime_t start;

	check_frame(station_ask(TOKEN), "f4 1410 11f7 1107 81" BASICS "e8500400 e8500400");
	/* The station's delay is 6 s. */
	station_tell("f0 11f7 1420 1410 01 50 1770 ffff e8500400 e8500400");
	start = clock_now;
	check_frame(station_ask(TOKEN), "95 1420 10 40 00");
	check_frame(poll_node(SECONDS(5)), "95 1420 10 40 00");
	check(clock_now - start >= SECONDS(4) && clock_now - start < MS(4200), "T(RAS) is wrong");
	check_frame(poll_node(SECONDS(3)), "75 1420 11f7 81 c2 00 01");
	check(clock_now - start >= SECONDS(6) && clock_now - start < MS(6200), "T(RAM) is wrong");
	check_log(end, "! ");
}

TEST(dlc_address_rests_though_only_a_dc_has_carried_it)
{
	struct end *end = calling(WISH(.priority = H1_URGENT));

	end_call(end, h1_dlc_finish);
	end = end_connect(end->node, 0x1410, WISH(.priority = H1_URGENT));
	check_frame(station_ask(TOKEN), "70 1410 11f7 81 00");
	next_frame();
	station_tell("70 11f7 1410 01 7e");
	check_state(end, CALLING);
}

TEST(dlc_is_ended_from_the_address_that_it_called)
{
	struct end *end = connected();

	station_tell("70 11f7 1411 01 00");
	check_state(end, READY);
	station_tell("70 11f7 1410 01 02");
	check_ended(end, 0x102, ECONNRESET);
}

TEST(dlc_calls_that_wait_are_limited_for_the_whole_node)
{
	struct node *node = node_under_script();
	struct h1_listener *listeners[H1_DLC_CALLS_MAX / 2 + 1];

	for (unsigned int i = 0; i < ARRAY_SIZE(listeners); i++)
		listeners[i] = listener_new(node, 0x0140, WISH());
	station_tell("f0 0140 1420 1410" CALL);
	station_tell("f0 0140 1421 1410" CALL);
	check(node->allocated == H1_DLC_CALLS_MAX && COUNTER(node, OVERFLOWS) == 2, "%u wait",
	      node->allocated);

	station_tell("70 0140 1420 01 00");
	station_tell("f0 0140 1422 1410" CALL);
	check(node->allocated == H1_DLC_CALLS_MAX, "calls that have gone still count");
}

TEST(dlc_does_not_begin_on_a_node_that_only_listens)
{
	struct node *node = node_add(0x11, BASIC);

	node->config.listen_only = true;
	node_up(node);
	check(end_call(end_new(node, WISH()), h1_dlc_connect, 0x1410) == -EOPNOTSUPP, "accepted");
}
