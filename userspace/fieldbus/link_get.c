// SPDX-License-Identifier: GPL-2.0-only
/* Asking the kernel about a link. */
#include <errno.h>
#include <string.h>

#include "link.h"

struct family link_family = {
	.name = FIELDBUS_FAMILY_NAME, .module = "fieldbus", .version = FIELDBUS_FAMILY_VERSION,
};

static const struct field access_fields[] = {
	[FIELDBUS_A_LINK_OWNER] = { "owner", &user_type, "may use it without CAP_NET_RAW" },
	[FIELDBUS_A_LINK_GROUP] = { "group", &group_type, "its members may too" },
};

const struct table link_access = LIST_OF(access_fields);

const char *link_take_name(struct args *args)
{
	const char *name = args_take(args, "the link's name");

	if (!*name || strlen(name) >= IF_NAMESIZE)
		fail("'%s' cannot be a link's name; one has 1 to %d characters", name,
		     IF_NAMESIZE - 1);
	return name;
}

void link_request(struct request *request, __u8 cmd, const char *name)
{
	if (!family_find(&link_family))
		fail("no such fieldbus link as %s, nor any other; 'fieldbus link add' makes one",
		     name);
	request_begin(request, &link_family, cmd);
	mnl_attr_put_strz(request->header, FIELDBUS_A_LINK_NAME, name);
}

void link_fail(const struct request *request, const char *action, const char *name,
	       const char *remedy)
{
	if (!remedy && request->err == ENODEV)
		remedy = "'fieldbus link show' lists the links";
	if (!remedy && request->err == EEXIST)
		remedy = "choose another name, or delete that device";
	if (!remedy && request->err == ENETDOWN)
		remedy = "'fieldbus link set NAME up' starts it";
	request_fail(request, action, name, remedy);
}

static void unwrap(struct attrs *attrs, const struct nlattr *outer, const struct layer *layer)
{
	attrs_of_nest(attrs, outer);
	attrs_of_nest(attrs, attrs->of[layer->id]);
}

static void read_layer(struct layer_state *state, const struct layer *layer,
		       const struct nlattr *values, const struct nlattr *counters)
{
	struct attrs attrs;

	unwrap(&attrs, values, layer);
	values_get(&state->values, &layer->settings, &attrs);
	unwrap(&attrs, counters, layer);
	for (unsigned int i = 0; i < layer->counters.count; i++) {
		state->known[i] = layer->counters.name[i] && attrs.of[i];
		state->counter[i] = attr_number(attrs.of[i]);
	}
}

static const struct port_type *port_type_of(const struct protocol *protocol,
					    const struct nlattr *outer)
{
	const struct port_type *other = protocol->other_port;
	struct attrs kinds;

	attrs_of_nest(&kinds, outer);
	return other && kinds.of[other->layer.id] ? other : protocol->port;
}

void link_read(struct link *link, const struct attrs *attrs)
{
	const struct nlattr *const *of = attrs->of;

	link->ifindex = (int)attr_number(of[FIELDBUS_A_LINK_IFINDEX]);
	snprintf(link->name, sizeof(link->name), "%s", attr_text(of[FIELDBUS_A_LINK_NAME]));
	snprintf(link->port_name, WORD_MAX, "%s", attr_text(of[FIELDBUS_A_LINK_PORT_NAME]));
	link->up = attr_number(of[FIELDBUS_A_LINK_UP]);
	link->protocol_id = attr_number(of[FIELDBUS_A_LINK_PROTOCOL]);
	link->protocol = protocol_numbered(link->protocol_id);
	values_get(&link->access, &link_access, attrs);
	if (!link->protocol)
		return;
	read_layer(&link->params, &link->protocol->layer, of[FIELDBUS_A_LINK_PARAMS],
		   of[FIELDBUS_A_LINK_COUNTERS]);
	link->port_type = port_type_of(link->protocol, of[FIELDBUS_A_LINK_PORT]);
	read_layer(&link->port, &link->port_type->layer, of[FIELDBUS_A_LINK_PORT],
		   of[FIELDBUS_A_LINK_PORT_COUNTERS]);
}

static void keep_link(__u8 cmd, const struct attrs *attrs, void *link)
{
	link_read(link, attrs);
}

void link_get(struct link *link, const char *name)
{
	struct request request;

	link_request(&request, FIELDBUS_CMD_LINK_GET, name);
	if (request_send(&request, keep_link, link))
		link_fail(&request, "find link", name, NULL);
}

void link_get_supported(struct link *link, const char *name)
{
	link_get(link, name);
	if (!link->protocol)
		fail("link %s is of type %u, which is not supported; try a newer fieldbus tool",
		     name, link->protocol_id);
}

/* For a command about @things, which only that type has. */
void link_get_of_type(struct link *link, const char *name, __u32 protocol_id, const char *things)
{
	link_get(link, name);
	if (link->protocol_id != protocol_id)
		fail("link %s is not of type %s, so it has no %s", name, protocol_name(protocol_id),
		     things);
}
