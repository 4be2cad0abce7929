// SPDX-License-Identifier: GPL-2.0-only
/* The life of a link, as a net_device. */
#include <linux/if_arp.h>
#include <linux/rtnetlink.h>
#include <net/rtnetlink.h>

#include "link.h"
#include "netlink.h"
#include "protocol.h"
#include "socket.h"
#include "trace.h"

#define EVENTS_PER_SECOND	50

static struct workqueue_struct *removal_wq;
static struct rtnl_link_ops link_rtnl_ops;

struct fieldbus_link *fieldbus_link_of(const struct net_device *dev)
{
	if (!dev || dev->rtnl_link_ops != &link_rtnl_ops)
		return NULL;
	return *(struct fieldbus_link **)netdev_priv(dev);
}
EXPORT_SYMBOL_GPL(fieldbus_link_of);

/* Traces a change of state, in the protocol's words. */
void fieldbus_link_state(struct fieldbus_link *link, const char *state)
{
	trace_fieldbus_state(link->dev, state);
}
EXPORT_SYMBOL_GPL(fieldbus_link_state);

static size_t counters_size(const struct fieldbus_link *link)
{
	return (link->protocol->layer.max_counter + 1) * sizeof(*link->counters);
}

void fieldbus_link_count(struct fieldbus_link *link, u64 *counters)
{
	spin_lock_bh(&link->lock);
	memcpy(counters, link->counters, counters_size(link));
	spin_unlock_bh(&link->lock);
}
EXPORT_SYMBOL_GPL(fieldbus_link_count);

void fieldbus_link_clear(struct fieldbus_link *link)
{
	spin_lock_bh(&link->lock);
	memset(link->counters, 0, counters_size(link));
	link->delay = (struct fieldbus_figure) {};
	spin_unlock_bh(&link->lock);
}
EXPORT_SYMBOL_GPL(fieldbus_link_clear);

static void link_set_up(struct fieldbus_link *link, bool up)
{
	spin_lock_bh(&link->lock);
	WRITE_ONCE(link->up, up);
	fieldbus_socks_link_changed(link);
	spin_unlock_bh(&link->lock);
	fieldbus_link_state(link, up ? "up" : "down");
}

int fieldbus_link_open(struct net_device *dev)
{
	struct fieldbus_link *link = fieldbus_link_of(dev);

	link->protocol->layer.start(link);
	link_set_up(link, true);
	netif_carrier_on(dev);
	link->port_type->layer.start(link);
	return 0;
}
EXPORT_SYMBOL_GPL(fieldbus_link_open);

int fieldbus_link_stop(struct net_device *dev)
{
	struct fieldbus_link *link = fieldbus_link_of(dev);

	netif_carrier_off(dev);
	link->port_type->layer.stop(link);
	link_set_up(link, false);
	link->protocol->layer.stop(link);
	return 0;
}
EXPORT_SYMBOL_GPL(fieldbus_link_stop);

/* Only the engine may put a frame on the wire. */
static netdev_tx_t link_refuse_xmit(struct sk_buff *skb, struct net_device *dev)
{
	DEV_STATS_INC(dev, tx_dropped);
	kfree_skb(skb);
	return NETDEV_TX_OK;
}

/* Runs after the taps, and keeps their frames from the rest of the stack. */
static rx_handler_result_t link_consume(struct sk_buff **skb)
{
	consume_skb(*skb);
	return RX_HANDLER_CONSUMED;
}

static int link_dev_init(struct net_device *dev)
{
	return netdev_rx_handler_register(dev, link_consume, NULL);
}

static void link_dev_uninit(struct net_device *dev)
{
	struct fieldbus_link *link = fieldbus_link_of(dev);

	if (link->protocol->unregistered)
		link->protocol->unregistered(link);
	netdev_rx_handler_unregister(dev);
}

static const struct net_device_ops link_netdev_ops = {
	.ndo_init	= link_dev_init,
	.ndo_uninit	= link_dev_uninit,
	.ndo_open	= fieldbus_link_open,
	.ndo_stop	= fieldbus_link_stop,
	.ndo_start_xmit	= link_refuse_xmit,
};

static const struct device_type link_device_type = { .name = "fieldbus" };

static void link_setup(struct net_device *dev)
{
	dev->netdev_ops = &link_netdev_ops;
	dev->rtnl_link_ops = &link_rtnl_ops;
	dev->type = ARPHRD_VOID;
	dev->flags = IFF_NOARP;
	dev->priv_flags |= IFF_NO_QUEUE;
	SET_NETDEV_DEVTYPE(dev, &link_device_type);
}

static void link_free(struct kref *ref)
{
	struct fieldbus_link *link = container_of(ref, struct fieldbus_link, ref);

	if (link->protocol->destroy)
		link->protocol->destroy(link);
	fieldbus_protocol_put(link->protocol);
	kfree(link);
}

void fieldbus_link_put(struct fieldbus_link *link)
{
	kref_put(&link->ref, link_free);
}

static void link_destroy(struct net_device *dev)
{
	struct fieldbus_link *link = fieldbus_link_of(dev);

	link->port_type->close(link);
	fieldbus_link_put(link);
}

/* @batch is as for unregister_netdevice_queue(). */
void fieldbus_link_unregister(struct fieldbus_link *link, struct list_head *batch)
{
	ASSERT_RTNL();
	spin_lock_bh(&link->lock);
	WRITE_ONCE(link->dead, true);
	spin_unlock_bh(&link->lock);
	unregister_netdevice_queue(link->dev, batch);
}
EXPORT_SYMBOL_GPL(fieldbus_link_unregister);

static void link_remove_work(struct work_struct *work)
{
	struct fieldbus_link *link = container_of(work, struct fieldbus_link, remove_work);

	rtnl_lock();
	if (link->dev && !link->dead) {
		fieldbus_link_event(link, FIELDBUS_EVENT_PORT_GONE, 0);
		fieldbus_link_unregister(link, NULL);
	}
	rtnl_unlock();
	fieldbus_link_put(link);
}

/* Deletes the link soon. Callable under any lock, until the port is closed. */
void fieldbus_link_port_gone(struct fieldbus_link *link)
{
	WRITE_ONCE(link->port_gone, true);
	kref_get(&link->ref);
	if (!queue_work(removal_wq, &link->remove_work))
		fieldbus_link_put(link);
}
EXPORT_SYMBOL_GPL(fieldbus_link_port_gone);

/* Frees the names of links whose ports have gone. */
void fieldbus_link_flush_removals(void)
{
	flush_workqueue(removal_wq);
}

struct fieldbus_link *fieldbus_link_alloc(const struct fieldbus_protocol *protocol,
					  const struct fieldbus_port_type *port_type)
{
	struct fieldbus_link *link = kzalloc(protocol->link_size, GFP_KERNEL);

	if (!link)
		return NULL;
	spin_lock_init(&link->lock);
	kref_init(&link->ref);
	__module_get(protocol->owner);
	link->protocol = protocol;
	link->port_type = port_type;
	INIT_LIST_HEAD(&link->socks);
	link->owner = INVALID_UID;
	link->group = INVALID_GID;
	ratelimit_state_init(&link->event_limit, HZ, EVENTS_PER_SECOND);
	ratelimit_set_flags(&link->event_limit, RATELIMIT_MSG_ON_RELEASE);
	INIT_WORK(&link->remove_work, link_remove_work);
	protocol->init(link);
	return link;
}

/* On success the device takes over the caller's reference and the open port. */
int fieldbus_link_register(struct fieldbus_link *link, struct net *net, const char *name,
			   struct netlink_ext_ack *extack)
{
	struct net_device *dev;
	int err;

	ASSERT_RTNL();
	if (READ_ONCE(link->port_gone))
		return -EIO;
	dev = alloc_netdev(sizeof(link), name, NET_NAME_USER, link_setup);
	if (!dev)
		return -ENOMEM;
	*(struct fieldbus_link **)netdev_priv(dev) = link;
	dev_net_set(dev, net);
	dev->mtu = link->protocol->mtu;
	dev->min_mtu = dev->mtu;
	dev->max_mtu = dev->mtu;
	netif_carrier_off(dev);

	link->dev = dev;
	err = link->port_type->register_dev ? link->port_type->register_dev(link, extack) :
					      register_netdevice(dev);
	if (err) {
		link->dev = NULL;
		free_netdev(dev);
		return err;
	}
	dev->needs_free_netdev = true;
	dev->priv_destructor = link_destroy;
	if (link->protocol->registered)
		link->protocol->registered(link);
	return 0;
}

static void link_dellink(struct net_device *dev, struct list_head *batch)
{
	fieldbus_link_unregister(fieldbus_link_of(dev), batch);
}

/* With no setup operation, rtnetlink can delete links but not add them. */
static struct rtnl_link_ops link_rtnl_ops __read_mostly = {
	.kind		= "fieldbus",
	.dellink	= link_dellink,
};

/* A move to another namespace shows here as UNREGISTER, then REGISTER. */
static int link_netdev_event(struct notifier_block *block, unsigned long event, void *info)
{
	struct net_device *dev = netdev_notifier_info_to_dev(info);
	struct fieldbus_link *link = fieldbus_link_of(dev);

	if (!link)
		return NOTIFY_DONE;
	switch (event) {
	case NETDEV_REGISTER:
		fieldbus_notify_link(link, FIELDBUS_CMD_LINK_NEW_NTF);
		break;
	case NETDEV_UP:
	case NETDEV_DOWN:
	case NETDEV_CHANGENAME:
		fieldbus_notify_link(link, FIELDBUS_CMD_LINK_CHANGE_NTF);
		break;
	case NETDEV_UNREGISTER:
		/* It is repeated while others hold the device, when the port may be gone. */
		if (dev->reg_state == NETREG_UNREGISTERED)
			break;
		fieldbus_socks_detach(link);
		fieldbus_notify_link(link, FIELDBUS_CMD_LINK_DEL_NTF);
		break;
	}
	return NOTIFY_DONE;
}

static struct notifier_block link_notifier = { .notifier_call = link_netdev_event };

int __init fieldbus_link_init(void)
{
	int err;

	removal_wq = alloc_workqueue("fieldbus", WQ_UNBOUND, 0);
	if (!removal_wq)
		return -ENOMEM;
	err = register_netdevice_notifier(&link_notifier);
	if (err)
		goto err_workqueue;
	err = rtnl_link_register(&link_rtnl_ops);
	if (err)
		goto err_notifier;
	return 0;

err_notifier:
	unregister_netdevice_notifier(&link_notifier);
err_workqueue:
	destroy_workqueue(removal_wq);
	return err;
}

void fieldbus_link_exit(void)
{
	rtnl_link_unregister(&link_rtnl_ops);
	unregister_netdevice_notifier(&link_notifier);
	destroy_workqueue(removal_wq);
}
