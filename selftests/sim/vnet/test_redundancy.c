// SPDX-License-Identifier: GPL-2.0-only
/* Two channels (8.2.1), two end nodes (8.2.2), and the table of peers. */
#include "sim.h"

static ktime_t longest_gap(const struct user *user)
{
	ktime_t longest = 0;

	for (unsigned int i = 1; i < user->received; i++)
		longest = max(longest, user->in[i].time - user->in[i - 1].time);
	return longest;
}

static struct fieldbus_vnet_peer row_of(struct node *node, u8 station, u8 number)
{
	struct fieldbus_vnet_peer row;

	check(vnet_status_get(&node->dle, 1, station, number, &row), "no such row");
	return row;
}

static struct pair cut_under_traffic(enum fieldbus_vnet_service service, ktime_t limit)
{
	struct pair pair = pair_up(service);

	user_stream(pair.client, 100, MS(1));
	media[VNET_A].dead = true;
	user_stream(pair.client, 300, MS(1));
	clock_run(MS(100));
	if (service != UUS)
		check_all_delivered(&pair);
	check_equal(pair.server->in[pair.server->received - 1].serial, 399);
	check(longest_gap(pair.server) < limit, "%lld ns", (long long)longest_gap(pair.server));
	check_equal(EVENTS(pair.near, CHANNEL_FAILED), 1);
	check_equal(EVENT_VALUE(pair.near, CHANNEL_FAILED), 0x00000102);
	check_equal(row_of(pair.near, 2, 0).health_a, FIELDBUS_VNET_HEALTH_FAILED);
	return pair;
}

TEST(aus_leaves_a_dead_channel_within_100_ms_and_tries_it_again_later)
{
	struct pair pair = cut_under_traffic(AUS, MS(100));

	media[VNET_A].dead = false;
	user_stream(pair.client, 1, MS(10000));
	check_equal(records[recorded - 1].to.channel, VNET_B);
	user_stream(pair.client, 1, MS(1));
	check_equal(records[recorded - 1].to.channel, VNET_A);
	check_equal(EVENTS(pair.near, CHANNEL_RESTORED), 1);
}

TEST(ass_leaves_a_dead_channel_within_100_ms)
{
	cut_under_traffic(ASS, MS(100));
}

TEST(ass_leaves_a_dead_channel_within_20_ms_with_short_timers)
{
	config.ass.response_time_ms = 2;
	config.ass_outstanding = 8;
	cut_under_traffic(ASS, MS(20));
}

TEST(probes_move_uus_off_a_dead_channel_and_back)
{
	struct pair pair;

	config.diagnostic_period_ms = 30;
	pair = cut_under_traffic(UUS, MS(100));
	media[VNET_A].dead = false;
	clock_run(MS(31));
	check_equal(EVENTS(pair.near, CHANNEL_RESTORED), 1);
	user_send(pair.client, 1);
	check_equal(records[recorded - 1].to.channel, VNET_A);
}

TEST(lost_carrier_costs_no_message)
{
	struct pair pair = pair_up(UUS);

	user_stream(pair.client, 5, MS(1));
	pair.near->unplugged[VNET_A] = true;
	user_stream(pair.client, 5, MS(1));
	check_all_delivered(&pair);
}

TEST(station_that_ignores_probes_keeps_its_channels_and_is_probed_seldom)
{
	struct pair pair;

	config.diagnostic_period_ms = 30;
	pair = pair_up(UUS);
	pair.far->off = true;
	user_stream(pair.client, 100, MS(100));
	check_equal(EVENTS(pair.near, CHANNEL_FAILED), 0);
	check(COUNTER(pair.near, PROBES) <= 4 * (8 + 11), "%llu probes",
	      COUNTER(pair.near, PROBES));
	clock_run(MS(62000));
	check_equal(pair.near->dle.peers, 0);
	check_equal(vnet_deadline(&pair.near->dle), KTIME_MAX);
}

TEST(fixed_row_outranks_probes_and_outlives_a_restart)
{
	const struct fieldbus_vnet_peer row = {
		1, 2, .health_a = FIELDBUS_VNET_HEALTH_FAILED, .fixed = 1,
	};
	struct pair pair;

	config.diagnostic_period_ms = 30;
	pair = pair_up(AUS);
	check_equal(vnet_status_reserve(node_enter(pair.near), &row), 0);
	vnet_status_set(&pair.near->dle, &row);
	node_restart(pair.near);
	user_stream(pair.client, 3, MS(100000));
	check_all_delivered(&pair);
	for (int i = 0; i < 3; i++)
		check_equal(nth_frame(VNET_DT, i)->to.channel, VNET_B);
}

static struct user *add_standby(enum fieldbus_vnet_service service)
{
	struct node *node = node_add(1, 2, 1);

	node_set_standby(node, true);
	return user_bind(node, service, DLSAP);
}

TEST(aus_turns_to_the_other_end_node)
{
	struct pair pair = pair_up(AUS);
	struct user *twin = add_standby(AUS);

	pair.client->pattern.to.role = FIELDBUS_VNET_ROLE_STANDBY;
	user_stream(pair.client, 1, MS(1));
	check_equal(twin->received, 1);
	pair.client->pattern.to.role = FIELDBUS_VNET_ROLE_ON_SERVICE;
	user_stream(pair.client, 1, MS(1));
	check_equal(pair.server->received, 1);

	pair.far->off = true;
	node_set_standby(twin->node, false);
	user_stream(pair.client, 1, MS(121));
	user_stream(pair.client, 1, MS(1));
	check_equal(pair.client->succeeded, 4);
	check_equal(twin->received, 3);
	check_equal(EVENTS(pair.near, PEER_SWITCHED), 1);
	check_equal(EVENT_VALUE(pair.near, PEER_SWITCHED), 0x00010102);
}

TEST(probes_find_the_end_node_that_is_on_service)
{
	struct user *twin;
	struct pair pair;

	config.diagnostic_period_ms = 30;
	pair = pair_up(UUS);
	twin = add_standby(UUS);
	user_stream(pair.client, 100, MS(1));
	check_equal(row_of(pair.near, 2, 1).role, FIELDBUS_VNET_ROLE_STANDBY);
	node_set_standby(pair.far, true);
	node_set_standby(twin->node, false);
	user_stream(pair.client, 100, MS(1));
	check_equal(pair.server->received, 100);
	check(twin->received >= 69, "only %u reached the new one", twin->received);

	twin->node->off = true;
	node_set_standby(pair.far, false);
	user_stream(pair.client, 200, MS(1));
	check(pair.server->received >= 200, "only %u", pair.server->received);
	check_equal(EVENTS(pair.near, PEER_SWITCHED), 2);
}

TEST(ass_goes_to_both_end_nodes_and_reports_their_switch_over)
{
	struct user *twin;
	struct pair pair;

	config.diagnostic_period_ms = 30;
	pair = pair_up(ASS);
	twin = add_standby(ASS);
	user_stream(pair.client, 5, MS(20));
	check_equal(COUNTER(twin->node, MISADDRESSED), 2 * 5);
	check_all_delivered(&pair);

	node_set_standby(pair.far, true);
	node_set_standby(twin->node, false);
	user_stream(pair.client, 2, MS(100));
	check_equal(pair.client->outcome[5], -ECONNRESET);
	check_equal(pair.client->outcome[6], 0);
	check_equal(twin->received, 1);
}

TEST(standby_node_serves_only_what_names_it)
{
	struct pair pair = pair_up(MUS);
	struct user *sender = user_connect(pair.far, AUS, 9);

	user_send(sender, 2);
	node_set_standby(pair.far, true);
	check_equal(sender->outcome[0], -EHOSTDOWN);
	check_equal(sender->outcome[1], -EHOSTDOWN);
	check_equal(user_try_send(sender), -EHOSTDOWN);
	sender->pattern.on_standby = true;
	check_equal(user_try_send(sender), 0);
	check_equal(EVENTS(pair.far, STANDBY), 1);

	for (int role = 0; role <= FIELDBUS_VNET_ROLE_BOTH; role++) {
		pair.client->pattern.to.role = role;
		user_stream(pair.client, 1, MS(1));
		check_equal(pair.server->received, max(role - 1, 0));
	}
}

TEST(flood_from_unknown_senders_evicts_no_peer)
{
	const struct vnet_frame data = { AUS, VNET_DT };
	struct pair pair;
	struct user *own;

	config.max_peers = 10;
	pair = pair_up(AUS);
	user_stream(pair.client, 1, MS(1));
	for (int station = 3; station <= 127; station++)
		inject(pair.far, station, VNET_A, data, 0);
	check_equal(pair.far->dle.peers, 10);
	check_equal(COUNTER(pair.far, PEERS_REFUSED), 125 - 9);
	check_equal(records[recorded - 1].frame.status, FIELDBUS_VNET_STATUS_BUFFER_BUSY);

	inject(pair.far, 1, VNET_B, data, 0);
	check_equal(pair.server->received, 10);
	own = user_connect(pair.far, UUS, 100);
	user_send(own, 1);
	check_equal(own->succeeded, 1);

	user_stream(pair.client, 3, MS(25000));
	check_equal(pair.client->succeeded, 4);
	check_equal(pair.far->dle.peers, 1);
}

TEST(row_chooses_the_end_node_unless_it_is_invalid)
{
	static const struct fieldbus_vnet_peer wrong[] = {
		{ 0, 2 }, { 1, 128 }, { 1, 127, 1 }, { 1, 2, .role = FIELDBUS_VNET_ROLE_BOTH },
		{ 1, 2, .health_a = 3 }, { 1, 2, .health_b = 3 }, { 1, 2, .fixed = 2 },
	};
	const struct fieldbus_vnet_peer row = { 1, 2, 0, FIELDBUS_VNET_ROLE_STANDBY };
	struct pair pair = pair_up(UUS);

	for (unsigned int i = 0; i < ARRAY_SIZE(wrong); i++)
		check(!vnet_status_is_valid(&config, &wrong[i]), "row %u passes", i);
	check(vnet_status_is_valid(&config, &row), "a good row is refused");
	check_equal(vnet_status_reserve(node_enter(pair.near), &row), 0);
	vnet_status_set(&pair.near->dle, &row);
	user_send(pair.client, 1);
	check_equal(nth_frame(VNET_DT, 0)->to.node, 1);
}
