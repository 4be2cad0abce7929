// SPDX-License-Identifier: GPL-2.0-only
/* How a request comes to its one outcome: by a reply, a response, a failure or its time limit. */
#include <linux/container_of.h>

#include "internal.h"

/* A response that comes after all must not pass for a request to a server. */
static void remember_ended(struct pnet_dle *dle, const struct pnet_request *request, ktime_t now)
{
	struct pnet_queue *queue = &dle->queue;

	queue->ended[queue->next_ended++ % PNET_ENDED_MAX] = (struct pnet_ended) {
		.to	= request->frame.to,
		.back	= request->frame.from,
		.until	= pnet_time_limit(dle, 0, now),
	};
}

static void finish(struct pnet_dle *dle, struct pnet_request *request,
		   const struct pnet_outcome *outcome)
{
	if (request->is_response) {
		pnet_exchange_end(dle, container_of(request, struct pnet_exchange, response),
				  outcome->time);
		return;
	}
	if (request->confirmed && !outcome->reply &&
	    (request->transmitted || request->state == PNET_REQUEST_ACTIVE))
		remember_ended(dle, request, outcome->time);
	pnet_queue_remove(dle, request, outcome->time);
	if (request->is_forwarded)
		pnet_forward_complete(dle, request, outcome);
	else
		dle->ops->complete(dle, request, outcome);
}

void pnet_queue_complete(struct pnet_dle *dle, struct pnet_request *request,
			 enum pnet_result result, ktime_t now)
{
	finish(dle, request, &(struct pnet_outcome) { .result = result, .time = now });
}

/* Returns false unless @status is in Table 3 of the service. */
static bool count_failure(struct pnet_dle *dle, unsigned int status)
{
	static const u8 counters[] = {
		[FIELDBUS_PNET_STATUS_NO_RESPONSE] = FIELDBUS_A_PNET_CNT_FAILED_NO_RESPONSE,
		[FIELDBUS_PNET_STATUS_WAIT_TOO_LONG] = FIELDBUS_A_PNET_CNT_FAILED_WAIT_TOO_LONG,
		[FIELDBUS_PNET_STATUS_ROUTE_ERROR] = FIELDBUS_A_PNET_CNT_FAILED_ROUTE,
		[FIELDBUS_PNET_STATUS_FRAME_CHECK_ERROR] = FIELDBUS_A_PNET_CNT_FAILED_FRAME_CHECK,
		[FIELDBUS_PNET_STATUS_FRAMING_ERROR] = FIELDBUS_A_PNET_CNT_FAILED_FRAMING,
		[FIELDBUS_PNET_STATUS_SHORT_CIRCUIT] = FIELDBUS_A_PNET_CNT_FAILED_SHORT_CIRCUIT,
		[FIELDBUS_PNET_STATUS_SIMPLE_CLASS] = FIELDBUS_A_PNET_CNT_FAILED_SIMPLE_CLASS,
		[FIELDBUS_PNET_STATUS_OUT_OF_SYNC] = FIELDBUS_A_PNET_CNT_FAILED_OUT_OF_SYNC,
	};

	if (status >= sizeof(counters) || !counters[status])
		return false;
	dle->counters[counters[status]]++;
	return true;
}

void pnet_queue_fail(struct pnet_dle *dle, struct pnet_request *request,
		     enum fieldbus_pnet_status status, ktime_t now)
{
	count_failure(dle, status);
	finish(dle, request,
	       &(struct pnet_outcome) { .result = PNET_FAILED, .status = status, .time = now });
}

void pnet_queue_replied(struct pnet_dle *dle, struct pnet_request *request,
			const struct pnet_payload *reply, ktime_t now)
{
	struct pnet_outcome outcome = { .result = PNET_REPLIED, .reply = reply, .time = now };

	pnet_count(dle, RX_REPLIES);
	if (!reply->len && count_failure(dle, reply->control)) {
		outcome.result = PNET_FAILED_REMOTELY;
		outcome.status = reply->control;
	}
	finish(dle, request, &outcome);
}

static bool answers(const struct pnet_frame *frame, const struct pnet_request *request)
{
	return request && pnet_route_answers(frame, &request->frame.to, &request->frame.from);
}

static struct pnet_request *forwarded_answered(const struct pnet_queue *queue,
					       const struct pnet_frame *frame)
{
	struct pnet_request *request;

	if (!queue->forwarded)
		return NULL;
	pnet_for_each_request(request, queue)
		if (request->is_forwarded && request->confirmed && request->transmitted &&
		    answers(frame, request))
			return request;
	return NULL;
}

static bool is_marked(const struct pnet_dle *dle, const struct pnet_frame *frame)
{
	return pnet_is_ip(dle) && frame->to.len > 2 && frame->to.element[1] == PNET_RESPONSE_MARK;
}

static bool answers_ended(const struct pnet_queue *queue, const struct pnet_frame *frame,
			  ktime_t now)
{
	for (const struct pnet_ended *e = queue->ended; e < queue->ended + PNET_ENDED_MAX; e++)
		if (e->to.len && now < e->until && pnet_route_answers(frame, &e->to, &e->back))
			return true;
	return false;
}

/* Returns whether an Unconfirmed frame is a response to us, in time or not. */
bool pnet_queue_response(struct pnet_dle *dle, const struct pnet_frame *frame, ktime_t now)
{
	struct pnet_queue *queue = &dle->queue;
	struct pnet_request *request = queue->by_tag[frame->to.element[frame->to.len - 1]];

	if (!answers(frame, request))
		request = pnet_queue_holder(queue, frame->from.element[0]);
	if (!answers(frame, request))
		request = pnet_queue_holder(queue, FIELDBUS_PNET_SERVICE);
	if (!answers(frame, request))
		request = forwarded_answered(queue, frame);

	/* Before RCL/ACK, one without a tag may be meant for an earlier request. */
	if (request && (request->state == PNET_REQUEST_PROMISED || !pnet_has_simple_route(request)))
		pnet_queue_replied(dle, request, &frame->payload, now);
	else if (request || is_marked(dle, frame) || answers_ended(queue, frame, now))
		pnet_count(dle, UNEXPECTED_REPLIES);
	else
		return false;
	return true;
}

/* An attempt that is on the wire runs to its end. */
static struct pnet_request *next_to_expire(const struct pnet_dle *dle)
{
	struct pnet_request *request;

	pnet_for_each_request(request, &dle->queue)
		if (request->state != PNET_REQUEST_ACTIVE)
			return request;
	return NULL;
}

ktime_t pnet_queue_deadline(const struct pnet_dle *dle)
{
	const struct pnet_request *request = next_to_expire(dle);

	return request ? request->deadline : KTIME_MAX;
}

static enum fieldbus_pnet_status expiry_status(const struct pnet_dle *dle,
					       const struct pnet_request *request)
{
	if (request->attempts)
		return request->failure;
	if (request->state == PNET_REQUEST_PROMISED &&
	    (pnet_is_duplex(dle) || !dle->config.ack_confirmed))
		return FIELDBUS_PNET_STATUS_NO_RESPONSE;
	if (request->state == PNET_REQUEST_QUEUED && dle->token.sync != PNET_SYNCHRONISED)
		return FIELDBUS_PNET_STATUS_OUT_OF_SYNC;
	return FIELDBUS_PNET_STATUS_WAIT_TOO_LONG;
}

void pnet_queue_expire(struct pnet_dle *dle, ktime_t now)
{
	struct pnet_request *request;

	while ((request = next_to_expire(dle)) && request->deadline <= now)
		pnet_queue_fail(dle, request, expiry_status(dle, request), now);
}
