// SPDX-License-Identifier: GPL-2.0-only
/* fieldbus key: the keys with which a Type 17 link authenticates. */
#include <stdlib.h>
#include <string.h>

#include "command.h"
#include "textfile.h"
#include "vnet.h"

#define SECRET_MAX	32

enum { KEY_ID, KEY_FILE, KEY_TAG, KEY_SEND };

static const char *const uses[] = {
	[FIELDBUS_VNET_KEY_RECEIVE] = "receive", [FIELDBUS_VNET_KEY_SEND] = "send",
};

static const struct field key_fields[] = {
	[KEY_ID] = { "id", &number_type, "tells the end node's keys apart", .required = true },
	[KEY_FILE] = {
		"file", &path_type, "8, 16 or 32 octets in hex; - is standard input",
		.required = true },
	[KEY_TAG] = { "tag", &choice_type, "its octets; 4 if not given", LIST_OF(vnet_tag_words) },
	[KEY_SEND] = { "send", &flag_type, "send with it at once, as well as receive" },
};

static const struct table new_key_table = LIST_OF(key_fields);
static const struct table key_table = { key_fields, KEY_ID + 1 };

/* NULL if that row of the link's tables is no key. */
const struct fieldbus_vnet_key *vnet_key_in(const struct nlattr *row)
{
	if (mnl_attr_get_type(row) != FIELDBUS_A_VNET_TABLE_KEY ||
	    mnl_attr_get_payload_len(row) < sizeof(struct fieldbus_vnet_key))
		return NULL;
	return mnl_attr_get_payload(row);
}

/* Returns the kernel's verdict. @secret is NULL unless the key is new. */
int vnet_key_send(struct request *request, const char *link, const struct fieldbus_vnet_key *key,
		  const __u8 *secret)
{
	struct table_nests nests = link_tables_begin(request, link, FIELDBUS_VNET);

	mnl_attr_put(request->header, FIELDBUS_A_VNET_TABLE_KEY, sizeof(*key), key);
	if (secret)
		mnl_attr_put(request->header, FIELDBUS_A_VNET_TABLE_SECRET,
			     vnet_secret_len(key->level), secret);
	link_tables_send(request, nests);
	explicit_bzero(request->buffer, request->header->nlmsg_len);
	return request->err;
}

/* Reads "LINK END-NODE KEY VALUE...", and returns the link's name. */
static const char *parse_key(struct args *args, struct values *own, struct fieldbus_vnet_key *key)
{
	const char *name = link_take_name(args);
	const struct vnet_end end = vnet_parse_end(args_take(args, "the end node"));
	struct link link;

	values_parse(args, (struct values *[]) { own, NULL });
	values_require(own);
	link_get_of_type(&link, name, FIELDBUS_VNET, "keys");
	*key = (struct fieldbus_vnet_key) {
		.domain = end.domain, .station = end.station, .node = end.node,
		.id = own->of[KEY_ID].number,
	};
	return name;
}

static int finish(const struct request *request, const char *action, const char *name)
{
	if (request->err)
		request_fail(request, action, name, "'fieldbus key show' lists its keys");
	return EXIT_SUCCESS;
}

static enum fieldbus_vnet_authentication level_of(size_t len, const char *path)
{
	for (int level = FIELDBUS_VNET_AUTH_64; level <= FIELDBUS_VNET_AUTH_256; level++)
		if (vnet_secret_len(level) == len)
			return level;
	fail("%s has %zu octets, and a key has 8, 16 or 32; try 'openssl rand -hex 32'", path, len);
}

static int key_add(struct args *args)
{
	struct values own = { .table = &new_key_table };
	struct fieldbus_vnet_key key;
	const char *name = parse_key(args, &own, &key), *path = own.of[KEY_FILE].text;
	__u8 secret[SECRET_MAX];
	struct request request;

	key.level = level_of(vnet_secret_read(path, secret, sizeof(secret)), path);
	key.tag_len = value_or(&own.of[KEY_TAG], 4);
	key.use = own.of[KEY_SEND].given ? FIELDBUS_VNET_KEY_SEND : FIELDBUS_VNET_KEY_RECEIVE;
	vnet_key_send(&request, name, &key, secret);
	explicit_bzero(secret, sizeof(secret));
	return finish(&request, "add a key to", name);
}

static int change_use(struct args *args, enum fieldbus_vnet_key_use use, const char *action)
{
	struct values own = { .table = &key_table };
	struct fieldbus_vnet_key key;
	const char *name = parse_key(args, &own, &key);
	struct request request;

	key.use = use;
	vnet_key_send(&request, name, &key, NULL);
	return finish(&request, action, name);
}

static int key_use(struct args *args)
{
	return change_use(args, FIELDBUS_VNET_KEY_SEND, "use that key on");
}

static int key_del(struct args *args)
{
	return change_use(args, FIELDBUS_VNET_KEY_NONE, "delete that key of");
}

static int show_row(const struct nlattr *row, void *list)
{
	const struct fieldbus_vnet_key *key = vnet_key_in(row);
	char text[WORD_MAX];
	struct vnet_end end;
	json_object *object;

	if (!key)
		return MNL_CB_OK;
	end = (struct vnet_end) { key->domain, key->station, key->node };
	if (!list) {
		print("%s id %u %s tag %u %s accepted %u", vnet_end_text(end, text), key->id,
		      NAME_IN(vnet_level_words, key->level), key->tag_len, NAME_IN(uses, key->use),
		      key->accepted);
		end_line();
		return MNL_CB_OK;
	}
	object = vnet_end_json(end);
	json_add_number(object, "id", key->id);
	json_add_text(object, "level", NAME_IN(vnet_level_words, key->level));
	json_add_number(object, "tag", key->tag_len);
	json_add_text(object, "use", NAME_IN(uses, key->use));
	json_add_number(object, "accepted", key->accepted);
	json_object_array_add(list, object);
	return MNL_CB_OK;
}

static int key_show(struct args *args)
{
	return link_show_tables(args, FIELDBUS_VNET, "keys", show_row);
}

struct unsaved_keys {
	char *link;
	unsigned int count;
};

static int note_key(const struct nlattr *row, void *data)
{
	const struct fieldbus_vnet_key *key = vnet_key_in(row);
	struct unsaved_keys *keys = data;
	char text[WORD_MAX];

	if (!key)
		return MNL_CB_OK;
	if (!keys->count++)
		puts("# Secrets cannot be read back. Name each one's file, or run fieldbus-keyd:");
	printf("# key add %s %s id %u file PATH tag %u%s\n", keys->link,
	       vnet_end_text((struct vnet_end) { key->domain, key->station, key->node }, text),
	       key->id, key->tag_len, key->use == FIELDBUS_VNET_KEY_SEND ? " send" : "");
	return MNL_CB_OK;
}

static void key_save(const struct link *link)
{
	struct unsaved_keys keys = {};

	if (link->protocol_id != FIELDBUS_VNET)
		return;
	keys.link = text_quote(link->name);
	link_read_tables(link->name, FIELDBUS_VNET, note_key, &keys);
	if (keys.count)
		report("warning: the keys of %s are not saved; see the comments on it", link->name);
	free(keys.link);
}

static const struct command add_command = {
	"add", "LINK DOMAIN.STATION[.NODE] id N file PATH [tag 2|4] [send]",
	"Accept what that end node authenticates with this secret.", key_add, &new_key_table,
};

static const struct command use_command = {
	"use", "LINK DOMAIN.STATION[.NODE] id N", "Send with this key. The others still receive.",
	key_use, &key_table,
};

static const struct command del_command = {
	"del", "LINK DOMAIN.STATION[.NODE] id N", "Forget a key.", key_del, &key_table,
};

static const struct command show_command = {
	"show", "LINK", "List the keys, without their secrets.", key_show,
};

const struct command key_object = {
	"key", "add|use|del|show ...", "vnet: manage the keys that authenticate frames.",
	.save = key_save,
	.commands = (const struct command *const []) {
		&add_command, &use_command, &del_command, &show_command, NULL
	},
};
