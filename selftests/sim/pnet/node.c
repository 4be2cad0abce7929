// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>
#include <string.h>

#include "client.h"
#include "heap.h"
#include "server.h"
#include "../test.h"

/* It is freed when the node goes down, so that the sanitiser sees any later use. */
struct engine {
	struct node *node;
	struct pnet_dle dle;
};

struct list_head nodes_up = { &nodes_up, &nodes_up };
unsigned int node_events[FIELDBUS_EVENT_PORT_GONE + 1];

static struct node *nodes[NODES_MAX + 1];

struct node *node_at(unsigned int address)
{
	return address <= NODES_MAX ? nodes[address] : NULL;
}

struct node *node_of(struct pnet_dle *dle)
{
	return container_of(dle, struct engine, dle)->node;
}

bool node_is_master(const struct node *node)
{
	return node->config.device_class == FIELDBUS_PNET_CLASS_NORMAL;
}

static void transmit(struct pnet_dle *dle, const u8 *octets, unsigned int len,
		     const struct fieldbus_window *window)
{
	port_transmit(&node_of(dle)->port, octets, len, window);
}

static void seen(struct pnet_dle *dle, const struct pnet_seen *frame)
{
	u8 copy[PNET_FRAME_MAX];

	check(frame->len <= sizeof(copy), "the tap is given %u octets", frame->len);
	check(frame->start <= frame->end, "the tap is given a frame that ends before it starts");
	memcpy(copy, frame->octets, frame->len);
	if (frame->error && !frame->sent && node_is_master(node_of(dle)))
		test_log(dle->config.address, "hears damage of kind %d", frame->error);
}

static void note_event(struct pnet_dle *dle, enum fieldbus_event event, u32 value)
{
	test_log(dle->config.address, "event %d, value %u", event, value);
	node_events[event]++;
	if (event == FIELDBUS_EVENT_SYNCHRONISED || event == FIELDBUS_EVENT_SYNC_LOST)
		node_of(dle)->synchronised = event == FIELDBUS_EVENT_SYNCHRONISED;
}

static void note_state(struct pnet_dle *dle, const char *name)
{
	test_log(dle->config.address, "is %s", name);
}

static const struct pnet_ops ops = {
	.transmit = transmit,
	.standing = server_standing,
	.indicate = server_indicate,
	.transmitted = client_transmitted,
	.complete = client_complete,
	.released = server_released,
	.seen = seen,
	.event = note_event,
	.state = note_state,
	.alloc = heap_alloc,
	.free = heap_free,
};

/* The node is down, and has the defaults of a link. */
struct node *node_add(unsigned int address, bool master, unsigned int masters)
{
	struct node *node = test_alloc(sizeof(*node));

	node->config = (struct pnet_config) {
		.address = address,
		.device_class = master ? FIELDBUS_PNET_CLASS_NORMAL : FIELDBUS_PNET_CLASS_SIMPLE,
		.masters = masters,
		.retries = 2,
		.retry_time_ms = 2000,
		.ack_confirmed = 1,
		.ack_unconfirmed = 1,
		.indication_delay_bits = 20,
	};
	node->port.tx.sender = address;
	node->port.send = wire_send;
	node->port.echoes = true;
	for (struct user *user = node->users; user < node->users + USERS; user++) {
		user->node = node;
		user->life = 1;
		INIT_LIST_HEAD(&user->answers);
	}
	nodes[address] = node;
	return node;
}

void node_up(struct node *node)
{
	struct fieldbus_timing timing = { BITRATE, BIT_NS, 0, node->port.senses };
	struct engine *engine = test_alloc(sizeof(*engine));

	test_log(node->config.address, "up");
	engine->node = node;
	node->dle = &engine->dle;
	node->port.dle = node->dle;
	list_add_tail(&node->link, &nodes_up);

	port_open(&node->port);
	pnet_init(node->dle, &ops);
	pnet_configure(node->dle, &node->config, &timing, clock_now);
	pnet_start(node->dle, clock_now);
	if (node->started)
		node->started(node);
	port_run(&node->port);
	for (unsigned int i = 0; node_is_master(node) && i < USERS; i++)
		client_start(&node->users[i]);
}

static void user_closed(struct user *user)
{
	check(!user->outstanding, "%u requests of node %u outlive their user", user->outstanding,
	      user->node->config.address);
	server_drop_answers(user);
	user->life++;
}

void node_down(struct node *node)
{
	test_log(node->config.address, "down");
	node->closing = true;
	pnet_stop(node->dle, clock_now);
	node->closing = false;
	node->synchronised = false;
	node->life++;
	port_close(&node->port);
	for (struct user *user = node->users; user < node->users + USERS; user++) {
		check(!user->exchanges, "exchanges of node %u outlive it", node->config.address);
		timer_cancel(&user->timer);
		user_closed(user);
	}
	list_del(&node->link);
	free(container_of(node->dle, struct engine, dle));
	node->dle = NULL;
}

/* Its program is killed, and another takes its place. */
void user_reopen(struct user *user)
{
	struct node *node = user->node;

	test_log(node->config.address, "a user is killed");
	node->closing = true;
	pnet_forget(node->dle, user, clock_now);
	node->closing = false;
	check(!pnet_has_unsent(node->dle, user), "a forgotten user has something to send");
	user->exchanges = 0;
	user_closed(user);
	port_run(&node->port);
}
