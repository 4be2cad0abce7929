// SPDX-License-Identifier: GPL-2.0-only
/* What the kernel holds for a socket is charged to its cgroup, whichever task causes that. */
#include "fixture.h"

#include <fcntl.h>
#include <sys/mount.h>
#include <sys/stat.h>

#include "conn_rig.h"

/* Enough to outweigh the batches in which charges are made, of up to 256 KiB. */
#define SOCKETS		800
#define MESSAGES	8

#define GROUP		0x0140
#define CGROUPS		"/tmp/cgroups"

static const char data[FIELDBUS_H1_DATA_MAX];

static void write_file(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY);

	if (fd < 0 || write(fd, text, strlen(text)) < 0)
		fatal("cannot write to %s", path);
	close(fd);
}

static long charged(void)
{
	int fd = open(CGROUPS "/owner/memory.current", O_RDONLY);
	char text[32] = "";

	if (fd < 0 || read(fd, text, sizeof(text) - 1) < 0)
		fatal("cannot read the charge");
	close(fd);
	return strtol(text, NULL, 10);
}

FIXTURE(cgroup) {
	int fds[SOCKETS];
};

FIXTURE_SETUP(cgroup)
{
	if (access("/proc/self/cgroup", F_OK))
		SKIP(return, "this kernel has no cgroups");
	h1_rig_start(FIELDBUS_H1_CLASS_BASIC, NULL);
	mkdir(CGROUPS, 0700);
	ASSERT_EQ(0, mount("none", CGROUPS, "cgroup2", 0, NULL));
	write_file(CGROUPS "/cgroup.subtree_control", "+memory");
	ASSERT_EQ(0, mkdir(CGROUPS "/owner", 0700));
	write_file(CGROUPS "/owner/cgroup.procs", "0");
}

/* Returns the charge, which the test's own task then no longer adds to. */
static long leave_cgroup(void)
{
	write_file(CGROUPS "/cgroup.procs", "0");
	return charged();
}

FIXTURE_TEARDOWN(cgroup)
{
	leave_cgroup();
	rig_stop();
	EXPECT_EQ(0, rmdir(CGROUPS "/owner"));
	EXPECT_EQ(0, umount(CGROUPS));
}

TEST_F(cgroup, values_are_charged_to_the_cgroup_of_their_socket)
{
	static const char value[1024];
	long before;

	for (int i = 0; i < SOCKETS; i++)
		self->fds[i] = conn_publisher(NODE, 0x0500 + i,
					      OPTIONS(OPTION(SEND_SIZE, sizeof(value))));
	before = leave_cgroup();
	for (int i = 0; i < SOCKETS; i++)
		ASSERT_EQ(sizeof(value), write(self->fds[i], value, sizeof(value)));
	EXPECT_GE(charged() - before, (long)(SOCKETS * sizeof(value)));
}

TEST_F(cgroup, unread_messages_are_charged_too)
{
	const struct control *queued =
		OPTIONS(OPTION(SEND_BINDING, FIELDBUS_H1_BINDING_QUEUE),
			COMMON(PRIORITY, FIELDBUS_H1_PRIORITY_TIME_AVAILABLE));
	int publisher;
	long before;

	for (int i = 0; i < SOCKETS; i++)
		self->fds[i] = conn_call(MASTER, PUBLISHED, NULL);
	publisher = conn_publisher(NODE, PUBLISHED, queued);
	for (int i = 0; i < SOCKETS; i++)
		ASSERT_EQ(0, conn_call_result(self->fds[i]));
	before = leave_cgroup();
	for (int i = 0; i < MESSAGES; i++)
		ASSERT_EQ(sizeof(data), write(publisher, data, sizeof(data)));
	for (int i = 0; i < MESSAGES; i++)
		ASSERT_EQ(sizeof(data), recv(self->fds[0], NULL, 0, MSG_TRUNC));
	EXPECT_GE(charged() - before, (SOCKETS - 1L) * MESSAGES * FIELDBUS_H1_DATA_MAX);
}

TEST_F(cgroup, unread_datagrams_are_charged_too)
{
	int sender = h1_socket(SOCK_DGRAM);
	long before;

	for (int i = 0; i < SOCKETS; i++) {
		self->fds[i] = h1_socket(SOCK_DGRAM);
		ASSERT_EQ(0, h1_bind(self->fds[i], MASTER, GROUP));
	}
	ASSERT_EQ(0, h1_connect(sender, NODE, GROUP));
	before = leave_cgroup();
	for (int i = 0; i < MESSAGES; i++)
		ASSERT_EQ(sizeof(data), write(sender, data, sizeof(data)));
	for (int i = 0; i < MESSAGES; i++)
		ASSERT_EQ(sizeof(data), recv(self->fds[0], NULL, 0, MSG_TRUNC));
	EXPECT_GE(charged() - before, (SOCKETS - 1L) * MESSAGES * FIELDBUS_H1_DATA_MAX);
}

TEST_HARNESS_MAIN
