// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>
#include <stdlib.h>

#include "dice.h"

static long from_environment(const char *name)
{
	const char *text = getenv(name) ?: "1";
	char *end;
	long value = strtol(text, &end, 10);

	if (end == text || *end || value < 0)
		fatal("%s takes a number", name);
	return value;
}

void dice_seed(void)
{
	long seed = from_environment("FIELDBUS_SEED");

	fprintf(stderr, "# FIELDBUS_SEED=%ld\n", seed);
	srand48(seed);
}

long dice_steps(long usual)
{
	return usual * from_environment("FIELDBUS_ROUNDS");
}

uint32_t below(uint32_t limit)
{
	return (uint64_t)(uint32_t)mrand48() * limit >> 32;
}

bool chance(unsigned int per_cent)
{
	return below(100) < per_cent;
}

uint32_t edge_number(void)
{
	return ONE_OF(0, 1, 127, 128, 255, 256, 65535, 65536, INT32_MAX, 1U << 31, UINT32_MAX);
}

void fill_randomly(void *octets, size_t len)
{
	for (size_t i = 0; i < len; i++)
		((uint8_t *)octets)[i] = below(256);
}

void spoil(void *octets, size_t len)
{
	if (len)
		((uint8_t *)octets)[below(len)] ^= chance(50) ? 1U << below(8) : 1 + below(255);
}
