// SPDX-License-Identifier: GPL-2.0-only
/* DL-management requests. All but the opening of a port run under the RTNL. */
#include <linux/cred.h>
#include <linux/rtnetlink.h>
#include <net/sock.h>

#include "netlink.h"
#include "protocol.h"

#define LINK_ID_POLICY									\
	[FIELDBUS_A_LINK_IFINDEX]	= NLA_POLICY_MIN(NLA_S32, 1),			\
	[FIELDBUS_A_LINK_NAME]		= { .type = NLA_NUL_STRING, .len = IFNAMSIZ - 1 }

#define LINK_SETTINGS_POLICY								\
	[FIELDBUS_A_LINK_UP]		= NLA_POLICY_MAX(NLA_U32, 1),			\
	[FIELDBUS_A_LINK_OWNER]		= { .type = NLA_U32 },				\
	[FIELDBUS_A_LINK_GROUP]		= { .type = NLA_U32 },				\
	[FIELDBUS_A_LINK_PARAMS]	= { .type = NLA_NESTED },			\
	[FIELDBUS_A_LINK_PORT]		= { .type = NLA_NESTED }

static const struct nla_policy link_id_policy[FIELDBUS_A_LINK_MAX + 1] = {
	LINK_ID_POLICY,
};

static const struct nla_policy link_new_policy[FIELDBUS_A_LINK_MAX + 1] = {
	[FIELDBUS_A_LINK_NAME]		= { .type = NLA_NUL_STRING, .len = IFNAMSIZ - 1 },
	[FIELDBUS_A_LINK_PROTOCOL]	= { .type = NLA_U32 },
	[FIELDBUS_A_LINK_PORT_FD]	= NLA_POLICY_MIN(NLA_S32, 0),
	LINK_SETTINGS_POLICY,
};

static const struct nla_policy link_set_policy[FIELDBUS_A_LINK_MAX + 1] = {
	LINK_ID_POLICY,
	LINK_SETTINGS_POLICY,
};

static const struct nla_policy link_action_policy[FIELDBUS_A_LINK_MAX + 1] = {
	LINK_ID_POLICY,
	[FIELDBUS_A_LINK_ACTION]	= NLA_POLICY_RANGE(NLA_U32, FIELDBUS_ACTION_CLEAR_COUNTERS,
							   FIELDBUS_ACTION_SWITCH_OVER),
	[FIELDBUS_A_LINK_ACTION_VALUE]	= { .type = NLA_U32 },
};

static const struct nla_policy link_tables_policy[FIELDBUS_A_LINK_MAX + 1] = {
	LINK_ID_POLICY,
	[FIELDBUS_A_LINK_TABLES]	= { .type = NLA_NESTED },
};

/* The one nest inside @outer, or NULL if there is not exactly one. */
static const struct nlattr *only_nest(const struct nlattr *outer)
{
	const struct nlattr *inner = nla_data(outer);

	if (!nla_ok(inner, nla_len(outer)) || NLA_ALIGN(inner->nla_len) < nla_len(outer))
		return NULL;
	return inner;
}

static const struct nlattr *layer_nest(const struct fieldbus_layer *layer,
				       const struct nlattr *outer, struct netlink_ext_ack *extack)
{
	const struct nlattr *nest = only_nest(outer);

	if (nest && nla_type(nest) == layer->id)
		return nest;
	NL_SET_ERR_MSG_ATTR(extack, outer,
			    "expected one nest, of the link's own protocol or kind of port");
	return NULL;
}

/* Works out the values that a layer would have after this request. */
static int layer_prepare(struct fieldbus_link *link, const struct fieldbus_layer *layer,
			 const struct nlattr *outer, void *values, struct netlink_ext_ack *extack)
{
	const struct nlattr *nest = outer ? layer_nest(layer, outer, extack) : NULL;
	int err;

	if (outer && !nest)
		return -EINVAL;
	layer->get(link, values);
	err = fieldbus_vars_parse(&layer->vars, nest, values, extack);
	if (!err && layer->check)
		err = layer->check(link, values, extack);
	return err;
}

static int parse_access(struct genl_info *info, kuid_t *owner, kgid_t *group)
{
	const struct nlattr *uid = info->attrs[FIELDBUS_A_LINK_OWNER];
	const struct nlattr *gid = info->attrs[FIELDBUS_A_LINK_GROUP];
	struct user_namespace *ns = genl_info_net(info)->user_ns;
	const struct nlattr *bad = NULL;

	if (uid) {
		*owner = make_kuid(ns, nla_get_u32(uid));
		if (!uid_valid(*owner) && nla_get_u32(uid) != FIELDBUS_UNSET)
			bad = uid;
	}
	if (gid) {
		*group = make_kgid(ns, nla_get_u32(gid));
		if (!gid_valid(*group) && nla_get_u32(gid) != FIELDBUS_UNSET)
			bad = gid;
	}
	if (!bad)
		return 0;
	NL_SET_ERR_MSG_ATTR(info->extack, bad, "the id is not mapped in the link's namespace");
	return -EINVAL;
}

static int port_apply(struct fieldbus_link *link, const void *values, const void *params,
		      struct netlink_ext_ack *extack)
{
	const struct fieldbus_port_type *type = link->port_type;

	return type->follow ? type->follow(link, values, params, extack) :
			      type->layer.set(link, values, extack);
}

/* All or nothing: the last step that can fail is the first to change anything. */
static int link_apply(struct fieldbus_link *link, struct genl_info *info, u32 *params,
		      u32 *port_params)
{
	const struct fieldbus_layer *protocol = &link->protocol->layer;
	const struct fieldbus_layer *port = &link->port_type->layer;
	kuid_t owner = link->owner;
	kgid_t group = link->group;
	int err;

	err = parse_access(info, &owner, &group) ?:
	      layer_prepare(link, protocol, info->attrs[FIELDBUS_A_LINK_PARAMS], params,
			    info->extack) ?:
	      layer_prepare(link, port, info->attrs[FIELDBUS_A_LINK_PORT], port_params,
			    info->extack) ?:
	      port_apply(link, port_params, params, info->extack);
	if (err)
		return err;
	protocol->set(link, params, info->extack);

	spin_lock_bh(&link->lock);
	link->owner = owner;
	link->group = group;
	spin_unlock_bh(&link->lock);
	return 0;
}

static int link_configure(struct fieldbus_link *link, struct genl_info *info)
{
	u32 *values = kcalloc(2 * FIELDBUS_VARS_MAX, sizeof(*values), GFP_KERNEL);
	int err = values ? link_apply(link, info, values, values + FIELDBUS_VARS_MAX) : -ENOMEM;

	kfree(values);
	return err;
}

static int link_change_up(struct fieldbus_link *link, struct genl_info *info)
{
	const struct nlattr *up = info->attrs[FIELDBUS_A_LINK_UP];
	unsigned int flags = link->dev->flags & ~IFF_UP;

	if (!up)
		return 0;
	return dev_change_flags(link->dev, flags | (nla_get_u32(up) ? IFF_UP : 0), info->extack);
}

static int link_reply(struct fieldbus_link *link, struct genl_info *info)
{
	bool tables = info->genlhdr->cmd == FIELDBUS_CMD_LINK_TABLES_GET;
	struct sk_buff *skb = genlmsg_new(GENLMSG_DEFAULT_SIZE +
					  (tables ? link->protocol->tables_size : 0), GFP_KERNEL);
	int err;

	if (!skb)
		return -ENOMEM;
	err = tables ? fieldbus_put_tables(skb, link, info) :
		       fieldbus_put_link(skb, link, FIELDBUS_CMD_LINK_GET, info->snd_portid,
					 info->snd_seq, 0);
	if (err) {
		nlmsg_free(skb);
		return err;
	}
	return genlmsg_reply(skb, info);
}

static const struct fieldbus_port_use *find_port(const struct fieldbus_protocol *protocol,
						 struct genl_info *info)
{
	const struct nlattr *outer = info->attrs[FIELDBUS_A_LINK_PORT];
	const struct nlattr *nest = outer ? only_nest(outer) : NULL;

	if (!outer)
		return protocol->ports;
	for (const struct fieldbus_port_use *use = protocol->ports; nest && use->type; use++)
		if (use->type->layer.id == nla_type(nest))
			return use;
	NL_SET_ERR_MSG_ATTR(info->extack, outer, "the protocol does not run on this kind of port");
	return NULL;
}

static int check_new_name(struct genl_info *info)
{
	const struct nlattr *attr = info->attrs[FIELDBUS_A_LINK_NAME];
	struct net_device *dev;

	if (!dev_valid_name(nla_data(attr)) || strchr(nla_data(attr), '%')) {
		NL_SET_ERR_MSG_ATTR(info->extack, attr,
				    "a name has 1 to 15 characters, and no space, slash, colon or percent sign");
		return -EINVAL;
	}
	fieldbus_link_flush_removals();
	dev = dev_get_by_name(genl_info_net(info), nla_data(attr));
	if (!dev)
		return 0;
	dev_put(dev);
	NL_SET_ERR_MSG_ATTR(info->extack, attr, "a device of that name exists");
	return -EEXIST;
}

static int link_create(const struct fieldbus_protocol *protocol, struct genl_info *info)
{
	const struct fieldbus_port_use *use = find_port(protocol, info);
	struct net *net = genl_info_net(info);
	struct fieldbus_link *link;
	int err;

	if (!use)
		return -EOPNOTSUPP;
	link = fieldbus_link_alloc(protocol, use->type);
	if (!link)
		return -ENOMEM;
	err = use->type->open(link, net, use->user, info->attrs[FIELDBUS_A_LINK_PORT_FD],
			      info->extack);
	if (err)
		goto err_free;

	rtnl_lock();
	err = link_configure(link, info) ?:
	      fieldbus_link_register(link, net, nla_data(info->attrs[FIELDBUS_A_LINK_NAME]),
				     info->extack);
	if (err)
		goto err_unlock;
	err = link_change_up(link, info);
	if (err)
		fieldbus_link_unregister(link, NULL);
	rtnl_unlock();
	return err;

err_unlock:
	rtnl_unlock();
	use->type->close(link);
err_free:
	fieldbus_link_put(link);
	return err;
}

static int link_new_doit(struct sk_buff *skb, struct genl_info *info)
{
	const struct nlattr *id = info->attrs[FIELDBUS_A_LINK_PROTOCOL];
	const struct fieldbus_protocol *protocol;
	int err;

	if (GENL_REQ_ATTR_CHECK(info, FIELDBUS_A_LINK_NAME) ||
	    GENL_REQ_ATTR_CHECK(info, FIELDBUS_A_LINK_PROTOCOL))
		return -EINVAL;
	err = check_new_name(info);
	if (err)
		return err;
	protocol = fieldbus_protocol_get(nla_get_u32(id));
	if (!protocol) {
		NL_SET_ERR_MSG_ATTR(info->extack, id, "no module provides this protocol");
		return -EPROTONOSUPPORT;
	}
	err = link_create(protocol, info);
	fieldbus_protocol_put(protocol);
	return err;
}

static struct fieldbus_link *find_link(struct genl_info *info)
{
	const struct nlattr *index = info->attrs[FIELDBUS_A_LINK_IFINDEX];
	const struct nlattr *name = info->attrs[FIELDBUS_A_LINK_NAME];
	struct net *net = genl_info_net(info);
	struct fieldbus_link *link;

	if (!index == !name) {
		GENL_SET_ERR_MSG(info, "give either the link's ifindex or its name");
		return ERR_PTR(-EINVAL);
	}
	link = fieldbus_link_of(index ? __dev_get_by_index(net, nla_get_s32(index)) :
					__dev_get_by_name(net, nla_data(name)));
	if (!link) {
		NL_SET_ERR_MSG_ATTR(info->extack, index ?: name, "no such fieldbus link");
		return ERR_PTR(-ENODEV);
	}
	return link;
}

static int link_set(struct fieldbus_link *link, struct genl_info *info)
{
	int err = link_configure(link, info);

	if (err)
		return err;
	fieldbus_notify_link(link, FIELDBUS_CMD_LINK_CHANGE_NTF);
	return link_change_up(link, info);
}

static int link_action(struct fieldbus_link *link, struct genl_info *info)
{
	const struct nlattr *value = info->attrs[FIELDBUS_A_LINK_ACTION_VALUE];
	enum fieldbus_action action;

	if (GENL_REQ_ATTR_CHECK(info, FIELDBUS_A_LINK_ACTION))
		return -EINVAL;

	action = nla_get_u32(info->attrs[FIELDBUS_A_LINK_ACTION]);
	if (action == FIELDBUS_ACTION_CLEAR_COUNTERS) {
		link->protocol->layer.clear(link);
		link->port_type->layer.clear(link);
		return 0;
	}
	if (!link->up) {
		GENL_SET_ERR_MSG(info, "the link is down");
		return -ENETDOWN;
	}
	if (action == FIELDBUS_ACTION_RESTART) {
		link->protocol->restart(link);
		return 0;
	}
	if (link->protocol->action)
		return link->protocol->action(link, action, value ? nla_get_u32(value) : 0,
					      info->extack);
	GENL_SET_ERR_MSG(info, "the link's protocol has no such action");
	return -EOPNOTSUPP;
}

static int link_set_tables(struct fieldbus_link *link, struct genl_info *info)
{
	const struct nlattr *nest;

	if (GENL_REQ_ATTR_CHECK(info, FIELDBUS_A_LINK_TABLES))
		return -EINVAL;
	if (!link->protocol->set_tables) {
		GENL_SET_ERR_MSG(info, "the link's protocol has no tables");
		return -EOPNOTSUPP;
	}
	nest = layer_nest(&link->protocol->layer, info->attrs[FIELDBUS_A_LINK_TABLES],
			  info->extack);
	return nest ? link->protocol->set_tables(link, nest, info->extack) : -EINVAL;
}

static int link_command(struct fieldbus_link *link, struct genl_info *info)
{
	switch (info->genlhdr->cmd) {
	case FIELDBUS_CMD_LINK_DEL:
		fieldbus_link_unregister(link, NULL);
		return 0;
	case FIELDBUS_CMD_LINK_SET:
		return link_set(link, info);
	case FIELDBUS_CMD_LINK_ACTION:
		return link_action(link, info);
	case FIELDBUS_CMD_LINK_TABLES_SET:
		return link_set_tables(link, info);
	default:
		return link_reply(link, info);
	}
}

static int link_doit(struct sk_buff *skb, struct genl_info *info)
{
	struct fieldbus_link *link;
	int err;

	rtnl_lock();
	link = find_link(info);
	err = IS_ERR(link) ? PTR_ERR(link) : link_command(link, info);
	rtnl_unlock();
	return err;
}

static int link_dumpit(struct sk_buff *skb, struct netlink_callback *cb)
{
	struct net *net = sock_net(skb->sk);
	struct net_device *dev;
	long position = 0;
	int err = 0;

	rtnl_lock();
	cb->seq = net->dev_base_seq;
	for_each_netdev(net, dev) {
		struct fieldbus_link *link = fieldbus_link_of(dev);

		if (!link || position++ < cb->args[0])
			continue;
		err = fieldbus_put_link(skb, link, FIELDBUS_CMD_LINK_GET,
					NETLINK_CB(cb->skb).portid, cb->nlh->nlmsg_seq,
					NLM_F_MULTI);
		if (err)
			break;
		nl_dump_check_consistent(cb, nlmsg_hdr(skb));
		cb->args[0] = position;
	}
	rtnl_unlock();
	return skb->len ?: err;
}

#define LINK_OP(command, handler, rules)						\
	.cmd = (command), .doit = (handler), .policy = (rules), .maxattr = FIELDBUS_A_LINK_MAX

static const struct genl_ops link_ops[] = {
	{
		LINK_OP(FIELDBUS_CMD_LINK_NEW, link_new_doit, link_new_policy),
		.flags = GENL_ADMIN_PERM,
	}, {
		LINK_OP(FIELDBUS_CMD_LINK_DEL, link_doit, link_id_policy),
		.flags = GENL_ADMIN_PERM,
	}, {
		LINK_OP(FIELDBUS_CMD_LINK_GET, link_doit, link_id_policy),
		.dumpit = link_dumpit,
	}, {
		LINK_OP(FIELDBUS_CMD_LINK_SET, link_doit, link_set_policy),
		.flags = GENL_ADMIN_PERM,
	}, {
		LINK_OP(FIELDBUS_CMD_LINK_ACTION, link_doit, link_action_policy),
		.flags = GENL_ADMIN_PERM,
	}, {
		LINK_OP(FIELDBUS_CMD_LINK_TABLES_GET, link_doit, link_id_policy),
	}, {
		LINK_OP(FIELDBUS_CMD_LINK_TABLES_SET, link_doit, link_tables_policy),
		.flags = GENL_ADMIN_PERM,
	},
};

static const struct genl_multicast_group link_groups[] = {
	{ .name = FIELDBUS_MCGRP_MONITOR },
};

struct genl_family fieldbus_genl_family __ro_after_init = {
	.name		= FIELDBUS_FAMILY_NAME,
	.version	= FIELDBUS_FAMILY_VERSION,
	.module		= THIS_MODULE,
	.netnsok	= true,
	.parallel_ops	= true,
	.ops		= link_ops,
	.n_ops		= ARRAY_SIZE(link_ops),
	.mcgrps		= link_groups,
	.n_mcgrps	= ARRAY_SIZE(link_groups),
};
