/* SPDX-License-Identifier: GPL-2.0-only */
/* DL-addresses (Annex A), as 32-bit numbers: link, node, selector. Link 0 is the local one. */
#ifndef _H1_ADDRESS_H
#define _H1_ADDRESS_H

#include <linux/types.h>

/* Table A.3. Bridges come first, then link masters upwards; basic nodes go downwards. */
#define H1_NODE_FIRST		0x10
#define H1_NODE_FIRST_MASTER	0x14
#define H1_NODE_FIRST_DEFAULT	0xf8
#define H1_NODE_FIRST_VISITOR	0xfc
#define H1_NODES		256

/* Table A.1. Those between zero and the first begin flat addresses. */
#define H1_LINK_FIRST		0x1000
#define H1_LINK_LAST		0xfeff

/* Tables A.4 and A.7 */
#define H1_SELECTOR_SUPPORT	0x00
#define H1_SELECTOR_BRIDGE	0x01
#define H1_SELECTOR_MANAGEMENT	0x02
#define H1_SELECTOR_FIRST_DLSAP	0x08
#define H1_SELECTOR_FIRST_DLCEP	0x20
#define H1_SELECTOR_LAST_DLCEP	0xf7

/* Table A.6: the support functions of nodes on this link... */
#define H1_ADDR_ALL_NODES	0x0100
#define H1_ADDR_ALL_MASTERS	0x0101
#define H1_ADDR_ALL_BRIDGES	0x0102
#define H1_ADDR_LAS		0x0400
/* ...and the bridge functions of its bridges. */
#define H1_ADDR_BRIDGE_FUNCTIONS 0x0103

/* Table A.5: the same groups on the extended link. */
#define H1_ADDR_FAR_ALL_NODES	0x00010000
#define H1_ADDR_FAR_ALL_MASTERS	0x00010001
#define H1_ADDR_FAR_ALL_BRIDGES	0x00010002

enum h1_addr_class {
	H1_ADDR_INVALID,
	H1_ADDR_GROUP,
	H1_ADDR_DLSAP,
	H1_ADDR_DLCEP,		/* or a DLSEP */
};

static inline u16 h1_addr_link(u32 addr)
{
	return addr >> 16;
}

static inline u8 h1_addr_node(u32 addr)
{
	return addr >> 8;
}

static inline u8 h1_addr_selector(u32 addr)
{
	return addr;
}

/* On the local link. Selector 0 is the node's support functions. */
static inline u32 h1_addr(u8 node, u8 selector)
{
	return node << 8 | selector;
}

/* Whether it lies in one node of the local link, rather than being flat or remote. */
static inline bool h1_addr_in_local_node(u32 addr)
{
	return !h1_addr_link(addr) && h1_addr_node(addr) >= H1_NODE_FIRST;
}

static inline bool h1_addr_has_flat_link(u32 addr)
{
	return h1_addr_link(addr) && h1_addr_link(addr) < H1_LINK_FIRST;
}

/* Whether it names no node: any node may have it. */
static inline bool h1_addr_is_flat(u32 addr)
{
	return h1_addr_has_flat_link(addr) ||
	       (h1_addr_node(addr) && h1_addr_node(addr) < H1_NODE_FIRST);
}

/* A.2.2: node 0 means "this node", and never appears on the wire. */
static inline bool h1_addr_is_own_node(u32 addr)
{
	return !h1_addr_has_flat_link(addr) && !h1_addr_node(addr);
}

/* Tables A.1, A.2 and A.4 */
static inline enum h1_addr_class h1_addr_class(u32 addr)
{
	u16 link = h1_addr_link(addr);
	u8 node = h1_addr_node(addr);

	if (link > H1_LINK_LAST)
		return H1_ADDR_INVALID;
	if (h1_addr_has_flat_link(addr))
		return link < 0x0080 ? H1_ADDR_GROUP :
		       link < 0x0100 ? H1_ADDR_DLSAP : H1_ADDR_DLCEP;
	if (h1_addr_is_flat(addr))
		return node < 0x04 ? H1_ADDR_GROUP : node < 0x05 ? H1_ADDR_DLSAP : H1_ADDR_DLCEP;
	return h1_addr_selector(addr) < H1_SELECTOR_FIRST_DLCEP ? H1_ADDR_DLSAP : H1_ADDR_DLCEP;
}

static inline bool h1_addr_is_group(u32 addr)
{
	return h1_addr_class(addr) == H1_ADDR_GROUP;
}

static inline bool h1_addr_is_dlsap(u32 addr)
{
	return h1_addr_class(addr) == H1_ADDR_DLSAP;
}

static inline bool h1_addr_is_dlcep(u32 addr)
{
	return h1_addr_class(addr) == H1_ADDR_DLCEP;
}

/* Whether the protocol keeps it for itself. Those of standard applications are for users. */
static inline bool h1_addr_is_reserved(u32 addr)
{
	u16 low = addr;

	if (h1_addr_has_flat_link(addr))
		return addr >> 3 == 0x00010000 >> 3 || addr >> 3 == 0x00800000 >> 3 ||
		       addr >= 0x0ffffff8;
	if (h1_addr_is_flat(addr))
		return low >> 3 == 0x0100 >> 3 || low >> 3 == 0x0400 >> 3 || low >= 0x0ff8;
	return h1_addr_selector(addr) < H1_SELECTOR_MANAGEMENT;
}

#endif /* _H1_ADDRESS_H */
