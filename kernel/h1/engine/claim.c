// SPDX-License-Identifier: GPL-2.0-only
/* Claiming the role after a silence (7.19.3). */
#include "dle.h"

/* The last wait is of fewer slot-times than this. */
#define RANDOM_SLOTS	4

/* Enough to notice the claim of a node that has backed off as far as it can. */
#define DEFERRAL_SLOTS	4

/*
 * A node that has claimed under our address is given a start, or its second CL would
 * meet our first, and so on for ever.
 */
static void hear_claimant(struct h1_dle *dle, u8 node)
{
	if (node == dle->node)
		dle->las.backoff_ns = h1_slots_ns(dle, 2);
	if (!h1_is_online(dle))
		dle->las.defers_to = max(dle->las.defers_to, node);
}

/* Any activity but our own CL, sent whole, ends a claim. */
void h1_claim_heard(struct h1_dle *dle, const struct h1_heard *heard)
{
	bool claim = heard->valid && heard->frame.type == H1_CL;
	struct h1_las *las = &dle->las;

	if (!heard->own || !claim) {
		h1_las_enter(dle, H1_LAS_WATCHING, heard->end);
		if (claim)
			hear_claimant(dle, h1_addr_node(heard->frame.from));
	} else if (las->phase == H1_LAS_WATCHING) {
		h1_las_enter(dle, H1_LAS_CLAIMED_ONCE, heard->end);
		h1_count(dle, CLAIMS);
	} else {
		h1_las_enter(dle, H1_LAS_CLAIMED_TWICE, heard->end);
		las->backoff_ns = h1_slots_ns(dle, dle->ops->random(dle) % RANDOM_SLOTS);
	}
}

/* The highest node that may be a link master: one that we have heard of, or as A.2.2 has them. */
u8 h1_claim_last_rival(const struct h1_dle *dle)
{
	u8 last = max_t(u8, dle->las.defers_to, dle->config.first_unpolled - 1);

	h1_for_each_node(node, dle->las.live.nodes)
		if (node != dle->node)
			last = max(last, node);
	return last;
}

/*
 * A link master that has not joined may lack the link's schedule, and even its slot-time.
 * It lets any that has joined claim first, and keeps its place among those that have not.
 */
static unsigned int silence_to_claim(const struct h1_dle *dle)
{
	if (dle->las.phase != H1_LAS_WATCHING || h1_is_online(dle))
		return dle->node;
	return h1_claim_last_rival(dle) + DEFERRAL_SLOTS + dle->node - H1_NODE_FIRST;
}

void h1_claim_plan(struct h1_dle *dle, struct fieldbus_plan *plan)
{
	if (!h1_can_be_las(dle))
		return;
	if (dle->las.phase == H1_LAS_CLAIMED_TWICE) {
		plan->deadline = dle->las.since + dle->las.backoff_ns + dle->timing.start_delay_ns;
	} else {
		plan->deadline = dle->path.silent_since + h1_slots_ns(dle, silence_to_claim(dle)) +
				 dle->las.backoff_ns;
		plan->to_send = true;
	}
}

/* A CL that is late does no harm: the line sends it only into silence, and claims may meet. */
static void send_claim(struct h1_dle *dle)
{
	struct h1_offer *offer = h1_path_ask(dle, NULL);

	if (dle->las.phase == H1_LAS_WATCHING)
		h1_path_timeout(dle);
	offer->frame.type = H1_CL;
	offer->frame.form = H1_FORM_FROM;
	offer->frame.from = h1_addr(dle->node, 0);
	h1_path_begin(dle, NULL, offer, dle->now, dle->now + h1_slots_ns(dle, 1));
}

void h1_claim_act(struct h1_dle *dle)
{
	if (dle->las.phase != H1_LAS_CLAIMED_TWICE)
		send_claim(dle);
	else if (h1_las_is_overdue(dle))
		h1_las_enter(dle, H1_LAS_WATCHING, dle->now);
	else
		h1_las_assume(dle);
}
