// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <string.h>

#include "h1_value.h"
#include "h1_view.h"
#include "socket.h"
#include "stream.h"

enum { QUALITY_LIFETIME, QUALITY_TIMELINESS, QUALITY_WINDOW, QUALITY_SYNC };

static const char *const timelinesses[] = {
	[FIELDBUS_H1_TIMELINESS_NONE]		= "none",
	[FIELDBUS_H1_TIMELINESS_TRANSPARENT]	= "transparent",
	[FIELDBUS_H1_TIMELINESS_RESIDENCE]	= "residence",
	[FIELDBUS_H1_TIMELINESS_UPDATE]		= "update",
	[FIELDBUS_H1_TIMELINESS_SYNCHRONISED]	= "synchronised",
};

static const struct field quality_fields[] = {
	[QUALITY_LIFETIME] = {
		"lifetime", &ms_type, "after which a value is stale; 3s if not given",
		.min = 1, .max = FIELDBUS_TIME_LIMIT_MAX_MS },
	[QUALITY_TIMELINESS] = {
		"timeliness", &choice_type, "how this end judges a value", LIST_OF(timelinesses) },
	[QUALITY_WINDOW] = { "window", &us_type, "for the last three of those" },
	[QUALITY_SYNC] = { "sync", &address_type, "the publisher that times the last two" },
};

static const struct table quality_table = LIST_OF(quality_fields);

static void parse_publisher(const char *text, union fieldbus_addr *addr)
{
	h1_parse_address(text, addr);
	if (!h1_addr_is_dlcep(addr->h1.addr) || h1_addr_is_reserved(addr->h1.addr))
		fail("%s is not a publisher's address: give a selector from 0x20, as 0x1420", text);
}

static void check_quality(const struct value *of)
{
	bool has_window = of[QUALITY_TIMELINESS].number >= FIELDBUS_H1_TIMELINESS_RESIDENCE;
	bool has_sync = of[QUALITY_TIMELINESS].number >= FIELDBUS_H1_TIMELINESS_UPDATE;

	if (of[QUALITY_WINDOW].given != has_window)
		fail_usage("'window T' goes with timeliness residence, update and synchronised");
	if (of[QUALITY_SYNC].given != has_sync)
		fail_usage("'sync ADDRESS' goes with timeliness update and synchronised");
}

void dlcep_parse(struct dlcep *dlcep, struct args *args, const struct table *own)
{
	const char *name = link_take_name(args);

	dlcep->own.table = own;
	dlcep->quality.table = &quality_table;
	values_parse(args, (struct values *[]) { &dlcep->own, &dlcep->quality, NULL });
	values_require(&dlcep->own);
	check_quality(dlcep->quality.of);
	parse_publisher(dlcep->own.of[0].text, &dlcep->addr);
	link_get_of_type(&dlcep->link, name, FIELDBUS_H1, "publishers");
	if (H1_PARAM(&dlcep->link, LISTEN_ONLY))
		dlcep_fail(dlcep, ENOLINK);
}

void dlcep_set(const struct dlcep *dlcep, int name, __u32 value)
{
	socket_set(dlcep->fd, SOL_FIELDBUS_H1, name, value);
}

/* 0 if the socket will not say. */
__u32 dlcep_get(const struct dlcep *dlcep, int name)
{
	__u32 value = 0;
	socklen_t len = sizeof(value);

	getsockopt(dlcep->fd, SOL_FIELDBUS_H1, name, &value, &len);
	return value;
}

void dlcep_open(struct dlcep *dlcep, bool publishes)
{
	const struct value *of = dlcep->quality.of;
	union fieldbus_addr sync;

	stream_begin();
	dlcep->fd = socket_open(&dlcep->link, SOCK_SEQPACKET | SOCK_NONBLOCK);
	if (of[QUALITY_LIFETIME].given)
		dlcep_set(dlcep, FIELDBUS_H1_LIFETIME_MS, of[QUALITY_LIFETIME].number);
	if (of[QUALITY_TIMELINESS].given)
		dlcep_set(dlcep, publishes ? FIELDBUS_H1_SEND_TIMELINESS :
					     FIELDBUS_H1_RECV_TIMELINESS,
			  of[QUALITY_TIMELINESS].number);
	if (of[QUALITY_WINDOW].given)
		dlcep_set(dlcep, publishes ? FIELDBUS_H1_SEND_TIME_WINDOW_US :
					     FIELDBUS_H1_RECV_TIME_WINDOW_US,
			  of[QUALITY_WINDOW].number);
	if (of[QUALITY_SYNC].given) {
		parse_publisher(of[QUALITY_SYNC].text, &sync);
		dlcep_set(dlcep, FIELDBUS_H1_SYNC, sync.h1.addr);
	}
}

/* A refusal means that it is not connected yet, or has ended, which reading reports. */
void dlcep_compel(const struct dlcep *dlcep)
{
	const __u32 own = 0;

	setsockopt(dlcep->fd, SOL_FIELDBUS_H1, FIELDBUS_H1_COMPEL, &own, sizeof(own));
}

void dlcep_fail(struct dlcep *dlcep, int err)
{
	const char *name = dlcep->link.name, *address = dlcep->own.of[0].text;

	if (err == ENOLINK)
		link_get(&dlcep->link, name);
	if (err == EADDRINUSE)
		fail("another program publishes at %s on %s; stop it first", address, name);
	if (err == ECONNRESET || err == ECONNREFUSED || err == ECONNABORTED)
		fail("the connection at %s has %s: reason %s", address,
		     err == ECONNREFUSED ? "been refused" : "ended",
		     h1_reason_name(dlcep_get(dlcep, FIELDBUS_H1_REASON) &
				    ~FIELDBUS_H1_REASON_REMOTE));
	client_fail(&dlcep->link, dlcep->action, err);
}

void dlcep_help(void)
{
	table_help(&quality_table);
}
