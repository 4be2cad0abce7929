// SPDX-License-Identifier: GPL-2.0-only
/* Datagram sockets: requests, their outcomes, and indications. */
#include "datagram.h"

/* At the head of each buffer in a receive queue. */
struct h1_received {
	u32 from, to;
	u8 priority;
	bool exchange;
	u8 status;
	u8 buffer_sent;
};

/* What the program reads of a request. */
enum h1_tell {
	TELL_NOTHING,
	TELL_FAILURE,
	TELL_OUTCOME,
};

/* At the head of a request's buffer. The reply goes after the request's data. */
struct h1_pending {
	struct h1_received received;
	struct h1_request request;
	struct sk_buff *skb;
	enum h1_tell tell;
};

static struct h1_pending *pending_of(struct h1_request *request)
{
	return container_of(request, struct h1_pending, request);
}

static int status_errno(u8 status)
{
	switch (status) {
	case FIELDBUS_H1_STATUS_NO_ROOM ... FIELDBUS_H1_STATUS_NO_ROOM + H1_TIME_AVAILABLE:
	case FIELDBUS_H1_STATUS_BRIDGE_NO_ROOM:
		return -ENOBUFS;
	case FIELDBUS_H1_STATUS_FAULT:
		return -EREMOTEIO;
	case FIELDBUS_H1_STATUS_WRONG_ROLE:
		return -ECONNREFUSED;
	case FIELDBUS_H1_STATUS_WRONG_PEER:
		return -EACCES;
	case FIELDBUS_H1_STATUS_BRIDGE_FAULT:
		return -ENETUNREACH;
	default:
		return -EPROTO;
	}
}

static int outcome_errno(const struct fieldbus_sock *fsk, const struct h1_notice *notice)
{
	switch (notice->outcome) {
	case H1_OUTCOME_OK:
		return 0;
	case H1_OUTCOME_REFUSED:
		return status_errno(notice->status);
	case H1_OUTCOME_NO_RESPONSE:
		return -EHOSTUNREACH;
	case H1_OUTCOME_GARBLED:
		return -EILSEQ;
	case H1_OUTCOME_TIMED_OUT:
		return -ETIMEDOUT;
	case H1_OUTCOME_ABORTED:
		return fieldbus_sock_link_error(fsk) ?: -ENOLINK;
	case H1_OUTCOME_BAD_REPLY:
		break;
	}
	return -EPROTO;
}

/* @skb is empty, and has room for the data. */
static void fill(const struct fieldbus_sock *fsk, struct sk_buff *skb,
		 const struct h1_notice *notice)
{
	struct fieldbus_skb_cb *cb = fieldbus_cb(skb);

	*(struct h1_received *)skb->head = (struct h1_received) {
		.from		= notice->from,
		.to		= notice->to,
		.priority	= notice->priority,
		.exchange	= notice->exchange,
		.status		= notice->status,
		.buffer_sent	= notice->buffer_sent,
	};
	if (notice->len)
		skb_put_data(skb, notice->data, notice->len);
	cb->error = -outcome_errno(fsk, notice);
	if (notice->outcome == H1_OUTCOME_REFUSED) {
		cb->status_source = FIELDBUS_STATUS_REMOTE;
		cb->status = notice->status;
	}
}

static void request_transmitted(struct h1_dle *dle, struct h1_request *request)
{
	fieldbus_sock_transmitted(pending_of(request)->skb);
}

static void request_complete(struct h1_dle *dle, struct h1_request *request,
			     const struct h1_notice *notice)
{
	struct h1_pending *pending = pending_of(request);
	struct sk_buff *skb = pending->skb;
	struct fieldbus_sock *fsk = fieldbus_sk(skb->sk);

	if (pending->tell >= (notice->outcome ? TELL_FAILURE : TELL_OUTCOME)) {
		skb_pull(skb, skb->len);
		fill(fsk, skb, notice);
		fieldbus_sock_outcome(skb, notice->time);
	} else {
		consume_skb(skb);
	}
	fieldbus_sock_progress(fsk);
}

static const struct h1_request_ops request_ops = {
	.transmitted	= request_transmitted,
	.complete	= request_complete,
};

static int parse_cmsgs(struct msghdr *msg, u32 *query)
{
	struct cmsghdr *cmsg;
	u32 value;
	int err;

	for_each_cmsghdr(cmsg, msg) {
		if (cmsg->cmsg_level != SOL_FIELDBUS_H1)
			continue;
		if (cmsg->cmsg_type != FIELDBUS_H1_QUERY)
			return -EINVAL;
		err = fieldbus_cmsg_u32(cmsg, &value) ?: h1_option_store(query, value, 1);
		if (err)
			return err;
	}
	return 0;
}

/* By default a bare acknowledgment is not read, so that what is read is the peer's answer. */
static void choose_transfer(struct h1_pending *pending, const struct fieldbus_send *send)
{
	u32 confirm = send->qos.confirm;
	bool by_default = confirm == FIELDBUS_CONFIRM_DEFAULT;

	if (by_default)
		confirm = send->reply_id || h1_addr_is_group(pending->request.to) ?
			  FIELDBUS_CONFIRM_NONE : FIELDBUS_CONFIRM_REMOTE;
	pending->request.service = confirm == FIELDBUS_CONFIRM_REMOTE ? H1_CONFIRMED :
									H1_UNCONFIRMED;
	if (confirm == FIELDBUS_CONFIRM_NONE)
		pending->tell = TELL_NOTHING;
	else if (by_default)
		pending->tell = TELL_FAILURE;
}

static int choose_service(struct h1_pending *pending, const struct fieldbus_send *send)
{
	struct h1_request *request = &pending->request;
	u32 confirm = send->qos.confirm, query = 0;
	int err = parse_cmsgs(send->msg, &query);

	if (err)
		return err;
	pending->tell = TELL_OUTCOME;
	if (query) {
		request->service = H1_QUERY;
		request->query_type = h1_addr_is_group(request->to) ? H1_USE_GROUP : H1_USE_BASIC;
	} else if (READ_ONCE(request->dlsap->role) == FIELDBUS_H1_ROLE_INITIATOR) {
		request->service = H1_EXCHANGE;
		if (confirm == FIELDBUS_CONFIRM_NONE || confirm == FIELDBUS_CONFIRM_LOCAL)
			return -EINVAL;
	} else {
		choose_transfer(pending, send);
	}
	return 0;
}

/* The id that a reply repeats is the address that the indication came from. */
static int describe_request(struct h1_datagram *dsk, const struct fieldbus_send *send,
			    struct h1_pending *pending)
{
	pending->request = (struct h1_request) {
		.ops		= &request_ops,
		.dlsap		= &dsk->dlsap,
		.to		= send->reply_id ?: send->to.h1.addr,
		.priority	= send->qos.priority,
		.len		= send->len,
		.time_limit_ms	= send->qos.time_limit_ms,
		.long_addrs	= READ_ONCE(dsk->hsk.authentication) == FIELDBUS_H1_AUTH_MAXIMAL,
		.deferred	= READ_ONCE(dsk->hsk.scheduling) == FIELDBUS_H1_SCHEDULING_EXPLICIT,
	};
	if (!h1_datagram_addr_ok(pending->request.to))
		return -EINVAL;
	return choose_service(pending, send) ?: h1_request_check(&pending->request);
}

static int submit(struct h1_datagram *dsk, struct h1_pending *pending)
{
	struct fieldbus_sock *fsk = &dsk->hsk.fsk;
	struct h1_dle *dle = h1_sock_lock(fsk);
	int err = fieldbus_sock_link_error(fsk);

	if (!err && pending->request.service != H1_QUERY)
		err = h1_datagram_autobind(dsk);
	if (!err)
		err = h1_request_submit(dle, &pending->request);
	if (!err)
		fieldbus_sock_accept(pending->skb);
	h1_sock_unlock(fsk);
	return err;
}

int h1_datagram_sendmsg(struct fieldbus_sock *fsk, const struct fieldbus_send *send)
{
	struct h1_pending described = {}, *pending;
	int err = describe_request(h1_datagram(fsk), send, &described);
	bool exchange = described.request.service == H1_EXCHANGE;
	struct sk_buff *skb;

	if (err)
		return err;
	skb = fieldbus_sock_alloc_request(fsk, send, sizeof(*pending),
					  exchange ? h1_data_max(send->qos.priority) : 0);
	if (IS_ERR(skb))
		return PTR_ERR(skb);

	pending = (struct h1_pending *)skb->head;
	*pending = described;
	pending->skb = skb;
	pending->request.data = skb->data;
	err = submit(h1_datagram(fsk), pending);
	if (err)
		kfree_skb(skb);
	return err;
}

static bool is_like(const struct sk_buff *skb, const struct h1_notice *notice)
{
	const struct h1_received *received = (struct h1_received *)skb->head;

	return !fieldbus_cb(skb)->is_outcome && !fieldbus_cb(skb)->error &&
	       received->priority == notice->priority && !skb->len == !notice->len;
}

/* 9.3.3.2 d) 1) i): a receiving buffer is a queue that keeps only the latest. */
static void drop_outdated(struct sock *sk, const struct h1_notice *notice)
{
	struct sk_buff_head *queue = &sk->sk_receive_queue, outdated;
	struct sk_buff *skb, *earlier = NULL;
	unsigned long flags;

	__skb_queue_head_init(&outdated);
	spin_lock_irqsave(&queue->lock, flags);
	skb_queue_walk(queue, skb) {
		if (!is_like(skb, notice))
			continue;
		if (earlier) {
			__skb_unlink(earlier, queue);
			__skb_queue_tail(&outdated, earlier);
		}
		earlier = skb;
	}
	spin_unlock_irqrestore(&queue->lock, flags);
	__skb_queue_purge(&outdated);
}

enum h1_receipt h1_datagram_indicate(struct h1_dle *dle, struct h1_dlsap *dlsap,
				     const struct h1_notice *notice)
{
	struct h1_datagram *dsk = container_of(dlsap, struct h1_datagram, dlsap);
	bool answerable = !notice->exchange && h1_datagram_addr_ok(notice->from);
	struct fieldbus_sock *fsk = &dsk->hsk.fsk;
	struct sk_buff *skb;
	int err;

	skb = fieldbus_sock_alloc_skb(fsk, sizeof(struct h1_received) + notice->len);
	if (!skb)
		return H1_RECEIPT_NO_ROOM;
	skb_reserve(skb, sizeof(struct h1_received));
	fill(fsk, skb, notice);
	err = fieldbus_sock_indicate(fsk, skb, answerable ? notice->from : FIELDBUS_NO_REPLY,
				     notice->time);
	if (err)
		return err == -EPERM ? H1_RECEIPT_UNWANTED : H1_RECEIPT_NO_ROOM;
	if (notice->exchange && dsk->overwrite)
		drop_outdated(&fsk->sk, notice);
	return H1_RECEIPT_TAKEN;
}

static void put_value(struct msghdr *msg, int level, int name, u32 value)
{
	put_cmsg(msg, level, name, sizeof(value), &value);
}

void h1_datagram_describe(const struct sk_buff *skb, union fieldbus_addr *from, struct msghdr *msg)
{
	const struct h1_received *received = (struct h1_received *)skb->head;

	from->h1.addr = received->from;
	if (!msg)
		return;
	put_value(msg, SOL_FIELDBUS, FIELDBUS_PRIORITY, received->priority);
	if (!fieldbus_cb(skb)->is_outcome)
		put_value(msg, SOL_FIELDBUS_H1, FIELDBUS_H1_DESTINATION, received->to);
	if (received->exchange)
		put_value(msg, SOL_FIELDBUS_H1, FIELDBUS_H1_STATUS, received->status);
	if (received->buffer_sent)
		put_value(msg, SOL_FIELDBUS_H1, FIELDBUS_H1_BUFFER_SENT, received->buffer_sent);
}
