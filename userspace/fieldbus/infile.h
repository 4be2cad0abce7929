/* SPDX-License-Identifier: GPL-2.0-only */
/* The files that commands read. "-" is standard input. */
#ifndef TOOL_INFILE_H
#define TOOL_INFILE_H

#include <stdio.h>

#define UTF8_BOM	"\xef\xbb\xbf"

FILE *infile_open(const char *path);
void infile_check(FILE *file, const char *path);
void infile_close(FILE *file, const char *path);
void infile_protect(FILE *file, const char *output_path);

#endif /* TOOL_INFILE_H */
