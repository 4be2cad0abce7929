// SPDX-License-Identifier: GPL-2.0-only
/* fieldbus link clear, restart, and the other commands that are a DLM-Action */
#include <linux/fieldbus/vnet_netlink.h>
#include <stdlib.h>

#include "command.h"
#include "link.h"

static const struct table no_keys;

/* The one key of @table, if it has one, is the action's value. */
static int act(struct args *args, const struct table *table, __u32 action, const char *doing)
{
	const char *name = link_take_name(args);
	struct values own = { .table = table };
	struct request request;

	values_parse(args, (struct values *[]) { &own, NULL });
	values_require(&own);
	link_request(&request, FIELDBUS_CMD_LINK_ACTION, name);
	mnl_attr_put_u32(request.header, FIELDBUS_A_LINK_ACTION, action);
	value_put(&request, FIELDBUS_A_LINK_ACTION_VALUE, &own.of[0]);
	if (request_send(&request, NULL, NULL))
		link_fail(&request, doing, name, NULL);
	return EXIT_SUCCESS;
}

static int link_clear(struct args *args)
{
	return act(args, &no_keys, FIELDBUS_ACTION_CLEAR_COUNTERS, "clear link");
}

static int link_restart(struct args *args)
{
	return act(args, &no_keys, FIELDBUS_ACTION_RESTART, "restart link");
}

static int link_take_las(struct args *args)
{
	return act(args, &no_keys, FIELDBUS_ACTION_TAKE_LAS, "take the LAS role with link");
}

static int link_send_idle(struct args *args)
{
	return act(args, &no_keys, FIELDBUS_ACTION_SEND_IDLE, "send IDLE on link");
}

static const struct field wake_fields[] = {
	{ "node", &node_type, "which to wake", .min = 0x10, .max = 0xff, .required = true },
};

static const struct table wake_table = LIST_OF(wake_fields);

static const char *const roles[] = {
	[FIELDBUS_VNET_ROLE_ON_SERVICE] = "on-service", [FIELDBUS_VNET_ROLE_STANDBY] = "standby",
};

static const struct field switch_fields[] = {
	{ "to", &choice_type, "the other role if not given", LIST_OF(roles) },
};

static const struct table switch_table = LIST_OF(switch_fields);

static int link_wake(struct args *args)
{
	return act(args, &wake_table, FIELDBUS_ACTION_WAKE, "send WK on link");
}

static int link_switch_over(struct args *args)
{
	return act(args, &switch_table, FIELDBUS_ACTION_SWITCH_OVER, "switch over link");
}

const struct command link_clear_command = {
	"clear", "NAME", "Zero its counters and measured times.", link_clear,
};

const struct command link_restart_command = {
	"restart", "NAME", "Leave the bus and join it again.", link_restart,
};

const struct command link_take_las_command = {
	"take-las", "NAME", "h1: ask the LAS for its role.", link_take_las,
};

const struct command link_send_idle_command = {
	"send-idle", "NAME", "h1: send an IDLE frame with the next token.", link_send_idle,
};

const struct command link_wake_command = {
	"wake", "NAME node N", "h1: as the LAS, send a node a WK frame.", link_wake, &wake_table,
};

const struct command link_switch_over_command = {
	"switch-over", "NAME [to on-service|standby]", "vnet: change this end node's role.",
	link_switch_over, &switch_table,
};
