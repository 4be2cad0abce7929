// SPDX-License-Identifier: GPL-2.0-only
/* Circulating the token (7.15.3.1), with link maintenance between its cycles (10.2.1). */
#include <linux/math64.h>

#include "dle.h"

/* 10.2.4 */
#define MISSES_MAX	3

/* 7.15.3.1 c): a holder's octets may be longer than ours, by less than one part in this many. */
#define RATE_TOLERANCE	256

static void begin_turn(struct h1_dle *dle, u8 node)
{
	struct h1_circulation *cycle = &dle->las.circulation;

	cycle->node = node;
	cycle->remaining = h1_settings_hold_time(dle, node);
	cycle->needed = 0;
	cycle->retries = 0;
}

static void next_turn(struct h1_dle *dle)
{
	begin_turn(dle, h1_nodeset_next(dle->las.live.nodes, dle->las.circulation.node));
}

/* Whatever the probe has taken, the rest of V(LTHT) holds one frame of any length. */
static void begin_cycle(struct h1_dle *dle)
{
	struct h1_circulation *cycle = &dle->las.circulation;
	unsigned int longest = H1_FRAME_MAX + h1_path_overhead(dle), probe = h1_probe_cost(dle);

	cycle->fresh = true;
	cycle->probed = false;
	cycle->budget = max(dle->config.maintenance_time, probe + longest) - probe;
	begin_turn(dle, h1_nodeset_next(dle->las.live.nodes, 0));
}

void h1_circulation_start(struct h1_dle *dle)
{
	dle->las.circulation = (struct h1_circulation) { .priority = H1_NORMAL };
	begin_cycle(dle);
}

/* 7.15.3.1 j) and k) */
static void time_rotation(struct h1_dle *dle)
{
	struct h1_circulation *cycle = &dle->las.circulation;
	ktime_t before = cycle->began;
	bool was_slow = cycle->slow;

	cycle->fresh = false;
	cycle->began = dle->now;
	if (!before)
		return;
	cycle->rotation_ns = dle->now - before;
	cycle->slow = cycle->rotation_ns > h1_ms_ns(dle->config.target_rotation_ms);
	cycle->priority = clamp_t(int, cycle->priority + (cycle->slow ? -1 : 1), H1_URGENT,
				  H1_TIME_AVAILABLE);
	if (cycle->slow)
		h1_count(dle, SLOW_ROTATIONS);
	if (cycle->slow && !was_slow)
		dle->ops->event(dle, FIELDBUS_EVENT_SLOW_ROTATION,
				div_s64(cycle->rotation_ns, NSEC_PER_MSEC));
}

static struct h1_offer *offer_token(struct h1_dle *dle, unsigned int duration)
{
	const struct h1_circulation *cycle = &dle->las.circulation;
	struct h1_offer *offer = h1_delegation_offer(dle, H1_PT, h1_addr(cycle->node, 0), duration,
						     cycle->needed);

	offer->frame.priority = cycle->priority;
	return offer;
}

/* What a gap leaves for the holder; negative if not even the overhead fits. */
static int usable(struct h1_dle *dle, unsigned int room)
{
	int left = room - h1_path_cost(dle, offer_token(dle, 0)) - h1_delegation_allowance(dle);

	return left - left / RATE_TOLERANCE;
}

/* 7.15.3.1 d) to g). Where no gap holds V(DMDT), the widest will have to do. */
static enum h1_attempt pass_token(struct h1_dle *dle)
{
	struct h1_circulation *cycle = &dle->las.circulation;
	int most = min_t(int, usable(dle, h1_gap_room(dle)), cycle->remaining);
	int least = cycle->needed ?: min(dle->config.min_token_time, cycle->remaining);
	struct h1_offer *offer;

	if (!h1_node_is_live(dle, cycle->node))
		return H1_NOTHING;
	if (most < least) {
		int widest = usable(dle, h1_gap_widest(dle));

		if (cycle->needed && least > widest)
			return H1_NOTHING;
		if (most < max(widest, 0) || (cycle->remaining && most <= 0))
			return H1_NO_ROOM;
	}
	if (cycle->fresh)
		time_rotation(dle);
	offer = offer_token(dle, most);
	return h1_gap_try(dle, NULL, offer,
			  h1_path_cost(dle, offer) + most + h1_delegation_allowance(dle));
}

/* A node that asks for no more than it has just left unused would keep the token for ever. */
void h1_circulation_returned(struct h1_dle *dle, unsigned int used, unsigned int needed)
{
	struct h1_circulation *cycle = &dle->las.circulation;

	cycle->misses[cycle->node] = 0;
	cycle->remaining -= min(used, cycle->remaining);
	cycle->needed = needed;
	cycle->retries = 0;
	if (!needed || needed > cycle->remaining ||
	    (!used && needed <= dle->las.delegation.duration))
		next_turn(dle);
}

/* 7.15.3.2 d), 10.2.4 */
void h1_circulation_unanswered(struct h1_dle *dle)
{
	struct h1_circulation *cycle = &dle->las.circulation;

	if (h1_surrogate_excuses(dle, cycle->node))
		return next_turn(dle);
	if (cycle->retries++ < dle->config.retries)
		return;
	if (cycle->node != dle->node && ++cycle->misses[cycle->node] >= MISSES_MAX)
		h1_las_set_live(dle, cycle->node, false, false);
	next_turn(dle);
}

/* 10.2.1 c) */
static enum h1_attempt maintain(struct h1_dle *dle)
{
	struct h1_las *las = &dle->las;
	enum h1_attempt attempt = H1_NOTHING;

	if (las->transfer.to) {
		attempt = h1_gap_serve(dle, &las->maintenance, NULL);
		if (attempt == H1_NOTHING)
			attempt = h1_transfer_try(dle);
	}
	if (attempt == H1_NOTHING && !las->circulation.probed)
		attempt = h1_probe_try(dle);
	if (attempt == H1_NOTHING)
		attempt = h1_gap_serve(dle, &las->maintenance, &las->circulation.budget);
	return attempt;
}

/* 10.2.1 b) 4) */
static void fill_gap(struct h1_dle *dle)
{
	if (h1_probe_try(dle) != H1_BEGUN &&
	    h1_gap_serve(dle, &dle->las.maintenance, NULL) != H1_BEGUN)
		h1_gap_idle(dle);
}

/* The LAS holds its token, and nothing is scheduled for now. It may be called again at once. */
void h1_circulation_act(struct h1_dle *dle)
{
	struct h1_circulation *cycle = &dle->las.circulation;
	enum h1_attempt attempt = h1_gap_serve(dle, &dle->las.first, NULL);

	if (attempt == H1_NO_ROOM)
		h1_gap_idle(dle);
	if (attempt != H1_NOTHING)
		return;
	if (!cycle->node)
		attempt = maintain(dle);
	if (attempt == H1_NOTHING && !cycle->node)
		begin_cycle(dle);
	if (attempt == H1_NOTHING)
		attempt = pass_token(dle);

	if (attempt == H1_NO_ROOM)
		fill_gap(dle);
	else if (attempt == H1_NOTHING)
		next_turn(dle);
}
