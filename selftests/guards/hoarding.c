// SPDX-License-Identifier: GPL-2.0-only
/* An admitted user cannot make the kernel hold ever more memory. */
#include "kselftest_harness.h"

#include <linux/fieldbus/epa.h>
#include <linux/fieldbus/h1_conn.h>
#include <linux/fieldbus/h1_schedule.h>
#include <linux/net_tstamp.h>
#include <linux/sock_diag.h>

#include "plant.h"

/* Less than any message costs, and more. */
#define COST_MIN	256
#define COST_MAX	2048

#define REPEATS		1000
/* So a leak of 128 octets each time shows. */
#define SLACK_KIB	100

static void become_admitted(enum side side)
{
	need(plant_set(side, SETTINGS(LINK(OWNER, ALICE))), "admitting a user");
	become(ALICE, STAFF);
}

static uint32_t memory_of(int fd, int which)
{
	uint32_t info[SK_MEMINFO_VARS];
	socklen_t len = sizeof(info);

	need(checked(getsockopt(fd, SOL_SOCKET, SO_MEMINFO, info, &len)), "SO_MEMINFO");
	return info[which];
}

static int client_with_outcomes(void)
{
	int fd;

	stage_enter(CLIENT);
	fd = plant_socket();
	need(set_option(fd, SOL_FIELDBUS, FIELDBUS_CONFIRM, stage == &epa_stage ?
			FIELDBUS_CONFIRM_LOCAL : FIELDBUS_CONFIRM_REMOTE), "FIELDBUS_CONFIRM");
	return fd;
}

EVERY_STAGE_FIXTURE(user);

LONG_TEST_F(user, is_charged_for_requests_until_their_outcomes_are_read)
{
	int server = plant_server(), fd = client_with_outcomes(), count;

	if (stage->type == SOCK_DGRAM)
		ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS, FIELDBUS_TIME_LIMIT_MS, 500));
	ASSERT_EQ(0, connect_to(fd, &addresses[CLIENT]));
	ASSERT_LE(0, plant_accept(server, fd));
	become_admitted(CLIENT);
	EXPECT_EQ(-EPERM, set_option(fd, SOL_SOCKET, SO_SNDBUFFORCE, INT32_MAX));
	ASSERT_EQ(0, set_option(fd, SOL_SOCKET, SO_SNDBUF, 4096));
	count = fill_send_buffer(fd);
	EXPECT_LT(0, count);
	EXPECT_GE(2 * 4096 / COST_MIN, count);
	sleep_ns(SECOND);
	while (get_option(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_UNCONFIRMED) > 0)
		sleep_ns(SECOND);
	EXPECT_EQ(-EAGAIN, say(fd, "more"));

	while (count && (recv(fd, NULL, 0, stage->type == SOCK_DGRAM ? 0 : MSG_ERRQUEUE) >= 0 ||
			 errno != EAGAIN))
		count--;
	EXPECT_EQ(0, count);
	EXPECT_EQ(0, memory_of(fd, SK_MEMINFO_WMEM_ALLOC));
}

static void expect_full(struct __test_metadata *_metadata, int fd)
{
	uint32_t used = memory_of(fd, SK_MEMINFO_RMEM_ALLOC);
	uint32_t room = memory_of(fd, SK_MEMINFO_RCVBUF);

	EXPECT_LT(0, used);
	EXPECT_GE(room + COST_MAX, used);
}

/* More than the least receive buffer holds. */
#define FLOOD	12

/* Outcomes are read, so that the send buffer has room. */
static void flood(int fd)
{
	for (int i = 0; i < FLOOD; i++) {
		need(say(fd, "flood"), "sending");
		sleep_ns(stage->port == FIELDBUS_PORT_SERIAL ? SECOND / 2 : 50 * MS);
		hear(fd);
	}
}

LONG_TEST_F(user, who_reads_nothing_fills_only_the_receive_buffer)
{
	int server = plant_server(), client = plant_client();
	int fd = need(plant_accept(server, client), "accepting");

	ASSERT_EQ(0, set_option(fd, SOL_SOCKET, SO_RCVBUF, 0));
	if (stage->type == SOCK_DGRAM)
		ASSERT_EQ(0, set_option(client, SOL_FIELDBUS, FIELDBUS_CONFIRM,
					FIELDBUS_CONFIRM_NONE));
	become_admitted(CLIENT);
	flood(client);
	expect_full(_metadata, fd);
}

LONG_TEST_F(user, who_ignores_the_error_queue_fills_only_the_receive_buffer)
{
	int server = plant_server(), fd = plant_client();

	ASSERT_LE(0, plant_accept(server, fd));
	become_admitted(CLIENT);
	ASSERT_EQ(0, set_option(fd, SOL_SOCKET, SO_RCVBUF, 0));
	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS, FIELDBUS_RECVERR, 1));
	ASSERT_EQ(0, set_option(fd, SOL_SOCKET, SO_TIMESTAMPING,
				SOF_TIMESTAMPING_TX_SOFTWARE | SOF_TIMESTAMPING_SOFTWARE));
	if (stage->type == SOCK_DGRAM)
		close(server);
	flood(fd);
	expect_full(_metadata, fd);
}

/* On the debug kernel, what is freed stays in quarantine. There kmemleak is the judge. */
static void expect_no_growth(struct __test_metadata *_metadata, void (*act)(int fd, int turn),
			     int fd)
{
	long before = 0;

	for (int turn = 0; turn < REPEATS + REPEATS / 4; turn++) {
		if (turn == REPEATS / 4) {
			sleep_ns(SECOND / 4);
			before = slab_kib();
		}
		act(fd, turn);
	}
	sleep_ns(SECOND / 4);
	if (!getenv("FIELDBUS_DEBUG"))
		EXPECT_GE(SLACK_KIB, slab_kib() - before);
}

/* A client with one request, or a publisher. */
static void come_and_go(void)
{
	struct sockaddr_fieldbus address = addresses[CLIENT];
	int fd = plant_socket();

	if (stage->type == SOCK_DGRAM) {
		need(connect_to(fd, &address) ?: say(fd, "brief"), "sending");
	} else {
		address.sfb_addr.h1.addr = 0x1020;
		need(bind_to(fd, &address), "publishing");
	}
	close(fd);
}

/* Sockets are freed only after a grace period. */
static void come_and_go_with_pauses(int unused, int turn)
{
	come_and_go();
	if (turn % 25 == 0)
		sleep_ns(30 * MS);
}

/* Each publisher that ends leaves a frame to be sent. The line takes a few meanwhile. */
static void fill_control_queue(struct __test_metadata *_metadata)
{
	/* The end of the fixture's call needs an answer, for which the limit is lower. */
	sleep_ns(5 * SECOND);
	for (int i = 0; i < 8192; i++)
		come_and_go();
	EXPECT_EQ(0, plant_counter(CLIENT, FIELDBUS_A_H1_CNT_OVERFLOWS));
	for (int i = 0; i < 500; i++)
		come_and_go();
	EXPECT_LT(0, plant_counter(CLIENT, FIELDBUS_A_H1_CNT_OVERFLOWS));
}

LONG_TEST_F(user, cannot_pile_up_what_closed_sockets_leave)
{
	stage_enter(CLIENT);
	if (stage->type == SOCK_SEQPACKET)
		fill_control_queue(_metadata);
	become_admitted(CLIENT);
	expect_no_growth(_metadata, come_and_go_with_pauses, -1);
}

/* Each is for another request, and has expired by the time that the table is full. */
static void leave_standing_reply(int fd, int turn)
{
	struct fieldbus_pnet_standing standing = {
		1, .request_control = 2, .request_len = 2, .request = { turn, turn >> 8 },
		.reply_control = 2, .reply_len = 1,
	};

	if (turn % FIELDBUS_PNET_STANDING_MAX == 0)
		sleep_ns(2 * MS);
	need(set_struct(fd, FIELDBUS_PNET_STANDING, &standing, sizeof(standing)), "a reply");
}

ONE_STAGE_FIXTURE(pnet, &pnet_stage);

LONG_TEST_F(pnet, standing_replies_that_have_expired_are_freed)
{
	int fd = plant_server();

	become_admitted(SERVER);
	expect_no_growth(_metadata, leave_standing_reply, fd);
}

static void put_buffer(int fd, int turn)
{
	const struct fieldbus_h1_buffer buffer = { 60000, 1 + turn % 3, .len = 64 };

	need(set_struct(fd, FIELDBUS_H1_BUFFER, &buffer, sizeof(buffer)), "a buffer");
}

static void start_and_cancel_sequence(int fd, int turn)
{
	const struct fieldbus_h1_sequence sequence = {
		.type = FIELDBUS_H1_SEQUENCE_PLANNED, .address = 0x30 + turn % 64,
	};

	need(set_struct(fd, FIELDBUS_H1_SEQUENCE, &sequence, sizeof(sequence)), "a sequence");
	need(set_option(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_SEQUENCE_CANCEL, 1), "cancelling");
}

static void write_value(int fd, int turn)
{
	need(say(fd, filler(1 + turn % 60)), "writing a value");
}

ONE_STAGE_FIXTURE(h1, &h1_datagram_stage);

LONG_TEST_F(h1, buffers_sequences_and_values_replace_their_forerunners)
{
	int fd, publisher;

	become_admitted(SERVER);
	fd = plant_socket();
	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_ROLE, FIELDBUS_H1_ROLE_RESPONDER));
	ASSERT_EQ(0, bind_to(fd, &addresses[SERVER]));
	expect_no_growth(_metadata, put_buffer, fd);
	expect_no_growth(_metadata, start_and_cancel_sequence, fd);
	publisher = h1_socket(SOCK_SEQPACKET);
	ASSERT_EQ(0, h1_bind(publisher, stage_link(SERVER), 0x1120));
	ASSERT_EQ(POLLOUT, poll_for(publisher, POLLOUT, PATIENCE));
	expect_no_growth(_metadata, write_value, publisher);
}

ONE_STAGE_FIXTURE(epa, &epa_stage);

LONG_TEST_F(epa, a_periodic_value_replaces_its_forerunner)
{
	int fd = plant_client();

	become_admitted(CLIENT);
	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS_EPA, FIELDBUS_EPA_LIFETIME_MS, 60000));
	expect_no_growth(_metadata, write_value, fd);
	EXPECT_GE(COST_MAX, memory_of(fd, SK_MEMINFO_WMEM_ALLOC));
}

TEST_HARNESS_MAIN
