// SPDX-License-Identifier: GPL-2.0-only
/* One engine, given any frame that decodes, between any calls of its users and its manager. */
#include "sim.h"

#define STEPS		20000

static struct node *node;
static struct user *servers[VNET_SERVICES], *clients[VNET_SERVICES];

static enum fieldbus_vnet_service any_service(void)
{
	return random_between(UUS, MSS);
}

/* The answer to one of the node's last frames, or else data, so that states are reached. */
static struct vnet_frame plausible_frame(void)
{
	struct vnet_frame frame = { any_service(), VNET_DT, .dlsap = DLSAP };

	frame.number = random_between(0, 3);
	frame.status = random_percent(30) ? VNET_STATUS_INITIAL : 0;
	if (recorded && random_percent(50)) {
		frame = records[recorded - random_between(1, min(recorded, 4U))].frame;
		frame.kind = frame.kind == VNET_RSP ? VNET_DT : VNET_RSP;
		frame.status = random_percent(70) ? 0 : random_between(2, 3);
		frame.number += random_percent(50);
	} else if (random_percent(20)) {
		frame.kind = VNET_ENQ;
	}
	frame.len = frame.kind == VNET_DT ? sizeof(u32) : 0;
	return frame;
}

static void hear(void)
{
	struct vnet_frame frame = plausible_frame();
	u8 octets[VNET_HEAD_MAX + sizeof(u32)] = {};
	unsigned int len = vnet_frame_encode(&frame, octets) + frame.len;
	struct vnet_arrival arrival = { .path = { 1, 2,
						  .priority = FIELDBUS_VNET_PRIORITY_NORMAL } };

	if (random_percent(30))
		random_fill(octets + random_between(1, len - 1), 1);
	/* The simulator's users expect a serial number. */
	if (vnet_frame_decode(&arrival.frame, octets, len) || arrival.frame.len != frame.len)
		return;
	arrival.to_group = vnet_is_multipoint(frame.service) != random_percent(5);
	arrival.path.channel = random_between(VNET_A, VNET_B);
	if (random_percent(20)) {
		arrival.path.domain = random_between(1, 2);
		arrival.path.station = random_between(1, 4);
		arrival.path.node = random_between(0, 1);
		arrival.path.priority = random_between(1, VNET_PRIORITIES - 1);
		arrival.group = random_between(VNET_DOMAIN_GROUP, VNET_NETWORK_GROUP);
	}
	vnet_receive(node_enter(node), &arrival);
	node_leave(node);
}

static void submit(void)
{
	struct user *client = clients[any_service()];

	client->pattern.time_limit_ms = random_percent(20) * random_between(1, 50);
	client->pattern.path.priority = random_between(1, VNET_PRIORITIES - 1);
	client->pattern.push = random_percent(50);
	if (client->sent < RECORDS_MAX)
		user_try_send(client);
}

static void rebind(struct user *server)
{
	vnet_unbind(node_enter(node), &server->dlsap);
	check_equal(vnet_bind(&node->dle, &server->dlsap, DLSAP), 0);
	node_leave(node);
}

static void upset(void)
{
	static const int errors[] = { 0, 0, 0, -ENOBUFS, -ENETUNREACH, -EPERM };

	switch (random_between(0, 6)) {
	case 0:
		return node_restart(node);
	case 1:
		return node_set_standby(node, random_percent(25));
	case 2:
		return rebind(servers[any_service()]);
	case 3:
		node->unplugged[random_between(VNET_A, VNET_B)] ^= true;
		break;
	case 4:
		node->transmit_error = errors[random_between(0, ARRAY_SIZE(errors) - 1)];
		break;
	case 5:
		servers[any_service()]->full = random_percent(30);
		break;
	default:
		clock_run(MS(10 * random_between(0, 250)));
	}
}

static void step(void)
{
	if (recorded > RECORDS_MAX / 2)
		recorded = 0;
	if (random_percent(70))
		hear();
	if (random_percent(25))
		submit();
	if (random_percent(30))
		clock_run(US(100 * random_between(0, 250)));
	if (random_percent(2))
		upset();
}

TEST(vnet_engine_survives_random_input)
{
	config.diagnostic_period_ms = 200 * random_between(0, 1);
	config.max_peers = random_between(2, 8);
	config.peer_timeout_ms = 2000;
	node = node_add(1, 1, 0);
	for (int service = UUS; service <= MSS; service++) {
		servers[service] = user_bind(node, service, DLSAP);
		clients[service] = user_connect(node, service, service >= MUS ? ALL : 2);
	}
	for (unsigned int i = 0; i < STEPS; i++)
		step();

	clock_run(MS(config.time_limit_ms + 1));
	for (int service = UUS; service <= MSS; service++) {
		const struct user *client = clients[service];

		check_equal(client->succeeded + client->failed, client->sent);
		check(client->succeeded > 10 && servers[service]->received > 10,
		      "service %d: only %u sent and %u received", service, client->succeeded,
		      servers[service]->received);
	}
}
