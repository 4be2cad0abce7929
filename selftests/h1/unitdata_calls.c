// SPDX-License-Identifier: GPL-2.0-only
/* Datagram sockets with no traffic: addresses, sizes, options, waiting, access and endings. */
#include "unitdata.h"

#define USER	1000

TEST_F(alone, only_dlsaps_and_groups_are_addresses)
{
	static const uint32_t bad[] = {
		0x1100, 0x1101, 0x0001, 0x0100, 0x0107, 0x0400, 0x00010000, 0x00800007,
		0x1120, 0x11ff, 0x0500, 0x0fff, 0x01000000, 0xff001110, 0x10000010,
	};
	static const uint32_t good[] = {
		0x1102, 0x111f, 0x0010, 0x0108, 0x03ff, 0x0408, 0x04ff, 0x00010008, 0x00ffffff,
	};
	int fd = datagram(BASIC);

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		struct sockaddr_fieldbus reply = h1_address(NODE, SERVER);

		EXPECT_EQ(-EINVAL, h1_bind(fd, NODE, bad[i]));
		EXPECT_EQ(-EINVAL, h1_connect(fd, NODE, bad[i]));
		EXPECT_EQ(-EINVAL, send_to(fd, NODE, bad[i], "x", NULL));
		reply.sfb_reply_id = bad[i];
		EXPECT_EQ(-EINVAL, send_with(fd, &reply, "x", NULL));
	}
	for (size_t i = 0; i < ARRAY_SIZE(good); i++) {
		EXPECT_EQ(0, h1_connect(fd, NODE, good[i]));
		EXPECT_EQ(0, h1_bind(datagram(BASIC), NODE, good[i]));
	}
	EXPECT_EQ(-EINVAL, h1_connect(fd, NODE, FIELDBUS_H1_ADDR_ANY));
	EXPECT_EQ(-EADDRNOTAVAIL, h1_bind(fd, NODE, 0x1211));
	EXPECT_EQ(-EADDRNOTAVAIL, h1_bind(fd, NODE, 0x20001111));
	EXPECT_EQ(0, link_read(NODE, H1_VALUE(PENDING_REQUESTS)));
}

TEST_F(alone, an_individual_address_has_one_socket)
{
	int first = bound(BASIC, NODE, 0x0010), second = datagram(BASIC);

	EXPECT_EQ(0x1110, local_address(first));
	EXPECT_EQ(-EINVAL, h1_bind(first, NODE, 0x0011));
	EXPECT_EQ(-EADDRINUSE, h1_bind(second, NODE, 0x1110));
	EXPECT_EQ(0, local_address(second));
	close(first);
	EXPECT_EQ(0, h1_bind(second, NODE, 0x1110));

	bound(BASIC, NODE, 0x0440);
	EXPECT_EQ(-EADDRINUSE, h1_bind(datagram(BASIC), NODE, 0x0440));
	bound(BASIC, NODE, GROUP);
	EXPECT_EQ(GROUP, local_address(bound(BASIC, NODE, GROUP)));
	EXPECT_EQ(-EINVAL, h1_bind(datagram(RESPONDER), NODE, GROUP));
}

TEST_F(alone, node_0_follows_the_address_of_the_link)
{
	int follows = bound(BASIC, NODE, 0x0010), stays = bound(BASIC, NODE, 0x1111);

	ASSERT_EQ(0, h1_link_set(NODE, SETTINGS(H1(ADDRESS, 0x12))));
	EXPECT_EQ(0x1210, local_address(follows));
	EXPECT_EQ(0x1111, local_address(stays));
	EXPECT_EQ(-EADDRINUSE, h1_bind(datagram(BASIC), NODE, 0x0011));
}

TEST_F(alone, a_sender_gets_a_free_address)
{
	int fd = connected(BASIC, NODE, NOBODY);

	EXPECT_EQ(0, local_address(fd));
	EXPECT_EQ(0, say(fd, "x"));
	EXPECT_EQ(0x111f, local_address(fd));
	EXPECT_EQ(-EINVAL, h1_bind(fd, NODE, 0x0010));
	for (int addr = 0x111e; addr >= 0x1108; addr--)
		EXPECT_EQ(addr, local_address(bound(BASIC, NODE, FIELDBUS_H1_ADDR_ANY)));
	EXPECT_EQ(-EADDRINUSE, say(connected(BASIC, NODE, NOBODY), "x"));
}

static long send_zeroes(int fd, size_t len)
{
	static const char zeroes[FIELDBUS_H1_DATA_MAX + 1];

	return checked(send(fd, zeroes, len, 0));
}

TEST_F(alone, priority_limits_the_size)
{
	static const int limit_at[] = { 256, 256, 256, 128, 128, 64, 64 };
	int fd = connected(BASIC, NODE, NOBODY);

	EXPECT_EQ(-EMSGSIZE, send_zeroes(fd, 0));
	for (int priority = 0; priority <= 6; priority++) {
		ASSERT_EQ(0, set_option(fd, SOL_SOCKET, SO_PRIORITY, priority));
		EXPECT_EQ(limit_at[priority], send_zeroes(fd, limit_at[priority]));
		EXPECT_EQ(-EMSGSIZE, send_zeroes(fd, limit_at[priority] + 1));
	}
	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS, FIELDBUS_PRIORITY, FIELDBUS_H1_PRIORITY_NORMAL));
	EXPECT_EQ(128, send_zeroes(fd, 128));
	EXPECT_EQ(-EMSGSIZE, send_with(fd, NULL, filler(65), CONTROLS(PRIORITY(URGENT))));
	EXPECT_EQ(-ERANGE, set_option(fd, SOL_FIELDBUS, FIELDBUS_PRIORITY, 0));
	EXPECT_EQ(-ERANGE, send_with(fd, NULL, "x", CONTROLS(COMMON(PRIORITY, 4))));
}

TEST(options_keep_their_values_and_refuse_others)
{
	static const struct {
		int name;
		uint32_t max;
	} options[] = {
		{ FIELDBUS_H1_AUTHENTICATION, 3 }, { FIELDBUS_H1_SCHEDULING, 1 },
		{ FIELDBUS_H1_ROLE, 2 }, { FIELDBUS_H1_INDICATE, 2 }, { FIELDBUS_H1_OVERWRITE, 1 },
	};
	int fd = h1_socket(SOCK_DGRAM);

	for (size_t i = 0; i < ARRAY_SIZE(options); i++) {
		int name = options[i].name;

		EXPECT_EQ(0, get_option(fd, SOL_FIELDBUS_H1, name));
		EXPECT_EQ(0, set_option(fd, SOL_FIELDBUS_H1, name, options[i].max));
		EXPECT_EQ(-ERANGE, set_option(fd, SOL_FIELDBUS_H1, name, options[i].max + 1));
		EXPECT_EQ(-EINVAL, checked(setsockopt(fd, SOL_FIELDBUS_H1, name, "x", 1)));
		EXPECT_EQ(options[i].max, get_option(fd, SOL_FIELDBUS_H1, name));
	}
	EXPECT_EQ(-ENOPROTOOPT, set_own(fd, QUERY, 1));
	EXPECT_EQ(-ENOPROTOOPT, get_option(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_BUFFER));
	EXPECT_EQ(-ENOTCONN, put(fd, FIELDBUS_H1_PRIORITY_URGENT, "x", 1, 0));
	EXPECT_EQ(-ENOTCONN, set_own(datagram(BASIC), COMPEL, 0));
	EXPECT_EQ(-ESOCKTNOSUPPORT, h1_socket(SOCK_STREAM));
}

TEST_F(alone, what_a_role_cannot_do_is_refused)
{
	int basic = bound(BASIC, NODE, 0), initiator = bound(INITIATOR, NODE, 0);
	int responder = bound(RESPONDER, NODE, 0);

	EXPECT_EQ(-EBUSY, set_own(basic, ROLE, INITIATOR));
	EXPECT_EQ(-EINVAL, set_own(connected(BASIC, NODE, GROUP), ROLE, RESPONDER));
	EXPECT_EQ(-EINVAL, send_to(basic, NODE, GROUP, "x", CONTROLS(CONFIRM(REMOTE))));
	EXPECT_EQ(-EINVAL, send_to(basic, NODE, NOBODY, "x", CONTROLS(H1_OWN(ROLE, 0))));
	EXPECT_EQ(-ERANGE, send_to(basic, NODE, GROUP, "", CONTROLS(H1_OWN(QUERY, 2))));
	EXPECT_EQ(-EMSGSIZE, send_to(basic, NODE, GROUP, "x", CONTROLS(H1_OWN(QUERY, 1))));
	EXPECT_EQ(-EOPNOTSUPP, put(basic, FIELDBUS_H1_PRIORITY_URGENT, "x", 1, 0));
	EXPECT_EQ(-ENODATA, set_own(basic, COMPEL, 0));
	EXPECT_EQ(-EINVAL, set_own(basic, COMPEL, NOBODY));
	EXPECT_EQ(-EDESTADDRREQ, say(basic, "x"));

	EXPECT_EQ(-EINVAL, h1_connect(initiator, NODE, GROUP));
	EXPECT_EQ(-EINVAL, send_to(initiator, NODE, GROUP, "x", NULL));
	EXPECT_EQ(-EINVAL, send_to(initiator, NODE, NOBODY, "x", CONTROLS(CONFIRM(NONE))));
	EXPECT_EQ(-EDESTADDRREQ, set_own(initiator, COMPEL, 0));
	EXPECT_EQ(-EINVAL, set_own(initiator, COMPEL, 0x1220));
	for (int i = 0; i < 16; i++)
		EXPECT_EQ(0, set_own(initiator, COMPEL, 0x1208 + i));
	EXPECT_EQ(-ENOBUFS, set_own(initiator, COMPEL, 0x1308));

	EXPECT_EQ(-EOPNOTSUPP, send_to(responder, NODE, NOBODY, "x", NULL));
	EXPECT_EQ(-EOPNOTSUPP, set_own(responder, COMPEL, 0));
	EXPECT_EQ(-ENOTCONN, put(connected(RESPONDER, NODE, NOBODY), 1, "x", 1, 0));
	EXPECT_EQ(-ERANGE, put(responder, 0, "x", 1, 0));
	EXPECT_EQ(-ERANGE, put(responder, 4, "x", 1, 0));
	EXPECT_EQ(-ERANGE, put(responder, 1, "x", 60001, 0));
	EXPECT_EQ(-EINVAL, put(responder, 1, "x", 1, 2));
	EXPECT_EQ(-EMSGSIZE, put(responder, 1, filler(65), 1, 0));
	EXPECT_EQ(-EMSGSIZE, put_buffer(responder, &(struct fieldbus_h1_buffer){ 1, 3, 0, 257 }));
	EXPECT_EQ(-EINVAL, set_own(responder, BUFFER, 0));

	ASSERT_EQ(0, h1_link_set(NODE, SETTINGS(H1(LISTEN_ONLY, 1))));
	EXPECT_EQ(-EOPNOTSUPP, send_to(basic, NODE, NOBODY, "x", NULL));
}

TEST_F(alone, a_request_that_cannot_go_ends_at_its_time_limit)
{
	int fd = connected(BASIC, NODE, NOBODY);
	struct sock_extended_err error;
	int64_t start = now_ns();

	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS, FIELDBUS_RECVERR, 1));
	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS, FIELDBUS_TIME_LIMIT_MS, 50));
	ASSERT_EQ(0, send_with(fd, NULL, "x", CONTROLS(COMMON(REQUEST_ID, 77))));
	ASSERT_EQ(0, send_with(fd, NULL, "x", CONTROLS(CONFIRM(NONE))));
	ASSERT_EQ(0, send_with(fd, NULL, "", CONTROLS(H1_OWN(QUERY, 1))));
	EXPECT_STREQ("ETIMEDOUT", hear(fd));
	EXPECT_GE(now_ns() - start, 50 * MS);
	EXPECT_LT(now_ns() - start, 60 * MS);
	ASSERT_EQ(0, read_error(fd, &error));
	EXPECT_EQ(77, error.ee_data);
	EXPECT_EQ(FIELDBUS_STATUS_NONE, error.ee_type);
	EXPECT_STREQ("ETIMEDOUT", hear(fd));
	ASSERT_EQ(0, read_error(fd, &error));
	EXPECT_EQ(3, error.ee_data);
	EXPECT_TRUE(stays_quiet(fd));
	EXPECT_EQ(3, link_read(NODE, H1_COUNTER(FAILED_TIME_LIMIT)));
}

TEST_F(alone, a_full_send_buffer_blocks_until_outcomes_are_read)
{
	int fd = connected(BASIC, NODE, NOBODY), count, sender;

	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS, FIELDBUS_TIME_LIMIT_MS, 100));
	count = fill_send_buffer(fd);
	ASSERT_GE(count, 40);
	EXPECT_EQ(count, link_read(NODE, H1_VALUE(PENDING_REQUESTS)));
	EXPECT_EQ(0, poll_for(fd, POLLIN | POLLOUT, 0));
	sender = start_blocked(blocking_send, fd);
	EXPECT_EQ(POLLIN, poll_for(fd, POLLIN | POLLOUT, SECOND));
	for (int i = 0; i < count + 1; i++)
		ASSERT_STREQ("ETIMEDOUT", hear(fd));
	EXPECT_EQ(0, finish_process(sender));
	EXPECT_EQ(POLLOUT, poll_for(fd, POLLIN | POLLOUT, A_WHILE));
}

TEST_F(alone, the_caller_is_checked_at_every_step)
{
	int basic = connected(BASIC, NODE, NOBODY), initiator = connected(INITIATOR, NODE, NOBODY);
	int responder = bound(RESPONDER, NODE, 0);

	become(USER, USER);
	EXPECT_EQ(-EACCES, h1_bind(datagram(BASIC), NODE, GROUP));
	EXPECT_EQ(-EACCES, h1_connect(datagram(BASIC), NODE, NOBODY));
	EXPECT_EQ(-EACCES, say(basic, "x"));
	EXPECT_EQ(-EACCES, set_own(basic, COMPEL, 0));
	EXPECT_EQ(-EACCES, set_own(initiator, COMPEL, 0));
	EXPECT_EQ(-EACCES, put(responder, 1, "x", 1, 0));
	become(0, 0);
	ASSERT_EQ(0, h1_link_set(NODE, SETTINGS(LINK(OWNER, USER))));
	become(USER, USER);
	EXPECT_EQ(0, say(basic, "x"));
	EXPECT_EQ(0, put(responder, 1, "x", 1, 0));
}

/* One request that is queued, one that waits to be compelled, and a query. */
static int with_three_requests(void)
{
	int fd = connected(BASIC, NODE, NOBODY);

	if (say(fd, "x") || set_own(fd, SCHEDULING, FIELDBUS_H1_SCHEDULING_EXPLICIT) ||
	    say(fd, "x") || send_with(fd, NULL, "", CONTROLS(H1_OWN(QUERY, 1))))
		fatal("cannot send");
	return fd;
}

TEST_F(alone, requests_fail_when_the_link_restarts_or_goes_down)
{
	int fd = with_three_requests(), server = bound(BASIC, NODE, SERVER);

	ASSERT_EQ(0, link_action(NODE, FIELDBUS_ACTION_RESTART));
	for (int i = 0; i < 3; i++)
		EXPECT_STREQ("ENOLINK", hear(fd));
	EXPECT_TRUE(stays_quiet(fd));

	fd = with_three_requests();
	ASSERT_EQ(0, h1_link_set(NODE, SETTINGS(LINK(UP, 0))));
	for (int i = 0; i < 3; i++)
		EXPECT_STREQ("ENETDOWN", hear(fd));
	EXPECT_TRUE(stays_quiet(fd));
	EXPECT_STREQ("ENETDOWN", hear(server));
	EXPECT_EQ(-ENETDOWN, say(fd, "x"));
	EXPECT_EQ(-ENETDOWN, set_own(fd, COMPEL, 0));
	ASSERT_EQ(0, h1_link_set(NODE, SETTINGS(LINK(UP, 1))));
	EXPECT_EQ(0, say(fd, "x"));
}

TEST_F(alone, removal_wakes_everyone_for_good)
{
	int fd = with_three_requests(), full = connected(BASIC, NODE, NOBODY);
	int responder = bound(RESPONDER, NODE, SERVER), initiator = bound(INITIATOR, NODE, 0);
	int reader = start_blocked(blocking_receive, responder), writer;

	ASSERT_GT(fill_send_buffer(full), 0);
	writer = start_blocked(blocking_send, full);
	ASSERT_EQ(0, set_own(initiator, COMPEL, NOBODY));
	ASSERT_EQ(0, link_del(NODE));
	EXPECT_EQ(ENODEV, finish_process(reader));
	EXPECT_EQ(ENODEV, finish_process(writer));
	for (int i = 0; i < 4; i++)
		EXPECT_STREQ("ENODEV", hear(fd));
	EXPECT_EQ(-ENODEV, say(fd, "x"));
	EXPECT_EQ(-ENODEV, put(responder, 1, "x", 1, 0));
	EXPECT_EQ(-ENODEV, set_own(initiator, COMPEL, NOBODY));
}

static int64_t time_to_close(int fd)
{
	int64_t start = now_ns();

	close(fd);
	return now_ns() - start;
}

TEST_F(alone, close_waits_only_for_what_could_still_go)
{
	int fd = connected(BASIC, NODE, NOBODY);
	int64_t waited;

	ASSERT_EQ(0, send_with(fd, NULL, "x", CONTROLS(COMMON(TIME_LIMIT_MS, 100))));
	ASSERT_EQ(0, set_own(fd, SCHEDULING, FIELDBUS_H1_SCHEDULING_EXPLICIT));
	ASSERT_EQ(0, say(fd, "deferred"));
	waited = time_to_close(fd);
	EXPECT_GT(waited, 90 * MS);
	EXPECT_LT(waited, 110 * MS);

	fd = with_three_requests();
	ASSERT_EQ(0, set_linger(fd, 0));
	EXPECT_LT(time_to_close(fd), 10 * MS);
	EXPECT_EQ(0, link_read(NODE, H1_VALUE(PENDING_REQUESTS)));
}

TEST_HARNESS_MAIN
