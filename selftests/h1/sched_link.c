// SPDX-License-Identifier: GPL-2.0-only
/* The PTP clock, and schedules over netlink, timed on the virtual bus. */
#include <sys/timex.h>

#include "fixture.h"
#include "genl.h"
#include "sched_rig.h"

/* The most that a scheduled frame may be out, and the 100 us class's step limit and error. */
#define ON_TIME		(100 * US)
#define STEP_LIMIT	(50 * US)
#define CLASS_ERROR	(25 * US)

#define USUAL		ENTRIES(COMPEL(0x1120, 100, 0), COMPEL(0x1121, 200, 20))

FIXTURE(masters) {
};

FIXTURE_SETUP(masters)
{
	h1_rig_start(FIELDBUS_H1_CLASS_LINK_MASTER,
		     SETTINGS(H1(TIME_CLASS, FIELDBUS_H1_TIME_CLASS_100US)));
}

FIXTURE_TEARDOWN(masters)
{
	rig_stop();
}

/* How far @b is ahead of @a, by the quickest of a few readings: an interrupt spoils one. */
static int64_t ahead(clockid_t a, clockid_t b)
{
	int64_t quickest = INT64_MAX, offset = 0;

	for (int i = 0; i < 8; i++) {
		int64_t before = clock_ns(a), other = clock_ns(b), took = clock_ns(a) - before;

		if (took < quickest) {
			quickest = took;
			offset = other - before - took / 2;
		}
	}
	return offset;
}

static int set_rate(clockid_t clock, long ppm)
{
	struct timex change = { .modes = ADJ_FREQUENCY, .freq = ppm * 65536 };

	return (int)checked(clock_adjtime(clock, &change));
}

static bool backup_is_current(void)
{
	return link_read(NODE, H1_VALUE(SCHEDULE_VERSION)) &&
	       link_read(NODE, H1_VALUE(SCHEDULE_CURRENT));
}

TEST_F(masters, the_clock_of_the_las_is_steered_and_followed)
{
	const struct timespec date = { .tv_sec = 1800000000 };
	clockid_t las = clock_of(MASTER), node = clock_of(NODE);
	int64_t start;

	ASSERT_EQ(0, clock_settime(las, &date));
	ASSERT_LT(llabs(clock_ns(las) - date.tv_sec * SECOND), MS);
	ASSERT_EQ(-EBUSY, checked(clock_settime(node, &date)));
	ASSERT_EQ(-EBUSY, set_rate(node, 1));
	ASSERT_EQ(-ERANGE, set_rate(las, 501));

	ASSERT_EQ(0, set_rate(las, 200));
	start = ahead(CLOCK_MONOTONIC, las);
	sleep_ns(2 * SECOND);
	EXPECT_LT(llabs(ahead(CLOCK_MONOTONIC, las) - start - 400 * US), 10 * US);
	EXPECT_LT(llabs(ahead(las, node)), STEP_LIMIT);
	/* Until no TD from before the change is left among those that the follower goes by. */
	sleep_ns(7 * SECOND);
	EXPECT_LT(llabs(ahead(las, node)), CLASS_ERROR);
}

TEST_F(masters, a_clock_is_readable_only_while_it_is_the_links)
{
	clockid_t node = clock_of(NODE);

	ASSERT_TRUE(eventually(clock_ns(node) > 0, SECOND));
	ASSERT_EQ(0, link_set(NODE, SETTINGS(LINK(UP, 0))));
	EXPECT_EQ(-EBUSY, clock_ns(node));
	ASSERT_EQ(0, link_del(NODE));
	EXPECT_EQ(-ENODEV, clock_ns(node));
}

TEST_F(masters, a_schedule_keeps_time_and_is_swapped_at_a_boundary)
{
	const struct timespec date = { .tv_sec = 1800000000, .tv_nsec = 12345678 };
	int64_t start;

	trace_start();
	ASSERT_EQ(0, schedule_load(MASTER, USUAL));
	start = trace_time("b1 11 20");
	EXPECT_LT(llabs(trace_time("b1 11 21") - start - 20 * MS), ON_TIME);
	ASSERT_EQ(0, clock_settime(clock_of(MASTER), &date));
	EXPECT_LT(llabs(trace_time("b1 11 21") - start - 220 * MS), ON_TIME);

	ASSERT_EQ(0, schedule_load(MASTER, ENTRIES(COMPEL(0x1122, 150, 10))));
	EXPECT_LT(llabs(trace_time("b1 11 20") - start - 300 * MS), ON_TIME);
	EXPECT_LT(llabs(trace_time("b1 11") - start - 410 * MS), ON_TIME);
	EXPECT_LT(llabs(trace_time("b1 11 22") - start - 560 * MS), ON_TIME);
	EXPECT_EQ(0, link_read(MASTER, H1_COUNTER(MISSED_SCHEDULED)));

	/* A token may be out until 710 ms, past the boundary at 700. Then the next one is taken. */
	ASSERT_EQ(0, schedule_load(MASTER, NULL));
	sleep_until(start + 851 * MS);
	EXPECT_EQ(0, link_read(MASTER, H1_VALUE(SCHEDULE_VERSION)));
	trace_start();
	EXPECT_EQ(NULL, trace_await("b1", 300 * MS));
}

TEST_F(masters, the_backup_goes_on_in_phase)
{
	const struct h1_traced *frame;
	int64_t start, lost;

	ASSERT_EQ(0, schedule_load(MASTER, USUAL));
	ASSERT_TRUE(eventually(backup_is_current(), 2 * SECOND));
	EXPECT_EQ(link_read(MASTER, H1_VALUE(SCHEDULE_VERSION)),
		  link_read(NODE, H1_VALUE(SCHEDULE_VERSION)));
	trace_start();
	start = trace_time("b1 11 21");
	lost = now_ns();
	ASSERT_EQ(0, link_set(MASTER, SETTINGS(LINK(UP, 0))));

	frame = trace_await("b1 11 21", SECOND);
	ASSERT_NE(NULL, frame);
	EXPECT_EQ(1, frame->port);
	EXPECT_LT(frame->start - lost, 300 * MS);
	EXPECT_LT((frame->start - start + ON_TIME) % (200 * MS), 2 * ON_TIME);
}

TEST_F(masters, a_bad_schedule_changes_nothing)
{
	const struct {
		const struct entry *entries;
		const char *reason;
	} bad[] = {
		{ ENTRIES(COMPEL(0x1120, 100, 0), COMPEL(0x1121, 200, 114)), "overlaps" },
		{ ENTRIES(COMPEL(0x1120, 100, 90)), "within its period" },
		{ ENTRIES(COMPEL(0x1120, 0, 0)), "less than the period" },
		{ ENTRIES(COMPEL(0x1120, 20, 0)), "token" },
		{ ENTRIES(COMPEL(0x1120, 3600001, 0)), "an hour" },
		{ ENTRIES(COMPEL(0x1108, 100, 0)), "selector" },
		{ ENTRIES({ 3200, 0, 9, FIELDBUS_H1_ELEMENT_COMPEL, 0x1120 }), "too short" },
		{ ENTRIES({ 3200, 0, 65536, FIELDBUS_H1_ELEMENT_COMPEL, 0x1120 }), "65535" },
		{ ENTRIES({ 3200, 0, 57, FIELDBUS_H1_ELEMENT_COMPEL, 0x1120, 1 }), "an execute" },
		{ ENTRIES({ 3200, 0, 57, FIELDBUS_H1_ELEMENT_EXECUTE, 0x1120, 65536 }), "65000" },
		{ ENTRIES({ 3200, 0, 57, FIELDBUS_H1_ELEMENT_WAKE, 0x1120 }), "node" },
		{ ENTRIES({ 3200, 0, 57 }), "needs an element" },
	};
	struct entry many[FIELDBUS_H1_SCHEDULE_ENTRIES_MAX + 2] = {};
	uint64_t version;

	ASSERT_EQ(0, schedule_load(MASTER, USUAL));
	ASSERT_TRUE(eventually(version = link_read(MASTER, H1_VALUE(SCHEDULE_VERSION)), SECOND));
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		EXPECT_EQ(-EINVAL, schedule_load(MASTER, bad[i].entries));
		EXPECT_NE(NULL, strstr(refusal.text, bad[i].reason))
			TH_LOG("%zu: %s", i, refusal.text);
	}
	EXPECT_EQ(-ERANGE, schedule_load(MASTER, ENTRIES({ 3200, 0, 57, 4, 0x1120 })));
	for (uint32_t i = 0; i <= FIELDBUS_H1_SCHEDULE_ENTRIES_MAX; i++)
		many[i] = (struct entry)COMPEL(0x1120, 60000, 20 * i);
	EXPECT_EQ(-EINVAL, schedule_load(MASTER, many));
	EXPECT_NE(NULL, strstr(refusal.text, "256"));
	sleep_ns(250 * MS);
	EXPECT_EQ(version, link_read(MASTER, H1_VALUE(SCHEDULE_VERSION)));
}

TEST_HARNESS_MAIN
