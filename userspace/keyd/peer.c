// SPDX-License-Identifier: GPL-2.0-only
/*
 * A key's life. It receives as soon as it is worked out, sends once the peer
 * says that it has it too, and goes when both have sent with later ones for a
 * while. So no frame meets a receiver that lacks its key.
 */
#include <endian.h>
#include <errno.h>
#include <string.h>

#include "keyd.h"
#include "stream.h"

struct peer *peer_get(struct agent *agent, struct vnet_end end)
{
	struct peer *peer = agent->peer;

	for (; peer < agent->peer + agent->peers; peer++)
		if (!memcmp(&peer->end, &end, sizeof(end)))
			return peer;
	if (agent->peers == PEERS_MAX)
		return NULL;
	agent->peers++;
	peer->end = end;
	return peer;
}

/* Its place among those held, or -1. */
static int age_of(const struct peer *peer, __u32 id)
{
	int place = (int)peer->count - 1;

	while (place >= 0 && peer->held[place] != id)
		place--;
	return place;
}

/* Returns the kernel's verdict. That a key is gone, someone having deleted it, is no disaster. */
static int tell_kernel(const struct agent *agent, const struct peer *peer, __u32 id,
		       enum fieldbus_vnet_key_use use, const __u8 *secret)
{
	const struct fieldbus_vnet_key key = {
		.domain = peer->end.domain, .station = peer->end.station, .node = peer->end.node,
		.use = use, .level = agent->terms.level, .tag_len = agent->terms.tag_len, .id = id,
	};
	struct request request;
	int err = vnet_key_send(&request, agent->link, &key, secret);

	if (err && err != ENOKEY && err != ENOBUFS && err != EEXIST)
		link_fail(&request, "change the keys of", agent->link, NULL);
	return err;
}

static void forget(struct agent *agent, struct peer *peer, unsigned int place)
{
	tell_kernel(agent, peer, peer->held[place], FIELDBUS_VNET_KEY_NONE, NULL);
	peer->count--;
	memmove(peer->held + place, peer->held + place + 1,
		(peer->count - place) * sizeof(*peer->held));
}

/* At most two are in use. */
static void make_room(struct agent *agent, struct peer *peer)
{
	unsigned int place = 0;

	if (peer->count < ARRAY_SIZE(peer->held))
		return;
	while (peer->held[place] == peer->sending || peer->held[place] == peer->their_sending)
		place++;
	forget(agent, peer, place);
}

static bool install(struct agent *agent, struct peer *peer, const struct agreed *agreed)
{
	__u32 id = be32toh(agreed->id) ?: 1;

	if (age_of(peer, id) >= 0)
		return true;
	make_room(agent, peer);
	if (tell_kernel(agent, peer, id, FIELDBUS_VNET_KEY_RECEIVE, agreed->secret))
		return false;
	peer->held[peer->count++] = id;
	agent->has_news = true;
	return true;
}

/* Makes a key if either side has a new number. Returns why it cannot, or NULL. */
const char *peer_agree(struct agent *agent, struct peer *peer, const __u8 *public)
{
	struct agreed agreed;
	bool installed;

	if (peer->generation == agent->generation &&
	    !memcmp(peer->public, public, public_len(agent)))
		return NULL;
	if (!secret_agree(agent, peer->end, public, &agreed))
		return "its public number is not of the group";
	installed = install(agent, peer, &agreed);
	explicit_bzero(&agreed, sizeof(agreed));
	if (!installed)
		return "the link has no room for its key";
	memcpy(peer->public, public, public_len(agent));
	peer->generation = agent->generation;
	return NULL;
}

static void send_with(struct agent *agent, struct peer *peer, __u32 id)
{
	char end[WORD_MAX];

	if (tell_kernel(agent, peer, id, FIELDBUS_VNET_KEY_SEND, NULL)) {
		forget(agent, peer, age_of(peer, id));
		peer->generation = 0;
		return;
	}
	peer->sending = id;
	agent->has_news = true;
	print("%s: sending with key %u", vnet_end_text(peer->end, end), id);
	end_line();
}

void peer_take_receipt(struct agent *agent, struct peer *peer, const struct receipt *receipt)
{
	__u32 newest = be32toh(receipt->newest), sending = be32toh(receipt->sending);

	if (age_of(peer, newest) > age_of(peer, peer->sending))
		send_with(agent, peer, newest);
	if (sending != peer->their_sending)
		peer->switched_ns = now_ns();
	peer->their_sending = sending;
}

void peers_retire_keys(struct agent *agent)
{
	for (struct peer *peer = agent->peer; peer < agent->peer + agent->peers; peer++)
		while (age_of(peer, peer->sending) > 0 && age_of(peer, peer->their_sending) > 0 &&
		       now_ns() - peer->switched_ns >= agent->period_ns)
			forget(agent, peer, 0);
}

/* The kernel lists an end node's keys newest first. */
static int adopt(const struct nlattr *row, void *agent)
{
	const struct fieldbus_vnet_key *key = vnet_key_in(row);
	struct peer *peer;

	if (!key)
		return MNL_CB_OK;
	peer = peer_get(agent, (struct vnet_end) { key->domain, key->station, key->node });
	if (!peer || peer->count == ARRAY_SIZE(peer->held))
		return MNL_CB_OK;
	memmove(peer->held + 1, peer->held, peer->count++ * sizeof(*peer->held));
	peer->held[0] = key->id;
	if (key->use == FIELDBUS_VNET_KEY_SEND)
		peer->sending = key->id;
	return MNL_CB_OK;
}

/* The keys of an earlier run stay in use until they are replaced. */
void peers_adopt(struct agent *agent)
{
	link_read_tables(agent->link, FIELDBUS_VNET, adopt, agent);
}
