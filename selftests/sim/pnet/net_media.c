// SPDX-License-Identifier: GPL-2.0-only
/* What carries frames between the stations of a segment. Serial lines are free of noise. */
#include <stdlib.h>
#include <string.h>

#include "net.h"
#include "../test.h"

#define CHAR_NS		BITS(FIELDBUS_CHAR_BITS)

struct flight {
	struct timer timer;
	struct station *from;
	struct carried frame;
	unsigned int heard;
};

static bool can_hear(const struct station *station, const struct flight *flight)
{
	return station->up && station != flight->from && station->segment == flight->from->segment;
}

static struct flight *launch(struct station *from, const u8 *octets, unsigned int len,
			     void (*arrive)(struct timer *timer), ktime_t delay)
{
	struct flight *flight = test_alloc(sizeof(*flight));

	flight->from = from;
	flight->frame.len = len;
	flight->frame.start = clock_now;
	memcpy(flight->frame.octets, octets, len);
	flight->timer.expired = arrive;
	timer_set(&flight->timer, clock_now + delay);
	return flight;
}

static void record(const struct flight *flight)
{
	struct segment *segment = flight->from->segment;

	if (flight->frame.len == 1)
		segment->syncs++;
	else if (segment->frames++ < SEGMENT_FRAMES_KEPT)
		segment->first[segment->frames - 1] = flight->frame;
}

/* At the start of a frame, and at the end of each of its characters. */
static void next_character(struct timer *timer)
{
	struct flight *flight = container_of(timer, struct flight, timer);
	struct fieldbus_char c = { .end = clock_now, .first = flight->heard == 1 };
	struct station *station;

	c.octet = flight->heard ? flight->frame.octets[flight->heard - 1] : 0;
	list_for_each_entry(station, &stations, link) {
		if (!can_hear(station, flight))
			continue;
		if (flight->heard)
			port_hear(&station->port, &c);
		if (flight->heard < flight->frame.len && station->segment->medium == MEDIUM_HALF)
			port_sense(&station->port);
	}
	if (flight->heard++ < flight->frame.len)
		timer_set(timer, clock_now + CHAR_NS);
	else
		free(flight);
}

void medium_send(struct transmission *t)
{
	struct station *from = container_of(t, struct station, port.tx);
	struct flight *flight = launch(from, t->octets, t->len, next_character, 0);
	struct segment *segment = from->segment;

	t->start = clock_now;
	t->end = t->start + t->len * CHAR_NS;
	flight->frame.end = t->end;
	record(flight);
	check(segment->medium == MEDIUM_FULL || clock_now >= segment->busy_until,
	      "node %u collides", from->config.address);
	segment->busy_until = t->end;
}

static void datagram_arrives(struct timer *timer)
{
	struct flight *flight = container_of(timer, struct flight, timer);
	const struct pnet_peer *to = &flight->frame.to;
	const struct pnet_peer from = {
		.address	= flight->from->ip.nets.local_address,
		.port		= to->local_port,
		.local_port	= to->port,
	};
	struct station *station;

	list_for_each_entry(station, &stations, link) {
		if (!can_hear(station, flight))
			continue;
		if (to->address != station->ip.nets.local_address &&
		    to->address != station->ip.nets.local_broadcast)
			continue;
		pnet_ip_receive(&station->dle, &from, flight->frame.octets, flight->frame.len,
				clock_now);
		station_run(station);
	}
	free(flight);
}

int medium_datagram(struct pnet_dle *dle, const struct pnet_peer *to, const u8 *octets,
		    unsigned int len)
{
	struct segment *segment = station_of(dle)->segment;
	unsigned int copies = 1 + random_percent(segment->duplication);
	struct pnet_frame frame;

	check(!pnet_frame_decode(&frame, octets, len, FIELDBUS_PNET_FCS_NONE),
	      "node %u sends a datagram that is not valid", dle->config.address);
	if (random_percent(segment->loss))
		return 0;
	while (copies--) {
		struct flight *flight = launch(station_of(dle), octets, len, datagram_arrives,
					       random_between(segment->delay_min,
							      segment->delay_max));

		flight->frame.to = *to;
		record(flight);
	}
	return 0;
}

unsigned int unhex(const char *text, u8 *octets)
{
	unsigned int len = 0;

	for (char *end; *text; text = end)
		octets[len++] = strtoul(text, &end, 16);
	return len;
}

/* The frame begins with these octets. */
void check_carried(const struct segment *segment, unsigned int index, const char *text)
{
	const struct carried *frame = &segment->first[index];
	u8 octets[PNET_FRAME_MAX];
	unsigned int len = unhex(text, octets);

	check(frame->len >= len, "frame %u has %u octets, too few for %s", index, frame->len, text);
	for (unsigned int i = 0; i < len; i++)
		check(frame->octets[i] == octets[i], "frame %u has %02x as octet %u of %s", index,
		      frame->octets[i], i, text);
}
