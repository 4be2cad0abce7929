// SPDX-License-Identifier: GPL-2.0-only
/* fieldbus send */
#include <stdlib.h>

#include "command.h"
#include "socket.h"
#include "stream.h"

enum { SEND_DATA, SEND_CONFIRM };

static const struct field send_fields[] = {
	[SEND_DATA] = { "data", &hex_type, "what to send", .required = true },
	[SEND_CONFIRM] = CONFIRM_FIELD,
};

static const struct table send_table = LIST_OF(send_fields);

static void print_json(const struct client *client, const struct outcome *outcome)
{
	const struct message *reply = &outcome->reply;
	json_object *object = json_object_new_object();

	json_add_text(object, "status", outcome_status(&client->link, outcome));
	if (outcome->source != FIELDBUS_STATUS_NONE) {
		json_add_number(object, "code", outcome->code);
		json_add_bool(object, "remote", outcome->source == FIELDBUS_STATUS_REMOTE);
	}
	if (!outcome->err && outcome->replied) {
		values_json(&reply->options, object);
		json_add(object, "data", json_hex(reply->data.data, reply->data.len));
	}
	json_print(object);
}

static void print_text(const struct outcome *outcome)
{
	print("ok");
	if (outcome->replied)
		message_print(&outcome->reply);
	end_line();
}

static int send_run(struct args *args)
{
	struct values own = { .table = &send_table }, request = {}, message = {};
	const struct octets *data = &own.of[SEND_DATA].octets;
	struct outcome outcome;
	union fieldbus_addr to;
	struct client client = {};

	client_parse(&client, args, &own, &request, &message, &to);
	client_open_to(&client, &to, &own.of[SEND_CONFIRM]);
	client_configure(&client, &request, &message);
	client_prepare(&client, &to);
	client_request(&client, &to, data->data, data->len, &outcome);
	if (!outcome.err && client.hold_ns)
		stream_wait(-1, now_ns() + client.hold_ns);
	socket_close(client.fd);

	if (output.json)
		print_json(&client, &outcome);
	else if (!outcome.err)
		print_text(&outcome);
	if (outcome.err)
		outcome_report(&client.link, &to, &outcome);
	return outcome.err ? EXIT_FAILURE : EXIT_SUCCESS;
}

const struct command send_command = {
	"send", "LINK to ADDRESS [KEY VALUE]... data HEX", "Send one request, and show its reply.",
	send_run, &send_table, client_help,
};
