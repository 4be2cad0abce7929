// SPDX-License-Identifier: GPL-2.0-only
/* A master and its requests, IEC 61158-4-4, 4.1.3.8 and 4.4.1, against a scripted peer. */
#include <poll.h>

#include "kselftest_harness.h"
#include "stage.h"

static struct peer peer;

static int request(const char *route)
{
	int fd = client(FB, route);

	put(fd, REQUEST_DATA);
	return fd;
}

/* How often the frame comes before the link falls silent. Each is given the answer, if any. */
static int count_attempts(const char *frame, const char *answer)
{
	const char *heard;
	int count = 0;

	for (; *(heard = peer_read(&peer)); count++) {
		if (strcmp(heard, frame))
			fatal("attempt %d is '%s', not '%s'", count + 1, heard, frame);
		if (answer)
			peer_answer(&peer, answer);
	}
	return count;
}

CLEAN_FIXTURE(retries);

FIXTURE_VARIANT(retries) {
	int permitted;
};

FIXTURE_VARIANT_ADD(retries, none) { 0 };
FIXTURE_VARIANT_ADD(retries, one) { 1 };
FIXTURE_VARIANT_ADD(retries, five) { 5 };

TEST_F(retries, after_silence)
{
	int fd;

	face_sole_master(&peer, SETTINGS(PNET(RETRIES, variant->permitted)));
	fd = request("5");
	EXPECT_EQ(1 + variant->permitted, count_attempts(REQUEST, NULL));
	EXPECT_STREQ("EHOSTUNREACH local 00", take(fd));
	EXPECT_EQ(variant->permitted, fb_read(PNET_COUNTER(TX_RETRIES)));
}

TEST_F(retries, after_damaged_replies)
{
	int fd;

	face_sole_master(&peer, SETTINGS(PNET(RETRIES, variant->permitted)));
	fd = request("5");
	EXPECT_EQ(1 + variant->permitted, count_attempts(REQUEST, DAMAGED_REPLY));
	EXPECT_STREQ("EBADMSG local 80", take(fd));
}

TEST_F(retries, end_with_a_reply_to_the_last)
{
	int fd;

	face_sole_master(&peer, SETTINGS(PNET(RETRIES, variant->permitted)));
	fd = request("5");
	for (int i = 0; i <= variant->permitted; i++)
		ASSERT_STREQ(REQUEST, peer_read(&peer));
	peer_answer(&peer, REPLY);
	EXPECT_STREQ(REPLY_DATA, take(fd));
	EXPECT_STREQ(SILENCE, peer_read(&peer));
	EXPECT_FALSE(has_input(fd));
}

TEST_F(retries, of_an_unconfirmed_frame)
{
	int fd;

	face_sole_master(&peer, SETTINGS(PNET(RETRIES, variant->permitted)));
	fd = client(FB, "5.7");
	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS, FIELDBUS_CONFIRM, FIELDBUS_CONFIRM_NONE));
	put(fd, REQUEST_DATA);
	EXPECT_EQ(variant->permitted, count_attempts(strdupa(peer_read(&peer)), NULL));
	EXPECT_FALSE(has_input(fd));
	EXPECT_EQ(1, fb_read(PNET_COUNTER(FAILED_NO_RESPONSE)));
}

TEST_F(retries, are_not_used_up_by_wait)
{
	int fd;

	face_sole_master(&peer, SETTINGS(PNET(RETRIES, variant->permitted)));
	fd = request("5");
	for (int i = 0; i < 8; i++) {
		ASSERT_STREQ(REQUEST, peer_read(&peer));
		peer_answer(&peer, WAIT);
	}
	ASSERT_STREQ(REQUEST, peer_read(&peer));
	/* Sooner, and the node would take it for a duplicate. */
	EXPECT_WITHIN(40, peer.idle_before, 50);
	peer_answer(&peer, REPLY);
	EXPECT_STREQ(REPLY_DATA, take(fd));
	EXPECT_EQ(8, fb_read(PNET_COUNTER(RX_WAITS)));
}

CLEAN_FIXTURE(master);

/* Waits until a long broadcast has begun, behind which requests can queue. */
static void keep_the_line_busy(void)
{
	static const char data[FIELDBUS_PNET_DATA_MAX];

	if (send(client(FB, "126"), data, sizeof(data), 0) < 0)
		fatal("send: %m");
	poll_for(peer.fd, POLLIN, SECOND);
}

static int request_with_priority(int priority, int mark)
{
	int fd = client(FB, "5");

	if (set_option(fd, SOL_FIELDBUS, FIELDBUS_PRIORITY, priority))
		fatal("cannot set priority %d", priority);
	put(fd, hex((uint8_t[]){ priority, mark, 0 }, 3));
	return fd;
}

static const char *with_priority(int priority, int mark)
{
	return framed("05 81 02 03 %x %x 00", priority, mark);
}

TEST_F(master, higher_priority_goes_first_and_equals_keep_their_order)
{
	static const int priorities[] = { 0, 128, 1, 255, 128, 254, 0 };
	static const int order[] = { 3, 5, 1, 4, 2, 0, 6 };
	int fds[ARRAY_SIZE(priorities)];

	face_sole_master(&peer, NULL);
	keep_the_line_busy();
	for (size_t i = 0; i < ARRAY_SIZE(priorities); i++)
		fds[i] = request_with_priority(priorities[i], i);
	ASSERT_EQ(FIELDBUS_PNET_BROADCAST, octet_at(peer_read(&peer), 0));
	for (size_t i = 0; i < ARRAY_SIZE(order); i++) {
		ASSERT_STREQ(with_priority(priorities[order[i]], order[i]), peer_read(&peer));
		peer_answer(&peer, REPLY);
		EXPECT_STREQ(REPLY_DATA, take(fds[order[i]]));
	}
}

/* IEC 61158-3-4, 4.7.2.8 */
TEST_F(master, wait_sends_a_request_to_the_back_of_the_queue)
{
	face_sole_master(&peer, NULL);
	keep_the_line_busy();
	request_with_priority(0, 0);
	request_with_priority(255, 1);
	ASSERT_EQ(FIELDBUS_PNET_BROADCAST, octet_at(peer_read(&peer), 0));
	ASSERT_STREQ(with_priority(255, 1), peer_read(&peer));
	peer_answer(&peer, WAIT);
	ASSERT_STREQ(with_priority(0, 0), peer_read(&peer));
	peer_answer(&peer, REPLY);
	EXPECT_STREQ(with_priority(255, 1), peer_read(&peer));
}

/* Answers Wait until there is an outcome. Returns how long that took, in milliseconds. */
static double time_of_waiting(int fd)
{
	struct pollfd both[] = { { fd, POLLIN }, { peer.fd, POLLIN } };
	int64_t start = now_ns();

	put(fd, REQUEST_DATA);
	while (poll(both, ARRAY_SIZE(both), SOCKET_PATIENCE / MS) > 0 && !both[0].revents &&
	       !strcmp(peer_read(&peer), REQUEST))
		peer_answer(&peer, WAIT);
	return (double)(now_ns() - start) / MS;
}

/* An attempt that is under way may end first, and it has its answer in 120 bit periods: 50 ms. */
TEST_F(master, retry_time_is_two_seconds_by_default)
{
	int fd;

	face_sole_master(&peer, NULL);
	fd = client(FB, "5");
	EXPECT_WITHIN(2000, time_of_waiting(fd), 2050);
	EXPECT_STREQ("ETIMEDOUT local 18", take(fd));
	EXPECT_STREQ(SILENCE, peer_read(&peer));
}

TEST_F(master, retry_time_of_the_link_and_of_the_request)
{
	int fd;

	face_sole_master(&peer, SETTINGS(PNET(TIME_LIMIT_MS, 300)));
	fd = client(FB, "5");
	EXPECT_WITHIN(300, time_of_waiting(fd), 350);
	EXPECT_STREQ("ETIMEDOUT local 18", take(fd));
	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS, FIELDBUS_TIME_LIMIT_MS, 700));
	EXPECT_WITHIN(700, time_of_waiting(fd), 750);
	EXPECT_STREQ("ETIMEDOUT local 18", take(fd));
}

TEST_F(master, reply_from_another_node_is_not_taken)
{
	int fd;

	face_sole_master(&peer, NULL);
	fd = request("5");
	ASSERT_STREQ(REQUEST, peer_read(&peer));
	peer_answer(&peer, framed("81 06 02 01 66"));
	ASSERT_STREQ(REQUEST, peer_read(&peer));
	peer_answer(&peer, REPLY);
	EXPECT_STREQ(REPLY_DATA, take(fd));
	EXPECT_EQ(1, fb_read(PNET_COUNTER(UNEXPECTED_REPLIES)));
}

TEST_F(master, unconfirmed_frame_goes_once_without_aupdu)
{
	int fd;

	face_sole_master(&peer, SETTINGS(PNET(ACK_UNCONFIRMED, 0)));
	fd = client(FB, "5.7");
	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS, FIELDBUS_CONFIRM, FIELDBUS_CONFIRM_LOCAL));
	put(fd, REQUEST_DATA);
	ASSERT_EQ(5, octet_at(peer_read(&peer), 0));
	EXPECT_STREQ(SILENCE, peer_read(&peer));
	EXPECT_STREQ("", take(fd));
}

/* Here the link is master 2, and the peer is master 3, whose token comes next. */
CLEAN_FIXTURE(later);

#define ASKED		framed("03 82 02 03 11 22 33")
#define PROMISE		framed("82 03 52 00")
/* The routes have changed places, and a 0 fills the destination out to two elements. */
#define RESPONSE	framed("02 00 02 83 80 02 02 aa bb")
#define THANKS		framed("83 02 52 00")

TEST_F(later, response_follows_rcl_ack)
{
	int fd;

	face_master_2_of_3(&peer, NULL);
	fd = request("3");
	ASSERT_STREQ(ASKED, peer_read(&peer));
	peer_answer(&peer, PROMISE);
	EXPECT_FALSE(poll_for(fd, POLLIN, 60 * PEER_BIT));
	EXPECT_STREQ(THANKS, peer_ask(&peer, RESPONSE));
	EXPECT_STREQ(REPLY_DATA, take(fd));
	EXPECT_STREQ(SILENCE, peer_read(&peer));
	EXPECT_EQ(1, fb_read(PNET_COUNTER(RX_ACKS)));
	EXPECT_EQ(0, fb_read(PNET_COUNTER(SYNC_LOSSES)));
}

TEST_F(later, response_that_is_retried_arrives_once)
{
	int fd;

	face_master_2_of_3(&peer, NULL);
	fd = request("3");
	ASSERT_STREQ(ASKED, peer_read(&peer));
	peer_answer(&peer, PROMISE);
	EXPECT_STREQ(THANKS, peer_ask(&peer, RESPONSE));
	EXPECT_STREQ(THANKS, peer_ask_at(&peer, 35, RESPONSE));
	EXPECT_STREQ(REPLY_DATA, take(fd));
	EXPECT_FALSE(has_input(fd));
}

TEST_F(later, responses_find_their_requests_in_any_order)
{
	int fds[2], tags[2];

	face_master_2_of_3(&peer, NULL);
	for (int i = 0; i < 2; i++) {
		fds[i] = request("3.7");
		tags[i] = octet_at(peer_read(&peer), 3) & ~SOURCE;
		peer_answer(&peer, PROMISE);
	}
	EXPECT_STREQ(THANKS, peer_ask(&peer, framed("02 %x 03 83 87 80 02 01 b1", tags[1])));
	/* The token goes by masters 1 and 2. */
	EXPECT_STREQ(THANKS, peer_ask_at(&peer, 62, framed("02 %x 03 83 87 80 02 01 b0", tags[0])));
	EXPECT_STREQ("b0", take(fds[0]));
	EXPECT_STREQ("b1", take(fds[1]));
}

/* A Simple route has no tag to tell two responses apart. */
TEST_F(later, second_simple_request_waits_for_the_first_response)
{
	int first, second;

	face_master_2_of_3(&peer, NULL);
	first = request("3");
	second = request("3");
	ASSERT_STREQ(ASKED, peer_read(&peer));
	peer_answer(&peer, PROMISE);
	ASSERT_STREQ("82", peer_read_any(&peer));
	EXPECT_STREQ(THANKS, peer_ask(&peer, RESPONSE));
	ASSERT_STREQ(ASKED, peer_read(&peer));
	peer_answer(&peer, framed("82 03 02 01 cc"));
	EXPECT_STREQ(REPLY_DATA, take(first));
	EXPECT_STREQ("cc", take(second));
}

TEST_F(later, broken_promise_ends_in_one_failure)
{
	int fd, listener;

	face_master_2_of_3(&peer, SETTINGS(PNET(TIME_LIMIT_MS, 300)));
	listener = server(FB, "");
	fd = request("3");
	ASSERT_STREQ(ASKED, peer_read(&peer));
	peer_answer(&peer, PROMISE);
	EXPECT_STREQ(SILENCE, peer_read(&peer));
	EXPECT_STREQ("ETIMEDOUT local 18", take(fd));
	ASSERT_STREQ("82", peer_read_any(&peer));
	EXPECT_STREQ(THANKS, peer_ask(&peer, RESPONSE));
	EXPECT_FALSE(has_input(fd));
	EXPECT_FALSE(has_input(listener));
}

TEST_F(later, confirmed_frame_goes_once_without_acpdu)
{
	int fd;

	face_master_2_of_3(&peer, SETTINGS(PNET(ACK_CONFIRMED, 0)));
	fd = request("3");
	ASSERT_STREQ(ASKED, peer_read(&peer));
	ASSERT_STREQ("82", peer_read_any(&peer));
	EXPECT_STREQ(THANKS, peer_ask(&peer, RESPONSE));
	EXPECT_STREQ(REPLY_DATA, take(fd));
}

TEST_HARNESS_MAIN
