/* SPDX-License-Identifier: GPL-2.0-only */
/* Between the targets and whatever makes up their inputs: libfuzzer.c or seeded.c. */
#ifndef _FUZZ_DRIVER_H
#define _FUZZ_DRIVER_H

#include "input.h"

void driver_start(u8 *counters, size_t len);
bool driver_run(const u8 *octets, size_t len);

#endif /* _FUZZ_DRIVER_H */
