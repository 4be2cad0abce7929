// SPDX-License-Identifier: GPL-2.0-only
/* Sequences that a node asks for while the link runs. */
#include <string.h>

#include "test_dlc.h"
#include "test_schedule.h"

#define POLL(addr)	{ FIELDBUS_H1_STEP_POLL, H1_URGENT, 14, .remote = (addr) }
#define SERVICE(addr)	{ FIELDBUS_H1_STEP_SERVICE, H1_URGENT, 14, .local = (addr) }

#define SPEC(kind, ...)	\
	((struct fieldbus_h1_sequence) { .type = FIELDBUS_H1_SEQUENCE_##kind, __VA_ARGS__ })
#define POLLING(addr, ms)	\
	SPEC(PERIODIC, .period_us = (ms) * 1000, .count = 1, .step = { POLL(addr) })

#define IS(sequence, name)	((sequence)->state == FIELDBUS_H1_SEQUENCE_##name)

static void ignore_change(struct h1_sequence *sequence)
{
}

static struct h1_sequence *sequence_new(struct fieldbus_h1_sequence spec)
{
	static struct h1_sequence pool[2 * H1_SEQUENCES_MAX], *next = pool;
	struct h1_sequence *sequence = next++;

	sequence->spec = spec;
	sequence->limit_ns = MS(20000);
	sequence->changed = ignore_change;
	return sequence;
}

/* Returns once the LAS has answered. */
static struct h1_sequence *request(struct node *node, struct fieldbus_h1_sequence spec)
{
	struct h1_sequence *sequence = sequence_new(spec);
	int err = h1_sequence_start(node_enter(node), sequence);

	check(!err, "%s", strerror(-err));
	run_until(!IS(sequence, REQUESTED), MS(21000));
	return sequence;
}

static struct fieldbus_h1_sequence_status status_of(struct node *node, struct h1_sequence *sequence)
{
	struct fieldbus_h1_sequence_status status;

	h1_sequence_status(&node->dle, sequence, &status);
	return status;
}

static struct node *asking_segment(void)
{
	struct node *node;

	usual_segment();
	node = node_add(0x13, BASIC);
	node->offset = MS(55555);
	publisher_add(node, 0x20);
	publisher_add(node, 0x21);
	return node;
}

static unsigned int published(unsigned int from, u32 addr)
{
	unsigned int count = 0;

	for (; from < records; from++)
		count += record_at(from)->frame.type == H1_DT &&
			 record_at(from)->frame.from == addr;
	return count;
}

/* Tables B.26, B.28, B.30 and B.31: from 10 s, within 100 ms, every 400 ms. */
TEST(sequence_is_requested_granted_and_cancelled)
{
	const char *asked =
		"..04001300 61710001 000000000004E200 00000000000010F3 0000320000000000 0112200022";
	struct fieldbus_h1_sequence spec = POLLING(0x1220, 400);
	struct node *node = asking_segment();
	struct h1_sequence *sequence;
	const struct record *first;
	unsigned int from;

	segment_start();
	spec.start_ns = MS(10000);
	spec.window_us = 100000;
	sequence = request(node, spec);
	check(record_match(0, asked), "the request is wrong");
	check(record_match(0, "D3 1300 0400 69 0001 00 0000 00000004E200"), "the answer is wrong");
	check(IS(sequence, ACTIVE) && status_of(node, sequence).start_ns == MS(10000),
	      "it is not granted as asked");
	clock_run(MS(13000) - clock_now);
	first = find_to(0, H1_CD, 0x1220);
	check(check_beat(first, MS(400), US(1)) == 8 && sequence->runs == 8, "%u runs",
	      sequence->runs);
	check(first->sender == nodes[0] && llabs(first->start - MS(10000)) <= US(1), "not on time");

	h1_sequence_cancel(node_enter(node), sequence);
	from = await_match(records, ".. 0400 1300 FC 0001", MS(1000))->number;
	await_match(from, "D3 1300 0400 FD 0001 00", MS(1000));
	clock_run(MS(2000));
	check(!count_to(from, H1_CD, 0x1220) && !node->dle.schedule.sequences.cancelled_count,
	      "it goes on");
}

TEST(sequence_runs_once_at_its_node)
{
	struct node *node = asking_segment();
	struct h1_sequence *sequence;
	const struct record *es;

	segment_start();
	sequence = request(node, SPEC(ONCE, .start_ns = MS(8000), .count = 3,
				      .step = { SERVICE(0x21), POLL(0x1220), SERVICE(0x20) }));
	check(status_of(node, sequence).address == 0x13f7, "the DLSEP is not the first free one");
	clock_run(MS(12000));
	es = find_to(0, H1_ES, 0x13f7);
	check(es && llabs(es->start - MS(8000)) <= US(1) && record_count(0, H1_ES) == 1,
	      "not once, on time");
	check(record_at(es->number + 1)->frame.from == 0x1321 &&
	      record_is(record_at(es->number + 2), "B1 1220") &&
	      record_at(es->number + 3)->frame.from == 0x1220 &&
	      record_at(es->number + 4)->frame.from == 0x1320 &&
	      record_is(record_at(es->number + 5), "34"), "the steps are wrong");
	check(IS(sequence, ENDED) && !sequence->error && sequence->runs == 1, "it has not ended");
}

TEST(sequence_step_keeps_to_its_size)
{
	const struct fieldbus_h1_step exchange = {
		FIELDBUS_H1_STEP_SERVICE, H1_URGENT, 4, .local = 0x08, .remote = 0x1008,
	};
	struct node *node = asking_segment();
	struct user *initiator, *responder;
	const struct record *es;

	segment_start();
	initiator = user_bind(node, ROLE(INITIATOR), 0x08);
	responder = user_bind(nodes[0], ROLE(RESPONDER), 0x08);
	user_put(responder, H1_URGENT, text_of_length(64), 60000, 0);
	for (unsigned int len = 4; len <= 5; len++) {
		unsigned int from = records;

		user_put(initiator, H1_URGENT, text_of_length(len), 60000, 0);
		request(node, SPEC(ONCE, .count = 2, .step = { exchange, POLL(0x1220) }));
		run_until(responder->last.notice.len == len, MS(5000));
		clock_run(MS(200));
		es = record_find(from, H1_ES);
		check(record_at(es->number + 1)->frame.type == (len == 4 ? H1_ED : H1_CD) &&
		      count_to(from, H1_CD, 0x1220) == 1, "the steps are wrong for %u octets", len);
		check(initiator->last.notice.len == 64 && COUNTER(node, SHORT_TOKENS) == len - 4,
		      "the reply or the count is wrong for %u octets", len);
	}
}

/* 9.4.3.1 b). Formats 1L of CD and 3L of DT. */
TEST(sequence_with_maximal_authentication_needs_a_service_and_has_long_addresses)
{
	const struct h1_dlc_wish *wish = WISH(.authentication = FIELDBUS_H1_AUTH_MAXIMAL,
					      .lifetime_ms = 60000);
	struct node *node = asking_segment();
	struct end *publisher, *subscriber;
	struct fieldbus_h1_value value;
	const struct record *es, *cd;
	unsigned int from;

	segment_start();
	publisher = end_publish(nodes[0], 0x30, wish);
	subscriber = end_subscribe(node, publisher->dlcep.endpoint.addr, wish);
	run_until(subscriber->dlcep.state == H1_DLC_READY, MS(2000));
	end_say(publisher, "v");
	from = records;
	request(node, SPEC(ONCE, .count = 1, .step = { POLL(0x1030) }));
	run_until((cd = find_to(from, H1_CD, 0x1030)), MS(2000));
	clock_run(MS(100));
	check(record_is(cd, "B1 1030") && !subscriber->dlcep.rx.highest &&
	      COUNTER(nodes[0], CONNECTION_ERRORS) == 1, "a bare poll has had the value");

	request(node, SPEC(ONCE, .count = 1, .step = { SERVICE(0x1030) }));
	run_until((es = record_find(from, H1_ES)), MS(2000));
	clock_run(MS(100));
	check_frame(record_at(es->number + 1), "F9 00001030 00001307");
	check(record_at(es->number + 2)->octets[0] == 0x59, "the value has a short address");
	check(!strcmp(end_get(subscriber, &value), "v"), "the value has not come");
}

TEST(sequence_is_subsetted_and_appended_to)
{
	const struct fieldbus_h1_step extra = POLL(0x1221);
	struct node *node = asking_segment();
	struct h1_sequence *sequence;
	unsigned int from;

	segment_start();
	sequence = request(node, SPEC(PERIODIC, .period_us = 1000000, .spare = 160, .count = 2,
				      .flags = FIELDBUS_H1_SEQUENCE_SUBSETTABLE,
				      .step = { SERVICE(0x20), SERVICE(0x21) }));
	from = records;
	check(h1_sequence_subset(sequence, 4) == -ERANGE, "a step that is not there");
	check(!h1_sequence_subset(sequence, 2) && !h1_sequence_append(sequence, &extra), "refused");
	run_until(sequence->runs == 3, MS(5000));
	clock_run(MS(300));
	check(!published(from, 0x1320) && published(from, 0x1321) == 3 &&
	      published(from, 0x1221) == 1, "the wrong steps have run");
}

/* 7.16.4.1.2.2 iii): the first ES has time for one step only. */
TEST(sequence_planned_runs_in_parts)
{
	struct node *node = asking_segment(), *las = nodes[0];
	struct h1_table *table = table_new(las);
	const struct record *first;

	segment_start();
	request(node, SPEC(PLANNED, .address = 0x30, .count = 2,
			   .step = { SERVICE(0x20), SERVICE(0x21) }));
	for (int i = 0; i < 2; i++) {
		struct h1_spdu_element es = { H1_ES, .addr = 0x1330, .duration = 30, !i, i };

		check(!h1_table_add_entry(table, UNITS(500), i * UNITS(45), 152) &&
		      !h1_table_add_element(table, &es), "refused");
	}
	table_load(las, table);
	first = await_match(records, "80 1330 001E", MS(1000));
	check(await_record(first->number + 1, MS(100))->frame.from == 0x1320 &&
	      await_record(first->number + 2, MS(100))->frame.type == H1_RI, "no RI");
	first = await_match(records, "84 1330 001E", MS(100));
	check(await_record(first->number + 1, MS(100))->frame.from == 0x1321, "it has not gone on");
}

TEST(sequence_repeats_with_the_token)
{
	struct node *node = asking_segment();
	struct h1_sequence *sequence;
	unsigned int from;

	segment_start();
	from = records;
	sequence = request(node, SPEC(REPETITIVE, .count = 3,
				      .step = { POLL(0x1220), POLL(0x1221), SERVICE(0x20) }));
	run_until(sequence->runs == 10, MS(10000));
	clock_run(MS(100));
	h1_sequence_cancel(node_enter(node), sequence);
	clock_run(MS(1000));
	check(published(from, 0x1220) == 10 && published(from, 0x1221) == 10 &&
	      published(from, 0x1320) == 10, "not once for each turn");
}

/* Each takes 35.6 ms. The usual schedule has 24.8 % of the link, and V(MST) is made 50 %. */
TEST(sequence_gets_only_time_that_is_free)
{
	struct node *node = asking_segment(), *las = nodes[0];
	struct fieldbus_h1_sequence taken = POLLING(0x1222, 400);
	const struct record *first;

	las->config.max_scheduled = 128;
	segment_start();
	load_usual(las);
	first = await_match(records, "B1 1220", MS(300));
	taken.start_ns = first->start + MS(4000);
	taken.window_us = 1000;
	check(request(node, taken)->error == ENOSPC, "it is granted on top of an entry");
	check(request(node, POLLING(0x1222, 310))->error == ENOSPC, "it drifts through entries");
	check(IS(request(node, POLLING(0x1222, 400)), ACTIVE) &&
	      IS(request(node, POLLING(0x1223, 400)), ACTIVE), "free time is refused");
	check(request(node, POLLING(0x1224, 400))->error == ENOSPC, "V(MST) is exceeded");
	clock_run(MS(3000));
	check_beat(first, MS(200), US(1));
	check_beat(find_to(0, H1_CD, 0x1222), MS(400), US(1));
	check_beat(find_to(0, H1_CD, 0x1223), MS(400), US(1));
}

TEST(sequence_never_shuts_out_the_token)
{
	struct node *node = asking_segment();

	nodes[0]->config.max_scheduled = 191;
	segment_start();
	check(request(node, POLLING(0x1220, 80))->error == ENOSPC, "no token fits beside it");
	check(IS(request(node, POLLING(0x1220, 100)), ACTIVE), "a token fits beside it");
}

TEST(sequence_gives_way_to_a_loaded_schedule)
{
	struct node *node = asking_segment();
	struct h1_sequence *sequence;

	segment_start();
	sequence = request(node, POLLING(0x1222, 310));
	load_usual(nodes[0]);
	run_until(IS(sequence, ENDED), MS(1000));
	check(sequence->error == ECANCELED && !COUNTER(nodes[0], MISSED_SCHEDULED), "error %d",
	      sequence->error);
}

TEST(sequence_keeps_its_phase_under_a_new_las)
{
	struct node *node = asking_segment();
	const struct record *old, *new;
	struct h1_sequence *sequence;

	segment_start();
	sequence = request(node, POLLING(0x1220, 400));
	old = await_match(records, "B1 1220", MS(1000));
	node_down(nodes[0]);
	new = await_match(records, "B1 1220", MS(1300));
	check(llabs((new->start - old->start + US(1)) % MS(400)) <= US(2), "the phase has moved");
	check(IS(sequence, ACTIVE), "it has ended");
}

/* Table B.29: the request that a CL prompts still has the old V(TSL). */
TEST(sequence_outlasts_a_new_las_with_another_time_source)
{
	struct node *node = asking_segment(), *las = nodes[0];
	struct h1_sequence *sequence;
	struct h1_time_feed feed;

	segment_start();
	h1_time_export(node_enter(las), &feed);
	feed.source_link = 0x2000;
	h1_time_import(&las->dle, &feed);
	clock_run(MS(1000));
	sequence = request(node, POLLING(0x1220, 400));
	node_down(las);
	await_match(records, "D3 1300 0400 69 0001 04", MS(2000));
	clock_run(MS(2000));
	check(IS(sequence, ACTIVE), "it has ended with error %d", sequence->error);
	await_match(records, "B1 1220", MS(450));
}

/* The TD overtakes the answer, which has the old V(DLTO) in it. */
TEST(sequence_learns_its_time_when_a_step_crosses_the_answer)
{
	struct h1_sequence *sequence = sequence_new(POLLING(0x1220, 400));
	struct node *node = asking_segment(), *las = nodes[0];
	unsigned int polls;

	las->offset = MS(7200000);
	segment_start();
	check(!h1_sequence_start(node_enter(node), sequence), "refused");
	run_until(!list_empty(&las->dle.schedule.grants), MS(1000));
	check(!h1_time_shift(node_enter(las), -MS(3600000)), "refused");
	clock_run(MS(5000));
	polls = count_to(0, H1_CD, 0x1220);
	check(polls > 10 && sequence->runs + 1 >= polls, "%u of %u runs were seen", sequence->runs,
	      polls);
}

/* The LAS remembers what has run once, in case its request comes again. */
TEST(sequence_identifiers_wrap_and_are_used_again)
{
	static const u16 ids[] = { 1, 2, 0xffff, 1, 2 };
	struct node *node = asking_segment();

	segment_start();
	for (u32 i = 0; i < ARRAY_SIZE(ids); i++) {
		struct fieldbus_h1_sequence once = SPEC(ONCE, .count = 1,
							.step = { POLL(0x1230 + i) });
		struct h1_sequence *sequence;

		if (ids[i] == 0xffff)
			node->dle.schedule.sequences.last_id = 0xfffe;
		sequence = request(node, i < 4 ? once : POLLING(0x1230 + i, 400));
		clock_run(MS(1500));
		check(sequence->id == ids[i], "request %u is called %u", i, sequence->id);
		check(sequence->runs && !sequence->error && count_to(0, H1_CD, 0x1230 + i),
		      "request %u has not run", i);
	}
}

static void check_dltime(ktime_t wanted)
{
	for_each_node(node)
		check(!node->up || llabs(dltime_ns(node) - wanted) < US(10),
		      "node %#x has DL-time %lld", node->dle.node, dltime_ns(node));
}

/* 8.6 d), B.3.4.2 e), B.3.5.1 k) */
TEST(sequence_and_schedule_keep_their_phase_when_dltime_wraps)
{
	struct node *node = asking_segment(), *las = nodes[0], *backup = nodes[1];
	const struct record *entry, *poll;
	ktime_t wrap;

	las->config.max_scheduled = 128;
	segment_start();
	load_usual(las);
	wrap = clock_now + MS(3000);
	check(!h1_time_shift(node_enter(las), END_OF_TIME - MS(3000) - dltime_ns(las)), "refused");
	clock_run(MS(1000));
	check(IS(request(node, POLLING(0x1222, 400)), ACTIVE), "refused before the wrap");
	clock_run(wrap - MS(1) - clock_now);
	check_dltime(END_OF_TIME - MS(1));
	clock_run(MS(2));
	check_dltime(MS(1));
	clock_run(MS(8000));
	check_dltime(clock_now - wrap);
	check(holds_copy(backup, las), "the backup has lost the schedule");
	entry = find_to(0, H1_CD, 0x1220);
	poll = find_to(0, H1_CD, 0x1222);
	check_beat(entry, MS(200), US(1));
	check_beat(poll, MS(400), US(1));

	node_down(las);
	clock_run(MS(3000));
	check_dltime(clock_now - wrap);
	check((await_match(records, "B1 1220", MS(250))->start - entry->start + US(2)) % MS(200) <=
	      US(4), "the schedule has moved");
	check((await_match(records, "B1 1222", MS(450))->start - poll->start + US(2)) % MS(400) <=
	      US(4), "the sequence has moved");
	check(IS(request(node, POLLING(0x1223, 400)), ACTIVE), "refused after the wrap");
	await_match(records, "B1 1223", MS(1000));
}

TEST(sequence_ends_with_its_node)
{
	struct node *node = asking_segment();
	struct h1_sequence *sequence;
	unsigned int from;

	segment_start();
	sequence = request(node, POLLING(0x1220, 400));
	node_down(node);
	check(sequence->error == ENOLINK, "error %d", sequence->error);
	run_until(segment_is_settled(), MS(3000));
	from = records;
	clock_run(MS(1000));
	check(!record_count(from, H1_CD), "the LAS still polls");
}

static enum fate lose_spdus(const struct record *record, const struct node *receiver)
{
	bool is_spdu = record->frame.from == H1_ADDR_LAS || record->frame.to == H1_ADDR_LAS;

	return is_spdu && random_percent(50) ? FATE_DAMAGED : FATE_HEARD;
}

TEST(sequence_outlasts_lost_spdus)
{
	struct node *node = asking_segment(), *las = nodes[0];

	segment_start();
	wire_faults.fate = lose_spdus;
	for (u32 addr = 0x1230; addr < 0x1238; addr++) {
		unsigned int from = records;
		struct h1_sequence *once = request(node, SPEC(ONCE, .count = 1,
							      .step = { POLL(addr) }));
		struct h1_sequence *sequence = request(node, POLLING(0x1220, 400));

		run_until(IS(once, ENDED), MS(2000));
		check(count_to(from, H1_CD, addr) == 1, "it has not run just once");
		h1_sequence_cancel(node_enter(node), sequence);
		run_until(!node->dle.schedule.sequences.cancelled_count, MS(40000));
	}
	clock_run(MS(500));
	check(h1_schedule_next(node_enter(las)) == KTIME_MAX, "a grant is left");
}

static enum fate lose_requests(const struct record *record, const struct node *receiver)
{
	return record->frame.to == H1_ADDR_LAS ? FATE_DAMAGED : FATE_HEARD;
}

TEST(sequence_request_has_a_time_limit)
{
	struct node *node = asking_segment();
	ktime_t asked;

	segment_start();
	wire_faults.fate = lose_requests;
	asked = clock_now;
	check(request(node, POLLING(0x1220, 400))->error == ETIMEDOUT, "it has not timed out");
	check(llabs(clock_now - asked - MS(20000)) < MS(1), "after %lld ns", clock_now - asked);
}

TEST(sequence_that_makes_no_sense_is_refused)
{
	const struct {
		struct fieldbus_h1_sequence spec;
		int error;
	} bad[] = {
		{ { .count = 1, .step = { POLL(0x1220) } }, EINVAL },
		{ POLLING(0x1220, 0), EINVAL },
		{ POLLING(0x1208, 400), EINVAL },
		{ SPEC(PERIODIC, .period_us = 100001, .count = 1, .step = { POLL(0x1220) }),
		  EINVAL },
		{ SPEC(ONCE, .count = 0), EINVAL },
		{ SPEC(ONCE, .count = 17), E2BIG },
		{ SPEC(ONCE, .spare = 65001), E2BIG },
		{ SPEC(ONCE, .count = 1, .step = { POLL(0x1220), POLL(0x1221) }), EINVAL },
		{ SPEC(ONCE, .count = 1, .step = { { 1, H1_URGENT, 65, 0, 0x1220 } }), EMSGSIZE },
		{ SPEC(ONCE, .spare = 50, .flags = 2), EINVAL },
		{ SPEC(ONCE, .spare = 50, .start_ns = ~0ULL), EINVAL },
		{ SPEC(ONCE, .spare = 50, .start_ns = END_OF_TIME), EINVAL },
		{ SPEC(PLANNED, .address = 0), EINVAL },
		{ SPEC(PLANNED, .address = 0x1230), EADDRNOTAVAIL },
		{ SPEC(PLANNED, .address = 0x20), EADDRINUSE },
	};
	struct node *node = asking_segment();

	check(h1_sequence_start(node_enter(node), sequence_new(POLLING(0x1220, 400))) == -ENOLINK,
	      "it is accepted offline");
	segment_start();
	for (unsigned int i = 0; i < ARRAY_SIZE(bad); i++) {
		int err = h1_sequence_start(node_enter(node), sequence_new(bad[i].spec));

		check(err == -bad[i].error, "%u gives %d", i, err);
	}
	for (u32 i = 0; i < H1_SEQUENCES_MAX; i++)
		request(node, SPEC(PLANNED, .address = 0x40 + i));
	check(h1_sequence_start(node_enter(node), sequence_new(POLLING(0x1220, 400))) == -ENOBUFS,
	      "there is no limit");
}
