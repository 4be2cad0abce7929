/* SPDX-License-Identifier: GPL-2.0-only */
/* The memory that engines ask of their hosts. */
#ifndef _SIM_HEAP_H
#define _SIM_HEAP_H

#include <stddef.h>

/* Those that have not been freed. */
extern int heap_allocations;

void *heap_alloc(size_t size);
void heap_free(const void *memory);

#endif /* _SIM_HEAP_H */
