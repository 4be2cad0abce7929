/* SPDX-License-Identifier: GPL-2.0-only */
/* Seeded random choices. */
#ifndef GUARDS_DICE_H
#define GUARDS_DICE_H

#include "lib.h"

/* From FIELDBUS_SEED, which it prints. */
void dice_seed(void);
/* How many steps to take: @usual times FIELDBUS_ROUNDS, which is 1 by default. */
long dice_steps(long usual);

uint32_t below(uint32_t limit);
bool chance(unsigned int per_cent);
/* One that lies at the edge of a type's range. */
uint32_t edge_number(void);
void fill_randomly(void *octets, size_t len);
/* Changes one of the octets. */
void spoil(void *octets, size_t len);

#define ONE_OF(...) ({							\
	const uint32_t choices_[] = { __VA_ARGS__ };			\
									\
	choices_[below(sizeof(choices_) / sizeof(uint32_t))];		\
})

#endif /* GUARDS_DICE_H */
