// SPDX-License-Identifier: GPL-2.0-only
/* Closing, killing and the loss of the link, in each state of a connection; and bad input. */
#include "fixture.h"

#include <fcntl.h>
#include <sys/mman.h>

#include "conn_rig.h"

#define EXPLICIT	OPTION(SCHEDULING, FIELDBUS_H1_SCHEDULING_EXPLICIT)

/* One of NODE's sockets in each state. MASTER has the other ends. */
enum {
	BOUND, LISTENING, CALLING, WAITING_SUBSCRIBER, SUBSCRIBED, PUBLISHING, READY, CLOSING,
	RESETTING, ANSWERING, STATES
};

struct states {
	int fd[STATES];
	int other[STATES];
};

static void connect_state(struct states *states, int state, const struct control *options)
{
	struct pair pair = conn_pair(NULL, options);

	states->fd[state] = pair.server;
	states->other[state] = pair.client;
}

static void must_succeed(long result)
{
	if (result < 0)
		fatal("entering a state: %s", strerror((int)-result));
}

/* The last two states hold only until the token comes. */
static void enter_states(struct states *states)
{
	int *fd = states->fd;

	connect_state(states, READY, OPTIONS(EXPLICIT, COMMON(CONFIRM, FIELDBUS_CONFIRM_REMOTE)));
	connect_state(states, CLOSING, OPTIONS(EXPLICIT));
	connect_state(states, RESETTING, NULL);
	states->other[SUBSCRIBED] = conn_publisher(MASTER, 0x1020, NULL);
	fd[SUBSCRIBED] = conn_subscriber(NODE, 0x1020, NULL);
	fd[PUBLISHING] = conn_publisher(NODE, PUBLISHED, NULL);
	states->other[PUBLISHING] = conn_subscriber(MASTER, PUBLISHED, NULL);
	fd[BOUND] = conn_publisher(NODE, 0x1111, NULL);
	fd[LISTENING] = conn_listener(NODE, SERVER_DLSAP, NULL);
	states->other[ANSWERING] = conn_call(MASTER, SERVER_DLSAP, NULL);
	states->other[LISTENING] = conn_call(MASTER, SERVER_DLSAP, NULL);
	fd[CALLING] = conn_call(NODE, 0x1310, NULL);
	fd[WAITING_SUBSCRIBER] = conn_call(NODE, 0x1320, NULL);
	must_succeed(say(fd[READY], "held") ?: say(fd[CLOSING], "held"));
	must_succeed(say(fd[PUBLISHING], "1"));
	must_succeed(checked(shutdown(fd[CLOSING], SHUT_WR)));
	sleep_ns(A_ROUND);
	must_succeed(set_own(fd[RESETTING], RESET, FIELDBUS_H1_RESET_USER));
	fd[ANSWERING] = conn_accept(fd[LISTENING]);
	must_succeed(fd[ANSWERING]);
}

/* Skips resets. */
static const char *hear_end(int fd)
{
	const char *text = hear(fd);

	return strcmp(text, "ENETRESET") != 0 ? text : hear(fd);
}

static int blocking_accept(int fd)
{
	int result = conn_accept(fd);

	return result < 0 ? result : 0;
}

static int blocking_connect(int fd)
{
	return h1_connect(fd, NODE, 0x1321);
}

TEST_F(segment, abortive_close_in_every_state)
{
	struct states states;

	enter_states(&states);
	for (int state = 0; state < STATES; state++) {
		ASSERT_EQ(0, set_linger(states.fd[state], 0));
		ASSERT_EQ(0, close(states.fd[state]));
	}
	EXPECT_EQ(0, link_read(NODE, H1_VALUE(CONNECTIONS)));
	EXPECT_EQ(ECONNREFUSED, conn_call_result(states.other[LISTENING]));
	EXPECT_EQ(ECONNREFUSED, conn_call_result(states.other[ANSWERING]));
	for (int state = PUBLISHING; state <= RESETTING; state++)
		EXPECT_STREQ("ECONNRESET", hear_end(states.other[state]));
	EXPECT_EQ(1, link_read(MASTER, H1_VALUE(CONNECTIONS)));
}

TEST_F(segment, orderly_close_in_every_state)
{
	struct states states;

	enter_states(&states);
	ASSERT_EQ(0, set_own(states.fd[READY], COMPEL, 0));
	EXPECT_EQ(-EPIPE, say(states.fd[CLOSING], "more"));
	ASSERT_EQ(0, set_own(states.fd[CLOSING], COMPEL, 0));
	for (int state = STATES - 1; state >= 0; state--)
		ASSERT_EQ(0, close(states.fd[state]));
	EXPECT_EQ(0, link_read(NODE, H1_VALUE(CONNECTIONS)));
	EXPECT_STREQ("held", hear(states.other[READY]));
	EXPECT_STREQ("held", hear(states.other[CLOSING]));
	for (int state = PUBLISHING; state < STATES; state++)
		EXPECT_STREQ("", hear_end(states.other[state]));
}

TEST_F(segment, link_goes_down_in_every_state)
{
	struct sock_extended_err outcome;
	struct states states;
	int client;

	enter_states(&states);
	ASSERT_EQ(0, link_set(NODE, SETTINGS(LINK(UP, 0))));
	EXPECT_EQ(-ENETDOWN, h1_bind(conn_socket(NULL), NODE, PUBLISHED));
	EXPECT_EQ(-ENETDOWN, h1_connect(states.fd[BOUND], NODE, 0x1010));
	ASSERT_EQ(0, link_set(NODE, SETTINGS(LINK(UP, 1))));
	for (int state = CALLING; state < STATES; state++) {
		EXPECT_TRUE(poll_for(states.fd[state], 0, 0) & POLLHUP);
		EXPECT_STREQ("ENETDOWN", hear_end(states.fd[state]));
		EXPECT_EQ(-ENETDOWN, say(states.fd[state], "x"));
	}
	ASSERT_EQ(0, read_error(states.fd[READY], &outcome));
	EXPECT_EQ(ENETDOWN, outcome.ee_errno);

	/* The listener goes on, and the other ends find out when they next reset. */
	close(states.other[LISTENING]);
	close(states.other[ANSWERING]);
	ASSERT_TRUE(h1_link_online(NODE, H1_JOIN_PATIENCE));
	client = conn_call(MASTER, SERVER_DLSAP, NULL);
	ASSERT_LE(0, conn_accept(states.fd[LISTENING]));
	EXPECT_EQ(0, conn_call_result(client));
	ASSERT_EQ(0, set_own(states.other[READY], RESET, FIELDBUS_H1_RESET_USER));
	EXPECT_STREQ("ECONNRESET", hear_end(states.other[READY]));
}

TEST_F(segment, link_is_deleted_in_every_state)
{
	int idle = conn_listener(NODE, 0x1112, NULL), pids[4];
	struct states states;

	enter_states(&states);
	ASSERT_LT(0, fill_send_buffer(states.fd[READY]));
	pids[0] = start_blocked(blocking_accept, idle);
	pids[1] = start_blocked(blocking_connect, conn_socket(NULL));
	pids[2] = start_blocked(blocking_receive, states.fd[SUBSCRIBED]);
	pids[3] = start_blocked(blocking_send, states.fd[READY]);
	ASSERT_EQ(0, link_del(NODE));
	for (size_t i = 0; i < ARRAY_SIZE(pids); i++)
		EXPECT_EQ(ENODEV, finish_process(pids[i]));
	EXPECT_EQ(-ENODEV, conn_accept(states.fd[LISTENING]));
	EXPECT_EQ(-ENODEV, checked(listen(states.fd[BOUND], 1)));
	for (int state = 0; state < STATES; state++) {
		if (state != LISTENING)
			EXPECT_STREQ("ENODEV", hear_end(states.fd[state]));
		EXPECT_EQ(-ENODEV, say(states.fd[state], "x"));
		EXPECT_EQ(-ENODEV, set_own(states.fd[state], COMPEL, 0));
		EXPECT_LE(0, get_own(states.fd[state], RECV_SIZE));
		EXPECT_EQ(0, close(states.fd[state]));
	}
}

TEST_F(segment, close_waits_no_longer_than_the_time_limit_and_a_kill_not_at_all)
{
	struct pair stuck = conn_pair(OPTIONS(EXPLICIT, COMMON(TIME_LIMIT_MS, 200)), NULL);
	struct pair killed = conn_pair(NULL, NULL);
	int64_t start = now_ns();
	int pid;

	ASSERT_EQ(0, say(stuck.client, "never"));
	close(stuck.client);
	EXPECT_LE(200 * MS, now_ns() - start);
	EXPECT_GT(210 * MS, now_ns() - start);
	EXPECT_STREQ("ECONNRESET", hear(stuck.server));
	EXPECT_STREQ("ECONNRESET", hear(stuck.server));
	EXPECT_EQ(0x146, get_own(stuck.server, REASON));

	pid = start_blocked(blocking_receive, killed.client);
	close(killed.client);
	stop_process(pid);
	EXPECT_STREQ("ECONNRESET", hear(killed.server));
	EXPECT_EQ(0x102, get_own(killed.server, REASON));
}

TEST_F(segment, options_out_of_range_or_at_odds)
{
	static const struct control wrong[] = {
		OPTION(DLCEP_CLASS, 4), OPTION(DLSAP, 0x1120), OPTION(DLSAP, 0x1100),
		OPTION(CONNECT_LIMIT_MS, 60001), OPTION(RESIDUAL_ACTIVITY, 2),
		OPTION(SEND_DELIVERY, 6), OPTION(RECV_BINDING, 3), OPTION(SEND_SIZE, 4097),
		OPTION(RECV_SIZE, 100), OPTION(RECV_SIZE, 4352), OPTION(RECV_WINDOW, 16),
		OPTION(SEND_TIMELINESS, 6), OPTION(RECV_TIME_WINDOW_US, 60000001),
		OPTION(SYNC, 0x1110), OPTION(TIME_STAMP, 2), OPTION(LIFETIME_MS, 60001),
		OPTION(READ, 3), OPTION(READ_STALE, 2), OPTION(AUTHENTICATION, 4),
		COMMON(PRIORITY, 0),
	};
	const struct control *at_odds[] = {
		OPTIONS(DELIVERY(SEND, CLASSICAL),
			OPTION(SEND_BINDING, FIELDBUS_H1_BINDING_BUFFER)),
		OPTIONS(DELIVERY(SEND, NONE)),
		OPTIONS(DELIVERY(RECV, ORDERED)),
		OPTIONS(TIMELINESS(SEND, RESIDENCE)),
		OPTIONS(TIMELINESS(SEND, UPDATE), OPTION(SEND_TIME_WINDOW_US, 1000)),
	};
	char data[FIELDBUS_H1_USER_DATA_MAX + 1] = {};
	int fd = conn_socket(OPTIONS(OPTION(SEND_SIZE, 1025)));

	for (size_t i = 0; i < ARRAY_SIZE(wrong); i++)
		EXPECT_EQ(-ERANGE, set_option(fd, wrong[i].level, wrong[i].type, wrong[i].value));
	for (size_t i = 0; i < ARRAY_SIZE(at_odds); i++)
		EXPECT_EQ(-EINVAL, h1_bind(conn_socket(at_odds[i]), NODE, PUBLISHED));
	EXPECT_EQ(-ENOPROTOOPT, set_own(fd, REASON, 0));
	EXPECT_EQ(-ENOPROTOOPT, get_own(fd, RESET));
	EXPECT_EQ(-EINVAL, checked(setsockopt(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_READ, data, 1)));
	EXPECT_EQ(-EMSGSIZE, checked(setsockopt(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_USER_DATA, data,
						sizeof(data))));

	/* A refusal leaves the socket fit for another try. */
	EXPECT_EQ(-EMSGSIZE, h1_bind(fd, NODE, PUBLISHED));
	ASSERT_EQ(0, set_own(fd, SEND_SIZE, 1024));
	EXPECT_EQ(0, h1_bind(fd, NODE, PUBLISHED));
	EXPECT_EQ(-ERANGE, set_own(fd, RESET, 0xc0));
	EXPECT_EQ(-ERANGE, set_own(fd, DISCONNECT, 0x40));
}

TEST_F(segment, socket_that_could_not_listen_can_still_subscribe)
{
	int fd = conn_publisher(MASTER, 0x1010, OPTIONS(TIMELINESS(RECV, RESIDENCE),
							OPTION(RECV_TIME_WINDOW_US, 1000)));

	conn_publisher(NODE, PUBLISHED, NULL);
	EXPECT_EQ(-EINVAL, checked(listen(fd, 1)));
	EXPECT_EQ(0, get_own(fd, DLCEP_CLASS));
	EXPECT_EQ(0, h1_connect(fd, MASTER, PUBLISHED));
}

TEST_F(segment, calls_out_of_turn_and_addresses_out_of_reach)
{
	int listener = conn_listener(NODE, SERVER_DLSAP, NULL), fd = conn_socket(NULL);
	int publisher = conn_publisher(NODE, PUBLISHED, NULL);
	void *unreadable = mmap(NULL, 4, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	struct sockaddr_fieldbus to = h1_address(NODE, 0x1010);

	EXPECT_STREQ("ENOTCONN", hear(fd));
	EXPECT_STREQ("ENOTCONN", hear(listener));
	EXPECT_EQ(-ENOTCONN, say(fd, "x"));
	EXPECT_EQ(-ENOTCONN, set_own(fd, COMPEL, 0));
	EXPECT_EQ(-ENOTCONN, get_own(fd, SUBSCRIBERS));
	EXPECT_EQ(-ENOTCONN, checked(shutdown(fd, SHUT_RDWR)));
	EXPECT_EQ(-ENOTCONN, conn_name(fd, true));
	EXPECT_EQ(-EDESTADDRREQ, checked(listen(fd, 1)));
	EXPECT_EQ(-EINVAL, conn_accept(fd));
	EXPECT_EQ(-EINVAL, checked(listen(publisher, 1)));
	EXPECT_EQ(-EINVAL, h1_connect(listener, NODE, 0x1010));
	EXPECT_EQ(-EOPNOTSUPP, checked(shutdown(publisher, SHUT_RD)));
	EXPECT_EQ(-EISCONN, send_with(publisher, &to, "x", NULL));
	EXPECT_EQ(-EINVAL, send_with(publisher, NULL, "x", CONTROLS(COMMON(PRIORITY, 2))));
	EXPECT_EQ(-EINVAL, send_with(publisher, NULL, "x", CONTROLS(OPTION(READ, 0))));
	EXPECT_EQ(-EFAULT, checked(write(publisher, unreadable, 4)));
	ASSERT_EQ(0, fcntl(listener, F_SETFL, O_NONBLOCK));
	EXPECT_EQ(-EAGAIN, conn_accept(listener));

	EXPECT_EQ(-EADDRINUSE, h1_bind(fd, NODE, 0x0010));
	EXPECT_EQ(-EADDRINUSE, h1_bind(fd, NODE, 0x0020));
	EXPECT_EQ(-EADDRNOTAVAIL, h1_bind(fd, NODE, 0x1220));
	EXPECT_EQ(-EADDRNOTAVAIL, h1_bind(fd, NODE, 0x0fff));
	EXPECT_EQ(-EINVAL, h1_bind(fd, NODE, 0xff001120));
	EXPECT_EQ(-EINVAL, h1_connect(fd, NODE, 0x1000));
	EXPECT_EQ(-EDESTADDRREQ, h1_connect(fd, NODE, 0));
	EXPECT_EQ(-EADDRNOTAVAIL,
		  h1_connect(conn_socket(OPTIONS(OPTION(DLSAP, 0x1210))), NODE, 0x1010));
	ASSERT_EQ(0, h1_bind(fd, NODE, FIELDBUS_H1_ADDR_ANY));
	EXPECT_EQ(0x111f, conn_name(fd, false));

	become(1000, 1000);
	EXPECT_EQ(-EACCES, h1_connect(conn_socket(NULL), NODE, PUBLISHED));
	EXPECT_EQ(-EACCES, say(publisher, "x"));
	EXPECT_EQ(-EACCES, set_own(publisher, DISCONNECT, 0));
}

TEST_HARNESS_MAIN
