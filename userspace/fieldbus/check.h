/* SPDX-License-Identifier: GPL-2.0-only */
/* What "link check" finds out about a port. */
#ifndef TOOL_CHECK_H
#define TOOL_CHECK_H

#include "link.h"

enum answer { UNKNOWN, NO, YES };

/**
 * struct findings - times and rates that are not known are 0
 * @port: its path or name
 * @coding: that it should carry
 * @bus_bitrate: of the bus
 * @bitrate: that the port should run at for those
 * @baud_base: its clock, undivided
 * @claimed_rate: worked out from that, or else the driver's word
 * @timed_rate: from the length of a transmission
 * @timing_error: of @timed_rate, as a fraction
 * @sticky: it carries the ninth bit by mark and space parity
 * @odd_even: it does by odd and even parity
 * @echo: it hears itself
 * @peer_heard: characters pass between it and the peer
 * @rs485: its RS-485 mode is on
 * @trigger: its FIFO's trigger level, or -1
 * @latency_timer_ms: a USB adapter's, or -1
 * @delay_ns: from a stop bit until a program has the character, nine times in ten
 * @worst_delay_ns: the same, at worst
 * @delay_is_fifo: that delay is a number of bit periods, whatever the rate
 * @link: the running link that the findings come from, or NULL if they were measured
 */
struct findings {
	const char *port;
	enum fieldbus_coding coding;
	__u32 bus_bitrate;
	__u32 bitrate;
	__u32 baud_base;
	__u32 claimed_rate;
	double timed_rate;
	double timing_error;
	enum answer sticky;
	enum answer odd_even;
	enum answer echo;
	enum answer peer_heard;
	bool rs485;
	long trigger;
	long latency_timer_ms;
	__s64 delay_ns;
	__s64 worst_delay_ns;
	bool delay_is_fifo;
	const struct link *link;
};

enum role { ROLE_SOLE_MASTER, ROLE_RESPONDER, ROLE_MASTER, ROLES };

#define ADVICE_MAX	12
#define CHECK_LABEL	"  %-24s"

/**
 * struct verdict - what follows from the findings
 * @can: serve in each role, at the bit rate that was asked about
 * @max_bitrate: at which its input delay allows each role; 0 if there is none or no limit
 * @advice: what to change, or to do to learn more
 * @advice_count: how much of that there is
 */
struct verdict {
	enum answer can[ROLES];
	__u32 max_bitrate[ROLES];
	char advice[ADVICE_MAX][REFUSAL_MAX];
	unsigned int advice_count;
};

void check_inspect(struct findings *findings, int fd);
void check_measure(struct findings *findings, const char *peer_path);
void check_judge(const struct findings *findings, struct verdict *verdict);
bool check_report(const struct findings *findings);

/* What Type 1 shares with P-NET */
FORMATS(2) void check_advise(struct verdict *verdict, const char *format, ...);
bool check_judge_port(const struct findings *findings, struct verdict *verdict);
__s64 check_known_delay_ns(const struct findings *findings);
void check_print_findings(const struct findings *findings);
void check_print_answer(const char *label, enum answer answer);
void check_print_advice(const struct verdict *verdict);
json_object *check_json(const struct findings *findings, const struct verdict *verdict);
void check_json_answer(json_object *object, const char *key, enum answer answer);

/* h1_check.c */
void h1_check_prepare(struct findings *findings, __u32 bitrate);
bool h1_check_report(const struct findings *findings);

static inline bool check_is_delimited(const struct findings *findings)
{
	return findings->coding == FIELDBUS_CODING_CHIPS ||
	       findings->coding == FIELDBUS_CODING_DAC874X;
}

static inline enum answer answer_of(bool truth)
{
	return truth ? YES : NO;
}

static inline double bit_periods(const struct findings *findings, __s64 ns)
{
	return (double)ns * findings->bitrate / NS_PER_S;
}

#endif /* TOOL_CHECK_H */
