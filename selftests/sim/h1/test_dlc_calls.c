// SPDX-License-Identifier: GPL-2.0-only
/* The rarer ways to a connection, between real nodes; and frames that make no sense. */
#include "test_dlc.h"

#define SERVER	0x1310

static struct node *devices[2];

static void start_segment(void)
{
	node_add(0x10, MASTER);
	devices[0] = node_add(0x12, BASIC);
	devices[1] = node_add(0x13, BASIC);
	segment_start();
}

TEST(dlc_calls_that_cross_become_one_connection)
{
	struct end *ends[2];

	start_segment();
	ends[0] = end_new(devices[0], WISH(.send = { .size = 10, .window = 1 },
					   .receive = { .size = 64, .window = 1 }));
	ends[1] = end_new(devices[1], WISH(.priority = H1_URGENT));
	for (int i = 0; i < 2; i++)
		check(!end_call(ends[i], h1_dlc_bind, 0x30) &&
		      !end_call(ends[i], h1_dlc_connect, 0x1330 - 0x100 * i), "refused");
	run_until(ends[0]->dlcep.state == H1_DLC_READY && ends[1]->dlcep.state == H1_DLC_READY,
		  SECONDS(1));
	end_say(ends[0], "a");
	end_say(ends[1], "b");
	run_until(ends[0]->confirmed && ends[1]->confirmed, SECONDS(1));
	check_log(ends[0], "b ");
	check_log(ends[1], "a ");
}

TEST(dlc_caller_that_restarts_replaces_its_old_connection)
{
	struct end *client, *old, *server;
	struct h1_listener *listener;

	start_segment();
	listener = listener_new(devices[1], SERVER, WISH());
	client = end_connect(devices[0], SERVER, WISH());
	old = end_accept(devices[1], listener);
	run_until(old->dlcep.state == H1_DLC_READY, SECONDS(1));
	node_power_off(devices[0]);
	check_ended(client, H1_DC_TRANSIENT, ENOLINK);
	node_up(devices[0]);
	client = end_connect(devices[0], SERVER, WISH());
	server = end_accept(devices[1], listener);
	check_ended(old, H1_DC_WRONG_STATE, ECONNRESET);
	end_say(server, "new");
	run_until(server->confirmed, SECONDS(1));
	check_log(client, "new ");
}

/* The first activation of each device is lost to it. */
static enum fate lose_activation(const struct record *record, const struct node *receiver)
{
	static bool lost[H1_NODES];
	u8 node = receiver->dle.node;

	if (lost[node] || record->frame.to != h1_addr(node, 0) || !h1_is_from_las(&record->frame))
		return FATE_HEARD;
	lost[node] = true;
	return FATE_DAMAGED;
}

TEST(dlc_outlasts_a_new_las_that_probes_its_nodes_again)
{
	struct h1_listener *listener;
	struct end *client, *server;

	start_segment();
	listener = listener_new(devices[1], SERVER, WISH());
	client = end_connect(devices[0], SERVER, WISH());
	server = end_accept(devices[1], listener);
	run_until(server->dlcep.state == H1_DLC_READY, SECONDS(1));
	node_power_off(nodes[0]);
	nodes[0]->config.retries = 1;
	wire_faults.fate = lose_activation;
	node_up(nodes[0]);
	end_say(client, "kept");
	run_until(client->confirmed, SECONDS(5));
	check_log(server, "kept ");
	for (int i = 0; i < 2; i++)
		check(!EVENTS(devices[i], OFFLINE) && devices[i]->dle.config.retries == 1,
		      "device %d has left, or has the old settings", i);
	check(EVENTS(nodes[0], NODE_LEFT) == 2, "no activation was lost");
}

TEST(dlc_subscriber_that_calls_a_dlsap_gets_a_publisher)
{
	const struct h1_dlc_wish *wish = WISH(.dlcep_class = H1_DLCEP_PUBLISHER,
					      .send.binding = FIELDBUS_H1_BINDING_QUEUE);
	struct end *publisher, *subscriber;

	start_segment();
	subscriber = end_subscribe(devices[0], SERVER, WISH());
	publisher = end_accept(devices[1], listener_new(devices[1], SERVER, wish));
	end_say(publisher, "own");
	clock_run(SECONDS(1));
	check_log(subscriber, "own ");
	check(subscriber->dlcep.remote == 0x13f7 && !h1_dlc_address(&subscriber->dlcep), "address");
}

TEST(dlc_subscriber_at_a_flat_dlsap_hears_its_refusal)
{
	static const u32 dlsaps[] = { 0x0440, 0x00800040 };

	start_segment();
	end_publish(devices[1], 0x20, WISH());
	clock_run(SECONDS(1));
	for (unsigned int i = 0; i < ARRAY_SIZE(dlsaps); i++) {
		const struct h1_dlc_wish *wish = WISH(.dlsap = dlsaps[i],
						      .receive.delivery = DELIVERY(CLASSICAL));
		struct end *subscriber = end_subscribe(devices[0], 0x1320, wish);

		clock_run(SECONDS(1));
		check_ended(subscriber, H1_DC_NO_QOS | FIELDBUS_H1_REASON_REMOTE, ECONNREFUSED);
	}
}

TEST(dlc_dc_for_the_flat_dlsap_of_another_node_is_left_alone)
{
	struct end *subscriber = end_subscribe(node_under_script(), 0x1420, WISH(.dlsap = 0x0440));

	use_token();
	station_tell("70 0441 1420 81 00");
	check_frame(station_ask(TOKEN), "34");
	check_state(subscriber, CALLING);
	station_tell("70 0440 1420 81 00");
	check_frame(station_ask(TOKEN), "74 1420 0440 01 ..");
	check_ended(subscriber, FIELDBUS_H1_REASON_REMOTE, ECONNREFUSED);
}

TEST(dlc_subscriber_is_reported_while_another_still_calls)
{
	struct node *node = node_under_script();
	struct end *first = end_subscribe(node, 0x1420, WISH());

	station_tell("e0 1420 1410 01 90 2710 ffff 51c00400 00400000");
	check_state(first, READY);
	end_subscribe(node, 0x1420, WISH());
	use_token();
	station_ask("d3 0100 1400 41 00 00000001 2a 1420");
	check_frame(station_ask(TOKEN), "d7 1400 1100 49 00 00000001 2a 1420");
	station_ask("d3 1100 1400 51 0400 00000002 00");
	check_frame(station_ask(TOKEN), "d7 1400 1100 59 00000002 2a 1420 00");
}

TEST(dlc_calls_made_before_the_link_number_is_known_are_answered)
{
	struct end *peer, *other, *subscriber;

	node_add(0x10, MASTER)->config.this_link = 0x1000;
	devices[0] = node_add(0x12, BASIC);
	devices[1] = node_add(0x13, BASIC);
	node_up(nodes[0]);
	node_up(devices[1]);
	end_publish(devices[1], 0x20, WISH());
	other = end_new(devices[1], WISH());
	check(!end_call(other, h1_dlc_bind, 0x30), "taken");
	check(!end_call(other, h1_dlc_connect, 0), "refused");
	clock_run(SECONDS(2));
	node_up(devices[0]);
	peer = end_connect(devices[0], 0x10001330, WISH());
	subscriber = end_subscribe(devices[0], 0x10001320,
				   WISH(.receive.delivery = DELIVERY(CLASSICAL)));
	clock_run(SECONDS(5));
	check_state(peer, READY);
	check_ended(subscriber, H1_DC_NO_QOS | FIELDBUS_H1_REASON_REMOTE, ECONNREFUSED);
}

static bool is_gone(const struct end *end)
{
	return !end || !h1_dlc_is_live(&end->dlcep);
}

static struct end *new_peer(struct node *node)
{
	struct end *end = end_new(node, WISH(.priority = H1_URGENT));

	check(!end_call(end, h1_dlc_bind, 0x21) && !end_call(end, h1_dlc_connect, 0), "refused");
	station_tell("f0 1121 1421 1410 01 50 2710 ffff c8500400 c8500400");
	end_say(end, text_of_length(200));
	return end;
}

/* Classical or ordered, in segments. */
static struct end *new_subscriber(struct node *node)
{
	struct end *end = end_subscribe(node, 0x1420, WISH());

	station_tell(random_percent(50) ? "e0 1420 1410 01 90 2710 ffff c8c00400 00400000" :
					  "e0 1420 1410 01 90 2710 ffff 51c00400 00400000");
	return end;
}

/* The right control octet and addresses, and then anything; often as long as a segment. */
static void send_nonsense(void)
{
	static const u8 controls[] = { 0x91, 0x91, 0x51, 0x51, 0xa1, 0x81, 0xb1, 0x71, 0x61, 0xf0 };
	u8 control = controls[random_between(0, ARRAY_SIZE(controls) - 1)];
	u8 octets[H1_FRAME_MAX] = { control, 0x11, 0x20 + random_between(0, 1), 0x14, 0x21 };
	unsigned int head = control == 0x71 || control == 0xf0 ? 5 : 3;
	unsigned int len = random_between(0, 6);

	if (control == 0xf0)
		len = 2 + H1_EC_LEN;
	else if (random_percent(50))
		len = control == 0x51 ? 66 : 67;
	if (control == 0x51 || control == 0x61) {
		octets[1] = 0x14;
		octets[2] = 0x20;
	}
	random_fill(octets + head, len);
	station_send_octets(clock_now + OCTETS(16), octets, head + len);
	clock_run(MS(50));
}

/* The sanitizers judge, and no memory may be left. */
TEST(dlc_random_frames_do_no_harm)
{
	struct node *node = node_under_script();
	struct end *publisher = end_publish(node, 0x20, WISH(.receive.size = 64));
	struct end *peer = NULL, *subscriber = NULL;

	for (int i = 0; i < 3000; i++) {
		if (is_gone(peer))
			peer = new_peer(node);
		if (is_gone(subscriber)) {
			if (subscriber)
				end_call(subscriber, h1_dlc_close);
			subscriber = new_subscriber(node);
		}
		send_nonsense();
		if (i % 8 == 0)
			use_token();
	}
	check_state(publisher, READY);
	check(COUNTER(node, RX_SEGMENTS) > 100 && COUNTER(node, RESETS) > 10, "it got nowhere");
	end_call(subscriber, h1_dlc_close);
	node_power_off(node);
}
