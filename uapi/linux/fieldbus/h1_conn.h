/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/* H1, IEC 61158 Type 1: connections, which are SOCK_SEQPACKET sockets. */
#ifndef _UAPI_LINUX_FIELDBUS_H1_CONN_H
#define _UAPI_LINUX_FIELDBUS_H1_CONN_H

#include <linux/fieldbus/h1.h>

/* A message has up to this many frames. */
#define FIELDBUS_H1_SEGMENTS_MAX	16
#define FIELDBUS_H1_MESSAGE_MAX		(FIELDBUS_H1_SEGMENTS_MAX * FIELDBUS_H1_DATA_MAX)
#define FIELDBUS_H1_WINDOW_MAX		15
#define FIELDBUS_H1_USER_DATA_MAX	128

#define FIELDBUS_H1_LIFETIME_DEFAULT_MS	3000

/* For %FIELDBUS_H1_CONNECT_LIMIT_MS */
#define FIELDBUS_H1_UNLIMITED		0xffffffffU

/**
 * enum fieldbus_h1_conn_option - further options at %SOL_FIELDBUS_H1
 * @FIELDBUS_H1_DLCEP_CLASS: an &enum fieldbus_h1_dlcep_class
 * @FIELDBUS_H1_DLSAP: the DLSAP that an endpoint belongs to, unless it is bound to one
 * @FIELDBUS_H1_CONNECT_LIMIT_MS: for connecting, a reset and a subscriber query
 * @FIELDBUS_H1_RESIDUAL_ACTIVITY: when 1, a sender with nothing to say shows
 *	that it is there, and its silence resets the connection
 * @FIELDBUS_H1_SEND_DELIVERY: an &enum fieldbus_h1_delivery
 * @FIELDBUS_H1_RECV_DELIVERY: likewise
 * @FIELDBUS_H1_SEND_BINDING: an &enum fieldbus_h1_binding
 * @FIELDBUS_H1_RECV_BINDING: likewise
 * @FIELDBUS_H1_SEND_SIZE: the longest message
 * @FIELDBUS_H1_RECV_SIZE: likewise: 64, 128, or a multiple of 256
 * @FIELDBUS_H1_SEND_WINDOW: how many messages can be under way
 * @FIELDBUS_H1_RECV_WINDOW: likewise
 * @FIELDBUS_H1_SEND_TIMELINESS: of a buffer: an &enum fieldbus_h1_timeliness
 * @FIELDBUS_H1_RECV_TIMELINESS: likewise
 * @FIELDBUS_H1_SEND_TIME_WINDOW_US: the interval that its timeliness allows
 * @FIELDBUS_H1_RECV_TIME_WINDOW_US: likewise
 * @FIELDBUS_H1_SYNC: the DLCEP address whose values are the synchronising
 *	event. This node must publish it, subscribe to it, or have it as a peer.
 * @FIELDBUS_H1_TIME_STAMP: when 1, a value travels with the DL-time of its write
 * @FIELDBUS_H1_LIFETIME_MS: how long a buffer holds a value that was written,
 *	or that is not heard again
 * @FIELDBUS_H1_READ: an &enum fieldbus_h1_read
 * @FIELDBUS_H1_READ_STALE: when 1, a stale value is read like any other, and
 *	only %FIELDBUS_H1_VALUE tells. Otherwise reading it fails with %ESTALE.
 * @FIELDBUS_H1_USER_DATA: up to %FIELDBUS_H1_USER_DATA_MAX octets. Set: they go
 *	with the next call, answer, reset or disconnection. Get: what came with the last.
 * @FIELDBUS_H1_RESET: set only: reset the connection, for a reason from 0x80 to 0xbf
 * @FIELDBUS_H1_DISCONNECT: set only: end it at once, for a reason up to 0x3f
 * @FIELDBUS_H1_REASON: get only: the &enum fieldbus_h1_reason of the last reset or
 *	disconnection, with %FIELDBUS_H1_REASON_REMOTE
 * @FIELDBUS_H1_SUBSCRIBERS: get only: asks the link whether a publisher has any
 * @FIELDBUS_H1_LOCAL_DLCEP: get only: this end's DLCEP address, or 0
 * @FIELDBUS_H1_REMOTE_DLCEP: get only: the other end's, or 0
 * @FIELDBUS_H1_UNCONFIRMED: get only: how many messages are still to be sent, or
 *	to be acknowledged
 * @FIELDBUS_H1_VALUE: control message, received with data: a &struct fieldbus_h1_value
 *
 * Values are __u32 unless stated. Those up to %FIELDBUS_H1_TIME_STAMP are set
 * before connecting or publishing, with 0 for the default or for whatever the
 * other end proposes; afterwards they read as what was agreed.
 */
enum fieldbus_h1_conn_option {
	FIELDBUS_H1_DLCEP_CLASS = 32,
	FIELDBUS_H1_DLSAP,
	FIELDBUS_H1_CONNECT_LIMIT_MS,
	FIELDBUS_H1_RESIDUAL_ACTIVITY,
	FIELDBUS_H1_SEND_DELIVERY,
	FIELDBUS_H1_RECV_DELIVERY,
	FIELDBUS_H1_SEND_BINDING,
	FIELDBUS_H1_RECV_BINDING,
	FIELDBUS_H1_SEND_SIZE,
	FIELDBUS_H1_RECV_SIZE,
	FIELDBUS_H1_SEND_WINDOW,
	FIELDBUS_H1_RECV_WINDOW,
	FIELDBUS_H1_SEND_TIMELINESS,
	FIELDBUS_H1_RECV_TIMELINESS,
	FIELDBUS_H1_SEND_TIME_WINDOW_US,
	FIELDBUS_H1_RECV_TIME_WINDOW_US,
	FIELDBUS_H1_SYNC,
	FIELDBUS_H1_TIME_STAMP,
	FIELDBUS_H1_LIFETIME_MS,
	FIELDBUS_H1_READ,
	FIELDBUS_H1_READ_STALE,
	FIELDBUS_H1_USER_DATA,
	FIELDBUS_H1_RESET,
	FIELDBUS_H1_DISCONNECT,
	FIELDBUS_H1_REASON,
	FIELDBUS_H1_SUBSCRIBERS,
	FIELDBUS_H1_LOCAL_DLCEP,
	FIELDBUS_H1_REMOTE_DLCEP,
	FIELDBUS_H1_UNCONFIRMED,
	FIELDBUS_H1_VALUE,
};

/*
 * By default, binding to a DLCEP address publishes there, connecting to one
 * subscribes to it, and all else is between peers.
 */
enum fieldbus_h1_dlcep_class {
	FIELDBUS_H1_DLCEP_DEFAULT,
	FIELDBUS_H1_DLCEP_PEER,
	FIELDBUS_H1_DLCEP_PUBLISHER,
	FIELDBUS_H1_DLCEP_SUBSCRIBER,
};

/**
 * enum fieldbus_h1_delivery - the promise of one direction of a connection
 * @FIELDBUS_H1_DELIVERY_DEFAULT: classical between peers; ordered from a
 *	publisher or a buffer, and none to a publisher
 * @FIELDBUS_H1_DELIVERY_NONE: no data goes this way
 * @FIELDBUS_H1_DELIVERY_UNORDERED: messages may be lost or repeated
 * @FIELDBUS_H1_DELIVERY_ORDERED: messages may be lost
 * @FIELDBUS_H1_DELIVERY_DISORDERED: each arrives once, or a reset is reported
 * @FIELDBUS_H1_DELIVERY_CLASSICAL: likewise, and in order
 */
enum fieldbus_h1_delivery {
	FIELDBUS_H1_DELIVERY_DEFAULT,
	FIELDBUS_H1_DELIVERY_NONE,
	FIELDBUS_H1_DELIVERY_UNORDERED,
	FIELDBUS_H1_DELIVERY_ORDERED,
	FIELDBUS_H1_DELIVERY_DISORDERED,
	FIELDBUS_H1_DELIVERY_CLASSICAL,
};

/**
 * enum fieldbus_h1_binding - where messages wait
 * @FIELDBUS_H1_BINDING_DEFAULT: a publisher sends from a buffer if its delivery
 *	allows, a subscriber does as its publisher, and all else is queued
 * @FIELDBUS_H1_BINDING_QUEUE: each is sent, or read, once
 * @FIELDBUS_H1_BINDING_BUFFER: each replaces the last, and is sent whenever compelled
 */
enum fieldbus_h1_binding {
	FIELDBUS_H1_BINDING_DEFAULT,
	FIELDBUS_H1_BINDING_QUEUE,
	FIELDBUS_H1_BINDING_BUFFER,
};

/**
 * enum fieldbus_h1_timeliness - when the value in a buffer is timely
 * @FIELDBUS_H1_TIMELINESS_DEFAULT: transparent
 * @FIELDBUS_H1_TIMELINESS_NONE: it is not judged
 * @FIELDBUS_H1_TIMELINESS_TRANSPARENT: always
 * @FIELDBUS_H1_TIMELINESS_RESIDENCE: it leaves within the time window of its write
 * @FIELDBUS_H1_TIMELINESS_UPDATE: it was written within that of the last
 *	synchronising event
 * @FIELDBUS_H1_TIMELINESS_SYNCHRONISED: it also leaves within that
 */
enum fieldbus_h1_timeliness {
	FIELDBUS_H1_TIMELINESS_DEFAULT,
	FIELDBUS_H1_TIMELINESS_NONE,
	FIELDBUS_H1_TIMELINESS_TRANSPARENT,
	FIELDBUS_H1_TIMELINESS_RESIDENCE,
	FIELDBUS_H1_TIMELINESS_UPDATE,
	FIELDBUS_H1_TIMELINESS_SYNCHRONISED,
};

/**
 * enum fieldbus_h1_read - what reading a buffer waits for
 * @FIELDBUS_H1_READ_NEW: a value that has not been read, or word from its sender
 *	that the last one has gone stale
 * @FIELDBUS_H1_READ_EVERY: the next time that it is sent, new or not
 * @FIELDBUS_H1_READ_LATEST: only the first value. %MSG_PEEK does the same.
 */
enum fieldbus_h1_read {
	FIELDBUS_H1_READ_NEW,
	FIELDBUS_H1_READ_EVERY,
	FIELDBUS_H1_READ_LATEST,
};

/* It failed a test of timeliness, was withdrawn, or has outlived its lifetime. */
#define FIELDBUS_H1_VALUE_STALE		0x01
/* The standard's two attributes. Each is clear where that end does not judge. */
#define FIELDBUS_H1_VALUE_SENDER_TIMELY	0x02
#define FIELDBUS_H1_VALUE_LOCAL_TIMELY	0x04
/* It has been read before. */
#define FIELDBUS_H1_VALUE_REPEATED	0x08
/* produced_ns is valid. */
#define FIELDBUS_H1_VALUE_STAMPED	0x10

/**
 * struct fieldbus_h1_value - what is known of a message
 * @flags: %FIELDBUS_H1_VALUE_STALE and the rest
 * @overwritten: how many values a buffer received before it that were never read
 * @age_ns: from its first arrival until it was read from a buffer
 * @received_ns: the DL-time of that arrival
 * @produced_ns: the DL-time at which it was written, to 31.25 us
 */
struct fieldbus_h1_value {
	__u32 flags;
	__u32 overwritten;
	__u64 age_ns;
	__u64 received_ns;
	__u64 produced_ns;
};

/* Added to a reason that came from the other end. */
#define FIELDBUS_H1_REASON_REMOTE	0x100

/* Tables 41 and 42. Users may give any code up to 0x3f, and from 0x80 to 0xbf. */
enum fieldbus_h1_reason {
	FIELDBUS_H1_REASON_NORMAL		= 0x00,
	FIELDBUS_H1_REASON_ABNORMAL		= 0x02,
	FIELDBUS_H1_REASON_USER			= 0x1e,
	FIELDBUS_H1_REASON_USER_UNAUTHORISED	= 0x20,
	FIELDBUS_H1_REASON_USER_QOS		= 0x21,
	FIELDBUS_H1_REASON_USER_REFUSED		= 0x22,
	FIELDBUS_H1_REASON_USER_BUSY		= 0x24,
	FIELDBUS_H1_REASON_WRONG_PAIRING	= 0x40,
	FIELDBUS_H1_REASON_NEW_PUBLISHER	= 0x41,
	FIELDBUS_H1_REASON_PERMANENT		= 0x42,
	FIELDBUS_H1_REASON_WRONG_FORMAT		= 0x43,
	FIELDBUS_H1_REASON_WRONG_SIZE		= 0x44,
	FIELDBUS_H1_REASON_TRANSIENT		= 0x45,
	FIELDBUS_H1_REASON_TIMEOUT		= 0x46,
	FIELDBUS_H1_REASON_PROVIDER		= 0x5e,
	FIELDBUS_H1_REASON_NO_ADDRESS		= 0x60,
	FIELDBUS_H1_REASON_UNREACHABLE		= 0x62,
	FIELDBUS_H1_REASON_UNREACHABLE_NOW	= 0x64,
	FIELDBUS_H1_REASON_WRONG_STATE		= 0x65,
	FIELDBUS_H1_REASON_QOS			= 0x66,
	FIELDBUS_H1_REASON_QOS_NOW		= 0x68,
	FIELDBUS_H1_REASON_UNKNOWN		= 0x7e,
	FIELDBUS_H1_RESET_USER_TIMEOUT		= 0x80,
	FIELDBUS_H1_RESET_USER_STATE		= 0x82,
	FIELDBUS_H1_RESET_USER			= 0x9e,
	FIELDBUS_H1_RESET_ACTIVATED		= 0xc0,
	FIELDBUS_H1_RESET_TIMEOUT		= 0xc2,
	FIELDBUS_H1_RESET_RETRANSMISSIONS	= 0xc4,
	FIELDBUS_H1_RESET_SEQUENCE		= 0xc6,
	FIELDBUS_H1_RESET_STATE			= 0xc8,
	FIELDBUS_H1_RESET_PROVIDER		= 0xfc,
	FIELDBUS_H1_RESET_UNKNOWN		= 0xfe,
};

#endif /* _UAPI_LINUX_FIELDBUS_H1_CONN_H */
