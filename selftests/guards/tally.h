/* SPDX-License-Identifier: GPL-2.0-only */
/* What became of the random calls of each kind. */
#ifndef GUARDS_TALLY_H
#define GUARDS_TALLY_H

#include "lib.h"

/* Lists of errors end with 0. */
#define ERRORS(...)	((const int[]){ __VA_ARGS__, 0 })

/**
 * struct kind - of call. A list of them ends with a zeroed one.
 * @name: for the log
 * @floor: how many must succeed, for the run to have been deep enough
 * @errors: those that it may give
 * @successes: so far
 * @refusals: so far
 */
struct kind {
	const char *name;
	long floor;
	const int *errors;
	long successes, refusals;
};

/* Returns @result. Ends the test at an error that is in neither the kind's list nor @also. */
long tally(struct kind *kind, long result, const int *also);
/* Prints the counts. */
bool tally_is_deep(const struct kind *kinds);

#endif /* GUARDS_TALLY_H */
