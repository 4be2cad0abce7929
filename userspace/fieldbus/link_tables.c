// SPDX-License-Identifier: GPL-2.0-only
/* Reading and writing what is too large for a link's variables. */
#include <stdlib.h>

#include "link.h"

struct table_reader {
	__u32 protocol_id;
	mnl_attr_cb_t take_row;
	void *data;
};

static void take_tables(__u8 cmd, const struct attrs *attrs, void *data)
{
	const struct table_reader *reader = data;
	struct attrs protocols;

	attrs_of_nest(&protocols, attrs->of[FIELDBUS_A_LINK_TABLES]);
	if (protocols.of[reader->protocol_id])
		mnl_attr_parse_nested(protocols.of[reader->protocol_id], reader->take_row,
				      reader->data);
}

/* Calls @take_row for each attribute of the link's tables. It must not make requests. */
void link_read_tables(const char *name, __u32 protocol_id, mnl_attr_cb_t take_row, void *data)
{
	struct table_reader reader = { protocol_id, take_row, data };
	struct request request;

	link_request(&request, FIELDBUS_CMD_LINK_TABLES_GET, name);
	if (request_send(&request, take_tables, &reader))
		link_fail(&request, "read the tables of", name, NULL);
}

/* What is put into @request from now on is the protocol's tables. */
struct table_nests link_tables_begin(struct request *request, const char *name, __u32 protocol_id)
{
	struct table_nests nests;

	link_request(request, FIELDBUS_CMD_LINK_TABLES_SET, name);
	nests.tables = mnl_attr_nest_start(request->header, FIELDBUS_A_LINK_TABLES);
	nests.protocol = mnl_attr_nest_start(request->header, protocol_id);
	return nests;
}

/* Returns the kernel's verdict. */
int link_tables_send(struct request *request, struct table_nests nests)
{
	mnl_attr_nest_end(request->header, nests.protocol);
	mnl_attr_nest_end(request->header, nests.tables);
	return request_send(request, NULL, NULL);
}

/* Reads "LINK", and gives @show_row a JSON list to fill, or NULL to print. */
int link_show_tables(struct args *args, __u32 protocol_id, const char *things,
		     mnl_attr_cb_t show_row)
{
	json_object *list = output.json ? json_object_new_array() : NULL;
	const char *name = link_take_name(args);
	struct link link;

	args_end(args);
	link_get_of_type(&link, name, protocol_id, things);
	link_read_tables(name, protocol_id, show_row, list);
	if (list)
		json_print(list);
	return EXIT_SUCCESS;
}
