/* SPDX-License-Identifier: GPL-2.0-only */
/* What the Type 1 files of the tool share. */
#ifndef TOOL_H1_H
#define TOOL_H1_H

#include <linux/fieldbus/h1.h>

#include "link.h"

#define H1_PARAM(link, name)	link_param(link, FIELDBUS_A_H1_##name)

enum { H1_REQUEST_WAIT, H1_REQUEST_FROM, H1_REQUEST_EXCHANGE };
enum { H1_MESSAGE_PRIORITY, H1_MESSAGE_AUTHENTICATION };
enum { H1_DECODE_SD, H1_DECODE_STAMP };

/* h1.c */
extern const char *const h1_priority_words[FIELDBUS_H1_PRIORITY_TIME_AVAILABLE + 1];
extern const struct names h1_priorities, h1_classes, h1_time_classes, h1_obstacles;
extern const struct names h1_sd_formats, h1_stamp_formats, h1_port_states;

/* h1_lists.c */
extern const struct field_type h1_nodes_type, h1_hold_times_type, h1_timeouts_type;
void h1_nodes_print(const __u8 *bitmap, FILE *stream);
json_object *h1_nodes_json(const __u8 *bitmap);

/* h1_state.c */
__u32 h1_link_own_overhead(const struct link *link);
__s64 h1_link_octets_ns(const struct link *link, __s64 octets);
bool h1_link_hears(const struct link *link, unsigned int node);
bool h1_link_polls(const struct link *link, unsigned int node);
bool h1_link_advice(const struct link *link, char *advice, size_t size);
void h1_describe(const struct link *link, json_object *object);

/* h1_address.c */
void h1_parse_address(const char *text, union fieldbus_addr *addr);
void h1_format_address(const union fieldbus_addr *addr, char *text);
json_object *h1_address_json(const union fieldbus_addr *addr);
bool h1_is_broadcast(const union fieldbus_addr *addr);
unsigned int h1_node_of(const struct link *link, __u32 addr);
bool h1_takes_datagrams(__u32 addr);
void h1_check_own(const struct link *link, __u32 addr);
void h1_make_local(const struct link *link, union fieldbus_addr *addr);

/* h1_socket.c */
int h1_prepare(struct client *client, const union fieldbus_addr *to);
void h1_explain(const struct link *link, const union fieldbus_addr *to, int err, char *details);
void h1_prepare_standing(int fd, const struct octets *request);
int h1_stand(int fd, const struct octets *request, const struct octets *reply,
	     const struct values *message, __u32 lifetime_ms);
double h1_wire_limit(const struct link *link, const union fieldbus_addr *to, size_t request_len,
		     size_t reply_len);
const char *h1_probe(struct client *client, unsigned int node);

/* h1_frame.c */
enum fieldbus_frame_error h1_decode(const __u8 *octets, size_t len,
				    const struct captured *captured,
				    const struct values *options, json_object *object);

#endif /* TOOL_H1_H */
