/* SPDX-License-Identifier: GPL-2.0-only */
/* What the Type 17 files of the tool share, with each other and with fieldbus-keyd. */
#ifndef TOOL_VNET_H
#define TOOL_VNET_H

#include <linux/fieldbus/vnet.h>

#include "link.h"

#define VNET_PARAM(link, name)	link_param(link, FIELDBUS_A_VNET_##name)

#define VNET_FRAME_TYPES	8

struct vnet_frame;

enum { VNET_REQUEST_WAIT };
enum { VNET_SCAN_DOMAIN };

enum {
	VNET_MESSAGE_SERVICE,
	VNET_MESSAGE_PRIORITY,
	VNET_MESSAGE_AUTHENTICATION,
	VNET_MESSAGE_MAX_ERROR_RATE,
	VNET_MESSAGE_ON_STANDBY,
	VNET_MESSAGE_NODE,
	VNET_MESSAGE_CHANNEL,
	VNET_MESSAGE_SEQUENCE,
};

/* One of a station's two. */
struct vnet_end {
	__u8 domain, station, node;
};

/* vnet.c */
extern const char *const vnet_service_words[FIELDBUS_VNET_MSS + 1];
extern const char *const vnet_role_words[FIELDBUS_VNET_ROLE_BOTH + 1];
extern const char *const vnet_level_words[FIELDBUS_VNET_AUTH_256 + 1];
extern const char *const vnet_tag_words[4 + 1];

/* vnet_address.c */
void vnet_parse_address(const char *text, union fieldbus_addr *addr);
void vnet_format_address(const union fieldbus_addr *addr, char *text);
json_object *vnet_address_json(const union fieldbus_addr *addr);
struct vnet_end vnet_parse_end(const char *text);
const char *vnet_end_text(struct vnet_end end, char *text);
json_object *vnet_end_json(struct vnet_end end);
void vnet_print_event_value(__u32 value, bool with_channel);

/* vnet_frame.c */
extern const char *const vnet_type_words[VNET_FRAME_TYPES];
const char *vnet_type_name(const struct vnet_frame *frame);
enum fieldbus_frame_error vnet_decode(const __u8 *octets, size_t len,
				      const struct captured *captured,
				      const struct values *options, json_object *object);

/* vnet_key.c */
const struct fieldbus_vnet_key *vnet_key_in(const struct nlattr *row);
int vnet_key_send(struct request *request, const char *link, const struct fieldbus_vnet_key *key,
		  const __u8 *secret);

/* vnet_secret.c */
size_t vnet_secret_len(enum fieldbus_vnet_authentication level);
size_t vnet_secret_read(const char *path, __u8 *secret, size_t room);

/* vnet_slots.c */
extern const struct field_type vnet_slots_type;

/* vnet_socket.c */
bool vnet_is_broadcast(const union fieldbus_addr *addr);
void vnet_make_local(const struct link *link, union fieldbus_addr *addr);
int vnet_prepare(struct client *client, const union fieldbus_addr *to);
void vnet_prepare_server(int fd);
void vnet_explain(const struct link *link, const union fieldbus_addr *to, int err, char *details);
double vnet_wire_limit(const struct link *link, const union fieldbus_addr *to, size_t request_len,
		       size_t reply_len);
const char *vnet_probe(struct client *client, unsigned int station);

#endif /* TOOL_VNET_H */
