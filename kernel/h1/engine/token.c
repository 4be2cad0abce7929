// SPDX-License-Identifier: GPL-2.0-only
/* Using a delegated token (7.15.4, 7.16.4), and giving it back in time. */
#include "dle.h"

/* How many senders one turn asks, so that neither a long frame nor a long queue stalls it. */
#define ASKS_MAX	32

static struct list_head *queue_of(struct h1_dle *dle, enum h1_priority priority)
{
	return &dle->token.queue[priority - H1_URGENT];
}

void h1_token_init(struct h1_dle *dle)
{
	for (int priority = H1_URGENT; priority <= H1_TIME_AVAILABLE; priority++)
		INIT_LIST_HEAD(queue_of(dle, priority));
}

/* A sender that is queued already keeps its place, unless it has become more urgent. */
void h1_sender_queue(struct h1_dle *dle, struct h1_sender *sender, enum h1_priority priority)
{
	if (!list_empty(&sender->node) && sender->priority <= priority)
		return;
	sender->priority = priority;
	list_move_tail(&sender->node, queue_of(dle, priority));
}

void h1_sender_queue_first(struct h1_dle *dle, struct h1_sender *sender)
{
	sender->priority = H1_URGENT;
	list_del(&sender->node);
	list_add(&sender->node, queue_of(dle, H1_URGENT));
}

static bool queue_is_empty(struct h1_dle *dle, enum h1_priority least)
{
	for (enum h1_priority priority = H1_URGENT; priority <= least; priority++)
		if (!list_empty(queue_of(dle, priority)))
			return false;
	return true;
}

bool h1_senders_wait(struct h1_dle *dle)
{
	return !queue_is_empty(dle, H1_TIME_AVAILABLE);
}

/* A transaction that has begun runs to its end, and its sender is not told. */
void h1_sender_cancel(struct h1_dle *dle, struct h1_sender *sender)
{
	list_del_init(&sender->node);
	h1_path_forget(dle, sender);
}

void h1_token_drop(struct h1_dle *dle)
{
	if (dle->token.held)
		h1_count(dle, DROPPED_TOKENS);
	dle->token.held = false;
}

void h1_token_forget(struct h1_dle *dle, const struct h1_endpoint *endpoint)
{
	if (dle->token.sequence == endpoint)
		dle->token.sequence = NULL;
}

/*
 * The duration counts from our first frame: the LAS adds V(IRRD) slot-times for
 * taking the token, and the frame that returns it (7.15.3.1). What we do not use
 * of the first must cover the gap before the second.
 */
static void take(struct h1_dle *dle, const struct h1_heard *heard)
{
	struct h1_token *token = &dle->token;

	token->held = true;
	token->used = false;
	token->by_sequence = heard->frame.type == H1_ES;
	token->sequence = NULL;
	token->priority = heard->frame.priority;
	token->duration = h1_dd_duration(&heard->frame);
	token->return_by = heard->end - heard->slack_ns + h1_recovery_ns(dle) +
			   h1_octets_ns(dle, token->duration);
	token->expiry = token->return_by - h1_gap_ns(dle) - h1_slots_ns(dle, 1) / 2;
	h1_count(dle, RX_TOKENS);
}

static void take_for_queue(struct h1_dle *dle, const struct h1_heard *heard)
{
	if (h1_addr_node(heard->frame.to) != dle->node)
		return;
	take(dle, heard);
	if (!heard->frame.final)
		h1_token_restarted(dle);
}

/* Any address of ours that is no DLSEP gives the token straight back. */
static void take_for_sequence(struct h1_dle *dle, const struct h1_heard *heard)
{
	u32 to = heard->frame.to;
	struct h1_endpoint *sequence = h1_endpoint_find(dle, H1_DLSEP, to);

	if (h1_addr_is_foreign(dle, to) || (!sequence && !h1_addr_in_local_node(to)))
		return;
	take(dle, heard);
	dle->token.sequence = sequence;
	if (sequence)
		sequence->ops->execute(dle, sequence, !heard->frame.final);
}

void h1_token_heard(struct h1_dle *dle, const struct h1_heard *heard)
{
	struct h1_token *token = &dle->token;

	if (heard->own && token->held && !token->used) {
		token->used = true;
		token->expiry = min(token->expiry,
				    heard->start + h1_octets_ns(dle, token->duration));
	}
	if (!heard->valid || !h1_online_takes_tokens(dle))
		return;
	if (heard->frame.type == H1_PT)
		take_for_queue(dle, heard);
	else if (heard->frame.type == H1_ES)
		take_for_sequence(dle, heard);
}

/* An octet is kept in hand, since no frame starts the moment that it is decided on. */
static bool fits(const struct h1_dle *dle, unsigned int cost)
{
	return cost <= dle->token.duration &&
	       dle->now + h1_octets_ns(dle, cost + 1) <= dle->token.expiry;
}

/*
 * The duration of a token on which fits() holds for a first transaction. V(IRRD) may be too
 * short for the gaps before it and after it.
 */
static unsigned int duration_for(const struct h1_dle *dle, unsigned int cost)
{
	unsigned int waits = h1_needed_response_delay(dle) + 2 * dle->config.min_gap +
			     DIV_ROUND_UP(dle->config.slot_time, 2) + 1;

	return cost + waits - min(waits, h1_recovery_octets(dle));
}

/* A frame cannot return the token while it may have to be repeated. */
static void begin(struct h1_dle *dle, struct h1_sender *sender, struct h1_offer *offer, bool last)
{
	ktime_t latest = dle->token.expiry - h1_octets_ns(dle, h1_path_cost(dle, offer));

	offer->frame.final = last && !(offer->reply_max && dle->config.retries) &&
			     offer->frame.type != H1_WK;
	dle->token.held = !offer->frame.final;
	h1_path_begin(dle, sender, offer, h1_path_free_at(dle), min(latest, dle->path.next_by));
}

/* With an RT, or with an RI if @needed octets would have been used. */
static void give_back(struct h1_dle *dle, unsigned int needed)
{
	struct h1_offer *offer = h1_path_ask(dle, NULL);

	offer->frame.type = needed ? H1_RI : H1_RT;
	if (needed) {
		needed = min_t(unsigned int, needed, H1_DD_MAX);
		offer->frame.params = offer->room;
		offer->frame.params_len = h1_dd_encode(needed, offer->room);
	}
	dle->token.held = false;
	h1_path_begin(dle, NULL, offer, h1_path_free_at(dle),
		      min(dle->token.return_by, dle->path.next_by));
}

static struct h1_sender *next_in_queue(struct h1_dle *dle, struct h1_sender *after)
{
	enum h1_priority priority = after ? after->priority : H1_URGENT;

	if (after && !list_is_last(&after->node, queue_of(dle, priority)))
		return list_next_entry(after, node);
	for (priority += !!after; priority <= dle->token.priority; priority++)
		if (!list_empty(queue_of(dle, priority)))
			return list_first_entry(queue_of(dle, priority), struct h1_sender, node);
	return NULL;
}

/*
 * A transaction that a whole token cannot hold is passed over, or it would stop
 * all that wait behind it. The LAS is still told what it needs.
 */
static void serve_queue(struct h1_dle *dle)
{
	struct h1_sender *sender, *passed = NULL;
	unsigned int needed = 0, cost;
	struct h1_offer *offer;

	for (int asks = 0; asks < ASKS_MAX && (sender = next_in_queue(dle, passed)); asks++) {
		offer = h1_path_ask(dle, sender);
		if (!offer) {
			list_del_init(&sender->node);
			continue;
		}
		cost = h1_path_cost(dle, offer);
		if (fits(dle, cost)) {
			list_del_init(&sender->node);
			return begin(dle, sender, offer,
				     !offer->more && queue_is_empty(dle, dle->token.priority));
		}
		needed = needed ?: duration_for(dle, cost);
		if (duration_for(dle, cost) <= dle->token.duration)
			break;
		passed = sender;
	}
	if (needed > dle->token.duration && !dle->token.used)
		h1_count(dle, SHORT_TOKENS);
	give_back(dle, needed);
}

static void serve_sequence(struct h1_dle *dle)
{
	struct h1_endpoint *sequence = dle->token.sequence;
	struct h1_sender *sender;
	struct h1_offer *offer;

	while (sequence && (sender = sequence->ops->element(dle, sequence))) {
		offer = h1_path_ask(dle, sender);
		if (offer && !fits(dle, h1_path_cost(dle, offer)))
			return give_back(dle, duration_for(dle, h1_path_cost(dle, offer)));
		if (offer)
			begin(dle, sender, offer, false);
		if (!offer || !offer->more)
			sequence->ops->advance(dle, sequence);
		if (offer)
			return;
		sequence = dle->token.sequence;
	}
	give_back(dle, 0);
}

/* The path is free. By now the LAS may have taken a token that we were too slow for. */
void h1_token_act(struct h1_dle *dle)
{
	if (dle->now > min(dle->path.next_by, dle->token.return_by)) {
		dle->token.held = false;
		h1_count(dle, MISSED_TOKENS);
	} else if (dle->token.by_sequence) {
		serve_sequence(dle);
	} else {
		serve_queue(dle);
	}
}
