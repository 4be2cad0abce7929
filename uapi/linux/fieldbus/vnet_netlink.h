/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/* Type 17: managed variables. Documentation/netlink/fieldbus.yaml describes every name. */
#ifndef _UAPI_LINUX_FIELDBUS_VNET_NETLINK_H
#define _UAPI_LINUX_FIELDBUS_VNET_NETLINK_H

#include <linux/fieldbus_netlink.h>
#include <linux/types.h>

/* In an address, as on the wire. Only the last two reach a node that stands by. */
enum fieldbus_vnet_role {
	FIELDBUS_VNET_ROLE_ANY,
	FIELDBUS_VNET_ROLE_ON_SERVICE,
	FIELDBUS_VNET_ROLE_STANDBY,
	FIELDBUS_VNET_ROLE_BOTH,
};

enum fieldbus_vnet_health {
	FIELDBUS_VNET_HEALTH_UNKNOWN,
	FIELDBUS_VNET_HEALTH_GOOD,
	FIELDBUS_VNET_HEALTH_FAILED,
};

#define FIELDBUS_VNET_SLOTS_MAX	16

/**
 * struct fieldbus_vnet_slots - when one service's data is sent (8.1.3)
 * @count: how many of @start_ms are in use; the rest are zero. With none, all is zero.
 * @duration_ms: P(TD)
 * @offset_ms: P(TO)
 * @divisor: P(DV): each slot is later by @offset_ms times the station modulo this
 * @start_ms: P(SD)
 */
struct fieldbus_vnet_slots {
	__u16 count;
	__u16 duration_ms;
	__u16 offset_ms;
	__u16 divisor;
	__u16 start_ms[FIELDBUS_VNET_SLOTS_MAX];
};

/**
 * struct fieldbus_vnet_peer - an end node in the network status table
 * @domain: its domain...
 * @station: ...its station...
 * @node: ...and which of that station's two it is
 * @role: an &enum fieldbus_vnet_role: on service, standby, or any if unknown
 * @health_a: an &enum fieldbus_vnet_health, of the way to it by channel A
 * @health_b: likewise
 * @fixed: when 1, only management changes the entry, and it does not age
 * @pad: zero
 */
struct fieldbus_vnet_peer {
	__u8 domain;
	__u8 station;
	__u8 node;
	__u8 role;
	__u8 health_a;
	__u8 health_b;
	__u8 fixed;
	__u8 pad;
};

#define FIELDBUS_VNET_NODE_KEYS_MAX	4

enum fieldbus_vnet_key_use {
	FIELDBUS_VNET_KEY_NONE,
	FIELDBUS_VNET_KEY_RECEIVE,
	FIELDBUS_VNET_KEY_SEND,
};

/**
 * struct fieldbus_vnet_key - all of a key but its secret
 * @domain: of the end node that it is shared with...
 * @station: ...its station...
 * @node: ...and which of that station's two it is
 * @use: an &enum fieldbus_vnet_key_use. The one that sends also receives; none deletes it.
 * @level: an &enum fieldbus_vnet_authentication, the size of its secret
 * @tag_len: the octets of authentication data, 2 or 4
 * @pad: zero
 * @id: tells that end node's keys apart; it is not sent
 * @accepted: how many frames it has borne out; read-only
 */
struct fieldbus_vnet_key {
	__u8 domain;
	__u8 station;
	__u8 node;
	__u8 use;
	__u8 level;
	__u8 tag_len;
	__u16 pad;
	__u32 id;
	__u32 accepted;
};

/* The value of an event about a peer. For a channel's own carrier, all but @channel are 0. */
#define FIELDBUS_VNET_EVENT_VALUE(channel, node, domain, station)			\
	((__u32)(channel) << 24 | (__u32)(node) << 16 | (__u32)(domain) << 8 | (__u32)(station))

enum {
	FIELDBUS_A_VNET_DOMAIN = 1,
	FIELDBUS_A_VNET_STATION,
	FIELDBUS_A_VNET_NODE,
	FIELDBUS_A_VNET_STANDBY,
	FIELDBUS_A_VNET_BASE_A,
	FIELDBUS_A_VNET_BASE_B,
	FIELDBUS_A_VNET_DOMAIN_GROUP_A,
	FIELDBUS_A_VNET_DOMAIN_GROUP_B,
	FIELDBUS_A_VNET_NETWORK_GROUP_A,
	FIELDBUS_A_VNET_NETWORK_GROUP_B,
	FIELDBUS_A_VNET_UDP_PORT,
	FIELDBUS_A_VNET_MAX_DOMAINS,
	FIELDBUS_A_VNET_MAX_STATIONS,
	FIELDBUS_A_VNET_MAX_HOPS,
	FIELDBUS_A_VNET_DSCP_URGENT,
	FIELDBUS_A_VNET_DSCP_HIGH,
	FIELDBUS_A_VNET_DSCP_NORMAL,
	FIELDBUS_A_VNET_DSCP_TIME_AVAILABLE,
	FIELDBUS_A_VNET_TIME_LIMIT_MS,
	FIELDBUS_A_VNET_AUS_RETRIES,
	FIELDBUS_A_VNET_AUS_RESPONSE_TIME_MS,
	FIELDBUS_A_VNET_AUS_WAIT_TIME_MS,
	FIELDBUS_A_VNET_ASS_RETRIES,
	FIELDBUS_A_VNET_ASS_RESPONSE_TIME_MS,
	FIELDBUS_A_VNET_ASS_WAIT_TIME_MS,
	FIELDBUS_A_VNET_ASS_IDLE_TIME_MS,
	FIELDBUS_A_VNET_ASS_OUTSTANDING,
	FIELDBUS_A_VNET_FRAME_LIFETIME_MS,
	FIELDBUS_A_VNET_SEQUENCE_LIFETIME_MS,
	FIELDBUS_A_VNET_QUIET_TIME,
	FIELDBUS_A_VNET_PEER_TIMEOUT_MS,
	FIELDBUS_A_VNET_MAX_PEERS,
	FIELDBUS_A_VNET_DIAGNOSTIC_PERIOD_MS,
	FIELDBUS_A_VNET_RECOVERY_TIME_MS,
	FIELDBUS_A_VNET_MACROCYCLE_US,
	FIELDBUS_A_VNET_GUARD_US,
	FIELDBUS_A_VNET_LINE_RATE_MBPS,
	FIELDBUS_A_VNET_UUS_SLOTS,
	FIELDBUS_A_VNET_AUS_SLOTS,
	FIELDBUS_A_VNET_ASS_SLOTS,
	FIELDBUS_A_VNET_MUS_SLOTS,
	FIELDBUS_A_VNET_MSS_SLOTS,
	FIELDBUS_A_VNET_QUIET,
	FIELDBUS_A_VNET_PEERS,
	FIELDBUS_A_VNET_PENDING_REQUESTS,
	FIELDBUS_A_VNET_ERROR_RATE_A,
	FIELDBUS_A_VNET_ERROR_RATE_B,

	__FIELDBUS_A_VNET_MAX,
	FIELDBUS_A_VNET_MAX = (__FIELDBUS_A_VNET_MAX - 1)
};

enum {
	FIELDBUS_A_VNET_CNT_TX_UNITDATA = FIELDBUS_A_COUNTER_PAD + 1,
	FIELDBUS_A_VNET_CNT_TX_RETRIES,
	FIELDBUS_A_VNET_CNT_TX_ERRORS,
	FIELDBUS_A_VNET_CNT_RX_UNITDATA,
	FIELDBUS_A_VNET_CNT_DUPLICATES,
	FIELDBUS_A_VNET_CNT_OUT_OF_SEQUENCE,
	FIELDBUS_A_VNET_CNT_MALFORMED_FRAMES,
	FIELDBUS_A_VNET_CNT_MISADDRESSED,
	FIELDBUS_A_VNET_CNT_UNEXPECTED_REPLIES,
	FIELDBUS_A_VNET_CNT_NO_SERVER,
	FIELDBUS_A_VNET_CNT_OVERFLOWS,
	FIELDBUS_A_VNET_CNT_PEERS_REFUSED,
	FIELDBUS_A_VNET_CNT_TIMEOUTS,
	FIELDBUS_A_VNET_CNT_RX_BUSY,
	FIELDBUS_A_VNET_CNT_FAILED_NO_RESPONSE,
	FIELDBUS_A_VNET_CNT_FAILED_TIME_LIMIT,
	FIELDBUS_A_VNET_CNT_FAILED_REFUSED,
	FIELDBUS_A_VNET_CNT_FAILED_LOCALLY,
	FIELDBUS_A_VNET_CNT_SEQUENCES_ABANDONED,
	FIELDBUS_A_VNET_CNT_CHANNEL_FAILURES,
	FIELDBUS_A_VNET_CNT_PROBES,
	FIELDBUS_A_VNET_CNT_AUTHENTICATION_FAILURES,

	__FIELDBUS_A_VNET_CNT_MAX,
	FIELDBUS_A_VNET_CNT_MAX = (__FIELDBUS_A_VNET_CNT_MAX - 1)
};

enum {
	FIELDBUS_A_VNET_TABLE_PEER = 1,
	FIELDBUS_A_VNET_TABLE_PEERS_OMITTED,
	FIELDBUS_A_VNET_TABLE_KEY,
	FIELDBUS_A_VNET_TABLE_SECRET,

	__FIELDBUS_A_VNET_TABLE_MAX,
	FIELDBUS_A_VNET_TABLE_MAX = (__FIELDBUS_A_VNET_TABLE_MAX - 1)
};

#endif /* _UAPI_LINUX_FIELDBUS_VNET_NETLINK_H */
