/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the files of the bridge share. All of it needs the bridge lock. Addresses here are
 * whole: link 0 is replaced by its number. A set of ports has a bit for each.
 */
#ifndef _H1_BRIDGE_INTERNAL_H
#define _H1_BRIDGE_INTERNAL_H

#include "bridge_reply.h"

#define H1_ALL_PORTS	((u8)(BIT(FIELDBUS_H1_BRIDGE_PORTS_MAX) - 1))

#define h1_for_each_port(port, bridge)							\
	for (struct h1_bridge_port *(port) = h1_next_port(bridge, 0); (port);		\
	     (port) = h1_next_port(bridge, (port)->number + 1))

static inline struct h1_bridge_port *h1_next_port(const struct h1_bridge *bridge,
						  unsigned int number)
{
	for (; number < FIELDBUS_H1_BRIDGE_PORTS_MAX; number++)
		if (bridge->ports[number])
			return bridge->ports[number];
	return NULL;
}

static inline struct h1_dle *h1_dle_of_port(struct h1_bridge_port *port)
{
	return container_of(port, struct h1_dle, bridge_port);
}

static inline bool h1_port_forwards(const struct h1_bridge_port *port)
{
	return port->tree.state == FIELDBUS_H1_PORT_FORWARDING;
}

static inline bool h1_port_is_designated(const struct h1_bridge_port *port)
{
	return port->tree.role == FIELDBUS_H1_PORT_ROLE_DESIGNATED;
}

/* bridge.c */
struct h1_bridge *h1_bridge_lock(struct h1_dle *dle);
void h1_bridge_unlock(struct h1_dle *dle);
void h1_port_call(struct h1_bridge_port *port);

/* bridge_tree.c */
void h1_tree_update(struct h1_bridge *bridge);
ktime_t h1_tree_deadline(const struct h1_bridge *bridge);
void h1_tree_hear_config(struct h1_bridge_port *port, u8 node, const struct h1_bpdu *bpdu);
void h1_tree_hear_notice(struct h1_bridge_port *port);
void h1_tree_describe(const struct h1_bridge_port *port, struct h1_bpdu *bpdu);
void h1_tree_insist(struct h1_bridge *bridge);

/* bridge_bpdu.c */
void h1_bpdus_init(struct h1_bridge_port *port);
void h1_bpdus_attend(struct h1_dle *dle);
void h1_bpdus_receive(struct h1_dle *dle, const struct h1_frame *frame);

/* bridge_fdb.c */
u8 h1_fdb_forwarding(const struct h1_bridge *bridge);
u8 h1_fdb_attached(const struct h1_bridge *bridge, u16 link);
u8 h1_fdb_destination(struct h1_bridge *bridge, u32 addr, bool *unsure);
u8 h1_fdb_subscribers(struct h1_bridge *bridge, u32 publisher);
void h1_fdb_learn(struct h1_dle *dle, u32 addr);
bool h1_fdb_subscribe(struct h1_dle *dle, u32 publisher, u8 ports);
bool h1_fdb_note_publisher(struct h1_bridge *bridge, u32 publisher, bool sends_far);
void h1_fdb_forget(struct h1_bridge *bridge, u32 addr);
void h1_fdb_forget_port(struct h1_bridge_port *port);
void h1_fdb_doubt(struct h1_bridge *bridge);

/* bridge_learn.c */
void h1_learn_from(struct h1_dle *dle, const struct h1_frame *frame, bool portable);
void h1_learn_subscribers(struct h1_dle *dle, u32 publisher, u8 ports);
void h1_learn_ask(struct h1_dle *dle, u32 addr);
void h1_learn_ask_bridges(struct h1_dle *dle);
void h1_learn_announce(struct h1_dle *dle);

/* bridge_forward.c */
void h1_forward_own(struct h1_dle *dle, const struct h1_frame *frame);

/* bridge_queue.c */
void h1_queues_init(struct h1_bridge_port *port);
bool h1_queues_add(struct h1_dle *dle, u8 ports, const u8 *octets, unsigned int len);
ktime_t h1_queues_attend(struct h1_dle *dle);
void h1_queues_stop(struct h1_dle *dle);

#endif /* _H1_BRIDGE_INTERNAL_H */
