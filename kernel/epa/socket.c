// SPDX-License-Identifier: GPL-2.0-only
/* DLSAPs: UDP ports, under EtherType 0x88CB. */
#include <linux/in.h>

#include "epa.h"

/* IANA's dynamic ports, of which a link cannot run out. */
#define DYNAMIC_FIRST	49152
#define DYNAMIC_COUNT	16384
static_assert(FIELDBUS_SOCKS_PER_LINK < DYNAMIC_COUNT);

static void epa_sock_init(struct fieldbus_sock *fsk)
{
	struct epa_sock *esk = epa_sk(fsk);

	INIT_LIST_HEAD(&esk->requests);
	INIT_LIST_HEAD(&esk->value.node);
	esk->offset_us = FIELDBUS_EPA_OFFSET_LINK;
}

int epa_check_addr(const union fieldbus_addr *addr, bool local)
{
	const struct fieldbus_epa_addr *epa = &addr->epa;

	if (epa->pad || ipv4_is_loopback(epa->ip))
		return -EINVAL;
	return local || (epa->ip && epa->port) ? 0 : -EINVAL;
}

struct epa_sock *epa_find_port(struct epa_link *elink, u16 port)
{
	struct epa_sock *esk;

	hash_for_each_possible(elink->ports, esk, port_node, port)
		if (esk->port == port)
			return esk;
	return NULL;
}

static u16 free_port(struct epa_link *elink)
{
	u32 index = get_random_u32();

	while (epa_find_port(elink, DYNAMIC_FIRST + index % DYNAMIC_COUNT))
		index++;
	return DYNAMIC_FIRST + index % DYNAMIC_COUNT;
}

/* With no @port, a free one. */
void epa_take_port(struct epa_link *elink, struct epa_sock *esk, u16 port)
{
	WRITE_ONCE(esk->port, port ?: free_port(elink));
	hash_add(elink->ports, &esk->port_node, esk->port);
}

static int epa_bind(struct fieldbus_sock *fsk, const union fieldbus_addr *addr)
{
	struct epa_link *elink = epa_link(fsk->link);
	u16 port = ntohs(addr->epa.port);
	bool is_ours;

	if (epa_sk(fsk)->port)
		return -EINVAL;
	rcu_read_lock();
	is_ours = epa_is_for_us(fsk->link->dev, addr->epa.ip);
	rcu_read_unlock();
	if (!is_ours)
		return -EADDRNOTAVAIL;
	if (epa_find_port(elink, port))
		return -EADDRINUSE;
	epa_take_port(elink, epa_sk(fsk), port);
	return 0;
}

static void epa_getname(struct fieldbus_sock *fsk, union fieldbus_addr *local)
{
	local->epa.port = htons(READ_ONCE(epa_sk(fsk)->port));
}

static void withdraw(struct fieldbus_sock *fsk)
{
	spin_lock_bh(&fsk->link->lock);
	epa_withdraw(&epa_link(fsk->link)->ecsme, &epa_sk(fsk)->value);
	spin_unlock_bh(&fsk->link->lock);
}

static int epa_setsockopt(struct fieldbus_sock *fsk, int name, sockptr_t from, unsigned int len)
{
	struct epa_sock *esk = epa_sk(fsk);
	u32 value;
	int err = fieldbus_sockopt_u32(from, len, &value);

	if (err)
		return err;
	switch (name) {
	case FIELDBUS_EPA_LIFETIME_MS:
		if (value > FIELDBUS_TIME_LIMIT_MAX_MS)
			return -ERANGE;
		WRITE_ONCE(esk->lifetime_ms, value);
		if (!value && fsk->link)
			withdraw(fsk);
		return 0;
	case FIELDBUS_EPA_OFFSET_US:
		if (value >= FIELDBUS_EPA_MACROCYCLE_MAX_US && value != FIELDBUS_EPA_OFFSET_LINK)
			return -ERANGE;
		WRITE_ONCE(esk->offset_us, value);
		return 0;
	default:
		return -ENOPROTOOPT;
	}
}

static int epa_getsockopt(struct fieldbus_sock *fsk, int name, u32 *value)
{
	if (name == FIELDBUS_EPA_LIFETIME_MS)
		*value = epa_sk(fsk)->lifetime_ms;
	else if (name == FIELDBUS_EPA_OFFSET_US)
		*value = epa_sk(fsk)->offset_us;
	else
		return -ENOPROTOOPT;
	return 0;
}

static bool epa_unsent(struct fieldbus_sock *fsk)
{
	return !list_empty(&epa_sk(fsk)->requests);
}

static void epa_detach(struct fieldbus_sock *fsk)
{
	struct epa_link *elink = epa_link(fsk->link);
	struct epa_sock *esk = epa_sk(fsk);

	hash_del(&esk->port_node);
	epa_withdraw(&elink->ecsme, &esk->value);
	epa_requests_forget(elink, esk);
}

static struct proto epa_proto = {
	.name		= "EPA",
	.owner		= THIS_MODULE,
	.obj_size	= sizeof(struct epa_sock),
};

static const struct fieldbus_sock_type epa_datagram_type = {
	.type		= SOCK_DGRAM,
	.proto		= &epa_proto,
	.addr_size	= sizeof(struct fieldbus_epa_addr),
	.priority_max	= FIELDBUS_EPA_PRIORITY_LOWEST,
	.priority_map	= { 5, 5, 4, 3, 2, 1, 0 },
	.init		= epa_sock_init,
	.check_addr	= epa_check_addr,
	.bind		= epa_bind,
	.getname	= epa_getname,
	.sendmsg	= epa_sendmsg,
	.describe	= epa_describe,
	.setsockopt	= epa_setsockopt,
	.getsockopt	= epa_getsockopt,
	.unsent		= epa_unsent,
	.detach		= epa_detach,
};

const struct fieldbus_sock_type *const epa_sock_types[] = { &epa_datagram_type, NULL };
