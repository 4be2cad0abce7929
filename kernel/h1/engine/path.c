// SPDX-License-Identifier: GPL-2.0-only
/* Sending: transactions with their immediate retries, and replies (6.2.5 to 6.2.7). */
#include <linux/string.h>

#include "dle.h"

/* A stamp holds if its frame starts this close to the planned time... */
#define STAMP_TOLERANCE_NS	40000
/* ...which the line can do when it knows that time this far ahead. */
#define STAMP_NOTICE_NS		200000

/* V(PhLO), in octets, or what our own frames take if that is more. */
unsigned int h1_path_overhead(const struct h1_dle *dle)
{
	return max(dle->config.physical_overhead,
		   dle->timing.head_octets + dle->timing.tail_octets);
}

/* When V(MID) has passed. */
ktime_t h1_path_free_at(const struct h1_dle *dle)
{
	return dle->path.silent_since + h1_gap_ns(dle);
}

static bool has_far_address(const struct h1_frame *frame)
{
	return h1_addr_link(frame->to) || h1_addr_link(frame->from) || h1_addr_link(frame->from2);
}

/* Returns a sender's next transaction, or %NULL. With no sender, a blank one to fill in. */
struct h1_offer *h1_path_ask(struct h1_dle *dle, struct h1_sender *sender)
{
	struct h1_offer *offer = &dle->path.offer;

	memset(offer, 0, offsetof(struct h1_offer, room));
	if (sender && !sender->ops->offer(dle, sender, offer))
		return NULL;
	offer->frame.long_addrs |= has_far_address(&offer->frame);
	return offer;
}

/* The most that a transaction can take, in octets, with all its retries (7.4.3). */
unsigned int h1_path_cost(const struct h1_dle *dle, const struct h1_offer *offer)
{
	const struct h1_config *config = &dle->config;
	unsigned int once = h1_frame_len(&offer->frame) + h1_path_overhead(dle);

	if (!offer->reply_max)
		return once;
	once += h1_recovery_octets(dle) + offer->reply_max + h1_path_overhead(dle);
	return once + config->retries * (config->min_gap + once);
}

/* 6.2.2.4 */
static u32 delocalise(const struct h1_dle *dle, const struct h1_frame *frame, u32 addr)
{
	return frame->long_addrs && !h1_addr_link(addr) ? dle->config.this_link << 16 | addr : addr;
}

static bool fill(struct h1_dle *dle, struct h1_slot *slot, struct h1_frame frame,
		 struct h1_sender *sender)
{
	int len;

	frame.long_addrs |= has_far_address(&frame);
	frame.to = delocalise(dle, &frame, frame.to);
	frame.from = delocalise(dle, &frame, frame.from);
	frame.from2 = delocalise(dle, &frame, frame.from2);
	len = h1_frame_encode(&frame, slot->octets);

	slot->len = max(len, 0);
	slot->sender = sender;
	slot->stamped = sender && sender->ops->stamp;
	slot->relayed = false;
	slot->repeated = false;
	slot->state = len > 0 ? H1_SLOT_DUE : H1_SLOT_EMPTY;
	return len > 0;
}

static void keep_octets(struct h1_slot *slot, const struct h1_offer *offer)
{
	memcpy(slot->octets, offer->relayed, slot->len + H1_FCS_LEN);
	h1_frame_set_final(slot->octets, slot->len, offer->frame.final);
	slot->relayed = true;
}

static void finish(struct h1_dle *dle, struct h1_slot *slot, enum h1_result result,
		   const struct h1_heard *heard)
{
	struct h1_sender *sender = slot->sender;

	slot->state = H1_SLOT_EMPTY;
	slot->sender = NULL;
	if (sender && sender->ops->done)
		sender->ops->done(dle, sender, result, heard);
}

/**
 * h1_path_begin - take an offer, from the act of a token's holder
 * @dle: whose path is not busy
 * @sender: that made it, or %NULL
 * @offer: from h1_path_ask()
 * @earliest: its first frame starts no sooner than this, nor within V(MID)...
 * @latest: ...and not at all after this
 */
void h1_path_begin(struct h1_dle *dle, struct h1_sender *sender, struct h1_offer *offer,
		   ktime_t earliest, ktime_t latest)
{
	struct h1_path *path = &dle->path;
	bool encoded = fill(dle, &path->request, offer->frame, sender);

	if (encoded && offer->relayed)
		keep_octets(&path->request, offer);
	path->request.earliest = earliest;
	path->request.latest = latest;
	path->reply_max = offer->reply_max;
	path->retries = dle->config.retries;
	if (sender && sender->ops->commit)
		sender->ops->commit(dle, sender, offer);
	if (!encoded)
		finish(dle, &path->request, H1_GARBLED, NULL);
}

static void schedule_reply(struct h1_dle *dle, const struct h1_heard *request)
{
	dle->path.reply.state = H1_SLOT_DUE;
	dle->path.reply.earliest = request->end;
	dle->path.reply.latest = dle->path.next_by;
}

/**
 * h1_path_reply - use the reply token that a frame has just passed
 * @dle: which is hearing that frame
 * @request: the frame
 * @reply: is copied. It takes the final-token-use of @request.
 * @sender: optional, for its stamp and done operations
 *
 * Return: false if it has been answered already; @sender is then not called.
 */
bool h1_path_reply(struct h1_dle *dle, const struct h1_heard *request, struct h1_frame *reply,
		   struct h1_sender *sender)
{
	struct h1_path *path = &dle->path;

	reply->final = request->frame.final || request->frame.type == H1_TL;
	if (path->reply.state != H1_SLOT_EMPTY || !fill(dle, &path->reply, *reply, sender))
		return false;
	schedule_reply(dle, request);
	if (h1_type_compels(request->frame.type) && !request->frame.final)
		path->repeats = dle->config.retries;
	return true;
}

void h1_path_repeat_reply(struct h1_dle *dle, const struct h1_heard *request)
{
	struct h1_slot *reply = &dle->path.reply;

	if (request->frame.final)
		reply->octets[0] |= H1_CONTROL_FINAL;
	reply->repeated = true;
	dle->path.repeats = request->frame.final ? 0 : dle->path.repeats - 1;
	schedule_reply(dle, request);
}

/* A retry that cannot go leaves a request that did. */
static void give_up(struct h1_dle *dle, struct h1_slot *slot)
{
	bool is_reply = slot == &dle->path.reply;

	finish(dle, slot, slot->repeated && !is_reply ? H1_NO_REPLY : H1_UNSENT, NULL);
}

/* 6.2.6: someone else has sent, so whatever token we held is void. */
void h1_path_drop_reply(struct h1_dle *dle)
{
	if (dle->path.reply.state == H1_SLOT_DUE) {
		h1_count(dle, MISSED_REPLIES);
		give_up(dle, &dle->path.reply);
	}
	if (dle->path.request.state == H1_SLOT_DUE)
		give_up(dle, &dle->path.request);
}

void h1_path_forget(struct h1_dle *dle, const struct h1_sender *sender)
{
	if (dle->path.request.sender == sender)
		dle->path.request.sender = NULL;
	if (dle->path.reply.sender == sender)
		dle->path.reply.sender = NULL;
}

/* A frame that the line has already is left to it, and its h1_sent() finds no sender. */
static void abandon(struct h1_dle *dle, struct h1_slot *slot)
{
	enum h1_slot_state state = slot->state;

	if (state == H1_SLOT_DUE)
		give_up(dle, slot);
	else if (state != H1_SLOT_EMPTY)
		finish(dle, slot, state == H1_SLOT_AWAITING ? H1_NO_REPLY : H1_GARBLED, NULL);
}

void h1_path_reset(struct h1_dle *dle)
{
	struct h1_path *path = &dle->path;

	dle->token.held = false;
	abandon(dle, &path->reply);
	abandon(dle, &path->request);
	path->compel_open = false;
	path->repeats = 0;
	path->silent_since = max(path->silent_since, dle->now);
	path->data_end = path->silent_since;
}

bool h1_path_busy(const struct h1_dle *dle)
{
	const struct h1_path *path = &dle->path;

	return path->active || path->request.state || path->reply.state;
}

/* D.3.1.2 g), D.3.2 */
void h1_path_timeout(struct h1_dle *dle)
{
	struct h1_path *path = &dle->path;

	memmove(path->timeouts + 1, path->timeouts, sizeof(path->timeouts) - sizeof(path->last));
	path->timeouts[0] = path->last;
	h1_count(dle, TIMEOUTS);
}

static void retry(struct h1_dle *dle)
{
	struct h1_path *path = &dle->path;

	if (!path->retries || !h1_type_compels(path->request_heard.type))
		return finish(dle, &path->request, H1_NO_REPLY, NULL);
	path->retries--;
	path->request.state = H1_SLOT_DUE;
	path->request.repeated = true;
	path->request.earliest = dle->now;
	path->request.latest = path->next_by;
}

/* Whether a frame is one that our request permits as its reply. */
static bool permits(const struct h1_dle *dle, const struct h1_heard *heard)
{
	const struct h1_compel *request = &dle->path.request_heard;
	const struct h1_frame *frame = &heard->frame;

	if (request->type == H1_CT)
		return frame->type == H1_TD;
	if (request->type == H1_RQ)
		return frame->type == H1_RR && frame->to == request->from;
	if (frame->type != H1_DT)
		return frame->type == H1_SR;
	return request->form != H1_FORM_TO_FROM || frame->to == request->from ||
	       (frame->form != H1_FORM_TO && frame->form != H1_FORM_TO_FROM);
}

/* Whether we wait for a reply, and this is it or may have been. */
bool h1_path_awaits(const struct h1_dle *dle, const struct h1_heard *heard)
{
	return dle->path.request.state == H1_SLOT_AWAITING &&
	       (!heard->valid || permits(dle, heard));
}

/* Something other than noise has followed our request. */
void h1_path_conclude(struct h1_dle *dle, const struct h1_heard *heard)
{
	if (dle->path.request.state != H1_SLOT_AWAITING)
		return;
	if (!heard->valid)
		retry(dle);
	else if (permits(dle, heard))
		finish(dle, &dle->path.request, H1_REPLIED, heard);
	else
		finish(dle, &dle->path.request, H1_NO_REPLY, NULL);
}

/* A reply that began within V(IRRD) has been noticed by then. */
static ktime_t reply_deadline(const struct h1_dle *dle)
{
	return dle->path.request_heard.end + h1_recovery_ns(dle) + dle->timing.start_delay_ns;
}

static const struct h1_slot *due_slot(const struct h1_path *path)
{
	if (path->reply.state == H1_SLOT_DUE)
		return &path->reply;
	return path->request.state == H1_SLOT_DUE ? &path->request : NULL;
}

void h1_path_plan(const struct h1_dle *dle, struct fieldbus_plan *plan)
{
	const struct h1_slot *slot = due_slot(&dle->path);

	if (dle->path.active)
		return;
	if (slot) {
		plan->deadline = max(slot->earliest, h1_path_free_at(dle));
		plan->to_send = true;
	} else if (dle->path.request.state == H1_SLOT_AWAITING) {
		plan->deadline = reply_deadline(dle);
	}
}

/* The path's own deadline has come. */
void h1_path_act(struct h1_dle *dle)
{
	struct h1_path *path = &dle->path;

	if (due_slot(path))
		return;
	h1_path_timeout(dle);
	path->next_by = path->request_heard.end + h1_recovery_ns(dle) + h1_slots_ns(dle, 1);
	retry(dle);
}

static void miss(struct h1_dle *dle, struct h1_slot *slot)
{
	if (slot == &dle->path.reply)
		h1_count(dle, MISSED_REPLIES);
	else if (!dle->token.held)
		h1_count(dle, MISSED_TOKENS);
	give_up(dle, slot);
}

static void stamp(struct h1_dle *dle, struct h1_slot *slot, struct fieldbus_window *window)
{
	unsigned int octets = dle->timing.head_octets + slot->len + H1_FCS_LEN +
			      dle->timing.tail_octets;

	window->latest = min(window->latest, window->earliest + STAMP_TOLERANCE_NS);
	slot->sender->ops->stamp(dle, slot->sender, slot->octets + slot->len - H1_STAMP_LEN,
				 window->earliest + h1_octets_ns(dle, octets));
}

/* Hands the line the frame that is due now, if there is one. */
void h1_path_launch(struct h1_dle *dle)
{
	struct h1_path *path = &dle->path;
	struct h1_slot *slot = path->reply.state == H1_SLOT_DUE ? &path->reply : &path->request;
	struct fieldbus_window window = {
		.earliest	= max(slot->earliest, h1_path_free_at(dle)),
		.latest		= slot->latest,
		.max_gap_ns	= dle->timing.octet_ns,
	};

	if (slot->state != H1_SLOT_DUE || path->active || dle->now < window.earliest)
		return;
	if (dle->now > slot->latest || dle->config.listen_only || (slot->stamped && !slot->sender))
		return miss(dle, slot);
	if (slot->stamped && dle->now > window.earliest) {
		slot->earliest = dle->now + STAMP_NOTICE_NS + dle->timing.lead_ns;
		return;
	}
	if (slot->stamped)
		stamp(dle, slot, &window);
	if (!slot->relayed)
		h1_frame_seal(slot->octets, slot->len);
	slot->state = H1_SLOT_SENDING;
	dle->ops->transmit(dle, slot->octets, slot->len + H1_FCS_LEN, &window);
}

static enum fieldbus_frame_error sent_error(enum fieldbus_sent_result result)
{
	switch (result) {
	case FIELDBUS_SENT_OK:
		return FIELDBUS_FRAME_OK;
	case FIELDBUS_SENT_CUT:
		return FIELDBUS_FRAME_TRUNCATED;
	case FIELDBUS_SENT_NO_ECHO:
		return FIELDBUS_FRAME_NO_ECHO;
	default:
		return FIELDBUS_FRAME_COLLISION;
	}
}

/* 6.2.8: our own frame is heard like any other, from a copy, since that may refill its slot. */
static void hear_own(struct h1_dle *dle, struct h1_slot *slot, const struct fieldbus_sent *sent)
{
	struct h1_path *path = &dle->path;
	bool awaits = slot == &path->request && path->reply_max;
	const struct fieldbus_burst burst = {
		.octets	= memcpy(path->offer.room, slot->octets, slot->len + H1_FCS_LEN),
		.len	= slot->len + H1_FCS_LEN,
		.error	= sent_error(sent->result),
		.start	= sent->start,
		.end	= sent->end,
	};
	struct h1_heard heard;

	if (slot->repeated)
		h1_count(dle, TX_RETRIES);
	else
		h1_count(dle, TX_FRAMES);
	if (slot == &path->reply)
		dle->ops->turnaround(dle, sent->start - path->data_end);
	h1_rx_inspect(dle, &heard, &burst, true);
	heard.relayed = slot->relayed;
	h1_rx_dispatch(dle, &heard);
	if (slot->state != H1_SLOT_SENDING)
		return;
	if (!awaits)
		return finish(dle, slot, heard.valid ? H1_SENT : H1_GARBLED,
			      heard.valid ? &heard : NULL);
	h1_compel_note(&path->request_heard, &heard);
	slot->state = H1_SLOT_AWAITING;
}

/* If nothing went out, the frame is due again for as long as its window lasts. */
void h1_sent(struct h1_dle *dle, const struct fieldbus_sent *sent)
{
	struct h1_path *path = &dle->path;
	struct h1_slot *slot = path->reply.state == H1_SLOT_SENDING ? &path->reply : &path->request;
	bool went = sent->result != FIELDBUS_SENT_LATE && sent->result != FIELDBUS_SENT_BUSY;

	h1_enter(dle, sent->end);
	if (slot->state != H1_SLOT_SENDING)
		path->silent_since = max(path->silent_since, sent->end);
	else if (went)
		hear_own(dle, slot, sent);
	else if (sent->result == FIELDBUS_SENT_BUSY || slot->stamped)
		slot->state = H1_SLOT_DUE;
	else
		miss(dle, slot);
}
