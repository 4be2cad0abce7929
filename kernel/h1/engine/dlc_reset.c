// SPDX-License-Identifier: GPL-2.0-only
/* Reset (9.2.2.15 to 9.2.2.19). The user's response to one is implied. */
#include "dlc_internal.h"

#define RC_SEQ_BITS	5

/* A buffer keeps the value that it sends: that was never promised to anyone. */
static void flush(struct h1_dle *dle, struct h1_dlcep *dlcep)
{
	struct h1_dlc_tx *tx = &dlcep->tx;

	/* So that a subscriber that misses the RC still finds a gap. */
	if (h1_dlc_is(dlcep, H1_DLCEP_PUBLISHER) && tx->waiting)
		tx->highest++;
	h1_dlc_flush_queue(dle, dlcep, -ENETRESET);
	h1_dlc_flush_slots(dle, dlcep);
	h1_dlc_withdrawn(dlcep);
}

static void report(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 reason, bool asked)
{
	dlcep->reason = reason;
	h1_count(dle, RESETS);
	dlcep->ops->reset(dlcep, asked);
}

static void send_rc(struct h1_dle *dle, struct h1_dlcep *dlcep, u8 reason, bool reply_wanted)
{
	dlcep->state = H1_DLC_RESETTING;
	dlcep->control.reason = reason;
	dlcep->control.with_data = false;
	h1_dlc_transfer_stop(dle, dlcep);
	h1_dlc_control_send(dle, dlcep, H1_RC, reply_wanted);
	if (h1_dlc_is(dlcep, H1_DLCEP_PEER))
		h1_dlc_control_await(dle, dlcep);
}

static void begin(struct h1_dle *dle, struct h1_dlcep *dlcep, u8 reason, bool asked)
{
	/* It keeps its place, or it would take again what is sent again for another. */
	if (h1_dlc_is(dlcep, H1_DLCEP_SUBSCRIBER))
		dlcep->rx.last = dlcep->rx.highest;
	flush(dle, dlcep);
	report(dle, dlcep, reason, asked);
	if (h1_dlc_is(dlcep, H1_DLCEP_SUBSCRIBER))
		return h1_dlc_transfer_start(dle, dlcep);
	/* A publisher's EC that has not gone yet must not be displaced by its RC. */
	if (dlcep->control.due)
		h1_dlc_post_ec(dle, dlcep, dlcep->control.to, H1_DLC_PARCELS_MAX);
	h1_dlc_control_stop(dle, dlcep);
	send_rc(dle, dlcep, reason, h1_dlc_is(dlcep, H1_DLCEP_PEER));
	dlcep->control.with_data = asked;
}

/* 9.2.2.19. The connection is ready. One that is closing has no user left to tell. */
void h1_dlc_resynchronise(struct h1_dle *dle, struct h1_dlcep *dlcep, u8 reason)
{
	if (dlcep->tx.closing)
		h1_dlc_abort(dle, dlcep, H1_DC_TIMEOUT);
	else
		begin(dle, dlcep, reason, false);
}

/* DL-RESET request */
int h1_dlc_reset(struct h1_dle *dle, struct h1_dlcep *dlcep, u8 reason)
{
	if (dlcep->state == H1_DLC_RESETTING)
		return -EALREADY;
	if (dlcep->state != H1_DLC_READY || dlcep->tx.closing)
		return -ENOTCONN;
	if (dlcep->data_out.len > h1_dlc_unit(dlcep))
		return -EMSGSIZE;
	begin(dle, dlcep, reason, true);
	return 0;
}

/* 9.2.2.17 a) 2) iv). The numbers go on, so that a buffer still knows a repeat of its value. */
static void restart_receiving(struct h1_dlcep *dlcep, const struct h1_rc_params *rc)
{
	dlcep->rx.highest += h1_seq_ahead(rc->nds, dlcep->rx.highest, RC_SEQ_BITS);
	dlcep->rx.last = dlcep->rx.highest;
	dlcep->rx.adrift = false;
}

/* 9.2.2.17 a) 2) */
static void reset_by_peer(struct h1_dle *dle, struct h1_dlcep *dlcep, const struct h1_frame *frame,
			  const struct h1_rc_params *rc)
{
	h1_dlc_hear_ack(dle, dlcep, rc->ndr, RC_SEQ_BITS);
	if (dlcep->tx.closing && dlcep->tx.unconfirmed)
		return h1_dlc_abort(dle, dlcep, H1_DC_USER_ABNORMAL);
	flush(dle, dlcep);
	restart_receiving(dlcep, rc);
	h1_user_data_keep(&dlcep->data_in, frame);
	report(dle, dlcep, rc->reason | FIELDBUS_H1_REASON_REMOTE, false);
	send_rc(dle, dlcep, H1_RC_UNKNOWN, false);
}

/* 9.2.2.17 a) 3). A reply counts only if it has taken our number: else it is an old one. */
static void hear_while_resetting(struct h1_dle *dle, struct h1_dlcep *dlcep,
				 const struct h1_rc_params *rc)
{
	if (rc->reply_wanted) {
		restart_receiving(dlcep, rc);
		send_rc(dle, dlcep, H1_RC_UNKNOWN, false);
	} else if (!h1_seq_ahead(rc->ndr, dlcep->tx.highest + 1, RC_SEQ_BITS)) {
		restart_receiving(dlcep, rc);
		dlcep->tx.owes_state = true;
		h1_dlc_ready(dle, dlcep);
	}
}

/* A reply that comes again means that our DT was lost, and is no new reset. */
static void peer_hears(struct h1_dle *dle, struct h1_dlcep *dlcep, const struct h1_frame *frame,
		       const struct h1_rc_params *rc)
{
	if (frame->from != dlcep->remote)
		h1_dlc_refuse(dle, frame->from, frame->to, H1_DC_UNSPECIFIED);
	else if (!h1_dlc_is_established(dlcep))
		h1_dlc_abort(dle, dlcep, H1_DC_WRONG_STATE);
	else if (dlcep->state == H1_DLC_RESETTING)
		hear_while_resetting(dle, dlcep, rc);
	else if (!rc->reply_wanted && !h1_seq_ahead(rc->nds, dlcep->rx.highest, RC_SEQ_BITS))
		h1_dlc_owe_state(dle, dlcep);
	else
		reset_by_peer(dle, dlcep, frame, rc);
}

static void subscriber_hears(struct h1_dle *dle, struct h1_dlcep *dlcep,
			     const struct h1_frame *frame, const struct h1_rc_params *rc)
{
	h1_dlc_flush_slots(dle, dlcep);
	h1_dlc_withdrawn(dlcep);
	restart_receiving(dlcep, rc);
	h1_user_data_keep(&dlcep->data_in, frame);
	report(dle, dlcep, rc->reason | FIELDBUS_H1_REASON_REMOTE, false);
	h1_dlc_transfer_start(dle, dlcep);
}

void h1_dlc_hear_rc(struct h1_dle *dle, struct h1_dlcep *dlcep, const struct h1_frame *frame)
{
	struct h1_rc_params rc;

	if (!h1_rc_decode(&rc, frame))
		return;
	if (h1_dlc_is(dlcep, H1_DLCEP_PEER))
		peer_hears(dle, dlcep, frame, &rc);
	else if (h1_dlc_is(dlcep, H1_DLCEP_PUBLISHER))
		h1_dlc_refuse(dle, frame->from, frame->to, H1_DC_UNSPECIFIED);
	else if (dlcep->state == H1_DLC_READY)
		subscriber_hears(dle, dlcep, frame, &rc);
}
