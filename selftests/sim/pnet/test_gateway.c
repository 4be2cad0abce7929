// SPDX-License-Identifier: GPL-2.0-only
/*
 * Three segments. Each has a client at 1 and a server at 5, Simple on half duplex.
 * Gateway n is node 2 of segment n, its port 1, and node 3 of the next, its port 3.
 */
#include <string.h>

#include "net.h"
#include "../test.h"

#define SEGMENTS	3
#define ROW		(SEGMENTS - 1)
#define RING		SEGMENTS

#define ONCE_ROUND	"2.3.2.3.2.3."

static struct segment *segment[SEGMENTS];
static struct station *client[SEGMENTS], *server[SEGMENTS], *in[SEGMENTS], *out[SEGMENTS];

static void build(unsigned int gateways, enum medium a, enum medium b, enum medium c)
{
	const enum medium media[] = { a, b, c };

	for (unsigned int i = 0; i < SEGMENTS; i++)
		segment[i] = segment_new(media[i], 3);
	for (unsigned int i = 0; i < SEGMENTS; i++) {
		/* A full-duplex line joins two nodes. */
		if (media[i] == MEDIUM_FULL)
			continue;
		client[i] = station_new(segment[i], 1);
		server[i] = station_new(segment[i], 5);
	}
	for (unsigned int i = 0; i < gateways; i++) {
		in[i] = station_new(segment[i], 2);
		out[i] = station_new(segment[(i + 1) % SEGMENTS], 3);
		station_join(in[i], i + 1, 1);
		station_join(out[i], i + 1, 3);
	}
}

static void start_serial(unsigned int gateways)
{
	build(gateways, MEDIUM_HALF, MEDIUM_HALF, MEDIUM_HALF);
	net_start();
}

static void check_refused(struct errand *errand, enum fieldbus_pnet_status status)
{
	check_failed(errand, PNET_FAILED_REMOTELY, status);
}

TEST(gateways_convert_routes_along_a_row)
{
	start_serial(ROW);
	check_replied(ask(client[0], "2.3.2.3.5", 3), server[2]);
	net_check_idle();

	check_carried(segment[0], 0, "02 03 05 02 03 05 81 81 02 03 00 00 02");
	check_carried(segment[0], 1, "81 02 52 00");
	check_carried(segment[1], 0, "02 03 05 05 83 81 81 81 02 03 00 00 02");
	check_carried(segment[1], 1, "83 02 52 00");
	check_carried(segment[2], 0, "05 83 02 03 00 00 02");
	check_carried(segment[2], 1, "83 05 02 03 00 00 02");
	check_carried(segment[1], 2, "03 01 06 01 01 82 83 85 80 02 03 00 00 02");
	check_carried(segment[1], 3, "82 03 52 00");
	check_carried(segment[0], 2, "01 01 06 82 83 82 83 85 80 02 03 00 00 02");
	check_carried(segment[0], 3, "82 01 52 00");
	check(segment[0]->frames + segment[1]->frames + segment[2]->frames == 10,
	      "there are other frames");
}

/* A Sync may be on the line, and then the token has at most a round to go. */
TEST(gateway_sends_with_its_next_token)
{
	const ktime_t most = BITS(FIELDBUS_CHAR_BITS + 40 + 3 * 10 + 7);

	start_serial(ROW);
	for (unsigned int i = 0; i < 200; i++) {
		const struct carried *near = segment[0]->first, *far = segment[1]->first;

		clock_run(random_between(MS(2), MS(10)));
		segment[0]->frames = 0;
		segment[1]->frames = 0;
		check_replied(ask(client[0], "2.3.5", 3), server[1]);
		check(far[0].start - near[0].end <= most, "the request is held up");
		check(near[2].start - far[1].end <= most, "the response is held up");
	}
}

TEST(slow_servers_are_reached_through_gateways)
{
	start_serial(ROW);
	server[2]->delay = MS(30);
	client[2]->delay = MS(30);
	check_replied(ask(client[0], "2.3.2.3.5", 63), server[2]);
	check_replied(ask(client[0], "2.3.2.3.1", 63), client[2]);
	check_replied(ask(client[0], "2.3.2.3.1.7", 63), client[2]);
	check(client[2]->last.from.len == 6 &&
	      !memcmp(client[2]->last.from.element, "\3\1\3\1\1", 5),
	      "the source is not the way back");
	check_replied(ask(client[2], "3.1.3.1.5", 3), server[0]);
	check(COUNTED(out[1], RX_WAITS) && COUNTED(out[1], RX_ACKS), "nobody was slow");
	net_check_idle();
}

TEST(failures_reach_the_first_requester)
{
	start_serial(ROW);
	check_refused(ask(client[0], "2.3.2.3.9", 3), FIELDBUS_PNET_STATUS_NO_RESPONSE);
	check_refused(ask(client[0], "2.3.2.4.5", 3), FIELDBUS_PNET_STATUS_ROUTE_ERROR);
	check_refused(ask(client[0], "2.3.0", 3), FIELDBUS_PNET_STATUS_ROUTE_ERROR);
	server[2]->mute = true;
	check_refused(ask(client[0], "2.3.2.3.5", 3), FIELDBUS_PNET_STATUS_WAIT_TOO_LONG);
	server[1]->unbound = true;
	check_refused(ask(client[0], "2.3.5", 3), FIELDBUS_PNET_STATUS_ROUTE_ERROR);
	check(COUNTED(in[0], UNROUTABLE_FRAMES) == 1 && COUNTED(in[1], UNROUTABLE_FRAMES) == 1 &&
	      !in[0]->indications && !in[1]->indications, "a gateway's own server is asked");
	net_check_idle();
}

TEST(link_that_goes_down_fails_what_it_holds)
{
	struct errand *errand;

	start_serial(ROW);
	client[1]->mute = true;
	errand = ask(client[0], "2.3.1", 3);
	clock_run(MS(20));
	station_stop(out[0]);
	check_refused(errand, FIELDBUS_PNET_STATUS_NO_RESPONSE);
	check_refused(ask(client[0], "2.3.5", 3), FIELDBUS_PNET_STATUS_ROUTE_ERROR);
	net_check_idle();
}

TEST(simple_link_takes_requests_in_but_sends_none_out)
{
	build(ROW, MEDIUM_HALF, MEDIUM_HALF, MEDIUM_HALF);
	in[0]->config.device_class = FIELDBUS_PNET_CLASS_SIMPLE;
	net_start();
	check_replied(ask(client[0], "2.3.5", 3), server[1]);
	check(COUNTED(in[0], TX_WAITS), "there was no Wait");
	check_refused(ask(client[1], "3.1.5", 3), FIELDBUS_PNET_STATUS_SIMPLE_CLASS);
	net_check_idle();
}

/* Every hop uses two elements up, so the longest route goes round four times. */
TEST(route_round_a_ring_ends)
{
	start_serial(RING);
	check_replied(ask(client[0], ONCE_ROUND "5", 3), server[0]);
	check_replied(ask(client[0], ONCE_ROUND ONCE_ROUND ONCE_ROUND ONCE_ROUND "1.9", 3),
		      client[0]);
	check(COUNTED(in[2], FORWARDED_FRAMES) == 5, "it took another way");
	net_check_idle();
}

TEST(what_does_not_fit_is_a_route_error)
{
	build(RING, MEDIUM_HALF, MEDIUM_IP, MEDIUM_HALF);
	net_start();
	check_replied(ask(client[0], "2.3.1.2.3.5", 63), server[2]);
	check_replied(ask(client[0], "2.3.5", 3), server[1]);
	check_refused(ask(client[0], "2.3.1.2.3.2.3.2.3.1.2.3.2.3.2.3.1.2.3.2.3.2.3.1.5.7", 3),
		      FIELDBUS_PNET_STATUS_ROUTE_ERROR);
	check_refused(ask(client[1], "1.2.3.5", 64), FIELDBUS_PNET_STATUS_ROUTE_ERROR);
	server[1]->reply_len = 64;
	check_refused(ask(client[0], "2.3.1.5", 3), FIELDBUS_PNET_STATUS_ROUTE_ERROR);
	check(COUNTED(out[0], UNROUTABLE_FRAMES) == 2 && COUNTED(out[1], UNROUTABLE_FRAMES) == 1,
	      "they are not counted");
	net_check_idle();
}

static unsigned int deliveries(const char *route)
{
	struct errand *errand = errand_new(route, 3, false);

	errand_submit(client[0], errand);
	net_check_idle();
	return errand->deliveries;
}

TEST(broadcast_ends_on_the_segment_where_it_is_made)
{
	start_serial(RING);
	check(deliveries("2.3.2.3.5") == 1 && server[2]->indications == 1, "it is lost");
	check(deliveries("2.3.126") == 3 && server[1]->indications == 1, "it is lost");
	check(deliveries("126.3.126.3.126") == 3 && server[1]->indications == 1, "it goes on");
}

TEST(late_response_is_dropped_by_the_gateway)
{
	start_serial(ROW);
	client[1]->delay = MS(1850);
	check_refused(ask(client[0], "2.3.1.7", 3), FIELDBUS_PNET_STATUS_WAIT_TOO_LONG);
	net_check_idle();
	check(COUNTED(out[0], UNEXPECTED_REPLIES) == 1 && !client[0]->indications, "it is carried");
}

/* Half duplex has Wait for it. On IP the requests that find no room fail at once. */
TEST(full_gateway_stalls_nothing)
{
	struct errand *errands[100], *flood[100];
	unsigned int refused = 0;

	build(RING, MEDIUM_HALF, MEDIUM_IP, MEDIUM_HALF);
	net_start();
	server[1]->delay = MS(400);
	for (unsigned int i = 0; i < ARRAY_SIZE(errands); i++) {
		errands[i] = ask(client[0], "2.3.1.5", 3);
		flood[i] = ask(client[1], "1.2.3.5", 3);
	}
	clock_run(MS(300));
	check(COUNTED(in[0], OVERFLOWS) && COUNTED(in[0], TX_WAITS), "there is no Wait");
	check_replied(ask(out[2], "2", 3), in[0]);
	for (unsigned int i = 0; i < ARRAY_SIZE(errands); i++) {
		check_replied(errands[i], server[1]);
		refused += await(flood[i])->status == FIELDBUS_PNET_STATUS_WAIT_TOO_LONG &&
			   !flood[i]->deliveries;
	}
	check(refused == ARRAY_SIZE(flood) - PNET_FORWARDS_MAX &&
	      COUNTED(in[1], OVERFLOWS) == refused, "%u are refused", refused);
	net_check_idle();
}

static const struct trip {
	unsigned int from, to;
	const char *route;
} trips[] = {
	{ 0, 2, "2.3.2.3.1.5" }, { 0, 2, "3.1.1.5.9" }, { 0, 0, "2.3.2.3.1.2.3.5" },
	{ 2, 0, "1.2.3.5" }, { 2, 0, "1.3.1.3.1.5.1" }, { 2, 2, "1.2.3.2.3.2.3.5" },
};

static unsigned int travel(void)
{
	struct errand *errands[ARRAY_SIZE(trips)];
	unsigned int failed = 0;

	server[0]->delay = random_percent(50) ? 0 : random_between(0, MS(20));
	for (unsigned int i = 0; i < ARRAY_SIZE(trips); i++)
		errands[i] = ask(client[trips[i].from], trips[i].route, random_between(3, 63));
	for (unsigned int i = 0; i < ARRAY_SIZE(trips); i++) {
		if (await(errands[i])->result == PNET_REPLIED)
			check_replied(errands[i], server[trips[i].to]);
		else
			failed++;
		check(errands[i]->deliveries <= 1, "a request is delivered twice");
	}
	return failed;
}

TEST(ring_of_three_media_carries_traffic_both_ways)
{
	unsigned int failed = 0;

	build(RING, MEDIUM_HALF, MEDIUM_FULL, MEDIUM_IP);
	net_start();
	segment[2]->delay_max = MS(5);
	for (unsigned int i = 0; i < 100; i++)
		check(!travel(), "requests fail on a sound network");
	segment[2]->loss = 5;
	for (unsigned int i = 0; i < 50; i++)
		failed += travel();
	check(failed > 10 && failed < 100, "%u of 300 fail", failed);
	net_check_idle();
}
