// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>

#include "heap.h"
#include "../test.h"

int heap_allocations;

void *heap_alloc(size_t size)
{
	heap_allocations++;
	return test_alloc(size);
}

void heap_free(const void *memory)
{
	heap_allocations -= !!memory;
	free((void *)memory);
}
