// SPDX-License-Identifier: GPL-2.0-only
/*
 * The diagnostic exchange. All of it is assumed: 8.2.1.1 leaves it to an
 * application layer whose standard was not at hand.
 *
 * A probe is an ASS enquiry to DL-management, which needs no slot. The response
 * comes back by the same channel, with the responder's role as its extension.
 */
#include "internal.h"

/* A channel has failed when this many probes in a row have had no answer. */
#define PROBES_TO_FAIL	2

/* A station that is idle, or has ignored this many rounds, is probed this much more slowly. */
#define PATIENCE	8
#define SLOWER		32

/* Until the next round, or 0 if there is to be none. */
ktime_t vnet_probe_interval(const struct vnet_dle *dle, const struct vnet_peer *peer)
{
	const struct vnet_config *config = &dle->config;
	bool answers = peer->node[0].answers_probes || peer->node[1].answers_probes;
	u32 slow_ms = config->diagnostic_period_ms * SLOWER;

	if (!peer->sent || !vnet_within(dle, peer->sent, config->peer_timeout_ms))
		return 0;
	if (vnet_within(dle, peer->sent, slow_ms) && (answers || peer->round < PATIENCE))
		return vnet_ms(config->diagnostic_period_ms);
	return vnet_ms(slow_ms);
}

static void transmit(struct vnet_dle *dle, const struct vnet_path *path, enum vnet_kind kind,
		     enum fieldbus_vnet_role role, u8 number)
{
	const struct vnet_frame frame = {
		.service	= FIELDBUS_VNET_ASS,
		.kind		= kind,
		.role		= role,
		.management	= true,
		.number		= number,
	};

	vnet_transmit(dle, path, &frame);
}

/* The silence of an end node that has never answered one says nothing of the channel. */
static void probe(struct vnet_dle *dle, struct vnet_peer *peer, u8 node, u8 channel)
{
	struct vnet_route *route = &peer->node[node].route[channel];
	const struct vnet_path path = {
		.domain		= peer->domain,
		.station	= peer->station,
		.node		= node,
		.channel	= channel,
		.priority	= FIELDBUS_VNET_PRIORITY_URGENT,
	};

	if (!dle->ops->carrier(dle, channel) && route->health != FIELDBUS_VNET_HEALTH_GOOD)
		return;
	if (route->probes_unanswered < PROBES_TO_FAIL)
		route->probes_unanswered++;
	else if (peer->node[node].answers_probes)
		vnet_channel_failed(dle, peer, node, channel);
	vnet_count(dle, PROBES);
	transmit(dle, &path, VNET_ENQ, FIELDBUS_VNET_ROLE_BOTH, peer->round);
}

/* An end node that may not exist is looked for now and then, or while no other answers. */
static bool is_sought(const struct vnet_dle *dle, const struct vnet_peer *peer, u8 node)
{
	if (!vnet_node_exists(&dle->config, peer->domain, peer->station, node))
		return false;
	return peer->node[node].known || peer->round % SLOWER == 0 ||
	       !peer->node[!node].known || peer->node[!node].role == FIELDBUS_VNET_ROLE_STANDBY;
}

void vnet_probe(struct vnet_dle *dle, struct vnet_peer *peer)
{
	for (int node = 0; node < VNET_NODES; node++)
		for (int channel = 0; channel < VNET_CHANNELS; channel++)
			if (is_sought(dle, peer, node))
				probe(dle, peer, node, channel);
	peer->round++;
}

static void take_answer(struct vnet_dle *dle, const struct vnet_arrival *arrival)
{
	const struct vnet_path *from = &arrival->path;
	struct vnet_peer *peer = vnet_peer_find(dle, from->domain, from->station);
	enum fieldbus_vnet_role role = arrival->frame.role;

	if (!peer || !peer->round) {
		vnet_count(dle, UNEXPECTED_REPLIES);
		return;
	}
	peer->node[from->node].answers_probes = true;
	peer->node[from->node].route[from->channel].probes_unanswered = 0;
	vnet_channel_worked(dle, peer, from->node, from->channel);
	if (role == FIELDBUS_VNET_ROLE_ON_SERVICE || role == FIELDBUS_VNET_ROLE_STANDBY)
		vnet_node_claims(dle, peer, from->node, role);
}

/* Probes are answered even if we send none, and leave no state. */
void vnet_diagnosis_receive(struct vnet_dle *dle, const struct vnet_arrival *arrival)
{
	const struct vnet_frame *frame = &arrival->frame;
	struct vnet_path back = arrival->path;

	back.authentication = FIELDBUS_VNET_AUTH_NONE;
	if (frame->service != FIELDBUS_VNET_ASS || frame->kind == VNET_DT)
		vnet_count(dle, MISADDRESSED);
	else if (frame->kind == VNET_RSP)
		take_answer(dle, arrival);
	else
		transmit(dle, &back, VNET_RSP, dle->config.standby ? FIELDBUS_VNET_ROLE_STANDBY :
			 FIELDBUS_VNET_ROLE_ON_SERVICE, frame->number);
}
