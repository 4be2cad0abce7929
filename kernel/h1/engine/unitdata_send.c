// SPDX-License-Identifier: GPL-2.0-only
/* Connectionless transactions: a request's frame, its index in V(OTA), and its reply. */
#include "unitdata_internal.h"

static struct h1_lane *lane_of(struct h1_sender *sender)
{
	return container_of(sender, struct h1_lane, sender);
}

static struct h1_request *first_ready(struct h1_lane *lane)
{
	return list_first_entry_or_null(&lane->ready, struct h1_request, node);
}

void h1_lane_wake(struct h1_dle *dle, struct h1_lane *lane)
{
	const struct h1_request *request = first_ready(lane);

	if (request)
		h1_sender_queue(dle, &lane->sender, request->priority);
}

/* 7.4.3 c): never the last index again, so that a new request cannot pass for a retry. */
static int free_index(const struct h1_dle *dle)
{
	for (int step = 1; step < H1_TRANSACTIONS; step++) {
		int index = (dle->unitdata.last_index + step) % H1_TRANSACTIONS;
		const struct h1_transaction *transaction = &dle->unitdata.transactions[index];

		if (!transaction->request && !transaction->rest.running)
			return index;
	}
	return -1;
}

/* Lanes that found no index have left Q(US). */
static void wake_all(struct h1_dle *dle)
{
	struct h1_dlsap *dlsap;

	list_for_each_entry(dlsap, &dle->unitdata.dlsaps, member) {
		h1_lane_wake(dle, &dlsap->compelled);
		for (int i = 0; i < H1_TIME_AVAILABLE; i++)
			h1_lane_wake(dle, &dlsap->lanes[i]);
	}
}

static void rested(struct h1_dle *dle, struct h1_timer *timer)
{
	wake_all(dle);
}

/* 9.3.2.6: an index whose reply is still due rests until that can no longer arrive. */
void h1_transaction_end(struct h1_dle *dle, struct h1_request *request, bool reply_due)
{
	struct h1_transaction *transaction = request->transaction;
	bool starved = free_index(dle) < 0;

	if (!transaction)
		return;
	request->transaction = NULL;
	transaction->request = NULL;
	if (reply_due)
		h1_timer_set(dle, &transaction->rest,
			     dle->now + 2 * h1_ms_ns(dle->config.frame_lifetime_ms));
	else if (starved)
		wake_all(dle);
}

void h1_transactions_init(struct h1_dle *dle)
{
	dle->unitdata.last_index = H1_TRANSACTIONS - 1;
	for (int i = 0; i < H1_TRANSACTIONS; i++)
		h1_timer_init(&dle->unitdata.transactions[i].rest, rested);
}

/* 9.3.3.1 a) to d) */
static enum h1_priority buffer_for(struct h1_dle *dle, const struct h1_request *request)
{
	enum h1_priority available = h1_dlsap_available(dle, request->dlsap);

	return available <= request->priority ? available : 0;
}

/* Returns the data's priority, or zero if there is none. */
static enum h1_priority offer_data(struct h1_dle *dle, const struct h1_request *request,
				   struct h1_frame *frame)
{
	enum h1_priority priority;

	if (!request->compelled) {
		frame->data = request->data;
		frame->data_len = request->len;
		return request->len ? request->priority : 0;
	}
	priority = buffer_for(dle, request);
	if (priority) {
		frame->data = h1_dlsap_buffer(request->dlsap, priority)->data;
		frame->data_len = h1_dlsap_buffer(request->dlsap, priority)->len;
	}
	return priority;
}

/* A DT with one address, which is never shorter than the SR that may come instead. */
static unsigned int longest_reply(const struct h1_request *request, const struct h1_frame *frame)
{
	bool exchange = request->service == H1_EXCHANGE;
	const struct h1_frame reply = {
		.type		= H1_DT,
		.form		= H1_FORM_TO,
		.priority	= request->priority,
		.long_addrs	= frame->long_addrs,
		.params_len	= H1_UNITDATA_PARAMS_LEN,
		.data_len	= exchange ? h1_data_max(request->priority) : 0,
	};

	return h1_frame_len(&reply);
}

static bool offer_unitdata(struct h1_dle *dle, const struct h1_request *request,
			   struct h1_offer *offer)
{
	const struct h1_endpoint *source = &request->dlsap->endpoint;
	struct h1_frame *frame = &offer->frame;
	enum h1_priority carried = offer_data(dle, request, frame);
	int index;

	if (!h1_endpoint_is_usable(dle, source))
		return false;
	frame->type = H1_DT;
	frame->form = H1_FORM_TO_FROM;
	frame->priority = request->priority;
	frame->to = h1_addr_resolve(dle, request->to);
	frame->from = source->addr;
	frame->long_addrs = request->long_addrs || h1_addr_link(frame->to | frame->from);
	if (request->service == H1_UNCONFIRMED)
		return true;

	index = free_index(dle);
	frame->type = request->service == H1_CONFIRMED ? H1_CA : carried ? H1_ED : H1_CD;
	offer->room[0] = carried << H1_INDEX_BITS | index;
	frame->params = offer->room;
	frame->params_len = H1_UNITDATA_PARAMS_LEN;
	offer->reply_max = longest_reply(request, frame);
	return index >= 0;
}

static bool lane_offer(struct h1_dle *dle, struct h1_sender *sender, struct h1_offer *offer)
{
	const struct h1_request *request = first_ready(lane_of(sender));

	if (!request)
		return false;
	offer->more = !list_is_last(&request->node, &lane_of(sender)->ready);
	if (request->service != H1_QUERY)
		return offer_unitdata(dle, request, offer);
	h1_query_offer(dle, request, offer);
	return true;
}

static void begin_transaction(struct h1_dle *dle, struct h1_request *request, u8 params)
{
	dle->unitdata.last_index = params & H1_INDEX_MASK;
	request->transaction = &dle->unitdata.transactions[dle->unitdata.last_index];
	request->transaction->request = request;
	if (!request->compelled)
		return;
	request->buffer_sent = params >> H1_INDEX_BITS;
	if (request->buffer_sent)
		h1_dlsap_buffer(request->dlsap, request->buffer_sent)->carrier = request;
}

/* The lane goes to the back of Q(US), so that its node's users take turns. */
static void lane_commit(struct h1_dle *dle, struct h1_sender *sender, const struct h1_offer *offer)
{
	struct h1_lane *lane = lane_of(sender);

	lane->sending = first_ready(lane);
	list_del_init(&lane->sending->node);
	if (offer->reply_max)
		begin_transaction(dle, lane->sending, offer->frame.params[0]);
	h1_lane_wake(dle, lane);
}

/* 9.3.3.1 e) 2): unless the user has put a newer value there meanwhile. */
static void buffer_delivered(struct h1_request *request)
{
	struct h1_dlsap_buffer *buffer;

	if (!request->buffer_sent)
		return;
	buffer = h1_dlsap_buffer(request->dlsap, request->buffer_sent);
	if (buffer->carrier == request && buffer->once)
		buffer->len = 0;
}

/* 7.5.4.1: only a success carries data, at least as urgent as the exchange that asked. */
static bool data_is_allowed(const struct h1_request *request, const struct h1_frame *reply,
			    u8 status)
{
	return request->service == H1_EXCHANGE && status < FIELDBUS_H1_STATUS_NO_ROOM &&
	       reply->form == H1_FORM_TO && reply->priority <= request->priority;
}

/* Returns the status of a DT or an SR, and leaves its data in @reply; or -1 if it is no reply. */
static int parse_reply(const struct h1_request *request, struct h1_frame *reply)
{
	u8 status;

	if (reply->type == H1_SR) {
		status = h1_sr_status(reply);
		return status < FIELDBUS_H1_STATUS_NO_ROOM ? -1 : status;
	}
	if ((reply->form != H1_FORM_TO && reply->form != H1_FORM_IMPLIED_TO) ||
	    !h1_frame_split(reply, H1_UNITDATA_PARAMS_LEN))
		return -1;
	status = reply->params[0] >> H1_INDEX_BITS;
	return !reply->data_len || data_is_allowed(request, reply, status) ? status : -1;
}

/* After a bridge's SR or a delayed-reply status, the request keeps its index and waits. */
static void take_reply(struct h1_dle *dle, struct h1_request *request, const struct h1_heard *heard)
{
	struct h1_notice notice = { .outcome = H1_OUTCOME_BAD_REPLY, .time = heard->end };
	struct h1_frame reply = heard->frame;
	int status = parse_reply(request, &reply);

	if (status < 0)
		return h1_request_complete(dle, request, &notice);
	if (status < FIELDBUS_H1_STATUS_NO_ROOM || status >= FIELDBUS_H1_STATUS_FORWARDED)
		buffer_delivered(request);
	if (status >= FIELDBUS_H1_STATUS_FORWARDED) {
		if (request->overdue)
			h1_request_end(dle, request, H1_OUTCOME_TIMED_OUT);
		return;
	}
	notice.outcome = status < FIELDBUS_H1_STATUS_NO_ROOM ? H1_OUTCOME_OK : H1_OUTCOME_REFUSED;
	notice.status = status;
	notice.data = reply.data;
	notice.len = reply.data_len;
	notice.priority = reply.data_len ? reply.priority : 0;
	h1_request_complete(dle, request, &notice);
}

/* 7.7.4.1.1 b). Returns whether the DT, which has no source, answers a request of @dlsap's. */
bool h1_transaction_delayed_reply(struct h1_dle *dle, struct h1_dlsap *dlsap,
				  const struct h1_heard *heard)
{
	struct h1_request *request;

	if (!heard->frame.data_len)
		return false;
	request = dle->unitdata.transactions[heard->frame.data[0] & H1_INDEX_MASK].request;
	if (!request || request->dlsap != dlsap || request->lane->sending == request)
		return false;
	take_reply(dle, request, heard);
	return true;
}

/* It keeps its place. */
static void try_again(struct h1_dle *dle, struct h1_request *request)
{
	request->buffer_sent = 0;
	h1_transaction_end(dle, request, false);
	if (request->overdue)
		return h1_request_end(dle, request, H1_OUTCOME_TIMED_OUT);
	list_add(&request->node, &request->lane->ready);
	h1_lane_wake(dle, request->lane);
}

static void note_transmission(struct h1_dle *dle, struct h1_request *request)
{
	if (request->transmitted)
		return;
	request->transmitted = true;
	if (request->service != H1_QUERY)
		h1_count(dle, TX_UNITDATA);
	if (request->ops->transmitted)
		request->ops->transmitted(dle, request);
}

static enum h1_outcome outcome_of(const struct h1_dle *dle, enum h1_result result)
{
	if (result == H1_SENT)
		return H1_OUTCOME_OK;
	if (!h1_is_online(dle))
		return H1_OUTCOME_ABORTED;
	return result == H1_GARBLED ? H1_OUTCOME_GARBLED : H1_OUTCOME_NO_RESPONSE;
}

static void lane_done(struct h1_dle *dle, struct h1_sender *sender, enum h1_result result,
		      const struct h1_heard *heard)
{
	struct h1_request *request = lane_of(sender)->sending;
	struct h1_notice notice = {
		.outcome	= outcome_of(dle, result),
		.time		= heard ? heard->end : dle->now,
	};

	if (!request)
		return;
	lane_of(sender)->sending = NULL;
	if (result == H1_UNSENT)
		return try_again(dle, request);
	note_transmission(dle, request);
	if (result == H1_REPLIED)
		take_reply(dle, request, heard);
	else if (request->service != H1_QUERY)
		h1_request_complete(dle, request, &notice);
	else if (request->overdue)
		h1_request_end(dle, request, H1_OUTCOME_TIMED_OUT);
}

static const struct h1_sender_ops lane_ops = {
	.offer	= lane_offer,
	.commit	= lane_commit,
	.done	= lane_done,
};

void h1_lane_init(struct h1_lane *lane)
{
	h1_sender_init(&lane->sender, &lane_ops);
	INIT_LIST_HEAD(&lane->ready);
}
