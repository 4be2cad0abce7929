/* SPDX-License-Identifier: GPL-2.0-only */
/* Test cases, their checks and their random numbers. */
#ifndef _SIM_TEST_H
#define _SIM_TEST_H

#include <linux/kernel.h>
#include <linux/list.h>

struct test {
	const char *name;
	void (*run)(void);
	struct list_head link;
};

/* This and random_between() are the runner's: main.c, or a fuzzer. */
void test_register(struct test *test);

#define TEST(id)							\
	static void test_##id(void);					\
	static void __attribute__((constructor)) register_##id(void)	\
	{								\
		static struct test test = { #id, test_##id, {} };	\
									\
		test_register(&test);					\
	}								\
	static void test_##id(void)

/* A failure shows the last of what the nodes have logged. With SIM_LOG set, all is shown. */
void test_log(unsigned int node, const char *format, ...) __attribute__((format(printf, 2, 3)));

void test_note(const char *format, ...) __attribute__((format(printf, 1, 2)));
_Noreturn void test_fail(const char *file, int line, const char *condition);

/* The first check that fails ends its test. */
#define check(condition, ...) do {				\
	if (!(condition)) {					\
		test_note(__VA_ARGS__);				\
		test_fail(__FILE__, __LINE__, #condition);	\
	}							\
} while (0)

void *test_alloc(size_t size);

/* How long a soak lasts on the simulator's clock: $SOAK_SECONDS, or else @brief. */
unsigned int soak_seconds(unsigned int brief);

/* Every test starts from the same seed, so one can be repeated alone. */
u64 random_between(u64 low, u64 high);
bool random_percent(unsigned int percent);
bool random_ppm(unsigned int ppm);
void random_fill(u8 *octets, size_t len);

#endif /* _SIM_TEST_H */
