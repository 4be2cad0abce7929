// SPDX-License-Identifier: GPL-2.0-only
/* Standing replies: what the kernel answers with no program woken. */
#include "fixture.h"

#define LONG_MS		5000
#define SHORT_MS	40

static struct fieldbus_pnet_standing entry(const char *request, const char *reply, int lifetime_ms)
{
	struct fieldbus_pnet_standing standing = {
		.lifetime_ms = lifetime_ms,
		.request_control = 2,
		.request_len = strlen(request),
		.reply_control = 2,
		.reply_len = strlen(reply),
	};

	memcpy(standing.request, request, standing.request_len);
	memcpy(standing.reply, reply, standing.reply_len);
	return standing;
}

static int install(int fd, const struct fieldbus_pnet_standing *entries, int count)
{
	return checked(setsockopt(fd, SOL_FIELDBUS_PNET, FIELDBUS_PNET_STANDING, entries,
				  count * sizeof(*entries)));
}

static int stand(int fd, const char *request, const char *reply, int lifetime_ms)
{
	struct fieldbus_pnet_standing standing = entry(request, reply, lifetime_ms);

	return install(fd, &standing, 1);
}

/* The outcome of a request. If it reaches the server, that answers "program". */
static const char *poll_value(int client, int server, const char *request)
{
	struct pollfd both[] = { { client, POLLIN }, { server, POLLIN } };

	if (!say(client, request) && poll(both, 2, 1000) > 0 && both[1].revents) {
		hear(server);
		say(server, "program");
	}
	return hear(client);
}

TEST_F(either, answers_inside_the_window_and_wakes_nobody)
{
	ASSERT_EQ(0, stand(self->server, "abc", "value", LONG_MS));
	for (int i = 0; i < 10; i++)
		ASSERT_STREQ("value", ask(self->client, "abc"));
	EXPECT_EQ(0, poll_for(self->server, POLLIN, 0));
	EXPECT_EQ(10, link_read(NODE, PNET_COUNTER(STANDING_REPLIES)));
	EXPECT_EQ(0, link_read(NODE, PNET_COUNTER(TX_WAITS)));
	EXPECT_EQ(0, link_read(NODE, PNET_COUNTER(TX_ACKS)));
}

TEST_F(simple, matches_data_control_and_route)
{
	ASSERT_EQ(0, stand(self->server, "abcd", "value", LONG_MS));
	EXPECT_STREQ("value", poll_value(self->client, self->server, "abcd"));
	EXPECT_STREQ("program", poll_value(self->client, self->server, "abce"));
	EXPECT_STREQ("program", poll_value(self->client, self->server, "abc"));
	EXPECT_STREQ("program", poll_value(self->client, self->server, "abcde"));
	EXPECT_STREQ("program", poll_value(pnet_client(MASTER, "3.7"), self->server, "abcd"));
	ASSERT_EQ(0, set_option(self->client, SOL_FIELDBUS_PNET, FIELDBUS_PNET_CONTROL, 1));
	EXPECT_STREQ("program", poll_value(self->client, self->server, "abcd"));
}

TEST_F(simple, belongs_to_its_route)
{
	ASSERT_EQ(0, stand(pnet_server(NODE, "7"), "abc", "seven", LONG_MS));
	EXPECT_STREQ("seven", ask(pnet_client(MASTER, "3.7"), "abc"));
	EXPECT_STREQ("program", poll_value(self->client, self->server, "abc"));
}

TEST_F(simple, prefix)
{
	struct fieldbus_pnet_standing standing = entry("abcd", "value", LONG_MS);

	standing.flags = FIELDBUS_PNET_STANDING_PREFIX;
	ASSERT_EQ(0, install(self->server, &standing, 1));
	EXPECT_STREQ("value", poll_value(self->client, self->server, "abcd"));
	EXPECT_STREQ("value", poll_value(self->client, self->server, "abcdefg"));
	EXPECT_STREQ("program", poll_value(self->client, self->server, "abc"));
	EXPECT_STREQ("program", poll_value(self->client, self->server, "abxdefg"));
}

TEST_F(simple, closest_match_wins)
{
	struct fieldbus_pnet_standing all[] = {
		entry("", "anything", LONG_MS), entry("abcd", "longer", LONG_MS),
		entry("ab", "shorter", LONG_MS), entry("abcd", "exact", LONG_MS),
	};

	for (int i = 0; i < 3; i++)
		all[i].flags = FIELDBUS_PNET_STANDING_PREFIX;
	ASSERT_EQ(0, install(self->server, all, ARRAY_SIZE(all)));
	EXPECT_STREQ("exact", ask(self->client, "abcd"));
	EXPECT_STREQ("longer", ask(self->client, "abcde"));
	EXPECT_STREQ("shorter", ask(self->client, "abc"));
	EXPECT_STREQ("anything", ask(self->client, "xyz"));
}

TEST_F(simple, carries_its_control_format_and_full_size)
{
	const char *longest = filler(FIELDBUS_PNET_DATA_MAX);
	struct fieldbus_pnet_standing standing = entry(longest, longest, LONG_MS);
	struct message reply;

	standing.reply_control = 0x13;
	standing.reply_format = 2;
	ASSERT_EQ(0, install(self->server, &standing, 1));
	ASSERT_EQ(0, say(self->client, longest));
	ASSERT_EQ(FIELDBUS_PNET_DATA_MAX, receive(self->client, &reply, 0));
	EXPECT_STREQ(longest, reply.text);
	EXPECT_EQ(0x13, control_value(&reply, SOL_FIELDBUS_PNET, FIELDBUS_PNET_CONTROL));
	EXPECT_EQ(2, control_value(&reply, SOL_FIELDBUS_PNET, FIELDBUS_PNET_FORMAT));
}

TEST_F(simple, does_not_swallow_an_unconfirmed_request)
{
	ASSERT_EQ(0, stand(self->server, "abc", "value", LONG_MS));
	ASSERT_EQ(0, say_to(self->client, MASTER, TO_ALL, "abc"));
	EXPECT_STREQ("abc", hear(self->server));
}

TEST_F(simple, is_replaced_and_removed)
{
	ASSERT_EQ(0, stand(self->server, "abc", "older", LONG_MS));
	ASSERT_EQ(0, stand(self->server, "def", "other", LONG_MS));
	ASSERT_EQ(0, stand(self->server, "abc", "new", LONG_MS));
	EXPECT_STREQ("new", poll_value(self->client, self->server, "abc"));
	ASSERT_EQ(0, stand(self->server, "abc", "", 0));
	EXPECT_STREQ("program", poll_value(self->client, self->server, "abc"));
	EXPECT_STREQ("other", poll_value(self->client, self->server, "def"));
}

TEST_F(simple, ends_with_its_lifetime_unless_renewed)
{
	ASSERT_EQ(0, stand(self->server, "abc", "value", SHORT_MS));
	ASSERT_EQ(0, stand(self->server, "def", "value", SHORT_MS));
	EXPECT_STREQ("value", poll_value(self->client, self->server, "abc"));
	ASSERT_EQ(0, stand(self->server, "def", "value", LONG_MS));
	sleep_ns(SHORT_MS * MS);
	EXPECT_STREQ("program", poll_value(self->client, self->server, "abc"));
	EXPECT_STREQ("value", poll_value(self->client, self->server, "def"));
}

TEST_F(simple, ends_with_its_socket)
{
	ASSERT_EQ(0, stand(self->server, "abc", "value", LONG_MS));
	close(self->server);
	EXPECT_STREQ("ECONNREFUSED", ask(self->client, "abc"));
	EXPECT_STREQ("program", poll_value(self->client, pnet_server(NODE, ""), "abc"));
}

TEST_F(simple, one_bad_entry_refuses_all)
{
	static const struct {
		size_t offset;
		unsigned char value;
		int result;
	} faults[] = {
		{ offsetof(struct fieldbus_pnet_standing, lifetime_ms) + 2, 1, -ERANGE },
		{ offsetof(struct fieldbus_pnet_standing, flags), 2, -EINVAL },
		{ offsetof(struct fieldbus_pnet_standing, pad[5]), 1, -EINVAL },
		{ offsetof(struct fieldbus_pnet_standing, request_len), 64, -EMSGSIZE },
		{ offsetof(struct fieldbus_pnet_standing, reply_len), 64, -EMSGSIZE },
		{ offsetof(struct fieldbus_pnet_standing, reply_format), 4, -ERANGE },
		{ offsetof(struct fieldbus_pnet_standing, reply_control), 0x42, -EINVAL },
		{ offsetof(struct fieldbus_pnet_standing, request[2]), 'c', -EEXIST },
	};

	ASSERT_EQ(0, stand(self->server, "abc", "old", LONG_MS));
	for (size_t i = 0; i < ARRAY_SIZE(faults); i++) {
		struct fieldbus_pnet_standing pair[] = {
			entry("abc", "new", LONG_MS), entry("abd", "", LONG_MS),
		};

		((unsigned char *)&pair[1])[faults[i].offset] = faults[i].value;
		EXPECT_EQ(faults[i].result, install(self->server, pair, 2))
			TH_LOG("%u at offset %zu", faults[i].value, faults[i].offset);
	}
	EXPECT_STREQ("old", ask(self->client, "abc"));
}

TEST_F(bare, needs_a_bound_socket_and_whole_entries)
{
	struct fieldbus_pnet_standing pair[] = { entry("abc", "", 1), entry("def", "", 1) };

	EXPECT_EQ(-ENOTCONN, install(pnet_socket(), pair, 1));
	EXPECT_EQ(-ENOTCONN, install(self->client, pair, 1));
	EXPECT_EQ(-EINVAL, checked(setsockopt(pnet_server(NODE, ""), SOL_FIELDBUS_PNET,
					      FIELDBUS_PNET_STANDING, pair, sizeof(pair) - 1)));
}

TEST_F(simple, table_is_bounded)
{
	struct fieldbus_pnet_standing all[FIELDBUS_PNET_STANDING_MAX];
	char name[16];

	for (int i = 0; i < FIELDBUS_PNET_STANDING_MAX; i++) {
		snprintf(name, sizeof(name), "%03d", i);
		all[i] = entry(name, name, i ? LONG_MS : SHORT_MS);
	}
	ASSERT_EQ(0, install(self->server, all, FIELDBUS_PNET_STANDING_MAX));
	all[0] = entry("063", "changed", LONG_MS);
	all[1] = entry("new", "value", LONG_MS);
	EXPECT_EQ(-ENOBUFS, install(self->server, all, 2));
	EXPECT_STREQ("063", ask(self->client, "063"));

	/* An entry that has expired makes room. */
	sleep_ns(SHORT_MS * MS);
	EXPECT_EQ(0, install(self->server, all, 2));
	EXPECT_STREQ("changed", ask(self->client, "063"));
	EXPECT_STREQ("value", ask(self->client, "new"));
}

/* Each value is one number written twice, and both entries change together. */
static void count_up(int server)
{
	char text[32];

	for (int i = 1; ; i++) {
		struct fieldbus_pnet_standing pair[2];

		snprintf(text, sizeof(text), "%08d %08d", i, i);
		pair[0] = entry("one", text, LONG_MS);
		pair[1] = entry("two", text, LONG_MS);
		if (install(server, pair, 2))
			_exit(1);
		sleep_ns(100 * US);
	}
}

TEST_F(simple, update_is_atomic)
{
	int updater = start_process();
	long previous = 0;

	if (!updater)
		count_up(self->server);
	sleep_ns(A_WHILE);
	for (int i = 0; i < 20; i++) {
		char *right;
		long left = strtol(ask(self->client, i % 2 ? "one" : "two"), &right, 10);

		EXPECT_EQ(left, atol(right));
		EXPECT_LT(previous, left);
		previous = left;
	}
	stop_process(updater);
	EXPECT_EQ(0, poll_for(self->server, POLLIN, 0));
}

TEST_HARNESS_MAIN
