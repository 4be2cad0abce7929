// SPDX-License-Identifier: GPL-2.0-only
#include "frame.h"
#include "watch.h"

static const char *const error_words[] = {
	[FIELDBUS_FRAME_FCS]		= "bad-fcs",
	[FIELDBUS_FRAME_CHARACTER]	= "bad-character",
	[FIELDBUS_FRAME_TRUNCATED]	= "truncated",
	[FIELDBUS_FRAME_MALFORMED]	= "malformed",
	[FIELDBUS_FRAME_STRAY]		= "stray",
	[FIELDBUS_FRAME_COLLISION]	= "collision",
	[FIELDBUS_FRAME_NO_ECHO]	= "no-echo",
};

static const struct names errors = LIST_OF(error_words);

/* As &protocol.decode, with what is wrong and the octets themselves. */
enum fieldbus_frame_error frame_show(const struct protocol *protocol, const __u8 *octets,
				     size_t len, const struct captured *captured,
				     const struct values *options, json_object *object)
{
	enum fieldbus_frame_error error = captured ? captured->tap_error : FIELDBUS_FRAME_OK;
	enum fieldbus_frame_error found = error;

	if (is_worth_decoding(error))
		found = protocol->decode(octets, len, captured, options, object);
	error = error ?: found;
	if (object) {
		if (error)
			json_add_text(object, "error", name_of(&errors, error));
		json_add(object, "octets", json_hex(octets, len));
	} else if (error) {
		print("%s[%s: ", is_worth_decoding(found) ? " " : "", name_of(&errors, error));
		print_hex(octets, len);
		print("]");
	}
	return error;
}
