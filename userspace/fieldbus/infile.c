// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>
#include <sys/stat.h>

#include "infile.h"
#include "output.h"

FILE *infile_open(const char *path)
{
	FILE *file = strcmp(path, "-") ? fopen(path, "re") : stdin;

	if (!file)
		fail("cannot read %s: %m", path);
	return file;
}

/* Tells an error from the end of the file. */
void infile_check(FILE *file, const char *path)
{
	if (ferror(file))
		fail("cannot read %s: %m", path);
}

void infile_close(FILE *file, const char *path)
{
	infile_check(file, path);
	if (file != stdin)
		fclose(file);
}

/* Fails if writing to @output_path would destroy what is being read. */
void infile_protect(FILE *file, const char *output_path)
{
	struct stat open, named;

	if (!fstat(fileno(file), &open) && !stat(output_path, &named) &&
	    open.st_dev == named.st_dev && open.st_ino == named.st_ino)
		fail("%s is being read; write to another file", output_path);
}
