// SPDX-License-Identifier: GPL-2.0-only
/* Which frame goes next: by priority (4.4.2.3), among the services whose slot is open. */
#include "internal.h"

void vnet_flow_init(struct vnet_flow *flow, enum fieldbus_vnet_service service,
		    struct vnet_peer *peer)
{
	flow->procedure = vnet_procedures[service];
	flow->service = service;
	flow->peer = peer;
	INIT_LIST_HEAD(&flow->queue);
	INIT_LIST_HEAD(&flow->sent);
	INIT_LIST_HEAD(&flow->ready);
}

/* Behind those of its own priority, or @ahead of them. */
void vnet_flow_enqueue(struct vnet_flow *flow, struct vnet_request *request, bool ahead)
{
	struct list_head *after = &flow->queue;
	struct vnet_request *other;

	list_for_each_entry_reverse(other, &flow->queue, in_flow) {
		if (other->path.priority + ahead <= request->path.priority) {
			after = &other->in_flow;
			break;
		}
	}
	list_add(&request->in_flow, after);
	request->in_flight = false;
}

static struct vnet_request *next_to_send(struct vnet_flow *flow)
{
	if (flow->state == VNET_REPEATING)
		return flow->repeat;
	if (flow->state != VNET_OPEN || flow->hold.queue)
		return NULL;
	return list_first_entry_or_null(&flow->queue, struct vnet_request, in_flow);
}

/* To be called after anything that can change which frame the flow has to send. */
void vnet_flow_update(struct vnet_dle *dle, struct vnet_flow *flow)
{
	const struct vnet_request *request = next_to_send(flow);
	unsigned int list;

	list_del_init(&flow->ready);
	if (!request)
		return;
	list = request->path.priority * VNET_SERVICES + flow->service;
	list_add_tail(&flow->ready, &dle->ready[list]);
	dle->ready_lists |= BIT(list);
}

static void hold_over(struct vnet_dle *dle, struct vnet_timer *timer)
{
	vnet_flow_update(dle, container_of(timer, struct vnet_flow, hold));
}

/* Returns whether that time is still to come. */
bool vnet_flow_hold(struct vnet_dle *dle, struct vnet_flow *flow, ktime_t until)
{
	if (until <= dle->now)
		return false;
	vnet_timer_start(&dle->timers, &flow->hold, until, hold_over);
	return true;
}

void vnet_flow_launch(struct vnet_flow *flow, struct vnet_request *request)
{
	list_move_tail(&request->in_flow, &flow->sent);
	request->in_flight = true;
}

void vnet_flow_wait(struct vnet_dle *dle, struct vnet_flow *flow, enum vnet_flow_state state,
		    ktime_t delay, void (*expired)(struct vnet_dle *, struct vnet_timer *))
{
	flow->state = state;
	vnet_timer_start(&dle->timers, &flow->timer, dle->now + delay, expired);
	vnet_flow_update(dle, flow);
}

/* All that is in flight is to go again. */
void vnet_flow_repeat(struct vnet_dle *dle, struct vnet_flow *flow)
{
	vnet_timer_stop(&flow->timer);
	flow->state = VNET_REPEATING;
	flow->repeat = vnet_flow_oldest(flow);
	vnet_flow_update(dle, flow);
}

/* Nothing is in flight any more. */
void vnet_flow_reopen(struct vnet_dle *dle, struct vnet_flow *flow)
{
	vnet_timer_stop(&flow->timer);
	flow->state = VNET_OPEN;
	flow->repeat = NULL;
	flow->in_doubt = 0;
	flow->retries = 0;
	flow->misses = 0;
	flow->outstanding = 0;
	vnet_flow_update(dle, flow);
}

/* The peer did not have the frame that is in doubt, but may take a copy of it at any time since. */
void vnet_flow_refused(struct vnet_dle *dle, struct vnet_flow *flow)
{
	vnet_count(dle, RX_BUSY);
	if (flow->in_doubt)
		flow->in_doubt = dle->now;
}

/* Whether the peer might take a copy of the frame that is in doubt for a new one. */
bool vnet_flow_is_forgotten(const struct vnet_dle *dle, const struct vnet_flow *flow)
{
	return flow->in_doubt &&
	       !vnet_within(dle, flow->in_doubt, vnet_remembered_ms(&dle->config));
}

/* The most urgent list that may send now, or -1. Then @due says when one may. */
static int first_open_list(struct vnet_dle *dle, ktime_t *due)
{
	*due = KTIME_MAX;
	for (u32 lists = dle->ready_lists; lists; lists &= lists - 1) {
		int list = __builtin_ctz(lists);
		ktime_t opens = max(dle->closed_until[list % VNET_SERVICES], dle->quiet_until);

		if (list_empty(&dle->ready[list])) {
			dle->ready_lists &= ~BIT(list);
			continue;
		}
		if (opens <= dle->now)
			return list;
		*due = min(*due, opens);
	}
	return -1;
}

ktime_t vnet_flows_due(struct vnet_dle *dle)
{
	ktime_t due;

	return first_open_list(dle, &due) < 0 ? due : dle->now;
}

void vnet_flows_step(struct vnet_dle *dle)
{
	struct vnet_request *request;
	struct vnet_flow *flow;
	ktime_t due;
	int list = first_open_list(dle, &due);

	if (list < 0)
		return;
	flow = list_first_entry(&dle->ready[list], struct vnet_flow, ready);
	request = next_to_send(flow);
	if (!vnet_slot_admits(dle, flow->service, request->len))
		return;
	flow->procedure->send(dle, flow, request);
	vnet_flow_update(dle, flow);
}
