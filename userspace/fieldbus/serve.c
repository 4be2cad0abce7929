// SPDX-License-Identifier: GPL-2.0-only
/* fieldbus serve */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#include "command.h"
#include "socket.h"
#include "stream.h"

/* While so many are delayed, further requests stay in the socket. */
#define ANSWERS_MAX	4096

enum { SERVE_AT, SERVE_ECHO, SERVE_REPLY, SERVE_DELAY, SERVE_COUNT, SERVE_STANDING, SERVE_FOR };

static const struct field serve_fields[] = {
	[SERVE_AT] = {
		"at", &address_type,
		"as clients write it; else the node, h1's 0x08, vnet's :1, epa's :35004" },
	[SERVE_ECHO] = { "echo", &flag_type, "answer with the request's data" },
	[SERVE_REPLY] = { "reply", &hex_type, "answer with this" },
	[SERVE_DELAY] = { "delay", &us_type, "before each answer" },
	[SERVE_COUNT] = COUNT_FIELD("stop after this many requests"),
	[SERVE_STANDING] = {
		"standing", &ms_type, "keep the reply in the kernel, with this lifetime",
		.min = 1, .max = FIELDBUS_TIME_LIMIT_MAX_MS },
	[SERVE_FOR] = { "for", &hex_type, "the request that it stands for; any if not given" },
};

static const struct table serve_table = LIST_OF(serve_fields);

/* A delayed answer. All wait equally long, so their queue is in order of time. */
struct answer {
	STAILQ_ENTRY(answer) next;
	__s64 due_ns;
	struct sockaddr_fieldbus to;
	size_t len;
	__u8 data[];
};

struct server {
	struct link link;
	struct values own;
	struct values message;
	int fd;
	struct quota requests;
	__s64 refresh_ns;
	unsigned int waiting;

	STAILQ_HEAD(, answer) answers;
};

static void check_size(const struct server *server, int field)
{
	unsigned int most = link_data_max(&server->link);

	if (server->own.of[field].octets.len > most)
		fail("the data of '%s' is too long: give at most %u octets",
		     serve_fields[field].name, most);
}

static void parse(struct server *server, struct args *args)
{
	const char *name = link_take_name(args);
	const struct value *of = server->own.of;

	if (*args->word) {
		link_get_supported(&server->link, name);
		server->own.table = &serve_table;
		server->message.table = &server->link.protocol->message_options;
		values_parse(args, (struct values *[]) { &server->own, &server->message, NULL });
	}
	if (of[SERVE_ECHO].given == of[SERVE_REPLY].given)
		fail_usage("say how to answer: give either 'echo' or 'reply HEX'");
	if (of[SERVE_STANDING].given && !of[SERVE_REPLY].given)
		fail_usage("'standing' needs a fixed answer: give 'reply HEX'");
	if (of[SERVE_FOR].given && !of[SERVE_STANDING].given)
		fail_usage("'for' is about a standing reply: give 'standing T' too");
	if (of[SERVE_STANDING].given && !server->link.protocol->stand)
		fail("type %s has no standing replies", protocol_name(server->link.protocol_id));
	check_size(server, SERVE_REPLY);
	check_size(server, SERVE_FOR);
}

static noreturn void serve_fail(const struct server *server, int err)
{
	client_fail(&server->link, "serve", err);
}

/* The request that a standing reply is for, or NULL for any. */
static const struct octets *standing_for(const struct server *server)
{
	const struct value *request = &server->own.of[SERVE_FOR];

	return request->given ? &request->octets : NULL;
}

static void bind_socket(struct server *server)
{
	const struct protocol *protocol = server->link.protocol;
	const struct value *at = &server->own.of[SERVE_AT];
	union fieldbus_addr local = protocol->usual_server;
	int err;

	if (at->given)
		protocol->parse_address(at->text, &local);
	if (at->given && protocol->make_local)
		protocol->make_local(&server->link, &local);
	server->fd = socket_open(&server->link, SOCK_DGRAM);
	socket_set_message_options(server->fd, &server->link, &server->message);
	if (protocol->prepare_server)
		protocol->prepare_server(server->fd);
	if (server->own.of[SERVE_STANDING].given && protocol->prepare_standing)
		protocol->prepare_standing(server->fd, standing_for(server));
	err = socket_bind(server->fd, &server->link, &local);
	if (err)
		serve_fail(server, err);
}

/* Renewed at half its lifetime, it lapses only if this program hangs. */
static void refresh_standing(struct server *server)
{
	const struct value *of = server->own.of;
	__u32 lifetime_ms = of[SERVE_STANDING].number;
	int err = server->link.protocol->stand(server->fd, standing_for(server),
					       &of[SERVE_REPLY].octets, &server->message,
					       lifetime_ms);

	if (err)
		serve_fail(server, err);
	server->refresh_ns = now_ns() + lifetime_ms * NS_PER_MS / 2;
}

static void send_answer(const struct server *server, const struct sockaddr_fieldbus *to,
			const __u8 *data, size_t len)
{
	if (sendto(server->fd, data, len, 0, (const void *)to, sizeof(*to)) < 0)
		report("an answer was not sent: %s", failure_of(&server->link, errno)->advice);
}

static void send_due_answers(struct server *server)
{
	struct answer *answer;

	while ((answer = STAILQ_FIRST(&server->answers)) && answer->due_ns <= now_ns()) {
		STAILQ_REMOVE_HEAD(&server->answers, next);
		server->waiting--;
		send_answer(server, &answer->to, answer->data, answer->len);
		free(answer);
	}
}

static void answer_request(struct server *server, const struct message *request)
{
	const struct value *of = server->own.of;
	const struct octets *data = of[SERVE_ECHO].given ? &request->data : &of[SERVE_REPLY].octets;
	struct answer *answer;

	if (!of[SERVE_DELAY].number) {
		send_answer(server, &request->from, data->data, data->len);
		return;
	}
	answer = must_have(malloc(sizeof(*answer) + data->len));
	answer->due_ns = now_ns() + of[SERVE_DELAY].number * NS_PER_US;
	answer->to = request->from;
	answer->len = data->len;
	memcpy(answer->data, data->data, data->len);
	STAILQ_INSERT_TAIL(&server->answers, answer, next);
	server->waiting++;
}

static void print_request(const struct protocol *protocol, const struct message *request)
{
	bool confirmed = request->from.sfb_reply_id != FIELDBUS_NO_REPLY;
	char from[WORD_MAX];
	json_object *object;

	if (!output.json) {
		protocol->format_address(&request->from.sfb_addr, from);
		print("from %s", from);
		if (!confirmed && !protocol->answers_apart)
			print(" unconfirmed");
		message_print(request);
		end_line();
		return;
	}
	object = json_object_new_object();
	json_add(object, "from", protocol->address_json(&request->from.sfb_addr));
	if (!protocol->answers_apart)
		json_add_bool(object, "confirmed", confirmed);
	values_json(&request->options, object);
	json_add(object, "data", json_hex(request->data.data, request->data.len));
	json_print_line(object);
}

/* The answer comes first: printing would use up the reply window. */
static void take_request(struct server *server)
{
	struct message request;
	int err = socket_receive(server->fd, &server->link, &request);

	if (err == ENETDOWN)
		report("%s went down; serving goes on when it is up", server->link.name);
	else if (err && err != EAGAIN)
		serve_fail(server, err);
	if (err)
		return;
	if (request.from.sfb_reply_id != FIELDBUS_NO_REPLY)
		answer_request(server, &request);
	print_request(server->link.protocol, &request);
	server->requests.done++;
}

static void serve_once(struct server *server)
{
	const struct answer *first = STAILQ_FIRST(&server->answers);
	__s64 deadline = first && first->due_ns < server->refresh_ns ? first->due_ns :
								       server->refresh_ns;
	bool takes_more = !quota_met(&server->requests) && server->waiting < ANSWERS_MAX;

	if (stream_wait(takes_more ? server->fd : -1, deadline))
		take_request(server);
	send_due_answers(server);
	if (server->refresh_ns != NEVER && server->refresh_ns <= now_ns())
		refresh_standing(server);
}

static int serve_run(struct args *args)
{
	struct server server = { .refresh_ns = NEVER };
	struct answer *answer;

	STAILQ_INIT(&server.answers);
	parse(&server, args);
	server.requests.wanted = server.own.of[SERVE_COUNT].number;
	stream_begin();
	bind_socket(&server);
	if (server.own.of[SERVE_STANDING].given)
		refresh_standing(&server);
	stream_announce("serving on", server.link.name);

	while (!stream_stopped() && (!quota_met(&server.requests) || server.waiting))
		serve_once(&server);
	while ((answer = STAILQ_FIRST(&server.answers))) {
		STAILQ_REMOVE_HEAD(&server.answers, next);
		free(answer);
	}
	socket_close(server.fd);
	stream_summary("%lld requests", server.requests.done);
	return EXIT_SUCCESS;
}

const struct command serve_command = {
	"serve", "LINK [at ADDRESS] echo|reply HEX [KEY VALUE]...",
	"Answer requests, and show each.", serve_run, &serve_table, message_options_help,
};
