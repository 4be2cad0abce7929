// SPDX-License-Identifier: GPL-2.0-only
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "parse.h"
#include "stream.h"
#include "terminal.h"

/* Also how long a command must have run to show any. */
#define PROGRESS_EVERY_NS	(250 * NS_PER_MS)

#define ERASE_LINE		"\r\033[K"
#define CLEAR_SCREEN		"\033[H\033[J"

static const char *const colours[] = {
	[COLOUR_NONE]		= "\033[0m",
	[COLOUR_FAINT]		= "\033[0;2m",
	[COLOUR_REQUEST]	= "\033[0;32m",
	[COLOUR_ANSWER]		= "\033[0;36m",
	[COLOUR_ERROR]		= "\033[0;1;31m",
	[COLOUR_HEAD]		= "\033[0;1m",
};

static bool progress_shown;

/* A terminal that takes escape sequences. */
bool is_screen(int fd)
{
	const char *term = getenv("TERM");

	return isatty(fd) && !(term && !strcmp(term, "dumb"));
}

/* What goes into a pipe may reach a terminal too. */
bool output_is_seen(void)
{
	struct stat out;

	return isatty(STDOUT_FILENO) || (!fstat(STDOUT_FILENO, &out) && S_ISFIFO(out.st_mode));
}

/* A serial console does not know its size. */
struct screen screen_size(int fd)
{
	struct winsize size = {};

	ioctl(fd, TIOCGWINSZ, &size);
	return (struct screen) { size.ws_row ?: 24, size.ws_col ?: 80 };
}

void screen_clear(void)
{
	fputs(CLEAR_SCREEN, stdout);
}

void colour_set(enum colour colour)
{
	static bool known, wanted;

	if (!known) {
		const char *refused = getenv("NO_COLOR");

		wanted = is_screen(STDOUT_FILENO) && !output.json && !(refused && *refused);
		known = true;
	}
	if (wanted)
		fputs(colours[colour], stdout);
}

/* A job in the background would write over what its user types. */
static bool has_audience(void)
{
	pid_t foreground = tcgetpgrp(STDERR_FILENO);

	return is_screen(STDERR_FILENO) && (foreground <= 0 || foreground == getpgrp());
}

/* Replaces the last such line on standard error. Cheap enough to call for every frame. */
void progress(const char *format, ...)
{
	__s64 now = now_ns();
	static __s64 due_ns;
	char text[WORD_MAX];
	va_list values;

	due_ns = due_ns ?: now + PROGRESS_EVERY_NS;
	if (now < due_ns)
		return;
	due_ns = now + PROGRESS_EVERY_NS;
	if (!has_audience())
		return;
	va_start(values, format);
	vsnprintf(text, sizeof(text), format, values);
	va_end(values);
	fprintf(stderr, ERASE_LINE "%.*s", (int)screen_size(STDERR_FILENO).columns - 1, text);
	fflush(stderr);
	progress_shown = true;
}

/* Before a message, and when a command ends. */
void progress_clear(void)
{
	if (!progress_shown)
		return;
	fputs(ERASE_LINE, stderr);
	fflush(stderr);
	progress_shown = false;
}

/* Before output. It stays while that goes to a file. */
void progress_give_way(void)
{
	if (progress_shown && output_is_seen())
		progress_clear();
}
