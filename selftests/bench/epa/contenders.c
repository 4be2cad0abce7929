// SPDX-License-Identifier: GPL-2.0-only
/* Three ways to send at an offset. */
#include <errno.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "epa_bench.h"

#define PERIODIC_SO_PRIORITY	6
#define BATCH			"/tmp/gates"
#define SHAPER			"tbf rate 100mbit burst 3100 overhead 24 limit 400000"

#define must_run(...)	must(run(__VA_ARGS__) ? -EINVAL : 0, "run tc or ip")

static int next_node(const struct plan *plan, int node)
{
	return (node + 1) % plan->nodes;
}

static void keep_value(const struct plan *plan, int node)
{
	static const uint8_t value[VALUE_LEN];
	int fd = epa_socket(node, 0);

	must(set_option(fd, SOL_FIELDBUS_EPA, FIELDBUS_EPA_LIFETIME_MS, 10000), "set a lifetime");
	for (;;) {
		must(epa_send(fd, next_node(plan, node), VALUE_PORT, value, sizeof(value)),
		     "publish");
		sleep_ns(SECOND);
	}
}

void start_epa(const struct plan *plan)
{
	segment_wire(plan->nodes);
	for (int node = 0; node < plan->nodes; node++) {
		node_link(node, SETTINGS(EPA(MACROCYCLE_US, plan->macrocycle / US),
					 EPA(LINE_RATE_MBPS, 100),
					 EPA(OFFSET_US, offset_of(plan, node) / US),
					 EPA(SLOT_US, plan->slot / US),
					 EPA(SPIN_US, plan->spin / US),
					 EPA(NON_PERIODIC_OFFSET_US,
					     non_periodic_offset(plan) / US)));
		node_knows_all(node, EPA0);
		if (in_child(PRIORITY_ORDINARY))
			keep_value(plan, node);
	}
}

static void send_at(const struct plan *plan, int node, int64_t offset)
{
	int fd = udp_socket(node, 0, PERIODIC_SO_PRIORITY);
	struct sockaddr_in peer = net_endpoint(node_ip(next_node(plan, node)), VALUE_PORT);
	static const uint8_t value[VALUE_LEN];

	must(checked(connect(fd, (void *)&peer, sizeof(peer))), "connect");
	for (;;) {
		int64_t cycle = (tai_ns() - offset) / plan->macrocycle + 1;
		int64_t next = cycle * plan->macrocycle + offset;
		const struct timespec time = { next / SECOND, next % SECOND };

		clock_nanosleep(CLOCK_TAI, TIMER_ABSTIME, &time, NULL);
		send(fd, value, sizeof(value), 0);
	}
}

void start_fifo(const struct plan *plan)
{
	segment_wire(plan->nodes);
	for (int node = 0; node < plan->nodes; node++) {
		node_address(node, ETH0);
		node_knows_all(node, ETH0);
		must_run("tc qdisc add dev eth0 root handle 1: prio");
		must_run("tc qdisc add dev eth0 parent 1:2 " SHAPER);
	}
	for (int node = 0; node < plan->nodes; node++)
		if (in_child(PRIORITY_BASELINE))
			send_at(plan, node, offset_of(plan, node));
}

static void cable_with_two_queues(const char *port, const char *device, int ns)
{
	must_run("ip link add %s numtxqueues 2 type veth peer name %s numtxqueues 2", port, device);
	net_move(device, ns);
	net_enter(ns);
	net_set_up(device, true);
	on_bridge();
	net_set_up(port, true);
	net_await(port);
}

static void put_gate(FILE *batch, int open, int64_t duration)
{
	if (duration)
		fprintf(batch, " sched-entry S %d %ld", open, duration);
}

/* A shaper under taprio stalls it, so TCP goes as fast as the CPU while its gate is open. */
static void add_gates(const struct plan *plan, int node)
{
	FILE *batch = fopen(BATCH, "w");

	if (!batch)
		fatal(BATCH ": %m");
	fputs("qdisc add dev eth0 root taprio num_tc 2 map 1 1 1 1 1 1 0 1", batch);
	fputs(" queues 1@0 1@1 clockid CLOCK_TAI base-time 0", batch);
	put_gate(batch, 0, offset_of(plan, node));
	put_gate(batch, 1, plan->slot);
	put_gate(batch, 0, (plan->nodes - node - 1) * plan->slot);
	put_gate(batch, 2, plan->macrocycle - non_periodic_offset(plan));
	fputc('\n', batch);
	fclose(batch);
	must_run("ip link set eth0 gso_max_segs 1");
	must_run("tc -batch " BATCH);
}

/* The datagram is queued well before its gate opens. */
void start_taprio(const struct plan *plan)
{
	segment_cable = cable_with_two_queues;
	segment_wire(plan->nodes);
	segment_cable = net_veth;
	for (int node = 0; node < plan->nodes; node++) {
		node_address(node, ETH0);
		node_knows_all(node, ETH0);
		add_gates(plan, node);
	}
	for (int node = 0; node < plan->nodes; node++)
		if (in_child(PRIORITY_BASELINE))
			send_at(plan, node, non_periodic_offset(plan) + node * plan->slot / 2);
}
