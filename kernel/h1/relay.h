/* SPDX-License-Identifier: GPL-2.0-only */
/* Joining links into a bridge. */
#ifndef _H1_RELAY_H
#define _H1_RELAY_H

#include "h1.h"

/* Under the RTNL. A link is a port while it is up, of the relay that its settings name. */
int h1_relay_check(const struct fieldbus_link *link, u32 number, struct netlink_ext_ack *extack);
void h1_relay_join(struct fieldbus_link *link);
void h1_relay_leave(struct fieldbus_link *link);

/* Keeps a link down while its bridge has no room for it. */
extern struct notifier_block h1_relay_notifier;

/* For struct h1_ops */
void h1_relay_lock(struct h1_dle *dle);
void h1_relay_unlock(struct h1_dle *dle);
void h1_relay_wake(struct h1_dle *dle);

#endif /* _H1_RELAY_H */
