// SPDX-License-Identifier: GPL-2.0-only
/* A line whose coding carries nine-bit characters, which go to the user one by one. */
#include <linux/math64.h>

#include "internal.h"

/* No sender pauses so long within an escape. */
#define SILENCE_BYTES	3

static_assert(FIELDBUS_CODED_MAX(FIELDBUS_LINE_FRAME_MAX) <= sizeof_field(struct line_tx, bytes));

static void characters_reset(struct fieldbus_line *line)
{
	line->rx.decoder = (struct fieldbus_decoder) { .coding = line->values.coding };
}

static void characters_resume(struct fieldbus_line *line, struct fieldbus_char first)
{
	struct line_rx *rx = &line->rx;

	/* With full duplex, input is not timed while we send, and its sender may pause. */
	if (line->tx.window.duplex)
		return;
	if (rx->arrival.first - rx->last_end > SILENCE_BYTES * (s64)line->byte_ns &&
	    fieldbus_decoder_resync(&rx->decoder, rx->bytes, rx->len))
		line_count(line, CODING_ERRORS, 1);
}

/*
 * A frame that is written to a pty arrives whole, as it begins. It can be
 * answered at once, but its sender counts idle time from its proper end.
 */
static ktime_t paced_start(const struct fieldbus_line *line, ktime_t arrival)
{
	bool one_by_one = line->rx.len == 1 && !line_is_pty(line);

	return clamp(line->rx.paced_end, arrival - (one_by_one ? line->byte_ns : 0),
		     arrival + FIELDBUS_LINE_FRAME_MAX * line_char_ns(line));
}

/*
 * Other senders count until their bytes are out, which an escape makes later.
 * An emulated port may be faster: its first byte took as long as the others.
 */
static void pace_byte(struct fieldbus_line *line, ktime_t arrival)
{
	struct line_run *run = &line->rx.run;
	u32 first_ns = line->byte_ns;

	if (arrival > run->start + (run->bytes + 1LL) * line->byte_ns ||
	    run->bytes == FIELDBUS_CODED_MAX(FIELDBUS_LINE_FRAME_MAX))
		*run = (struct line_run) { .start = arrival };
	if (run->bytes)
		first_ns = min_t(u64, first_ns, div_u64(arrival - run->start, run->bytes));
	run->bytes++;
	run->end = run->start - first_ns + (s64)run->bytes * line->byte_ns;
}

static void pace(struct fieldbus_line *line, struct fieldbus_char *c)
{
	line->rx.paced_end = max(line->rx.paced_end + line_char_ns(line), c->end);
	c->early_ns = max(line->rx.paced_end, line->rx.run.end) - c->end;
}

static void decode(struct fieldbus_line *line, u8 byte, bool parity_error, struct fieldbus_char c)
{
	struct line_rx *rx = &line->rx;

	if (!line_is_wire(line) && !rx->decoder.escape_len)
		rx->paced_end = paced_start(line, c.end);
	if (!line_is_wire(line) && !line_is_pty(line))
		pace_byte(line, c.end);

	switch (fieldbus_decode(&rx->decoder, byte, parity_error, &c)) {
	case FIELDBUS_DECODED_PART:
		line->user->activity(line->link, rx->paced_end);
		return;
	case FIELDBUS_DECODED_BAD:
		line_count(line, CODING_ERRORS, 1);
		fallthrough;
	case FIELDBUS_DECODED_CHAR:
		line_count(line, RX_OCTETS, 1);
		if (!line_is_wire(line))
			pace(line, &c);
		line->user->receive(line->link, &c);
	}
}

static void characters_plan(struct fieldbus_line *line, struct fieldbus_plan *plan)
{
	line->user->plan(line->link, plan);
}

static void characters_timer(struct fieldbus_line *line, ktime_t now)
{
	line->user->timer(line->link, now);
}

static void characters_encode(struct fieldbus_line *line, const u8 *octets, unsigned int len)
{
	struct line_tx *tx = &line->tx;

	tx->len = fieldbus_encode(line->values.coding, octets, len, tx->bytes);
	tx->limit = tx->len;
	tx->head_len = fieldbus_first_octet_bytes(line->values.coding);
	tx->duration_ns = len * line_char_ns(line);
}

/* Only off a wire can input begin as our frame does before that has ended. */
static void characters_sent(struct fieldbus_line *line, unsigned int mistaken, ktime_t time)
{
	line->rx.paced_end = 0;
	line->rx.run = (struct line_run) {};
	line->rx.decoder.escape_len = 0;
	for (unsigned int i = 0; i < mistaken && !line_is_wire(line); i++)
		decode(line, line->tx.bytes[i], false, (struct fieldbus_char) { .end = time });
}

const struct line_framing line_characters = {
	.configure	= characters_reset,
	.stop		= characters_reset,
	.resume		= characters_resume,
	.receive	= decode,
	.plan		= characters_plan,
	.timer		= characters_timer,
	.encode		= characters_encode,
	.write		= line_tx_write_rest,
	.sent		= characters_sent,
};
