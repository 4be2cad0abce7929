// SPDX-License-Identifier: GPL-2.0-only
/* fieldbus fdb: what lies behind a port of a Type 1 bridge. */
#include <errno.h>
#include <linux/fieldbus/h1_bridge.h>
#include <linux/fieldbus/h1_schedule.h>
#include <stdlib.h>

#include "command.h"
#include "h1.h"
#include "save.h"

#define FDB	"filtering database"

static const struct field kinds[] = {
	[FIELDBUS_H1_ROUTE_LINK] = {
		"link", &node_type, "a link, by its number", .min = 0x1000, .max = 0xfeff },
	[FIELDBUS_H1_ROUTE_ADDRESS] = {
		"address", &node_type, "a long address, or members of a group", .max = 0xfeffffff },
	[FIELDBUS_H1_ROUTE_SUBSCRIBERS] = {
		"subscribers", &node_type, "those of the publisher at a long address",
		.max = 0xfeffffff },
};

static const struct table kind_table = LIST_OF(kinds);

static void put_route(struct nlmsghdr *header, struct args *args)
{
	struct nlattr *nest = mnl_attr_nest_start(header, FIELDBUS_A_H1_FDB_ROUTE);
	struct value value = {};
	unsigned int kind = FIELDBUS_H1_ROUTE_LINK;

	while (!args_accept(args, kinds[kind].name))
		if (++kind == ARRAY_SIZE(kinds))
			fail_usage("'%s' is no entry: expected link, address or subscribers",
				   *args->word);
	field_parse(&kinds[kind], args, &value);
	mnl_attr_put_u32(header, FIELDBUS_A_H1_ROUTE_KIND, kind);
	mnl_attr_put_u32(header, FIELDBUS_A_H1_ROUTE_ADDRESS, value.number);
	mnl_attr_nest_end(header, nest);
}

static void put_routes(struct nlmsghdr *header, struct args *args)
{
	struct nlattr *fdb = mnl_attr_nest_start(header, FIELDBUS_A_H1_TABLE_FDB);

	for (unsigned int count = 0; *args->word; count++) {
		if (count == FIELDBUS_H1_FDB_STATIC_MAX)
			fail_usage("a port has at most %u static entries", count);
		put_route(header, args);
	}
	mnl_attr_nest_end(header, fdb);
}

static int fdb_set(struct args *args)
{
	const char *name = link_take_name(args);
	struct table_nests nests;
	struct request request;
	struct link link;

	link_get_of_type(&link, name, FIELDBUS_H1, FDB);
	nests = link_tables_begin(&request, name, FIELDBUS_H1);
	put_routes(request.header, args);
	if (link_tables_send(&request, nests))
		link_fail(&request, "set the entries of", name,
			  request.err == EOPNOTSUPP ? "set this link's class to bridge" : NULL);
	return EXIT_SUCCESS;
}

static void show_route(const struct nlattr *nest, json_object *list)
{
	__u64 kind, address;
	json_object *object;
	struct attrs attrs;
	const char *name;
	bool learned;

	attrs_of_nest(&attrs, nest);
	kind = attr_number(attrs.of[FIELDBUS_A_H1_ROUTE_KIND]);
	address = attr_number(attrs.of[FIELDBUS_A_H1_ROUTE_ADDRESS]);
	learned = attr_number(attrs.of[FIELDBUS_A_H1_ROUTE_LEARNED]);
	name = kind && kind < ARRAY_SIZE(kinds) ? kinds[kind].name : "unknown";
	if (!list) {
		print("%s 0x%0*llx %s", name, kind == FIELDBUS_H1_ROUTE_LINK ? 4 : 8, address,
		      learned ? "learned" : "static");
		end_line();
		return;
	}
	object = json_object_new_object();
	json_add_text(object, "kind", name);
	json_add_number(object, "address", (__s64)address);
	json_add_bool(object, "learned", learned);
	json_object_array_add(list, object);
}

static int show_routes(const struct nlattr *table, void *list)
{
	const struct nlattr *route;

	if (mnl_attr_get_type(table) != FIELDBUS_A_H1_TABLE_FDB)
		return MNL_CB_OK;
	mnl_attr_for_each_nested(route, table)
		if (mnl_attr_get_type(route) == FIELDBUS_A_H1_FDB_ROUTE)
			show_route(route, list);
	return MNL_CB_OK;
}

static int fdb_show(struct args *args)
{
	return link_show_tables(args, FIELDBUS_H1, FDB, show_routes);
}

static int save_routes(const struct nlattr *table, void *link)
{
	const struct nlattr *route;
	unsigned int count = 0;
	struct attrs attrs;

	if (mnl_attr_get_type(table) != FIELDBUS_A_H1_TABLE_FDB)
		return MNL_CB_OK;
	mnl_attr_for_each_nested(route, table) {
		__u64 kind;

		if (mnl_attr_get_type(route) != FIELDBUS_A_H1_FDB_ROUTE)
			continue;
		attrs_of_nest(&attrs, route);
		if (attr_number(attrs.of[FIELDBUS_A_H1_ROUTE_LEARNED]))
			continue;
		kind = attr_number(attrs.of[FIELDBUS_A_H1_ROUTE_KIND]);
		if (!kind || kind >= ARRAY_SIZE(kinds))
			fail("cannot save an entry of kind %llu; try a newer tool", kind);
		if (!count++)
			save_begin(link, "fdb set");
		save_words("%s 0x%llx", kinds[kind].name,
			   attr_number(attrs.of[FIELDBUS_A_H1_ROUTE_ADDRESS]));
	}
	if (count)
		save_end();
	return MNL_CB_OK;
}

static void fdb_save(const struct link *link)
{
	if (link->protocol_id == FIELDBUS_H1)
		link_read_tables(link->name, FIELDBUS_H1, save_routes, (void *)link);
}

static const struct command set_command = {
	"set", "LINK [KIND N]...", "Replace a port's static entries; with none, remove them.",
	fdb_set, &kind_table,
};

static const struct command show_command = {
	"show", "LINK", "Show what lies behind a port, static and learned.", fdb_show,
};

const struct command fdb_object = {
	"fdb", "set|show ...", "Manage the filtering database of an h1 bridge.",
	.save = fdb_save,
	.commands = (const struct command *const []) { &set_command, &show_command, NULL },
};
