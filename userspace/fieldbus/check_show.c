// SPDX-License-Identifier: GPL-2.0-only
/* What "link check" has found, and P-NET's roles, for people and for JSON. */
#include "check.h"
#include "pnet.h"

static const struct {
	const char *key;
	const char *text;
} roles[] = {
	[ROLE_SOLE_MASTER]	= { "sole-master", "the only master" },
	[ROLE_RESPONDER]	= { "responder", "a node that answers" },
	[ROLE_MASTER]		= { "one-of-several-masters", "one of several masters" },
};

static const char *answer_text(enum answer answer, const char *unknown)
{
	return answer == UNKNOWN ? unknown : answer == YES ? "yes" : "no";
}

static void print_answer(const char *label, enum answer answer, const char *unknown)
{
	printf(CHECK_LABEL "%s\n", label, answer_text(answer, unknown));
}

void check_print_answer(const char *label, enum answer answer)
{
	print_answer(label, answer, "not known");
}

static void print_times(const struct findings *findings, const char *label, __s64 usual,
			__s64 worst, const char *unknown)
{
	printf(CHECK_LABEL, label);
	if (worst)
		printf("%.1f bit periods (%lld us), %.1f at worst\n", bit_periods(findings, usual),
		       usual / NS_PER_US, bit_periods(findings, worst));
	else
		printf("not measured: %s\n", unknown);
}

static void print_rate(const struct findings *findings)
{
	printf(CHECK_LABEL "%u by %s; ", "true rate", findings->claimed_rate,
	       findings->baud_base ? "its clock" : "its driver's word");
	if (findings->timed_rate)
		printf("%.0f timed, within %.1f %%\n", findings->timed_rate,
		       100 * findings->timing_error);
	else
		printf("not timed: %s\n", findings->link ? "it is in use" : "it is not paced");
}

static void print_tuning(const char *label, long value, const char *unit)
{
	printf(CHECK_LABEL, label);
	if (value < 0)
		puts("none that can be read or set");
	else
		printf("%ld%s\n", value, unit);
}

static void print_link_times(const struct findings *findings)
{
	const struct link *link = findings->link;

	print_times(findings, "turnaround", link_param(link, FIELDBUS_A_PNET_TURNAROUND_TYPICAL_NS),
		    link_param(link, FIELDBUS_A_PNET_TURNAROUND_WORST_NS), "no answers yet");
	print_times(findings, "gap after the address",
		    link_port_param(link, FIELDBUS_A_SERIAL_ADDRESS_GAP_TYPICAL_NS),
		    link_port_param(link, FIELDBUS_A_SERIAL_ADDRESS_GAP_WORST_NS), "none yet");
}

void check_print_findings(const struct findings *findings)
{
	const char *untested = findings->link ? "not shown by its traffic" :
						"not measured: that takes a peer";

	print("%s at %u bit/s", findings->port, findings->bitrate);
	end_line();
	print_rate(findings);
	if (!check_is_delimited(findings)) {
		print_answer("ninth bit, mark-space", findings->sticky, untested);
		print_answer("ninth bit, odd-even", findings->odd_even, untested);
	}
	print_answer("hears itself", findings->echo, untested);
	if (findings->link && !check_is_delimited(findings))
		print_link_times(findings);
	else if (!findings->link)
		print_times(findings, "input delay", findings->delay_ns, findings->worst_delay_ns,
			    "that takes an echo or a peer");
	print_tuning("FIFO trigger level", findings->trigger, "");
	print_tuning("USB latency timer", findings->latency_timer_ms, " ms");
	printf(CHECK_LABEL "%s\n", "RS-485 mode",
	       findings->rs485 ? "on" : "off: the adapter must switch its driver by itself");
}

void check_print_advice(const struct verdict *verdict)
{
	if (!verdict->advice_count)
		puts("There is nothing to change.");
	for (unsigned int i = 0; i < verdict->advice_count; i++) {
		puts(i ? "" : "Advice");
		print_paragraph(verdict->advice[i]);
	}
}

static void print_verdict(const struct verdict *verdict)
{
	puts("At this rate it can be");
	for (enum role role = 0; role < ROLES; role++) {
		printf(CHECK_LABEL "%s", roles[role].text,
		       answer_text(verdict->can[role], "not known"));
		if (verdict->max_bitrate[role])
			printf(", only up to %u bit/s", verdict->max_bitrate[role]);
		putchar('\n');
	}
	check_print_advice(verdict);
}

/* What is not known is null. */
void check_json_answer(json_object *object, const char *key, enum answer answer)
{
	json_add(object, key, answer == UNKNOWN ? NULL : json_object_new_boolean(answer == YES));
}

static void add_figure(json_object *object, const char *key, __s64 figure)
{
	json_add(object, key, figure > 0 ? json_object_new_int64(figure) : NULL);
}

static json_object *findings_json(const struct findings *findings)
{
	json_object *object = json_object_new_object();

	json_add_text(object, "tty", findings->port);
	json_add_number(object, "bitrate", findings->bus_bitrate);
	add_figure(object, "actual_bitrate", findings->claimed_rate);
	add_figure(object, "timed_bitrate", (__s64)findings->timed_rate);
	if (!check_is_delimited(findings)) {
		check_json_answer(object, "sticky_parity", findings->sticky);
		check_json_answer(object, "odd_even_parity", findings->odd_even);
	}
	check_json_answer(object, "echo", findings->echo);
	check_json_answer(object, "peer_heard", findings->peer_heard);
	add_figure(object, "input_delay_ns", findings->delay_ns);
	add_figure(object, "input_delay_worst_ns", findings->worst_delay_ns);
	add_figure(object, "fifo_trigger", findings->trigger);
	add_figure(object, "latency_timer_ms", findings->latency_timer_ms);
	json_add_bool(object, "rs485", findings->rs485);
	if (findings->link)
		json_add(object, "link", link_json(findings->link));
	return object;
}

/* All but the roles. */
json_object *check_json(const struct findings *findings, const struct verdict *verdict)
{
	json_object *object = findings_json(findings), *advice = json_object_new_array();

	for (unsigned int i = 0; i < verdict->advice_count; i++)
		json_object_array_add(advice, json_object_new_string(verdict->advice[i]));
	json_add(object, "advice", advice);
	return object;
}

static void print_json(const struct findings *findings, const struct verdict *verdict)
{
	json_object *object = check_json(findings, verdict), *can = json_object_new_object();

	for (enum role role = 0; role < ROLES; role++) {
		json_object *entry = json_object_new_object();

		check_json_answer(entry, "possible", verdict->can[role]);
		add_figure(entry, "max_bitrate", verdict->max_bitrate[role]);
		json_add(can, roles[role].key, entry);
	}
	json_add(object, "roles", can);
	json_print(object);
}

/* Returns whether it can serve in any role. */
bool check_report(const struct findings *findings)
{
	struct verdict verdict = {};

	check_judge(findings, &verdict);
	if (output.json) {
		print_json(findings, &verdict);
	} else {
		check_print_findings(findings);
		print_verdict(&verdict);
	}
	return verdict.can[ROLE_SOLE_MASTER] != NO;
}
