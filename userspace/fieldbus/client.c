// SPDX-License-Identifier: GPL-2.0-only
/* One request at a time, and its outcome. */
#include <errno.h>
#include <time.h>
#include <linux/errqueue.h>

#include "socket.h"
#include "stream.h"

const char *const confirm_words[] = {
	[FIELDBUS_CONFIRM_NONE]		= "none",
	[FIELDBUS_CONFIRM_LOCAL]	= "local",
	[FIELDBUS_CONFIRM_REMOTE]	= "remote",
};

static const struct field request_fields[] = {
	[REQUEST_TO] = {
		"to", &address_type, "pnet: 5 or 5.1.7; h1: 0x1410; vnet: 1.5:7; epa: IP:PORT",
		.required = true },
	[REQUEST_PRIORITY] = { "priority", &number_type, "in the protocol's scale", .max = 255 },
	[REQUEST_TIME_LIMIT] = {
		"time-limit", &ms_type, "for each request, and for the link to join",
		.min = 1, .max = FIELDBUS_TIME_LIMIT_MAX_MS },
};

static const struct table request_table = LIST_OF(request_fields);

/* Reads "LINK KEY VALUE...". @own takes the command's own keys. */
void client_parse(struct client *client, struct args *args, struct values *own,
		  struct values *request, struct values *message, union fieldbus_addr *to)
{
	const char *name = link_take_name(args);

	if (!*args->word)
		fail_usage("'to ADDRESS' is missing; add 'help' to see the command's form");
	link_get_supported(&client->link, name);
	request->table = &request_table;
	message->table = &client->link.protocol->message_options;
	client->options.table = &client->link.protocol->request_options;
	/* A protocol's own word for a key comes before the common one. */
	values_parse(args, (struct values *[]) { own, &client->options, message, request, NULL });
	values_require(request);
	values_require(own);
	client->link.protocol->parse_address(request->of[REQUEST_TO].text, to);
}

void client_confirm(struct client *client, enum fieldbus_confirm confirm)
{
	client->confirm = confirm;
	socket_set(client->fd, SOL_FIELDBUS, FIELDBUS_CONFIRM, confirm);
}

void client_open(struct client *client, enum fieldbus_confirm confirm)
{
	client->fd = socket_open(&client->link, SOCK_DGRAM);
	client_confirm(client, confirm);
	socket_set(client->fd, SOL_FIELDBUS, FIELDBUS_RECVERR, 1);
	stream_begin();
}

/* With the outcome that the user chose, or else the usual one for that address. */
void client_open_to(struct client *client, const union fieldbus_addr *to,
		    const struct value *confirm)
{
	bool is_broadcast = client->link.protocol->is_broadcast(to);

	client->confirm_chosen = confirm->given;
	client_open(client, value_or(confirm, is_broadcast ? FIELDBUS_CONFIRM_LOCAL :
							     FIELDBUS_CONFIRM_REMOTE));
}

void client_configure(struct client *client, const struct values *request,
		      const struct values *message)
{
	const struct value *priority = &request->of[REQUEST_PRIORITY];

	socket_set(client->fd, SOL_FIELDBUS, FIELDBUS_PRIORITY,
		   value_or(priority, FIELDBUS_PRIORITY_SOCKET));
	client->time_limit_ms = request->of[REQUEST_TIME_LIMIT].number;
	socket_set(client->fd, SOL_FIELDBUS, FIELDBUS_TIME_LIMIT_MS, client->time_limit_ms);
	socket_set_message_options(client->fd, &client->link, message);
}

void client_prepare(struct client *client, const union fieldbus_addr *to)
{
	if (client->link.protocol->prepare)
		client->unready = client->link.protocol->prepare(client, to);
}

static void read_failure_details(int fd, struct outcome *outcome)
{
	struct cmsghdr control[16];
	struct msghdr msg = { .msg_control = control, .msg_controllen = sizeof(control) };

	if (recvmsg(fd, &msg, MSG_ERRQUEUE | MSG_DONTWAIT) < 0)
		return;
	for (struct cmsghdr *cmsg = CMSG_FIRSTHDR(&msg); cmsg; cmsg = CMSG_NXTHDR(&msg, cmsg)) {
		const struct sock_extended_err *details = (const void *)CMSG_DATA(cmsg);

		if (cmsg->cmsg_level == SOL_FIELDBUS && cmsg->cmsg_type == FIELDBUS_RECVERR) {
			outcome->source = details->ee_type;
			outcome->code = details->ee_code;
		}
	}
}

/* An outcome has no reply id. Of the messages that have one, the first is kept as the answer. */
static int receive(struct client *client, struct outcome *outcome)
{
	bool apart = client->link.protocol->answers_apart;
	struct message later, *message = outcome->replied ? &later : &outcome->reply;
	int err = socket_receive(client->fd, &client->link, message);

	if (err)
		return err;
	if (apart && message->from.sfb_reply_id) {
		outcome->replied |= client->answer_ns != 0;
		return EAGAIN;
	}
	outcome->replied |= apart ? message->data.len : client->confirm == FIELDBUS_CONFIRM_REMOTE;
	return 0;
}

static int await_outcome(struct client *client, struct outcome *outcome)
{
	static const struct linger abandon = { .l_onoff = 1 };
	int err = EAGAIN;

	while (err == EAGAIN && !stream_stopped())
		if (stream_wait(client->fd, NEVER))
			err = receive(client, outcome);
	if (err == EAGAIN) {
		setsockopt(client->fd, SOL_SOCKET, SO_LINGER, &abandon, sizeof(abandon));
		err = ECANCELED;
	} else if (err) {
		read_failure_details(client->fd, outcome);
	}
	/* Another node's refusal is no matter of permissions here. */
	return err == EACCES && outcome->source == FIELDBUS_STATUS_REMOTE ? EBADE : err;
}

static int await_answer(struct client *client, struct outcome *outcome)
{
	__s64 deadline = now_ns() + client->answer_ns;
	int err = EAGAIN;

	while (err == EAGAIN && !outcome->replied && stream_wait(client->fd, deadline))
		err = receive(client, outcome);
	return err == EAGAIN ? 0 : err;
}

/* An answer that came too late for its request must not pass for the next one's. */
static void discard_late_answers(struct client *client, struct message *scratch)
{
	while (!socket_receive(client->fd, &client->link, scratch))
		;
}

void client_request(struct client *client, const union fieldbus_addr *to, const __u8 *data,
		    size_t len, struct outcome *outcome)
{
	struct sockaddr_fieldbus addr = socket_address(&client->link, to);

	outcome->source = FIELDBUS_STATUS_NONE;
	outcome->sent = false;
	outcome->replied = false;
	outcome->err = client->unready;
	if (outcome->err)
		return;
	if (client->answer_ns)
		discard_late_answers(client, &outcome->reply);
	outcome->sent = sendto(client->fd, data, len, client->send_flags, (void *)&addr,
			       sizeof(addr)) >= 0;
	outcome->err = outcome->sent ? 0 : errno;
	if (outcome->sent && client->confirm != FIELDBUS_CONFIRM_NONE)
		outcome->err = await_outcome(client, outcome);
	if (!outcome->err && client->answer_ns)
		outcome->err = await_answer(client, outcome);
}

const char *outcome_status(const struct link *link, const struct outcome *outcome)
{
	return outcome->err ? failure_of(link, outcome->err)->name : "ok";
}

void outcome_report(const struct link *link, const union fieldbus_addr *to,
		    const struct outcome *outcome)
{
	const struct failure *failure = failure_of(link, outcome->err);
	char address[WORD_MAX], details[DETAILS_MAX] = "";

	link->protocol->format_address(to, address);
	if (outcome->err == EMSGSIZE)
		snprintf(details, sizeof(details), "; give %u to %u octets",
			 link->protocol->data_min, link_data_max(link));
	else if (outcome->source == FIELDBUS_STATUS_REMOTE)
		snprintf(details, sizeof(details), " (the node sent status 0x%02x)", outcome->code);
	if (link->protocol->explain)
		link->protocol->explain(link, to, outcome->err, details);
	report("%s to %s: %s: %s%s", link->name, address, failure->name, failure->advice, details);
}

/* For a failure that concerns no one address. */
void client_fail(const struct link *link, const char *action, int err)
{
	char details[DETAILS_MAX] = "";

	if (link->protocol->explain)
		link->protocol->explain(link, NULL, err, details);
	fail("cannot %s on %s: %s%s", action, link->name, failure_of(link, err)->advice, details);
}

static void list_options(const struct protocol *protocol)
{
	table_help(&protocol->request_options);
	table_help(&protocol->message_options);
}

void client_help(void)
{
	table_help(&request_table);
	protocols_help(list_options);
}
