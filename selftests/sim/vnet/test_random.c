// SPDX-License-Identifier: GPL-2.0-only
/* The promises, on channels that lose, copy and reorder frames at random. */
#include <stdlib.h>

#include "sim.h"

static void roughen(unsigned int loss)
{
	for (int channel = 0; channel < VNET_CHANNELS; channel++)
		media[channel] = (struct medium) { US(50), MS(1 + 3 * channel), loss, 10 };
	config.diagnostic_period_ms = 30;
	config.time_limit_ms = 60000;
}

static void deliver_all(enum fieldbus_vnet_service service)
{
	struct pair pair;

	roughen(5);
	config.aus.retries = 15;
	pair = pair_up(service);
	user_stream(pair.client, 3000, MS(5));
	clock_run(MS(60000));
	check_all_delivered(&pair);
}

TEST(aus_delivers_once_and_in_order_on_a_rough_network)
{
	deliver_all(AUS);
}

TEST(ass_delivers_once_and_in_order_on_a_rough_network)
{
	deliver_all(ASS);
}

TEST(mss_delivers_at_most_once_and_flags_every_break)
{
	struct pair pair;
	u32 highest = 0;
	bool *seen = test_alloc(RECORDS_MAX);

	roughen(20);
	pair = pair_up(MSS);
	user_stream(pair.client, 5000, US(300));
	clock_run(MS(2000));
	check(pair.server->received > 4700, "only %u arrived", pair.server->received);
	for (unsigned int i = 0; i < pair.server->received; i++) {
		const struct indication *in = &pair.server->in[i];

		check(!seen[in->serial], "%u came twice", in->serial);
		seen[in->serial] = true;
		check_equal(in->sequence_error, i && in->serial != highest + 1);
		highest = max(highest, in->serial);
	}
	free(seen);
}

static void upset(const struct pair *pair)
{
	switch (random_between(0, 11)) {
	case 0:
		media[VNET_A].dead = random_percent(40);
		break;
	case 1:
		media[VNET_B].dead = random_percent(40);
		break;
	case 2:
		pair->server->full = random_percent(30);
		break;
	case 3:
		if (random_percent(20))
			node_restart(random_percent(50) ? pair->near : pair->far);
		break;
	case 4:
		pair->client->pattern.time_limit_ms = random_percent(20) * random_between(1, 50);
		break;
	case 5:
		clock_run(MS(random_between(0, 1300)));
		break;
	default:
		user_stream(pair->client, random_between(1, 1 << random_between(0, 6)), US(500));
		clock_run(MS(random_between(0, 100)));
	}
}

/* Whatever happens: one outcome each, nothing twice, and no success without delivery. */
static void keep_promises(enum fieldbus_vnet_service service)
{
	struct pair pair;

	roughen(10);
	config.quiet_time = 1;
	pair = pair_up(service);
	while (pair.client->sent < RECORDS_MAX - 64)
		upset(&pair);
	clock_run(MS(61000));
	check(pair.client->succeeded > 300 && pair.client->failed > 30, "%u succeeded, %u failed",
	      pair.client->succeeded, pair.client->failed);
	check_promises(pair.client, &pair.server, 1);
}

TEST(aus_keeps_its_promises_through_outages_and_restarts)
{
	keep_promises(AUS);
}

TEST(ass_keeps_its_promises_through_outages_and_restarts)
{
	keep_promises(ASS);
}
