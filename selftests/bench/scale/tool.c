// SPDX-License-Identifier: GPL-2.0-only
/* The tool on long files. Its memory is the process's peak, with the program itself. */
#include <endian.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include "frames.h"
#include "scale.h"

#define PATH		"/tmp/scale"
#define LINKTYPE_SLL	113

static FILE *create(void)
{
	FILE *file = fopen(PATH, "we");

	if (!file)
		fatal("cannot write %s: %m", PATH);
	return file;
}

static void write_batch(int lines)
{
	FILE *file = create();

	for (int i = 0; i < lines; i++)
		fprintf(file, "bus set %d noise-seed %d\n", BUS, i);
	fclose(file);
}

/* P-NET requests from master 1, to each of a hundred nodes in turn. */
static void write_packet(FILE *file, int number)
{
	const int64_t ns = SECOND + number * 10 * MS;
	const uint16_t cooked[8] = { [7] = htobe16(FIELDBUS_TAP_ETHERTYPE) };
	const struct fieldbus_tap_header tap = {
		FIELDBUS_TAP_VERSION, sizeof(tap), FIELDBUS_PNET, .bitrate = htobe32(76800),
		.duration_ns = htobe32(MS), .start_ns = htobe64(ns),
	};
	uint8_t frame[OCTETS_MAX];
	int len = unhex(framed("%02x 81 02 03 01 02 03", 2 + number % 100), frame);
	uint32_t size = sizeof(cooked) + sizeof(tap) + len;
	const uint32_t header[] = { ns / SECOND, ns % SECOND, size, size };

	fwrite(header, sizeof(header), 1, file);
	fwrite(cooked, sizeof(cooked), 1, file);
	fwrite(&tap, sizeof(tap), 1, file);
	fwrite(frame, len, 1, file);
}

static void write_capture(int frames)
{
	const struct {
		uint32_t magic;
		uint16_t major, minor;
		uint32_t unused[2], snap_len, link_type;
	} header = { 0xa1b23c4d, 2, 4, {}, 65535, LINKTYPE_SLL };
	FILE *file = create();

	fwrite(&header, sizeof(header), 1, file);
	for (int i = 0; i < frames; i++)
		write_packet(file, i);
	fclose(file);
}

static int64_t ns_of(struct timeval time)
{
	return time.tv_sec * SECOND + time.tv_usec * US;
}

static void time_tool(const char *job, int count, char *const *words)
{
	int pid = start_process(), status;
	struct rusage usage;

	if (!pid) {
		dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO);
		execvp(words[0], words);
		fatal("cannot run the tool: %m");
	}
	if (wait4(pid, &status, 0, &usage) < 0 || status)
		fatal("the tool failed: %s", job);
	report_time("tool", job, count,
		    (double)(ns_of(usage.ru_utime) + ns_of(usage.ru_stime)) / count);
	report_memory("tool", job, count, (double)usage.ru_maxrss / count);
}

#define TOOL(...)	((char *const []){ "fieldbus", __VA_ARGS__, NULL })

void measure_tool(int size)
{
	must(bus_add(BUS, 1, NULL), "add a bus");
	for_both_sizes(count, size) {
		write_batch(count);
		time_tool("lines of a batch file", count, TOOL("-b", PATH));
	}
	must(bus_del(BUS), "delete the bus");
	for_both_sizes(count, 5 * size) {
		write_capture(count);
		time_tool("dump frames of a capture", count, TOOL("dump", "read", PATH));
		time_tool("top, frames of a capture", count,
			  TOOL("top", "read", PATH, "masters", "1"));
	}
}
