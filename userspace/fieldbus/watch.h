/* SPDX-License-Identifier: GPL-2.0-only */
/* Captured frames, and what follows from their order. */
#ifndef TOOL_WATCH_H
#define TOOL_WATCH_H

#include "place.h"
#include "protocol.h"
#include "spread.h"

/* How many requests are remembered, to know them when they come again. */
#define RECENT_MAX		128

/* No sender pauses this long between the tries of one request, unless it is set to. */
#define RETRY_WITHIN_NS		(2 * NS_PER_S)

#define CARRIED_OPTIONS_MAX	2

/* The most that a serial link gives to a capture as one frame, damaged or not. */
#define SERIAL_FRAME_MAX	300

enum direction { DIRECTION_UNKNOWN, DIRECTION_TX, DIRECTION_RX };

/**
 * struct bus_facts - what a link knows and a capture does not say; zero where unknown
 * @masters: P-NET's V(NDLE)
 * @duplex: replies do not follow their requests at once
 * @macrocycle_ns: EPA's
 * @non_periodic_ns: where in that the second phase begins
 * @standby: the EPA link has no macrocycle
 * @port: of EPA's scheduling PDUs, or Type 17's UDP port
 * @line_rate_mbps: of an Ethernet
 * @devices: the indexes of those that carry Type 17's UDP
 */
struct bus_facts {
	__u32 masters;
	bool duplex;
	__s64 macrocycle_ns;
	__s64 non_periodic_ns;
	bool standby;
	__u16 port;
	__u32 line_rate_mbps;
	__u32 devices[2];
};

/**
 * struct carried - a user's message, in a frame
 * @data: NULL if the frame has none that could be sent again
 * @len: of @data
 * @confirmed: its receiver had to acknowledge it
 * @option: the first of the protocol's message options
 * @options: how many of those the frame has
 */
struct carried {
	const __u8 *data;
	size_t len;
	bool confirmed;
	__u32 option[CARRIED_OPTIONS_MAX];
	unsigned int options;
};

/**
 * struct captured - a frame
 * @protocol: which decodes it
 * @facts: of its bus
 * @link: tells the links of one file apart
 * @octets: valid until the next frame is read
 * @len: of @octets
 * @missing: how many more the capture did not keep
 * @wire_len: the octets that it takes on an Ethernet, with preamble and gap
 * @tapped: it has the capture header, and its times are not the calendar's
 * @foreign: it only shares an Ethernet with the protocol
 * @short_fcs: as %FIELDBUS_TAP_SHORT_FCS
 * @direction: at the node that captured it
 * @tap_error: what the link found wrong
 * @from_ip: of the UDP datagram that it was found in, or zero
 * @to_ip: likewise
 * @bitrate: of a serial line, or zero
 * @start_ns: its first bit
 * @duration_ns: zero but on a serial line
 * @has_gap: a frame came before it on its link...
 * @gap_ns: ...and ended this long before it
 * @error: @tap_error, or else what decoding finds
 * @type: NULL if it is illegible
 * @from: its source
 * @to: its destination
 * @sender: the node that it is counted for
 * @asked: the node that must answer it at once, if any
 * @answers: it is the answer to the frame before
 * @takes_turn: if the frame before lent a token, it uses that
 * @unanswered: the node that should have answered the frame before, and did not
 * @upkeep: it only keeps the bus going
 * @repeat: it has been sent before
 * @round: it may begin a round of the token
 * @message: its user data
 *
 * The members from @error on are the work of &watcher.digest.
 */
struct captured {
	const struct protocol *protocol;
	const struct bus_facts *facts;
	__u64 link;
	const __u8 *octets;
	size_t len;
	size_t missing;
	size_t wire_len;
	bool tapped;
	bool foreign;
	bool short_fcs;
	enum direction direction;
	enum fieldbus_frame_error tap_error;
	__u32 from_ip;
	__u32 to_ip;
	__u32 bitrate;
	__s64 start_ns;
	__s64 duration_ns;
	bool has_gap;
	__s64 gap_ns;
	enum fieldbus_frame_error error;
	const char *type;
	struct place from;
	struct place to;
	struct node sender;
	struct node asked;
	bool answers;
	bool takes_turn;
	struct node unanswered;
	bool upkeep;
	bool repeat;
	bool round;
	struct carried message;
};

/* A request by @asker to @asked, which would be a repeat if it came again in time. */
struct recent {
	__u64 print;
	__s64 within_ns, seen_ns;
	__u32 asker, asked;
};

/**
 * struct history - of one link
 * @last: the frame before; its protocol is NULL at first, and its pointers are stale
 * @recent: a ring
 * @next: where in that the next new request goes
 * @latest: the entry of the last request
 * @holder: the node to which Type 1's LAS has lent the token
 * @compelled: @last was a Type 1 frame whose reply may leave its addresses out
 * @probed: @last was a probe of this Type 1 node
 */
struct history {
	struct captured last;
	struct recent recent[RECENT_MAX];
	unsigned int next;
	unsigned int latest;
	struct node holder;
	bool compelled;
	struct node probed;
};

/**
 * struct rotation - the rounds of a token
 * @times: of those that have ended
 * @running: one has begun...
 * @began_ns: ...at this time
 * @holder: who last had the token, or zero if that is not known
 * @rival: who may replace EPA's @holder as the node that rounds are timed by
 */
struct rotation {
	struct spread times;
	bool running;
	__s64 began_ns;
	__u32 holder;
	__u32 rival;
};

/**
 * struct watcher - what watching needs to know of a protocol
 * @types: of its frames
 * @udp_ports: on which a file may hold its frames
 * @gap_in_octets: its standard gives gaps in octets, not in bit periods
 * @tell: optional: fills in what a link knows
 * @wire_name: optional: the Ethernet device to capture on, for a link with no tap
 * @show_time: optional: begins a frame's line or object; @first_ns is when the capture's first
 *	frame began. Returns false for the usual way.
 * @digest: fills in what a frame says. Its octets are whole, and worth decoding.
 * @place_of: optional: an address of a socket, as frames have it
 * @is_confirmed: optional: where a message's first option decides that
 * @follow_token: optional: sees each frame, in order
 */
struct watcher {
	struct names types;
	__u16 udp_ports[2];
	bool gap_in_octets;
	void (*tell)(const struct link *link, struct bus_facts *facts);
	const char *(*wire_name)(const struct link *link);
	bool (*show_time)(const struct captured *frame, __s64 first_ns, json_object *object);
	void (*digest)(struct captured *frame, struct history *history);
	struct place (*place_of)(const union fieldbus_addr *addr);
	bool (*is_confirmed)(__u32 option);
	void (*follow_token)(struct rotation *rotation, const struct captured *frame);
};

/* history.c */
void history_add(struct history *history, struct captured *frame);
__u64 fingerprint(__u64 seed, const void *octets, size_t len);
bool history_repeats(struct history *history, const struct captured *frame, struct recent request);
void history_settle_latest(struct history *history);
void history_settle(struct history *history, __u32 asker, __u32 asked);
void rotation_mark(struct rotation *rotation, __s64 ns);

static inline double gap_bits(const struct captured *frame)
{
	return (double)frame->gap_ns * frame->bitrate / NS_PER_S;
}

#endif /* TOOL_WATCH_H */
