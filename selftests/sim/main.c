// SPDX-License-Identifier: GPL-2.0-only
/*
 * sim SEED [NAME...] runs each test in a process of its own, and prints TAP: with no plan
 * if SIM_AFTER says how many have run before. sim count [NAME...] prints how many it would.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "test.h"

/* Ends a test whose engine loops. */
#define TEST_SECONDS		300
#define SOAK_WALL_SECONDS	3600

static struct list_head tests = { &tests, &tests };
static unsigned short random_state[3];

void test_register(struct test *test)
{
	list_add_tail(&test->link, &tests);
}

/* POSIX fixes this generator's sequence, so a seed means the same everywhere. */
u64 random_between(u64 low, u64 high)
{
	return low + (u64)(erand48(random_state) * (high - low + 1));
}

static bool passes(const struct test *test)
{
	pid_t child = fork();
	int status;

	if (!child) {
		alarm(getenv("SOAK_SECONDS") ? SOAK_WALL_SECONDS : TEST_SECONDS);
		test->run();
		exit(EXIT_SUCCESS);
	}
	return child > 0 && waitpid(child, &status, 0) == child && !status;
}

static bool is_chosen(const struct test *test, char **names)
{
	for (char **name = names; *name; name++)
		if (!strcmp(*name, test->name))
			return true;
	return !*names;
}

int main(int argc, char **argv)
{
	const char *after = getenv("SIM_AFTER");
	unsigned int planned = 0, number = 0, failed = 0;
	struct test *test;
	u32 seed;

	if (argc >= 2)
		list_for_each_entry(test, &tests, link)
			planned += is_chosen(test, argv + 2);
	if (argc >= 2 && !strcmp(argv[1], "count"))
		return printf("%u\n", planned) < 0;
	if (!planned) {
		fputs("usage: sim SEED [TEST...]\n", stderr);
		return 2;
	}
	seed = strtoul(argv[1], NULL, 0);
	random_state[1] = seed;
	random_state[2] = seed >> 16;

	setlinebuf(stdout);
	if (after)
		number = strtoul(after, NULL, 10);
	else
		printf("TAP version 13\n1..%u\n", planned);
	printf("# seed %u\n", seed);
	list_for_each_entry(test, &tests, link) {
		bool ok;

		if (!is_chosen(test, argv + 2))
			continue;
		ok = passes(test);
		failed += !ok;
		printf("%s %u sim.%s\n", ok ? "ok" : "not ok", ++number, test->name);
	}
	return !!failed;
}
