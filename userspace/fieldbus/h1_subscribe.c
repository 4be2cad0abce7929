// SPDX-License-Identifier: GPL-2.0-only
/* fieldbus subscribe */
#include <errno.h>
#include <linux/minmax.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "command.h"
#include "h1_value.h"
#include "socket.h"
#include "stream.h"

/* How long nothing may come before the user is told what is missing. */
#define HINT_NS		(5 * NS_PER_S)

enum { SUBSCRIBE_TO, SUBSCRIBE_COUNT, SUBSCRIBE_NEW, SUBSCRIBE_POLL, SUBSCRIBE_TIME_LIMIT };

static const struct field subscribe_fields[] = {
	[SUBSCRIBE_TO] = { "to", &address_type, "the publisher's, as 0x1420", .required = true },
	[SUBSCRIBE_COUNT] = COUNT_FIELD("stop after this many lines"),
	[SUBSCRIBE_NEW] = { "new", &flag_type, "show a value once, however often it is sent" },
	[SUBSCRIBE_POLL] = {
		"poll", &ms_type, "ask for the value this often, without a schedule",
		.min = 1, .max = FIELDBUS_TIME_LIMIT_MAX_MS },
	[SUBSCRIBE_TIME_LIMIT] = {
		"time-limit", &ms_type, "for each value; none if not given",
		.min = 1, .max = FIELDBUS_TIME_LIMIT_MAX_MS },
};

static const struct table subscribe_table = LIST_OF(subscribe_fields);

/* The times are when each thing is next due, or NEVER. */
struct subscriber {
	struct dlcep dlcep;
	struct quota lines;
	__s64 poll_ns, hint_ns, limit_ns;
};

struct publication {
	struct fieldbus_h1_value about;
	size_t len;
	__u8 data[FIELDBUS_H1_MESSAGE_MAX];
};

static __s64 next_time(const struct subscriber *subscriber, int field)
{
	const struct value *interval = &subscriber->dlcep.own.of[field];

	return interval->given ? now_ns() + interval->number * NS_PER_MS : NEVER;
}

static void open_subscriber(struct dlcep *dlcep)
{
	struct sockaddr_fieldbus addr = socket_address(&dlcep->link, &dlcep->addr);
	bool only_new = dlcep->own.of[SUBSCRIBE_NEW].given;

	dlcep_open(dlcep, false);
	dlcep_set(dlcep, FIELDBUS_H1_READ_STALE, 1);
	dlcep_set(dlcep, FIELDBUS_H1_READ, only_new ? FIELDBUS_H1_READ_NEW :
		  FIELDBUS_H1_READ_EVERY);
	if (connect(dlcep->fd, (void *)&addr, sizeof(addr)) && errno != EINPROGRESS)
		dlcep_fail(dlcep, errno);
}

/* Returns an errno, which is EPIPE once the publisher has closed. */
static int receive(int fd, struct publication *value)
{
	struct cmsghdr control[32];
	struct iovec data = { value->data, sizeof(value->data) };
	struct msghdr msg = {
		.msg_iov = &data, .msg_iovlen = 1,
		.msg_control = control, .msg_controllen = sizeof(control),
	};
	ssize_t len = recvmsg(fd, &msg, 0);

	if (len < 0)
		return errno;
	value->len = len;
	for (struct cmsghdr *cmsg = CMSG_FIRSTHDR(&msg); cmsg; cmsg = CMSG_NXTHDR(&msg, cmsg)) {
		if (cmsg->cmsg_level == SOL_FIELDBUS_H1 && cmsg->cmsg_type == FIELDBUS_H1_VALUE) {
			memcpy(&value->about, CMSG_DATA(cmsg), sizeof(value->about));
			return 0;
		}
	}
	return EPIPE;
}

/* A stale value has a key of its own, so that a script cannot take it for a fresh one. */
static void print_json(const struct publication *value)
{
	const struct fieldbus_h1_value *about = &value->about;
	bool stale = about->flags & FIELDBUS_H1_VALUE_STALE;
	json_object *object = json_object_new_object();

	json_add(object, "data", stale ? NULL : json_hex(value->data, value->len));
	json_add_bool(object, "stale", stale);
	if (stale)
		json_add(object, "stale_data", json_hex(value->data, value->len));
	json_add_bool(object, "repeated", about->flags & FIELDBUS_H1_VALUE_REPEATED);
	json_add_bool(object, "sender_timely", about->flags & FIELDBUS_H1_VALUE_SENDER_TIMELY);
	json_add_bool(object, "local_timely", about->flags & FIELDBUS_H1_VALUE_LOCAL_TIMELY);
	json_add_number(object, "overwritten", about->overwritten);
	json_add_number(object, "age_ns", (__s64)about->age_ns);
	json_add_number(object, "received_ns", (__s64)about->received_ns);
	json_add(object, "produced_ns", about->flags & FIELDBUS_H1_VALUE_STAMPED ?
					json_object_new_int64((__s64)about->produced_ns) : NULL);
	json_print_line(object);
}

static void print_time(const char *what, __u64 ns)
{
	printf(" %s %llu.%06llu", what, ns / NS_PER_S, ns % NS_PER_S / NS_PER_US);
}

static void print_text(const struct publication *value)
{
	const struct fieldbus_h1_value *about = &value->about;

	print("%s%s", about->flags & FIELDBUS_H1_VALUE_STALE ? "stale" : "data",
	      value->len ? " " : "");
	print_hex(value->data, value->len);
	print_time("received", about->received_ns);
	if (about->flags & FIELDBUS_H1_VALUE_STAMPED)
		print_time("produced", about->produced_ns);
	if (about->flags & FIELDBUS_H1_VALUE_REPEATED)
		print(" repeated");
	if (about->overwritten)
		print(" overwritten %u", about->overwritten);
	end_line();
}

/* Returns false once the publisher has closed. */
static bool take_value(struct subscriber *subscriber)
{
	struct publication value;
	int err = receive(subscriber->dlcep.fd, &value);

	if (err == ENETRESET)
		report("the connection was reset, and goes on");
	else if (err && err != EAGAIN && err != EPIPE)
		dlcep_fail(&subscriber->dlcep, err);
	if (err)
		return err != EPIPE;
	if (output.json)
		print_json(&value);
	else
		print_text(&value);
	subscriber->lines.done++;
	subscriber->hint_ns = NEVER;
	subscriber->limit_ns = next_time(subscriber, SUBSCRIBE_TIME_LIMIT);
	return true;
}

static const char *why_nothing_comes(struct dlcep *dlcep)
{
	static char details[DETAILS_MAX];

	link_get(&dlcep->link, dlcep->link.name);
	if (H1_PARAM(&dlcep->link, STATE) != FIELDBUS_H1_STATE_ONLINE)
		return h1_link_advice(&dlcep->link, details, sizeof(details)) ? details :
		       "the node has not joined";
	/* We leave the size to the publisher. */
	if (!dlcep_get(dlcep, FIELDBUS_H1_RECV_SIZE))
		return "nothing publishes there";
	return "nothing compels it; load a schedule, or give 'poll T', or the publisher 'push'";
}

static void keep_times(struct subscriber *subscriber)
{
	struct dlcep *dlcep = &subscriber->dlcep;
	const char *address = dlcep->own.of[SUBSCRIBE_TO].text;
	__s64 now = now_ns();

	if (now >= subscriber->limit_ns)
		fail("no value came from %s in time: %s", address, why_nothing_comes(dlcep));
	if (now >= subscriber->hint_ns) {
		report("still waiting for %s: %s", address, why_nothing_comes(dlcep));
		subscriber->hint_ns = NEVER;
	}
	if (now >= subscriber->poll_ns) {
		dlcep_compel(dlcep);
		subscriber->poll_ns = next_time(subscriber, SUBSCRIBE_POLL);
	}
}

static int subscribe_run(struct args *args)
{
	struct subscriber it = { .dlcep.action = "subscribe" };
	const struct value *of = it.dlcep.own.of;
	bool published = true;

	dlcep_parse(&it.dlcep, args, &subscribe_table);
	open_subscriber(&it.dlcep);
	it.lines.wanted = of[SUBSCRIBE_COUNT].number;
	it.poll_ns = next_time(&it, SUBSCRIBE_POLL);
	it.limit_ns = next_time(&it, SUBSCRIBE_TIME_LIMIT);
	it.hint_ns = output.json || it.limit_ns != NEVER ? NEVER : now_ns() + HINT_NS;
	stream_announce("subscribing on", it.dlcep.link.name);

	while (published && !quota_met(&it.lines) && !stream_stopped()) {
		if (stream_wait(it.dlcep.fd, min(it.poll_ns, min(it.hint_ns, it.limit_ns))))
			published = take_value(&it);
		if (!quota_met(&it.lines))
			keep_times(&it);
	}
	close(it.dlcep.fd);
	stream_summary("%lld values", it.lines.done);
	if (!published)
		report("the publisher at %s has closed", of[SUBSCRIBE_TO].text);
	return published || !of[SUBSCRIBE_COUNT].given ? EXIT_SUCCESS : EXIT_FAILURE;
}

const struct command subscribe_command = {
	"subscribe", "LINK to ADDRESS [count N] [KEY VALUE]...",
	"h1: show what a publisher sends, and whether it is fresh.",
	subscribe_run, &subscribe_table, dlcep_help,
};
