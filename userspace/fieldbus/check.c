// SPDX-License-Identifier: GPL-2.0-only
/* fieldbus link check */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "check.h"
#include "command.h"
#include "pnet.h"
#include "tty.h"

enum { CHECK_TTY, CHECK_CODING, CHECK_BITRATE, CHECK_PEER };

static const char *const codings[] = {
	[FIELDBUS_CODING_CHIPS] = "chips", [FIELDBUS_CODING_DAC874X] = "dac874x",
};

static const struct field check_fields[] = {
	[CHECK_TTY] = {
		"tty", &path_type, "a free port on a silent line", .required = true },
	[CHECK_CODING] = { "coding", &choice_type, "for Type 1; else P-NET", LIST_OF(codings) },
	[CHECK_BITRATE] = {
		"bitrate", &number_type, "76800, or for Type 1 31250", .min = 300, .max = 4000000 },
	[CHECK_PEER] = { "peer", &path_type, "a second port on that line, to measure against" },
};

static const struct table check_table = LIST_OF(check_fields);

/* A coding has proved itself once another node has answered a frame sent in it. */
static enum answer coding_works(const struct link *link, enum fieldbus_coding coding)
{
	return link_port_param(link, FIELDBUS_A_SERIAL_CODING) == coding &&
	       link->params.counter[FIELDBUS_A_PNET_CNT_RX_REPLIES] ? YES : UNKNOWN;
}

static void set_rates(struct findings *findings, __u32 bitrate)
{
	if (check_is_delimited(findings))
		return h1_check_prepare(findings, bitrate);
	findings->bus_bitrate = bitrate ?: pnet_protocol.bitrate;
	findings->bitrate = findings->bus_bitrate;
}

static void consult_link(struct findings *findings, struct link *link, const char *name)
{
	int fd;

	link_get_supported(link, name);
	if (link->port_type != &serial_port)
		fail("link %s is not on a serial port, so there is none to check", name);
	findings->link = link;
	findings->port = link->port_name;
	findings->coding = link_port_param(link, FIELDBUS_A_SERIAL_CODING);
	set_rates(findings, link_port_param(link, FIELDBUS_A_SERIAL_BITRATE));
	findings->claimed_rate = link_port_param(link, FIELDBUS_A_SERIAL_ACTUAL_BITRATE);
	findings->sticky = coding_works(link, FIELDBUS_CODING_MARK_SPACE);
	findings->odd_even = coding_works(link, FIELDBUS_CODING_ODD_EVEN);
	if (link->port.counter[FIELDBUS_A_SERIAL_CNT_TX_OCTETS])
		findings->echo = answer_of(link_port_param(link, FIELDBUS_A_SERIAL_ECHO));

	fd = tty_open_to_ask(link->port_name);
	if (fd < 0)
		report("cannot open %s, so its tuning and RS-485 mode are not known: %m",
		       link->port_name);
	check_inspect(findings, fd);
	if (fd >= 0)
		close(fd);
}

static void measure_tty(struct findings *findings, struct args *args)
{
	struct values own = { .table = &check_table };

	values_parse(args, (struct values *[]) { &own, NULL });
	values_require(&own);
	findings->port = own.of[CHECK_TTY].text;
	findings->coding = value_or(&own.of[CHECK_CODING], FIELDBUS_CODING_MARK_SPACE);
	set_rates(findings, value_or(&own.of[CHECK_BITRATE], 0));
	if (findings->coding == FIELDBUS_CODING_DAC874X && own.of[CHECK_PEER].given)
		fail_usage("a modem passes no test characters to a peer; leave 'peer' out");
	check_measure(findings, own.of[CHECK_PEER].text);
}

static int check_run(struct args *args)
{
	struct findings findings = {};
	struct link link;
	bool is_usable;

	if (args->word[0] && !args->word[1] && strcasecmp(args->word[0], "tty"))
		consult_link(&findings, &link, link_take_name(args));
	else
		measure_tty(&findings, args);
	is_usable = check_is_delimited(&findings) ? h1_check_report(&findings) :
						    check_report(&findings);
	if (!is_usable)
		fail("%s can serve in no role at %u bit/s", findings.port, findings.bus_bitrate);
	return EXIT_SUCCESS;
}

static void check_help(void)
{
	puts("\nMeasuring transmits, so it refuses a live line. The port stays tuned.");
}

const struct command link_check_command = {
	"check", "tty DEV [coding C] [bitrate N] [peer DEV] | NAME",
	"Say which roles a port can serve in: by measuring it, or from its link's figures.",
	check_run, &check_table, check_help,
};
