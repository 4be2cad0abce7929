/* SPDX-License-Identifier: GPL-2.0-only */
/* The words of a command, and the numbers, times and octets that they spell. */
#ifndef TOOL_PARSE_H
#define TOOL_PARSE_H

#include <linux/types.h>
#include <stdbool.h>
#include <stddef.h>

#define NS_PER_US	1000LL
#define NS_PER_MS	1000000LL
#define NS_PER_S	1000000000LL

/* More than the longest frame, which is Type 17's. */
#define OCTETS_MAX	4128

/* What is left of a command; it ends with NULL. */
struct args {
	char **word;
};

struct octets {
	size_t len;
	__u8 data[OCTETS_MAX];
};

const char *args_take(struct args *args, const char *what);
bool args_accept(struct args *args, const char *keyword);
void args_end(const struct args *args);

bool parse_number(const char *text, __s64 *number);
void parse_format(struct args *args, int known);
bool parse_time(const char *text, __s64 *ns);
void format_time(__s64 ns, char *text);
__u8 hex_value(char digit);
void parse_hex(struct args *args, const char *what, struct octets *octets);

#endif /* TOOL_PARSE_H */
