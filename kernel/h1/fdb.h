/* SPDX-License-Identifier: GPL-2.0-only */
/* A bridge's filtering database over netlink, port by port. */
#ifndef _H1_FDB_H
#define _H1_FDB_H

#include "h1.h"

/* An entry's nest has three numbers. */
#define H1_FDB_SIZE	(NLA_HDRLEN + H1_ROUTES_MAX * (NLA_HDRLEN + 3 * 8))

/* For the engine's checks of a table, which return %NULL or why they refuse. */
static inline int h1_refuse(struct netlink_ext_ack *extack, const struct nlattr *attr,
			    const char *refusal)
{
	if (!refusal)
		return 0;
	extack->_msg = refusal;
	NL_SET_BAD_ATTR(extack, attr);
	return -EINVAL;
}

extern const struct nla_policy h1_fdb_policy[FIELDBUS_A_H1_FDB_MAX + 1];

int h1_fdb_put(struct fieldbus_link *link, struct sk_buff *skb);
int h1_fdb_read(struct fieldbus_link *link, const struct nlattr *nest,
		struct h1_route routes[FIELDBUS_H1_FDB_STATIC_MAX], struct netlink_ext_ack *extack);

#endif /* _H1_FDB_H */
