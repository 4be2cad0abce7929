/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/* Vnet/IP, IEC 61158 Type 17: addresses, socket options and control messages. */
#ifndef _UAPI_LINUX_FIELDBUS_VNET_H
#define _UAPI_LINUX_FIELDBUS_VNET_H

#include <linux/fieldbus.h>
#include <linux/fieldbus/vnet_netlink.h>

#define FIELDBUS_VNET_DOMAIN_MAX	254
#define FIELDBUS_VNET_STATION_MAX	127

/* As a station: all of this domain's. As both domain and station: all of the network's. */
#define FIELDBUS_VNET_ALL		255

/* The values of %FIELDBUS_PRIORITY. */
enum fieldbus_vnet_priority {
	FIELDBUS_VNET_PRIORITY_URGENT = 1,
	FIELDBUS_VNET_PRIORITY_HIGH,
	FIELDBUS_VNET_PRIORITY_NORMAL,
	FIELDBUS_VNET_PRIORITY_TIME_AVAILABLE,
};

/**
 * enum fieldbus_vnet_service - the service subtypes, as on the wire
 * @FIELDBUS_VNET_UUS: unacknowledged
 * @FIELDBUS_VNET_AUS: acknowledged, one at a time; the default
 * @FIELDBUS_VNET_ASS: an acknowledged sequence
 * @FIELDBUS_VNET_MUS: to many
 * @FIELDBUS_VNET_MSS: a sequence to many, whose receivers learn of gaps
 */
enum fieldbus_vnet_service {
	FIELDBUS_VNET_UUS = 1,
	FIELDBUS_VNET_AUS,
	FIELDBUS_VNET_ASS,
	FIELDBUS_VNET_MUS,
	FIELDBUS_VNET_MSS,
};

#define FIELDBUS_VNET_DATA_MAX		4096
#define FIELDBUS_VNET_AUS_DATA_MAX	2048

#define SOL_FIELDBUS_VNET	(SOL_FIELDBUS + FIELDBUS_VNET)

/**
 * enum fieldbus_vnet_option - options and control messages at %SOL_FIELDBUS_VNET
 * @FIELDBUS_VNET_SERVICE: option, before bind(): an &enum fieldbus_vnet_service
 * @FIELDBUS_VNET_MAX_SIZE: option: the longest message, in either direction; a
 *	multiple of 256
 * @FIELDBUS_VNET_MAX_ERROR_RATE: option: N, up to 30, fails a request if its
 *	channel lets more than one damaged frame in 10^N pass for good; 0 never does
 * @FIELDBUS_VNET_ON_STANDBY: option: when 1, it may send while this node stands by
 * @FIELDBUS_VNET_AUTHENTICATION: option, and received with an indication that
 *	was authenticated: an &enum fieldbus_vnet_authentication
 * @FIELDBUS_VNET_STATUS: received with an MSS indication that does not follow
 *	the one before: %FIELDBUS_VNET_STATUS_SEQUENCE_ERROR
 * @FIELDBUS_VNET_NODE: received: which of its station's end nodes the peer is
 * @FIELDBUS_VNET_CHANNEL: received: 0 if it went by channel A, 1 if by B
 *
 * Every value is a __u32.
 */
enum fieldbus_vnet_option {
	FIELDBUS_VNET_SERVICE = 1,
	FIELDBUS_VNET_MAX_SIZE,
	FIELDBUS_VNET_MAX_ERROR_RATE,
	FIELDBUS_VNET_ON_STANDBY,
	FIELDBUS_VNET_AUTHENTICATION,
	FIELDBUS_VNET_STATUS,
	FIELDBUS_VNET_NODE,
	FIELDBUS_VNET_CHANNEL,
};

/* The size of the key, in bits. */
enum fieldbus_vnet_authentication {
	FIELDBUS_VNET_AUTH_NONE,
	FIELDBUS_VNET_AUTH_64,
	FIELDBUS_VNET_AUTH_128,
	FIELDBUS_VNET_AUTH_256,
};

/* The status of a response, and ee_code on the error queue. */
enum fieldbus_vnet_status {
	FIELDBUS_VNET_STATUS_OK			= 0,
	FIELDBUS_VNET_STATUS_BUFFER_BUSY	= 2,	/* ENOBUFS */
	FIELDBUS_VNET_STATUS_SEQUENCE_ERROR	= 3,	/* ECONNRESET */
};

#endif /* _UAPI_LINUX_FIELDBUS_VNET_H */
