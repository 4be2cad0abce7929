// SPDX-License-Identifier: GPL-2.0-only
/* What a test calls, whether main.c runs it or a fuzzer does. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "clock.h"
#include "test.h"

#define LOG_LINES	24U

static char log_lines[LOG_LINES][120];
static unsigned int logged;

void test_note(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	fputs("# ", stdout);
	vprintf(format, args);
	putchar('\n');
	va_end(args);
}

void test_log(unsigned int node, const char *format, ...)
{
	char *line = log_lines[logged++ % LOG_LINES];
	int len = sprintf(line, "%10.3f ms, node %3u: ", (double)clock_now / MS(1), node);
	va_list args;

	va_start(args, format);
	vsnprintf(line + len, sizeof(*log_lines) - len, format, args);
	va_end(args);
	if (getenv("SIM_LOG"))
		test_note("%s", line);
}

void test_fail(const char *file, int line, const char *condition)
{
	test_note("%s:%d: expected %s", file, line, condition);
	for (unsigned int i = logged - min(logged, LOG_LINES); i < logged; i++)
		test_note("%s", log_lines[i % LOG_LINES]);
	abort();
}

void *test_alloc(size_t size)
{
	void *memory = calloc(1, size);

	check(memory, "out of memory");
	return memory;
}

unsigned int soak_seconds(unsigned int brief)
{
	const char *seconds = getenv("SOAK_SECONDS");

	return seconds ? strtoul(seconds, NULL, 10) : brief;
}

bool random_ppm(unsigned int ppm)
{
	return ppm && random_between(1, 1000000) <= ppm;
}

bool random_percent(unsigned int percent)
{
	return random_ppm(percent * 10000);
}

void random_fill(u8 *octets, size_t len)
{
	while (len--)
		*octets++ = random_between(0, 255);
}
