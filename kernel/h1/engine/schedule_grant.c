// SPDX-License-Identifier: GPL-2.0-only
/* The DYNAMIC class (11.3 c): the LAS finds time for the sequences that nodes ask for. */
#include <linux/string.h>

#include "schedule_internal.h"

/* Comparisons in one search, which the link waits for. */
#define SEARCH_BUDGET	4096

/* V(MST) is a fraction of this. */
#define MST_ALL		256

#define UNITS_PER_MS	32

static void tell(struct h1_dle *dle, u8 owner, enum h1_spdu_type type,
		 struct h1_spdu_outcome outcome)
{
	const struct h1_spdu spdu = { .type = type, .outcome = outcome };
	u8 octets[16];

	h1_support_send_as_las(dle, h1_addr(owner, H1_SELECTOR_SUPPORT), H1_TIME_AVAILABLE, octets,
			       h1_spdu_encode(&spdu, octets, sizeof(octets)));
}

static void drop(struct h1_dle *dle, struct h1_grant *grant)
{
	list_del(&grant->node);
	dle->ops->free(dle, grant);
	h1_runner_changed(dle);
}

static struct h1_grant *find(struct h1_dle *dle, u8 owner, u16 id)
{
	struct h1_grant *grant;

	list_for_each_entry(grant, &dle->schedule.grants, node)
		if (grant->owner == owner && grant->id == id)
			return grant;
	return NULL;
}

static bool is_over(const struct h1_dle *dle, const struct h1_grant *grant)
{
	return !grant->beat.period && grant->beat.start < dle->schedule.runner.cursor;
}

/* One that is over stays until its place is needed, so that a repeated request is known. */
static bool make_place(struct h1_dle *dle, u8 owner)
{
	struct h1_grant *grant, *over = NULL;
	unsigned int all = 0, owned = 0;

	list_for_each_entry(grant, &dle->schedule.grants, node) {
		all++;
		if (is_over(dle, grant))
			over = over ?: grant;
		else
			owned += grant->owner == owner;
	}
	if (all == H1_GRANTS_MAX && over)
		drop(dle, over);
	return owned < H1_GRANTS_PER_NODE && (all < H1_GRANTS_MAX || over);
}

/* The schedule that a grant will have to live with. */
static const struct h1_table *lasting_table(const struct h1_dle *dle)
{
	return dle->schedule.waiting ?: dle->schedule.active;
}

static void avoid_lasting(struct h1_search *search, const void *others)
{
	const struct h1_dle *dle = others;
	const struct h1_pace pace = h1_schedule_pace(dle);
	const struct h1_grant *grant;

	if (lasting_table(dle))
		h1_table_avoid(search, lasting_table(dle), &pace);
	list_for_each_entry(grant, &dle->schedule.grants, node)
		if (grant->beat.period)
			h1_search_avoid(search, &grant->beat);
}

static void avoid_all(struct h1_search *search, const void *others)
{
	const struct h1_dle *dle = others;
	const struct h1_pace pace = h1_schedule_pace(dle);
	const struct h1_grant *grant;

	avoid_lasting(search, others);
	if (dle->schedule.waiting && dle->schedule.active)
		h1_table_avoid(search, dle->schedule.active, &pace);
	list_for_each_entry(grant, &dle->schedule.grants, node)
		if (!grant->beat.period && !is_over(dle, grant))
			h1_search_avoid(search, &grant->beat);
}

/* Or else not even a request to cancel could be sent. */
static bool token_still_passes(struct h1_dle *dle)
{
	const struct h1_pace pace = h1_schedule_pace(dle);
	struct h1_search search = {
		.beat	= { dle->schedule.runner.cursor, 0,
			    h1_octets_to_units(&pace, h1_token_room(&pace)) },
		.latest	= H1_NEVER,
		.budget	= SEARCH_BUDGET,
	};

	return h1_search(&search, avoid_lasting, dle);
}

/* 5.7.5.5 */
static bool within_share(const struct h1_dle *dle, const struct h1_beat *beat)
{
	const struct h1_pace pace = h1_schedule_pace(dle);
	u64 share = lasting_table(dle) ? h1_table_share(lasting_table(dle), &pace) : 0;
	struct h1_beat asked = *beat;
	const struct h1_grant *grant;

	list_for_each_entry(grant, &dle->schedule.grants, node)
		share += h1_beat_share(&grant->beat);
	asked.period = beat->period ?: dle->config.target_rotation_ms * UNITS_PER_MS;
	share += h1_beat_share(&asked);
	return share * MST_ALL <= (u64)dle->config.max_scheduled * H1_SHARE_ALL;
}

static bool search_between(struct h1_dle *dle, struct h1_beat *beat, s64 first, s64 last)
{
	struct h1_search search = { *beat, last, SEARCH_BUDGET };

	search.beat.start = first;
	if (!h1_search(&search, avoid_all, dle))
		return false;
	*beat = search.beat;
	return true;
}

/* At or after the desired time, or else before. A periodic request keeps its phase if late. */
static bool place(struct h1_dle *dle, struct h1_beat *beat, const struct h1_spdu_request *request)
{
	s64 horizon = h1_schedule_horizon(dle);
	s64 desired = h1_units_from_wire(dle, request->start);
	s64 last;

	if (beat->period && desired < horizon)
		desired = h1_beat_next(&(struct h1_beat) { desired, beat->period }, horizon);
	last = desired + request->latest - beat->length;
	return search_between(dle, beat, max(desired, horizon), last) ||
	       search_between(dle, beat, max(desired - request->earliest, horizon),
			      min(desired - 1, last));
}

/* Returns their number, and the time that they take, or zero if they cannot be run. */
static unsigned int read_elements(const struct h1_dle *dle, struct h1_reader items,
				  struct h1_spdu_element *elements, u32 *length)
{
	const struct h1_pace pace = h1_schedule_pace(dle);
	unsigned int count = 0, octets = pace.scheduling_overhead;
	struct h1_spdu_element element;

	while (h1_request_element_get(&items, &element)) {
		if (count == FIELDBUS_H1_ENTRY_ELEMENTS_MAX || h1_element_check(&element))
			return 0;
		element.first = true;
		octets += h1_element_time(&pace, &element);
		if (elements)
			elements[count] = element;
		count++;
	}
	*length = h1_octets_to_units(&pace, octets);
	return count;
}

static bool is_sound(const struct h1_spdu_request *request)
{
	if (request->repetition == H1_PERIODIC)
		return request->period && request->period <= FIELDBUS_H1_MACROCYCLE_MAX;
	return request->repetition == H1_ONE_TIME && !request->period;
}

/* Every sequence is run contiguously and without jitter, which satisfies any request. */
static enum h1_scheduling_status admit(struct h1_dle *dle, u8 owner, const struct h1_spdu *spdu)
{
	const struct h1_spdu_request *request = &spdu->request;
	struct h1_beat beat = { .period = request->period };
	unsigned int count = read_elements(dle, spdu->items, NULL, &beat.length);
	struct h1_grant *grant;

	if (!count || !request->id || !is_sound(request))
		return H1_SCHEDULING_NO_SERVICE;
	if (request->source_link != dle->time.source_link)
		return H1_SCHEDULING_WRONG_TIME_BASE;
	if (beat.period && beat.length > beat.period)
		return H1_SCHEDULING_NO_RESOURCE;
	if (!make_place(dle, owner) || !within_share(dle, &beat) || !place(dle, &beat, request))
		return H1_SCHEDULING_NO_RESOURCE_NOW;
	grant = dle->ops->alloc(dle, sizeof(*grant) + count * sizeof(*grant->element));
	if (!grant)
		return H1_SCHEDULING_NO_RESOURCE_NOW;

	grant->count = read_elements(dle, spdu->items, grant->element, &beat.length);
	grant->beat = beat;
	grant->id = request->id;
	grant->owner = owner;
	list_add_tail(&grant->node, &dle->schedule.grants);
	h1_runner_changed(dle);
	if (token_still_passes(dle))
		return H1_SCHEDULING_OK;
	drop(dle, grant);
	return H1_SCHEDULING_NO_RESOURCE_NOW;
}

/* An identifier is free again once its sequence has run, and then names a later one. */
static bool is_superseded(const struct h1_dle *dle, const struct h1_grant *grant,
			  const struct h1_spdu_request *request)
{
	s64 earliest = h1_units_from_wire(dle, request->start) - request->earliest;

	return is_over(dle, grant) && (request->period || earliest > grant->beat.start);
}

/* B.3.4.2, B.3.4.3. A request that comes again is answered as before. */
void h1_grants_request(struct h1_dle *dle, u8 owner, const struct h1_spdu *spdu)
{
	struct h1_spdu_outcome outcome = {
		.id = spdu->request.id, .source_link = dle->time.source_link,
	};
	struct h1_grant *grant = find(dle, owner, outcome.id);

	if (!h1_node_is_live(dle, owner))
		return;
	if (grant && is_superseded(dle, grant, &spdu->request))
		drop(dle, grant);
	if (!find(dle, owner, outcome.id))
		outcome.status = admit(dle, owner, spdu);
	grant = find(dle, owner, outcome.id);
	if (grant)
		outcome.start = h1_units_to_wire(dle, grant->beat.start);
	tell(dle, owner, H1_SPDU_SCHEDULING_COMPLETED, outcome);
}

/* B.3.4.4, B.3.4.5 */
void h1_grants_cancel(struct h1_dle *dle, u8 owner, u16 id)
{
	struct h1_grant *grant = find(dle, owner, id);

	if (grant)
		drop(dle, grant);
	tell(dle, owner, H1_SPDU_SCHEDULE_CANCELLED, (struct h1_spdu_outcome) { id });
}

/* 9.4.3.4 */
static void revoke(struct h1_dle *dle, struct h1_grant *grant)
{
	tell(dle, grant->owner, H1_SPDU_SCHEDULE_CANCELLED,
	     (struct h1_spdu_outcome) { grant->id, H1_SCHEDULING_NO_RESOURCE_NOW });
	drop(dle, grant);
}

static bool is_in_the_way(const struct h1_dle *dle, const struct h1_grant *grant)
{
	const struct h1_table *table = dle->schedule.waiting;
	const struct h1_pace pace = h1_schedule_pace(dle);
	struct h1_search search = { grant->beat };

	if (!grant->beat.period && grant->beat.start + grant->beat.length <= table->base)
		return false;
	h1_table_avoid(&search, table, &pace);
	return search.moved;
}

/* What an engineer has loaded comes first, and the token must still pass beside it. */
void h1_grants_yield(struct h1_dle *dle)
{
	struct list_head *grants = &dle->schedule.grants;
	struct h1_grant *grant, *next;

	list_for_each_entry_safe(grant, next, grants, node)
		if (is_in_the_way(dle, grant))
			revoke(dle, grant);
	if (list_empty(grants) || token_still_passes(dle))
		return;
	list_for_each_entry_safe(grant, next, grants, node)
		if (grant->beat.period)
			revoke(dle, grant);
}

/* Those of one node, or with zero those of all. */
void h1_grants_drop(struct h1_dle *dle, u8 owner)
{
	struct h1_grant *grant, *next;

	list_for_each_entry_safe(grant, next, &dle->schedule.grants, node)
		if (!owner || grant->owner == owner)
			drop(dle, grant);
}
