// SPDX-License-Identifier: GPL-2.0-only
/* What the tool reads, through commands that need no link and send nothing. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "command.h"
#include "h1/engine/frame.h"
#include "input.h"
#include "textfile.h"
#include "vnet.h"

static char path[32];

/* The first octet, which this returns, is not part of the file. */
static u8 make_file(void)
{
	u8 choice = take_octet();
	int fd = memfd_create("input", 0);

	check(fd >= 0 && write(fd, input.at, input.len) == (ssize_t)input.len, "no file");
	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	output.json = choice & 1;
	return choice >> 1;
}

#define RUN(...)	exit(command_run(&(struct args) { (char *[]) { __VA_ARGS__, NULL } }))

TEST(capture_file)
{
	switch (make_file() % 4) {
	case 0:
		RUN("dump", "read", path);
	case 1:
		RUN("dump", "read", path, "macrocycle", "10ms", "non-periodic-offset", "4ms");
	case 2:
		RUN("top", "read", path, "every", "10ms", "masters", "4", "line-rate-mbps", "100");
	default:
		RUN("replay", "read", path);
	}
}

TEST(schedule_file)
{
	make_file();
	RUN("schedule", "check", path);
}

TEST(trace_file)
{
	if (make_file() % 2 && !output.json)
		RUN("bus", "trace", "read", path, "write", "-");
	else
		RUN("bus", "trace", "read", path);
}

static int compare_word(struct args *words, unsigned int number, void *word)
{
	check(!strcmp(words->word[1], word) && !words->word[2], "a saved word reads differently");
	return 0;
}

/* The lines of a batch are never run. Each word must survive being saved and read again. */
static int quote_words(struct args *words, unsigned int number, void *data)
{
	for (char **word = words->word; *word; word++) {
		char *quoted = text_quote(*word), *line;

		check(asprintf(&line, "word %s", quoted) > 0, "out of memory");
		text_line(line, number, compare_word, *word);
		free(line);
		free(quoted);
	}
	return 0;
}

TEST(batch_file)
{
	make_file();
	text_read(path, quote_words, NULL);
}

/* What is accepted must be the file's digits, all of them, and fit its room. */
TEST(secret_file)
{
	size_t room = make_file() % 2 ? 64 : 32, digits = 0;
	u8 *secret = test_alloc(room);
	size_t len = vnet_secret_read(path, secret, room);

	while (input.len) {
		int c = take_octet();
		char hex[3];

		if (isspace(c))
			continue;
		check(digits < 2 * len, "a digit is left out");
		snprintf(hex, sizeof(hex), "%02x", secret[digits / 2]);
		check(hex[digits++ % 2] == tolower(c), "digit %zu has changed", digits);
	}
	check(digits == 2 * len, "%zu digits gave %zu octets", digits, len);
	free(secret);
}

static char *hex_of(const u8 *octets, size_t len)
{
	char *text = test_alloc(2 * len + 1);

	for (size_t i = 0; i < len; i++)
		sprintf(text + 2 * i, "%02x", octets[i]);
	return text;
}

/* With its check sequence, and in the formats that only a connection's ends know. */
static void decode_h1(u8 way)
{
	u8 *frame = memcpy(test_alloc(input.len + H1_FCS_LEN), input.at, input.len);
	char *hex = hex_of(frame, h1_frame_seal(frame, input.len));
	char sd[] = { 'A' + way % 8, 0 }, stamp[] = { 'J' + way / 8 % 4, 0 };

	if (*sd > 'G')
		RUN("decode", "h1", hex);
	RUN("decode", "h1", hex, "sd-format", sd, "stamp-format", stamp);
}

/* What no capture reaches: pasted hex, the options, and a check sequence told from its size. */
TEST(typed_frame)
{
	u8 choice = take_octet(), way = take_octet();

	output.json = choice & 1;
	switch (choice / 2 % 6) {
	case 0:
		RUN("decode", "pnet", strndup((const char *)input.at, input.len));
	case 1:
		RUN("decode", "pnet", hex_of(input.at, input.len));
	case 2:
		RUN("decode", "pnet", hex_of(input.at, input.len), "fcs", "none");
	case 3:
		RUN("decode", "vnet", hex_of(input.at, input.len));
	case 4:
		RUN("decode", "epa", hex_of(input.at, input.len));
	default:
		decode_h1(way);
	}
}
