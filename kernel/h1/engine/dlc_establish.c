// SPDX-License-Identifier: GPL-2.0-only
/* Establishment (9.2.1.2 to 9.2.1.4): calling, publishing, and an EC at a DLCEP. */
#include "dlc_internal.h"

#define REUSE_VALUES	8

/* 9.2.1.2 l) 2): in turn, from a random start. */
static u8 next_reuse(struct h1_dle *dle, u32 addr)
{
	struct h1_dlcs *dlcs = &dle->dlcs;

	if (!dlcs->seeded)
		memset(dlcs->reuse, (u8)dle->ops->random(dle), sizeof(dlcs->reuse));
	dlcs->seeded = true;
	return ++dlcs->reuse[h1_addr_selector(addr)] % REUSE_VALUES;
}

/* Into DATA-TRANSFER-READY, from establishment or from a reset. */
void h1_dlc_ready(struct h1_dle *dle, struct h1_dlcep *dlcep)
{
	bool first = dlcep->state != H1_DLC_RESETTING;

	if (first && dlcep->ours.receive.buffer) {
		dlcep->buffer.data = dlcep->ops->alloc(dle, dlcep, dlcep->ours.receive.max_size);
		if (!dlcep->buffer.data)
			return h1_dlc_abort(dle, dlcep, H1_DC_NO_QOS_NOW);
	}
	if (!h1_dlc_is(dlcep, H1_DLCEP_PUBLISHER)) {
		h1_dlc_control_stop(dle, dlcep);
		dlcep->data_out.len = 0;
	}
	dlcep->state = H1_DLC_READY;
	h1_dlc_transfer_start(dle, dlcep);
	if (first) {
		h1_count(dle, ESTABLISHED);
		dlcep->ops->established(dlcep);
	}
	h1_dlc_check_finished(dle, dlcep);
}

static void send_ec(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 to, bool reply_wanted)
{
	dlcep->control.to = to;
	h1_dlc_control_send(dle, dlcep, H1_EC, reply_wanted);
}

static void publish(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 to)
{
	dlcep->ours.reuse = next_reuse(dle, h1_dlc_address(dlcep));
	send_ec(dle, dlcep, to, false);
	h1_dlc_ready(dle, dlcep);
}

static void subscribed(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 publisher)
{
	if (dlcep->endpoint.kind != H1_SUBSCRIBER)
		h1_dlc_subscribe_to(dle, dlcep, publisher);
	h1_dlc_set_remote(dle, dlcep, publisher);
	dlcep->rx.adrift = true;
	h1_dlc_ready(dle, dlcep);
}

/* 9.2.1.3 g) to j). The parameters are agreed, and all but a subscriber have an address. */
void h1_dlc_respond(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 remote)
{
	if (h1_dlc_is(dlcep, H1_DLCEP_SUBSCRIBER))
		return subscribed(dle, dlcep, remote);
	h1_dlc_set_remote(dle, dlcep, remote);
	if (h1_dlc_is(dlcep, H1_DLCEP_PUBLISHER))
		return publish(dle, dlcep, remote);
	dlcep->state = H1_DLC_ANSWERING;
	send_ec(dle, dlcep, remote, false);
	h1_dlc_control_await(dle, dlcep);
}

static int take_address(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 called)
{
	if (dlcep->wish.dlcep_class == H1_DLCEP_SUBSCRIBER && h1_addr_is_dlcep(called)) {
		h1_dlc_subscribe_to(dle, dlcep, called);
		return 0;
	}
	if (!called && !h1_dlc_address(dlcep))
		return -EDESTADDRREQ;
	if (called && h1_addr_resolve(dle, called) == h1_dlc_address(dlcep))
		return -EINVAL;
	return h1_dlc_pick_address(dle, dlcep);
}

/* Whether a wish is sound, and this node can serve it. */
int h1_dlc_check_user(const struct h1_dle *dle, const struct h1_dlc_wish *wish)
{
	if (dle->config.listen_only)
		return -EOPNOTSUPP;
	if (h1_addr_is_foreign(dle, h1_addr_resolve(dle, wish->dlsap)))
		return -EADDRNOTAVAIL;
	return h1_dlc_check_wish(wish);
}

/**
 * h1_dlc_connect - DL-CONNECT request
 * @dle: the node
 * @dlcep: idle, with its class set, and bound if it is to have a particular address
 * @called: an address of any kind. With zero, a publisher announces itself to
 *	whoever subscribes, and others wait to be called at their DLCEP address.
 *
 * Return: zero if the DLCEP has begun, though it may have ended again.
 */
int h1_dlc_connect(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 called)
{
	int err = h1_dlc_check_user(dle, &dlcep->wish) ?: take_address(dle, dlcep, called);

	if (err)
		return err;
	dlcep->called = called ? h1_addr_resolve(dle, called) : 0;
	h1_dlc_propose(&dlcep->wish, h1_addr_link(dlcep->called | h1_dlc_address(dlcep) |
						  h1_dlc_dlsap(dle, dlcep)), &dlcep->ours);
	h1_dlc_begin(dle, dlcep, H1_DLC_CALLING);
	if (h1_dlc_is(dlcep, H1_DLCEP_PUBLISHER)) {
		publish(dle, dlcep, dlcep->called);
		return 0;
	}
	if (called)
		send_ec(dle, dlcep, dlcep->called, true);
	else
		h1_dlc_announce(dle, dlcep, true);
	h1_dlc_control_await(dle, dlcep);
	return 0;
}

/* 9.2.1.2 e): a publisher calls further subscribers. */
int h1_dlc_invite(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 called)
{
	if (!h1_dlc_is(dlcep, H1_DLCEP_PUBLISHER) || !called)
		return -EISCONN;
	if (!h1_dlc_is_live(dlcep))
		return -EPIPE;
	called = h1_addr_resolve(dle, called);
	/* 9.2.1.1 d) 1) */
	if (h1_addr_link(called))
		dlcep->ours.addr_size = H1_SIZE_LONG;
	return h1_dlc_post_ec(dle, dlcep, called, H1_DLC_ANSWERS_MAX) ? 0 : -ENOBUFS;
}

/* Decodes an EC, and refuses or counts one that makes no sense. */
bool h1_dlc_take_ec(struct h1_dle *dle, struct h1_ec_params *ec, const struct h1_frame *frame)
{
	bool decoded = h1_ec_decode(ec, frame);

	if (decoded && h1_ec_is_valid(ec) && h1_addr_is_dlsap(frame->from2) &&
	    (h1_addr_is_dlcep(frame->from) ||
	     (ec->dlcep_class == H1_DLCEP_SUBSCRIBER && h1_addr_is_dlsap(frame->from))))
		return true;
	h1_count(dle, CONNECTION_ERRORS);
	if (decoded && ec->reply_wanted && h1_frame_has_source(frame))
		h1_dlc_refuse(dle, frame->from, frame->to, H1_DC_WRONG_FORMAT);
	return false;
}

static void note_answer(struct h1_dlcep *dlcep, const struct h1_frame *frame,
			const struct h1_ec_params *ec)
{
	dlcep->theirs = *ec;
	dlcep->remote_dlsap = frame->from2;
	h1_user_data_keep(&dlcep->data_in, frame);
}

/* 9.2.1.4.2 c) 1), 2): another member of a group may yet suit us. */
static void reject_answer(struct h1_dle *dle, struct h1_dlcep *dlcep, const struct h1_frame *frame)
{
	if (h1_dlc_is(dlcep, H1_DLCEP_PEER) && h1_frame_has_source(frame))
		h1_dlc_refuse(dle, frame->from, frame->to, H1_DC_NO_QOS);
	if (dlcep->called && !h1_addr_is_group(dlcep->called))
		h1_dlc_end(dle, dlcep, H1_DC_NO_QOS, ECONNREFUSED);
}

/* 9.2.1.4.1 */
static void subscriber_hears(struct h1_dle *dle, struct h1_dlcep *dlcep,
			     const struct h1_frame *frame, const struct h1_ec_params *ec)
{
	enum h1_dlc_verdict verdict;

	if (dlcep->state != H1_DLC_CALLING) {
		if (!h1_dlc_follow(&dlcep->ours, &dlcep->theirs, ec))
			return h1_dlc_abort(dle, dlcep, H1_DC_WRONG_REUSE);
		dlcep->theirs = *ec;
		return h1_dlc_transfer_start(dle, dlcep);
	}
	verdict = h1_dlc_adopt(&dlcep->wish, &dlcep->ours, ec);
	if (verdict == H1_DLC_REFUSED) {
		reject_answer(dle, dlcep, frame);
	} else if (verdict == H1_DLC_AGREED) {
		note_answer(dlcep, frame, ec);
		subscribed(dle, dlcep, frame->from);
	}
}

/* 9.2.1.4.2 e). One EC answers all who have asked by the time that it goes. */
static void publisher_hears(struct h1_dle *dle, struct h1_dlcep *dlcep,
			    const struct h1_frame *frame, const struct h1_ec_params *ec)
{
	if (!ec->reply_wanted)
		return;
	if (!h1_dlc_admit(&dlcep->ours, ec))
		return h1_dlc_refuse(dle, frame->from, frame->to, H1_DC_NO_QOS);
	if (dlcep->state == H1_DLC_READY && !dlcep->control.to)
		send_ec(dle, dlcep, 0, false);
	else
		h1_dlc_post_ec(dle, dlcep, 0, H1_DLC_ANSWERS_MAX);
	if (!dlcep->tx.stimulus.running)
		h1_dlc_transfer_start(dle, dlcep);
}

/* 9.2.1.4.2 c), d). The DT that confirms is repeated for as long as the answer is. */
static void peer_hears(struct h1_dle *dle, struct h1_dlcep *dlcep, const struct h1_frame *frame,
		       const struct h1_ec_params *ec)
{
	u32 expected = dlcep->remote ?: h1_addr_is_dlcep(dlcep->called) ? dlcep->called : 0;

	if (expected && frame->from != expected)
		return;
	if (h1_dlc_is_established(dlcep)) {
		if (!ec->reply_wanted)
			h1_dlc_owe_state(dle, dlcep);
		return;
	}
	if (!h1_dlc_agree(&dlcep->ours, ec))
		return dlcep->state == H1_DLC_CALLING ? reject_answer(dle, dlcep, frame) :
							h1_dlc_abort(dle, dlcep, H1_DC_NO_QOS);
	note_answer(dlcep, frame, ec);
	if (ec->reply_wanted)
		return h1_dlc_respond(dle, dlcep, frame->from);
	h1_dlc_set_remote(dle, dlcep, frame->from);
	/* Where calls have crossed, the other end may know nothing of ours. */
	if (dlcep->state == H1_DLC_ANSWERING && dlcep->control.due)
		h1_dlc_post_ec(dle, dlcep, dlcep->remote, H1_DLC_PARCELS_MAX);
	dlcep->tx.owes_state = true;
	h1_dlc_ready(dle, dlcep);
}

void h1_dlc_hear_ec(struct h1_dle *dle, struct h1_dlcep *dlcep, const struct h1_frame *frame)
{
	struct h1_ec_params ec;

	if (!h1_dlc_take_ec(dle, &ec, frame))
		return;
	if (h1_dlc_is(dlcep, H1_DLCEP_PEER))
		peer_hears(dle, dlcep, frame, &ec);
	else if (h1_dlc_is(dlcep, H1_DLCEP_PUBLISHER))
		publisher_hears(dle, dlcep, frame, &ec);
	else
		subscriber_hears(dle, dlcep, frame, &ec);
}

/* Returns whether the call is one that this DLCEP has answered. */
static bool hear_call_again(struct h1_dle *dle, struct h1_dlcep *dlcep,
			    const struct h1_frame *frame, const struct h1_ec_params *ec)
{
	bool same = dlcep->called == frame->to && dlcep->remote_dlsap == frame->from2;

	if (h1_dlc_is(dlcep, H1_DLCEP_SUBSCRIBER)) {
		if (ec->dlcep_class == H1_DLCEP_PUBLISHER)
			subscriber_hears(dle, dlcep, frame, ec);
		return same && h1_dlc_is_live(dlcep);
	}
	if (h1_dlc_is(dlcep, H1_DLCEP_PUBLISHER)) {
		if (same)
			h1_dlc_post_ec(dle, dlcep, frame->from, H1_DLC_ANSWERS_MAX);
		return same;
	}
	if (same && dlcep->state == H1_DLC_ANSWERING) {
		send_ec(dle, dlcep, dlcep->remote, false);
		return true;
	}
	h1_dlc_abort(dle, dlcep, H1_DC_WRONG_STATE);
	return false;
}

/* 9.2.1.4.2 b) 2), 3): an EC at a DLSAP, from a DLCEP that we know. Its node may have restarted. */
bool h1_dlc_repeated_call(struct h1_dle *dle, const struct h1_frame *frame,
			  const struct h1_ec_params *ec)
{
	struct h1_dlcep *dlcep = h1_dlc_next_with_remote(dle, frame->from, NULL), *next;
	bool answered = false;

	for (; dlcep; dlcep = next) {
		next = h1_dlc_next_with_remote(dle, frame->from, dlcep);
		answered |= hear_call_again(dle, dlcep, frame, ec);
	}
	return answered;
}
