// SPDX-License-Identifier: GPL-2.0-only
#include <linux/if_packet.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/timex.h>
#include <time.h>
#include <unistd.h>

#include "genl.h"
#include "segment.h"

#define CAPTURE_BUFFER	(64 << 20)

static int home, bridge, tap = -1, count;
static int namespaces[NODES_MAX], ports[NODES_MAX];
static struct sockaddr macs[NODES_MAX];
static int64_t tai_ahead;

int segment_speed = 100;

void (*segment_cable)(const char *port, const char *device, int ns) = net_veth;

static struct nlmsghdr *epa_request(int cmd, const char *name, const struct setting *settings)
{
	struct nlmsghdr *request = link_request(cmd, name, settings);
	struct nlattr *outer = mnl_attr_nest_start(request, FIELDBUS_A_LINK_PARAMS);
	struct nlattr *inner = mnl_attr_nest_start(request, FIELDBUS_EPA);

	genl_put_settings(request, settings, AT_EPA);
	mnl_attr_nest_end(request, inner);
	mnl_attr_nest_end(request, outer);
	return request;
}

int epa_link_add(const char *name, const char *device, const struct setting *settings)
{
	struct nlattr *outer, *inner;
	struct nlmsghdr *request;

	load_module("fieldbus_epa");
	request = epa_request(FIELDBUS_CMD_LINK_NEW, name, settings);
	mnl_attr_put_u32(request, FIELDBUS_A_LINK_PROTOCOL, FIELDBUS_EPA);
	outer = mnl_attr_nest_start(request, FIELDBUS_A_LINK_PORT);
	inner = mnl_attr_nest_start(request, FIELDBUS_PORT_ETHERNET);
	mnl_attr_put_u32(request, FIELDBUS_A_ETHERNET_DEVICE, if_nametoindex(device) ?: INT32_MAX);
	mnl_attr_nest_end(request, inner);
	mnl_attr_nest_end(request, outer);
	return genl_talk(request, NULL, NULL);
}

int epa_link_set(const char *name, const struct setting *settings)
{
	return genl_talk(epa_request(FIELDBUS_CMD_LINK_SET, name, settings), NULL, NULL);
}

void on_node(int node)
{
	net_enter(namespaces[node]);
}

void on_bridge(void)
{
	net_enter(bridge);
}

const char *node_ip(int node)
{
	static char text[INET_ADDRSTRLEN];

	snprintf(text, sizeof(text), "10.14.0.%u", (uint8_t)(node + 1));
	return text;
}

static void ask(unsigned long what, void *request)
{
	int fd = socket(AF_INET, SOCK_DGRAM, 0);

	if (ioctl(fd, what, request))
		fatal("ioctl %#lx: %m", what);
	close(fd);
}

static void plug_in(int node)
{
	struct ifreq request = { .ifr_name = ETH0 };
	char port[IF_NAMESIZE];

	snprintf(port, sizeof(port), "p%d", node);
	namespaces[node] = net_new();
	on_bridge();
	segment_cable(port, ETH0, namespaces[node]);
	net_enslave(port, "br0");
	ports[node] = (int)if_nametoindex(port);
	on_node(node);
	ask(SIOCGIFHWADDR, &request);
	macs[node] = request.ifr_hwaddr;
}

static void open_tap(void)
{
	on_bridge();
	tap = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, htons(ETH_P_ALL));
	if (tap < 0 || set_option(tap, SOL_SOCKET, SO_TIMESTAMPNS, 1) ||
	    set_option(tap, SOL_SOCKET, SO_RCVBUFFORCE, CAPTURE_BUFFER) ||
	    set_option(tap, SOL_SOCKET, SO_RXQ_OVFL, 1) ||
	    set_option(tap, SOL_PACKET, PACKET_IGNORE_OUTGOING, 1))
		fatal("capturing: %m");
}

void segment_wire(int nodes)
{
	load_module("fieldbus_epa");
	count = nodes;
	home = net_current();
	bridge = net_new();
	open_tap();
	net_bridge("br0");
	for (int node = 0; node < count; node++)
		plug_in(node);
	on_node(0);
}

void node_address(int node, const char *device)
{
	char prefix[32];

	snprintf(prefix, sizeof(prefix), "%s/24", node_ip(node));
	on_node(node);
	net_address(device, prefix);
}

void node_knows_all(int node, const char *device)
{
	on_node(node);
	for (int peer = 0; peer < count; peer++) {
		struct arpreq entry = { .arp_ha = macs[peer], .arp_flags = ATF_COM | ATF_PERM };
		struct sockaddr_in ip = net_endpoint(node_ip(peer), 0);

		memcpy(&entry.arp_pa, &ip, sizeof(ip));
		snprintf(entry.arp_dev, sizeof(entry.arp_dev), "%s", device);
		if (peer != node)
			ask(SIOCSARP, &entry);
	}
}

void node_link(int node, const struct setting *settings)
{
	on_node(node);
	if (epa_link_add(EPA0, ETH0, settings))
		fatal("adding a link: %s", refusal.text);
	net_set_up(EPA0, true);
	node_address(node, EPA0);
}

void step_clock(int64_t step)
{
	struct timex change = { .modes = ADJ_SETOFFSET | ADJ_NANO };

	change.time.tv_usec = (step % SECOND + SECOND) % SECOND;
	change.time.tv_sec = (step - change.time.tv_usec) / SECOND;
	if (adjtimex(&change) < 0)
		fatal("setting the clock: %m");
}

void segment_start(int nodes)
{
	segment_wire(nodes);
	for (int node = 0; node < count; node++) {
		node_link(node, SETTINGS(EPA(MACROCYCLE_US, MACROCYCLE / US),
					 EPA(LINE_RATE_MBPS, 100),
					 EPA(OFFSET_US, (node + 1) * SLOT / US),
					 EPA(SLOT_US, SLOT / US),
					 EPA(NON_PERIODIC_OFFSET_US, NON_PERIODIC / US)));
		node_knows_all(node, EPA0);
	}
	on_node(0);
	await_offset(0);
	capture_start();
}

void segment_set_speed(int speed)
{
	segment_speed = speed;
	for (int node = 0; node < count; node++) {
		on_node(node);
		if (epa_link_set(EPA0, SETTINGS(EPA(LINE_RATE_MBPS, speed))))
			fatal("cannot set the speed of node %d", node);
	}
}

/* The namespaces would be taken down later, in the middle of another test's timing. */
void segment_stop(void)
{
	for (int node = 0; node < count; node++) {
		on_node(node);
		if (if_nametoindex(ETH0))
			net_del(ETH0);
		close(namespaces[node]);
	}
	net_enter(home);
	close(home);
	close(tap);
	close(bridge);
	sleep_ns(200 * MS);
}

uint64_t node_read(int node, struct reading what)
{
	on_node(node);
	return link_read(EPA0, what);
}

int64_t tai_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_TAI, &now);
	return now.tv_sec * SECOND + now.tv_nsec;
}

int64_t await_offset(int64_t offset)
{
	int64_t now = tai_ns(), cycle = (now - offset) / MACROCYCLE + 1;

	sleep_ns(cycle * MACROCYCLE + offset - now);
	return cycle;
}

void capture_start(void)
{
	struct timex clock = {};
	struct seen seen;

	adjtimex(&clock);
	tai_ahead = clock.tai * SECOND;
	while (capture_next(&seen))
		;
}

static void classify(struct seen *seen)
{
	const uint8_t *octets = seen->octets;
	int type = octets[12] << 8 | octets[13];

	seen->port = octets[36] << 8 | octets[37];
	seen->priority = octets[PAYLOAD_AT + 1];
	if (type != 0x88cb)
		seen->kind = type == ETH_P_IP ? IP : type == ETH_P_ARP ? ARP : OTHER;
	else if (seen->port != 35004)
		seen->kind = DATA;
	else
		seen->kind = octets[PAYLOAD_AT] == 0x20 ? ANNUNCIATION : END;
}

static int64_t time_of(struct msghdr *msg)
{
	struct cmsghdr *cmsg = CMSG_FIRSTHDR(msg);
	const struct timespec *time = cmsg ? (void *)CMSG_DATA(cmsg) : NULL;

	if (!time || CMSG_NXTHDR(msg, cmsg))
		fatal("the capture has lost frames");
	return time->tv_sec * SECOND + time->tv_nsec + tai_ahead;
}

bool capture_next(struct seen *seen)
{
	for (;;) {
		struct iovec data = { seen->octets, sizeof(seen->octets) };
		struct sockaddr_ll from;
		struct cmsghdr control[8];
		struct msghdr msg = { &from, sizeof(from), &data, 1, control, sizeof(control) };

		seen->len = (int)recvmsg(tap, &msg, MSG_DONTWAIT | MSG_TRUNC);
		if (seen->len < 0)
			return false;
		seen->time = time_of(&msg);
		classify(seen);
		for (seen->node = 0; seen->node < count; seen->node++)
			if (ports[seen->node] == from.sll_ifindex)
				return true;
	}
}

bool capture_find(int node, enum kind kind, struct seen *seen)
{
	int64_t end = now_ns() + 10 * MACROCYCLE;

	do {
		while (capture_next(seen))
			if (seen->kind == kind && (node == ANY_NODE || seen->node == node))
				return true;
	} while (now_ns() < end && poll_for(tap, POLLIN, end - now_ns()));
	return false;
}

void inject(int node, const uint8_t *octets, size_t len)
{
	struct sockaddr_ll to = { .sll_family = AF_PACKET, .sll_ifindex = ports[node] };

	if (sendto(tap, octets, len, 0, (void *)&to, sizeof(to)) < 0)
		fatal("injecting: %m");
}

size_t build_broadcast(uint8_t *frame, const char *from, int port, const void *data, size_t len)
{
	uint32_t source = ntohl(net_ip(from)), sum = 0;
	uint16_t words[] = {
		0xffff, 0xffff, 0xffff, 0x0200, 0, 0x0099, 0x88cb,
		0x4500, 28 + len, 0, 0, 0x4011, 0, source >> 16, source, 0xffff, 0xffff,
		port, port, 8 + len, 0,
	};

	for (int i = 7; i < 17; i++)
		sum += words[i];
	words[12] = 0xffff - sum % 0xffff;
	for (size_t i = 0; i < PAYLOAD_AT; i++)
		frame[i] = words[i / 2] >> (i % 2 ? 0 : 8);
	memcpy(frame + PAYLOAD_AT, data, len);
	return PAYLOAD_AT + len;
}
