// SPDX-License-Identifier: GPL-2.0-only
/* From the network stack into the engine's queues. */
#include <linux/pkt_sched.h>

#include "epa.h"

#define CONTROL_PRIORITY	1

static_assert(sizeof(struct epa_queued) <= sizeof_field(struct sk_buff, cb));

/*
 * ARP and the kernel's own control traffic must not starve behind bulk data, or
 * traffic of any priority would lose its neighbours. Nor are they periodic.
 */
static u8 priority_of(const struct sk_buff *skb)
{
	const struct fieldbus_sock_type *type = epa_sock_types[0];

	if (skb->protocol == htons(ETH_P_ARP) || skb->priority == TC_PRIO_CONTROL)
		return CONTROL_PRIORITY;
	if (skb->priority < ARRAY_SIZE(type->priority_map))
		return type->priority_map[skb->priority];
	return FIELDBUS_EPA_PRIORITY_LOWEST;
}

/* A queued frame stays charged to its socket, which is what holds a sender back. */
static int enqueue(struct epa_link *elink, struct sk_buff *skb)
{
	struct epa_queued *queued = (struct epa_queued *)skb->cb;
	u8 priority = priority_of(skb);
	int err;

	if (!elink->link.up)
		return -ENETDOWN;
	if (elink->backlog[priority] >= elink->settings.queue_limit) {
		epa_count(&elink->ecsme, QUEUE_DROPS);
		return -ENOBUFS;
	}
	*queued = (struct epa_queued) { .frame = { .len = skb->len, .priority = priority }, skb };
	epa_catch_up(elink);
	err = epa_enqueue(&elink->ecsme, &queued->frame);
	if (!err)
		elink->backlog[priority]++;
	epa_replan(elink);
	return err;
}

netdev_tx_t epa_start_xmit(struct sk_buff *skb, struct net_device *dev)
{
	struct epa_link *elink = epa_link_of(dev);
	bool passes;
	int err;

	spin_lock(&elink->link.lock);
	passes = epa_passes_through(&elink->ecsme);
	err = passes ? 0 : enqueue(elink, skb);
	spin_unlock(&elink->link.lock);

	if (passes)
		epa_send_down(elink, skb);
	if (!err)
		return NETDEV_TX_OK;
	DEV_STATS_INC(dev, tx_dropped);
	kfree_skb(skb);
	return (netdev_tx_t)NET_XMIT_DROP;
}
