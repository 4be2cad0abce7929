// SPDX-License-Identifier: GPL-2.0-only
/* fieldbus top */
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#include "capture.h"
#include "command.h"
#include "stream.h"
#include "tally.h"
#include "terminal.h"

#define DEFAULT_EVERY_MS	1000

enum { TOP_EVERY, TOP_COUNT };

static const struct field top_fields[] = {
	[TOP_EVERY] = {
		"every", &ms_type, "between reports: 1s, or for a file only the total",
		.min = 10, .max = 24 * 3600 * 1000 },
	[TOP_COUNT] = COUNT_FIELD("stop after this many reports"),
};

static const struct table top_table = LIST_OF(top_fields);

/**
 * struct top - the command's state
 * @capture: its source
 * @rotation: the token, as far as it has been followed
 * @part: the report that is being counted
 * @total: all so far
 * @every_ns: the time of one report, or zero for only the total
 * @reports_left: before it stops
 * @on_screen: each report replaces the last
 */
struct top {
	struct capture capture;
	struct rotation rotation;
	struct tally part;
	struct tally total;
	__s64 every_ns;
	__s64 reports_left;
	bool on_screen;
};

static void take_frame(struct top *top, const struct captured *frame)
{
	const struct watcher *watcher = frame->protocol->watcher;

	tally_add(&top->part, frame);
	tally_add(&top->total, frame);
	if (!watcher->follow_token)
		return;
	top->rotation.times = (struct spread) {};
	watcher->follow_token(&top->rotation, frame);
	spread_merge(&top->part.rotation, &top->rotation.times);
	spread_merge(&top->total.rotation, &top->rotation.times);
}

static void end_part(struct top *top, __s64 end_ns)
{
	top->part.span_ns = end_ns - top->part.begin_ns;
	if (top->on_screen)
		tally_draw(&top->part, top->capture.name, &top->total);
	else
		tally_show(&top->part, top->capture.name, false);
	tally_clear(&top->part);
	top->part.begin_ns = end_ns;
	top->reports_left--;
}

/* A link that says nothing still has a load, of zero. */
static void describe_link(struct tally *tally, const struct capture *capture)
{
	tally->protocol = capture->protocol;
	tally->serial = capture->is_serial;
	tally->timed = capture->is_serial || capture->facts.line_rate_mbps;
}

static void watch_link(struct top *top)
{
	__s64 start = now_ns();
	struct captured frame;

	describe_link(&top->part, &top->capture);
	describe_link(&top->total, &top->capture);
	stream_announce("watching", top->capture.name);
	while (top->reports_left && !top->capture.ended) {
		__s64 due = (top->part.begin_ns / top->every_ns + 1) * top->every_ns;

		while (capture_next(&top->capture, &frame, start + due))
			take_frame(top, &frame);
		top->total.span_ns = now_ns() - start;
		if (!top->capture.ended)
			end_part(top, top->total.span_ns);
	}
}

/* Times in which nothing happened are passed over: a file may claim years of them. */
static void advance_to(struct top *top, __s64 ns)
{
	if (!top->every_ns || ns - top->part.begin_ns < top->every_ns)
		return;
	end_part(top, top->part.begin_ns + top->every_ns);
	if (top->reports_left)
		top->part.begin_ns = ns - ns % top->every_ns;
	else
		top->total.span_ns = top->part.begin_ns;
}

static void read_frames(struct top *top, const struct captured *first)
{
	struct captured frame = *first;
	__s64 others = 0;

	do {
		__s64 at = frame.start_ns - first->start_ns;

		progress("%llu packets read", top->capture.packets);
		if (frame.protocol != first->protocol || frame.link != first->link) {
			others++;
			continue;
		}
		advance_to(top, at);
		if (!top->reports_left)
			break;
		take_frame(top, &frame);
		top->total.span_ns = MAX(top->total.span_ns, at + frame.duration_ns);
	} while (capture_next(&top->capture, &frame, NEVER));
	if (top->every_ns && top->reports_left)
		end_part(top, top->total.span_ns);
	if (others)
		report("%lld frames are not of the file's first link, and are left out", others);
}

/* The figures of several buses would mean nothing together. */
static void watch_file(struct top *top)
{
	struct captured first = { .foreign = true };

	while (first.foreign)
		if (!capture_next(&top->capture, &first, NEVER))
			return;
	read_frames(top, &first);
	if (first.protocol == &pnet_protocol && first.bitrate && !first.facts->masters &&
	    !output.json)
		report("a capture does not say how many masters there are; %s",
		       "give 'masters N' for the token's rotation");
}

static int top_run(struct args *args)
{
	struct values own = { .table = &top_table }, facts = { .table = &capture_table };
	struct top top = {};
	bool is_file;

	capture_take_source(&top.capture, args);
	values_parse(args, (struct values *[]) { &own, &facts, NULL });
	is_file = top.capture.is_file;
	top.every_ns = value_or(&own.of[TOP_EVERY], is_file ? 0 : DEFAULT_EVERY_MS) * NS_PER_MS;
	top.reports_left = value_or(&own.of[TOP_COUNT], LLONG_MAX);
	top.on_screen = !is_file && !output.json && is_screen(STDOUT_FILENO);
	if (own.of[TOP_COUNT].given && !top.every_ns)
		fail_usage("'count' is of reports: give 'every T' too");
	stream_begin();
	capture_open(&top.capture, &facts, true);

	if (is_file)
		watch_file(&top);
	else
		watch_link(&top);
	if (top.on_screen)
		screen_clear();
	tally_show(&top.total, top.capture.name, true);
	return capture_close(&top.capture) ? EXIT_SUCCESS : EXIT_FAILURE;
}

static void top_help(void)
{
	table_help(&capture_table);
}

const struct command top_command = {
	"top", "LINK|read FILE [every T] [count N] [KEY VALUE]...",
	"Show the bus's load, the token's rotation, and each node's traffic and errors.",
	top_run, &top_table, top_help,
};
