// SPDX-License-Identifier: GPL-2.0-only
/* Reading a capture, and saying what was wrong with it. */
#include "capture.h"
#include "infile.h"
#include "pnet.h"
#include "stream.h"

enum { FACT_MASTERS, FACT_MACROCYCLE, FACT_NON_PERIODIC, FACT_PORT, FACT_LINE_RATE };

static const struct field capture_fields[] = {
	[FACT_MASTERS] = {
		"masters", &number_type, "of a pnet file: to follow the token",
		.min = 1, .max = FIELDBUS_PNET_MASTERS_MAX },
	[FACT_MACROCYCLE] = {
		"macrocycle", &us_type, "of an epa file: to place frames in it", .min = 1 },
	[FACT_NON_PERIODIC] = {
		"non-periodic-offset", &us_type, "of an epa file: to name their phase", .min = 1 },
	[FACT_PORT] = {
		"scheduling-port", &number_type, "of an epa file; 35004 if not given",
		.min = 1, .max = 65535 },
	[FACT_LINE_RATE] = {
		"line-rate-mbps", &number_type, "of a file's Ethernet: to give its load",
		.min = 1 },
};

const struct table capture_table = LIST_OF(capture_fields);

/* Reads "LINK" or "read FILE". */
void capture_take_source(struct capture *capture, struct args *args)
{
	capture->is_file = args_accept(args, "read");
	capture->name = capture->is_file ? args_take(args, "the file's name") :
					   link_take_name(args);
}

static void open_file(struct capture *capture)
{
	FILE *file = infile_open(capture->name);
	char error[PCAP_ERRBUF_SIZE];
	int first = getc(file), type;

	infile_check(file, capture->name);
	if (ungetc(first, file) == EOF)
		fail("%s is empty: it is not a pcap or pcapng file", capture->name);
	capture->pcap = pcap_fopen_offline_with_tstamp_precision(file, PCAP_TSTAMP_PRECISION_NANO,
								 error);
	if (!capture->pcap)
		fail("%s is not a pcap or pcapng file: %s; if it is compressed, unpack it first",
		     capture->name, error);
	type = pcap_datalink(capture->pcap);
	if (!packet_type_is_known(type))
		fail("%s has link type %s, and so no fieldbus frames; %s", capture->name,
		     pcap_datalink_val_to_description_or_dlt(type),
		     "capture on a link or an Ethernet");
}

/* @facts, of capture_table, may be NULL. */
void capture_open(struct capture *capture, const struct values *facts, bool need_addresses)
{
	if (!capture->is_file) {
		for (unsigned int i = 0; facts && i < capture_table.count; i++)
			if (facts->of[i].given)
				fail_usage("'%s' is for a file: a link knows its own",
					   capture_fields[i].name);
		capture_open_link(capture, need_addresses);
		return;
	}
	open_file(capture);
	if (facts)
		capture->facts = (struct bus_facts) {
			.masters	 = facts->of[FACT_MASTERS].number,
			.macrocycle_ns	 = facts->of[FACT_MACROCYCLE].number * NS_PER_US,
			.non_periodic_ns = facts->of[FACT_NON_PERIODIC].number * NS_PER_US,
			.port		 = facts->of[FACT_PORT].number,
			.line_rate_mbps	 = facts->of[FACT_LINE_RATE].number,
		};
}

static struct history *history_of(struct capture *capture, const struct captured *frame)
{
	struct history *history = capture->history;

	for (; history < capture->history + capture->links; history++)
		if (history->last.protocol == frame->protocol && history->last.link == frame->link)
			return history;
	if (capture->links == CAPTURE_LINKS_MAX)
		fail("%s holds more than %d links; capture on one at a time", capture->name,
		     CAPTURE_LINKS_MAX);
	capture->links++;
	return history;
}

static bool take_packet(struct capture *capture, struct captured *frame)
{
	enum packet_kind kind = packet_unwrap(capture, frame);

	capture->packets++;
	capture->strange += kind == PACKET_STRANGE;
	capture->unreadable += kind == PACKET_UNREADABLE;
	if (kind != PACKET_FRAME)
		return false;
	capture->own += !frame->foreign;
	history_add(history_of(capture, frame), frame);
	return true;
}

/* Returns false if there is none to be had at once. */
static bool read_packet(struct capture *capture)
{
	int status = pcap_next_ex(capture->pcap, &capture->header, &capture->packet);

	if (status == PCAP_ERROR)
		snprintf(capture->fault, sizeof(capture->fault), "%s", pcap_geterr(capture->pcap));
	capture->ended |= status < 0;
	return status > 0;
}

/* Returns false at the end or the deadline. What a link captured before a signal still comes. */
bool capture_next(struct capture *capture, struct captured *frame, __s64 deadline_ns)
{
	while (!capture->ended && (deadline_ns == NEVER || now_ns() < deadline_ns)) {
		if (capture->is_file && stream_stopped())
			capture->ended = true;
		else if (!read_packet(capture))
			capture->ended = capture->ended || !capture_await(capture, deadline_ns);
		else if (take_packet(capture, frame))
			return true;
	}
	return false;
}

static bool judge_file(const struct capture *capture)
{
	if (*capture->fault) {
		report("%s is cut short or damaged after %llu packets: %s", capture->name,
		       capture->packets, capture->fault);
		return false;
	}
	if (capture->packets && !capture->own && !capture->unreadable && capture->ended) {
		report("%s has no fieldbus frames among its %llu packets", capture->name,
		       capture->packets);
		return false;
	}
	if (capture->strange)
		report("%s: %llu of %llu packets are not fieldbus frames, and are left out",
		       capture->name, capture->strange, capture->packets);
	return true;
}

/* Returns false, having said why, if there were frames that could not be read. */
bool capture_close(struct capture *capture)
{
	bool sound = !*capture->fault;

	if (capture->unreadable)
		report("%s: %llu of %llu packets have a header that is %s", capture->name,
		       capture->unreadable, capture->packets, "damaged, or of a newer version");
	if (capture->is_file)
		sound = judge_file(capture);
	else if (!sound)
		report("cannot capture on %s: %s", capture->name, capture->fault);
	else
		capture_report_losses(capture);
	pcap_close(capture->pcap);
	return sound && !capture->unreadable;
}
