// SPDX-License-Identifier: GPL-2.0-only
/* Datagram sockets on a segment: what a program sends, and what each end reads. */
#include <linux/filter.h>

#include "h1_peer.h"
#include "unitdata.h"

TEST_F(segment, a_server_echoes_and_a_failure_says_why)
{
	int client = connected(BASIC, MASTER, SERVER), server = bound(BASIC, NODE, 0x0010);
	char sent[FIELDBUS_H1_DATA_MAX], got[FIELDBUS_H1_DATA_MAX + 1];
	struct message request;

	ASSERT_EQ(0, send_with(client, NULL, "one", CONTROLS(PRIORITY(NORMAL))));
	ASSERT_EQ(3, receive(server, &request, 0));
	EXPECT_EQ(local_address(client), request.from.sfb_addr.h1.addr);
	EXPECT_EQ(SERVER, own_value(&request, DESTINATION));
	EXPECT_EQ(FIELDBUS_H1_PRIORITY_NORMAL,
		  control_value(&request, SOL_FIELDBUS, FIELDBUS_PRIORITY));
	ASSERT_EQ(0, answer(server, &request, request.text));
	EXPECT_STREQ("one", hear(client));

	for (size_t i = 0; i < sizeof(sent); i++)
		sent[i] = i;
	ASSERT_EQ(256, write(client, sent, sizeof(sent)));
	ASSERT_EQ(256, read(server, got, sizeof(got)));
	ASSERT_EQ(256, write(server, got, 256));
	memset(got, 0, sizeof(got));
	ASSERT_EQ(256, read(client, got, sizeof(got)));
	EXPECT_EQ(0, memcmp(sent, got, sizeof(sent)));
	EXPECT_EQ(0, poll_for(server, POLLIN, 0));

	close(server);
	EXPECT_STREQ("EHOSTUNREACH", ask(client, "two"));
	EXPECT_EQ(1, link_read(NODE, H1_COUNTER(NO_SERVER)));
	bound(RESPONDER, NODE, SERVER);
	EXPECT_STREQ("ECONNREFUSED", ask(client, "three"));
}

TEST_F(segment, outcomes_come_as_asked_for_and_name_their_requests)
{
	int client = connected(BASIC, MASTER, SERVER), server = bound(BASIC, NODE, SERVER);
	struct message outcome;

	ASSERT_EQ(0, send_with(client, NULL, "none", CONTROLS(CONFIRM(NONE))));
	ASSERT_EQ(0, send_with(client, NULL, "local", CONTROLS(CONFIRM(LOCAL))));
	ASSERT_EQ(0, say(client, "default"));
	ASSERT_EQ(0, send_with(client, NULL, "remote",
			       CONTROLS(CONFIRM(REMOTE), COMMON(REQUEST_ID, 77))));
	ASSERT_EQ(0, receive(client, &outcome, 0));
	EXPECT_EQ(2, control_value(&outcome, SOL_FIELDBUS, FIELDBUS_REQUEST_ID));
	ASSERT_EQ(0, receive(client, &outcome, 0));
	EXPECT_EQ(77, control_value(&outcome, SOL_FIELDBUS, FIELDBUS_REQUEST_ID));
	EXPECT_EQ(SERVER, outcome.from.sfb_addr.h1.addr);
	EXPECT_EQ(0, outcome.from.sfb_reply_id);
	EXPECT_STREQ("none", hear(server));
	EXPECT_STREQ("local", hear(server));
	EXPECT_STREQ("default", hear(server));
	EXPECT_STREQ("remote", hear(server));

	/* Explicit scheduling; and close() sends what has been released, and no more. */
	ASSERT_EQ(0, set_own(client, SCHEDULING, FIELDBUS_H1_SCHEDULING_EXPLICIT));
	ASSERT_EQ(0, say(client, "kept"));
	ASSERT_EQ(0, send_with(client, NULL, "released", CONTROLS(PRIORITY(URGENT))));
	EXPECT_EQ(0, poll_for(server, POLLIN, LATER));
	ASSERT_EQ(0, set_own(client, COMPEL, 0));
	close(client);
	EXPECT_STREQ("released", hear(server));
	EXPECT_EQ(0, link_read(MASTER, H1_VALUE(PENDING_REQUESTS)));
}

TEST_F(segment, a_group_has_listeners_on_any_node)
{
	int far = bound(BASIC, NODE, GROUP), beside = bound(BASIC, NODE, GROUP);
	int near = bound(BASIC, MASTER, GROUP), client = connected(BASIC, MASTER, GROUP);
	struct message message;

	ASSERT_EQ(0, say(client, "all"));
	EXPECT_STREQ("all", hear(near));
	EXPECT_STREQ("all", hear(beside));
	ASSERT_EQ(3, receive(far, &message, 0));
	EXPECT_EQ(GROUP, own_value(&message, DESTINATION));
	ASSERT_EQ(0, answer(far, &message, "me"));
	ASSERT_EQ(2, receive(client, &message, 0));
	EXPECT_EQ(0x111f, message.from.sfb_addr.h1.addr);

	close(near);
	ASSERT_EQ(0, send_with(client, NULL, "", CONTROLS(H1_OWN(QUERY, 1))));
	EXPECT_EQ(0, receive(client, &message, 0));
	ASSERT_EQ(0, send_to(client, MASTER, GROUP + 1, "",
			     CONTROLS(H1_OWN(QUERY, 1), COMMON(TIME_LIMIT_MS, 150))));
	EXPECT_STREQ("EHOSTUNREACH", hear(client));
}

TEST_F(segment, a_server_that_cannot_or_will_not_take_data_says_so)
{
	struct sock_filter refuse = BPF_STMT(BPF_RET | BPF_K, 0);
	struct sock_fprog filter = { 1, &refuse };
	int client = connected(BASIC, MASTER, SERVER), server = bound(BASIC, NODE, SERVER);
	struct sock_extended_err error;
	int taken = 0;

	ASSERT_EQ(0, set_option(client, SOL_FIELDBUS, FIELDBUS_CONFIRM, FIELDBUS_CONFIRM_REMOTE));
	ASSERT_EQ(0, set_option(client, SOL_FIELDBUS, FIELDBUS_RECVERR, 1));
	ASSERT_EQ(0, set_option(server, SOL_SOCKET, SO_RCVBUF, 0));
	while (taken < 20 && !strcmp("", ask(client, "fill")))
		taken++;
	ASSERT_EQ(0, read_error(client, &error));
	EXPECT_EQ(ENOBUFS, error.ee_errno);
	EXPECT_EQ(FIELDBUS_STATUS_REMOTE, error.ee_type);
	EXPECT_EQ(FIELDBUS_H1_STATUS_NO_ROOM, error.ee_code);
	EXPECT_EQ(taken + 1, error.ee_data);
	EXPECT_EQ(1, link_read(NODE, H1_COUNTER(OVERFLOWS)));
	while (taken--)
		ASSERT_STREQ("fill", hear(server));

	ASSERT_EQ(0, h1_connect(server, NODE, NOBODY));
	EXPECT_STREQ("ECONNREFUSED", ask(client, "stranger"));
	ASSERT_EQ(0, h1_connect(server, NODE, local_address(client)));
	EXPECT_STREQ("", ask(client, "peer"));
	EXPECT_STREQ("peer", hear(server));
	ASSERT_EQ(0, setsockopt(server, SOL_SOCKET, SO_ATTACH_FILTER, &filter, sizeof(filter)));
	EXPECT_STREQ("ECONNREFUSED", ask(client, "filtered"));
}

TEST_F(segment, an_exchange_brings_back_what_the_responder_holds)
{
	int client = connected(INITIATOR, MASTER, SERVER), server = bound(RESPONDER, NODE, SERVER);
	struct message message;

	ASSERT_EQ(0, put(server, FIELDBUS_H1_PRIORITY_NORMAL, "held", 60000, 0));
	ASSERT_EQ(0, put(server, FIELDBUS_H1_PRIORITY_URGENT, "once", 60000,
			 FIELDBUS_H1_BUFFER_ONCE));
	EXPECT_STREQ("once", ask(client, "data"));
	ASSERT_EQ(4, receive(server, &message, 0));
	EXPECT_EQ(FIELDBUS_H1_PRIORITY_URGENT, own_value(&message, BUFFER_SENT));
	EXPECT_EQ(-ENOMSG, answer(server, &message, "x"));
	EXPECT_STREQ("held", ask(client, ""));
	ASSERT_EQ(0, send_with(client, NULL, "", CONTROLS(PRIORITY(URGENT))));
	ASSERT_EQ(0, receive(client, &message, 0));
	EXPECT_EQ(FIELDBUS_H1_STATUS_OK + FIELDBUS_H1_PRIORITY_NORMAL, own_value(&message, STATUS));

	ASSERT_EQ(0, set_own(server, OVERWRITE, 1));
	ASSERT_EQ(0, put(server, FIELDBUS_H1_PRIORITY_NORMAL, "stale", 1, 0));
	EXPECT_STREQ("", ask(client, "older"));
	EXPECT_STREQ("", ask(client, "newer"));
	EXPECT_STREQ("newer", hear(server));
	EXPECT_EQ(0, poll_for(server, POLLIN, 0));

	ASSERT_EQ(0, put(server, FIELDBUS_H1_PRIORITY_NORMAL, "out", 60000, 0));
	ASSERT_EQ(0, put(client, FIELDBUS_H1_PRIORITY_URGENT, "in", 60000, 0));
	ASSERT_EQ(0, set_own(client, COMPEL, 0));
	EXPECT_STREQ("out", hear(client));
	EXPECT_STREQ("in", hear(server));
	ASSERT_EQ(0, h1_connect(server, NODE, NOBODY));
	ASSERT_EQ(0, set_own(client, COMPEL, 0));
	EXPECT_STREQ("EACCES", hear(client));

	close(server);
	bound(RESPONDER, NODE, SERVER);
	EXPECT_STREQ("", ask(client, ""));
}

TEST_F(segment, a_request_waits_for_its_node_to_join)
{
	int client = connected(BASIC, NODE, 0x1010), server = bound(BASIC, MASTER, 0x0010);

	ASSERT_EQ(0, h1_link_set(NODE, SETTINGS(LINK(UP, 0))));
	ASSERT_EQ(0, h1_link_set(NODE, SETTINGS(LINK(UP, 1))));
	ASSERT_NE(FIELDBUS_H1_STATE_ONLINE, link_read(NODE, H1_VALUE(STATE)));
	ASSERT_EQ(0, say(client, "early"));
	EXPECT_STREQ("early", hear(server));
}

/* NODE is online, and the peer has taken the place of its LAS. */
FIXTURE(scripted) {
	struct h1_peer peer;
};

FIXTURE_SETUP(scripted)
{
	h1_rig_start(FIELDBUS_H1_CLASS_BASIC,
		     SETTINGS(H1(SLOT_TIME, 8), H1(MAX_RESPONSE_DELAY, 10)));
	ASSERT_EQ(0, link_del(MASTER));
	sleep_ns(30 * MS);
	h1_peer_open_port(&self->peer, bus_tty(RIG_BUS, 2));
	h1_peer_discard(&self->peer);
}

FIXTURE_TEARDOWN(scripted)
{
	rig_stop();
}

#define TOKEN	"33 11 02 80"

#define EXPECT_ANSWER(request, reply) \
	EXPECT_STREQ(h1_framed(reply), h1_peer_ask(&self->peer, h1_framed(request)))

TEST_F(scripted, frames_have_the_octets_of_the_standard)
{
	int basic = bound(BASIC, NODE, 0x0008), initiator = bound(INITIATOR, NODE, 0x0009);
	int responder = bound(RESPONDER, NODE, 0x000a);

	ASSERT_EQ(0, send_to(basic, NODE, GROUP, "a", NULL));
	EXPECT_ANSWER(TOKEN, "d7 01 40 11 08 61");
	ASSERT_EQ(0, send_to(basic, NODE, 0x1410, "b",
			     CONTROLS(PRIORITY(URGENT), CONFIRM(REMOTE))));
	EXPECT_ANSWER(TOKEN, "e5 14 10 11 08 10 62");
	h1_peer_send(&self->peer, h1_framed("94 00"));
	EXPECT_STREQ("", hear(basic));

	ASSERT_EQ(0, send_to(initiator, NODE, 0x1410, "c", CONTROLS(PRIORITY(NORMAL))));
	EXPECT_ANSWER(TOKEN, "c6 14 10 11 09 21 63");
	h1_peer_send(&self->peer, h1_framed("94 f1"));
	h1_peer_send(&self->peer, h1_framed("92 11 09 21 6c 61 74 65"));
	EXPECT_STREQ("late", hear(initiator));

	ASSERT_EQ(0, set_own(basic, AUTHENTICATION, FIELDBUS_H1_AUTH_MAXIMAL));
	ASSERT_EQ(0, send_to(basic, NODE, 0x1410, "d", CONTROLS(CONFIRM(NONE))));
	EXPECT_ANSWER(TOKEN, "df 00 00 14 10 00 00 11 08 64");

	ASSERT_EQ(0, put(responder, FIELDBUS_H1_PRIORITY_NORMAL, "e", 60000, 0));
	EXPECT_ANSWER("e1 11 08 14 10 15 66", "90 05");
	EXPECT_STREQ("f", hear(basic));
	EXPECT_ANSWER("f3 11 0a 14 10 06", "92 14 10 26 65");
}

TEST_F(scripted, each_status_has_its_errno)
{
	static const struct {
		const char *reply;
		int error, status;
	} cases[] = {
		{ "94 70", ENOBUFS, 0x7 }, { "94 81", EREMOTEIO, 0x8 }, { "94 a2", EACCES, 0xa },
		{ "94 b3", EPROTO, 0xb }, { "17 10 c0", ENETUNREACH, 0xc },
		{ "17 10 d0", ENOBUFS, 0xd }, { "94", EPROTO, 0 },
	};
	int fd = connected(BASIC, NODE, 0x1410);
	struct sock_extended_err error;

	ASSERT_EQ(0, set_option(fd, SOL_FIELDBUS, FIELDBUS_RECVERR, 1));
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		ASSERT_EQ(0, say(fd, "a"));
		ASSERT_EQ(0xe7, h1_octet_at(h1_peer_ask(&self->peer, h1_framed(TOKEN)), 0));
		h1_peer_send(&self->peer, h1_framed("%s", cases[i].reply));
		EXPECT_STREQ(strerrorname_np(cases[i].error), hear(fd));
		ASSERT_EQ(0, read_error(fd, &error));
		EXPECT_EQ(cases[i].status, error.ee_code);
	}
}

TEST_F(scripted, a_transaction_may_lose_its_socket_or_its_link)
{
	int gone = bound(BASIC, NODE, 0x0008), stays = connected(BASIC, NODE, 0x1410);

	ASSERT_EQ(0, set_linger(gone, 0));
	ASSERT_EQ(0, send_to(gone, NODE, 0x1410, "a", NULL));
	EXPECT_ANSWER(TOKEN, "e7 14 10 11 08 30 61");
	close(gone);
	h1_peer_send(&self->peer, h1_framed("94 00"));

	ASSERT_EQ(0, say(stays, "b"));
	EXPECT_ANSWER(TOKEN, "e7 14 10 11 1f 31 62");
	h1_peer_send(&self->peer, h1_framed("94 f1"));
	ASSERT_EQ(0, say(stays, "c"));
	EXPECT_ANSWER(TOKEN, "e7 14 10 11 1f 32 63");
	ASSERT_EQ(0, h1_link_set(NODE, SETTINGS(LINK(UP, 0))));
	EXPECT_STREQ("ENETDOWN", hear(stays));
	EXPECT_STREQ("ENETDOWN", hear(stays));
	EXPECT_TRUE(stays_quiet(stays));
}

TEST_HARNESS_MAIN
