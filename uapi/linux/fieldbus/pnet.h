/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/* P-NET, IEC 61158 Type 4: socket options and managed variables. */
#ifndef _UAPI_LINUX_FIELDBUS_PNET_H
#define _UAPI_LINUX_FIELDBUS_PNET_H

#include <linux/fieldbus.h>
#include <linux/fieldbus_netlink.h>

#define FIELDBUS_PNET_NO_CONFIRM	0
#define FIELDBUS_PNET_NODE_MAX		125
#define FIELDBUS_PNET_BROADCAST		126
#define FIELDBUS_PNET_SERVICE		127
#define FIELDBUS_PNET_MASTERS_MAX	32

/* Data octets on a serial link. The minimum binds confirmed and broadcast requests. */
#define FIELDBUS_PNET_REQUEST_MIN	3
#define FIELDBUS_PNET_DATA_MAX		63

/* On an IP link: the most data octets, and the longest route that a confirmed request may have. */
#define FIELDBUS_PNET_IP_DATA_MAX	1280
#define FIELDBUS_PNET_IP_ROUTE_MAX	22

/* The second is meant to take a password, which is not implemented: it protects nothing. */
#define FIELDBUS_PNET_UDP_PORT		34378
#define FIELDBUS_PNET_UDP_SECOND_PORT	34379

#define FIELDBUS_PNET_NET_MAX		125
#define FIELDBUS_PNET_RELAY_PORT_MAX	125

/* The part of control-status that is zero in a failure, and only there. */
#define FIELDBUS_PNET_INSTRUCTION_MASK	0x07

/* Why a request failed: ee_code on the error queue. */
enum fieldbus_pnet_status {
	FIELDBUS_PNET_STATUS_NO_RESPONSE	= 0x00,	/* EHOSTUNREACH */
	FIELDBUS_PNET_STATUS_WAIT_TOO_LONG	= 0x18,	/* ETIMEDOUT */
	FIELDBUS_PNET_STATUS_ROUTE_ERROR	= 0x38,	/* ECONNREFUSED */
	FIELDBUS_PNET_STATUS_FRAME_CHECK_ERROR	= 0x80,	/* EBADMSG */
	FIELDBUS_PNET_STATUS_FRAMING_ERROR	= 0x88,	/* EILSEQ */
	FIELDBUS_PNET_STATUS_SHORT_CIRCUIT	= 0x90,	/* ECOMM */
	FIELDBUS_PNET_STATUS_SIMPLE_CLASS	= 0x98,	/* EOPNOTSUPP */
	FIELDBUS_PNET_STATUS_OUT_OF_SYNC	= 0xa0,	/* ENOLINK */
};

#define SOL_FIELDBUS_PNET	(SOL_FIELDBUS + FIELDBUS_PNET)

/**
 * enum fieldbus_pnet_option - options and control messages at %SOL_FIELDBUS_PNET
 * @FIELDBUS_PNET_CONTROL: __u32: the control-status octet, or
 *	%FIELDBUS_PNET_CONTROL_AUTO
 * @FIELDBUS_PNET_FORMAT: __u32: the user's two bits of the data-field-format
 * @FIELDBUS_PNET_DESTINATION: received with an indication: the
 *	&struct fieldbus_pnet_route that it was sent to
 * @FIELDBUS_PNET_DEFER: sent with an empty reply, __u32 1: acknowledge at once,
 *	the real reply follows (the DL-UNITDATA response primitive)
 * @FIELDBUS_PNET_STANDING: set only: an array of &struct fieldbus_pnet_standing,
 *	which take effect together or not at all
 */
enum fieldbus_pnet_option {
	FIELDBUS_PNET_CONTROL = 1,
	FIELDBUS_PNET_FORMAT,
	FIELDBUS_PNET_DESTINATION,
	FIELDBUS_PNET_DEFER,
	FIELDBUS_PNET_STANDING,
};

/* A request carries instruction 2, and a reply the instruction of its request. */
#define FIELDBUS_PNET_CONTROL_AUTO	0xffffffffU

#define FIELDBUS_PNET_STANDING_MAX	64

/* The request may go on after the octets that are compared. */
#define FIELDBUS_PNET_STANDING_PREFIX	0x01

/**
 * struct fieldbus_pnet_standing - a reply that the kernel gives by itself
 * @lifetime_ms: how long it stands, up to %FIELDBUS_TIME_LIMIT_MAX_MS; 0 removes it
 * @flags: %FIELDBUS_PNET_STANDING_PREFIX
 * @request_control: the control-status to match
 * @request_len: how many octets of @request to match
 * @reply_control: the control-status of the reply
 * @reply_format: the user's two bits of its data-field-format
 * @reply_len: how many octets of @reply to send
 * @pad: zero
 * @request: the data to match
 * @reply: the data to send
 *
 * It replaces the entry that has the same flags and request.
 */
struct fieldbus_pnet_standing {
	__u32 lifetime_ms;
	__u8 flags;
	__u8 request_control;
	__u8 request_len;
	__u8 reply_control;
	__u8 reply_format;
	__u8 reply_len;
	__u8 pad[6];
	__u8 request[64];
	__u8 reply[64];
};

enum fieldbus_pnet_class {
	FIELDBUS_PNET_CLASS_NORMAL,
	FIELDBUS_PNET_CLASS_SIMPLE,
};

enum fieldbus_pnet_fcs {
	FIELDBUS_PNET_FCS_NORMAL,
	FIELDBUS_PNET_FCS_REDUCED,
	FIELDBUS_PNET_FCS_NONE,
};

enum fieldbus_pnet_duplex {
	FIELDBUS_PNET_DUPLEX_HALF,
	FIELDBUS_PNET_DUPLEX_FULL,
};

enum {
	FIELDBUS_A_PNET_ADDRESS = 1,
	FIELDBUS_A_PNET_CLASS,
	FIELDBUS_A_PNET_MASTERS,
	FIELDBUS_A_PNET_FCS,
	FIELDBUS_A_PNET_DUPLEX,
	FIELDBUS_A_PNET_RETRIES,
	FIELDBUS_A_PNET_TIME_LIMIT_MS,
	FIELDBUS_A_PNET_ACK_CONFIRMED,
	FIELDBUS_A_PNET_ACK_UNCONFIRMED,
	FIELDBUS_A_PNET_INDICATION_DELAY_BITS,
	FIELDBUS_A_PNET_SYNCHRONISED,
	FIELDBUS_A_PNET_ACCESS_COUNT,
	FIELDBUS_A_PNET_IDLE_COUNT,
	FIELDBUS_A_PNET_MASTERS_HEARD,
	FIELDBUS_A_PNET_PENDING_REQUESTS,
	FIELDBUS_A_PNET_TURNAROUND_TYPICAL_NS,
	FIELDBUS_A_PNET_TURNAROUND_WORST_NS,
	FIELDBUS_A_PNET_RELAY,
	FIELDBUS_A_PNET_RELAY_PORT,
	FIELDBUS_A_PNET_OWN_NET,
	FIELDBUS_A_PNET_UDP_PORT,
	FIELDBUS_A_PNET_SECOND_PORT,

	__FIELDBUS_A_PNET_MAX,
	FIELDBUS_A_PNET_MAX = (__FIELDBUS_A_PNET_MAX - 1)
};

enum {
	FIELDBUS_A_PNET_CNT_TX_REQUESTS = FIELDBUS_A_COUNTER_PAD + 1,
	FIELDBUS_A_PNET_CNT_TX_RETRIES,
	FIELDBUS_A_PNET_CNT_TX_REPLIES,
	FIELDBUS_A_PNET_CNT_TX_WAITS,
	FIELDBUS_A_PNET_CNT_TX_ACKS,
	FIELDBUS_A_PNET_CNT_TX_SYNCS,
	FIELDBUS_A_PNET_CNT_RX_REQUESTS,
	FIELDBUS_A_PNET_CNT_RX_REPEATS,
	FIELDBUS_A_PNET_CNT_RX_REPLIES,
	FIELDBUS_A_PNET_CNT_RX_WAITS,
	FIELDBUS_A_PNET_CNT_RX_ACKS,
	FIELDBUS_A_PNET_CNT_RX_SYNCS,
	FIELDBUS_A_PNET_CNT_STANDING_REPLIES,
	FIELDBUS_A_PNET_CNT_DUPLICATES,
	FIELDBUS_A_PNET_CNT_FCS_ERRORS,
	FIELDBUS_A_PNET_CNT_CHARACTER_ERRORS,
	FIELDBUS_A_PNET_CNT_TRUNCATED_FRAMES,
	FIELDBUS_A_PNET_CNT_MALFORMED_FRAMES,
	FIELDBUS_A_PNET_CNT_STRAY_OCTETS,
	FIELDBUS_A_PNET_CNT_UNEXPECTED_REPLIES,
	FIELDBUS_A_PNET_CNT_NO_SERVER,
	FIELDBUS_A_PNET_CNT_OVERFLOWS,
	FIELDBUS_A_PNET_CNT_EXPIRED_EXCHANGES,
	FIELDBUS_A_PNET_CNT_MISSED_REPLIES,
	FIELDBUS_A_PNET_CNT_MISSED_TOKENS,
	FIELDBUS_A_PNET_CNT_SYNC_LOSSES,
	FIELDBUS_A_PNET_CNT_FAILED_NO_RESPONSE,
	FIELDBUS_A_PNET_CNT_FAILED_WAIT_TOO_LONG,
	FIELDBUS_A_PNET_CNT_FAILED_ROUTE,
	FIELDBUS_A_PNET_CNT_FAILED_FRAME_CHECK,
	FIELDBUS_A_PNET_CNT_FAILED_FRAMING,
	FIELDBUS_A_PNET_CNT_FAILED_SHORT_CIRCUIT,
	FIELDBUS_A_PNET_CNT_FAILED_SIMPLE_CLASS,
	FIELDBUS_A_PNET_CNT_FAILED_OUT_OF_SYNC,
	FIELDBUS_A_PNET_CNT_FORWARDED_FRAMES,
	FIELDBUS_A_PNET_CNT_UNROUTABLE_FRAMES,
	FIELDBUS_A_PNET_CNT_UNKNOWN_SENDERS,
	FIELDBUS_A_PNET_CNT_MISADDRESSED,

	__FIELDBUS_A_PNET_CNT_MAX,
	FIELDBUS_A_PNET_CNT_MAX = (__FIELDBUS_A_PNET_CNT_MAX - 1)
};

enum fieldbus_pnet_net_kind {
	FIELDBUS_PNET_NET_IP_RANGE,
	FIELDBUS_PNET_NET_UDP_RANGE,
};

/* The IPNetTable. Setting changes the nets that are named, and leaves the others. */
enum {
	FIELDBUS_A_PNET_TABLE_NET = 1,

	__FIELDBUS_A_PNET_TABLE_MAX,
	FIELDBUS_A_PNET_TABLE_MAX = (__FIELDBUS_A_PNET_TABLE_MAX - 1)
};

enum {
	FIELDBUS_A_PNET_NET_ID = 1,
	FIELDBUS_A_PNET_NET_KIND,
	FIELDBUS_A_PNET_NET_ADDRESS,
	FIELDBUS_A_PNET_NET_PORT,
	FIELDBUS_A_PNET_NET_ROUTER,
	FIELDBUS_A_PNET_NET_IMPLICIT,
	FIELDBUS_A_PNET_NET_DELETE,

	__FIELDBUS_A_PNET_NET_MAX,
	FIELDBUS_A_PNET_NET_MAX = (__FIELDBUS_A_PNET_NET_MAX - 1)
};

#endif /* _UAPI_LINUX_FIELDBUS_PNET_H */
