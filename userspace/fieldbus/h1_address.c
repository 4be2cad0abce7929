// SPDX-License-Identifier: GPL-2.0-only
/* DL-addresses: as they are typed and shown, and where they lie. */
#include <stdint.h>
#include <string.h>

#include "h1.h"
#include "h1/engine/address.h"

void h1_parse_address(const char *text, union fieldbus_addr *addr)
{
	__s64 number;

	if (!parse_number(text, &number) || number < 0 || number > UINT32_MAX)
		fail_usage("'%s' is not a DL-address: write 0x1410, or long 0x10001410", text);
	memset(addr, 0, sizeof(*addr));
	addr->h1.addr = number;
}

void h1_format_address(const union fieldbus_addr *addr, char *text)
{
	snprintf(text, WORD_MAX, "0x%0*x", h1_addr_link(addr->h1.addr) ? 8 : 4, addr->h1.addr);
}

json_object *h1_address_json(const union fieldbus_addr *addr)
{
	return json_object_new_int64(addr->h1.addr);
}

bool h1_is_broadcast(const union fieldbus_addr *addr)
{
	return h1_addr_is_group(addr->h1.addr);
}

/* The node of this link in which an address lies, or 0. */
unsigned int h1_node_of(const struct link *link, __u32 addr)
{
	if (h1_addr_is_flat(addr) ||
	    (h1_addr_link(addr) && h1_addr_link(addr) != H1_PARAM(link, THIS_LINK)))
		return 0;
	return h1_addr_node(addr);
}

/* Fails if it lies in another node. */
void h1_check_own(const struct link *link, __u32 addr)
{
	unsigned int node = h1_node_of(link, addr), own = H1_PARAM(link, ADDRESS);

	if (H1_PARAM(link, LISTEN_ONLY))
		fail("%s is listen-only, so it has no addresses; try 'fieldbus dump'", link->name);
	if (node && node != own && node != H1_PARAM(link, ACTIVE_ADDRESS))
		fail("%s is node 0x%02x, not 0x%02x: write 0x%02x%02x", link->name, own, node, own,
		     h1_addr_selector(addr));
}

bool h1_takes_datagrams(__u32 addr)
{
	return !h1_addr_is_reserved(addr) && (h1_addr_is_dlsap(addr) || h1_addr_is_group(addr));
}

void h1_make_local(const struct link *link, union fieldbus_addr *addr)
{
	__u32 at = addr->h1.addr;

	if (!h1_takes_datagrams(at))
		fail("0x%04x is not for datagrams: give a selector from 0x02 to 0x1f", at);
	h1_check_own(link, at);
}
