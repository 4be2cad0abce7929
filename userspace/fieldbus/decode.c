// SPDX-License-Identifier: GPL-2.0-only
/* fieldbus decode */
#include <stdlib.h>

#include "command.h"
#include "frame.h"

static void explain(enum fieldbus_frame_error error)
{
	if (error == FIELDBUS_FRAME_FCS)
		report("the check sequence does not match: an octet is wrong, or one is missing");
	else if (error == FIELDBUS_FRAME_TRUNCATED)
		report("the frame stops short: give all of it, with its check sequence");
	else if (error)
		report("the protocol has no such frame: give exactly one, from its first octet");
}

static int decode_run(struct args *args)
{
	const struct protocol *protocol = protocol_named(args_take(args, "the type"));
	struct values options = { .table = &protocol->decode_options };
	json_object *object = output.json ? json_object_new_object() : NULL;
	enum fieldbus_frame_error error;
	struct octets frame;

	while (values_parse_pair(args, &options))
		;
	parse_hex(args, "the frame", &frame);
	values_parse(args, (struct values *[]) { &options, NULL });
	if (!frame.len)
		fail_usage("the frame is empty: give its octets in hex");

	error = frame_show(protocol, frame.data, frame.len, NULL, &options, object);
	if (object)
		json_print(object);
	else
		end_line();
	explain(error);
	return error ? EXIT_FAILURE : EXIT_SUCCESS;
}

static void list_options(const struct protocol *protocol)
{
	table_help(&protocol->decode_options);
}

static void decode_help(void)
{
	protocols_help(list_options);
}

const struct command decode_command = {
	"decode", "TYPE HEX [KEY VALUE]...",
	"Explain one frame, given with its check sequence. Needs no module.", decode_run,
	.help = decode_help,
};
