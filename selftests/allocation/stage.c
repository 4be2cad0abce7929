// SPDX-License-Identifier: GPL-2.0-only
/* The links and programs are those of the races. Areas cannot share objects. */
/* NOLINTBEGIN(bugprone-suspicious-include) */
#include "../races/programs.c"
#include "../races/stage.c"
/* NOLINTEND(bugprone-suspicious-include) */
