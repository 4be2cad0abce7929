// SPDX-License-Identifier: GPL-2.0-only
/* One engine, given any input that its interface allows, in any order. */
#include <stdlib.h>

#include "heap.h"
#include "../test.h"
#include "wire.h"

#define ADDRESS		2

static struct pnet_dle dle;
static struct pnet_config config;
static u8 data[FIELDBUS_PNET_DATA_MAX];
static char users[3];

static unsigned int sending;		/* octets, until pnet_sent() */
static struct fieldbus_window window;
static u32 reply_ids[8];
static unsigned int outstanding, replied, indicated;

static void *random_user(void)
{
	return &users[random_between(0, sizeof(users) - 1)];
}

/* Few values, so that frames often concern this node and each other. */
static void random_route(struct fieldbus_pnet_route *route, unsigned int len)
{
	static const u8 elements[] = { 0, 1, 1, 1, ADDRESS, ADDRESS, ADDRESS, 3, 40, 126, 127 };

	route->len = len;
	while (len--)
		route->element[len] = elements[random_between(0, sizeof(elements) - 1)];
}

static struct pnet_payload random_payload(void)
{
	static const u8 controls[] = { 0, 2, 2, 2, 0x38, 0x42, 0x52, 0xff };
	unsigned int usual = random_percent(30) ? 0 : FIELDBUS_PNET_REQUEST_MIN;

	return (struct pnet_payload) {
		.data = data,
		.len = random_percent(90) ? usual : random_between(0, sizeof(data)),
		.control = controls[random_between(0, sizeof(controls) - 1)],
	};
}

static void transmit(struct pnet_dle *dle, const u8 *octets, unsigned int len,
		     const struct fieldbus_window *when)
{
	struct pnet_frame frame;

	check(!sending, "it transmits twice at once");
	check(!pnet_frame_decode(&frame, octets, len, config.fcs),
	      "it sends an invalid frame: %u octets, from %02x", len, octets[0]);
	sending = len;
	window = *when;
}

static enum pnet_delivery indicate(struct pnet_dle *dle, const struct pnet_frame *frame,
				   u32 reply_id, ktime_t end, struct pnet_exchange **exchange)
{
	reply_ids[indicated++ % ARRAY_SIZE(reply_ids)] = reply_id;
	if (random_percent(20))
		return random_between(PNET_NO_SERVER, PNET_NO_ROOM);
	if (exchange) {
		*exchange = test_alloc(sizeof(**exchange));
		(*exchange)->user = random_user();
	}
	return PNET_DELIVERED;
}

static void complete(struct pnet_dle *dle, struct pnet_request *request,
		     const struct pnet_outcome *outcome)
{
	replied += outcome->result == PNET_REPLIED;
	outstanding--;
	free(request);
}

static void released(struct pnet_dle *dle, struct pnet_exchange *exchange)
{
	free(exchange);
}

static void transmitted(struct pnet_dle *dle, struct pnet_request *request) {}
static void seen(struct pnet_dle *dle, const struct pnet_seen *frame) {}
static void event(struct pnet_dle *dle, enum fieldbus_event event, u32 value) {}
static void state(struct pnet_dle *dle, const char *name) {}

static const struct pnet_ops ops = {
	transmit, NULL, indicate, transmitted, complete, released, seen, event, state,
	heap_alloc, heap_free,
};

static void configure(void)
{
	struct fieldbus_timing timing = {
		BITRATE, BIT_NS, random_percent(20) ? BITS(50) : 0, random_percent(50),
	};

	config = (struct pnet_config) {
		.address = ADDRESS,
		.device_class = random_percent(25),
		.masters = random_between(ADDRESS, 4),
		.fcs = config.fcs,
		.retries = random_between(0, 3),
		.retry_time_ms = random_between(1, 300),
		.ack_confirmed = random_percent(90),
		.ack_unconfirmed = random_percent(70),
		.indication_delay_bits = random_between(11, 30),
	};
	pnet_configure(&dle, &config, &timing, clock_now);
}

static void finish_sending(void)
{
	struct fieldbus_sent sent = { .start = max(clock_now, window.earliest) };

	if (!sending)
		return;
	sent.end = sent.start + BITS(sending * FIELDBUS_CHAR_BITS);
	sent.result = random_percent(80) ? 0 : random_between(0, FIELDBUS_SENT_NO_ECHO);
	clock_now = sent.end;
	sending = 0;
	pnet_sent(&dle, &sent);
}

static void hear(u8 octet, bool first)
{
	struct fieldbus_char c = { .octet = octet, .first = first != random_percent(1) };

	finish_sending();
	if (random_percent(50))
		pnet_activity(&dle, clock_now);
	finish_sending();
	clock_now += BITS(FIELDBUS_CHAR_BITS);
	c.end = clock_now;
	c.slack_ns = random_percent(90) ? 0 : random_between(0, BITS(40));
	c.damaged = random_percent(1);
	c.octet ^= random_percent(1) << random_between(0, 7);
	pnet_receive(&dle, &c);
}

static void hear_frame(void)
{
	struct pnet_frame frame = { .route_format = random_between(0, PNET_ROUTE_IMMEDIATE) };
	bool complex = frame.route_format == PNET_ROUTE_COMPLEX;
	unsigned int least = complex || frame.route_format == PNET_ROUTE_EXTENDED ? 2 : 1;
	unsigned int spare = complex ? (random_percent(80) ? 1 : PNET_ROUTE_FIELD_MAX - 5) : 0;
	u8 octets[PNET_FRAME_MAX];
	unsigned int len;

	random_route(&frame.to, least + random_between(0, spare));
	random_route(&frame.from, least + random_between(0, spare - (frame.to.len - least)));
	frame.payload = random_payload();
	frame.type = random_percent(5) ? PNET_SYNC : PNET_CONFIRMED;
	len = pnet_frame_encode(&frame, octets, config.fcs);
	for (unsigned int i = 0; i < len && !random_percent(1); i++)
		hear(octets[i], !i);
}

/* Stops early at a transmission, so that what follows may be its answer. */
static void pass_time(ktime_t duration)
{
	ktime_t end = clock_now + duration;
	struct fieldbus_plan plan;

	finish_sending();
	for (unsigned int spins = 0; !sending && clock_now < end; spins++) {
		pnet_plan(&dle, &plan);
		if (plan.deadline > clock_now)
			spins = 0;
		check(spins < 100, "it has a deadline that it does not act on");
		clock_now = clamp(plan.deadline, clock_now, end);
		pnet_timer(&dle, clock_now);
	}
}

static void submit(void)
{
	struct pnet_request *request = test_alloc(sizeof(*request));
	struct pnet_frame *frame = &request->frame;
	unsigned int longest = random_percent(90) ? 2 : FIELDBUS_PNET_ROUTE_MAX;

	request->user = random_user();
	request->confirmed = random_percent(70);
	request->priority = random_between(0, 255);
	frame->payload = random_payload();
	random_route(&frame->to, random_between(1, longest));
	if (pnet_check_request(&dle, &frame->to, frame->payload.len, request->confirmed) ||
	    pnet_submit(&dle, request, clock_now))
		free(request);
	else
		outstanding++;
}

static void answer(void)
{
	u32 reply_id = reply_ids[random_between(0, ARRAY_SIZE(reply_ids) - 1)];
	struct pnet_payload reply = random_payload();

	if (random_percent(20))
		pnet_defer(&dle, random_user(), reply_id, clock_now);
	else
		pnet_reply(&dle, random_user(), reply_id, &reply, random_percent(50), clock_now);
}

static void manage(void)
{
	if (random_percent(30))
		configure();
	else if (random_percent(30))
		pnet_restart(&dle, clock_now);
	else
		pnet_forget(&dle, random_user(), clock_now);
}

static void act(void)
{
	if (random_percent(40))
		hear_frame();
	if (random_percent(60))
		pass_time(random_between(0, BITS(random_percent(80) ? 60 : 1500)));
	if (random_percent(15))
		submit();
	if (random_percent(40))
		answer();
	if (random_percent(1))
		manage();
}

TEST(engine_survives_random_input)
{
	pnet_init(&dle, &ops);
	for (unsigned int round = 0; round < 200; round++) {
		config.fcs = random_percent(50);
		configure();
		pnet_start(&dle, clock_now);
		for (unsigned int i = 0; i < 3000; i++)
			act();
		pnet_stop(&dle, clock_now);
		sending = 0;
		check(!outstanding, "%u requests have no outcome", outstanding);
		check(!heap_allocations, "%d allocations are left", heap_allocations);
	}
	test_note("%u indications, %u replies", indicated, replied);
	check(indicated > 1000 && replied > 20, "the input does not reach far enough");
}
