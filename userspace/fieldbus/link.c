// SPDX-License-Identifier: GPL-2.0-only
/* fieldbus link add, set and del */
#include <errno.h>
#include <linux/fieldbus/h1_netlink.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "command.h"
#include "link.h"

enum { STATE_UP, STATE_DOWN };

static const struct field state_fields[] = {
	[STATE_UP]	= { "up", &flag_type, "start it" },
	[STATE_DOWN]	= { "down", &flag_type, "stop it, as a new link is" },
};

static const struct table state_table = LIST_OF(state_fields);

/* What "add" and "set" ask for. */
struct change {
	const struct protocol *protocol;
	const struct port_type *port_type;
	struct values params;
	struct values port;
	struct values access;
	struct values state;
};

/* @more is NULL, or takes further keys. */
static void change_parse(struct change *change, const struct protocol *protocol,
			 const struct port_type *port_type, struct args *args, struct values *more)
{
	memset(change, 0, sizeof(*change));
	change->protocol = protocol;
	change->port_type = port_type;
	change->params.table = &protocol->layer.settings;
	change->port.table = &port_type->layer.settings;
	change->access.table = &link_access;
	change->state.table = &state_table;
	values_parse(args, (struct values *[]) {
		&change->params, &change->port, &change->access, &change->state, more, NULL
	});
	if (change->state.of[STATE_UP].given && change->state.of[STATE_DOWN].given)
		fail_usage("give either 'up' or 'down', not both");
}

static void put_layer(struct request *request, __u16 type, const struct layer *layer,
		      struct values *values)
{
	struct nlattr *outer = mnl_attr_nest_start(request->header, type);

	values_put_nest(request, layer->id, values);
	mnl_attr_nest_end(request->header, outer);
}

/* Returns the kernel's verdict. */
static int change_send(struct change *change, struct request *request)
{
	put_layer(request, FIELDBUS_A_LINK_PARAMS, &change->protocol->layer, &change->params);
	put_layer(request, FIELDBUS_A_LINK_PORT, &change->port_type->layer, &change->port);
	values_put(request, &change->access);
	if (values_any(&change->state))
		mnl_attr_put_u32(request->header, FIELDBUS_A_LINK_UP,
				 change->state.of[STATE_UP].given);
	return request_send(request, NULL, NULL);
}

static noreturn void change_fail(const struct change *change, struct request *request,
				 const char *action, const char *name, const char *port_name)
{
	const struct port_type *port = change->port_type;
	__u32 bitrate = change->protocol->bitrate;

	request_blame(request, &change->params);
	request_blame(request, &change->port);
	request_blame(request, &change->access);
	link_fail(request, action, name,
		  port->remedy ? port->remedy(request, port_name, &change->port, bitrate) : NULL);
}

/* The type says what the other words mean, wherever it stands among them. */
static const struct protocol *take_type(struct args *args)
{
	char **type = args->word;
	const char *name;

	while (*type && strcasecmp(*type, "type"))
		type++;
	if (!type[0] || !type[1])
		fail_usage("'type TYPE' is missing; 'fieldbus link add help' lists the types");
	name = type[1];
	memmove(args->word + 2, args->word, (type - args->word) * sizeof(*type));
	args->word += 2;
	return protocol_named(name);
}

static const struct port_type *choose_port(const struct protocol *protocol, const struct args *args)
{
	const struct port_type *other = protocol->other_port;

	for (char **word = args->word; other && *word; word++)
		if (!strcasecmp(*word, other->word))
			return other;
	return protocol->port;
}

/* Returns the kernel's verdict. */
static int send_with_port(struct change *change, struct request *request,
			  const struct values *options)
{
	const struct port_type *port = change->port_type;
	int fd;

	if (!port->open)
		return change_send(change, request);
	fd = port->open(options);
	mnl_attr_put_u32(request->header, FIELDBUS_A_LINK_PORT_FD, fd);
	if (change_send(change, request))
		port->give_back(fd);
	else
		close(fd);
	return request->err;
}

/* The kernel has tried this already, but only modprobe says why it failed. */
static void load_protocol(const struct protocol *protocol)
{
	char module[WORD_MAX];

	snprintf(module, sizeof(module), "%s-%s", link_family.module,
		 protocol_name(protocol->layer.id));
	module_load(module);
}

/* Such a link needs no address. */
static bool only_listens(const struct change *change)
{
	return change->protocol == &h1_protocol &&
	       change->params.of[FIELDBUS_A_H1_LISTEN_ONLY].number;
}

static int link_add(struct args *args)
{
	const char *name = link_take_name(args);
	const struct protocol *protocol = take_type(args);
	const struct port_type *port_type = choose_port(protocol, args);
	struct values port = { .table = &port_type->options };
	struct request request;
	struct change change;

	change_parse(&change, protocol, port_type, args, &port);
	values_require(&port);
	values_require(&change.port);
	if (!only_listens(&change))
		values_require(&change.params);
	family_load(&link_family);

	link_request(&request, FIELDBUS_CMD_LINK_NEW, name);
	mnl_attr_put_u32(request.header, FIELDBUS_A_LINK_PROTOCOL, protocol->layer.id);
	if (!send_with_port(&change, &request, &port))
		return EXIT_SUCCESS;
	if (request.err == EPROTONOSUPPORT)
		load_protocol(protocol);
	change_fail(&change, &request, "add link", name, port.of[0].text);
}

static int link_set(struct args *args)
{
	const char *name = link_take_name(args);
	struct request request;
	struct change change;
	struct link link;

	if (!*args->word)
		fail_usage("what to set is missing; 'fieldbus link set help' lists the settings");
	link_get_supported(&link, name);
	change_parse(&change, link.protocol, link.port_type, args, NULL);
	link_request(&request, FIELDBUS_CMD_LINK_SET, name);
	if (change_send(&change, &request))
		change_fail(&change, &request, "change link", name, link.port_name);
	return EXIT_SUCCESS;
}

static int link_del(struct args *args)
{
	const char *name = link_take_name(args);
	struct request request;

	args_end(args);
	link_request(&request, FIELDBUS_CMD_LINK_DEL, name);
	if (request_send(&request, NULL, NULL))
		link_fail(&request, "delete link", name, NULL);
	return EXIT_SUCCESS;
}

static int link_default(struct args *args)
{
	return link_show_command.run(args);
}

static void list_settings(const struct protocol *protocol)
{
	table_help(&protocol->layer.settings);
	table_help(&protocol->port->layer.settings);
	if (protocol->other_port)
		table_help(&protocol->other_port->layer.settings);
}

static void list_port_and_settings(const struct protocol *protocol)
{
	table_help(&protocol->port->options);
	list_settings(protocol);
}

static void add_help(void)
{
	table_help(&link_access);
	protocols_help(list_port_and_settings);
}

static void set_help(void)
{
	table_help(&link_access);
	protocols_help(list_settings);
}

static const struct command add_command = {
	"add", "NAME type TYPE KEY VALUE [KEY VALUE]... [up]",
	"Make a link on a port. It stays until it is deleted or its port goes.",
	link_add, &state_table, add_help,
};

static const struct command set_command = {
	"set", "NAME [KEY VALUE]... [up|down]", "Change settings: all that are given, or none.",
	link_set, &state_table, set_help,
};

static const struct command del_command = {
	"del", "NAME", "Delete a link, and give its port back.", link_del,
};

const struct command link_object = {
	"link", "add|set|show|del|clear|restart|check|take-las|send-idle|wake|switch-over ...",
	"Manage links: one is a node on a bus, and a network device.", link_default,
	.commands = (const struct command *const []) {
		&add_command, &set_command, &link_show_command, &del_command, &link_clear_command,
		&link_restart_command, &link_check_command, &link_take_las_command,
		&link_send_idle_command, &link_wake_command, &link_switch_over_command, NULL
	},
};
