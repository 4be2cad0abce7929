// SPDX-License-Identifier: GPL-2.0-only
/* A request to us, and what we send in its reply window: 4.1.3.6. */
#include "internal.h"

/* An acknowledge that is set for the very end of the window still needs time to start. */
#define ACK_GRACE_BITS	3

static ktime_t window_opens(const struct pnet_dle *dle)
{
	return dle->responder.request_end + pnet_bits(dle, PNET_IDLE_REPLY_MIN);
}

/* The request may have ended earlier than we saw, so deadlines allow for that. */
static ktime_t within(const struct pnet_dle *dle, unsigned int bits)
{
	return dle->responder.request_end - dle->responder.slack_ns + pnet_bits(dle, bits);
}

static ktime_t window_closes(const struct pnet_dle *dle)
{
	return within(dle, max_t(unsigned int, PNET_IDLE_REPLY_MAX,
				 dle->config.indication_delay_bits + ACK_GRACE_BITS));
}

/* 4.4.1.2 */
static void decide(struct pnet_dle *dle, const struct pnet_payload *payload)
{
	struct pnet_responder *responder = &dle->responder;
	const struct pnet_frame frame = {
		.type		= pnet_immediate_type(payload),
		.route_format	= PNET_ROUTE_IMMEDIATE,
		.to		= { 1, { responder->requester } },
		.from		= { 1, { dle->config.address } },
		.payload	= *payload,
	};

	responder->answer_type = frame.type;
	responder->answer_len = pnet_frame_encode(&frame, responder->answer, dle->config.fcs);
}

static void decide_acknowledge(struct pnet_dle *dle, enum pnet_type type)
{
	u8 control = pnet_acknowledge_control(dle->responder.control, type);

	decide(dle, &(struct pnet_payload) { .control = control });
}

/* Only a user that has just been told is worth waiting for. */
static void open_window(struct pnet_dle *dle, bool await_user)
{
	struct pnet_responder *responder = &dle->responder;

	responder->passes = dle->token.passes;
	responder->request_end = dle->rx.end;
	responder->slack_ns = dle->token.slack_ns;
	responder->due = true;
	responder->at = window_opens(dle);
	if (await_user)
		responder->at = max(responder->at, within(dle, dle->config.indication_delay_bits));
}

static void remember_request(struct pnet_dle *dle, const struct pnet_frame *frame)
{
	struct pnet_responder *responder = &dle->responder;

	memcpy(responder->request, dle->rx.octets, dle->rx.len);
	responder->request_len = dle->rx.len;
	responder->requester = frame->from.element[0];
	responder->control = frame->payload.control;
	responder->exchange = NULL;
	responder->owed = NULL;
	responder->answered = false;
	responder->answer_len = 0;
}

/*
 * 4.3.2.4 compares only the route. A true retry is the same throughout, and
 * with a UART's timing a wrong guess would answer one request with another's reply.
 */
static bool is_duplicate(const struct pnet_dle *dle)
{
	const struct pnet_responder *responder = &dle->responder;

	return responder->request_len == dle->rx.len && responder->passes == dle->token.passes &&
	       !memcmp(responder->request, dle->rx.octets, dle->rx.len);
}

static struct pnet_owed *find_owed(struct pnet_dle *dle)
{
	for (struct pnet_owed *owed = dle->owed; owed < dle->owed + PNET_OWED_MAX; owed++)
		if (dle->rx.end < owed->until && owed->len == dle->rx.len &&
		    !memcmp(owed->octets, dle->rx.octets, owed->len))
			return owed;
	return NULL;
}

static struct pnet_owed *add_owed(struct pnet_dle *dle)
{
	struct pnet_owed *oldest = dle->owed;

	for (struct pnet_owed *owed = dle->owed; owed < dle->owed + PNET_OWED_MAX; owed++)
		if (owed->until < oldest->until)
			oldest = owed;
	memcpy(oldest->octets, dle->rx.octets, dle->rx.len);
	oldest->len = dle->rx.len;
	oldest->until = pnet_time_limit(dle, 0, dle->rx.end);
	return oldest;
}

static void take_unconfirmed(struct pnet_dle *dle, const struct pnet_frame *frame)
{
	struct pnet_owed *owed = find_owed(dle);

	if (owed)
		pnet_count(dle, DUPLICATES);
	else if (!pnet_queue_response(dle, frame, dle->rx.end) &&
		 pnet_indicate(dle, frame) == PNET_NO_ROOM)
		return;
	if (!dle->config.ack_unconfirmed || frame->to.element[0] == FIELDBUS_PNET_BROADCAST)
		return;
	remember_request(dle, frame);
	dle->responder.owed = owed ?: add_owed(dle);
	decide_acknowledge(dle, PNET_RCL_ACK);
	open_window(dle, false);
}

/* Returns whether a user here has been told. With no room, Wait has it sent again. */
static bool take_new(struct pnet_dle *dle, const struct pnet_frame *frame)
{
	struct pnet_payload reply = { .control = FIELDBUS_PNET_STATUS_ROUTE_ERROR };
	enum pnet_delivery delivery;

	pnet_exchanges_supersede(dle, frame);
	if (pnet_standing_reply(dle, frame, &reply)) {
		decide(dle, &reply);
		return false;
	}
	delivery = pnet_exchange_open(dle, frame, &dle->responder.exchange);
	if (delivery == PNET_NO_SERVER)
		decide(dle, &reply);
	return delivery == PNET_DELIVERED && !pnet_is_in_transit(dle, frame);
}

static void take_confirmed(struct pnet_dle *dle, const struct pnet_frame *frame)
{
	struct pnet_responder *responder = &dle->responder;

	remember_request(dle, frame);
	responder->exchange = pnet_exchange_repeated(dle);
	if (responder->exchange)
		pnet_count(dle, RX_REPEATS);
	open_window(dle, !responder->exchange && take_new(dle, frame));
}

/* @frame is the one in dle->rx. */
void pnet_responder_request(struct pnet_dle *dle, const struct pnet_frame *frame)
{
	if (is_duplicate(dle)) {
		pnet_count(dle, DUPLICATES);
		/* On a port that blurs idle times, every repetition may look like a retry. */
		if (dle->responder.answer_type == PNET_WAIT && dle->responder.exchange)
			dle->responder.answer_len = 0;
		open_window(dle, false);
		return;
	}
	dle->responder.request_len = 0;
	if (frame->type == PNET_UNCONFIRMED)
		take_unconfirmed(dle, frame);
	else if (dle->config.ack_confirmed)
		take_confirmed(dle, frame);
	else if (!pnet_exchange_unacknowledged(dle, frame))
		pnet_indicate(dle, frame);
}

/* The user has spoken, so there is no more to wait for. */
void pnet_responder_hurry(struct pnet_dle *dle, const struct pnet_exchange *exchange, ktime_t now)
{
	struct pnet_responder *responder = &dle->responder;
	ktime_t opens = window_opens(dle);

	if (responder->due && responder->exchange == exchange && now < responder->at)
		responder->at = max(opens, now);
}

void pnet_responder_forget(struct pnet_dle *dle, const struct pnet_exchange *exchange)
{
	struct pnet_responder *responder = &dle->responder;

	if (responder->exchange != exchange)
		return;
	responder->exchange = NULL;
	if (!responder->answered)
		responder->answer_len = 0;
}

/* Someone else has begun, so the window is over. */
void pnet_responder_interrupt(struct pnet_dle *dle)
{
	if (dle->responder.due)
		pnet_count(dle, MISSED_REPLIES);
	dle->responder.due = false;
}

static void decide_for_exchange(struct pnet_dle *dle, const struct pnet_exchange *exchange)
{
	if (exchange && exchange->replied && !exchange->promised)
		decide(dle, &exchange->response.frame.payload);
	else if (exchange && exchange->can_promise)
		decide_acknowledge(dle, PNET_RCL_ACK);
	else
		decide_acknowledge(dle, PNET_WAIT);
}

void pnet_responder_timer(struct pnet_dle *dle, ktime_t now)
{
	struct pnet_responder *responder = &dle->responder;

	responder->due = false;
	if (now > window_closes(dle)) {
		pnet_count(dle, MISSED_REPLIES);
		return;
	}
	if (!responder->answer_len)
		decide_for_exchange(dle, responder->exchange);
	memcpy(dle->tx.octets, responder->answer, responder->answer_len);
	dle->tx.len = responder->answer_len;
	pnet_transmit(dle, PNET_TX_ANSWER, responder->at, window_closes(dle));
}

void pnet_responder_sent(struct pnet_dle *dle, const struct fieldbus_sent *sent)
{
	struct pnet_responder *responder = &dle->responder;
	struct pnet_exchange *exchange = responder->exchange;
	bool lost = sent->result == FIELDBUS_SENT_CUT || sent->result == FIELDBUS_SENT_NO_ECHO;

	if (!pnet_was_sent(sent)) {
		pnet_count(dle, MISSED_REPLIES);
		return;
	}
	responder->answered = true;
	if (responder->answer_type == PNET_WAIT) {
		pnet_count(dle, TX_WAITS);
	} else if (responder->answer_type == PNET_RCL_ACK) {
		pnet_count(dle, TX_ACKS);
		if (responder->owed && !lost)
			responder->owed->until = 0;
		if (exchange && !lost)
			pnet_exchange_promise(dle, exchange, sent->end);
	} else {
		pnet_count(dle, TX_REPLIES);
		if (exchange && !lost)
			pnet_exchange_end(dle, exchange, sent->end);
	}
}

/* One look tells a retry from the same request made anew after the token has passed. */
void pnet_responder_watch(const struct pnet_dle *dle, struct fieldbus_plan *plan)
{
	if (!dle->responder.request_len || dle->responder.passes != dle->token.passes ||
	    dle->timing.senses_start)
		return;
	plan->look_at = dle->token.idle_since +
			pnet_bits(dle, PNET_IDLE_RETRY_MAX + FIELDBUS_CHAR_BITS);
}
