// SPDX-License-Identifier: GPL-2.0-only
/* The socket calls in short form. Areas build side by side, so they cannot share objects. */
/* NOLINTNEXTLINE(bugprone-suspicious-include) */
#include "../socket/message.c"
