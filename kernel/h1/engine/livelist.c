// SPDX-License-Identifier: GPL-2.0-only
/* The live list, and following it from another's frames (10.3.2, 10.3.3). */
#include "dle.h"

bool h1_node_is_live(const struct h1_dle *dle, u8 node)
{
	return h1_nodeset_has(dle->las.live.nodes, node);
}

bool h1_node_is_asleep(const struct h1_dle *dle, u8 node)
{
	return h1_nodeset_has(dle->las.live.asleep, node);
}

void h1_live_add(struct h1_dle *dle, u8 node, bool tokenless)
{
	struct h1_live_list *live = &dle->las.live;

	if (node < H1_NODE_FIRST)
		return;
	h1_nodeset_assign(live->tokenless, node, tokenless);
	if (h1_node_is_live(dle, node))
		return;
	h1_nodeset_assign(live->nodes, node, true);
	dle->ops->event(dle, FIELDBUS_EVENT_NODE_JOINED, node);
}

void h1_live_remove(struct h1_dle *dle, u8 node)
{
	struct h1_live_list *live = &dle->las.live;

	if (!h1_node_is_live(dle, node))
		return;
	h1_nodeset_assign(live->nodes, node, false);
	h1_nodeset_assign(live->tokenless, node, false);
	h1_nodeset_assign(live->sleepers, node, false);
	h1_nodeset_assign(live->asleep, node, false);
	dle->ops->event(dle, FIELDBUS_EVENT_NODE_LEFT, node);
}

void h1_live_set_asleep(struct h1_dle *dle, u8 node, bool asleep)
{
	struct h1_live_list *live = &dle->las.live;

	if (!h1_node_is_live(dle, node) || asleep == h1_node_is_asleep(dle, node))
		return;
	h1_nodeset_assign(live->sleepers, node, true);
	h1_nodeset_assign(live->asleep, node, asleep);
	dle->las.surrogate.asleep_since[node] = dle->now;
	dle->ops->event(dle, asleep ? FIELDBUS_EVENT_NODE_ASLEEP : FIELDBUS_EVENT_NODE_AWAKE, node);
	if (!h1_is_las(dle))
		return;
	h1_database_node_changed(dle, node);
	h1_surrogate_release(dle);
}

/* The node that a valid frame gives leave to sleep (B.3.2.17), or 0. */
u8 h1_live_sleeper(const struct h1_heard *heard)
{
	const struct h1_frame *frame = &heard->frame;
	struct h1_spdu spdu;

	if (!h1_is_from_las(frame) || !h1_addr_in_local_node(frame->to) || frame->data_len != 1 ||
	    h1_addr_selector(frame->to) != H1_SELECTOR_SUPPORT ||
	    h1_spdu_decode(&spdu, frame->data, frame->data_len) < 0)
		return 0;
	return spdu.type == H1_SPDU_SLEEP_ACKNOWLEDGE ? h1_addr_node(frame->to) : 0;
}

/* The link has gone silent. */
void h1_live_forget(struct h1_dle *dle)
{
	h1_for_each_node(node, dle->las.live.nodes)
		h1_live_remove(dle, node);
	dle->las.live = (struct h1_live_list) {};
}

/* Whether it began in answer to the last frame, rather than after the LAS gave that up. */
static bool is_prompt(const struct h1_dle *dle, const struct h1_heard *heard)
{
	return heard->start <= dle->las.live.passed.end + h1_response_ns(dle) +
			       h1_slots_ns(dle, 1) / 2;
}

/* The node that shows by this frame that it has taken a PT's token, or 0. */
u8 h1_live_responder(const struct h1_dle *dle, const struct h1_heard *heard)
{
	const struct h1_live_list *live = &dle->las.live;
	enum h1_type type = heard->frame.type;

	if (!heard->valid || live->passed.type != H1_PT || !is_prompt(dle, heard) ||
	    h1_type_is_las_only(type) || type == H1_CL)
		return 0;
	return live->passed_to;
}

static bool shows_new_las(const struct h1_dle *dle, const struct h1_heard *heard)
{
	const struct h1_live_list *live = &dle->las.live;

	return live->passed_to && live->passed.type != H1_PT && heard->frame.type != H1_SR &&
	       (live->passed.type == H1_CL || is_prompt(dle, heard));
}

/* The LAS probes no node that it lists, and names itself when it claims or tells the time. */
static void overhear(struct h1_dle *dle, const struct h1_heard *heard)
{
	struct h1_live_list *live = &dle->las.live;
	const struct h1_frame *frame = &heard->frame;

	if (h1_live_responder(dle, heard))
		h1_live_add(dle, live->passed_to, !live->passed.duration);
	if (frame->type == H1_CL)
		live->las = 0;
	else if (shows_new_las(dle, heard))
		live->las = live->passed_to;
	if (frame->type == H1_PN)
		h1_live_remove(dle, h1_addr_node(frame->to));
	else if (frame->type == H1_TD)
		live->las = h1_addr_node(frame->from);
}

/* A node that uses its token is awake, even if the SPDU that says so was lost. */
static void follow_sleepers(struct h1_dle *dle, const struct h1_heard *heard)
{
	h1_live_set_asleep(dle, h1_live_sleeper(heard), true);
	if (heard->frame.type != H1_RI)
		h1_live_set_asleep(dle, h1_live_responder(dle, heard), false);
}

void h1_live_heard(struct h1_dle *dle, const struct h1_heard *heard)
{
	struct h1_live_list *live = &dle->las.live;
	const struct h1_frame *frame = &heard->frame;

	if (heard->noise)
		return;
	if (heard->valid && !h1_is_las(dle))
		overhear(dle, heard);
	if (heard->valid)
		follow_sleepers(dle, heard);
	live->passed_to = 0;
	if (!heard->valid)
		return;
	if (frame->type == H1_PT || frame->type == H1_TL)
		live->passed_to = h1_addr_node(frame->to);
	else if (frame->type == H1_CL && !heard->own)
		live->passed_to = h1_addr_node(frame->from);
	live->passed.type = frame->type;
	live->passed.end = heard->end;
	live->passed.duration = h1_dd_duration(frame);
}

static void apply_status(struct h1_dle *dle, const struct h1_node_status *status)
{
	if (status->presence == H1_ABSENT)
		return h1_live_remove(dle, status->node);
	h1_live_add(dle, status->node, status->no_token);
	h1_live_set_asleep(dle, status->node, status->presence == H1_ASLEEP);
	h1_nodeset_assign(dle->las.live.sleepers, status->node, status->sleeps);
}

/* After a change that we have missed, the revision stays behind until the detail comes. */
static void apply_changes(struct h1_dle *dle, const struct h1_spdu *spdu)
{
	struct h1_live_list *live = &dle->las.live;
	struct h1_reader items = spdu->items;
	struct h1_node_status status;

	while (h1_node_status_get(&items, &status))
		apply_status(dle, &status);
	if (live->revision && spdu->revision == h1_next_revision(live->revision))
		live->revision = spdu->revision;
}

/* 10.3.3. It does not say which are asleep, but the others show that within a cycle. */
static void presume_asleep(struct h1_dle *dle, const u8 *sleepers)
{
	h1_for_each_node(node, sleepers)
		if (node != dle->node)
			h1_live_set_asleep(dle, node, true);
}

/* It says nothing of unpolled addresses, which only the LAS's own or an older node can have. */
static void apply_detail(struct h1_dle *dle, const struct h1_spdu_live_list *detail)
{
	struct h1_live_list *live = &dle->las.live;

	for (unsigned int node = H1_NODE_FIRST; node < H1_NODES; node++)
		if (h1_nodeset_has(detail->live, node) || node == detail->las)
			h1_live_add(dle, node, h1_nodeset_has(live->tokenless, node));
		else if (node - detail->first_unpolled >= detail->unpolled_count)
			h1_live_remove(dle, node);
	if (live->revision != detail->revision)
		presume_asleep(dle, detail->sleepers);
	live->revision = detail->revision;
	live->las = detail->las >= H1_NODE_FIRST ? detail->las : 0;
	h1_settings_learn_unpolled(dle, detail->first_unpolled, detail->unpolled_count);
}

/* From another's LAS, to whomever. */
void h1_live_spdu(struct h1_dle *dle, const struct h1_heard *heard, const struct h1_spdu *spdu)
{
	if (spdu->type == H1_SPDU_LIVE_LIST_CHANGE)
		apply_changes(dle, spdu);
	else if (spdu->type == H1_SPDU_LIVE_LIST_DETAIL)
		apply_detail(dle, &spdu->live_list);
	else if (spdu->type == H1_SPDU_ACTIVATION && h1_addr_in_local_node(heard->frame.to))
		h1_live_add(dle, h1_addr_node(heard->frame.to), false);
}

void h1_live_status(const struct h1_dle *dle, struct h1_status *status)
{
	const struct h1_live_list *live = &dle->las.live;

	status->las_address = live->las;
	for (unsigned int i = 0; i < H1_NODESET_LEN; i++) {
		status->live_list[i] = live->nodes[i];
		status->sleeper_list[i] = live->sleepers[i];
		status->asleep_list[i] = live->asleep[i];
		status->token_list[i] = live->nodes[i] & ~live->tokenless[i];
	}
}
