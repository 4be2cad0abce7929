// SPDX-License-Identifier: GPL-2.0-only
/* Full duplex, on a serial line and on IP. Octets are worked out from 4.2.3. */
#include <errno.h>
#include <string.h>

#include "net.h"
#include "../test.h"

#define BURST		100
#define ROUTE_OF_22	"1.100.3.4.5.6.7.8.9.10.11.12.13.14.15.16.17.18.19.20.21.22"

static struct segment *segment;
static struct station *near, *far;

static void pair(enum medium medium)
{
	segment = segment_new(medium, FIELDBUS_PNET_MASTERS_MAX);
	near = station_new(segment, 1);
	far = station_new(segment, 100);
	net_start();
}

static void inject(u32 address, u16 port, const char *text)
{
	const struct pnet_peer from = { address, 0, port, FIELDBUS_PNET_UDP_PORT };
	u8 octets[PNET_FRAME_MAX];

	pnet_ip_receive(&far->dle, &from, octets, unhex(text, octets), clock_now);
	station_run(far);
}

TEST(full_duplex_has_no_token_and_no_acknowledge)
{
	struct errand *errand;

	pair(MEDIUM_FULL);
	errand = ask(near, "100", 3);
	check_replied(errand, far);
	check_carried(segment, 0, "64 00 81 81 02 03 00 00 02");
	check_carried(segment, 1, "01 01 03 e4 80 80 02 03 00 00 02");
	check(segment->first[0].start == errand->began, "the request waits");
	net_check_idle();
	check(segment->frames == 2 && !segment->syncs, "there is more on the line");
}

/* 11 octets out and 13 back, so a pair of requests would take 48 on a line that is shared. */
TEST(full_duplex_sends_both_ways_at_once)
{
	struct errand *out[BURST / 2], *back[BURST / 2];
	ktime_t start;

	pair(MEDIUM_FULL);
	start = clock_now;
	far->standing = true;
	for (unsigned int i = 0; i < ARRAY_SIZE(out); i++) {
		out[i] = ask(near, "100", 3);
		back[i] = ask(far, "1", 3);
	}
	for (unsigned int i = 0; i < ARRAY_SIZE(out); i++) {
		check_replied(out[i], far);
		check_replied(back[i], near);
	}
	check(clock_now - start < (ktime_t)ARRAY_SIZE(out) * BITS(30 * FIELDBUS_CHAR_BITS),
	      "it takes %lld us", (clock_now - start) / NSEC_PER_USEC);
	net_check_idle();
}

static void failures(enum medium medium)
{
	pair(medium);
	check_failed(ask(near, "9", 3), PNET_FAILED, FIELDBUS_PNET_STATUS_NO_RESPONSE);
	check(segment->frames == 1, "a request is sent again");
	far->unbound = true;
	check_failed(ask(near, "100", 3), PNET_FAILED_REMOTELY, FIELDBUS_PNET_STATUS_ROUTE_ERROR);
	net_check_idle();
}

TEST(full_duplex_failures_name_their_cause)
{
	failures(MEDIUM_FULL);
}

TEST(ip_failures_name_their_cause)
{
	failures(MEDIUM_IP);
	check_failed(ask(near, "2.100", 3), PNET_FAILED, FIELDBUS_PNET_STATUS_ROUTE_ERROR);
}

TEST(ip_frames_have_nets_and_no_fcs)
{
	pair(MEDIUM_IP);
	check_replied(ask(near, "1.100.7", 3), far);
	check_carried(segment, 0, "01 64 07 07 81 81 80 81 81 81 02 03 00 00 02");
	check_carried(segment, 1, "01 01 08 00 01 01 01 81 e4 87 80 02 03 00 00 02");
	check(segment->first[0].len == 15 && segment->first[1].len == 16, "there is an FCS");
	check(segment->first[0].to.address == 0x0a000064 && segment->first[0].to.port == 34378,
	      "the request goes astray");
}

TEST(ip_data_field_format_has_two_octets_above_63)
{
	static const unsigned int sizes[] = { 63, 64, 1280 };
	struct errand *errand;

	pair(MEDIUM_IP);
	for (unsigned int i = 0; i < ARRAY_SIZE(sizes); i++) {
		errand = errand_new("100", sizes[i], true);
		errand->request.frame.payload.format = 2;
		errand_submit(near, errand);
		check_replied(errand, far);
		check(errand->reply_len == sizes[i] && far->last.payload.format == 2,
		      "data is lost");
	}
	check_carried(segment, 0, "01 64 06 81 81 80 81 81 81 02 bf 00 00");
	check_carried(segment, 2, "01 64 06 81 81 80 81 81 82 02 80 40 01 00");
	check_carried(segment, 4, "01 64 06 81 81 80 81 81 83 02 85 00 02 00");
	check(errand_submit(near, errand_new("100", 1281, true)) == -EMSGSIZE, "1281 octets go");
}

TEST(ip_routes_leave_room_for_the_response)
{
	pair(MEDIUM_IP);
	check_replied(ask(near, ROUTE_OF_22, 3), far);
	check(far->last.to.len + 1 == FIELDBUS_PNET_IP_ROUTE_MAX, "the limit is another");
	check(errand_submit(near, errand_new(ROUTE_OF_22 ".23", 3, true)) == -ENAMETOOLONG,
	      "a request goes that could not be answered");
}

static void check_place(u8 net, u8 node, u32 address, u16 port, u32 next_hop)
{
	struct pnet_peer peer = {};
	int err = pnet_net_locate(&near->dle, net, node, &peer);
	bool found = peer.address == address && peer.port == port && peer.next_hop == next_hop;

	check(address ? !err && found : err == -EHOSTUNREACH,
	      "%u.%u is at %#x:%u by %#x, error %d", net, node, peer.address, peer.port,
	      peer.next_hop, err);
}

TEST(net_table_places_nodes)
{
	pair(MEDIUM_IP);
	near->ip.nets.net[2] = (struct pnet_net) { 0xc0a805c8, 34379, 0, 9 };
	near->ip.nets.net[3] = (struct pnet_net) { 0xc6336407, 40000, FIELDBUS_PNET_NET_UDP_RANGE };
	check_place(1, 5, 0x0a000005, 34378, 0);
	check_place(1, 126, 0x0a0000ff, 34378, 0);
	check_place(1, 0, 0, 0, 0);
	check_place(1, 127, 0, 0, 0);
	check_place(2, 54, 0xc0a805fe, 34379, 0x0a000009);
	check_place(2, 55, 0, 0, 0);
	check_place(2, 56, 0, 0, 0);
	check_place(2, 126, 0xc0a805ff, 34379, 0x0a000009);
	check_place(3, 5, 0xc6336407, 40005, 0);
	check_place(3, 126, 0xc6336407, 40126, 0);
}

/* Node 5 calls its own net 1 and ours 9. To us its net is 3. */
TEST(net_table_limits_senders)
{
	static const char request[] = "09 64 02 81 85 02 03 00 00 02";

	pair(MEDIUM_IP);
	errand_new("", 3, true);
	inject(0xc6336407, 40005, request);
	far->ip.nets.net[3] = (struct pnet_net) { 0xc6336407, 40000, FIELDBUS_PNET_NET_UDP_RANGE };
	inject(0xc6336407, 40006, request);
	inject(NET_BASE + 6, 34378, request);
	inject(NET_BASE + 5, 34378, "09 63 02 81 85 02 03 00 00 02");
	check(COUNTED(far, UNKNOWN_SENDERS) == 3 && COUNTED(far, MISADDRESSED) == 1 &&
	      !far->indications && !segment->frames, "a stranger is heard");

	inject(0xc6336407, 40005, request);
	clock_run(MS(1));
	check(far->last.from.element[0] == 3, "the server is told of another net");
	check_carried(segment, 0, "01 05 03 89 e4 80 02 03 00 00 02");
	check(segment->first[0].to.address == 0xc6336407 && segment->first[0].to.port == 40005,
	      "the response goes astray");
}

TEST(ip_broadcast_reaches_every_node)
{
	struct errand *errand = errand_new("1.126", 3, false);

	segment = segment_new(MEDIUM_IP, 1);
	near = station_new(segment, 1);
	for (unsigned int address = 2; address <= 125; address++)
		station_new(segment, address);
	net_start();
	errand_submit(near, errand);
	net_check_idle();
	check(errand->result == PNET_SENT && errand->deliveries == 124 && segment->frames == 1,
	      "it reaches %u nodes", errand->deliveries);
}

TEST(malformed_datagrams_are_counted_and_dropped)
{
	static const char *const bad[] = {
		"", "81", "01 64 02 81 85 02",		/* these three stop short */
		"64 85 02 03 00 00 02",			/* Simple */
		"01 64 81 85 02 03 00 00 02",		/* Extended */
		"e4 05 02 03 00 00 02",			/* Immediate */
		"01 64 02 81 85 02 03 00 00",		/* less data than its size */
		"01 64 02 81 85 02 03 00 00 02 00",	/* more */
		"01 64 02 81 85 02 00 03 00 00 02",	/* two octets for a small size */
		"01 64 02 81 85 02 02 00 00",		/* a request of two octets */
		"01 64 02 80 85 02 03 00 00 02",	/* reserved nets and nodes */
		"7e 64 02 81 85 02 03 00 00 02",
		"01 64 02 81 fe 02 03 00 00 02",
		"01 64 03 81 05 81 02 03 00 00 02",	/* a destination among the sources */
		"01 64 1c 81 85 02 03 00 00 02",	/* 31 elements */
	};

	pair(MEDIUM_IP);
	for (unsigned int i = 0; i < ARRAY_SIZE(bad); i++)
		inject(NET_BASE + 5, 34378, bad[i]);
	check(COUNTED(far, TRUNCATED_FRAMES) == 3 &&
	      COUNTED(far, MALFORMED_FRAMES) == ARRAY_SIZE(bad) - 3 && !segment->frames,
	      "%llu and %llu are counted", COUNTED(far, TRUNCATED_FRAMES),
	      COUNTED(far, MALFORMED_FRAMES));
	check_replied(ask(near, "100", 3), far);
}

/* It is a gateway, so that what it makes of any route is sent on, and checked. */
TEST(ip_gateway_survives_random_datagrams)
{
	static const u8 elements[] = { 0, 1, 1, 1, 2, 2, 2, 5, 100, 100, 126, 127 };
	static const u8 data[FIELDBUS_PNET_IP_DATA_MAX];
	const struct pnet_peer from = { NET_BASE + 5, 0, 34378, 34378 };
	u8 octets[PNET_DATAGRAM_MAX];

	segment = segment_new(MEDIUM_IP, 1);
	near = station_new(segment_new(MEDIUM_HALF, 1), 1);
	far = station_new(segment, 100);
	far->unbound = true;
	station_join(far, 1, 1);
	station_join(near, 1, 2);
	net_start();
	for (unsigned int i = 0; i < 50000; i++) {
		struct pnet_frame frame = { .route_format = PNET_ROUTE_IP };
		unsigned int len;

		frame.to.len = random_between(2, random_percent(80) ? 5 : 27);
		frame.from.len = random_between(2, 29 - frame.to.len);
		for (unsigned int j = 0; j < 27; j++) {
			frame.to.element[j] = elements[random_between(0, sizeof(elements) - 1)];
			frame.from.element[j] = elements[random_between(0, sizeof(elements) - 1)];
		}
		frame.to.element[1] = 100;
		frame.from.element[1] = 5;
		frame.payload.data = data;
		frame.payload.len = random_between(0, random_percent(90) ? 4 : sizeof(data));
		len = pnet_frame_encode(&frame, octets, FIELDBUS_PNET_FCS_NONE);
		if (random_percent(20))
			random_fill(octets + random_between(0, 5), 1);
		pnet_ip_receive(&far->dle, &from, octets, len, clock_now);
		station_run(far);
		clock_run(MS(1) / 4);
	}
	clock_run(MS(2000));
	net_check_idle();
	check(COUNTED(far, FORWARDED_FRAMES) > 1000 && COUNTED(far, UNROUTABLE_FRAMES) > 1000,
	      "the input does not reach far enough");
}

/* All tags are in use again by the time that the first responses come. */
TEST(late_responses_on_ip_answer_no_other_request)
{
	struct errand *errand = NULL;

	pair(MEDIUM_IP);
	segment->delay_min = MS(30);
	segment->delay_max = MS(30);
	for (unsigned int i = 0; i < 125; i++) {
		errand = errand_new("100", 3, true);
		errand->request.time_limit_ms = 40;
		errand_submit(near, errand);
	}
	check_failed(errand, PNET_FAILED, FIELDBUS_PNET_STATUS_NO_RESPONSE);
	for (unsigned int i = 0; i < 125; i++)
		errand = ask(near, "100", 3);
	check_replied(errand, far);
	check(COUNTED(near, UNEXPECTED_REPLIES) == 125 && !near->indications,
	      "late responses are taken for something");
}

TEST(ip_survives_loss_duplication_and_reordering)
{
	unsigned int replied = 0, lost = 0;

	pair(MEDIUM_IP);
	segment->loss = 10;
	segment->duplication = 10;
	segment->delay_max = MS(5);
	for (unsigned int round = 0; round < 20; round++) {
		struct errand *errands[2 * BURST];

		for (unsigned int i = 0; i < ARRAY_SIZE(errands); i++)
			errands[i] = ask(near, "100", random_between(3, 1280));
		for (unsigned int i = 0; i < ARRAY_SIZE(errands); i++) {
			if (await(errands[i])->result == PNET_REPLIED)
				replied++;
			else
				lost += errands[i]->status == FIELDBUS_PNET_STATUS_NO_RESPONSE;
		}
	}
	test_note("%u replied, %u lost", replied, lost);
	check(replied + lost == 4000 && replied > 3000 && lost > 500, "the shares are wrong");
	check(COUNTED(near, UNEXPECTED_REPLIES) > 100, "no response comes twice");
	net_check_idle();
}
