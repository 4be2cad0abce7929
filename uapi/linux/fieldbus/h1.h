/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/* H1, IEC 61158 Type 1: addresses, socket options and control messages. */
#ifndef _UAPI_LINUX_FIELDBUS_H1_H
#define _UAPI_LINUX_FIELDBUS_H1_H

#include <linux/fieldbus.h>
#include <linux/fieldbus/h1_netlink.h>

#define FIELDBUS_H1_ADDR(link, node, selector)	\
	((__u32)(link) << 16 | (__u32)(node) << 8 | (__u32)(selector))

/* For bind(): any free DLSAP address of this node. */
#define FIELDBUS_H1_ADDR_ANY	0

/* The values of %FIELDBUS_PRIORITY, as on the wire. */
enum fieldbus_h1_priority {
	FIELDBUS_H1_PRIORITY_URGENT = 1,
	FIELDBUS_H1_PRIORITY_NORMAL,
	FIELDBUS_H1_PRIORITY_TIME_AVAILABLE,
};

/* Data octets in one frame: 64, 128 or 256, by priority. */
#define FIELDBUS_H1_DATA_AT(priority)	(32U << (priority))
#define FIELDBUS_H1_DATA_MAX		256

#define SOL_FIELDBUS_H1	(SOL_FIELDBUS + FIELDBUS_H1)

/**
 * enum fieldbus_h1_option - options and control messages at %SOL_FIELDBUS_H1
 * @FIELDBUS_H1_AUTHENTICATION: option: an &enum fieldbus_h1_authentication
 * @FIELDBUS_H1_SCHEDULING: option: an &enum fieldbus_h1_scheduling
 * @FIELDBUS_H1_COMPEL: set only: DL-COMPEL-SERVICE. The value is a remote
 *	address, or 0 for this socket's own data or its connected peer.
 * @FIELDBUS_H1_ROLE: option, before the socket has an address: an
 *	&enum fieldbus_h1_role
 * @FIELDBUS_H1_BUFFER: set only: a &struct fieldbus_h1_buffer
 * @FIELDBUS_H1_INDICATE: option: an &enum fieldbus_h1_indicate
 * @FIELDBUS_H1_OVERWRITE: option: when 1, what an exchange brings replaces what
 *	is still unread at the same priority
 * @FIELDBUS_H1_QUERY: sent with an empty message, 1: ask whether anything is
 *	bound to its address (DL-LISTENER-QUERY)
 * @FIELDBUS_H1_DESTINATION: received with an indication: where it was sent
 * @FIELDBUS_H1_STATUS: received after an exchange: the
 *	&enum fieldbus_h1_status of its reply
 * @FIELDBUS_H1_BUFFER_SENT: received after an exchange that carried one of this
 *	socket's buffers: that buffer's priority
 *
 * Values are __u32 unless stated. The first three apply to connections too,
 * whose own options start at 32. Those of sequences start at 64.
 */
enum fieldbus_h1_option {
	FIELDBUS_H1_AUTHENTICATION = 1,
	FIELDBUS_H1_SCHEDULING,
	FIELDBUS_H1_COMPEL,
	FIELDBUS_H1_ROLE,
	FIELDBUS_H1_BUFFER,
	FIELDBUS_H1_INDICATE,
	FIELDBUS_H1_OVERWRITE,
	FIELDBUS_H1_QUERY,
	FIELDBUS_H1_DESTINATION,
	FIELDBUS_H1_STATUS,
	FIELDBUS_H1_BUFFER_SENT,
};

/* How much of its addresses a frame carries: by default source between peers, else ordinary. */
enum fieldbus_h1_authentication {
	FIELDBUS_H1_AUTH_DEFAULT,
	FIELDBUS_H1_AUTH_ORDINARY,
	FIELDBUS_H1_AUTH_SOURCE,
	FIELDBUS_H1_AUTH_MAXIMAL,
};

/* Whether data goes as soon as it can, or waits to be compelled. */
enum fieldbus_h1_scheduling {
	FIELDBUS_H1_SCHEDULING_IMPLICIT,
	FIELDBUS_H1_SCHEDULING_EXPLICIT,
};

/* A responder that is connected is constrained to that initiator. */
enum fieldbus_h1_role {
	FIELDBUS_H1_ROLE_BASIC,
	FIELDBUS_H1_ROLE_INITIATOR,
	FIELDBUS_H1_ROLE_RESPONDER,
};

/**
 * enum fieldbus_h1_indicate - which exchanges that no send() began can be read
 * @FIELDBUS_H1_INDICATE_DATA: those that bring data, or fail
 * @FIELDBUS_H1_INDICATE_SENT: also those that only carry a buffer away
 * @FIELDBUS_H1_INDICATE_ALL: also those with no data either way
 */
enum fieldbus_h1_indicate {
	FIELDBUS_H1_INDICATE_DATA,
	FIELDBUS_H1_INDICATE_SENT,
	FIELDBUS_H1_INDICATE_ALL,
};

/*
 * The status of a reply, and ee_code on the error queue. To the first two, a
 * responder adds the priority of its most urgent buffer that holds a value.
 */
enum fieldbus_h1_status {
	FIELDBUS_H1_STATUS_OK			= 0x0,
	FIELDBUS_H1_STATUS_NO_ROOM		= 0x4,	/* ENOBUFS */
	FIELDBUS_H1_STATUS_FAULT		= 0x8,	/* EREMOTEIO */
	FIELDBUS_H1_STATUS_WRONG_ROLE		= 0x9,	/* ECONNREFUSED */
	FIELDBUS_H1_STATUS_WRONG_PEER		= 0xa,	/* EACCES */
	FIELDBUS_H1_STATUS_BRIDGE_FAULT		= 0xc,	/* ENETUNREACH */
	FIELDBUS_H1_STATUS_BRIDGE_NO_ROOM	= 0xd,	/* ENOBUFS */
	FIELDBUS_H1_STATUS_FORWARDED		= 0xe,
	FIELDBUS_H1_STATUS_DELAYED		= 0xf,
};

/* The buffer is emptied by the exchange that carries it. */
#define FIELDBUS_H1_BUFFER_ONCE	0x01

/**
 * struct fieldbus_h1_buffer - a value that the kernel gives in exchanges by itself
 * @lifetime_ms: how long it is held, up to %FIELDBUS_TIME_LIMIT_MAX_MS
 * @priority: which of the socket's three buffers it replaces
 * @flags: %FIELDBUS_H1_BUFFER_ONCE
 * @len: how many octets of @data to send
 * @data: the value
 *
 * A zero @lifetime_ms or @len empties the buffer.
 */
struct fieldbus_h1_buffer {
	__u32 lifetime_ms;
	__u8 priority;
	__u8 flags;
	__u16 len;
	__u8 data[FIELDBUS_H1_DATA_MAX];
};

#endif /* _UAPI_LINUX_FIELDBUS_H1_H */
