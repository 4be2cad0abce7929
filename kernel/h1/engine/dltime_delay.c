// SPDX-License-Identifier: GPL-2.0-only
/* Measuring the round trip to the LAS (9.4.1.4, 9.4.1.5). Its stamps wrap every 2.048 s. */
#include "dltime_internal.h"

/* From this class on, the delay to the LAS matters. At the best, it is a mean of many. */
#define MEASURING_CLASS		FIELDBUS_H1_TIME_CLASS_1MS
#define DELAYS_AT_BEST		16

static void node_time_stamp(struct h1_dle *dle, struct h1_sender *sender, u8 *stamp, ktime_t end)
{
	h1_time_put_stamp(stamp, h1_node_ticks(dle, end));
}

static bool rq_offer(struct h1_dle *dle, struct h1_sender *sender, struct h1_offer *offer)
{
	const struct h1_frame rr = {
		.type = H1_RR, .form = H1_FORM_TO_FROM, .params_len = H1_RR_LEN,
	};

	offer->frame = (struct h1_frame) {
		.type		= H1_RQ,
		.form		= H1_FORM_TO_FROM,
		.to		= h1_addr(dle->time.source, H1_SELECTOR_SUPPORT),
		.from		= h1_addr(dle->node, H1_SELECTOR_SUPPORT),
		.params		= offer->room,
		.params_len	= h1_rq_encode(&(struct h1_rq_params) {}, offer->room),
	};
	offer->reply_max = h1_frame_len(&rr);
	return !dle->time.leading;
}

/* 9.4.1.5. Our stamps are rough, so a short delay can come out below zero. */
static void rq_done(struct h1_dle *dle, struct h1_sender *sender, enum h1_result result,
		    const struct h1_heard *heard)
{
	struct h1_time *time = &dle->time;
	struct h1_rr_params rr;
	s64 delay;

	if (result != H1_REPLIED || h1_addr_node(heard->frame.from) != time->source ||
	    !h1_rr_decode(&rr, &heard->frame))
		return;
	time->delays++;
	delay = h1_node_ticks(dle, h1_ended_at(heard)) - rr.query_sent;
	delay -= (s64)rr.sent - rr.query_received;
	delay = h1_ticks_to_ns(h1_low_bits_signed(delay, 8 * H1_STAMP_LEN));
	if (rr.keeps_time && h1_magnitude(delay) <= h1_recovery_ns(dle))
		time->delay_ns += div_s64(delay - time->delay_ns, time->delays);
}

static const struct h1_sender_ops rq_ops = {
	.offer	= rq_offer,
	.stamp	= node_time_stamp,
	.done	= rq_done,
};

void h1_delay_measure(struct h1_dle *dle)
{
	unsigned int class = h1_time_class(dle);
	unsigned int wanted = class == H1_BEST_TIME_CLASS ? DELAYS_AT_BEST :
			      class >= MEASURING_CLASS;

	if (dle->time.online && dle->time.delays < wanted)
		h1_sender_queue(dle, &dle->time.rq, H1_NORMAL);
}

static const struct h1_sender_ops rr_ops = {
	.stamp	= node_time_stamp,
};

/* 9.4.1.4 */
void h1_delay_answer_rq(struct h1_dle *dle, const struct h1_heard *heard)
{
	struct h1_rr_params rr = { .time_class = h1_time_class(dle), .keeps_time = true };
	u8 room[H1_RR_LEN];
	struct h1_frame reply = {
		.type	= H1_RR,
		.form	= H1_FORM_TO_FROM,
		.to	= heard->frame.from,
		.from	= h1_addr(dle->node, H1_SELECTOR_SUPPORT),
		.params	= room,
	};
	struct h1_rq_params rq;

	if (heard->frame.to != reply.from && (heard->frame.to != H1_ADDR_LAS || !dle->time.leading))
		return;
	if (!h1_rq_decode(&rq, &heard->frame))
		return;
	rr.query_sent = rq.sent;
	rr.query_received = h1_node_ticks(dle, h1_ended_at(heard));
	reply.params_len = h1_rr_encode(&rr, room);
	h1_path_reply(dle, heard, &reply, &dle->time.rr);
}

void h1_delay_init(struct h1_time *time)
{
	h1_sender_init(&time->rq, &rq_ops);
	h1_sender_init(&time->rr, &rr_ops);
}
