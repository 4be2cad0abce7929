// SPDX-License-Identifier: GPL-2.0-only
/*
 * Runs the TEST() that FUZZ_TEST names on one input after another, which stands in for random
 * numbers. With FUZZ_FORK each run has a process of its own, for code that keeps state or exits.
 */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "driver.h"

/* Ends a run that loops. */
#define RUN_SECONDS	20

/* A child's status after any exit() that is not a success. The sanitisers have others. */
#define EXIT_REFUSED	77

struct input input;

static const struct test *chosen;
static bool forks;

/* The fuzzer's counters, and a copy that is shared with each child, which hands its own back. */
static u8 *coverage, *child_coverage;
static size_t coverage_len;

void test_register(struct test *test)
{
	if (!strcmp(test->name, getenv("FUZZ_TEST") ?: ""))
		chosen = test;
}

/* Few octets to a number, so that a mutation changes one decision. The run ends with its input. */
u64 random_between(u64 low, u64 high)
{
	u64 span = high - low + 1;
	u16 part;

	if (low == high)
		return low;
	if (!input.len)
		exit(EXIT_SUCCESS);
	part = take_octet() << 8;
	if (span <= 256)
		return low + (part >> 8) % span;
	part |= take_octet();
	return low + span * part / (1 << 16);
}

/* The tool refuses a file by exiting, which is no finding. */
static void end_child(int status, void *unused)
{
	if (coverage)
		memcpy(child_coverage, coverage, coverage_len);
	_exit(status ? EXIT_REFUSED : EXIT_SUCCESS);
}

static bool run_in_child(void)
{
	pid_t child = fork();
	int status = 0;

	if (!child) {
		signal(SIGABRT, SIG_DFL);
		signal(SIGALRM, SIG_DFL);
		alarm(RUN_SECONDS);
		on_exit(end_child, NULL);
		chosen->run();
		exit(EXIT_SUCCESS);
	}
	check(child > 0, "cannot fork");
	check(TEMP_FAILURE_RETRY(waitpid(child, &status, 0)) == child &&
	      (!status || status == W_EXITCODE(EXIT_REFUSED, 0)),
	      "the run ended with status %#x", status);
	if (coverage)
		memcpy(coverage, child_coverage, coverage_len);
	return !status;
}

/* @counters is NULL if there are none. */
void driver_start(u8 *counters, size_t len)
{
	setlinebuf(stdout);
	check(chosen, "FUZZ_TEST names no test");
	forks = getenv("FUZZ_FORK");
	if (!forks || !counters)
		return;
	coverage = counters;
	coverage_len = len;
	child_coverage = mmap(NULL, len, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	check(child_coverage != MAP_FAILED, "out of memory");
}

/* Returns false if the tool refused the input. A finding ends the process. */
bool driver_run(const u8 *octets, size_t len)
{
	input = (struct input) { octets, len };
	if (forks)
		return run_in_child();
	chosen->run();
	return true;
}
