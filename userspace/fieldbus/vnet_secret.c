// SPDX-License-Identifier: GPL-2.0-only
/* The secrets of Type 17's keys, for "fieldbus key" and fieldbus-keyd. */
#include <ctype.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>

#include "infile.h"
#include "vnet.h"

size_t vnet_secret_len(enum fieldbus_vnet_authentication level)
{
	return 64 / CHAR_BIT << (level - FIELDBUS_VNET_AUTH_64);
}

/* Closes @file. No message repeats what was read. */
static size_t read_hex(FILE *file, const char *path, __u8 *secret, size_t room)
{
	size_t digits = 0;
	int c;

	memset(secret, 0, room);
	while ((c = getc(file)) != EOF) {
		if (isspace(c))
			continue;
		if (!isxdigit(c) || digits == 2 * room)
			fail("%s must hold only hex, of at most %zu octets", path, room);
		secret[digits / 2] = secret[digits / 2] << 4 | hex_value(c);
		digits++;
	}
	infile_close(file, path);
	if (digits % 2)
		fail("%s has an odd number of hex digits", path);
	return digits / 2;
}

/* Secrets come from files, since every user can read a command line. Returns its length. */
size_t vnet_secret_read(const char *path, __u8 *secret, size_t room)
{
	FILE *file = infile_open(path);
	struct stat about;

	if (!fstat(fileno(file), &about) && S_ISREG(about.st_mode) && about.st_mode & 0004)
		report("every user can read %s; 'chmod o-r' it", path);
	if (file != stdin)
		setbuf(file, NULL);
	return read_hex(file, path, secret, room);
}
