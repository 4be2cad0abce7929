// SPDX-License-Identifier: GPL-2.0-only
/* A node that is asked, IEC 61158-4-4, 4.1.3.6, 4.3.2.4 and 4.4.2, by a scripted master. */
#include "kselftest_harness.h"
#include "stage.h"

#define OTHER_REQUEST	framed("05 81 02 03 44 55 66")

static struct peer peer;

/* The DL-UNITDATA response primitive, for the request last read. */
static long defer(int fd)
{
	struct {
		struct cmsghdr header;
		uint32_t value;
	} control = {
		{ CMSG_LEN(sizeof(uint32_t)), SOL_FIELDBUS_PNET, FIELDBUS_PNET_DEFER }, 1
	};
	struct msghdr msg = { .msg_control = &control, .msg_controllen = sizeof(control) };

	return checked(sendmsg(fd, &msg, 0));
}

CLEAN_FIXTURE(simple);

TEST_F(simple, says_wait_until_the_server_has_replied)
{
	int fd;

	face_simple_node_5(&peer, NULL);
	fd = server(FB, "");
	for (int i = 0; i < 3; i++)
		ASSERT_STREQ(WAIT, peer_ask(&peer, REQUEST));
	ASSERT_STREQ(REQUEST_DATA, take(fd));
	put(fd, REPLY_DATA);
	EXPECT_STREQ(SILENCE, peer_read_any(&peer));
	EXPECT_STREQ(REPLY, peer_ask(&peer, REQUEST));
	EXPECT_FALSE(has_input(fd));
	EXPECT_EQ(3, fb_read(PNET_COUNTER(TX_WAITS)));
	EXPECT_EQ(3, fb_read(PNET_COUNTER(RX_REPEATS)));
}

static int hold_a_reply(const struct setting *settings)
{
	int fd;

	face_simple_node_5(&peer, settings);
	fd = server(FB, "");
	if (strcmp(peer_ask(&peer, REQUEST), WAIT) || strcmp(take(fd), REQUEST_DATA))
		fatal("the request was not put off");
	put(fd, REPLY_DATA);
	return fd;
}

TEST_F(simple, held_reply_is_given_once)
{
	int fd = hold_a_reply(NULL);

	EXPECT_STREQ(REPLY, peer_ask(&peer, REQUEST));
	EXPECT_STREQ(WAIT, peer_ask(&peer, REQUEST));
	EXPECT_STREQ(REQUEST_DATA, take(fd));
}

TEST_F(simple, held_reply_is_for_the_identical_request_only)
{
	int fd = hold_a_reply(NULL);

	EXPECT_STREQ(WAIT, peer_ask(&peer, OTHER_REQUEST));
	EXPECT_STREQ("44 55 66", take(fd));
	EXPECT_STREQ(framed("82 05 42 00"), peer_ask(&peer, framed("05 82 02 03 11 22 33")));
	EXPECT_STREQ(REQUEST_DATA, take(fd));
	EXPECT_STREQ(REPLY, peer_ask(&peer, REQUEST));
}

TEST_F(simple, held_reply_lasts_for_the_retry_time)
{
	int fd = hold_a_reply(SETTINGS(PNET(TIME_LIMIT_MS, 200)));

	sleep_ns(200 * MS);
	EXPECT_STREQ(WAIT, peer_ask(&peer, REQUEST));
	EXPECT_STREQ(REQUEST_DATA, take(fd));
	EXPECT_EQ(1, fb_read(PNET_COUNTER(EXPIRED_EXCHANGES)));
}

TEST_F(simple, response_primitive_says_wait_at_once)
{
	int fd;

	face_simple_node_5(&peer, SETTINGS(PNET(INDICATION_DELAY_BITS, 30)));
	fd = server(FB, "");
	peer_send_at(&peer, 42, REQUEST);
	ASSERT_STREQ(REQUEST_DATA, take(fd));
	ASSERT_EQ(0, defer(fd));
	EXPECT_STREQ(WAIT, peer_read(&peer));
	EXPECT_WITHIN(11, peer.idle_before, 14);
	put(fd, REPLY_DATA);
	EXPECT_STREQ(REPLY, peer_ask(&peer, REQUEST));
}

TEST_F(simple, route_with_no_server_gets_a_route_error)
{
	face_simple_node_5(&peer, NULL);
	server(FB, "8");
	EXPECT_STREQ("81 05 38 00 bc d8", peer_ask(&peer, REQUEST));
	EXPECT_STREQ("81 05 38 00 bc d8", peer_ask(&peer, framed("05 07 81 89 02 03 11 22 33")));
	EXPECT_EQ(2, fb_read(PNET_COUNTER(NO_SERVER)));
}

TEST_F(simple, standing_reply_needs_no_program)
{
	int fd;

	face_simple_node_5(&peer, NULL);
	fd = server(FB, "");
	stand(fd, REQUEST_DATA, REPLY_DATA);
	EXPECT_STREQ(REPLY, peer_ask(&peer, REQUEST));
	EXPECT_FALSE(has_input(fd));
	EXPECT_STREQ(WAIT, peer_ask(&peer, OTHER_REQUEST));
	EXPECT_EQ(1, fb_read(PNET_COUNTER(STANDING_REPLIES)));
}

TEST_F(simple, unconfirmed_frame_is_not_acknowledged_without_aupdu)
{
	int fd;

	face_simple_node_5(&peer, SETTINGS(PNET(ACK_UNCONFIRMED, 0)));
	fd = server(FB, "");
	EXPECT_STREQ(SILENCE, peer_ask(&peer, UNCONFIRMED));
	EXPECT_STREQ("11", take(fd));
	EXPECT_STREQ(WAIT, peer_ask(&peer, REQUEST));
}

CLEAN_FIXTURE(duplicate);

static int reply_in_time(void)
{
	int fd;

	face_simple_node_5(&peer, NULL);
	fd = server(FB, "");
	peer_send_at(&peer, 42, REQUEST);
	take(fd);
	put(fd, REPLY_DATA);
	if (strcmp(peer_read(&peer), REPLY))
		fatal("the first request was not answered");
	return fd;
}

TEST_F(duplicate, gets_the_same_reply_and_is_not_delivered)
{
	int fd = reply_in_time();

	EXPECT_STREQ(REPLY, peer_ask_at(&peer, 35, REQUEST));
	EXPECT_STREQ(REPLY, peer_ask_at(&peer, 38, REQUEST));
	EXPECT_FALSE(has_input(fd));
	EXPECT_EQ(2, fb_read(PNET_COUNTER(DUPLICATES)));
}

TEST_F(duplicate, is_a_new_request_after_40_bits)
{
	int fd = reply_in_time();

	EXPECT_STREQ(WAIT, peer_ask_at(&peer, 42, REQUEST));
	EXPECT_STREQ(REQUEST_DATA, take(fd));
	EXPECT_EQ(0, fb_read(PNET_COUNTER(DUPLICATES)));
}

TEST_F(duplicate, must_have_the_same_data)
{
	int fd = reply_in_time();

	EXPECT_STREQ(WAIT, peer_ask_at(&peer, 35, OTHER_REQUEST));
	EXPECT_STREQ("44 55 66", take(fd));
}

TEST_F(duplicate, is_known_after_a_damaged_retry)
{
	int fd = reply_in_time();

	EXPECT_STREQ(SILENCE, peer_ask_at(&peer, 35, "05 81 02 03 11 22 32 85 e2"));
	EXPECT_STREQ(REPLY, peer_ask_at(&peer, 35, REQUEST));
	EXPECT_FALSE(has_input(fd));
}

TEST_F(duplicate, of_an_unconfirmed_frame_is_acknowledged_again)
{
	int fd;

	face_simple_node_5(&peer, NULL);
	fd = server(FB, "");
	EXPECT_STREQ(RCL_ACK, peer_ask(&peer, UNCONFIRMED));
	EXPECT_STREQ(RCL_ACK, peer_ask_at(&peer, 35, UNCONFIRMED));
	EXPECT_STREQ("11", take(fd));
	EXPECT_FALSE(has_input(fd));
}

/* Here the link is master 2, and the peer is master 3. */
CLEAN_FIXTURE(normal);

#define ASKED		framed("02 07 83 89 02 03 11 22 33")
#define PROMISE		framed("83 02 52 00")
/* The routes change places, and the no-confirm address is added. */
#define RESPONSE	framed("03 09 03 82 87 80 02 02 aa bb")
#define THANKS		framed("82 03 52 00")

static int serve_on_master_2(const struct setting *settings)
{
	face_master_2_of_3(&peer, settings);
	return server(FB, "");
}

TEST_F(normal, reply_in_time_is_immediate)
{
	int fd = serve_on_master_2(NULL);

	peer_send_at(&peer, 42, ASKED);
	ASSERT_STREQ(REQUEST_DATA, take(fd));
	put(fd, REPLY_DATA);
	EXPECT_STREQ(framed("83 02 02 02 aa bb"), peer_read(&peer));
	EXPECT_STREQ(SILENCE, peer_read(&peer));
}

TEST_F(normal, late_reply_follows_rcl_ack_at_its_own_token)
{
	int fd = serve_on_master_2(NULL);

	ASSERT_STREQ(PROMISE, peer_ask(&peer, ASKED));
	ASSERT_STREQ(REQUEST_DATA, take(fd));
	put(fd, REPLY_DATA);
	ASSERT_STREQ(RESPONSE, peer_read(&peer));
	/* Master 1 has the token at 40. */
	EXPECT_WITHIN(52, peer.idle_before, 57);
	peer_answer(&peer, THANKS);
	EXPECT_STREQ(SILENCE, peer_read(&peer));
	EXPECT_EQ(1, fb_read(PNET_COUNTER(TX_ACKS)));
	EXPECT_EQ(0, fb_read(PNET_COUNTER(SYNC_LOSSES)));
}

TEST_F(normal, late_reply_to_a_simple_route)
{
	int fd = serve_on_master_2(NULL);

	ASSERT_STREQ(PROMISE, peer_ask(&peer, framed("02 83 02 03 11 22 33")));
	ASSERT_STREQ(REQUEST_DATA, take(fd));
	put(fd, REPLY_DATA);
	EXPECT_STREQ(framed("03 00 02 82 80 02 02 aa bb"), peer_read(&peer));
}

TEST_F(normal, late_reply_is_retried)
{
	int fd = serve_on_master_2(SETTINGS(PNET(RETRIES, 1)));

	ASSERT_STREQ(PROMISE, peer_ask(&peer, ASKED));
	ASSERT_STREQ(REQUEST_DATA, take(fd));
	put(fd, REPLY_DATA);
	EXPECT_STREQ(RESPONSE, peer_read(&peer));
	EXPECT_STREQ(RESPONSE, peer_read(&peer));
	EXPECT_STREQ(SILENCE, peer_read(&peer));
}

TEST_F(normal, duplicate_gets_rcl_ack_again)
{
	int fd = serve_on_master_2(NULL);

	EXPECT_STREQ(PROMISE, peer_ask(&peer, ASKED));
	EXPECT_STREQ(PROMISE, peer_ask_at(&peer, 35, ASKED));
	EXPECT_STREQ(REQUEST_DATA, take(fd));
	EXPECT_FALSE(has_input(fd));
}

TEST_F(normal, response_primitive_says_rcl_ack_at_once)
{
	int fd = serve_on_master_2(SETTINGS(PNET(INDICATION_DELAY_BITS, 30)));

	peer_send_at(&peer, 42, ASKED);
	ASSERT_STREQ(REQUEST_DATA, take(fd));
	ASSERT_EQ(0, defer(fd));
	EXPECT_STREQ(PROMISE, peer_read(&peer));
	EXPECT_WITHIN(11, peer.idle_before, 14);
	put(fd, REPLY_DATA);
	EXPECT_STREQ(RESPONSE, peer_read(&peer));
}

TEST_F(normal, confirmed_frame_is_not_acknowledged_without_acpdu)
{
	int fd = serve_on_master_2(SETTINGS(PNET(ACK_CONFIRMED, 0)));

	peer_send_at(&peer, 42, ASKED);
	ASSERT_STREQ(REQUEST_DATA, take(fd));
	put(fd, REPLY_DATA);
	EXPECT_STREQ(RESPONSE, peer_read(&peer));
	EXPECT_WITHIN(52, peer.idle_before, 57);
}

TEST_HARNESS_MAIN
