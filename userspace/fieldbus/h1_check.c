// SPDX-License-Identifier: GPL-2.0-only
/* fieldbus link check for Type 1: the least settings of a segment that a port can keep. */
#include <linux/fieldbus/h1_netlink.h>
#include <sys/param.h>

#include "check.h"
#include "h1/engine/config.h"
#include "serial/coding.h"
#include "serial/dac874x.h"
#include "serial/framer.h"

/* As a link reckons: for waking its thread, and for deciding on an answer. */
#define WAKE_NS			(80 * NS_PER_US)
#define DECISION_NS		(100 * NS_PER_US)

/**
 * struct needs - in octets; at least so many, if the input delay is not known
 * @response: from the end of a request until an answer can begin
 * @slot: from the start of another's frame until ours can no longer be stopped
 * @basic: it can be a basic device on the link's segment, or one with the defaults
 * @master: likewise, a link master
 */
struct needs {
	__u32 response;
	__u32 slot;
	enum answer basic;
	enum answer master;
};

void h1_check_prepare(struct findings *findings, __u32 bitrate)
{
	findings->bus_bitrate = bitrate ?: h1_protocol.bitrate;
	if (findings->coding == FIELDBUS_CODING_DAC874X &&
	    findings->bus_bitrate != FIELDBUS_DAC874X_BITRATE)
		fail_usage("the bitrate of the coding dac874x is %u", FIELDBUS_DAC874X_BITRATE);
	findings->bitrate = fieldbus_tty_rate(findings->coding, findings->bus_bitrate);
}

static __u32 setting(const struct findings *findings, int attr, __u32 otherwise)
{
	return findings->link ? link_param(findings->link, attr) : otherwise;
}

static __u32 port_setting(const struct findings *findings, int attr, __u32 otherwise)
{
	return findings->link ? link_port_param(findings->link, attr) : otherwise;
}

/*
 * A delay of less than a character leaves no pause that could pass for the end of a frame.
 * The worst sample cannot decide that: one interrupt makes this program as late.
 */
static __s64 needed_latency_ns(const struct findings *findings)
{
	__s64 usual = check_known_delay_ns(findings), worst = findings->worst_delay_ns ?: usual;

	if (bit_periods(findings, usual) < 10)
		return 0;
	return roundup(worst + worst / 4, 100 * NS_PER_US);
}

static __s64 set_latency_ns(const struct findings *findings)
{
	return port_setting(findings, FIELDBUS_A_SERIAL_LATENCY_US, 0) * NS_PER_US;
}

/* The kernel's own framer says how long its part takes. */
static void work_out(const struct findings *findings, struct needs *needs)
{
	bool has_chips = findings->coding == FIELDBUS_CODING_CHIPS;
	const struct fieldbus_framer_config config = {
		.coding		= findings->coding,
		.bitrate	= findings->bus_bitrate,
		.byte_ns	= (has_chips ? 4 : 8) * NS_PER_S / findings->bus_bitrate,
		.latency_ns	= MAX(needed_latency_ns(findings), set_latency_ns(findings)),
		.preamble	= port_setting(findings, FIELDBUS_A_SERIAL_PREAMBLE_OCTETS, 1),
		.paced		= true,
	};
	const struct fieldbus_burst_timing *timing;
	struct fieldbus_framer framer;

	fieldbus_framer_init(&framer, &config);
	timing = &framer.timing;
	needs->response = howmany(timing->end_delay_ns + timing->lead_ns + WAKE_NS + DECISION_NS,
				  timing->octet_ns);
	needs->slot = howmany(timing->start_delay_ns + timing->lead_ns + WAKE_NS, timing->octet_ns);
}

static void judge_record(const struct link *link, struct needs *needs, struct verdict *verdict)
{
	const __u64 *counter = link->params.counter;
	__u64 missed = counter[FIELDBUS_A_H1_CNT_MISSED_REPLIES] +
		       counter[FIELDBUS_A_H1_CNT_MISSED_TOKENS];

	if (missed) {
		needs->basic = NO;
		needs->master = NO;
		check_advise(verdict,
			     "It was too late %llu times. Raise 'thread-priority', give it a 'thread-cpu', or raise the segment's 'slot-time'; 'fieldbus link clear' starts the count again.",
			     missed);
	}
	if (needs->basic == UNKNOWN && counter[FIELDBUS_A_H1_CNT_RX_TOKENS])
		needs->basic = YES;
	if (needs->master == UNKNOWN && counter[FIELDBUS_A_H1_CNT_TX_TOKENS])
		needs->master = YES;
	if (link->port.counter[FIELDBUS_A_SERIAL_CNT_CUT_FRAMES])
		check_advise(verdict,
			     "Frames of its own broke off: the port or the link's thread stalled while sending.");
}

static void judge(const struct findings *findings, struct needs *needs, struct verdict *verdict)
{
	static const struct h1_config usual = H1_CONFIG_DEFAULTS;
	__u32 slot = setting(findings, FIELDBUS_A_H1_SLOT_TIME, usual.slot_time);
	__u32 delay = setting(findings, FIELDBUS_A_H1_MAX_RESPONSE_DELAY, usual.max_response_delay);
	enum answer if_enough = findings->delay_ns ? YES : UNKNOWN;
	bool rate_is_right = check_judge_port(findings, verdict);

	work_out(findings, needs);
	needs->basic = rate_is_right && needs->response <= slot * delay ? if_enough : NO;
	needs->master = needs->basic != NO && needs->slot <= slot ? if_enough : NO;
	if (needed_latency_ns(findings) > set_latency_ns(findings))
		check_advise(verdict,
			     "Give its link 'latency %lldus', or it will cut frames apart.",
			     needed_latency_ns(findings) / NS_PER_US);
	if (rate_is_right && needs->master == NO)
		check_advise(verdict,
			     "It needs a segment with a 'slot-time' of %u to be a link master, and of %u to be a basic device.",
			     MAX(needs->slot, howmany(needs->response, delay)),
			     howmany(needs->response, delay));
	if (findings->link)
		judge_record(findings->link, needs, verdict);
	else if (!findings->delay_ns && findings->coding == FIELDBUS_CODING_CHIPS)
		check_advise(verdict,
			     "Its input delay adds to these needs, and takes an echo or 'peer DEV' to measure.");
}

static void add_role(json_object *roles, const char *key, enum answer answer)
{
	json_object *entry = json_object_new_object();

	check_json_answer(entry, "possible", answer);
	json_add(roles, key, entry);
}

static void print_json(const struct findings *findings, const struct needs *needs,
		       const struct verdict *verdict)
{
	json_object *object = check_json(findings, verdict), *roles = json_object_new_object();

	json_add_number(object, "needed_response_delay", needs->response);
	json_add_number(object, "needed_slot_time", needs->slot);
	add_role(roles, "basic", needs->basic);
	add_role(roles, "link-master", needs->master);
	json_add(object, "roles", roles);
	json_print(object);
}

static void print_text(const struct findings *findings, const struct needs *needs,
		       const struct verdict *verdict)
{
	check_print_findings(findings);
	printf("For a bus at %u bit/s it needs\n", findings->bus_bitrate);
	printf(CHECK_LABEL "%u octets\n", "response delay", needs->response);
	printf(CHECK_LABEL "%u octets\n", "slot-time", needs->slot);
	printf("With %s settings it can be\n", findings->link ? "its link's" : "the default");
	check_print_answer("a basic device", needs->basic);
	check_print_answer("a link master", needs->master);
	check_print_advice(verdict);
}

/* Returns whether it can serve in any role. */
bool h1_check_report(const struct findings *findings)
{
	struct verdict verdict = {};
	struct needs needs;

	judge(findings, &needs, &verdict);
	if (output.json)
		print_json(findings, &needs, &verdict);
	else
		print_text(findings, &needs, &verdict);
	return needs.basic != NO;
}
