// SPDX-License-Identifier: GPL-2.0-only
/* fieldbus monitor */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "command.h"
#include "h1.h"
#include "stream.h"
#include "vnet.h"

static const struct field monitor_fields[] = { COUNT_FIELD("stop after this many lines") };
static const struct table monitor_table = LIST_OF(monitor_fields);

static const char *const change_words[] = {
	[FIELDBUS_CMD_LINK_NEW_NTF]	= "new",
	[FIELDBUS_CMD_LINK_CHANGE_NTF]	= "change",
	[FIELDBUS_CMD_LINK_DEL_NTF]	= "del",
};

static const struct names changes = LIST_OF(change_words);

/* What an event's value is. Its text follows it. */
enum event_value {
	NO_VALUE, ADDRESS, NODE, MILLISECONDS, VERSION, PRIORITY, OBSTACLE, WAY, END, STATE
};

static const struct event {
	const char *name;
	const char *text;
	enum event_value value;
} events[] = {
	{ "unknown", "a newer fieldbus tool may know it" },
	[FIELDBUS_EVENT_SYNCHRONISED] = { "synchronised", "it knows where the token is" },
	[FIELDBUS_EVENT_SYNC_LOST] = {
		"sync-lost", "sent out of turn; check that all masters agree on 'masters'",
		ADDRESS },
	[FIELDBUS_EVENT_DUPLICATE_ADDRESS] = {
		"duplicate-address", "is another node's too; change one of them", ADDRESS },
	[FIELDBUS_EVENT_ADJACENT_MASTER] = {
		"adjacent-master", "is heard too late; leave that address free, or use 'sense dcd'",
		ADDRESS },
	[FIELDBUS_EVENT_MASTER_OUT_OF_RANGE] = {
		"master-out-of-range", "acts as a master; raise 'masters' to include it", ADDRESS },
	[FIELDBUS_EVENT_SHORT_CIRCUIT] = {
		"short-circuit", "the port cannot hear itself; check the cable" },
	[FIELDBUS_EVENT_PORT_GONE] = { "port-gone", "its port hung up or was taken away" },
	[FIELDBUS_EVENT_ONLINE] = { "online", "has joined the link", NODE },
	[FIELDBUS_EVENT_OFFLINE] = { "offline", "it has left the link" },
	[FIELDBUS_EVENT_CANNOT_JOIN] = {
		"cannot-join", "is in the way; 'fieldbus link show' says what to change",
		OBSTACLE },
	[FIELDBUS_EVENT_LAS_GAINED] = { "las-gained", "it is the LAS" },
	[FIELDBUS_EVENT_LAS_LOST] = { "las-lost", "it is no longer the LAS" },
	[FIELDBUS_EVENT_TRANSFER_FAILED] = { "transfer-failed", "did not take the LAS role", NODE },
	[FIELDBUS_EVENT_NODE_JOINED] = { "node-joined", "is in the live list", NODE },
	[FIELDBUS_EVENT_NODE_LEFT] = { "node-left", "has left the live list", NODE },
	[FIELDBUS_EVENT_NODE_REFUSED] = {
		"node-refused", "needs a longer 'max-response-delay' or 'min-gap' on the LAS",
		NODE },
	[FIELDBUS_EVENT_SLOW_ROTATION] = {
		"slow-rotation", "for a round of the token, which is over 'target-rotation'",
		MILLISECONDS },
	[FIELDBUS_EVENT_SCHEDULE_CHANGED] = { "schedule-changed", "is now held", VERSION },
	[FIELDBUS_EVENT_NODE_ASLEEP] = { "node-asleep", "has gone to sleep", NODE },
	[FIELDBUS_EVENT_NODE_AWAKE] = { "node-awake", "has woken", NODE },
	[FIELDBUS_EVENT_TIME_STEP] = { "time-step", "its time was set rather than steered" },
	[FIELDBUS_EVENT_CHANNEL_FAILED] = { "channel-failed", "has failed; check its cables", WAY },
	[FIELDBUS_EVENT_CHANNEL_RESTORED] = { "channel-restored", "works again", WAY },
	[FIELDBUS_EVENT_ON_SERVICE] = { "on-service", "this end node is on service" },
	[FIELDBUS_EVENT_STANDBY] = { "standby", "this end node stands by" },
	[FIELDBUS_EVENT_PEER_SWITCHED] = { "peer-switched", "is on service now", END },
	[FIELDBUS_EVENT_SEQUENCE_ABANDONED] = {
		"sequence-abandoned", "may have missed data of a sequence", END },
	[FIELDBUS_EVENT_OVERRUN] = {
		"overrun", "has more to send than fits in its slot or phase", PRIORITY },
	[FIELDBUS_EVENT_INTRUSION] = {
		"intrusion", "was heard in this node's slot; check the offsets and the clocks",
		NODE },
	[FIELDBUS_EVENT_DUPLICATE_RELAY_PORT] = {
		"duplicate-relay-port", "another link has its 'relay-port'; change one of them" },
	[FIELDBUS_EVENT_PORT_STATE] = { "port-state", "as a port of its bridge", STATE },
};

static void show_json(const struct link *link, const char *name, const struct nlattr *value)
{
	json_object *object = value ? json_object_new_object() : link_json(link);

	json_add_text(object, "event", name);
	if (value) {
		json_add_number(object, "ifindex", link->ifindex);
		json_add_text(object, "name", link->name);
		json_add_text(object, "type", protocol_name(link->protocol_id));
		json_add_number(object, "value", (__s64)attr_number(value));
	}
	json_print_line(object);
}

static void print_value(const struct link *link, enum event_value kind, __u64 value)
{
	char text[WORD_MAX] = "?";

	if (link->protocol)
		link->protocol->node_type->format(NULL, (__s64)value, text);
	if (kind == ADDRESS || kind == NODE)
		print("%s %s ", kind == NODE ? "node" : "address", text);
	else if (kind == MILLISECONDS)
		print("%llu ms ", value);
	else if (kind == VERSION)
		print("version %llu ", value);
	else if (kind == PRIORITY)
		print("priority %llu ", value);
	else if (kind == WAY || kind == END)
		vnet_print_event_value(value, kind == WAY);
	else if (kind == OBSTACLE)
		print("%s ", name_of(&h1_obstacles, value));
	else if (kind == STATE)
		print("%s ", name_of(&h1_port_states, value));
}

static void show_event(const struct link *link, const struct attrs *attrs)
{
	const struct nlattr *value = attrs->of[FIELDBUS_A_LINK_EVENT_VALUE];
	__u64 id = attr_number(attrs->of[FIELDBUS_A_LINK_EVENT]);
	const struct event *event = &events[id < ARRAY_SIZE(events) ? id : 0];

	if (output.json) {
		show_json(link, event->name, value);
		return;
	}
	print("%s %d: %s: ", event->name, link->ifindex, link->name);
	print_value(link, event->value, attr_number(value));
	print("%s", event->text);
	end_line();
}

static void show_notification(__u8 cmd, const struct attrs *attrs, void *data)
{
	struct quota *lines = data;
	struct link link;

	link_read(&link, attrs);
	if (cmd == FIELDBUS_CMD_LINK_EVENT_NTF) {
		show_event(&link, attrs);
	} else if (output.json) {
		show_json(&link, name_of(&changes, cmd), NULL);
	} else {
		print("%s ", name_of(&changes, cmd));
		link_print_heading(&link);
		end_line();
	}
	lines->done++;
}

static int monitor_run(struct args *args)
{
	struct values own = { .table = &monitor_table };
	struct mnl_socket *socket;
	struct quota lines = {};

	values_parse(args, (struct values *[]) { &own, NULL });
	lines.wanted = own.of[0].number;
	family_load(&link_family);
	stream_begin();
	socket = family_listen(&link_family);
	stream_announce("monitoring", "links");

	while (!quota_met(&lines) && !stream_stopped()) {
		int err = 0;

		if (stream_wait(mnl_socket_get_fd(socket), NEVER))
			err = netlink_receive(socket, show_notification, &lines);
		if (err == ENOBUFS)
			report("notifications were lost; 'fieldbus link show' is up to date");
		else if (err)
			fail("cannot read notifications: %s", strerror(err));
	}
	mnl_socket_close(socket);
	stream_summary("%lld events", lines.done);
	return EXIT_SUCCESS;
}

const struct command monitor_command = {
	"monitor", "[count N]", "Show links as they come, change and go, and their events.",
	monitor_run, &monitor_table,
};
