// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>

#include "filter.h"

static const struct field_type types_type = { .syntax = "TYPES" };

const char *const direction_words[] = { [DIRECTION_TX] = "tx", [DIRECTION_RX] = "rx" };

static const struct field filter_fields[] = {
	[FILTER_FROM] = { "from", &address_type, "only from there: 5, 5.1, 0x14, 0x1410, IP, :7" },
	[FILTER_TO] = { "to", &address_type, "only to there" },
	[FILTER_ADDRESS] = { "address", &address_type, "only from or to there" },
	[FILTER_TYPE] = { "type", &types_type, "only these, as in wait,rcl-ack" },
	[FILTER_SKIP] = { "skip", &types_type, "all but these, as in PT,RT" },
	[FILTER_DIRECTION] = {
		"direction", &choice_type, "only those sent, or heard", LIST_OF(direction_words) },
	[FILTER_ERRORS] = { "errors", &flag_type, "only damaged frames" },
};

const struct table filter_table = LIST_OF(filter_fields);

static bool is_word(const char *word, size_t len, const char *name)
{
	return name && strlen(name) == len && !strncasecmp(word, name, len);
}

static bool has_type(const struct protocol *protocol, const char *word, size_t len)
{
	const struct names *types = &protocol->watcher->types;

	for (unsigned int i = 0; i < types->count; i++)
		if (is_word(word, len, types->name[i]))
			return true;
	return false;
}

static bool is_type(const struct protocol *only, const char *word, size_t len)
{
	for_each_protocol(it)
		if ((!only || it == only) && has_type(it, word, len))
			return true;
	return false;
}

static void check_list(const char *list, const struct protocol *only)
{
	for (size_t len; list; list = list[len] ? list + len + 1 : NULL) {
		len = strcspn(list, ",");
		if (!is_type(only, list, len))
			fail_usage("'%.*s' is not a type of frame%s%s; add 'help' to list them",
				   (int)len, list, only ? " on " : "",
				   only ? protocol_name(only->layer.id) : "");
	}
}

/* A misspelt type would match nothing, and pass for a quiet bus. NULL is any protocol. */
void filter_check_types(const struct filter *filter, const struct protocol *protocol)
{
	check_list(filter->keys.of[FILTER_TYPE].text, protocol);
	check_list(filter->keys.of[FILTER_SKIP].text, protocol);
}

/* Once its keys have been parsed. */
void filter_prepare(struct filter *filter)
{
	for (size_t i = 0; i < ARRAY_SIZE(filter->place); i++)
		if (filter->keys.of[i].given)
			place_parse(filter->keys.of[i].text, &filter->place[i]);
	filter_check_types(filter, NULL);
}

static bool is_listed(const char *list, const char *type)
{
	for (size_t len; list; list = list[len] ? list + len + 1 : NULL) {
		len = strcspn(list, ",");
		if (is_word(list, len, type))
			return true;
	}
	return false;
}

/* A pattern that was not given is empty, and so matches any place. */
bool filter_passes(const struct filter *filter, const struct captured *frame)
{
	const struct place *place = filter->place;
	const struct value *of = filter->keys.of;

	return place_within(&frame->from, &place[FILTER_FROM]) &&
	       place_within(&frame->to, &place[FILTER_TO]) &&
	       (place_within(&frame->from, &place[FILTER_ADDRESS]) ||
		place_within(&frame->to, &place[FILTER_ADDRESS])) &&
	       (!of[FILTER_TYPE].given || is_listed(of[FILTER_TYPE].text, frame->type)) &&
	       !is_listed(of[FILTER_SKIP].text, frame->type) &&
	       value_or(&of[FILTER_DIRECTION], frame->direction) == frame->direction &&
	       (!of[FILTER_ERRORS].given || frame->error);
}

void filter_help(void)
{
	table_help(&filter_table);
	for_each_protocol(it) {
		const struct names *types = &it->watcher->types;

		printf("\nTYPES on %s:\n", protocol_name(it->layer.id));
		for (unsigned int i = 0; i < types->count; i++)
			if (types->name[i])
				print_wrapped("%s", types->name[i]);
		end_wrapped();
	}
}
