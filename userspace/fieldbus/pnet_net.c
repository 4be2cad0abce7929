// SPDX-License-Identifier: GPL-2.0-only
/* fieldbus net: the IPNetTable of a P-NET link on UDP. */
#include <arpa/inet.h>
#include <stdlib.h>

#include "command.h"
#include "pnet.h"
#include "save.h"

enum { NET_IP_RANGE, NET_UDP_RANGE, NET_PORT, NET_ROUTER };

/* The first two are in the order of enum fieldbus_pnet_net_kind. */
static const struct field net_fields[] = {
	[NET_IP_RANGE] = { "ip-range", &ip_type, "node n has this address plus n" },
	[NET_UDP_RANGE] = { "udp-range", &ip_type, "node n is at this NAT router's port plus n" },
	[NET_PORT] = { "port", &number_type, "34378 if not given" },
	[NET_ROUTER] = { "router", &number_type, "the node of our own net that is the next hop" },
};

static const struct table net_table = LIST_OF(net_fields);

static void need_udp_link(const char *name)
{
	struct link link;

	link_get_supported(&link, name);
	if (link.protocol_id != FIELDBUS_PNET || !pnet_on_udp(&link))
		fail("link %s is not of type pnet on udp, so it has no nets", name);
}

static __u32 take_id(struct args *args)
{
	const char *text = args_take(args, "the net's number");
	__s64 id;

	if (!parse_number(text, &id) || id < 1 || id > FIELDBUS_PNET_NET_MAX)
		fail_usage("'%s' is not a net: give a number from 1 to %d", text,
			   FIELDBUS_PNET_NET_MAX);
	return id;
}

static void put_entry(struct request *request, struct values *entry)
{
	int kind = entry->of[NET_UDP_RANGE].given ? NET_UDP_RANGE : NET_IP_RANGE;

	mnl_attr_put_u32(request->header, FIELDBUS_A_PNET_NET_KIND, kind);
	value_put(request, FIELDBUS_A_PNET_NET_ADDRESS, &entry->of[kind]);
	value_put(request, FIELDBUS_A_PNET_NET_PORT, &entry->of[NET_PORT]);
	value_put(request, FIELDBUS_A_PNET_NET_ROUTER, &entry->of[NET_ROUTER]);
}

/* Without an entry, it deletes the net. */
static int change_net(const char *name, __u32 id, struct values *entry)
{
	struct table_nests nests;
	struct request request;
	struct nlattr *net;

	need_udp_link(name);
	nests = link_tables_begin(&request, name, FIELDBUS_PNET);
	net = mnl_attr_nest_start(request.header, FIELDBUS_A_PNET_TABLE_NET);
	mnl_attr_put_u32(request.header, FIELDBUS_A_PNET_NET_ID, id);
	if (entry)
		put_entry(&request, entry);
	else
		mnl_attr_put(request.header, FIELDBUS_A_PNET_NET_DELETE, 0, "");
	mnl_attr_nest_end(request.header, net);
	if (!link_tables_send(&request, nests))
		return EXIT_SUCCESS;
	if (entry)
		request_blame(&request, entry);
	link_fail(&request, "change the nets of", name, NULL);
}

static int net_set(struct args *args)
{
	const char *name = link_take_name(args);
	struct values entry = { .table = &net_table };
	__u32 id = take_id(args);

	values_parse(args, (struct values *[]) { &entry, NULL });
	if (entry.of[NET_IP_RANGE].given == entry.of[NET_UDP_RANGE].given)
		fail_usage("give either 'ip-range IP' or 'udp-range IP'");
	return change_net(name, id, &entry);
}

static int net_del(struct args *args)
{
	const char *name = link_take_name(args);
	__u32 id = take_id(args);

	args_end(args);
	return change_net(name, id, NULL);
}

static void show_net(const struct attrs *net, json_object *list)
{
	const char *kind = net_fields[!!attr_number(net->of[FIELDBUS_A_PNET_NET_KIND])].name;
	const struct in_addr address = { attr_number(net->of[FIELDBUS_A_PNET_NET_ADDRESS]) };
	__u32 id = attr_number(net->of[FIELDBUS_A_PNET_NET_ID]);
	__u32 port = attr_number(net->of[FIELDBUS_A_PNET_NET_PORT]);
	__u32 router = attr_number(net->of[FIELDBUS_A_PNET_NET_ROUTER]);
	bool implicit = net->of[FIELDBUS_A_PNET_NET_IMPLICIT];
	json_object *object;

	if (!list) {
		print("net %u %s %s port %u", id, kind, inet_ntoa(address), port);
		if (router)
			print(" router %u", router);
		print("%s", implicit ? " implicit" : "");
		end_line();
		return;
	}
	object = json_object_new_object();
	json_add_number(object, "net", id);
	json_add_text(object, "kind", kind);
	json_add_text(object, "ip", inet_ntoa(address));
	json_add_number(object, "port", port);
	json_add_number(object, "router", router);
	json_add_bool(object, "implicit", implicit);
	json_object_array_add(list, object);
}

static int show_entry(const struct nlattr *attr, void *list)
{
	struct attrs net;

	attrs_of_nest(&net, attr);
	if (mnl_attr_get_type(attr) == FIELDBUS_A_PNET_TABLE_NET)
		show_net(&net, list);
	return MNL_CB_OK;
}

static int save_entry(const struct nlattr *attr, void *link)
{
	struct values entry = { .table = &net_table };
	struct attrs net;
	int kind;

	attrs_of_nest(&net, attr);
	if (mnl_attr_get_type(attr) != FIELDBUS_A_PNET_TABLE_NET ||
	    net.of[FIELDBUS_A_PNET_NET_IMPLICIT])
		return MNL_CB_OK;
	kind = !!attr_number(net.of[FIELDBUS_A_PNET_NET_KIND]);
	value_get(&entry.of[kind], net.of[FIELDBUS_A_PNET_NET_ADDRESS]);
	value_get(&entry.of[NET_PORT], net.of[FIELDBUS_A_PNET_NET_PORT]);
	value_get(&entry.of[NET_ROUTER], net.of[FIELDBUS_A_PNET_NET_ROUTER]);
	save_begin(link, "net set");
	save_words("%llu", attr_number(net.of[FIELDBUS_A_PNET_NET_ID]));
	save_values(&entry);
	save_end();
	return MNL_CB_OK;
}

static void net_save(const struct link *link)
{
	if (link->protocol_id == FIELDBUS_PNET && pnet_on_udp(link))
		link_read_tables(link->name, FIELDBUS_PNET, save_entry, (void *)link);
}

static int net_show(struct args *args)
{
	json_object *list = output.json ? json_object_new_array() : NULL;
	const char *name = link_take_name(args);

	args_end(args);
	need_udp_link(name);
	link_read_tables(name, FIELDBUS_PNET, show_entry, list);
	if (list)
		json_print(list);
	return EXIT_SUCCESS;
}

static const struct command set_command = {
	"set", "LINK N ip-range|udp-range IP [port N] [router N]",
	"Say where the nodes of net N are, and so admit them.", net_set, &net_table,
};

static const struct command del_command = { "del", "LINK N", "Forget net N.", net_del };

static const struct command show_command = { "show", "LINK", "List the nets.", net_show };

const struct command net_object = {
	"net", "set|del|show LINK ...", "pnet on udp: manage a link's table of IP nets.",
	.save = net_save,
	.commands = (const struct command *const []) {
		&set_command, &del_command, &show_command, NULL
	},
};
