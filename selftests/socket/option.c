// SPDX-License-Identifier: GPL-2.0-only
/* Socket options, the control messages that override them, and what each does. */
#include "fixture.h"

static const struct {
	int level, name;
	uint32_t initial, max;
	bool has_control_message;
} options[] = {
	{ SOL_FIELDBUS, FIELDBUS_PRIORITY, FIELDBUS_PRIORITY_SOCKET, 255, true },
	{ SOL_FIELDBUS, FIELDBUS_TIME_LIMIT_MS, 0, FIELDBUS_TIME_LIMIT_MAX_MS, true },
	{ SOL_FIELDBUS, FIELDBUS_CONFIRM, FIELDBUS_CONFIRM_DEFAULT, FIELDBUS_CONFIRM_REMOTE, true },
	{ SOL_FIELDBUS, FIELDBUS_RECVERR, 0, 1, false },
	{ SOL_FIELDBUS_PNET, FIELDBUS_PNET_CONTROL, FIELDBUS_PNET_CONTROL_AUTO, 255, true },
	{ SOL_FIELDBUS_PNET, FIELDBUS_PNET_FORMAT, 0, 3, true },
};

TEST(defaults_and_ranges)
{
	int fd = pnet_socket();

	for (size_t i = 0; i < ARRAY_SIZE(options); i++) {
		int level = options[i].level, name = options[i].name;

		EXPECT_EQ(options[i].initial, get_option(fd, level, name));
		EXPECT_EQ(0, set_option(fd, level, name, options[i].max));
		EXPECT_EQ(-ERANGE, set_option(fd, level, name, options[i].max + 1));
		EXPECT_EQ(options[i].max, get_option(fd, level, name));
		EXPECT_EQ(0, set_option(fd, level, name, options[i].initial));
	}
}

TEST(wrong_sizes)
{
	int fd = pnet_socket();
	uint64_t value = 0;

	for (size_t i = 0; i < ARRAY_SIZE(options); i++) {
		int level = options[i].level, name = options[i].name;
		socklen_t len = 3;

		EXPECT_EQ(-EINVAL, checked(setsockopt(fd, level, name, &value, 3)));
		EXPECT_EQ(-EINVAL, checked(setsockopt(fd, level, name, &value, 8)));
		EXPECT_EQ(-EFAULT, checked(setsockopt(fd, level, name, NULL, 4)));
		EXPECT_EQ(-EINVAL, checked(getsockopt(fd, level, name, &value, &len)));
		len = sizeof(value);
		EXPECT_EQ(0, getsockopt(fd, level, name, &value, &len));
		EXPECT_EQ(4, len);
	}
}

TEST(unknown_options)
{
	const struct control *unknown =
		CONTROLS({ SOL_FIELDBUS, 99 }, { SOL_FIELDBUS_PNET, 99 },
			 { SOL_FIELDBUS + FIELDBUS_H1, 1 }, COMMON(REQUEST_ID, 0),
			 OWN(DESTINATION, 0), OWN(DEFER, 0));
	int fd = pnet_socket();

	for (; unknown->level; unknown++) {
		EXPECT_EQ(-ENOPROTOOPT, set_option(fd, unknown->level, unknown->type, 1));
		EXPECT_EQ(-ENOPROTOOPT, get_option(fd, unknown->level, unknown->type));
	}
	EXPECT_EQ(-ENOPROTOOPT, get_option(fd, SOL_FIELDBUS_PNET, FIELDBUS_PNET_STANDING));
}

TEST_F(simple, bad_control_messages)
{
	const struct control *unknown =
		CONTROLS({ SOL_FIELDBUS, 99 }, { SOL_FIELDBUS_PNET, 99 },
			 { SOL_FIELDBUS + FIELDBUS_H1, 1 }, COMMON(RECVERR, 1),
			 OWN(DESTINATION, 1), OWN(STANDING, 1), OWN(DEFER, 1));

	for (; unknown->level; unknown++)
		EXPECT_EQ(-EINVAL, send_with(self->client, NULL, "abc", CONTROLS(*unknown)))
			TH_LOG("level %d, type %d", unknown->level, unknown->type);
	for (size_t i = 0; i < ARRAY_SIZE(options); i++) {
		struct control beyond = { options[i].level, options[i].name, options[i].max + 1 };

		if (options[i].has_control_message)
			EXPECT_EQ(-ERANGE, send_with(self->client, NULL, "abc", CONTROLS(beyond)));
	}
	EXPECT_TRUE(stays_quiet(self->server));
}

TEST_F(simple, control_message_of_the_wrong_length)
{
	static const size_t lengths[] = { 1, CMSG_LEN(0), CMSG_LEN(8), CMSG_LEN(9) };
	static const int levels[] = { SOL_FIELDBUS, SOL_FIELDBUS_PNET };
	struct cmsghdr *cmsg = calloc(1, CMSG_SPACE(8));
	struct iovec data = { "abc", 3 };
	struct msghdr header = {
		.msg_iov = &data, .msg_iovlen = 1,
		.msg_control = cmsg, .msg_controllen = CMSG_SPACE(8),
	};

	for (size_t i = 0; i < ARRAY_SIZE(lengths) * ARRAY_SIZE(levels); i++) {
		cmsg->cmsg_len = lengths[i / ARRAY_SIZE(levels)];
		cmsg->cmsg_level = levels[i % ARRAY_SIZE(levels)];
		cmsg->cmsg_type = 1;
		EXPECT_EQ(-EINVAL, checked(sendmsg(self->client, &header, 0)));
	}
	free(cmsg);
}

/* The two fields that a message carried, as 0xCCF. */
static long control_and_format(int fd)
{
	struct message message;

	if (receive(fd, &message, 0) < 0)
		return -1;
	return control_value(&message, SOL_FIELDBUS_PNET, FIELDBUS_PNET_CONTROL) * 16 +
	       control_value(&message, SOL_FIELDBUS_PNET, FIELDBUS_PNET_FORMAT);
}

TEST_F(simple, control_is_automatic)
{
	ASSERT_EQ(0, say(self->client, "abc"));
	EXPECT_EQ(0x020, control_and_format(self->server));
	ASSERT_EQ(0, say(self->server, "def"));
	EXPECT_EQ(0x020, control_and_format(self->client));

	ASSERT_EQ(0, send_with(self->client, NULL, "ghi", CONTROLS(OWN(CONTROL, 0x8d))));
	EXPECT_EQ(0x8d0, control_and_format(self->server));
	ASSERT_EQ(0, say(self->server, "jkl"));
	EXPECT_EQ(0x050, control_and_format(self->client));
}

TEST_F(simple, control_message_overrides_once)
{
	const struct control *other = CONTROLS(OWN(CONTROL, 0x13), OWN(FORMAT, 2));

	ASSERT_EQ(0, set_option(self->client, SOL_FIELDBUS_PNET, FIELDBUS_PNET_CONTROL, 0x04));
	ASSERT_EQ(0, set_option(self->client, SOL_FIELDBUS_PNET, FIELDBUS_PNET_FORMAT, 1));
	ASSERT_EQ(0, send_with(self->client, NULL, "abc", other));
	EXPECT_EQ(0x132, control_and_format(self->server));
	ASSERT_EQ(0, send_with(self->server, NULL, "def",
			       CONTROLS(OWN(CONTROL, 0x21), OWN(FORMAT, 3))));
	EXPECT_EQ(0x213, control_and_format(self->client));

	ASSERT_EQ(0, say(self->client, "ghi"));
	EXPECT_EQ(0x041, control_and_format(self->server));
}

/* Keeps the line busy for 10 ms, so that what follows is sorted in the queue. */
static int hold_the_line(int fd)
{
	return send_with(fd, NULL, filler(FIELDBUS_PNET_DATA_MAX), CONTROLS(COMMON(PRIORITY, 255)));
}

static int say_at(int fd, const char *text, uint32_t priority)
{
	return send_with(fd, NULL, text, CONTROLS(COMMON(PRIORITY, priority)));
}

TEST_F(simple, priority_orders_all_sockets)
{
	int first = pnet_client(MASTER, TO_ALL), second = pnet_client(MASTER, TO_ALL);

	ASSERT_EQ(0, set_option(second, SOL_FIELDBUS, FIELDBUS_PRIORITY, 100));
	ASSERT_EQ(0, hold_the_line(first));
	ASSERT_EQ(0, say(first, "lowest"));
	ASSERT_EQ(0, say(second, "middle"));
	ASSERT_EQ(0, say_at(first, "middle, later", 100));
	ASSERT_EQ(0, say_at(second, "highest", 101));

	EXPECT_STREQ(filler(FIELDBUS_PNET_DATA_MAX), hear(self->server));
	EXPECT_STREQ("highest", hear(self->server));
	EXPECT_STREQ("middle", hear(self->server));
	EXPECT_STREQ("middle, later", hear(self->server));
	EXPECT_STREQ("lowest", hear(self->server));
}

/* A request keeps its place between two others only if all have the same priority. */
TEST_F(simple, so_priority_is_mapped)
{
	static const int mapped[] = { 0, 42, 85, 128, 170, 212, 255, 255 };
	int fd = pnet_client(MASTER, TO_ALL);

	for (size_t i = 0; i < ARRAY_SIZE(mapped); i++) {
		ASSERT_EQ(0, set_option(fd, SOL_SOCKET, SO_PRIORITY, i));
		ASSERT_EQ(0, hold_the_line(fd));
		ASSERT_EQ(0, say_at(fd, "before", mapped[i]));
		ASSERT_EQ(0, say(fd, "mapped"));
		ASSERT_EQ(0, say_at(fd, "after", mapped[i]));

		EXPECT_STREQ(filler(FIELDBUS_PNET_DATA_MAX), hear(self->server));
		EXPECT_STREQ("before", hear(self->server));
		EXPECT_STREQ("mapped", hear(self->server));
		EXPECT_STREQ("after", hear(self->server));
	}
}

/* How many whole tens of milliseconds a request takes to time out, or -1. */
static int tens_until_timeout(int fd, const char *text, const struct control *controls)
{
	int64_t start = now_ns();

	if (send_with(fd, NULL, text, controls) || strcmp("ETIMEDOUT", hear(fd)))
		return -1;
	return (now_ns() - start) / (10 * MS);
}

TEST_F(simple, time_limit_of_link_socket_and_message)
{
	ASSERT_EQ(0, link_set(MASTER, SETTINGS(PNET(TIME_LIMIT_MS, 60))));
	EXPECT_EQ(6, tens_until_timeout(self->client, "link", NULL));
	ASSERT_EQ(0, set_option(self->client, SOL_FIELDBUS, FIELDBUS_TIME_LIMIT_MS, 80));
	EXPECT_EQ(8, tens_until_timeout(self->client, "socket", NULL));
	EXPECT_EQ(2, tens_until_timeout(self->client, "message",
					CONTROLS(COMMON(TIME_LIMIT_MS, 20))));
}

TEST_HARNESS_MAIN
