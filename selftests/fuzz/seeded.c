// SPDX-License-Identifier: GPL-2.0-only
/*
 * fuzz-PROGRAM SEED RUNS LAST FILE...: runs each file as it is, and then with changes that follow
 * from SEED alone. Each input is first written to LAST, so that a finding can be repeated.
 */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "driver.h"

#define INPUT_MAX	8192
#define CHANGES_MAX	4
#define SPAN_MAX	16

struct sample {
	size_t len;
	u8 octets[INPUT_MAX];
};

/* POSIX fixes nrand48()'s sequence. */
static unsigned short state[3];

static size_t below(size_t limit)
{
	return (u64)nrand48(state) * limit >> 31;
}

static void change(struct sample *sample)
{
	static const u8 edges[] = { 0x00, 0x01, 0x7f, 0x80, 0xff, '0', '9', ' ', '\n' };
	size_t at = below(sample->len), left = sample->len - at;
	size_t span = 1 + below(SPAN_MAX);
	u8 *octet = sample->octets + at;

	span = min(span, left);
	switch (below(8)) {
	case 0:
		sample->len = at;
		break;
	case 1:
		memmove(octet, octet + span, left - span);
		sample->len -= span;
		break;
	case 2:
		span = min(span, INPUT_MAX - sample->len);
		memmove(octet + span, octet, left);
		sample->len += span;
		break;
	case 3:
		*octet = edges[below(sizeof(edges))];
		break;
	case 4:
		*octet = below(256);
		break;
	default:
		*octet ^= 1 << below(8);
	}
}

static void read_sample(struct sample *sample, const char *path)
{
	FILE *file = fopen(path, "re");

	check(file, "cannot read %s", path);
	sample->len = fread(sample->octets, 1, INPUT_MAX, file);
	fclose(file);
}

/* A copy of its own size, so that the sanitiser sees a read past its end. */
static bool run(const struct sample *sample, int last)
{
	u8 *copy = memcpy(test_alloc(sample->len), sample->octets, sample->len);
	bool accepted;

	check(pwrite(last, copy, sample->len, 0) == (ssize_t)sample->len &&
	      !ftruncate(last, sample->len), "cannot keep the input");
	accepted = driver_run(copy, sample->len);
	free(copy);
	return accepted;
}

int main(int argc, char **argv)
{
	unsigned long files = argc - 4, runs, accepted = 0;
	struct sample *samples, sample;
	int last;

	check(argc > 4, "usage: %s SEED RUNS LAST FILE...", argv[0]);
	state[1] = strtoul(argv[1], NULL, 0);
	runs = strtoul(argv[2], NULL, 0);
	last = open(argv[3], O_WRONLY | O_CREAT | O_CLOEXEC, 0644);
	samples = test_alloc(files * sizeof(*samples));
	for (size_t i = 0; i < files; i++)
		read_sample(&samples[i], argv[4 + i]);

	driver_start(NULL, 0);
	for (size_t i = 0; i < runs; i++) {
		size_t changes = i < files ? 0 : 1 + below(CHANGES_MAX);

		sample = samples[i % files];
		for (; changes && sample.len; changes--)
			change(&sample);
		accepted += run(&sample, last);
	}
	free(samples);
	check(accepted, "every input was refused, so little was tried");
	test_note("%lu runs, %lu of them refused by the tool", runs, runs - accepted);
	return EXIT_SUCCESS;
}
