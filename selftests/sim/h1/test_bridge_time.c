// SPDX-License-Identifier: GPL-2.0-only
/* DL-time on an extended link (9.4.1.3.1). */
#include "test_bridge.h"
#include "test_schedule.h"

/* 11.3: of the class 1 ms, with two bridges in series. */
#define ERROR_MAX	US(250)

/* The ports of a bridge have one clock. */
static void skew_clocks(void)
{
	for_each_node(node) {
		node->ppm = (int)random_between(0, 200) - 100;
		node->offset = random_between(0, MS(1000000));
		for_each_node(other)
			if (node->bridge && other->bridge == node->bridge) {
				other->ppm = node->ppm;
				other->offset = node->offset;
			}
	}
}

static s64 worst_error(struct node *source, ktime_t duration)
{
	s64 worst = 0;

	for (ktime_t end = clock_now + duration; clock_now < end; clock_run(MS(100)))
		for_each_node(node)
			if (node->up)
				worst = max(worst, llabs(dltime_ns(node) - dltime_ns(source)));
	return worst;
}

static u64 all_steps(void)
{
	u64 steps = 0;

	for_each_node(node)
		steps += COUNTER(node, TIME_STEPS);
	return steps;
}

/* Table 55 and 56: the source's link, then TTT, LLL and SS. */
static void check_td(unsigned int segment, u16 link, u8 quality)
{
	const struct record *td = NULL;

	for (unsigned int from = records; !td || td->segment != segment; from = td->number + 1) {
		run_until(record_find(from, H1_TD), SECONDS(6));
		td = record_find(from, H1_TD);
	}
	check((td->octets[2] << 8 | td->octets[3]) == link && td->octets[4] == quality,
	      "segment %u: link %02x%02x, quality %02x", segment, td->octets[2], td->octets[3],
	      td->octets[4]);
}

TEST(bridge_carries_time_from_the_root_link_outward)
{
	s64 error;
	u64 steps;

	row_build();
	skew_clocks();
	plant_start();
	clock_run(SECONDS(20));
	steps = all_steps();
	error = worst_error(west->on[0], SECONDS(40));
	test_note("the worst error is %lld us", error / NSEC_PER_USEC);
	check(error < ERROR_MAX && all_steps() == steps, "it was not kept smoothly");
	check_td(0, LINK(0), 4 << 5 | 0 << 2);
	check_td(1, LINK(0), 4 << 5 | 1 << 2);
	check_td(2, LINK(0), 4 << 5 | 2 << 2);
}

TEST(bridge_passes_on_the_least_time_class)
{
	row_build();
	west->on[1]->config.time_class = FIELDBUS_H1_TIME_CLASS_10MS;
	east->on[1]->config.time_class = FIELDBUS_H1_TIME_CLASS_10MS;
	plant_start();
	check_td(2, LINK(0), 3 << 5 | 2 << 2);
}

TEST(bridge_time_is_set_on_the_root_link_and_leaves_schedules_alone)
{
	struct h1_table *table;
	unsigned int from;

	row_start();
	table = table_new(east->on[2]);
	publisher_add(devices[2], 0x20);
	table_poll(table, 0x1720, UNITS(200), 0);
	table_load(east->on[2], table);
	from = records;
	clock_run(SECONDS(1));

	check(h1_time_shift(node_enter(west->on[1]), SECONDS(1)) == -EBUSY &&
	      h1_time_set_rate(node_enter(east->on[2]), 1) == -EBUSY, "a fed link was set");
	check(!h1_time_shift(node_enter(west->on[0]), SECONDS(3600) + MS(77)), "it is refused");
	clock_run(SECONDS(1));
	check(worst_error(west->on[0], SECONDS(1)) < ERROR_MAX, "the step has not spread");
	check(check_beat(find_to(from, H1_CD, 0x1720), MS(200), US(50)) >= 14, "it has stopped");
	check_td(2, LINK(0), 4 << 5 | 2 << 2 | 2);
}

TEST(bridge_time_wraps_on_every_link)
{
	struct node *root;

	row_build();
	skew_clocks();
	plant_start();
	root = west->on[0];
	clock_run(SECONDS(20));
	check(!h1_time_shift(node_enter(root), END_OF_TIME - SECONDS(3) - dltime_ns(root)),
	      "it is refused");
	clock_run(SECONDS(4));
	check(worst_error(root, SECONDS(20)) < ERROR_MAX, "the links disagree");
	check(llabs(dltime_ns(root) - SECONDS(21)) < MS(10), "DL-time is %lld", dltime_ns(root));
}

/* C.5, 4.6.10.3.5 */
TEST(bridge_takes_the_las_role_where_it_is_designated)
{
	row_build();
	for (unsigned int segment = 0; segment < 3; segment++)
		node_up(node_on(segment, 0x14, MASTER));
	clock_run(SECONDS(1));
	plant_start();
	check(h1_is_las(&west->on[0]->dle) && h1_is_las(&west->on[1]->dle) &&
	      h1_is_las(&east->on[2]->dle), "a link master still has it");
}

TEST(bridge_time_goes_on_when_the_root_is_lost)
{
	struct bridge *third;
	u64 steps;

	row_build();
	third = bridge_add(0x12, 2, 0);
	skew_clocks();
	plant_start();
	clock_run(SECONDS(30));
	steps = all_steps();
	bridge_down(west);
	check(worst_error(third->on[0], SECONDS(30)) < ERROR_MAX, "the links have drifted apart");
	check(all_steps() == steps, "time was stepped");
	check_td(1, LINK(0), 4 << 5 | 2 << 2);
}
