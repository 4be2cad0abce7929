// SPDX-License-Identifier: GPL-2.0-only
/* The Ethernet device as a port, for management. */
#include <linux/ethtool.h>

#include "epa.h"

/* Until the device tells its speed. */
#define USUAL_SPEED	SPEED_100

struct port_values {
	u32 device;
};

static const struct fieldbus_var port_vars[FIELDBUS_A_ETHERNET_MAX + 1] = {
	[FIELDBUS_A_ETHERNET_DEVICE] =
		FIELDBUS_VAR_CHOICE(struct port_values, device, "device", "an interface index", 1,
				    INT_MAX, 0),
};

static void port_get(struct fieldbus_link *link, void *values)
{
	struct epa_link *elink = epa_link(link);

	((struct port_values *)values)->device =
		elink->lower ? elink->lower->ifindex : elink->lower_ifindex;
}

static void port_count(struct fieldbus_link *link, u64 *counters)
{
	counters[FIELDBUS_A_ETHERNET_CNT_TX_REFUSED] =
		atomic_long_read(&epa_link(link)->tx_refused);
}

static int port_set(struct fieldbus_link *link, const void *values, struct netlink_ext_ack *extack)
{
	u32 device = ((const struct port_values *)values)->device;
	struct epa_link *elink = epa_link(link);

	if (!device) {
		NL_SET_ERR_MSG(extack, "device must be given");
		return -EINVAL;
	}
	if (elink->lower && device != elink->lower->ifindex) {
		NL_SET_ERR_MSG(extack, "device cannot be changed: make a new link");
		return -EOPNOTSUPP;
	}
	elink->lower_ifindex = device;
	return 0;
}

static void port_clear(struct fieldbus_link *link)
{
	atomic_long_set(&epa_link(link)->tx_refused, 0);
}

/* Times of arrival tell in whose slot a frame came. */
static void port_start(struct fieldbus_link *link)
{
	net_enable_timestamp();
}

static void port_stop(struct fieldbus_link *link)
{
	net_disable_timestamp();
}

/* The Ethernet device has been given back already, when the link's own was unregistered. */
static void port_close(struct fieldbus_link *link)
{
}

static int port_open(struct fieldbus_link *link, struct net *net, const void *user,
		     const struct nlattr *fd, struct netlink_ext_ack *extack)
{
	if (fd) {
		NL_SET_ERR_MSG_ATTR(extack, fd, "an Ethernet port takes no descriptor");
		return -EINVAL;
	}
	epa_link(link)->lower_speed = USUAL_SPEED;
	return 0;
}

static const char *port_name(const struct fieldbus_link *link)
{
	return epa_link(link)->lower->name;
}

const struct fieldbus_port_type epa_ethernet_port = {
	.layer = {
		.id		= FIELDBUS_PORT_ETHERNET,
		.vars		= { port_vars, FIELDBUS_A_ETHERNET_MAX },
		.max_counter	= FIELDBUS_A_ETHERNET_CNT_MAX,
		.get		= port_get,
		.count		= port_count,
		.set		= port_set,
		.clear		= port_clear,
		.start		= port_start,
		.stop		= port_stop,
	},
	.open		= port_open,
	.register_dev	= epa_device_register,
	.close		= port_close,
	.name		= port_name,
};
