// SPDX-License-Identifier: GPL-2.0-only
/* AUS (7.2): one request at a time to each station, on the channels of 8.2.1.3. */
#include "internal.h"

/* With more, a new number could fall among those that the receiver knows. */
#define UNCONFIRMED_MAX	(VNET_WINDOW - 1)

static void give_up(struct vnet_dle *dle, struct vnet_flow *flow, int error)
{
	vnet_request_complete(dle, vnet_flow_oldest(flow), error);
	vnet_flow_reopen(dle, flow);
}

/* The last frame has no answer, so it may yet be on its way. */
static void stop_waiting(struct vnet_dle *dle, struct vnet_flow *flow)
{
	vnet_numbers_linger(dle, &flow->numbers[flow->node], vnet_flow_oldest(flow)->number);
	vnet_withdraw(dle, flow->peer, flow->node, flow->channel);
}

static void cancel(struct vnet_dle *dle, struct vnet_flow *flow, int error)
{
	stop_waiting(dle, flow);
	give_up(dle, flow, error);
}

static void retry(struct vnet_dle *dle, struct vnet_timer *timer)
{
	vnet_flow_of(timer)->retries++;
	vnet_flow_repeat(dle, vnet_flow_of(timer));
}

/* 8.2.2.2 b): the request begins anew, with the other end node's numbers. */
static void try_other_node(struct vnet_dle *dle, struct vnet_flow *flow)
{
	struct vnet_request *request = vnet_flow_oldest(flow);

	if (request->nodes_tried || !vnet_may_be_redundant(flow->peer)) {
		give_up(dle, flow, -EHOSTUNREACH);
		return;
	}
	request->nodes_tried = BIT(flow->node);
	list_del(&request->in_flow);
	vnet_flow_enqueue(flow, request, true);
	vnet_flow_reopen(dle, flow);
}

/* Each channel has half of the transmissions, and a lone one has all. */
static void no_response(struct vnet_dle *dle, struct vnet_timer *timer)
{
	struct vnet_flow *flow = vnet_flow_of(timer);
	u32 retries = dle->config.aus.retries;
	bool alternate = dle->ops->carrier(dle, !flow->channel);

	vnet_count(dle, TIMEOUTS);
	stop_waiting(dle, flow);
	if (++flow->misses > (alternate ? retries / 2 : retries)) {
		vnet_channel_failed(dle, flow->peer, flow->node, flow->channel);
		flow->channel ^= alternate;
		flow->misses = 0;
	}
	if (flow->retries < retries)
		retry(dle, timer);
	else
		try_other_node(dle, flow);
}

/* Gives the request its end node, channel and number, unless the number must wait. */
static bool begin(struct vnet_dle *dle, struct vnet_flow *flow, struct vnet_request *request)
{
	u8 node = request->nodes_tried ? request->nodes_tried == BIT(0) :
					 vnet_node_for(flow->peer, request->to.role);
	struct vnet_numbers *numbers = &flow->numbers[node];
	ktime_t forgotten = numbers->last_sent + vnet_ms(vnet_forgotten_ms(&dle->config));

	if (forgotten <= dle->now)
		numbers->unconfirmed = 0;
	if (vnet_flow_hold(dle, flow, numbers->unconfirmed < UNCONFIRMED_MAX ?
				      vnet_numbers_free_at(numbers) : forgotten))
		return false;
	numbers->unconfirmed++;
	request->number = numbers->next++;
	request->path.node = node;
	flow->node = node;
	flow->channel = vnet_channel_for(dle, flow->peer, node);
	vnet_flow_launch(flow, request);
	return true;
}

static void prepare_retry(struct vnet_dle *dle, struct vnet_flow *flow)
{
	vnet_count(dle, TX_RETRIES);
	vnet_numbers_linger(dle, &flow->numbers[flow->node], vnet_flow_oldest(flow)->number);
	if (!dle->ops->carrier(dle, flow->channel)) {
		flow->channel = vnet_channel_for(dle, flow->peer, flow->node);
		flow->misses = 0;
	}
}

static void send_data(struct vnet_dle *dle, struct vnet_flow *flow, struct vnet_request *request)
{
	int err;

	if (vnet_flow_is_forgotten(dle, flow)) {
		give_up(dle, flow, -ETIMEDOUT);
		return;
	}
	if (request->in_flight)
		prepare_retry(dle, flow);
	else if (!begin(dle, flow, request))
		return;

	flow->in_doubt = flow->in_doubt ?: dle->now;
	flow->numbers[flow->node].last_sent = dle->now;
	request->path.channel = flow->channel;
	err = vnet_request_transmit(dle, request, flow->retries);
	if (vnet_error_passes(err))
		vnet_flow_wait(dle, flow, VNET_AWAITING, vnet_ms(dle->config.aus.response_time_ms),
			       no_response);
	else
		give_up(dle, flow, err);
}

static void refused(struct vnet_dle *dle, struct vnet_flow *flow)
{
	vnet_flow_refused(dle, flow);
	flow->misses = 0;
	if (flow->retries < dle->config.aus.retries)
		vnet_flow_wait(dle, flow, VNET_PAUSED, vnet_ms(dle->config.aus.wait_time_ms),
			       retry);
	else
		give_up(dle, flow, -ENOBUFS);
}

/* A response names the number that it expects next: ours again, if it did not take it. */
static bool is_awaited(const struct vnet_flow *flow, const struct vnet_arrival *arrival)
{
	u8 number = vnet_flow_oldest(flow)->number;

	if (arrival->path.node != flow->node)
		return false;
	if (arrival->frame.status == FIELDBUS_VNET_STATUS_OK)
		return arrival->frame.number == (u8)(number + 1);
	return flow->state == VNET_AWAITING && arrival->frame.number == number;
}

static void receive_response(struct vnet_dle *dle, const struct vnet_arrival *arrival)
{
	struct vnet_flow *flow = vnet_flow_answered(dle, &arrival->path, VNET_FLOW_AUS);
	struct vnet_request *request;

	if (!flow || !is_awaited(flow, arrival)) {
		vnet_count(dle, UNEXPECTED_REPLIES);
		return;
	}
	request = vnet_flow_oldest(flow);
	request->path.channel = arrival->path.channel;
	vnet_channel_worked(dle, flow->peer, flow->node, arrival->path.channel);
	vnet_node_served(dle, flow->peer, flow->node, request->to.role);
	if (arrival->frame.status == FIELDBUS_VNET_STATUS_BUFFER_BUSY) {
		refused(dle, flow);
	} else if (arrival->frame.status == FIELDBUS_VNET_STATUS_SEQUENCE_ERROR) {
		give_up(dle, flow, -ECONNRESET);
	} else {
		flow->numbers[flow->node].unconfirmed = 0;
		vnet_request_complete(dle, request, 0);
		vnet_flow_reopen(dle, flow);
	}
}

/* Only a delivery changes what is remembered of the sender. */
static bool deliver(struct vnet_dle *dle, const struct vnet_arrival *arrival,
		    enum vnet_verdict verdict)
{
	struct vnet_dlsap *dlsap = vnet_dlsap_for(dle, arrival);
	struct vnet_inbound *in = dlsap ? vnet_inbound_of(dle, &arrival->path, true) : NULL;

	if (!in || (vnet_window_is_empty(&in->aus) && vnet_may_predate_start(dle, &arrival->frame)))
		return false;
	if (!vnet_indicate(dle, dlsap, arrival, false))
		return false;
	vnet_window_take(dle, &in->aus, arrival->frame.number, verdict);
	return true;
}

/* An earlier frame than the last is not acknowledged: its sender may be one that restarted. */
static void receive_data(struct vnet_dle *dle, const struct vnet_arrival *arrival)
{
	struct vnet_inbound *in = vnet_inbound_of(dle, &arrival->path, false);
	enum vnet_verdict verdict = VNET_IN_ORDER;
	u8 number = arrival->frame.number;

	if (in)
		verdict = vnet_window_judge(dle, &in->aus, &arrival->frame);
	if (verdict == VNET_REPEATED) {
		vnet_count(dle, DUPLICATES);
		in->aus.heard = dle->now;
	} else if (verdict == VNET_OLD || verdict == VNET_LATE) {
		vnet_count(dle, DUPLICATES);
		return;
	} else if (!deliver(dle, arrival, verdict)) {
		vnet_respond(dle, arrival, arrival->path.channel, FIELDBUS_VNET_STATUS_BUFFER_BUSY,
			     number);
		return;
	}
	vnet_respond(dle, arrival, arrival->path.channel, FIELDBUS_VNET_STATUS_OK, number + 1);
}

static void receive(struct vnet_dle *dle, const struct vnet_arrival *arrival)
{
	if (arrival->frame.kind == VNET_RSP)
		receive_response(dle, arrival);
	else
		receive_data(dle, arrival);
}

const struct vnet_procedure vnet_aus = {
	.send		= send_data,
	.cancel		= cancel,
	.receive	= receive,
};
