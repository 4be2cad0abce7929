// SPDX-License-Identifier: GPL-2.0-only
/*
 * Messages, to and from programs.
 *
 * A request's buffer comes back as its outcome, and stays charged to the send
 * buffer until that is read. So an outcome needs no memory and cannot be lost.
 */
#include <linux/errqueue.h>
#include <linux/net_tstamp.h>

#include "socket.h"

#define SEND_FLAGS	(MSG_DONTWAIT | MSG_NOSIGNAL | MSG_EOR | MSG_BATCH | MSG_CMSG_COMPAT)

int fieldbus_cmsg_u32(const struct cmsghdr *cmsg, u32 *value)
{
	if (cmsg->cmsg_len != CMSG_LEN(sizeof(*value)))
		return -EINVAL;
	*value = *(const u32 *)CMSG_DATA(cmsg);
	return 0;
}
EXPORT_SYMBOL_GPL(fieldbus_cmsg_u32);

/* Checks the framing of all control messages, so that protocols need not. */
static int send_parse_cmsgs(struct fieldbus_sock *fsk, struct fieldbus_send *send)
{
	struct cmsghdr *cmsg;
	u32 value;
	int err;

	for_each_cmsghdr(cmsg, send->msg) {
		if (!CMSG_OK(send->msg, cmsg))
			return -EINVAL;
		if (cmsg->cmsg_level == SOL_FIELDBUS + fsk->sk.sk_protocol)
			continue;
		if (cmsg->cmsg_level != SOL_FIELDBUS || fieldbus_cmsg_u32(cmsg, &value))
			return -EINVAL;
		if (cmsg->cmsg_type == FIELDBUS_REQUEST_ID) {
			send->request_id = value;
			continue;
		}
		err = fieldbus_qos_set(fsk, &send->qos, cmsg->cmsg_type, value);
		if (err)
			return err == -ENOPROTOOPT ? -EINVAL : err;
	}
	return 0;
}

/* Under the socket lock. */
int fieldbus_send_parse(struct fieldbus_sock *fsk, struct fieldbus_send *send)
{
	send->qos = fsk->qos;
	return send->msg->msg_flags & ~SEND_FLAGS ? -EOPNOTSUPP : send_parse_cmsgs(fsk, send);
}

static int send_find_destination(struct fieldbus_sock *fsk, struct fieldbus_send *send)
{
	struct sockaddr_fieldbus addr;
	int err;

	if (!send->msg->msg_namelen) {
		send->to = fsk->peer;
		send->reply_id = fsk->connected ? 0 : READ_ONCE(fsk->last_reply_id);
		if (!fsk->connected && !send->reply_id)
			return -EDESTADDRREQ;
		return fieldbus_sock_admit(fsk, fsk->ifindex);
	}

	err = fieldbus_sock_copy_addr(fsk, &addr, send->msg->msg_name, send->msg->msg_namelen);
	if (!err && !addr.sfb_reply_id)
		err = fsk->type->check_addr(&addr.sfb_addr, false);
	if (err)
		return err;
	send->to = addr.sfb_addr;
	send->reply_id = addr.sfb_reply_id;
	return fieldbus_sock_admit(fsk, addr.sfb_ifindex);
}

int fieldbus_sendmsg(struct socket *sock, struct msghdr *msg, size_t len)
{
	struct fieldbus_sock *fsk = fieldbus_sk(sock->sk);
	struct fieldbus_send send = { .msg = msg, .len = len };
	int err;

	lock_sock(sock->sk);
	err = fieldbus_send_parse(fsk, &send) ?: send_find_destination(fsk, &send) ?:
	      fieldbus_sock_link_error(fsk);
	release_sock(sock->sk);
	if (err)
		return err;

	if (send.reply_id == FIELDBUS_NO_REPLY)
		return -ENOMSG;
	send.qos.priority = fieldbus_priority_of(fsk, send.qos.priority);
	return fsk->type->sendmsg(fsk, &send) ?: len;
}

static bool send_room_or_error(struct fieldbus_sock *fsk)
{
	struct sock *sk = &fsk->sk;

	if (sk_wmem_alloc_get(sk) < READ_ONCE(sk->sk_sndbuf) || fieldbus_sock_link_error(fsk) ||
	    READ_ONCE(sk->sk_shutdown))
		return true;
	sk_set_bit(SOCKWQ_ASYNC_NOSPACE, sk);
	return false;
}

static int send_wait(struct fieldbus_sock *fsk, bool nonblock)
{
	long timeout = sock_sndtimeo(&fsk->sk, nonblock);
	long left;

	left = wait_event_interruptible_timeout(*sk_sleep(&fsk->sk), send_room_or_error(fsk),
						timeout);
	if (left < 0)
		return sock_intr_errno(timeout);
	return left ? fieldbus_sock_link_error(fsk) : -EAGAIN;
}

/**
 * fieldbus_sock_alloc_request - wait for room, and copy a request in
 * @fsk: is charged for it
 * @send: its data and id
 * @headroom: for the protocol's state
 * @tailroom: for the largest reply
 *
 * Return: the buffer, or an error pointer.
 */
struct sk_buff *fieldbus_sock_alloc_request(struct fieldbus_sock *fsk,
					    const struct fieldbus_send *send, size_t headroom,
					    size_t tailroom)
{
	int err = send_wait(fsk, send->msg->msg_flags & MSG_DONTWAIT);
	struct sk_buff *skb;

	if (err)
		return ERR_PTR(err);
	skb = sock_wmalloc(&fsk->sk, headroom + send->len + tailroom, true, GFP_KERNEL_ACCOUNT);
	if (!skb)
		return ERR_PTR(-ENOMEM);
	skb_reserve(skb, headroom);
	err = memcpy_from_msg(skb_put(skb, send->len), send->msg, send->len);
	if (err) {
		kfree_skb(skb);
		return ERR_PTR(err);
	}
	fieldbus_cb(skb)->id = send->request_id;
	fieldbus_cb(skb)->is_outcome = true;
	return skb;
}
EXPORT_SYMBOL_GPL(fieldbus_sock_alloc_request);

/* Gives an accepted request its id, unless the program chose one. */
void fieldbus_sock_accept(struct sk_buff *request)
{
	struct fieldbus_sock *fsk = fieldbus_sk(request->sk);

	lockdep_assert_held(&fsk->link->lock);

	fsk->accepted = fsk->accepted + 1 ?: 1;
	if (!fieldbus_cb(request)->id)
		fieldbus_cb(request)->id = fsk->accepted;
}
EXPORT_SYMBOL_GPL(fieldbus_sock_accept);

/* The request has been on the wire for the first time. */
void fieldbus_sock_transmitted(struct sk_buff *request)
{
	if (READ_ONCE(request->sk->sk_tsflags) & SOF_TIMESTAMPING_TX_SOFTWARE) {
		skb_shinfo(request)->tx_flags |= SKBTX_SW_TSTAMP;
		skb_shinfo(request)->tskey = fieldbus_cb(request)->id;
		skb_tstamp_tx(request, NULL);
	}
	fieldbus_sock_progress(fieldbus_sk(request->sk));
}
EXPORT_SYMBOL_GPL(fieldbus_sock_transmitted);

/* Hands back a request's buffer, which now holds the reply or the failure. */
void fieldbus_sock_outcome(struct sk_buff *request, ktime_t time)
{
	struct sock *sk = request->sk;

	request->tstamp = ktime_mono_to_real(time);
	sock_skb_set_dropcount(sk, request);
	skb_queue_tail(&sk->sk_receive_queue, request);
	sk->sk_data_ready(sk);
}
EXPORT_SYMBOL_GPL(fieldbus_sock_outcome);

/**
 * fieldbus_sock_indicate - deliver what a peer sent
 * @fsk: the bound socket
 * @skb: is consumed
 * @reply_id: for the reply, or %FIELDBUS_NO_REPLY
 * @time: when the frame ended
 *
 * Return: 0, -EPERM if the socket's filter refused it, or else it overflowed.
 */
int fieldbus_sock_indicate(struct fieldbus_sock *fsk, struct sk_buff *skb, u32 reply_id,
			   ktime_t time)
{
	int err;

	/* A filter can read from the network header on, and the headroom is not for it. */
	skb_reset_network_header(skb);
	fieldbus_cb(skb)->id = reply_id;
	skb->tstamp = ktime_mono_to_real(time);
	err = sock_queue_rcv_skb(&fsk->sk, skb);
	if (err)
		kfree_skb(skb);
	return err;
}
EXPORT_SYMBOL_GPL(fieldbus_sock_indicate);

static void queue_failure_details(struct sock *sk, const struct fieldbus_skb_cb *cb)
{
	struct sk_buff *skb = alloc_skb(0, GFP_KERNEL_ACCOUNT);

	if (!skb)
		return;
	SKB_EXT_ERR(skb)->ee = (struct sock_extended_err) {
		.ee_errno	= cb->error,
		.ee_origin	= SO_EE_ORIGIN_LOCAL,
		.ee_type	= cb->status_source,
		.ee_code	= cb->status,
		.ee_data	= cb->id,
	};
	if (sock_queue_err_skb(sk, skb))
		kfree_skb(skb);
}

static void recv_describe(struct fieldbus_sock *fsk, struct sk_buff *skb, struct msghdr *msg)
{
	struct fieldbus_skb_cb *cb = fieldbus_cb(skb);
	struct sockaddr_fieldbus from = {
		.sfb_family	= AF_FIELDBUS,
		.sfb_ifindex	= fsk->ifindex,
		.sfb_reply_id	= cb->is_outcome ? 0 : cb->id,
	};
	bool wants_cmsgs = msg->msg_controllen;

	sock_recv_cmsgs(msg, &fsk->sk, skb);
	if (wants_cmsgs && cb->is_outcome)
		put_cmsg(msg, SOL_FIELDBUS, FIELDBUS_REQUEST_ID, sizeof(cb->id), &cb->id);
	fsk->type->describe(skb, &from.sfb_addr, wants_cmsgs ? msg : NULL);
	if (msg->msg_name) {
		memcpy(msg->msg_name, &from, sizeof(from));
		msg->msg_namelen = sizeof(from);
	}
}

int fieldbus_recv_one(struct fieldbus_sock *fsk, struct sk_buff *skb, struct msghdr *msg,
		      size_t len, int flags)
{
	struct fieldbus_skb_cb *cb = fieldbus_cb(skb);
	int err;

	if (cb->error) {
		if (READ_ONCE(fsk->recverr) && !(flags & MSG_PEEK))
			queue_failure_details(&fsk->sk, cb);
		return -cb->error;
	}
	if (len < skb->len)
		msg->msg_flags |= MSG_TRUNC;
	else
		len = skb->len;
	err = skb_copy_datagram_msg(skb, 0, msg, len);
	if (err)
		return err;
	recv_describe(fsk, skb, msg);
	if (!cb->is_outcome && !(flags & MSG_PEEK))
		WRITE_ONCE(fsk->last_reply_id, cb->id);
	return flags & MSG_TRUNC ? skb->len : len;
}

int fieldbus_recvmsg(struct socket *sock, struct msghdr *msg, size_t len, int flags)
{
	struct fieldbus_sock *fsk = fieldbus_sk(sock->sk);
	struct sk_buff *skb;
	int ret;

	if (flags & MSG_OOB)
		return -EOPNOTSUPP;
	if (flags & MSG_ERRQUEUE)
		return sock_recv_errqueue(sock->sk, msg, len, SOL_FIELDBUS, FIELDBUS_RECVERR);

	skb = skb_recv_datagram(sock->sk, flags, &ret);
	if (!skb)
		return READ_ONCE(fsk->detached) ? -ENODEV : ret;
	ret = fieldbus_recv_one(fsk, skb, msg, len, flags);
	skb_free_datagram(sock->sk, skb);
	return ret;
}
