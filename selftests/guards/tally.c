// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>
#include <string.h>

#include "tally.h"

static bool is_among(int error, const int *errors)
{
	while (errors && *errors)
		if (*errors++ == error)
			return true;
	return false;
}

long tally(struct kind *kind, long result, const int *also)
{
	if (result >= 0)
		kind->successes++;
	else if (is_among(-result, kind->errors) || is_among(-result, also))
		kind->refusals++;
	else
		fatal("%s gave %s (%ld), which is not documented", kind->name,
		      strerrorname_np(-result) ?: "an unknown error", -result);
	return result;
}

bool tally_is_deep(const struct kind *kinds)
{
	bool deep = true;

	fprintf(stderr, "# done/refused:");
	for (const struct kind *kind = kinds; kind->name; kind++) {
		bool enough = kind->successes >= kind->floor;

		if (kind->floor || kind->successes || kind->refusals)
			fprintf(stderr, " %s %ld/%ld%s", kind->name, kind->successes,
				kind->refusals, enough ? "" : " (too few)");
		deep &= enough;
	}
	fprintf(stderr, "\n");
	return deep;
}
