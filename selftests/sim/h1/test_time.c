// SPDX-License-Identifier: GPL-2.0-only
/* DL-time. Octets and ticks are worked out here from 8.6 to 8.8, without the codec. */
#include "test_schedule.h"

/* Table 71 */
#define ERROR_100US	US(25)
#define ERROR_1MS	US(250)

static u64 number_at(const struct record *record, unsigned int at, unsigned int len)
{
	u64 value = 0;

	while (len--)
		value = value << 8 | record->octets[at++];
	return value;
}

/* 8192 to the millisecond. */
static s64 ticks(ktime_t ns)
{
	return ns * 8192 / NSEC_PER_MSEC;
}

static s64 error_ns(struct node *node, struct node *las)
{
	return llabs(dltime_ns(node) - dltime_ns(las));
}

static struct node *skewed(u8 address, enum fieldbus_h1_class class, int ppm)
{
	struct node *node = node_add(address, class);

	node->ppm = ppm;
	node->offset = random_between(0, MS(1000000));
	return node;
}

/* The worst error of any node in that time, during which none may run backwards. */
static s64 worst_error(struct node *las, ktime_t duration)
{
	s64 worst = 0, last[NODES_MAX] = {};

	for (ktime_t end = clock_now + duration; clock_now < end; clock_run(MS(20))) {
		for (int i = 0; nodes[i]; i++) {
			if (!nodes[i]->up)
				continue;
			check(dltime_ns(nodes[i]) > last[i], "time has run backwards");
			last[i] = dltime_ns(nodes[i]);
			worst = max(worst, error_ns(nodes[i], las));
		}
	}
	return worst;
}

TEST(time_td_says_when_it_ends)
{
	struct node *las = node_add(0x10, MASTER);
	const struct record *td;
	s64 said;

	las->offset = MS(123456);
	las->config.this_link = 0x1234;
	segment_start();
	td = await_match(0, "11 10 1234 80 00000000000000 .............. ......", MS(1000));
	said = number_at(td, 12, 7) + number_at(td, 19, 3);
	check(llabs(said - ticks(td->end + MS(123456))) <= 2, "it is %lld ticks out",
	      said - ticks(td->end + MS(123456)));
}

/* 8.6 a) */
TEST(time_td_names_the_link_by_its_present_number)
{
	struct node *las = node_add(0x10, MASTER);

	segment_start();
	las->config.this_link = 0x1234;
	node_configure(las);
	await_match(records, "11 10 1234 80 .............. .............. ......", MS(1000));
}

TEST(time_tds_keep_their_period)
{
	struct node *las = node_add(0x10, MASTER);
	const struct record *td, *next;

	las->config.time_class = FIELDBUS_H1_TIME_CLASS_100US;
	segment_start();
	td = await_match(0, "11 10 0000 A0 .............. .............. ......", MS(100));
	clock_run(MS(5000));
	for (int i = 0; i < 9; i++, td = next) {
		next = record_find(td->number + 1, H1_TD);
		check(next && next->octets[4] == 0xa0, "no TD of the 100 us class");
		check(next->start - td->end >= MS(470) && next->start - td->end <= MS(505),
		      "%lld ns between TDs", next->start - td->end);
	}
}

/* 1000 s, an offset of -1 s and an adjustment of 1 ms. */
TEST(time_is_taken_from_a_td)
{
	struct node *node = skewed(0x11, BASIC, 0);
	const struct record *td;

	node_up(node);
	clock_run(MS(10));
	check(!node_status(node).time_synchronised, "synchronised to nothing");
	td = station_say("11 10 0000 80 FFFFFFFF830000 000001E8480000 002000");
	clock_run(td->end + MS(100) - clock_now);
	check(node_status(node).time_synchronised, "not synchronised");
	check(llabs(dltime_ns(node) - MS(1000101)) < 250, "DL-time is %lld", dltime_ns(node));
	check(node->dle.time.offset == -8192000, "V(DLTO) is %lld", node->dle.time.offset);

	clock_run(MS(16000));
	check(!node_status(node).time_synchronised, "still synchronised without any TD");
}

TEST(time_survives_extreme_tds)
{
	static const char *const tds[] = {
		"11 10 0000 80 7FFFFFFFFFFFFF 00000000000000 000000",
		"11 10 FFFF FF 80000000000000 7FFFFFFFFFFFFF FFFFFF",
		"11 10 0000 80 00000000000000 7FFFFFFFFFFFFF 000000",
		"11 10 0000 80 7FFFFFFFFFFFFF 00000000000000 000000",
		"11 10 0000 80 00000000000000 000001E8480000 000000",
		"11 10 0000 80 00000000000000 80000000000000 000000",
	};
	struct node *node = skewed(0x11, BASIC, 0);

	node_up(node);
	for (unsigned int i = 0; i < ARRAY_SIZE(tds); i++) {
		clock_run(MS(200));
		station_say(tds[i]);
	}
	clock_run(MS(1));
	check(dltime_ns(node) > MS(1000200) && dltime_ns(node) < MS(1000220), "DL-time is %lld",
	      dltime_ns(node));
}

TEST(time_delay_is_measured)
{
	struct node *las = skewed(0x10, MASTER, 0), *node = skewed(0x11, BASIC, 0);
	const struct record *rq, *rr;

	segment_start();
	rq = await_match(0, "C4 1000 1100 ......", MS(2000));
	rr = await_record(rq->number + 1, MS(100));
	check(record_is(rr, "D4 1100 1000 90 ...... ...... ......"), "no RR");
	check(llabs((s64)number_at(rq, 5, 3) - (ticks(rq->end + node->offset) & 0xffffff)) <= 2,
	      "the RQ's stamp is wrong");
	check(number_at(rr, 6, 3) == number_at(rq, 5, 3), "the RQ's stamp is not repeated");
	check(llabs((s64)number_at(rr, 9, 3) - (ticks(rq->end + las->offset) & 0xffffff)) <= 2 &&
	      llabs((s64)number_at(rr, 12, 3) - (ticks(rr->end + las->offset) & 0xffffff)) <= 2,
	      "the RR's stamps are wrong");
	clock_run(MS(10000));
	check(record_count(0, H1_RQ) == 1, "the 1 ms class measures more than once");
	check(node_status(node).measured_delay_ns < 500, "a delay where there is none");
}

/* Moves C(NT), but not DL-time, so that its low 24 bits will wrap after that long. */
static void wrap_stamps_in(struct node *node, ktime_t wait)
{
	struct h1_clock *clock = &node->dle.time.clock;
	s64 ns = MS(2048) - h1_clock_node(clock, node_time(node, clock_now + wait)) % MS(2048);

	clock->node_ns += ns;
	clock->link_offset_ns -= ns;
}

/* Between the ends of the RQ and the RR: at the node, at the LAS, and at both. */
TEST(time_delay_is_measured_while_its_stamps_wrap)
{
	struct node *las = skewed(0x10, MASTER, 0), *node = skewed(0x11, BASIC, 0);

	segment_start();
	for (int where = 1; where <= 3; where++) {
		const struct record *rr;

		clock_run(MS(1000));
		node->dle.time.delays = 0;
		node->dle.time.delay_ns = US(2);
		await_match(records, "11 10 0000 80 .............. .............. ......",
			    MS(6000));
		await_match(records, "33 11 ....", MS(1000));
		wrap_stamps_in(node, where & 1 ? MS(12) : MS(500));
		wrap_stamps_in(las, where & 2 ? MS(12) : MS(500));
		rr = await_match(records, "D4 1100 1000 90 ...... ...... ......", MS(30));
		clock_run(MS(1));
		check((number_at(rr, 6, 3) > 0xff0000) == !!(where & 1) &&
		      (number_at(rr, 12, 3) < number_at(rr, 9, 3)) == !!(where & 2),
		      "the wrong stamps have wrapped in case %d", where);
		check(llabs(node->dle.time.delay_ns) < 500, "%d ns in case %d",
		      node->dle.time.delay_ns, where);
	}
}

static enum fate lose_unasked_tds(const struct record *record, const struct node *receiver)
{
	bool asked = record->number && record_at(record->number - 1)->frame.type == H1_CT;

	return record->frame.type == H1_TD && !asked ? FATE_DAMAGED : FATE_HEARD;
}

TEST(time_is_compelled_when_overdue)
{
	struct node *las = skewed(0x10, MASTER, 0), *node = skewed(0x11, BASIC, 50);
	const struct record *ct;

	wire_faults.fate = lose_unasked_tds;
	segment_start();
	clock_run(MS(5000));
	check(!record_count(0, H1_CT), "a CT within the class's period");
	ct = await_match(0, "14", MS(4000));
	check(await_record(ct->number + 1, MS(100))->octets[0] == 0x15, "no TD in reply");
	clock_run(MS(1));
	check(error_ns(node, las) < US(1), "the reply was not taken");
}

/* Every stamp is up to 30 us out, and so is every transmission. */
static struct node *rough_segment(enum fieldbus_h1_time_class class)
{
	struct node *las;

	node_defaults.time_class = class;
	las = skewed(0x10, MASTER, 100);
	skewed(0x11, MASTER, -100);
	skewed(0x12, BASIC, 100);
	skewed(0x13, BASIC, -100)->timing = timing_dac874x;
	for_each_node(node) {
		node->jitter = US(10);
		node->slack = US(30);
	}
	segment_start();
	return las;
}

TEST(time_keeps_the_100us_class)
{
	struct node *las = rough_segment(FIELDBUS_H1_TIME_CLASS_100US);
	s64 worst;

	clock_run(MS(10000));
	worst = worst_error(las, MS(100000));
	check(worst <= ERROR_100US, "an error of %lld ns", worst);
}

TEST(time_keeps_the_1ms_class_from_the_start)
{
	struct node *las = rough_segment(FIELDBUS_H1_TIME_CLASS_1MS);
	s64 worst;

	run_until(node_status(nodes[3]).time_synchronised, MS(1000));
	worst = worst_error(las, MS(60000));
	check(worst <= ERROR_1MS, "an error of %lld ns", worst);
}

TEST(time_goes_on_under_a_new_las)
{
	struct node *las = rough_segment(FIELDBUS_H1_TIME_CLASS_100US), *backup = nodes[1];
	u64 steps;
	s64 worst;

	clock_run(MS(15000));
	steps = COUNTER(nodes[2], TIME_STEPS) + COUNTER(nodes[3], TIME_STEPS);
	node_down(las);
	worst = worst_error(las, MS(2000));
	check(segment_las() == backup, "the backup has not taken over");
	check(worst <= 2 * ERROR_100US, "%lld ns from the old LAS's time", worst);
	worst = worst_error(backup, MS(20000));
	check(worst <= ERROR_100US, "an error of %lld ns", worst);
	check(steps == COUNTER(nodes[2], TIME_STEPS) + COUNTER(nodes[3], TIME_STEPS), "a step");
}

TEST(time_is_steered_on_the_las_only)
{
	struct node *las = rough_segment(FIELDBUS_H1_TIME_CLASS_100US), *node = nodes[2];
	const s64 years = 1800000000 * NSEC_PER_SEC;
	s64 before, worst;

	clock_run(MS(10000));
	check(h1_time_shift(node_enter(node), 1) == -EBUSY &&
	      h1_time_set_rate(node_enter(node), 1) == -EBUSY, "a follower can be steered");
	check(h1_time_shift(node_enter(las), -years) == -ERANGE &&
	      h1_time_shift(node_enter(las), KTIME_MAX) == -ERANGE &&
	      h1_time_set_rate(node_enter(las), 500001) == -ERANGE, "the impossible is accepted");

	before = dltime_ns(las);
	check(!h1_time_shift(node_enter(las), years), "refused");
	check(llabs(dltime_ns(las) - before - years) < 250, "not shifted");
	run_until(error_ns(node, las) <= ERROR_100US, MS(100));

	before = dltime_ns(las) - node_time(las, clock_now);
	check(!h1_time_set_rate(node_enter(las), -300000), "refused");
	clock_run(MS(10000));
	check(llabs(dltime_ns(las) - node_time(las, clock_now) - before + MS(3)) < US(1),
	      "the rate is not 300 ppm less");
	worst = worst_error(las, MS(10000));
	check(worst <= ERROR_100US, "an error of %lld ns", worst);
}

/* Each change falls anywhere between two TDs. */
static void check_new_rates(int least_ppm, int most_ppm, ktime_t learning)
{
	struct node *las;
	s32 ppb = 0;

	node_defaults.time_class = FIELDBUS_H1_TIME_CLASS_100US;
	las = skewed(0x10, MASTER, 100);
	skewed(0x11, BASIC, -100);
	for_each_node(node) {
		node->jitter = US(2);
		node->slack = US(8);
	}
	segment_start();
	for (int i = 0; i < 40; i++) {
		s32 change = 1000 * random_between(least_ppm, most_ppm);
		s64 worst;

		clock_run(MS(8000) + random_between(0, MS(500)));
		ppb += ppb > 0 ? -change : change;
		check(!h1_time_set_rate(node_enter(las), ppb), "refused");
		clock_run(learning);
		worst = worst_error(las, MS(2000));
		check(worst <= ERROR_100US, "an error of %lld ns after %d ppb", worst, change);
	}
}

TEST(time_follows_a_large_change_of_rate_within_two_seconds)
{
	check_new_rates(100, 400, MS(2000));
}

TEST(time_follows_a_small_change_of_rate_within_three_seconds)
{
	check_new_rates(5, 100, MS(3000));
}
