// SPDX-License-Identifier: GPL-2.0-only
/* The life of a connectionless request: acceptance, release, its time limit, its one outcome. */
#include <linux/errno.h>
#include <linux/math64.h>

#include "unitdata_internal.h"

/* Whether a request is one that its DLSAP's role and its addresses allow. */
int h1_request_check(const struct h1_request *request)
{
	bool exchange = request->service == H1_EXCHANGE;
	u32 role = exchange ? FIELDBUS_H1_ROLE_INITIATOR : FIELDBUS_H1_ROLE_BASIC;

	if (request->service == H1_QUERY)
		return request->len ? -EMSGSIZE : 0;
	if (request->dlsap->role != role)
		return -EOPNOTSUPP;
	if (request->len > h1_data_max(request->priority) || (!request->len && !exchange))
		return -EMSGSIZE;
	if (h1_addr_is_reserved(request->to))
		return -EINVAL;
	if (h1_addr_is_group(request->to))
		return request->service == H1_UNCONFIRMED ? 0 : -EINVAL;
	return h1_addr_is_dlsap(request->to) ? 0 : -EINVAL;
}

/* Whoever calls this sees to it that the lane's sender is asked. */
void h1_request_release(struct h1_request *request, struct h1_lane *lane)
{
	request->lane = lane;
	list_move_tail(&request->node, &lane->ready);
}

static void count_outcome(struct h1_dle *dle, enum h1_outcome outcome)
{
	if (outcome == H1_OUTCOME_REFUSED)
		h1_count(dle, FAILED_REFUSED);
	else if (outcome == H1_OUTCOME_NO_RESPONSE)
		h1_count(dle, FAILED_NO_RESPONSE);
	else if (outcome == H1_OUTCOME_BAD_REPLY)
		h1_count(dle, UNEXPECTED_REPLIES);
	else if (outcome == H1_OUTCOME_GARBLED)
		h1_count(dle, BROKEN_FRAMES);
	else if (outcome == H1_OUTCOME_TIMED_OUT)
		h1_count(dle, FAILED_TIME_LIMIT);
}

static bool is_sending(const struct h1_request *request)
{
	return request->lane && request->lane->sending == request;
}

/* From any state. @notice has what the reply said; this adds what the request knows. */
void h1_request_complete(struct h1_dle *dle, struct h1_request *request, struct h1_notice *notice)
{
	if (is_sending(request))
		request->lane->sending = NULL;
	h1_transaction_end(dle, request, false);
	h1_timer_cancel(dle, &request->timer);
	list_del(&request->node);
	list_del(&request->member);
	dle->unitdata.pending--;
	count_outcome(dle, notice->outcome);

	notice->from = h1_addr_resolve(dle, request->to);
	notice->to = request->dlsap ? request->dlsap->endpoint.addr : 0;
	notice->priority = notice->priority ?: request->priority;
	notice->exchange = request->service == H1_EXCHANGE;
	notice->buffer_sent = request->buffer_sent;
	request->ops->complete(dle, request, notice);
}

/* With no reply. One that was promised may still come. */
void h1_request_end(struct h1_dle *dle, struct h1_request *request, enum h1_outcome outcome)
{
	struct h1_notice notice = { .outcome = outcome, .time = dle->now };

	h1_transaction_end(dle, request, !is_sending(request));
	h1_request_complete(dle, request, &notice);
}

void h1_request_abort(struct h1_dle *dle, struct h1_request *request)
{
	h1_request_end(dle, request, H1_OUTCOME_ABORTED);
}

/* 9.3.4.5: each try of a query has its share of the time. */
static void repeat_query(struct h1_dle *dle, struct h1_request *request)
{
	ktime_t due = request->timer.node.expires + request->period_ns;

	request->repeats--;
	h1_timer_set(dle, &request->timer, due);
	if (list_empty(&request->node) && !is_sending(request)) {
		h1_request_release(request, request->lane);
		h1_lane_wake(dle, request->lane);
	}
}

static void time_is_up(struct h1_dle *dle, struct h1_timer *timer)
{
	struct h1_request *request = container_of(timer, struct h1_request, timer);

	if (request->repeats)
		repeat_query(dle, request);
	else if (request->service == H1_QUERY && request->transmitted)
		h1_request_end(dle, request, H1_OUTCOME_NO_RESPONSE);
	else if (is_sending(request))
		request->overdue = true;
	else
		h1_request_end(dle, request, H1_OUTCOME_TIMED_OUT);
}

static int admit(struct h1_dle *dle, struct h1_request *request)
{
	u64 limit_ms = request->time_limit_ms ?: FIELDBUS_TIME_LIMIT_MAX_MS;
	int err = h1_request_check(request);

	if (err)
		return err;
	if (dle->config.listen_only)
		return -EOPNOTSUPP;
	if (request->service == H1_QUERY)
		request->repeats = dle->config.network_repeats;
	else if (!h1_dlsap_has_address(request->dlsap))
		return -ENOTCONN;
	else if (h1_is_online(dle) && !h1_endpoint_is_usable(dle, &request->dlsap->endpoint))
		return -EADDRNOTAVAIL;

	INIT_LIST_HEAD(&request->node);
	list_add_tail(&request->member, &dle->unitdata.requests);
	dle->unitdata.pending++;
	request->period_ns = div_u64(limit_ms * NSEC_PER_MSEC, request->repeats + 1);
	h1_timer_init(&request->timer, time_is_up);
	h1_timer_set(dle, &request->timer, dle->now + request->period_ns);
	return 0;
}

static struct h1_lane *prepare_query(struct h1_dle *dle, struct h1_request *request)
{
	struct h1_unitdata *unitdata = &dle->unitdata;

	unitdata->last_query_id = unitdata->last_query_id + 1 ?: 1;
	request->query_id = unitdata->last_query_id;
	request->priority = H1_TIME_AVAILABLE;
	return &unitdata->queries;
}

/* 5.2.6: the scheduling policy applies to no other service. */
static bool is_transfer(const struct h1_request *request)
{
	return request->service == H1_UNCONFIRMED || request->service == H1_CONFIRMED;
}

/* A request may wait for the node to join, within its time limit. */
int h1_request_submit(struct h1_dle *dle, struct h1_request *request)
{
	struct h1_dlsap *dlsap = request->dlsap;
	int err = admit(dle, request);
	struct h1_lane *lane;

	if (err)
		return err;
	if (request->deferred && is_transfer(request)) {
		list_add_tail(&request->node, &dlsap->deferred[request->priority - H1_URGENT]);
		return 0;
	}
	lane = request->service == H1_QUERY ? prepare_query(dle, request) :
					      &dlsap->lanes[request->priority - H1_URGENT];
	h1_request_release(request, lane);
	h1_lane_wake(dle, lane);
	return 0;
}

/* 9.4.2.1 a) */
static struct h1_request *most_urgent_deferred(struct h1_dlsap *dlsap)
{
	for (int i = 0; i < H1_TIME_AVAILABLE; i++)
		if (!list_empty(&dlsap->deferred[i]))
			return list_first_entry(&dlsap->deferred[i], struct h1_request, node);
	return NULL;
}

static void exchange_complete(struct h1_dle *dle, struct h1_request *request,
			      const struct h1_notice *notice)
{
	struct h1_dlsap *dlsap = request->dlsap;

	dlsap->exchanges--;
	for (int i = 0; i < H1_TIME_AVAILABLE; i++)
		if (dlsap->buffers[i].carrier == request)
			dlsap->buffers[i].carrier = NULL;
	dle->ops->free(dle, request);
	if (notice->outcome != H1_OUTCOME_ABORTED)
		h1_dlsap_indicate(dle, dlsap, notice);
}

static const struct h1_request_ops exchange_ops = {
	.complete	= exchange_complete,
};

static struct h1_request *new_exchange(struct h1_dle *dle, struct h1_dlsap *dlsap, u32 remote,
				       enum h1_priority priority)
{
	struct h1_request *request = NULL;

	if (dlsap->exchanges < H1_EXCHANGES_MAX)
		request = dle->ops->alloc(dle, sizeof(*request));
	if (!request)
		return NULL;
	request->ops = &exchange_ops;
	request->service = H1_EXCHANGE;
	request->dlsap = dlsap;
	request->to = remote;
	request->priority = priority;
	request->time_limit_ms = dlsap->time_limit_ms;
	request->long_addrs = dlsap->long_addrs;
	request->compelled = true;
	if (admit(dle, request)) {
		dle->ops->free(dle, request);
		return NULL;
	}
	dlsap->exchanges++;
	return request;
}

/* 9.4.2.1 c). Buffers are read as it goes out, so one that is still waiting will do. */
static struct h1_request *exchange_with(struct h1_dle *dle, struct h1_dlsap *dlsap, u32 remote,
					enum h1_priority priority)
{
	struct h1_request *request;

	list_for_each_entry(request, &dlsap->compelled.ready, node)
		if (request->to == remote && request->priority == priority)
			return request;
	return new_exchange(dle, dlsap, remote, priority);
}

struct h1_sender *h1_dlsap_prepare(struct h1_dle *dle, struct h1_endpoint *endpoint, u32 remote,
				   enum h1_priority priority)
{
	struct h1_dlsap *dlsap = container_of(endpoint, struct h1_dlsap, endpoint);
	struct h1_request *request;

	if (dlsap->role == FIELDBUS_H1_ROLE_INITIATOR)
		request = exchange_with(dle, dlsap, remote ?: dlsap->peer, priority);
	else
		request = most_urgent_deferred(dlsap);
	if (!request)
		return NULL;
	if (!request->lane)
		h1_request_release(request, &dlsap->compelled);
	return &dlsap->compelled.sender;
}

/* DL-COMPEL-SERVICE request, outside any sequence. */
int h1_dlsap_compel(struct h1_dle *dle, struct h1_dlsap *dlsap, u32 remote,
		    enum h1_priority priority)
{
	struct h1_sender *sender;

	if (!h1_dlsap_has_address(dlsap))
		return -ENOTCONN;
	sender = h1_dlsap_prepare(dle, &dlsap->endpoint, remote, priority);
	if (!sender)
		return dlsap->role == FIELDBUS_H1_ROLE_INITIATOR ? -ENOBUFS : -ENODATA;
	h1_sender_queue(dle, sender, priority);
	return 0;
}
