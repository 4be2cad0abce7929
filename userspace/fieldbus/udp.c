// SPDX-License-Identifier: GPL-2.0-only
/* UDP sockets as a link's port: on one address, or on the devices of a dual network. */
#include <errno.h>
#include <linux/fieldbus/udp.h>

#include "protocol.h"

static const struct field single_settings[] = {
	[FIELDBUS_A_UDP_ADDRESS_A] = {
		"udp", &ip_type, "the local address, in place of a tty", .required = true },
	[FIELDBUS_A_UDP_DEVICE_A] = { "dev", &device_type, "udp: use this device only" },
	[FIELDBUS_A_UDP_CARRIER_A] = { "carrier", &switch_type },
};

/* The protocol works the addresses out. */
static const struct field dual_settings[] = {
	[FIELDBUS_A_UDP_DEVICE_A] = {
		"dev-a", &device_type, "the device of channel A", .required = true },
	[FIELDBUS_A_UDP_DEVICE_B] = { "dev-b", &device_type, "that of channel B" },
	[FIELDBUS_A_UDP_ADDRESS_A] = { "address-a", &ip_type },
	[FIELDBUS_A_UDP_ADDRESS_B] = { "address-b", &ip_type },
	[FIELDBUS_A_UDP_CARRIER_A] = { "carrier-a", &switch_type },
	[FIELDBUS_A_UDP_CARRIER_B] = { "carrier-b", &switch_type },
};

#define COMMON_COUNTERS							\
	[FIELDBUS_A_UDP_CNT_RX_TOO_LONG]	= "rx-too-long",	\
	[FIELDBUS_A_UDP_CNT_RX_DROPPED]		= "rx-dropped",		\
	[FIELDBUS_A_UDP_CNT_TX_UNREACHABLE]	= "tx-unreachable",	\
	[FIELDBUS_A_UDP_CNT_TX_DROPPED]		= "tx-dropped"

static const char *const single_counters[] = {
	[FIELDBUS_A_UDP_CNT_RX_DATAGRAMS_A]	= "rx-datagrams",
	[FIELDBUS_A_UDP_CNT_TX_DATAGRAMS_A]	= "tx-datagrams",
	[FIELDBUS_A_UDP_CNT_CARRIER_LOSSES_A]	= "carrier-losses",
	COMMON_COUNTERS,
};

static const char *const dual_counters[] = {
	[FIELDBUS_A_UDP_CNT_RX_DATAGRAMS_A]	= "rx-datagrams-a",
	[FIELDBUS_A_UDP_CNT_RX_DATAGRAMS_B]	= "rx-datagrams-b",
	[FIELDBUS_A_UDP_CNT_TX_DATAGRAMS_A]	= "tx-datagrams-a",
	[FIELDBUS_A_UDP_CNT_TX_DATAGRAMS_B]	= "tx-datagrams-b",
	[FIELDBUS_A_UDP_CNT_CARRIER_LOSSES_A]	= "carrier-losses-a",
	[FIELDBUS_A_UDP_CNT_CARRIER_LOSSES_B]	= "carrier-losses-b",
	COMMON_COUNTERS,
};

static const char *single_remedy(const struct request *request, const char *name,
				 const struct values *given, __u32 default_bitrate)
{
	if (request->err == EADDRINUSE)
		return "'fieldbus link show' and 'ss -uap' say what is using it";
	return request->err == EADDRNOTAVAIL ? "'ip address' lists this machine's" : NULL;
}

static const char *dual_remedy(const struct request *request, const char *name,
			       const struct values *given, __u32 default_bitrate)
{
	if (request->err == EADDRNOTAVAIL)
		return "use 'ip address add': it is the base + 0.0.DOMAIN.(2 * STATION + NODE)";
	return single_remedy(request, name, given, default_bitrate);
}

const struct port_type udp_port = {
	.layer	= { FIELDBUS_PORT_UDP, LIST_OF(single_settings), LIST_OF(single_counters) },
	.word	= "udp",
	.remedy	= single_remedy,
};

const struct port_type dual_udp_port = {
	.layer	= { FIELDBUS_PORT_UDP, LIST_OF(dual_settings), LIST_OF(dual_counters) },
	.remedy	= dual_remedy,
};
