// SPDX-License-Identifier: GPL-2.0-only
/* fieldbus publish */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "command.h"
#include "h1_value.h"
#include "socket.h"
#include "stream.h"
#include "textfile.h"

/* Room for the longest value, with 0x and a separator for each octet. */
#define INPUT_MAX	(6 * OCTETS_MAX)

enum {
	PUBLISH_AT, PUBLISH_DATA, PUBLISH_EVERY, PUBLISH_COUNT, PUBLISH_PUSH, PUBLISH_SIZE,
	PUBLISH_PRIORITY, PUBLISH_TIME_STAMP,
};

static const struct field publish_fields[] = {
	[PUBLISH_AT] = { "at", &address_type, "a DLCEP of this node, as 0x1420", .required = true },
	[PUBLISH_DATA] = { "data", &hex_type, "the value; or one a line on standard input" },
	[PUBLISH_EVERY] = {
		"every", &ms_type, "write it anew; at half its lifetime if not given",
		.min = 1, .max = FIELDBUS_TIME_LIMIT_MAX_MS },
	[PUBLISH_COUNT] = COUNT_FIELD("stop after this many values"),
	[PUBLISH_PUSH] = { "push", &flag_type, "send each value at once, without a schedule" },
	[PUBLISH_SIZE] = {
		"size", &number_type, "of the longest value; 64 if not given",
		.min = 1, .max = OCTETS_MAX },
	[PUBLISH_PRIORITY] = {
		"priority", &level_type, "as in the schedule; urgent if not given",
		LIST_OF(h1_priority_words) },
	[PUBLISH_TIME_STAMP] = { "time-stamp", &flag_type, "send the DL-time of each write" },
};

static const struct table publish_table = LIST_OF(publish_fields);

struct publisher {
	struct dlcep dlcep;
	struct quota values;
	__s64 lifetime_ns;
	__s64 written_ns;
	unsigned int lines;
	size_t input_len;
	char input[INPUT_MAX + 1];
};

static void open_publisher(struct dlcep *dlcep)
{
	const struct value *of = dlcep->own.of;
	__s64 size = value_or(&of[PUBLISH_SIZE], (__s64)of[PUBLISH_DATA].octets.len);
	__s64 priority = value_or(&of[PUBLISH_PRIORITY], FIELDBUS_H1_PRIORITY_URGENT);
	unsigned int most = FIELDBUS_H1_SEGMENTS_MAX * FIELDBUS_H1_DATA_AT(priority);
	int err;

	if (size > most)
		fail("a value has at most %u octets at priority %s", most,
		     name_of(&h1_priorities, priority));
	h1_check_own(&dlcep->link, dlcep->addr.h1.addr);
	dlcep_open(dlcep, true);
	if (size)
		dlcep_set(dlcep, FIELDBUS_H1_SEND_SIZE, size);
	socket_set(dlcep->fd, SOL_FIELDBUS, FIELDBUS_PRIORITY, priority);
	if (of[PUBLISH_TIME_STAMP].given)
		dlcep_set(dlcep, FIELDBUS_H1_TIME_STAMP, 1);
	err = socket_bind(dlcep->fd, &dlcep->link, &dlcep->addr);
	if (err)
		dlcep_fail(dlcep, err);
}

static void write_value(struct publisher *publisher, const struct octets *value)
{
	struct dlcep *dlcep = &publisher->dlcep;

	if (send(dlcep->fd, value->data, value->len, MSG_NOSIGNAL) < 0) {
		if (errno == EMSGSIZE)
			fail("a value of %zu octets is longer than 'size', which is %u", value->len,
			     dlcep_get(dlcep, FIELDBUS_H1_SEND_SIZE));
		dlcep_fail(dlcep, errno);
	}
	if (dlcep->own.of[PUBLISH_PUSH].given)
		dlcep_compel(dlcep);
	publisher->written_ns = now_ns();
	publisher->values.done++;
}

/* Only a failure makes the socket readable. */
static void hold_until(struct dlcep *dlcep, __s64 deadline)
{
	char nothing;

	if (stream_wait(dlcep->fd, deadline))
		dlcep_fail(dlcep, recv(dlcep->fd, &nothing, 1, 0) < 0 ? errno : ECONNRESET);
}

/* Written anew within its lifetime, the value goes stale only if this program hangs. */
static void publish_constant(struct publisher *publisher)
{
	const struct value *of = publisher->dlcep.own.of;
	__s64 period_ns = of[PUBLISH_EVERY].given ? of[PUBLISH_EVERY].number * NS_PER_MS :
						    publisher->lifetime_ns / 2;

	while (!quota_met(&publisher->values) && !stream_stopped()) {
		write_value(publisher, &of[PUBLISH_DATA].octets);
		hold_until(&publisher->dlcep, publisher->written_ns + period_ns);
	}
}

static int publish_line(struct args *words, unsigned int number, void *publisher)
{
	struct octets value;

	parse_hex(words, "the value", &value);
	args_end(words);
	write_value(publisher, &value);
	return 0;
}

/* Takes the lines that are complete, and at the end of input whatever is left. */
static void take_lines(struct publisher *publisher, bool at_end)
{
	char *line = publisher->input, *limit = line + publisher->input_len;

	while (line < limit && !quota_met(&publisher->values)) {
		char *end = memchr(line, '\n', limit - line) ?: limit;

		if (end == limit && !at_end)
			break;
		report_position("-", ++publisher->lines);
		if (memchr(line, '\0', end - line))
			fail_usage("a zero octet is not text; give each value as a line of hex");
		*end = '\0';
		line[strcspn(line, "\r")] = '\0';
		text_line(line, publisher->lines, publish_line, publisher);
		report_position(NULL, 0);
		line = end + (end < limit);
	}
	publisher->input_len = limit - line;
	memmove(publisher->input, line, publisher->input_len);
}

/* Closing ends the connection, so the last value is first left to live out its time. */
static void publish_input(struct publisher *publisher)
{
	ssize_t len = 1;

	while (len && !quota_met(&publisher->values) && !stream_stopped()) {
		if (publisher->input_len == INPUT_MAX)
			fail_usage("line %u is longer than any value", publisher->lines + 1);
		if (!stream_wait(STDIN_FILENO, NEVER))
			continue;
		len = read(STDIN_FILENO, publisher->input + publisher->input_len,
			   INPUT_MAX - publisher->input_len);
		if (len < 0)
			fail("cannot read the values: %s", strerror(errno));
		publisher->input_len += len;
		take_lines(publisher, !len);
	}
	if (publisher->written_ns)
		hold_until(&publisher->dlcep, publisher->written_ns + publisher->lifetime_ns);
}

static int publish_run(struct args *args)
{
	struct publisher publisher = { .dlcep.action = "publish" };
	struct dlcep *dlcep = &publisher.dlcep;
	const struct value *of = dlcep->own.of;

	dlcep_parse(dlcep, args, &publish_table);
	if (of[PUBLISH_DATA].given ? !of[PUBLISH_DATA].octets.len : of[PUBLISH_EVERY].given)
		fail_usage("give 'data HEX', or values on standard input without 'every'");
	open_publisher(dlcep);
	publisher.values.wanted = of[PUBLISH_COUNT].number;
	publisher.lifetime_ns = dlcep_get(dlcep, FIELDBUS_H1_LIFETIME_MS) * NS_PER_MS;
	stream_announce("publishing on", dlcep->link.name);

	if (of[PUBLISH_DATA].given)
		publish_constant(&publisher);
	else
		publish_input(&publisher);
	close(dlcep->fd);
	stream_summary("%lld values", publisher.values.done);
	return EXIT_SUCCESS;
}

const struct command publish_command = {
	"publish", "LINK at ADDRESS [KEY VALUE]... [data HEX]",
	"h1: keep a value in the kernel, which sends it whenever it is compelled.",
	publish_run, &publish_table, dlcep_help,
};
