// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <linux/fieldbus/h1_conn.h>

#include "stage.h"

#define PATIENCE	(30 * SECOND)

/* After an error that may pass, so that the guest has time for other things. */
#define PAUSE		(5 * MS)

static const char data[] = "data";
static atomic_long *served;
static int pids[PROGRAMS];

static bool failed(long result)
{
	if (result >= 0)
		return false;
	if (errno == ENODEV) {
		while (wait(NULL) > 0)
			;
		_exit(EXIT_SUCCESS);
	}
	sleep_ns(PAUSE);
	return true;
}

/* Returns when the socket fails, or its connection ends. */
static void echo(int fd)
{
	for (;;) {
		struct sockaddr_fieldbus from;
		socklen_t from_len = sizeof(from);
		char heard[64];
		long len = recvfrom(fd, heard, sizeof(heard), 0, (void *)&from, &from_len);

		if (failed(len) || !len)
			return;
		++*served;
		failed(sendto(fd, heard, len, MSG_NOSIGNAL, (void *)&from, from_len));
	}
}

static void serve(int fd, const struct stage *stage)
{
	int call;

	if (stage->type == SOCK_DGRAM)
		return echo(fd);
	if (failed(listen(fd, 2)))
		return;
	/* One at a time, each call would have been given up by the time that it was answered. */
	while (!failed(call = accept(fd, NULL, NULL))) {
		if (!start_process()) {
			close(fd);
			echo(call);
			_exit(EXIT_SUCCESS);
		}
		close(call);
		while (waitpid(-1, NULL, WNOHANG) > 0)
			;
	}
}

static bool say(int fd)
{
	return !failed(send(fd, data, sizeof(data), MSG_NOSIGNAL));
}

static void transact(int fd, const struct stage *stage)
{
	char heard[64];

	while (say(fd) && !failed(recv(fd, heard, sizeof(heard), 0)))
		sleep_ns(PAUSE);
}

static void flood(int fd, const struct stage *stage)
{
	for (int i = 0; i < 200 && say(fd); i++)
		;
	sleep_ns(10 * PAUSE);
}

static void leave_at_once(int fd, const struct stage *stage)
{
	setsockopt(fd, SOL_SOCKET, SO_LINGER, &(struct linger){ 1, 0 }, sizeof(struct linger));
	say(fd);
	sleep_ns(PAUSE);
}

static int start(const struct stage *stage, enum side side,
		 void (*program)(int fd, const struct stage *stage))
{
	const struct sockaddr_fieldbus address = stage_address(stage, side);
	int pid = start_process();

	while (!pid) {
		int fd = socket(AF_FIELDBUS, stage->type, stage->protocol);

		if (fd < 0)
			fatal("socket: %m");
		/* A DC can be lost, and the server would then wait for that client for ever. */
		if (stage->type == SOCK_SEQPACKET)
			set_option(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_RESIDUAL_ACTIVITY, 1);
		if (!failed(side == SERVER ? bind(fd, (void *)&address, sizeof(address)) :
					     connect(fd, (void *)&address, sizeof(address))))
			program(fd, stage);
		close(fd);
	}
	return pid;
}

void programs_start(const struct stage *stage)
{
	if (!served)
		served = mmap(NULL, sizeof(*served), PROT_READ | PROT_WRITE,
			      MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	pids[0] = start(stage, SERVER, serve);
	pids[1] = start(stage, CLIENT, transact);
	pids[2] = start(stage, CLIENT, flood);
	pids[3] = start(stage, CLIENT, leave_at_once);
}

bool programs_get_through(int64_t duration)
{
	long before = *served;

	for (int64_t end = now_ns() + duration; *served == before && now_ns() < end;)
		sleep_ns(PAUSE);
	return *served != before;
}

void programs_kill_one(void)
{
	int *pid = &pids[random() % PROGRAMS];

	stop_process(*pid);
	*pid = 0;
}

int programs_finish(void)
{
	int bad = 0, status;

	for (int i = 0; i < PROGRAMS; i++) {
		if (!pids[i])
			continue;
		if (eventually(waitpid(pids[i], &status, WNOHANG) > 0, PATIENCE)) {
			bad += !!status;
		} else {
			stop_process(pids[i]);
			bad++;
		}
	}
	return bad;
}
