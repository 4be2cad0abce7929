// SPDX-License-Identifier: GPL-2.0-only
/* fieldbus ping */
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "command.h"
#include "socket.h"
#include "spread.h"
#include "stream.h"
#include "terminal.h"

#define DEFAULT_COUNT	100

enum { PING_COUNT, PING_SIZE };

static const struct field ping_fields[] = {
	[PING_COUNT] = COUNT_FIELD("how many requests; 100 if not given"),
	[PING_SIZE] = {
		"size", &number_type, "octets of data; the fewest allowed if not given",
		.max = OCTETS_MAX },
};

static const struct table ping_table = LIST_OF(ping_fields);

struct ping {
	struct client client;
	union fieldbus_addr to;
	size_t size;
	__s64 sent;
	struct spread answers;
	__s64 elapsed_ns;
	size_t reply_len;
	int last_err;
};

/* Each request differs from the last, or it could pass for a retry. Returns false to stop. */
static bool ping_once(struct ping *ping)
{
	__s64 start = now_ns();
	struct outcome outcome;
	__u8 data[OCTETS_MAX];

	for (size_t i = 0; i < ping->size; i++)
		data[i] = i < sizeof(__u16) ? (size_t)ping->sent >> (8 * i) : i;
	client_request(&ping->client, &ping->to, data, ping->size, &outcome);
	if (!outcome.err && ping->client.answer_ns && !outcome.replied)
		outcome.err = stream_stopped() ? ECANCELED : ENOMSG;
	if (outcome.err == ECANCELED)
		return false;
	ping->sent += outcome.sent;
	if (!outcome.err) {
		spread_add(&ping->answers, now_ns() - start);
		ping->reply_len = outcome.replied ? outcome.reply.data.len : 0;
		return true;
	}
	if (outcome.err != ping->last_err)
		outcome_report(&ping->client.link, &ping->to, &outcome);
	ping->last_err = outcome.err;
	return outcome.sent;
}

static double per_second(const struct ping *ping)
{
	return (double)ping->answers.count * NS_PER_S / (double)(ping->elapsed_ns ?: 1);
}

/* Zero if it is not known. */
static double wire_limit(const struct ping *ping)
{
	const struct link *link = &ping->client.link;

	if (!ping->answers.count || !link->protocol->wire_limit)
		return 0;
	return link->protocol->wire_limit(link, &ping->to, ping->size, ping->reply_len);
}

static void print_json(const struct ping *ping)
{
	json_object *object = json_object_new_object();
	double limit = wire_limit(ping);

	json_add_number(object, "sent", ping->sent);
	json_add_number(object, "answered", ping->answers.count);
	json_add_real(object, "per_second", per_second(ping));
	json_add(object, "wire_limit", limit ? json_real(limit) : NULL);
	spread_json(&ping->answers, object);
	json_add(object, "last_failure", failure_json(&ping->client.link, ping->last_err));
	json_print(object);
}

static void print_text(const struct ping *ping)
{
	double limit = wire_limit(ping);

	print("%lld sent, %lld answered", ping->sent, ping->answers.count);
	end_line();
	if (!ping->answers.count)
		return;
	print("round trip");
	spread_print(&ping->answers);
	end_line();
	print("%.1f a second", per_second(ping));
	if (limit)
		print(", %.0f %% of the wire's limit of %.1f", 100 * per_second(ping) / limit,
		      limit);
	end_line();
}

static int ping_run(struct args *args)
{
	struct values own = { .table = &ping_table }, request = {}, message = {};
	struct ping ping = {};
	__s64 start, count;

	client_parse(&ping.client, args, &own, &request, &message, &ping.to);
	if (ping.client.link.protocol->is_broadcast(&ping.to))
		fail("nobody answers a broadcast; ping one node, or try 'fieldbus scan'");
	ping.size = value_or(&own.of[PING_SIZE], ping.client.link.protocol->data_min);
	client_open(&ping.client, FIELDBUS_CONFIRM_REMOTE);
	client_configure(&ping.client, &request, &message);
	client_prepare(&ping.client, &ping.to);

	start = now_ns();
	count = value_or(&own.of[PING_COUNT], DEFAULT_COUNT);
	while (ping.sent < count && !stream_stopped() && ping_once(&ping))
		progress("%lld of %lld sent, %lld answered", ping.sent, count, ping.answers.count);
	ping.elapsed_ns = now_ns() - start;
	close(ping.client.fd);

	if (output.json)
		print_json(&ping);
	else
		print_text(&ping);
	return ping.last_err ? EXIT_FAILURE : EXIT_SUCCESS;
}

const struct command ping_command = {
	"ping", "LINK to ADDRESS [count N] [size N] [KEY VALUE]...",
	"Send requests back to back, and compare their rate with the wire's limit.",
	ping_run, &ping_table, client_help,
};
