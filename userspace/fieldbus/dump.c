// SPDX-License-Identifier: GPL-2.0-only
/* fieldbus dump */
#include <stdlib.h>
#include <string.h>

#include "capture.h"
#include "command.h"
#include "filter.h"
#include "frame.h"
#include "infile.h"
#include "stream.h"
#include "terminal.h"

enum { DUMP_WRITE, DUMP_COUNT };

static const struct field dump_fields[] = {
	[DUMP_WRITE] = { "write", &path_type, "save a pcap file too; - is standard output" },
	[DUMP_COUNT] = COUNT_FIELD("stop after this many frames"),
};

static const struct table dump_table = LIST_OF(dump_fields);

/* A file may hold tapped frames and others, whose clocks differ: hence two of @first_ns. */
struct dump {
	struct capture capture;
	struct filter filter;
	pcap_dumper_t *file;
	const char *path;
	bool on_stdout;
	__s64 frames;
	__s64 shown;
	__s64 damaged;
	bool begun[2];
	__s64 first_ns[2];
};

static void gap_json(const struct captured *frame, json_object *object)
{
	if (!frame->has_gap)
		return;
	json_add_number(object, "gap_ns", frame->gap_ns);
	if (frame->bitrate)
		json_add_real(object, "gap_bits", gap_bits(frame));
	if (frame->bitrate && frame->protocol->watcher->gap_in_octets)
		json_add_real(object, "gap_octets", gap_bits(frame) / CHAR_BIT);
}

static void print_gap(const struct captured *frame)
{
	bool in_octets = frame->protocol->watcher->gap_in_octets;
	const char *unit = !frame->bitrate ? "us" : in_octets ? "octets" : "bits";

	if (!frame->has_gap)
		printf("gap %6s %*s ", "-", (int)strlen(unit), "");
	else if (!frame->bitrate)
		printf("gap %6.0f %s ", (double)frame->gap_ns / NS_PER_US, unit);
	else if (in_octets)
		printf("gap %6.1f %s ", gap_bits(frame) / CHAR_BIT, unit);
	else
		printf("gap %6.0f %s ", gap_bits(frame), unit);
}

static void show_times(const struct dump *dump, const struct captured *frame, json_object *object)
{
	const struct watcher *watcher = frame->protocol->watcher;
	__s64 first_ns = dump->first_ns[frame->tapped];
	bool shown = watcher->show_time && watcher->show_time(frame, first_ns, object);

	if (object) {
		json_add_number(object, "start_ns", frame->start_ns);
		if (frame->tapped)
			json_add_number(object, "duration_ns", frame->duration_ns);
		gap_json(frame, object);
		if (frame->direction)
			json_add_text(object, "direction", direction_words[frame->direction]);
		return;
	}
	if (!shown)
		printf("%10.6f ", (double)(frame->start_ns - first_ns) / NS_PER_S);
	print_gap(frame);
	if (frame->direction)
		printf("%s ", direction_words[frame->direction]);
}

static void show_ips(const struct captured *frame, json_object *object)
{
	char from[WORD_MAX], to[WORD_MAX];

	node_text((struct node) { NODE_IP, frame->from_ip }, from);
	node_text((struct node) { NODE_IP, frame->to_ip }, to);
	if (object) {
		json_add_text(object, "from_ip", from);
		json_add_text(object, "to_ip", to);
	} else {
		printf("%s > %s ", from, to);
	}
}

/* That is the capture's doing, and no error on the bus. */
static void show_part(const struct captured *frame, json_object *object)
{
	if (object) {
		json_add_number(object, "missing", (__s64)frame->missing);
		json_add(object, "octets", json_hex(frame->octets, frame->len));
		return;
	}
	printf("[%zu octets not captured, after: ", frame->missing);
	print_hex(frame->octets, frame->len);
	printf("]");
}

static enum colour colour_of(const struct captured *frame)
{
	if (frame->error)
		return COLOUR_ERROR;
	if (frame->upkeep || frame->foreign)
		return COLOUR_FAINT;
	return frame->answers ? COLOUR_ANSWER : COLOUR_REQUEST;
}

static void show_frame(const struct dump *dump, const struct captured *frame)
{
	json_object *object = output.json ? json_object_new_object() : NULL;

	show_times(dump, frame, object);
	if (frame->from_ip)
		show_ips(frame, object);
	colour_set(colour_of(frame));
	if (frame->missing)
		show_part(frame, object);
	else
		frame_show(frame->protocol, frame->octets, frame->len, frame, NULL, object);
	colour_set(COLOUR_NONE);
	if (object)
		json_print_line(object);
	else
		end_line();
}

static void save(struct dump *dump)
{
	if (pcap_dump_flush(dump->file))
		fail("cannot write %s: %m", dump->path);
}

static void take_frame(struct dump *dump, const struct captured *frame)
{
	if (!dump->begun[frame->tapped])
		dump->first_ns[frame->tapped] = frame->start_ns;
	dump->begun[frame->tapped] = true;
	dump->frames++;
	dump->damaged += !!frame->error;
	if (!filter_passes(&dump->filter, frame))
		return;
	dump->shown++;
	if (dump->file) {
		pcap_dump((u_char *)dump->file, dump->capture.header, dump->capture.packet);
		save(dump);
	}
	if (!dump->on_stdout)
		show_frame(dump, frame);
}

static void open_output(struct dump *dump)
{
	FILE *input = pcap_file(dump->capture.pcap);

	if (input)
		infile_protect(input, dump->path);
	dump->file = pcap_dump_open(dump->capture.pcap, dump->path);
	if (!dump->file)
		fail("cannot write %s", pcap_geterr(dump->capture.pcap));
	save(dump);
}

/* Lines that are seen are progress enough. */
static void take_frames(struct dump *dump, __s64 count)
{
	bool unseen = !output_is_seen();
	struct captured frame;

	while (dump->shown < count && capture_next(&dump->capture, &frame, NEVER)) {
		take_frame(dump, &frame);
		if (unseen)
			progress("%lld frames, %lld damaged", dump->frames, dump->damaged);
	}
}

static int dump_run(struct args *args)
{
	struct values own = { .table = &dump_table }, facts = { .table = &capture_table };
	struct dump dump = { .filter.keys.table = &filter_table };

	capture_take_source(&dump.capture, args);
	values_parse(args, (struct values *[]) { &own, &dump.filter.keys, &facts, NULL });
	filter_prepare(&dump.filter);
	dump.path = own.of[DUMP_WRITE].text;
	dump.on_stdout = dump.path && !strcmp(dump.path, "-");
	stream_begin();
	capture_open(&dump.capture, &facts, false);
	filter_check_types(&dump.filter, dump.capture.protocol);
	if (dump.path)
		open_output(&dump);
	if (!dump.capture.is_file)
		stream_announce("capturing on", dump.capture.name);

	take_frames(&dump, value_or(&own.of[DUMP_COUNT], LLONG_MAX));
	if (dump.file && !dump.on_stdout)
		pcap_dump_close(dump.file);
	stream_summary("%lld frames, %lld damaged, %lld shown", dump.frames, dump.damaged,
		       dump.shown);
	return capture_close(&dump.capture) ? EXIT_SUCCESS : EXIT_FAILURE;
}

static void dump_help(void)
{
	table_help(&capture_table);
	filter_help();
}

const struct command dump_command = {
	"dump", "LINK|read FILE [write FILE] [count N] [KEY VALUE]...",
	"Show each frame: its time, the gap before it, and what it says.",
	dump_run, &dump_table, dump_help,
};
