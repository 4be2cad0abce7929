// SPDX-License-Identifier: GPL-2.0-only
/* Asking which addresses are in use, and telling others (9.2.3, 9.3.4, B.3.6). */
#include "unitdata_internal.h"

#include "support.h"

/* A long address with its header, and a continuation mark after it. */
#define LIST_ROOM_NEEDED	10

/* A list's handle is a bucket of the address table, and a place in that. */
#define HANDLE_BUCKET_SHIFT	16

static struct h1_listed_addr listed(const struct h1_dle *dle, enum h1_addr_use use, u32 addr)
{
	return (struct h1_listed_addr) { .use = use, .addr = h1_addr_resolve(dle, addr) };
}

/* 9.2.3.2 */
void h1_query_offer(struct h1_dle *dle, const struct h1_request *request, struct h1_offer *offer)
{
	const struct h1_spdu query = {
		.type		= H1_SPDU_ADDRESS_QUERY,
		.address	= {
			.id		= request->query_id,
			.subject	= listed(dle, request->query_type, request->to),
		},
	};

	h1_support_envelope(offer, H1_ADDR_ALL_NODES, h1_addr(dle->node, H1_SELECTOR_SUPPORT),
			    request->priority,
			    h1_spdu_encode(&query, offer->room, sizeof(offer->room)));
}

static void take_report(struct h1_dle *dle, const struct h1_heard *heard,
			const struct h1_spdu_address *report)
{
	struct h1_notice notice = { .outcome = H1_OUTCOME_OK, .time = heard->end };
	u32 addr = h1_addr_localise(dle, report->subject.addr);
	struct h1_request *request;

	if (report->reason != H1_REPORT_REPLY)
		return;
	list_for_each_entry(request, &dle->unitdata.requests, member)
		if (request->service == H1_QUERY && request->query_id == report->id &&
		    h1_addr_resolve(dle, request->to) == addr)
			return h1_request_complete(dle, request, &notice);
}

static enum h1_addr_use use_of_dlsap(const struct h1_dlsap *dlsap)
{
	if (dlsap->role == FIELDBUS_H1_ROLE_RESPONDER)
		return dlsap->peer ? H1_USE_CONSTRAINED : H1_USE_RESPONDER;
	return dlsap->role == FIELDBUS_H1_ROLE_INITIATOR ? H1_USE_INITIATOR : H1_USE_BASIC;
}

static void describe_dlsap(struct h1_dle *dle, const struct h1_endpoint *endpoint,
			   struct h1_spdu_address *report)
{
	const struct h1_dlsap *dlsap = container_of(endpoint, struct h1_dlsap, endpoint);
	u32 remote = h1_addr_resolve(dle, dlsap->peer);

	report->subject.use = use_of_dlsap(dlsap);
	report->has_remote = report->subject.use == H1_USE_CONSTRAINED;
	report->remote = h1_addr_link(remote) ? remote : dle->config.this_link << 16 | remote;
}

static bool describe_dlcep(struct h1_dle *dle, struct h1_endpoint *endpoint,
			   struct h1_spdu_address *report)
{
	u32 remote;

	if (!h1_dlc_describe(endpoint, &report->dlcep, &remote))
		return false;
	report->has_dlcep = true;
	report->has_peer = report->dlcep.dlcep_class == H1_DLCEP_PEER;
	report->peer = listed(dle, H1_USE_PEER, remote);
	if (endpoint->kind == H1_SUBSCRIBER)
		report->subject.use = H1_USE_SUBSCRIBED;
	else
		report->subject.use = report->has_peer ? H1_USE_PEER : H1_USE_PUBLISHER;
	return true;
}

/* With all details. Returns false if the address is not one to report. */
static bool describe(struct h1_dle *dle, struct h1_endpoint *endpoint,
		     struct h1_spdu_address *report)
{
	if (!endpoint || endpoint->kind == H1_SUPPORT || !h1_endpoint_is_usable(dle, endpoint))
		return false;
	report->subject = listed(dle, H1_USE_BASIC, endpoint->addr);
	if (endpoint->kind == H1_DLCEP || endpoint->kind == H1_SUBSCRIBER)
		return describe_dlcep(dle, endpoint, report);
	if (endpoint->kind == H1_DLSEP)
		report->subject.use = H1_USE_DLSEP;
	else if (h1_addr_is_group(endpoint->addr))
		report->subject.use = H1_USE_GROUP;
	else if (endpoint->kind == H1_UNITDATA)
		describe_dlsap(dle, endpoint, report);
	return true;
}

/* A DLSAP is reported in whatever role it has. */
static struct h1_endpoint *look_up(struct h1_dle *dle, const struct h1_listed_addr *subject)
{
	switch (subject->use) {
	case H1_USE_PEER:
	case H1_USE_PUBLISHER:
	case H1_USE_SUBSCRIBER:
		return h1_endpoint_find(dle, H1_DLCEP, subject->addr);
	case H1_USE_SUBSCRIBED:
		return h1_dlc_find_subscriber(dle, subject->addr);
	case H1_USE_DLSEP:
		return h1_endpoint_find(dle, H1_DLSEP, subject->addr);
	default:
		return h1_endpoint_find(dle, H1_UNITDATA, subject->addr) ?:
		       h1_endpoint_find(dle, H1_LISTENER, subject->addr);
	}
}

static void send_report(struct h1_dle *dle, u32 to, struct h1_spdu *report, bool details)
{
	u8 octets[H1_SPDU_MAX];
	int len;

	report->type = H1_SPDU_ADDRESS_REPORT;
	report->address.has_remote &= details;
	report->address.has_dlcep &= details;
	report->address.has_peer &= details;
	len = h1_spdu_encode(report, octets, sizeof(octets));
	if (len > 0)
		h1_support_send(dle, to, H1_TIME_AVAILABLE, octets, len);
}

/* 9.2.3.3, 9.3.4.3 */
static void answer_query(struct h1_dle *dle, u32 asker, const struct h1_spdu_address *query)
{
	struct h1_spdu report = { .address.id = query->id, .address.reason = H1_REPORT_REPLY };

	if (!h1_addr_is_own_node(query->subject.addr) &&
	    describe(dle, look_up(dle, &query->subject), &report.address))
		send_report(dle, asker, &report, query->wants_details);
}

static enum h1_report_reason reason_for(const struct h1_dle *dle, bool active)
{
	if (dle->config.sleep_class)
		return active ? H1_REPORT_SLEEPER_ACTIVATED : H1_REPORT_SLEEPER_DEACTIVATED;
	return active ? H1_REPORT_ACTIVATED : H1_REPORT_DEACTIVATED;
}

/* 9.1.3, 9.1.4, 9.2: bridges are told where a flat address is, and all that a sleeper has. */
void h1_address_announce(struct h1_dle *dle, enum h1_addr_use use, u32 addr, bool active)
{
	struct h1_spdu report = {
		.address.reason		= reason_for(dle, active),
		.address.subject	= listed(dle, use, addr),
	};

	if (dle->config.sleep_class || (dle->config.this_link && h1_addr_has_flat_link(addr)))
		send_report(dle, H1_ADDR_ALL_BRIDGES, &report, false);
}

/* Calls and connectionless data may share a DLSAP, which is active while either has it. */
void h1_dlsap_announce(struct h1_dle *dle, struct h1_endpoint *endpoint, bool active)
{
	const struct h1_listed_addr subject = { .use = H1_USE_BASIC, .addr = endpoint->addr };
	struct h1_spdu_address report = {};

	if (!active && look_up(dle, &subject))
		return;
	if (describe(dle, endpoint, &report))
		h1_address_announce(dle, report.subject.use, endpoint->addr, active);
}

/* Tables A.1, A.2 and A.4: those kept for standard applications. */
static bool is_standard(u32 addr)
{
	u16 link = h1_addr_link(addr), low = addr;

	if (h1_addr_has_flat_link(addr))
		return link == 0x0fff ? low >= 0xffc0 : (link == 1 || link == 0x80) && low < 0x40;
	if (h1_addr_is_flat(addr))
		return low >= 0x0fc0 || low >> 6 == 0x0100 >> 6 || low >> 6 == 0x0400 >> 6;
	return h1_addr_selector(addr) < H1_SELECTOR_FIRST_DLSAP ||
	       h1_addr_selector(addr) > H1_SELECTOR_LAST_DLCEP;
}

static bool is_selected(const struct h1_listed_addr *address, u16 selection)
{
	static const u16 criteria[] = {
		[H1_USE_GROUP]		= H1_SELECT_GROUP,
		[H1_USE_BASIC]		= H1_SELECT_BASIC,
		[H1_USE_INITIATOR]	= H1_SELECT_INITIATOR,
		[H1_USE_RESPONDER]	= H1_SELECT_RESPONDER,
		[H1_USE_CONSTRAINED]	= H1_SELECT_CONSTRAINED,
		[H1_USE_PEER]		= H1_SELECT_PEER,
		[H1_USE_PUBLISHER]	= H1_SELECT_PUBLISHER,
		[H1_USE_SUBSCRIBED]	= H1_SELECT_SUBSCRIBED,
		[H1_USE_DLSEP]		= H1_SELECT_DLSEP,
	};

	return selection & criteria[address->use] &&
	       (selection & H1_SELECT_STANDARD || !is_standard(address->addr));
}

/* An address that several users share is listed for the first of them. */
static void list_endpoint(struct h1_dle *dle, struct h1_endpoint *endpoint, u16 selection,
			  struct h1_writer *writer)
{
	struct h1_spdu_address report = {};

	if (describe(dle, endpoint, &report) && is_selected(&report.subject, selection) &&
	    look_up(dle, &report.subject) == endpoint)
		h1_listed_addr_put(writer, &report.subject);
}

/* Returns whether there is more than fits, and then moves the handle to it. */
static bool list_from(struct h1_dle *dle, u32 *handle, u16 selection, struct h1_writer *writer)
{
	for (u32 bucket = *handle >> HANDLE_BUCKET_SHIFT; bucket < H1_ENDPOINT_BUCKETS; bucket++) {
		u32 place = bucket << HANDLE_BUCKET_SHIFT;
		struct h1_endpoint *endpoint;

		hlist_for_each_entry(endpoint, &dle->endpoints.bucket[bucket], node) {
			if (place >= *handle && writer->len + LIST_ROOM_NEEDED > writer->size) {
				*handle = place;
				return true;
			}
			if (place++ >= *handle)
				list_endpoint(dle, endpoint, selection, writer);
		}
	}
	return false;
}

/* B.3.6.4, B.3.6.5 */
static void answer_list_query(struct h1_dle *dle, u32 asker, const struct h1_spdu_list *query)
{
	struct h1_spdu reply = {
		.type	= H1_SPDU_LIST_REPLY,
		.list	= { .id = query->id, .handle = query->continues ? query->handle : 0 },
	};
	u8 octets[H1_SPDU_MAX];
	struct h1_writer writer = { .octets = octets, .size = sizeof(octets) };
	int len;

	h1_spdu_begin(&writer, &reply);
	reply.list.continues = list_from(dle, &reply.list.handle, query->selection, &writer);
	len = h1_spdu_end(&writer, &reply);
	if (len > 0)
		h1_support_send(dle, asker, H1_TIME_AVAILABLE, octets, len);
}

void h1_unitdata_spdu(struct h1_dle *dle, const struct h1_heard *heard, const struct h1_spdu *spdu)
{
	if (spdu->type == H1_SPDU_ADDRESS_QUERY)
		answer_query(dle, heard->frame.from, &spdu->address);
	else if (spdu->type == H1_SPDU_ADDRESS_REPORT)
		take_report(dle, heard, &spdu->address);
	else if (spdu->type == H1_SPDU_LIST_QUERY)
		answer_list_query(dle, heard->frame.from, &spdu->list);
}
