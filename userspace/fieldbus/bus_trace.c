// SPDX-License-Identifier: GPL-2.0-only
/* fieldbus bus trace */
#include <stdlib.h>
#include <string.h>

#include "bus.h"
#include "command.h"
#include "stream.h"
#include "vcd.h"

/* The bus has no notifications: they would disturb the timing that it records. */
#define POLL_NS		(20 * NS_PER_MS)

enum { TRACE_LAST, TRACE_COUNT, TRACE_WRITE };

static const struct field trace_fields[] = {
	[TRACE_LAST] = { "last", &number_type, "show that many past characters, and stop" },
	[TRACE_COUNT] = COUNT_FIELD("follow, and stop after this many"),
	[TRACE_WRITE] = { "write", &path_type, "save a VCD file too; - is standard output" },
};

static const struct table trace_table = LIST_OF(trace_fields);

/* Shows the characters from @next up to @end, but no more than @left. */
struct trace {
	__u64 next;
	__u64 end;
	__s64 left;
	__s64 last_end_ns;
	__s64 shown;
	__s64 damaged;
	struct vcd vcd;
};

static void char_json(const struct fieldbus_vbus_char *c, __u64 sequence, const double *gap)
{
	json_object *object = json_object_new_object();

	json_add_number(object, "sequence", (__s64)sequence);
	json_add_number(object, "start_ns", (__s64)c->start_ns);
	json_add_number(object, "bit_ns", c->bit_ns);
	json_add_number(object, "bits", c->bits);
	if (gap)
		json_add_real(object, "gap_bits", *gap);
	json_add_number(object, "port", c->port);
	json_add(object, "data", json_hex(&c->value, 1));
	if (c->flags & FIELDBUS_VBUS_CHAR_HAS_NINTH)
		json_add_number(object, "ninth", !!(c->flags & FIELDBUS_VBUS_CHAR_NINTH));
	json_add_bool(object, "collision", c->flags & FIELDBUS_VBUS_CHAR_COLLISION);
	json_add_bool(object, "noise", c->flags & FIELDBUS_VBUS_CHAR_NOISE);
	json_print_line(object);
}

static void char_print(const struct fieldbus_vbus_char *c, const double *gap)
{
	printf("%llu.%09llu ", c->start_ns / NS_PER_S, c->start_ns % NS_PER_S);
	if (gap)
		printf("gap %7.1f", *gap);
	else
		printf("gap %7s", "-");
	printf(" port %u data %02x", c->port, c->value);
	if (c->flags & FIELDBUS_VBUS_CHAR_HAS_NINTH)
		printf(" ninth %d", !!(c->flags & FIELDBUS_VBUS_CHAR_NINTH));
	printf("%s%s", c->flags & FIELDBUS_VBUS_CHAR_COLLISION ? " collision" : "",
	       c->flags & FIELDBUS_VBUS_CHAR_NOISE ? " noise" : "");
	end_line();
}

static void show_char(struct trace *trace, const struct fieldbus_vbus_char *c)
{
	__s64 idle_ns = (__s64)c->start_ns - trace->last_end_ns;
	/* bit_ns is rounded, so characters that touch may seem to overlap a little. */
	double gap = idle_ns < 0 && -idle_ns * 20 < c->bit_ns ? 0 : (double)idle_ns / c->bit_ns;

	if (trace->vcd.file)
		vcd_add(&trace->vcd, c);
	if (trace->vcd.file != stdout && output.json)
		char_json(c, trace->next, trace->last_end_ns ? &gap : NULL);
	else if (trace->vcd.file != stdout)
		char_print(c, trace->last_end_ns ? &gap : NULL);
	trace->shown++;
	trace->damaged += char_is_damaged(c);
	trace->last_end_ns = (__s64)c->start_ns + char_length_ns(c);
	trace->next++;
	trace->left--;
}

static bool wants_more(const struct trace *trace)
{
	return trace->left && trace->next < trace->end && !stream_stopped();
}

static void show_records(__u8 cmd, const struct attrs *attrs, void *data)
{
	const struct nlattr *records = attrs->of[FIELDBUS_VBUS_A_BUS_TRACE];
	__u64 first = attr_number(attrs->of[FIELDBUS_VBUS_A_BUS_SEQUENCE]);
	size_t len = records ? mnl_attr_get_payload_len(records) : 0;
	struct fieldbus_vbus_char c;
	struct trace *trace = data;

	if (first > trace->next) {
		report("%llu characters are lost: the bus keeps only its latest",
		       first - trace->next);
		trace->next = first;
		trace->last_end_ns = 0;
	}
	/* Netlink aligns to four octets only, hence the copy. */
	for (size_t at = 0; at + sizeof(c) <= len && wants_more(trace); at += sizeof(c)) {
		memcpy(&c, (const char *)mnl_attr_get_payload(records) + at, sizeof(c));
		show_char(trace, &c);
	}
}

static void follow(struct trace *trace, __u32 id)
{
	struct request request;

	while (wants_more(trace)) {
		__u64 before = trace->next;

		bus_request(&request, FIELDBUS_VBUS_CMD_TRACE_GET, id);
		mnl_attr_put_u64(request.header, FIELDBUS_VBUS_A_BUS_SEQUENCE, trace->next);
		if (request_send(&request, show_records, trace))
			bus_fail(&request, "trace", id);
		if (trace->next == before)
			stream_wait(-1, now_ns() + POLL_NS);
	}
}

static void trace_bus(struct trace *trace, __u32 id, const struct value *of)
{
	const struct value *last = &of[TRACE_LAST];
	struct bus bus;

	stream_begin();
	bus_get(&bus, id);
	if (of[TRACE_WRITE].given)
		vcd_open(&trace->vcd, of[TRACE_WRITE].text, bus.ports);
	trace->next = bus.characters > (__u64)last->number ? bus.characters - last->number : 0;
	if (last->given)
		trace->end = bus.characters;
	else
		stream_announce("tracing", "the bus");
	follow(trace, id);
}

static void trace_saved(struct trace *trace, const char *path, const struct value *of)
{
	struct trace_file file;
	size_t at = 0;

	trace_file_read(&file, path, of[TRACE_WRITE].text);
	stream_begin();
	if (of[TRACE_WRITE].given)
		vcd_open(&trace->vcd, of[TRACE_WRITE].text, file.ports);
	if (of[TRACE_LAST].given && file.count > (size_t)of[TRACE_LAST].number)
		at = file.count - of[TRACE_LAST].number;
	for (; at < file.count && wants_more(trace); at++) {
		if (file.record[at].sequence != trace->next)
			trace->last_end_ns = 0;
		trace->next = file.record[at].sequence;
		show_char(trace, &file.record[at].c);
	}
	free(file.record);
}

static int trace_run(struct args *args)
{
	const char *path = args_accept(args, "read") ? args_take(args, "the file's name") : NULL;
	struct values own = { .table = &trace_table };
	struct trace trace = { .end = ULLONG_MAX };
	__u32 id = path ? 0 : bus_take_id(args);

	values_parse(args, (struct values *[]) { &own, NULL });
	if (own.of[TRACE_LAST].given && own.of[TRACE_COUNT].given)
		fail_usage("give either 'last' or 'count', not both");
	trace.left = value_or(&own.of[TRACE_COUNT], LLONG_MAX);
	if (path)
		trace_saved(&trace, path, own.of);
	else
		trace_bus(&trace, id, own.of);
	if (trace.vcd.file)
		vcd_close(&trace.vcd);
	stream_summary("%lld characters, %lld damaged", trace.shown, trace.damaged);
	return EXIT_SUCCESS;
}

const struct command bus_trace_command = {
	"trace", "ID|read FILE [last N | count N] [write FILE]",
	"Show each character: its start, the idle bit periods before it, and its port.",
	trace_run, &trace_table,
};
