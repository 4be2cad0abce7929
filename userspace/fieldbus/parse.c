// SPDX-License-Identifier: GPL-2.0-only
#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "array.h"
#include "output.h"
#include "parse.h"

#define DIGITS		"0123456789"
#define HEX_DIGITS	DIGITS "abcdefABCDEF"

/* The last is the no-break space that web pages put between octets. */
#define HEX_SEPARATORS	" \t\r\n:,-\u00a0"

/* The largest comes first, and the usual spelling before any other. */
static const struct time_unit {
	const char *name;
	__s64 ns;
} time_units[] = {
	{ "s", NS_PER_S }, { "ms", NS_PER_MS }, { "us", NS_PER_US }, { "\u00b5s", NS_PER_US },
	{ "\u03bcs", NS_PER_US }, { "ns", 1 },
};

const char *args_take(struct args *args, const char *what)
{
	if (!*args->word)
		fail_usage("%s is missing; add 'help' to see the command's form", what);
	return *args->word++;
}

bool args_accept(struct args *args, const char *keyword)
{
	if (!*args->word || strcasecmp(*args->word, keyword))
		return false;
	args->word++;
	return true;
}

void args_end(const struct args *args)
{
	if (*args->word)
		fail_usage("'%s' is not a word that this command takes; add 'help' to list them",
			   *args->word);
}

static bool has_hex_prefix(const char *text)
{
	return !strncasecmp(text, "0x", 2);
}

/* Decimal or 0x: a leading zero does not mean octal. */
bool parse_number(const char *text, __s64 *number)
{
	const char *digits = text + (*text == '-' || *text == '+');
	bool hex = has_hex_prefix(digits);

	digits += hex ? 2 : 0;
	if (!*digits || digits[strspn(digits, hex ? HEX_DIGITS : DIGITS)])
		return false;
	errno = 0;
	*number = strtoll(text, NULL, hex ? 16 : 10);
	return !errno;
}

/* What follows the word "format" at the top of a file. */
void parse_format(struct args *args, int known)
{
	const char *text = args_take(args, "the format's number");
	__s64 format;

	if (!parse_number(text, &format) || format != known)
		fail("this tool reads format %d, not format '%s'; try a newer one", known, text);
	args_end(args);
}

/* In whole numbers, since 0.1 has no exact binary form. */
static bool scale_decimal(const char *text, size_t len, __s64 unit, __s64 *ns)
{
	bool fraction = false;

	*ns = 0;
	for (size_t i = 0; i < len; i++) {
		if (text[i] == '.') {
			if (fraction || len == 1)
				return false;
			fraction = true;
			continue;
		}
		if (*ns > INT_MAX * NS_PER_S / 10 || (fraction && unit == 1))
			return false;
		if (fraction)
			unit /= 10;
		else
			*ns *= 10;
		*ns += (text[i] - '0') * unit;
	}
	return len;
}

/* Only zero may go without a unit. */
bool parse_time(const char *text, __s64 *ns)
{
	size_t len = strspn(text, DIGITS ".");

	for (size_t i = 0; i < ARRAY_SIZE(time_units); i++)
		if (!strcasecmp(text + len, time_units[i].name))
			return scale_decimal(text, len, time_units[i].ns, ns);
	*ns = 0;
	return !strcmp(text, "0");
}

/* Exactly, in the largest unit that it fills. @text has room for WORD_MAX. */
void format_time(__s64 ns, char *text)
{
	const struct time_unit *unit = time_units;

	while (ns && ns < unit->ns && unit->ns > 1)
		unit++;
	snprintf(text, WORD_MAX, "%.12g%s", (double)ns / (double)unit->ns, unit->name);
}

__u8 hex_value(char digit)
{
	return isdigit(digit) ? digit - '0' : tolower(digit) - 'a' + 10;
}

/* Returns what follows the group. A lone digit is an octet only after 0x. */
static const char *parse_hex_group(const char *group, const char *what, struct octets *octets)
{
	const char *digits = group + (has_hex_prefix(group) ? 2 : 0);
	size_t len = strspn(digits, HEX_DIGITS);
	int shown = (int)strcspn(group, HEX_SEPARATORS);

	if (!len || digits + len != group + shown)
		fail_usage("%s: '%.*s' is not hex; write octets like 01a2ff", what, shown, group);
	if (len % 2 && (len > 1 || digits == group))
		fail_usage("%s: '%.*s' has an odd number of hex digits; an octet takes two",
			   what, shown, group);
	if (octets->len + (len + 1) / 2 > OCTETS_MAX)
		fail_usage("%s: no frame holds more than %d octets", what, OCTETS_MAX);

	if (len == 1)
		octets->data[octets->len++] = hex_value(*digits);
	for (size_t i = 0; i + 1 < len; i += 2)
		octets->data[octets->len++] = hex_value(digits[i]) << 4 | hex_value(digits[i + 1]);
	return digits + len;
}

static bool looks_like_hex(const char *word)
{
	return word && *word && !word[strspn(word, HEX_DIGITS HEX_SEPARATORS "xX")];
}

/* Pasted octets arrive as several words, unless they were quoted. */
void parse_hex(struct args *args, const char *what, struct octets *octets)
{
	octets->len = 0;
	do {
		const char *text = args_take(args, what);

		while (*(text += strspn(text, HEX_SEPARATORS)))
			text = parse_hex_group(text, what, octets);
	} while (looks_like_hex(*args->word));
}
