// SPDX-License-Identifier: GPL-2.0-only
/* The UDP port's variables and its life, with that of the devices and the namespace under it. */
#include <linux/module.h>
#include <linux/rtnetlink.h>

#include "internal.h"

struct port_values {
	u32 device[FIELDBUS_UDP_CHANNELS];
	__be32 address[FIELDBUS_UDP_CHANNELS];
	u32 carrier[FIELDBUS_UDP_CHANNELS];
};

#define DEVICE(member, name)								\
	FIELDBUS_VAR_CHOICE(struct port_values, member, name, "an ifindex", 0, S32_MAX, 0)
#define ADDRESS(member, name)								\
	FIELDBUS_VAR_CHOICE(struct port_values, member, name, "an IPv4 address", 0, U32_MAX, 0)
#define STATUS(...)	FIELDBUS_VAR_STATUS(struct port_values, __VA_ARGS__)

static const struct fieldbus_var port_vars[FIELDBUS_A_UDP_MAX + 1] = {
	[FIELDBUS_A_UDP_DEVICE_A]	= DEVICE(device[0], "device-a"),
	[FIELDBUS_A_UDP_DEVICE_B]	= DEVICE(device[1], "device-b"),
	[FIELDBUS_A_UDP_ADDRESS_A]	= ADDRESS(address[0], "address-a"),
	[FIELDBUS_A_UDP_ADDRESS_B]	= ADDRESS(address[1], "address-b"),
	[FIELDBUS_A_UDP_CARRIER_A]	= STATUS(carrier[0], "carrier-a"),
	[FIELDBUS_A_UDP_CARRIER_B]	= STATUS(carrier[1], "carrier-b"),
};

/* Those that have had channels, under the RTNL. */
static LIST_HEAD(ports);

/* %KTIME_MAX is none. A deadline that is set while the link is down waits for it to go up. */
void fieldbus_udp_set_deadline(struct fieldbus_link *link, ktime_t deadline)
{
	struct fieldbus_udp *port = link->port;

	fieldbus_timer_set(&port->timer, deadline);
}
EXPORT_SYMBOL_GPL(fieldbus_udp_set_deadline);

static void port_get(struct fieldbus_link *link, void *to)
{
	struct fieldbus_udp *port = link->port;
	struct port_values *values = to;

	spin_lock_bh(&link->lock);
	for (unsigned int i = 0; i < FIELDBUS_UDP_CHANNELS; i++) {
		values->device[i] = port->channel[i].tied_to;
		values->address[i] = port->channel[i].address;
		values->carrier[i] = fieldbus_udp_carrier(link, i);
	}
	spin_unlock_bh(&link->lock);
}

static void port_count(struct fieldbus_link *link, u64 *counters)
{
	struct fieldbus_udp *port = link->port;

	spin_lock_bh(&link->lock);
	memcpy(counters, port->counters, sizeof(port->counters));
	spin_unlock_bh(&link->lock);
	counters[FIELDBUS_A_UDP_CNT_RX_DROPPED] = atomic64_read(&port->rx_dropped);
}

static int port_follow(struct fieldbus_link *link, const void *from, const void *params,
		       struct netlink_ext_ack *extack)
{
	struct fieldbus_udp *port = link->port;
	const struct port_values *values = from;
	struct fieldbus_udp_listen listen = {};
	int err;

	if (!port->net)
		return -ENODEV;
	for (unsigned int i = 0; i < FIELDBUS_UDP_CHANNELS; i++) {
		listen.channel[i].device = values->device[i];
		listen.channel[i].address = values->address[i];
	}
	err = port->user->listen(link, params, &listen, extack);
	if (err)
		return err;
	if (!listen.channel[0].address || !listen.ports[0]) {
		NL_SET_ERR_MSG(extack, "a UDP port needs a local IP address and a port number");
		return -EINVAL;
	}
	err = port_channels_set(port, &listen, extack);
	if (!err)
		list_move(&port->node, &ports);
	return err;
}

static void port_clear(struct fieldbus_link *link)
{
	struct fieldbus_udp *port = link->port;

	spin_lock_bh(&link->lock);
	memset(port->counters, 0, sizeof(port->counters));
	atomic64_set(&port->rx_dropped, 0);
	spin_unlock_bh(&link->lock);
}

static void port_set_running(struct fieldbus_udp *port, bool running)
{
	spin_lock_bh(&port->link->lock);
	port->running = running;
	for (unsigned int i = 0; i < FIELDBUS_UDP_CHANNELS; i++)
		port->channel[i].carrier = false;
	spin_unlock_bh(&port->link->lock);
}

static void port_start(struct fieldbus_link *link)
{
	struct fieldbus_udp *port = link->port;

	port_set_running(port, true);
	port_report_carriers(port);
	fieldbus_timer_start(&port->timer);
}

static void port_stop(struct fieldbus_link *link)
{
	struct fieldbus_udp *port = link->port;

	port_set_running(port, false);
	fieldbus_timer_stop(&port->timer);
}

static int port_open(struct fieldbus_link *link, struct net *net, const void *user,
		     const struct nlattr *fd, struct netlink_ext_ack *extack)
{
	struct fieldbus_udp *port;

	if (fd) {
		NL_SET_ERR_MSG_ATTR(extack, fd, "a UDP port takes no descriptor");
		return -EINVAL;
	}
	port = kzalloc(sizeof(*port), GFP_KERNEL);
	if (!port)
		return -ENOMEM;
	port->link = link;
	port->user = user;
	port->net = net;
	port->ip_id = get_random_u16();
	INIT_LIST_HEAD(&port->node);
	fieldbus_timer_init(&port->timer, link, port->user->timer);
	skb_queue_head_init(&port->deferred);
	INIT_WORK(&port->deferred_work, port_deliver_deferred);
	link->port = port;
	return 0;
}

static void port_leave_net(struct fieldbus_udp *port)
{
	for (unsigned int i = 0; i < FIELDBUS_UDP_CHANNELS; i++)
		port_channel_lose(port, i);
	port->net = NULL;
	list_del_init(&port->node);
}

static void port_close(struct fieldbus_link *link)
{
	struct fieldbus_udp *port = link->port;

	rtnl_lock();
	port_leave_net(port);
	rtnl_unlock();
	synchronize_net();
	cancel_work_sync(&port->deferred_work);
	skb_queue_purge(&port->deferred);
	kfree(port);
}

static const char *port_name(const struct fieldbus_link *link)
{
	struct fieldbus_udp *port = link->port;
	const struct port_channel *channel = port->channel;

	if (channel[1].address)
		snprintf(port->name, sizeof(port->name), "%pI4,%pI4", &channel[0].address,
			 &channel[1].address);
	else
		snprintf(port->name, sizeof(port->name), "%pI4", &channel[0].address);
	return port->name;
}

const struct fieldbus_port_type fieldbus_udp_port = {
	.layer = {
		.id		= FIELDBUS_PORT_UDP,
		.vars		= { port_vars, FIELDBUS_A_UDP_MAX },
		.max_counter	= FIELDBUS_A_UDP_CNT_MAX,
		.get		= port_get,
		.count		= port_count,
		.clear		= port_clear,
		.start		= port_start,
		.stop		= port_stop,
	},
	.open	= port_open,
	.follow	= port_follow,
	.close	= port_close,
	.name	= port_name,
};
EXPORT_SYMBOL_GPL(fieldbus_udp_port);

/* A link outlives one of its two devices, and goes with the last. */
static void port_device_event(struct fieldbus_udp *port, struct net_device *dev,
			      unsigned long event)
{
	if (dev != port->channel[0].dev && dev != port->channel[1].dev)
		return;
	if (event != NETDEV_UNREGISTER) {
		port_report_carriers(port);
		return;
	}
	for (unsigned int i = 0; i < FIELDBUS_UDP_CHANNELS; i++)
		if (port->channel[i].dev == dev)
			port_channel_lose(port, i);
	if (!port->channel[0].dev && !port->channel[1].dev)
		fieldbus_link_port_gone(port->link);
}

static int ports_device_event(struct notifier_block *block, unsigned long event, void *info)
{
	struct fieldbus_udp *port;

	if (event == NETDEV_UP || event == NETDEV_DOWN || event == NETDEV_CHANGE ||
	    event == NETDEV_UNREGISTER)
		list_for_each_entry(port, &ports, node)
			port_device_event(port, netdev_notifier_info_to_dev(info), event);
	return NOTIFY_DONE;
}

static struct notifier_block ports_notifier = { .notifier_call = ports_device_event };

/* Links that are still in the namespace go with it; those that were moved out must be told. */
static void __net_exit ports_net_exit(struct net *net)
{
	struct fieldbus_udp *port, *next;

	rtnl_lock();
	list_for_each_entry_safe(port, next, &ports, node) {
		struct fieldbus_link *link = port->link;

		if (!net_eq(port->net, net))
			continue;
		port_leave_net(port);
		if (link->dev && !link->dead && !net_eq(dev_net(link->dev), net))
			fieldbus_link_port_gone(link);
	}
	rtnl_unlock();
}

static struct pernet_operations ports_net_ops = { .pre_exit = ports_net_exit };

static int __init fieldbus_udp_init(void)
{
	int err = register_pernet_device(&ports_net_ops);

	if (err)
		return err;
	err = register_netdevice_notifier(&ports_notifier);
	if (err)
		unregister_pernet_device(&ports_net_ops);
	return err;
}

static void __exit fieldbus_udp_exit(void)
{
	unregister_netdevice_notifier(&ports_notifier);
	unregister_pernet_device(&ports_net_ops);
}

module_init(fieldbus_udp_init);
module_exit(fieldbus_udp_exit);

MODULE_DESCRIPTION("UDP as the port of an IEC 61158 fieldbus link");
MODULE_LICENSE("GPL");
