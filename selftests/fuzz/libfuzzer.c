// SPDX-License-Identifier: GPL-2.0-only
#include "counters.h"
#include "driver.h"

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	driver_start(counters, counters_end - counters);
	return 0;
}

int LLVMFuzzerTestOneInput(const u8 *octets, size_t len)
{
	driver_run(octets, len);
	return 0;
}
