// SPDX-License-Identifier: GPL-2.0-only
/* The support PDUs of Type 1, for people and for JSON. */
#include "h1_view.h"

static const char *const presences[] = {
	[H1_ABSENT] = "absent", [H1_ASLEEP] = "asleep", [H1_AWAKE] = "present",
};

static const char *const sequence_kinds[] = {
	[H1_SEQUENCE_UNORDERED] = "unordered", [H1_SEQUENCE_ORDERED] = "ordered",
	[H1_SEQUENCE_CONTIGUOUS] = "contiguous",
};

static const char *const repetitions[] = { [H1_ONE_TIME] = "one-time", [H1_PERIODIC] = "periodic" };

static const char *const scheduling_statuses[] = {
	[H1_SCHEDULING_OK]		= "ok",
	[H1_SCHEDULING_NO_SERVICE_NOW]	= "no-service-now",
	[H1_SCHEDULING_NO_RESOURCE_NOW]	= "no-resource-now",
	[H1_SCHEDULING_WRONG_TIME_BASE]	= "wrong-time-base",
	[H1_SCHEDULING_NO_SERVICE]	= "no-service",
	[H1_SCHEDULING_NO_RESOURCE]	= "no-resource",
};

static const char *const uses[] = {
	[H1_USE_GROUP] = "group", [H1_USE_BASIC] = "basic", [H1_USE_INITIATOR] = "initiator",
	[H1_USE_RESPONDER] = "responder", [H1_USE_CONSTRAINED] = "constrained-responder",
	[H1_USE_PEER] = "peer", [H1_USE_PUBLISHER] = "publisher",
	[H1_USE_SUBSCRIBED] = "subscribed",
	[H1_USE_SUBSCRIBER] = "subscriber", [H1_USE_DLSEP] = "dlsep",
};

static const char *const report_reasons[] = {
	[H1_REPORT_REPLY]		= "reply",
	[H1_REPORT_ACTIVATED]		= "activated",
	[H1_REPORT_SLEEPER_ACTIVATED]	= "sleeper-activated",
	[H1_REPORT_DEACTIVATED]		= "deactivated",
	[H1_REPORT_SLEEPER_DEACTIVATED]	= "sleeper-deactivated",
};

static void view_coarse(json_object *view, const char *key, __u64 ticks)
{
	h1_view_time(view, key, (__s64)ticks, H1_COARSE_PER_MS);
}

static void view_probe_response(json_object *view, const struct h1_spdu *spdu)
{
	const struct h1_spdu_probe_response *response = &spdu->probe_response;

	view_hex(view, "versions", response->versions, 2);
	view_flag(view, "no-token", response->no_token);
	view_flag(view, "sleeps", response->sleeps);
	view_number(view, "claim-delay-bits", response->claim_delay);
	view_number(view, "response-delay", response->response_delay);
	view_number(view, "min-gap", response->min_gap);
	view_hex(view, "random", response->random, 2);
}

static void view_basic(json_object *view, const struct h1_spdu *spdu)
{
	const struct h1_spdu_basic *basic = &spdu->basic;

	view_number(view, "retries", basic->retries);
	view_number(view, "network-repeats", basic->network_repeats);
	view_number(view, "physical-overhead", basic->physical_overhead);
	view_word(view, "time-class", name_of(&h1_time_classes, basic->time_class));
	view_hex(view, "mac-prefix", basic->mac_prefix, 4);
	view_hex(view, "this-link", basic->this_link, 4);
	view_time(view, "frame-lifetime", basic->frame_lifetime * NS_PER_MS);
	if (spdu->type == H1_SPDU_ACTIVATION) {
		view_hex(view, "random", basic->random, 2);
		return;
	}
	view_number(view, "slot-time", basic->slot_time);
	view_number(view, "max-response-delay", basic->max_response_delay);
	view_number(view, "min-gap", basic->min_gap);
}

static void view_database(json_object *view, const struct h1_spdu *spdu)
{
	view_number(view, "revision", spdu->database.revision);
	view_number(view, "schedule-version", spdu->database.schedule_version);
	view_flag(view, "static", spdu->database.has_static);
	view_flag(view, "dynamic", spdu->database.has_dynamic);
	view_flag(view, "transfers", spdu->database.transfers);
}

static void view_changes(json_object *view, const struct h1_spdu *spdu)
{
	struct h1_reader items = spdu->items;
	struct h1_node_status status;
	json_object *list;

	view_number(view, "revision", spdu->revision);
	list = view_list(view, "changes");
	while (h1_node_status_get(&items, &status)) {
		json_object *item = view_item(list);

		view_hex(item, "node", status.node, 2);
		view_bare_word(item, "presence", NAME_IN(presences, status.presence));
		view_flag(item, "no-token", status.no_token);
		view_flag(item, "sleeps", status.sleeps);
	}
}

static void view_nodes(json_object *view, const char *key, const __u8 *bitmap)
{
	if (view) {
		json_add(view, key, h1_nodes_json(bitmap));
		return;
	}
	print(" %s ", key);
	h1_nodes_print(bitmap, stdout);
}

static void view_live_list(json_object *view, const struct h1_spdu *spdu)
{
	const struct h1_spdu_live_list *list = &spdu->live_list;

	view_hex(view, "las", list->las, 2);
	view_number(view, "revision", list->revision);
	view_hex(view, "first-unpolled", list->first_unpolled, 2);
	view_number(view, "unpolled-count", list->unpolled_count);
	view_nodes(view, "live-list", list->live);
	view_nodes(view, "sleepers", list->sleepers);
}

static void view_conformance(json_object *view, const struct h1_spdu *spdu)
{
	const struct h1_spdu_conformance *can = &spdu->conformance;

	view_hex(view, "versions", can->versions, 2);
	view_word(view, "class", name_of(&h1_classes, can->device_class - 1U));
	view_word(view, "time-class", name_of(&h1_time_classes, can->time_class));
	view_number(view, "delivery", can->delivery);
	view_number(view, "segments", can->segments);
	view_number(view, "las-scheduling", can->las_scheduling);
	view_flag(view, "remote-confirm", can->remote_confirm);
	view_flag(view, "exchange", can->exchange);
	view_flag(view, "priorities", can->priorities);
	view_flag(view, "stamps", can->stamps);
	view_flag(view, "transparent", can->transparent);
	view_flag(view, "residence", can->residence);
	view_flag(view, "update", can->update);
	view_flag(view, "synchronised", can->synchronised);
	view_flag(view, "to-publisher", can->to_publisher);
	view_flag(view, "scheduling", can->scheduling);
	view_flag(view, "long-addresses", can->long_addrs);
	view_flag(view, "sleeps", can->sleeps);
	view_flag(view, "no-token", can->no_token);
}

static void view_master(json_object *view, const struct h1_spdu *spdu)
{
	const struct h1_spdu_master *master = &spdu->master;

	view_number(view, "max-scheduled", master->max_scheduled);
	view_number(view, "min-token-time", master->min_token_time);
	view_number(view, "token-hold-time", master->token_hold_time);
	view_number(view, "maintenance-time", master->maintenance_time);
	view_time(view, "target-rotation", master->target_rotation * NS_PER_MS);
	view_hex(view, "first-unpolled", master->first_unpolled, 2);
	view_number(view, "unpolled-count", master->unpolled_count);
	view_time(view, "time-period", master->time_period * NS_PER_MS);
	view_number(view, "claim-delay-bits", master->claim_delay);
	view_time(view, "database-period", master->database_period * NS_PER_MS);
	view_hex(view, "max-link", master->max_link, 4);
}

static void view_hold_times(json_object *view, const struct h1_spdu *spdu)
{
	json_object *list;

	view_hex(view, "first", spdu->hold_times.first, 2);
	if (spdu->type == H1_SPDU_HOLD_TIME_REQUEST || !spdu->hold_times.first)
		return;
	list = view_list(view, "times");
	for (unsigned int i = 0; i < H1_HOLD_TIMES; i++)
		if (list)
			json_object_array_add(list, json_object_new_int(spdu->hold_times.times[i]));
		else
			print("%s%u", i ? "," : " times ", spdu->hold_times.times[i]);
}

static void view_element(json_object *view, const struct h1_spdu_element *element, bool requested)
{
	view_bare_word(view, "type", h1_type_words[element->type]);
	if (element->type == H1_WK) {
		view_hex(view, "to", h1_addr_node(element->addr), 2);
		return;
	}
	h1_view_address(view, "to", element->addr, element->long_addr);
	if (element->type == H1_CD)
		view_bare_word(view, "priority", name_of(&h1_priorities, element->priority));
	if (element->type == H1_ES || requested)
		view_number(view, "duration", element->duration);
	if (element->type == H1_ES && !requested) {
		view_flag(view, "first", element->first);
		view_flag(view, "last", element->last);
	}
}

static void view_request(json_object *view, const struct h1_spdu *spdu)
{
	const struct h1_spdu_request *request = &spdu->request;
	struct h1_reader items = spdu->items;
	struct h1_spdu_element element;
	json_object *list;

	view_number(view, "id", request->id);
	view_bare_word(view, "repetition", NAME_IN(repetitions, request->repetition));
	view_bare_word(view, "kind", NAME_IN(sequence_kinds, request->kind));
	view_bare_word(view, "priority", name_of(&h1_priorities, request->priority));
	view_hex(view, "source-link", request->source_link, 4);
	view_coarse(view, "start", request->start);
	view_coarse(view, "earliest", request->earliest);
	view_coarse(view, "latest", request->latest);
	view_coarse(view, "period", request->period);
	view_coarse(view, "jitter", request->jitter);
	list = view_list(view, "elements");
	while (h1_request_element_get(&items, &element))
		view_element(view_item(list), &element, true);
}

static void view_outcome(json_object *view, const struct h1_spdu *spdu)
{
	const struct h1_spdu_outcome *outcome = &spdu->outcome;

	view_number(view, "id", outcome->id);
	if (spdu->type != H1_SPDU_CANCEL_SCHEDULE)
		view_word(view, "status", NAME_IN(scheduling_statuses, outcome->status));
	if (spdu->type != H1_SPDU_SCHEDULING_COMPLETED || outcome->status)
		return;
	view_hex(view, "source-link", outcome->source_link, 4);
	view_coarse(view, "start", outcome->start);
}

static void view_summary(json_object *view, const struct h1_spdu *spdu)
{
	const struct h1_spdu_summary *summary = &spdu->summary;
	struct h1_reader items = spdu->items;
	json_object *list;
	__u16 id;

	view_number(view, "schedule-version", summary->version);
	if (!summary->version)
		return;
	view_hex(view, "builder", summary->builder, 4);
	view_number(view, "count", summary->sub_schedules);
	view_number(view, "scheduling-overhead", summary->overhead);
	view_number(view, "storage", summary->storage);
	view_coarse(view, "resolution", summary->resolution);
	view_number(view, "response-delay", summary->response_delay);
	view_hex(view, "source-link", summary->source_link, 4);
	view_coarse(view, "base", summary->base);
	view_coarse(view, "macrocycle", summary->macrocycle);
	list = view_list(view, "sub-schedules");
	while (h1_reference_get(&items, &id))
		view_number(view_item(list), "id", id);
}

static void view_sequence(json_object *view, struct h1_spdu_sequence *sequence)
{
	struct h1_spdu_element element;
	json_object *list;

	view_coarse(view, "offset", sequence->offset);
	view_number(view, "duration", sequence->duration);
	list = view_list(view, "elements");
	while (h1_sequence_element_get(&sequence->elements, &element))
		view_element(list ? view_item(list) : NULL, &element, false);
}

static void view_sub_schedule(json_object *view, const struct h1_spdu *spdu)
{
	struct h1_reader items = spdu->items;
	struct h1_spdu_sequence sequence;
	json_object *list;

	view_number(view, "schedule-version", spdu->sub.version);
	view_number(view, "id", spdu->sub.id);
	if (!spdu->sub.period)
		return;
	view_coarse(view, "period", spdu->sub.period);
	list = view_list(view, "sequences");
	while (h1_sequence_get(&items, &sequence))
		view_sequence(view_item(list), &sequence);
}

static void view_listed(json_object *view, const struct h1_listed_addr *listed)
{
	h1_view_address(view, "address", listed->addr, listed->is_long);
	view_bare_word(view, "use", NAME_IN(uses, listed->use));
}

static void view_address(json_object *view, const struct h1_spdu *spdu)
{
	const struct h1_spdu_address *address = &spdu->address;

	view_number(view, "id", address->id);
	if (spdu->type == H1_SPDU_ADDRESS_QUERY)
		view_flag(view, "wants-details", address->wants_details);
	else
		view_word(view, "reason", NAME_IN(report_reasons, address->reason));
	view_listed(view, &address->subject);
	if (address->has_remote)
		h1_view_address(view, "remote", address->remote, true);
	if (address->has_dlcep)
		h1_view_dlcep(view_object(view, "dlcep", "; dlcep"), &address->dlcep);
	if (address->has_peer)
		view_listed(view_object(view, "peer", "; peer"), &address->peer);
}

static void view_address_list(json_object *view, const struct h1_spdu *spdu)
{
	struct h1_reader items = spdu->items;
	struct h1_listed_addr listed;
	json_object *list;

	view_number(view, "id", spdu->list.id);
	if (spdu->list.continues)
		view_hex(view, "continuation", spdu->list.handle, 8);
	if (spdu->type == H1_SPDU_LIST_QUERY) {
		view_hex(view, "selection", spdu->list.selection, 4);
		return;
	}
	list = view_list(view, "addresses");
	while (h1_listed_addr_get(&items, &listed))
		view_listed(view_item(list), &listed);
}

static const struct {
	const char *name;
	void (*view)(json_object *view, const struct h1_spdu *spdu);
} kinds[H1_SPDU_TYPES] = {
	[H1_SPDU_PROBE_RESPONSE]	= { "probe-response", view_probe_response },
	[H1_SPDU_ACTIVATION]		= { "node-activation", view_basic },
	[H1_SPDU_DATABASE_STATUS]	= { "database-status", view_database },
	[H1_SPDU_LIVE_LIST_CHANGE]	= { "live-list-change", view_changes },
	[H1_SPDU_LIVE_LIST_REQUEST]	= { "live-list-request" },
	[H1_SPDU_LIVE_LIST_DETAIL]	= { "live-list-detail", view_live_list },
	[H1_SPDU_CONFORMANCE_QUERY]	= { "conformance-query" },
	[H1_SPDU_CONFORMANCE_REPLY]	= { "conformance-reply", view_conformance },
	[H1_SPDU_BASIC_REQUEST]		= { "basic-parameters-request" },
	[H1_SPDU_BASIC_REPLY]		= { "basic-parameters-reply", view_basic },
	[H1_SPDU_MASTER_REQUEST]	= { "master-parameters-request" },
	[H1_SPDU_MASTER_REPLY]		= { "master-parameters-reply", view_master },
	[H1_SPDU_HOLD_TIME_REQUEST]	= { "hold-time-request", view_hold_times },
	[H1_SPDU_HOLD_TIME_ARRAY]	= { "hold-time-array", view_hold_times },
	[H1_SPDU_AWAKENED]		= { "awakened" },
	[H1_SPDU_SLEEP_NOTIFICATION]	= { "sleep-notification" },
	[H1_SPDU_SLEEP_ACKNOWLEDGE]	= { "sleep-acknowledge" },
	[H1_SPDU_RELINQUISH_LAS]	= { "relinquish-las-request" },
	[H1_SPDU_ACCEPT_LAS_REQUEST]	= { "accept-las-request" },
	[H1_SPDU_ACCEPT_LAS_REPLY]	= { "accept-las-reply" },
	[H1_SPDU_SCHEDULE_REQUEST]	= { "schedule-request", view_request },
	[H1_SPDU_SCHEDULING_COMPLETED]	= { "scheduling-completed", view_outcome },
	[H1_SPDU_CANCEL_SCHEDULE]	= { "cancel-schedule", view_outcome },
	[H1_SPDU_SCHEDULE_CANCELLED]	= { "schedule-cancelled", view_outcome },
	[H1_SPDU_SUMMARY]		= { "schedule-summary", view_summary },
	[H1_SPDU_SUB_SCHEDULE]		= { "sub-schedule", view_sub_schedule },
	[H1_SPDU_SUMMARY_REQUEST]	= { "schedule-summary-request" },
	[H1_SPDU_SUB_SCHEDULE_REQUEST]	= { "sub-schedule-request", view_sub_schedule },
	[H1_SPDU_ADDRESS_QUERY]		= { "address-query", view_address },
	[H1_SPDU_ADDRESS_REPORT]	= { "address-report", view_address },
	[H1_SPDU_LIST_QUERY]		= { "address-list-query", view_address_list },
	[H1_SPDU_LIST_REPLY]		= { "address-list-reply", view_address_list },
};

/* Shows as many as the octets hold (B.3.5), and returns whether that was all of them. */
bool h1_view_spdu(json_object *view, const __u8 *octets, size_t len)
{
	json_object *list = view_list(view, "spdus");
	struct h1_spdu spdu;
	int used;

	while (len && (used = h1_spdu_decode(&spdu, octets, len)) > 0) {
		json_object *item = list ? view_item(list) : view_object(NULL, NULL, ":");

		view_bare_word(item, "type", kinds[spdu.type].name);
		if (kinds[spdu.type].view)
			kinds[spdu.type].view(item, &spdu);
		octets += used;
		len -= used;
	}
	view_flag(view, "bad-spdu", len);
	return !len;
}
