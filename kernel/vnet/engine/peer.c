// SPDX-License-Identifier: GPL-2.0-only
/*
 * The table of peers, indexed by address. Nothing is ever evicted: a peer goes
 * when it has been idle for long enough, and a full table refuses newcomers.
 */
#include <linux/string.h>

#include "internal.h"

static void tend(struct vnet_dle *dle, struct vnet_timer *timer);

struct vnet_peer *vnet_peer_find(const struct vnet_dle *dle, u8 domain, u8 station)
{
	return dle->domains[domain] ? dle->domains[domain]->station[station] : NULL;
}

static void tend_at(struct vnet_dle *dle, struct vnet_peer *peer, ktime_t due)
{
	vnet_timer_start(&dle->peer_timers, &peer->timer, due, tend);
}

/* For our own users and for management, whom the limit does not bind. */
struct vnet_peer *vnet_peer_get(struct vnet_dle *dle, u8 domain, u8 station)
{
	struct vnet_peer *peer = vnet_peer_find(dle, domain, station);

	if (peer)
		return peer;
	if (!dle->domains[domain])
		dle->domains[domain] = dle->ops->alloc(dle, sizeof(struct vnet_domain));
	peer = dle->domains[domain] ? dle->ops->alloc(dle, sizeof(*peer)) : NULL;
	if (!peer)
		return NULL;
	peer->domain = domain;
	peer->station = station;
	peer->active = dle->now;
	tend_at(dle, peer, dle->now + vnet_ms(dle->config.peer_timeout_ms));
	dle->domains[domain]->station[station] = peer;
	dle->peers++;
	return peer;
}

/* What is known of a sender, who has now been heard. */
struct vnet_inbound *vnet_inbound_of(struct vnet_dle *dle, const struct vnet_path *from,
				     bool create)
{
	struct vnet_peer *peer = vnet_peer_find(dle, from->domain, from->station);

	if (!peer && create) {
		if (dle->peers < dle->config.max_peers)
			peer = vnet_peer_get(dle, from->domain, from->station);
		if (!peer)
			vnet_count(dle, PEERS_REFUSED);
	}
	if (!peer)
		return NULL;
	peer->active = dle->now;
	peer->node[from->node].known = true;
	return &peer->node[from->node].in;
}

static enum vnet_flow_kind kind_of(const struct vnet_request *request)
{
	if (request->service != FIELDBUS_VNET_ASS)
		return request->service == FIELDBUS_VNET_UUS ? VNET_FLOW_UUS : VNET_FLOW_AUS;
	return request->to.role == FIELDBUS_VNET_ROLE_STANDBY ? VNET_FLOW_ASS_STANDBY :
								VNET_FLOW_ASS;
}

struct vnet_flow *vnet_peer_flow(struct vnet_dle *dle, struct vnet_peer *peer,
				 const struct vnet_request *request)
{
	struct vnet_flow **flow = &peer->flow[kind_of(request)];

	if (!*flow) {
		*flow = dle->ops->alloc(dle, sizeof(**flow));
		if (*flow)
			vnet_flow_init(*flow, request->service, peer);
	}
	return *flow;
}

/* The flow that a response is for, if it has anything in flight. */
struct vnet_flow *vnet_flow_answered(struct vnet_dle *dle, const struct vnet_path *from,
				     enum vnet_flow_kind kind)
{
	struct vnet_peer *peer = vnet_peer_find(dle, from->domain, from->station);
	struct vnet_flow *flow = peer ? peer->flow[kind] : NULL;

	return flow && !list_empty(&flow->sent) ? flow : NULL;
}

/* Data is going to the peer. A first probe goes right behind it. */
void vnet_peer_sent(struct vnet_dle *dle, struct vnet_peer *peer)
{
	ktime_t interval;

	peer->active = dle->now;
	peer->sent = dle->now;
	interval = vnet_probe_interval(dle, peer);
	if (interval && peer->timer.node.expires - dle->now > interval)
		tend_at(dle, peer, dle->now);
}

static void free_flows(struct vnet_dle *dle, struct vnet_peer *peer)
{
	for (int kind = 0; kind < VNET_FLOW_KINDS; kind++) {
		if (peer->flow[kind])
			vnet_timer_stop(&peer->flow[kind]->hold);
		dle->ops->free(dle, peer->flow[kind]);
		peer->flow[kind] = NULL;
	}
}

static void free_peer(struct vnet_dle *dle, struct vnet_peer *peer)
{
	free_flows(dle, peer);
	vnet_timer_stop(&peer->timer);
	dle->domains[peer->domain]->station[peer->station] = NULL;
	dle->peers--;
	dle->ops->free(dle, peer);
}

static bool is_needed(const struct vnet_peer *peer)
{
	for (int kind = 0; kind < VNET_FLOW_KINDS; kind++) {
		const struct vnet_flow *flow = peer->flow[kind];

		if (flow && !(list_empty(&flow->queue) && list_empty(&flow->sent)))
			return true;
	}
	return peer->node[0].fixed || peer->node[1].fixed;
}

/* Traffic only notes its time, and this catches up with it. */
static void tend(struct vnet_dle *dle, struct vnet_timer *timer)
{
	struct vnet_peer *peer = container_of(timer, struct vnet_peer, timer);
	ktime_t interval = vnet_probe_interval(dle, peer);

	if (is_needed(peer))
		peer->active = dle->now;
	if (interval) {
		vnet_probe(dle, peer);
		tend_at(dle, peer, dle->now + interval);
	} else if (vnet_within(dle, peer->active, dle->config.peer_timeout_ms)) {
		tend_at(dle, peer, peer->active + vnet_ms(dle->config.peer_timeout_ms));
	} else {
		free_peer(dle, peer);
	}
}

static void visit_peers(struct vnet_dle *dle,
			void (*call)(struct vnet_dle *dle, struct vnet_peer *peer))
{
	for (int number = 1; number <= FIELDBUS_VNET_DOMAIN_MAX; number++) {
		struct vnet_domain *domain = dle->domains[number];

		for (int station = 1; domain && station <= FIELDBUS_VNET_STATION_MAX; station++)
			if (domain->station[station])
				call(dle, domain->station[station]);
	}
}

static void forget(struct vnet_dle *dle, struct vnet_peer *peer)
{
	if (!is_needed(peer)) {
		free_peer(dle, peer);
		return;
	}
	free_flows(dle, peer);
	peer->sent = 0;
	for (int node = 0; node < VNET_NODES; node++)
		memset(&peer->node[node].in, 0, sizeof(peer->node[node].in));
}

/* There are no requests. Only the fixed rows of the network status table stay. */
void vnet_peers_forget(struct vnet_dle *dle)
{
	visit_peers(dle, forget);
}

static void close_sequences(struct vnet_dle *dle, struct vnet_peer *peer)
{
	for (int node = 0; node < VNET_NODES; node++) {
		peer->node[node].in.ass.open = false;
		peer->node[node].in.ass.busy = false;
	}
}

/* A sender keeps one sequence for each role, and ours has changed. It may soon change back. */
void vnet_peers_close_sequences(struct vnet_dle *dle)
{
	visit_peers(dle, close_sequences);
}

void vnet_destroy(struct vnet_dle *dle)
{
	visit_peers(dle, free_peer);
	for (int number = 1; number <= FIELDBUS_VNET_DOMAIN_MAX; number++)
		dle->ops->free(dle, dle->domains[number]);
}
