// SPDX-License-Identifier: GPL-2.0-only
/* JSON output, on json-c. */
#include <stdlib.h>
#include <string.h>

#include "terminal.h"

#define REPLACEMENT_CHARACTER	"\xef\xbf\xbd"

/* Keys are the words of the command line, with underscores for dashes. */
void json_add(json_object *object, const char *key, json_object *value)
{
	char name[WORD_MAX];

	snprintf(name, sizeof(name), "%s", key);
	for (char *dash = strchr(name, '-'); dash; dash = strchr(dash, '-'))
		*dash = '_';
	json_object_object_add(object, name, value);
}

/* json-c escapes controls, but lets invalid UTF-8 through. */
json_object *json_text(const char *text)
{
	char *valid = must_have(calloc(strlen(text) + 1, strlen(REPLACEMENT_CHARACTER)));
	json_object *value;
	char *end = valid;

	while (*text) {
		size_t len = utf8_length(text);

		end = len ? mempcpy(end, text, len) : stpcpy(end, REPLACEMENT_CHARACTER);
		text += len ?: 1;
	}
	value = json_object_new_string(valid);
	free(valid);
	return value;
}

void json_add_text(json_object *object, const char *key, const char *text)
{
	json_add(object, key, json_text(text));
}

void json_add_number(json_object *object, const char *key, __s64 number)
{
	json_add(object, key, json_object_new_int64(number));
}

json_object *json_real(double number)
{
	char text[WORD_MAX];

	snprintf(text, sizeof(text), "%.1f", number);
	return json_object_new_double_s(number, text);
}

void json_add_real(json_object *object, const char *key, double number)
{
	json_add(object, key, json_real(number));
}

void json_add_bool(json_object *object, const char *key, bool truth)
{
	json_add(object, key, json_object_new_boolean(truth));
}

json_object *json_hex(const __u8 *octets, size_t len)
{
	static const char digits[] = "0123456789abcdef";
	char *text = must_have(calloc(len + 1, 2));
	json_object *value;

	for (size_t i = 0; i < len; i++) {
		text[2 * i] = digits[octets[i] >> 4];
		text[2 * i + 1] = digits[octets[i] & 0xf];
	}
	value = json_object_new_string(text);
	free(text);
	return value;
}

static void print_and_free(json_object *value, int layout)
{
	progress_give_way();
	fputs(json_object_to_json_string_ext(value, layout | JSON_C_TO_STRING_NOSLASHESCAPE),
	      stdout);
	json_object_put(value);
	end_line();
}

/* Prints a command's one value, and frees it. */
void json_print(json_object *value)
{
	print_and_free(value, output.pretty ? JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED :
					      JSON_C_TO_STRING_PLAIN);
}

/* The same for a stream, whose readers count on one value a line even with -p. */
void json_print_line(json_object *value)
{
	print_and_free(value, output.pretty ? JSON_C_TO_STRING_SPACED : JSON_C_TO_STRING_PLAIN);
}
