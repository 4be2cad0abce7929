// SPDX-License-Identifier: GPL-2.0-only
/*
 * The sender of ASS (7.3). A request completes when a response covers it.
 *
 * No frame names its sequence, so a response about an old one could pass for
 * the acknowledgment of a new one. Hence the initial frame goes alone, and only
 * once the receiver has heard nothing for a sequence lifetime: see ass_receive.c.
 */
#include "internal.h"

static void no_response(struct vnet_dle *dle, struct vnet_timer *timer);

/* What its users have queued behind a loss would arrive as if nothing were missing. */
static void fail_requests(struct vnet_dle *dle, struct vnet_flow *flow, int error)
{
	struct vnet_request *request, *next;

	list_for_each_entry(request, &flow->queue, in_flow)
		request->dlsap->broken = false;
	list_for_each_entry_safe(request, next, &flow->sent, in_flow) {
		if (request->dlsap)
			request->dlsap->broken = true;
		vnet_request_complete(dle, request, error);
	}
	list_for_each_entry_safe(request, next, &flow->queue, in_flow)
		if (request->dlsap->broken)
			vnet_request_complete(dle, request,
					      error == -ENETDOWN ? error : -ECANCELED);
}

/* Table 25 only clears V(SQSND). A receiver that reports an error has nothing to forget. */
static void abandon(struct vnet_dle *dle, struct vnet_flow *flow, int error)
{
	const struct vnet_config *config = &dle->config;
	const struct vnet_peer *peer = flow->peer;
	ktime_t resume = flow->numbers[0].last_sent + vnet_ms(vnet_forgotten_ms(config));

	vnet_count(dle, SEQUENCES_ABANDONED);
	dle->ops->event(dle, FIELDBUS_EVENT_SEQUENCE_ABANDONED,
			FIELDBUS_VNET_EVENT_VALUE(0, flow->node, peer->domain, peer->station));
	vnet_withdraw(dle, peer, flow->node, flow->channel);
	fail_requests(dle, flow, error);
	flow->established = 0;
	if (error == -ECONNRESET)
		resume = 0;
	vnet_flow_hold(dle, flow, max(resume, dle->now + vnet_ms(config->frame_lifetime_ms)));
	vnet_flow_reopen(dle, flow);
}

/* 8.2.1.4 a) and b). The other end node never answers, so its copy takes the same channel. */
static void aim(struct vnet_dle *dle, struct vnet_flow *flow, struct vnet_request *request)
{
	flow->node = vnet_node_for(flow->peer, request->to.role);
	flow->channel = vnet_channel_for(dle, flow->peer, flow->node);
	request->path.node = flow->node;
	request->path.channel = flow->channel;
}

/* The receiver takes an enquiry for 1 that comes too long after its data for a new sequence's. */
static bool is_too_late(const struct vnet_dle *dle, const struct vnet_flow *flow)
{
	return flow->numbers[0].next == 1 && vnet_flow_is_forgotten(dle, flow);
}

static void enquire(struct vnet_dle *dle, struct vnet_flow *flow)
{
	struct vnet_request *oldest = vnet_flow_oldest(flow);
	const struct vnet_frame enquiry = {
		.service	= FIELDBUS_VNET_ASS,
		.kind		= VNET_ENQ,
		.role		= oldest->to.role,
		.status		= flow->retries,
		.number		= flow->numbers[0].next,
		.dlsap		= oldest->to.dlsap,
	};
	struct vnet_path path;

	aim(dle, flow, oldest);
	path = oldest->path;
	path.authentication = FIELDBUS_VNET_AUTH_NONE;
	vnet_transmit(dle, &path, &enquiry);
	path.node ^= 1;
	if (vnet_may_be_redundant(flow->peer))
		vnet_transmit(dle, &path, &enquiry);
	flow->lacking = false;
	vnet_flow_wait(dle, flow, VNET_AWAITING, vnet_ms(dle->config.ass.response_time_ms),
		       no_response);
}

static void idle(struct vnet_dle *dle, struct vnet_timer *timer)
{
	enquire(dle, vnet_flow_of(timer));
}

static void send_again(struct vnet_dle *dle, struct vnet_flow *flow)
{
	if (flow->retries >= dle->config.ass.retries) {
		abandon(dle, flow, -EHOSTUNREACH);
		return;
	}
	flow->retries++;
	vnet_flow_repeat(dle, flow);
}

static void pause_over(struct vnet_dle *dle, struct vnet_timer *timer)
{
	send_again(dle, vnet_flow_of(timer));
}

/* Two silences fail a channel, or one if there are no retries to spare. */
static void note_silence(struct vnet_dle *dle, struct vnet_flow *flow)
{
	vnet_count(dle, TIMEOUTS);
	vnet_withdraw(dle, flow->peer, flow->node, flow->channel);
	if (++flow->misses % 2 == 0 || dle->config.ass.retries < 3)
		vnet_channel_failed(dle, flow->peer, flow->node, flow->channel);
}

static void no_response(struct vnet_dle *dle, struct vnet_timer *timer)
{
	struct vnet_flow *flow = vnet_flow_of(timer);

	if (flow->lacking) {
		send_again(dle, flow);
		return;
	}
	note_silence(dle, flow);
	if (flow->retries >= dle->config.ass.retries || is_too_late(dle, flow)) {
		abandon(dle, flow, -EHOSTUNREACH);
		return;
	}
	flow->retries++;
	vnet_count(dle, TX_RETRIES);
	enquire(dle, flow);
}

/* 8.2.2.2 c) */
static int transmit(struct vnet_dle *dle, struct vnet_flow *flow, struct vnet_request *request)
{
	u8 status = flow->retries | (flow->established ? 0 : VNET_STATUS_INITIAL);
	int err;

	aim(dle, flow, request);
	err = vnet_request_transmit(dle, request, status);
	if (!vnet_error_passes(err))
		return err;
	if (vnet_may_be_redundant(flow->peer)) {
		request->path.node ^= 1;
		vnet_request_transmit(dle, request, status);
	}
	flow->numbers[0].last_sent = dle->now;
	vnet_numbers_linger(dle, &flow->numbers[0], request->number);
	if (!request->number && !flow->in_doubt)
		flow->in_doubt = dle->now;
	return 0;
}

static void send_repeat(struct vnet_dle *dle, struct vnet_flow *flow, struct vnet_request *request)
{
	int err = is_too_late(dle, flow) ? -ETIMEDOUT : transmit(dle, flow, request);

	if (err) {
		abandon(dle, flow, err);
		return;
	}
	vnet_count(dle, TX_RETRIES);
	if (list_is_last(&request->in_flow, &flow->sent))
		enquire(dle, flow);
	else
		flow->repeat = list_next_entry(request, in_flow);
}

/* T(ID) is cut short so that half of each request's time is left for the response. */
static void plan_enquiry(struct vnet_dle *dle, struct vnet_flow *flow,
			 const struct vnet_request *request)
{
	ktime_t halfway = dle->now + ((request->limit.node.expires - dle->now) >> 1);

	flow->enquire_by = flow->outstanding == 1 ? halfway : min(flow->enquire_by, halfway);
	if (!request->number || (request->push && list_empty(&flow->queue)) ||
	    flow->outstanding >= min_t(u32, dle->config.ass_outstanding, VNET_BLOCK))
		enquire(dle, flow);
	else
		vnet_flow_wait(dle, flow, VNET_OPEN,
			       min(vnet_ms(dle->config.ass_idle_time_ms),
				   flow->enquire_by - dle->now), idle);
}

/* After a long rest the receiver may have restarted or changed over, and a new start is free. */
static void send_new(struct vnet_dle *dle, struct vnet_flow *flow, struct vnet_request *request)
{
	struct vnet_numbers *numbers = &flow->numbers[0];
	int err;

	if (!flow->outstanding &&
	    !vnet_within(dle, numbers->last_sent, vnet_forgotten_ms(&dle->config)))
		flow->established = 0;
	if (!flow->established)
		numbers->next = 0;
	if (vnet_flow_hold(dle, flow, vnet_numbers_free_at(numbers)))
		return;
	request->number = numbers->next;
	err = transmit(dle, flow, request);
	if (err) {
		vnet_request_complete(dle, request, err);
		return;
	}
	numbers->next++;
	flow->outstanding++;
	vnet_flow_launch(flow, request);
	plan_enquiry(dle, flow, request);
}

static void send_data(struct vnet_dle *dle, struct vnet_flow *flow, struct vnet_request *request)
{
	if (request->in_flight)
		send_repeat(dle, flow, request);
	else
		send_new(dle, flow, request);
}

/* How many frames the response acknowledges. Above those in flight, it is an old one. */
static u8 covered(const struct vnet_flow *flow, const struct vnet_frame *response)
{
	if (!flow->established)
		return response->status == FIELDBUS_VNET_STATUS_OK && response->number == 1;
	/* A receiver with no sequence also says this, if it takes our 1 for an initial frame's. */
	if (response->status == FIELDBUS_VNET_STATUS_BUFFER_BUSY && !response->number &&
	    flow->numbers[0].next == 1)
		return 0;
	return response->number - vnet_flow_oldest(flow)->number;
}

static void acknowledge(struct vnet_dle *dle, struct vnet_flow *flow, u8 count)
{
	vnet_channel_worked(dle, flow->peer, flow->node, flow->channel);
	flow->established = flow->established ?: dle->now;
	flow->outstanding -= count;
	flow->retries = 0;
	while (count--) {
		struct vnet_request *request = vnet_flow_oldest(flow);

		/* The response's twin may still be on the other channel. */
		vnet_numbers_linger(dle, &flow->numbers[0], request->number);
		request->path.node = flow->node;
		vnet_request_complete(dle, request, 0);
	}
}

/* Table 25 repeats the data before the wait, when the buffer is known to be full. */
static void refused(struct vnet_dle *dle, struct vnet_flow *flow)
{
	vnet_flow_refused(dle, flow);
	if (flow->retries < dle->config.ass.retries)
		vnet_flow_wait(dle, flow, VNET_PAUSED, vnet_ms(dle->config.ass.wait_time_ms),
			       pause_over);
	else
		abandon(dle, flow, -ENOBUFS);
}

/*
 * A response that acknowledges nothing looks just like the twin of the one before.
 * Acting on it at once would double the traffic for good, so it waits for T(NR).
 */
static void follow(struct vnet_dle *dle, struct vnet_flow *flow, const struct vnet_frame *response,
		   u8 count)
{
	bool waited = flow->misses;

	flow->misses = 0;
	if (count)
		acknowledge(dle, flow, count);
	if (!flow->outstanding)
		vnet_flow_reopen(dle, flow);
	else if (response->status == FIELDBUS_VNET_STATUS_BUFFER_BUSY)
		refused(dle, flow);
	else if (count || waited)
		send_again(dle, flow);
	else
		flow->lacking = true;
}

/* The other end node is believed once the one that we count on has been silent. */
static bool is_awaited(const struct vnet_flow *flow, u8 node)
{
	const struct vnet_peer *peer = flow->peer;
	u8 expected = vnet_node_for(peer, vnet_flow_oldest(flow)->to.role);

	return flow->state != VNET_OPEN &&
	       (node == expected || flow->misses || !peer->node[expected].role);
}

static bool has_no_sequence(const struct vnet_flow *flow, const struct vnet_frame *response)
{
	return flow->established && response->status == FIELDBUS_VNET_STATUS_SEQUENCE_ERROR &&
	       (!response->number || covered(flow, response) > flow->outstanding);
}

static bool take_response(struct vnet_dle *dle, struct vnet_flow *flow,
			  const struct vnet_arrival *arrival)
{
	const struct vnet_frame *response = &arrival->frame;
	bool lost = has_no_sequence(flow, response);
	u8 count = covered(flow, response);

	if (!is_awaited(flow, arrival->path.node))
		return false;
	/* Just after the start, that may be about the initial frame. */
	if (lost ? vnet_within(dle, flow->established, dle->config.frame_lifetime_ms) :
		   count > flow->outstanding || (!count && flow->state != VNET_AWAITING))
		return false;

	flow->node = arrival->path.node;
	vnet_node_served(dle, flow->peer, flow->node, vnet_flow_oldest(flow)->to.role);
	if (lost)
		abandon(dle, flow, -ECONNRESET);
	else
		follow(dle, flow, response, count);
	return true;
}

static void receive(struct vnet_dle *dle, const struct vnet_arrival *arrival)
{
	bool standby = arrival->frame.role == FIELDBUS_VNET_ROLE_STANDBY;
	struct vnet_flow *flow;

	if (arrival->frame.kind != VNET_RSP) {
		vnet_ass_receive(dle, arrival);
		return;
	}
	flow = vnet_flow_answered(dle, &arrival->path,
				  standby ? VNET_FLOW_ASS_STANDBY : VNET_FLOW_ASS);
	if (!flow || !take_response(dle, flow, arrival))
		vnet_count(dle, UNEXPECTED_REPLIES);
}

const struct vnet_procedure vnet_ass = {
	.send		= send_data,
	.cancel		= abandon,
	.receive	= receive,
};
