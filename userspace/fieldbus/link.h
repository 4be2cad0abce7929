/* SPDX-License-Identifier: GPL-2.0-only */
/* A link, as the kernel describes it. */
#ifndef TOOL_LINK_H
#define TOOL_LINK_H

#include <net/if.h>

#include "protocol.h"

/* Counters that the kernel did not send are left out of @known. */
struct layer_state {
	struct values values;
	__u64 counter[ATTRS_MAX];
	bool known[ATTRS_MAX];
};

/**
 * struct link - one answer to FIELDBUS_CMD_LINK_GET, or a notification
 * @ifindex: of its device
 * @name: of its device
 * @port_name: the kernel's
 * @up: its administrative state
 * @protocol_id: an &enum fieldbus_protocol_id
 * @protocol: NULL if the tool does not know it; @params and @port are empty then
 * @port_type: one of that protocol's
 * @access: its owner and group
 * @params: the protocol's layer
 * @port: the port's layer
 */
struct link {
	int ifindex;
	char name[IF_NAMESIZE];
	char port_name[WORD_MAX];
	bool up;
	__u32 protocol_id;
	const struct protocol *protocol;
	const struct port_type *port_type;
	struct values access;
	struct layer_state params;
	struct layer_state port;
};

struct table_nests {
	struct nlattr *tables, *protocol;
};

extern struct family link_family;
extern const struct table link_access;

/* link_get.c */
const char *link_take_name(struct args *args);
void link_request(struct request *request, __u8 cmd, const char *name);
noreturn void link_fail(const struct request *request, const char *action, const char *name,
			const char *remedy);
void link_read(struct link *link, const struct attrs *attrs);
void link_get(struct link *link, const char *name);
void link_get_supported(struct link *link, const char *name);
void link_get_of_type(struct link *link, const char *name, __u32 protocol_id, const char *things);

/* link_tables.c */
void link_read_tables(const char *name, __u32 protocol_id, mnl_attr_cb_t take_row, void *data);
int link_show_tables(struct args *args, __u32 protocol_id, const char *things,
		     mnl_attr_cb_t show_row);
struct table_nests link_tables_begin(struct request *request, const char *name, __u32 protocol_id);
int link_tables_send(struct request *request, struct table_nests nests);

/* link_show.c */
void link_print_heading(const struct link *link);
json_object *link_json(const struct link *link);

static inline __u32 link_param(const struct link *link, int attr)
{
	return link->params.values.of[attr].number;
}

static inline unsigned int link_data_max(const struct link *link)
{
	const struct protocol *protocol = link->protocol;

	return protocol->link_data_max ? protocol->link_data_max(link) : protocol->data_max;
}

static inline __u32 link_port_param(const struct link *link, int attr)
{
	return link->port.values.of[attr].number;
}

#endif /* TOOL_LINK_H */
