// SPDX-License-Identifier: GPL-2.0-only
/* 8.3. The tags here come from Python's hmac module, by the recipe in the manual. */
#include "kselftest_harness.h"

#include "vnet_keys.h"

VNET_FIXTURE(keyed, SETTINGS(VNET(AUS_RETRIES, 0)))

#define SECRET_64	"8 octets"
#define SECRET_128	"sixteen  octets."
#define SECRET_256	"thirty-two octets, and no more.."

#define AUTH_128	FIELDBUS_VNET_AUTH_128
#define AUTH_256	FIELDBUS_VNET_AUTH_256

/* A UUS frame with number 0, to DLSAP 0x1234, that says "hi". */
#define FRAME(...)	{ 1, 0, 0x10, __VA_ARGS__, 0x10, 0x10, 0, 0, 0x12, 0x34, 0, 2, 'h', 'i' }

static const uint8_t to_peer[] = FRAME(0x40, 0, 0, 0, 22, 0xd8, 0xa3, 0xf8, 0x2b);
static const uint8_t from_peer[] = FRAME(0x40, 0, 0, 0, 22, 0x12, 0x46, 0xb5, 0x63);
static const uint8_t short_to_peer[] = FRAME(0x20, 0, 0, 0, 20, 0xe0, 0x97);
static const uint8_t short_from_peer[] = FRAME(0x20, 0, 0, 0, 20, 0x82, 0x0c);

/* Station 1.3, on plain UDP. */
static int plain_peer(void)
{
	const struct sockaddr_in to = net_endpoint("192.168.1.2", VNET_PORT);
	int fd;

	net_enter(far);
	fd = net_udp("192.168.1.6", VNET_PORT);
	net_enter(near);
	if (connect(fd, (const struct sockaddr *)&to, sizeof(to)))
		fatal("connect: %m");
	return fd;
}

static int demanding(int fd, enum fieldbus_vnet_authentication level)
{
	if (vnet_option(fd, FIELDBUS_VNET_AUTHENTICATION, level))
		fatal("asking for authentication: %m");
	return fd;
}

/* In the namespace of station 1.1 or 1.2, for the other. */
static int set_on(int ns, uint32_t id, enum fieldbus_vnet_key_use use, const char *secret)
{
	int err;

	net_enter(ns);
	err = vnet_key_set(vnet_key(ns == near ? 2 : 1, id, use), secret);
	net_enter(near);
	return err;
}

static int confirmed(int client, const char *text)
{
	struct message outcome;

	return send_with(client, NULL, text, CONFIRMED) ?: receive(client, &outcome, 0);
}

static uint64_t failures(int ns)
{
	return vnet_read(ns, VNET_COUNTER(AUTHENTICATION_FAILURES));
}

TEST_F(keyed, four_octet_tag_in_both_directions)
{
	int peer = plain_peer(), server = demanding(vnet_server(near, UUS), AUTH_128);
	struct message message;

	ASSERT_EQ(0, vnet_key_set(vnet_key(3, 1, KEY_SEND), SECRET_256));
	ASSERT_EQ(0, say(demanding(vnet_client(UUS, 1, 3), AUTH_128), "hi"));
	ASSERT_EQ(sizeof(to_peer), receive(peer, &message, 0));
	EXPECT_EQ(0, memcmp(to_peer, message.text, sizeof(to_peer)));

	send(peer, from_peer, sizeof(from_peer), 0);
	ASSERT_EQ(2, receive(server, &message, 0));
	EXPECT_STREQ("hi", message.text);
	EXPECT_EQ(AUTH_256, vnet_control(&message, FIELDBUS_VNET_AUTHENTICATION));
}

TEST_F(keyed, two_octet_tag_in_both_directions)
{
	int peer = plain_peer(), server = demanding(vnet_server(near, UUS), AUTH_256);
	struct fieldbus_vnet_key key = vnet_key(3, 1, KEY_SEND);
	struct message message;

	key.tag_len = 2;
	ASSERT_EQ(0, vnet_key_set(key, SECRET_256));
	ASSERT_EQ(0, say(demanding(vnet_client(UUS, 1, 3), AUTH_256), "hi"));
	ASSERT_EQ(sizeof(short_to_peer), receive(peer, &message, 0));
	EXPECT_EQ(0, memcmp(short_to_peer, message.text, sizeof(short_to_peer)));
	send(peer, short_from_peer, sizeof(short_from_peer), 0);
	EXPECT_STREQ("hi", hear(server));
}

/* Even by a DLSAP that asks for no authentication. */
TEST_F(keyed, frame_with_any_bit_changed_is_not_delivered)
{
	int peer = plain_peer(), server = vnet_server(near, UUS);
	uint8_t frame[sizeof(from_peer)];

	ASSERT_EQ(0, vnet_key_set(vnet_key(3, 1, KEY_RECEIVE), SECRET_256));
	for (size_t bit = 0; bit < 8 * sizeof(frame); bit++) {
		memcpy(frame, from_peer, sizeof(frame));
		frame[bit / 8] ^= 1 << bit % 8;
		send(peer, frame, sizeof(frame), 0);
	}
	EXPECT_TRUE(stays_quiet(server));
	EXPECT_EQ(8 * sizeof(frame),
		  failures(near) + vnet_read(near, VNET_COUNTER(MALFORMED_FRAMES)));
	send(peer, from_peer, sizeof(from_peer), 0);
	EXPECT_STREQ("hi", hear(server));
}

TEST_F(keyed, reflected_shortened_and_keyless_tags_fail)
{
	int peer = plain_peer(), server = vnet_server(near, UUS);

	send(peer, from_peer, sizeof(from_peer), 0);
	ASSERT_TRUE(eventually(failures(near) == 1, SECOND));
	ASSERT_EQ(0, vnet_key_set(vnet_key(3, 1, KEY_SEND), SECRET_256));
	send(peer, to_peer, sizeof(to_peer), 0);
	send(peer, short_from_peer, sizeof(short_from_peer), 0);
	EXPECT_TRUE(stays_quiet(server));
	EXPECT_EQ(3, failures(near));
}

TEST_F(keyed, each_side_gets_the_level_that_it_asks_for)
{
	int server = demanding(vnet_server(far, AUS), AUTH_128), client = vnet_client(AUS, 1, 2);

	EXPECT_EQ(-ENOBUFS, confirmed(client, "bare"));
	EXPECT_EQ(-ENOKEY, confirmed(demanding(client, FIELDBUS_VNET_AUTH_64), "no key"));
	ASSERT_EQ(0, set_on(far, 1, KEY_RECEIVE, SECRET_64));
	ASSERT_EQ(0, set_on(near, 1, KEY_SEND, SECRET_64));
	EXPECT_EQ(-ENOBUFS, confirmed(client, "weak there"));
	EXPECT_EQ(-ENOKEY, confirmed(demanding(client, AUTH_128), "weak here"));

	ASSERT_EQ(0, set_on(near, 2, KEY_SEND, SECRET_128));
	EXPECT_EQ(-EHOSTUNREACH, confirmed(client, "unknown there"));
	EXPECT_EQ(1, failures(far));
	ASSERT_EQ(0, set_on(far, 2, KEY_RECEIVE, SECRET_128));
	EXPECT_EQ(0, confirmed(client, "good"));
	EXPECT_STREQ("good", hear(server));
	EXPECT_TRUE(stays_quiet(server));
}

TEST_F(keyed, groups_cannot_be_authenticated)
{
	EXPECT_EQ(-EOPNOTSUPP, vnet_option(vnet_socket(MUS), FIELDBUS_VNET_AUTHENTICATION, 1));
	EXPECT_EQ(-EOPNOTSUPP, vnet_option(demanding(vnet_socket(UUS), AUTH_128),
					   FIELDBUS_VNET_SERVICE, MSS));
}

/* Each step is taken with a frame of the old key still on its way. */
TEST_F(keyed, keys_roll_over_without_loss)
{
	int server = demanding(vnet_server(far, UUS), AUTH_128);
	int client = demanding(vnet_client(UUS, 1, 2), AUTH_128);
	struct fieldbus_vnet_key keys[2];

	ASSERT_EQ(0, set_on(far, 1, KEY_SEND, SECRET_128) ?: set_on(near, 1, KEY_SEND, SECRET_128));
	net_netem("a", &(struct netem) { .delay = 100 * MS });
	ASSERT_EQ(0, say(client, "old") ?: set_on(far, 2, KEY_RECEIVE, SECRET_256));
	ASSERT_EQ(0, set_on(near, 2, KEY_RECEIVE, SECRET_256) ?: say(client, "still old"));
	ASSERT_EQ(0, set_on(far, 2, KEY_SEND, NULL) ?: set_on(near, 2, KEY_SEND, NULL));
	ASSERT_EQ(0, say(client, "new"));
	EXPECT_STREQ("old", hear(server));
	EXPECT_STREQ("still old", hear(server));
	EXPECT_STREQ("new", hear(server));

	net_enter(far);
	ASSERT_EQ(2, vnet_keys_get(keys, 2));
	EXPECT_TRUE(keys[0].id == 2 && keys[0].use == KEY_SEND && keys[0].accepted == 1);
	EXPECT_TRUE(keys[1].id == 1 && keys[1].use == KEY_RECEIVE && keys[1].accepted == 2);
	ASSERT_EQ(0, set_on(far, 1, KEY_NONE, NULL) ?: set_on(near, 1, KEY_SEND, NULL));
	ASSERT_EQ(0, say(client, "withdrawn"));
	EXPECT_TRUE(eventually(failures(far) == 1, SECOND));
	EXPECT_TRUE(stays_quiet(server));
}

TEST_F(keyed, longest_sequence_frame_is_authenticated)
{
	int server = demanding(vnet_server(far, ASS), AUTH_256);
	int client = demanding(vnet_client(ASS, 1, 2), AUTH_256);
	static char sent[FIELDBUS_VNET_DATA_MAX], heard[sizeof(sent)];

	memset(sent, 'x', sizeof(sent));
	ASSERT_EQ(0, set_on(far, 1, KEY_SEND, SECRET_256) ?: set_on(near, 1, KEY_SEND, SECRET_256));
	ASSERT_EQ(sizeof(sent), send(client, sent, sizeof(sent), 0));
	ASSERT_EQ(sizeof(sent), recv(server, heard, sizeof(heard), 0));
	EXPECT_EQ(0, memcmp(sent, heard, sizeof(sent)));
}

TEST_F(keyed, secret_is_never_read_back)
{
	static const int commands[] = { FIELDBUS_CMD_LINK_GET, FIELDBUS_CMD_LINK_TABLES_GET };
	struct fieldbus_vnet_key key;

	ASSERT_EQ(0, set_on(near, 7, KEY_SEND, SECRET_256));
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		struct nlmsghdr *request = link_request(commands[i], LINK_NAME, NULL);
		const struct nlmsghdr *answer = genl_fetch(request);

		EXPECT_EQ(NULL, memmem(answer, answer->nlmsg_len, SECRET_256, 4));
	}
	ASSERT_EQ(1, vnet_keys_get(&key, 1));
	EXPECT_TRUE(key.station == 2 && key.id == 7 && key.level == AUTH_256 && key.tag_len == 4);
}

/* An error brings the kernel's own copy of the request back. */
TEST_F(keyed, refused_request_is_wiped_of_every_secret)
{
	struct nlmsghdr *request = link_request(FIELDBUS_CMD_LINK_TABLES_SET, LINK_NAME, NULL);
	struct nlattr *outer = mnl_attr_nest_start(request, FIELDBUS_A_LINK_TABLES);
	struct nlattr *nest = mnl_attr_nest_start(request, FIELDBUS_VNET);
	int fd = socket(AF_NETLINK, SOCK_RAW, NETLINK_GENERIC);
	char answer[1024];
	ssize_t len;

	mnl_attr_put_str(request, FIELDBUS_A_VNET_TABLE_SECRET, SECRET_256);
	mnl_attr_put_str(request, FIELDBUS_A_VNET_TABLE_SECRET, SECRET_256);
	mnl_attr_nest_end(request, nest);
	mnl_attr_nest_end(request, outer);
	ASSERT_EQ(request->nlmsg_len, send(fd, request, request->nlmsg_len, 0));
	len = recv(fd, answer, sizeof(answer), 0);
	ASSERT_GT(len, request->nlmsg_len);
	EXPECT_EQ(NULL, memmem(answer, len, SECRET_256, 4));
	close(fd);
}

TEST_F(keyed, bad_keys_are_refused)
{
	static const struct fieldbus_vnet_key bad[] = {
		{ 0, 2, 0, KEY_SEND, 1, 4 }, { 255, 2, 0, KEY_SEND, 1, 4 },
		{ 1, 0, 0, KEY_SEND, 1, 4 }, { 1, 128, 0, KEY_SEND, 1, 4 },
		{ 1, 2, 2, KEY_SEND, 1, 4 }, { 1, 2, 0, KEY_NONE, 1, 4 }, { 1, 2, 0, 3, 1, 4 },
		{ 1, 2, 0, KEY_SEND, 2, 4 }, { 1, 2, 0, KEY_SEND, 4, 4 },
		{ 1, 2, 0, KEY_SEND, 1, 3 }, { 1, 2, 0, KEY_SEND, 1, 4, .pad = 1 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		EXPECT_EQ(-EINVAL, vnet_key_set(bad[i], SECRET_64))
			TH_LOG("key %zu", i);
	}
	EXPECT_EQ(-ENOKEY, set_on(near, 1, KEY_SEND, NULL));
	for (int id = 1; id <= FIELDBUS_VNET_NODE_KEYS_MAX; id++)
		EXPECT_EQ(0, set_on(near, id, KEY_SEND, SECRET_64));
	EXPECT_EQ(-EEXIST, set_on(near, 1, KEY_SEND, SECRET_128));
	EXPECT_EQ(-ENOBUFS, set_on(near, 9, KEY_SEND, SECRET_64));
	EXPECT_EQ(FIELDBUS_VNET_NODE_KEYS_MAX, vnet_keys_get(NULL, 0));
	ASSERT_EQ(0, setuid(65534));
	EXPECT_EQ(-EPERM, vnet_key_set(vnet_key(2, 1, KEY_NONE), NULL));
}

TEST_HARNESS_MAIN
