// SPDX-License-Identifier: GPL-2.0-only
/* Running a sequence in this node (7.16.4, 9.4.3.1), and the time that this takes. */
#include "schedule_internal.h"

/* A step's frame is decided on an octet before it starts, and may start an octet late. */
#define STEP_MARGIN	2

/* The longest that a frame with that much data can be, with its check sequence. */
static unsigned int frame_len(unsigned int size, bool long_addrs)
{
	const struct h1_frame frame = {
		.type		= H1_DT,
		.form		= H1_FORM_TO_FROM,
		.long_addrs	= long_addrs,
		.params_len	= H1_SD_MAX,
		.data_len	= size,
	};

	return h1_frame_len(&frame);
}

/* Of the reply to a poll. */
unsigned int h1_step_frame_len(const struct fieldbus_h1_step *step)
{
	return frame_len(step->size, h1_addr_link(step->remote));
}

/* A service may be an exchange, which begins only with time for the longest reply (7.6.3). */
static unsigned int step_octets(const struct fieldbus_h1_step *step)
{
	if (step->type == FIELDBUS_H1_STEP_POLL)
		return frame_len(0, h1_addr_link(step->remote)) + h1_step_frame_len(step);
	return frame_len(step->size, true) + frame_len(h1_data_max(step->priority), true);
}

/* What an ES must delegate. */
unsigned int h1_sequence_token_time(const struct h1_dle *dle, const struct h1_sequence *sequence)
{
	const struct h1_config *config = &dle->config;
	unsigned int between = 2 * h1_path_overhead(dle) + config->min_gap + STEP_MARGIN +
			       (config->max_response_delay + 1) * config->slot_time;
	unsigned int time = sequence->spec.spare;

	for (unsigned int i = 0; i < sequence->spec.count; i++)
		time += (config->retries + 1) * (step_octets(&sequence->spec.step[i]) + between);
	return time;
}

static const struct fieldbus_h1_step *step_at(const struct h1_sequence *sequence,
					      unsigned int position)
{
	return position < sequence->spec.count ? &sequence->spec.step[position] :
						 sequence->appended;
}

static bool poller_offer(struct h1_dle *dle, struct h1_sender *sender, struct h1_offer *offer)
{
	const struct h1_sequence *sequence = container_of(sender, struct h1_sequence, poller);
	const struct fieldbus_h1_step *step;
	unsigned int position = 0;

	if (!sequence->polls)
		return false;
	while (!(sequence->polls & BIT(position)))
		position++;
	step = step_at(sequence, position);
	offer->frame.type = H1_CD;
	offer->frame.form = H1_FORM_TO;
	offer->frame.priority = step->priority;
	offer->frame.to = h1_addr_resolve(dle, step->remote);
	offer->reply_max = h1_step_frame_len(step);
	offer->more = sequence->polls != BIT(position);
	return true;
}

static void poller_commit(struct h1_dle *dle, struct h1_sender *sender,
			  const struct h1_offer *offer)
{
	struct h1_sequence *sequence = container_of(sender, struct h1_sequence, poller);

	sequence->polls &= sequence->polls - 1;
	if (sequence->polls)
		h1_sender_queue(dle, sender, offer->frame.priority);
}

static const struct h1_sender_ops poller_ops = {
	.offer	= poller_offer,
	.commit	= poller_commit,
};

/* Looked up each time, so that a sequence never outlives what it refers to. */
static struct h1_endpoint *find_served(struct h1_dle *dle, u32 addr)
{
	static const enum h1_endpoint_kind kinds[] = { H1_DLCEP, H1_UNITDATA, H1_SUBSCRIBER };

	for (unsigned int i = 0; i < ARRAY_SIZE(kinds); i++) {
		struct h1_endpoint *endpoint = h1_endpoint_find(dle, kinds[i], addr);

		if (endpoint && endpoint->ops->compel && h1_endpoint_is_usable(dle, endpoint))
			return endpoint;
	}
	return NULL;
}

/* Returns the sender that now has the step's transaction, or %NULL if there is none. */
static struct h1_sender *compel(struct h1_dle *dle, struct h1_sequence *sequence,
				unsigned int position)
{
	const struct fieldbus_h1_step *step = step_at(sequence, position);
	struct h1_endpoint *endpoint;

	if (position < sequence->spec.count && !(sequence->subset & BIT(position)))
		return NULL;
	if (step->type == FIELDBUS_H1_STEP_POLL) {
		sequence->polls |= BIT(position);
		return &sequence->poller;
	}
	endpoint = find_served(dle, step->local);
	return endpoint ? endpoint->ops->compel(dle, endpoint, step->remote, step->priority) : NULL;
}

/* On our list, as on Q(US), a sender is taken off when it is cancelled. */
static void hold(struct h1_sequence *sequence, struct h1_sender *sender)
{
	sender->priority = H1_URGENT;
	list_move_tail(&sender->node, &sequence->held);
}

/* Whatever else the sender has goes on the circulated token. */
static void let_go(struct h1_dle *dle, struct h1_sequence *sequence)
{
	struct h1_sender *sender;

	sender = list_first_entry_or_null(&sequence->held, struct h1_sender, node);
	if (!sender)
		return;
	list_del_init(&sender->node);
	if (sender == &sequence->poller)
		sequence->polls = 0;
	else
		h1_sender_queue(dle, sender, step_at(sequence, sequence->position)->priority);
}

static void dlsep_execute(struct h1_dle *dle, struct h1_endpoint *dlsep, bool restart)
{
	struct h1_sequence *sequence = container_of(dlsep, struct h1_sequence, dlsep);

	if (!restart)
		return;
	let_go(dle, sequence);
	sequence->prepared = false;
	sequence->position = 0;
	sequence->in_run = true;
	h1_sequence_began(dle, sequence);
}

static void dlsep_advance(struct h1_dle *dle, struct h1_endpoint *dlsep)
{
	struct h1_sequence *sequence = container_of(dlsep, struct h1_sequence, dlsep);

	let_go(dle, sequence);
	sequence->prepared = false;
	if (sequence->position < sequence->spec.count) {
		sequence->position++;
		return;
	}
	sequence->appended_count--;
	for (unsigned int i = 0; i < sequence->appended_count; i++)
		sequence->appended[i] = sequence->appended[i + 1];
}

/* More data than its step has time for would take that of the steps after it. */
static bool outgrows_step(struct h1_dle *dle, struct h1_sequence *sequence,
			  struct h1_sender *sender)
{
	const struct h1_offer *offer = h1_path_ask(dle, sender);

	if (!offer || offer->frame.data_len <= step_at(sequence, sequence->position)->size)
		return false;
	h1_count(dle, SHORT_TOKENS);
	return true;
}

static struct h1_sender *dlsep_element(struct h1_dle *dle, struct h1_endpoint *dlsep)
{
	struct h1_sequence *sequence = container_of(dlsep, struct h1_sequence, dlsep);
	struct h1_sender *sender;

	if (!sequence->in_run)
		return NULL;
	while (sequence->position < sequence->spec.count || sequence->appended_count) {
		sender = sequence->prepared ? NULL : compel(dle, sequence, sequence->position);
		sequence->prepared = true;
		if (sender)
			hold(sequence, sender);
		sender = list_first_entry_or_null(&sequence->held, struct h1_sender, node);
		if (sender && !outgrows_step(dle, sequence, sender))
			return sender;
		dlsep_advance(dle, dlsep);
	}
	sequence->in_run = false;
	if (sequence->spec.type == FIELDBUS_H1_SEQUENCE_ONCE)
		h1_sequence_finish(dle, sequence, 0);
	return NULL;
}

static const struct h1_endpoint_ops dlsep_ops = {
	.execute	= dlsep_execute,
	.element	= dlsep_element,
	.advance	= dlsep_advance,
};

/* 9.4.3.1 d) */
static void repeat(struct h1_dle *dle, struct h1_sequence *sequence)
{
	sequence->runs++;
	for (unsigned int position = 0; position < sequence->spec.count; position++) {
		struct h1_sender *sender = compel(dle, sequence, position);

		if (sender)
			h1_sender_queue(dle, sender, step_at(sequence, position)->priority);
	}
}

/* A sender that a run broke off at must not wait for an ES that may never come. */
void h1_sequences_token_restarted(struct h1_dle *dle)
{
	struct h1_sequence *sequence;

	list_for_each_entry(sequence, &dle->schedule.sequences.list, node) {
		if (sequence->spec.type == FIELDBUS_H1_SEQUENCE_REPETITIVE)
			repeat(dle, sequence);
		else if (!sequence->polls)
			let_go(dle, sequence);
	}
}

/* @dlsep is where an ES is to find it, or zero. */
void h1_sequence_enable(struct h1_dle *dle, struct h1_sequence *sequence, u32 dlsep)
{
	INIT_LIST_HEAD(&sequence->held);
	h1_sender_init(&sequence->poller, &poller_ops);
	if (dlsep)
		h1_endpoint_add(dle, &sequence->dlsep, &dlsep_ops, H1_DLSEP, dlsep);
}

void h1_sequence_disable(struct h1_dle *dle, struct h1_sequence *sequence)
{
	let_go(dle, sequence);
	h1_sender_cancel(dle, &sequence->poller);
	h1_endpoint_remove(dle, &sequence->dlsep);
}
