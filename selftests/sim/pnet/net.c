// SPDX-License-Identifier: GPL-2.0-only
/* Stations, and what the kernel is to the links of a gateway. */
#include <stdlib.h>

#include "heap.h"
#include "net.h"
#include "../test.h"

/* From one link of a gateway to another. */
#define HANDOVER	(20 * NSEC_PER_USEC)
#define JOINING		MS(100)

struct letter {
	struct timer timer;
	struct station *to;
	struct pnet_forward *forward;
};

struct list_head stations = { &stations, &stations };

static void post(struct station *to, struct pnet_forward *forward, void (*open)(struct timer *))
{
	struct letter *letter = test_alloc(sizeof(*letter));

	*letter = (struct letter) { { .expired = open }, to, forward };
	timer_set(&letter->timer, clock_now + HANDOVER);
}

static void open_reply(struct timer *timer)
{
	struct letter *letter = container_of(timer, struct letter, timer);

	pnet_forward_reply(&letter->to->dle, letter->forward, clock_now);
	station_run(letter->to);
	free(letter);
}

static void forwarded(struct pnet_dle *dle, struct pnet_forward *forward)
{
	struct station *home;

	station_of(dle)->load--;
	list_for_each_entry(home, &stations, link) {
		if (home->config.relay == dle->config.relay &&
		    home->config.relay_port == forward->home && forward->request.confirmed) {
			post(home, forward, open_reply);
			return;
		}
	}
	heap_free(forward);
}

static void open_request(struct timer *timer)
{
	struct letter *letter = container_of(timer, struct letter, timer);

	pnet_forward_submit(&letter->to->dle, letter->forward, clock_now);
	station_run(letter->to);
	free(letter);
}

static enum pnet_delivery forward(struct pnet_dle *dle, struct pnet_forward *forward, u8 port)
{
	struct station *to;

	list_for_each_entry(to, &stations, link) {
		if (!to->up || to->config.relay != dle->config.relay ||
		    to->config.relay_port != port)
			continue;
		if (to->load == PNET_FORWARDS_MAX)
			return PNET_NO_ROOM;
		to->load++;
		forward->home = dle->config.relay_port;
		post(to, forward, open_request);
		return PNET_DELIVERED;
	}
	return PNET_NO_SERVER;
}

static void transmit(struct pnet_dle *dle, const u8 *octets, unsigned int len,
		     const struct fieldbus_window *window)
{
	port_transmit(&station_of(dle)->port, octets, len, window);
}

static void released(struct pnet_dle *dle, struct pnet_exchange *exchange)
{
	free(exchange);
}

static void transmitted(struct pnet_dle *dle, struct pnet_request *request)
{
	check(request->user == station_of(dle), "a request that is no user's is reported");
}

static void seen(struct pnet_dle *dle, const struct pnet_seen *frame)
{
	check(!frame->sent || !frame->error, "a frame is damaged as it is sent");
}

static void note_event(struct pnet_dle *dle, enum fieldbus_event event, u32 value)
{
	check(event == FIELDBUS_EVENT_SYNCHRONISED, "event %d on a sound network", event);
}

static void note_state(struct pnet_dle *dle, const char *name)
{
	test_log(dle->config.address, "is %s", name);
}

static const struct pnet_ops ops = {
	.transmit = transmit,
	.standing = net_standing,
	.indicate = net_indicate,
	.transmitted = transmitted,
	.complete = net_complete,
	.released = released,
	.seen = seen,
	.event = note_event,
	.state = note_state,
	.alloc = heap_alloc,
	.free = heap_free,
	.datagram = medium_datagram,
	.forward = forward,
	.forwarded = forwarded,
};

struct segment *segment_new(enum medium medium, unsigned int masters)
{
	struct segment *segment = test_alloc(sizeof(*segment));

	segment->medium = medium;
	segment->masters = masters;
	segment->delay_min = 50 * NSEC_PER_USEC;
	segment->delay_max = segment->delay_min;
	return segment;
}

/* On half duplex, an address beyond the segment's masters makes a Simple node. */
struct station *station_new(struct segment *segment, unsigned int address)
{
	struct station *station = test_alloc(sizeof(*station));
	bool half = segment->medium == MEDIUM_HALF;

	station->segment = segment;
	station->config = (struct pnet_config) {
		.address = address,
		.device_class = half && address > segment->masters ? FIELDBUS_PNET_CLASS_SIMPLE :
								     FIELDBUS_PNET_CLASS_NORMAL,
		.masters = segment->masters,
		.fcs = segment->medium == MEDIUM_IP ? FIELDBUS_PNET_FCS_NONE :
						      FIELDBUS_PNET_FCS_NORMAL,
		.duplex = half ? FIELDBUS_PNET_DUPLEX_HALF : FIELDBUS_PNET_DUPLEX_FULL,
		.retries = 2,
		.retry_time_ms = 2000,
		.ack_confirmed = 1,
		.ack_unconfirmed = 1,
		.indication_delay_bits = 20,
		.own_net = 1,
		.udp_port = FIELDBUS_PNET_UDP_PORT,
	};
	station->ip.nets.local_address = NET_BASE + address;
	station->ip.nets.local_broadcast = NET_BASE + 255;
	list_add_tail(&station->link, &stations);
	return station;
}

void station_join(struct station *station, unsigned int relay, unsigned int port)
{
	station->config.relay = relay;
	station->config.relay_port = port;
}

static void wake(struct timer *timer)
{
	station_run(container_of(timer, struct station, timer));
}

/* To be called after anything that the engine is told. */
void station_run(struct station *station)
{
	ktime_t deadline;

	if (!station->up)
		return;
	if (station->segment->medium != MEDIUM_IP) {
		port_run(&station->port);
		return;
	}
	deadline = pnet_ip_run(&station->dle, clock_now);
	check(deadline > clock_now, "it has a deadline that it does not act on");
	if (deadline != KTIME_MAX)
		timer_set(&station->timer, deadline);
}

static void station_start(struct station *station)
{
	const struct fieldbus_timing timing = { BITRATE, BIT_NS, 0, true };

	station->up = true;
	station->timer.expired = wake;
	station->dle.ip = &station->ip;
	station->port.dle = &station->dle;
	station->port.send = medium_send;
	station->port.senses = true;
	station->port.tx.sender = station->config.address;
	port_open(&station->port);
	pnet_init(&station->dle, &ops);
	pnet_configure(&station->dle, &station->config, &timing, clock_now);
	pnet_start(&station->dle, clock_now);
	station_run(station);
}

void station_stop(struct station *station)
{
	station->up = false;
	port_close(&station->port);
	pnet_stop(&station->dle, clock_now);
}

void net_start(void)
{
	struct station *station;

	list_for_each_entry(station, &stations, link)
		station_start(station);
	clock_run(JOINING);
}

/* Once every time limit has run out, nothing may be left anywhere. */
void net_check_idle(void)
{
	struct station *station;

	clock_run(MS(2100));
	list_for_each_entry(station, &stations, link)
		check(!station->dle.queue.count && !station->dle.exchanges.count && !station->load,
		      "node %u is left with work", station->config.address);
	check(!heap_allocations, "%d allocations are left", heap_allocations);
}
