// SPDX-License-Identifier: GPL-2.0-only
/*
 * Full duplex, 4.1.3.3: no token and no acknowledges. So nothing is sent twice,
 * and every reply travels as a response.
 */
#include "internal.h"

static void answer(struct pnet_dle *dle, const struct pnet_frame *request,
		   struct pnet_frame *response)
{
	if (pnet_is_ip(dle))
		pnet_ip_respond(dle, response, &dle->rx.origin, dle->rx.end);
	else
		pnet_exchange_answer(dle, request, &response->payload);
}

/* With no Wait to have it sent again, a request that finds no room fails at once. */
static void take_confirmed(struct pnet_dle *dle, const struct pnet_frame *frame)
{
	struct pnet_frame response = {};
	struct pnet_exchange *exchange;
	enum pnet_delivery delivery;

	if (!pnet_route_response(&response, frame, dle->config.address) ||
	    !pnet_route_fits(&response, pnet_is_ip(dle))) {
		pnet_count(dle, UNROUTABLE_FRAMES);
		return;
	}
	pnet_exchanges_supersede(dle, frame);
	if (pnet_standing_reply(dle, frame, &response.payload)) {
		answer(dle, frame, &response);
		return;
	}
	delivery = pnet_exchange_open(dle, frame, &exchange);
	if (delivery == PNET_DELIVERED) {
		pnet_exchange_promise(dle, exchange, dle->rx.end);
		return;
	}
	response.payload.control = delivery == PNET_NO_SERVER ? FIELDBUS_PNET_STATUS_ROUTE_ERROR :
								FIELDBUS_PNET_STATUS_WAIT_TOO_LONG;
	answer(dle, frame, &response);
}

/* @frame is the one in dle->rx, and is for us. */
void pnet_duplex_request(struct pnet_dle *dle, const struct pnet_frame *frame)
{
	if (frame->type == PNET_CONFIRMED)
		take_confirmed(dle, frame);
	else if (!pnet_queue_response(dle, frame, dle->rx.end))
		pnet_indicate(dle, frame);
}

/* Input holds nothing up, and nothing depends on just when it came. */
void pnet_duplex_plan(const struct pnet_dle *dle, struct fieldbus_plan *plan)
{
	ktime_t chore = pnet_next_expiry(dle);

	*plan = (struct fieldbus_plan) {
		.deadline	= pnet_queue_next(dle) ? 0 : min(chore, pnet_rx_deadline(dle)),
		.regardless	= chore,
		.watch_from	= KTIME_MAX,
		.watch_until	= KTIME_MAX,
		.look_at	= KTIME_MAX,
	};
	pnet_rx_plan(dle, plan);
	plan->urgent = false;
}

void pnet_duplex_timer(struct pnet_dle *dle, ktime_t now)
{
	struct pnet_request *request = pnet_queue_next(dle);

	if (request)
		pnet_initiator_begin(dle, request, now, KTIME_MAX);
}
