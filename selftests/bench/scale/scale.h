/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _BENCH_SCALE_H
#define _BENCH_SCALE_H

#include <stdio.h>

#include "../../guards/plant.h"
#include "../lib/measure.h"

/* A tenth of @most, and then all of it. */
#define for_both_sizes(count, most) \
	for (int count = (most) / 10; (count) <= (most); (count) *= 10)

/* The processor time of this thread, which leaves out that of the links. */
int64_t own_ns(void);
/* Once what has been freed has gone back. */
long settled_kib(void);

/* Each prints the cost of one item, in a job that has @count. */
void report_time(const char *subject, const char *job, int count, double ns);
void report_memory(const char *subject, const char *job, int count, double kib);

void measure_sockets(int size);
void measure_queues(int size);
void measure_connections(int size);
void measure_schedules(int size);
void measure_tool(int size);

#endif /* _BENCH_SCALE_H */
