// SPDX-License-Identifier: GPL-2.0-only
/* Datagram sockets: their life and their addresses. */
#include "datagram.h"
#include "sequence.h"

static void datagram_init(struct fieldbus_sock *fsk)
{
	struct h1_dlsap *dlsap = &h1_datagram(fsk)->dlsap;

	h1_dlsap_init(dlsap);
	dlsap->indicate = h1_datagram_indicate;
}

/* Data sent anywhere else would be taken for an SPDU, or for part of a connection. */
bool h1_datagram_addr_ok(u32 addr)
{
	if (h1_addr_is_reserved(addr) || (h1_addr_link(addr) && h1_addr_is_own_node(addr)))
		return false;
	return h1_addr_is_dlsap(addr) || h1_addr_is_group(addr);
}

static int datagram_check_addr(const union fieldbus_addr *addr, bool local)
{
	if (local && addr->h1.addr == FIELDBUS_H1_ADDR_ANY)
		return 0;
	return h1_datagram_addr_ok(addr->h1.addr) ? 0 : -EINVAL;
}

static int datagram_bind(struct fieldbus_sock *fsk, const union fieldbus_addr *addr)
{
	struct h1_datagram *dsk = h1_datagram(fsk);
	int err;

	h1_datagram_update_defaults(dsk);
	err = h1_dlsap_bind(h1_sock_enter(fsk), &dsk->dlsap, addr->h1.addr);
	h1_sock_leave(fsk);
	return err;
}

/* A sender needs an individual address, even one that is bound to a group. */
int h1_datagram_autobind(struct h1_datagram *dsk)
{
	struct fieldbus_sock *fsk = &dsk->hsk.fsk;

	lockdep_assert_held(&fsk->link->lock);

	if (fsk->detached)
		return -ENODEV;
	if (h1_dlsap_has_address(&dsk->dlsap))
		return 0;
	if (dsk->dlsap.role == FIELDBUS_H1_ROLE_RESPONDER)
		return -ENOTCONN;
	return h1_dlsap_bind(h1_dle_of(fsk->link), &dsk->dlsap, FIELDBUS_H1_ADDR_ANY);
}

static int datagram_connect(struct fieldbus_sock *fsk, const union fieldbus_addr *peer)
{
	struct h1_dlsap *dlsap = &h1_datagram(fsk)->dlsap;

	if (!fsk->link)
		return 0;
	if (peer && dlsap->role != FIELDBUS_H1_ROLE_BASIC && h1_addr_is_group(peer->h1.addr))
		return -EINVAL;
	spin_lock_bh(&fsk->link->lock);
	dlsap->peer = peer ? peer->h1.addr : 0;
	spin_unlock_bh(&fsk->link->lock);
	return 0;
}

static void datagram_getname(struct fieldbus_sock *fsk, union fieldbus_addr *local)
{
	const struct h1_dlsap *dlsap = &h1_datagram(fsk)->dlsap;

	if (!fsk->link)
		return;
	spin_lock_bh(&fsk->link->lock);
	local->h1.addr = dlsap->group.addr ?: dlsap->endpoint.addr;
	spin_unlock_bh(&fsk->link->lock);
}

static bool datagram_unsent(struct fieldbus_sock *fsk)
{
	return h1_dlsap_has_unsent(&h1_datagram(fsk)->dlsap);
}

static void datagram_detach(struct fieldbus_sock *fsk)
{
	struct h1_dle *dle = h1_sock_enter(fsk);

	h1_sequence_detach(fsk);
	h1_dlsap_unbind(dle, &h1_datagram(fsk)->dlsap);
	h1_sock_leave(fsk);
}

static struct proto datagram_proto = {
	.name		= "H1_DGRAM",
	.owner		= THIS_MODULE,
	.obj_size	= sizeof(struct h1_datagram),
};

const struct fieldbus_sock_type h1_datagram_type = {
	H1_SOCK_TYPE_COMMON,
	.type		= SOCK_DGRAM,
	.proto		= &datagram_proto,
	.init		= datagram_init,
	.check_addr	= datagram_check_addr,
	.bind		= datagram_bind,
	.connect	= datagram_connect,
	.getname	= datagram_getname,
	.sendmsg	= h1_datagram_sendmsg,
	.describe	= h1_datagram_describe,
	.setsockopt	= h1_datagram_setsockopt,
	.getsockopt	= h1_datagram_getsockopt,
	.getsockopt_struct = h1_sequence_getsockopt,
	.unsent		= datagram_unsent,
	.detach		= datagram_detach,
};
