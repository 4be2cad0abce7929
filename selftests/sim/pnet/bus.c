// SPDX-License-Identifier: GPL-2.0-only
#include "bus.h"
#include "../test.h"

#define DOWN_MAX	MS(400)
#define STALL_MAX	MS(10)
#define STEADY_MS	30

struct mishap {
	struct timer timer;
	ktime_t mean;
	void (*befall)(struct node *node);
};

static struct bus_shape shape;
static unsigned int keeps_power;
static struct timer power_timers[NODES_MAX + 1];

void bus_build(struct bus_shape wanted)
{
	shape = wanted;
	for (unsigned int address = 1; address <= shape.nodes; address++) {
		bool master = address <= shape.masters && (shape.senses || address % 2);
		struct node *node = node_add(address, master, shape.masters);

		node->port.senses = master && shape.senses;
		node->port.echoes = address % 3;
	}
}

static void power_on(struct timer *timer)
{
	node_up(node_at(timer - power_timers));
}

static void power_on_within(const struct node *node, ktime_t least, ktime_t most)
{
	struct timer *timer = &power_timers[node->config.address];

	timer->expired = power_on;
	timer_set(timer, clock_now + random_between(least, most));
}

/* Brings up every node that is down, each at some time within @spread. */
void bus_start(ktime_t spread)
{
	struct node *node;

	for_each_address(node)
		if (!node->dle)
			power_on_within(node, 0, spread);
	clock_run(spread);
}

static const struct node *first_unsynchronised(void)
{
	struct node *node;

	for_each_node(node)
		if (node_is_master(node) && !node->synchronised)
			return node;
	return NULL;
}

/* Every master must get in sync within the time, and stay so. */
void bus_settle(ktime_t most)
{
	ktime_t end = clock_now + most;

	while (clock_now < end && first_unsynchronised())
		clock_run(MS(1));
	for (unsigned int i = 0; i < STEADY_MS; i++) {
		const struct node *node = first_unsynchronised();

		check(!node, "node %u is out of sync", node->config.address);
		clock_run(MS(1));
	}
}

static void power_cycle(struct node *node)
{
	if (node->config.address == keeps_power)
		return;
	node_down(node);
	power_on_within(node, MS(1), DOWN_MAX);
}

static void kill_user(struct node *node)
{
	user_reopen(&node->users[random_between(0, USERS - 1)]);
}

static void stall(struct node *node)
{
	ktime_t longest = random_percent(50) ? BITS(60) : STALL_MAX;

	if (node->port.stalled_until + STALL_MAX > clock_now)
		return;
	node->port.stalled_until = clock_now + random_between(0, longest);
	test_log(node->config.address, "stalls until %.3f", node->port.stalled_until / 1e6);
}

/* Masters are few, and most can go wrong with them. */
static void strike(struct timer *timer)
{
	struct mishap *mishap = container_of(timer, struct mishap, timer);
	struct node *node = node_at(random_between(1, random_percent(50) ? shape.masters :
									    shape.nodes));

	if (!mishap->mean)
		return;
	if (node->dle)
		mishap->befall(node);
	timer_set(timer, clock_now + random_between(0, 2 * mishap->mean));
}

static void schedule(struct mishap *mishap, ktime_t mean, void (*befall)(struct node *node))
{
	mishap->timer.expired = strike;
	mishap->mean = mean;
	mishap->befall = befall;
	timer_set(&mishap->timer, clock_now + mean);
}

void bus_afflict(struct bus_mishaps means)
{
	static struct mishap mishaps[3];

	keeps_power = means.keeps_power;
	schedule(&mishaps[0], means.power_cycle, power_cycle);
	schedule(&mishaps[1], means.user_killed, kill_user);
	schedule(&mishaps[2], means.stall, stall);
}

/* With nothing new asked, every request and exchange must end by itself. */
void bus_drain(void)
{
	ktime_t give_up = clock_now + MS(6000);
	struct node *node;

	client_habits.window = 0;
	wire_faults = (struct wire_faults){};
	bus_afflict((struct bus_mishaps){});
	clock_run(DOWN_MAX);
	for_each_node(node) {
		for (struct user *user = node->users; user < node->users + USERS; user++) {
			while (clock_now < give_up && (user->outstanding || user->exchanges))
				clock_run(MS(10));
			check(!user->outstanding && !user->exchanges,
			      "node %u is left with %u requests and %u exchanges",
			      node->config.address, user->outstanding, user->exchanges);
		}
	}
	check(client_tally.ended == client_tally.submitted, "requests are lost");
}

void bus_stop(void)
{
	while (!list_empty(&nodes_up))
		node_down(list_first_entry(&nodes_up, struct node, link));
}

void bus_report(void)
{
	const unsigned int *results = client_tally.results, *frames = monitor_tally.frames;

	test_note("%u requests: %u replied, %u sent, %u failed, %u refused, %u aborted",
		  client_tally.submitted, results[PNET_REPLIED], results[PNET_SENT],
		  results[PNET_FAILED], results[PNET_FAILED_REMOTELY], results[PNET_ABORTED]);
	test_note("%u retries, %u Waits, %u RCL/ACKs, %u claims, %u losses of sync",
		  frames[KIND_RETRY], monitor_tally.waits, monitor_tally.acks, frames[KIND_CLAIM],
		  node_events[FIELDBUS_EVENT_SYNC_LOST]);
}

/* The sum over the nodes that are up. */
u64 bus_counter(unsigned int counter)
{
	struct node *node;
	u64 sum = 0;

	for_each_node(node)
		sum += node->dle->counters[counter];
	return sum;
}
