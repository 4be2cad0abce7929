/* SPDX-License-Identifier: GPL-2.0-only */
/* The least, mean and greatest of some times. */
#ifndef TOOL_SPREAD_H
#define TOOL_SPREAD_H

#include "output.h"

struct spread {
	__s64 count, least_ns, most_ns, sum_ns;
};

void spread_merge(struct spread *sum, const struct spread *more);
void spread_add(struct spread *spread, __s64 ns);
void spread_json(const struct spread *spread, json_object *object);
void spread_print(const struct spread *spread);

#endif /* TOOL_SPREAD_H */
