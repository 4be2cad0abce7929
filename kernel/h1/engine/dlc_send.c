// SPDX-License-Identifier: GPL-2.0-only
/* The sending queue (9.2.2.2, 9.2.2.3), its window, and its timers (9.2.2.10, 9.2.2.11). */
#include "dlc_internal.h"

/* Whether messages are kept, once sent, for subscribers that missed them. */
static bool retains(const struct h1_dlcep *dlcep)
{
	return h1_dlc_is(dlcep, H1_DLCEP_PUBLISHER) &&
	       h1_delivery_is_reliable(dlcep->ours.send.delivery);
}

/* A DLCEP holds a window of these, or two values of a buffer. */
struct h1_message *h1_message_copy(struct h1_dle *dle, struct h1_dlcep *dlcep,
				   const struct h1_message *message)
{
	struct h1_message *copy = dlcep->ops->alloc(dle, dlcep, sizeof(*copy) + message->len);

	if (!copy)
		return NULL;
	*copy = *message;
	copy->data = memcpy(copy + 1, message->data, message->len);
	copy->is_copy = true;
	return copy;
}

/* Takes a message off the queue, and confirms it if it is the user's. */
void h1_dlc_drop_message(struct h1_dle *dle, struct h1_dlcep *dlcep, struct h1_message *message,
			 int err)
{
	struct h1_dlc_tx *tx = &dlcep->tx;

	list_del(&message->node);
	if (tx->step.message == message)
		tx->step.message = NULL;
	if (message->is_copy)
		return dle->ops->free(dle, message);
	tx->waiting -= !message->numbered;
	tx->released = min(tx->released, tx->waiting);
	tx->unconfirmed--;
	dlcep->ops->confirm(dlcep, message, err);
}

void h1_dlc_flush_queue(struct h1_dle *dle, struct h1_dlcep *dlcep, int err)
{
	struct h1_dlc_tx *tx = &dlcep->tx;

	while (!dlcep->ours.send.buffer && h1_dlc_oldest(dlcep))
		h1_dlc_drop_message(dle, dlcep, h1_dlc_oldest(dlcep), err);
	tx->acked = tx->highest;
	h1_timer_cancel(dle, &tx->retry);
	h1_dlc_watch_limit(dle, dlcep);
}

bool h1_dlc_has_unsent(const struct h1_dle *dle, const struct h1_dlcep *dlcep)
{
	if (!dlcep->ours.send.buffer)
		return dlcep->tx.unconfirmed;
	return dlcep->tx.step.message || h1_dlc_next_message(dle, dlcep, NULL);
}

/*
 * Without a time limit, a message waits for a receiver that still answers, as one does
 * whose user has stopped reading. Only silence or a close sets a term to that.
 */
static ktime_t patience_ends(const struct h1_dle *dle, const struct h1_dlcep *dlcep)
{
	const struct h1_dlc_tx *tx = &dlcep->tx;

	if (dlcep->wish.data_limit_ms && !dlcep->ours.send.buffer && tx->unconfirmed)
		return KTIME_MAX;
	if (tx->closing ? tx->parting : !h1_dlc_is_acked(dlcep) || tx->acked == tx->highest)
		return KTIME_MAX;
	return tx->progress + h1_ms_ns(H1_DLC_PATIENCE_MS);
}

void h1_dlc_watch_limit(struct h1_dle *dle, struct h1_dlcep *dlcep)
{
	struct h1_message *first = dlcep->ours.send.buffer ? dlcep->tx.watched :
							     h1_dlc_oldest(dlcep);
	ktime_t due = min(first ? first->deadline : KTIME_MAX, patience_ends(dle, dlcep));

	if (due == KTIME_MAX || !h1_dlc_is_live(dlcep))
		h1_timer_cancel(dle, &dlcep->tx.limit);
	else
		h1_timer_set(dle, &dlcep->tx.limit, due);
}

/* Nothing was sent since the other end was last told of a gap, if it is not ready. */
static void break_promise(struct h1_dle *dle, struct h1_dlcep *dlcep)
{
	h1_dlc_drop_message(dle, dlcep, h1_dlc_oldest(dlcep), -ETIMEDOUT);
	if (dlcep->state == H1_DLC_READY || dlcep->tx.closing) {
		dlcep->tx.highest += retains(dlcep);
		return h1_dlc_resynchronise(dle, dlcep, H1_RC_TIMEOUT);
	}
	h1_dlc_flush_queue(dle, dlcep, -ENETRESET);
	dlcep->reason = H1_RC_TIMEOUT;
	dlcep->ops->reset(dlcep, false);
}

/* 9.2.2.10 */
static void limit_expired(struct h1_dle *dle, struct h1_timer *timer)
{
	struct h1_dlcep *dlcep = container_of(timer, struct h1_dlcep, tx.limit);
	struct h1_message *first = h1_dlc_oldest(dlcep);

	if (dlcep->tx.closing && dle->now >= patience_ends(dle, dlcep))
		return h1_dlc_abort(dle, dlcep, H1_DC_TIMEOUT);
	if (dlcep->ours.send.buffer) {
		h1_dlc_unwatch(dlcep, -ETIMEDOUT);
	} else if (first && first->is_copy) {
		h1_dlc_drop_message(dle, dlcep, first, 0);
	} else if (first) {
		h1_count(dle, FAILED_TIME_LIMIT);
		if (h1_delivery_is_reliable(dlcep->ours.send.delivery))
			return break_promise(dle, dlcep);
		h1_dlc_drop_message(dle, dlcep, first, -ETIMEDOUT);
	}
	h1_dlc_watch_limit(dle, dlcep);
	h1_dlc_check_finished(dle, dlcep);
}

int h1_dlc_check_send(const struct h1_dlcep *dlcep, size_t len)
{
	if (dlcep->state == H1_DLC_ENDED || dlcep->tx.closing)
		return -EPIPE;
	if (dlcep->state < H1_DLC_ANSWERING)
		return -ENOTCONN;
	if (!dlcep->ours.send.max_size)
		return -EOPNOTSUPP;
	if (len > dlcep->ours.send.max_size || (!len && !dlcep->ours.send.buffer))
		return -EMSGSIZE;
	return 0;
}

/* DL-DATA or DL-PUT request. A message that is accepted may be confirmed within the call. */
int h1_dlc_send(struct h1_dle *dle, struct h1_dlcep *dlcep, struct h1_message *message)
{
	u32 limit_ms = dlcep->wish.data_limit_ms;
	int err = h1_dlc_check_send(dlcep, message->len);

	if (err)
		return err;
	message->is_copy = false;
	message->numbered = false;
	if (dlcep->ours.send.buffer)
		return h1_dlc_put(dle, dlcep, message);

	message->pending = h1_dlc_all_segments(dlcep, message->len);
	message->deadline = dle->now + h1_ms_ns(limit_ms ?: H1_DLC_LONGEST_MS);
	if (!limit_ms && h1_dlc_is_acked(dlcep))
		message->deadline = KTIME_MAX;
	list_add_tail(&message->node, &dlcep->tx.queue);
	dlcep->tx.unconfirmed++;
	dlcep->tx.waiting++;
	h1_dlc_watch_limit(dle, dlcep);
	h1_dlc_kick(dle, dlcep);
	return 0;
}

/* 9.4.2.1 a). Returns whether there is something to send. */
bool h1_dlc_release_one(struct h1_dle *dle, struct h1_dlcep *dlcep)
{
	struct h1_dlc_tx *tx = &dlcep->tx;

	if (dlcep->ours.send.buffer)
		return h1_dlc_arm_value(dle, dlcep);
	if (tx->released == tx->waiting)
		return false;
	tx->released++;
	return true;
}

/* Whether a message may be given a number, after @before others have been. */
static bool may_number(const struct h1_dlcep *dlcep, unsigned int before)
{
	const struct h1_dlc_tx *tx = &dlcep->tx;

	if (dlcep->wish.scheduling == FIELDBUS_H1_SCHEDULING_EXPLICIT && tx->released <= before)
		return false;
	return !h1_dlc_is_acked(dlcep) ||
	       tx->highest + before - tx->acked < dlcep->ours.send.window;
}

/* 9.2.2.3.1: the first message, other than @after, that has a segment that may go. */
struct h1_message *h1_dlc_next_message(const struct h1_dle *dle, const struct h1_dlcep *dlcep,
				       const struct h1_message *after)
{
	struct h1_message *message;

	list_for_each_entry(message, &dlcep->tx.queue, node) {
		if (message == after || !message->pending)
			continue;
		if (dlcep->ours.send.buffer)
			return dle->now < message->deadline ? message : NULL;
		if (message->numbered || may_number(dlcep, after && !after->numbered))
			return message;
		break;
	}
	return NULL;
}

/* 9.2.2.3.3 c) 2): a new number puts a publisher's oldest copy out of reach. */
static void number(struct h1_dle *dle, struct h1_dlcep *dlcep, struct h1_message *message)
{
	struct h1_dlc_tx *tx = &dlcep->tx;

	message->numbered = true;
	message->seq = ++tx->highest;
	if (dlcep->ours.send.buffer)
		return;
	tx->waiting--;
	tx->released -= !!tx->released;
	while (h1_dlc_oldest(dlcep)->is_copy &&
	       tx->highest - h1_dlc_oldest(dlcep)->seq >= dlcep->ours.send.window)
		h1_dlc_drop_message(dle, dlcep, h1_dlc_oldest(dlcep), 0);
	if (!h1_dlc_is_acked(dlcep) || tx->highest - tx->acked == 1)
		tx->progress = dle->now;
	h1_dlc_watch_limit(dle, dlcep);
}

void h1_dlc_take_segment(struct h1_dle *dle, struct h1_dlcep *dlcep, struct h1_message *message,
			 unsigned int segment)
{
	if (!message->numbered)
		number(dle, dlcep, message);
	message->pending &= ~BIT(segment);
	h1_count(dle, TX_SEGMENTS);
}

static void start_retry(struct h1_dle *dle, struct h1_dlcep *dlcep)
{
	h1_timer_set(dle, &dlcep->tx.retry,
		     dle->now + h1_dlc_retry_ns(dle, dlcep->ours.data_delay_ms));
}

/* 9.2.2.3.3: none of its segments is pending any more. */
void h1_dlc_message_sent(struct h1_dle *dle, struct h1_dlcep *dlcep, struct h1_message *message)
{
	struct h1_message *copy;

	if (dlcep->ours.send.buffer)
		return h1_dlc_value_sent(dle, dlcep);
	if (message->is_copy)
		return;
	if (dlcep->ops->transmitted)
		dlcep->ops->transmitted(dlcep, message);
	if (h1_dlc_is_acked(dlcep)) {
		if (!dlcep->tx.retry.running)
			start_retry(dle, dlcep);
		return;
	}
	copy = retains(dlcep) ? h1_message_copy(dle, dlcep, message) : NULL;
	if (copy)
		list_add(&copy->node, &message->node);
	h1_dlc_drop_message(dle, dlcep, message, 0);
	h1_dlc_watch_limit(dle, dlcep);
}

static void send_again(struct h1_dle *dle, struct h1_dlcep *dlcep, struct h1_message *message,
		       u16 segment)
{
	if (!(segment & h1_dlc_all_segments(dlcep, message->len) & ~message->pending))
		return;
	message->pending |= segment;
	h1_count(dle, RETRANSMISSIONS);
	h1_dlc_kick(dle, dlcep);
}

/* 9.2.2.11.1 */
static void retry_expired(struct h1_dle *dle, struct h1_timer *timer)
{
	struct h1_dlcep *dlcep = container_of(timer, struct h1_dlcep, tx.retry);
	struct h1_message *first = h1_dlc_oldest(dlcep);

	if (dlcep->tx.parting)
		h1_dlc_check_finished(dle, dlcep);
	else if (first && first->numbered)
		send_again(dle, dlcep, first, BIT((first->len - 1) / h1_dlc_unit(dlcep)));
}

/* 9.2.2.5.2 b): all before @ndr have been delivered. */
void h1_dlc_hear_ack(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 ndr, unsigned int bits)
{
	struct h1_dlc_tx *tx = &dlcep->tx;
	u32 count = h1_seq_ahead(ndr, tx->acked + 1, bits);

	if (!h1_dlc_is_acked(dlcep) || tx->acked == tx->highest || count > tx->highest - tx->acked)
		return;
	if (count || !tx->closing)
		tx->progress = dle->now;
	tx->acked += count;
	for (u32 i = 0; i < count; i++)
		h1_dlc_drop_message(dle, dlcep, h1_dlc_oldest(dlcep), 0);
	if (tx->acked == tx->highest)
		h1_timer_cancel(dle, &tx->retry);
	else if (count)
		start_retry(dle, dlcep);
	h1_dlc_watch_limit(dle, dlcep);
	h1_dlc_kick(dle, dlcep);
}

/* 9.2.2.5.2 b), c) */
void h1_dlc_hear_request(struct h1_dle *dle, struct h1_dlcep *dlcep, const struct h1_sd_params *sd)
{
	unsigned int bits = h1_sd_ndr_bits(dlcep->ours.receive.format);
	struct h1_message *message;

	if (!h1_delivery_is_reliable(dlcep->ours.send.delivery))
		return;
	list_for_each_entry(message, &dlcep->tx.queue, node) {
		if (!message->numbered)
			return;
		if (!h1_seq_ahead(sd->ndr, message->seq, bits))
			return send_again(dle, dlcep, message, BIT(sd->rsn));
	}
}

void h1_dlc_send_init(struct h1_dlcep *dlcep)
{
	INIT_LIST_HEAD(&dlcep->tx.queue);
	h1_timer_init(&dlcep->tx.limit, limit_expired);
	h1_timer_init(&dlcep->tx.retry, retry_expired);
}
