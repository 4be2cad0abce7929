// SPDX-License-Identifier: GPL-2.0-only
/* Reading back what "fieldbus -j bus trace" has printed. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "bus.h"
#include "infile.h"

#define LINE_LEN_MAX	1024
#define BLANKS		" \t\r\n"

/* Five data bits between start and stop; eight, with parity and two stop bits. */
#define BITS_MIN	7
#define BITS_MAX	12

static __s64 number_in(json_object *object, const char *key, __s64 least, __s64 most)
{
	json_object *value = json_object_object_get(object, key);
	__s64 number = json_object_get_int64(value);

	if (!json_object_is_type(value, json_type_int) || number < least || number > most)
		fail("\"%s\" must be a whole number from %lld to %lld", key, least, most);
	return number;
}

static bool truth_in(json_object *object, const char *key)
{
	json_object *value = json_object_object_get(object, key);

	if (value && !json_object_is_type(value, json_type_boolean))
		fail("\"%s\" must be true or false", key);
	return json_object_get_boolean(value);
}

static __u8 octet_in(json_object *object, const char *key)
{
	json_object *value = json_object_object_get(object, key);

	if (!json_object_is_type(value, json_type_string) ||
	    json_object_get_string_len(value) != 2 ||
	    strspn(json_object_get_string(value), "0123456789abcdefABCDEF") != 2)
		fail("\"%s\" must be two hex digits, in quotes", key);
	return strtoul(json_object_get_string(value), NULL, 16);
}

/* Two objects on one line must not pass for one. */
static json_object *parse_object(const char *text)
{
	json_tokener *tokener = must_have(json_tokener_new());
	json_object *object = json_tokener_parse_ex(tokener, text, -1);
	const char *rest = object ? text + json_tokener_get_parse_end(tokener) : "";

	json_tokener_free(tokener);
	if (!json_object_is_type(object, json_type_object) || rest[strspn(rest, BLANKS)])
		fail("this is not a line of 'fieldbus -j bus trace': one JSON object, in UTF-8");
	return object;
}

static void parse_line(const char *text, struct trace_record *record, __u64 least_ns)
{
	json_object *object = parse_object(text);
	struct fieldbus_vbus_char *c = &record->c;

	record->sequence = number_in(object, "sequence", 0, INT64_MAX - 1);
	c->start_ns = number_in(object, "start_ns", (__s64)least_ns, INT64_MAX / 2);
	c->bit_ns = number_in(object, "bit_ns", 1, NS_PER_S);
	c->bits = number_in(object, "bits", BITS_MIN, BITS_MAX);
	c->port = number_in(object, "port", 0, FIELDBUS_VBUS_PORTS_MAX - 1);
	c->value = octet_in(object, "data");
	c->flags = (truth_in(object, "collision") ? FIELDBUS_VBUS_CHAR_COLLISION : 0) |
		   (truth_in(object, "noise") ? FIELDBUS_VBUS_CHAR_NOISE : 0);
	if (json_object_object_get(object, "ninth"))
		c->flags |= FIELDBUS_VBUS_CHAR_HAS_NINTH |
			    (number_in(object, "ninth", 0, 1) ? FIELDBUS_VBUS_CHAR_NINTH : 0);
	json_object_put(object);
}

static void take_line(struct trace_file *trace, const char *text)
{
	struct trace_record *record;

	if (!strncmp(text, UTF8_BOM, strlen(UTF8_BOM)))
		text += strlen(UTF8_BOM);
	if (!text[strspn(text, BLANKS)])
		return;
	if (trace->count == TRACE_FILE_MAX)
		fail("a trace has at most %d characters; split the file", TRACE_FILE_MAX);
	record = &trace->record[trace->count];
	parse_line(text, record, trace->count ? record[-1].c.start_ns : 0);
	trace->count++;
	if (record->c.port >= trace->ports)
		trace->ports = record->c.port + 1;
}

/* Returns false at the end of the file. */
static bool read_line(FILE *file, char *text)
{
	size_t len = 0;
	int octet;

	while ((octet = getc(file)) != EOF && octet != '\n') {
		if (!octet || len == LINE_LEN_MAX)
			fail("this is not a line of UTF-8 text of at most %d octets", LINE_LEN_MAX);
		text[len++] = (char)octet;
	}
	text[len] = '\0';
	return len || octet != EOF;
}

/* All of it, since a VCD names its wires before it begins. The caller frees @trace->record. */
void trace_file_read(struct trace_file *trace, const char *path, const char *output_path)
{
	FILE *file = infile_open(path);
	char text[LINE_LEN_MAX + 1];
	unsigned int line = 1;

	if (output_path)
		infile_protect(file, output_path);
	/* Only the pages that are used take memory. */
	*trace = (struct trace_file) { must_have(calloc(TRACE_FILE_MAX, sizeof(*trace->record))) };
	for (report_position(path, line); read_line(file, text); report_position(path, ++line))
		take_line(trace, text);
	report_position(NULL, 0);
	infile_close(file, path);
}
