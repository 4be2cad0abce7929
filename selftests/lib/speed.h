/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * On the debug kernel some paths stay slower than usual, in spite of its quicker CPU. A test that
 * depends on one does its work there, for the kernel's own checks, and is skipped before it judges
 * the time that this took.
 */
#ifndef SELFTESTS_SPEED_H
#define SELFTESTS_SPEED_H

#include "kselftest_harness.h"

#define TOO_SLOW	"the rest is timed, and this kernel is slowed by its checks"

/* False after a failure, which skipping would hide. */
static inline bool kernel_is_slow(struct __test_metadata *_metadata)
{
	return getenv("FIELDBUS_DEBUG") && __test_passed(_metadata);
}

#endif /* SELFTESTS_SPEED_H */
