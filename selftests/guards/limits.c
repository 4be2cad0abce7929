// SPDX-License-Identifier: GPL-2.0-only
/* What happens at those limits of the manual that no protocol's own tests reach. */
#include "kselftest_harness.h"

#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/resource.h>

#include <linux/fieldbus/epa.h>
#include <linux/fieldbus/h1_conn.h>
#include <linux/fieldbus/h1_schedule.h>
#include <linux/fieldbus/vnet.h>

#include "attributes.h"
#include "plant.h"

static void allow_many_files(void)
{
	need(checked(setrlimit(RLIMIT_NOFILE, &(struct rlimit){ 8192, 8192 })), "setrlimit");
}

static void begin(int cmd, enum side side)
{
	stage_enter(side);
	request_begin(genl_family(FIELDBUS_FAMILY_NAME), cmd, 0);
	put(FIELDBUS_A_LINK_NAME, stage_link(side), strlen(stage_link(side)) + 1);
}

static void begin_layer(int cmd, int outer_type)
{
	begin(cmd, CLIENT);
	nest_begin(outer_type);
	nest_begin(stage->protocol);
}

static int send_layer(void)
{
	nest_end();
	nest_end();
	return genl_talk(request_current(), NULL, NULL);
}

static uint64_t value_of(enum side side, int type)
{
	stage_enter(side);
	return link_read(stage_link(side), READING(PARAMS, stage->protocol, type));
}

static int count_readable(int fd)
{
	int count = 0;

	while (recv(fd, NULL, 0, 0) >= 0)
		count++;
	return count;
}

static int roomy(int fd)
{
	need(set_option(fd, SOL_SOCKET, SO_SNDBUFFORCE, 1 << 20) ?:
	     set_option(fd, SOL_SOCKET, SO_RCVBUFFORCE, 1 << 20), "enlarging the buffers");
	return fd;
}

ONE_STAGE_FIXTURE(pnet_udp, &pnet_udp_stage);

LONG_TEST_F(pnet_udp, requests_beyond_125_stay_queued)
{
	int server = roomy(plant_server()), client = roomy(plant_client());
	struct message first;

	for (int i = 0; i < 130; i++)
		ASSERT_EQ(0, say(client, "abc"));
	sleep_ns(10 * MS);
	ASSERT_EQ(3, receive(server, &first, 0));
	EXPECT_EQ(125 - 1, count_readable(server));
	EXPECT_EQ(130, value_of(CLIENT, FIELDBUS_A_PNET_PENDING_REQUESTS));
	ASSERT_EQ(0, answer(server, &first, "def"));
	sleep_ns(10 * MS);
	EXPECT_EQ(1, count_readable(server));
}

LONG_TEST_F(pnet_udp, a_link_delivers_256_unanswered_requests)
{
	struct sockaddr_in to = net_endpoint(SERVER_IP, FIELDBUS_PNET_UDP_PORT);
	int server = roomy(plant_server()), fd;

	stage_enter(CLIENT);
	fd = net_udp(CLIENT_IP, 0);
	for (int i = 0; i < 260; i++) {
		const uint8_t request[] = {
			1, 4, 6, 0x81, 0x82, 0x80, 0x81, 0x81 + i / 100, 0x81 + i % 100,
			2, 3, 1, 2, 3
		};

		ASSERT_LT(0, sendto(fd, request, sizeof(request), 0, (void *)&to, sizeof(to)));
	}
	sleep_ns(10 * MS);
	EXPECT_EQ(256, count_readable(server));
	EXPECT_EQ(4, plant_counter(SERVER, FIELDBUS_A_PNET_CNT_OVERFLOWS));
}

ONE_STAGE_FIXTURE(pnet, &pnet_stage);

/* Each has other data, or it would be taken for a repetition. */
LONG_TEST_F(pnet, a_link_delivers_64_unanswered_requests)
{
	int server = roomy(plant_server()), client;

	ASSERT_EQ(0, plant_set(SERVER, SETTINGS(SET(PNET_TIME_LIMIT_MS, 60000))));
	client = roomy(plant_client());
	ASSERT_EQ(0, set_option(client, SOL_FIELDBUS, FIELDBUS_TIME_LIMIT_MS, 200));
	for (int i = 0; i < 66; i++) {
		const char data[] = { 'a', 'b', '0' + i, '\0' };

		ASSERT_EQ(0, say(client, data));
		ASSERT_EQ(POLLIN, poll_for(client, POLLIN, PATIENCE));
		hear(client);
	}
	EXPECT_EQ(64, count_readable(server));
	EXPECT_LT(0, plant_counter(SERVER, FIELDBUS_A_PNET_CNT_OVERFLOWS));
}

ONE_STAGE_FIXTURE(h1, &h1_datagram_stage);

static int load_schedule(int entries, int elements)
{
	const uint32_t minute = 60 * SECOND / FIELDBUS_H1_SCHEDULE_UNIT_NS;

	begin_layer(FIELDBUS_CMD_LINK_TABLES_SET, FIELDBUS_A_LINK_TABLES);
	nest_begin(FIELDBUS_A_H1_TABLE_SCHEDULE);
	for (int entry = 0; entry < entries; entry++) {
		nest_begin(FIELDBUS_A_H1_SCHED_ENTRY);
		put_u32(FIELDBUS_A_H1_ENTRY_PERIOD, 30 * minute);
		put_u32(FIELDBUS_A_H1_ENTRY_OFFSET, entry * minute);
		put_u32(FIELDBUS_A_H1_ENTRY_DURATION, 4000);
		for (int i = entry; i < elements; i += entries) {
			nest_begin(FIELDBUS_A_H1_ENTRY_ELEMENT);
			put_u32(FIELDBUS_A_H1_ELEMENT_TYPE, FIELDBUS_H1_ELEMENT_COMPEL);
			put_u32(FIELDBUS_A_H1_ELEMENT_ADDRESS, 0x1120);
			nest_end();
		}
		nest_end();
	}
	nest_end();
	return send_layer();
}

LONG_TEST_F(h1, a_schedule_has_512_elements_and_32_in_an_entry)
{
	EXPECT_EQ(0, load_schedule(1, 32));
	EXPECT_EQ(-EINVAL, load_schedule(1, 33));
	EXPECT_STREQ("an entry has at most 32 elements", refusal.text);
	EXPECT_EQ(0, load_schedule(20, 512));
	EXPECT_EQ(-EINVAL, load_schedule(20, 513));
	EXPECT_STREQ("a schedule has at most 512 elements", refusal.text);
}

static const struct fieldbus_h1_step poll_step = {
	FIELDBUS_H1_STEP_POLL, FIELDBUS_H1_PRIORITY_URGENT, .remote = 0x1020,
};

static int set_sequence(int fd, const struct fieldbus_h1_sequence *sequence)
{
	return set_struct(fd, FIELDBUS_H1_SEQUENCE, sequence, sizeof(*sequence));
}

LONG_TEST_F(h1, a_sequence_has_16_steps_and_takes_16_more)
{
	struct fieldbus_h1_sequence sequence = {
		.type = FIELDBUS_H1_SEQUENCE_PLANNED, .address = 0x30, .count = 17,
	};
	int fd = plant_server();

	for (int i = 0; i < 16; i++)
		sequence.step[i] = poll_step;
	EXPECT_EQ(-E2BIG, set_sequence(fd, &sequence));
	sequence.count = 16;
	ASSERT_EQ(0, set_sequence(fd, &sequence));
	for (int i = 0; i <= 16; i++) {
		int err = set_struct(fd, FIELDBUS_H1_SEQUENCE_APPEND, &poll_step,
				     sizeof(poll_step));

		EXPECT_EQ(i < 16 ? 0 : -ENOBUFS, err);
	}
}

/* A socket of the server's that needs no address. */
static int attached(void)
{
	int fd = h1_socket(SOCK_DGRAM);

	need(set_timeout(fd, SO_SNDTIMEO, PATIENCE) ?: connect_to(fd, &addresses[SERVER]),
	     "connecting");
	return fd;
}

LONG_TEST_F(h1, the_las_grants_16_sequences_to_a_node)
{
	const struct fieldbus_h1_sequence sequence = {
		.type = FIELDBUS_H1_SEQUENCE_PERIODIC, .period_us = 600000000, .count = 1,
		.step = { poll_step },
	};

	stage_enter(SERVER);
	for (int i = 0; i < 16; i++)
		ASSERT_EQ(0, set_sequence(attached(), &sequence));
	EXPECT_EQ(-ENOSPC, set_sequence(attached(), &sequence));
}

ONE_STAGE_FIXTURE(h1_connections, &h1_connection_stage);

LONG_TEST_F(h1_connections, calls_get_216_addresses)
{
	struct sockaddr_fieldbus to;

	/* On the old link, the address of the first call is resting. */
	stage_enter(CLIENT);
	ASSERT_EQ(0, link_del(stage_link(CLIENT)));
	plant_add(CLIENT);
	to = absent_address();
	for (int i = 0; i < 216; i++)
		ASSERT_EQ(0, connect_to(plant_socket(), &to));
	EXPECT_EQ(-EADDRNOTAVAIL, connect_to(plant_socket(), &to));
}

LONG_TEST_F(h1_connections, a_listener_keeps_128_calls)
{
	int server = plant_server(), last = -1;

	ASSERT_EQ(0, listen(server, 1000));
	for (int i = 0; i <= 128; i++) {
		stage_enter(CLIENT);
		last = plant_socket();
		ASSERT_EQ(0, set_option(last, SOL_FIELDBUS_H1, FIELDBUS_H1_CONNECT_LIMIT_MS,
					FIELDBUS_H1_UNLIMITED));
		ASSERT_EQ(0, connect_to(last, &addresses[CLIENT]));
	}
	ASSERT_NE(0, poll_for(last, POLLOUT, 2 * PATIENCE));
	EXPECT_EQ(ECONNREFUSED, get_option(last, SOL_SOCKET, SO_ERROR));
	EXPECT_EQ(1, plant_counter(SERVER, FIELDBUS_A_H1_CNT_OVERFLOWS));
}

LONG_TEST_F(h1_connections, a_call_waits_while_the_link_has_4096_sockets)
{
	int server = plant_server(), last = -1;

	allow_many_files();
	for (int i = 1; i < 4096; i++) {
		last = socket(AF_FIELDBUS, SOCK_DGRAM, FIELDBUS_H1);
		ASSERT_EQ(0, connect_to(last, &addresses[SERVER]));
	}
	plant_client();
	ASSERT_EQ(POLLIN, poll_for(server, POLLIN, PATIENCE));
	EXPECT_EQ(-EUSERS, checked(accept(server, NULL, NULL)));
	close(last);
	EXPECT_LE(0, accept(server, NULL, NULL));
}

ONE_STAGE_FIXTURE(vnet, &vnet_stage);

LONG_TEST_F(vnet, a_link_sends_50_events_a_second)
{
	struct notification note;
	int monitor, events = 0;
	int64_t start;

	sleep_ns(2 * SECOND);
	stage_enter(CLIENT);
	monitor = need(monitor_open(), "monitoring");
	start = now_ns();
	for (int i = 0; i < 60; i++) {
		begin(FIELDBUS_CMD_LINK_ACTION, CLIENT);
		put_u32(FIELDBUS_A_LINK_ACTION, FIELDBUS_ACTION_SWITCH_OVER);
		put_u32(FIELDBUS_A_LINK_ACTION_VALUE,
			i % 2 ? FIELDBUS_VNET_ROLE_ON_SERVICE : FIELDBUS_VNET_ROLE_STANDBY);
		ASSERT_EQ(0, genl_talk(request_current(), NULL, NULL));
	}
	ASSERT_GT(SECOND, now_ns() - start);
	while (!monitor_next(monitor, &note, 0))
		events += note.cmd == FIELDBUS_CMD_LINK_EVENT_NTF;
	EXPECT_EQ(50, events);
}

static int set_slots(uint16_t count)
{
	struct fieldbus_vnet_slots slots = { count, .duration_ms = 2, .divisor = 1 };

	for (int i = 0; i < FIELDBUS_VNET_SLOTS_MAX; i++)
		slots.start_ms[i] = 5 * i;
	begin_layer(FIELDBUS_CMD_LINK_SET, FIELDBUS_A_LINK_PARAMS);
	put(FIELDBUS_A_VNET_UUS_SLOTS, &slots, sizeof(slots));
	return send_layer();
}

LONG_TEST_F(vnet, a_service_has_16_slots)
{
	EXPECT_EQ(0, set_slots(16));
	EXPECT_EQ(-EINVAL, set_slots(17));
}

LONG_TEST_F(vnet, a_link_has_1024_keys)
{
	int family = genl_family(FIELDBUS_FAMILY_NAME), channel;

	stage_enter(CLIENT);
	channel = channel_open();
	for (int i = 0; i <= 1024; i++) {
		const struct fieldbus_vnet_key key = {
			1 + i / 100, 1 + i % 100, 0, FIELDBUS_VNET_KEY_RECEIVE,
			FIELDBUS_VNET_AUTH_64, 2,
		};

		request_begin(family, FIELDBUS_CMD_LINK_TABLES_SET, 0);
		put_u32(FIELDBUS_A_LINK_IFINDEX, addresses[CLIENT].sfb_ifindex);
		nest_begin(FIELDBUS_A_LINK_TABLES);
		nest_begin(FIELDBUS_VNET);
		put(FIELDBUS_A_VNET_TABLE_KEY, &key, sizeof(key));
		put(FIELDBUS_A_VNET_TABLE_SECRET, "12345678", 8);
		nest_end();
		nest_end();
		ASSERT_EQ(i < 1024 ? 0 : -ENOBUFS, channel_talk(channel, request_current(), NULL));
	}
}

ONE_STAGE_FIXTURE(epa, &epa_stage);

LONG_TEST_F(epa, a_message_has_the_mtu_less_28)
{
	static const char data[1000];
	struct ifreq request = { .ifr_name = "client", .ifr_mtu = 1000 };
	int fd = plant_client();

	ASSERT_EQ(0, ioctl(fd, SIOCSIFMTU, &request));
	EXPECT_EQ(972, send(fd, data, 972, 0));
	EXPECT_EQ(-EMSGSIZE, checked(send(fd, data, 973, 0)));
}

TEST_HARNESS_MAIN
