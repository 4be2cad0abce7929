// SPDX-License-Identifier: GPL-2.0-only
/* What sending, serving, timing and scanning mean on Type 1. */
#include <errno.h>
#include <linux/minmax.h>
#include <string.h>

#include "h1.h"
#include "h1/engine/frame.h"
#include "socket.h"
#include "stream.h"
#include "terminal.h"

/* The default limits, in octets so that they follow the bit rate: 10 s and 1 s at 31,250 bit/s. */
#define PATIENCE_OCTETS		39063
#define ANSWER_OCTETS		3906
/* How often the link's state is looked at meanwhile: 20 ms. */
#define GLANCE_OCTETS		78

static __s64 patience_ns(const struct link *link)
{
	return min_t(__s64, h1_link_octets_ns(link, PATIENCE_OCTETS),
		     FIELDBUS_TIME_LIMIT_MAX_MS * NS_PER_MS);
}

/* Sleeps a little, and reads the link again. Returns false at the deadline or on a signal. */
static bool glance(struct link *link, __s64 deadline)
{
	if (now_ns() >= deadline || stream_stopped())
		return false;
	stream_wait(-1, min(deadline, now_ns() + h1_link_octets_ns(link, GLANCE_OCTETS)));
	link_get(link, link->name);
	progress("waiting for %s, at most %lld s more",
		 H1_PARAM(link, STATE) == FIELDBUS_H1_STATE_ONLINE || H1_PARAM(link, LISTEN_ONLY) ?
		 "the live list" : "this node to join", (deadline - now_ns()) / NS_PER_S + 1);
	return true;
}

static int await_joining(struct link *link, __s64 deadline)
{
	while (link->up && H1_PARAM(link, STATE) != FIELDBUS_H1_STATE_ONLINE)
		if (H1_PARAM(link, LISTEN_ONLY) || !glance(link, deadline))
			return stream_stopped() ? ECANCELED : ENOLINK;
	return link->up ? 0 : ENETDOWN;
}

/* A frame, and the gap after it. */
static unsigned int frame_octets(const struct link *link, unsigned int len)
{
	return len + H1_PARAM(link, PHYSICAL_OVERHEAD) + H1_PARAM(link, MIN_GAP);
}

static unsigned int token_octets(const struct link *link)
{
	const struct h1_frame pass = { .type = H1_PT, .form = H1_FORM_TO, .params_len = H1_DD_LEN };

	return frame_octets(link, h1_frame_len(&pass));
}

/* A round of the token, with one probe. Only the LAS has measured it. */
static __s64 round_ns(const struct link *link)
{
	const struct h1_frame probe = { H1_PN, H1_FORM_TO, .params_len = H1_PN_LEN };
	__s64 octets = frame_octets(link, h1_frame_len(&probe)) +
		       (H1_PARAM(link, MAX_RESPONSE_DELAY) + 1LL) * H1_PARAM(link, SLOT_TIME);

	for (unsigned int node = H1_NODE_FIRST; node < H1_NODES; node++)
		octets += 2LL * token_octets(link) * h1_link_hears(link, node);
	return max(h1_link_octets_ns(link, octets), H1_PARAM(link, ROTATION_US) * NS_PER_US);
}

/* 7.13.3: every other probe is of a default or visitor address. */
static __s64 sweep_ns(const struct link *link)
{
	unsigned int vacant = 0;

	for (unsigned int node = H1_NODE_FIRST; node < H1_NODE_FIRST_DEFAULT; node++)
		vacant += h1_link_polls(link, node) && !h1_link_hears(link, node);
	return 2 * (max_t(__s64, vacant, H1_NODES - H1_NODE_FIRST_DEFAULT) + 1) * round_ns(link);
}

/* A basic node is not told which addresses the LAS passes over. */
static bool cannot_join(const struct link *link, unsigned int node)
{
	return H1_PARAM(link, CLASS) != FIELDBUS_H1_CLASS_BASIC && !h1_link_polls(link, node);
}

/* A node that has just been switched on is in the live list a sweep later. Zero waits for all. */
static void await_node(struct link *link, unsigned int node, __s64 deadline)
{
	__s64 start = now_ns();

	while (!h1_link_hears(link, node) && glance(link, min(deadline, start + sweep_ns(link))))
		;
}

static int prepare_scan(struct link *link, __s64 deadline)
{
	int err = H1_PARAM(link, LISTEN_ONLY) && link->up ? 0 : await_joining(link, deadline);

	if (!err)
		await_node(link, 0, deadline);
	return err;
}

/* The answer waits for the server's turn with the token. */
static __s64 answer_ns(const struct client *client, const union fieldbus_addr *to)
{
	const struct value *of = client->options.of;
	const struct link *link = &client->link;

	if (of[H1_REQUEST_EXCHANGE].given)
		return 0;
	if (of[H1_REQUEST_WAIT].given)
		return of[H1_REQUEST_WAIT].number * NS_PER_MS;
	if (h1_is_broadcast(to) || client->confirm == FIELDBUS_CONFIRM_NONE)
		return 0;
	return h1_link_octets_ns(link, ANSWER_OCTETS) + 2 * round_ns(link);
}

static int bind_source(struct client *client)
{
	const struct value *of = client->options.of;
	union fieldbus_addr from;

	if (of[H1_REQUEST_EXCHANGE].given)
		socket_set(client->fd, SOL_FIELDBUS_H1, FIELDBUS_H1_ROLE,
			   FIELDBUS_H1_ROLE_INITIATOR);
	if (!of[H1_REQUEST_FROM].given)
		return 0;
	h1_parse_address(of[H1_REQUEST_FROM].text, &from);
	if (h1_is_broadcast(&from))
		fail("a group cannot send: give 'from' a DLSAP of this node");
	h1_make_local(&client->link, &from);
	return socket_bind(client->fd, &client->link, &from);
}

int h1_prepare(struct client *client, const union fieldbus_addr *to)
{
	struct link *link = &client->link;
	__s64 limit_ns = client->time_limit_ms * NS_PER_MS ?: patience_ns(link);
	__s64 deadline = now_ns() + limit_ns;
	unsigned int node;
	int err;

	if (!to)
		return prepare_scan(link, deadline);
	if (!h1_takes_datagrams(to->h1.addr))
		return EINVAL;
	socket_set(client->fd, SOL_FIELDBUS, FIELDBUS_TIME_LIMIT_MS, limit_ns / NS_PER_MS);
	err = bind_source(client) ?: await_joining(link, deadline);
	if (err)
		return err;
	node = h1_node_of(link, to->h1.addr);
	if (node && !cannot_join(link, node))
		await_node(link, node, deadline);
	client->answer_ns = answer_ns(client, to);
	return stream_stopped() ? ECANCELED : 0;
}

static void explain_silence(const struct link *link, __u32 addr, char *details)
{
	unsigned int node = h1_node_of(link, addr);

	if (node && !h1_link_hears(link, node))
		snprintf(details, DETAILS_MAX, "; node 0x%02x is not in the live list%s", node,
			 cannot_join(link, node) ? ", and the LAS does not probe that address" :
						   ", which 'fieldbus scan' shows");
	else
		snprintf(details, DETAILS_MAX,
			 "; start a server at that address, or give 'confirm local' for a device that never acknowledges");
}

static void explain_absence(const struct link *link, char *details)
{
	char advice[DETAILS_MAX - 2];

	if (H1_PARAM(link, LISTEN_ONLY))
		snprintf(advice, sizeof(advice), "it is listen-only, and sends nothing");
	else if (!h1_link_advice(link, advice, sizeof(advice)))
		snprintf(advice, sizeof(advice), "it has left, or is still joining; try again");
	snprintf(details, DETAILS_MAX, ": %s", advice);
}

void h1_explain(const struct link *link, const union fieldbus_addr *to, int err, char *details)
{
	if (err == ENOLINK)
		explain_absence(link, details);
	else if (err == EMSGSIZE)
		snprintf(details, DETAILS_MAX,
			 "; give 1 to 256 octets, or to 128 at priority normal, or to 64 at urgent");
	else if (err == ETIMEDOUT && !H1_PARAM(link, NEEDS_TOKEN))
		snprintf(details, DETAILS_MAX, ", and set 'needs-token on'");
	else if (to && err == EHOSTUNREACH)
		explain_silence(link, to->h1.addr, details);
	else if (to && err == EINVAL && !h1_takes_datagrams(to->h1.addr))
		snprintf(details, DETAILS_MAX,
			 "; datagrams go to a node and a selector from 0x02 to 0x1f, as 0x1410, or to a group");
}

/* A standing reply is a responder's buffer (9.3.3). */
void h1_prepare_standing(int fd, const struct octets *request)
{
	if (request)
		fail_usage("on h1 a standing reply is for any exchange: leave 'for' out");
	socket_set(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_ROLE, FIELDBUS_H1_ROLE_RESPONDER);
}

/* The more urgent the buffer, the more exchanges it can answer. */
int h1_stand(int fd, const struct octets *request, const struct octets *reply,
	     const struct values *message, __u32 lifetime_ms)
{
	struct fieldbus_h1_buffer buffer = {
		.lifetime_ms = lifetime_ms, .priority = FIELDBUS_H1_PRIORITY_URGENT,
		.len = reply->len,
	};

	while (reply->len > FIELDBUS_H1_DATA_AT(buffer.priority))
		buffer.priority++;
	buffer.priority = value_or(&message->of[H1_MESSAGE_PRIORITY], buffer.priority);
	memcpy(buffer.data, reply->data, reply->len);
	if (setsockopt(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_BUFFER, &buffer, sizeof(buffer)))
		return errno;
	return 0;
}

/* A token, the request and its acknowledgment; then another token, and the answer. */
double h1_wire_limit(const struct link *link, const union fieldbus_addr *to, size_t request_len,
		     size_t reply_len)
{
	struct h1_frame data = {
		.type = H1_DT, .form = H1_FORM_TO_FROM, .long_addrs = h1_addr_link(to->h1.addr),
	};
	const struct h1_frame ack = { .type = H1_DT, .form = H1_FORM_IMPLIED_TO, .params_len = 1 };
	unsigned int octets = token_octets(link) + frame_octets(link, h1_frame_len(&ack)) +
			      frame_octets(link, h1_frame_len(&data) + 1 + request_len);

	if (reply_len)
		octets += token_octets(link) + frame_octets(link, h1_frame_len(&data) + reply_len);
	return (double)NS_PER_S / (double)h1_link_octets_ns(link, octets);
}

const char *h1_probe(struct client *client, unsigned int node)
{
	if (!h1_link_hears(&client->link, node))
		return NULL;
	return node == H1_PARAM(&client->link, LAS_ADDRESS) ? "las" : "live";
}
