// SPDX-License-Identifier: GPL-2.0-only
/* The octets of each kind of frame: IEC 61158-4-4, 4.2 and 4.3. */
#include "kselftest_harness.h"
#include "stage.h"

/* The sums of their octets are f1 and ef. */
#define REDUCED_REQUEST	"05 81 02 03 11 22 33 0f"
#define REDUCED_REPLY	"81 05 02 02 aa bb 11"

#define BROADCAST	"7e 81 02 03 11 22 33 fe 6f"
#define TO_SERVICE	"7f 81 02 03 11 22 33 ff 6c"

static struct peer peer;

TEST(the_tests_own_fcs_matches_the_worked_example)
{
	EXPECT_STREQ(REQUEST, framed("05 81 02 03 11 22 33"));
	EXPECT_STREQ(REPLY, framed("81 05 02 02 aa bb"));
}

/* @len octets that count up from @first. */
static const char *counting(int first, int len)
{
	uint8_t octets[OCTETS_MAX];

	for (int i = 0; i < len; i++)
		octets[i] = first + i;
	return hex(octets, len);
}

/* The second source is the stack's own choice, but never the no-confirm address. */
static int tag_at(const char *frame, int index)
{
	int tag = octet_at(frame, index);

	if (tag <= SOURCE)
		fatal("octet %d of '%s' is no tag", index, frame);
	return tag;
}

CLEAN_FIXTURE(master);

TEST_F(master, simple_route_and_immediate_reply)
{
	int fd;

	face_sole_master(&peer, NULL);
	fd = client(FB, "5");
	put(fd, REQUEST_DATA);
	ASSERT_STREQ(REQUEST, peer_read(&peer));
	peer_answer(&peer, REPLY);
	EXPECT_STREQ(REPLY_DATA, take(fd));
	EXPECT_STREQ(SILENCE, peer_read(&peer));
	EXPECT_EQ(1, fb_read(PNET_COUNTER(TX_REQUESTS)));
	EXPECT_EQ(1, fb_read(PNET_COUNTER(RX_REPLIES)));
}

TEST_F(master, reduced_fcs)
{
	int fd;

	face_sole_master(&peer, SETTINGS(PNET(FCS, FIELDBUS_PNET_FCS_REDUCED)));
	fd = client(FB, "5");
	put(fd, REQUEST_DATA);
	ASSERT_STREQ(REDUCED_REQUEST, peer_read(&peer));
	peer_answer(&peer, REDUCED_REPLY);
	EXPECT_STREQ(REPLY_DATA, take(fd));
}

TEST_F(master, extended_route)
{
	const char *frame;
	int fd;

	face_sole_master(&peer, NULL);
	fd = client(FB, "5.7");
	put(fd, REQUEST_DATA);
	frame = peer_read(&peer);
	ASSERT_STREQ(framed("05 07 81 %x 02 03 11 22 33", tag_at(frame, 3)), frame);
	peer_answer(&peer, REPLY);
	EXPECT_STREQ(REPLY_DATA, take(fd));
}

/* The third octet counts the elements after it. */
TEST_F(master, complex_route)
{
	const char *frame;
	int fd;

	face_sole_master(&peer, NULL);
	fd = client(FB, "5.7.8");
	put(fd, REQUEST_DATA);
	frame = peer_read(&peer);
	ASSERT_STREQ(framed("05 07 03 08 81 %x 02 03 11 22 33", tag_at(frame, 5)), frame);
	peer_answer(&peer, REPLY);
	EXPECT_STREQ(REPLY_DATA, take(fd));
}

TEST_F(master, longest_route_and_most_data)
{
	const char *frame;
	int fd;

	face_sole_master(&peer, NULL);
	fd = client(FB, "5.6.7.8.9.10.11.12.13.14.15.16.17.18.19.20.21.22.23.24.25.26.27.28.29.30");
	put(fd, counting(0x40, 63));
	frame = peer_read(&peer);
	ASSERT_STREQ(framed("05 06 1a %s 81 %x 02 3f %s", counting(7, 24), tag_at(frame, 28),
			    counting(0x40, 63)), frame);
	peer_answer(&peer, framed("81 05 02 3f %s", counting(0xc1, 63)));
	EXPECT_STREQ(counting(0xc1, 63), take(fd));
}

/* The user's two bits stand above the size. */
TEST_F(master, control_status_and_format)
{
	int fd;

	face_sole_master(&peer, NULL);
	fd = client(FB, "5");
	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS_PNET, FIELDBUS_PNET_CONTROL, 0xa5));
	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS_PNET, FIELDBUS_PNET_FORMAT, 2));
	put(fd, REQUEST_DATA);
	ASSERT_STREQ("05 81 a5 83 11 22 33 a2 55", peer_read(&peer));
	peer_answer(&peer, "81 05 b3 c2 aa bb e4 a9");
	EXPECT_STREQ(REPLY_DATA, take(fd));
}

TEST_F(master, empty_reply)
{
	int fd;

	face_sole_master(&peer, NULL);
	fd = client(FB, "5");
	put(fd, REQUEST_DATA);
	ASSERT_STREQ(REQUEST, peer_read(&peer));
	peer_answer(&peer, "81 05 02 00 86 7d");
	EXPECT_STREQ("", take(fd));
}

/* 4.2.3.3: an acknowledge has no data. */
TEST_F(master, status_4_or_5_with_data_is_a_reply)
{
	int fd;

	face_sole_master(&peer, NULL);
	fd = client(FB, "5");
	for (int control = 0x42; control <= 0x52; control += 0x10) {
		put(fd, REQUEST_DATA);
		ASSERT_STREQ(REQUEST, peer_read(&peer));
		peer_answer(&peer, framed("81 05 %x 01 aa", control));
		EXPECT_STREQ("aa", take(fd));
	}
}

TEST_F(master, broadcast_goes_once)
{
	face_sole_master(&peer, NULL);
	put(client(FB, "126"), REQUEST_DATA);
	ASSERT_STREQ(BROADCAST, peer_read(&peer));
	EXPECT_STREQ(SILENCE, peer_read(&peer));
	EXPECT_EQ(0, fb_read(PNET_COUNTER(FAILED_NO_RESPONSE)));
}

TEST_F(master, broadcast_with_an_extended_route)
{
	const char *frame;

	face_sole_master(&peer, NULL);
	put(client(FB, "126.7"), REQUEST_DATA);
	frame = peer_read(&peer);
	ASSERT_STREQ(framed("7e 07 81 %x 02 03 11 22 33", tag_at(frame, 3)), frame);
	EXPECT_STREQ(SILENCE, peer_read(&peer));
}

TEST_F(master, service_address_is_answered_by_any_node)
{
	int fd;

	face_sole_master(&peer, NULL);
	fd = client(FB, "127");
	put(fd, REQUEST_DATA);
	ASSERT_STREQ(TO_SERVICE, peer_read(&peer));
	peer_answer(&peer, "81 09 02 02 aa bb 99 6a");
	EXPECT_STREQ(REPLY_DATA, take(fd));
}

/* Table 1: only a Complex route may end in source 0, and then any size goes. */
TEST_F(master, unconfirmed_ends_in_the_no_confirm_address)
{
	const char *frame;
	int fd;

	face_sole_master(&peer, NULL);
	fd = client(FB, "5.7");
	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS, FIELDBUS_CONFIRM, FIELDBUS_CONFIRM_LOCAL));
	put(fd, "11");
	frame = peer_read(&peer);
	ASSERT_STREQ(framed("05 07 04 81 ff %x 80 02 01 11", tag_at(frame, 5)), frame);
	peer_answer(&peer, RCL_ACK);
	EXPECT_STREQ("", take(fd));
	EXPECT_STREQ(SILENCE, peer_read(&peer));
}

TEST_F(master, sync_is_its_address_as_a_source)
{
	face_master_2_of_3(&peer, NULL);
	ASSERT_EQ(0, link_action(FB, FIELDBUS_ACTION_CLEAR_COUNTERS));
	EXPECT_STREQ("82", peer_read_any(&peer));
	EXPECT_STREQ("82", peer_read_any(&peer));
	EXPECT_TRUE(eventually(fb_read(PNET_COUNTER(TX_SYNCS)) == 2, ECHO_WAIT));
}

CLEAN_FIXTURE(slave);

static void echo_on_node_5(const struct setting *settings)
{
	face_simple_node_5(&peer, settings);
	if (pnet_echo_server(FB, "", 0) < 0)
		fatal("cannot serve");
}

TEST_F(slave, answers_every_route_format_with_the_immediate_one)
{
	const char *reply = framed("81 05 02 03 11 22 33");

	echo_on_node_5(NULL);
	EXPECT_STREQ(reply, peer_ask(&peer, REQUEST));
	EXPECT_STREQ(reply, peer_ask(&peer, "05 07 81 89 02 03 11 22 33 0b 65"));
	EXPECT_STREQ(reply, peer_ask(&peer, "05 07 04 08 09 81 8a 02 03 11 22 33 0d 30"));
	EXPECT_EQ(3, fb_read(PNET_COUNTER(RX_REQUESTS)));
	EXPECT_TRUE(eventually(fb_read(PNET_COUNTER(TX_REPLIES)) == 3, ECHO_WAIT));
}

TEST_F(slave, longest_route_and_most_data)
{
	echo_on_node_5(NULL);
	EXPECT_STREQ(framed("a0 05 02 3f %s", counting(0xc1, 63)),
		     peer_ask(&peer, framed("05 06 1b %s a0 %s 02 3f %s", counting(7, 13),
					    counting(0x81, 13), counting(0xc1, 63))));
}

TEST_F(slave, reduced_fcs)
{
	face_simple_node_5(&peer, SETTINGS(PNET(FCS, FIELDBUS_PNET_FCS_REDUCED)));
	stand(server(FB, ""), REQUEST_DATA, REPLY_DATA);
	EXPECT_STREQ(REDUCED_REPLY, peer_ask(&peer, REDUCED_REQUEST));
	EXPECT_STREQ(SILENCE, peer_ask(&peer, "05 81 02 03 11 22 33 0e"));
	EXPECT_EQ(1, fb_read(PNET_COUNTER(FCS_ERRORS)));
}

TEST_F(slave, control_status_and_format)
{
	int fd;

	face_simple_node_5(&peer, NULL);
	fd = server(FB, "");
	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS_PNET, FIELDBUS_PNET_CONTROL, 0xb3));
	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS_PNET, FIELDBUS_PNET_FORMAT, 3));
	peer_send_at(&peer, 42, "05 81 a5 83 11 22 33 a2 55");
	ASSERT_STREQ(REQUEST_DATA, take(fd));
	put(fd, REPLY_DATA);
	EXPECT_STREQ("81 05 b3 c2 aa bb e4 a9", peer_read(&peer));
}

TEST_F(slave, answers_the_service_address_in_its_own_name)
{
	face_simple_node_5(&peer, NULL);
	stand(server(FB, ""), REQUEST_DATA, REPLY_DATA);
	EXPECT_STREQ(REPLY, peer_ask(&peer, TO_SERVICE));
}

TEST_F(slave, delivers_a_broadcast_and_never_answers_it)
{
	int fd;

	face_simple_node_5(&peer, NULL);
	fd = server(FB, "");
	EXPECT_STREQ(SILENCE, peer_ask(&peer, BROADCAST));
	EXPECT_STREQ(REQUEST_DATA, take(fd));
	EXPECT_EQ(-ENOMSG, checked(send(fd, "a", 1, 0)));
	EXPECT_STREQ(SILENCE, peer_ask(&peer, "7e 07 81 89 02 03 11 22 33 70 7e"));
	EXPECT_STREQ(REQUEST_DATA, take(fd));
}

/* 4.1.3.2: only a broadcast address in first place spares the acknowledge. */
TEST_F(slave, acknowledges_a_broadcast_further_down_the_route)
{
	int fd;

	face_simple_node_5(&peer, NULL);
	fd = server(FB, "");
	EXPECT_STREQ(RCL_ACK, peer_ask(&peer, "05 7e 02 81 89 02 03 11 22 33 70 5c"));
	EXPECT_STREQ(REQUEST_DATA, take(fd));
	EXPECT_EQ(-ENOMSG, checked(send(fd, "a", 1, 0)));
}

TEST_F(slave, acknowledges_the_no_confirm_address)
{
	int fd;

	face_simple_node_5(&peer, NULL);
	fd = server(FB, "7");
	EXPECT_STREQ(RCL_ACK, peer_ask(&peer, UNCONFIRMED));
	EXPECT_STREQ("11", take(fd));
	EXPECT_STREQ(RCL_ACK, peer_ask(&peer, "05 07 03 81 89 80 02 00 8b d2"));
	EXPECT_STREQ("", take(fd));
}

TEST_F(slave, ignores_frames_for_others)
{
	int fd;

	face_simple_node_5(&peer, NULL);
	fd = server(FB, "");
	EXPECT_STREQ(SILENCE, peer_ask(&peer, "06 81 02 03 11 22 33 86 e7"));
	EXPECT_STREQ(SILENCE, peer_ask(&peer, framed("00 81 02 03 11 22 33")));
	EXPECT_STREQ(SILENCE, peer_ask(&peer, framed("06 05 81 85 02 03 11 22 33")));
	EXPECT_STREQ(SILENCE, peer_ask(&peer, REPLY));
	EXPECT_FALSE(has_input(fd));
}

TEST_F(slave, never_sends_a_sync)
{
	face_simple_node_5(&peer, NULL);
	EXPECT_STREQ(SILENCE, peer_read_any(&peer));
	EXPECT_STREQ(SILENCE, peer_read_any(&peer));
}

TEST_HARNESS_MAIN
