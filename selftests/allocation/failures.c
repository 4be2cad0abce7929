// SPDX-License-Identifier: GPL-2.0-only
/* Allocations fail: each of a call's in turn, each of an exchange's in turn, and at random. */
#include <fcntl.h>
#include <poll.h>

#include "kselftest_harness.h"

#include "genl.h"
#include "../races/stage.h"

#define FAIL_NTH	"/proc/thread-self/fail-nth"
#define FAILSLAB	"/sys/kernel/debug/failslab/"
#define FORMING		(60 * SECOND)
#define PATIENCE	(3 * SECOND)

static void put_number(const char *path, int number)
{
	int fd = open(path, O_WRONLY);

	if (dprintf(fd, "%d", number) < 0)
		fatal("%s: %m", path);
	close(fd);
}

static long get_number(const char *path)
{
	int fd = open(path, O_RDONLY);
	char text[32] = {};

	if (read(fd, text, sizeof(text) - 1) < 0)
		fatal("%s: %m", path);
	close(fd);
	return strtol(text, NULL, 10);
}

static int fail_nth = -1;

static void arm(int nth)
{
	if (fail_nth < 0)
		fail_nth = open(FAIL_NTH, O_RDWR);
	dprintf(fail_nth, "%d", nth);
}

/* Returns whether the call got as far as that allocation. */
static bool disarm(void)
{
	char left[16] = {};

	if (pread(fail_nth, left, sizeof(left) - 1, 0) < 0)
		fatal("%s: %m", FAIL_NTH);
	arm(0);
	return !strtol(left, NULL, 10);
}

/* The kernel has done the work when send() returns. Whether it could answer does not matter. */
static bool request_fails(const struct nlmsghdr *request, int nth)
{
	int fd = socket(AF_NETLINK, SOCK_RAW, NETLINK_GENERIC);
	bool reached;

	arm(nth);
	send(fd, request, request->nlmsg_len, 0);
	reached = disarm();
	close(fd);
	return reached;
}

static bool adding_fails(const struct stage *stage, int nth)
{
	int tty;
	bool reached = request_fails(stage_add_request(stage, CLIENT, &tty), nth);

	if (tty >= 0)
		close(tty);
	return reached;
}

static bool socket_fails(const struct stage *stage, enum side side, int nth)
{
	const struct sockaddr_fieldbus address = stage_address(stage, side);
	int fd;

	arm(nth);
	fd = socket(AF_FIELDBUS, stage->type | SOCK_NONBLOCK, stage->protocol);
	setsockopt(fd, SOL_SOCKET, SO_LINGER, &(struct linger){ 1, 0 }, sizeof(struct linger));
	if (side == SERVER && !bind(fd, (void *)&address, sizeof(address)))
		listen(fd, 1);
	if (side == CLIENT && !connect(fd, (void *)&address, sizeof(address)))
		send(fd, "data", 4, MSG_NOSIGNAL);
	close(fd);
	return disarm();
}

static int open_socket(const struct stage *stage, enum side side,
		       int (*join)(int fd, const struct sockaddr *address, socklen_t len))
{
	const struct sockaddr_fieldbus address = stage_address(stage, side);
	int fd = socket(AF_FIELDBUS, stage->type | SOCK_NONBLOCK, stage->protocol);

	setsockopt(fd, SOL_SOCKET, SO_LINGER, &(struct linger){ 1, 0 }, sizeof(struct linger));
	/* Type 17 answers to the same DLSAP in the sender's station. */
	if (side == CLIENT && stage->protocol == FIELDBUS_VNET) {
		struct sockaddr_fieldbus own = address;

		own.sfb_addr = stage->local;
		if (bind(fd, (void *)&own, sizeof(own)))
			fatal("bind: %m");
	}
	join(fd, (void *)&address, sizeof(address));
	return fd;
}

/* From new sockets to the echo of one message. Returns whether that came. */
static bool exchange(const struct stage *stage)
{
	int bound = open_socket(stage, SERVER, (void *)bind), server = bound, client;
	struct sockaddr_fieldbus from;
	socklen_t from_len = sizeof(from);
	char data[8];
	bool echoed;

	listen(bound, 1);
	client = open_socket(stage, CLIENT, (void *)connect);
	if (stage->type == SOCK_SEQPACKET)
		server = poll_for(bound, POLLIN, PATIENCE) ? accept(bound, NULL, NULL) : -1;
	echoed = server >= 0 && poll_for(client, POLLOUT, PATIENCE) == POLLOUT &&
		 send(client, "data", 4, MSG_NOSIGNAL) == 4 && poll_for(server, POLLIN, PATIENCE) &&
		 recvfrom(server, data, sizeof(data), MSG_DONTWAIT, (void *)&from,
			  &from_len) == 4 &&
		 sendto(server, "echo", 4, MSG_NOSIGNAL, (void *)&from,
			server == bound ? from_len : 0) == 4 &&
		 poll_for(client, POLLIN, PATIENCE) && recv(client, data, sizeof(data), 0) == 4 &&
		 !memcmp(data, "echo", 4);
	close(client);
	if (server != bound)
		close(server);
	close(bound);
	return echoed;
}

/*
 * Softirqs and the links' threads have no fail-nth. But failslab counts the allocations that it
 * could fail, and fails the one that takes the count to its interval. So the count is known as
 * long as each failure is waited for. Returns whether the first exchange got as far as it.
 */
static bool exchange_fails(const struct stage *stage, int nth)
{
	int count = (int)get_number(FAILSLAB "interval");
	int exchanges = 0;

	put_number(FAILSLAB "interval", (count > 1 ? count : 0) + nth);
	put_number(FAILSLAB "times", 1);
	put_number(FAILSLAB "probability", 100);
	for (; get_number(FAILSLAB "times"); exchanges++)
		exchange(stage);
	put_number(FAILSLAB "probability", 0);
	return exchanges <= 1;
}

static bool links_work(const struct stage *stage)
{
	bool work;

	programs_start(stage);
	work = programs_get_through(FORMING);
	stage_clear();
	return !programs_finish() && work;
}

FIXTURE(allocation) {
};

FIXTURE_VARIANT(allocation) {
	const struct stage *stage;
};

EVERY_STAGE(allocation);

FIXTURE_SETUP(allocation)
{
	if (access(FAILSLAB, F_OK))
		SKIP(return, "this kernel cannot inject faults");
	put_number(FAILSLAB "verbose", 0);
	put_number(FAILSLAB "ignore-gfp-wait", 0);
	stage_open();
}

FIXTURE_TEARDOWN(allocation)
{
	if (access(FAILSLAB, F_OK))
		return;
	put_number(FAILSLAB "probability", 0);
	stage_clear();
}

/* Were anything left of a link, its name, tty, device or address would be taken. */
TEST_F_TIMEOUT(allocation, a_link_is_added_whole_or_not_at_all, 600)
{
	const struct stage *stage = variant->stage;
	int nth = 1, refused = 0;

	stage_wire(stage);
	while (adding_fails(stage, nth++))
		refused += link_del(stage_link(CLIENT)) == -ENODEV;
	EXPECT_LT(5, refused);
	ASSERT_EQ(0, link_del(stage_link(CLIENT)));
	stage_clear();
	stage_build(stage);
	EXPECT_TRUE(links_work(stage));
}

TEST_F_TIMEOUT(allocation, links_outlast_calls_that_fail, 600)
{
	static const int queries[] = { FIELDBUS_CMD_LINK_GET, FIELDBUS_CMD_LINK_TABLES_GET };
	const struct stage *stage = variant->stage;
	int nth;

	stage_build(stage);
	for (int side = 0; side < SIDES; side++) {
		for (nth = 1; socket_fails(stage, side, nth); nth++)
			;
		EXPECT_LT(2, nth);
		nth = 1;
		while (request_fails(link_request(queries[side], stage_link(side), NULL), nth))
			nth++;
		for (int i = 0; i < 2; i++)
			for (nth = 1;
			     request_fails(stage_set_request(stage, side, stage->changes[i]), nth);)
				nth++;
	}
	EXPECT_TRUE(links_work(stage));
}

TEST_F_TIMEOUT(allocation, an_exchange_follows_each_that_lacked_memory, 600)
{
	const struct stage *stage = variant->stage;
	int nth = 1;

	stage_build(stage);
	ASSERT_TRUE(eventually(exchange(stage), FORMING));
	put_number(FAILSLAB "ignore-gfp-wait", 1);
	for (; exchange_fails(stage, nth); nth++)
		ASSERT_TRUE(eventually(exchange(stage), FORMING))
			TH_LOG("after allocation %d", nth);
	TH_LOG("%d allocations failed in turn", nth - 1);
	EXPECT_LT(2, nth);
}

TEST_F_TIMEOUT(allocation, traffic_goes_on_when_atomic_memory_is_scarce, 600)
{
	int count = (int)get_number(FAILSLAB "interval");

	stage_build(variant->stage);
	programs_start(variant->stage);
	ASSERT_TRUE(programs_get_through(FORMING));
	put_number(FAILSLAB "ignore-gfp-wait", 1);
	put_number(FAILSLAB "interval", 1);
	put_number(FAILSLAB "times", -1);
	put_number(FAILSLAB "probability", 10);
	sleep_ns(5 * SECOND);
	put_number(FAILSLAB "probability", 0);
	put_number(FAILSLAB "interval", count);
	EXPECT_TRUE(programs_get_through(FORMING));
	stage_clear();
	EXPECT_EQ(0, programs_finish());
}

TEST_HARNESS_MAIN
