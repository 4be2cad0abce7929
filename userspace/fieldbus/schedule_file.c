// SPDX-License-Identifier: GPL-2.0-only
/* The words of a schedule file. Documentation/h1-schedules.rst defines format 1. */
#include <stdlib.h>

#include "h1/engine/config.h"
#include "schedule.h"
#include "textfile.h"

/* A DT's control octet and one octet of SD-parameters, apart from its address. */
#define USUAL_HEADER	2

static const struct field setting_fields[SETTINGS] = {
	{ "bitrate", &number_type, "bits a second", .min = 300, .max = 4000000 },
	{ "slot-time", &number_type, "octets", .min = 1, .max = 4095 },
	{ "max-response-delay", &number_type, "slot-times", .min = 1, .max = 11 },
	{ "min-gap", &number_type, "octets", .max = 120 },
	{ "physical-overhead", &number_type, "octets", .min = 2, .max = 63 },
	{ "retries", &number_type, "immediate ones", .max = 7 },
	{ "min-token-time", &number_type, "octets", .min = 32, .max = 32767 },
	{ "scheduling-overhead", &number_type, "octets", .max = 63 },
};

static const struct h1_config usual = H1_CONFIG_DEFAULTS;

/* A new link's, and the attributes that hold a link's own. */
static const struct {
	const __u32 *usual;
	int attr;
} setting_sources[SETTINGS] = {
	{ &h1_protocol.bitrate },
	{ &usual.slot_time, FIELDBUS_A_H1_SLOT_TIME },
	{ &usual.max_response_delay, FIELDBUS_A_H1_MAX_RESPONSE_DELAY },
	{ &usual.min_gap, FIELDBUS_A_H1_MIN_GAP },
	{ &usual.physical_overhead, FIELDBUS_A_H1_PHYSICAL_OVERHEAD },
	{ &usual.retries, FIELDBUS_A_H1_RETRIES },
	{ &usual.min_token_time, FIELDBUS_A_H1_MIN_TOKEN_TIME },
	{ &usual.scheduling_overhead, FIELDBUS_A_H1_SCHEDULING_OVERHEAD },
};

static const char *const verb_words[] = {
	[FIELDBUS_H1_ELEMENT_COMPEL]	= "publish",
	[FIELDBUS_H1_ELEMENT_EXECUTE]	= "execute",
	[FIELDBUS_H1_ELEMENT_WAKE]	= "wake",
};

static const char *const part_words[] = { "whole", "first", "middle", "last" };

static bool period_parse(const struct field *field, const char *text, __s64 *number)
{
	__s64 ns;

	if (!parse_time(text, &ns) || ns % H1_UNIT_NS)
		return false;
	*number = ns / H1_UNIT_NS;
	return true;
}

static bool offset_parse(const struct field *field, const char *text, __s64 *number)
{
	__s64 ns;

	if (!parse_time(text, &ns))
		return false;
	*number = (ns + H1_UNIT_NS - 1) / H1_UNIT_NS;
	return true;
}

static void units_format(const struct field *field, __s64 number, char *text)
{
	format_time(units_ns(number), text);
}

static const struct field_type period_type = {
	"T", "a time with its unit that is a multiple of 31.25us (250ms, 1s)",
	.parse = period_parse, .format = units_format,
};

static const struct field_type offset_type = {
	"T", "a time with its unit (12.5ms)", .parse = offset_parse, .format = units_format,
};

enum { ENTRY_PERIOD, ENTRY_OFFSET, ENTRY_DURATION };
static const struct field entry_fields[] = {
	{ "period", &period_type, "how often it runs", .min = 1,
	  .max = FIELDBUS_H1_MACROCYCLE_MAX, .required = true },
	{ "offset", &offset_type, "when in the period; else the first free time",
	  .max = FIELDBUS_H1_MACROCYCLE_MAX },
	{ "duration", &number_type, "octets to keep; else worked out", .min = 1, .max = 0xffff },
};

enum { PUBLISH_SIZE, PUBLISH_HEADER, PUBLISH_PRIORITY };
static const struct field publish_fields[] = {
	{ "size", &number_type, "the most octets of data", .max = FIELDBUS_H1_DATA_MAX },
	{ "header", &number_type, "octets before the data; else 4", .min = 1, .max = 18 },
	{ "priority", &level_type, "the publisher's; else urgent", LIST_OF(h1_priority_words) },
};

enum { EXECUTE_TIME, EXECUTE_PART };
static const struct field execute_fields[] = {
	{ "token-time", &number_type, "octets for which the token is lent", .max = H1_DD_MAX,
	  .required = true },
	{ "part", &choice_type, "of a sequence that runs in pieces", LIST_OF(part_words) },
};

const struct table schedule_settings = LIST_OF(setting_fields);
const struct table schedule_entry_keys = LIST_OF(entry_fields);
const struct table schedule_publish_keys = LIST_OF(publish_fields);
const struct table schedule_execute_keys = LIST_OF(execute_fields);
const struct names schedule_verbs = LIST_OF(verb_words);
const struct names schedule_parts = LIST_OF(part_words);

/* @link is what the file is for, or NULL. @settings are those that it has stated. */
struct reader {
	const struct link *link;
	bool has_format;
	struct values settings;
	struct schedule *schedule;
	struct draft draft;
};

static __u32 link_setting(const struct link *link, int setting)
{
	__u32 own_overhead = h1_link_own_overhead(link), value;

	if (setting == SETTING_BITRATE)
		return link_port_param(link, FIELDBUS_A_SERIAL_BITRATE);
	value = link_param(link, setting_sources[setting].attr);
	return setting == SETTING_OVERHEAD && value < own_overhead ? own_overhead : value;
}

static void set_pace(struct schedule *schedule)
{
	const __u32 *setting = schedule->setting;

	schedule->pace = (struct h1_pace) {
		.octet_ns		= 8 * NS_PER_S / setting[SETTING_BITRATE],
		.overhead		= setting[SETTING_OVERHEAD],
		.slot_time		= setting[SETTING_SLOT_TIME],
		.max_response_delay	= setting[SETTING_RESPONSE_DELAY],
		.min_gap		= setting[SETTING_MIN_GAP],
		.retries		= setting[SETTING_RETRIES],
		.min_token_time		= setting[SETTING_MIN_TOKEN_TIME],
		.scheduling_overhead	= setting[SETTING_SCHEDULING_OVERHEAD],
	};
}

/* An empty one, with the settings of @link, or of a new link if that is NULL. */
struct schedule *schedule_new(const struct link *link)
{
	struct schedule *schedule = must_have(calloc(1, sizeof(*schedule)));

	for (int i = 0; i < SETTINGS; i++)
		schedule->setting[i] = link ? link_setting(link, i) : *setting_sources[i].usual;
	set_pace(schedule);
	return schedule;
}

static void read_format(struct reader *reader, struct args *words)
{
	if (!args_accept(words, "format"))
		fail_usage("a schedule begins with the line 'format %d', not with '%s'",
			   SCHEDULE_FORMAT, *words->word);
	parse_format(words, SCHEDULE_FORMAT);
	reader->has_format = true;
}

/* A schedule that was planned for slower settings holds on a quicker link. */
static void adopt_setting(struct reader *reader, int setting, __u32 value)
{
	__u32 actual = reader->link ? link_setting(reader->link, setting) : value;

	if (setting == SETTING_BITRATE ? actual != value : actual > value)
		fail("the schedule is planned for %s %u, but %s has %u; change one of them",
		     setting_fields[setting].name, value, reader->link->name, actual);
	reader->schedule->setting[setting] = value;
}

static void read_settings(struct reader *reader, struct args *words)
{
	const char *first = *words->word;

	if (!values_parse_pair(words, &reader->settings))
		fail_usage("'%s' is not publish, execute, wake, then or a setting; %s", first,
			   "'fieldbus schedule check help' lists them");
	if (reader->draft.count)
		fail_usage("settings come before the first entry");
	values_parse(words, (struct values *[]) { &reader->settings, NULL });
	for (int i = 0; i < SETTINGS; i++)
		if (reader->settings.of[i].given)
			adopt_setting(reader, i, reader->settings.of[i].number);
	set_pace(reader->schedule);
}

static __u32 read_address(struct args *words, enum fieldbus_h1_element_type type)
{
	bool is_node = type == FIELDBUS_H1_ELEMENT_WAKE;
	const char *text = args_take(words, is_node ? "the node" : "the address");
	__s64 number;

	if (!parse_number(text, &number) || number < 0 || number > (is_node ? 0xff : 0xffffffff))
		fail_usage("'%s' is not %s", text,
			   is_node ? "a node like 0x14" : "an address like 0x1420");
	return is_node ? h1_addr(number, 0) : number;
}

static struct h1_spdu_element publication(const struct reader *reader,
					  const struct draft_entry *entry, __u32 addr,
					  const struct values *keys)
{
	enum h1_priority priority = value_or(&keys->of[PUBLISH_PRIORITY], H1_URGENT);
	struct h1_spdu_element element = h1_element_of(FIELDBUS_H1_ELEMENT_COMPEL, addr, priority,
						       0, 0);
	const struct value *size = &keys->of[PUBLISH_SIZE];
	__s64 header = USUAL_HEADER + (h1_addr_link(addr) ? 4 : 2);

	if (!size->given && !entry->duration)
		fail_usage("'size N' is missing: the most octets of data that 0x%04x publishes",
			   addr);
	if (size->number > h1_data_max(priority))
		fail("a frame of priority %s holds at most %u octets, not %lld",
		     h1_priority_words[priority], h1_data_max(priority), size->number);
	if (size->given)
		element.duration = value_or(&keys->of[PUBLISH_HEADER], header) + size->number +
				   H1_FCS_LEN + reader->schedule->pace.overhead;
	return element;
}

static struct draft_entry *new_entry(struct draft *draft, unsigned int line,
				     const struct values *keys)
{
	values_require(keys);
	if (draft->count == ARRAY_SIZE(draft->entry))
		fail("a schedule has at most %u entries", draft->count);
	draft->entry[draft->count] = (struct draft_entry) {
		.line		= line,
		.period		= keys->of[ENTRY_PERIOD].number,
		.offset		= keys->of[ENTRY_OFFSET].number,
		.fixed		= keys->of[ENTRY_OFFSET].given,
		.duration	= keys->of[ENTRY_DURATION].number,
	};
	return &draft->entry[draft->count++];
}

static struct draft_entry *last_entry(struct draft *draft, const struct values *keys)
{
	if (!draft->count)
		fail_usage("'then' continues an entry, and there is none yet");
	if (values_any(keys))
		fail_usage("period, offset and duration belong on the entry's first line");
	if (draft->entry[draft->count - 1].count == FIELDBUS_H1_ENTRY_ELEMENTS_MAX)
		fail("an entry has at most %d lines", FIELDBUS_H1_ENTRY_ELEMENTS_MAX);
	return &draft->entry[draft->count - 1];
}

/* With no @line, it continues the last entry. */
static void read_element(struct reader *reader, struct args *words,
			 enum fieldbus_h1_element_type type, unsigned int line)
{
	static const struct table no_keys;
	bool publishes = type == FIELDBUS_H1_ELEMENT_COMPEL;
	struct values entry_keys = { &schedule_entry_keys }, keys = { &no_keys };
	__u32 addr = read_address(words, type);
	struct h1_spdu_element element;
	struct draft_entry *entry;

	if (type != FIELDBUS_H1_ELEMENT_WAKE)
		keys.table = publishes ? &schedule_publish_keys : &schedule_execute_keys;
	values_parse(words, (struct values *[]) { &entry_keys, &keys, NULL });
	values_require(&keys);
	entry = line ? new_entry(&reader->draft, line, &entry_keys) :
		       last_entry(&reader->draft, &entry_keys);
	element = publishes ? publication(reader, entry, addr, &keys) :
			      h1_element_of(type, addr, 0, keys.of[EXECUTE_TIME].number,
					    keys.of[EXECUTE_PART].number);
	if (h1_element_check(&element))
		fail("%s", h1_element_check(&element));
	entry->element[entry->count++] = element;
}

static int read_line(struct args *words, unsigned int line, void *data)
{
	struct reader *reader = data;
	bool continues;

	if (!reader->has_format) {
		read_format(reader, words);
		return 0;
	}
	continues = args_accept(words, "then");
	for (unsigned int type = FIELDBUS_H1_ELEMENT_COMPEL; type < schedule_verbs.count; type++) {
		if (args_accept(words, verb_words[type])) {
			read_element(reader, words, type, continues ? 0 : line);
			return 0;
		}
	}
	if (continues)
		fail_usage("'then' is followed by publish, execute or wake");
	read_settings(reader, words);
	return 0;
}

/* What the file does not set is as on @link, or as on a new link if that is NULL. */
struct schedule *schedule_read(const char *path, const struct link *link)
{
	struct reader *reader = must_have(calloc(1, sizeof(*reader)));
	struct schedule *schedule = schedule_new(link);

	reader->link = link;
	reader->settings.table = &schedule_settings;
	reader->schedule = schedule;
	reader->draft.path = text_file_name(path);
	text_read(path, read_line, reader);
	report_position(NULL, 0);
	if (!reader->has_format)
		fail_usage("'%s' is empty; even an empty schedule has the line 'format %d'", path,
			   SCHEDULE_FORMAT);
	schedule_place(schedule, &reader->draft);
	report_position(NULL, 0);
	free(reader);
	return schedule;
}
