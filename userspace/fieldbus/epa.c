// SPDX-License-Identifier: GPL-2.0-only
/* EPA: the words for its variables, counters, options and failures. */
#include <asm/byteorder.h>
#include <errno.h>

#include "epa.h"
#include "epa/engine/assumed.h"

static const char *const states[] = {
	[FIELDBUS_EPA_STATE_STANDBY]		= "standby",
	[FIELDBUS_EPA_STATE_READY]		= "ready",
	[FIELDBUS_EPA_STATE_PERIODIC]		= "periodic",
	[FIELDBUS_EPA_STATE_NON_PERIODIC]	= "non-periodic",
};

static const struct field settings[] = {
	[FIELDBUS_A_EPA_MACROCYCLE_US] = {
		"macrocycle", &us_type, "the same in every node; with 0 all passes at once" },
	[FIELDBUS_A_EPA_OFFSET_US] = { "offset", &us_type, "when this node sends periodic data" },
	[FIELDBUS_A_EPA_NON_PERIODIC_OFFSET_US] = {
		"non-periodic-offset", &us_type, "where the periodic phase ends, in every node" },
	[FIELDBUS_A_EPA_SLOT_US] = {
		"slot", &us_type, "this node's time from its offset; 0 is the whole phase" },
	[FIELDBUS_A_EPA_GUARD_US] = { "guard", &us_type, "idle time at the macrocycle's end" },
	[FIELDBUS_A_EPA_LINE_RATE_MBPS] = { "line-rate-mbps", &number_type, "0 is the device's" },
	[FIELDBUS_A_EPA_QUEUE_LIMIT] = { "queue-limit", &number_type, "frames at each priority" },
	[FIELDBUS_A_EPA_SCHEDULING_PORT] = {
		"scheduling-port", &number_type, "the UDP port of the scheduling PDUs" },
	[FIELDBUS_A_EPA_SPIN_US] = {
		"spin", &us_type, "how long the CPU is held before an offset" },
	[FIELDBUS_A_EPA_STATE] = { "state", &choice_type, .choices = LIST_OF(states) },
	[FIELDBUS_A_EPA_ACTUAL_LINE_RATE_MBPS] = { "actual-line-rate-mbps", &number_type },
	[FIELDBUS_A_EPA_QUEUED_FRAMES] = { "queued-frames", &number_type },
	[FIELDBUS_A_EPA_PERIODIC_VALUES] = { "periodic-values", &number_type },
	[FIELDBUS_A_EPA_LATENESS_TYPICAL_NS] = { "lateness-typical", &ns_type },
	[FIELDBUS_A_EPA_LATENESS_WORST_NS] = { "lateness-worst", &ns_type },
};

static const char *const counters[] = {
	[FIELDBUS_A_EPA_CNT_TX_PERIODIC]	= "tx-periodic",
	[FIELDBUS_A_EPA_CNT_TX_NON_PERIODIC]	= "tx-non-periodic",
	[FIELDBUS_A_EPA_CNT_TX_ANNUNCIATIONS]	= "tx-annunciations",
	[FIELDBUS_A_EPA_CNT_TX_ENDS]		= "tx-ends",
	[FIELDBUS_A_EPA_CNT_RX_ANNUNCIATIONS]	= "rx-annunciations",
	[FIELDBUS_A_EPA_CNT_RX_ENDS]		= "rx-ends",
	[FIELDBUS_A_EPA_CNT_RX_UNITDATA]	= "rx-unitdata",
	[FIELDBUS_A_EPA_CNT_LATE_FRAMES]	= "late-frames",
	[FIELDBUS_A_EPA_CNT_OVERRUNS]		= "overruns",
	[FIELDBUS_A_EPA_CNT_INTRUSIONS]		= "intrusions",
	[FIELDBUS_A_EPA_CNT_QUEUE_DROPS]	= "queue-drops",
	[FIELDBUS_A_EPA_CNT_EXPIRED_VALUES]	= "expired-values",
	[FIELDBUS_A_EPA_CNT_FAILED_TIME_LIMIT]	= "failed-time-limit",
	[FIELDBUS_A_EPA_CNT_UNRESOLVED]		= "unresolved",
	[FIELDBUS_A_EPA_CNT_MALFORMED_FRAMES]	= "malformed-frames",
	[FIELDBUS_A_EPA_CNT_OVERFLOWS]		= "overflows",
	[FIELDBUS_A_EPA_CNT_PEER_OVERFLOWS]	= "peer-overflows",
	[FIELDBUS_A_EPA_CNT_TIME_STEPS]		= "time-steps",
};

static const struct field port_settings[] = {
	[FIELDBUS_A_ETHERNET_DEVICE] = {
		"dev", &device_type, "the Ethernet device to stack it on", .required = true },
};

static const char *const port_counters[] = {
	[FIELDBUS_A_ETHERNET_CNT_TX_REFUSED] = "tx-refused",
};

static const struct port_type ethernet_port = {
	.layer = { FIELDBUS_PORT_ETHERNET, LIST_OF(port_settings), LIST_OF(port_counters) },
};

static const struct field request_options[] = {
	[EPA_REQUEST_WAIT] = {
		"wait", &ms_type, "for an answer, once it is sent",
		.max = FIELDBUS_TIME_LIMIT_MAX_MS },
	[EPA_REQUEST_FROM] = { "from", &address_type, "our :PORT; any free one if not given" },
	[EPA_REQUEST_LIFETIME] = {
		"lifetime", &ms_type, "send it in every macrocycle, for this long",
		.min = 1, .max = FIELDBUS_TIME_LIMIT_MAX_MS },
	[EPA_REQUEST_OFFSET] = {
		"offset", &us_type, "when in the macrocycle; the link's if not given",
		.max = FIELDBUS_EPA_MACROCYCLE_MAX_US - 1 },
};

static const struct field decode_options[] = {
	[EPA_DECODE_SCHEDULING_PORT] = {
		"scheduling-port", &number_type, "35004 if not given", .min = 1, .max = 65535 },
};

static const struct failure failures[] = {
	{ EHOSTUNREACH, "no-response", "nobody answers ARP for it; check the address and cable" },
	{ ETIMEDOUT, "time-limit",
	  "its turn did not come in time; raise 'time-limit', or give a lower 'priority' number" },
	{ ENOMSG, "no-answer",
	  "it was sent, but no program answered; raise 'wait', or give 'wait 0' to expect none" },
	{ ENOSPC, "overrun",
	  "it does not fit in its phase; send less, or give the link more time" },
	{ ERANGE, "outside-slot", "'offset' must lie in the link's slot, in the periodic phase" },
	{ EHOSTDOWN, "standby", "the link has no schedule; set its 'macrocycle'" },
	{ ENOBUFS, "no-room", "the link holds as many periodic values as it can" },
	{ ENOLINK, "no-carrier", "the Ethernet device is down, or its cable is out" },
	{ EADDRNOTAVAIL, "no-address",
	  "the link lacks the address; 'ip address add' gives it one" },
	{ EOPNOTSUPP, "not-supported", "EPA has no scan" },
	{}
};

const struct protocol epa_protocol = {
	.layer			= { FIELDBUS_EPA, LIST_OF(settings), LIST_OF(counters) },
	.port			= &ethernet_port,
	.request_options	= LIST_OF(request_options),
	.failures		= failures,
	.data_max		= FIELDBUS_EPA_DATA_MAX,
	.node_type		= &epa_node_type,
	.answers_apart		= true,
	.usual_server.epa.port	= __cpu_to_be16(EPA_SCHEDULING_PORT),
	.parse_address		= epa_parse_address,
	.format_address		= epa_format_address,
	.address_json		= epa_address_json,
	.is_broadcast		= epa_is_broadcast,
	.prepare		= epa_prepare,
	.explain		= epa_explain,
	.watcher		= &epa_watcher,
	.decode_options		= LIST_OF(decode_options),
	.decode			= epa_decode,
};
