/* SPDX-License-Identifier: GPL-2.0-only */
/* Requests about a virtual bus. */
#ifndef TOOL_BUS_H
#define TOOL_BUS_H

#include <linux/fieldbus/vbus.h>

#include "netlink.h"

struct bus {
	__u32 id;
	__u32 ports;
	__u64 characters;
	__u64 collisions;
};

/* The characters in a saved trace. */
#define TRACE_FILE_MAX	(4 << 20)

struct trace_record {
	__u64 sequence;
	struct fieldbus_vbus_char c;
};

struct trace_file {
	struct trace_record *record;
	size_t count;
	unsigned int ports;
};

void trace_file_read(struct trace_file *trace, const char *path, const char *output_path);

__u32 bus_take_id(struct args *args);
void bus_request(struct request *request, __u8 cmd, __u32 id);
noreturn void bus_fail(const struct request *request, const char *action, __u32 id);
void bus_get(struct bus *bus, __u32 id);
bool bus_exists(__u32 id);
void buses_save(void);

static inline bool char_is_damaged(const struct fieldbus_vbus_char *c)
{
	return c->flags & (FIELDBUS_VBUS_CHAR_COLLISION | FIELDBUS_VBUS_CHAR_NOISE);
}

static inline __s64 char_length_ns(const struct fieldbus_vbus_char *c)
{
	return (__s64)c->bits * c->bit_ns;
}

#endif /* TOOL_BUS_H */
