// SPDX-License-Identifier: GPL-2.0-only
/* Type 1: the words for its variables, counters, options and failures. */
#include <errno.h>

#include "h1.h"

static const char *const classes[] = {
	[FIELDBUS_H1_CLASS_BASIC]		= "basic",
	[FIELDBUS_H1_CLASS_LINK_MASTER]		= "link-master",
	[FIELDBUS_H1_CLASS_BRIDGE]		= "bridge",
};

static const char *const states[] = {
	[FIELDBUS_H1_STATE_OFFLINE]		= "offline",
	[FIELDBUS_H1_STATE_LISTENING]		= "listening",
	[FIELDBUS_H1_STATE_AWAITING_PROBE]	= "awaiting-probe",
	[FIELDBUS_H1_STATE_AWAITING_ACTIVATION]	= "awaiting-activation",
	[FIELDBUS_H1_STATE_ONLINE]		= "online",
};

static const char *const obstacles[] = {
	[FIELDBUS_H1_OBSTACLE_NONE]		= "none",
	[FIELDBUS_H1_OBSTACLE_NO_LAS]		= "no-las",
	[FIELDBUS_H1_OBSTACLE_UNPOLLED]		= "unpolled",
	[FIELDBUS_H1_OBSTACLE_ADDRESS_IN_USE]	= "address-in-use",
	[FIELDBUS_H1_OBSTACLE_RESPONSE_DELAY]	= "response-delay",
	[FIELDBUS_H1_OBSTACLE_SLOT_TIME]	= "slot-time",
	[FIELDBUS_H1_OBSTACLE_OVERHEAD]		= "overhead",
	[FIELDBUS_H1_OBSTACLE_VERSION]		= "version",
	[FIELDBUS_H1_OBSTACLE_NOT_ACTIVATED]	= "not-activated",
};

static const char *const port_states[] = {
	[FIELDBUS_H1_PORT_DISABLED]		= "disabled",
	[FIELDBUS_H1_PORT_BLOCKING]		= "blocking",
	[FIELDBUS_H1_PORT_LISTENING]		= "listening",
	[FIELDBUS_H1_PORT_LEARNING]		= "learning",
	[FIELDBUS_H1_PORT_FORWARDING]		= "forwarding",
};

static const char *const port_roles[] = {
	[FIELDBUS_H1_PORT_ROLE_NONE]		= "none",
	[FIELDBUS_H1_PORT_ROLE_ROOT]		= "root",
	[FIELDBUS_H1_PORT_ROLE_DESIGNATED]	= "designated",
	[FIELDBUS_H1_PORT_ROLE_ALTERNATE]	= "alternate",
};

static const char *const authentications[] = {
	[FIELDBUS_H1_AUTH_ORDINARY]		= "ordinary",
	[FIELDBUS_H1_AUTH_SOURCE]		= "source",
	[FIELDBUS_H1_AUTH_MAXIMAL]		= "maximal",
};

const char *const h1_priority_words[] = {
	[FIELDBUS_H1_PRIORITY_URGENT]		= "urgent",
	[FIELDBUS_H1_PRIORITY_NORMAL]		= "normal",
	[FIELDBUS_H1_PRIORITY_TIME_AVAILABLE]	= "time-available",
};

/* These four are in the order of their codes. */
static const char *const time_classes[] = {
	"none", "1s", "100ms", "10ms", "1ms", "100us", "10us", "1us",
};

static const char *const sleep_classes[] = { "none", "a", "b", "c" };
static const char *const sd_formats[] = { "A", "B", "C", NULL, "D", "E", "F", "G" };
static const char *const stamp_formats[] = { "J", "K", "L", "M" };

const struct names h1_priorities = LIST_OF(h1_priority_words);
const struct names h1_classes = LIST_OF(classes);
const struct names h1_time_classes = LIST_OF(time_classes);
const struct names h1_obstacles = LIST_OF(obstacles);
const struct names h1_port_states = LIST_OF(port_states);
const struct names h1_sd_formats = LIST_OF(sd_formats);
const struct names h1_stamp_formats = LIST_OF(stamp_formats);

static const struct field settings[] = {
	[FIELDBUS_A_H1_ADDRESS] = {
		"address", &node_type, "this node, 0x10 to 0xff", .required = true },
	[FIELDBUS_A_H1_CLASS] = {
		"class", &choice_type, "a link master can be the LAS", LIST_OF(classes) },
	[FIELDBUS_A_H1_LISTEN_ONLY] = {
		"listen-only", &switch_type, "send nothing; needs no address" },
	[FIELDBUS_A_H1_NEEDS_TOKEN] = { "needs-token", &switch_type, "off: only answer" },
	[FIELDBUS_A_H1_PRIMARY] = { "primary", &switch_type, "ask for the LAS role after joining" },
	[FIELDBUS_A_H1_SLOT_TIME] = { "slot-time", &number_type, "V(ST), octets" },
	[FIELDBUS_A_H1_MAX_RESPONSE_DELAY] = {
		"max-response-delay", &number_type, "V(MRD), slot-times" },
	[FIELDBUS_A_H1_MIN_GAP] = { "min-gap", &number_type, "V(MID), octets between frames" },
	[FIELDBUS_A_H1_PHYSICAL_OVERHEAD] = {
		"physical-overhead", &number_type, "V(PhLO), octets" },
	[FIELDBUS_A_H1_RETRIES] = { "retries", &number_type, "V(MRC), at once" },
	[FIELDBUS_A_H1_NETWORK_REPEATS] = { "network-repeats", &number_type, "V(NRC), later" },
	[FIELDBUS_A_H1_FRAME_LIFETIME_MS] = { "frame-lifetime", &ms_type, "V(NDL)" },
	[FIELDBUS_A_H1_THIS_LINK] = { "this-link", &node_type, "V(TL), in long addresses" },
	[FIELDBUS_A_H1_MAC_PREFIX] = { "mac-prefix", &node_type, "V(MEP)" },
	[FIELDBUS_A_H1_TIME_CLASS] = {
		"time-class", &choice_type, "V(TSC)", LIST_OF(time_classes) },
	[FIELDBUS_A_H1_TIME_PERIOD_MS] = {
		"time-period", &ms_type, "V(TDP), between time distributions" },
	[FIELDBUS_A_H1_MIN_TOKEN_TIME] = { "min-token-time", &number_type, "V(DMDT), octets" },
	[FIELDBUS_A_H1_TOKEN_HOLD_TIME] = {
		"token-hold-time", &number_type, "V(DTHT), each node's octets a round" },
	[FIELDBUS_A_H1_TOKEN_HOLD_TIMES] = {
		"token-hold-times", &h1_hold_times_type, "V(MTHA), where a node has another" },
	[FIELDBUS_A_H1_MAINTENANCE_TIME] = {
		"maintenance-time", &number_type, "V(LTHT), the LAS's octets a round" },
	[FIELDBUS_A_H1_TARGET_ROTATION_MS] = {
		"target-rotation", &ms_type, "V(TTRT), for a round of the token" },
	[FIELDBUS_A_H1_FIRST_UNPOLLED] = {
		"first-unpolled", &node_type, "V(FUN), the first node not probed" },
	[FIELDBUS_A_H1_UNPOLLED_COUNT] = {
		"unpolled-count", &number_type, "V(NUN), how many are not" },
	[FIELDBUS_A_H1_TOKEN_RECOVERY_DELAY] = {
		"token-recovery-delay", &number_type, "P(TRD), slot-times" },
	[FIELDBUS_A_H1_CLAIM_DELAY_BITS] = { "claim-delay-bits", &number_type, "V(MICD)" },
	[FIELDBUS_A_H1_DATABASE_PERIOD_MS] = {
		"database-period", &ms_type, "V(LDDP), between reports to link masters" },
	[FIELDBUS_A_H1_MAX_SCHEDULED] = {
		"max-scheduled", &number_type, "V(MST), 256ths of the link" },
	[FIELDBUS_A_H1_SCHEDULING_OVERHEAD] = {
		"scheduling-overhead", &number_type, "V(MSO), octets" },
	[FIELDBUS_A_H1_STATE] = { "state", &choice_type, NULL, LIST_OF(states) },
	[FIELDBUS_A_H1_OBSTACLE] = { "obstacle", &choice_type, NULL, LIST_OF(obstacles) },
	[FIELDBUS_A_H1_ACTIVE_ADDRESS] = { "active-address", &node_type },
	[FIELDBUS_A_H1_LAS] = { "las", &switch_type },
	[FIELDBUS_A_H1_LAS_ADDRESS] = { "las-address", &node_type },
	[FIELDBUS_A_H1_LIVE_LIST] = { "live-list", &h1_nodes_type },
	[FIELDBUS_A_H1_TOKEN_LIST] = { "token-list", &h1_nodes_type },
	[FIELDBUS_A_H1_ROTATION_US] = { "rotation", &us_type },
	[FIELDBUS_A_H1_NEEDED_RESPONSE_DELAY] = { "needed-response-delay", &number_type },
	[FIELDBUS_A_H1_PENDING_REQUESTS] = { "pending-requests", &number_type },
	[FIELDBUS_A_H1_CONNECTIONS] = { "connections", &number_type },
	[FIELDBUS_A_H1_TIME_SYNCHRONISED] = { "time-synchronised", &switch_type },
	[FIELDBUS_A_H1_MEASURED_DELAY_NS] = { "measured-delay", &ns_type },
	[FIELDBUS_A_H1_SCHEDULE_VERSION] = { "schedule-version", &number_type },
	[FIELDBUS_A_H1_SCHEDULE_CURRENT] = { "schedule-current", &switch_type },
	[FIELDBUS_A_H1_LAST_TIMEOUTS] = { "last-timeouts", &h1_timeouts_type },
	[FIELDBUS_A_H1_TURNAROUND_TYPICAL_NS] = { "turnaround-typical", &ns_type },
	[FIELDBUS_A_H1_TURNAROUND_WORST_NS] = { "turnaround-worst", &ns_type },
	[FIELDBUS_A_H1_PTP_INDEX] = { "ptp-index", &index_type },
	[FIELDBUS_A_H1_SLEEP_CLASS] = {
		"sleep-class", &choice_type, "woken by: a, time; b, also a WK; c, also a token",
		LIST_OF(sleep_classes) },
	[FIELDBUS_A_H1_AWAKE_TIME_MS] = {
		"awake-time", &ms_type, "without traffic before it sleeps; 0: never" },
	[FIELDBUS_A_H1_SLEEP_TIME_MS] = { "sleep-time", &ms_type, "at most; 0: until woken" },
	[FIELDBUS_A_H1_WAKE_THRESHOLD] = {
		"wake-threshold", &number_type, "held frames at which the LAS wakes; 0: never" },
	[FIELDBUS_A_H1_SLEEP_LIMIT_MS] = {
		"sleep-limit", &ms_type, "after which the LAS wakes or drops a node; 0: none" },
	[FIELDBUS_A_H1_ASLEEP] = { "asleep", &switch_type },
	[FIELDBUS_A_H1_SLEEPER_LIST] = { "sleeper-list", &h1_nodes_type },
	[FIELDBUS_A_H1_ASLEEP_LIST] = { "asleep-list", &h1_nodes_type },
	[FIELDBUS_A_H1_RELAY] = { "relay", &number_type, "links with one number are one bridge" },
	[FIELDBUS_A_H1_BRIDGE_PRIORITY] = {
		"bridge-priority", &number_type, "the bridge with the lowest is the root" },
	[FIELDBUS_A_H1_PATH_COST] = { "path-cost", &number_type, "of this link, towards the root" },
	[FIELDBUS_A_H1_HELLO_TIME_MS] = { "hello-time", &ms_type, "between the root's BPDUs" },
	[FIELDBUS_A_H1_MAX_AGE_MS] = { "max-age", &ms_type, "after which a BPDU is void" },
	[FIELDBUS_A_H1_FORWARD_DELAY_MS] = {
		"forward-delay", &ms_type, "a port listens, then learns, for so long" },
	[FIELDBUS_A_H1_PORT_STATE] = { "port-state", &choice_type, NULL, LIST_OF(port_states) },
	[FIELDBUS_A_H1_PORT_ROLE] = { "port-role", &choice_type, NULL, LIST_OF(port_roles) },
	[FIELDBUS_A_H1_BRIDGE_ADDRESS] = { "bridge-address", &node_type },
	[FIELDBUS_A_H1_ROOT_ADDRESS] = { "root-address", &node_type },
	[FIELDBUS_A_H1_ROOT_COST] = { "root-cost", &number_type },
};

_Static_assert(ARRAY_SIZE(settings) <= FIELDS_MAX, "struct values is too small");

static const char *const counters[] = {
	[FIELDBUS_A_H1_CNT_TX_FRAMES]		= "tx-frames",
	[FIELDBUS_A_H1_CNT_TX_RETRIES]		= "tx-retries",
	[FIELDBUS_A_H1_CNT_RX_FRAMES]		= "rx-frames",
	[FIELDBUS_A_H1_CNT_DUPLICATES]		= "duplicates",
	[FIELDBUS_A_H1_CNT_FCS_ERRORS]		= "fcs-errors",
	[FIELDBUS_A_H1_CNT_BROKEN_FRAMES]	= "broken-frames",
	[FIELDBUS_A_H1_CNT_MALFORMED_FRAMES]	= "malformed-frames",
	[FIELDBUS_A_H1_CNT_UNEXPECTED_REPLIES]	= "unexpected-replies",
	[FIELDBUS_A_H1_CNT_TIMEOUTS]		= "timeouts",
	[FIELDBUS_A_H1_CNT_MISSED_REPLIES]	= "missed-replies",
	[FIELDBUS_A_H1_CNT_RX_TOKENS]		= "rx-tokens",
	[FIELDBUS_A_H1_CNT_MISSED_TOKENS]	= "missed-tokens",
	[FIELDBUS_A_H1_CNT_DROPPED_TOKENS]	= "dropped-tokens",
	[FIELDBUS_A_H1_CNT_SHORT_TOKENS]	= "short-tokens",
	[FIELDBUS_A_H1_CNT_TX_TOKENS]		= "tx-tokens",
	[FIELDBUS_A_H1_CNT_LOST_TOKENS]		= "lost-tokens",
	[FIELDBUS_A_H1_CNT_PROBES]		= "probes",
	[FIELDBUS_A_H1_CNT_CLAIMS]		= "claims",
	[FIELDBUS_A_H1_CNT_SLOW_ROTATIONS]	= "slow-rotations",
	[FIELDBUS_A_H1_CNT_MALFORMED_SPDUS]	= "malformed-spdus",
	[FIELDBUS_A_H1_CNT_DROPPED_SPDUS]	= "dropped-spdus",
	[FIELDBUS_A_H1_CNT_TX_UNITDATA]		= "tx-unitdata",
	[FIELDBUS_A_H1_CNT_RX_UNITDATA]		= "rx-unitdata",
	[FIELDBUS_A_H1_CNT_NO_SERVER]		= "no-server",
	[FIELDBUS_A_H1_CNT_OVERFLOWS]		= "overflows",
	[FIELDBUS_A_H1_CNT_FAILED_NO_RESPONSE]	= "failed-no-response",
	[FIELDBUS_A_H1_CNT_FAILED_TIME_LIMIT]	= "failed-time-limit",
	[FIELDBUS_A_H1_CNT_FAILED_REFUSED]	= "failed-refused",
	[FIELDBUS_A_H1_CNT_ESTABLISHED]		= "established",
	[FIELDBUS_A_H1_CNT_RESETS]		= "resets",
	[FIELDBUS_A_H1_CNT_DISCONNECTS]		= "disconnects",
	[FIELDBUS_A_H1_CNT_TX_SEGMENTS]		= "tx-segments",
	[FIELDBUS_A_H1_CNT_RX_SEGMENTS]		= "rx-segments",
	[FIELDBUS_A_H1_CNT_RETRANSMISSIONS]	= "retransmissions",
	[FIELDBUS_A_H1_CNT_CONNECTION_ERRORS]	= "connection-errors",
	[FIELDBUS_A_H1_CNT_TIME_STEPS]		= "time-steps",
	[FIELDBUS_A_H1_CNT_SCHEDULED]		= "scheduled",
	[FIELDBUS_A_H1_CNT_MISSED_SCHEDULED]	= "missed-scheduled",
	[FIELDBUS_A_H1_CNT_SLEEPS]		= "sleeps",
	[FIELDBUS_A_H1_CNT_HELD_FRAMES]		= "held-frames",
	[FIELDBUS_A_H1_CNT_DROPPED_HELD_FRAMES]	= "dropped-held-frames",
	[FIELDBUS_A_H1_CNT_FORWARDED_FRAMES]	= "forwarded-frames",
	[FIELDBUS_A_H1_CNT_FORWARDED_OCTETS]	= "forwarded-octets",
	[FIELDBUS_A_H1_CNT_FORWARD_OVERFLOWS]	= "forward-overflows",
	[FIELDBUS_A_H1_CNT_FORWARD_DISCARDS]	= "forward-discards",
	[FIELDBUS_A_H1_CNT_UNROUTABLE_FRAMES]	= "unroutable-frames",
	[FIELDBUS_A_H1_CNT_LOOPED_FRAMES]	= "looped-frames",
	[FIELDBUS_A_H1_CNT_FDB_OVERFLOWS]	= "fdb-overflows",
};

static const struct field request_options[] = {
	[H1_REQUEST_WAIT] = {
		"wait", &ms_type, "for an answer, once it has arrived",
		.max = FIELDBUS_TIME_LIMIT_MAX_MS },
	[H1_REQUEST_FROM] = { "from", &address_type, "our DLSAP; any free one if not given" },
	[H1_REQUEST_EXCHANGE] = { "exchange", &flag_type, "swap the data for a standing reply" },
};

static const struct field message_options[] = {
	[H1_MESSAGE_PRIORITY] = {
		"priority", &level_type, "or 1 to 3: up to 64, 128 or 256 octets",
		LIST_OF(h1_priority_words) },
	[H1_MESSAGE_AUTHENTICATION] = {
		"authentication", &choice_type, "of the addresses", LIST_OF(authentications) },
};

static const struct option_id message_ids[] = {
	[H1_MESSAGE_PRIORITY]		= { SOL_FIELDBUS, FIELDBUS_PRIORITY },
	[H1_MESSAGE_AUTHENTICATION]	= { SOL_FIELDBUS_H1, FIELDBUS_H1_AUTHENTICATION },
};

static const struct field decode_options[] = {
	[H1_DECODE_SD] = {
		"sd-format", &choice_type, "of a connection's data frames", LIST_OF(sd_formats) },
	[H1_DECODE_STAMP] = {
		"stamp-format", &choice_type, "of their time stamps", LIST_OF(stamp_formats) },
};

static const struct failure failures[] = {
	{ ENOLINK, "not-joined", "the node is not on the link" },
	{ EHOSTUNREACH, "no-response", "nothing acknowledged it" },
	{ ETIMEDOUT, "time-limit", "it was not done in time; raise 'time-limit'" },
	{ ENOBUFS, "no-room",
	  "a bridge's or the receiver's queue is full; is its program reading?" },
	{ ECONNREFUSED, "wrong-role",
	  "that address refuses this service; 'exchange' goes with a server's 'standing'" },
	{ EBADE, "wrong-peer", "that responder is constrained to another initiator" },
	{ EILSEQ, "damaged",
	  "the frame was damaged on the line; check for noise and for two LASs" },
	{ EPROTO, "bad-reply", "the node replied in a way that the protocol does not allow" },
	{ EREMOTEIO, "remote-failure", "the node reports a fault" },
	{ ENETUNREACH, "bridge-fault",
	  "a bridge on the way, or the LAS that held it for a sleeper, could not deliver it" },
	{ EADDRNOTAVAIL, "no-address", "this node cannot have that address" },
	{}
};

const struct protocol h1_protocol = {
	.layer			= { FIELDBUS_H1, LIST_OF(settings), LIST_OF(counters) },
	.port			= &serial_port,
	.bitrate		= 31250,
	.describe		= h1_describe,
	.request_options	= LIST_OF(request_options),
	.message_options	= LIST_OF(message_options),
	.message_ids		= message_ids,
	.failures		= failures,
	.data_min		= 1,
	.data_max		= FIELDBUS_H1_DATA_MAX,
	.node_max		= 0xff,
	.node_type		= &node_type,
	.answers_apart		= true,
	.usual_server		= { .h1 = { FIELDBUS_H1_ADDR(0, 0, 0x08) } },
	.parse_address		= h1_parse_address,
	.format_address		= h1_format_address,
	.address_json		= h1_address_json,
	.is_broadcast		= h1_is_broadcast,
	.make_local		= h1_make_local,
	.prepare		= h1_prepare,
	.explain		= h1_explain,
	.prepare_standing	= h1_prepare_standing,
	.stand			= h1_stand,
	.wire_limit		= h1_wire_limit,
	.probe			= h1_probe,
	.decode_options		= LIST_OF(decode_options),
	.watcher		= &h1_watcher,
	.decode			= h1_decode,
};
