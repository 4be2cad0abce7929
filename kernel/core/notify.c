// SPDX-License-Identifier: GPL-2.0-only
/* What netlink says of a link: one layout for get, dump and notification. */
#include <linux/cred.h>
#include <linux/rtnetlink.h>

#include "netlink.h"
#include "protocol.h"
#include "trace.h"

#define EVENT_SIZE	128

static int put_counters(struct sk_buff *skb, const struct fieldbus_layer *layer,
			const u64 *counters)
{
	struct nlattr *nest = nla_nest_start(skb, layer->id);

	if (!nest)
		return -EMSGSIZE;
	for (unsigned int i = FIELDBUS_A_COUNTER_PAD + 1; i <= layer->max_counter; i++)
		if (nla_put_u64_64bit(skb, i, counters[i], FIELDBUS_A_COUNTER_PAD))
			return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int put_layer(struct sk_buff *skb, struct fieldbus_link *link,
		     const struct fieldbus_layer *layer, int vars_type, int counters_type)
{
	/* Under the RTNL, and too large for the stack. */
	static u64 counters[FIELDBUS_COUNTERS_MAX];
	static u32 values[FIELDBUS_VARS_MAX];
	struct nlattr *nest;

	/* Nothing of the last link, perhaps in another namespace, may show. */
	memset(counters, 0, sizeof(counters));
	memset(values, 0, sizeof(values));
	layer->get(link, values);
	layer->count(link, counters);

	nest = nla_nest_start(skb, vars_type);
	if (!nest || fieldbus_vars_put(skb, layer->id, &layer->vars, values))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);

	nest = nla_nest_start(skb, counters_type);
	if (!nest || put_counters(skb, layer, counters))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static bool put_identity(struct sk_buff *skb, const struct fieldbus_link *link)
{
	return nla_put_u32(skb, FIELDBUS_A_LINK_IFINDEX, link->dev->ifindex) ||
	       nla_put_string(skb, FIELDBUS_A_LINK_NAME, link->dev->name) ||
	       nla_put_u32(skb, FIELDBUS_A_LINK_PROTOCOL, link->protocol->layer.id);
}

/* An id that is unset, or unmapped, comes out as FIELDBUS_UNSET. */
static bool put_access(struct sk_buff *skb, const struct fieldbus_link *link)
{
	struct user_namespace *ns = dev_net(link->dev)->user_ns;

	return nla_put_u32(skb, FIELDBUS_A_LINK_OWNER, from_kuid(ns, link->owner)) ||
	       nla_put_u32(skb, FIELDBUS_A_LINK_GROUP, from_kgid(ns, link->group));
}

int fieldbus_put_link(struct sk_buff *skb, struct fieldbus_link *link, u8 cmd, u32 portid,
		      u32 seq, int flags)
{
	void *header = genlmsg_put(skb, portid, seq, &fieldbus_genl_family, flags, cmd);

	ASSERT_RTNL();
	if (!header)
		return -EMSGSIZE;
	if (put_identity(skb, link) || put_access(skb, link) ||
	    nla_put_u32(skb, FIELDBUS_A_LINK_UP, link->up) ||
	    nla_put_string(skb, FIELDBUS_A_LINK_PORT_NAME, link->port_type->name(link)) ||
	    put_layer(skb, link, &link->protocol->layer, FIELDBUS_A_LINK_PARAMS,
		      FIELDBUS_A_LINK_COUNTERS) ||
	    put_layer(skb, link, &link->port_type->layer, FIELDBUS_A_LINK_PORT,
		      FIELDBUS_A_LINK_PORT_COUNTERS)) {
		genlmsg_cancel(skb, header);
		return -EMSGSIZE;
	}
	genlmsg_end(skb, header);
	return 0;
}

/* On failure @skb is fit only to be freed. */
int fieldbus_put_tables(struct sk_buff *skb, struct fieldbus_link *link, struct genl_info *info)
{
	void *header = genlmsg_put_reply(skb, info, &fieldbus_genl_family, 0, info->genlhdr->cmd);
	const struct fieldbus_protocol *protocol = link->protocol;
	struct nlattr *outer, *nest;
	int err;

	if (!header || put_identity(skb, link))
		return -EMSGSIZE;
	if (protocol->get_tables) {
		outer = nla_nest_start(skb, FIELDBUS_A_LINK_TABLES);
		nest = nla_nest_start(skb, protocol->layer.id);
		err = outer && nest ? protocol->get_tables(link, skb) : -EMSGSIZE;
		if (err)
			return err;
		nla_nest_end(skb, nest);
		nla_nest_end(skb, outer);
	}
	genlmsg_end(skb, header);
	return 0;
}

/* With no @skb, listeners learn that they have missed something. */
static void multicast(struct fieldbus_link *link, struct sk_buff *skb, gfp_t gfp)
{
	struct net *net = dev_net(link->dev);

	if (skb)
		genlmsg_multicast_netns(&fieldbus_genl_family, net, skb, 0, 0, gfp);
	else
		genl_set_err(&fieldbus_genl_family, net, 0, 0, -ENOBUFS);
}

static bool monitored(const struct fieldbus_link *link)
{
	struct net *net = dev_net(link->dev);

	/* A dying namespace may have lost its netlink socket already. */
	return check_net(net) && genl_has_listeners(&fieldbus_genl_family, net, 0);
}

void fieldbus_notify_link(struct fieldbus_link *link, u8 cmd)
{
	struct sk_buff *skb;

	if (!monitored(link))
		return;
	skb = genlmsg_new(GENLMSG_DEFAULT_SIZE, GFP_KERNEL);
	if (skb && fieldbus_put_link(skb, link, cmd, 0, 0, 0)) {
		nlmsg_free(skb);
		skb = NULL;
	}
	multicast(link, skb, GFP_KERNEL);
}

static struct sk_buff *build_event(const struct fieldbus_link *link, u32 event, u32 value)
{
	struct sk_buff *skb = genlmsg_new(EVENT_SIZE, GFP_ATOMIC | __GFP_NOWARN);
	void *header;

	if (!skb)
		return NULL;
	header = genlmsg_put(skb, 0, 0, &fieldbus_genl_family, 0, FIELDBUS_CMD_LINK_EVENT_NTF);
	if (!header || put_identity(skb, link) ||
	    nla_put_u32(skb, FIELDBUS_A_LINK_EVENT, event) ||
	    nla_put_u32(skb, FIELDBUS_A_LINK_EVENT_VALUE, value)) {
		nlmsg_free(skb);
		return NULL;
	}
	genlmsg_end(skb, header);
	return skb;
}

/* DLM-Event. Does not sleep. */
void fieldbus_link_event(struct fieldbus_link *link, enum fieldbus_event event, u32 value)
{
	trace_fieldbus_event(link->dev, event, value);
	if (monitored(link) && (link->port_gone || __ratelimit(&link->event_limit)))
		multicast(link, build_event(link, event, value), GFP_ATOMIC);
}
EXPORT_SYMBOL_GPL(fieldbus_link_event);
