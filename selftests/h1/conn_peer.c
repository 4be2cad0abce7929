// SPDX-License-Identifier: GPL-2.0-only
/* Connections between peers: calling, negotiation, data, flow control and reset. */
#include "fixture.h"

#include <fcntl.h>

#include "conn_rig.h"

#define URGENT	COMMON(PRIORITY, FIELDBUS_H1_PRIORITY_URGENT)

static int blocking_connect(int fd)
{
	return h1_connect(fd, MASTER, SERVER_DLSAP);
}

static int set_user_data(int fd, const char *text)
{
	return (int)checked(setsockopt(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_USER_DATA, text,
				       strlen(text)));
}

static const char *user_data(int fd)
{
	static char text[FIELDBUS_H1_USER_DATA_MAX + 1];
	socklen_t len = sizeof(text);

	if (getsockopt(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_USER_DATA, text, &len))
		return strerrorname_np(errno);
	text[len] = '\0';
	return text;
}

TEST_F(segment, call_is_answered_by_accept)
{
	int listener = conn_listener(NODE, 0x0010, NULL), client = conn_socket(NULL), server, pid;

	EXPECT_EQ(0, poll_for(listener, POLLIN | POLLOUT, 0));
	ASSERT_EQ(0, set_user_data(client, "hello"));
	ASSERT_EQ(0, set_user_data(listener, "welcome"));
	pid = start_blocked(blocking_connect, client);
	ASSERT_EQ(POLLIN, poll_for(listener, POLLIN | POLLOUT, SECOND));
	EXPECT_EQ(0, poll_for(client, POLLIN | POLLOUT, A_ROUND));
	EXPECT_EQ(-ENOTCONN, say(client, "early"));
	server = conn_accept(listener);
	ASSERT_LE(0, server);
	ASSERT_EQ(0, say(server, "greeting"));
	ASSERT_EQ(0, finish_process(pid));
	EXPECT_EQ(-EISCONN, blocking_connect(client));

	EXPECT_STREQ("greeting", hear(client));
	ASSERT_EQ(0, say(client, "request"));
	EXPECT_STREQ("request", hear(server));
	EXPECT_STREQ("hello", user_data(server));
	EXPECT_STREQ("welcome", user_data(client));
	EXPECT_EQ(SERVER_DLSAP, conn_name(server, false));
	EXPECT_EQ(SERVER_DLSAP, conn_name(client, true));
	EXPECT_EQ(0x1007, conn_name(client, false));
	EXPECT_EQ(0x1007, conn_name(server, true));
	EXPECT_EQ(0x10f7, get_own(server, REMOTE_DLCEP));
	EXPECT_EQ(0x11f7, get_own(server, LOCAL_DLCEP));
	EXPECT_EQ(FIELDBUS_H1_DELIVERY_CLASSICAL, get_own(client, SEND_DELIVERY));
	EXPECT_EQ(FIELDBUS_H1_MESSAGE_MAX, get_own(client, SEND_SIZE));
	EXPECT_EQ(FIELDBUS_H1_AUTH_SOURCE, get_own(server, AUTHENTICATION));
	EXPECT_EQ(1, link_read(NODE, H1_VALUE(CONNECTIONS)));

	ASSERT_EQ(0, set_user_data(server, "bye"));
	ASSERT_EQ(0, set_own(server, DISCONNECT, FIELDBUS_H1_REASON_USER_UNAUTHORISED));
	EXPECT_STREQ("ECONNRESET", hear(client));
	EXPECT_EQ(0x120, get_own(client, REASON));
	EXPECT_STREQ("bye", user_data(client));
}

TEST_F(segment, what_was_agreed_can_be_read_at_both_ends)
{
	struct pair pair = conn_pair(OPTIONS(URGENT, DELIVERY(SEND, DISORDERED),
					     DELIVERY(RECV, UNORDERED), OPTION(SEND_WINDOW, 15)),
				     OPTIONS(COMMON(PRIORITY, FIELDBUS_H1_PRIORITY_NORMAL),
					     DELIVERY(RECV, CLASSICAL), OPTION(RECV_SIZE, 512),
					     OPTION(RECV_WINDOW, 3), OPTION(SEND_SIZE, 10),
					     OPTION(AUTHENTICATION, FIELDBUS_H1_AUTH_MAXIMAL)));

	EXPECT_EQ(FIELDBUS_H1_PRIORITY_NORMAL,
		  get_option(pair.client, SOL_FIELDBUS, FIELDBUS_PRIORITY));
	EXPECT_EQ(FIELDBUS_H1_AUTH_MAXIMAL, get_own(pair.client, AUTHENTICATION));
	EXPECT_EQ(1, get_own(pair.client, RESIDUAL_ACTIVITY));
	EXPECT_EQ(FIELDBUS_H1_DELIVERY_CLASSICAL, get_own(pair.client, SEND_DELIVERY));
	EXPECT_EQ(FIELDBUS_H1_DELIVERY_UNORDERED, get_own(pair.server, SEND_DELIVERY));
	EXPECT_EQ(512, get_own(pair.client, SEND_SIZE));
	EXPECT_EQ(10, get_own(pair.client, RECV_SIZE));
	EXPECT_EQ(3, get_own(pair.client, SEND_WINDOW));
	EXPECT_EQ(3, get_own(pair.server, RECV_WINDOW));

	EXPECT_EQ(-EMSGSIZE, say(pair.server, filler(11)));
	ASSERT_EQ(0, say(pair.server, filler(10)));
	EXPECT_STREQ(filler(10), hear(pair.client));
	EXPECT_EQ(-EISCONN, set_own(pair.client, SEND_WINDOW, 1));
	EXPECT_EQ(-EISCONN, set_option(pair.client, SOL_FIELDBUS, FIELDBUS_PRIORITY, 1));
}

TEST_F(segment, call_fails_with_its_reason)
{
	int listener = conn_listener(NODE, SERVER_DLSAP, OPTIONS(DELIVERY(RECV, CLASSICAL)));
	int nobody = conn_call(MASTER, SERVER_DLSAP + 1, NULL);
	int absent = conn_call(MASTER, 0x1310, OPTIONS(OPTION(CONNECT_LIMIT_MS, 200)));
	int unsuited = conn_call(MASTER, SERVER_DLSAP, OPTIONS(DELIVERY(SEND, ORDERED)));
	int waiting[] = {
		conn_call(MASTER, SERVER_DLSAP, NULL), conn_call(MASTER, SERVER_DLSAP, NULL)
	};
	int surplus = conn_socket(NULL);

	EXPECT_EQ(-ECONNREFUSED, blocking_connect(surplus));
	EXPECT_EQ(0x164, get_own(surplus, REASON));
	EXPECT_EQ(ECONNREFUSED, conn_call_result(nobody));
	EXPECT_EQ(0x160, get_own(nobody, REASON));
	EXPECT_STREQ("ECONNREFUSED", hear(nobody));
	EXPECT_EQ(ECONNREFUSED, conn_call_result(unsuited));
	EXPECT_EQ(0x166, get_own(unsuited, REASON));
	EXPECT_EQ(ETIMEDOUT, conn_call_result(absent));
	EXPECT_EQ(0x64, get_own(absent, REASON));

	/* A caller that gives up leaves the backlog, and a listener that does refuses the rest. */
	ASSERT_EQ(0, fcntl(waiting[0], F_SETFL, O_NONBLOCK));
	EXPECT_EQ(-EALREADY, blocking_connect(waiting[0]));
	close(waiting[0]);
	sleep_ns(A_ROUND);
	waiting[0] = conn_call(MASTER, SERVER_DLSAP, NULL);
	EXPECT_EQ(0, poll_for(waiting[0], POLLOUT, A_ROUND));
	close(listener);
	EXPECT_EQ(ECONNREFUSED, conn_call_result(waiting[0]));
	EXPECT_EQ(ECONNREFUSED, conn_call_result(waiting[1]));
	EXPECT_EQ(0x124, get_own(waiting[1], REASON));
}

TEST_F(segment, peers_with_known_addresses_need_no_listener)
{
	const struct control *peer = OPTIONS(OPTION(DLCEP_CLASS, FIELDBUS_H1_DLCEP_PEER));
	int passive = conn_publisher(NODE, 0x1130, peer);
	int active = conn_publisher(MASTER, 0x1030, peer);

	ASSERT_EQ(0, fcntl(passive, F_SETFL, O_NONBLOCK));
	ASSERT_EQ(-EINPROGRESS, h1_connect(passive, NODE, 0));
	ASSERT_EQ(0, h1_connect(active, MASTER, 0x1130));
	ASSERT_EQ(0, conn_call_result(passive));
	ASSERT_EQ(0, say(passive, "found"));
	EXPECT_STREQ("found", hear(active));
	EXPECT_EQ(0x1030, get_own(passive, REMOTE_DLCEP));
}

TEST_F(segment, longest_message_arrives_whole)
{
	struct pair pair = conn_pair(OPTIONS(URGENT), NULL);
	char sent[16 * 64 + 1], got[sizeof(sent)];

	for (size_t i = 0; i < sizeof(sent); i++)
		sent[i] = (char)(i * 7 + i / 256);
	EXPECT_EQ(-EMSGSIZE, checked(write(pair.client, sent, sizeof(sent))));
	EXPECT_EQ(-EMSGSIZE, checked(write(pair.client, sent, 0)));
	ASSERT_EQ(1024, write(pair.client, sent, 1024));
	EXPECT_EQ(1024, recv(pair.server, got, 1, MSG_PEEK | MSG_TRUNC));
	ASSERT_EQ(1024, read(pair.server, got, sizeof(got)));
	EXPECT_EQ(0, memcmp(sent, got, 1024));
}

TEST_F(segment, reader_that_stops_holds_its_sender_back)
{
	struct pair pair = conn_pair(OPTIONS(OPTION(SEND_WINDOW, 2), { SOL_SOCKET, SO_SNDBUF, 1 }),
				     OPTIONS({ SOL_SOCKET, SO_RCVBUF, 1 }));
	int sent = 0, got, pid;

	do {
		while (send(pair.client, &sent, sizeof(sent), MSG_DONTWAIT) > 0)
			sent++;
		ASSERT_EQ(EAGAIN, errno);
		ASSERT_GT(50, sent);
	} while (poll_for(pair.client, POLLOUT, A_ROUND));
	EXPECT_LT(2, get_own(pair.client, UNCONFIRMED));

	/* The last close waits for all of it, and then the end is orderly. */
	pid = start_process();
	if (!pid) {
		sleep_ns(MS);
		_exit(close(pair.client));
	}
	close(pair.client);
	sleep_ns(A_ROUND);
	EXPECT_EQ(0, waitpid(pid, NULL, WNOHANG));
	for (int i = 0; i < sent; i++) {
		ASSERT_EQ(sizeof(got), read(pair.server, &got, sizeof(got)));
		ASSERT_EQ(i, got);
	}
	EXPECT_EQ(0, read(pair.server, &got, sizeof(got)));
	EXPECT_EQ(0, finish_process(pid));
	EXPECT_EQ(-EPIPE, say(pair.server, "late"));
}

TEST_F(segment, reset_is_read_in_its_place_and_stops_the_next_write)
{
	struct pair pair = conn_pair(NULL, OPTIONS(COMMON(RECVERR, 1)));
	struct sock_extended_err error;

	ASSERT_EQ(0, say(pair.client, "before"));
	ASSERT_TRUE(eventually(!get_own(pair.client, UNCONFIRMED), SECOND));
	ASSERT_EQ(0, set_own(pair.client, RESET, FIELDBUS_H1_RESET_USER_STATE));
	EXPECT_EQ(-EALREADY, set_own(pair.client, RESET, FIELDBUS_H1_RESET_USER));
	ASSERT_EQ(0, say(pair.client, "after"));
	ASSERT_TRUE(eventually(!get_own(pair.client, UNCONFIRMED), SECOND));

	EXPECT_EQ(-ENETRESET, say(pair.server, "unaware"));
	ASSERT_EQ(0, say(pair.server, "aware"));
	EXPECT_STREQ("before", hear(pair.server));
	EXPECT_STREQ("ENETRESET", hear(pair.server));
	EXPECT_STREQ("after", hear(pair.server));
	EXPECT_EQ(0x182, get_own(pair.server, REASON));
	ASSERT_EQ(0, read_error(pair.server, &error));
	EXPECT_EQ(0x82, error.ee_code);
	EXPECT_EQ(FIELDBUS_STATUS_REMOTE, error.ee_type);
	EXPECT_STREQ("ENETRESET", hear(pair.client));
	EXPECT_STREQ("aware", hear(pair.client));
}

TEST_F(segment, explicit_messages_wait_to_be_compelled_and_have_outcomes)
{
	struct pair pair = conn_pair(OPTIONS(OPTION(SCHEDULING, FIELDBUS_H1_SCHEDULING_EXPLICIT),
					     COMMON(CONFIRM, FIELDBUS_CONFIRM_REMOTE),
					     COMMON(TIME_LIMIT_MS, 500)), NULL);
	static const unsigned int outcomes[][2] = { { 77, 0 }, { 2, 0 }, { 3, ETIMEDOUT } };
	struct sock_extended_err outcome;

	EXPECT_EQ(-ENODATA, set_own(pair.client, COMPEL, 0));
	ASSERT_EQ(0, send_with(pair.client, NULL, "pushed", CONTROLS(COMMON(REQUEST_ID, 77))));
	ASSERT_EQ(0, say(pair.client, "pulled"));
	ASSERT_EQ(0, say(pair.client, "left"));
	EXPECT_EQ(0, poll_for(pair.server, POLLIN, A_ROUND));
	ASSERT_EQ(0, set_own(pair.client, COMPEL, 0));
	EXPECT_STREQ("pushed", hear(pair.server));
	EXPECT_EQ(-EINVAL, set_own(pair.server, COMPEL, 0x1234));
	ASSERT_EQ(0, set_own(pair.server, COMPEL, get_own(pair.server, REMOTE_DLCEP)));
	EXPECT_STREQ("pulled", hear(pair.server));
	EXPECT_STREQ("ENETRESET", hear(pair.server));
	for (size_t i = 0; i < ARRAY_SIZE(outcomes); i++) {
		ASSERT_EQ(0, read_error(pair.client, &outcome));
		EXPECT_EQ(outcomes[i][0], outcome.ee_data);
		EXPECT_EQ(outcomes[i][1], outcome.ee_errno);
	}
	EXPECT_EQ(-EAGAIN, read_error(pair.client, &outcome));
}

TEST_HARNESS_MAIN
