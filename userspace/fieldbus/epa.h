/* SPDX-License-Identifier: GPL-2.0-only */
/* What the EPA files of the tool share. */
#ifndef TOOL_EPA_H
#define TOOL_EPA_H

#include <linux/fieldbus/epa.h>

#include "protocol.h"

#define EPA_PARAM(link, name)	link_param(link, FIELDBUS_A_EPA_##name)

enum { EPA_REQUEST_WAIT, EPA_REQUEST_FROM, EPA_REQUEST_LIFETIME, EPA_REQUEST_OFFSET };

/* "decode" has one option. */
enum { EPA_DECODE_SCHEDULING_PORT };

/* epa_frame.c */
bool epa_fcs_is_wrong(const __u8 *octets, size_t len);
enum fieldbus_frame_error epa_decode(const __u8 *octets, size_t len,
				     const struct captured *captured,
				     const struct values *options, json_object *object);

/* epa_socket.c */
extern const struct field_type epa_node_type;
void epa_parse_address(const char *text, union fieldbus_addr *addr);
void epa_format_address(const union fieldbus_addr *addr, char *text);
json_object *epa_address_json(const union fieldbus_addr *addr);
bool epa_is_broadcast(const union fieldbus_addr *addr);
int epa_prepare(struct client *client, const union fieldbus_addr *to);
void epa_explain(const struct link *link, const union fieldbus_addr *to, int err, char *details);

#endif /* TOOL_EPA_H */
