// SPDX-License-Identifier: GPL-2.0-only
/* AUS: Table 24 and 8.2.1.3, and restarts. */
#include "sim.h"

#define DATA(n, retry)	((struct vnet_frame){ AUS, VNET_DT, .status = (retry), .number = (n) })

static void check_response(unsigned int n, u8 status, u8 number, u8 channel)
{
	check_equal(nth_frame(VNET_RSP, n)->frame.status, status);
	check_equal(nth_frame(VNET_RSP, n)->frame.number, number);
	check_equal(nth_frame(VNET_RSP, n)->to.channel, channel);
}

TEST(aus_copy_is_acknowledged_on_its_channel_and_not_delivered)
{
	struct pair pair = pair_up(AUS);

	inject(pair.far, 9, VNET_A, DATA(77, 0), 0);
	inject(pair.far, 9, VNET_B, DATA(77, 1), 0);
	check_equal(pair.server->received, 1);
	check_response(0, 0, 78, VNET_A);
	check_response(1, 0, 78, VNET_B);

	inject(pair.far, 9, VNET_A, DATA(78, 0), 1);
	clock_run(MS(900));
	inject(pair.far, 9, VNET_B, DATA(77, 0), 0);
	check_equal(pair.server->received, 2);
	check_equal(count_frames(VNET_RSP), 3);
	inject(pair.far, 9, VNET_A, DATA(3, 0), 2);
	check_equal(pair.server->received, 3);
}

TEST(aus_changes_channel_after_half_of_its_retries)
{
	struct pair pair = pair_up(AUS);
	ktime_t start;

	user_stream(pair.client, 1, MS(1));
	pair.far->off = true;
	start = clock_now;
	user_stream(pair.client, 1, MS(500));
	check_equal(count_frames(VNET_DT), 1 + 6);
	for (int retry = 0; retry <= 5; retry++) {
		const struct record *record = nth_frame(VNET_DT, 1 + retry);

		check_equal(record->time - start, MS(20 * retry));
		check_equal(record->to.channel, retry >= 3);
		check_equal(record->frame.status, retry);
		check_equal(record->frame.number, 1);
	}
	check_equal(pair.client->outcome[1], -EHOSTUNREACH);
	check_equal(pair.client->outcome_time[1] - start, MS(120));
	check(pair.near->withdrawals >= 6, "frames were left to wait for ARP");
}

TEST(aus_waits_and_retries_when_the_buffer_is_busy)
{
	struct pair pair = pair_up(AUS);

	pair.server->full = true;
	user_stream(pair.client, 1, MS(30));
	check_response(0, FIELDBUS_VNET_STATUS_BUFFER_BUSY, 0, VNET_A);
	check_equal(nth_frame(VNET_DT, 1)->time - nth_frame(VNET_RSP, 0)->time, US(100) + MS(20));
	pair.server->full = false;
	clock_run(MS(30));
	check_all_delivered(&pair);

	pair.server->full = true;
	recorded = 0;
	user_stream(pair.client, 1, MS(500));
	check_equal(pair.client->outcome[1], -ENOBUFS);
	check_equal(count_frames(VNET_DT), 6);
	check_equal(EVENTS(pair.near, CHANNEL_FAILED), 0);
}

TEST(aus_ends_at_its_maximum_confirm_delay)
{
	struct pair pair = pair_up(AUS);
	ktime_t start = clock_now;

	pair.far->off = true;
	pair.client->pattern.time_limit_ms = 45;
	user_send(pair.client, 2);
	clock_run(MS(500));
	for (int i = 0; i < 2; i++) {
		check_equal(pair.client->outcome[i], -ETIMEDOUT);
		check_equal(pair.client->outcome_time[i] - start, MS(45));
	}
	check_equal(count_frames(VNET_DT), 3);
}

/* Else the 256th would have the number of the last that was delivered. */
TEST(aus_number_is_not_reused_after_a_run_of_failures)
{
	struct pair pair;

	config.aus.retries = 0;
	pair = pair_up(AUS);
	user_stream(pair.client, 1, MS(1));
	pair.server->full = true;
	user_send(pair.client, 255);
	while (pair.client->failed < 255)
		clock_run(US(100));
	pair.server->full = false;
	user_stream(pair.client, 1, MS(2000));
	check_equal(pair.client->outcome[256], 0);
	check_equal(pair.server->received, 2);
}

static bool slow_down_the_first(const struct record *record)
{
	media[VNET_A].delay = record->frame.kind == VNET_DT && recorded == 1 ? MS(49) : US(50);
	return false;
}

TEST(aus_numbers_do_not_overtake_a_delayed_copy)
{
	struct pair pair = pair_up(AUS);

	intercept = slow_down_the_first;
	user_send(pair.client, 1000);
	clock_run(MS(1000));
	check_all_delivered(&pair);
	check_equal(COUNTER(pair.far, DUPLICATES), 1);
}

TEST(aus_sender_that_restarts_keeps_quiet_and_loses_nothing)
{
	struct pair pair;
	ktime_t restart;

	config.quiet_time = 1;
	pair = pair_up(AUS);
	user_stream(pair.client, 1, MS(1051));
	node_restart(pair.near);
	restart = clock_now;
	user_stream(pair.client, 1, MS(2000));
	check_equal(nth_frame(VNET_DT, 1)->frame.number, nth_frame(VNET_DT, 0)->frame.number);
	check_equal(nth_frame(VNET_DT, 1)->time - restart, MS(1050));
	check_all_delivered(&pair);
}

static bool lose_responses(const struct record *record)
{
	return record->frame.kind == VNET_RSP;
}

TEST(aus_receiver_that_restarts_delivers_nothing_twice)
{
	struct pair pair;

	config.quiet_time = 1;
	pair = pair_up(AUS);
	clock_run(MS(2000));
	intercept = lose_responses;
	user_stream(pair.client, 1, MS(1));
	intercept = NULL;
	node_restart(pair.far);
	clock_run(MS(500));
	check_equal(pair.server->received, 1);
	check_equal(pair.client->outcome[0], -ENOBUFS);
	user_stream(pair.client, 1, MS(1));
	check_equal(pair.client->outcome[1], 0);
}

TEST(aus_is_not_retried_once_the_receiver_may_have_forgotten)
{
	struct pair pair;

	config.macrocycle_us = 1000 * 1000;
	config.slots[AUS] = (struct fieldbus_vnet_slots) { 1, 5, 0, 1, { 0 } };
	pair = pair_up(AUS);
	intercept = lose_responses;
	user_stream(pair.client, 1, MS(4000));
	check_equal(pair.client->outcome[0], -ETIMEDOUT);
	check_equal(pair.server->received, 1);
}
