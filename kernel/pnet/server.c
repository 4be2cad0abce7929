// SPDX-License-Identifier: GPL-2.0-only
/* A request to a bound socket, and its reply. */
#include "pnet.h"

static enum pnet_delivery deliver(struct pnet_sock *psk, const struct pnet_frame *frame,
				  u32 reply_id, ktime_t end)
{
	const struct pnet_payload *payload = &frame->payload;
	struct sk_buff *skb;
	int err;

	skb = fieldbus_sock_alloc_skb(&psk->fsk, sizeof(struct pnet_received) + payload->len);
	if (!skb)
		return PNET_NO_ROOM;
	*(struct pnet_received *)skb->head = (struct pnet_received) {
		.from		= frame->from,
		.to		= frame->to,
		.control	= payload->control,
		.format		= payload->format,
	};
	skb_reserve(skb, sizeof(struct pnet_received));
	skb_put_data(skb, payload->data, payload->len);

	err = fieldbus_sock_indicate(&psk->fsk, skb, reply_id, end);
	if (err)
		return err == -EPERM ? PNET_NO_SERVER : PNET_NO_ROOM;
	return PNET_DELIVERED;
}

enum pnet_delivery pnet_server_indicate(struct pnet_dle *dle, const struct pnet_frame *frame,
					u32 reply_id, ktime_t end, struct pnet_exchange **exchange)
{
	struct pnet_sock *psk = pnet_server_find(pnet_link_of_dle(dle), frame);
	enum pnet_delivery delivery;

	if (!psk)
		return PNET_NO_SERVER;
	if (!exchange)
		return deliver(psk, frame, reply_id, end);

	*exchange = fieldbus_sock_zalloc(&psk->fsk, sizeof(**exchange));
	if (!*exchange)
		return PNET_NO_ROOM;
	(*exchange)->user = psk;
	delivery = deliver(psk, frame, reply_id, end);
	if (delivery != PNET_DELIVERED)
		kfree(*exchange);
	return delivery;
}

static int give_reply(struct pnet_sock *psk, u32 reply_id, const struct pnet_payload *reply,
		      const struct pnet_send *options)
{
	struct fieldbus_link *link = psk->fsk.link;
	struct pnet_dle *dle = pnet_dle_of(link);
	int err;

	spin_lock_bh(&link->lock);
	err = fieldbus_sock_link_error(&psk->fsk);
	if (!err && options->defer)
		err = pnet_defer(dle, psk, reply_id, ktime_get());
	else if (!err)
		err = pnet_reply(dle, psk, reply_id, reply,
				 options->control == FIELDBUS_PNET_CONTROL_AUTO, ktime_get());
	if (!err)
		pnet_link_replan(link);
	spin_unlock_bh(&link->lock);
	return err;
}

/* Never waits for the link: room for the reply was set aside when the request was delivered. */
int pnet_server_reply(struct pnet_sock *psk, const struct fieldbus_send *send,
		      const struct pnet_send *options)
{
	struct pnet_payload reply = { NULL, send->len, options->control, options->format };
	struct pnet_link *plink = pnet_link(psk->fsk.link);
	u8 small[FIELDBUS_PNET_DATA_MAX], *data = small;
	int err;

	if (send->len > pnet_data_max(&plink->dle))
		return -EMSGSIZE;
	if (send->len > sizeof(small))
		data = xchg(&plink->spare, NULL) ?: kmalloc(FIELDBUS_PNET_IP_DATA_MAX, GFP_KERNEL);
	if (!data)
		return -ENOMEM;
	reply.data = data;
	err = memcpy_from_msg(data, send->msg, send->len) ?:
	      give_reply(psk, send->reply_id, &reply, options);
	if (data != small)
		kfree(xchg(&plink->spare, data));
	return err;
}

void pnet_server_released(struct pnet_dle *dle, struct pnet_exchange *exchange)
{
	struct pnet_sock *psk = exchange->user;

	kfree(exchange);
	fieldbus_sock_progress(&psk->fsk);
}
