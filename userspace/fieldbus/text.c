// SPDX-License-Identifier: GPL-2.0-only
/* Text for a terminal, which names and messages from elsewhere must not control. */
#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "terminal.h"

#define COLUMNS	80
#define INDENT	"   "

struct output_options output;

static size_t wrapped_column;

/* Returns the length of the character at @text, or 0 if it is not valid UTF-8. */
static size_t utf8_decode(const char *text, __u32 *code)
{
	static const __u32 least[] = { 0, 0, 0x80, 0x800, 0x10000 };
	const __u8 *octets = (const __u8 *)text;
	size_t len = octets[0] >= 0xf0 ? 4 : octets[0] >= 0xe0 ? 3 : 2;

	*code = octets[0];
	if (*code < 0x80)
		return 1;
	if (*code < 0xc0 || *code > 0xf4)
		return 0;
	*code &= 0x7f >> len;
	for (size_t i = 1; i < len; i++) {
		if ((octets[i] & 0xc0) != 0x80)
			return 0;
		*code = *code << 6 | (octets[i] & 0x3f);
	}
	if (*code < least[len] || *code > 0x10ffff || (*code >= 0xd800 && *code <= 0xdfff))
		return 0;
	return len;
}

size_t utf8_length(const char *text)
{
	__u32 code;

	return utf8_decode(text, &code);
}

/* Controls, and the invisible marks that hide or reorder their neighbours. */
static bool is_printable(__u32 code)
{
	return !(code < ' ' || (code >= 0x7f && code <= 0xa0) || code == 0xfeff ||
		 (code >= 0x200b && code <= 0x200f) || (code >= 0x2028 && code <= 0x202e) ||
		 (code >= 0x2066 && code <= 0x2069));
}

void print_escaped(FILE *stream, const char *text)
{
	while (*text) {
		__u32 code;
		size_t len = utf8_decode(text, &code);

		if (len && is_printable(code)) {
			fwrite(text, 1, len, stream);
			text += len;
		} else {
			fprintf(stream, "\\x%02x", (__u8)*text++);
		}
	}
}

static char *format_text(const char *format, va_list values)
{
	char *text;

	return must_have(vasprintf(&text, format, values) < 0 ? NULL : text);
}

void print(const char *format, ...)
{
	va_list values;
	char *text;

	va_start(values, format);
	text = format_text(format, values);
	va_end(values);
	progress_give_way();
	print_escaped(stdout, text);
	free(text);
}

/* Adds an item to an indented paragraph, which end_wrapped() closes. */
void print_wrapped(const char *format, ...)
{
	va_list values;
	char *text;

	va_start(values, format);
	text = format_text(format, values);
	va_end(values);
	if (wrapped_column + 1 + strlen(text) > COLUMNS)
		end_wrapped();
	if (!wrapped_column)
		wrapped_column = printf(INDENT);
	print(" %s", text);
	wrapped_column += 1 + strlen(text);
	free(text);
}

void end_wrapped(void)
{
	if (wrapped_column)
		putchar('\n');
	wrapped_column = 0;
}

/* The same, for sentences. */
void print_paragraph(const char *text)
{
	while (*text) {
		int len = (int)strcspn(text, " ");

		print_wrapped("%.*s", len, text);
		text += len + !!text[len];
	}
	end_wrapped();
}

void print_hex(const __u8 *octets, size_t len)
{
	for (size_t i = 0; i < len; i++)
		printf("%02x", octets[i]);
}

void flush_output(void)
{
	if (fflush(stdout) || ferror(stdout))
		fail("cannot write the output: %s", strerror(errno));
}

void end_line(void)
{
	putchar('\n');
	flush_output();
}
