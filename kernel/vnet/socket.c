// SPDX-License-Identifier: GPL-2.0-only
/* Datagram sockets: their addresses, and the attributes of 4.4.2. */
#include "vnet.h"

#define SIZE_STEP	256

static void datagram_init(struct fieldbus_sock *fsk)
{
	vnet_sk(fsk)->dlsap.service = FIELDBUS_VNET_AUS;
	vnet_sk(fsk)->dlsap.max_size = FIELDBUS_VNET_DATA_MAX;
}

static int datagram_check_addr(const union fieldbus_addr *any, bool local)
{
	const struct fieldbus_vnet_addr *addr = &any->vnet;

	if (!addr->dlsap || memchr_inv(addr->pad, 0, sizeof(addr->pad)))
		return -EINVAL;
	if (local)
		return addr->domain || addr->station || addr->role ? -EINVAL : 0;
	if (addr->role > FIELDBUS_VNET_ROLE_BOTH)
		return -EINVAL;
	if (addr->station == FIELDBUS_VNET_ALL)
		return 0;
	return addr->station && addr->station <= FIELDBUS_VNET_STATION_MAX &&
	       addr->domain <= FIELDBUS_VNET_DOMAIN_MAX ? 0 : -EINVAL;
}

static int datagram_bind(struct fieldbus_sock *fsk, const union fieldbus_addr *addr)
{
	return vnet_bind(vnet_dle_of(fsk->link), &vnet_sk(fsk)->dlsap, addr->vnet.dlsap);
}

static u32 *option_of(struct vnet_sock *vsk, int name)
{
	switch (name) {
	case FIELDBUS_VNET_SERVICE:
		return &vsk->dlsap.service;
	case FIELDBUS_VNET_MAX_SIZE:
		return &vsk->dlsap.max_size;
	case FIELDBUS_VNET_MAX_ERROR_RATE:
		return &vsk->max_error_rate;
	case FIELDBUS_VNET_ON_STANDBY:
		return &vsk->on_standby;
	case FIELDBUS_VNET_AUTHENTICATION:
		return &vsk->dlsap.authentication;
	default:
		return NULL;
	}
}

static int check_option(const struct vnet_sock *vsk, int name, u32 value)
{
	switch (name) {
	case FIELDBUS_VNET_SERVICE:
		if (value < FIELDBUS_VNET_UUS || value > FIELDBUS_VNET_MSS)
			return -ERANGE;
		if (vnet_is_multipoint(value) && vsk->dlsap.authentication)
			return -EOPNOTSUPP;
		return vsk->fsk.bound && value != vsk->dlsap.service ? -EBUSY : 0;
	case FIELDBUS_VNET_MAX_SIZE:
		return !value || value % SIZE_STEP || value > FIELDBUS_VNET_DATA_MAX ? -ERANGE : 0;
	case FIELDBUS_VNET_MAX_ERROR_RATE:
		return value > VNET_ERROR_RATE_BEST ? -ERANGE : 0;
	case FIELDBUS_VNET_AUTHENTICATION:
		if (value > FIELDBUS_VNET_AUTH_256)
			return -ERANGE;
		return value && vnet_is_multipoint(vsk->dlsap.service) ? -EOPNOTSUPP : 0;
	default:
		return value > 1 ? -ERANGE : 0;
	}
}

static int datagram_setsockopt(struct fieldbus_sock *fsk, int name, sockptr_t from,
			       unsigned int len)
{
	u32 *option = option_of(vnet_sk(fsk), name);
	u32 value;
	int err;

	if (!option)
		return -ENOPROTOOPT;
	err = fieldbus_sockopt_u32(from, len, &value) ?: check_option(vnet_sk(fsk), name, value);
	if (!err)
		WRITE_ONCE(*option, value);
	return err;
}

static int datagram_getsockopt(struct fieldbus_sock *fsk, int name, u32 *value)
{
	const u32 *option = option_of(vnet_sk(fsk), name);

	if (!option)
		return -ENOPROTOOPT;
	*value = *option;
	return 0;
}

static bool datagram_unsent(struct fieldbus_sock *fsk)
{
	return vnet_sk(fsk)->dlsap.pending;
}

static void datagram_detach(struct fieldbus_sock *fsk)
{
	vnet_unbind(vnet_link_begin(fsk->link), &vnet_sk(fsk)->dlsap);
	vnet_link_run(fsk->link);
}

static struct proto vnet_proto = {
	.name		= "VNET",
	.owner		= THIS_MODULE,
	.obj_size	= sizeof(struct vnet_sock),
};

static const struct fieldbus_sock_type vnet_datagram_type = {
	.type		= SOCK_DGRAM,
	.proto		= &vnet_proto,
	.addr_size	= sizeof(struct fieldbus_vnet_addr),
	.priority_min	= FIELDBUS_VNET_PRIORITY_URGENT,
	.priority_max	= FIELDBUS_VNET_PRIORITY_TIME_AVAILABLE,
	.priority_map	= { FIELDBUS_VNET_PRIORITY_NORMAL, FIELDBUS_VNET_PRIORITY_TIME_AVAILABLE,
			    FIELDBUS_VNET_PRIORITY_TIME_AVAILABLE, FIELDBUS_VNET_PRIORITY_NORMAL,
			    FIELDBUS_VNET_PRIORITY_HIGH, FIELDBUS_VNET_PRIORITY_HIGH,
			    FIELDBUS_VNET_PRIORITY_URGENT },
	.init		= datagram_init,
	.check_addr	= datagram_check_addr,
	.bind		= datagram_bind,
	.sendmsg	= vnet_sendmsg,
	.describe	= vnet_describe,
	.setsockopt	= datagram_setsockopt,
	.getsockopt	= datagram_getsockopt,
	.unsent		= datagram_unsent,
	.detach		= datagram_detach,
};

const struct fieldbus_sock_type *const vnet_sock_types[] = {
	&vnet_datagram_type,
	NULL
};
