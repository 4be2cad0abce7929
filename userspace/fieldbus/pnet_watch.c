// SPDX-License-Identifier: GPL-2.0-only
/* What captured P-NET frames say of their nodes and of the token. */
#include "pnet.h"
#include "pnet/engine/assumed.h"
#include "watch.h"

/* 4.1.3.9: the token moves at 40 idle bit periods. The latest retry comes well before. */
#define TOKEN_MOVES		40
#define TOKEN_MOVES_AT_LEAST	39

/* No running bus is silent for this long, whatever its masters. */
#define SILENCE_MAX_BITS	2000

_Static_assert(PNET_FRAME_MAX <= SERIAL_FRAME_MAX, "a capture would cut frames");

static void tell(const struct link *link, struct bus_facts *facts)
{
	facts->masters = link_param(link, FIELDBUS_A_PNET_MASTERS);
	facts->duplex = pnet_is_duplex(link);
}

static struct place place_of(const struct fieldbus_pnet_route *route)
{
	struct place place = { .len = route->len };

	for (unsigned int i = 0; i < route->len; i++)
		place.part[i] = route->element[i];
	return place;
}

static struct place place_of_address(const union fieldbus_addr *addr)
{
	return place_of(&addr->pnet);
}

static bool is_request(const struct pnet_frame *frame)
{
	return frame->type == PNET_CONFIRMED || frame->type == PNET_UNCONFIRMED;
}

static bool is_padded(const struct pnet_frame *frame)
{
	return frame->route_format == PNET_ROUTE_COMPLEX && frame->to.len == 2 &&
	       frame->to.element[1] == PNET_PADDING;
}

/* A request comes again until it gets a reply or an RCL/ACK, or a response of its own. */
static void follow_exchange(struct captured *seen, const struct pnet_frame *frame,
			    struct history *history)
{
	__u8 from = frame->from.element[0], to = frame->to.element[0];
	const struct recent request = {
		fingerprint(0, seen->octets, seen->len), RETRY_WITHIN_NS,
		.asker = from, .asked = to,
	};

	if (frame->type == PNET_UNCONFIRMED)
		history_settle(history, to, from);
	if (is_request(frame) && to != FIELDBUS_PNET_BROADCAST)
		seen->repeat = history_repeats(history, seen, request);
	if (frame->type == PNET_CONFIRMED && to <= FIELDBUS_PNET_NODE_MAX)
		seen->asked = (struct node) { NODE_NUMBER, to };
	if (seen->answers && frame->type != PNET_WAIT && history->last.message.data)
		history_settle_latest(history);
}

static struct node sender_of(const struct pnet_frame *frame)
{
	const __u8 *from = frame->from.element;

	if (frame->route_format == PNET_ROUTE_IP)
		return (struct node) { NODE_IN_NET, from[0] << 8 | from[1] };
	return (struct node) { NODE_NUMBER, from[0] };
}

static void digest(struct captured *seen, struct history *history)
{
	struct pnet_frame frame;
	enum fieldbus_frame_error error = pnet_frame_decode(&frame, seen->octets, seen->len,
							    pnet_captured_fcs(seen));

	seen->error = seen->error ?: error;
	if (error && error != FIELDBUS_FRAME_FCS)
		return;
	seen->type = pnet_type_words[frame.type];
	seen->from = place_of(&frame.from);
	seen->to = place_of(&frame.to);
	seen->to.padded = is_padded(&frame);
	seen->sender = sender_of(&frame);
	seen->upkeep = frame.type == PNET_SYNC;
	seen->answers = !seen->upkeep && !is_request(&frame);
	if (is_request(&frame))
		seen->message = (struct carried) {
			frame.payload.data, frame.payload.len, frame.type == PNET_CONFIRMED,
			{ [PNET_MESSAGE_CONTROL] = frame.payload.control,
			  [PNET_MESSAGE_FORMAT] = frame.payload.format }, 2,
		};
	if (!seen->error && seen->bitrate && !seen->facts->duplex)
		follow_exchange(seen, &frame, history);
}

/* The addresses fix the steps to within whole rounds, so the gap need only be roughly right. */
static int steps_between(int from, int to, int masters, double idle_bits)
{
	int least = (to - from + masters - 1) % masters + 1;
	double more = (idle_bits - PNET_TOKEN_START) / PNET_TOKEN_STEP + 1 - least;

	return least + (more > 0 ? (int)(more / masters + 0.5) * masters : 0);
}

/* The token is never sent. A round begins whenever silence brings it to address 1. */
static void mark_rounds(struct rotation *rotation, const struct captured *frame, int masters)
{
	int from = (int)rotation->holder;
	int steps = steps_between(from, (int)frame->sender.id, masters, gap_bits(frame));

	for (int step = masters - from; step < steps; step += masters)
		rotation_mark(rotation, frame->start_ns - frame->gap_ns +
			      (TOKEN_MOVES + PNET_TOKEN_STEP * step) * NS_PER_S / frame->bitrate);
}

static void follow_token(struct rotation *rotation, const struct captured *frame)
{
	__u32 masters = frame->facts->masters;
	bool is_master = frame->type && !frame->error && !frame->answers &&
			 frame->sender.id && frame->sender.id <= masters;

	if (!frame->bitrate || frame->facts->duplex ||
	    (rotation->holder && gap_bits(frame) < TOKEN_MOVES_AT_LEAST))
		return;
	if (is_master && rotation->holder && gap_bits(frame) < SILENCE_MAX_BITS)
		mark_rounds(rotation, frame, (int)masters);
	else
		rotation->running = false;
	rotation->holder = is_master ? frame->sender.id : 0;
}

const struct watcher pnet_watcher = {
	.types		= LIST_OF(pnet_type_words),
	.udp_ports	= { FIELDBUS_PNET_UDP_PORT, FIELDBUS_PNET_UDP_PORT + 1 },
	.tell		= tell,
	.digest		= digest,
	.place_of	= place_of_address,
	.follow_token	= follow_token,
};
