// SPDX-License-Identifier: GPL-2.0-only
/* What the LAS does between scheduled activities (10.2.1 b), 7.15.3.1 c) to g)). */
#include "test_las.h"
#include "test_schedule.h"

#define UNITS_PER_KILO_OCTET	8192

/* A node's program that always has another DT of that length. */
struct talker {
	struct h1_sender sender;
	unsigned int len;
	unsigned int sent;
};

static bool talker_offer(struct h1_dle *dle, struct h1_sender *sender, struct h1_offer *offer)
{
	h1_support_envelope(offer, 0x0140, h1_addr(dle->node, 8), H1_TIME_AVAILABLE,
			    container_of(sender, struct talker, sender)->len);
	offer->more = true;
	return true;
}

static void talker_done(struct h1_dle *dle, struct h1_sender *sender, enum h1_result result,
			const struct h1_heard *heard)
{
	container_of(sender, struct talker, sender)->sent += result == H1_SENT;
	h1_sender_queue(dle, sender, H1_TIME_AVAILABLE);
}

static void talk(struct node *node, struct talker *talker, unsigned int len)
{
	static const struct h1_sender_ops ops = { .offer = talker_offer, .done = talker_done };

	*talker = (struct talker) { .len = len };
	h1_sender_init(&talker->sender, &ops);
	h1_sender_queue(node_enter(node), &talker->sender, H1_TIME_AVAILABLE);
}

static u32 units(unsigned int octets)
{
	return DIV_ROUND_UP(octets * UNITS_PER_KILO_OCTET, 1000);
}

/* One poll before each gap, which is in octets. Returns the first poll. */
static const struct record *load_gaps(struct node *las, const unsigned int *gaps, int count,
				      ktime_t *period)
{
	struct h1_table *table = table_new(las);
	u32 length = 0, offset = 0;

	for (int i = 0; i < count; i++)
		length += units(POLL_OCTETS) + units(gaps[i]);
	for (int i = 0; i < count; offset += units(POLL_OCTETS) + units(gaps[i++]))
		table_poll(table, i ? 0x1221 : 0x1220, length, offset);
	table_load(las, table);
	*period = (ktime_t)length * MS(1) / UNITS(1);
	return soon("B1 1220");
}

static void fills_gaps_of_every_width(const struct fieldbus_burst_timing *timing)
{
	struct node *las = usual_segment();
	struct talker small, large;
	const struct record *first;
	unsigned int gaps[28];
	ktime_t period;

	for (unsigned int i = 0; i < ARRAY_SIZE(gaps); i++)
		gaps[i] = i * 17;
	las->timing = *timing;
	segment_start();
	talk(nodes[1], &small, 20);
	talk(nodes[2], &large, 256);
	first = load_gaps(las, gaps, ARRAY_SIZE(gaps), &period);
	monitor.longest_silence = 0;
	clock_run(8 * period);

	check_beat(first, period, US(1));
	expect_equal(COUNTER(las, MISSED_SCHEDULED), 0);
	check(monitor.longest_silence <= SLOTS(14), "silent for %lld ns", monitor.longest_silence);
	check(record_count(first->number, H1_IDLE), "no gap needed an IDLE");
	check(small.sent > 50 && large.sent > 5, "%u and %u were sent", small.sent, large.sent);
	check(!COUNTER(las, LOST_TOKENS) && segment_is_settled(), "tokens were lost");
}

TEST(las_fills_gaps_of_every_width)
{
	fills_gaps_of_every_width(&timing_chips);
}

TEST(las_fills_gaps_through_a_modem)
{
	fills_gaps_of_every_width(&timing_dac874x);
}

TEST(las_passes_over_what_no_gap_holds)
{
	static const unsigned int gaps[] = { 300 };
	struct node *las = usual_segment();
	struct talker small, large;
	ktime_t period;

	segment_start();
	load_gaps(las, gaps, ARRAY_SIZE(gaps), &period);
	talk(nodes[1], &large, 256);
	talk(nodes[2], &small, 20);
	clock_run(50 * period);
	check(!large.sent && small.sent > 50, "%u and %u were sent", large.sent, small.sent);
	check(COUNTER(nodes[1], SHORT_TOKENS) && segment_is_settled(), "the node is not told");
}

/* 7.16.3.3 d) */
TEST(las_repeats_an_es_that_is_not_answered)
{
	const struct h1_spdu_element element = {
		H1_ES, .addr = 0x1330, .duration = 40, .first = true, .last = true,
	};
	struct node *las = lone_las();
	struct h1_table *table;

	las->config.retries = 2;
	segment_start();
	table = table_new(las);
	check(!h1_table_add_entry(table, UNITS(500), 0, 600) &&
	      !h1_table_add_element(table, &element), "the entry is refused");
	table_load(las, table);
	for (int period = 0; period < 2; period++) {
		unsigned int first = soon("80 1330 0028")->number;

		expect_next("80 1330 0028", RECOVERY + NOTICE);
		expect_next("80 1330 0028", RECOVERY + NOTICE);
		clock_run(MS(300));
		expect_equal(record_count(first, H1_ES), 3);
	}
}

/* Eleven DTs of 40 octets fit into 640 with their gaps, and a twelfth does not. */
TEST(las_shares_by_hold_time)
{
	struct node *las = usual_segment();
	struct talker usual, favoured;

	las->config.token_hold_times[0x12] = 22 * (40 + 16);
	segment_start();
	clock_run(MS(1000));
	soon("33 10 0280");
	talk(nodes[1], &usual, 30);
	talk(nodes[2], &favoured, 30);
	for (int cycle = 0; cycle < 3; cycle++)
		soon("33 10 0280");
	expect_equal(usual.sent, 3 * 11);
	expect_equal(favoured.sent, 3 * 22);
}
