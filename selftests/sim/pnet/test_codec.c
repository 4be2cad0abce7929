// SPDX-License-Identifier: GPL-2.0-only
/* The frame codec, against octets worked out step by step from IEC 61158-4-4, 4.2. */
#include <string.h>

#include "job.h"
#include "../test.h"

#define NORMAL		FIELDBUS_PNET_FCS_NORMAL
#define REDUCED		FIELDBUS_PNET_FCS_REDUCED

#define OCTETS(...)	{ sizeof((u8[]){ __VA_ARGS__ }), { __VA_ARGS__ } }
#define PAYLOAD(control, format, ...) \
	{ (const u8[]){ __VA_ARGS__ }, sizeof((u8[]){ __VA_ARGS__ }), (control), (format) }

struct octets {
	unsigned int len;
	u8 at[PNET_FRAME_MAX + 8];
};

static const struct example {
	struct octets wire;
	struct pnet_frame frame;
	enum fieldbus_pnet_fcs fcs;
} examples[] = {
	{ OCTETS(0x05, 0x81, 0x02, 0x03, 0x10, 0x20, 0x30, 0x85, 0xee),
	  { PNET_CONFIRMED, PNET_ROUTE_SIMPLE, OCTETS(5), OCTETS(1),
	    PAYLOAD(2, 0, 0x10, 0x20, 0x30) }, NORMAL },
	{ OCTETS(0x05, 0x81, 0x02, 0x03, 0x10, 0x20, 0x30, 0x15),
	  { PNET_CONFIRMED, PNET_ROUTE_SIMPLE, OCTETS(5), OCTETS(1),
	    PAYLOAD(2, 0, 0x10, 0x20, 0x30) }, REDUCED },
	{ OCTETS(0x05, 0x07, 0x81, 0x89, 0x03, 0x43, 0xaa, 0xbb, 0xcc, 0x97, 0x9c),
	  { PNET_CONFIRMED, PNET_ROUTE_EXTENDED, OCTETS(5, 7), OCTETS(1, 9),
	    PAYLOAD(3, 1, 0xaa, 0xbb, 0xcc) }, NORMAL },
	{ OCTETS(0x05, 0x01, 0x03, 0x07, 0x82, 0x89, 0x01, 0x03, 0x00, 0x00, 0x00, 0x09, 0x2e),
	  { PNET_CONFIRMED, PNET_ROUTE_COMPLEX, OCTETS(5, 1, 7), OCTETS(2, 9),
	    PAYLOAD(1, 0, 0, 0, 0) }, NORMAL },
	{ OCTETS(0x01, 0x09, 0x02, 0x85, 0x80, 0x02, 0x00, 0x0d, 0xb7),
	  { PNET_UNCONFIRMED, PNET_ROUTE_COMPLEX, OCTETS(1, 9), OCTETS(5, 0),
	    { .control = 2 } }, NORMAL },
	{ OCTETS(0x7e, 0x81, 0x02, 0x03, 0x01, 0x02, 0x03, 0xfe, 0xaf),
	  { PNET_UNCONFIRMED, PNET_ROUTE_SIMPLE, OCTETS(126), OCTETS(1),
	    PAYLOAD(2, 0, 1, 2, 3) }, NORMAL },
	{ OCTETS(0x81, 0x05, 0x02, 0x01, 0x55, 0xd2, 0x18),
	  { PNET_IMMEDIATE_REPLY, PNET_ROUTE_IMMEDIATE, OCTETS(1), OCTETS(5),
	    PAYLOAD(2, 0, 0x55) }, NORMAL },
	{ OCTETS(0x81, 0x05, 0x42, 0x00, 0xc6, 0xff),
	  { PNET_WAIT, PNET_ROUTE_IMMEDIATE, OCTETS(1), OCTETS(5), { .control = 0x42 } }, NORMAL },
	{ OCTETS(0x81, 0x05, 0x52, 0x00, 0xd6, 0x5f),
	  { PNET_RCL_ACK, PNET_ROUTE_IMMEDIATE, OCTETS(1), OCTETS(5),
	    { .control = 0x52 } }, NORMAL },
	/* The status of a Wait makes none without an instruction, nor with data. */
	{ OCTETS(0x81, 0x05, 0x40, 0x00, 0xc4, 0xeb),
	  { PNET_IMMEDIATE_REPLY, PNET_ROUTE_IMMEDIATE, OCTETS(1), OCTETS(5),
	    { .control = 0x40 } }, NORMAL },
	{ OCTETS(0x81, 0x05, 0x42, 0x01, 0x00, 0x37),
	  { PNET_IMMEDIATE_REPLY, PNET_ROUTE_IMMEDIATE, OCTETS(1), OCTETS(5),
	    PAYLOAD(0x42, 0, 0) }, REDUCED },
	{ OCTETS(0x83), { .type = PNET_SYNC, .from = OCTETS(3) }, NORMAL },
};

static const struct example * const examples_end = examples + ARRAY_SIZE(examples);

static enum fieldbus_frame_error verdict(const struct octets *wire, enum fieldbus_pnet_fcs fcs)
{
	struct pnet_frame frame;

	return pnet_frame_decode(&frame, wire->at, wire->len, fcs);
}

static void check_encoding(const struct pnet_frame *frame, const u8 *expected, unsigned int len,
			   enum fieldbus_pnet_fcs fcs)
{
	u8 octets[PNET_FRAME_MAX];

	check(pnet_frame_encode(frame, octets, fcs) == len && !memcmp(octets, expected, len),
	      "the frame of %u octets that ends in %02x", len, expected[len - 1]);
}

TEST(codec_encodes_examples)
{
	for (const struct example *e = examples; e < examples_end; e++)
		check_encoding(&e->frame, e->wire.at, e->wire.len, e->fcs);
}

TEST(codec_decodes_examples)
{
	struct pnet_frame got;

	for (const struct example *e = examples; e < examples_end; e++)
		check(!pnet_frame_decode(&got, e->wire.at, e->wire.len, e->fcs) &&
		      got.type == e->frame.type && got.route_format == e->frame.route_format &&
		      !memcmp(&got.to, &e->frame.to, sizeof(got.to)) &&
		      !memcmp(&got.from, &e->frame.from, sizeof(got.from)) &&
		      payload_equal(&got.payload, &e->frame.payload), "example %td", e - examples);
}

/* A receiver sleeps for as many octets as are said to be missing. */
TEST(codec_never_waits_past_the_end)
{
	for (const struct example *e = examples; e < examples_end; e++) {
		for (unsigned int len = 0; len < e->wire.len && e->frame.type != PNET_SYNC; len++) {
			int missing = pnet_frame_missing(e->wire.at, len, e->fcs);

			check(missing > 0 && len + missing <= e->wire.len,
			      "example %td lacks %d after %u", e - examples, missing, len);
		}
	}
}

static void append_reduced_fcs(struct octets *wire)
{
	u8 sum = 0;

	for (unsigned int i = 0; i < wire->len; i++)
		sum += wire->at[i];
	wire->at[wire->len++] = 256 - sum;
}

TEST(codec_refuses_what_table_1_lacks)
{
	static const struct octets malformed[] = {
		OCTETS(0x81, 0x85, 2, 0),				/* two sources first */
		OCTETS(5, 0x81, 2, 2, 1, 2),				/* too little data */
		OCTETS(5, 0x80, 2, 3, 1, 2, 3),				/* no-confirm, Simple */
		OCTETS(5, 1, 0x81, 0x80, 2, 3, 1, 2, 3),		/* no-confirm, Extended */
		OCTETS(126, 1, 2, 0x81, 0x80, 2, 3, 1, 2, 3),		/* no-confirm broadcast */
		OCTETS(5, 1, 0x81, 2, 2, 3, 1, 2, 3),			/* a destination last */
		OCTETS(5, 1, 2, 7, 0x81, 2, 3, 1, 2, 3),		/* Complex, one source */
		OCTETS(5, 1, 28, 0x81, 0x82, 2, 3, 1, 2, 3),		/* a route of 31 */
		OCTETS(0x81, 5, 2, 0, 9),				/* an octet too many */
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(malformed); i++) {
		struct octets wire = malformed[i];

		append_reduced_fcs(&wire);
		check(verdict(&wire, REDUCED) == FIELDBUS_FRAME_MALFORMED, "frame %u", i);
	}
}

/* Tries every way to invert up to @errors more bits, from bit @from on. */
static void check_errors(struct octets *wire, enum fieldbus_pnet_fcs fcs, unsigned int from,
			 unsigned int errors)
{
	for (unsigned int bit = from; errors && bit < 8 * wire->len; bit++) {
		wire->at[bit / 8] ^= BIT(bit % 8);
		check(verdict(wire, fcs), "an error in bit %u of %u octets passes", bit, wire->len);
		check_errors(wire, fcs, bit + 1, errors - 1);
		wire->at[bit / 8] ^= BIT(bit % 8);
	}
}

/* 4.2.2: the normal check finds three errors in 64 bits, and either finds one anywhere. */
TEST(codec_detects_bit_errors)
{
	for (const struct example *e = examples; e < examples_end; e++) {
		struct octets wire = e->wire;

		if (e->frame.type != PNET_SYNC)
			check_errors(&wire, e->fcs, 0, e->fcs == NORMAL && wire.len <= 8 ? 3 : 1);
	}
}

static void mutate(struct octets *wire)
{
	for (unsigned int n = random_between(1, 4); n; n--)
		wire->at[random_between(0, wire->len - 1)] = random_between(0, 255);
	if (random_percent(30))
		wire->at[2] = random_between(0, PNET_ROUTE_FIELD_MAX);
}

/* Mostly of the length that the header asks for, so that decoding goes all the way. */
static void random_frame(struct octets *wire)
{
	int missing;

	*wire = examples[random_between(0, ARRAY_SIZE(examples) - 1)].wire;
	mutate(wire);
	for (wire->len = 0; (missing = pnet_frame_missing(wire->at, wire->len, REDUCED)) > 0;)
		wire->len += missing;
	check(wire->len <= PNET_FRAME_MAX, "a frame of %u octets is awaited", wire->len);
	if (random_percent(10))
		wire->len = random_between(1, sizeof(wire->at));
	wire->len--;
	append_reduced_fcs(wire);
}

TEST(codec_round_trips_random_input)
{
	unsigned int verdicts[FIELDBUS_FRAME_MALFORMED + 1] = {};
	static u8 fenced[PNET_FRAME_MAX + 8];

	for (unsigned int i = 0; i < 300000; i++) {
		enum fieldbus_frame_error error;
		struct pnet_frame frame;
		struct octets wire;
		u8 *octets;

		/* At the very end of an array, where the sanitiser sees a read past it. */
		random_frame(&wire);
		octets = memcpy(fenced + sizeof(fenced) - wire.len, wire.at, wire.len);
		error = pnet_frame_decode(&frame, octets, wire.len, REDUCED);
		verdicts[error]++;
		if (!error)
			check_encoding(&frame, octets, wire.len, REDUCED);
	}
	check(verdicts[FIELDBUS_FRAME_OK] > 1000 && verdicts[FIELDBUS_FRAME_MALFORMED] > 1000 &&
	      verdicts[FIELDBUS_FRAME_TRUNCATED] > 1000, "the input is too uniform");
}
