// SPDX-License-Identifier: GPL-2.0-only
/*
 * Joining and the LAS against a scripted peer on a pty, with the default settings.
 * Every octet is worked out from the standard, or published. Times are in octets.
 */
#include "kselftest_harness.h"

#include "h1_peer.h"
#include "h1_rig.h"

#define GAP		16
#define SLOT		8
#define RECOVERY	(11 * SLOT)

/* The link's and the peer's own delays, on the instruction-count clock. */
#define EARLY		0.5
#define LATE		2.0

#define PROBE(node)	h1_framed("26 %02x 01 00 00 08 0a 10", node)

/* A link master that has not joined waits out all that may have, up to 0x28. */
#define FIRST_CLAIM	((0x28 + 4) * SLOT)

#define EXPECT_FRAME(frame, idle) do {						\
	ASSERT_STREQ(frame, h1_peer_read(&self->peer, (idle) + LATE));		\
	ASSERT_GE((int)(1000 * self->peer.idle_before), (int)(1000 * ((idle) - EARLY)));	\
} while (0)

FIXTURE(script) {
	struct h1_peer peer;
	int monitor;
};

FIXTURE_SETUP(script)
{
	remove_links_and_buses();
	load_module("fieldbus_h1");
	h1_peer_open_pty(&self->peer);
	self->monitor = monitor_open();
}

FIXTURE_TEARDOWN(script)
{
	rig_stop();
}

static int add(struct h1_peer *peer, int address, enum fieldbus_h1_class class)
{
	int err = h1_link_add(NODE, peer->tty,
			      SETTINGS(H1(ADDRESS, address), H1(CLASS, class), LINK(UP, 1),
				       H1(TIME_CLASS, FIELDBUS_H1_TIME_CLASS_NONE)));

	h1_peer_discard(peer);
	return err;
}

/* Reads on to that frame. */
static bool comes(struct h1_peer *peer, const char *wanted)
{
	char frame[3 * H1_OCTETS_ROOM];

	snprintf(frame, sizeof(frame), "%s", wanted);
	for (int i = 0; i < 40; i++)
		if (!strcmp(frame, h1_peer_read(peer, FIRST_CLAIM + SLOT)))
			return true;
	return false;
}

/* 7.13.4.1, 10.1.2.1, B.3.2.1, B.3.2.2 */
TEST_F(script, device_is_probed_and_activated)
{
	struct h1_peer *peer = &self->peer;
	const char *response;
	int needs;

	ASSERT_EQ(0, add(peer, 0x11, FIELDBUS_H1_CLASS_BASIC));
	needs = link_read(NODE, H1_VALUE(NEEDED_RESPONSE_DELAY));
	EXPECT_STREQ(H1_SILENCE, h1_peer_ask(peer, h1_framed("33 11 00 e3")));
	EXPECT_STREQ(H1_SILENCE, h1_peer_ask(peer, PROBE(0x12)));
	response = h1_peer_ask(peer, "26 11 01 00 00 08 0a 10 97 39");
	ASSERT_STREQ(h1_framed("27 01 02 00 00 00 %02x 00 %02x", needs, h1_octet_at(response, 8)),
		     response);
	EXPECT_GE((int)(peer->idle_before + EARLY), GAP);

	h1_peer_send(peer, h1_framed("d2 11 00 04 00 09 21 06 00 00 00 10 01 03 e8 %02x",
				     h1_octet_at(response, 8)));
	h1_peer_send(peer, h1_framed("33 11 00 e3"));
	EXPECT_FRAME("34 af 21", GAP);
	EXPECT_EQ(0x11, monitor_event(self->monitor, NODE, FIELDBUS_EVENT_ONLINE, SECOND));
	EXPECT_EQ(2, link_read(NODE, H1_VALUE(RETRIES)));
	EXPECT_EQ(6, link_read(NODE, H1_VALUE(PHYSICAL_OVERHEAD)));
	EXPECT_EQ(0x1001, link_read(NODE, H1_VALUE(THIS_LINK)));
	EXPECT_EQ(1000, link_read(NODE, H1_VALUE(FRAME_LIFETIME_MS)));
	EXPECT_EQ(-EBUSY, h1_link_set(NODE, SETTINGS(H1(RETRIES, 0))));
}

TEST_F(script, device_says_that_it_is_too_slow)
{
	ASSERT_EQ(0, add(&self->peer, 0x11, FIELDBUS_H1_CLASS_BASIC));
	ASSERT_EQ(0, link_set(NODE, SETTINGS(LINK(UP, 0))));
	ASSERT_EQ(0, link_set(NODE, SETTINGS(SERIAL(LATENCY_US, 1000), LINK(UP, 1))));
	ASSERT_GT(link_read(NODE, H1_VALUE(NEEDED_RESPONSE_DELAY)), 4);
	EXPECT_EQ(FIELDBUS_H1_OBSTACLE_NO_LAS, link_read(NODE, H1_VALUE(OBSTACLE)));
	EXPECT_STREQ(H1_SILENCE, h1_peer_ask(&self->peer, h1_framed("26 11 01 00 00 04 01 00")));
	EXPECT_EQ(FIELDBUS_H1_OBSTACLE_RESPONSE_DELAY,
		  monitor_event(self->monitor, NODE, FIELDBUS_EVENT_CANNOT_JOIN, SECOND));
}

/* 7.19.3, 7.15.3, 7.13.3, 10.2.3, 10.2.4, 10.2.7 */
TEST_F(script, master_runs_a_link)
{
	struct h1_peer *peer = &self->peer;

	ASSERT_EQ(0, add(peer, 0x10, FIELDBUS_H1_CLASS_LINK_MASTER));
	ASSERT_STREQ("01 10 57 e0", h1_peer_read(peer, FIRST_CLAIM + SLOT));
	EXPECT_FRAME("01 10 57 e0", 0x10 * SLOT);
	ASSERT_STREQ(h1_framed("32 10 02 80"), h1_peer_read(peer, 3 * SLOT + LATE));
	EXPECT_FRAME("34 af 21", GAP);
	EXPECT_FRAME("26 11 01 00 00 08 0a 10 97 39", GAP);

	/* The PR is 14 octets long, and the LAS waits for any second one. */
	h1_peer_send(peer, h1_framed("27 01 02 00 00 00 10 08 5a"));
	EXPECT_FRAME(h1_framed("d2 11 00 04 00 09 01 04 00 00 00 00 00 75 30 5a"),
		     RECOVERY - H1_PEER_GAP - 14);
	EXPECT_FRAME(h1_framed("d2 01 01 04 00 f1 00 01 10 03 11 03"), GAP);
	EXPECT_FRAME(h1_framed("d2 01 01 04 00 f0 80 00 00 00 01"), GAP);
	EXPECT_FRAME(h1_framed("33 10 02 80"), GAP);
	EXPECT_FRAME("34 af 21", GAP);
	EXPECT_FRAME(h1_framed("33 11 02 80"), GAP);

	/* A token that is used and not returned, and then three that are not taken. */
	h1_peer_send(peer, h1_framed("12"));
	EXPECT_FRAME(PROBE(0xf8), 14 * SLOT);
	for (int miss = 0; miss < 3; miss++) {
		EXPECT_FRAME(h1_framed("33 10 02 80"), RECOVERY);
		EXPECT_FRAME("34 af 21", GAP);
		EXPECT_FRAME(h1_framed("33 11 02 80"), GAP);
		EXPECT_FRAME(PROBE(miss % 2 ? 0xf9 : 0x12 + miss / 2), RECOVERY);
	}
	EXPECT_FRAME(h1_framed("d2 01 01 04 00 f1 00 02 11 01"), RECOVERY);
	EXPECT_EQ(0x11, monitor_event(self->monitor, NODE, FIELDBUS_EVENT_NODE_LEFT, SECOND));
	EXPECT_EQ(1, link_read(NODE, H1_COUNTER(LOST_TOKENS)));
	EXPECT_EQ(1, link_read(NODE, H1_COUNTER(CLAIMS)));
}

/* 7.20.3 */
TEST_F(script, master_hands_over)
{
	struct h1_peer *peer = &self->peer;

	ASSERT_EQ(0, add(peer, 0x10, FIELDBUS_H1_CLASS_LINK_MASTER));
	ASSERT_TRUE(comes(peer, PROBE(0x11)));
	h1_peer_send(peer, h1_framed("27 01 02 00 05 00 10 08 5a"));
	for (int refusals = 1; refusals >= 0; refusals--) {
		ASSERT_TRUE(comes(peer, h1_framed("33 11 02 80")));
		h1_peer_send(peer, h1_framed("d6 04 00 11 00 f4"));
		EXPECT_FRAME(h1_framed("06 11 f0 80 00 00 00 01"), GAP);
		h1_peer_send(peer, h1_framed(refusals ? "17 11 b0" : "12"));
	}

	/* With the new LAS silent, it claims again. */
	EXPECT_FRAME("01 10 57 e0", 0x10 * SLOT);
	EXPECT_EQ(0x11, monitor_event(self->monitor, NODE, FIELDBUS_EVENT_TRANSFER_FAILED, SECOND));
	EXPECT_EQ(0x11, monitor_event(self->monitor, NODE, FIELDBUS_EVENT_LAS_LOST, SECOND));
}

/* 7.15.4.4 */
TEST_F(script, master_yields_to_another)
{
	struct h1_peer *peer = &self->peer;

	ASSERT_EQ(0, add(peer, 0x10, FIELDBUS_H1_CLASS_LINK_MASTER));
	ASSERT_TRUE(comes(peer, PROBE(0x11)));
	h1_peer_send(peer, h1_framed("32 14 00 e3"));
	EXPECT_FRAME("01 10 57 e0", 0x10 * SLOT);
	EXPECT_EQ(0, monitor_event(self->monitor, NODE, FIELDBUS_EVENT_LAS_LOST, SECOND));
}

TEST_HARNESS_MAIN
