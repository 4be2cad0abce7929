// SPDX-License-Identifier: GPL-2.0-only
/* What captured Type 1 frames say of their nodes and of the token. */
#include "h1_view.h"
#include "serial/burst.h"
#include "watch.h"

_Static_assert(FIELDBUS_BURST_MAX <= SERIAL_FRAME_MAX, "a capture would cut frames");

static struct node node_of(__u32 addr)
{
	if (!h1_addr_in_local_node(addr))
		return (struct node) {};
	return (struct node) { NODE_HEX, h1_addr_node(addr) };
}

static struct place place_of(__u32 addr)
{
	return (struct place) { { addr }, !!addr, .hex = true, .node = node_of(addr).id };
}

static struct place place_of_address(const union fieldbus_addr *addr)
{
	return place_of(addr->h1.addr);
}

static bool delegates(const struct h1_frame *frame)
{
	return frame->type == H1_PT || frame->type == H1_ES;
}

static bool is_from_las(const struct h1_frame *frame)
{
	return delegates(frame) || frame->type == H1_PN || frame->type == H1_TD ||
	       frame->type == H1_TL || frame->type == H1_WK;
}

/* Many frames name no source. Then it is whoever was asked, or else whoever has the token. */
static struct node sender_of(const struct h1_frame *frame, const struct history *history,
			     bool is_reply)
{
	if (node_of(frame->from).kind)
		return node_of(frame->from);
	if (is_reply)
		return history->last.asked;
	if (frame->type == H1_PR)
		return history->probed;
	if (is_from_las(frame))
		return (struct node) { NODE_LAS };
	if (history->holder.kind || frame->type == H1_RT || frame->type == H1_RI)
		return history->holder;
	return (struct node) { NODE_LAS };
}

/* Only datagrams: a connection's data, and an exchange, mean nothing on their own. */
static void find_message(struct captured *seen, struct h1_frame frame)
{
	struct h1_initiator_params params = { .priority = frame.priority };
	bool is_plain = frame.type == H1_DT && frame.form == H1_FORM_TO_FROM;

	if (!frame.to || !h1_takes_datagrams(frame.to) ||
	    !(is_plain || (frame.type == H1_CA && h1_initiator_take(&params, &frame))) ||
	    !frame.data_len)
		return;
	seen->message = (struct carried) {
		frame.data, frame.data_len, !is_plain,
		{ [H1_MESSAGE_PRIORITY] = params.priority ?: frame.priority }, 1,
	};
}

/* A retry has the same transaction index, but may differ in whether it returns the token. */
static void follow_exchange(struct captured *seen, const struct h1_frame *frame,
			    struct history *history, bool is_reply)
{
	const struct recent request = {
		fingerprint((__u64)frame->from << 32 | frame->to, frame->data, frame->data_len),
		RETRY_WITHIN_NS,
	};

	if (is_reply && history->last.message.data)
		history_settle_latest(history);
	if (frame->type == H1_CA && seen->message.data)
		seen->repeat = history_repeats(history, seen, request);
	if (h1_type_compels(frame->type) || delegates(frame))
		seen->asked = node_of(frame->to);
	seen->round = frame->type == H1_PT && !frame->final;

	history->compelled = h1_type_compels(frame->type);
	history->probed = node_of(frame->type == H1_PN ? frame->to : 0);
	if (is_from_las(frame))
		history->holder = seen->asked;
	else if (frame->final && !is_reply)
		history->holder = (struct node) {};
}

/* The request before a very short reply says whom that is to or from. */
static void fill_implied(struct h1_frame *frame, const struct captured *request)
{
	if (frame->form == H1_FORM_IMPLIED_FROM)
		frame->from = request->to.part[0];
	else if (frame->form == H1_FORM_IMPLIED_TO)
		frame->to = request->from.part[0];
}

static void digest(struct captured *seen, struct history *history)
{
	const struct captured *last = &history->last;
	bool after_compel = history->compelled && last->type && !last->error, is_reply;
	enum fieldbus_frame_error error;
	__u8 copy[H1_FRAME_MAX];
	struct h1_frame frame;
	bool legible = h1_read_frame(&frame, copy, seen->octets, seen->len, &error);

	seen->error = seen->error ?: error;
	if (!legible)
		return;
	is_reply = after_compel && (frame.type == H1_DT || frame.type == H1_SR);
	if (is_reply)
		fill_implied(&frame, last);
	seen->type = h1_type_words[frame.type];
	seen->sender = sender_of(&frame, history, is_reply);
	seen->from = place_of(frame.from);
	seen->from.node = seen->sender.id;
	seen->to = place_of(frame.to);
	seen->upkeep = frame.type > H1_SR;
	seen->answers = is_reply;
	seen->takes_turn = !after_compel && !is_from_las(&frame) && frame.type != H1_CL;
	if (seen->error)
		return;
	find_message(seen, frame);
	follow_exchange(seen, &frame, history, is_reply);
}

/* 5.7.5.12: from one fresh token for the lowest node to the next. They go upwards. */
static void follow_token(struct rotation *rotation, const struct captured *frame)
{
	if (!frame->round)
		return;
	if (frame->to.node <= rotation->holder)
		rotation_mark(rotation, frame->start_ns);
	rotation->holder = frame->to.node;
}

const struct watcher h1_watcher = {
	.types		= LIST_OF(h1_type_words),
	.gap_in_octets	= true,
	.digest		= digest,
	.place_of	= place_of_address,
	.follow_token	= follow_token,
};
