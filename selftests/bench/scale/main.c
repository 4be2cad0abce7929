// SPDX-License-Identifier: GPL-2.0-only
#include <sys/resource.h>
#include <time.h>

#include "scale.h"

static const struct measurement measurements[] = {
	{ "sockets", measure_sockets },
	{ "queues", measure_queues },
	{ "connections", measure_connections },
	{ "schedules", measure_schedules },
	{ "tool", measure_tool },
	{}
};

int64_t own_ns(void)
{
	struct timespec time;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
	return time.tv_sec * SECOND + time.tv_nsec;
}

long settled_kib(void)
{
	sleep_ns(SECOND);
	return slab_kib();
}

static void report(const char *subject, const char *job, int count, double each, const char *unit)
{
	printf("{\"job\": \"%s: %s\", \"count\": %d, \"each\": %.2f, \"unit\": \"%s\"}\n", subject,
	       job, count, each, unit);
}

void report_time(const char *subject, const char *job, int count, double ns)
{
	report(subject, job, count, ns / US, "us");
}

void report_memory(const char *subject, const char *job, int count, double kib)
{
	report(subject, job, count, kib * 1024, "octets");
}

int main(int argc, char **argv)
{
	must(checked(setrlimit(RLIMIT_NOFILE, &(struct rlimit){ 8192, 8192 })), "allow more files");
	return measure_main(measurements, argc, argv);
}
