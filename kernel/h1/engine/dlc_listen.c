// SPDX-License-Identifier: GPL-2.0-only
/* Calls at a DLSAP or a group (9.2.1.4.2 b), which wait for their user's response (9.2.1.3). */
#include "dlc_internal.h"

/* WAITING-FOR-CONNECT-RESPONSE. A listener has at most its backlog of these. */
struct h1_call {
	struct h1_listener *listener;
	struct list_head node;
	struct h1_timer timer;
	u32 from, from_dlsap;
	struct h1_ec_params ours, theirs;
	struct h1_user_data data;
};

static void call_free(struct h1_dle *dle, struct h1_call *call)
{
	h1_timer_cancel(dle, &call->timer);
	list_del(&call->node);
	call->listener->waiting--;
	dle->dlcs.call_count--;
	dle->ops->free(dle, call);
}

/* 9.2.1.8 b): a publisher is not told that it has one subscriber fewer. */
static void refuse(struct h1_dle *dle, u32 caller, u32 called, const struct h1_ec_params *ec,
		   u8 reason)
{
	if (ec->reply_wanted)
		h1_dlc_refuse(dle, caller, called, reason);
}

static void call_refuse(struct h1_dle *dle, struct h1_call *call, u8 reason)
{
	refuse(dle, call->from, call->listener->endpoint.addr, &call->theirs, reason);
	call_free(dle, call);
}

static void call_expired(struct h1_dle *dle, struct h1_timer *timer)
{
	call_refuse(dle, container_of(timer, struct h1_call, timer), H1_DC_TIMEOUT);
}

static struct h1_call *call_from(struct h1_listener *listener, u32 from)
{
	struct h1_call *call;

	list_for_each_entry(call, &listener->calls, node)
		if (call->from == from)
			return call;
	return NULL;
}

/* Returns zero, or the reason for a refusal. */
static u8 call_add(struct h1_dle *dle, struct h1_listener *listener, const struct h1_frame *frame,
		   const struct h1_ec_params *ec)
{
	bool far = h1_addr_link(frame->to | frame->from | frame->from2);
	struct h1_call *call = NULL;
	struct h1_ec_params ours;

	if (!h1_dlc_answer(listener->wish, far, &ours, ec))
		return H1_DC_NO_QOS;
	if (listener->waiting < listener->backlog && dle->dlcs.call_count < H1_DLC_CALLS_MAX)
		call = dle->ops->alloc(dle, sizeof(*call));
	if (!call) {
		h1_count(dle, OVERFLOWS);
		return H1_DC_UNREACHABLE_NOW;
	}
	call->listener = listener;
	call->from = frame->from;
	call->from_dlsap = frame->from2;
	call->ours = ours;
	call->theirs = *ec;
	h1_user_data_keep(&call->data, frame);
	h1_timer_init(&call->timer, call_expired);
	h1_timer_set(dle, &call->timer, dle->now + h1_dlc_delay_ns(ec->connect_delay_ms));
	list_add_tail(&call->node, &listener->calls);
	listener->waiting++;
	dle->dlcs.call_count++;
	listener->called(listener);
	return 0;
}

/* @listener is %NULL if nothing is bound there. */
void h1_dlsap_hear_ec(struct h1_dle *dle, struct h1_listener *listener,
		      const struct h1_frame *frame)
{
	u8 reason = H1_DC_ADDRESS_UNKNOWN;
	struct h1_ec_params ec;

	if (!h1_dlc_take_ec(dle, &ec, frame) || h1_dlc_repeated_call(dle, frame, &ec))
		return;
	if (listener && listener->backlog)
		reason = call_from(listener, frame->from) ? 0 : call_add(dle, listener, frame, &ec);
	if (reason)
		refuse(dle, frame->from, frame->to, &ec, reason);
}

static bool listener_receive(struct h1_dle *dle, struct h1_endpoint *endpoint,
			     const struct h1_heard *heard)
{
	struct h1_listener *listener = container_of(endpoint, struct h1_listener, endpoint);
	const struct h1_frame *frame = &heard->frame;
	struct h1_call *call;

	if (frame->type == H1_EC)
		h1_dlsap_hear_ec(dle, listener, frame);
	if (frame->type != H1_DC)
		return frame->type == H1_EC;
	call = call_from(listener, frame->from);
	if (call)
		call_free(dle, call);
	h1_dlsap_hear_dc(dle, frame);
	return true;
}

static const struct h1_endpoint_ops listener_ops = {
	.receive = listener_receive,
};

/* 9.1.3: a DLSAP has one user, and a group any number. */
int h1_listener_bind(struct h1_dle *dle, struct h1_listener *listener, u32 addr)
{
	u32 resolved = h1_addr_resolve(dle, addr);

	if (h1_addr_is_foreign(dle, resolved) || h1_addr_is_reserved(addr))
		return -EADDRNOTAVAIL;
	if (!h1_addr_is_group(addr) && h1_endpoint_find(dle, H1_LISTENER, addr))
		return -EADDRINUSE;
	INIT_LIST_HEAD(&listener->calls);
	list_add_tail(&listener->member, &dle->dlcs.listeners);
	h1_endpoint_add(dle, &listener->endpoint, &listener_ops, H1_LISTENER, addr);
	h1_dlsap_announce(dle, &listener->endpoint, true);
	return 0;
}

void h1_listener_forget_calls(struct h1_dle *dle, struct h1_listener *listener)
{
	struct h1_call *call, *next;

	list_for_each_entry_safe(call, next, &listener->calls, node)
		call_free(dle, call);
}

/* Bound or not. The connections that it has accepted go on. */
void h1_listener_close(struct h1_dle *dle, struct h1_listener *listener)
{
	struct h1_call *call, *next;

	if (hlist_unhashed(&listener->endpoint.node))
		return;
	list_for_each_entry_safe(call, next, &listener->calls, node)
		call_refuse(dle, call, H1_DC_USER_TRANSIENT);
	h1_endpoint_remove(dle, &listener->endpoint);
	h1_dlsap_announce(dle, &listener->endpoint, false);
	list_del(&listener->member);
}

/* DL-CONNECT response, to the oldest call. @dlcep is idle, and has its listener's wish. */
int h1_dlc_accept(struct h1_dle *dle, struct h1_listener *listener, struct h1_dlcep *dlcep)
{
	struct h1_call *call;
	u32 remote;

	if (!listener->waiting)
		return -EAGAIN;
	call = list_first_entry(&listener->calls, struct h1_call, node);
	if (call->ours.dlcep_class != H1_DLCEP_SUBSCRIBER && h1_dlc_pick_address(dle, dlcep)) {
		call_refuse(dle, call, H1_DC_UNREACHABLE_NOW);
		return -EADDRNOTAVAIL;
	}
	dlcep->ours = call->ours;
	dlcep->theirs = call->theirs;
	dlcep->data_in = call->data;
	dlcep->called = listener->endpoint.addr;
	dlcep->remote_dlsap = call->from_dlsap;
	remote = call->from;
	call_free(dle, call);
	h1_dlc_begin(dle, dlcep, H1_DLC_ANSWERING);
	h1_dlc_respond(dle, dlcep, remote);
	return 0;
}
