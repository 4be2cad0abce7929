/* SPDX-License-Identifier: GPL-2.0-only */
/* What a protocol module gives the core. */
#ifndef _FIELDBUS_PROTOCOL_H
#define _FIELDBUS_PROTOCOL_H

#include <linux/module.h>

#include "link.h"

/* IEC 61158 has not numbered a type beyond this. */
#define FIELDBUS_PROTOCOL_MAX	31

#define MODULE_ALIAS_FIELDBUS(number)	MODULE_ALIAS("fieldbus-proto-" __stringify(number))

struct fieldbus_sock_type;

/* @user is what that type of port wants to know of its protocol. */
struct fieldbus_port_use {
	const struct fieldbus_port_type *type;
	const void *user;
};

/**
 * struct fieldbus_protocol - an entry of the protocol table
 * @layer: its number and its management
 * @owner: its module
 * @link_size: of its link struct, which starts with &struct fieldbus_link
 * @mtu: its largest DLSDU
 * @init: prepare a zeroed link, with default values
 * @destroy: optional: free what the link still holds, at its last reference
 * @registered: optional: the link's device exists. Under the RTNL, like the rest.
 * @unregistered: optional: its device is about to go, or could not be registered
 * @restart: %FIELDBUS_ACTION_RESTART, on a link that is up
 * @action: optional: any later action, on a link that is up
 * @tables_size: the most that @get_tables puts
 * @get_tables: optional: put the link's tables
 * @set_tables: optional: replace those that are in the nest, all or none
 * @ports: what it can stand on, ending with an empty entry
 * @socks: its kinds of socket, ending with %NULL
 */
struct fieldbus_protocol {
	struct fieldbus_layer layer;
	struct module *owner;
	size_t link_size;
	unsigned int mtu;
	void (*init)(struct fieldbus_link *link);
	void (*destroy)(struct fieldbus_link *link);
	void (*registered)(struct fieldbus_link *link);
	void (*unregistered)(struct fieldbus_link *link);
	void (*restart)(struct fieldbus_link *link);
	int (*action)(struct fieldbus_link *link, enum fieldbus_action action, u32 value,
		      struct netlink_ext_ack *extack);
	size_t tables_size;
	int (*get_tables)(struct fieldbus_link *link, struct sk_buff *skb);
	int (*set_tables)(struct fieldbus_link *link, const struct nlattr *nest,
			  struct netlink_ext_ack *extack);
	const struct fieldbus_port_use *ports;
	const struct fieldbus_sock_type *const *socks;
};

int fieldbus_protocol_register(const struct fieldbus_protocol *protocol);
void fieldbus_protocol_unregister(const struct fieldbus_protocol *protocol);

const struct fieldbus_protocol *fieldbus_protocol_get(unsigned int id);

static inline void fieldbus_protocol_put(const struct fieldbus_protocol *protocol)
{
	module_put(protocol->owner);
}

#endif /* _FIELDBUS_PROTOCOL_H */
