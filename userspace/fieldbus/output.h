/* SPDX-License-Identifier: GPL-2.0-only */
/* Everything that the tool writes: text, JSON and errors. */
#ifndef TOOL_OUTPUT_H
#define TOOL_OUTPUT_H

#include <json-c/json.h>
#include <linux/types.h>
#include <setjmp.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdnoreturn.h>

#define FORMATS(string)	__attribute__((format(printf, string, (string) + 1)))

#define EXIT_USAGE	2

/* Room for a number, a time, an address or a name. */
#define WORD_MAX	128

struct output_options {
	bool json;
	bool pretty;
	bool counters;
};

extern struct output_options output;

/* text.c: whatever is not plainly printable is escaped. */
size_t utf8_length(const char *text);
void print_escaped(FILE *stream, const char *text);
FORMATS(1) void print(const char *format, ...);
FORMATS(1) void print_wrapped(const char *format, ...);
void print_paragraph(const char *text);
void print_hex(const __u8 *octets, size_t len);
void end_line(void);
void end_wrapped(void);
void flush_output(void);

/* json.c */
json_object *json_text(const char *text);
json_object *json_hex(const __u8 *octets, size_t len);
json_object *json_real(double number);
void json_add(json_object *object, const char *key, json_object *value);
void json_add_text(json_object *object, const char *key, const char *text);
void json_add_number(json_object *object, const char *key, __s64 number);
void json_add_real(json_object *object, const char *key, double number);
void json_add_bool(json_object *object, const char *key, bool truth);
void json_print(json_object *value);
void json_print_line(json_object *value);

/* report.c: an error ends the run, and a batch with it. */
extern jmp_buf *on_absence;
void report_position(const char *file, unsigned int line);
void report_hold_position(void);
FORMATS(1) void report(const char *format, ...);
FORMATS(1) noreturn void fail(const char *format, ...);
FORMATS(1) noreturn void fail_usage(const char *format, ...);
FORMATS(1) noreturn void fail_absent(const char *format, ...);
void *must_have(void *memory);

#endif /* TOOL_OUTPUT_H */
