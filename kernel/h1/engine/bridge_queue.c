// SPDX-License-Identifier: GPL-2.0-only
/* Frames that wait at a port for its token, and the replies that they get. */
#include <linux/string.h>

#include "bridge_internal.h"

/* V(NDL) is shared among as many links as a TD can count (8.6). */
#define LINKS_MAX	8

/* @frame points into @octets, which are as they were received. */
struct h1_relayed {
	struct list_head node;
	ktime_t arrived;
	struct h1_frame frame;
	unsigned int len;
	u8 octets[];
};

static struct h1_bridge_queue *queue_for(struct h1_bridge_port *port, enum h1_priority priority)
{
	return &port->queues[priority - H1_URGENT];
}

static struct h1_bridge_queue *queue_of(struct h1_sender *sender)
{
	return container_of(sender, struct h1_bridge_queue, sender);
}

static struct h1_relayed *first_in(struct h1_bridge_queue *queue)
{
	return list_first_entry_or_null(&queue->frames, struct h1_relayed, node);
}

static void release(struct h1_dle *dle, struct h1_relayed *relayed)
{
	queue_for(&dle->bridge_port, relayed->frame.priority)->count--;
	dle->ops->free(dle, relayed);
}

static bool add(struct h1_bridge_port *port, const u8 *octets, unsigned int len)
{
	struct h1_dle *dle = h1_dle_of_port(port);
	struct h1_relayed *relayed = dle->ops->alloc(dle, sizeof(*relayed) + len);
	struct h1_bridge_queue *queue = NULL;

	if (relayed && !h1_frame_decode(&relayed->frame, memcpy(relayed->octets, octets, len), len))
		queue = queue_for(port, relayed->frame.priority);
	if (!queue || queue->count == H1_BRIDGE_QUEUE_MAX) {
		dle->ops->free(dle, relayed);
		return false;
	}
	relayed->len = len;
	relayed->arrived = port->bridge->now;
	list_add_tail(&relayed->node, &queue->frames);
	queue->count++;
	h1_port_call(port);
	return true;
}

/* A frame that @dle has heard, with its check sequence. Returns whether all had room. */
bool h1_queues_add(struct h1_dle *dle, u8 ports, const u8 *octets, unsigned int len)
{
	u8 full = 0;

	h1_for_each_port(port, dle->bridge_port.bridge)
		if (ports & BIT(port->number) && !add(port, octets, len))
			full |= BIT(port->number);
	if (full)
		h1_count(dle, FORWARD_OVERFLOWS);
	if (ports == full)
		return !ports;
	/* D.3.1.3 */
	h1_count(dle, FORWARDED_FRAMES);
	dle->counters[FIELDBUS_A_H1_CNT_FORWARDED_OCTETS] += len - H1_FCS_LEN;
	return !full;
}

/* A connection's reply has the addresses of its request, and parameters that we cannot know. */
static unsigned int longest_reply(const struct h1_frame *request)
{
	bool connected = h1_addr_is_dlcep(request->to);
	const struct h1_frame reply = {
		.type		= H1_DT,
		.form		= connected ? request->form : H1_FORM_TO,
		.long_addrs	= true,
		.params_len	= connected ? H1_SD_MAX : H1_UNITDATA_PARAMS_LEN,
		.data_len	= request->type == H1_CA ? 0 : h1_data_max(request->priority),
	};

	return h1_type_compels(request->type) ? h1_frame_len(&reply) : 0;
}

static ktime_t expiry_of(const struct h1_dle *dle, const struct h1_relayed *relayed)
{
	return relayed->arrived + div_s64(h1_ms_ns(dle->config.frame_lifetime_ms), LINKS_MAX);
}

static bool queue_offer(struct h1_dle *dle, struct h1_sender *sender, struct h1_offer *offer)
{
	struct h1_bridge_queue *queue = queue_of(sender);
	const struct h1_relayed *relayed;

	h1_bridge_lock(dle);
	relayed = h1_port_forwards(&dle->bridge_port) ? first_in(queue) : NULL;
	offer->more = queue->count > 1;
	h1_bridge_unlock(dle);
	if (!relayed)
		return false;
	offer->frame = relayed->frame;
	offer->relayed = relayed->octets;
	offer->reply_max = longest_reply(&relayed->frame);
	return true;
}

static void queue_commit(struct h1_dle *dle, struct h1_sender *sender, const struct h1_offer *offer)
{
	struct h1_bridge_port *port = &dle->bridge_port;

	h1_bridge_lock(dle);
	port->sending = first_in(queue_of(sender));
	list_del(&port->sending->node);
	h1_bridge_unlock(dle);
}

/* The standard leaves a requester waiting if nothing answers. We tell it. */
static void conclude(struct h1_dle *dle, struct h1_relayed *relayed, enum h1_reply_status status)
{
	struct h1_frame reply;
	u8 params;

	if (h1_bridge_late_reply(&reply, &params, &relayed->frame, status))
		h1_forward_own(dle, &reply);
	release(dle, relayed);
}

static void queue_done(struct h1_dle *dle, struct h1_sender *sender, enum h1_result result,
		       const struct h1_heard *heard)
{
	struct h1_bridge_port *port = &dle->bridge_port;
	struct h1_relayed *relayed = port->sending;
	enum h1_priority priority = relayed->frame.priority;

	h1_bridge_lock(dle);
	port->sending = NULL;
	if (result == H1_UNSENT)
		list_add(&relayed->node, &queue_of(sender)->frames);
	else if (result == H1_REPLIED)
		conclude(dle, relayed, h1_bridge_status_of(&heard->frame));
	else
		conclude(dle, relayed, H1_STATUS_BF);
	if (queue_of(sender)->count)
		h1_sender_queue(dle, sender, priority);
	h1_bridge_unlock(dle);
	if (result == H1_UNSENT)
		h1_bridge_changed(dle);
}

static const struct h1_sender_ops queue_ops = {
	.offer	= queue_offer,
	.commit	= queue_commit,
	.done	= queue_done,
};

void h1_queues_init(struct h1_bridge_port *port)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(port->queues); i++) {
		h1_sender_init(&port->queues[i].sender, &queue_ops);
		INIT_LIST_HEAD(&port->queues[i].frames);
	}
}

/* Drops what may no longer be sent, and returns the first frame that is left. */
static struct h1_relayed *prune(struct h1_dle *dle, struct h1_bridge_queue *queue)
{
	struct h1_relayed *relayed, *next;

	list_for_each_entry_safe(relayed, next, &queue->frames, node) {
		if (h1_port_forwards(&dle->bridge_port) && dle->now < expiry_of(dle, relayed))
			return relayed;
		list_del(&relayed->node);
		h1_count(dle, FORWARD_DISCARDS);
		conclude(dle, relayed, H1_STATUS_BR);
	}
	return NULL;
}

/* Returns when the oldest frame will have waited too long. */
ktime_t h1_queues_attend(struct h1_dle *dle)
{
	ktime_t next = KTIME_MAX;

	for (enum h1_priority priority = H1_URGENT; priority <= H1_TIME_AVAILABLE; priority++) {
		struct h1_bridge_queue *queue = queue_for(&dle->bridge_port, priority);
		const struct h1_relayed *first = prune(dle, queue);

		if (!first)
			continue;
		h1_sender_queue(dle, &queue->sender, priority);
		next = min(next, expiry_of(dle, first));
	}
	return next;
}

/* Of a port that no longer forwards. */
void h1_queues_stop(struct h1_dle *dle)
{
	struct h1_bridge_port *port = &dle->bridge_port;

	for (unsigned int i = 0; i < ARRAY_SIZE(port->queues); i++) {
		h1_sender_cancel(dle, &port->queues[i].sender);
		prune(dle, &port->queues[i]);
	}
	if (port->sending)
		release(dle, port->sending);
	port->sending = NULL;
}
