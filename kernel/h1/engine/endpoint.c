// SPDX-License-Identifier: GPL-2.0-only
/* The table of addresses. A frame costs the same however many there are. */
#include "dle.h"

/* 6.2.2.4: the local link is always 0 within the engine. */
u32 h1_addr_localise(const struct h1_dle *dle, u32 addr)
{
	return h1_addr_link(addr) == dle->config.this_link ? (u16)addr : addr;
}

static bool means_this_node(u32 addr)
{
	return !h1_addr_link(addr) && !h1_addr_node(addr);
}

/* Of an address that a user gave, in which node 0 is this one. */
u32 h1_addr_resolve(const struct h1_dle *dle, u32 addr)
{
	addr = h1_addr_localise(dle, addr);
	return means_this_node(addr) ? h1_addr(dle->node, addr) : addr;
}

/* Whether a resolved address lies in another node, of this link or any other. */
bool h1_addr_is_foreign(const struct h1_dle *dle, u32 addr)
{
	if (h1_addr_link(addr) >= H1_LINK_FIRST)
		return true;
	return h1_addr_in_local_node(addr) && h1_addr_node(addr) != dle->node;
}

/* Plants number nodes and selectors upwards from a few bases, so neither alone will do. */
static struct hlist_head *bucket_of(struct h1_dle *dle, u32 addr)
{
	u32 hash = h1_addr_link(addr) * 101 + h1_addr_node(addr) * 37 + h1_addr_selector(addr);

	return &dle->endpoints.bucket[hash % H1_ENDPOINT_BUCKETS];
}

void h1_endpoint_add(struct h1_dle *dle, struct h1_endpoint *endpoint,
		     const struct h1_endpoint_ops *ops, enum h1_endpoint_kind kind, u32 addr)
{
	endpoint->ops = ops;
	endpoint->kind = kind;
	endpoint->follows_node = means_this_node(h1_addr_localise(dle, addr));
	endpoint->addr = h1_addr_resolve(dle, addr);
	hlist_add_head(&endpoint->node, bucket_of(dle, endpoint->addr));
}

/* Harmless on one that is zeroed, or removed already. */
void h1_endpoint_remove(struct h1_dle *dle, struct h1_endpoint *endpoint)
{
	if (dle->endpoints.next == &endpoint->node)
		dle->endpoints.next = endpoint->node.next;
	hlist_del_init(&endpoint->node);
	h1_token_forget(dle, endpoint);
}

struct h1_endpoint *h1_endpoint_find(struct h1_dle *dle, enum h1_endpoint_kind kind, u32 addr)
{
	struct h1_endpoint *endpoint;

	addr = h1_addr_resolve(dle, addr);
	hlist_for_each_entry(endpoint, bucket_of(dle, addr), node)
		if (endpoint->addr == addr && endpoint->kind == kind)
			return endpoint;
	return NULL;
}

/* Not while the node has had to take another address than the endpoint's. */
bool h1_endpoint_is_usable(const struct h1_dle *dle, const struct h1_endpoint *endpoint)
{
	return endpoint->kind == H1_SUBSCRIBER || !h1_addr_is_foreign(dle, endpoint->addr);
}

/* Returns whether any endpoint took the frame. */
bool h1_endpoints_deliver(struct h1_dle *dle, const struct h1_heard *heard)
{
	const struct h1_frame *frame = &heard->frame;
	bool published = frame->form == H1_FORM_FROM || frame->form == H1_FORM_IMPLIED_FROM;
	u32 addr = published ? frame->from : frame->to;
	bool taken = false;

	if (!published && h1_addr_is_foreign(dle, addr))
		return false;
	for (struct hlist_node *at = bucket_of(dle, addr)->first; at; at = dle->endpoints.next) {
		struct h1_endpoint *endpoint = hlist_entry(at, struct h1_endpoint, node);
		bool subscriber = endpoint->kind == H1_SUBSCRIBER;

		dle->endpoints.next = at->next;
		if (endpoint->addr == addr && subscriber == published && endpoint->ops->receive)
			taken |= endpoint->ops->receive(dle, endpoint, heard);
	}
	return taken;
}

static void readdress(struct h1_dle *dle, struct h1_endpoint *endpoint, u32 addr)
{
	if (addr == endpoint->addr)
		return;
	hlist_del_init(&endpoint->node);
	endpoint->addr = addr;
	hlist_add_head(&endpoint->node, bucket_of(dle, addr));
}

/* V(TN) or V(TL) has changed. Not from within a delivery. */
void h1_set_node(struct h1_dle *dle, u8 node)
{
	struct h1_endpoint *endpoint;
	struct hlist_node *next;

	dle->node = node;
	for (int i = 0; i < H1_ENDPOINT_BUCKETS; i++)
		hlist_for_each_entry_safe(endpoint, next, &dle->endpoints.bucket[i], node)
			readdress(dle, endpoint,
				  endpoint->follows_node ? h1_addr(node, endpoint->addr) :
							   h1_addr_localise(dle, endpoint->addr));
	h1_dlcs_localise(dle);
}
