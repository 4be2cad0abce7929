// SPDX-License-Identifier: GPL-2.0-only
/*
 * A link as one port of a multi-port node. To the link that a request comes in
 * on, the gateway is a slow server; to the one that it leaves by, a client.
 */
#include <linux/container_of.h>

#include "internal.h"

/* A gateway stands for its requesters, whose own priorities the wire does not carry. */
#define FORWARD_PRIORITY	128

/* Each gateway adds its address and a port to the source. */
#define ELEMENTS_PER_HOP	2
#define PATIENCE_SHARES		7

/* The further on, the sooner it gives up, so that its report finds the others still waiting. */
static u32 time_limit_ms(const struct pnet_dle *dle, const struct fieldbus_pnet_route *source)
{
	unsigned int hops = source->len / ELEMENTS_PER_HOP;

	return dle->config.retry_time_ms * PATIENCE_SHARES / (PATIENCE_SHARES + hops) ?: 1;
}

static struct pnet_forward *forward_new(struct pnet_dle *dle, const struct pnet_frame *frame,
					u32 reply_id)
{
	bool confirmed = reply_id != FIELDBUS_NO_REPLY;
	u16 reply_max = confirmed ? pnet_data_max(dle) : 0;
	struct pnet_forward *forward;

	forward = dle->ops->alloc(sizeof(*forward) + max(frame->payload.len, reply_max));
	if (!forward)
		return NULL;
	forward->request = (struct pnet_request) {
		.frame		= *frame,
		.confirmed	= confirmed,
		.priority	= FORWARD_PRIORITY,
		.time_limit_ms	= time_limit_ms(dle, &frame->from),
		.is_forwarded	= true,
	};
	forward->request.frame.payload.data = forward->data;
	memcpy(forward->data, frame->payload.data, frame->payload.len);
	forward->source = frame->from;
	forward->reply_id = reply_id;
	forward->reply_max = reply_max;
	return forward;
}

static enum pnet_delivery hand_over(struct pnet_dle *dle, struct pnet_frame frame, u32 reply_id)
{
	u8 port = pnet_route_convert(&frame, dle->config.relay_port);
	struct pnet_forward *forward;
	enum pnet_delivery delivery;

	if (!frame.to.element[0])
		return PNET_NO_SERVER;
	forward = forward_new(dle, &frame, reply_id);
	if (!forward)
		return PNET_NO_ROOM;
	delivery = dle->ops->forward(dle, forward, port);
	if (delivery != PNET_DELIVERED)
		dle->ops->free(forward);
	return delivery;
}

/* In place of the indicate operation, for a frame that is in transit. */
enum pnet_delivery pnet_forward_take(struct pnet_dle *dle, const struct pnet_frame *frame,
				     u32 reply_id, struct pnet_exchange **exchange)
{
	struct pnet_exchange *own = exchange ? pnet_exchange_alloc(dle) : NULL;
	enum pnet_delivery delivery;

	delivery = exchange && !own ? PNET_NO_ROOM : hand_over(dle, *frame, reply_id);
	if (delivery == PNET_DELIVERED) {
		pnet_count(dle, FORWARDED_FRAMES);
		if (exchange)
			*exchange = own;
		return delivery;
	}
	if (delivery == PNET_NO_SERVER)
		pnet_count(dle, UNROUTABLE_FRAMES);
	else
		pnet_count(dle, OVERFLOWS);
	dle->ops->free(own);
	return delivery;
}

/* Makes the reply a failure. It needs no link, so the host may use it on one that is down. */
void pnet_forward_fail(struct pnet_forward *forward, enum fieldbus_pnet_status status)
{
	forward->reply = (struct pnet_payload) { .control = status };
}

static struct pnet_forward *forward_of(struct pnet_request *request)
{
	return container_of(request, struct pnet_forward, request);
}

/* A requester that uses a route again has given up on its last request there. */
static void supersede(struct pnet_dle *dle, struct pnet_forward *forward, ktime_t now)
{
	struct pnet_request *old;

	pnet_for_each_request(old, &dle->queue) {
		if (old->is_forwarded && old->confirmed && old != &forward->request &&
		    pnet_route_equal(&old->frame.to, &forward->request.frame.to) &&
		    pnet_route_equal(&forward_of(old)->source, &forward->source)) {
			pnet_queue_complete(dle, old, PNET_ABORTED, now);
			return;
		}
	}
}

void pnet_forward_submit(struct pnet_dle *dle, struct pnet_forward *forward, ktime_t now)
{
	struct pnet_request *request = &forward->request;
	int err;

	request->user = dle;
	err = pnet_check_request(dle, &request->frame.to, request->frame.payload.len,
				 request->confirmed) ?: pnet_submit(dle, request, now);
	if (!err) {
		if (request->confirmed)
			supersede(dle, forward, now);
		return;
	}
	pnet_count(dle, UNROUTABLE_FRAMES);
	pnet_forward_fail(forward, err == -EOPNOTSUPP ? FIELDBUS_PNET_STATUS_SIMPLE_CLASS :
							FIELDBUS_PNET_STATUS_ROUTE_ERROR);
	dle->ops->forwarded(dle, forward);
}

/* The way back may not carry as much as the way out, nor what looks like an acknowledge. */
static void keep_reply(struct pnet_dle *dle, struct pnet_forward *forward,
		       const struct pnet_payload *reply)
{
	if (reply->len > forward->reply_max || pnet_immediate_type(reply) != PNET_IMMEDIATE_REPLY) {
		pnet_count(dle, UNROUTABLE_FRAMES);
		pnet_forward_fail(forward, FIELDBUS_PNET_STATUS_ROUTE_ERROR);
		return;
	}
	memcpy(forward->data, reply->data, reply->len);
	forward->reply = *reply;
	forward->reply.data = forward->data;
}

void pnet_forward_complete(struct pnet_dle *dle, struct pnet_request *request,
			   const struct pnet_outcome *outcome)
{
	struct pnet_forward *forward = forward_of(request);

	if (outcome->reply)
		keep_reply(dle, forward, outcome->reply);
	else if (outcome->result == PNET_ABORTED)
		pnet_forward_fail(forward, FIELDBUS_PNET_STATUS_NO_RESPONSE);
	else
		pnet_forward_fail(forward, outcome->status);
	dle->ops->forwarded(dle, forward);
}

/* If the exchange has ended meanwhile, nobody wants the reply. */
void pnet_forward_reply(struct pnet_dle *dle, struct pnet_forward *forward, ktime_t now)
{
	pnet_reply(dle, dle, forward->reply_id, &forward->reply, false, now);
	dle->ops->free(forward);
}
