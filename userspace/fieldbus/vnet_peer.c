// SPDX-License-Identifier: GPL-2.0-only
/* fieldbus peer: a Type 17 link's network status table. */
#include <stdlib.h>

#include "command.h"
#include "save.h"
#include "vnet.h"

enum { PEER_ROLE, PEER_HEALTH_A, PEER_HEALTH_B, PEER_FIXED };

static const char *const roles[] = {
	[FIELDBUS_VNET_ROLE_ANY]	= "unknown",
	[FIELDBUS_VNET_ROLE_ON_SERVICE]	= "on-service",
	[FIELDBUS_VNET_ROLE_STANDBY]	= "standby",
};

static const char *const healths[] = {
	[FIELDBUS_VNET_HEALTH_UNKNOWN]	= "unknown",
	[FIELDBUS_VNET_HEALTH_GOOD]	= "good",
	[FIELDBUS_VNET_HEALTH_FAILED]	= "failed",
};

static const struct field peer_fields[] = {
	[PEER_ROLE] = { "role", &choice_type, "in its station", LIST_OF(roles) },
	[PEER_HEALTH_A] = { "channel-a", &choice_type, "the way to it by A", LIST_OF(healths) },
	[PEER_HEALTH_B] = { "channel-b", &choice_type, "and by B", LIST_OF(healths) },
	[PEER_FIXED] = { "fixed", &switch_type, "on: traffic does not change it, and it stays" },
};

static const struct table peer_table = LIST_OF(peer_fields);

static void show_peer(const struct fieldbus_vnet_peer *peer, json_object *list)
{
	const struct vnet_end end = { peer->domain, peer->station, peer->node };
	const char *a = NAME_IN(healths, peer->health_a), *b = NAME_IN(healths, peer->health_b);
	char text[WORD_MAX];
	json_object *object;

	if (!list) {
		print("%s role %s channel-a %s channel-b %s%s", vnet_end_text(end, text),
		      NAME_IN(roles, peer->role), a, b, peer->fixed ? " fixed on" : "");
		end_line();
		return;
	}
	object = vnet_end_json(end);
	json_add_text(object, "role", NAME_IN(roles, peer->role));
	json_add_text(object, "channel-a", a);
	json_add_text(object, "channel-b", b);
	json_add_bool(object, "fixed", peer->fixed);
	json_object_array_add(list, object);
}

static int show_row(const struct nlattr *row, void *list)
{
	if (mnl_attr_get_type(row) == FIELDBUS_A_VNET_TABLE_PEER &&
	    mnl_attr_get_payload_len(row) >= sizeof(struct fieldbus_vnet_peer))
		show_peer(mnl_attr_get_payload(row), list);
	else if (mnl_attr_get_type(row) == FIELDBUS_A_VNET_TABLE_PEERS_OMITTED && attr_number(row))
		report("%llu more end nodes are not shown", attr_number(row));
	return MNL_CB_OK;
}

static int peer_show(struct args *args)
{
	return link_show_tables(args, FIELDBUS_VNET, "peers", show_row);
}

/* The other entries are learned from traffic. */
static int save_row(const struct nlattr *row, void *link)
{
	const struct fieldbus_vnet_peer *peer = mnl_attr_get_payload(row);
	char text[WORD_MAX];
	struct vnet_end end;

	if (mnl_attr_get_type(row) == FIELDBUS_A_VNET_TABLE_PEERS_OMITTED && attr_number(row))
		report("warning: %llu end nodes are not listed, nor saved if they are fixed",
		       attr_number(row));
	if (mnl_attr_get_type(row) != FIELDBUS_A_VNET_TABLE_PEER ||
	    mnl_attr_get_payload_len(row) < sizeof(*peer) || !peer->fixed)
		return MNL_CB_OK;
	end = (struct vnet_end) { peer->domain, peer->station, peer->node };
	save_begin(link, "peer set");
	save_words("%s role %s channel-a %s channel-b %s fixed on", vnet_end_text(end, text),
		   NAME_IN(roles, peer->role), NAME_IN(healths, peer->health_a),
		   NAME_IN(healths, peer->health_b));
	save_end();
	return MNL_CB_OK;
}

static void peer_save(const struct link *link)
{
	if (link->protocol_id == FIELDBUS_VNET)
		link_read_tables(link->name, FIELDBUS_VNET, save_row, (void *)link);
}

static int peer_set(struct args *args)
{
	const char *name = link_take_name(args);
	const struct vnet_end end = vnet_parse_end(args_take(args, "the end node"));
	struct fieldbus_vnet_peer peer = { end.domain, end.station, end.node };
	struct values own = { .table = &peer_table };
	struct table_nests nests;
	struct request request;
	struct link link;

	values_parse(args, (struct values *[]) { &own, NULL });
	peer.role = own.of[PEER_ROLE].number;
	peer.health_a = own.of[PEER_HEALTH_A].number;
	peer.health_b = own.of[PEER_HEALTH_B].number;
	peer.fixed = own.of[PEER_FIXED].number;
	link_get_of_type(&link, name, FIELDBUS_VNET, "peers");
	nests = link_tables_begin(&request, name, FIELDBUS_VNET);
	mnl_attr_put(request.header, FIELDBUS_A_VNET_TABLE_PEER, sizeof(peer), &peer);
	if (link_tables_send(&request, nests))
		link_fail(&request, "set a peer of", name, NULL);
	return EXIT_SUCCESS;
}

static const struct command show_command = {
	"show", "LINK", "List the end nodes that it knows, and the ways to them.", peer_show,
};

static const struct command set_command = {
	"set", "LINK DOMAIN.STATION[.NODE] [KEY VALUE]...",
	"Replace an end node's entry. What is not given is unknown.", peer_set, &peer_table,
};

const struct command peer_object = {
	"peer", "show|set ...", "vnet: read and set the network status table.",
	.save = peer_save,
	.commands = (const struct command *const []) { &show_command, &set_command, NULL },
};
