// SPDX-License-Identifier: GPL-2.0-only
/* A program's requests, and their outcomes. */
#include <linux/net_tstamp.h>

#include "engine/assumed.h"
#include "pnet.h"

/*
 * At the head of a request's buffer. The reply takes the place of the request's
 * data, unless a timestamp may share that: then it goes after.
 */
struct pnet_pending {
	struct pnet_received received;
	struct pnet_request request;
	struct sk_buff *skb;
	bool wants_outcome;
	bool stamped;
};

static struct pnet_pending *pending_of(struct pnet_request *request)
{
	return container_of(request, struct pnet_pending, request);
}

static int submit(struct pnet_sock *psk, struct pnet_pending *pending)
{
	struct fieldbus_link *link = psk->fsk.link;
	int err;

	spin_lock_bh(&link->lock);
	err = fieldbus_sock_link_error(&psk->fsk) ?:
	      pnet_submit(pnet_dle_of(link), &pending->request, ktime_get());
	if (!err) {
		fieldbus_sock_accept(pending->skb);
		pnet_link_replan(link);
	}
	spin_unlock_bh(&link->lock);
	return err;
}

int pnet_client_send(struct pnet_sock *psk, const struct fieldbus_send *send,
		     const struct pnet_send *options)
{
	const struct fieldbus_pnet_route *to = &send->to.pnet;
	const struct pnet_dle *dle = pnet_dle_of(psk->fsk.link);
	bool stamped = READ_ONCE(psk->fsk.sk.sk_tsflags) & SOF_TIMESTAMPING_TX_SOFTWARE;
	u32 confirm = send->qos.confirm, control = options->control;
	struct pnet_pending *pending;
	struct sk_buff *skb;
	int err;

	if (control == FIELDBUS_PNET_CONTROL_AUTO)
		control = PNET_DEFAULT_INSTRUCTION;
	if (confirm == FIELDBUS_CONFIRM_DEFAULT)
		confirm = pnet_route_has_broadcast(to) ? FIELDBUS_CONFIRM_NONE :
							 FIELDBUS_CONFIRM_REMOTE;
	err = pnet_check_request(dle, to, send->len, confirm == FIELDBUS_CONFIRM_REMOTE);
	if (err)
		return err;
	skb = fieldbus_sock_alloc_request(&psk->fsk, send, sizeof(*pending),
					  pnet_data_max(dle) - (stamped ? 0 : send->len));
	if (IS_ERR(skb))
		return PTR_ERR(skb);

	pending = (struct pnet_pending *)skb->head;
	*pending = (struct pnet_pending) {
		.received.from	= *to,
		.skb		= skb,
		.wants_outcome	= confirm != FIELDBUS_CONFIRM_NONE,
		.stamped	= stamped,
		.request = {
			.user		= psk,
			.confirmed	= confirm == FIELDBUS_CONFIRM_REMOTE,
			.priority	= send->qos.priority,
			.time_limit_ms	= send->qos.time_limit_ms,
			.frame.to	= *to,
			.frame.payload	= { skb->data, skb->len, control, options->format },
		},
	};

	err = submit(psk, pending);
	if (err)
		kfree_skb(skb);
	return err;
}

void pnet_client_transmitted(struct pnet_dle *dle, struct pnet_request *request)
{
	struct pnet_pending *pending = pending_of(request);

	if (pending->stamped)
		fieldbus_sock_transmitted(pending->skb);
	else
		fieldbus_sock_progress(fieldbus_sk(pending->skb->sk));
}

static int status_errno(enum fieldbus_pnet_status status)
{
	switch (status) {
	case FIELDBUS_PNET_STATUS_NO_RESPONSE:
		return -EHOSTUNREACH;
	case FIELDBUS_PNET_STATUS_WAIT_TOO_LONG:
		return -ETIMEDOUT;
	case FIELDBUS_PNET_STATUS_ROUTE_ERROR:
		return -ECONNREFUSED;
	case FIELDBUS_PNET_STATUS_FRAME_CHECK_ERROR:
		return -EBADMSG;
	case FIELDBUS_PNET_STATUS_FRAMING_ERROR:
		return -EILSEQ;
	case FIELDBUS_PNET_STATUS_SHORT_CIRCUIT:
		return -ECOMM;
	case FIELDBUS_PNET_STATUS_SIMPLE_CLASS:
		return -EOPNOTSUPP;
	case FIELDBUS_PNET_STATUS_OUT_OF_SYNC:
		return -ENOLINK;
	}
	return -EPROTO;
}

static void fill_outcome(struct pnet_pending *pending, const struct pnet_outcome *outcome)
{
	struct sk_buff *skb = pending->skb;
	struct fieldbus_skb_cb *cb = fieldbus_cb(skb);

	if (pending->stamped)
		skb_pull(skb, skb->len);
	else
		skb_trim(skb, 0);
	switch (outcome->result) {
	case PNET_REPLIED:
		skb_put_data(skb, outcome->reply->data, outcome->reply->len);
		pending->received.control = outcome->reply->control;
		pending->received.format = outcome->reply->format;
		break;
	case PNET_SENT:
		pending->received.control = pending->request.frame.payload.control;
		break;
	case PNET_FAILED:
	case PNET_FAILED_REMOTELY:
		cb->error = -status_errno(outcome->status);
		cb->status = outcome->status;
		cb->status_source = outcome->result == PNET_FAILED ? FIELDBUS_STATUS_LOCAL :
								     FIELDBUS_STATUS_REMOTE;
		break;
	case PNET_ABORTED:
		cb->error = -fieldbus_sock_link_error(fieldbus_sk(skb->sk));
		break;
	}
}

void pnet_client_complete(struct pnet_dle *dle, struct pnet_request *request,
			  const struct pnet_outcome *outcome)
{
	struct pnet_pending *pending = pending_of(request);
	struct pnet_sock *psk = request->user;

	if (pending->wants_outcome) {
		fill_outcome(pending, outcome);
		fieldbus_sock_outcome(pending->skb, outcome->time);
	} else {
		consume_skb(pending->skb);
	}
	fieldbus_sock_progress(&psk->fsk);
}
