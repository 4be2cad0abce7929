// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>

#include "monitor.h"
#include "node.h"
#include "../test.h"

#define CHAR_NS		BITS(FIELDBUS_CHAR_BITS)
#define NINTH_BIT	9
#define STOP_BIT	10

u32 wire_bitrate = 76800, wire_bit_ns = 13021;
struct wire_faults wire_faults;

/* Those that a receiver may still have to sample. A node can have two. */
static struct transmission drivers[2 * NODES_MAX];
static unsigned int driver_count;

static bool had_noise[NODES_MAX + 1];

static void hunt(struct timer *timer);

/* Every receiver sees the same edges, so one stands for all. */
static struct timer receiver = { .expired = hunt };

/* When the first octet would have begun, had there been no gap since. */
static ktime_t origin(const struct transmission *t, ktime_t time)
{
	return time < t->start + CHAR_NS ? t->start : t->start + t->gap;
}

static bool drives_low(const struct transmission *t, ktime_t time)
{
	unsigned int bit, index;

	if (time < t->start || time >= t->end)
		return false;
	if (time >= t->start + CHAR_NS && time < t->start + CHAR_NS + t->gap)
		return false;
	bit = (time - origin(t, time)) / BIT_NS;
	index = bit / FIELDBUS_CHAR_BITS;
	return !((t->octets[index] << 1 | !index << NINTH_BIT | BIT(STOP_BIT)) &
		 BIT(bit % FIELDBUS_CHAR_BITS));
}

/* Where drivers disagree, low wins. */
static bool is_low(ktime_t time)
{
	for (unsigned int i = 0; i < driver_count; i++)
		if (drives_low(&drivers[i], time))
			return !wire_faults.shorted;
	return false;
}

static ktime_t next_bit_boundary(void)
{
	ktime_t next = KTIME_MAX;

	for (struct transmission *t = drivers; t < drivers + driver_count; t++) {
		ktime_t into_bit = (clock_now - origin(t, clock_now)) % BIT_NS;

		if (clock_now < t->end)
			next = min(next, clock_now + BIT_NS - into_bit);
	}
	return next;
}

static unsigned int noise(unsigned int ppm)
{
	if (!random_ppm(ppm))
		return 0;
	return BIT(wire_faults.ninth_bit_only ? NINTH_BIT : random_between(1, STOP_BIT));
}

static struct fieldbus_char character(unsigned int bits)
{
	return (struct fieldbus_char) {
		.end = clock_now,
		.octet = bits >> 1,
		.first = bits & BIT(NINTH_BIT),
		.damaged = !(bits & BIT(STOP_BIT)),
		.line_break = !bits,
	};
}

static void stop_bit_over(struct timer *timer)
{
	unsigned int common = noise(wire_faults.common_ppm), bits = 0;
	struct node *node;

	for (unsigned int i = 1; i <= STOP_BIT; i++)
		bits |= !is_low(clock_now - CHAR_NS + BITS(i) + BIT_NS / 2) << i;
	for_each_node(node) {
		bool *had = &had_noise[node->config.address];
		unsigned int error = *had ? 0 : common ?: noise(wire_faults.local_ppm);
		struct fieldbus_char c = character(bits ^ error);

		*had |= error;
		port_hear(&node->port, &c);
	}
	hunt(timer);
}

static void hunt(struct timer *timer)
{
	ktime_t next = next_bit_boundary();
	struct node *node;

	if (is_low(clock_now)) {
		timer->expired = stop_bit_over;
		timer_set(timer, clock_now + CHAR_NS);
		for_each_node(node)
			port_sense(&node->port);
		return;
	}
	timer->expired = hunt;
	if (next != KTIME_MAX)
		timer_set(timer, next);
}

static void forget_old_drivers(void)
{
	for (unsigned int i = driver_count; i--;)
		if (drivers[i].end + CHAR_NS < clock_now)
			drivers[i] = drivers[--driver_count];
}

static ktime_t end_of(const struct transmission *t)
{
	return t->start + t->len * CHAR_NS + (t->len > 1 ? t->gap : 0);
}

/* Starts it now, and fills in its times. */
void wire_send(struct transmission *t)
{
	t->start = clock_now;
	t->end = end_of(t);
	monitor_frame(t);

	memset(had_noise, 0, sizeof(had_noise));
	forget_old_drivers();
	drivers[driver_count++] = *t;
	if (receiver.expired == hunt)
		timer_set(&receiver, clock_now);
}

/* The sender stops at the end of the character that it is in, as a UART does. */
void wire_release(unsigned int sender)
{
	for (struct transmission *t = drivers; t < drivers + driver_count; t++) {
		ktime_t from = origin(t, clock_now);

		if (t->sender != sender || t->end <= clock_now)
			continue;
		t->len = (clock_now - from) / CHAR_NS + 1;
		t->end = end_of(t);
		monitor_cut(t);
	}
}
