// SPDX-License-Identifier: GPL-2.0-only
/* From words to a command, or to its help. */
#include <stdlib.h>
#include <string.h>

#include "command.h"
#include "terminal.h"

static void explain_options(void)
{
	puts("\nOptions:\n"
	     "  -j         JSON: one value, or one a line for streams\n"
	     "  -p         lay JSON out for reading\n"
	     "  -s         show counters too\n"
	     "  -n NETNS   work in that network namespace\n"
	     "  -b FILE    run a command from each line, until one fails; - is standard input\n"
	     "\nNumbers are decimal or 0x, times take a unit (390us, 10ms), data is hex.\n"
	     "Exit status: 0 done, 1 refused or failed, 2 wrong usage.");
}

static const struct command root = {
	.name = "fieldbus",
	.syntax = "[-j] [-p] [-s] [-n NETNS] [-b FILE] OBJECT COMMAND [KEY VALUE]...",
	.summary = "Manage and use IEC 61158 fieldbus links. Add 'help' after any command.",
	.help = explain_options,
	.commands = (const struct command *const []) {
		&link_object, &bus_object, &schedule_object, &send_command, &serve_command,
		&ping_command, &scan_command, &gen_command, &replay_command, &publish_command,
		&subscribe_command, &dump_command, &top_command, &decode_command, &monitor_command,
		&save_command, &apply_command,
		&fdb_object, &net_object, &peer_object, &key_object, NULL
	},
};

static void print_help(const struct command *command, const char *path)
{
	printf("usage: %s %s\n%s\n", path, command->syntax, command->summary);
	if (command->commands || command->options)
		putchar('\n');
	for (const struct command *const *sub = command->commands; sub && *sub; sub++)
		printf("  %-9s %s\n%12s%s\n", (*sub)->name, (*sub)->syntax, "", (*sub)->summary);
	if (command->options)
		table_help(command->options);
	if (command->help)
		command->help();
}

void command_overview(void)
{
	print_help(&root, root.name);
}

void command_save_tables(const struct link *link)
{
	for (const struct command *const *object = root.commands; *object; object++)
		if ((*object)->save)
			(*object)->save(link);
}

static bool is_help(const char *word)
{
	return word && (!strcasecmp(word, "help") || !strcmp(word, "-h") ||
			!strcmp(word, "--help"));
}

/* It may stand in place of the arguments, or after as many as have been typed. */
bool asks_for_help(char *const *word)
{
	while (word[0] && word[1] && !is_help(word[0]))
		word++;
	return is_help(word[0]);
}

static const struct command *take_command(const struct command *parent, struct args *args)
{
	for (const struct command *const *sub = parent->commands; sub && *sub; sub++)
		if (args_accept(args, (*sub)->name))
			return *sub;
	return NULL;
}

bool command_is_object(char *word)
{
	const struct command *command = take_command(&root, &(struct args) { (char *[]) { word } });

	return command && command->commands;
}

/* Follows the words down the tree, and appends them to @path. */
static const struct command *descend(const struct command *command, struct args *args, char *path)
{
	const struct command *sub;

	while ((sub = take_command(command, args))) {
		snprintf(path + strlen(path), WORD_MAX - strlen(path), " %s", sub->name);
		command = sub;
	}
	return command;
}

int command_run(struct args *args)
{
	char path[WORD_MAX] = "fieldbus";
	const struct command *command = descend(&root, args, path);
	int status = EXIT_SUCCESS;

	if (command->commands ? is_help(*args->word) : asks_for_help(args->word)) {
		args->word++;
		print_help(descend(command, args, path), path);
	} else if (command->commands && *args->word) {
		fail_usage("'%s' is not a command; '%s help' lists them", *args->word, path);
	} else if (!command->run) {
		fail_usage("a command is missing; '%s help' lists them", path);
	} else {
		status = command->run(args);
	}
	progress_clear();
	flush_output();
	return status;
}
