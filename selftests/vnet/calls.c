// SPDX-License-Identifier: GPL-2.0-only
/* The socket calls and management. */
#include "kselftest_harness.h"

#include "vnet_rig.h"

VNET_FIXTURE(pair, NULL)

static int bind_to(int fd, struct sockaddr_fieldbus at)
{
	return checked(bind(fd, (struct sockaddr *)&at, sizeof(at)));
}

static int say_at(int fd, struct sockaddr_fieldbus to)
{
	return send_with(fd, &to, "x", NULL);
}

TEST_F(pair, every_service_carries_its_longest_message)
{
	static char data[FIELDBUS_VNET_DATA_MAX + 1], copy[sizeof(data)];

	for (size_t i = 0; i < sizeof(data); i++)
		data[i] = i * 7 / 3;
	for (int service = UUS; service <= MSS; service++) {
		int client = vnet_client(service, 0, service >= MUS ? ALL : 2);
		int server = vnet_server(far, service), longest = service == AUS ? 2048 : 4096;

		EXPECT_EQ(-EMSGSIZE, checked(write(client, data, longest + 1)));
		ASSERT_EQ(longest, write(client, data, longest));
		ASSERT_EQ(longest, read(server, copy, sizeof(copy)));
		EXPECT_EQ(0, memcmp(data, copy, longest));
		ASSERT_EQ(0, write(client, data, 0));
		EXPECT_EQ(0, read(server, copy, sizeof(copy)));
		EXPECT_TRUE(stays_quiet(client));
	}
}

TEST_F(pair, reply_goes_to_the_same_dlsap_and_confirms_are_named)
{
	int client = vnet_server(near, AUS), server = vnet_server(far, AUS);
	struct sockaddr_fieldbus to = vnet_address(1, 2, DLSAP);
	struct message message;

	ASSERT_EQ(0, send_with(client, &to, "ask",
			       CONTROLS(COMMON(REQUEST_ID, 77),
					COMMON(CONFIRM, FIELDBUS_CONFIRM_REMOTE))));
	ASSERT_EQ(0, receive(client, &message, 0));
	EXPECT_EQ(77, control_value(&message, SOL_FIELDBUS, FIELDBUS_REQUEST_ID));
	EXPECT_TRUE(same_address(&to, &message.from));
	EXPECT_STREQ("ask", hear(server));
	ASSERT_EQ(0, say(server, "answer"));
	EXPECT_STREQ("answer", hear(client));

	client = vnet_client(UUS, 1, 2);
	ASSERT_EQ(0, send_with(client, NULL, "x",
			       CONTROLS(COMMON(CONFIRM, FIELDBUS_CONFIRM_LOCAL))));
	EXPECT_STREQ("", hear(client));
	EXPECT_EQ(-EINVAL, send_with(client, NULL, "x", CONFIRMED));
}

TEST_F(pair, wrong_addresses_and_options_are_refused)
{
	int fd = vnet_socket(AUS), bound = vnet_server(near, AUS);
	static const char data[257];

	EXPECT_EQ(-EADDRINUSE, bind_to(fd, vnet_address(0, 0, DLSAP)));
	EXPECT_EQ(-EINVAL, bind_to(fd, vnet_address(0, 0, 0)));
	EXPECT_EQ(-EINVAL, bind_to(fd, vnet_address(1, 1, 5)));
	EXPECT_EQ(-EINVAL, say_at(fd, vnet_address(1, 128, 5)));
	EXPECT_EQ(-EINVAL, say_at(fd, vnet_address(1, ALL, 5)));
	EXPECT_EQ(-EINVAL, say_at(vnet_socket(MUS), vnet_address(1, 2, 5)));
	EXPECT_EQ(-ENETUNREACH, say_at(vnet_socket(MUS), vnet_address(2, ALL, 5)));
	ASSERT_EQ(0, vnet_set(SETTINGS(VNET(MAX_STATIONS, 64))));
	EXPECT_EQ(-ENETUNREACH, say_at(fd, vnet_address(1, 65, 5)));

	EXPECT_EQ(-EBUSY, vnet_option(bound, FIELDBUS_VNET_SERVICE, UUS));
	EXPECT_EQ(-ERANGE, vnet_option(fd, FIELDBUS_VNET_SERVICE, 6));
	EXPECT_EQ(-ERANGE, vnet_option(fd, FIELDBUS_VNET_MAX_SIZE, 300));
	EXPECT_EQ(-ERANGE, vnet_option(fd, FIELDBUS_VNET_MAX_ERROR_RATE, 31));
	EXPECT_EQ(-ENOPROTOOPT, vnet_option(fd, FIELDBUS_VNET_STATUS, 0));

	fd = vnet_client(AUS, 1, 2);
	bound = vnet_server(far, AUS);
	ASSERT_EQ(0, vnet_option(bound, FIELDBUS_VNET_MAX_SIZE, 256));
	ASSERT_EQ(257, write(fd, data, 257));
	EXPECT_STREQ("ENOBUFS", hear(fd));
	ASSERT_EQ(0, vnet_option(fd, FIELDBUS_VNET_MAX_SIZE, 256));
	EXPECT_EQ(256, get_option(fd, SOL_FIELDBUS_VNET, FIELDBUS_VNET_MAX_SIZE));
	EXPECT_EQ(-EMSGSIZE, checked(write(fd, data, 257)));
}

TEST_F(pair, urgent_data_is_delivered_first)
{
	int client = vnet_client(UUS, 1, 2), server = vnet_server(far, UUS);
	static const char *const sent[] = { "4a", "3a", "1a", "4b", "2a", "1b", "3b" };
	static const char *const read[] = { "1a", "1b", "2a", "3a", "3b", "4a", "4b" };

	for (int i = 0; i < 7; i++)
		ASSERT_EQ(0, send_with(client, NULL, sent[i],
				       CONTROLS(COMMON(PRIORITY, sent[i][0] - '0'))));
	sleep_ns(MS);
	for (int i = 0; i < 7; i++)
		EXPECT_STREQ(read[i], hear(server));
}

TEST_F(pair, full_receiver_answers_buffer_busy)
{
	int client = vnet_client(AUS, 1, 2), server = vnet_server(far, AUS), taken = 0;
	struct sock_extended_err error;

	set_option(server, SOL_SOCKET, SO_RCVBUF, 1);
	set_option(client, SOL_FIELDBUS, FIELDBUS_RECVERR, 1);
	set_option(client, SOL_FIELDBUS, FIELDBUS_CONFIRM, FIELDBUS_CONFIRM_REMOTE);
	while (!*ask(client, "x"))
		ASSERT_LT(taken++, 100);
	ASSERT_EQ(0, read_error(client, &error));
	EXPECT_EQ(ENOBUFS, error.ee_errno);
	EXPECT_EQ(FIELDBUS_STATUS_REMOTE, error.ee_type);
	EXPECT_EQ(FIELDBUS_VNET_STATUS_BUFFER_BUSY, error.ee_code);

	ASSERT_EQ(0, say(client, "late"));
	sleep_ns(30 * MS);
	while (taken--)
		EXPECT_STREQ("x", hear(server));
	EXPECT_STREQ("late", hear(server));
	EXPECT_STREQ("", hear(client));
}

TEST_F(pair, requests_end_with_their_time_limit_or_their_link)
{
	int client = vnet_client(AUS, 1, 9), sequence = vnet_client(ASS, 1, 9);
	int64_t start = now_ns();

	ASSERT_EQ(0, send_with(client, NULL, "x", CONTROLS(COMMON(TIME_LIMIT_MS, 30))));
	EXPECT_STREQ("ETIMEDOUT", hear(client));
	EXPECT_EQ(30, (now_ns() - start) / MS);
	EXPECT_STREQ("EHOSTUNREACH", ask(client, "x"));

	ASSERT_EQ(0, say(client, "x") ?: say(sequence, "x") ?: say(sequence, "y"));
	ASSERT_EQ(0, vnet_set(SETTINGS(LINK(UP, 0))));
	EXPECT_STREQ("ENETDOWN", hear(client));
	EXPECT_STREQ("ENETDOWN", hear(sequence));
	EXPECT_STREQ("ENETDOWN", hear(sequence));
	ASSERT_EQ(0, vnet_set(SETTINGS(LINK(UP, 1))));
	ASSERT_EQ(0, say(client, "x"));
	ASSERT_EQ(0, link_del(LINK_NAME));
	EXPECT_STREQ("ENODEV", hear(client));
}

TEST_F(pair, close_waits_for_a_sequence_and_abort_leaves_it_whole)
{
	int client = vnet_client(ASS, 1, 2), server = vnet_server(far, ASS);

	ASSERT_EQ(0, say(client, "1") ?: say(client, "2"));
	close(client);
	EXPECT_EQ(0, vnet_read(near, VNET_VALUE(PENDING_REQUESTS)));

	client = vnet_client(ASS, 1, 2);
	set_linger(client, 0);
	ASSERT_EQ(0, say(client, "3"));
	close(client);
	EXPECT_EQ(1, vnet_read(near, VNET_VALUE(PENDING_REQUESTS)));
	client = vnet_client(ASS, 1, 2);
	ASSERT_EQ(0, send_with(client, NULL, "4", CONFIRMED));
	EXPECT_STREQ("", hear(client));
	for (int i = 1; i <= 4; i++)
		EXPECT_EQ('0' + i, *hear(server));
}

TEST_F(pair, data_waits_for_the_quiet_time_and_for_its_slot)
{
	const struct fieldbus_vnet_slots slots = { 1, 3, 2, 4, { 40 } };
	int client = vnet_client(UUS, 1, 2), server = vnet_server(far, UUS);
	int64_t start = now_ns();
	struct timespec tai;

	ASSERT_EQ(0, vnet_set(SETTINGS(VNET(QUIET_TIME, 1))));
	ASSERT_EQ(0, link_action(LINK_NAME, FIELDBUS_ACTION_RESTART));
	EXPECT_EQ(1, vnet_read(near, VNET_VALUE(QUIET)));
	ASSERT_EQ(0, say(client, "x"));
	EXPECT_STREQ("x", hear(server));
	EXPECT_GE(now_ns() - start, 1050 * MS);

	ASSERT_EQ(0, vnet_set_array(FIELDBUS_A_VNET_UUS_SLOTS, &slots, sizeof(slots)));
	for (int i = 0; i < 5; i++) {
		sleep_ns(17 * MS * i);
		ASSERT_EQ(0, say(client, "x"));
		EXPECT_STREQ("x", hear(server));
		clock_gettime(CLOCK_TAI, &tai);
		EXPECT_GE(tai.tv_nsec % (100 * MS), 42 * MS);
		EXPECT_LT(tai.tv_nsec % (100 * MS), 45 * MS);
	}
	EXPECT_EQ(-EINVAL, vnet_set_array(FIELDBUS_A_VNET_UUS_SLOTS, &slots, sizeof(slots) - 2));
	EXPECT_EQ(-EINVAL, vnet_set(SETTINGS(VNET(MACROCYCLE_US, 39000))));
	EXPECT_EQ(-EINVAL, vnet_set(SETTINGS(VNET(MACROCYCLE_US, 100500))));
}

TEST_F(pair, settings_that_do_not_fit_are_refused_whole)
{
	const struct setting wrong[] = {
		VNET(AUS_RETRIES, 2), VNET(ASS_RETRIES, 14), VNET(DSCP_HIGH, 46),
		VNET(FRAME_LIFETIME_MS, 251), VNET(PEER_TIMEOUT_MS, 1999), VNET(BASE_A, 0),
		VNET(BASE_B, net_ip("10.0.0.1")), VNET(DOMAIN_GROUP_A, net_ip("10.0.0.1")),
	};

	for (size_t i = 0; i < ARRAY_SIZE(wrong); i++) {
		EXPECT_EQ(-EINVAL, vnet_set(SETTINGS(VNET(MAX_PEERS, 5), wrong[i])));
		EXPECT_NE('\0', refusal.text[0]);
	}
	EXPECT_EQ(-EBUSY, vnet_set(SETTINGS(VNET(MAX_PEERS, 5), VNET(STATION, 5))));
	EXPECT_EQ(4096, vnet_read(near, VNET_VALUE(MAX_PEERS)));
	EXPECT_EQ(-EINVAL, vnet_switch_over(FIELDBUS_VNET_ROLE_BOTH));

	vnet_addresses(1, 5, 0);
	ASSERT_EQ(0, vnet_set(SETTINGS(LINK(UP, 0))));
	ASSERT_EQ(0, vnet_set(SETTINGS(VNET(STATION, 5), LINK(UP, 1))));
	ASSERT_EQ(0, say(vnet_client(UUS, 1, 2), "x"));
	EXPECT_TRUE(eventually(vnet_read(far, VNET_COUNTER(NO_SERVER)) == 1, SECOND));
}

TEST_F(pair, status_table_is_set_and_read)
{
	static struct fieldbus_vnet_peer rows[2100];
	const struct fieldbus_vnet_peer avoid_a = {
		1, 2, .health_a = FIELDBUS_VNET_HEALTH_FAILED, .fixed = 1,
	};
	int client = vnet_client(AUS, 1, 2), server = vnet_server(far, AUS);
	struct message message;
	uint32_t omitted;

	rows[0] = avoid_a;
	rows[1] = (struct fieldbus_vnet_peer) { 1, 127, 1 };
	EXPECT_EQ(-EINVAL, vnet_set_rows(rows, 2));
	EXPECT_EQ(0, vnet_get_rows(rows, 0, &omitted));

	for (int i = 0; i < 2100; i++)
		rows[i] = (struct fieldbus_vnet_peer) { 2 + i / 100, 1 + i % 100 };
	rows[2099].health_b = FIELDBUS_VNET_HEALTH_FAILED;
	ASSERT_EQ(0, vnet_set_rows(rows, 2100) ?: vnet_set_rows(&avoid_a, 1));
	ASSERT_EQ(0, say(client, "x"));
	ASSERT_EQ(1, receive(server, &message, 0));
	EXPECT_EQ(1, vnet_control(&message, FIELDBUS_VNET_CHANNEL));

	ASSERT_EQ(2048, vnet_get_rows(rows, 2, &omitted));
	EXPECT_EQ(2101 - 2048, omitted);
	EXPECT_EQ(0, memcmp(&rows[0], &avoid_a, sizeof(avoid_a)));
	EXPECT_EQ(22, rows[1].domain);
}

TEST_HARNESS_MAIN
