// SPDX-License-Identifier: GPL-2.0-only
/* Two links of any protocol. Areas build side by side, so they cannot share objects. */
/* NOLINTNEXTLINE(bugprone-suspicious-include) */
#include "../races/stage.c"
