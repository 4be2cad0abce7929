// SPDX-License-Identifier: GPL-2.0-only
/* DLSAPs: their addresses and their buffers (9.1). */
#include <linux/errno.h>
#include <linux/string.h>

#include "unitdata_internal.h"

/*
 * Selectors from here up are picked in turn, so that a late answer to a user
 * that has gone does not reach the next. Those below, which servers are likely
 * to want, are picked last.
 */
#define SELECTOR_FIRST_ROTATING	0x18
#define SELECTORS_ROTATING	(H1_SELECTOR_FIRST_DLCEP - SELECTOR_FIRST_ROTATING)

static const struct h1_endpoint_ops dlsap_ops = {
	.receive	= h1_dlsap_receive,
	.compel		= h1_dlsap_prepare,
};

static const struct h1_endpoint_ops group_ops = {
	.receive	= h1_group_receive,
};

/* @dlsap starts zeroed. */
void h1_dlsap_init(struct h1_dlsap *dlsap)
{
	INIT_LIST_HEAD(&dlsap->member);
	h1_lane_init(&dlsap->compelled);
	for (int i = 0; i < H1_TIME_AVAILABLE; i++) {
		h1_lane_init(&dlsap->lanes[i]);
		INIT_LIST_HEAD(&dlsap->deferred[i]);
	}
}

/* The node's address can change, so a selector is taken whichever node it was bound in. */
static bool is_taken(struct h1_dle *dle, u32 addr)
{
	struct h1_dlsap *other;

	addr = h1_addr_resolve(dle, addr);
	if (h1_addr_is_flat(addr))
		return h1_endpoint_find(dle, H1_UNITDATA, addr);
	list_for_each_entry(other, &dle->unitdata.dlsaps, member)
		if (h1_dlsap_has_address(other) && !h1_addr_is_flat(other->endpoint.addr) &&
		    h1_addr_selector(other->endpoint.addr) == h1_addr_selector(addr))
			return true;
	return false;
}

static bool is_free(struct h1_dle *dle, u8 selector)
{
	return !is_taken(dle, selector) && !h1_endpoint_find(dle, H1_LISTENER, selector);
}

/* A DLSAP address in node 0 that nothing uses, or zero if there is none. */
u32 h1_dlsap_pick(struct h1_dle *dle)
{
	u8 *last = &dle->unitdata.last_selector;

	for (int i = 0; i < SELECTORS_ROTATING; i++) {
		*last = *last > SELECTOR_FIRST_ROTATING ? *last - 1 : H1_SELECTOR_FIRST_DLCEP - 1;
		if (is_free(dle, *last))
			return *last;
	}
	for (u8 other = SELECTOR_FIRST_ROTATING - 1; other >= H1_SELECTOR_FIRST_DLSAP; other--)
		if (is_free(dle, other))
			return other;
	return 0;
}

/* 9.1.3 b). A node that has had to take another address may yet get the configured one. */
static bool can_be_ours(const struct h1_dle *dle, u32 addr)
{
	addr = h1_addr_resolve(dle, addr);
	return !h1_addr_is_foreign(dle, addr) || addr == h1_addr(dle->config.address, addr);
}

static void activate(struct h1_dle *dle, struct h1_dlsap *dlsap, struct h1_endpoint *endpoint,
		     const struct h1_endpoint_ops *ops, u32 addr)
{
	h1_endpoint_add(dle, endpoint, ops, H1_UNITDATA, addr);
	list_move_tail(&dlsap->member, &dle->unitdata.dlsaps);
	h1_dlsap_announce(dle, endpoint, true);
}

static int bind_group(struct h1_dle *dle, struct h1_dlsap *dlsap, u32 addr)
{
	if (h1_dlsap_has_group(dlsap) || dlsap->role != FIELDBUS_H1_ROLE_BASIC)
		return -EINVAL;
	activate(dle, dlsap, &dlsap->group, &group_ops, addr);
	return 0;
}

/* DL-BIND, once to a group and once to a DLSAP address. Zero picks one of the latter. */
int h1_dlsap_bind(struct h1_dle *dle, struct h1_dlsap *dlsap, u32 addr)
{
	if (!can_be_ours(dle, addr))
		return -EADDRNOTAVAIL;
	if (h1_addr_is_group(addr))
		return bind_group(dle, dlsap, addr);
	if (h1_dlsap_has_address(dlsap))
		return -EINVAL;
	addr = addr ?: h1_dlsap_pick(dle);
	if (!addr || is_taken(dle, addr))
		return -EADDRINUSE;
	activate(dle, dlsap, &dlsap->endpoint, &dlsap_ops, addr);
	return 0;
}

static void deactivate(struct h1_dle *dle, struct h1_endpoint *endpoint)
{
	if (hlist_unhashed(&endpoint->node))
		return;
	h1_endpoint_remove(dle, endpoint);
	h1_dlsap_announce(dle, endpoint, false);
}

/* DL-UNBIND. The engine then no longer refers to @dlsap. */
void h1_dlsap_unbind(struct h1_dle *dle, struct h1_dlsap *dlsap)
{
	struct h1_request *request, *next;

	list_for_each_entry_safe(request, next, &dle->unitdata.requests, member)
		if (request->dlsap == dlsap)
			h1_request_abort(dle, request);
	h1_sender_cancel(dle, &dlsap->compelled.sender);
	for (int i = 0; i < H1_TIME_AVAILABLE; i++) {
		h1_sender_cancel(dle, &dlsap->lanes[i].sender);
		dlsap->buffers[i].len = 0;
	}
	deactivate(dle, &dlsap->endpoint);
	deactivate(dle, &dlsap->group);
	list_del_init(&dlsap->member);
}

static bool lane_is_busy(const struct h1_lane *lane)
{
	return lane->sending || !list_empty(&lane->ready);
}

/* Whether anything will go out with no further call from the user. */
bool h1_dlsap_has_unsent(const struct h1_dlsap *dlsap)
{
	for (int i = 0; i < H1_TIME_AVAILABLE; i++)
		if (lane_is_busy(&dlsap->lanes[i]))
			return true;
	return lane_is_busy(&dlsap->compelled);
}

struct h1_dlsap_buffer *h1_dlsap_buffer(struct h1_dlsap *dlsap, enum h1_priority priority)
{
	return &dlsap->buffers[priority - H1_URGENT];
}

/* The priority of the most urgent buffer that holds a value, or zero. */
enum h1_priority h1_dlsap_available(const struct h1_dle *dle, struct h1_dlsap *dlsap)
{
	for (enum h1_priority priority = H1_URGENT; priority <= H1_TIME_AVAILABLE; priority++) {
		const struct h1_dlsap_buffer *buffer = h1_dlsap_buffer(dlsap, priority);

		if (buffer->len && dle->now < buffer->expiry)
			return priority;
	}
	return 0;
}

int h1_dlsap_check_put(const struct h1_dlsap *dlsap, const struct fieldbus_h1_buffer *value)
{
	if (dlsap->role == FIELDBUS_H1_ROLE_BASIC)
		return -EOPNOTSUPP;
	if (value->flags & ~FIELDBUS_H1_BUFFER_ONCE)
		return -EINVAL;
	if (value->priority < H1_URGENT || value->priority > H1_TIME_AVAILABLE ||
	    value->lifetime_ms > FIELDBUS_TIME_LIMIT_MAX_MS)
		return -ERANGE;
	return value->len > h1_data_max(value->priority) ? -EMSGSIZE : 0;
}

/* DL-PUT (9.1.5), of a value that has been checked. */
void h1_dlsap_put(struct h1_dle *dle, struct h1_dlsap *dlsap,
		  const struct fieldbus_h1_buffer *value)
{
	struct h1_dlsap_buffer *buffer = h1_dlsap_buffer(dlsap, value->priority);

	buffer->len = value->len;
	buffer->once = value->flags & FIELDBUS_H1_BUFFER_ONCE;
	buffer->carrier = NULL;
	buffer->expiry = dle->now + h1_ms_ns(value->lifetime_ms);
	memcpy(buffer->data, value->data, value->len);
}

void h1_unitdata_init(struct h1_dle *dle)
{
	INIT_LIST_HEAD(&dle->unitdata.dlsaps);
	INIT_LIST_HEAD(&dle->unitdata.requests);
	h1_lane_init(&dle->unitdata.queries);
	h1_transactions_init(dle);
}

/* Addresses and buffers stay. So does a request that a user makes on being told. */
void h1_unitdata_reset(struct h1_dle *dle)
{
	struct list_head *requests = &dle->unitdata.requests;

	for (unsigned int left = dle->unitdata.pending; left && !list_empty(requests); left--)
		h1_request_abort(dle, list_first_entry(requests, struct h1_request, member));
}

void h1_unitdata_status(struct h1_dle *dle, struct h1_status *status)
{
	status->pending_requests += dle->unitdata.pending;
}
