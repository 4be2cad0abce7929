/* SPDX-License-Identifier: GPL-2.0-only */
/* Commands that run until they are told to stop. */
#ifndef TOOL_STREAM_H
#define TOOL_STREAM_H

#include <limits.h>
#include <linux/types.h>
#include <stdbool.h>

#include "output.h"

#define NEVER	LLONG_MAX

/* How many things a stream has done, of those that "count" asks for. */
struct quota {
	__s64 done, wanted;
};

/* Without a count, whose number is then zero, there is no end. */
static inline bool quota_met(const struct quota *quota)
{
	return quota->wanted && quota->done >= quota->wanted;
}

__s64 now_ns(void);
void stream_begin(void);
void stream_announce(const char *activity, const char *subject);
FORMATS(1) void stream_summary(const char *format, ...);
bool stream_stopped(void);
bool stream_wait(int fd, __s64 deadline_ns);

#endif /* TOOL_STREAM_H */
