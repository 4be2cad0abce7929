/* SPDX-License-Identifier: GPL-2.0-only */
/* A station: an engine, its port and the programs that use it. */
#ifndef _SIM_NODE_H
#define _SIM_NODE_H

#include "port.h"

#define NODES_MAX	FIELDBUS_PNET_NODE_MAX
#define USERS		3

/* One socket, which both asks and serves. */
struct user {
	struct node *node;
	struct timer timer;
	struct list_head answers;	/* that it has yet to give */
	unsigned int life;		/* counts the programs that it has been, from 1 */
	unsigned int outstanding;	/* its requests */
	unsigned int exchanges;		/* others' requests */
};

struct node {
	struct list_head link;		/* in nodes_up */
	struct pnet_config config;
	struct pnet_dle *dle;		/* while it is up */
	void (*started)(struct node *node);	/* optional: before its engine first runs */
	struct port port;
	struct user users[USERS];
	unsigned int life;		/* how often it has gone down */
	unsigned int replies;		/* that its users have had */
	bool synchronised;		/* by its events */
	bool closing;			/* it may abort requests */
};

extern struct list_head nodes_up;
extern unsigned int node_events[FIELDBUS_EVENT_PORT_GONE + 1];

#define for_each_node(node) list_for_each_entry(node, &nodes_up, link)

struct node *node_add(unsigned int address, bool master, unsigned int masters);
struct node *node_at(unsigned int address);
struct node *node_of(struct pnet_dle *dle);
bool node_is_master(const struct node *node);
void node_up(struct node *node);
void node_down(struct node *node);
void user_reopen(struct user *user);

#endif /* _SIM_NODE_H */
