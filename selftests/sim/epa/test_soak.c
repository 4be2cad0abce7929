// SPDX-License-Identifier: GPL-2.0-only
/*
 * Three nodes at 100 Mbit/s, in macrocycles of 100 ms whose last 2 ms are non-periodic. Each
 * has a value, and together they queue some 60 frames a second, in bursts that overfill
 * both phases. Timers are late and PDUs are lost. Every ten seconds something is upset.
 */
#include <errno.h>

#include "segment.h"

#define NODES		3
#define CYCLE		MS(100)
#define PHASE_START	MS(98)
#define LIFETIME	MS(1000)
#define UPSET_SECONDS	10
#define FLOW_SECONDS	600U

/* What one node has put on the wire. */
struct tally {
	struct epa_value *value;
	ktime_t value_expires, value_sent;
	unsigned int last_serial[EPA_PRIORITIES];
	unsigned int frames, values;
	unsigned int frames_before, values_before;
};

static struct tally tallies[NODES];
static unsigned int steps, restarts;

/* By the sender's own clock, as it stood when the frame was handed over. */
static void check_phase(const struct sent *sent)
{
	bool periodic = sent->kind == ANNUNCIATION || !sent->priority;
	ktime_t from = periodic ? sent->node * SLOT : PHASE_START;
	ktime_t to = periodic ? from + SLOT : CYCLE - GUARD;
	ktime_t start = (sent->start + nodes[sent->node].tai_offset) % CYCLE;

	check(start >= from && start + sent->end - sent->start <= to,
	      "%c of node %u began %lld ns into its macrocycle", sent->kind, sent->node, start);
}

static void audit(const struct sent *sent)
{
	struct tally *tally = &tallies[sent->node];

	check_phase(sent);
	if (sent->kind == DATA) {
		check(sent->serial > tally->last_serial[sent->priority], "%u is out of order",
		      sent->serial);
		tally->last_serial[sent->priority] = sent->serial;
		tally->frames++;
	} else if (sent->kind == VALUE) {
		check(sent->start < tally->value_expires + EPA_LEAD_NS, "a value is stale");
		check(sent->start - tally->value_sent >= CYCLE / 2 - SLOT, "a value came twice");
		tally->value_sent = sent->start;
		tally->values++;
	}
}

static void run(ktime_t duration)
{
	clock_run(duration);
	for_each_sent(sent)
		audit(sent);
	wire_count = 0;
}

static void send_for(ktime_t duration)
{
	for (ktime_t end = clock_now + duration; clock_now < end;) {
		u8 priority = random_between(0, FIELDBUS_EPA_PRIORITY_LOWEST);

		node_queue(random_between(0, NODES - 1), priority, random_between(42, FULL_LEN),
			   random_between(1, 1 << random_between(0, 4)));
		run(min(end - clock_now, US(random_between(0, 120000))));
	}
}

static void refresh(unsigned int id)
{
	u32 offset_us = id * SLOT / US(1) + 100 * random_between(0, 2);

	check(!node_publish(id, tallies[id].value, offset_us, 100, LIFETIME), "refused");
	tallies[id].value_expires = clock_now + LIFETIME;
}

static void configure(unsigned int id, u32 speed)
{
	struct epa_config config = usual_config(id);

	config.macrocycle_us = CYCLE / US(1);
	config.non_periodic_offset_us = PHASE_START / US(1);
	config.speed = speed;
	node_configure(id, &config);
}

static void restart(unsigned int id, bool down)
{
	if (down) {
		epa_flush(node_enter(id), -ENETDOWN);
		/* Its value is withdrawn, and the next is a new one even in the same macrocycle. */
		tallies[id].value_sent = 0;
	}
	epa_restart(node_enter(id));
	node_leave(id);
	restarts++;
}

/* One clock leaps, and the others follow within seconds. The engines are not told. */
static void step_clocks(unsigned int first)
{
	s64 tai_offset = US(random_between(0, 37000000));

	for (unsigned int i = 0; i < NODES; i++) {
		nodes[(first + i) % NODES].tai_offset = tai_offset;
		send_for(MS(random_between(0, 300)));
		steps++;
	}
}

static void upset(unsigned int turn)
{
	unsigned int id = random_between(0, NODES - 1);

	switch (turn % 6) {
	case 0:
		return step_clocks(id);
	case 1:
		return restart(id, true);
	case 2:
		return restart(id, false);
	case 3:
		nodes[id].stalled_until = clock_now + MS(random_between(1, 500));
		break;
	case 4:
		/* The wire is reckoned too slow for the longer frames, and then recovers. */
		configure(id, 5);
		send_for(MS(300));
		return configure(id, 100);
	default:
		/* The values' lifetimes pass. */
		send_for(LIFETIME + 2 * CYCLE);
	}
}

/* All that was accepted has left, has been given back, or still waits; and not much waits. */
static void check_books(unsigned int id)
{
	const struct node *node = &nodes[id];

	check(tallies[id].frames + node->discarded + node->ecsme.queued == node->serial,
	      "of %u frames, node %u sent %u, gave back %u and holds %u", node->serial, id,
	      tallies[id].frames, node->discarded, node->ecsme.queued);
	check(node->ecsme.queued < 500 && node->ecsme.arbiter.count < NODES,
	      "node %u holds %u frames and %u claims", id, node->ecsme.queued,
	      node->ecsme.arbiter.count);
}

static void check_flow(struct tally *tally)
{
	unsigned int frames = tally->frames - tally->frames_before;
	unsigned int values = tally->values - tally->values_before;

	check(frames > 15 * FLOW_SECONDS && values > 9 * FLOW_SECONDS,
	      "only %u frames and %u values", frames, values);
	tally->frames_before = tally->frames;
	tally->values_before = tally->values;
}

static void run_between_upsets(unsigned int turn)
{
	ktime_t end = clock_now + MS(1000 * UPSET_SECONDS);

	upset(turn);
	while (clock_now < end) {
		for (unsigned int id = 0; id < NODES; id++) {
			refresh(id);
			check_books(id);
		}
		send_for(min(end - clock_now, LIFETIME / 2));
	}
}

static void finish(void)
{
	run(100 * CYCLE);
	for (unsigned int id = 0; id < NODES; id++) {
		check_books(id);
		check(!nodes[id].ecsme.queued, "node %u still holds frames", id);
		check(nodes[id].ecsme.cycle > 1LL << 32, "its macrocycles did not pass 32 bits");
		test_note("node %u: %u frames and %u values sent, %u given back, %llu late", id,
			  tallies[id].frames, tallies[id].values, nodes[id].discarded,
			  COUNTER(id, LATE_FRAMES));
	}
	test_note("%u clock steps, %u restarts", steps, restarts);
}

TEST(epa_soak)
{
	unsigned int turns = max(soak_seconds(1200), FLOW_SECONDS) / UPSET_SECONDS;

	/* Within a minute the macrocycle's number passes 32 bits, and those of the time wrap. */
	clock_now = ((1LL << 32) - 300) * CYCLE;
	segment_start(NODES);
	for (unsigned int id = 0; id < NODES; id++) {
		nodes[id].jitter = id * US(20);
		nodes[id].loss_percent = 2;
		tallies[id].value = value_new();
		configure(id, 100);
	}
	for (unsigned int turn = 1; turn <= turns; turn++) {
		run_between_upsets(turn);
		if (turn * UPSET_SECONDS % FLOW_SECONDS)
			continue;
		for (unsigned int id = 0; id < NODES; id++)
			check_flow(&tallies[id]);
	}
	finish();
}
