// SPDX-License-Identifier: GPL-2.0-only
/* Many sockets on a link, many requests in its queue, and many connections. */
#include <arpa/inet.h>
#include <string.h>

#include <linux/fieldbus/h1_conn.h>

#include "scale.h"

#define SOCKETS_MAX	4000
#define CONNECTIONS	200
#define DELIVERIES	9

/* P-NET finds a socket in the same way on UDP, where no line's timing hides the cost. */
static const struct subject {
	const char *name;
	const struct stage *stage;
} subjects[] = {
	{ "P-NET", &pnet_udp_stage }, { "H1", &h1_datagram_stage }, { "Vnet/IP", &vnet_stage },
	{ "EPA", &epa_stage }, {}
};

static int fds[SOCKETS_MAX];

static struct sockaddr_fieldbus other_address(int number)
{
	struct sockaddr_fieldbus address = addresses[SERVER];
	union fieldbus_addr *addr = &address.sfb_addr;

	if (stage->protocol == FIELDBUS_PNET)
		addr->pnet = (struct fieldbus_pnet_route) { 2, { 1 + number / 100, number % 100 } };
	else if (stage->protocol == FIELDBUS_H1)
		addr->h1.addr = 0x00810000 + number;
	else if (stage->protocol == FIELDBUS_VNET)
		addr->vnet.dlsap = 100 + number;
	else
		addr->epa.port = htons(2000 + number);
	return address;
}

/* From the time stamp of a message, which is taken before its socket is sought, to its reading. */
static int64_t delivery_ns(int client, int server)
{
	const struct timespec *stamp;
	struct message message;
	struct timespec now;

	must(say(client, "abc"), "send");
	poll_for(server, POLLIN, PATIENCE);
	must(receive(server, &message, 0), "receive");
	clock_gettime(CLOCK_REALTIME, &now);
	stamp = control_data(&message, SOL_SOCKET, SCM_TIMESTAMPNS);
	return (now.tv_sec - stamp->tv_sec) * SECOND + now.tv_nsec - stamp->tv_nsec;
}

static int64_t quickest_delivery_ns(int client, int server)
{
	int64_t least = INT64_MAX;

	must(set_option(server, SOL_SOCKET, SO_TIMESTAMPNS, 1), "ask for time stamps");
	for (int i = 0; i < DELIVERIES; i++) {
		int64_t ns = delivery_ns(client, server);

		least = ns < least ? ns : least;
	}
	return least;
}

static void close_all(const char *name, const char *job, int count, int sockets)
{
	int64_t start = own_ns();

	for (int i = 0; i < sockets; i++)
		close(fds[i]);
	report_time(name, job, count, (double)(own_ns() - start) / count);
}

static void bind_many(const char *name, int count)
{
	int client = plant_client(), server = plant_server();
	long kib = settled_kib();
	int64_t start;

	must(set_option(client, SOL_FIELDBUS, FIELDBUS_CONFIRM, FIELDBUS_CONFIRM_NONE), "set up");
	for (int i = 0; i < count; i++)
		fds[i] = plant_socket();
	start = own_ns();
	for (int i = 0; i < count; i++) {
		const struct sockaddr_fieldbus address = other_address(i);

		must(bind_to(fds[i], &address), "bind");
	}
	report_time(name, "bind", count, (double)(own_ns() - start) / count);
	report_memory(name, "bound socket", count, (double)(settled_kib() - kib) / count);
	report_time(name, "deliver among bound sockets", count,
		    quickest_delivery_ns(client, server));
	close_all(name, "close", count, count);
	close(client);
	close(server);
}

void measure_sockets(int size)
{
	for (const struct subject *subject = subjects; subject->name; subject++) {
		for_both_sizes(count, size < SOCKETS_MAX ? size : SOCKETS_MAX) {
			plant_build(subject->stage);
			bind_many(subject->name, count);
			plant_clear();
		}
	}
}

/* To a node that is not there. If they are @mixed, priorities and time limits alternate. */
static void queue_many(const char *name, int count, bool mixed)
{
	const struct sockaddr_fieldbus to = absent_address();
	long kib = settled_kib();
	int64_t start;

	stage_enter(CLIENT);
	fds[0] = plant_socket();
	must(set_option(fds[0], SOL_SOCKET, SO_SNDBUFFORCE, 1 << 26), "enlarge the buffer");
	start = own_ns();
	for (int i = 0; i < count; i++) {
		int turn = mixed && i % 2;

		must(send_with(fds[0], &to, "abc",
			       CONTROLS(COMMON(PRIORITY, 2 + turn),
					COMMON(TIME_LIMIT_MS, turn ? 30000 : 60000))), "queue");
	}
	report_time(name, mixed ? "queue unlike requests" : "queue like requests", count,
		    (double)(own_ns() - start) / count);
	if (mixed) {
		close(fds[0]);
		return;
	}
	report_memory(name, "queued request", count, (double)(slab_kib() - kib) / count);
	close_all(name, "drop queued requests", count, 1);
}

void measure_queues(int size)
{
	for (const struct subject *subject = subjects; subject->name; subject++) {
		for_both_sizes(count, size) {
			plant_build(subject->stage);
			queue_many(subject->name, count, false);
			queue_many(subject->name, count, true);
			plant_clear();
		}
	}
}

static void connect_many(int count)
{
	int server = plant_server();
	long kib = settled_kib();
	int64_t start = own_ns();

	for (int i = 0; i < count; i++) {
		fds[2 * i] = plant_client();
		fds[2 * i + 1] = must(plant_accept(server, fds[2 * i]), "accept");
	}
	report_time("H1", "connect and accept", count, (double)(own_ns() - start) / count);
	report_memory("H1", "connection, both ends", count, (double)(settled_kib() - kib) / count);
	report_time("H1", "deliver among connections", count, quickest_delivery_ns(fds[0], fds[1]));
	close_all("H1", "close both ends", count, 2 * count);
	close(server);
}

void measure_connections(int size)
{
	for_both_sizes(count, CONNECTIONS) {
		plant_build(&h1_connection_stage);
		connect_many(count);
		plant_clear();
	}
}
