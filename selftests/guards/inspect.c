// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>
#include <time.h>

#include <linux/errqueue.h>
#include <linux/fieldbus/h1_conn.h>
#include <linux/fieldbus/vnet.h>

#include "inspect.h"

#define SLAB_POISON	0x6b
#define STACK_POISON	0xfe

void inspect_zero(const char *what, const void *octets, size_t len)
{
	for (size_t i = 0; i < len; i++)
		if (((const uint8_t *)octets)[i])
			fatal("%s: octet %zu is %#x, not zero", what, i, ((uint8_t *)octets)[i]);
}

void inspect_words(const char *what, const void *words, size_t len)
{
	for (size_t i = 0; i < len / sizeof(uint32_t); i++) {
		uint32_t word = ((const uint32_t *)words)[i], octet = word & 0xff;

		if (word == octet * 0x01010101 &&
		    (octet == UNWRITTEN || octet == SLAB_POISON || octet == STACK_POISON))
			fatal("%s: word %zu is %#x, and so was never set", what, i, word);
	}
}

static size_t route_size(const struct fieldbus_pnet_route *route)
{
	if (route->len > sizeof(route->element))
		fatal("a route has %d elements", route->len);
	return sizeof(route->len) + route->len;
}

static size_t used_size(int protocol, const union fieldbus_addr *addr)
{
	switch (protocol) {
	case FIELDBUS_PNET:
		return route_size(&addr->pnet);
	case FIELDBUS_H1:
		return sizeof(addr->h1);
	case FIELDBUS_VNET:
		return offsetof(struct fieldbus_vnet_addr, pad);
	default:
		return offsetof(struct fieldbus_epa_addr, pad);
	}
}

void inspect_address(int protocol, const struct sockaddr_fieldbus *address, socklen_t len)
{
	const union fieldbus_addr *addr = &address->sfb_addr;
	size_t used = used_size(protocol, addr);

	if (len != sizeof(*address) || address->sfb_family != AF_FIELDBUS)
		fatal("an address has %u octets, and family %d", len, address->sfb_family);
	inspect_words("an address", address, len);
	inspect_zero("sfb_pad", &address->sfb_pad, sizeof(address->sfb_pad));
	inspect_zero("the rest of an address", (char *)addr + used, sizeof(*addr) - used);
}

static void inspect_control(const struct cmsghdr *control)
{
	const struct sock_extended_err *error = (void *)CMSG_DATA(control);
	const struct fieldbus_pnet_route *route = (void *)CMSG_DATA(control);
	const struct fieldbus_h1_value *value = (void *)CMSG_DATA(control);
	int level = control->cmsg_level, type = control->cmsg_type;

	inspect_words("a control message", CMSG_DATA(control), control->cmsg_len - CMSG_LEN(0));
	if (level == SOL_FIELDBUS && type == FIELDBUS_RECVERR) {
		inspect_zero("ee_pad", &error->ee_pad, sizeof(error->ee_pad));
		inspect_zero("ee_info", &error->ee_info, sizeof(error->ee_info));
	} else if (level == SOL_FIELDBUS_PNET && type == FIELDBUS_PNET_DESTINATION) {
		inspect_zero("the rest of a destination", (char *)route + route_size(route),
			     sizeof(*route) - route_size(route));
	} else if (level == SOL_FIELDBUS_H1 && type == FIELDBUS_H1_VALUE) {
		if (value->flags >= FIELDBUS_H1_VALUE_STAMPED << 1)
			fatal("a value has the flags %#x", value->flags);
		if (!(value->flags & FIELDBUS_H1_VALUE_STAMPED))
			inspect_zero("produced_ns", &value->produced_ns, sizeof(uint64_t));
	}
}

int inspect_controls(struct msghdr *message)
{
	struct cmsghdr *control = message->msg_flags & MSG_CTRUNC ? NULL : CMSG_FIRSTHDR(message);
	int count = 0;

	for (; control; control = CMSG_NXTHDR(message, control), count++)
		inspect_control(control);
	return count;
}

static void inspect_attributes(const void *start, size_t len)
{
	const struct nlattr *attr;

	mnl_attr_for_each_payload(start, len) {
		size_t size = mnl_attr_get_payload_len(attr);
		const char *payload = mnl_attr_get_payload(attr);

		if (attr->nla_type & NLA_F_NESTED)
			inspect_attributes(payload, size);
		else
			inspect_words("an attribute", payload, size);
		inspect_zero("an attribute's padding", payload + size, MNL_ALIGN(size) - size);
	}
}

static void inspect_vnet_tables(const struct nlattr *tables)
{
	const struct nlattr *attr;

	mnl_attr_for_each_nested(attr, tables) {
		const struct fieldbus_vnet_peer *peer = mnl_attr_get_payload(attr);
		const struct fieldbus_vnet_key *key = mnl_attr_get_payload(attr);

		if (mnl_attr_get_type(attr) == FIELDBUS_A_VNET_TABLE_PEER)
			inspect_zero("a peer's pad", &peer->pad, sizeof(peer->pad));
		else if (mnl_attr_get_type(attr) == FIELDBUS_A_VNET_TABLE_KEY)
			inspect_zero("a key's pad", &key->pad, sizeof(key->pad));
	}
}

static void inspect_vnet_slots(const struct nlattr *params)
{
	for (int type = FIELDBUS_A_VNET_UUS_SLOTS; type <= FIELDBUS_A_VNET_MSS_SLOTS; type++) {
		struct fieldbus_vnet_slots *slots = mnl_attr_get_payload(genl_nested(params, type));
		const void *rest = slots->count ? (void *)&slots->start_ms[slots->count] : slots;

		inspect_zero("unused slots", rest, (char *)(slots + 1) - (char *)rest);
	}
}

void inspect_netlink(const struct nlmsghdr *message)
{
	const struct nlattr *tables = genl_attr(message, FIELDBUS_A_LINK_TABLES);
	const struct nlattr *params = genl_attr(message, FIELDBUS_A_LINK_PARAMS);
	const struct genlmsghdr *header = mnl_nlmsg_get_payload(message);

	inspect_zero("genlmsghdr", &header->reserved, sizeof(header->reserved));
	inspect_attributes(header + 1, mnl_nlmsg_get_payload_len(message) - sizeof(*header));
	if (genl_nested(tables, FIELDBUS_VNET))
		inspect_vnet_tables(genl_nested(tables, FIELDBUS_VNET));
	/* In the other family, that number is no nest. */
	if (params && params->nla_type & NLA_F_NESTED && genl_nested(params, FIELDBUS_VNET))
		inspect_vnet_slots(genl_nested(params, FIELDBUS_VNET));
}
