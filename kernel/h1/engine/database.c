// SPDX-License-Identifier: GPL-2.0-only
/*
 * What the LAS tells the other link masters (10.2.3 e), 10.2.5, 10.2.7 to 10.2.9).
 * All of it goes to their group, so one answer serves however many have asked.
 */
#include <linux/string.h>

#include "dle.h"

/* The bits of due. The blocks of hold times, from node 0x10 on, come before their end. */
enum {
	CHANGE,
	DETAIL,
	MASTER_SETTINGS,
	HOLD_TIMES_END = MASTER_SETTINGS + H1_NODES / H1_HOLD_TIMES,
	STATUS,
};

#define HOLD_TIMES_OF(node)	(MASTER_SETTINGS + (node) / H1_HOLD_TIMES)

/* As many as a DT of normal priority holds. */
#define CHANGES_MAX		62

static void owe(struct h1_dle *dle, unsigned int spdu)
{
	if (!h1_is_las(dle))
		return;
	dle->las.database.due |= BIT(spdu);
	h1_las_queue(dle, &dle->las.database.sender);
}

void h1_las_announce(struct h1_dle *dle)
{
	owe(dle, STATUS);
}

/* B.3.2.4 b): changes that go out together are one revision. */
static void owe_change(struct h1_dle *dle)
{
	if (!(dle->las.database.due & BIT(CHANGE)))
		dle->las.live.revision = h1_next_revision(dle->las.live.revision);
	owe(dle, CHANGE);
}

void h1_database_node_changed(struct h1_dle *dle, u8 node)
{
	h1_nodeset_assign(dle->las.database.changed, node, true);
	owe_change(dle);
}

static void owe_hold_times(struct h1_dle *dle)
{
	for (unsigned int node = H1_NODE_FIRST; node < H1_NODES; node++)
		if (h1_node_is_live(dle, node) || dle->config.token_hold_times[node])
			owe(dle, HOLD_TIMES_OF(node));
	owe(dle, HOLD_TIMES_END);
}

void h1_database_configured(struct h1_dle *dle)
{
	owe(dle, MASTER_SETTINGS);
	owe_hold_times(dle);
	owe(dle, STATUS);
}

void h1_database_request(struct h1_dle *dle, const struct h1_spdu *spdu)
{
	if (spdu->type == H1_SPDU_LIVE_LIST_REQUEST)
		owe(dle, DETAIL);
	else if (spdu->type == H1_SPDU_MASTER_REQUEST)
		owe(dle, MASTER_SETTINGS);
	else if (spdu->hold_times.first)
		owe(dle, HOLD_TIMES_OF(spdu->hold_times.first));
	else
		owe_hold_times(dle);
}

void h1_database_describe(struct h1_dle *dle, struct h1_spdu *status)
{
	*status = (struct h1_spdu) { .type = H1_SPDU_DATABASE_STATUS };
	h1_schedule_describe(dle, status);
	status->database.revision = dle->las.live.revision;
}

static enum h1_presence presence_of(const struct h1_dle *dle, u8 node)
{
	if (!h1_node_is_live(dle, node))
		return H1_ABSENT;
	return h1_node_is_asleep(dle, node) ? H1_ASLEEP : H1_AWAKE;
}

static void offer_change(struct h1_dle *dle, struct h1_offer *offer)
{
	const struct h1_live_list *live = &dle->las.live;
	struct h1_spdu spdu = { .type = H1_SPDU_LIVE_LIST_CHANGE, .revision = live->revision };
	struct h1_writer writer = { .octets = offer->room, .size = h1_data_max(H1_NORMAL) };
	unsigned int count = 0;

	h1_spdu_begin(&writer, &spdu);
	h1_for_each_node(node, dle->las.database.changed) {
		const struct h1_node_status status = {
			.node		= node,
			.no_token	= h1_nodeset_has(live->tokenless, node),
			.sleeps		= h1_nodeset_has(live->sleepers, node),
			.presence	= presence_of(dle, node),
		};

		if (count++ < CHANGES_MAX)
			h1_node_status_put(&writer, &status);
	}
	h1_support_envelope(offer, H1_ADDR_ALL_MASTERS, H1_ADDR_LAS, H1_NORMAL,
			    h1_spdu_end(&writer, &spdu));
}

static void describe_live_list(struct h1_dle *dle, struct h1_spdu_live_list *list)
{
	list->las = dle->node;
	list->revision = dle->las.live.revision;
	list->first_unpolled = dle->config.first_unpolled;
	list->unpolled_count = min(dle->config.unpolled_count,
				   H1_NODE_FIRST_DEFAULT - dle->config.first_unpolled);
	memcpy(list->live, dle->las.live.nodes, sizeof(list->live));
	memcpy(list->sleepers, dle->las.live.sleepers, sizeof(list->sleepers));
}

static void describe_hold_times(struct h1_dle *dle, struct h1_spdu_hold_times *times, u8 first)
{
	times->first = first;
	for (unsigned int i = 0; i < H1_HOLD_TIMES; i++)
		times->times[i] = h1_settings_hold_time(dle, first + i);
}

static void describe(struct h1_dle *dle, struct h1_spdu *spdu, unsigned int which)
{
	*spdu = (struct h1_spdu) { .type = H1_SPDU_HOLD_TIME_ARRAY };
	if (which == STATUS) {
		h1_database_describe(dle, spdu);
	} else if (which == DETAIL) {
		spdu->type = H1_SPDU_LIVE_LIST_DETAIL;
		describe_live_list(dle, &spdu->live_list);
	} else if (which == MASTER_SETTINGS) {
		spdu->type = H1_SPDU_MASTER_REPLY;
		h1_settings_tell_master(dle, &spdu->master);
	} else if (which != HOLD_TIMES_END) {
		describe_hold_times(dle, &spdu->hold_times,
				    (which - MASTER_SETTINGS) * H1_HOLD_TIMES);
	}
}

static unsigned int first_due(const struct h1_database *database)
{
	unsigned int which = 0;

	while (!(database->due & BIT(which)))
		which++;
	return which;
}

static bool database_offer(struct h1_dle *dle, struct h1_sender *sender, struct h1_offer *offer)
{
	const struct h1_database *database = &dle->las.database;
	struct h1_spdu spdu;

	if (database->due & BIT(CHANGE)) {
		offer_change(dle, offer);
	} else if (database->due) {
		describe(dle, &spdu, first_due(database));
		h1_support_offer(offer, H1_ADDR_ALL_MASTERS, &spdu);
	}
	return database->due;
}

static void commit_change(struct h1_dle *dle)
{
	u8 *changed = dle->las.database.changed;
	unsigned int count = 0;

	h1_for_each_node(node, changed)
		if (count++ < CHANGES_MAX)
			h1_nodeset_assign(changed, node, false);
	if (count > CHANGES_MAX)
		owe_change(dle);
}

static void database_commit(struct h1_dle *dle, struct h1_sender *sender,
			    const struct h1_offer *offer)
{
	struct h1_database *database = &dle->las.database;

	database->offered = first_due(database);
	database->due &= ~BIT(database->offered);
	if (database->offered == CHANGE)
		commit_change(dle);
	else if (database->offered == STATUS)
		h1_timer_set(dle, &database->period,
			     dle->now + h1_ms_ns(dle->config.database_period_ms));
	if (database->due)
		h1_las_queue(dle, sender);
}

/* The whole list stands in for changes that did not go out. */
static void database_done(struct h1_dle *dle, struct h1_sender *sender, enum h1_result result,
			  const struct h1_heard *heard)
{
	unsigned int offered = dle->las.database.offered;

	if (result != H1_SENT)
		owe(dle, offered == CHANGE ? DETAIL : offered);
}

static const struct h1_sender_ops database_ops = {
	.offer	= database_offer,
	.commit	= database_commit,
	.done	= database_done,
};

static void period_expired(struct h1_dle *dle, struct h1_timer *timer)
{
	h1_las_announce(dle);
}

void h1_database_init(struct h1_dle *dle)
{
	h1_sender_init(&dle->las.database.sender, &database_ops);
	h1_timer_init(&dle->las.database.period, period_expired);
}

void h1_database_stop(struct h1_dle *dle)
{
	struct h1_database *database = &dle->las.database;

	h1_sender_cancel(dle, &database->sender);
	h1_timer_cancel(dle, &database->period);
	database->due = 0;
	memset(database->changed, 0, sizeof(database->changed));
}
