// SPDX-License-Identifier: GPL-2.0-only
/* Servers that miss the reply window, and what the kernel holds for them. */
#include "fixture.h"

#define LIFETIME_MS	100

/* Sends a request, reads it at the server, and lets the reply window pass. */
static void miss_window(int client, int server, const char *text, struct message *request)
{
	if (say(client, text) || receive(server, request, 0) < 0 || strcmp(text, request->text))
		fatal("'%s' did not reach the server", text);
	sleep_ns(A_WHILE / 2);
}

TEST_F(either, late_reply_arrives_and_request_is_delivered_once)
{
	struct message request;

	miss_window(self->client, self->server, "abc", &request);
	EXPECT_EQ(0, poll_for(self->client, POLLIN, 0));
	ASSERT_EQ(0, answer(self->server, &request, "late"));
	EXPECT_STREQ("late", hear(self->client));
	EXPECT_TRUE(stays_quiet(self->server));
	EXPECT_EQ(0, poll_for(self->client, POLLIN, 0));
	EXPECT_EQ(variant->simple, link_read(NODE, PNET_COUNTER(TX_WAITS)) > 0);
	EXPECT_EQ(!variant->simple, link_read(NODE, PNET_COUNTER(TX_ACKS)));
}

TEST_F(either, same_request_again_is_a_new_one)
{
	static const char * const replies[] = { "one", "two", "three" };
	struct message request;

	for (size_t i = 0; i < ARRAY_SIZE(replies); i++) {
		miss_window(self->client, self->server, "abc", &request);
		ASSERT_EQ(0, answer(self->server, &request, replies[i]));
		EXPECT_STREQ(replies[i], hear(self->client));
	}
}

TEST_F(either, replies_in_any_order)
{
	int first = pnet_client(MASTER, "3.7"), second = pnet_client(MASTER, "3.7");
	struct message early, late;

	miss_window(first, self->server, "abc", &early);
	miss_window(second, self->server, "abc", &late);
	ASSERT_EQ(0, answer(self->server, &late, "second"));
	EXPECT_STREQ("second", hear(second));
	EXPECT_EQ(0, poll_for(first, POLLIN, 0));
	ASSERT_EQ(0, answer(self->server, &early, "first"));
	EXPECT_STREQ("first", hear(first));
}

TEST_F(either, one_reply_and_only_from_its_server)
{
	int other = pnet_server(NODE, "7");
	struct message request, invented;

	miss_window(self->client, self->server, "abc", &request);
	invented = request;
	invented.from.sfb_reply_id += 1000;
	EXPECT_EQ(-ETIME, answer(self->server, &invented, "invented"));
	EXPECT_EQ(-ETIME, answer(other, &request, "not mine"));
	EXPECT_EQ(0, answer(self->server, &request, "once"));
	EXPECT_EQ(-ETIME, answer(self->server, &request, "twice"));
	EXPECT_STREQ("once", hear(self->client));
	EXPECT_EQ(-ETIME, answer(self->server, &request, "thrice"));
}

TEST_F(either, reply_cannot_pose_as_an_acknowledge)
{
	struct message request;

	miss_window(self->client, self->server, "abc", &request);
	EXPECT_EQ(-EINVAL, send_with(self->server, NULL, "", CONTROLS(OWN(CONTROL, 0x42))));
	EXPECT_EQ(-EINVAL, send_with(self->server, NULL, "", CONTROLS(OWN(CONTROL, 0x52))));
	EXPECT_EQ(0, send_with(self->server, NULL, "data", CONTROLS(OWN(CONTROL, 0x42))));
	EXPECT_STREQ("data", hear(self->client));
}

TEST_F(either, server_defers)
{
	const struct control *defer = CONTROLS(OWN(DEFER, 1));

	ASSERT_EQ(0, say(self->client, "abc"));
	ASSERT_STREQ("abc", hear(self->server));
	ASSERT_EQ(0, send_with(self->server, NULL, "", defer));
	EXPECT_EQ(-EINVAL, send_with(self->server, NULL, "data", defer));
	EXPECT_TRUE(stays_quiet(self->client));
	ASSERT_EQ(0, say(self->server, "real"));
	EXPECT_STREQ("real", hear(self->client));
}

TEST_F(either, server_that_never_answers)
{
	struct message request;

	ASSERT_EQ(0, link_set(NODE, SETTINGS(PNET(TIME_LIMIT_MS, LIFETIME_MS))));
	ASSERT_EQ(0, set_option(self->client, SOL_FIELDBUS, FIELDBUS_TIME_LIMIT_MS, 30));
	miss_window(self->client, self->server, "abc", &request);
	EXPECT_STREQ("ETIMEDOUT", hear(self->client));
	sleep_ns(LIFETIME_MS * MS);
	EXPECT_EQ(-ETIME, answer(self->server, &request, "too late"));
	EXPECT_EQ(1, link_read(NODE, PNET_COUNTER(EXPIRED_EXCHANGES)));
	EXPECT_EQ(0, poll_for(self->client, POLLIN, 0));
}

TEST_F(either, close_waits_for_the_reply_to_go)
{
	struct message request;

	miss_window(self->client, self->server, "abc", &request);
	ASSERT_EQ(0, answer(self->server, &request, "last words"));
	close(self->server);
	EXPECT_STREQ("last words", hear(self->client));
}

/* Leaves NODE holding the reply "stale" to "abc", whose sender has given up. */
static void hold_reply(int client, int server)
{
	if (link_set(NODE, SETTINGS(PNET(TIME_LIMIT_MS, LIFETIME_MS))) ||
	    send_with(client, NULL, "abc", CONTROLS(COMMON(TIME_LIMIT_MS, 15))) ||
	    strcmp("abc", hear(server)) || strcmp("ETIMEDOUT", hear(client)) ||
	    say(server, "stale"))
		fatal("could not leave a reply with the kernel");
}

/* What the client gets for this request, when the server answers "fresh" if it is asked. */
static const char *transact(int client, int server, const char *text)
{
	if (!say(client, text) && poll_for(server, POLLIN, A_WHILE)) {
		hear(server);
		say(server, "fresh");
	}
	return hear(client);
}

TEST_F(simple, held_reply_serves_one_identical_request)
{
	hold_reply(self->client, self->server);
	EXPECT_STREQ("stale", transact(self->client, self->server, "abc"));
	EXPECT_STREQ("fresh", transact(self->client, self->server, "abc"));
}

TEST_F(simple, held_reply_serves_no_other_request)
{
	hold_reply(self->client, self->server);
	EXPECT_STREQ("fresh", transact(self->client, self->server, "abd"));
	EXPECT_STREQ("fresh", transact(self->client, self->server, "abcd"));
	ASSERT_EQ(0, set_option(self->client, SOL_FIELDBUS_PNET, FIELDBUS_PNET_CONTROL, 1));
	EXPECT_STREQ("fresh", transact(self->client, self->server, "abc"));
}

TEST_F(simple, held_reply_ends_with_the_retry_time)
{
	hold_reply(self->client, self->server);
	sleep_ns(LIFETIME_MS * MS);
	EXPECT_STREQ("fresh", transact(self->client, self->server, "abc"));
}

TEST_F(simple, held_reply_ends_with_its_socket)
{
	int64_t start;

	hold_reply(self->client, self->server);
	ASSERT_EQ(0, set_linger(self->server, 0));
	start = now_ns();
	close(self->server);
	EXPECT_GT(A_WHILE, now_ns() - start);
	EXPECT_STREQ("fresh", transact(self->client, pnet_server(NODE, ""), "abc"));
}

TEST_F(simple, held_reply_ends_when_its_program_is_killed)
{
	int owner = start_blocked(blocking_receive, pnet_socket());
	int64_t start;

	/* The new process shares the server's socket, and will be the last to have it. */
	hold_reply(self->client, self->server);
	close(self->server);
	start = now_ns();
	stop_process(owner);
	EXPECT_GT(A_WHILE, now_ns() - start);
	EXPECT_STREQ("ECONNREFUSED", ask(self->client, "abc"));
}

TEST_F(simple, held_reply_delays_close_no_longer_than_it_lives)
{
	int64_t start = now_ns();

	hold_reply(self->client, self->server);
	close(self->server);
	EXPECT_LE(LIFETIME_MS * MS, now_ns() - start);
	EXPECT_GE(2 * LIFETIME_MS * MS, now_ns() - start);
}

TEST_F(simple, held_reply_delays_close_no_longer_than_the_linger_time)
{
	int64_t start;

	ASSERT_EQ(0, link_set(NODE, SETTINGS(PNET(TIME_LIMIT_MS, 5000))));
	ASSERT_EQ(0, say(self->client, "abc"));
	ASSERT_STREQ("abc", hear(self->server));
	ASSERT_EQ(0, link_del(MASTER));
	ASSERT_EQ(0, say(self->server, "never fetched"));
	ASSERT_EQ(0, set_linger(self->server, 1));
	start = now_ns();
	close(self->server);
	EXPECT_LE(SECOND - A_WHILE, now_ns() - start);
	EXPECT_GE(SECOND + 5 * A_WHILE, now_ns() - start);
}

TEST_F(normal, late_reply_is_not_taken_for_the_next)
{
	static const char * const routes[] = { "3", "3.7" };
	struct message old, new;

	for (size_t i = 0; i < ARRAY_SIZE(routes); i++) {
		int fd = pnet_client(MASTER, routes[i]);

		ASSERT_EQ(0, send_with(fd, NULL, "old", CONTROLS(COMMON(TIME_LIMIT_MS, 15))));
		ASSERT_EQ(3, receive(self->server, &old, 0));
		ASSERT_STREQ("ETIMEDOUT", hear(fd));
		ASSERT_EQ(0, say(fd, "new"));
		ASSERT_EQ(POLLIN, poll_for(self->server, POLLIN, SECOND));
		sleep_ns(A_WHILE);
		/* With no tag in the route to tell them apart, the new request ends the old. */
		EXPECT_EQ(i ? 0 : -ETIME, answer(self->server, &old, "for the old"));
		ASSERT_EQ(3, receive(self->server, &new, 0));
		ASSERT_EQ(0, answer(self->server, &new, "for the new"));
		EXPECT_STREQ("for the new", hear(fd))
			TH_LOG("route %s", routes[i]);
	}
}

TEST_F(normal, reply_to_a_closed_client_reaches_nobody)
{
	int bystander = pnet_server(MASTER, "");
	struct message request;

	miss_window(self->client, self->server, "abc", &request);
	close(self->client);
	EXPECT_EQ(0, link_read(MASTER, PNET_VALUE(PENDING_REQUESTS)));
	ASSERT_EQ(0, answer(self->server, &request, "private"));
	EXPECT_TRUE(stays_quiet(bystander));
}

TEST_F(normal, one_socket_serves_and_asks)
{
	int far = pnet_server(MASTER, "");
	struct message request;

	miss_window(self->client, self->server, "outer", &request);
	ASSERT_EQ(0, say_to(self->server, NODE, "1", "inner"));
	ASSERT_STREQ("inner", hear(far));
	ASSERT_EQ(0, say(far, "inner reply"));
	EXPECT_STREQ("inner reply", hear(self->server));
	ASSERT_EQ(0, say(self->server, "outer reply"));
	EXPECT_STREQ("outer reply", hear(self->client));
}

TEST_HARNESS_MAIN
