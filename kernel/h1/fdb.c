// SPDX-License-Identifier: GPL-2.0-only
/* A bridge's filtering database over netlink, port by port. */
#include <net/netlink.h>

#include "fdb.h"

static const struct nla_policy route_policy[FIELDBUS_A_H1_ROUTE_ADDRESS + 1] = {
	[FIELDBUS_A_H1_ROUTE_KIND]	= NLA_POLICY_RANGE(NLA_U32, FIELDBUS_H1_ROUTE_LINK,
							   FIELDBUS_H1_ROUTE_SUBSCRIBERS),
	[FIELDBUS_A_H1_ROUTE_ADDRESS]	= { .type = NLA_U32 },
};

const struct nla_policy h1_fdb_policy[FIELDBUS_A_H1_FDB_MAX + 1] = {
	[FIELDBUS_A_H1_FDB_ROUTE]	= NLA_POLICY_NESTED(route_policy),
};

static int put_route(struct sk_buff *skb, const struct h1_route *route)
{
	struct nlattr *nest = nla_nest_start(skb, FIELDBUS_A_H1_FDB_ROUTE);

	if (!nest || nla_put_u32(skb, FIELDBUS_A_H1_ROUTE_KIND, route->kind) ||
	    nla_put_u32(skb, FIELDBUS_A_H1_ROUTE_ADDRESS, route->addr) ||
	    nla_put_u32(skb, FIELDBUS_A_H1_ROUTE_LEARNED, route->learned))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int put_routes(struct sk_buff *skb, const struct h1_route *routes, unsigned int count)
{
	struct nlattr *nest = nla_nest_start(skb, FIELDBUS_A_H1_TABLE_FDB);

	if (!nest)
		return -EMSGSIZE;
	for (unsigned int i = 0; i < count; i++)
		if (put_route(skb, &routes[i]))
			return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

/* An empty one is left out. */
int h1_fdb_put(struct fieldbus_link *link, struct sk_buff *skb)
{
	struct h1_route *routes = kcalloc(H1_ROUTES_MAX, sizeof(*routes), GFP_KERNEL);
	unsigned int count;
	int err;

	if (!routes)
		return -ENOMEM;
	spin_lock_bh(&link->lock);
	count = h1_routes_get(h1_dle_of(link), routes);
	spin_unlock_bh(&link->lock);
	err = count ? put_routes(skb, routes, count) : 0;
	kfree(routes);
	return err;
}

static const char *read_route(struct h1_route *route, const struct nlattr *nest)
{
	const struct nlattr *kind = nla_find_nested(nest, FIELDBUS_A_H1_ROUTE_KIND);
	const struct nlattr *addr = nla_find_nested(nest, FIELDBUS_A_H1_ROUTE_ADDRESS);

	if (!kind || !addr)
		return "an entry needs a kind and an address";
	*route = (struct h1_route) { .kind = nla_get_u32(kind), .addr = nla_get_u32(addr) };
	return h1_route_check(route);
}

/* Returns how many static entries the nest has, which its policy has been through. */
int h1_fdb_read(struct fieldbus_link *link, const struct nlattr *nest,
		struct h1_route routes[FIELDBUS_H1_FDB_STATIC_MAX], struct netlink_ext_ack *extack)
{
	struct nlattr *attr;
	int count = 0, left;

	if (h1_dle_of(link)->config.device_class != FIELDBUS_H1_CLASS_BRIDGE) {
		NL_SET_ERR_MSG(extack, "only a bridge has a filtering database");
		return -EOPNOTSUPP;
	}
	nla_for_each_nested(attr, nest, left) {
		const char *refusal = "a port has at most "
			__stringify(FIELDBUS_H1_FDB_STATIC_MAX) " static entries";

		if (count < FIELDBUS_H1_FDB_STATIC_MAX)
			refusal = read_route(&routes[count++], attr);
		if (refusal)
			return h1_refuse(extack, attr, refusal);
	}
	return count;
}
