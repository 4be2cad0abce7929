// SPDX-License-Identifier: GPL-2.0-only
/* Why a node does not join: what its port cannot do, and what the LAS does not. */
#include <linux/math64.h>

#include "dle.h"

/* From the line's report to our request to send, on a busy machine. */
#define DECISION_NS		100000

/* Longer than the last address takes to claim (7.19.3), and than a host is ever held up. */
#define DEAD_LINK_SLOTS		(2 * H1_NODES + 8)
#define DEAD_LINK_MIN_NS	NSEC_PER_SEC

/* In octets (3.3.26). */
unsigned int h1_needed_response_delay(const struct h1_dle *dle)
{
	const struct fieldbus_burst_timing *timing = &dle->timing;

	if (!timing->octet_ns)
		return 0;
	return DIV_ROUND_UP(timing->end_delay_ns + DECISION_NS + timing->lead_ns, timing->octet_ns);
}

/* In bit periods (3.3.25.1). Silence is timed from its true beginning, however late we learn it. */
unsigned int h1_needed_claim_delay(const struct h1_dle *dle)
{
	return DIV_ROUND_UP(8 * (DECISION_NS + dle->timing.lead_ns), dle->timing.octet_ns);
}

/* 3.3.25: a slot-time is what it takes to notice another's frame and hold back our own. */
enum fieldbus_h1_obstacle h1_port_obstacle(const struct h1_dle *dle)
{
	if (h1_octets_ns(dle, h1_needed_response_delay(dle)) > h1_response_ns(dle))
		return FIELDBUS_H1_OBSTACLE_RESPONSE_DELAY;
	if ((s64)dle->timing.start_delay_ns + dle->timing.lead_ns > h1_slots_ns(dle, 1))
		return FIELDBUS_H1_OBSTACLE_SLOT_TIME;
	return FIELDBUS_H1_OBSTACLE_NONE;
}

/* Until it hears a LAS, only a link master's own settings mean anything. */
enum fieldbus_h1_obstacle h1_obstacle(const struct h1_dle *dle)
{
	const struct h1_obstacles *obstacles = &dle->online.obstacles;

	if (!dle->running)
		return FIELDBUS_H1_OBSTACLE_NONE;
	if (!dle->config.listen_only && (obstacles->las_heard || h1_is_master(dle)) &&
	    h1_port_obstacle(dle))
		return h1_port_obstacle(dle);
	if (!obstacles->las_heard && !h1_is_las(dle))
		return FIELDBUS_H1_OBSTACLE_NO_LAS;
	return obstacles->displaced ? FIELDBUS_H1_OBSTACLE_ADDRESS_IN_USE : obstacles->found;
}

static void report(struct h1_dle *dle, enum fieldbus_h1_obstacle obstacle)
{
	if (obstacle && obstacle != dle->online.obstacles.reported)
		dle->ops->event(dle, FIELDBUS_EVENT_CANNOT_JOIN, obstacle);
	dle->online.obstacles.reported = obstacle;
}

/* That no LAS has been heard is news only when it has lasted. */
void h1_obstacles_report(struct h1_dle *dle)
{
	enum fieldbus_h1_obstacle obstacle = h1_obstacle(dle);

	if (obstacle != FIELDBUS_H1_OBSTACLE_NO_LAS)
		report(dle, obstacle);
}

static ktime_t dead_at(const struct h1_dle *dle)
{
	return dle->online.obstacles.heard_at +
	       max_t(s64, h1_slots_ns(dle, DEAD_LINK_SLOTS), DEAD_LINK_MIN_NS);
}

/* A link master that is about to claim keeps the live list. */
static void silence_expired(struct h1_dle *dle, struct h1_timer *timer)
{
	if (dead_at(dle) > dle->now)
		return h1_timer_set(dle, timer, dead_at(dle));
	dle->online.obstacles.las_heard = false;
	dle->online.obstacles.found = FIELDBUS_H1_OBSTACLE_NONE;
	if (!h1_can_be_las(dle))
		h1_live_forget(dle);
	report(dle, h1_obstacle(dle));
}

void h1_obstacles_init(struct h1_dle *dle)
{
	dle->online.obstacles = (struct h1_obstacles) {};
	h1_timer_init(&dle->online.obstacles.silence, silence_expired);
}

void h1_obstacles_start(struct h1_dle *dle)
{
	h1_obstacles_init(dle);
	dle->online.obstacles.heard_at = dle->now;
	h1_timer_set(dle, &dle->online.obstacles.silence, dead_at(dle));
	h1_obstacles_report(dle);
}

/* The addresses wrap, and one that is probed twice in a row has all the others behind it. */
static bool lies_between(u8 node, u8 before, u8 after)
{
	return before < after ? node > before && node < after : node > before || node < after;
}

/*
 * 7.13.3: probes go upwards, and alternate with those of the default addresses. A basic
 * node is not told V(FUN) and V(NUN), but it can hear that it has been left out.
 */
static bool probe_skips_us(struct h1_dle *dle, u8 probed)
{
	struct h1_obstacles *obstacles = &dle->online.obstacles;
	bool high = probed >= H1_NODE_FIRST_DEFAULT;
	bool skips = high ? obstacles->probed_high :
		     obstacles->last_probe && probed != dle->node &&
		     lies_between(dle->node, obstacles->last_probe, probed);

	obstacles->probed_high = high;
	if (!high)
		obstacles->last_probe = probed;
	return skips && dle->node < H1_NODE_FIRST_DEFAULT;
}

/* A node that has joined needs a probe too, once it has dropped from the live list. */
static void follow_probe(struct h1_dle *dle, u8 probed)
{
	struct h1_obstacles *obstacles = &dle->online.obstacles;

	if (!probe_skips_us(dle, probed) || dle->config.listen_only)
		return;
	if (!obstacles->listed && !(h1_is_online(dle) && h1_node_is_live(dle, dle->node)))
		obstacles->found = FIELDBUS_H1_OBSTACLE_UNPOLLED;
	obstacles->listed = false;
}

static void hear_own_address(struct h1_obstacles *obstacles, enum h1_type type)
{
	if (obstacles->found == FIELDBUS_H1_OBSTACLE_UNPOLLED &&
	    (type == H1_PN || type == H1_PT))
		obstacles->found = FIELDBUS_H1_OBSTACLE_NONE;
	obstacles->listed |= type == H1_PT;
}

void h1_obstacles_heard(struct h1_dle *dle, const struct h1_heard *heard)
{
	struct h1_obstacles *obstacles = &dle->online.obstacles;
	const struct h1_frame *frame = &heard->frame;

	if (!heard->valid || frame->type == H1_CL || frame->type == H1_TL) {
		obstacles->last_probe = 0;
		obstacles->probed_high = false;
	}
	if (!heard->valid)
		return;
	obstacles->heard_at = heard->end;
	obstacles->las_heard |= h1_type_is_las_only(frame->type);
	if (!obstacles->silence.running)
		h1_timer_set(dle, &obstacles->silence, dead_at(dle));
	if (h1_addr_node(frame->to) == dle->node)
		hear_own_address(obstacles, frame->type);
	if (frame->type == H1_PN)
		follow_probe(dle, h1_addr_node(frame->to));
}
