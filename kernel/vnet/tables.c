// SPDX-License-Identifier: GPL-2.0-only
/* The network status table, and the keys, over netlink. */
#include <net/netlink.h>

#include "vnet.h"

static const struct nla_policy tables_policy[FIELDBUS_A_VNET_TABLE_MAX + 1] = {
	[FIELDBUS_A_VNET_TABLE_PEER] = NLA_POLICY_EXACT_LEN(sizeof(struct fieldbus_vnet_peer)),
	[FIELDBUS_A_VNET_TABLE_KEY] = NLA_POLICY_EXACT_LEN(sizeof(struct fieldbus_vnet_key)),
	[FIELDBUS_A_VNET_TABLE_SECRET] = { .type = NLA_BINARY },
};

struct listing {
	struct sk_buff *skb;
	bool remarkable;
	u32 rows;
};

static bool is_remarkable(const struct fieldbus_vnet_peer *row)
{
	return row->fixed || row->health_a == FIELDBUS_VNET_HEALTH_FAILED ||
	       row->health_b == FIELDBUS_VNET_HEALTH_FAILED;
}

static int put_domain(struct vnet_dle *dle, struct listing *listing, u8 domain)
{
	struct fieldbus_vnet_peer row;

	for (int host = VNET_NODES; host < 255 && dle->domains[domain]; host++) {
		if (!vnet_status_get(dle, domain, host / VNET_NODES, host % VNET_NODES, &row) ||
		    is_remarkable(&row) != listing->remarkable || listing->rows++ >= VNET_ROWS_MAX)
			continue;
		if (nla_put(listing->skb, FIELDBUS_A_VNET_TABLE_PEER, sizeof(row), &row))
			return -EMSGSIZE;
	}
	return 0;
}

/* The link is held up for one domain at a time. */
static int put_rows(struct fieldbus_link *link, struct listing *listing, bool remarkable)
{
	int err = 0;

	listing->remarkable = remarkable;
	for (int domain = 1; domain <= FIELDBUS_VNET_DOMAIN_MAX && !err; domain++) {
		spin_lock_bh(&link->lock);
		err = put_domain(vnet_dle_of(link), listing, domain);
		spin_unlock_bh(&link->lock);
	}
	return err;
}

int vnet_get_tables(struct fieldbus_link *link, struct sk_buff *skb)
{
	struct listing listing = { .skb = skb };

	return vnet_keys_put(link, skb) ?:
	       put_rows(link, &listing, true) ?: put_rows(link, &listing, false) ?:
	       nla_put_u32(skb, FIELDBUS_A_VNET_TABLE_PEERS_OMITTED,
			   listing.rows - min_t(u32, listing.rows, VNET_ROWS_MAX));
}

static int check_rows(struct fieldbus_link *link, const struct nlattr *nest,
		      struct netlink_ext_ack *extack)
{
	const struct nlattr *attr;
	int left;

	nla_for_each_nested(attr, nest, left) {
		if (nla_type(attr) == FIELDBUS_A_VNET_TABLE_PEER &&
		    !vnet_status_is_valid(&vnet_dle_of(link)->config, nla_data(attr))) {
			NL_SET_ERR_MSG_ATTR(extack, attr, "no such end node, role or health");
			return -EINVAL;
		}
	}
	return 0;
}

static int store_rows(struct vnet_dle *dle, const struct nlattr *nest)
{
	const struct nlattr *attr;
	int left;

	nla_for_each_nested(attr, nest, left)
		if (nla_type(attr) == FIELDBUS_A_VNET_TABLE_PEER &&
		    vnet_status_reserve(dle, nla_data(attr)))
			return -ENOMEM;
	nla_for_each_nested(attr, nest, left)
		if (nla_type(attr) == FIELDBUS_A_VNET_TABLE_PEER)
			vnet_status_set(dle, nla_data(attr));
	return 0;
}

static int set_rows(struct fieldbus_link *link, const struct nlattr *nest,
		    struct netlink_ext_ack *extack)
{
	int err = check_rows(link, nest, extack);

	if (err)
		return err;
	err = store_rows(vnet_link_enter(link), nest);
	vnet_link_leave(link);
	return err;
}

/* A key comes alone, which makes its request all or nothing. */
static int set_key(struct fieldbus_link *link, const struct nlattr *nest,
		   const struct nlattr *key, const struct nlattr *secret,
		   struct netlink_ext_ack *extack)
{
	if (!key || NLA_ALIGN(nla_len(nest)) !=
		    NLA_ALIGN(key->nla_len) + (secret ? NLA_ALIGN(secret->nla_len) : 0)) {
		NL_SET_ERR_MSG_ATTR(extack, nest, "give one key, perhaps its secret, and no more");
		return -EINVAL;
	}
	return vnet_keys_change(link, key, secret, extack);
}

/* Also those of a request that is refused, and which is sent back with the error. */
static void wipe_secrets(const struct nlattr *nest)
{
	struct nlattr *attr;
	int left;

	nla_for_each_nested(attr, nest, left)
		if (nla_type(attr) == FIELDBUS_A_VNET_TABLE_SECRET)
			memzero_explicit(nla_data(attr), nla_len(attr));
}

int vnet_set_tables(struct fieldbus_link *link, const struct nlattr *nest,
		    struct netlink_ext_ack *extack)
{
	struct nlattr *attrs[FIELDBUS_A_VNET_TABLE_MAX + 1], *key, *secret;
	int err = nla_parse(attrs, FIELDBUS_A_VNET_TABLE_MAX, nla_data(nest), nla_len(nest),
			    tables_policy, extack);

	key = attrs[FIELDBUS_A_VNET_TABLE_KEY];
	secret = attrs[FIELDBUS_A_VNET_TABLE_SECRET];
	if (!err)
		err = key || secret ? set_key(link, nest, key, secret, extack) :
				      set_rows(link, nest, extack);
	wipe_secrets(nest);
	return err;
}
