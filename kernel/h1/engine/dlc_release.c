// SPDX-License-Identifier: GPL-2.0-only
/* Release (9.2.1.6 to 9.2.1.8). */
#include "dlc_internal.h"

/* What a DC is made of. */
struct farewell {
	u32 to;				/* zero for all subscribers */
	u32 from;
	bool long_addrs;
	struct h1_dc_params dc;
	const struct h1_user_data *data;
};

static void post_dc(struct h1_dle *dle, const struct farewell *farewell, unsigned int limit)
{
	u8 params[H1_DC_LEN];
	const struct h1_frame frame = {
		.type		= H1_DC,
		.form		= farewell->to ? H1_FORM_TO_FROM : H1_FORM_FROM,
		.priority	= H1_TIME_AVAILABLE,
		.long_addrs	= farewell->long_addrs,
		.to		= farewell->to,
		.from		= farewell->from,
		.params		= params,
		.params_len	= h1_dc_encode(&farewell->dc, params),
		.data		= farewell->data ? farewell->data->octets : NULL,
		.data_len	= farewell->data ? farewell->data->len : 0,
	};

	h1_parcel_post(dle, &frame, limit);
}

/* Answers a frame with a DC, unless it went to a group. */
void h1_dlc_refuse(struct h1_dle *dle, u32 to, u32 from, u8 reason)
{
	const struct farewell farewell = { .to = to, .from = from, .dc.reason = reason };

	if (!h1_addr_is_group(from) && !h1_addr_is_group(to))
		post_dc(dle, &farewell, H1_DLC_ANSWERS_MAX);
}

/* 9.2.1.6 a). A caller that has not had our answer knows only the address that it called. */
static void tell_other_end(struct h1_dle *dle, struct h1_dlcep *dlcep, u8 reason,
			   const struct h1_user_data *data)
{
	bool peer = h1_dlc_is(dlcep, H1_DLCEP_PEER);
	struct farewell farewell = {
		.to		= peer ? dlcep->remote ?: dlcep->called : 0,
		.from		= h1_dlc_address(dlcep),
		.long_addrs	= dlcep->ours.addr_size == H1_SIZE_LONG,
		.dc		= { .reply_wanted = peer, .reason = reason },
		.data		= data,
	};

	if (h1_dlc_is(dlcep, H1_DLCEP_SUBSCRIBER) ||
	    (peer && (!farewell.to || h1_addr_is_group(farewell.to))))
		return;
	if (dlcep->state == H1_DLC_ANSWERING && !dlcep->control.sent_at &&
	    h1_addr_is_dlsap(dlcep->called))
		farewell.from = dlcep->called;
	if (peer && dlcep->state == H1_DLC_READY && dlcep->tx.owes_state)
		h1_dlc_post_state(dle, dlcep);
	post_dc(dle, &farewell, H1_DLC_PARCELS_MAX);
}

static int error_for(u8 reason)
{
	switch (reason) {
	case H1_DC_USER_ABNORMAL:
		return -ECONNABORTED;
	case H1_DC_TIMEOUT:
	case H1_DC_UNREACHABLE_NOW:
		return -ETIMEDOUT;
	case H1_DC_WRONG_REUSE:
	case H1_DC_WRONG_STATE:
		return -ECONNRESET;
	case H1_DC_NO_QOS:
		return -ECONNREFUSED;
	case H1_DC_NO_QOS_NOW:
		return -ENOBUFS;
	default:
		return -EPROTO;
	}
}

/* 9.2.1.8. A call that timed out gives the other end no reason (9.2.1.5 a). */
void h1_dlc_abort(struct h1_dle *dle, struct h1_dlcep *dlcep, u8 reason)
{
	tell_other_end(dle, dlcep, reason == H1_DC_UNREACHABLE_NOW ? H1_DC_UNSPECIFIED : reason,
		       NULL);
	h1_dlc_end(dle, dlcep, reason, -error_for(reason));
}

static void leave(struct h1_dle *dle, struct h1_dlcep *dlcep, u8 reason,
		  const struct h1_user_data *data)
{
	tell_other_end(dle, dlcep, reason, data);
	h1_dlc_end(dle, dlcep, reason, dlcep->state == H1_DLC_CALLING ? ECONNABORTED : 0);
}

/* DL-DISCONNECT request. What is still queued is dropped. */
int h1_dlc_disconnect(struct h1_dle *dle, struct h1_dlcep *dlcep, u8 reason)
{
	if (!h1_dlc_is_live(dlcep))
		return -ENOTCONN;
	leave(dle, dlcep, reason, &dlcep->data_out);
	return 0;
}

/* No subscriber acknowledges, so each is shown the last number and given time to ask. */
static void begin_parting(struct h1_dle *dle, struct h1_dlcep *dlcep)
{
	dlcep->tx.parting = true;
	h1_dlc_watch_limit(dle, dlcep);
	h1_dlc_owe_state(dle, dlcep);
	h1_timer_set(dle, &dlcep->tx.retry,
		     dle->now + 2 * h1_dlc_retry_ns(dle, dlcep->ours.data_delay_ms));
}

/* Ends a connection that is closing, if nothing is left to do. */
void h1_dlc_check_finished(struct h1_dle *dle, struct h1_dlcep *dlcep)
{
	struct h1_dlc_tx *tx = &dlcep->tx;

	if (!tx->closing || dlcep->state != H1_DLC_READY || h1_dlc_has_unsent(dle, dlcep))
		return;
	if (!tx->parting && !dlcep->ours.send.buffer && !list_empty(&tx->queue))
		begin_parting(dle, dlcep);
	else if (!tx->parting || !tx->retry.running)
		leave(dle, dlcep, H1_DC_USER_NORMAL, NULL);
}

/* Ends the connection in good order, once what was accepted is confirmed. */
void h1_dlc_finish(struct h1_dle *dle, struct h1_dlcep *dlcep)
{
	if (!h1_dlc_is_live(dlcep) || dlcep->tx.closing)
		return;
	if (dlcep->state == H1_DLC_CALLING)
		return leave(dle, dlcep, H1_DC_USER_NORMAL, NULL);
	dlcep->tx.closing = true;
	dlcep->tx.progress = dle->now;
	h1_dlc_watch_limit(dle, dlcep);
	h1_dlc_check_finished(dle, dlcep);
}

/* The end is in good order only if nothing that was promised is outstanding, either way. */
static void disconnected(struct h1_dle *dle, struct h1_dlcep *dlcep, const struct h1_frame *frame,
			 const struct h1_dc_params *dc)
{
	bool lost = (h1_dlc_is_acked(dlcep) && dlcep->tx.unconfirmed) ||
		    (h1_delivery_is_reliable(dlcep->ours.receive.delivery) &&
		     dlcep->rx.last != dlcep->rx.highest);
	int error = dc->reason == H1_DC_USER_NORMAL && !lost ? 0 : ECONNRESET;

	h1_user_data_keep(&dlcep->data_in, frame);
	h1_dlc_end(dle, dlcep, dc->reason | FIELDBUS_H1_REASON_REMOTE,
		   dlcep->state == H1_DLC_CALLING ? ECONNREFUSED : error);
}

/* 9.2.1.7 b) */
static bool take_dc(struct h1_dle *dle, struct h1_dc_params *dc, const struct h1_frame *frame)
{
	if (!h1_dc_decode(dc, frame))
		return false;
	if (dc->reply_wanted && h1_frame_has_source(frame))
		h1_dlc_refuse(dle, frame->from, frame->to, H1_DC_UNKNOWN);
	return true;
}

/* 9.2.1.7 c). A subscriber that is waiting does so for the next publisher. */
static bool is_ended_from(const struct h1_dlcep *dlcep, u32 from)
{
	if (dlcep->endpoint.kind == H1_SUBSCRIBER)
		return dlcep->state != H1_DLC_CALLING;
	return !h1_dlc_is(dlcep, H1_DLCEP_PUBLISHER) && from &&
	       (from == dlcep->remote || from == dlcep->called);
}

void h1_dlc_hear_dc(struct h1_dle *dle, struct h1_dlcep *dlcep, const struct h1_frame *frame)
{
	struct h1_dc_params dc;

	if (take_dc(dle, &dc, frame) && is_ended_from(dlcep, frame->from))
		disconnected(dle, dlcep, frame, &dc);
}

/*
 * 9.2.1.7 c) 2) i). Subscribers may share a DLSAP, so a refusal does not say whose
 * call it answers. Answers come in order: it is for the one that has waited longest.
 */
static struct h1_dlcep *addressee_at_dlsap(struct h1_dle *dle, const struct h1_frame *frame)
{
	struct h1_dlcep *dlcep = NULL, *found = NULL;

	while ((dlcep = h1_dlc_next_with_remote(dle, frame->from, dlcep))) {
		if (h1_dlc_is(dlcep, H1_DLCEP_PUBLISHER) || h1_dlc_dlsap(dle, dlcep) != frame->to)
			continue;
		if (h1_dlc_is(dlcep, H1_DLCEP_SUBSCRIBER) &&
		    (dlcep->state != H1_DLC_CALLING || !dlcep->control.sent_at))
			continue;
		if (!found || dlcep->control.sent_at < found->control.sent_at)
			found = dlcep;
	}
	return found;
}

void h1_dlsap_hear_dc(struct h1_dle *dle, const struct h1_frame *frame)
{
	struct h1_dlcep *dlcep = addressee_at_dlsap(dle, frame);
	struct h1_dc_params dc;

	if (take_dc(dle, &dc, frame) && dlcep)
		disconnected(dle, dlcep, frame, &dc);
}

/* A flat address with no listener here is another node's, unless we have called from it. */
void h1_dlcs_hear_flat_dc(struct h1_dle *dle, const struct h1_frame *frame)
{
	if (addressee_at_dlsap(dle, frame))
		h1_dlsap_hear_dc(dle, frame);
}
