// SPDX-License-Identifier: GPL-2.0-only
/* The entity as a whole: starting, stopping, transmitting, and whose turn it is. */
#include "internal.h"

/* After a longer pause in a frame, a UART might take the line for idle. */
#define MAX_GAP_BITS	20

/* With full duplex only the receiver's patience limits a pause. */
#define DUPLEX_MAX_GAP_NS	(50 * NSEC_PER_MSEC)

void pnet_init(struct pnet_dle *dle, const struct pnet_ops *ops)
{
	dle->ops = ops;
	pnet_queue_init(&dle->queue);
	INIT_LIST_HEAD(&dle->exchanges.active);
}

static void forget_exchanges(struct pnet_dle *dle, const void *user, bool all, ktime_t now)
{
	struct pnet_exchange *exchange, *next;

	list_for_each_entry_safe(exchange, next, &dle->exchanges.active, node)
		if (all || exchange->user == user)
			pnet_exchange_end(dle, exchange, now);
}

/* Ends all that one user, or everyone, has in the engine. */
static void forget(struct pnet_dle *dle, const void *user, bool all, ktime_t now)
{
	struct pnet_request *request, *next;

	forget_exchanges(dle, user, all, now);
	pnet_for_each_request_safe(request, next, &dle->queue)
		if (all || (!request->is_response && request->user == user))
			pnet_queue_complete(dle, request, PNET_ABORTED, now);
}

void pnet_forget(struct pnet_dle *dle, const void *user, ktime_t now)
{
	forget(dle, user, false, now);
}

/* Whether forgetting the user now would lose something that a peer should get. */
bool pnet_has_unsent(const struct pnet_dle *dle, const void *user)
{
	const struct pnet_exchange *exchange;
	struct pnet_request *request;

	list_for_each_entry(exchange, &dle->exchanges.active, node)
		if (exchange->user == user && exchange->replied)
			return true;
	pnet_for_each_request(request, &dle->queue)
		if (request->user == user && (!request->transmitted || !request->confirmed))
			return true;
	return false;
}

/* Joins the bus anew. A request that is on the wire fails: it may have been carried out. */
void pnet_restart(struct pnet_dle *dle, ktime_t now)
{
	struct pnet_request *request, *next;

	pnet_for_each_request_safe(request, next, &dle->queue) {
		if (!pnet_is_master(dle))
			pnet_queue_fail(dle, request, FIELDBUS_PNET_STATUS_SIMPLE_CLASS, now);
		else if (request->state == PNET_REQUEST_ACTIVE)
			pnet_queue_fail(dle, request, FIELDBUS_PNET_STATUS_OUT_OF_SYNC, now);
	}
	if (dle->tx.kind)
		dle->tx.kind = PNET_TX_DISOWNED;
	memset(&dle->rx, 0, sizeof(dle->rx));
	memset(&dle->responder, 0, sizeof(dle->responder));
	pnet_token_reset(dle, now);
}

void pnet_start(struct pnet_dle *dle, ktime_t now)
{
	dle->running = true;
	dle->tx.kind = PNET_TX_NONE;
	pnet_restart(dle, now);
}

void pnet_stop(struct pnet_dle *dle, ktime_t now)
{
	forget(dle, NULL, true, now);
	dle->running = false;
}

void pnet_configure(struct pnet_dle *dle, const struct pnet_config *config,
		    const struct fieldbus_timing *timing, ktime_t now)
{
	const struct pnet_config *old = &dle->config;
	bool new_role = config->address != old->address || config->duplex != old->duplex ||
			config->device_class != old->device_class;
	bool rejoin = new_role || config->masters != old->masters || config->fcs != old->fcs ||
		      timing->bit_ns != dle->timing.bit_ns ||
		      timing->senses_start != dle->timing.senses_start;

	/* How each is to be answered, and from which address, was settled when it came. */
	if (new_role)
		forget_exchanges(dle, NULL, true, now);
	dle->config = *config;
	dle->timing = *timing;
	if (rejoin && dle->running)
		pnet_restart(dle, now);
}

void pnet_get_status(const struct pnet_dle *dle, struct pnet_status *status, ktime_t now)
{
	const struct pnet_token *token = &dle->token;

	memset(status, 0, sizeof(*status));
	status->pending_requests = dle->queue.count;
	if (!dle->running || !pnet_is_master(dle))
		return;
	status->synchronised = token->sync == PNET_SYNCHRONISED;
	if (pnet_is_duplex(dle))
		return;
	status->masters_heard = token->heard;
	status->idle_count = pnet_token_passes_in(dle, now - token->idle_since);
	if (token->sync != PNET_LISTENING)
		status->access_count = pnet_token_holder(dle, token->passes + status->idle_count);
}

/* Sends what is in dle->tx. */
void pnet_transmit(struct pnet_dle *dle, enum pnet_tx_kind kind, ktime_t earliest, ktime_t latest)
{
	struct fieldbus_window window = {
		.earliest	= earliest,
		.latest		= latest,
		.max_gap_ns	= pnet_bits(dle, MAX_GAP_BITS) + dle->timing.latency_ns,
		.duplex		= pnet_is_duplex(dle),
	};

	if (window.duplex)
		window.max_gap_ns += DUPLEX_MAX_GAP_NS;
	dle->tx.kind = kind;
	dle->ops->transmit(dle, dle->tx.octets, dle->tx.len, &window);
}

static void report_sent(struct pnet_dle *dle, enum pnet_tx_kind kind,
			const struct fieldbus_sent *sent)
{
	static const u8 errors[] = {
		[FIELDBUS_SENT_CUT]		= FIELDBUS_FRAME_TRUNCATED,
		[FIELDBUS_SENT_GARBLED]		= FIELDBUS_FRAME_COLLISION,
		[FIELDBUS_SENT_COLLISION]	= FIELDBUS_FRAME_COLLISION,
		[FIELDBUS_SENT_NO_ECHO]		= FIELDBUS_FRAME_NO_ECHO,
	};
	const struct pnet_seen seen = {
		.octets		= dle->tx.octets,
		.len		= dle->tx.len,
		.sent		= true,
		.error		= errors[sent->result],
		.start		= sent->start,
		.end		= sent->end,
		.request_end	= kind == PNET_TX_ANSWER ? dle->responder.request_end : 0,
	};

	dle->ops->seen(dle, &seen);
	if (sent->result == FIELDBUS_SENT_NO_ECHO)
		dle->ops->event(dle, FIELDBUS_EVENT_SHORT_CIRCUIT, 0);
}

void pnet_sent(struct pnet_dle *dle, const struct fieldbus_sent *sent)
{
	enum pnet_tx_kind kind = dle->tx.kind;

	dle->tx.kind = PNET_TX_NONE;
	if (pnet_was_sent(sent)) {
		if (!pnet_is_duplex(dle))
			pnet_rx_end(dle);
		report_sent(dle, kind, sent);
	}
	if (!pnet_is_duplex(dle))
		pnet_token_sent(dle, kind, sent);
	if (kind == PNET_TX_ANSWER)
		pnet_responder_sent(dle, sent);
	else if (kind == PNET_TX_REQUEST || kind == PNET_TX_RETRY)
		pnet_initiator_sent(dle, kind, sent);
}

ktime_t pnet_next_expiry(const struct pnet_dle *dle)
{
	return min(pnet_queue_deadline(dle), pnet_exchanges_deadline(dle));
}

/* At most one role can be about to transmit: the first here that has a deadline. */
static ktime_t role_deadline(const struct pnet_dle *dle, bool *to_send)
{
	*to_send = true;
	if (dle->responder.due)
		return dle->responder.at;
	if (dle->initiator.awaiting)
		return pnet_initiator_deadline(dle, to_send);
	return pnet_access_deadline(dle);
}

void pnet_timer(struct pnet_dle *dle, ktime_t now)
{
	bool to_send;

	if (now >= pnet_rx_deadline(dle))
		pnet_rx_timer(dle);
	pnet_exchanges_expire(dle, now);
	pnet_queue_expire(dle, now);
	if (pnet_is_duplex(dle)) {
		pnet_duplex_timer(dle, now);
		return;
	}

	while (!dle->tx.kind && now >= role_deadline(dle, &to_send)) {
		if (dle->responder.due)
			pnet_responder_timer(dle, now);
		else if (dle->initiator.awaiting)
			pnet_initiator_timer(dle, now);
		else
			pnet_access_timer(dle, now);
		pnet_queue_expire(dle, now);
	}
}

void pnet_plan(const struct pnet_dle *dle, struct fieldbus_plan *plan)
{
	ktime_t chore;

	if (pnet_is_duplex(dle)) {
		pnet_duplex_plan(dle, plan);
		return;
	}
	plan->deadline = role_deadline(dle, &plan->to_send);
	chore = min(pnet_next_expiry(dle), pnet_rx_deadline(dle));
	if (chore < plan->deadline) {
		plan->deadline = chore;
		plan->to_send = false;
	}
	plan->watch_from = KTIME_MAX;
	plan->watch_until = KTIME_MAX;
	plan->look_at = KTIME_MAX;
	pnet_rx_plan(dle, plan);
	pnet_responder_watch(dle, plan);
	if (dle->initiator.awaiting)
		pnet_initiator_watch(dle, plan);
	else
		pnet_access_watch(dle, plan);
}
