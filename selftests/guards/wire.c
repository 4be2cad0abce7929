// SPDX-License-Identifier: GPL-2.0-only
/* Whatever is on the wire, captures hold no stray octet, and the kernel logs nothing. */
#include "kselftest_harness.h"

#include <arpa/inet.h>
#include <fcntl.h>
#include <net/if.h>
#include <netinet/ip.h>
#include <netinet/udp.h>
#include <termios.h>

#include <linux/fieldbus/epa.h>
#include <linux/fieldbus/vnet.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>

#include "dice.h"
#include "inspect.h"
#include "log.h"
#include "plant.h"

#define BURST		500
#define SAMPLES_MAX	16

struct sample {
	size_t len;
	union {
		struct fieldbus_tap_header tap;
		struct {
			struct iphdr ip;
			struct udphdr udp;
			uint8_t data[256];
		};
	};
};

static int capture_on(enum side side, const char *device, struct sockaddr_ll *address)
{
	int fd;

	stage_enter(side);
	*address = (struct sockaddr_ll) { AF_PACKET, htons(ETH_P_ALL), if_nametoindex(device) };
	fd = need(checked(socket(AF_PACKET, SOCK_DGRAM | SOCK_NONBLOCK, 0)), "a packet socket");
	need(checked(bind(fd, (struct sockaddr *)address, sizeof(*address))), "capturing");
	return fd;
}

static bool capture_next(int fd, struct sample *sample, struct sockaddr_ll *from)
{
	socklen_t from_len = sizeof(*from);
	long len;

	memset(sample, UNWRITTEN, sizeof(*sample));
	len = recvfrom(fd, &sample->tap, sizeof(*sample) - offsetof(struct sample, tap), 0,
		       (struct sockaddr *)from, &from_len);
	sample->len = len;
	return len >= 0;
}

/* Requests with their answers, as far as the wire lets them through. */
static void converse(int rounds)
{
	int server = plant_server();

	for (int i = 0; i < rounds; i++) {
		int client = plant_client(), call;

		say(client, "abc");
		sleep_ns(stage->port == FIELDBUS_PORT_SERIAL ? SECOND / 2 : 50 * MS);
		call = stage->type == SOCK_DGRAM ? -1 : accept(server, NULL, NULL);
		if (call < 0 && !strcmp(hear(server), "abc"))
			say(server, "def");
		sleep_ns(stage->port == FIELDBUS_PORT_SERIAL ? SECOND / 2 : 50 * MS);
		if (call >= 0)
			close(call);
		close(client);
	}
	close(server);
}

static void converse_through_noise(int rounds)
{
	need(bus_set(BUS, ALL_PORTS, SETTINGS(VPORT(NOISE_PPM, 20000))), "making noise");
	converse(rounds);
	need(bus_set(BUS, ALL_PORTS, SETTINGS(VPORT(NOISE_PPM, 0))), "ending the noise");
}

/* Returns whether the frame is damaged. */
static bool inspect_tapped(const struct sample *frame)
{
	const struct fieldbus_tap_header *tap = &frame->tap;

	if (frame->len < sizeof(*tap) || tap->len != sizeof(*tap) ||
	    tap->flags & ~(FIELDBUS_TAP_SENT | FIELDBUS_TAP_SHORT_FCS) ||
	    tap->error > FIELDBUS_FRAME_NO_ECHO)
		fatal("a tap header has length %d, flags %#x and error %d", tap->len, tap->flags,
		      tap->error);
	inspect_zero("a tap header's pad", tap->pad, sizeof(tap->pad));
	inspect_words("a captured frame", tap, frame->len);
	return tap->error;
}

EVERY_STAGE_FIXTURE(wire);

LONG_TEST_F(wire, is_captured_with_no_stray_octet)
{
	struct sockaddr_ll address;
	int fd = capture_on(SERVER, stage_link(SERVER), &address), frames = 0, damaged = 0;
	struct sample frame;

	ASSERT_EQ(0, set_option(fd, SOL_SOCKET, SO_RCVBUFFORCE, 1 << 20));
	converse(2);
	if (stage->port == FIELDBUS_PORT_SERIAL)
		converse_through_noise(3);
	while (capture_next(fd, &frame, &address)) {
		if (ntohs(address.sll_protocol) == FIELDBUS_TAP_ETHERTYPE)
			damaged += inspect_tapped(&frame);
		else if (ntohs(address.sll_protocol) == FIELDBUS_EPA_ETHERTYPE)
			inspect_zero("a short frame's padding", (char *)&frame.ip +
				     ntohs(frame.ip.tot_len), frame.len - ntohs(frame.ip.tot_len));
		else
			continue;
		frames++;
	}
	EXPECT_LE(4, frames);
	EXPECT_EQ(stage->port == FIELDBUS_PORT_SERIAL, damaged > 0);
}

/* In the client's place, and at its rate. */
static void send_serial_garbage(void)
{
	struct termios line = {};
	uint8_t octets[64];
	int tty;

	converse_through_noise(4);
	stage_enter(CLIENT);
	need(link_del(stage_link(CLIENT)), "deleting a link");
	tty = need(checked(open(bus_tty(BUS, CLIENT), O_RDWR | O_NOCTTY)), "opening a port");
	for (int i = 0; i < BURST / 20; i++) {
		line.c_cflag = CS8 | CREAD | CLOCAL | ONE_OF(0, PARENB, PARENB | PARODD);
		cfsetspeed(&line, ONE_OF(B2400, B2400, B4800, B9600));
		need(checked(tcsetattr(tty, TCSADRAIN, &line)), "setting a port");
		fill_randomly(octets, sizeof(octets));
		need(checked(write(tty, octets, 1 + below(sizeof(octets)))), "writing");
		sleep_ns(below(100) * MS);
	}
	close(tty);
	plant_add(CLIENT);
}

/* Returns how many datagrams the client has sent. */
static int take_samples(int fd, struct sample *samples, struct sockaddr_ll *from)
{
	int count = 0;

	converse(4);
	while (count < SAMPLES_MAX && capture_next(fd, &samples[count], from))
		count += ntohs(from->sll_protocol) != ETH_P_ARP &&
			 samples[count].ip.protocol == IPPROTO_UDP &&
			 samples[count].ip.saddr == net_ip(CLIENT_IP);
	return count;
}

static void set_length(struct sample *sample, size_t data_len)
{
	const uint16_t *word = (uint16_t *)&sample->ip;
	uint32_t sum = 0;

	sample->len = sizeof(sample->ip) + sizeof(sample->udp) + data_len;
	sample->udp.len = htons(sizeof(sample->udp) + data_len);
	sample->udp.check = 0;
	sample->ip.tot_len = htons(sample->len);
	sample->ip.check = 0;
	for (size_t i = 0; i < sizeof(sample->ip) / sizeof(*word); i++)
		sum += word[i];
	sum = (sum & 0xffff) + (sum >> 16);
	sample->ip.check = ~(sum + (sum >> 16));
}

/* Most keep sound IP and UDP headers, so that they reach the protocol. */
static void damage(struct sample *sample)
{
	size_t len = ntohs(sample->udp.len) - sizeof(sample->udp);

	fill_randomly(sample->data + len, sizeof(sample->data) - len);
	if (chance(30))
		len = below(chance(50) ? len : sizeof(sample->data));
	if (chance(20))
		fill_randomly(sample->data, len);
	for (int count = 1 + below(3); count; count--)
		spoil(sample->data, len);
	set_length(sample, len);
	if (chance(10))
		spoil(&sample->ip, sizeof(sample->ip) + sizeof(sample->udp));
}

static void send_ethernet_garbage(void)
{
	struct sample samples[SAMPLES_MAX];
	struct sockaddr_ll to, from;
	int fd = capture_on(CLIENT, CABLE, &to), count = take_samples(fd, samples, &from);

	if (!count)
		fatal("the client has sent nothing");
	to.sll_protocol = htons(stage == &epa_stage ? FIELDBUS_EPA_ETHERTYPE : ETH_P_IP);
	to.sll_halen = ETH_ALEN;
	memset(to.sll_addr, 0xff, ETH_ALEN);
	for (int i = 0; i < BURST; i++) {
		struct sample sample = samples[below(count)];

		damage(&sample);
		need(checked(sendto(fd, &sample.ip, sample.len, 0, (void *)&to, sizeof(to))),
		     "sending a frame");
		if (i % 10 == 0)
			sleep_ns(MS);
	}
}

static uint64_t bad_frames(void)
{
	if (stage == &pnet_stage)
		return plant_counter(SERVER, FIELDBUS_A_PNET_CNT_FCS_ERRORS) +
		       plant_counter(SERVER, FIELDBUS_A_PNET_CNT_CHARACTER_ERRORS) +
		       plant_counter(SERVER, FIELDBUS_A_PNET_CNT_TRUNCATED_FRAMES);
	if (stage->protocol == FIELDBUS_H1)
		return plant_counter(SERVER, FIELDBUS_A_H1_CNT_FCS_ERRORS) +
		       plant_counter(SERVER, FIELDBUS_A_H1_CNT_BROKEN_FRAMES);
	if (stage->protocol == FIELDBUS_PNET)
		return plant_counter(SERVER, FIELDBUS_A_PNET_CNT_MALFORMED_FRAMES);
	if (stage->protocol == FIELDBUS_VNET)
		return plant_counter(SERVER, FIELDBUS_A_VNET_CNT_MALFORMED_FRAMES);
	return plant_counter(SERVER, FIELDBUS_A_EPA_CNT_MALFORMED_FRAMES);
}

LONG_TEST_F(wire, full_of_garbage_adds_no_line_to_the_log)
{
	static const char end[] = "the garbage has been sent\n";
	int log = log_open();

	dice_seed();
	if (stage->port == FIELDBUS_PORT_SERIAL)
		send_serial_garbage();
	else
		send_ethernet_garbage();
	EXPECT_LE(10, bad_frames());
	EXPECT_TRUE(plant_crosses());
	ASSERT_LT(0, write(log, end, strlen(end)));
	EXPECT_STREQ(end, log_next(log));
}

TEST_HARNESS_MAIN
