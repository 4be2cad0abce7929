// SPDX-License-Identifier: GPL-2.0-only
/* What sending, serving, timing and scanning mean on Type 17. */
#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#include "socket.h"
#include "stream.h"
#include "vnet.h"
#include "vnet/engine/frame.h"

#define ANSWER_MS	1000

/* Far beyond the standard's 254 DLSAPs, so that a probe should reach no program. */
#define PROBE_DLSAP	UINT16_MAX

/* Around a DLPDU: UDP, IP, and Ethernet with its preamble and gap. */
#define WIRE_OVERHEAD	(8 + 20 + 38)
#define WIRE_LEAST	84

/* A scan asks all stations at once, each through a socket of its own. */
static int probes[FIELDBUS_VNET_STATION_MAX + 1];

bool vnet_is_broadcast(const union fieldbus_addr *addr)
{
	return addr->vnet.station == FIELDBUS_VNET_ALL;
}

void vnet_make_local(const struct link *link, union fieldbus_addr *any)
{
	struct fieldbus_vnet_addr *addr = &any->vnet;
	__u32 domain = VNET_PARAM(link, DOMAIN), station = VNET_PARAM(link, STATION);

	if (addr->role || (addr->station && (addr->domain != domain || addr->station != station)))
		fail("%s is station %u.%u: write 'at :%u'", link->name, domain, station,
		     addr->dlsap);
	*addr = (struct fieldbus_vnet_addr) { .dlsap = addr->dlsap };
}

/* A client that has gone is no reason to stop serving. */
void vnet_prepare_server(int fd)
{
	socket_set(fd, SOL_FIELDBUS, FIELDBUS_CONFIRM, FIELDBUS_CONFIRM_NONE);
}

static enum fieldbus_vnet_service service_of(int fd)
{
	socklen_t len = sizeof(__u32);
	__u32 service;

	if (getsockopt(fd, SOL_FIELDBUS_VNET, FIELDBUS_VNET_SERVICE, &service, &len))
		fail("cannot read the socket's service: %m");
	return service;
}

static int send_probe(const struct link *link, __u8 domain, __u8 station)
{
	const union fieldbus_addr to = { .vnet = { domain, station, PROBE_DLSAP } };
	const struct sockaddr_fieldbus addr = socket_address(link, &to);
	int fd = socket_open(link, SOCK_DGRAM);

	probes[station] = fd;
	socket_set(fd, SOL_FIELDBUS, FIELDBUS_CONFIRM, FIELDBUS_CONFIRM_REMOTE);
	socket_set(fd, SOL_FIELDBUS, FIELDBUS_TIME_LIMIT_MS, FIELDBUS_TIME_LIMIT_MAX_MS);
	socket_set(fd, SOL_FIELDBUS_VNET, FIELDBUS_VNET_ON_STANDBY, 1);
	return sendto(fd, "", 0, 0, (const void *)&addr, sizeof(addr)) < 0 ? errno : 0;
}

static int send_probes(const struct client *client)
{
	const struct link *link = &client->link;
	__u32 own = VNET_PARAM(link, DOMAIN);
	__u8 domain = value_or(&client->options.of[VNET_SCAN_DOMAIN], own);
	int err = 0;

	for (__u32 station = 1; station <= FIELDBUS_VNET_STATION_MAX && !err; station++) {
		probes[station] = -1;
		if (station <= VNET_PARAM(link, MAX_STATIONS) &&
		    (domain != own || station != VNET_PARAM(link, STATION)))
			err = send_probe(link, domain, station);
	}
	return err;
}

/* A station with nothing at the DLSAP answers "buffer busy", which shows that it is there. */
const char *vnet_probe(struct client *client, unsigned int station)
{
	int fd = probes[station], err = EHOSTUNREACH;

	if (fd < 0)
		return NULL;
	if (stream_wait(fd, NEVER))
		err = recv(fd, NULL, 0, MSG_DONTWAIT) < 0 ? errno : 0;
	socket_close(fd);
	if (err && err != ENOBUFS && err != EHOSTUNREACH)
		client_fail(&client->link, "scan", err);
	return err == EHOSTUNREACH ? NULL : "on-service";
}

/* A DLPDU names one DLSAP, so an answer comes to the one that the request went to. */
static int await_answers(struct client *client, const union fieldbus_addr *to)
{
	const union fieldbus_addr local = { .vnet.dlsap = to->vnet.dlsap };
	bool unanswered = vnet_is_broadcast(to) || client->confirm == FIELDBUS_CONFIRM_NONE;

	client->answer_ns = NS_PER_MS * value_or(&client->options.of[VNET_REQUEST_WAIT],
						 unanswered ? 0 : ANSWER_MS);
	return client->answer_ns ? socket_bind(client->fd, &client->link, &local) : 0;
}

int vnet_prepare(struct client *client, const union fieldbus_addr *to)
{
	if (!to)
		return send_probes(client);
	if (!to->vnet.station)
		fail_usage("the station is missing: write 'to 1.5:%u'", to->vnet.dlsap);
	if (!client->confirm_chosen && !vnet_is_acknowledged(service_of(client->fd)))
		client_confirm(client, FIELDBUS_CONFIRM_LOCAL);
	/* No more follows before the outcome, so ASS may enquire at once. */
	client->send_flags = MSG_EOR;
	return await_answers(client, to);
}

void vnet_explain(const struct link *link, const union fieldbus_addr *to, int err, char *details)
{
	if (err == EMSGSIZE)
		snprintf(details, DETAILS_MAX, "; give at most %u octets, or %u with service aus",
			 FIELDBUS_VNET_DATA_MAX, FIELDBUS_VNET_AUS_DATA_MAX);
	else if (to && err == EADDRINUSE)
		snprintf(details, DETAILS_MAX,
			 ", or give 'wait 0': an answer comes to the same DLSAP here");
	else if (to && err == EINVAL)
		snprintf(details, DETAILS_MAX, "; %s, and only aus and ass are confirmed remotely",
			 "a group takes service mus or mss, a station the others");
	else if (err == ETIMEDOUT && VNET_PARAM(link, QUIET))
		snprintf(details, DETAILS_MAX, "; the link has just started, and is still quiet");
}

static size_t wire_octets(size_t data_len)
{
	return MAX(VNET_COMMON_LEN + VNET_BODY_LEN + data_len + WIRE_OVERHEAD, WIRE_LEAST);
}

/* The request and its response or answer, one after the other, with no delay between. */
double vnet_wire_limit(const struct link *link, const union fieldbus_addr *to, size_t request_len,
		       size_t reply_len)
{
	return VNET_PARAM(link, LINE_RATE_MBPS) * 1e6 /
	       (double)(CHAR_BIT * (wire_octets(request_len) + wire_octets(reply_len)));
}
