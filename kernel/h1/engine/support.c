// SPDX-License-Identifier: GPL-2.0-only
/*
 * The SPDUs that are addressed to this node (10.3). What the LAS says of its link is
 * not taken from here, since every node overhears that: see h1_las_heard().
 */
#include "dle.h"

/* The longest that this part sends. */
#define REPLY_MAX	16

/* B.3.2.8: the items of E.8.2.2 (less one), E.8.2.4 and E.8.3.3 that we are. */
#define ALL_DELIVERY_CLASSES	0
#define SEGMENTS_MAX		16
#define SCHEDULING_DYNAMIC	1
#define SCHEDULING_NONE		5

bool h1_support_understands(const struct h1_spdu *spdu)
{
	return spdu->version == H1_VERSION;
}

/* From N.0, at the normal priority that link maintenance has. */
bool h1_support_post(struct h1_dle *dle, u32 to, const struct h1_spdu *spdu)
{
	u8 octets[REPLY_MAX];
	int len = h1_spdu_encode(spdu, octets, sizeof(octets));

	return len > 0 && h1_support_send(dle, to, H1_NORMAL, octets, len);
}

static void tell_conformance(struct h1_dle *dle, u32 to)
{
	const struct h1_spdu reply = {
		.type = H1_SPDU_CONFORMANCE_REPLY,
		.conformance = {
			.versions = BIT(H1_VERSION),
			.remote_confirm = true, .exchange = true, .priorities = true,
			.stamps = true, .transparent = true, .residence = true, .update = true,
			.synchronised = true, .to_publisher = true, .scheduling = true,
			.long_addrs = true,
			.delivery = ALL_DELIVERY_CLASSES,
			.segments = SEGMENTS_MAX,
			.time_class = FIELDBUS_H1_TIME_CLASS_100US,
			.device_class = dle->config.device_class + 1,
			.no_token = !dle->config.needs_token,
			.sleeps = dle->config.sleep_class,
			.las_scheduling = h1_is_master(dle) ? SCHEDULING_DYNAMIC : SCHEDULING_NONE,
		},
	};

	h1_support_post(dle, to, &reply);
}

/* B.3.2.10 */
static void tell_settings(struct h1_dle *dle, u32 to)
{
	struct h1_spdu reply = { .type = H1_SPDU_BASIC_REPLY };
	u8 octets[REPLY_MAX];

	h1_settings_tell_basic(dle, &reply.basic);
	h1_support_send_as_las(dle, to, H1_NORMAL, octets,
			       h1_spdu_encode(&reply, octets, sizeof(octets)));
}

/* B.3.3.2 */
static void accept_role(struct h1_dle *dle, const struct h1_frame *frame)
{
	const struct h1_spdu reply = { .type = H1_SPDU_ACCEPT_LAS_REPLY };

	if (h1_is_from_las(frame) && !h1_addr_is_group(frame->to) && !h1_las_take(dle, dle->now))
		h1_support_post(dle, H1_ADDR_LAS, &reply);
}

static void serve_as_las(struct h1_dle *dle, u32 from, const struct h1_spdu *spdu)
{
	switch (spdu->type) {
	case H1_SPDU_LIVE_LIST_REQUEST:
	case H1_SPDU_MASTER_REQUEST:
	case H1_SPDU_HOLD_TIME_REQUEST:
		return h1_database_request(dle, spdu);
	case H1_SPDU_BASIC_REQUEST:
		return tell_settings(dle, from);
	case H1_SPDU_RELINQUISH_LAS:
		return h1_transfer_request(dle, from);
	case H1_SPDU_SLEEP_NOTIFICATION:
		return h1_surrogate_grant_sleep(dle, from);
	case H1_SPDU_AWAKENED:
		if (h1_addr_in_local_node(from))
			h1_live_set_asleep(dle, h1_addr_node(from), false);
		return;
	default:
		return;
	}
}

static void dispatch(struct h1_dle *dle, const struct h1_heard *heard, const struct h1_spdu *spdu)
{
	const struct h1_frame *frame = &heard->frame;

	switch (spdu->type) {
	case H1_SPDU_ADDRESS_QUERY ... H1_SPDU_LIST_REPLY:
		return h1_unitdata_spdu(dle, heard, spdu);
	case H1_SPDU_DATABASE_STATUS:
	case H1_SPDU_SCHEDULE_REQUEST ... H1_SPDU_SUB_SCHEDULE_REQUEST:
		return h1_schedule_spdu(dle, heard, spdu);
	default:
		break;
	}
	if (spdu->type == H1_SPDU_CONFORMANCE_QUERY)
		tell_conformance(dle, frame->from);
	else if (h1_is_las(dle))
		serve_as_las(dle, frame->from, spdu);
	else if (spdu->type == H1_SPDU_ACCEPT_LAS_REQUEST)
		accept_role(dle, frame);
}

static bool is_ours(const struct h1_dle *dle, u32 addr)
{
	if (addr == H1_ADDR_ALL_MASTERS || addr == H1_ADDR_FAR_ALL_MASTERS)
		return h1_is_master(dle);
	return addr != H1_ADDR_LAS || h1_is_las(dle);
}

/* 7.7.4.1.1 d). B.3.5: one DT may hold several parts of a schedule. */
static bool support_receive(struct h1_dle *dle, struct h1_endpoint *endpoint,
			    const struct h1_heard *heard)
{
	const struct h1_frame *frame = &heard->frame;
	struct h1_spdu spdu;
	int len;

	if (frame->type != H1_DT || frame->form != H1_FORM_TO_FROM || !is_ours(dle, frame->to))
		return false;
	for (unsigned int at = 0; at < frame->data_len; at += len) {
		len = h1_spdu_decode(&spdu, frame->data + at, frame->data_len - at);
		if (len <= 0 || !h1_support_understands(&spdu)) {
			h1_count(dle, MALFORMED_SPDUS);
			break;
		}
		dispatch(dle, heard, &spdu);
	}
	return true;
}

static const struct h1_endpoint_ops support_ops = { .receive = support_receive };

void h1_support_init(struct h1_dle *dle)
{
	static const u32 addresses[H1_SUPPORT_ADDRESSES] = {
		H1_SELECTOR_SUPPORT, H1_ADDR_LAS, H1_ADDR_ALL_NODES, H1_ADDR_ALL_MASTERS,
		H1_ADDR_FAR_ALL_NODES, H1_ADDR_FAR_ALL_MASTERS,
	};
	struct h1_support *support = &dle->las.support;

	for (unsigned int i = 0; i < H1_SUPPORT_ADDRESSES; i++)
		h1_endpoint_add(dle, &support->endpoints[i], &support_ops, H1_SUPPORT,
				addresses[i]);
	h1_outbox_init(&support->from_node);
	h1_outbox_init(&support->from_las);
}
