/* SPDX-License-Identifier: GPL-2.0-only */
/* The tree of commands. */
#ifndef TOOL_COMMAND_H
#define TOOL_COMMAND_H

#include "field.h"

struct link;

/**
 * struct command - a word that says what to do
 * @name: the word
 * @syntax: what follows it
 * @summary: one line
 * @run: returns the exit status. An object has it only for when no command follows.
 * @options: listed in its help
 * @help: prints the rest of its help
 * @commands: of an object; ends with NULL
 * @save: of an object: writes the commands that restore what any link holds of it
 */
struct command {
	const char *name;
	const char *syntax;
	const char *summary;
	int (*run)(struct args *args);
	const struct table *options;
	void (*help)(void);
	const struct command *const *commands;
	void (*save)(const struct link *link);
};

extern const struct command link_object, bus_object, schedule_object;
extern const struct command fdb_object, net_object, peer_object, key_object;
extern const struct command link_show_command, link_check_command, bus_trace_command;
extern const struct command link_clear_command, link_restart_command, link_take_las_command;
extern const struct command link_send_idle_command, link_wake_command, link_switch_over_command;
extern const struct command send_command, serve_command, ping_command, scan_command;
extern const struct command dump_command, top_command, decode_command, monitor_command;
extern const struct command gen_command, replay_command;
extern const struct command publish_command, subscribe_command;
extern const struct command save_command, apply_command;

int command_run(struct args *args);
bool command_is_object(char *word);
bool asks_for_help(char *const *word);
void command_overview(void);
void command_save_tables(const struct link *link);
int batch_run(const char *path);

#endif /* TOOL_COMMAND_H */
