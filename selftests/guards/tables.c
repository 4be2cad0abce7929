// SPDX-License-Identifier: GPL-2.0-only
/* Random tables of each protocol. */
#include <arpa/inet.h>

#include <linux/fieldbus/h1_bridge.h>
#include <linux/fieldbus/h1_schedule.h>
#include <linux/fieldbus/vnet.h>

#include "attributes.h"
#include "dice.h"
#include "plant.h"

static uint32_t mostly(uint32_t value)
{
	return chance(4) ? near(value) : value;
}

/* Net 1 is the links' own, and is left alone. */
static void put_net(void)
{
	nest_begin(FIELDBUS_A_PNET_TABLE_NET);
	put_u32(FIELDBUS_A_PNET_NET_ID, chance(95) ? 2 + below(4) : ONE_OF(0, 125, 126));
	put_u32(FIELDBUS_A_PNET_NET_KIND, mostly(below(2)));
	put_u32(FIELDBUS_A_PNET_NET_ADDRESS, chance(95) ? net_ip(ABSENT_IP) : edge_number());
	put_u32(FIELDBUS_A_PNET_NET_PORT, mostly(40000 + below(4)));
	put_u32(FIELDBUS_A_PNET_NET_ROUTER, mostly(below(4)));
	if (chance(15))
		put(FIELDBUS_A_PNET_NET_DELETE, "", 0);
	nest_end();
}

static void put_element(void)
{
	uint32_t type = FIELDBUS_H1_ELEMENT_COMPEL + below(3);

	nest_begin(FIELDBUS_A_H1_ENTRY_ELEMENT);
	put_u32(FIELDBUS_A_H1_ELEMENT_TYPE, mostly(type));
	put_u32(FIELDBUS_A_H1_ELEMENT_ADDRESS,
		mostly(type == FIELDBUS_H1_ELEMENT_WAKE ? 0x1100 : 0x1120 + below(4)));
	if (type == FIELDBUS_H1_ELEMENT_COMPEL)
		put_u32(FIELDBUS_A_H1_ELEMENT_PRIORITY, mostly(1 + below(3)));
	if (type == FIELDBUS_H1_ELEMENT_EXECUTE) {
		put_u32(FIELDBUS_A_H1_ELEMENT_TOKEN_TIME, mostly(30));
		put_u32(FIELDBUS_A_H1_ELEMENT_PART, mostly(below(4)));
	}
	nest_end();
}

static void put_schedule(void)
{
	const uint32_t second = SECOND / FIELDBUS_H1_SCHEDULE_UNIT_NS;

	nest_begin(FIELDBUS_A_H1_TABLE_SCHEDULE);
	for (uint32_t left = below(4); left; left--) {
		nest_begin(FIELDBUS_A_H1_SCHED_ENTRY);
		put_u32(FIELDBUS_A_H1_ENTRY_PERIOD, mostly(ONE_OF(10, 20) * second));
		put_u32(FIELDBUS_A_H1_ENTRY_OFFSET, mostly(left * second));
		put_u32(FIELDBUS_A_H1_ENTRY_DURATION, mostly(200));
		for (uint32_t count = 1 + below(2); count; count--)
			put_element();
		nest_end();
	}
	nest_end();
}

static void put_routes(void)
{
	nest_begin(FIELDBUS_A_H1_TABLE_FDB);
	for (uint32_t left = below(4); left; left--) {
		uint32_t kind = FIELDBUS_H1_ROUTE_LINK + below(3);

		nest_begin(FIELDBUS_A_H1_FDB_ROUTE);
		put_u32(FIELDBUS_A_H1_ROUTE_KIND, mostly(kind));
		put_u32(FIELDBUS_A_H1_ROUTE_ADDRESS,
			mostly(kind == FIELDBUS_H1_ROUTE_LINK ? 0x2000 + left : 0x01000020 + left));
		nest_end();
	}
	nest_end();
}

/* Of other stations than the stage's. */
static void put_peer(void)
{
	struct fieldbus_vnet_peer peer = {
		2 + below(2), 3 + below(3), below(2), below(3), below(3), below(3), below(2)
	};

	if (chance(10))
		spoil(&peer, sizeof(peer));
	put(FIELDBUS_A_VNET_TABLE_PEER, &peer, sizeof(peer));
}

static void put_key(void)
{
	struct fieldbus_vnet_key key = {
		1, 1 + below(2), 0, below(3), 1 + below(3), ONE_OF(2, 4), .id = below(6)
	};
	uint8_t secret[32];
	size_t len = 4 << key.level;

	if (chance(10))
		spoil(&key, sizeof(key));
	fill_randomly(secret, sizeof(secret));
	put(FIELDBUS_A_VNET_TABLE_KEY, &key, sizeof(key));
	if (chance(60))
		put(FIELDBUS_A_VNET_TABLE_SECRET, secret, len);
}

void put_any_tables(void)
{
	nest_begin(FIELDBUS_A_LINK_TABLES);
	nest_begin(stage->protocol);
	if (stage->protocol == FIELDBUS_H1) {
		if (chance(80))
			put_schedule();
		if (chance(30))
			put_routes();
	} else if (stage->protocol == FIELDBUS_VNET && chance(50)) {
		put_key();
	} else {
		for (uint32_t left = 1 + below(3); left; left--)
			(stage->protocol == FIELDBUS_VNET ? put_peer : put_net)();
	}
	nest_end();
	nest_end();
}

uint32_t digest(uint32_t so_far, const void *octets, size_t len)
{
	for (size_t i = 0; i < len; i++)
		so_far = (so_far ^ ((const uint8_t *)octets)[i]) * 16777619 + 1;
	return so_far;
}

static uint32_t digest_all(const struct nlattr *nest, int type)
{
	const struct nlattr *attr;
	uint32_t sum = 0;

	if (!nest)
		return 0;
	mnl_attr_for_each_nested(attr, nest)
		if (mnl_attr_get_type(attr) == type)
			sum = digest(sum, attr, attr->nla_len);
	return sum;
}

static uint32_t digest_vnet(const struct nlattr *tables)
{
	uint32_t sum = digest_all(tables, FIELDBUS_A_VNET_TABLE_KEY);
	const struct nlattr *attr;

	mnl_attr_for_each_nested(attr, tables) {
		const struct fieldbus_vnet_peer *peer = mnl_attr_get_payload(attr);

		if (mnl_attr_get_type(attr) == FIELDBUS_A_VNET_TABLE_PEER && peer->fixed)
			sum = digest(sum, peer, sizeof(*peer));
	}
	return sum;
}

/* The schedule that waits may become the active one at any moment. */
static uint32_t digest_h1(const struct nlattr *tables)
{
	const struct nlattr *latest = genl_nested(tables, FIELDBUS_A_H1_TABLE_WAITING) ?:
				      genl_nested(tables, FIELDBUS_A_H1_TABLE_SCHEDULE);

	return digest_all(latest, FIELDBUS_A_H1_SCHED_ENTRY) ^
	       digest_all(genl_nested(tables, FIELDBUS_A_H1_TABLE_FDB), FIELDBUS_A_H1_FDB_ROUTE);
}

uint32_t digest_tables(const struct nlmsghdr *answer)
{
	const struct nlattr *tables = genl_nested(genl_attr(answer, FIELDBUS_A_LINK_TABLES),
						  stage->protocol);

	if (stage->protocol == FIELDBUS_VNET)
		return digest_vnet(tables);
	if (stage->protocol == FIELDBUS_H1)
		return digest_h1(tables);
	return digest_all(tables, FIELDBUS_A_PNET_TABLE_NET);
}
