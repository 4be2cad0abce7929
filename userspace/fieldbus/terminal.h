/* SPDX-License-Identifier: GPL-2.0-only */
/* What only a terminal gets: colour, and a line of progress. */
#ifndef TOOL_TERMINAL_H
#define TOOL_TERMINAL_H

#include "output.h"

enum colour { COLOUR_NONE, COLOUR_FAINT, COLOUR_REQUEST, COLOUR_ANSWER, COLOUR_ERROR, COLOUR_HEAD };

struct screen {
	unsigned int rows, columns;
};

bool is_screen(int fd);
bool output_is_seen(void);
struct screen screen_size(int fd);
void screen_clear(void);
void colour_set(enum colour colour);
FORMATS(1) void progress(const char *format, ...);

/* For the output layer. A command begins its lines with print(), and need not call these. */
void progress_clear(void);
void progress_give_way(void);

#endif /* TOOL_TERMINAL_H */
