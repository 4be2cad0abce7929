// SPDX-License-Identifier: GPL-2.0-only
/*
 * Confirmed requests that users have been given, 4.5.3 of the service. A reply
 * that misses its window is held for the repeated request, or, once RCL/ACK
 * has promised it, queued as a response.
 */
#include "internal.h"

/* A requester is already waiting for it. */
#define RESPONSE_PRIORITY	255

/* The exchange that the request in dle->rx repeats, if it is still unanswered. */
struct pnet_exchange *pnet_exchange_repeated(struct pnet_dle *dle)
{
	struct pnet_exchange *exchange;

	pnet_exchanges_expire(dle, dle->rx.end);
	list_for_each_entry(exchange, &dle->exchanges.active, node)
		if (exchange->request_len == dle->rx.len && !exchange->response.transmitted &&
		    !memcmp(exchange->request, dle->rx.octets, dle->rx.len))
			return exchange;
	return NULL;
}

/* A requester that uses a route again has given up on its last response there. */
void pnet_exchanges_supersede(struct pnet_dle *dle, const struct pnet_frame *frame)
{
	struct pnet_exchange *exchange, *next;
	struct pnet_frame response;

	if (list_empty(&dle->exchanges.active))
		return;
	pnet_route_response(&response, frame, dle->config.address);
	list_for_each_entry_safe(exchange, next, &dle->exchanges.active, node)
		if (exchange->promised &&
		    pnet_route_equal(&exchange->response.frame.to, &response.to) &&
		    pnet_route_equal(&exchange->response.frame.from, &response.from))
			pnet_exchange_end(dle, exchange, dle->rx.end);
}

static enum pnet_delivery deliver(struct pnet_dle *dle, const struct pnet_frame *frame,
				  u32 reply_id, struct pnet_exchange **exchange)
{
	enum pnet_delivery delivery;

	if (pnet_is_in_transit(dle, frame))
		return pnet_forward_take(dle, frame, reply_id, exchange);
	delivery = dle->ops->indicate(dle, frame, reply_id, dle->rx.end, exchange);
	if (delivery == PNET_DELIVERED)
		pnet_count(dle, RX_REQUESTS);
	else if (delivery == PNET_NO_SERVER)
		pnet_count(dle, NO_SERVER);
	else
		pnet_count(dle, OVERFLOWS);
	return delivery;
}

/* A frame that can have no reply. */
enum pnet_delivery pnet_indicate(struct pnet_dle *dle, const struct pnet_frame *frame)
{
	return deliver(dle, frame, FIELDBUS_NO_REPLY, NULL);
}

bool pnet_standing_reply(struct pnet_dle *dle, const struct pnet_frame *frame,
			 struct pnet_payload *reply)
{
	if (pnet_is_in_transit(dle, frame) || !dle->ops->standing ||
	    !dle->ops->standing(dle, frame, dle->rx.end, reply))
		return false;
	pnet_count(dle, STANDING_REPLIES);
	return true;
}

/* The engine is the user of the exchanges that it makes for itself. */
struct pnet_exchange *pnet_exchange_alloc(struct pnet_dle *dle)
{
	struct pnet_exchange *exchange = dle->ops->alloc(sizeof(*exchange));

	if (exchange)
		exchange->user = dle;
	return exchange;
}

static bool has_room(const struct pnet_dle *dle)
{
	return dle->exchanges.count < (pnet_is_ip(dle) ? PNET_IP_EXCHANGES_MAX :
							 PNET_EXCHANGES_MAX);
}

static void add(struct pnet_dle *dle, struct pnet_exchange *exchange,
		const struct pnet_frame *frame)
{
	exchange->deadline = pnet_time_limit(dle, 0, dle->rx.end);
	memcpy(exchange->request, dle->rx.octets, dle->rx.len);
	exchange->request_len = dle->rx.len;
	exchange->request_control = frame->payload.control;
	exchange->origin = dle->rx.origin;
	exchange->can_promise = pnet_is_master(dle) &&
				pnet_route_response(&exchange->response.frame, frame,
						    dle->config.address);
	list_add_tail(&exchange->node, &dle->exchanges.active);
	dle->exchanges.count++;
}

/* Indicates the request in dle->rx. */
enum pnet_delivery pnet_exchange_open(struct pnet_dle *dle, const struct pnet_frame *frame,
				      struct pnet_exchange **opened)
{
	struct pnet_exchanges *all = &dle->exchanges;
	struct pnet_exchange *exchange;
	enum pnet_delivery delivery;

	if (!has_room(dle)) {
		pnet_count(dle, OVERFLOWS);
		return PNET_NO_ROOM;
	}
	all->last_id = all->last_id % (FIELDBUS_NO_REPLY - 1) + 1;
	delivery = deliver(dle, frame, all->last_id, &exchange);
	if (delivery != PNET_DELIVERED)
		return delivery;

	exchange->id = all->last_id;
	add(dle, exchange, frame);
	*opened = exchange;
	return PNET_DELIVERED;
}

static bool response_is_queued(const struct pnet_exchange *exchange)
{
	return exchange->promised && exchange->replied;
}

static void queue_response(struct pnet_dle *dle, struct pnet_exchange *exchange, ktime_t now)
{
	struct pnet_request *response = &exchange->response;

	if (!response_is_queued(exchange))
		return;
	response->is_response = true;
	response->priority = RESPONSE_PRIORITY;
	response->deadline = exchange->deadline;
	pnet_queue_add(dle, response, now);
}

void pnet_exchange_promise(struct pnet_dle *dle, struct pnet_exchange *exchange, ktime_t now)
{
	if (exchange->promised)
		return;
	exchange->promised = true;
	queue_response(dle, exchange, now);
}

void pnet_exchange_end(struct pnet_dle *dle, struct pnet_exchange *exchange, ktime_t now)
{
	if (response_is_queued(exchange))
		pnet_queue_remove(dle, &exchange->response, now);
	pnet_responder_forget(dle, exchange);
	list_del(&exchange->node);
	dle->exchanges.count--;
	if (exchange->user == dle)
		dle->ops->free(exchange);
	else
		dle->ops->released(dle, exchange);
}

static void hold_reply(struct pnet_dle *dle, struct pnet_exchange *exchange,
		       const struct pnet_payload *reply, ktime_t now)
{
	if (reply->len)
		memcpy(exchange->reply, reply->data, reply->len);
	exchange->response.frame.payload = *reply;
	exchange->response.frame.payload.data = exchange->reply;
	exchange->replied = true;
	queue_response(dle, exchange, now);
}

/* Responds to the request in dle->rx, of which no user is told. */
static void respond(struct pnet_dle *dle, const struct pnet_frame *frame,
		    const struct pnet_frame *response)
{
	struct pnet_exchange *exchange;

	if (pnet_is_ip(dle)) {
		pnet_ip_respond(dle, response, &dle->rx.origin, dle->rx.end);
		return;
	}
	exchange = has_room(dle) ? pnet_exchange_alloc(dle) : NULL;
	if (!exchange)
		return;
	add(dle, exchange, frame);
	exchange->promised = true;
	hold_reply(dle, exchange, &response->payload, dle->rx.end);
}

/*
 * Takes the request in dle->rx where there is no reply window, 4.1.3.6 f). With no
 * Wait to have it sent again, one that finds no room fails at once. Returns false,
 * having done nothing, if this node could not send it a response.
 */
bool pnet_exchange_unacknowledged(struct pnet_dle *dle, const struct pnet_frame *frame)
{
	struct pnet_frame response = {};
	struct pnet_exchange *exchange;
	enum pnet_delivery delivery;

	if (!pnet_is_master(dle) || !pnet_route_response(&response, frame, dle->config.address) ||
	    !pnet_route_fits(&response, pnet_is_ip(dle)))
		return false;
	pnet_exchanges_supersede(dle, frame);
	if (pnet_standing_reply(dle, frame, &response.payload)) {
		respond(dle, frame, &response);
		return true;
	}
	delivery = pnet_exchange_open(dle, frame, &exchange);
	if (delivery == PNET_DELIVERED) {
		pnet_exchange_promise(dle, exchange, dle->rx.end);
		return true;
	}
	response.payload.control = delivery == PNET_NO_SERVER ? FIELDBUS_PNET_STATUS_ROUTE_ERROR :
								FIELDBUS_PNET_STATUS_WAIT_TOO_LONG;
	respond(dle, frame, &response);
	return true;
}

static struct pnet_exchange *find_unanswered(struct pnet_dle *dle, const void *user, u32 id,
					     ktime_t now)
{
	struct pnet_exchange *exchange;

	list_for_each_entry(exchange, &dle->exchanges.active, node)
		if (exchange->id == id && exchange->user == user && !exchange->replied &&
		    now < exchange->deadline)
			return exchange;
	return NULL;
}

/* With @auto_control, the reply takes the instruction of its request. */
int pnet_reply(struct pnet_dle *dle, void *user, u32 reply_id, const struct pnet_payload *reply,
	       bool auto_control, ktime_t now)
{
	struct pnet_exchange *exchange = find_unanswered(dle, user, reply_id, now);
	struct pnet_payload held = *reply;

	if (reply->len > pnet_data_max(dle))
		return -EMSGSIZE;
	if (!exchange)
		return -ETIME;
	if (auto_control)
		held.control = pnet_reply_control(exchange->request_control);
	if (pnet_immediate_type(&held) != PNET_IMMEDIATE_REPLY)
		return -EINVAL;

	if (pnet_is_ip(dle)) {
		exchange->response.frame.payload = held;
		pnet_ip_respond(dle, &exchange->response.frame, &exchange->origin, now);
		pnet_exchange_end(dle, exchange, now);
		return 0;
	}
	hold_reply(dle, exchange, &held, now);
	pnet_responder_hurry(dle, exchange, now);
	return 0;
}

/* The response primitive, 4.4.2.1 */
int pnet_defer(struct pnet_dle *dle, void *user, u32 reply_id, ktime_t now)
{
	struct pnet_exchange *exchange = find_unanswered(dle, user, reply_id, now);

	if (!exchange)
		return -ETIME;
	pnet_responder_hurry(dle, exchange, now);
	return 0;
}

ktime_t pnet_exchanges_deadline(const struct pnet_dle *dle)
{
	const struct pnet_exchange *exchange;
	ktime_t first = KTIME_MAX;

	list_for_each_entry(exchange, &dle->exchanges.active, node)
		first = min(first, exchange->deadline);
	return first;
}

void pnet_exchanges_expire(struct pnet_dle *dle, ktime_t now)
{
	struct pnet_exchange *exchange, *next;

	list_for_each_entry_safe(exchange, next, &dle->exchanges.active, node) {
		if (exchange->deadline <= now) {
			pnet_count(dle, EXPIRED_EXCHANGES);
			pnet_exchange_end(dle, exchange, now);
		}
	}
}
