// SPDX-License-Identifier: GPL-2.0-only
/* P-NET: the words for its variables, counters, options and failures. */
#include <errno.h>

#include "pnet.h"
#include "pnet/engine/frame.h"

static const char *const classes[] = {
	[FIELDBUS_PNET_CLASS_NORMAL] = "normal", [FIELDBUS_PNET_CLASS_SIMPLE] = "simple",
};

static const char *const checks[] = {
	[FIELDBUS_PNET_FCS_NORMAL] = "normal", [FIELDBUS_PNET_FCS_REDUCED] = "reduced",
	[FIELDBUS_PNET_FCS_NONE] = "none",
};

static const char *const duplexes[] = {
	[FIELDBUS_PNET_DUPLEX_HALF] = "half", [FIELDBUS_PNET_DUPLEX_FULL] = "full",
};

static const struct field settings[] = {
	[FIELDBUS_A_PNET_ADDRESS] = {
		"address", &number_type, "this node, 1 to 125", .required = true },
	[FIELDBUS_A_PNET_CLASS] = {
		"class", &choice_type, "a master, or one that only answers", LIST_OF(classes) },
	[FIELDBUS_A_PNET_MASTERS] = { "masters", &number_type, "the bus's highest master address" },
	[FIELDBUS_A_PNET_FCS] = {
		"fcs", &choice_type, "two octets, one, or on UDP none", LIST_OF(checks) },
	[FIELDBUS_A_PNET_DUPLEX] = { "duplex", &choice_type, "of the line", LIST_OF(duplexes) },
	[FIELDBUS_A_PNET_RETRIES] = { "retries", &number_type, "after silence or a damaged reply" },
	[FIELDBUS_A_PNET_TIME_LIMIT_MS] = {
		"time-limit", &ms_type, "how long a request may take" },
	[FIELDBUS_A_PNET_ACK_CONFIRMED] = {
		"ack-confirmed", &switch_type, "confirmed requests may be acknowledged" },
	[FIELDBUS_A_PNET_ACK_UNCONFIRMED] = {
		"ack-unconfirmed", &switch_type, "unconfirmed requests are acknowledged" },
	[FIELDBUS_A_PNET_INDICATION_DELAY_BITS] = {
		"indication-delay-bits", &number_type, "when a server counts as late" },
	[FIELDBUS_A_PNET_SYNCHRONISED] = { "synchronised", &switch_type },
	[FIELDBUS_A_PNET_ACCESS_COUNT] = { "access-count", &number_type },
	[FIELDBUS_A_PNET_IDLE_COUNT] = { "idle-count", &number_type },
	[FIELDBUS_A_PNET_MASTERS_HEARD] = { "masters-heard", &set_type },
	[FIELDBUS_A_PNET_PENDING_REQUESTS] = { "pending-requests", &number_type },
	[FIELDBUS_A_PNET_TURNAROUND_TYPICAL_NS] = { "turnaround-typical", &ns_type },
	[FIELDBUS_A_PNET_TURNAROUND_WORST_NS] = { "turnaround-worst", &ns_type },
	[FIELDBUS_A_PNET_RELAY] = { "relay", &number_type, "the gateway it is part of; 0 is none" },
	[FIELDBUS_A_PNET_RELAY_PORT] = {
		"relay-port", &number_type, "its number in routes through that" },
	[FIELDBUS_A_PNET_OWN_NET] = { "own-net", &number_type, "udp: the net that it is on" },
	[FIELDBUS_A_PNET_UDP_PORT] = { "udp-port", &number_type, "udp: where it listens" },
	[FIELDBUS_A_PNET_SECOND_PORT] = {
		"second-port", &number_type, "udp: another, with no password; 0 is none" },
};

static const char *const counters[] = {
	[FIELDBUS_A_PNET_CNT_TX_REQUESTS]		= "tx-requests",
	[FIELDBUS_A_PNET_CNT_TX_RETRIES]		= "tx-retries",
	[FIELDBUS_A_PNET_CNT_TX_REPLIES]		= "tx-replies",
	[FIELDBUS_A_PNET_CNT_TX_WAITS]			= "tx-waits",
	[FIELDBUS_A_PNET_CNT_TX_ACKS]			= "tx-acks",
	[FIELDBUS_A_PNET_CNT_TX_SYNCS]			= "tx-syncs",
	[FIELDBUS_A_PNET_CNT_RX_REQUESTS]		= "rx-requests",
	[FIELDBUS_A_PNET_CNT_RX_REPEATS]		= "rx-repeats",
	[FIELDBUS_A_PNET_CNT_RX_REPLIES]		= "rx-replies",
	[FIELDBUS_A_PNET_CNT_RX_WAITS]			= "rx-waits",
	[FIELDBUS_A_PNET_CNT_RX_ACKS]			= "rx-acks",
	[FIELDBUS_A_PNET_CNT_RX_SYNCS]			= "rx-syncs",
	[FIELDBUS_A_PNET_CNT_STANDING_REPLIES]		= "standing-replies",
	[FIELDBUS_A_PNET_CNT_DUPLICATES]		= "duplicates",
	[FIELDBUS_A_PNET_CNT_FCS_ERRORS]		= "fcs-errors",
	[FIELDBUS_A_PNET_CNT_CHARACTER_ERRORS]		= "character-errors",
	[FIELDBUS_A_PNET_CNT_TRUNCATED_FRAMES]		= "truncated-frames",
	[FIELDBUS_A_PNET_CNT_MALFORMED_FRAMES]		= "malformed-frames",
	[FIELDBUS_A_PNET_CNT_STRAY_OCTETS]		= "stray-octets",
	[FIELDBUS_A_PNET_CNT_UNEXPECTED_REPLIES]	= "unexpected-replies",
	[FIELDBUS_A_PNET_CNT_NO_SERVER]			= "no-server",
	[FIELDBUS_A_PNET_CNT_OVERFLOWS]			= "overflows",
	[FIELDBUS_A_PNET_CNT_EXPIRED_EXCHANGES]		= "expired-exchanges",
	[FIELDBUS_A_PNET_CNT_MISSED_REPLIES]		= "missed-replies",
	[FIELDBUS_A_PNET_CNT_MISSED_TOKENS]		= "missed-tokens",
	[FIELDBUS_A_PNET_CNT_SYNC_LOSSES]		= "sync-losses",
	[FIELDBUS_A_PNET_CNT_FAILED_NO_RESPONSE]	= "failed-no-response",
	[FIELDBUS_A_PNET_CNT_FAILED_WAIT_TOO_LONG]	= "failed-wait-too-long",
	[FIELDBUS_A_PNET_CNT_FAILED_ROUTE]		= "failed-route",
	[FIELDBUS_A_PNET_CNT_FAILED_FRAME_CHECK]	= "failed-frame-check",
	[FIELDBUS_A_PNET_CNT_FAILED_FRAMING]		= "failed-framing",
	[FIELDBUS_A_PNET_CNT_FAILED_SHORT_CIRCUIT]	= "failed-short-circuit",
	[FIELDBUS_A_PNET_CNT_FAILED_SIMPLE_CLASS]	= "failed-simple-class",
	[FIELDBUS_A_PNET_CNT_FAILED_OUT_OF_SYNC]	= "failed-out-of-sync",
	[FIELDBUS_A_PNET_CNT_FORWARDED_FRAMES]		= "forwarded-frames",
	[FIELDBUS_A_PNET_CNT_UNROUTABLE_FRAMES]		= "unroutable-frames",
	[FIELDBUS_A_PNET_CNT_UNKNOWN_SENDERS]		= "unknown-senders",
	[FIELDBUS_A_PNET_CNT_MISADDRESSED]		= "misaddressed",
};

static const struct field message_options[] = {
	[PNET_MESSAGE_CONTROL] = {
		"control", &number_type, "the control-status octet", .max = 255 },
	[PNET_MESSAGE_FORMAT] = {
		"format", &number_type, "the user's bits of the data-field-format",
		.max = PNET_FORMAT_MAX },
};

static const struct option_id message_ids[] = {
	[PNET_MESSAGE_CONTROL]	= { SOL_FIELDBUS_PNET, FIELDBUS_PNET_CONTROL },
	[PNET_MESSAGE_FORMAT]	= { SOL_FIELDBUS_PNET, FIELDBUS_PNET_FORMAT },
};

static const struct field decode_options[] = {
	[PNET_DECODE_FCS] = {
		"fcs", &choice_type, "none is for UDP; else told from its size", LIST_OF(checks) },
};

static const struct field scan_options[] = {
	[PNET_SCAN_BEHIND] = {
		"behind", &address_type, "the route to a gateway's port, or to an IP net" },
};

static const struct failure failures[] = {
	{ EHOSTUNREACH, "no-response",
	  "the node is silent; check its address, bit rate and wiring, or try 'fieldbus scan'" },
	{ ETIMEDOUT, "wait-too-long",
	  "the reply did not come in time; raise 'time-limit', or speed the server up" },
	{ ECONNREFUSED, "route-error",
	  "nothing serves that route; check it, or start a server on the node" },
	{ EBADMSG, "frame-check-error",
	  "the reply was damaged; check for noise, two nodes on one address, and 'fcs'" },
	{ EILSEQ, "framing-error",
	  "the reply's characters were damaged; check the bit rate and the termination" },
	{ ECOMM, "short-circuit", "the port cannot hear itself; look for a short in the cable" },
	{ EOPNOTSUPP, "simple-class",
	  "a Simple node only answers; send from a link of 'class normal'" },
	{ ENOLINK, "out-of-sync",
	  "the link has not found the token; check that all masters agree on 'masters'" },
	{ ENAMETOOLONG, "route-too-long",
	  "on UDP a route has at most 22 elements, to leave room for the response" },
	{ EPROTO, "remote-failure", "the node refused the request; its manual says why" },
	{}
};

static unsigned int data_max(const struct link *link)
{
	return pnet_on_udp(link) ? FIELDBUS_PNET_IP_DATA_MAX : FIELDBUS_PNET_DATA_MAX;
}

const struct protocol pnet_protocol = {
	.layer			= { FIELDBUS_PNET, LIST_OF(settings), LIST_OF(counters) },
	.port			= &serial_port,
	.other_port		= &udp_port,
	.bitrate		= 76800,
	.message_options	= LIST_OF(message_options),
	.message_ids		= message_ids,
	.failures		= failures,
	.data_min		= FIELDBUS_PNET_REQUEST_MIN,
	.link_data_max		= data_max,
	.node_max		= FIELDBUS_PNET_NODE_MAX,
	.node_type		= &number_type,
	.parse_address		= pnet_parse_address,
	.format_address		= pnet_format_address,
	.address_json		= pnet_address_json,
	.is_broadcast		= pnet_is_broadcast,
	.make_local		= pnet_make_local,
	.prepare		= pnet_prepare,
	.explain		= pnet_explain,
	.stand			= pnet_stand,
	.wire_limit		= pnet_wire_limit,
	.scan_options		= LIST_OF(scan_options),
	.probe			= pnet_probe,
	.decode_options		= LIST_OF(decode_options),
	.watcher		= &pnet_watcher,
	.decode			= pnet_decode,
};
