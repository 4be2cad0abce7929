// SPDX-License-Identifier: GPL-2.0-only
/* Publishers, subscribers and timeliness, against a scripted station that has 0x1420. */
#include "test_dlc.h"

#define STALE		FIELDBUS_H1_VALUE_STALE
#define BOTH_TIMELY	(FIELDBUS_H1_VALUE_SENDER_TIMELY | FIELDBUS_H1_VALUE_LOCAL_TIMELY)
#define REPEATED	FIELDBUS_H1_VALUE_REPEATED

/* A publisher, urgent, very short addresses. */
#define BASICS		"90 2710 ffff"
/* Ordered, a buffer; format G with timeliness; 64 octets. Nothing comes back, in format E. */
#define BUFFERED	BASICS "51 e4 0040 00 a0 0000"
/* Classical, a queue, a window of 8; format G. */
#define QUEUED		BASICS "c8 e0 0040 00 a0 0000"
#define COMPEL		"b1 1120"

static struct end *published(const struct h1_dlc_wish *wish, const char *parameters)
{
	struct end *end = end_publish(node_under_script(), 0x0020, wish);
	char hex[96];

	snprintf(hex, sizeof(hex), "e4 1120 1107 .. %s", parameters);
	check_frame(station_ask(TOKEN), hex);
	return end;
}

static struct end *subscribed(const struct h1_dlc_wish *wish, const char *parameters)
{
	struct end *end = end_subscribe(node_under_script(), 0x1420, wish);
	char hex[96];

	snprintf(hex, sizeof(hex), "e0 1420 1410 31 %s", parameters);
	station_tell(hex);
	check_state(end, READY);
	return end;
}

static void check_value(struct end *end, const char *text, u32 flags)
{
	struct fieldbus_h1_value value;
	const char *got = end_get(end, &value);

	check(!strcmp(got, text) && value.flags == flags, "'%s' with %#x, not '%s' with %#x", got,
	      value.flags, text, flags);
}

TEST(dlc_publisher_answers_each_compel_from_its_buffer)
{
	struct end *end = published(WISH(.lifetime_ms = 500), BUFFERED);

	check_frame(station_ask(COMPEL), "50 00");
	end_say(end, "a");
	end_say(end, "b");
	check_frame(station_ask(TOKEN), "34");
	/* T, and NDS 1 for as long as the value is the same. */
	check_frame(station_ask(COMPEL), "50 21 62");
	check_frame(station_ask(COMPEL), "50 21 62");
	check_frame(station_ask("b2 1120"), "50 01");
	check_frame(station_ask("a1 1120 00"), "50 01");
	end_say(end, "c");
	check(!end_call(end, h1_dlc_compel, 0), "refused");
	end_say(end, "d");
	check_frame(station_ask(TOKEN), "55 1120 22 64");
	clock_run(MS(500));
	check_frame(station_ask(COMPEL), "50 02");

	end_call(end, h1_dlc_finish);
	check_frame(station_ask(TOKEN), "64 1120 01 00");
}

TEST(dlc_publisher_rises_to_a_subscriber_or_refuses_it)
{
	struct end *end = published(WISH(), BUFFERED);
	u8 reuse = record_at(records - 1)->octets[5];

	end_say(end, "a");
	/* SOURCE, ordered, with residual activity. */
	station_tell("f0 1120 1410 1410 81 d6 ffff ffff 00a00000 71e00040");
	check_frame(station_ask(TOKEN), "e4 1120 1107 .. 96 2710 ffff 71e40040 00a00000");
	check(record_at(records - 1)->octets[5] == reuse, "the discriminator has changed");
	check_frame(station_ask(COMPEL), "51 1120 21 61");

	/* Classical; then MAXIMAL. */
	station_tell("f0 1120 1410 1410 81 d0 ffff ffff 00a00000 c1e00040");
	check_frame(station_ask(TOKEN), "74 1410 1120 01 66");
	station_tell("f0 1120 1410 1410 81 db ffff ffff 00a00000 51e00040");
	check_frame(station_ask(TOKEN), "74 1410 1120 01 66");

	end_call(end, h1_dlc_close);
	end_say(end_publish(end->node, 0x0020, WISH()), "b");
	check_frame(station_ask(COMPEL), "50 00");
	check_frame(station_ask(TOKEN), "60 1120 01 02");
	check_frame(next_frame(), "e4 1120 1107 .." BUFFERED);
	check(record_at(records - 1)->octets[5] != reuse, "the discriminator is reused");
}

TEST(dlc_value_in_segments_is_not_torn_by_a_write)
{
	struct end *end = published(WISH(.send.size = 65), BASICS "51 c4 0041 00 a0 0000");

	end_say(end, text_of_length(65));
	check_frame(station_ask(COMPEL), with_any("50 21 10", 64));
	end_say(end, "b");
	check_frame(station_ask(TOKEN), with_any("55 1120 21 11", 1));
	check_frame(station_ask(COMPEL), "50 22 00 62");
}

TEST(dlc_sender_timeliness_and_its_stamp)
{
	struct end *end = published(WISH(.time_stamp = 1, .send.timeliness = TIMELY(RESIDENCE),
					 .send.time_window_us = 100000),
				    BASICS "51 e5 0040 00 a0 0000");
	struct h1_dle *dle = node_enter(end->node);
	unsigned int stamp = h1_time_at(dle, dle->now) / 256 % 65536;
	char hex[32];

	end_say(end, "a");
	clock_run(MS(90));
	snprintf(hex, sizeof(hex), "50 21 %04x 61", stamp);
	check_frame(station_ask(COMPEL), hex);
	clock_run(MS(10));
	check_frame(station_ask(COMPEL), "50 01 .... 61");
}

TEST(dlc_update_and_synchronised_follow_their_event)
{
	struct end *sync = subscribed(WISH(), BUFFERED);
	struct h1_dlc_wish wish = { .sync = 0x1420, .send = { .time_window_us = 50000 } };
	struct end *update, *synchronised;

	wish.send.timeliness = TIMELY(UPDATE);
	update = end_publish(sync->node, 0x0020, &wish);
	wish.send.timeliness = TIMELY(SYNCHRONISED);
	synchronised = end_publish(sync->node, 0x0021, &wish);
	use_token();
	end_say(update, "a");
	check_frame(station_ask(COMPEL), "50 01 61");

	station_tell("51 1420 21 73");
	clock_run(MS(10));
	end_say(update, "b");
	end_say(synchronised, "b");
	check_frame(station_ask("b1 1121"), "50 21 62");
	clock_run(MS(40));
	check_frame(station_ask("b1 1121"), "50 01 62");
	check_frame(station_ask(COMPEL), "50 22 62");
	end_say(update, "c");
	check_frame(station_ask(COMPEL), "50 03 63");

	/* A value from before the last event belongs to an earlier cycle. */
	station_tell("51 1420 22 73");
	end_say(update, "d");
	station_tell("51 1420 23 73");
	check_frame(station_ask(COMPEL), "50 04 64");
}

TEST(dlc_subscriber_calls_until_there_is_a_publisher)
{
	struct end *end = end_subscribe(node_under_script(), 0x1420, WISH());
	const char *call = "f4 1420 1107 1107 81 f0 ffff ffff 00000000 08c01000";

	for (int i = 0; i < 4; i++)
		check_frame(poll_node(SECONDS(5)), call);
	station_tell("60 1420 01 00");
	station_tell("51 1420 21 61");
	check_state(end, CALLING);
	station_tell("e0 1420 1410 31" BUFFERED);
	check(!h1_dlc_has_value(&end->dlcep, FIELDBUS_H1_READ_LATEST), "a value from nowhere");

	check(!end_call(end, h1_dlc_compel, 0), "refused");
	check_frame(station_ask(TOKEN), "b5 1420");
	station_tell("54 29 62");
	check_value(end, "b", BOTH_TIMELY);
	station_tell("e0 1420 1410 31" BUFFERED);
	check_state(end, READY);
	station_tell("e0 1420 1410 41" BUFFERED);
	check_ended(end, 0x41, ECONNRESET);
}

TEST(dlc_subscriber_never_takes_stale_for_fresh)
{
	struct end *end = subscribed(WISH(.lifetime_ms = 200), BUFFERED);

	station_tell("51 1420 21 61");
	check_value(end, "a", BOTH_TIMELY);
	clock_run(MS(150));
	station_tell("51 1420 21 61");
	check(!h1_dlc_has_value(&end->dlcep, FIELDBUS_H1_READ_NEW), "a repeat is new");
	clock_run(record_at(records - 1)->end + MS(200) - clock_now);
	check_value(end, "a", BOTH_TIMELY | REPEATED);
	clock_run(US(1));
	check_value(end, "a", BOTH_TIMELY | REPEATED | STALE);

	/* The number has come round, and then the sender gives up on the value. */
	station_tell("51 1420 21 62");
	check_value(end, "b", BOTH_TIMELY);
	station_tell("51 1420 01 62");
	check(h1_dlc_has_value(&end->dlcep, FIELDBUS_H1_READ_NEW), "the reader is not told");
	check_value(end, "b", FIELDBUS_H1_VALUE_LOCAL_TIMELY | REPEATED | STALE);

	/* Only a compel for data, at the right priority, shows an empty buffer. */
	station_tell("51 1420 22 63");
	station_tell("51 1420 02");
	station_tell("b2 1420");
	station_tell("51 1420 02");
	check_value(end, "c", BOTH_TIMELY);
	station_tell("b1 1420");
	station_tell("50 02");
	check_value(end, "c", FIELDBUS_H1_VALUE_LOCAL_TIMELY | REPEATED | STALE);
}

TEST(dlc_repeat_does_not_renew_residence)
{
	struct end *end = subscribed(WISH(.receive.timeliness = TIMELY(RESIDENCE),
					  .receive.time_window_us = 100000),
				     BASICS "51 e0 0040 00 00 0000");

	station_tell("51 1420 01 61");
	clock_run(record_at(records - 1)->end + MS(100) - clock_now);
	check_value(end, "a", FIELDBUS_H1_VALUE_LOCAL_TIMELY);
	station_tell("51 1420 01 61");
	check_value(end, "a", STALE | REPEATED);
}

TEST(dlc_short_stamp_is_completed_to_the_latest_such_time)
{
	struct end *end = subscribed(WISH(), BASICS "51 e5 0040 00 a0 0000");
	struct fieldbus_h1_value value;
	char hex[32];

	/* Across a turn of the stamp, and from a clock that is a little ahead. */
	for (int age_ms = 1900, seq = 1; age_ms > -20; age_ms -= 382, seq++) {
		struct h1_dle *dle = node_enter(end->node);
		s64 made = h1_time_at(dle, dle->now) / 256 - 32L * age_ms;

		if (made < 0)
			continue;
		snprintf(hex, sizeof(hex), "51 1420 %02x %04x 61", 0x20 + seq, (u16)made);
		station_tell(hex);
		end_get(end, &value);
		check((value.flags & FIELDBUS_H1_VALUE_STAMPED) &&
		      (s64)value.produced_ns == made * 31250,
		      "%lld for an age of %d ms", (long long)value.produced_ns, age_ms);
		clock_run(MS(500));
	}
}

TEST(dlc_publisher_keeps_a_window_for_its_subscribers)
{
	struct end *end = published(WISH(.send.delivery = DELIVERY(CLASSICAL)), QUEUED);
	ktime_t start;

	for (char text[] = "a"; *text <= 'i'; (*text)++)
		end_say(end, text);
	use_token();
	check(end->confirmed == 9, "they are confirmed when sent");
	station_tell("91 1120 10");
	station_tell("91 1120 20");
	check_frame(station_ask(TOKEN), "55 1120 02 62");

	end_call(end, h1_dlc_finish);
	start = clock_now;
	check_frame(station_ask(TOKEN), "55 1120 09");
	station_tell("91 1120 90");
	check_frame(station_ask(TOKEN), "55 1120 09 69");
	check_frame(poll_node(SECONDS(3)), "64 1120 01 00");
	check(clock_now - start >= MS(2500) && !end->node->allocated, "it left too soon");
}

TEST(dlc_subscriber_asks_for_gaps_and_reports_those_that_stay)
{
	struct end *end = subscribed(WISH(), QUEUED);
	unsigned int asked = 0;

	station_tell("51 1420 1f 61");
	station_tell("51 1420 01 63");
	check_frame(station_ask(TOKEN), "91 1420 00");
	next_frame();
	station_tell("51 1420 00 62");
	check_log(end, "a b c ");

	station_tell("51 1420 02");
	for (; poll_node(SECONDS(2)); next_frame())
		asked++;
	check(asked == 9 && end->dlcep.reason == 0xc4, "%u requests", asked);
	station_tell("51 1420 03 64");
	station_tell("51 1420 0f 65");
	station_tell("61 1420 01 9e 14 00");
	station_tell("51 1420 15 66");
	check_log(end, "a b c ! d ! e ! f ");
}

TEST(dlc_bad_subscriber_does_not_end_its_publisher)
{
	struct end *end = published(WISH(.receive.size = 64), BASICS "51 f4 0040 08 90 0040");

	station_tell("92 1120 00 00 78");
	station_tell("91 1120 00");
	station_tell("71 1120 1410 81 9e 00 00");
	station_tell("70 1120 1410 01 00");
	station_tell("d1 1120 1410 00 00 61");
	check_log(end, "a ");
	check(end->from == 0x1410 && COUNTER(end->node, CONNECTION_ERRORS) == 2, "miscounted");
	check_state(end, READY);
}

/* The LAS's CD shows the others whether there is a value, and so does a subscriber's. */
TEST(dlc_publisher_gives_its_value_to_any_compel_of_its_priority)
{
	struct end *end = published(WISH(.authentication = FIELDBUS_H1_AUTH_SOURCE,
					 .receive.size = 64),
				    "96 2710 ffff 51 f4 0040 08 90 0040");
	struct end *guarded = end_publish(end->node, 0x0021,
					  WISH(.authentication = FIELDBUS_H1_AUTH_MAXIMAL));

	use_token();
	end_say(end, "a");
	check_frame(station_ask("81 1120 00 00 78"), "51 1120 21 61");
	check_frame(station_ask("f1 1120 1410 00"), "51 1120 21 61");
	check_frame(station_ask("82 1120 00 00 78"), "51 1120 01");
	check_log(end, "");

	end_say(guarded, "b");
	check_frame(station_ask("b9 00001121"), "59 00001121 00");
}

TEST(dlc_reset_does_not_make_an_old_value_new)
{
	struct end *end = subscribed(WISH(.receive.timeliness = TIMELY(RESIDENCE),
					  .receive.time_window_us = 100000), BUFFERED);

	/* Number 33 */
	station_tell("51 1420 3f 61");
	station_tell("51 1420 21 62");
	check_value(end, "b", BOTH_TIMELY);
	clock_run(MS(100));
	station_tell("61 1420 01 9e 01 00");
	station_tell("51 1420 21 62");
	check_value(end, "b", FIELDBUS_H1_VALUE_SENDER_TIMELY | REPEATED | STALE);
}

TEST(dlc_publisher_that_calls_another_link_takes_long_addresses)
{
	struct end *end = published(WISH(), BUFFERED);

	end_say(end, "a");
	check(!end_call(end, h1_dlc_invite, 0x20001410), "refused");
	check_frame(station_ask(TOKEN),
		    "fc 20001410 00001120 00001107 .. 98 2710 ffff 51e40040 00a00000");
	check_frame(station_ask(COMPEL), "59 00001120 21 61");
}

TEST(dlc_publisher_that_has_ended_calls_nobody)
{
	struct end *end = published(WISH(), BUFFERED);

	end_call(end, h1_dlc_finish);
	check(end_call(end, h1_dlc_invite, 0x1410) == -EPIPE, "accepted");
}
