// SPDX-License-Identifier: GPL-2.0-only
/* Type 17: the words for its variables, counters, options and failures. */
#include <errno.h>

#include "vnet.h"

const char *const vnet_service_words[] = {
	[FIELDBUS_VNET_UUS] = "uus", [FIELDBUS_VNET_AUS] = "aus", [FIELDBUS_VNET_ASS] = "ass",
	[FIELDBUS_VNET_MUS] = "mus", [FIELDBUS_VNET_MSS] = "mss",
};

const char *const vnet_role_words[] = {
	[FIELDBUS_VNET_ROLE_ANY]	= "any",
	[FIELDBUS_VNET_ROLE_ON_SERVICE]	= "on-service",
	[FIELDBUS_VNET_ROLE_STANDBY]	= "standby",
	[FIELDBUS_VNET_ROLE_BOTH]	= "both",
};

const char *const vnet_level_words[] = {
	[FIELDBUS_VNET_AUTH_NONE] = "none", [FIELDBUS_VNET_AUTH_64] = "64-bit",
	[FIELDBUS_VNET_AUTH_128] = "128-bit", [FIELDBUS_VNET_AUTH_256] = "256-bit",
};

const char *const vnet_tag_words[] = { [2] = "2", [4] = "4" };

static const char *const priorities[] = {
	[FIELDBUS_VNET_PRIORITY_URGENT]		= "urgent",
	[FIELDBUS_VNET_PRIORITY_HIGH]		= "high",
	[FIELDBUS_VNET_PRIORITY_NORMAL]		= "normal",
	[FIELDBUS_VNET_PRIORITY_TIME_AVAILABLE]	= "time-available",
};

static const char *const channels[] = { "a", "b" };
static const char *const sequences[] = { [FIELDBUS_VNET_STATUS_SEQUENCE_ERROR] = "broken" };

static const struct field settings[] = {
	[FIELDBUS_A_VNET_DOMAIN] = {
		"domain", &number_type, "this one, 1 to 254", .required = true },
	[FIELDBUS_A_VNET_STATION] = {
		"station", &number_type, "this one, 1 to 127", .required = true },
	[FIELDBUS_A_VNET_NODE] = {
		"node", &number_type, "0, or 1 for a redundant station's second" },
	[FIELDBUS_A_VNET_STANDBY] = { "standby", &switch_type, "this end node stands by" },
	[FIELDBUS_A_VNET_BASE_A] = {
		"base-a", &ip_type, "channel A's base address", .required = true },
	[FIELDBUS_A_VNET_BASE_B] = { "base-b", &ip_type, "channel B's" },
	[FIELDBUS_A_VNET_DOMAIN_GROUP_A] = {
		"domain-group-a", &ip_type, "this domain's multicast group on A" },
	[FIELDBUS_A_VNET_DOMAIN_GROUP_B] = { "domain-group-b", &ip_type, "and on B" },
	[FIELDBUS_A_VNET_NETWORK_GROUP_A] = {
		"network-group-a", &ip_type, "the whole network's group on A" },
	[FIELDBUS_A_VNET_NETWORK_GROUP_B] = { "network-group-b", &ip_type, "and on B" },
	[FIELDBUS_A_VNET_UDP_PORT] = { "udp-port", &number_type, "of every station" },
	[FIELDBUS_A_VNET_MAX_DOMAINS] = { "max-domains", &number_type, "P(ND)" },
	[FIELDBUS_A_VNET_MAX_STATIONS] = { "max-stations", &number_type, "P(NS)" },
	[FIELDBUS_A_VNET_MAX_HOPS] = { "max-hops", &number_type, "P(HC), routers on the way" },
	[FIELDBUS_A_VNET_DSCP_URGENT] = {
		"dscp-urgent", &number_type, "the code point of that priority" },
	[FIELDBUS_A_VNET_DSCP_HIGH] = { "dscp-high", &number_type, "likewise" },
	[FIELDBUS_A_VNET_DSCP_NORMAL] = { "dscp-normal", &number_type, "likewise" },
	[FIELDBUS_A_VNET_DSCP_TIME_AVAILABLE] = { "dscp-time-available", &number_type, "likewise" },
	[FIELDBUS_A_VNET_TIME_LIMIT_MS] = {
		"time-limit", &ms_type, "for a request that sets none" },
	[FIELDBUS_A_VNET_AUS_RETRIES] = { "aus-retries", &number_type, "P(MRC): 0, or odd" },
	[FIELDBUS_A_VNET_AUS_RESPONSE_TIME_MS] = {
		"aus-response-time", &ms_type, "P(TNR), before a retry" },
	[FIELDBUS_A_VNET_AUS_WAIT_TIME_MS] = {
		"aus-wait-time", &ms_type, "P(TWT), after buffer busy" },
	[FIELDBUS_A_VNET_ASS_RETRIES] = { "ass-retries", &number_type, "P(MRC): 0, or odd" },
	[FIELDBUS_A_VNET_ASS_RESPONSE_TIME_MS] = {
		"ass-response-time", &ms_type, "P(TNR), before a retry" },
	[FIELDBUS_A_VNET_ASS_WAIT_TIME_MS] = {
		"ass-wait-time", &ms_type, "P(TWT), after buffer busy" },
	[FIELDBUS_A_VNET_ASS_IDLE_TIME_MS] = {
		"ass-idle-time", &ms_type, "P(TID), from the last data to the enquiry" },
	[FIELDBUS_A_VNET_ASS_OUTSTANDING] = {
		"ass-outstanding", &number_type, "P(MOS), frames before an enquiry" },
	[FIELDBUS_A_VNET_FRAME_LIFETIME_MS] = {
		"frame-lifetime", &ms_type, "the longest that the network delays one" },
	[FIELDBUS_A_VNET_SEQUENCE_LIFETIME_MS] = {
		"sequence-lifetime", &ms_type, "how long a number is remembered" },
	[FIELDBUS_A_VNET_QUIET_TIME] = {
		"quiet-time", &switch_type, "send no data until peers have forgotten us" },
	[FIELDBUS_A_VNET_PEER_TIMEOUT_MS] = {
		"peer-timeout", &ms_type, "how long an idle peer is kept" },
	[FIELDBUS_A_VNET_MAX_PEERS] = { "max-peers", &number_type, "stations taken from the wire" },
	[FIELDBUS_A_VNET_DIAGNOSTIC_PERIOD_MS] = {
		"diagnostic-period", &ms_type, "between probes of a peer; 0 for none" },
	[FIELDBUS_A_VNET_RECOVERY_TIME_MS] = {
		"recovery-time", &ms_type, "how long a failed channel is avoided" },
	[FIELDBUS_A_VNET_MACROCYCLE_US] = { "macrocycle", &us_type, "P(MC), in whole ms" },
	[FIELDBUS_A_VNET_GUARD_US] = { "guard", &us_type, "left free at each slot's end" },
	[FIELDBUS_A_VNET_LINE_RATE_MBPS] = {
		"line-rate-mbps", &number_type, "at which a slot fills" },
	[FIELDBUS_A_VNET_UUS_SLOTS] = {
		"uus-slots", &vnet_slots_type, "when its data goes; none: at once" },
	[FIELDBUS_A_VNET_AUS_SLOTS] = { "aus-slots", &vnet_slots_type, "likewise" },
	[FIELDBUS_A_VNET_ASS_SLOTS] = { "ass-slots", &vnet_slots_type, "likewise" },
	[FIELDBUS_A_VNET_MUS_SLOTS] = { "mus-slots", &vnet_slots_type, "likewise" },
	[FIELDBUS_A_VNET_MSS_SLOTS] = { "mss-slots", &vnet_slots_type, "likewise" },
	[FIELDBUS_A_VNET_QUIET] = { "quiet", &switch_type },
	[FIELDBUS_A_VNET_PEERS] = { "peers", &number_type },
	[FIELDBUS_A_VNET_PENDING_REQUESTS] = { "pending-requests", &number_type },
	[FIELDBUS_A_VNET_ERROR_RATE_A] = { "error-rate-a", &number_type },
	[FIELDBUS_A_VNET_ERROR_RATE_B] = { "error-rate-b", &number_type },
};

_Static_assert(ARRAY_SIZE(settings) == FIELDBUS_A_VNET_MAX + 1, "a variable has no word");

static const char *const counters[] = {
	[FIELDBUS_A_VNET_CNT_TX_UNITDATA]		= "tx-unitdata",
	[FIELDBUS_A_VNET_CNT_TX_RETRIES]		= "tx-retries",
	[FIELDBUS_A_VNET_CNT_TX_ERRORS]			= "tx-errors",
	[FIELDBUS_A_VNET_CNT_RX_UNITDATA]		= "rx-unitdata",
	[FIELDBUS_A_VNET_CNT_DUPLICATES]		= "duplicates",
	[FIELDBUS_A_VNET_CNT_OUT_OF_SEQUENCE]		= "out-of-sequence",
	[FIELDBUS_A_VNET_CNT_MALFORMED_FRAMES]		= "malformed-frames",
	[FIELDBUS_A_VNET_CNT_MISADDRESSED]		= "misaddressed",
	[FIELDBUS_A_VNET_CNT_UNEXPECTED_REPLIES]	= "unexpected-replies",
	[FIELDBUS_A_VNET_CNT_NO_SERVER]			= "no-server",
	[FIELDBUS_A_VNET_CNT_OVERFLOWS]			= "overflows",
	[FIELDBUS_A_VNET_CNT_PEERS_REFUSED]		= "peers-refused",
	[FIELDBUS_A_VNET_CNT_TIMEOUTS]			= "timeouts",
	[FIELDBUS_A_VNET_CNT_RX_BUSY]			= "rx-busy",
	[FIELDBUS_A_VNET_CNT_FAILED_NO_RESPONSE]	= "failed-no-response",
	[FIELDBUS_A_VNET_CNT_FAILED_TIME_LIMIT]		= "failed-time-limit",
	[FIELDBUS_A_VNET_CNT_FAILED_REFUSED]		= "failed-refused",
	[FIELDBUS_A_VNET_CNT_FAILED_LOCALLY]		= "failed-locally",
	[FIELDBUS_A_VNET_CNT_SEQUENCES_ABANDONED]	= "sequences-abandoned",
	[FIELDBUS_A_VNET_CNT_CHANNEL_FAILURES]		= "channel-failures",
	[FIELDBUS_A_VNET_CNT_PROBES]			= "probes",
	[FIELDBUS_A_VNET_CNT_AUTHENTICATION_FAILURES]	= "authentication-failures",
};

static const struct field request_options[] = {
	[VNET_REQUEST_WAIT] = {
		"wait", &ms_type, "for an answer, once it has arrived; 0 for none",
		.max = FIELDBUS_TIME_LIMIT_MAX_MS },
};

static const struct field scan_options[] = {
	[VNET_SCAN_DOMAIN] = {
		"domain", &number_type, "the link's own if not given",
		.min = 1, .max = FIELDBUS_VNET_DOMAIN_MAX },
};

static const struct field message_options[] = {
	[VNET_MESSAGE_SERVICE] = {
		"service", &choice_type, "aus if not given", LIST_OF(vnet_service_words) },
	[VNET_MESSAGE_PRIORITY] = { "priority", &level_type, "or 1 to 4", LIST_OF(priorities) },
	[VNET_MESSAGE_AUTHENTICATION] = {
		"authentication", &choice_type, "the least key, in both directions",
		LIST_OF(vnet_level_words) },
	[VNET_MESSAGE_MAX_ERROR_RATE] = {
		"max-error-rate", &number_type, "fail above one undetected error in 10^N",
		.max = 30 },
	[VNET_MESSAGE_ON_STANDBY] = {
		"on-standby", &switch_type, "send even while this node stands by" },
	[VNET_MESSAGE_NODE] = { "node", &number_type },
	[VNET_MESSAGE_CHANNEL] = { "channel", &choice_type, NULL, LIST_OF(channels) },
	[VNET_MESSAGE_SEQUENCE] = { "sequence", &choice_type, NULL, LIST_OF(sequences) },
};

static const struct option_id message_ids[] = {
	[VNET_MESSAGE_SERVICE]		= { SOL_FIELDBUS_VNET, FIELDBUS_VNET_SERVICE },
	[VNET_MESSAGE_PRIORITY]		= { SOL_FIELDBUS, FIELDBUS_PRIORITY },
	[VNET_MESSAGE_AUTHENTICATION]	= { SOL_FIELDBUS_VNET, FIELDBUS_VNET_AUTHENTICATION },
	[VNET_MESSAGE_MAX_ERROR_RATE]	= { SOL_FIELDBUS_VNET, FIELDBUS_VNET_MAX_ERROR_RATE },
	[VNET_MESSAGE_ON_STANDBY]	= { SOL_FIELDBUS_VNET, FIELDBUS_VNET_ON_STANDBY },
	[VNET_MESSAGE_NODE]		= { SOL_FIELDBUS_VNET, FIELDBUS_VNET_NODE },
	[VNET_MESSAGE_CHANNEL]		= { SOL_FIELDBUS_VNET, FIELDBUS_VNET_CHANNEL },
	[VNET_MESSAGE_SEQUENCE]		= { SOL_FIELDBUS_VNET, FIELDBUS_VNET_STATUS },
};

static const struct failure failures[] = {
	{ EHOSTUNREACH, "no-response",
	  "the station is silent; check its address, cables and keys, or try 'fieldbus scan'" },
	{ ETIMEDOUT, "time-limit", "it was not done in time; raise 'time-limit'" },
	{ ENOBUFS, "buffer-busy",
	  "no program takes it there; check the DLSAP, 'service' and 'authentication'" },
	{ ECONNRESET, "sequence-error", "the station has lost the sequence; send again" },
	{ ENETUNREACH, "unreachable",
	  "there is no way to that station; check 'ip route', 'max-domains' and 'max-stations'" },
	{ ENOLINK, "no-carrier", "no channel has a carrier; check the cables" },
	{ EHOSTDOWN, "standby",
	  "this node stands by; give 'on-standby on', or try 'fieldbus link switch-over'" },
	{ EBADMSG, "error-rate", "the channel damages more frames than 'max-error-rate' allows" },
	{ ENOKEY, "no-key",
	  "no key that strong sends to the station; 'fieldbus key show' lists them" },
	{ EOPNOTSUPP, "not-supported", "only uus, aus and ass can be authenticated" },
	{}
};

const struct protocol vnet_protocol = {
	.layer			= { FIELDBUS_VNET, LIST_OF(settings), LIST_OF(counters) },
	.port			= &dual_udp_port,
	.request_options	= LIST_OF(request_options),
	.message_options	= LIST_OF(message_options),
	.message_ids		= message_ids,
	.failures		= failures,
	.data_max		= FIELDBUS_VNET_DATA_MAX,
	.node_max		= FIELDBUS_VNET_STATION_MAX,
	.node_type		= &number_type,
	.answers_apart		= true,
	.usual_server		= { .vnet = { .dlsap = 1 } },
	.parse_address		= vnet_parse_address,
	.format_address		= vnet_format_address,
	.address_json		= vnet_address_json,
	.is_broadcast		= vnet_is_broadcast,
	.make_local		= vnet_make_local,
	.prepare		= vnet_prepare,
	.explain		= vnet_explain,
	.prepare_server		= vnet_prepare_server,
	.wire_limit		= vnet_wire_limit,
	.scan_options		= LIST_OF(scan_options),
	.probe			= vnet_probe,
	.watcher		= &vnet_watcher,
	.decode			= vnet_decode,
};
