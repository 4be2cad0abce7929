// SPDX-License-Identifier: GPL-2.0-only
/*
 * Buffers (9.1.5, 9.1.6, 9.2.2.7.1) and timeliness (9.1.7). Intervals are measured on the
 * host's clock, which no step of DL-time can make look shorter.
 */
#include "dlc_internal.h"

/* 8.4.2.2: a stamp lacks DL-time's lowest octet. */
#define STAMP_SHIFT	8

/* A sender's clock may lead ours by this part of what a stamp can tell apart. */
#define STAMP_LEAD_SHIFT	6

static s64 lifetime_ns(const struct h1_dlcep *dlcep)
{
	return h1_ms_ns(dlcep->wish.lifetime_ms ?: FIELDBUS_H1_LIFETIME_DEFAULT_MS);
}

/* V_C(TNA) of the synchronising DLCEP, or zero. */
static ktime_t last_sync(struct h1_dle *dle, const struct h1_dlcep *dlcep)
{
	u32 addr = h1_addr_resolve(dle, dlcep->wish.sync);
	struct h1_endpoint *own = h1_endpoint_find(dle, H1_DLCEP, addr);
	struct h1_dlcep *other = NULL;
	ktime_t last = 0;

	if (own)
		return container_of(own, struct h1_dlcep, endpoint)->accessed;
	while ((other = h1_dlc_next_with_remote(dle, addr, other)))
		last = max(last, other->accessed);
	return last;
}

/* 9.1.7, for a buffer that is read now. */
static bool is_timely(struct h1_dle *dle, const struct h1_dlcep *dlcep,
		      const struct h1_flow_wish *flow, ktime_t written)
{
	s64 window = (s64)flow->time_window_us * NSEC_PER_USEC;
	ktime_t sync;

	if (flow->timeliness < FIELDBUS_H1_TIMELINESS_RESIDENCE)
		return flow->timeliness != FIELDBUS_H1_TIMELINESS_NONE;
	if (flow->timeliness == FIELDBUS_H1_TIMELINESS_RESIDENCE)
		return dle->now - written <= window;
	sync = last_sync(dle, dlcep);
	if (!sync || written < sync)
		return false;
	return (flow->timeliness == FIELDBUS_H1_TIMELINESS_UPDATE ? written : dle->now) - sync <=
	       window;
}

bool h1_dlc_value_is_timely(struct h1_dle *dle, const struct h1_dlcep *dlcep,
			    const struct h1_message *value)
{
	return dlcep->ours.send.timeliness &&
	       is_timely(dle, dlcep, &dlcep->wish.send, value->written);
}

void h1_dlc_unwatch(struct h1_dlcep *dlcep, int err)
{
	struct h1_message *watched = dlcep->tx.watched;

	if (!watched)
		return;
	dlcep->tx.watched = NULL;
	dlcep->tx.unconfirmed--;
	dlcep->ops->confirm(dlcep, watched, err);
}

void h1_dlc_drop_values(struct h1_dle *dle, struct h1_dlcep *dlcep)
{
	if (h1_dlc_oldest(dlcep))
		h1_dlc_drop_message(dle, dlcep, h1_dlc_oldest(dlcep), 0);
	dle->ops->free(dle, dlcep->tx.next_value);
	dlcep->tx.next_value = NULL;
}

/* A compel that is still to be served is for whatever the buffer holds by then. */
static void replace_value(struct h1_dle *dle, struct h1_dlcep *dlcep, struct h1_message *value)
{
	struct h1_message *old = h1_dlc_oldest(dlcep);

	value->pending = old && old->pending ? h1_dlc_all_segments(dlcep, value->len) : 0;
	if (old)
		h1_dlc_drop_message(dle, dlcep, old, 0);
	list_add(&value->node, &dlcep->tx.queue);
}

static bool is_on_its_way(const struct h1_dle *dle, const struct h1_dlcep *dlcep)
{
	const struct h1_message *value = h1_dlc_next_message(dle, dlcep, NULL);

	return dlcep->tx.step.message ||
	       (value && value->pending != h1_dlc_all_segments(dlcep, value->len));
}

static int store_copy(struct h1_dle *dle, struct h1_dlcep *dlcep, const struct h1_message *message)
{
	struct h1_message *value = h1_message_copy(dle, dlcep, message);

	if (!value)
		return -ENOBUFS;
	dle->ops->free(dle, dlcep->tx.next_value);
	dlcep->tx.next_value = NULL;
	if (is_on_its_way(dle, dlcep))
		dlcep->tx.next_value = value;
	else
		replace_value(dle, dlcep, value);
	return 0;
}

/* DL-PUT request. An empty message empties the buffer. */
int h1_dlc_put(struct h1_dle *dle, struct h1_dlcep *dlcep, struct h1_message *message)
{
	message->written = dle->now;
	message->produced = h1_time_at(dle, dle->now) >> STAMP_SHIFT;
	message->deadline = dle->now + lifetime_ns(dlcep);
	if (!message->len)
		h1_dlc_drop_values(dle, dlcep);
	else if (store_copy(dle, dlcep, message))
		return -ENOBUFS;

	h1_dlc_unwatch(dlcep, -ECANCELED);
	if (message->watched && message->len) {
		dlcep->tx.watched = message;
		dlcep->tx.unconfirmed++;
	} else {
		dlcep->ops->confirm(dlcep, message, 0);
	}
	h1_dlc_watch_limit(dle, dlcep);
	h1_dlc_kick(dle, dlcep);
	return 0;
}

static void take_next_value(struct h1_dle *dle, struct h1_dlcep *dlcep)
{
	if (dlcep->tx.next_value)
		replace_value(dle, dlcep, dlcep->tx.next_value);
	dlcep->tx.next_value = NULL;
}

/* 9.4.2.1 a) 2). Returns whether there is a value to send. One that has begun goes on. */
bool h1_dlc_arm_value(struct h1_dle *dle, struct h1_dlcep *dlcep)
{
	struct h1_message *value;

	if (!is_on_its_way(dle, dlcep))
		take_next_value(dle, dlcep);
	value = h1_dlc_oldest(dlcep);
	if (!value || dle->now >= value->deadline)
		return false;
	if (!value->pending)
		value->pending = h1_dlc_all_segments(dlcep, value->len);
	return true;
}

/* DL-BUFFER-SENT indication */
void h1_dlc_value_sent(struct h1_dle *dle, struct h1_dlcep *dlcep)
{
	struct h1_dlc_tx *tx = &dlcep->tx;

	dlcep->accessed = dle->now;
	if (tx->next_value || !tx->watched)
		return take_next_value(dle, dlcep);
	if (dlcep->ops->transmitted)
		dlcep->ops->transmitted(dlcep, tx->watched);
	h1_dlc_unwatch(dlcep, 0);
	h1_dlc_watch_limit(dle, dlcep);
}

/* 9.2.2.5.3 b) 1) ii): the latest time that ends in the stamp. */
static s64 produced_at(s64 now, u64 stamp, unsigned int bits)
{
	u64 mask = BIT_ULL(bits) - 1;
	s64 latest = (now >> STAMP_SHIFT) + (s64)(mask >> STAMP_LEAD_SHIFT);

	return (latest - (s64)((latest - stamp) & mask)) * (1 << STAMP_SHIFT);
}

/* Fills in what the sender says of a message. */
void h1_dlc_appraise(const struct h1_dle *dle, const struct h1_dlcep *dlcep,
		     struct h1_arrival *arrival, bool timely, u64 stamp)
{
	const struct h1_ec_flow *flow = &dlcep->ours.receive;
	struct fieldbus_h1_value *value = &arrival->value;
	s64 now = h1_time_at(dle, arrival->time);

	value->received_ns = h1_ticks_to_ns(now);
	if (!flow->timeliness)
		return;
	value->flags = timely ? FIELDBUS_H1_VALUE_SENDER_TIMELY : FIELDBUS_H1_VALUE_STALE;
	if (!timely || flow->stamp == H1_STAMP_J)
		return;
	/* A short stamp is completed from our own clock. */
	if (flow->stamp != H1_STAMP_M && !h1_time_is_synchronised(dle))
		return;
	value->flags |= FIELDBUS_H1_VALUE_STAMPED;
	value->produced_ns = h1_ticks_to_ns(flow->stamp == H1_STAMP_M ? (s64)stamp << STAMP_SHIFT :
					    produced_at(now, stamp, h1_stamp_bits(flow->stamp)));
}

/* After 32 values that were missed a number comes round again, so the data must match too. */
static bool is_repeat(const struct h1_dlcep *dlcep, const struct h1_arrival *arrival)
{
	const struct h1_dlc_buffer *buffer = &dlcep->buffer;

	return buffer->seq == dlcep->rx.highest && buffer->len == arrival->len &&
	       !memcmp(buffer->data, arrival->data, arrival->len);
}

/* A repeat is news if it has gone stale or fresh, or if it was last refused for its silence. */
static void store_repeat(struct h1_dlcep *dlcep, const struct h1_arrival *arrival)
{
	struct h1_dlc_buffer *buffer = &dlcep->buffer;

	if (((buffer->value.flags ^ arrival->value.flags) & FIELDBUS_H1_VALUE_STALE) ||
	    (!buffer->taken && arrival->time - buffer->heard > lifetime_ns(dlcep)))
		buffer->changed = true;
	buffer->value.flags = arrival->value.flags;
	buffer->value.produced_ns = arrival->value.produced_ns;
}

static void store_new(struct h1_dlcep *dlcep, const struct h1_arrival *arrival)
{
	struct h1_dlc_buffer *buffer = &dlcep->buffer;
	u32 overwritten = buffer->len && !buffer->taken ? buffer->value.overwritten + 1 : 0;

	memcpy(buffer->data, arrival->data, arrival->len);
	buffer->len = arrival->len;
	buffer->from = arrival->from;
	buffer->seq = dlcep->rx.highest;
	buffer->value = arrival->value;
	buffer->value.overwritten = overwritten;
	buffer->written = arrival->time;
	buffer->taken = false;
	buffer->changed = true;
}

/* DL-BUFFER-RECEIVED indication */
void h1_dlc_store(struct h1_dlcep *dlcep, const struct h1_arrival *arrival)
{
	struct h1_dlc_buffer *buffer = &dlcep->buffer;

	if (is_repeat(dlcep, arrival))
		store_repeat(dlcep, arrival);
	else
		store_new(dlcep, arrival);
	buffer->heard = arrival->time;
	buffer->refreshed = true;
	dlcep->accessed = arrival->time;
	dlcep->ops->updated(dlcep);
}

/* The sender no longer stands by the value that we have. */
void h1_dlc_withdrawn(struct h1_dlcep *dlcep)
{
	struct h1_dlc_buffer *buffer = &dlcep->buffer;

	if (!buffer->len)
		return;
	buffer->changed |= !(buffer->value.flags & FIELDBUS_H1_VALUE_STALE);
	buffer->refreshed = true;
	buffer->value.flags = FIELDBUS_H1_VALUE_STALE;
	dlcep->ops->updated(dlcep);
}

/* Whether a read need not wait. After the end, only a value that was never read remains. */
bool h1_dlc_has_value(const struct h1_dlcep *dlcep, enum fieldbus_h1_read read)
{
	const struct h1_dlc_buffer *buffer = &dlcep->buffer;

	if (dlcep->state == H1_DLC_ENDED)
		return buffer->changed && !buffer->taken;
	if (read == FIELDBUS_H1_READ_LATEST)
		return buffer->len;
	return read == FIELDBUS_H1_READ_EVERY ? buffer->refreshed : buffer->changed;
}

/* DL-GET request, for a buffer that has a value. The data is valid until the next call. */
void h1_dlc_get(struct h1_dle *dle, const struct h1_dlcep *dlcep, struct h1_arrival *arrival)
{
	const struct h1_flow_wish *flow = &dlcep->wish.receive;
	const struct h1_dlc_buffer *buffer = &dlcep->buffer;
	struct fieldbus_h1_value *value = &arrival->value;

	*arrival = (struct h1_arrival) {
		buffer->data, buffer->len, buffer->from, buffer->heard, buffer->value
	};
	value->age_ns = dle->now - buffer->written;
	if (is_timely(dle, dlcep, flow, buffer->written))
		value->flags |= FIELDBUS_H1_VALUE_LOCAL_TIMELY;
	else if (flow->timeliness != FIELDBUS_H1_TIMELINESS_NONE)
		value->flags |= FIELDBUS_H1_VALUE_STALE;
	if (dle->now - buffer->heard > lifetime_ns(dlcep))
		value->flags |= FIELDBUS_H1_VALUE_STALE;
	if (buffer->taken)
		value->flags |= FIELDBUS_H1_VALUE_REPEATED;
}

/* The user has read the buffer, and has @taken the value unless it refused it as stale. */
void h1_dlc_got(struct h1_dlcep *dlcep, bool taken)
{
	dlcep->buffer.taken |= taken;
	dlcep->buffer.changed = false;
	dlcep->buffer.refreshed = false;
}
