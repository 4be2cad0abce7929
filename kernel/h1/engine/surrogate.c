// SPDX-License-Identifier: GPL-2.0-only
/*
 * The LAS as a bridge to its own link (5.6.3 a), B.3.2.16): it takes the frames for a node
 * that sleeps, and sends them again when that has woken.
 */
#include <linux/string.h>

#include "bridge_reply.h"

/* A DT with one long address, without its data. */
#define REPLY_LEN	(1 + 4 + H1_SD_MAX + H1_FCS_LEN)

/* @frame points into @octets. */
struct h1_held {
	struct list_head node;
	ktime_t expiry;
	struct h1_frame frame;
	u8 octets[];
};

/*
 * The node for which the LAS would hold this frame, or 0. A CD to a DLCEP asks for the value
 * of the moment, and a schedule repeats it without end, so that is left unanswered.
 */
u8 h1_surrogate_addressee(const struct h1_heard *heard)
{
	const struct h1_frame *frame = &heard->frame;

	if (frame->type > H1_DT || heard->solicited || !h1_addr_in_local_node(frame->to) ||
	    (frame->type == H1_CD && h1_addr_is_dlcep(frame->to)))
		return 0;
	return h1_addr_node(frame->to);
}

static bool is_for(const struct h1_held *held, u8 node)
{
	return h1_addr_in_local_node(held->frame.to) && h1_addr_node(held->frame.to) == node;
}

static bool can_go(const struct h1_dle *dle, const struct h1_held *held)
{
	return !h1_addr_in_local_node(held->frame.to) ||
	       !h1_node_is_asleep(dle, h1_addr_node(held->frame.to));
}

static struct h1_held *next_to_go(struct h1_dle *dle)
{
	struct h1_held *held;

	list_for_each_entry(held, &dle->las.surrogate.frames, node)
		if (can_go(dle, held))
			return held;
	return NULL;
}

/* Before the next token, so that no later frame overtakes them. */
void h1_surrogate_release(struct h1_dle *dle)
{
	if (next_to_go(dle))
		h1_las_queue_first(dle, &dle->las.surrogate.sender);
}

static void watch_oldest(struct h1_dle *dle)
{
	struct h1_surrogate *surrogate = &dle->las.surrogate;
	struct h1_held *oldest = list_first_entry_or_null(&surrogate->frames, struct h1_held, node);

	if (oldest)
		h1_timer_set(dle, &surrogate->expiry, oldest->expiry);
	else
		h1_timer_cancel(dle, &surrogate->expiry);
}

/* V(NDL) */
static void keep(struct h1_dle *dle, struct h1_held *held)
{
	held->expiry = dle->now + h1_ms_ns(dle->config.frame_lifetime_ms);
	list_move_tail(&held->node, &dle->las.surrogate.frames);
	watch_oldest(dle);
	h1_surrogate_release(dle);
}

static void discard(struct h1_dle *dle, struct h1_held *held)
{
	list_del(&held->node);
	dle->las.surrogate.count--;
	dle->ops->free(dle, held);
}

/* A request whose sender waits for an outcome makes way for its delayed reply. */
static void conclude(struct h1_dle *dle, struct h1_held *held, enum h1_reply_status status)
{
	if (h1_bridge_late_reply(&held->frame, held->octets, &held->frame, status))
		keep(dle, held);
	else
		discard(dle, held);
}

static void give_up(struct h1_dle *dle, struct h1_held *held)
{
	h1_count(dle, DROPPED_HELD_FRAMES);
	conclude(dle, held, H1_STATUS_BF);
}

static void oldest_expired(struct h1_dle *dle, struct h1_timer *timer)
{
	struct h1_held *held, *next;

	list_for_each_entry_safe(held, next, &dle->las.surrogate.frames, node)
		if (held->expiry <= dle->now)
			give_up(dle, held);
	watch_oldest(dle);
}

void h1_surrogate_node_left(struct h1_dle *dle, u8 node)
{
	struct h1_held *held, *next;

	list_for_each_entry_safe(held, next, &dle->las.surrogate.frames, node)
		if (is_for(held, node))
			give_up(dle, held);
}

static unsigned int count_for(struct h1_dle *dle, u8 node)
{
	const struct h1_held *held;
	unsigned int count = 0;

	list_for_each_entry(held, &dle->las.surrogate.frames, node)
		count += is_for(held, node);
	return count;
}

static struct h1_held *copy(struct h1_dle *dle, const struct h1_frame *frame)
{
	struct h1_held *held;

	held = dle->ops->alloc(dle, sizeof(*held) + frame->data_len + frame->params_len);
	if (!held)
		return NULL;
	INIT_LIST_HEAD(&held->node);
	held->frame = *frame;
	held->frame.final = false;
	held->frame.data = held->octets;
	held->frame.params = held->octets + frame->data_len;
	if (frame->data_len)
		memcpy(held->octets, frame->data, frame->data_len);
	if (frame->params_len)
		memcpy(held->octets + frame->data_len, frame->params, frame->params_len);
	return held;
}

static bool hold(struct h1_dle *dle, const struct h1_frame *frame, u8 node)
{
	unsigned int count = count_for(dle, node);
	struct h1_held *held = NULL;

	if (dle->config.wake_threshold && count + 1 >= dle->config.wake_threshold)
		h1_marks_wake(dle, node);
	if (count < H1_HELD_PER_NODE && dle->las.surrogate.count < H1_HELD_MAX)
		held = copy(dle, frame);
	if (!held) {
		h1_count(dle, DROPPED_HELD_FRAMES);
		return false;
	}
	h1_count(dle, HELD_FRAMES);
	dle->las.surrogate.count++;
	keep(dle, held);
	return true;
}

/* Returns whether the frame is for a node that we stand in for. */
bool h1_surrogate_takes(struct h1_dle *dle, const struct h1_heard *heard)
{
	u8 node = h1_surrogate_addressee(heard);
	bool held;

	if (!h1_is_las(dle) || !h1_node_is_asleep(dle, node))
		return false;
	held = hold(dle, &heard->frame, node);
	if (h1_type_compels(heard->frame.type))
		h1_bridge_acknowledge(dle, heard, held);
	return true;
}

static bool held_offer(struct h1_dle *dle, struct h1_sender *sender, struct h1_offer *offer)
{
	const struct h1_held *held = next_to_go(dle);

	if (!held)
		return false;
	offer->frame = held->frame;
	if (h1_type_compels(held->frame.type))
		offer->reply_max = REPLY_LEN;
	if (held->frame.type == H1_CD || held->frame.type == H1_ED)
		offer->reply_max += h1_data_max(held->frame.priority);
	return true;
}

static void held_commit(struct h1_dle *dle, struct h1_sender *sender, const struct h1_offer *offer)
{
	struct h1_surrogate *surrogate = &dle->las.surrogate;

	surrogate->sending = next_to_go(dle);
	list_del_init(&surrogate->sending->node);
}

static void held_done(struct h1_dle *dle, struct h1_sender *sender, enum h1_result result,
		      const struct h1_heard *heard)
{
	struct h1_surrogate *surrogate = &dle->las.surrogate;
	struct h1_held *held = surrogate->sending;

	surrogate->sending = NULL;
	if (result == H1_UNSENT)
		list_add(&held->node, &surrogate->frames);
	else if (result == H1_REPLIED)
		conclude(dle, held, h1_bridge_status_of(&heard->frame));
	else if (result == H1_SENT)
		discard(dle, held);
	else
		give_up(dle, held);
	watch_oldest(dle);
	h1_surrogate_release(dle);
}

static const struct h1_sender_ops held_ops = {
	.offer	= held_offer,
	.commit	= held_commit,
	.done	= held_done,
};

/* The node joins V(ENRL) when this is heard on the link: see h1_live_heard(). */
void h1_surrogate_grant_sleep(struct h1_dle *dle, u32 from)
{
	const struct h1_spdu spdu = { .type = H1_SPDU_SLEEP_ACKNOWLEDGE };
	u8 node = h1_addr_node(from), octet;

	if (h1_addr_in_local_node(from) && h1_node_is_live(dle, node) && node != dle->node)
		h1_support_send_as_las(dle, h1_addr(node, H1_SELECTOR_SUPPORT), H1_NORMAL, &octet,
				       h1_spdu_encode(&spdu, &octet, sizeof(octet)));
}

/*
 * Whether a node may let its token pass (5.7.5.4). The standard sets no limit to that,
 * but an address on the live list is not probed: a sleeper that has lost power, or its
 * replacement, could never join.
 */
bool h1_surrogate_excuses(struct h1_dle *dle, u8 node)
{
	s64 limit = h1_ms_ns(dle->config.sleep_limit_ms);

	if (!h1_node_is_asleep(dle, node))
		return false;
	if (!limit || dle->now - dle->las.surrogate.asleep_since[node] < limit)
		return true;
	h1_marks_wake(dle, node);
	return false;
}

void h1_surrogate_init(struct h1_dle *dle)
{
	struct h1_surrogate *surrogate = &dle->las.surrogate;

	INIT_LIST_HEAD(&surrogate->frames);
	h1_sender_init(&surrogate->sender, &held_ops);
	h1_timer_init(&surrogate->expiry, oldest_expired);
}

/* No SPDU could give these frames to the next LAS. */
void h1_surrogate_stop(struct h1_dle *dle)
{
	struct h1_surrogate *surrogate = &dle->las.surrogate;

	h1_sender_cancel(dle, &surrogate->sender);
	h1_timer_cancel(dle, &surrogate->expiry);
	if (surrogate->sending)
		list_add(&surrogate->sending->node, &surrogate->frames);
	surrogate->sending = NULL;
	while (surrogate->count) {
		h1_count(dle, DROPPED_HELD_FRAMES);
		discard(dle, list_first_entry(&surrogate->frames, struct h1_held, node));
	}
}
