// SPDX-License-Identifier: GPL-2.0-only
/* UUS, MUS and MSS: Tables 23, 26 and 27; and the residual error rate. */
#include "sim.h"

#define DATA(service, n)	((struct vnet_frame){ (service), VNET_DT, .number = (n) })

TEST(uus_is_confirmed_at_once_and_copies_are_dropped)
{
	struct pair pair = pair_up(UUS);

	media[VNET_A].copies = 50;
	user_send(pair.client, 600);
	check_equal(pair.client->succeeded, 600);
	clock_run(MS(1));
	check_all_delivered(&pair);
	check_equal(recorded, 600);
}

TEST(uus_waits_for_a_full_device_and_fails_with_no_carrier)
{
	struct pair pair = pair_up(UUS);

	pair.near->transmit_error = -ENOBUFS;
	user_stream(pair.client, 3, MS(1));
	pair.near->transmit_error = 0;
	clock_run(MS(1));
	check_all_delivered(&pair);
	pair.near->unplugged[VNET_A] = true;
	pair.near->unplugged[VNET_B] = true;
	user_send(pair.client, 1);
	check_equal(pair.client->outcome[3], -ENOLINK);
}

TEST(multipoint_goes_on_both_channels_and_arrives_once)
{
	struct pair pair = pair_up(MUS);

	media[VNET_B].delay = MS(49);
	user_send(pair.client, 1000);
	clock_run(MS(1000));
	check_all_delivered(&pair);
	check_equal(recorded, 2000);
	check_equal(COUNTER(pair.far, DUPLICATES), 1000);
}

TEST(multipoint_reaches_its_domain_or_the_network)
{
	struct pair pair = pair_up(MSS);
	struct user *abroad = user_bind(node_add(2, 2, 0), MSS, DLSAP);

	for (int i = 0; i < 6; i++) {
		pair.client->pattern.to.domain = i % 2 ? ALL : 0;
		user_stream(pair.client, 1, MS(1));
		check_equal(records[recorded - 1].frame.external, i % 2);
	}
	check_all_delivered(&pair);
	check_equal(abroad->received, 3);
	check_equal(COUNTER(abroad->node, OUT_OF_SEQUENCE), 0);
}

TEST(mss_reports_a_gap_to_every_user_and_marks_what_is_late)
{
	static const struct { u8 number; bool error; } steps[] = {
		{ 254 }, { 255 }, { 0 }, { 2, true }, { 1, true }, { 3 },
	};
	struct pair pair = pair_up(MSS);
	struct user *other = user_bind(pair.far, MSS, 9);

	for (unsigned int i = 0; i < ARRAY_SIZE(steps); i++) {
		inject(pair.far, 5, VNET_A, DATA(MSS, steps[i].number), i);
		inject(pair.far, 5, VNET_B, DATA(MSS, steps[i].number), i);
		check_equal(pair.server->received, i + 1);
		check_equal(pair.server->in[i].sequence_error, steps[i].error);
	}
	for (int i = 0; i < 2; i++) {
		inject(pair.far, 5, VNET_A,
		       (struct vnet_frame) { MSS, VNET_DT, .number = 4 + i, .dlsap = 9 }, 0);
		check_equal(other->in[i].sequence_error, !i);
	}
}

TEST(mss_reports_what_a_full_user_missed)
{
	struct pair pair = pair_up(MSS);

	for (int i = 0; i < 4; i++) {
		pair.server->full = i == 1;
		user_stream(pair.client, 1, MS(1));
	}
	check_equal(pair.server->in[1].serial, 2);
	check_equal(pair.server->in[1].sequence_error, true);
	check_equal(pair.server->in[2].sequence_error, false);
}

TEST(mss_reports_a_long_outage)
{
	struct pair pair = pair_up(MSS);

	user_stream(pair.client, 200, MS(1));
	pair.far->off = true;
	user_stream(pair.client, 200, MS(1));
	pair.far->off = false;
	user_stream(pair.client, 100, MS(1));
	check_equal(pair.server->received, 300);
	check_equal(pair.server->in[200].sequence_error, true);
	check_equal(COUNTER(pair.far, OUT_OF_SEQUENCE), 1);
}

TEST(mss_has_at_most_64_users)
{
	struct node *node = node_add(1, 1, 0);
	struct vnet_dlsap extra = { .service = MSS };
	struct user *last = NULL;

	for (int id = 1; id <= 64; id++)
		last = user_bind(node, MSS, id);
	check_equal(vnet_bind(&node->dle, &extra, 65), -ENOBUFS);
	vnet_unbind(&node->dle, &last->dlsap);
	check_equal(vnet_bind(&node->dle, &extra, 65), 0);
}

/* One frame in 1,000 damaged, of which one in 2^32 passes, is 2.3 in 10^13. */
TEST(request_fails_above_its_residual_error_rate)
{
	struct pair pair = pair_up(UUS);

	vnet_damage_sample(&pair.near->dle, VNET_A, 999, 1);
	pair.client->pattern.max_error_rate = 12;
	user_send(pair.client, 1);
	pair.client->pattern.max_error_rate = 13;
	user_send(pair.client, 1);
	check_equal(pair.client->outcome[0], 0);
	check_equal(pair.client->outcome[1], -EBADMSG);
	check_equal(recorded, 1);

	for (int second = 0; second < 15; second++)
		vnet_damage_sample(&pair.near->dle, VNET_A, 1000, 0);
	user_send(pair.client, 1);
	check_equal(pair.client->outcome[2], 0);
}
