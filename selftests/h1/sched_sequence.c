// SPDX-License-Identifier: GPL-2.0-only
/* Sequences, as sockets ask for them. */
#include <fcntl.h>

#include "fixture.h"
#include "sched_rig.h"

#define ON_TIME		(100 * US)

#define POLL(addr)	{ FIELDBUS_H1_STEP_POLL, FIELDBUS_H1_PRIORITY_URGENT, 14, .remote = (addr) }
#define OWN_SERVICE(to)	{ FIELDBUS_H1_STEP_SERVICE, FIELDBUS_H1_PRIORITY_URGENT, 14, \
			  .remote = (to) }

#define SPEC(kind, ...)	\
	(&(struct fieldbus_h1_sequence) { .type = FIELDBUS_H1_SEQUENCE_##kind, __VA_ARGS__ })
#define POLLING(addr, ms)	\
	SPEC(PERIODIC, .period_us = (ms) * 1000, .count = 1, .step = { POLL(addr) })

static int request(int fd, const struct fieldbus_h1_sequence *spec)
{
	return (int)checked(setsockopt(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_SEQUENCE, spec,
				       sizeof(*spec)));
}

static struct fieldbus_h1_sequence_status status_of(int fd)
{
	struct fieldbus_h1_sequence_status status;
	socklen_t len = sizeof(status);

	if (getsockopt(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_SEQUENCE, &status, &len) ||
	    len != sizeof(status))
		fatal("reading the status: %s", strerror(errno));
	return status;
}

static int bound(int type, const char *link, uint32_t addr)
{
	int fd = h1_socket(type), err = h1_bind(fd, link, addr);

	if (err)
		fatal("binding: %s", strerror(-err));
	return fd;
}

TEST_F(segment, a_periodic_poll_starts_when_granted_and_ends_with_its_socket)
{
	int fd = bound(SOCK_DGRAM, NODE, 0x08);
	int64_t ahead = clock_ns(clock_of(MASTER)) - now_ns(), start;

	EXPECT_EQ(FIELDBUS_H1_SEQUENCE_NONE, status_of(fd).state);
	ASSERT_EQ(0, request(fd, POLLING(0x1020, 100)));
	trace_start();
	EXPECT_EQ(-EALREADY, request(fd, POLLING(0x1020, 100)));
	start = trace_time("b1 10 20");
	EXPECT_LT((start + ahead - (int64_t)status_of(fd).start_ns + ON_TIME) % (100 * MS),
		  2 * ON_TIME);
	EXPECT_LT(llabs(trace_time("b1 10 20") - start - 100 * MS), ON_TIME);
	EXPECT_EQ(FIELDBUS_H1_SEQUENCE_ACTIVE, status_of(fd).state);
	EXPECT_GE(status_of(fd).runs, 2);

	close(fd);
	trace_time("d3 11 00 04 00 fd");
	EXPECT_EQ(NULL, trace_await("b1", 250 * MS));
}

TEST_F(segment, an_exchange_runs_once)
{
	struct fieldbus_h1_buffer value = { 5000, FIELDBUS_H1_PRIORITY_URGENT, .len = 4,
					    .data = "ping" };
	int initiator = h1_socket(SOCK_DGRAM), responder = h1_socket(SOCK_DGRAM);
	const struct h1_traced *next;

	ASSERT_EQ(0, set_option(initiator, SOL_FIELDBUS_H1, FIELDBUS_H1_ROLE,
				FIELDBUS_H1_ROLE_INITIATOR));
	ASSERT_EQ(0, set_option(responder, SOL_FIELDBUS_H1, FIELDBUS_H1_ROLE,
				FIELDBUS_H1_ROLE_RESPONDER));
	ASSERT_EQ(0, h1_bind(initiator, NODE, 0x08) ?: h1_bind(responder, MASTER, 0x08));
	ASSERT_EQ(0, setsockopt(initiator, SOL_FIELDBUS_H1, FIELDBUS_H1_BUFFER, &value,
				sizeof(value)));
	trace_start();
	ASSERT_EQ(0, request(initiator, SPEC(ONCE, .count = 1, .step = { OWN_SERVICE(0x1008) })));
	EXPECT_STREQ("ping", hear(responder));
	trace_time("80 11 f7");
	next = trace_await("", SECOND);
	ASSERT_NE(NULL, next);
	EXPECT_STREQ("c1 10 08 11 08", h1_hex(next->octets, 5));
	ASSERT_TRUE(eventually(status_of(initiator).state == FIELDBUS_H1_SEQUENCE_ENDED, SECOND));
	EXPECT_EQ(0, status_of(initiator).error);
	EXPECT_EQ(1, status_of(initiator).runs);
}

TEST_F(segment, a_planned_sequence_publishes_and_is_subsetted)
{
	const struct entry es = { UNITS(100), 0, 128, FIELDBUS_H1_ELEMENT_EXECUTE, 0x1130, 80 };
	const struct fieldbus_h1_step extra = POLL(0x1021);
	int fd = bound(SOCK_SEQPACKET, NODE, 0x20), subscriber = h1_socket(SOCK_SEQPACKET);

	ASSERT_EQ(0, h1_connect(subscriber, MASTER, 0x1120));
	ASSERT_EQ(0, request(fd, SPEC(PLANNED, .address = 0x30, .count = 1,
				      .flags = FIELDBUS_H1_SEQUENCE_SUBSETTABLE,
				      .step = { OWN_SERVICE(0) })));
	ASSERT_EQ(0, say(fd, "first"));
	ASSERT_EQ(0, schedule_load(MASTER, ENTRIES(es)));
	EXPECT_STREQ("first", hear(subscriber));

	EXPECT_EQ(-ERANGE, set_option(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_SEQUENCE_SUBSET, 2));
	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_SEQUENCE_SUBSET, 0));
	ASSERT_EQ(0, say(fd, "second"));
	trace_start();
	ASSERT_EQ(0, setsockopt(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_SEQUENCE_APPEND, &extra,
				sizeof(extra)));
	trace_time("b1 10 21");
	EXPECT_EQ(0, poll_for(subscriber, POLLIN, 150 * MS));
	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_SEQUENCE_SUBSET, 1));
	EXPECT_EQ(1, get_option(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_SEQUENCE_SUBSET));
	EXPECT_STREQ("second", hear(subscriber));

	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_SEQUENCE_CANCEL, 1));
	EXPECT_EQ(-ENOENT, set_option(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_SEQUENCE_CANCEL, 1));
}

TEST_F(segment, refusals_and_a_later_loss_are_reported)
{
	int fd = bound(SOCK_DGRAM, NODE, 0x08), unbound = h1_socket(SOCK_DGRAM);

	EXPECT_EQ(-ENOTCONN, request(unbound, POLLING(0x1020, 100)));
	EXPECT_EQ(-EINVAL, set_option(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_SEQUENCE, 1));
	EXPECT_EQ(-ENOPROTOOPT, set_option(fd, SOL_FIELDBUS_H1, 1000, 1));
	EXPECT_EQ(-ENOSPC, request(fd, POLLING(0x1020, 30)));
	EXPECT_EQ(0, get_option(fd, SOL_SOCKET, SO_ERROR));

	ASSERT_EQ(0, fcntl(fd, F_SETFL, O_NONBLOCK));
	ASSERT_EQ(-EINPROGRESS, request(fd, POLLING(0x1020, 101)));
	ASSERT_TRUE(eventually(status_of(fd).state == FIELDBUS_H1_SEQUENCE_ACTIVE, SECOND));
	ASSERT_EQ(0, schedule_load(MASTER, ENTRIES(COMPEL(0x1120, 100, 0))));
	EXPECT_EQ(POLLERR, poll_for(fd, 0, SECOND));
	EXPECT_EQ(ECANCELED, get_option(fd, SOL_SOCKET, SO_ERROR));
}

TEST_F(segment, a_subscriber_reads_its_sequences_failure_once)
{
	int publisher = bound(SOCK_SEQPACKET, MASTER, 0x20), fd = h1_socket(SOCK_SEQPACKET);
	char data[8];

	ASSERT_EQ(0, h1_connect(fd, NODE, 0x1020));
	ASSERT_EQ(0, fcntl(fd, F_SETFL, O_NONBLOCK));
	ASSERT_EQ(-EINPROGRESS, request(fd, POLLING(0x1021, 30)));
	ASSERT_EQ(POLLERR, poll_for(fd, 0, SECOND));
	EXPECT_EQ(-ENOSPC, checked(recv(fd, data, sizeof(data), 0)));
	EXPECT_EQ(-EAGAIN, checked(recv(fd, data, sizeof(data), 0)));
	close(publisher);
}

static int request_and_wait(int fd)
{
	return request(fd, POLLING(0x1020, 100));
}

TEST_F(segment, a_waiting_request_ends_with_its_link)
{
	int fd = bound(SOCK_DGRAM, NODE, 0x08), child, error;

	ASSERT_EQ(0, link_del(MASTER));
	child = start_blocked(request_and_wait, fd);
	ASSERT_EQ(0, link_del(NODE));
	error = finish_process(child);
	EXPECT_TRUE(error == ENODEV || error == ENOLINK) TH_LOG("%s", strerror(error));
	EXPECT_EQ(-ENODEV, request(fd, POLLING(0x1020, 100)));
}

TEST_F(segment, a_waiting_request_learns_that_it_was_cancelled)
{
	int fd = bound(SOCK_DGRAM, NODE, 0x08), child;

	ASSERT_EQ(0, link_del(MASTER));
	child = start_blocked(request_and_wait, fd);
	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_SEQUENCE_CANCEL, 1));
	EXPECT_EQ(ECANCELED, finish_process(child));
	EXPECT_EQ(0, get_option(fd, SOL_SOCKET, SO_ERROR));
}

TEST_HARNESS_MAIN
