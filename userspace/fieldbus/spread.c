// SPDX-License-Identifier: GPL-2.0-only
#include <limits.h>
#include <sys/param.h>

#include "parse.h"
#include "spread.h"

void spread_merge(struct spread *sum, const struct spread *more)
{
	if (!more->count)
		return;
	sum->least_ns = sum->count ? MIN(sum->least_ns, more->least_ns) : more->least_ns;
	sum->most_ns = MAX(sum->most_ns, more->most_ns);
	sum->count += more->count;
	if (__builtin_add_overflow(sum->sum_ns, more->sum_ns, &sum->sum_ns))
		sum->sum_ns = LLONG_MAX;
}

void spread_add(struct spread *spread, __s64 ns)
{
	spread_merge(spread, &(struct spread) { 1, ns, ns, ns });
}

/* They are null if there were no times. */
void spread_json(const struct spread *spread, json_object *object)
{
	__s64 count = spread->count;

	json_add(object, "min_ns", count ? json_object_new_int64(spread->least_ns) : NULL);
	json_add(object, "mean_ns", count ? json_object_new_int64(spread->sum_ns / count) : NULL);
	json_add(object, "max_ns", count ? json_object_new_int64(spread->most_ns) : NULL);
}

/* Continues a line. There must be a time. */
void spread_print(const struct spread *spread)
{
	print(" %.2f ms least, %.2f mean, %.2f most", (double)spread->least_ns / NS_PER_MS,
	      (double)spread->sum_ns / (double)spread->count / NS_PER_MS,
	      (double)spread->most_ns / NS_PER_MS);
}
