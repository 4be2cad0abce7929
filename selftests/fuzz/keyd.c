// SPDX-License-Identifier: GPL-2.0-only
/*
 * fieldbus-keyd's announcements: sound ones, changed before or after they get their MAC.
 * A table stands in for the kernel's keys.
 */
#include <endian.h>
#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "input.h"
#include "keyd_mock.h"

#define STATIONS	4
#define MESSAGES_MAX	12
#define ANNOUNCEMENT_MAX (sizeof(struct announcement) + PUBLIC_MAX + \
			  UINT8_MAX * sizeof(struct receipt) + UINT8_MAX + MAC_LEN)

/* What a message's first octet asks for. */
enum { CHANGED = 0x01, RESIZED = 0x02, FORGED = 0x04, RENEWING = 0x08, LINK_FULL = 0x10 };

struct keys {
	__u32 id[FIELDBUS_VNET_NODE_KEYS_MAX];
	unsigned int count;
	__u32 sending;
};

static struct agent agent;
static struct keys kernel[STATIONS + 1];
static bool is_full;

static unsigned int place_of(const struct keys *keys, __u32 id)
{
	unsigned int place = 0;

	while (place < keys->count && keys->id[place] != id)
		place++;
	return place;
}

int mock_key_send(struct request *request, const char *link, const struct fieldbus_vnet_key *key,
		  const __u8 *secret)
{
	struct keys *keys = &kernel[key->station];
	unsigned int place = place_of(keys, key->id);

	check((place == keys->count) == !!secret, "key %u is added twice, or unknown", key->id);
	if (secret) {
		check(place < ARRAY_SIZE(keys->id), "a key too many");
		if (is_full)
			return ENOBUFS;
		keys->id[keys->count++] = key->id;
	} else if (key->use == FIELDBUS_VNET_KEY_SEND) {
		keys->sending = key->id;
	} else {
		check(key->id != keys->sending, "the key that sends is deleted");
		keys->id[place] = keys->id[--keys->count];
	}
	return 0;
}

/* Ids are random, so the input names a key by its place. */
static __be32 take_id(const struct keys *keys)
{
	unsigned int place = take_octet();

	return htobe32(place < keys->count ? keys->id[place] : place);
}

/* The public number is small, and 0 and 1 are not of the group. Returns the length less the MAC. */
static size_t take_announcement(struct vnet_end from, u8 *octets)
{
	struct announcement head = { agent.terms, from, take_octet() % 4 };
	u8 *end;

	head.stamp = htobe64(take_octet());
	end = mempcpy(octets, &head, sizeof(head)) + public_len(&agent);
	end[-1] = take_octet();
	for (unsigned int i = 0; i < head.count; i++) {
		struct receipt receipt = { agent.self };

		receipt.newest = take_id(&kernel[from.station]);
		receipt.sending = take_id(&kernel[from.station]);
		end = mempcpy(end, &receipt, sizeof(receipt));
	}
	return end - octets;
}

static size_t take_place(size_t len)
{
	size_t high = take_octet();

	return (high << 8 | take_octet()) % len;
}

static void take_message(void)
{
	u8 way = take_octet(), octets[ANNOUNCEMENT_MAX] = {}, *exact;
	const struct vnet_end from = { 1, 1 + take_octet() % STATIONS };
	size_t len = take_announcement(from, octets), at;
	unsigned int peers = agent.peers;
	const char *refusal;

	if (way & CHANGED) {
		at = take_place(len);
		octets[at] ^= take_octet();
	}
	if (way & RESIZED)
		len = take_place(ANNOUNCEMENT_MAX - MAC_LEN);
	mac_make(&agent, octets, len, octets + len);
	len += MAC_LEN;
	if (way & FORGED && way & RESIZED)
		len = take_place(len);
	else if (way & FORGED)
		octets[take_place(len)] ^= 1;
	if (way & RENEWING)
		private_renew(&agent);
	is_full = way & LINK_FULL;

	exact = memcpy(test_alloc(len), octets, len);
	refusal = announcement_take(&agent, from, exact, len);
	free(exact);
	check(!(way & FORGED) || (refusal && agent.peers == peers), "a forgery is taken");
	check(refusal || from.station != agent.self.station, "we are our own peer");
}

static void check_tables_agree(void)
{
	for (const struct peer *peer = agent.peer; peer < agent.peer + agent.peers; peer++) {
		const struct keys *keys = &kernel[peer->end.station];

		check(peer->count == keys->count && peer->sending == keys->sending,
		      "the kernel has other keys for station %u", peer->end.station);
	}
}

/* The period is nothing or very long, so that the clock decides nothing. */
TEST(announcements)
{
	u8 own[FIELDBUS_VNET_DATA_MAX];
	EVP_PKEY *private = agent.private;

	agent = (struct agent) {
		.self = { 1, 1 }, .secret_len = 32, .private = private,
		.terms = { ANNOUNCEMENT_VERSION, GROUP_2048, FIELDBUS_VNET_AUTH_256, 4 },
		.period_ns = take_octet() % 2 ? 0 : 3600 * NS_PER_S,
	};
	memset(kernel, 0, sizeof(kernel));
	private_renew(&agent);
	for (int i = 0; i < MESSAGES_MAX && input.len; i++) {
		take_message();
		peers_retire_keys(&agent);
		check_tables_agree();
	}
	announcement_write(&agent, own);
}
