// SPDX-License-Identifier: GPL-2.0-only
/* The life of a DLCEP, its addresses, and which part hears which of its frames. */
#include "dlc_internal.h"

static struct h1_dlcep *dlcep_of(const struct h1_endpoint *endpoint)
{
	return container_of(endpoint, struct h1_dlcep, endpoint);
}

static bool dlcep_receive(struct h1_dle *dle, struct h1_endpoint *endpoint,
			  const struct h1_heard *heard)
{
	struct h1_dlcep *dlcep = dlcep_of(endpoint);

	if (dlcep->state == H1_DLC_IDLE)
		return false;
	if (heard->frame.type == H1_EC)
		h1_dlc_hear_ec(dle, dlcep, &heard->frame);
	else if (heard->frame.type == H1_DC)
		h1_dlc_hear_dc(dle, dlcep, &heard->frame);
	else if (heard->frame.type == H1_RC)
		h1_dlc_hear_rc(dle, dlcep, &heard->frame);
	else
		h1_dlc_hear_data(dle, dlcep, heard);
	return true;
}

static struct h1_sender *dlcep_compel(struct h1_dle *dle, struct h1_endpoint *endpoint, u32 remote,
				      enum h1_priority priority)
{
	return h1_dlc_prepare(dle, dlcep_of(endpoint), remote);
}

static const struct h1_endpoint_ops dlcep_ops = {
	.receive	= dlcep_receive,
	.compel		= dlcep_compel,
};

void h1_dlc_init(struct h1_dlcep *dlcep, const struct h1_dlcep_ops *ops)
{
	dlcep->ops = ops;
	h1_dlc_control_init(dlcep);
	h1_dlc_transfer_init(dlcep);
	h1_dlc_send_init(dlcep);
	h1_dlc_receive_init(dlcep);
}

static bool address_is_taken(struct h1_dle *dle, u32 addr)
{
	return h1_endpoint_find(dle, H1_DLCEP, addr) || h1_endpoint_find(dle, H1_DLSEP, addr);
}

/* An address that a user names need not have rested: a publisher must be able to restart. */
int h1_dlc_bind(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 addr)
{
	if (h1_addr_is_foreign(dle, h1_addr_resolve(dle, addr)) || h1_addr_is_reserved(addr))
		return -EADDRNOTAVAIL;
	if (address_is_taken(dle, addr))
		return -EADDRINUSE;
	h1_endpoint_add(dle, &dlcep->endpoint, &dlcep_ops, H1_DLCEP, addr);
	return 0;
}

/* Of one that is still idle. */
void h1_dlc_unbind(struct h1_dle *dle, struct h1_dlcep *dlcep)
{
	h1_endpoint_remove(dle, &dlcep->endpoint);
	dlcep->endpoint = (struct h1_endpoint) {};
}

/* Unless it has one. From the top down, since plants number their publishers upwards. */
int h1_dlc_pick_address(struct h1_dle *dle, struct h1_dlcep *dlcep)
{
	if (h1_dlc_address(dlcep))
		return 0;
	for (u32 addr = H1_SELECTOR_LAST_DLCEP; addr >= H1_SELECTOR_FIRST_DLCEP; addr--)
		if (dle->dlcs.resting[addr] <= dle->now && !h1_dlc_bind(dle, dlcep, addr))
			return 0;
	return -EADDRNOTAVAIL;
}

/* Its own DLCEP address, or zero. */
u32 h1_dlc_address(const struct h1_dlcep *dlcep)
{
	return dlcep->endpoint.kind == H1_DLCEP ? dlcep->endpoint.addr : 0;
}

u32 h1_dlc_dlsap(const struct h1_dle *dle, const struct h1_dlcep *dlcep)
{
	return h1_addr_resolve(dle, dlcep->wish.dlsap ?: H1_DLC_DEFAULT_DLSAP);
}

/* 9.2.1.3 f): a subscriber gives its DLSAP where others give their DLCEP. */
u32 h1_dlc_source(const struct h1_dle *dle, const struct h1_dlcep *dlcep)
{
	return h1_dlc_address(dlcep) ?: h1_dlc_dlsap(dle, dlcep);
}

/* 9.2. Its end is always reported, since it cannot know that its DC will go out. */
void h1_dlc_announce(struct h1_dle *dle, const struct h1_dlcep *dlcep, bool active)
{
	if (!h1_dlc_is(dlcep, H1_DLCEP_SUBSCRIBER))
		h1_address_announce(dle, h1_dlc_is(dlcep, H1_DLCEP_PEER) ? H1_USE_PEER :
				    H1_USE_PUBLISHER, h1_dlc_address(dlcep), active);
}

/* 9.2.1.6: frames for an address may be about for a while yet, if only the answer to its DC. */
static void give_up_address(struct h1_dle *dle, struct h1_dlcep *dlcep)
{
	s64 rest = 2 * h1_ms_ns(dle->config.frame_lifetime_ms);
	u32 addr = h1_dlc_address(dlcep);

	if (dlcep->ours.connect_delay_ms != H1_DELAY_UNLIMITED)
		rest = max(rest, h1_ms_ns(dlcep->ours.connect_delay_ms));
	if (h1_addr_in_local_node(addr))
		dle->dlcs.resting[h1_addr_selector(addr)] = dle->now + rest;
	h1_endpoint_remove(dle, &dlcep->endpoint);
}

void h1_dlc_subscribe_to(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 publisher)
{
	give_up_address(dle, dlcep);
	h1_endpoint_add(dle, &dlcep->endpoint, &dlcep_ops, H1_SUBSCRIBER, publisher);
	h1_dlc_set_remote(dle, dlcep, dlcep->endpoint.addr);
}

static struct hlist_head *remote_bucket(struct h1_dle *dle, u32 remote)
{
	return &dle->dlcs.by_remote[(remote ^ remote >> 8) % H1_DLC_BUCKETS];
}

void h1_dlc_set_remote(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 remote)
{
	dlcep->remote = remote;
	hlist_del_init(&dlcep->by_remote);
	hlist_add_head(&dlcep->by_remote, remote_bucket(dle, remote));
}

/* The first with that remote DLCEP address, or the one after @after, which has not ended. */
struct h1_dlcep *h1_dlc_next_with_remote(struct h1_dle *dle, u32 remote, struct h1_dlcep *after)
{
	struct hlist_node *at = after ? after->by_remote.next : remote_bucket(dle, remote)->first;

	for (; at; at = at->next) {
		struct h1_dlcep *dlcep = hlist_entry(at, struct h1_dlcep, by_remote);

		if (dlcep->remote == remote)
			return dlcep;
	}
	return NULL;
}

void h1_dlc_begin(struct h1_dle *dle, struct h1_dlcep *dlcep, enum h1_dlc_state state)
{
	/* 9.2.1.1 d) 2). A subscriber that answers has to take what its publisher offers. */
	if (dle->config.sleep_class &&
	    (state == H1_DLC_CALLING || !h1_dlc_is(dlcep, H1_DLCEP_SUBSCRIBER)))
		dlcep->ours.addr_size = max_t(int, dlcep->ours.addr_size, H1_SIZE_SHORT);
	dlcep->state = state;
	list_add_tail(&dlcep->member, &dle->dlcs.dlceps);
	dle->dlcs.count++;
}

/* 9.2.1.6 b). Only the receiving buffer remains, for its user to read. */
void h1_dlc_end(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 reason, int error)
{
	dlcep->state = H1_DLC_ENDED;
	dlcep->reason = reason;
	dlcep->error = error;
	h1_dlc_control_stop(dle, dlcep);
	h1_dlc_transfer_stop(dle, dlcep);
	h1_dlc_flush_queue(dle, dlcep, -(error ?: EPIPE));
	h1_dlc_unwatch(dlcep, -(error ?: EPIPE));
	h1_dlc_drop_values(dle, dlcep);
	h1_dlc_flush_slots(dle, dlcep);
	h1_dlc_announce(dle, dlcep, false);
	give_up_address(dle, dlcep);
	hlist_del_init(&dlcep->by_remote);
	list_del(&dlcep->member);
	dle->dlcs.count--;
	h1_count(dle, DISCONNECTS);
	dlcep->ops->ended(dlcep);
}

/* In any state. What h1_dlc_finish() has not brought to an end ends abnormally. */
void h1_dlc_close(struct h1_dle *dle, struct h1_dlcep *dlcep)
{
	if (h1_dlc_is_live(dlcep))
		h1_dlc_abort(dle, dlcep, H1_DC_USER_ABNORMAL);
	h1_endpoint_remove(dle, &dlcep->endpoint);
	dle->ops->free(dle, dlcep->buffer.data);
	dlcep->buffer = (struct h1_dlc_buffer) {};
}

/* The first that is established: others at the same address may still be calling. */
struct h1_endpoint *h1_dlc_find_subscriber(struct h1_dle *dle, u32 publisher)
{
	struct h1_dlcep *dlcep = NULL;

	while ((dlcep = h1_dlc_next_with_remote(dle, h1_addr_resolve(dle, publisher), dlcep)))
		if (dlcep->endpoint.kind == H1_SUBSCRIBER && h1_dlc_is_established(dlcep))
			return &dlcep->endpoint;
	return NULL;
}

bool h1_dlc_describe(const struct h1_endpoint *endpoint, struct h1_ec_params *ec, u32 *remote)
{
	const struct h1_dlcep *dlcep = dlcep_of(endpoint);

	*ec = dlcep->ours;
	*remote = dlcep->remote;
	return h1_dlc_is_established(dlcep);
}

void h1_dlcs_init(struct h1_dle *dle)
{
	INIT_LIST_HEAD(&dle->dlcs.dlceps);
	INIT_LIST_HEAD(&dle->dlcs.listeners);
	INIT_LIST_HEAD(&dle->dlcs.parcels);
}

/* The node has left the link. Listeners stay, for when it is back. */
void h1_dlcs_reset(struct h1_dle *dle)
{
	struct h1_listener *listener;

	while (!list_empty(&dle->dlcs.dlceps))
		h1_dlc_end(dle, list_first_entry(&dle->dlcs.dlceps, struct h1_dlcep, member),
			   H1_DC_TRANSIENT, ENOLINK);
	list_for_each_entry(listener, &dle->dlcs.listeners, member)
		h1_listener_forget_calls(dle, listener);
	h1_parcels_drop(dle);
}

/* 6.2.2.4: a call may have named this link before the node knew its number. */
void h1_dlcs_localise(struct h1_dle *dle)
{
	struct h1_dlcep *dlcep;

	list_for_each_entry(dlcep, &dle->dlcs.dlceps, member) {
		u32 remote = h1_addr_localise(dle, dlcep->remote);

		dlcep->called = h1_addr_localise(dle, dlcep->called);
		if (remote != dlcep->remote)
			h1_dlc_set_remote(dle, dlcep, remote);
	}
}

/*
 * An EC for a DLCEP that is not there goes unanswered: a subscriber may come before its
 * publisher. An RC shows that its sender has missed our DC.
 */
bool h1_dlcs_unclaimed(struct h1_dle *dle, const struct h1_heard *heard)
{
	const struct h1_frame *frame = &heard->frame;

	if (frame->type == H1_EC && h1_addr_is_dlsap(frame->to))
		h1_dlsap_hear_ec(dle, NULL, frame);
	else if (frame->type == H1_DC)
		h1_dlsap_hear_dc(dle, frame);
	else if (frame->type == H1_RC)
		h1_dlc_refuse(dle, frame->from, frame->to, H1_DC_UNSPECIFIED);
	return frame->type <= H1_RC || h1_addr_is_dlcep(frame->to);
}

void h1_dlcs_status(struct h1_dle *dle, struct h1_status *status)
{
	status->connections = dle->dlcs.count;
}
