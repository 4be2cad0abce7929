// SPDX-License-Identifier: GPL-2.0-only
/* Single rules of a half-duplex bus, each on the few frames that show it. */
#include <errno.h>

#include "net.h"
#include "../test.h"

static struct segment *segment;
static struct station *near, *far;

/* Node 1, and a far node that is Simple unless there is more than one master. */
static void pair(unsigned int masters, bool ack_confirmed)
{
	segment = segment_new(MEDIUM_HALF, masters);
	near = station_new(segment, 1);
	far = station_new(segment, 2);
	near->config.ack_confirmed = ack_confirmed;
	far->config.ack_confirmed = ack_confirmed;
	net_start();
}

static struct errand *tell(struct station *from, const char *route)
{
	struct errand *errand = errand_new(route, 3, false);
	int err = errand_submit(from, errand);

	check(!err, "the request to %s is refused with %d", route, err);
	return errand;
}

/* Both have tag 1, so each has the other's destination as its source. */
TEST(unconfirmed_request_never_passes_for_a_response)
{
	struct errand *asked, *told;

	pair(2, true);
	far->delay = MS(50);
	asked = ask(near, "2.1", 3);
	clock_run(MS(10));
	told = await(tell(far, "1.1"));
	check(told->result == PNET_SENT && told->deliveries == 1, "it is acknowledged, and lost");
	check_replied(asked, far);
	check_carried(segment, 2, "01 01 04 82 ff 81 80 02 03");
}

TEST(longest_unconfirmed_routes_still_fit)
{
	pair(1, true);
	for (u8 len = FIELDBUS_PNET_ROUTE_MAX - 2; len <= FIELDBUS_PNET_ROUTE_MAX; len++) {
		struct errand *errand = errand_new("2", 3, false);

		errand->request.frame.to.len = len;
		check(!errand_submit(near, errand) && await(errand)->deliveries == 1,
		      "a route of %u elements is lost", len);
	}
}

/* As if from the far node, 15 bit periods after the next frame. */
static void answer_next_frame(u8 control)
{
	const struct pnet_frame frame = {
		.type		= PNET_IMMEDIATE_REPLY,
		.route_format	= PNET_ROUTE_IMMEDIATE,
		.to		= { 1, { near->config.address } },
		.from		= { 1, { far->config.address } },
		.payload	= { .control = control },
	};
	u8 octets[PNET_FRAME_MAX];
	unsigned int len = pnet_frame_encode(&frame, octets, FIELDBUS_PNET_FCS_NORMAL);
	unsigned int frames = segment->frames;

	for (ktime_t end = clock_now + MS(10); segment->frames == frames; clock_run(BITS(1)))
		check(clock_now < end, "frame %u is not sent", frames);
	clock_run(segment->busy_until + BITS(15) - clock_now);
	for (unsigned int i = 0; i < len; i++) {
		struct fieldbus_char c = { .octet = octets[i], .first = !i };

		port_sense(&near->port);
		clock_run(BITS(FIELDBUS_CHAR_BITS));
		c.end = clock_now;
		port_hear(&near->port, &c);
	}
}

/* 4.1.3.8 b) and 4.3.3.3 */
TEST(immediate_reply_acknowledges_no_unconfirmed_frame)
{
	struct errand *errand;

	pair(1, true);
	station_stop(far);
	errand = tell(near, "2");
	for (unsigned int i = 0; i <= near->config.retries; i++)
		answer_next_frame(FIELDBUS_PNET_STATUS_ROUTE_ERROR);
	check_failed(errand, PNET_FAILED, FIELDBUS_PNET_STATUS_NO_RESPONSE);
	check(COUNTED(near, UNEXPECTED_REPLIES) == 3 && !COUNTED(near, RX_ACKS),
	      "they are counted as something else");
}

TEST(wait_has_an_unconfirmed_frame_sent_again)
{
	struct errand *errand;

	pair(1, true);
	station_stop(far);
	errand = tell(near, "2");
	answer_next_frame(0x42);
	check(!errand->ended, "Wait ends the request");
	answer_next_frame(0x52);
	check(await(errand)->result == PNET_SENT, "RCL/ACK does not end it");
}

TEST(standing_reply_is_a_response_without_acpdu)
{
	pair(2, false);
	far->standing = true;
	far->mute = true;
	check_replied(ask(near, "2", 3), far);
	net_check_idle();
}

TEST(failures_name_their_cause_without_acpdu)
{
	pair(2, false);
	check_failed(ask(near, "9", 3), PNET_FAILED, FIELDBUS_PNET_STATUS_NO_RESPONSE);
	far->unbound = true;
	check_failed(ask(near, "2", 3), PNET_FAILED_REMOTELY, FIELDBUS_PNET_STATUS_ROUTE_ERROR);
	net_check_idle();
}

/* The far node changes so while it owes a response. */
static void check_promise_ends(u32 address, enum fieldbus_pnet_class device_class)
{
	struct errand *errand;

	pair(3, true);
	far->delay = MS(100);
	errand = ask(near, "2.7", 3);
	clock_run(MS(20));
	far->config.address = address;
	far->config.device_class = device_class;
	pnet_configure(&far->dle, &far->config, &far->dle.timing, clock_now);
	station_run(far);
	clock_run(MS(200));
	check(segment->frames == 2, "there is more than the request and its RCL/ACK");
	check(!pnet_has_unsent(&far->dle, far), "the server is kept from closing");
	check_failed(errand, PNET_FAILED, FIELDBUS_PNET_STATUS_WAIT_TOO_LONG);
}

/* 4.2.3.2.4. The old address as a source would put the other masters out of step. */
TEST(nothing_is_sent_from_a_former_address)
{
	check_promise_ends(3, FIELDBUS_PNET_CLASS_NORMAL);
}

TEST(node_that_becomes_simple_keeps_no_response)
{
	check_promise_ends(2, FIELDBUS_PNET_CLASS_SIMPLE);
}

TEST(link_refuses_requests_beyond_its_limit)
{
	struct errand *last = NULL;

	pair(1, true);
	station_stop(far);
	near->port.stalled_until = clock_now + MS(10);
	for (unsigned int i = 0; i < PNET_REQUESTS_MAX; i++)
		last = ask(near, "2", 3);
	check(errand_submit(near, errand_new("2", 3, true)) == -ENOBUFS, "one more is accepted");
	check_failed(last, PNET_FAILED, FIELDBUS_PNET_STATUS_WAIT_TOO_LONG);
	check_failed(ask(near, "2", 3), PNET_FAILED, FIELDBUS_PNET_STATUS_NO_RESPONSE);
}

TEST(normal_node_says_wait_while_it_is_full)
{
	struct errand *errands[PNET_EXCHANGES_MAX + 1];

	pair(2, true);
	far->delay = MS(500);
	for (unsigned int i = 0; i < ARRAY_SIZE(errands); i++)
		errands[i] = ask(near, "2.7", 3);
	clock_run(MS(400));
	check(far->indications == PNET_EXCHANGES_MAX && COUNTED(far, TX_WAITS) &&
	      COUNTED(far, OVERFLOWS) >= COUNTED(far, TX_WAITS), "%u are taken", far->indications);
	for (unsigned int i = 0; i < ARRAY_SIZE(errands); i++)
		check_replied(errands[i], far);
}

/* It wakes after bit 7 of a slot. One that is not alone would count a missed token. */
TEST(sole_master_that_is_late_takes_the_next_slot)
{
	struct errand *errand;
	ktime_t wakes;

	pair(1, true);
	near->port.ideal = true;
	check_replied(ask(near, "2", 3), far);
	wakes = segment->busy_until + BITS(208) + BIT_NS / 2;
	near->port.stalled_until = wakes;
	errand = ask(near, "2", 3);
	check_replied(errand, far);
	check(segment->first[2].start - wakes < BITS(5) && !COUNTED(near, MISSED_TOKENS),
	      "it starts %lld ns after it wakes", segment->first[2].start - wakes);
}

/* 4.1.3.9: after master 1 the token is with 2, 3 and 1 at 40, 50 and 60 idle bit periods. */
TEST(link_counters_follow_the_silence)
{
	static const unsigned int holders[] = { 1, 2, 3, 1 };
	struct pnet_status status;

	pair(3, true);
	check_replied(ask(far, "1", 3), near);
	far->mute = true;
	ask(near, "2", 3);
	for (ktime_t end = clock_now + MS(10); !COUNTED(near, RX_ACKS); clock_run(BITS(1)))
		check(clock_now < end, "there is no RCL/ACK");
	for (unsigned int i = 0; i < ARRAY_SIZE(holders); i++) {
		pnet_get_status(&near->dle, &status, segment->busy_until + BITS(35 + 10 * i));
		check(status.idle_count == i && status.access_count == holders[i],
		      "C(LIC) is %u and C(LAC) %u", status.idle_count, status.access_count);
	}
	check(status.synchronised && status.pending_requests == 1 && status.masters_heard == 2,
	      "the status is wrong");
}
