// SPDX-License-Identifier: GPL-2.0-only
/* Repeats that could reach a receiver which no longer knows that it has delivered them. */
#include "sim.h"

static bool lose_responses(const struct record *record)
{
	return record->frame.kind == VNET_RSP;
}

/* The refusal is of one copy. Another is taken just after it, and then nothing passes for 1 s. */
static void take_copy_after_refusal(enum fieldbus_vnet_service service)
{
	struct pair pair;

	config.aus = (struct vnet_retry_config) { 15, 255, 255 };
	config.ass = config.aus;
	pair = pair_up(service);
	pair.server->full = true;
	user_stream(pair.client, 1, MS(1));
	check_equal(COUNTER(pair.near, RX_BUSY), 1);

	pair.server->full = false;
	media[VNET_A].dead = true;
	media[VNET_B].dead = true;
	inject(pair.far, 1, VNET_A, nth_frame(VNET_DT, 0)->frame, 0);
	clock_run(MS(1005));
	media[VNET_A].dead = false;
	media[VNET_B].dead = false;
	clock_run(MS(5000));
	check(pair.client->outcome[0] != NO_OUTCOME, "no outcome");
	check_equal(pair.server->received, 1);
}

TEST(aus_refusal_does_not_prolong_the_retries)
{
	take_copy_after_refusal(AUS);
}

TEST(ass_refusal_does_not_prolong_the_retries)
{
	take_copy_after_refusal(ASS);
}

TEST(ass_initial_frame_is_not_delivered_again_after_switching_over_and_back)
{
	struct pair pair = pair_up(ASS);

	intercept = lose_responses;
	user_stream(pair.client, 1, MS(1));
	node_set_standby(pair.far, true);
	node_set_standby(pair.far, false);
	intercept = NULL;
	clock_run(MS(2000));
	check_equal(pair.server->received, 1);

	user_stream(pair.client, 1, MS(1));
	check_equal(pair.client->outcome[1], 0);
}

TEST(ass_sequence_for_the_other_role_starts_at_once)
{
	struct pair pair = pair_up(ASS);

	user_stream(pair.client, 1, MS(1));
	node_set_standby(pair.far, true);
	inject(pair.far, 1, VNET_A, (struct vnet_frame) {
		ASS, VNET_DT, FIELDBUS_VNET_ROLE_STANDBY, .status = VNET_STATUS_INITIAL }, 1);
	check_equal(pair.server->received, 2);
}
