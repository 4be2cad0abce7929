/* SPDX-License-Identifier: GPL-2.0-only */
/* A link is one data-link entity: a protocol on a port, shown as a net_device. */
#ifndef _FIELDBUS_LINK_H
#define _FIELDBUS_LINK_H

#include <linux/fieldbus.h>
#include <linux/fieldbus_netlink.h>
#include <linux/kref.h>
#include <linux/netdevice.h>
#include <linux/ratelimit.h>

#include "var.h"

#define FIELDBUS_COUNTERS_MAX	64

struct fieldbus_link;
struct fieldbus_protocol;

/**
 * struct fieldbus_layer - what management sees of a protocol or of a port
 * @id: the protocol's number, or the port's kind
 * @vars: its variables
 * @max_counter: its last counter attribute
 * @get: copy out the values
 * @count: copy out the counters, indexed by attribute
 * @check: optional: refuse values that do not fit together
 * @set: make checked values take effect. Only a port's may fail, changing nothing.
 * @clear: zero the counters and the measured figures
 * @start: the link goes up
 * @stop: the link goes down
 *
 * All may sleep. They are called under the RTNL, at first before the link is
 * registered. The protocol starts before its port and stops after it.
 */
struct fieldbus_layer {
	unsigned int id;
	struct fieldbus_vars vars;
	unsigned int max_counter;
	void (*get)(struct fieldbus_link *link, void *values);
	void (*count)(struct fieldbus_link *link, u64 *counters);
	int (*check)(struct fieldbus_link *link, const void *values,
		     struct netlink_ext_ack *extack);
	int (*set)(struct fieldbus_link *link, const void *values, struct netlink_ext_ack *extack);
	void (*clear)(struct fieldbus_link *link);
	void (*start)(struct fieldbus_link *link);
	void (*stop)(struct fieldbus_link *link);
};

/**
 * struct fieldbus_port_type - a way to reach the wire
 * @layer: its management
 * @open: set link->port, for the link's first namespace, the given user and
 *	%FIELDBUS_A_LINK_PORT_FD
 * @follow: in place of the layer's set, for a port that also depends on @params,
 *	the checked values that its protocol is about to be given
 * @register_dev: optional: for a link that carries traffic. Under the RTNL, it gives
 *	link->dev its own type and operations, and calls register_netdevice().
 * @close: undo @open
 * @name: what the link stands on, for people
 *
 * @open and @close run without the RTNL, which the tty layer's users take
 * under its locks.
 */
struct fieldbus_port_type {
	struct fieldbus_layer layer;
	int (*open)(struct fieldbus_link *link, struct net *net, const void *user,
		    const struct nlattr *fd, struct netlink_ext_ack *extack);
	int (*follow)(struct fieldbus_link *link, const void *values, const void *params,
		      struct netlink_ext_ack *extack);
	int (*register_dev)(struct fieldbus_link *link, struct netlink_ext_ack *extack);
	void (*close)(struct fieldbus_link *link);
	const char *(*name)(const struct fieldbus_link *link);
};

/**
 * struct fieldbus_link - the start of each protocol's own link struct
 * @lock: guards the protocol's state and the fields below that say so. Taken
 *	with bottom halves off, inside the RTNL and the socket lock.
 * @ref: one for @dev, one for each socket that ever used the link, and one
 *	while @remove_work is queued. The link pins its protocol's module.
 * @protocol: constant
 * @port_type: constant
 * @port: the port's state, until @dev is destroyed
 * @dev: valid until @dead is set, and after that for as long as @up is
 * @socks: the attached sockets, under @lock
 * @sock_count: their number, under @lock
 * @owner: admitted without privilege; under @lock
 * @group: likewise
 * @up: written under the RTNL and @lock
 * @dead: the link is being deleted; written under the RTNL and @lock
 * @port_gone: set once, under no lock, before @remove_work is queued
 * @counters: the protocol's, indexed by attribute. Its init says where; under @lock.
 * @delay: the time by which the protocol judges its host, if any; under @lock
 * @event_limit: keeps the wire from flooding the monitor
 * @remove_work: deletes a link whose port has gone
 */
struct fieldbus_link {
	spinlock_t lock;	/* see above */
	struct kref ref;
	const struct fieldbus_protocol *protocol;
	const struct fieldbus_port_type *port_type;
	void *port;
	struct net_device *dev;
	struct list_head socks;
	unsigned int sock_count;
	kuid_t owner;
	kgid_t group;
	bool up;
	bool dead;
	bool port_gone;
	u64 *counters;
	struct fieldbus_figure delay;
	struct ratelimit_state event_limit;
	struct work_struct remove_work;
};

/**
 * struct fieldbus_tap_frame - a frame that was sent or heard
 * @octets: all of it, with its check sequence, or its beginning
 * @len: their number
 * @tail: optional: the rest of it
 * @tail_len: their number
 * @flags: as in &struct fieldbus_tap_header
 * @error: likewise
 * @bitrate: likewise
 * @start: when its first bit began
 * @end: when its last bit ended
 */
struct fieldbus_tap_frame {
	const u8 *octets;
	unsigned int len;
	const u8 *tail;
	unsigned int tail_len;
	u8 flags;
	enum fieldbus_frame_error error;
	u32 bitrate;
	ktime_t start, end;
};

static inline unsigned int fieldbus_tap_len(const struct fieldbus_tap_frame *frame)
{
	return frame->len + frame->tail_len;
}

static inline void fieldbus_tap_copy(u8 *to, const struct fieldbus_tap_frame *frame)
{
	memcpy(to, frame->octets, frame->len);
	if (frame->tail_len)
		memcpy(to + frame->len, frame->tail, frame->tail_len);
}

/* For protocols and ports */
void fieldbus_tap(struct fieldbus_link *link, const struct fieldbus_tap_frame *frame);
void fieldbus_link_event(struct fieldbus_link *link, enum fieldbus_event event, u32 value);
void fieldbus_link_state(struct fieldbus_link *link, const char *state);
void fieldbus_link_port_gone(struct fieldbus_link *link);

/* A protocol's count and clear operations */
void fieldbus_link_count(struct fieldbus_link *link, u64 *counters);
void fieldbus_link_clear(struct fieldbus_link *link);

/* For a port that has its own device operations, too */
struct fieldbus_link *fieldbus_link_of(const struct net_device *dev);
int fieldbus_link_open(struct net_device *dev);
int fieldbus_link_stop(struct net_device *dev);
void fieldbus_link_unregister(struct fieldbus_link *link, struct list_head *batch);

/* Within the core */
struct fieldbus_link *fieldbus_link_alloc(const struct fieldbus_protocol *protocol,
					  const struct fieldbus_port_type *port_type);
int fieldbus_link_register(struct fieldbus_link *link, struct net *net, const char *name,
			   struct netlink_ext_ack *extack);
void fieldbus_link_put(struct fieldbus_link *link);
void fieldbus_link_flush_removals(void);
int fieldbus_link_init(void);
void fieldbus_link_exit(void);

#endif /* _FIELDBUS_LINK_H */
