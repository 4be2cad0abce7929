// SPDX-License-Identifier: GPL-2.0-only
/* The reports of "top": as text, as JSON, and on a screen. */
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#include "tally.h"
#include "terminal.h"

/* Three lines of heading, two at the foot, and the cursor's. */
#define SCREEN_MARGIN	6

static const char *const count_words[] = {
	[COUNT_FRAMES] = "frames", [COUNT_OCTETS] = "octets", [COUNT_ERRORS] = "errors",
	[COUNT_REPEATS] = "repeats", [COUNT_UNANSWERED] = "unanswered",
};

static int by_node(const void *left, const void *right)
{
	const struct node *a = left, *b = right;

	if (a->kind != b->kind)
		return a->kind < b->kind ? -1 : 1;
	return a->id < b->id ? -1 : a->id > b->id;
}

static bool is_troubled(const struct tally_row *row)
{
	return row->count[COUNT_ERRORS] || row->count[COUNT_UNANSWERED];
}

/* A screen may not have room for all. */
static int by_interest(const void *left, const void *right)
{
	const struct tally_row *a = left, *b = right;

	if (is_troubled(a) != is_troubled(b))
		return is_troubled(a) ? -1 : 1;
	if (a->count[COUNT_OCTETS] != b->count[COUNT_OCTETS])
		return a->count[COUNT_OCTETS] > b->count[COUNT_OCTETS] ? -1 : 1;
	return by_node(a, b);
}

/* Only on a serial line is an answer due at once. */
static int counts_of(const struct tally *tally)
{
	return tally->serial ? COUNTS : COUNT_UNANSWERED;
}

static bool has_load(const struct tally *tally)
{
	return tally->timed && tally->span_ns > 0;
}

/* A frame counts whole in one report, though it may reach into another's time. */
static double load_of(const struct tally *tally, const struct tally_row *row)
{
	return MIN(100, 100 * row->busy_ns / (double)tally->span_ns);
}

static void row_json(const struct tally *tally, const struct tally_row *row, json_object *object)
{
	json_add(object, "load_percent", has_load(tally) ? json_real(load_of(tally, row)) : NULL);
	for (int i = 0; i < COUNTS; i++)
		json_add(object, count_words[i],
			 i < counts_of(tally) ? json_object_new_int64(row->count[i]) : NULL);
}

static json_object *node_json(const struct tally *tally, const struct tally_row *row)
{
	bool is_number = row->node.kind == NODE_NUMBER || row->node.kind == NODE_HEX;
	json_object *object = json_object_new_object();
	char name[WORD_MAX];

	json_add_text(object, "node", node_text(row->node, name));
	json_add(object, "address", is_number ? json_object_new_int64(row->node.id) : NULL);
	row_json(tally, row, object);
	return object;
}

static json_object *rotation_json(const struct spread *rotation)
{
	json_object *object;

	if (!rotation->count)
		return NULL;
	object = json_object_new_object();
	json_add_number(object, "rounds", rotation->count);
	spread_json(rotation, object);
	return object;
}

static void print_json(const struct tally *tally, bool is_total)
{
	json_object *object = json_object_new_object(), *nodes = json_object_new_array();

	json_add(object, "type",
		 tally->protocol ? json_text(protocol_name(tally->protocol->layer.id)) : NULL);
	json_add_bool(object, "total", is_total);
	json_add_number(object, "at_ns", tally->begin_ns);
	json_add_number(object, "duration_ns", tally->span_ns);
	row_json(tally, &tally->sum, object);
	json_add(object, "rotation", rotation_json(&tally->rotation));
	for (unsigned int i = 0; i < tally->rows; i++)
		json_object_array_add(nodes, node_json(tally, &tally->row[i]));
	json_add(object, "nodes", nodes);
	json_print_line(object);
}

static void print_rotation(const struct spread *rotation)
{
	print("rotation");
	spread_print(rotation);
	printf(", in %lld rounds\n", rotation->count);
}

static void print_heading(const struct tally *tally, const char *name, bool is_total)
{
	print("%s: ", name);
	if (is_total)
		printf("%.3f s in all", (double)tally->span_ns / NS_PER_S);
	else
		printf("%.3f to %.3f s", (double)tally->begin_ns / NS_PER_S,
		       ((double)tally->begin_ns + (double)tally->span_ns) / NS_PER_S);
	if (has_load(tally))
		printf(", load %.1f %%", load_of(tally, &tally->sum));
	printf(", %lld frames, %lld errors\n", tally->sum.count[COUNT_FRAMES],
	       tally->sum.count[COUNT_ERRORS]);
	if (tally->rotation.count)
		print_rotation(&tally->rotation);
}

static void print_row(const struct tally *tally, const struct tally_row *row)
{
	char name[WORD_MAX];

	colour_set(is_troubled(row) ? COLOUR_ERROR :
		   row->count[COUNT_FRAMES] ? COLOUR_NONE : COLOUR_FAINT);
	printf("%-15s", node_text(row->node, name));
	if (has_load(tally))
		printf(" %6.1f", load_of(tally, row));
	for (int i = 0; i < counts_of(tally); i++)
		printf(" %10lld", row->count[i]);
	colour_set(COLOUR_NONE);
	putchar('\n');
}

static void print_table(const struct tally *tally, unsigned int rows)
{
	if (!rows)
		return;
	colour_set(COLOUR_HEAD);
	printf("%-15s%s", "node", has_load(tally) ? " load %" : "");
	for (int i = 0; i < counts_of(tally); i++)
		printf(" %10s", count_words[i]);
	colour_set(COLOUR_NONE);
	putchar('\n');
	for (unsigned int i = 0; i < rows; i++)
		print_row(tally, &tally->row[i]);
}

void tally_show(struct tally *tally, const char *name, bool is_total)
{
	qsort(tally->row, tally->rows, sizeof(*tally->row), by_node);
	if (output.json) {
		print_json(tally, is_total);
		return;
	}
	print_heading(tally, name, is_total);
	print_table(tally, tally->rows);
	if (!is_total)
		putchar('\n');
	flush_output();
}

/* In place of the last. It changes no mode of the terminal, so there is none to restore. */
void tally_draw(struct tally *tally, const char *name, const struct tally *total)
{
	unsigned int room = MAX(screen_size(STDOUT_FILENO).rows, SCREEN_MARGIN + 1) - SCREEN_MARGIN;

	qsort(tally->row, tally->rows, sizeof(*tally->row),
	      tally->rows > room ? by_interest : by_node);
	screen_clear();
	print_heading(tally, name, false);
	print_table(tally, MIN(tally->rows, room));
	if (tally->rows > room)
		printf("and %u more nodes", tally->rows - room);
	printf("\nso far %lld frames, %lld errors, %lld repeats\n", total->sum.count[COUNT_FRAMES],
	       total->sum.count[COUNT_ERRORS], total->sum.count[COUNT_REPEATS]);
	flush_output();
}
