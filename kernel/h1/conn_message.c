// SPDX-License-Identifier: GPL-2.0-only
/* The data of a connection socket: queued messages, and the values in buffers. */
#include "conn.h"

/* At the head of a buffer that is sent. */
struct outgoing {
	struct h1_message message;
	struct sk_buff *skb;
	bool stamped;
};

/* At the head of one that is received. */
struct incoming {
	struct fieldbus_h1_value value;
	u32 from;
};

static struct outgoing *outgoing_of(struct h1_message *message)
{
	return container_of(message, struct outgoing, message);
}

static int check_send(struct fieldbus_sock *fsk, const struct fieldbus_send *send)
{
	const struct h1_dlcep *dlcep = &h1_conn(fsk)->dlcep;
	struct cmsghdr *cmsg;
	int err;

	for_each_cmsghdr(cmsg, send->msg)
		if (cmsg->cmsg_level == SOL_FIELDBUS_H1)
			return -EINVAL;
	spin_lock_bh(&fsk->link->lock);
	err = fieldbus_conn_may_send(fsk) ?: h1_dlc_check_send(dlcep, send->len);
	if (!err && send->qos.confirm == FIELDBUS_CONFIRM_REMOTE && !h1_dlc_is_acked(dlcep))
		err = -EOPNOTSUPP;
	spin_unlock_bh(&fsk->link->lock);
	return err;
}

/* A message that is refused takes no id. */
static int submit(struct h1_dle *dle, struct fieldbus_sock *fsk, struct outgoing *out)
{
	int err = fieldbus_conn_may_send(fsk);

	if (err)
		return err;
	fieldbus_sock_accept(out->skb);
	err = h1_dlc_send(dle, &h1_conn(fsk)->dlcep, &out->message);
	if (err)
		fsk->accepted--;
	return err;
}

int h1_conn_sendmsg(struct fieldbus_sock *fsk, const struct fieldbus_send *send)
{
	int err = check_send(fsk, send);
	struct outgoing *out;
	struct sk_buff *skb;

	if (err)
		return err;
	skb = fieldbus_sock_alloc_request(fsk, send, sizeof(*out), 0);
	if (IS_ERR(skb))
		return PTR_ERR(skb);
	out = (struct outgoing *)skb->head;
	*out = (struct outgoing) {
		.message = { skb->data, skb->len, send->qos.confirm >= FIELDBUS_CONFIRM_LOCAL },
		.skb = skb,
	};
	err = submit(h1_sock_lock(fsk), fsk, out);
	h1_sock_unlock(fsk);
	if (err)
		kfree_skb(skb);
	return err;
}

void h1_conn_transmitted(struct h1_dlcep *dlcep, struct h1_message *message)
{
	struct outgoing *out = outgoing_of(message);

	if (!out->stamped)
		fieldbus_sock_transmitted(out->skb);
	out->stamped = true;
}

void h1_conn_confirm(struct h1_dlcep *dlcep, struct h1_message *message, int err)
{
	struct sk_buff *skb = outgoing_of(message)->skb;

	if (message->watched)
		fieldbus_conn_outcome(skb, h1_conn_errno(h1_conn_fsk(dlcep), -err));
	else
		consume_skb(skb);
}

/* Unless the program has said that it looks, a stale value is a failure. */
static void fill_incoming(const struct h1_conn *conn, struct sk_buff *skb,
			  const struct h1_arrival *arrival)
{
	*(struct incoming *)skb->head = (struct incoming) { arrival->value, arrival->from };
	skb_reserve(skb, sizeof(struct incoming));
	skb_put_data(skb, arrival->data, arrival->len);
	if ((arrival->value.flags & FIELDBUS_H1_VALUE_STALE) && !READ_ONCE(conn->read_stale))
		fieldbus_cb(skb)->error = ESTALE;
}

/* What the engine keeps for later is no drop, and what a filter refuses has been delivered. */
bool h1_conn_deliver(struct h1_dlcep *dlcep, const struct h1_arrival *arrival)
{
	struct fieldbus_sock *fsk = h1_conn_fsk(dlcep);
	struct sk_buff *skb;
	int err;

	if (h1_delivery_is_reliable(dlcep->ours.receive.delivery) && !fieldbus_conn_has_room(fsk))
		return false;
	skb = fieldbus_sock_alloc_skb(fsk, sizeof(struct incoming) + arrival->len);
	if (!skb)
		return false;
	fill_incoming(h1_conn_of(dlcep), skb, arrival);
	err = fieldbus_sock_indicate(fsk, skb, 0, arrival->time);
	return !err || err == -EPERM;
}

void h1_conn_consumed(struct fieldbus_sock *fsk)
{
	struct h1_dlcep *dlcep = &h1_conn(fsk)->dlcep;

	if (!h1_delivery_is_reliable(dlcep->ours.receive.delivery))
		return;
	h1_dlc_resume(h1_sock_lock(fsk), dlcep);
	h1_sock_unlock(fsk);
}

void h1_conn_updated(struct h1_dlcep *dlcep)
{
	struct sock *sk = &h1_conn_fsk(dlcep)->sk;

	if (h1_dlc_has_value(dlcep, READ_ONCE(h1_conn_of(dlcep)->read)))
		sk->sk_data_ready(sk);
}

/* The longest value that a read would give now, or zero if it must wait. */
static unsigned int value_size(struct h1_conn *conn, enum fieldbus_h1_read read)
{
	struct fieldbus_link *link = conn->hsk.fsk.link;
	unsigned int size;

	spin_lock_bh(&link->lock);
	size = h1_dlc_has_value(&conn->dlcep, read) ? conn->dlcep.ours.receive.max_size : 0;
	spin_unlock_bh(&link->lock);
	return size;
}

static void get_value(struct h1_dle *dle, struct h1_conn *conn, struct sk_buff *skb, int flags)
{
	struct h1_arrival arrival;

	h1_dlc_get(dle, &conn->dlcep, &arrival);
	fill_incoming(conn, skb, &arrival);
	skb->tstamp = ktime_mono_to_real(arrival.time);
	if (!(flags & MSG_PEEK))
		h1_dlc_got(&conn->dlcep, !fieldbus_cb(skb)->error);
}

/* A value is judged as it is read, so it cannot wait in a queue. */
struct sk_buff *h1_conn_fetch(struct fieldbus_sock *fsk, int flags)
{
	struct h1_conn *conn = h1_conn(fsk);
	u32 read = flags & MSG_PEEK ? FIELDBUS_H1_READ_LATEST : READ_ONCE(conn->read);
	unsigned int size = fsk->link ? value_size(conn, read) : 0;
	struct sk_buff *skb;
	struct h1_dle *dle;

	if (!size)
		return NULL;
	skb = alloc_skb(sizeof(struct incoming) + size, GFP_KERNEL_ACCOUNT);
	if (!skb)
		return ERR_PTR(-ENOMEM);
	dle = h1_sock_lock(fsk);
	if (h1_dlc_has_value(&conn->dlcep, read))
		get_value(dle, conn, skb, flags);
	h1_sock_unlock(fsk);
	if (skb->len)
		return skb;
	consume_skb(skb);
	return NULL;
}

void h1_conn_describe(const struct sk_buff *skb, union fieldbus_addr *from, struct msghdr *msg)
{
	struct incoming *in = (struct incoming *)skb->head;

	from->h1.addr = in->from;
	if (msg)
		put_cmsg(msg, SOL_FIELDBUS_H1, FIELDBUS_H1_VALUE, sizeof(in->value), &in->value);
}
