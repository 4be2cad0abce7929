// SPDX-License-Identifier: GPL-2.0-only
/* The states, the periodic phase, and schedules that cannot work: 5.2.1 to 5.2.3. */
#include <errno.h>
#include <string.h>

#include "segment.h"

#define AT_LINK		FIELDBUS_EPA_OFFSET_LINK
#define FOR_LONG	MS(60000)

static void publish(unsigned int id, u32 offset_us, u32 len)
{
	int err = node_publish(id, value_new(), offset_us, len, FOR_LONG);

	check(!err, "a value at %u us was refused with %d", offset_us, err);
}

TEST(epa_periodic_data_go_at_their_offsets)
{
	segment_start(2);
	publish(1, 800, SHORT_LEN);
	publish(1, AT_LINK, SHORT_LEN);
	node_queue(1, 0, FULL_LEN, 1);
	node_queue(1, 2, FULL_LEN, 1);
	run_until(2, 0);
	check_cycle(0, "1v 1d0 1A2 1v 1d2 1E-");
	check_cycle(1, "1v 1A- 1v");
	check(wire[0].start == origin + US(500) && wire[1].start == wire[0].start + SHORT_NS &&
	      wire[2].start == wire[1].start + FULL_NS && wire[3].start == origin + US(800),
	      "wrong times");
	check_wire();
}

TEST(epa_the_states_follow_table_1)
{
	struct epa_ecsme *ecsme = &nodes[0].ecsme;

	segment_start(1);
	node_queue(0, 0, FULL_LEN, 3);
	node_queue(0, 5, FULL_LEN, 3);
	check(ecsme->state == FIELDBUS_EPA_STATE_READY, "R1");
	run_until(0, US(100));
	check(ecsme->state == FIELDBUS_EPA_STATE_PERIODIC, "R2");
	run_until(0, MS(1));
	check(ecsme->state == FIELDBUS_EPA_STATE_READY, "S1");
	run_until(0, NON_PERIODIC + US(100));
	check(ecsme->state == FIELDBUS_EPA_STATE_NON_PERIODIC, "R3");
	run_until(0, MS(5));
	check(ecsme->state == FIELDBUS_EPA_STATE_READY, "S4");
}

TEST(epa_standby_lets_out_what_was_queued)
{
	segment_start(1);
	publish(0, AT_LINK, SHORT_LEN);
	run_until(0, MS(2));
	node_queue(0, 5, SHORT_LEN, 2);
	node_configure(0, &(struct epa_config) { .speed = 100 });
	check(!epa_passes_through(&nodes[0].ecsme), "a new frame would overtake");
	run_until(0, MS(3));
	check_cycle(0, "0v 0A- 0d5 0d5");
	check(epa_passes_through(&nodes[0].ecsme) && nodes[0].withdrawn == 1, "not in standby");
	check(node_publish(0, value_new(), AT_LINK, SHORT_LEN, FOR_LONG) == -EHOSTDOWN, "taken");
}

TEST(epa_an_idle_node_sleeps_and_has_missed_nothing)
{
	segment_start(1);
	run_until(50, MS(2));
	check(!nodes[0].wakes && !wire_count, "it woke %u times", nodes[0].wakes);
	node_queue(0, 0, SHORT_LEN, 1);
	run_until(60, 0);
	check_cycle(50, "");
	check_cycle(51, "0d0 0A-");
	check(nodes[0].wakes == 1 && !COUNTER(0, LATE_FRAMES), "%u wakes", nodes[0].wakes);
}

TEST(epa_a_value_ends_with_its_lifetime)
{
	struct epa_value *value = value_new();

	segment_start(1);
	node_publish(0, value, AT_LINK, SHORT_LEN, MS(25));
	run_until(1, MS(5));
	node_publish(0, value, AT_LINK, SHORT_LEN, MS(25));
	run_until(9, 0);
	check_cycle(3, "0v 0A-");
	check(wire_count == 8 && nodes[0].withdrawn == 1 && COUNTER(0, EXPIRED_VALUES) == 1,
	      "%u frames", wire_count);
}

TEST(epa_a_value_that_moves_is_sent_once_in_a_macrocycle)
{
	struct epa_value *value = value_new();

	segment_start(1);
	node_publish(0, value, 100, SHORT_LEN, FOR_LONG);
	run_until(0, US(200));
	node_publish(0, value, 300, SHORT_LEN, FOR_LONG);
	run_until(1, US(200));
	node_publish(0, value, 100, SHORT_LEN, FOR_LONG);
	run_until(3, 0);
	check_cycle(0, "0A- 0v");
	check_cycle(1, "0A-");
	check_cycle(2, "0A- 0v");
	check(!COUNTER(0, LATE_FRAMES), "it was counted as late");
}

TEST(epa_a_late_node_stays_silent_and_counts)
{
	segment_start(1);
	publish(0, AT_LINK, SHORT_LEN);
	run_until(0, MS(5));
	nodes[0].stalled_until = origin + 3 * MACROCYCLE + SLOT - US(5);
	run_until(4, MS(5));
	check(wire_count == 4, "%u frames", wire_count);
	check_cycle(4, "0v 0A-");
	check(COUNTER(0, LATE_FRAMES) == 6, "%llu late", COUNTER(0, LATE_FRAMES));
}

TEST(epa_with_no_slot_a_frame_is_at_most_1_ms_late)
{
	struct epa_config config = usual_config(0);

	segment_start(1);
	config.slot_us = 0;
	node_configure(0, &config);
	publish(0, AT_LINK, SHORT_LEN);
	nodes[0].stalled_until = origin + MS(1);
	run_until(0, MS(5));
	nodes[0].stalled_until = origin + MACROCYCLE + MS(1) + 1;
	run_until(2, 0);
	check_cycle(0, "0v 0A-");
	check_cycle(1, "");
}

TEST(epa_spinning_leaves_half_of_the_time_between_offsets)
{
	const struct epa_ecsme *ecsme = &nodes[0].ecsme;

	segment_start(1);
	node_queue(0, 5, SHORT_LEN, 1);
	check(epa_spin_start(ecsme, 100) == KTIME_MAX, "it spins for an annunciation");
	publish(0, 200, SHORT_LEN);
	publish(0, 300, SHORT_LEN);
	check(epa_spin_start(ecsme, 100) == origin + US(100), "the first offset");
	run_until(0, US(201));
	check(epa_spin_start(ecsme, 100) == origin + US(250) + SHORT_NS / 2, "the second");
	check(epa_spin_start(ecsme, 0) == origin + US(300), "with no spinning");
	node_configure(0, &(struct epa_config) { .speed = 100 });
	check(epa_spin_start(ecsme, 100) == KTIME_MAX, "it spins in standby");
}

TEST(epa_queued_periodic_data_stop_at_the_slots_end)
{
	segment_start(1);
	node_queue(0, 0, FULL_LEN, 5);
	run_until(2, 0);
	check_cycle(0, "0d0 0d0 0d0 0A-");
	check_cycle(1, "0d0 0d0 0A-");
	check(COUNTER(0, OVERRUNS) == 1 && nodes[0].events[FIELDBUS_EVENT_OVERRUN] == 1,
	      "unreported");
	check_wire();
}

TEST(epa_queued_periodic_data_leave_room_for_values)
{
	segment_start(1);
	publish(0, 300, FULL_LEN);
	node_queue(0, 0, FULL_LEN, 4);
	run_until(1, 0);
	check_cycle(0, "0d0 0d0 0A- 0v");
	check_wire();
}

/* 450 us less the annunciation hold three full frames, and then 875 octets. */
TEST(epa_values_that_overrun_the_slot_are_refused)
{
	struct epa_value *last = value_new();

	segment_start(2);
	for (int i = 0; i < 3; i++)
		publish(1, AT_LINK, FULL_LEN);
	check(node_publish(1, last, AT_LINK, 876, FOR_LONG) == -ENOSPC, "too long");
	check(!node_publish(1, last, AT_LINK, 875, FOR_LONG), "it fits");
	check(node_publish(1, last, 900, 875, FOR_LONG) == -ENOSPC, "too late");
	check(node_publish(1, last, 499, SHORT_LEN, FOR_LONG) == -ERANGE, "before the slot");
	check(node_publish(1, last, 1000, SHORT_LEN, FOR_LONG) == -ERANGE, "after the slot");
	check(!node_queue(1, 0, SHORT_LEN, 1), "a queued frame can never pass");
	run_until(1, 0);
	check_cycle(0, "1v 1v 1v 1v 1A-");
	check(wire[4].end == origin + US(950), "the last value changed");
}

TEST(epa_the_number_of_values_is_bounded)
{
	struct epa_config config = usual_config(0);

	segment_start(1);
	config.slot_us = 0;
	node_configure(0, &config);
	for (int i = 0; i < FIELDBUS_EPA_VALUES_MAX; i++)
		publish(0, random_between(0, 2000), SHORT_LEN);
	check(node_publish(0, value_new(), 0, SHORT_LEN, FOR_LONG) == -ENOBUFS, "one too many");
	run_until(1, 0);
	check(count_sent(0, 0, VALUE) == FIELDBUS_EPA_VALUES_MAX, "some were not sent");
}

TEST(epa_values_follow_the_links_offset)
{
	struct epa_config config = usual_config(2);

	segment_start(1);
	publish(0, AT_LINK, SHORT_LEN);
	run_until(0, US(700));
	check(!epa_check(node_enter(0), &config), "refused");
	node_configure(0, &config);
	run_until(2, 0);
	check(wire_count == 4 && wire[2].start == origin + MACROCYCLE + MS(1), "not moved");
}

static void check_refusal(const struct epa_config *config, const char *words)
{
	const char *refusal = epa_check(node_enter(0), config);

	check(refusal && strstr(refusal, words), "\"%s\" lacks \"%s\"", refusal ?: "", words);
}

#define REFUSED(member, value, words) do {		\
	struct epa_config config = usual_config(0);	\
							\
	config.member = (value);			\
	check_refusal(&config, words);			\
} while (0)

TEST(epa_schedules_that_cannot_work_are_refused)
{
	segment_start(1);
	REFUSED(offset_us, 10000, "offset must be less than macrocycle");
	REFUSED(non_periodic_offset_us, 10000, "non-periodic-offset must be less");
	REFUSED(offset_us, 4000, "less than non-periodic-offset");
	REFUSED(slot_us, 4001, "slot must end");
	REFUSED(slot_us, 58, "annunciation");
	REFUSED(non_periodic_offset_us, 9769, "too short");
	REFUSED(guard_us, 5819, "too short");
	publish(0, 300, SHORT_LEN);
	REFUSED(slot_us, 300, "periodic values");
	REFUSED(offset_us, 301, "periodic values");
}

TEST(epa_a_slower_wire_blocks_no_queue)
{
	struct epa_config config = usual_config(0);

	segment_start(1);
	node_queue(0, 5, FULL_LEN, 2);
	node_queue(0, 5, SHORT_LEN, 1);
	config.speed = 2;
	node_configure(0, &config);
	run_until(1, 0);
	check_cycle(0, "0A5 0d5 0E-");
	check(nodes[0].discarded == 2 && nodes[0].event_value == 5, "%u", nodes[0].discarded);
}

TEST(epa_another_node_in_our_slot_is_reported)
{
	struct epa_config config = usual_config(0);

	segment_start(2);
	config.offset_us = 400;
	node_configure(1, &config);
	publish(1, AT_LINK, SHORT_LEN);
	run_until(3, 0);
	check(COUNTER(0, INTRUSIONS) == 3 && nodes[0].events[FIELDBUS_EVENT_INTRUSION] == 3 &&
	      nodes[0].event_value == 0x0a000002, "%llu", COUNTER(0, INTRUSIONS));
}
