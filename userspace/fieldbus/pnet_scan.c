// SPDX-License-Identifier: GPL-2.0-only
/* Finding the nodes of a segment: the link's own, or one behind a gateway. */
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "pnet.h"
#include "socket.h"
#include "stream.h"
#include "terminal.h"

/* A probe's time limit allows each try this many bit periods of other traffic. */
#define PROBE_TRY_BITS	500
#define PROBE_SLACK_MS	20

/* Half of what a gateway queues for a port, so that others still get through. */
#define PROBES_AT_ONCE	16

/* So many of so many rounds must show that damage comes from one address alone. */
#define DAMAGE_ROUNDS	8
#define ROUNDS_MAX	12

/* Instruction 0 asks a device to do nothing. */
static const __u8 nothing[FIELDBUS_PNET_REQUEST_MIN];

/* Where silence takes a whole time limit, the nodes are probed ahead, many at once. */
static struct {
	bool taken;
	struct fieldbus_pnet_route behind;
	int err[FIELDBUS_PNET_NODE_MAX + 1];
} survey;

/* Long enough for every retry, so that only a node that says Wait should run it out. */
static __u32 probe_limit_ms(const struct link *link)
{
	__s64 try_ns = (PROBE_TRY_BITS + pnet_round_bits(link)) * NS_PER_S /
		       link_port_param(link, FIELDBUS_A_SERIAL_BITRATE) +
		       link_port_param(link, FIELDBUS_A_SERIAL_LATENCY_US) * NS_PER_US;
	__s64 ms = try_ns * (link_param(link, FIELDBUS_A_PNET_RETRIES) + 1) / NS_PER_MS;

	return ms + PROBE_SLACK_MS < FIELDBUS_TIME_LIMIT_MAX_MS ? ms + PROBE_SLACK_MS :
								  FIELDBUS_TIME_LIMIT_MAX_MS;
}

static __u64 acknowledges_heard(const struct link *link)
{
	return link->params.counter[FIELDBUS_A_PNET_CNT_RX_WAITS] +
	       link->params.counter[FIELDBUS_A_PNET_CNT_RX_ACKS];
}

static union fieldbus_addr route_to(unsigned int node)
{
	union fieldbus_addr to = { .pnet = survey.behind };

	to.pnet.element[to.pnet.len++] = node;
	return to;
}

/* Returns false if the time ran out with nothing heard, as it may on a busy bus. */
static bool probe_within(struct client *client, const union fieldbus_addr *to, __u32 limit_ms,
			 struct outcome *outcome)
{
	__u64 before = acknowledges_heard(&client->link);

	socket_set(client->fd, SOL_FIELDBUS, FIELDBUS_TIME_LIMIT_MS, limit_ms);
	client_request(client, to, nothing, sizeof(nothing), outcome);
	if (outcome->err == EHOSTUNREACH || !outcome->sent || outcome->err == ENODEV)
		return true;
	link_get(&client->link, client->link.name);
	return outcome->err != ETIMEDOUT || acknowledges_heard(&client->link) != before;
}

/* Each probe has a socket of its own, whose one outcome is its own. */
static int probe_begin(const struct link *link, unsigned int node)
{
	const union fieldbus_addr to = route_to(node);
	struct sockaddr_fieldbus addr = socket_address(link, &to);
	int fd = socket_open(link, SOCK_DGRAM);

	socket_set(fd, SOL_FIELDBUS_PNET, FIELDBUS_PNET_CONTROL, 0);
	if (sendto(fd, nothing, sizeof(nothing), 0, (void *)&addr, sizeof(addr)) < 0)
		client_fail(link, "scan", errno);
	return fd;
}

static int probe_end(const struct link *link, int fd)
{
	struct message reply;
	int err = EAGAIN;

	while (err == EAGAIN && !stream_stopped())
		if (stream_wait(fd, NEVER))
			err = socket_receive(fd, link, &reply);
	close(fd);
	return err == EAGAIN ? ECANCELED : err;
}

static void take_survey(const struct link *link)
{
	int fds[FIELDBUS_PNET_NODE_MAX + 1];

	for (unsigned int node = 1; node <= FIELDBUS_PNET_NODE_MAX + PROBES_AT_ONCE; node++) {
		int oldest = (int)node - PROBES_AT_ONCE;

		if (oldest > 0)
			survey.err[oldest] = probe_end(link, fds[oldest]);
		if (stream_stopped())
			fail("the scan was stopped");
		if (node > FIELDBUS_PNET_NODE_MAX)
			continue;
		fds[node] = probe_begin(link, node);
		progress("node %u of %u", node, FIELDBUS_PNET_NODE_MAX);
	}
	survey.taken = true;
}

static bool all_ended_in(int err)
{
	for (unsigned int node = 1; node <= FIELDBUS_PNET_NODE_MAX; node++)
		if (survey.err[node] != err)
			return false;
	return true;
}

int pnet_prepare(struct client *client, const union fieldbus_addr *to)
{
	const struct value *behind = &client->options.of[PNET_SCAN_BEHIND];
	union fieldbus_addr route = {};

	if (to)
		return 0;
	if (behind->given)
		pnet_parse_address(behind->text, &route);
	if (route.pnet.len == FIELDBUS_PNET_ROUTE_MAX || pnet_is_broadcast(&route) ||
	    (route.pnet.len == 1 && !pnet_on_udp(&client->link)))
		fail_usage("'%s' leads to no segment: give a gateway and its port, as in 2.3",
			   behind->text);
	socket_set(client->fd, SOL_FIELDBUS_PNET, FIELDBUS_PNET_CONTROL, 0);
	survey.behind = route.pnet;
	survey.taken = false;
	if (!behind->given && !pnet_is_duplex(&client->link))
		return 0;
	take_survey(&client->link);
	if (behind->given && all_ended_in(ECONNREFUSED))
		fail("%s leads nowhere: every node behind it is a route error", behind->text);
	if (behind->given && all_ended_in(EHOSTUNREACH))
		report("nothing answers behind %s: check that each gateway on the way does",
		       behind->text);
	return 0;
}

static void probe_alone(struct client *client, unsigned int node, struct outcome *outcome)
{
	const union fieldbus_addr to = route_to(node);

	if (survey.taken)
		client_request(client, &to, nothing, sizeof(nothing), outcome);
	else if (!probe_within(client, &to, probe_limit_ms(&client->link), outcome) &&
		 !probe_within(client, &to, 0, outcome))
		fail("the bus is too busy to probe node %u; raise the link's 'time-limit'", node);
}

static bool is_damage(const struct outcome *outcome)
{
	return outcome->err == EBADMSG || outcome->err == EILSEQ;
}

/* Nothing should answer at our own address. Which that is behind a gateway, we cannot know. */
static bool hears_noise(struct client *client)
{
	struct outcome outcome;

	if (survey.taken)
		return false;
	probe_alone(client, link_param(&client->link, FIELDBUS_A_PNET_ADDRESS), &outcome);
	return is_damage(&outcome);
}

/* Noise, or a probe that did not go out whole, ends as a damaged answer does, but not each time. */
static void confirm_damage(struct client *client, unsigned int node, struct outcome *outcome)
{
	for (unsigned int round = 0, shown = 0; is_damage(outcome); round++) {
		shown += !hears_noise(client);
		if (shown == DAMAGE_ROUNDS)
			return;
		if (round + 1 == ROUNDS_MAX)
			fail("the bus is too noisy to probe node %u; check its cable", node);
		probe_alone(client, node, outcome);
		/* On such a line a node that is there may miss a probe. */
		if (outcome->err == EHOSTUNREACH)
			probe_alone(client, node, outcome);
	}
}

/* Even damaged answers show that a node is there. A gateway reports its silence. */
const char *pnet_probe(struct client *client, unsigned int node)
{
	struct outcome outcome = { .err = survey.err[node] };
	const union fieldbus_addr to = route_to(node);
	int err;

	if (!survey.behind.len && node == link_param(&client->link, FIELDBUS_A_PNET_ADDRESS))
		return NULL;
	/* In a survey the time may have run out in a queue. */
	if (!survey.taken || outcome.err == ETIMEDOUT)
		probe_alone(client, node, &outcome);
	confirm_damage(client, node, &outcome);
	err = outcome.err;
	if (err == ECANCELED ||
	    (err == EHOSTUNREACH && (survey.taken || outcome.source != FIELDBUS_STATUS_REMOTE)))
		return NULL;
	if (outcome.source == FIELDBUS_STATUS_REMOTE || !err || err == ECONNREFUSED ||
	    err == ETIMEDOUT || is_damage(&outcome))
		return outcome_status(&client->link, &outcome);
	outcome_report(&client->link, &to, &outcome);
	exit(EXIT_FAILURE);
}
