// SPDX-License-Identifier: GPL-2.0-only
/*
 * Each service has one millisecond of a 10 ms macrocycle, and a program that
 * sends whenever it gets the loaded CPU. A packet socket notes when each data
 * frame reaches the device.
 */
#include <arpa/inet.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <netinet/ip.h>
#include <netinet/udp.h>
#include <string.h>

#include "vnet_bench.h"

#define MACROCYCLE_MS	10
#define CAPTURE_BUFFER	(8 << 20)
#define AT_DLPDU	(sizeof(struct iphdr) + sizeof(struct udphdr))

/* In a DLPDU with no authentication data (Tables 4 and 7). */
#define AT_SERVICE	2
#define AT_SUBTYPE	9
#define SUBTYPE_DATA	0x10

struct tally {
	int frames, outside;
	int64_t latest;
};

static int start_ms_of(enum fieldbus_vnet_service service)
{
	return 2 * ((int)service - UUS);
}

static void start_service(enum fieldbus_vnet_service service)
{
	const struct fieldbus_vnet_slots slots = { 1, 1, 0, 1, { start_ms_of(service) } };
	int client = vnet_client(service, 1, service < MUS ? 2 : ALL);
	int server = vnet_server(far, service);
	static const char data[SMALL];

	must(vnet_set_array(FIELDBUS_A_VNET_UUS_SLOTS + (int)service - UUS, &slots, sizeof(slots)),
	     "set slots");
	start_sink(server);
	if (!in_child(PRIORITY_ORDINARY))
		return;
	for (;;) {
		send(client, data, sizeof(data), 0);
		sleep_ns(1100 * US);
	}
}

static int open_capture(void)
{
	const struct sockaddr_ll device = {
		.sll_family = AF_PACKET, .sll_protocol = htons(ETH_P_ALL),
		.sll_ifindex = (int)if_nametoindex("a"),
	};
	int fd = must(checked(socket(AF_PACKET, SOCK_DGRAM, 0)), "open a packet socket");

	must(set_option(fd, SOL_SOCKET, SO_TIMESTAMPNS, 1), "ask for times");
	must(set_option(fd, SOL_SOCKET, SO_RCVBUFFORCE, CAPTURE_BUFFER), "make room");
	must(set_timeout(fd, SO_RCVTIMEO, SOCKET_PATIENCE), "set a time limit");
	/* Until a worker has switched stamping on, a packet gets the time at which it is read. */
	sleep_ns(200 * MS);
	must(checked(bind(fd, (const struct sockaddr *)&device, sizeof(device))), "bind it");
	return fd;
}

/* The guest's TAI offset is whole seconds, so the time of day has the macrocycle's phase. */
static void take_frame(struct tally *tally, int capture)
{
	struct message packet;
	int len = must(receive(capture, &packet, 0), "capture");
	const struct timespec *stamp = control_data(&packet, SOL_SOCKET, SCM_TIMESTAMPNS);
	const uint8_t *dlpdu = (uint8_t *)packet.text + AT_DLPDU;
	int64_t into;

	if (len < SMALL || dlpdu[AT_SUBTYPE] != SUBTYPE_DATA)
		return;
	into = (stamp->tv_nsec + SECOND - start_ms_of(dlpdu[AT_SERVICE] >> 4) * MS) %
	       (MACROCYCLE_MS * MS);
	tally->frames++;
	tally->outside += into >= MS;
	if (into > tally->latest)
		tally->latest = into;
}

void measure_slots(int size)
{
	struct tally tally = {};
	struct tpacket_stats stats;
	int capture;

	vnet_rig_start(SETTINGS(VNET(MACROCYCLE_US, MACROCYCLE_MS * 1000),
				VNET(FRAME_LIFETIME_MS, 2)));
	for (int service = UUS; service <= MSS; service++)
		start_service(service);
	load_start();
	capture = open_capture();
	while (tally.frames < 2 * size) {
		/* Read later, so as not to stand in the senders' way. */
		if (!poll_for(capture, POLLIN, 0))
			sleep_ns(37 * MS);
		take_frame(&tally, capture);
	}
	if (getsockopt(capture, SOL_PACKET, PACKET_STATISTICS, &stats,
		       &(socklen_t) { sizeof(stats) }) || stats.tp_drops)
		fatal("the capture has lost frames");
	close(capture);
	printf("{\"kind\": \"slots\", \"frames\": %d, \"outside\": %d, \"latest_us\": %lld}\n",
	       tally.frames, tally.outside, tally.latest / US);
	stage_clear();
}
