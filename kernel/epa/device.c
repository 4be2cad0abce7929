// SPDX-License-Identifier: GPL-2.0-only
/*
 * The link is an Ethernet device, stacked on another. It has that
 * one's MAC address and takes over what it receives. All here is under the RTNL.
 */
#include <linux/etherdevice.h>
#include <linux/ethtool.h>
#include <linux/if_arp.h>
#include <linux/rtnetlink.h>

#include "epa.h"

/* The links that have taken over their devices. */
static LIST_HEAD(stacked_links);

static struct epa_link *link_of(const struct net_device *dev)
{
	return epa_link(fieldbus_link_of(dev));
}

static void read_speed(struct epa_link *elink)
{
	struct ethtool_link_ksettings settings;

	if (!__ethtool_get_link_ksettings(elink->lower, &settings) && settings.base.speed &&
	    settings.base.speed != (u32)SPEED_UNKNOWN)
		elink->lower_speed = settings.base.speed;
}

static void follow_speeds(struct work_struct *work)
{
	struct epa_link *elink;

	rtnl_lock();
	list_for_each_entry(elink, &stacked_links, stacked) {
		read_speed(elink);
		epa_link_apply(elink);
	}
	rtnl_unlock();
}

/* Asking a device for its speed takes its own lock, which its notifiers may be called under. */
static DECLARE_WORK(speed_work, follow_speeds);

static int device_init(struct net_device *dev)
{
	return netdev_rx_handler_register(dev, epa_link_receive, link_of(dev));
}

static bool is_taken_over(const struct net_device *dev)
{
	return rcu_access_pointer(dev->rx_handler) == epa_lower_receive;
}

/* Whichever of the two devices goes first does this. */
static void unstack(struct epa_link *elink)
{
	if (!is_taken_over(elink->lower) ||
	    rtnl_dereference(elink->lower->rx_handler_data) != elink)
		return;
	list_del(&elink->stacked);
	netdev_rx_handler_unregister(elink->lower);
	netdev_upper_dev_unlink(elink->lower, elink->link.dev);
}

static void pass_rx_flags(struct net_device *lower, unsigned int flags, int count)
{
	if (flags & IFF_PROMISC)
		dev_set_promiscuity(lower, count);
	if (flags & IFF_ALLMULTI)
		dev_set_allmulti(lower, count);
}

static void device_uninit(struct net_device *dev)
{
	struct epa_link *elink = link_of(dev);

	netdev_rx_handler_unregister(dev);
	pass_rx_flags(elink->lower, dev->flags, -1);
	unstack(elink);
	dev_put(elink->lower);
	elink->lower = NULL;
}

static int device_open(struct net_device *dev)
{
	fieldbus_link_open(dev);
	netif_stacked_transfer_operstate(link_of(dev)->lower, dev);
	return 0;
}

static int device_stop(struct net_device *dev)
{
	struct net_device *lower = link_of(dev)->lower;

	dev_uc_unsync(lower, dev);
	dev_mc_unsync(lower, dev);
	return fieldbus_link_stop(dev);
}

static void device_set_rx_mode(struct net_device *dev)
{
	struct net_device *lower = link_of(dev)->lower;

	dev_uc_sync(lower, dev);
	dev_mc_sync(lower, dev);
}

static void device_change_rx_flags(struct net_device *dev, int change)
{
	struct net_device *lower = link_of(dev)->lower;

	pass_rx_flags(lower, change & dev->flags, 1);
	pass_rx_flags(lower, change & ~dev->flags, -1);
}

static int device_change_mtu(struct net_device *dev, int mtu)
{
	struct epa_link *elink = link_of(dev);

	if (mtu > dev->mtu && epa_link_check(elink, &elink->settings, mtu, NULL))
		return -ERANGE;
	WRITE_ONCE(dev->mtu, mtu);
	epa_link_apply(elink);
	return 0;
}

static const struct net_device_ops device_ops = {
	.ndo_init		= device_init,
	.ndo_uninit		= device_uninit,
	.ndo_open		= device_open,
	.ndo_stop		= device_stop,
	.ndo_start_xmit		= epa_start_xmit,
	.ndo_set_rx_mode	= device_set_rx_mode,
	.ndo_change_rx_flags	= device_change_rx_flags,
	.ndo_change_mtu		= device_change_mtu,
};

/* NULL for any other kind of device. */
struct epa_link *epa_link_of(const struct net_device *dev)
{
	return dev->netdev_ops == &device_ops ? link_of(dev) : NULL;
}

/*
 * With no segmentation offload the stack hands over single frames, whose time
 * on the wire is known. TCP is told not to build larger ones in the first
 * place, since cutting them up would hold the timer off.
 */
static void device_setup(struct net_device *dev, struct net_device *lower)
{
	ether_setup(dev);
	dev->netdev_ops = &device_ops;
	dev->priv_flags &= ~IFF_TX_SKB_SHARING;
	/* Netpoll sends with interrupts off, and from inside any lock. */
	dev->priv_flags |= IFF_UNICAST_FLT | IFF_DISABLE_NETPOLL;
	dev->features = NETIF_F_SG | NETIF_F_HW_CSUM | NETIF_F_HIGHDMA;
	netif_set_lltx(dev);
	netif_set_tso_max_segs(dev, 1);
	dev->needed_headroom = lower->needed_headroom;
	dev->mtu = lower->mtu;
	dev->max_mtu = lower->mtu;
	eth_hw_addr_inherit(dev, lower);
}

static int check_lower(struct net_device *lower, struct netlink_ext_ack *extack)
{
	if (!lower) {
		NL_SET_ERR_MSG(extack, "no such Ethernet device");
		return -ENODEV;
	}
	if (lower->type != ARPHRD_ETHER || lower->addr_len != ETH_ALEN) {
		NL_SET_ERR_MSG(extack, "the device is not an Ethernet device");
		return -EINVAL;
	}
	if (netdev_is_rx_handler_busy(lower)) {
		NL_SET_ERR_MSG(extack, "the device is in use by a link, a bridge or the like");
		return -EBUSY;
	}
	return 0;
}

static int stack(struct epa_link *elink, struct netlink_ext_ack *extack)
{
	int err = netdev_upper_dev_link(elink->lower, elink->link.dev, extack);

	if (err)
		return err;
	err = netdev_rx_handler_register(elink->lower, epa_lower_receive, elink);
	if (err)
		netdev_upper_dev_unlink(elink->lower, elink->link.dev);
	else
		list_add(&elink->stacked, &stacked_links);
	return err;
}

int epa_device_register(struct fieldbus_link *link, struct netlink_ext_ack *extack)
{
	struct epa_link *elink = epa_link(link);
	struct net_device *lower = __dev_get_by_index(dev_net(link->dev), elink->lower_ifindex);
	int err = check_lower(lower, extack);

	if (err)
		return err;
	dev_hold(lower);
	elink->lower = lower;
	device_setup(link->dev, lower);
	read_speed(elink);
	err = epa_link_check(elink, &elink->settings, lower->mtu, extack);
	if (!err) {
		epa_link_apply(elink);
		err = register_netdevice(link->dev);
	}
	if (err) {
		/* Unless device_uninit() has been called. */
		dev_put(elink->lower);
		elink->lower = NULL;
		return err;
	}
	err = stack(elink, extack);
	if (err)
		fieldbus_link_unregister(link, NULL);
	return err;
}

static void lower_goes(struct epa_link *elink)
{
	struct fieldbus_link *link = &elink->link;

	unstack(elink);
	if (link->dead)
		return;
	link->port_gone = true;
	fieldbus_link_event(link, FIELDBUS_EVENT_PORT_GONE, 0);
	fieldbus_link_unregister(link, NULL);
}

static void follow_lower(struct epa_link *elink, unsigned long event)
{
	struct net_device *dev = elink->link.dev, *lower = elink->lower;

	switch (event) {
	case NETDEV_UP:
	case NETDEV_DOWN:
	case NETDEV_CHANGE:
		schedule_work(&speed_work);
		if (netif_running(dev))
			netif_stacked_transfer_operstate(lower, dev);
		break;
	case NETDEV_CHANGEMTU:
		dev->max_mtu = lower->mtu;
		if (dev->mtu > lower->mtu)
			dev_set_mtu(dev, lower->mtu);
		break;
	case NETDEV_CHANGEADDR:
		eth_hw_addr_inherit(dev, lower);
		call_netdevice_notifiers(NETDEV_CHANGEADDR, dev);
		break;
	case NETDEV_UNREGISTER:
		/* A move to another namespace shows the same, and changes nothing. */
		if (lower->reg_state == NETREG_UNREGISTERING)
			lower_goes(elink);
		break;
	}
}

static int device_event(struct notifier_block *block, unsigned long event, void *info)
{
	struct net_device *dev = netdev_notifier_info_to_dev(info);

	if (!is_taken_over(dev))
		return NOTIFY_DONE;
	if (event == NETDEV_PRE_TYPE_CHANGE)
		return NOTIFY_BAD;
	follow_lower(rtnl_dereference(dev->rx_handler_data), event);
	return NOTIFY_DONE;
}

static struct notifier_block device_notifier = { .notifier_call = device_event };

int __init epa_device_init(void)
{
	return register_netdevice_notifier(&device_notifier);
}

void epa_device_exit(void)
{
	unregister_netdevice_notifier(&device_notifier);
	cancel_work_sync(&speed_work);
}
