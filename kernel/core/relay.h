/* SPDX-License-Identifier: GPL-2.0-only */
/* A relay is links that belong together: the ports of one bridge or gateway. */
#ifndef _FIELDBUS_RELAY_H
#define _FIELDBUS_RELAY_H

#include "link.h"

#define FIELDBUS_RELAY_MAX	65535

/**
 * struct fieldbus_relay - the start of each protocol's own relay struct
 * @lock: guards the protocol's part. Taken inside the lock of one link, and no
 *	link's lock is taken inside it.
 * @member: in the list of all relays; under the RTNL, like @users
 * @users: the links that have it. It is freed with the last.
 * @net: constant, like the rest. A link is down while it changes namespace.
 * @protocol: of all its links
 * @number: what management calls it
 */
struct fieldbus_relay {
	spinlock_t lock;	/* see above */
	struct list_head member;
	unsigned int users;
	const struct net *net;
	const struct fieldbus_protocol *protocol;
	u32 number;
};

unsigned int fieldbus_relay_users(const struct fieldbus_link *link, u32 number);
struct fieldbus_relay *fieldbus_relay_get(struct fieldbus_link *link, u32 number, size_t size);
void fieldbus_relay_put(struct fieldbus_relay *relay);

#endif /* _FIELDBUS_RELAY_H */
