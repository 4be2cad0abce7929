// SPDX-License-Identifier: GPL-2.0-only
/* One request on the wire, its answer and its retries: 4.1.3.8. */
#include "internal.h"

/* A reply that begins as late as it may has shown on a UART by then. */
#define IDLE_BLIND_SILENCE	(PNET_IDLE_PASS + PNET_SLOT_FIRST)

/* The routes of a response are complete already. */
void pnet_request_frame(const struct pnet_dle *dle, const struct pnet_request *request,
			struct pnet_frame *frame)
{
	*frame = request->frame;
	if (!request->is_response)
		pnet_route_request(frame, dle->config.address, request->confirmed);
	frame->type = pnet_frame_type(frame);
}

static void send(struct pnet_dle *dle, enum pnet_tx_kind kind, ktime_t earliest, ktime_t latest)
{
	struct pnet_frame frame;

	pnet_request_frame(dle, dle->initiator.active, &frame);
	dle->tx.len = pnet_frame_encode(&frame, dle->tx.octets, dle->config.fcs);
	dle->initiator.awaiting = false;
	pnet_transmit(dle, kind, earliest, latest);
}

void pnet_initiator_begin(struct pnet_dle *dle, struct pnet_request *request, ktime_t earliest,
			  ktime_t latest)
{
	pnet_queue_take(dle, request);
	dle->initiator.active = request;
	send(dle, PNET_TX_REQUEST, earliest, latest);
}

static struct pnet_request *release(struct pnet_dle *dle)
{
	struct pnet_request *request = dle->initiator.active;

	memset(&dle->initiator, 0, sizeof(dle->initiator));
	return request;
}

/*
 * No immediate retry is possible. A later one is a new request to the
 * responder, so it is made only if nothing suggests that this one arrived.
 */
static void retry_later(struct pnet_dle *dle, ktime_t now)
{
	struct pnet_request *request = release(dle);

	if (request->received || request->attempts > dle->config.retries)
		pnet_queue_fail(dle, request, request->failure, now);
	else
		pnet_queue_put_back(dle, request);
}

static void acknowledged(struct pnet_dle *dle, enum pnet_type type, ktime_t now)
{
	struct pnet_request *request = release(dle);

	request->attempts = 0;
	request->received = false;
	if (type == PNET_WAIT)
		pnet_queue_wait(dle, request);
	else if (request->confirmed)
		request->state = PNET_REQUEST_PROMISED;
	else
		pnet_queue_complete(dle, request, PNET_SENT, now);
}

/* 4.1.3.2 and 4.1.3.3 */
static bool is_acknowledged(const struct pnet_dle *dle, const struct pnet_request *request)
{
	if (pnet_is_duplex(dle))
		return false;
	if (request->confirmed)
		return dle->config.ack_confirmed;
	return dle->config.ack_unconfirmed &&
	       request->frame.to.element[0] != FIELDBUS_PNET_BROADCAST;
}

static enum fieldbus_pnet_status failure_if_silent(const struct fieldbus_sent *sent)
{
	if (sent->result == FIELDBUS_SENT_OK)
		return FIELDBUS_PNET_STATUS_NO_RESPONSE;
	return sent->result == FIELDBUS_SENT_NO_ECHO ? FIELDBUS_PNET_STATUS_SHORT_CIRCUIT :
						       FIELDBUS_PNET_STATUS_FRAMING_ERROR;
}

static void count_attempt(struct pnet_dle *dle, struct pnet_request *request)
{
	if (request->attempts++)
		pnet_count(dle, TX_RETRIES);
	else if (request->is_response)
		pnet_count(dle, TX_REPLIES);
	else
		pnet_count(dle, TX_REQUESTS);

	if (request->transmitted)
		return;
	request->transmitted = true;
	if (!request->is_response && !request->is_forwarded)
		dle->ops->transmitted(dle, request);
}

void pnet_initiator_sent(struct pnet_dle *dle, enum pnet_tx_kind kind,
			 const struct fieldbus_sent *sent)
{
	struct pnet_initiator *initiator = &dle->initiator;
	struct pnet_request *request = initiator->active;

	if (!request)
		return;
	if (!pnet_was_sent(sent)) {
		if (kind == PNET_TX_RETRY && sent->result == FIELDBUS_SENT_BUSY)
			initiator->awaiting = true;
		else
			retry_later(dle, sent->end);
		return;
	}

	count_attempt(dle, request);
	if (!request->received)
		request->failure = failure_if_silent(sent);
	if (is_acknowledged(dle, request)) {
		initiator->awaiting = true;
		initiator->heard = false;
		initiator->passes = dle->token.passes;
	} else if (sent->result == FIELDBUS_SENT_OK) {
		acknowledged(dle, PNET_RCL_ACK, sent->end);
	} else {
		pnet_queue_fail(dle, request, request->failure, sent->end);
	}
}

/* Returns whether a frame with an Immediate route to us is the one that we await. */
bool pnet_initiator_answer(struct pnet_dle *dle, const struct pnet_frame *frame, ktime_t now)
{
	struct pnet_request *request = dle->initiator.active;
	u8 node = dle->initiator.awaiting ? request->frame.to.element[0] : 0;

	if (!node || (node != frame->from.element[0] && node != FIELDBUS_PNET_SERVICE)) {
		pnet_count(dle, UNEXPECTED_REPLIES);
		return false;
	}
	pnet_token_keep(dle);
	if (frame->type != PNET_IMMEDIATE_REPLY) {
		if (frame->type == PNET_WAIT)
			pnet_count(dle, RX_WAITS);
		else
			pnet_count(dle, RX_ACKS);
		acknowledged(dle, frame->type, now);
	} else if (request->confirmed) {
		pnet_queue_replied(dle, request, &frame->payload, now);
	} else {
		/* 4.3.3.3: only an acknowledge ends the attempts. */
		pnet_count(dle, UNEXPECTED_REPLIES);
		request->received = true;
	}
	return true;
}

static bool token_has_passed(const struct pnet_dle *dle)
{
	return dle->token.passes != dle->initiator.passes;
}

/* An intact frame that is not our answer */
void pnet_initiator_other(struct pnet_dle *dle, ktime_t now)
{
	if (dle->initiator.awaiting && token_has_passed(dle))
		retry_later(dle, now);
}

void pnet_initiator_damage(struct pnet_dle *dle, enum fieldbus_frame_error error, bool line_break)
{
	struct pnet_request *request = dle->initiator.active;

	/* Once the token has moved on, the damage is to another master's frame. */
	if (!dle->initiator.awaiting ||
	    (dle->rx.passes != dle->initiator.passes && dle->config.masters > 1))
		return;
	request->received = true;
	if (line_break) {
		request->failure = FIELDBUS_PNET_STATUS_SHORT_CIRCUIT;
		return;
	}
	request->failure = error == FIELDBUS_FRAME_FCS ? FIELDBUS_PNET_STATUS_FRAME_CHECK_ERROR :
							 FIELDBUS_PNET_STATUS_FRAMING_ERROR;
}

/* A UART cannot know at 35 bit periods that no reply has begun. */
static bool knows_line_idle(const struct pnet_dle *dle)
{
	return dle->initiator.heard || dle->timing.senses_start;
}

/* Where nobody else uses the line, a slow answer is welcome until our next turn. */
ktime_t pnet_initiator_deadline(const struct pnet_dle *dle, bool *to_send)
{
	unsigned int next_turn = PNET_IDLE_REPLY_MAX + PNET_SLOT_BITS * dle->config.masters;
	unsigned int bits = max_t(unsigned int, next_turn - 1, IDLE_BLIND_SILENCE);

	*to_send = knows_line_idle(dle);
	return dle->token.idle_since + dle->timing.latency_ns +
	       pnet_bits(dle, *to_send ? PNET_IDLE_RETRY : bits);
}

/* An answer may break off after one character, and a retry is measured from its end. */
void pnet_initiator_watch(const struct pnet_dle *dle, struct fieldbus_plan *plan)
{
	ktime_t shown = dle->token.idle_since + pnet_bits(dle, FIELDBUS_CHAR_BITS);

	if (knows_line_idle(dle))
		return;
	plan->watch_from = shown + pnet_bits(dle, PNET_IDLE_REPLY_MIN + 2);
	plan->watch_until = shown + pnet_bits(dle, PNET_IDLE_RETRY);
}

void pnet_initiator_timer(struct pnet_dle *dle, ktime_t now)
{
	const struct pnet_token *token = &dle->token;
	ktime_t latest = token->idle_since + pnet_bits(dle, PNET_IDLE_RETRY_MAX) - token->slack_ns;
	bool in_turn;
	ktime_t due = pnet_initiator_deadline(dle, &in_turn);

	pnet_rx_end(dle);
	if (!dle->initiator.awaiting)
		return;
	if (in_turn && !token_has_passed(dle) && pnet_token_usable(dle) && now <= latest &&
	    dle->initiator.active->attempts <= dle->config.retries) {
		send(dle, PNET_TX_RETRY, due, latest);
		return;
	}
	dle->token.not_before = due;
	retry_later(dle, now);
}
