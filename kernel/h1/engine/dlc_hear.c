// SPDX-License-Identifier: GPL-2.0-only
/* A CA, CD, ED or DT at a DLCEP (9.2.2.5, 9.2.2.8, 9.2.2.9): is it in order, and who needs it. */
#include "dlc_internal.h"

static bool is_very_short(const struct h1_frame *frame)
{
	return frame->form == H1_FORM_IMPLIED_TO || frame->form == H1_FORM_IMPLIED_FROM;
}

/* The LAS compels with no source and no parameters, which only MAXIMAL forbids (9.2.1.1 a). */
static bool has_expected_source(const struct h1_dlcep *dlcep, const struct h1_frame *frame)
{
	enum h1_authentication authentication = dlcep->ours.authentication;

	if (h1_frame_has_source(frame))
		return !h1_dlc_is(dlcep, H1_DLCEP_PEER) || frame->from == dlcep->remote;
	return authentication == H1_AUTH_ORDINARY ||
	       (authentication == H1_AUTH_SOURCE && frame->type == H1_CD && !frame->data_len);
}

/* 9.2.2.8 b), 9.2.2.9 a) */
static bool is_as_agreed(const struct h1_dlcep *dlcep, const struct h1_frame *frame)
{
	bool wants_long = dlcep->ours.addr_size == H1_SIZE_LONG;

	if (frame->priority != dlcep->ours.priority)
		return false;
	if (is_very_short(frame))
		return dlcep->ours.addr_size == H1_SIZE_VERY_SHORT;
	if (h1_dlc_is(dlcep, H1_DLCEP_SUBSCRIBER))
		return frame->long_addrs || !wants_long;
	if (h1_dlc_is(dlcep, H1_DLCEP_PEER) && frame->long_addrs != wants_long)
		return false;
	return has_expected_source(dlcep, frame);
}

/* 9.2.2.6 */
static bool has_agreed_size(const struct h1_dlcep *dlcep, const struct h1_frame *frame,
			    const struct h1_sd_params *sd)
{
	unsigned int unit = h1_dlc_unit(dlcep), limit = dlcep->ours.receive.max_size;

	if (!frame->data_len)
		return true;
	if (sd->asn > sd->tns || (sd->asn < sd->tns && frame->data_len != unit))
		return false;
	return sd->tns * unit < limit && sd->asn * unit + frame->data_len <= limit;
}

/* Returns zero, or the reason to disconnect. One bad subscriber must not end a publisher. */
static u8 inspect(struct h1_dle *dle, struct h1_dlcep *dlcep, struct h1_frame *frame,
		  struct h1_sd_params *sd, bool *usable)
{
	const struct h1_ec_flow *flow = &dlcep->ours.receive;
	bool agreed = is_as_agreed(dlcep, frame);
	u8 reason = 0;

	if (!agreed || !h1_sd_take(sd, flow->format, flow->stamp, frame))
		reason = H1_DC_WRONG_FORMAT;
	else if (!has_agreed_size(dlcep, frame, sd))
		reason = H1_DC_WRONG_SIZE;
	*usable = !reason;
	if (!reason)
		return 0;
	h1_count(dle, CONNECTION_ERRORS);
	if (h1_dlc_is(dlcep, H1_DLCEP_PEER) || (h1_dlc_is(dlcep, H1_DLCEP_SUBSCRIBER) && agreed))
		return reason;
	return 0;
}

static bool has_replied(const struct h1_dlc_control *control)
{
	return !control->reply_wanted && (!control->due || control->expiries);
}

/*
 * 9.2.2.5 1), 2): the other end's frame completes an answer, or a reset once we have
 * replied to that. A bare CD may be the LAS's, and shows nothing.
 */
static void complete_handshake(struct h1_dle *dle, struct h1_dlcep *dlcep,
			       const struct h1_frame *frame)
{
	const struct h1_dlc_control *control = &dlcep->control;

	if (dlcep->state == H1_DLC_READY || !h1_dlc_is(dlcep, H1_DLCEP_PEER) ||
	    (frame->type == H1_CD && !frame->params_len))
		return;
	if (dlcep->state == H1_DLC_ANSWERING ? !!control->sent_at : has_replied(control))
		h1_dlc_ready(dle, dlcep);
}

/* An answer to a compel, from a buffer, has no data only if the buffer has none. */
static bool shows_empty_buffer(const struct h1_dle *dle, const struct h1_dlcep *dlcep,
			       const struct h1_heard *heard)
{
	const struct h1_compel *compel = &dle->path.compel;

	return dlcep->theirs.send.buffer && heard->solicited && !heard->frame.data_len &&
	       compel->type != H1_CA && compel->priority == dlcep->ours.priority &&
	       compel->to == dlcep->remote;
}

static void process(struct h1_dle *dle, struct h1_dlcep *dlcep, const struct h1_heard *heard,
		    const struct h1_sd_params *sd)
{
	if (heard->frame.type == H1_CD && !sd->has_state)
		return;
	h1_dlc_restart_monitor(dle, dlcep);
	if (sd->acknowledge)
		h1_dlc_hear_ack(dle, dlcep, sd->ndr, h1_sd_ndr_bits(dlcep->ours.receive.format));
	if (sd->retransmit)
		h1_dlc_hear_request(dle, dlcep, sd);
	if (shows_empty_buffer(dle, dlcep, heard))
		h1_dlc_withdrawn(dlcep);
	/* 9.2.2.4.2: a CD's number may be zero, whatever has been sent. */
	if (heard->frame.type != H1_CD && dlcep->ours.receive.max_size)
		h1_dlc_receive(dle, dlcep, heard, sd);
}

/* 7.5.4.1 c), d). A publisher's reply is for all, who take one without data as a withdrawal. */
static bool earns_data(const struct h1_dlcep *dlcep, const struct h1_frame *frame, bool usable)
{
	if (frame->type == H1_CA)
		return false;
	if (h1_dlc_is(dlcep, H1_DLCEP_PUBLISHER) && dlcep->ours.authentication != H1_AUTH_MAXIMAL)
		return frame->priority == dlcep->ours.priority;
	return usable;
}

void h1_dlc_hear_data(struct h1_dle *dle, struct h1_dlcep *dlcep, const struct h1_heard *heard)
{
	struct h1_heard split = *heard;
	struct h1_sd_params sd;
	bool usable;
	u8 reason;

	if (dlcep->state == H1_DLC_CALLING)
		return;
	reason = inspect(dle, dlcep, &split.frame, &sd, &usable);
	if (usable)
		complete_handshake(dle, dlcep, &split.frame);
	if (usable && dlcep->state == H1_DLC_READY)
		process(dle, dlcep, &split, &sd);
	if (!h1_dlc_is_live(dlcep))
		return;
	if (h1_type_compels(heard->frame.type))
		h1_dlc_reply(dle, dlcep, &split, earns_data(dlcep, &split.frame, usable));
	if (reason)
		h1_dlc_abort(dle, dlcep, reason);
	else
		h1_dlc_check_finished(dle, dlcep);
}
