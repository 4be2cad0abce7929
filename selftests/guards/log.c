// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "lib.h"
#include "log.h"

int log_open(void)
{
	int log = open("/dev/kmsg", O_RDWR | O_NONBLOCK);

	if (log < 0 || lseek(log, 0, SEEK_END) < 0)
		fatal("opening the log: %m");
	return log;
}

const char *log_next(int log)
{
	/* Linux 6.1 logs the last for any device that is brought up. */
	static const char *const routine[] = {
		"hrtimer:", "random:", "clocksource:", "tsc:", "IPv6: ADDRCONF(NETDEV_CHANGE)",
	};
	static char record[8192];
	long len;

	while ((len = read(log, record, sizeof(record) - 1)) > 0) {
		const char *text = memchr(record, ';', len) + 1;
		bool is_routine = false;

		record[len] = '\0';
		for (size_t i = 0; i < sizeof(routine) / sizeof(*routine); i++)
			is_routine |= !strncmp(text, routine[i], strlen(routine[i]));
		if (!is_routine)
			return text;
	}
	return errno == EAGAIN ? "" : "the log has overflowed";
}
