// SPDX-License-Identifier: GPL-2.0-only
/* fieldbus schedule: checking a file, and a link's schedule to and from the kernel. */
#include <errno.h>
#include <stdlib.h>

#include "command.h"
#include "save.h"
#include "schedule.h"

/* As the kernel has them. One that it has not is NULL. */
struct link_schedules {
	const struct link *link;
	struct schedule *active, *waiting;
};

static void get_link(struct link *link, const char *name)
{
	link_get_of_type(link, name, FIELDBUS_H1, "schedule");
}

static int schedule_check(struct args *args)
{
	const char *path = args_take(args, "the schedule's file");
	bool for_link = args_accept(args, "link");
	const char *name = for_link ? link_take_name(args) : NULL;
	struct schedule *schedule;
	struct link link;

	args_end(args);
	if (for_link)
		get_link(&link, name);
	schedule = schedule_read(path, for_link ? &link : NULL);
	if (output.json)
		json_print(schedule_json(schedule));
	else
		schedule_print(schedule, "");
	free(schedule);
	return EXIT_SUCCESS;
}

static void put_element(struct nlmsghdr *header, const struct h1_spdu_element *element)
{
	struct nlattr *nest = mnl_attr_nest_start(header, FIELDBUS_A_H1_ENTRY_ELEMENT);

	mnl_attr_put_u32(header, FIELDBUS_A_H1_ELEMENT_TYPE, h1_element_type(element));
	mnl_attr_put_u32(header, FIELDBUS_A_H1_ELEMENT_ADDRESS, element->addr);
	if (element->type == H1_CD)
		mnl_attr_put_u32(header, FIELDBUS_A_H1_ELEMENT_PRIORITY, element->priority);
	if (element->type == H1_ES) {
		mnl_attr_put_u32(header, FIELDBUS_A_H1_ELEMENT_TOKEN_TIME, element->duration);
		mnl_attr_put_u32(header, FIELDBUS_A_H1_ELEMENT_PART, h1_element_part(element));
	}
	mnl_attr_nest_end(header, nest);
}

static void put_table(struct nlmsghdr *header, const struct h1_table *table)
{
	struct nlattr *schedule = mnl_attr_nest_start(header, FIELDBUS_A_H1_TABLE_SCHEDULE);

	h1_for_each_entry(entry, table) {
		struct nlattr *nest = mnl_attr_nest_start(header, FIELDBUS_A_H1_SCHED_ENTRY);

		mnl_attr_put_u32(header, FIELDBUS_A_H1_ENTRY_PERIOD, entry->period);
		mnl_attr_put_u32(header, FIELDBUS_A_H1_ENTRY_OFFSET, entry->offset);
		mnl_attr_put_u32(header, FIELDBUS_A_H1_ENTRY_DURATION, entry->duration);
		for (unsigned int i = 0; i < entry->count; i++)
			put_element(header, &table->element[entry->first + i]);
		mnl_attr_nest_end(header, nest);
	}
	mnl_attr_nest_end(header, schedule);
}

static int schedule_load(struct args *args)
{
	const char *name = link_take_name(args), *path = args_take(args, "the schedule's file");
	struct table_nests nests;
	struct schedule *schedule;
	struct request request;
	struct link link;

	args_end(args);
	get_link(&link, name);
	schedule = schedule_read(path, &link);
	nests = link_tables_begin(&request, name, FIELDBUS_H1);
	put_table(request.header, &schedule->table);
	free(schedule);
	if (link_tables_send(&request, nests))
		link_fail(&request, "load the schedule on", name, request.err != EOPNOTSUPP ? NULL :
			  "load it on the LAS, or set this link's class to link-master");
	if (!H1_PARAM(&link, LAS) && H1_PARAM(&link, STATE) == FIELDBUS_H1_STATE_ONLINE)
		report("%s is not the LAS: a schedule that is new to the link waits until it is",
		       name);
	return EXIT_SUCCESS;
}

static const char *get_element(struct h1_table *table, const struct nlattr *nest)
{
	struct h1_spdu_element element;
	struct attrs attrs;

	attrs_of_nest(&attrs, nest);
	element = h1_element_of(attr_number(attrs.of[FIELDBUS_A_H1_ELEMENT_TYPE]),
				attr_number(attrs.of[FIELDBUS_A_H1_ELEMENT_ADDRESS]),
				attr_number(attrs.of[FIELDBUS_A_H1_ELEMENT_PRIORITY]),
				attr_number(attrs.of[FIELDBUS_A_H1_ELEMENT_TOKEN_TIME]),
				attr_number(attrs.of[FIELDBUS_A_H1_ELEMENT_PART]));
	return h1_table_add_element(table, &element);
}

static void get_entry(struct h1_table *table, const struct nlattr *nest)
{
	const struct nlattr *attr;
	const char *refusal;
	struct attrs attrs;

	attrs_of_nest(&attrs, nest);
	refusal = h1_table_add_entry(table, attr_number(attrs.of[FIELDBUS_A_H1_ENTRY_PERIOD]),
				     attr_number(attrs.of[FIELDBUS_A_H1_ENTRY_OFFSET]),
				     attr_number(attrs.of[FIELDBUS_A_H1_ENTRY_DURATION]));
	mnl_attr_for_each_nested(attr, nest)
		if (!refusal && mnl_attr_get_type(attr) == FIELDBUS_A_H1_ENTRY_ELEMENT)
			refusal = get_element(table, attr);
	if (refusal)
		fail("cannot show the kernel's schedule: here, %s; try a newer tool", refusal);
}

static struct schedule *get_schedule(const struct link *link, const struct nlattr *nest)
{
	struct schedule *schedule;
	const struct nlattr *attr;
	struct attrs attrs;

	attrs_of_nest(&attrs, nest);
	schedule = schedule_new(link);
	schedule->table.summary.version = attr_number(attrs.of[FIELDBUS_A_H1_SCHED_VERSION]);
	schedule->timed = attrs.of[FIELDBUS_A_H1_SCHED_START_NS];
	schedule->start_ns = (__s64)attr_number(attrs.of[FIELDBUS_A_H1_SCHED_START_NS]);
	mnl_attr_for_each_nested(attr, nest)
		if (mnl_attr_get_type(attr) == FIELDBUS_A_H1_SCHED_ENTRY)
			get_entry(&schedule->table, attr);
	return schedule;
}

static int keep_schedule(const struct nlattr *table, void *data)
{
	struct link_schedules *schedules = data;

	if (mnl_attr_get_type(table) == FIELDBUS_A_H1_TABLE_SCHEDULE)
		schedules->active = get_schedule(schedules->link, table);
	else if (mnl_attr_get_type(table) == FIELDBUS_A_H1_TABLE_WAITING)
		schedules->waiting = get_schedule(schedules->link, table);
	return MNL_CB_OK;
}

static const char *standing(const struct link *link)
{
	if (H1_PARAM(link, CLASS) == FIELDBUS_H1_CLASS_BASIC)
		return "only a link master holds one";
	if (H1_PARAM(link, LAS))
		return "this node is the LAS";
	if (H1_PARAM(link, STATE) != FIELDBUS_H1_STATE_ONLINE)
		return "this node is not online";
	return H1_PARAM(link, SCHEDULE_CURRENT) ? "this backup is current" :
						  "this backup is NOT current";
}

static void print_schedules(const struct link_schedules *schedules)
{
	const struct link *link = schedules->link;

	if (schedules->active)
		print("# %s: schedule version %u; %s", link->name,
		      schedules->active->table.summary.version, standing(link));
	else
		print("# %s: no schedule; %s", link->name, standing(link));
	end_line();
	if (schedules->active)
		schedule_print(schedules->active, "");
	if (!schedules->waiting)
		return;
	end_line();
	print("# Waiting %s:",
	      H1_PARAM(link, LAS) ? "for the macrocycle to end" : "until this node is the LAS");
	end_line();
	schedule_print(schedules->waiting, "# ");
}

static json_object *schedules_json(const struct link_schedules *schedules)
{
	json_object *object = json_object_new_object();

	json_add_text(object, "link", schedules->link->name);
	json_add_bool(object, "las", H1_PARAM(schedules->link, LAS));
	json_add_bool(object, "current", H1_PARAM(schedules->link, SCHEDULE_CURRENT));
	json_add(object, "schedule", schedules->active ? schedule_json(schedules->active) : NULL);
	json_add(object, "waiting", schedules->waiting ? schedule_json(schedules->waiting) : NULL);
	return object;
}

static struct link_schedules get_schedules(const struct link *link)
{
	struct link_schedules schedules = { link };

	link_read_tables(link->name, FIELDBUS_H1, keep_schedule, &schedules);
	return schedules;
}

/* A backup's copy is the LAS's to send. Loaded here, it would outlast the LAS's later changes. */
static void schedule_save(const struct link *link)
{
	struct link_schedules schedules;
	const struct schedule *own;

	if (link->protocol_id != FIELDBUS_H1)
		return;
	schedules = get_schedules(link);
	own = schedules.waiting;
	if (!own && (H1_PARAM(link, LAS) || H1_PARAM(link, STATE) != FIELDBUS_H1_STATE_ONLINE))
		own = schedules.active;
	if (own) {
		save_begin(link, "schedule load");
		save_words("<<END");
		save_end();
		schedule_print(own, "");
		puts("END");
	} else if (schedules.active) {
		puts("# Its schedule is not saved: the LAS sends it.");
	}
	free(schedules.active);
	free(schedules.waiting);
}

static int schedule_show(struct args *args)
{
	const char *name = link_take_name(args);
	struct link_schedules schedules;
	struct link link;

	args_end(args);
	get_link(&link, name);
	schedules = get_schedules(&link);
	if (output.json)
		json_print(schedules_json(&schedules));
	else
		print_schedules(&schedules);
	free(schedules.active);
	free(schedules.waiting);
	return EXIT_SUCCESS;
}

static void describe_file(void)
{
	printf("\nThe file begins with 'format %d', and may then state a link's settings:\n",
	       SCHEDULE_FORMAT);
	table_help(&schedule_settings);
	puts("\nAn entry is a line 'publish ADDRESS', 'execute ADDRESS' or 'wake NODE', with:");
	table_help(&schedule_entry_keys);
	puts("\npublish also takes:");
	table_help(&schedule_publish_keys);
	puts("\nexecute also takes:");
	table_help(&schedule_execute_keys);
	puts("\nA line that begins with 'then' runs straight after the one before it.");
}

static const struct command check_command = {
	"check", "FILE [link LINK]", "Place a file's entries and draw the macrocycle.",
	schedule_check, .help = describe_file,
};

static const struct command load_command = {
	"load", "LINK FILE", "Put a file in force when the present macrocycle ends.",
	schedule_load, .help = describe_file,
};

static const struct command show_command = {
	"show", "LINK", "Show a link master's schedule, and whether it is current.", schedule_show,
};

const struct command schedule_object = {
	"schedule", "check|load|show ...", "Plan and load the schedules of h1 links.",
	.save = schedule_save,
	.commands = (const struct command *const []) {
		&check_command, &load_command, &show_command, NULL
	},
};
