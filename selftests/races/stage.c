// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <net/if.h>
#include <string.h>
#include <unistd.h>

#include <asm/byteorder.h>
#include <linux/fieldbus/epa.h>
#include <linux/fieldbus/udp.h>
#include <linux/fieldbus/vnet.h>

#include "genl.h"
#include "h1_rig.h"
#include "stage.h"

#define AT_OWN			AT_H1
#define OWN(name, value)	{ AT_OWN, FIELDBUS_A_##name, (value) }

/* A guest in real time is milliseconds late, so the buses are slow. */
#define SLOW			SERIAL(BITRATE, 2400)
#define SLOWER			SETTINGS(SERIAL(BITRATE, 1200))

/* The same in either byte order, since htons() is no constant. */
#define EPA_PORT	0x0707
#define IP(host)		__constant_htonl(0xc0a80100 + (host))
#define VNET_COMMON		SEVERAL(OWN(VNET_DOMAIN, 1), OWN(VNET_QUIET_TIME, 0), \
					OWN(VNET_BASE_A, __constant_htonl(0xc0a80000)))
#define EPA_COMMON		SEVERAL(OWN(EPA_MACROCYCLE_US, 40000), \
					OWN(EPA_LINE_RATE_MBPS, 100), \
					OWN(EPA_NON_PERIODIC_OFFSET_US, 20000))

const struct stage pnet_stage = {
	"fieldbus_pnet", FIELDBUS_PNET, SOCK_DGRAM, FIELDBUS_PORT_SERIAL,
	{ SETTINGS(SLOW, OWN(PNET_ADDRESS, 1), OWN(PNET_MASTERS, 1)),
	  SETTINGS(SLOW, OWN(PNET_ADDRESS, 5), OWN(PNET_CLASS, FIELDBUS_PNET_CLASS_SIMPLE)) },
	{ SLOWER, SETTINGS(OWN(PNET_RELAY, 1), OWN(PNET_RELAY_PORT, 1)) },
	.remote.pnet = { 1, { 5 } },
};

#define H1_STAGE(type) {									\
	"fieldbus_h1", FIELDBUS_H1, type, FIELDBUS_PORT_SERIAL,					\
	{ SETTINGS(SLOW, H1_QUICK, H1(ADDRESS, 0x10), H1(CLASS, FIELDBUS_H1_CLASS_LINK_MASTER)), \
	  SETTINGS(SLOW, H1_QUICK, H1(ADDRESS, 0x11)) },					\
	{ SLOWER, SETTINGS(H1(TIME_CLASS, FIELDBUS_H1_TIME_CLASS_10MS)) },			\
	.local.h1 = { 0x1110 }, .remote.h1 = { 0x1110 },					\
}

const struct stage h1_datagram_stage = H1_STAGE(SOCK_DGRAM);
const struct stage h1_connection_stage = H1_STAGE(SOCK_SEQPACKET);

const struct stage vnet_stage = {
	"fieldbus_vnet", FIELDBUS_VNET, SOCK_DGRAM, FIELDBUS_PORT_UDP,
	{ SETTINGS(VNET_COMMON, OWN(VNET_STATION, 1)),
	  SETTINGS(VNET_COMMON, OWN(VNET_STATION, 2)) },
	{ SETTINGS(OWN(VNET_MACROCYCLE_US, 50000)), SETTINGS(OWN(VNET_DIAGNOSTIC_PERIOD_MS, 20)) },
	.local.vnet = { .dlsap = 7 }, .remote.vnet = { 1, 2, 7 },
};

const struct stage epa_stage = {
	"fieldbus_epa", FIELDBUS_EPA, SOCK_DGRAM, FIELDBUS_PORT_ETHERNET,
	{ SETTINGS(EPA_COMMON, OWN(EPA_OFFSET_US, 0)),
	  SETTINGS(EPA_COMMON, OWN(EPA_OFFSET_US, 10000)) },
	{ SETTINGS(OWN(EPA_MACROCYCLE_US, 30000)), SETTINGS(OWN(EPA_LINE_RATE_MBPS, 10)) },
	.local.epa = { .port = EPA_PORT }, .remote.epa = { IP(4), EPA_PORT },
};

static const char *const prefixes[] = { "192.168.1.2/24", "192.168.1.4/24" };
static int namespaces[SIDES];

void stage_open(void)
{
	for (int side = 0; side < SIDES; side++)
		namespaces[side] = net_new();
}

void stage_enter(enum side side)
{
	net_enter(namespaces[side]);
}

const char *stage_link(enum side side)
{
	return side == CLIENT ? "client" : "server";
}

static void must(int err, const char *what)
{
	if (err < 0)
		fatal("%s: %s: %s", what, strerror(-err), refusal.text);
}

static void lay_cable(const struct stage *stage)
{
	stage_enter(CLIENT);
	if (if_nametoindex(CABLE))
		return;
	net_veth(CABLE, CABLE, namespaces[SERVER]);
	for (int side = 0; side < SIDES && stage->port == FIELDBUS_PORT_UDP; side++) {
		stage_enter(side);
		net_address(CABLE, prefixes[side]);
	}
}

void stage_wire(const struct stage *stage)
{
	load_module(stage->module);
	if (stage->port == FIELDBUS_PORT_SERIAL)
		must(bus_add(BUS, SIDES, NULL), "adding the bus");
	else
		lay_cable(stage);
}

struct nlmsghdr *stage_set_request(const struct stage *stage, enum side side,
				   const struct setting *settings)
{
	struct nlmsghdr *request;

	stage_enter(side);
	request = link_request(FIELDBUS_CMD_LINK_SET, stage_link(side), settings);
	genl_put_layer(request, FIELDBUS_A_LINK_PARAMS, stage->protocol, settings, AT_OWN);
	return request;
}

struct nlmsghdr *stage_add_request(const struct stage *stage, enum side side, int *tty)
{
	int type = stage->port == FIELDBUS_PORT_UDP ? FIELDBUS_A_UDP_DEVICE_A :
						      FIELDBUS_A_ETHERNET_DEVICE;
	struct nlmsghdr *request = stage_set_request(stage, side, stage->settings[side]);

	((struct genlmsghdr *)mnl_nlmsg_get_payload(request))->cmd = FIELDBUS_CMD_LINK_NEW;
	mnl_attr_put_u32(request, FIELDBUS_A_LINK_PROTOCOL, stage->protocol);
	mnl_attr_put_u32(request, FIELDBUS_A_LINK_UP, 1);
	*tty = -1;
	if (stage->port != FIELDBUS_PORT_SERIAL) {
		genl_put_layer(request, FIELDBUS_A_LINK_PORT, stage->port,
			       SETTINGS({ AT_OWN, type, if_nametoindex(CABLE) }), AT_OWN);
		return request;
	}
	*tty = open(bus_tty(BUS, side), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	must(checked(*tty), "opening a port");
	mnl_attr_put_u32(request, FIELDBUS_A_LINK_PORT_FD, *tty);
	return request;
}

void stage_ready(const struct stage *stage, enum side side)
{
	stage_enter(side);
	if (stage->port == FIELDBUS_PORT_ETHERNET)
		net_address(stage_link(side), prefixes[side]);
}

struct sockaddr_fieldbus stage_address(const struct stage *stage, enum side side)
{
	stage_enter(side);
	return (struct sockaddr_fieldbus) {
		.sfb_family	= AF_FIELDBUS,
		.sfb_ifindex	= (int)if_nametoindex(stage_link(side)),
		.sfb_addr	= side == SERVER ? stage->local : stage->remote,
	};
}

/* A link in a dying namespace keeps its port until a worker has ended that. */
static int add_once_free(struct nlmsghdr *request)
{
	int err;

	eventually((err = genl_talk(request, NULL, NULL)) != -EBUSY && err != -EADDRINUSE,
		   30 * SECOND);
	return err;
}

void stage_build(const struct stage *stage)
{
	int tty;

	stage_wire(stage);
	for (int side = 0; side < SIDES; side++) {
		must(add_once_free(stage_add_request(stage, side, &tty)), "adding a link");
		if (tty >= 0)
			close(tty);
		stage_ready(stage, side);
	}
}

void stage_clear(void)
{
	for (int side = 0; side < SIDES; side++) {
		stage_enter(side);
		link_del(stage_link(side));
	}
	remove_links_and_buses();
}
