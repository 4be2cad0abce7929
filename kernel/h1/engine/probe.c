// SPDX-License-Identifier: GPL-2.0-only
/* Probing for new nodes (7.13.3), and activating those that answer (10.2.3). */
#include "dle.h"

#define PN_LEN	(2 + H1_PN_LEN + H1_FCS_LEN)
#define PR_LEN	(1 + H1_PROBE_RESPONSE_LEN + H1_FCS_LEN)

static u8 probed_node(const struct h1_probes *probes)
{
	return probes->last[probes->shared];
}

static bool activation_offer(struct h1_dle *dle, struct h1_sender *sender, struct h1_offer *offer)
{
	const struct h1_probes *probes = &dle->las.probes;
	struct h1_spdu spdu = { .type = H1_SPDU_ACTIVATION };

	h1_settings_tell_basic(dle, &spdu.basic);
	spdu.basic.random = probes->response.random;
	h1_support_offer(offer, h1_addr(probed_node(probes), H1_SELECTOR_SUPPORT), &spdu);
	return true;
}

static void activation_done(struct h1_dle *dle, struct h1_sender *sender, enum h1_result result,
			    const struct h1_heard *heard)
{
	const struct h1_probes *probes = &dle->las.probes;

	if (result == H1_UNSENT)
		return h1_las_queue_first(dle, sender);
	h1_las_set_live(dle, probed_node(probes), true, probes->response.no_token);
	h1_nodeset_assign(dle->las.live.sleepers, probed_node(probes), probes->response.sleeps);
}

static const struct h1_sender_ops activation_ops = {
	.offer	= activation_offer,
	.done	= activation_done,
};

/* As if the last probe had been of a shared address, so the first is of the lowest. */
void h1_probes_start(struct h1_dle *dle)
{
	dle->las.probes = (struct h1_probes) { .shared = true };
	h1_sender_init(&dle->las.probes.activation, &activation_ops);
}

static bool is_to_be_probed(const struct h1_dle *dle, unsigned int node)
{
	return !h1_node_is_live(dle, node) &&
	       (node >= H1_NODE_FIRST_DEFAULT ||
		node - dle->config.first_unpolled >= dle->config.unpolled_count);
}

/* The next of one set, cyclically, or 0 if that is empty. */
static u8 next_of_set(const struct h1_dle *dle, bool shared)
{
	unsigned int first = shared ? H1_NODE_FIRST_DEFAULT : H1_NODE_FIRST;
	unsigned int end = shared ? H1_NODES : H1_NODE_FIRST_DEFAULT;
	unsigned int node = dle->las.probes.last[shared];

	for (unsigned int i = first; i < end; i++) {
		if (++node < first || node >= end)
			node = first;
		if (is_to_be_probed(dle, node))
			return node;
	}
	return 0;
}

/* 7.13.3.1 */
unsigned int h1_probe_cost(const struct h1_dle *dle)
{
	return PN_LEN + h1_recovery_octets(dle) + PR_LEN + 2 * h1_path_overhead(dle);
}

enum h1_attempt h1_probe_try(struct h1_dle *dle)
{
	bool shared = !dle->las.probes.shared;
	u8 node = next_of_set(dle, shared) ?: next_of_set(dle, !shared);
	struct h1_offer *offer = h1_path_ask(dle, NULL);
	struct h1_pn_params pn;

	if (!node)
		return H1_NOTHING;
	h1_settings_tell_probe(dle, &pn);
	offer->frame = (struct h1_frame) {
		.type		= H1_PN,
		.form		= H1_FORM_TO,
		.to		= h1_addr(node, 0),
		.params		= offer->room,
		.params_len	= h1_pn_encode(&pn, offer->room),
	};
	return h1_gap_try(dle, NULL, offer, h1_probe_cost(dle));
}

void h1_probe_sent(struct h1_dle *dle, const struct h1_heard *heard)
{
	struct h1_probes *probes = &dle->las.probes;
	u8 node = h1_addr_node(heard->frame.to);

	probes->shared = node >= H1_NODE_FIRST_DEFAULT;
	probes->last[probes->shared] = node;
	probes->answered = false;
	dle->las.circulation.probed = true;
	h1_las_enter(dle, H1_LAS_PROBING, heard->end);
	h1_count(dle, PROBES);
}

static bool can_take_part(const struct h1_dle *dle, const struct h1_spdu_probe_response *response)
{
	const struct h1_config *config = &dle->config;

	return response->versions & BIT(H1_VERSION) && response->min_gap <= config->min_gap &&
	       response->response_delay <= config->max_response_delay * config->slot_time;
}

/* 7.14.4.4: the first PR counts. Management hears once of a node that keeps being refused. */
void h1_probe_answered(struct h1_dle *dle, const struct h1_frame *frame)
{
	struct h1_probes *probes = &dle->las.probes;
	u8 node = probed_node(probes);
	struct h1_spdu spdu;
	bool refused;

	if (probes->answered)
		return;
	probes->answered = true;
	if (h1_spdu_decode(&spdu, frame->data, frame->data_len) < 0 ||
	    spdu.type != H1_SPDU_PROBE_RESPONSE) {
		h1_count(dle, MALFORMED_SPDUS);
		return;
	}
	probes->response = spdu.probe_response;
	refused = !can_take_part(dle, &probes->response);
	if (!refused)
		h1_las_queue_first(dle, &probes->activation);
	else if (!h1_nodeset_has(probes->refused, node))
		dle->ops->event(dle, FIELDBUS_EVENT_NODE_REFUSED, node);
	h1_nodeset_assign(probes->refused, node, refused);
}

static bool is_alone(const struct h1_dle *dle)
{
	const u8 *live = dle->las.live.nodes;

	return !h1_nodeset_next(live, h1_nodeset_next(live, 0));
}

/* A LAS that nobody answers may be in perfect step with another, which no port can tell. */
void h1_probe_over(struct h1_dle *dle)
{
	struct h1_probes *probes = &dle->las.probes;

	if (!probes->answered)
		h1_nodeset_assign(probes->refused, probed_node(probes), false);
	if (probed_node(probes) == H1_NODE_FIRST_VISITOR && is_alone(dle))
		h1_las_back_off(dle);
	h1_las_resume(dle);
}
