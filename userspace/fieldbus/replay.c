// SPDX-License-Identifier: GPL-2.0-only
/* fieldbus replay */
#include <stdlib.h>
#include <string.h>

#include "command.h"
#include "filter.h"
#include "script.h"
#include "series.h"
#include "stream.h"
#include "view.h"

enum {
	REPLAY_READ, REPLAY_WAS_TO, REPLAY_WAS_FROM, REPLAY_DIRECTION, REPLAY_COUNT, REPLAY_EVERY,
	REPLAY_CONFIRM, REPLAY_DRY_RUN,
};

static const struct field replay_fields[] = {
	[REPLAY_READ] = { "read", &path_type, "the capture", .required = true },
	[REPLAY_WAS_TO] = {
		"was-to", &address_type, "take what went to exactly there; 'to' if not given" },
	[REPLAY_WAS_FROM] = { "was-from", &address_type, "take only what came from there" },
	[REPLAY_DIRECTION] = {
		"direction", &choice_type, "take only what was sent, or heard",
		LIST_OF(direction_words) },
	[REPLAY_COUNT] = COUNT_FIELD("take only the first so many"),
	[REPLAY_EVERY] = SERIES_EVERY_FIELD("in place of the capture's pace; 0 is back to back"),
	[REPLAY_CONFIRM] = {
		"confirm", &choice_type, "as in the capture if not given", LIST_OF(confirm_words) },
	[REPLAY_DRY_RUN] = { "dry-run", &flag_type, "show what would be sent, and send nothing" },
};

static const struct table replay_table = LIST_OF(replay_fields);

/* Without a link, only the keys that choose. */
static const struct table list_table = { replay_fields, REPLAY_EVERY };

struct replay {
	struct series series;
	struct values own;
	struct script script;
	struct place was_to;
};

static bool read_script(struct replay *replay)
{
	const struct value *of = replay->own.of;
	struct script *script = &replay->script;

	if (of[REPLAY_WAS_TO].given) {
		place_parse(of[REPLAY_WAS_TO].text, &replay->was_to);
		script->to = &replay->was_to;
	}
	if (of[REPLAY_WAS_FROM].given)
		place_parse(of[REPLAY_WAS_FROM].text, &script->from);
	script->direction = of[REPLAY_DIRECTION].number;
	script->count_max = value_or(&of[REPLAY_COUNT], LLONG_MAX);
	stream_begin();
	return script_read(script, of[REPLAY_READ].text);
}

/* The user's word goes before the capture's. */
static __u32 option_of(const struct replay *replay, const struct line *line, unsigned int i)
{
	return value_or(&replay->series.message.of[i], line->message.option[i]);
}

/* Nobody acknowledges a broadcast, nor a service that the user chose and that has none. */
static enum fieldbus_confirm confirm_of(const struct replay *replay, const struct line *line)
{
	const struct protocol *protocol = line->protocol;
	bool confirmed = line->message.confirmed;

	if (protocol->watcher->is_confirmed)
		confirmed = protocol->watcher->is_confirmed(option_of(replay, line, 0));
	if (replay->script.protocol && protocol->is_broadcast(&replay->series.to))
		confirmed = false;
	return value_or(&replay->own.of[REPLAY_CONFIRM],
			confirmed ? FIELDBUS_CONFIRM_REMOTE : FIELDBUS_CONFIRM_LOCAL);
}

static void view_options(json_object *view, const struct replay *replay, const struct line *line)
{
	char text[WORD_MAX];

	for (unsigned int i = 0; i < line->message.options; i++) {
		const struct field *field = &line->protocol->message_options.field[i];

		field->type->format(field, option_of(replay, line, i), text);
		if (field->choices.count)
			view_word(view, field->name, text);
		else
			view_number(view, field->name, option_of(replay, line, i));
	}
	view_word(view, "confirm", confirm_words[confirm_of(replay, line)]);
}

static void show_line(const struct replay *replay, const struct line *line, __s64 at_ns)
{
	json_object *view = output.json ? json_object_new_object() : NULL;
	char text[WORD_MAX];

	if (view)
		json_add_number(view, "at_ns", at_ns);
	else
		printf("%10.6f", (double)at_ns / NS_PER_S);
	if (*place_text(&line->from, text))
		view_word(view, "was-from", text);
	view_word(view, "was-to", place_text(&line->to, text));
	if (replay->script.protocol) {
		line->protocol->format_address(&replay->series.to, text);
		view_word(view, "to", text);
	}
	view_options(view, replay, line);
	view_octets(view, "data", line->data, line->message.len);
	if (view)
		json_print_line(view);
	else
		end_line();
}

static __s64 pause_before(const struct replay *replay, const struct line *line, __s64 last_ns)
{
	const struct value *every = &replay->own.of[REPLAY_EVERY];

	if (line == STAILQ_FIRST(&replay->script.lines))
		return 0;
	return every->given ? every->number * NS_PER_US : line->at_ns - last_ns;
}

static void show_lines(const struct replay *replay)
{
	const struct line *line;
	__s64 at_ns = 0;

	STAILQ_FOREACH(line, &replay->script.lines, next) {
		at_ns += pause_before(replay, line, at_ns);
		show_line(replay, line, at_ns);
	}
}

static void set_options(struct replay *replay, const struct line *line)
{
	const struct option_id *id = line->protocol->message_ids;
	struct client *client = &replay->series.client;

	for (unsigned int i = 0; i < line->message.options; i++)
		socket_set(client->fd, id[i].level, id[i].name, option_of(replay, line, i));
	/* A protocol with no options in its frames has no acknowledgments either. */
	if (line->message.options)
		client_confirm(client, confirm_of(replay, line));
}

/* What follows a message that failed may rely on it, so the first failure is the end. */
static int send_lines(struct replay *replay)
{
	struct series *series = &replay->series;
	const struct line *line;
	__s64 last_ns = 0;

	series->planned = replay->script.count;
	series_open(series, &replay->own.of[REPLAY_CONFIRM]);
	STAILQ_FOREACH(line, &replay->script.lines, next) {
		if (!series_pause(series, pause_before(replay, line, last_ns)))
			break;
		last_ns = line->at_ns;
		set_options(replay, line);
		if (!series_send(series, line->data, line->message.len) || series->failed)
			break;
	}
	series_close(series);
	if (line)
		report("the replay ended with %lld of %lld messages sent", series->sent,
		       series->planned);
	return line ? EXIT_FAILURE : EXIT_SUCCESS;
}

static void check_choice(const struct replay *replay)
{
	const char *path = replay->own.of[REPLAY_READ].text;
	const struct script *script = &replay->script;
	char to[WORD_MAX];

	if (!script->count)
		fail("%s has no such %s messages to %s, and %lld others; %s", path,
		     protocol_name(script->protocol->layer.id), place_text(script->to, to),
		     script->passed_over, "'fieldbus replay read FILE' lists them, for 'was-to'");
	if (script->mixed_directions)
		fail("%s has such messages both sent and heard, which may be answers or copies; %s",
		     path, "give 'direction tx' or 'direction rx'");
	if (script->mixed_links)
		fail("%s has such messages on several links, which may be copies; %s", path,
		     "capture on one link");
}

static void check_sizes(const struct replay *replay)
{
	const struct link *link = &replay->series.client.link;
	const struct line *line;

	STAILQ_FOREACH(line, &replay->script.lines, next)
		if (line->message.len > link_data_max(link))
			fail("%s carries at most %u octets, and a message has %zu", link->name,
			     link_data_max(link), line->message.len);
}

/* All of the file is read and judged before any of it is sent. */
static int replay_to_link(struct replay *replay, struct args *args)
{
	const struct protocol *protocol;

	replay->own.table = &replay_table;
	series_parse(&replay->series, args, &replay->own);
	protocol = replay->series.client.link.protocol;
	replay->script.protocol = protocol;
	replay->script.to = &replay->was_to;
	if (protocol->watcher->place_of)
		replay->was_to = protocol->watcher->place_of(&replay->series.to);
	else if (!replay->own.of[REPLAY_WAS_TO].given)
		fail_usage("'was-to ADDRESS' is missing: a captured %s frame names no station",
			   protocol_name(protocol->layer.id));
	if (!read_script(replay) || stream_stopped())
		fail("nothing was sent");
	check_choice(replay);
	check_sizes(replay);
	if (!replay->own.of[REPLAY_DRY_RUN].given)
		return send_lines(replay);
	show_lines(replay);
	return EXIT_SUCCESS;
}

static int list_file(struct replay *replay, struct args *args)
{
	bool sound;

	replay->own.table = &list_table;
	values_parse(args, (struct values *[]) { &replay->own, NULL });
	sound = read_script(replay);
	show_lines(replay);
	return sound ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int replay_run(struct args *args)
{
	bool has_link = !*args->word || strcasecmp(*args->word, "read");
	struct replay replay = {};
	int status = has_link ? replay_to_link(&replay, args) : list_file(&replay, args);

	script_free(&replay.script);
	return status;
}

const struct command replay_command = {
	"replay", "[LINK to ADDRESS] read FILE [dry-run] [KEY VALUE]...",
	"Send a capture's user data again, to one address. Without a link, list it.",
	replay_run, &replay_table, client_help,
};
