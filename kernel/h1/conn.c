// SPDX-License-Identifier: GPL-2.0-only
/* Connection sockets: how bind(), connect(), listen() and accept() become DLCEPs. */
#include "conn.h"
#include "sequence.h"

static_assert(H1_DLCEP_PEER == (int)FIELDBUS_H1_DLCEP_PEER);
static_assert(H1_DLCEP_PUBLISHER == (int)FIELDBUS_H1_DLCEP_PUBLISHER);
static_assert(H1_DLCEP_SUBSCRIBER == (int)FIELDBUS_H1_DLCEP_SUBSCRIBER);

static void dlcep_established(struct h1_dlcep *dlcep)
{
	WRITE_ONCE(h1_conn_fsk(dlcep)->qos.priority, dlcep->ours.priority);
	fieldbus_conn_established(h1_conn_fsk(dlcep));
}

static void dlcep_ended(struct h1_dlcep *dlcep)
{
	struct fieldbus_sock *fsk = h1_conn_fsk(dlcep);

	fieldbus_conn_ended(fsk, h1_conn_errno(fsk, dlcep->error));
}

/* A buffer has no sequence of messages to break: its value goes stale instead. */
static void dlcep_reset(struct h1_dlcep *dlcep, bool asked)
{
	unsigned int whom = (dlcep->ours.receive.buffer ? 0 : FIELDBUS_RESET_READER) |
			    (dlcep->ours.send.buffer || asked ? 0 : FIELDBUS_RESET_WRITER);
	bool remote = dlcep->reason & FIELDBUS_H1_REASON_REMOTE;

	fieldbus_conn_reset(h1_conn_fsk(dlcep), whom,
			    remote ? FIELDBUS_STATUS_REMOTE : FIELDBUS_STATUS_LOCAL, dlcep->reason);
}

static void *dlcep_alloc(struct h1_dle *dle, struct h1_dlcep *dlcep, size_t size)
{
	return fieldbus_sock_zalloc(h1_conn_fsk(dlcep), size);
}

static const struct h1_dlcep_ops conn_dlcep_ops = {
	.established	= dlcep_established,
	.ended		= dlcep_ended,
	.reset		= dlcep_reset,
	.deliver	= h1_conn_deliver,
	.updated	= h1_conn_updated,
	.transmitted	= h1_conn_transmitted,
	.confirm	= h1_conn_confirm,
	.alloc		= dlcep_alloc,
};

static void listener_called(struct h1_listener *listener)
{
	struct sock *sk = &container_of(listener, struct h1_conn, listener)->hsk.fsk.sk;

	sk->sk_data_ready(sk);
}

static void conn_init(struct fieldbus_sock *fsk)
{
	struct h1_conn *conn = h1_conn(fsk);

	h1_dlc_init(&conn->dlcep, &conn_dlcep_ops);
	conn->listener.called = listener_called;
	conn->listener.wish = &conn->dlcep.wish;
}

/* Zero is any free DLSAP to bind to, and an unknown address to connect to. */
static int conn_check_addr(const union fieldbus_addr *addr, bool local)
{
	return h1_addr_class(addr->h1.addr) == H1_ADDR_INVALID ? -EINVAL : 0;
}

/* A priority that nobody chose is left to the class, or to the other end. */
static void complete_wish(struct h1_conn *conn, enum h1_dlcep_class class)
{
	struct h1_dlc_wish *wish = &conn->dlcep.wish;
	struct fieldbus_sock *fsk = &conn->hsk.fsk;
	bool chosen = fsk->qos.priority != FIELDBUS_PRIORITY_SOCKET ||
		      READ_ONCE(fsk->sk.sk_priority);

	wish->dlcep_class = wish->dlcep_class ?: class;
	wish->priority = chosen ? fieldbus_sock_priority(fsk) : 0;
	wish->authentication = conn->hsk.authentication;
	/* Or what a peer sends to an address that has been reused would pass for another's data. */
	if (!wish->authentication && wish->dlcep_class == H1_DLCEP_PEER)
		wish->authentication = FIELDBUS_H1_AUTH_SOURCE;
	wish->scheduling = conn->hsk.scheduling;
	wish->data_limit_ms = fsk->qos.time_limit_ms;
}

/* A refusal leaves the socket as it was. */
static int begin(struct h1_dle *dle, struct h1_conn *conn, enum h1_dlcep_class class, u32 called)
{
	u32 asked = conn->dlcep.wish.dlcep_class;
	int err;

	complete_wish(conn, class);
	err = fieldbus_sock_link_error(&conn->hsk.fsk) ?: h1_dlc_connect(dle, &conn->dlcep, called);
	if (err)
		conn->dlcep.wish.dlcep_class = asked;
	else if (conn->dlcep.state == H1_DLC_CALLING)
		fieldbus_conn_begin(&conn->hsk.fsk);
	return err;
}

static int bind_dlcep(struct h1_dle *dle, struct h1_conn *conn, u32 addr)
{
	u32 class = conn->dlcep.wish.dlcep_class;
	int err = h1_dlc_bind(dle, &conn->dlcep, addr);

	if (err || class == H1_DLCEP_PEER || class == H1_DLCEP_SUBSCRIBER)
		return err;
	err = begin(dle, conn, H1_DLCEP_PUBLISHER, 0);
	if (err)
		h1_dlc_unbind(dle, &conn->dlcep);
	return err;
}

static int bind_dlsap(struct h1_dle *dle, struct h1_conn *conn, u32 addr)
{
	int err = addr ? h1_listener_bind(dle, &conn->listener, addr) : -EADDRINUSE;

	if (!err && !h1_addr_is_group(addr))
		conn->dlcep.wish.dlsap = addr;
	return err;
}

static int conn_bind(struct fieldbus_sock *fsk, const union fieldbus_addr *local)
{
	struct h1_dle *dle = h1_sock_enter(fsk);
	u32 addr = local->h1.addr;
	int err;

	if (!fieldbus_conn_is_fresh(fsk))
		return -EINVAL;
	if (h1_addr_is_dlcep(addr))
		err = bind_dlcep(dle, h1_conn(fsk), addr);
	else
		err = bind_dlsap(dle, h1_conn(fsk), addr ?: h1_dlsap_pick(dle));
	h1_sock_leave(fsk);
	return err;
}

static int conn_connect(struct fieldbus_sock *fsk, const union fieldbus_addr *peer)
{
	struct h1_conn *conn = h1_conn(fsk);
	u32 called = peer->h1.addr;
	struct h1_dle *dle;
	int err;

	if (called && h1_addr_is_reserved(called))
		return -EINVAL;
	dle = h1_sock_lock(fsk);
	if (conn->dlcep.state == H1_DLC_IDLE)
		err = begin(dle, conn,
			    h1_addr_is_dlcep(called) ? H1_DLCEP_SUBSCRIBER : H1_DLCEP_PEER, called);
	else
		err = h1_dlc_invite(dle, &conn->dlcep, called);
	h1_sock_unlock(fsk);
	return err;
}

/* Node 0 shows as the address that the node has. */
static void conn_getname(struct fieldbus_sock *fsk, union fieldbus_addr *local)
{
	struct h1_conn *conn = h1_conn(fsk);
	struct h1_dle *dle;

	if (!fsk->link)
		return;
	dle = h1_dle_of(fsk->link);
	spin_lock_bh(&fsk->link->lock);
	local->h1.addr = local->h1.addr ? h1_addr_resolve(dle, local->h1.addr) :
					  h1_dlc_dlsap(dle, &conn->dlcep);
	spin_unlock_bh(&fsk->link->lock);
}

/* A refusal leaves the socket as it was, and a listener as it listened. */
static int conn_listen(struct fieldbus_sock *fsk, unsigned int backlog)
{
	struct h1_conn *conn = h1_conn(fsk);
	struct h1_dlc_wish asked = conn->dlcep.wish;
	struct h1_dle *dle = h1_sock_lock(fsk);
	int err = -EINVAL;

	if (!hlist_unhashed(&conn->listener.endpoint.node)) {
		complete_wish(conn, H1_DLCEP_PEER);
		err = h1_dlc_check_user(dle, &conn->dlcep.wish);
	}
	if (err)
		conn->dlcep.wish = asked;
	else
		conn->listener.backlog = backlog;
	h1_sock_unlock(fsk);
	return err;
}

/* The child can be written to at once: what it is given waits for the caller's confirmation. */
static int conn_accept(struct fieldbus_sock *fsk, struct fieldbus_sock *child_fsk)
{
	struct h1_conn *conn = h1_conn(fsk), *child = h1_conn(child_fsk);
	struct h1_dle *dle = h1_sock_lock(fsk);
	int err;

	child->hsk.scheduling = conn->hsk.scheduling;
	child->read = conn->read;
	child->read_stale = conn->read_stale;
	child->dlcep.wish = conn->dlcep.wish;
	child->dlcep.data_out = conn->dlcep.data_out;
	err = child_fsk->detached ? -ENODEV : h1_dlc_accept(dle, &conn->listener, &child->dlcep);
	if (!err) {
		child_fsk->peer.h1.addr = child->dlcep.remote_dlsap;
		if (child->dlcep.state == H1_DLC_ANSWERING)
			dlcep_established(&child->dlcep);
	}
	h1_sock_unlock(fsk);
	return err;
}

static void conn_finish(struct fieldbus_sock *fsk)
{
	h1_dlc_finish(h1_sock_lock(fsk), &h1_conn(fsk)->dlcep);
	h1_sock_unlock(fsk);
}

static bool conn_has_input(struct fieldbus_sock *fsk)
{
	struct h1_conn *conn = h1_conn(fsk);
	bool has;

	spin_lock_bh(&fsk->link->lock);
	has = conn->listener.waiting || h1_dlc_has_value(&conn->dlcep, READ_ONCE(conn->read));
	spin_unlock_bh(&fsk->link->lock);
	return has;
}

static bool conn_unsent(struct fieldbus_sock *fsk)
{
	const struct h1_dlcep *dlcep = &h1_conn(fsk)->dlcep;

	return dlcep->tx.closing && h1_dlc_is_live(dlcep);
}

static void conn_detach(struct fieldbus_sock *fsk)
{
	struct h1_dle *dle = h1_sock_enter(fsk);
	struct h1_conn *conn = h1_conn(fsk);

	h1_sequence_detach(fsk);
	h1_conn_query_abort(dle, conn);
	h1_listener_close(dle, &conn->listener);
	h1_dlc_close(dle, &conn->dlcep);
	h1_sock_leave(fsk);
}

static struct proto conn_proto = {
	.name		= "H1_SEQPACKET",
	.owner		= THIS_MODULE,
	.obj_size	= sizeof(struct h1_conn),
};

static const struct fieldbus_conn_ops conn_ops = {
	.listen		= conn_listen,
	.accept		= conn_accept,
	.finish		= conn_finish,
	.has_input	= conn_has_input,
	.fetch		= h1_conn_fetch,
	.consumed	= h1_conn_consumed,
};

const struct fieldbus_sock_type h1_connection_type = {
	H1_SOCK_TYPE_COMMON,
	.type			= SOCK_SEQPACKET,
	.proto			= &conn_proto,
	.conn			= &conn_ops,
	.init			= conn_init,
	.check_addr		= conn_check_addr,
	.bind			= conn_bind,
	.connect		= conn_connect,
	.getname		= conn_getname,
	.sendmsg		= h1_conn_sendmsg,
	.describe		= h1_conn_describe,
	.setsockopt		= h1_conn_setsockopt,
	.getsockopt		= h1_conn_getsockopt,
	.getsockopt_struct	= h1_conn_getsockopt_struct,
	.unsent			= conn_unsent,
	.detach			= conn_detach,
};
