// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <linux/fieldbus/udp.h>

#include "plant.h"

const struct stage pnet_udp_stage = {
	"fieldbus_pnet", FIELDBUS_PNET, SOCK_DGRAM, FIELDBUS_PORT_UDP,
	{ SETTINGS(SET(PNET_ADDRESS, 2)), SETTINGS(SET(PNET_ADDRESS, 4)) },
	.remote.pnet = { 1, { 4 } },
};

const struct stage *stage;
struct sockaddr_fieldbus addresses[SIDES];

int need(long result, const char *what)
{
	if (result < 0)
		fatal("%s: %s: %s", what, strerror(-result), refusal.text);
	return result;
}

void plant_ready(enum side side)
{
	stage_ready(stage, side);
	addresses[side] = stage_address(stage, side);
}

void plant_add(enum side side)
{
	uint32_t ip = net_ip(side == CLIENT ? CLIENT_IP : SERVER_IP);
	int tty;
	struct nlmsghdr *request = stage_add_request(stage, side, &tty);

	if (stage == &pnet_udp_stage)
		genl_put_layer(request, FIELDBUS_A_LINK_PORT, FIELDBUS_PORT_UDP,
			       SETTINGS(SET(UDP_ADDRESS_A, ip)), AT_STAGE);
	need(genl_talk(request, NULL, NULL), "adding a link");
	if (tty >= 0)
		close(tty);
	plant_ready(side);
}

void plant_build(const struct stage *which)
{
	stage = which;
	/* A test that crashed has left its bus behind. */
	remove_links_and_buses();
	stage_open();
	stage_wire(stage);
	plant_add(CLIENT);
	plant_add(SERVER);
	if (!plant_crosses())
		fatal("the new links carry nothing");
}

int plant_set(enum side side, const struct setting *settings)
{
	return genl_talk(stage_set_request(stage, side, settings), NULL, NULL);
}

uint64_t plant_counter(enum side side, int type)
{
	stage_enter(side);
	return link_read(stage_link(side), READING(COUNTERS, stage->protocol, type));
}

void plant_clear(void)
{
	become(0, 0);
	stage_clear();
}

int plant_socket(void)
{
	int fd = need(checked(socket(AF_FIELDBUS, stage->type | SOCK_NONBLOCK, stage->protocol)),
		      "socket");

	need(set_linger(fd, 0), "SO_LINGER");
	return fd;
}

int bind_to(int fd, const struct sockaddr_fieldbus *address)
{
	return checked(bind(fd, (struct sockaddr *)address, sizeof(*address)));
}

int connect_to(int fd, const struct sockaddr_fieldbus *address)
{
	int err = checked(connect(fd, (struct sockaddr *)address, sizeof(*address)));

	return err == -EINPROGRESS ? 0 : err;
}

int set_struct(int fd, int name, const void *value, size_t size)
{
	return checked(setsockopt(fd, SOL_FIELDBUS + stage->protocol, name, value, size));
}

struct sockaddr_fieldbus absent_address(void)
{
	struct sockaddr_fieldbus address = addresses[CLIENT];

	if (stage->protocol == FIELDBUS_PNET)
		address.sfb_addr.pnet.element[0] = 9;
	else if (stage->protocol == FIELDBUS_H1)
		address.sfb_addr.h1.addr = 0x1310;
	else if (stage->protocol == FIELDBUS_VNET)
		address.sfb_addr.vnet.station = 9;
	else
		address.sfb_addr.epa.ip = net_ip(ABSENT_IP);
	return address;
}

int plant_server(void)
{
	int fd;

	stage_enter(SERVER);
	fd = plant_socket();
	need(bind_to(fd, &addresses[SERVER]), "bind");
	if (stage->type == SOCK_SEQPACKET)
		need(checked(listen(fd, 8)), "listen");
	return fd;
}

int plant_client(void)
{
	int fd;

	stage_enter(CLIENT);
	fd = plant_socket();
	need(connect_to(fd, &addresses[CLIENT]), "connect");
	return fd;
}

int plant_accept(int server, int client)
{
	int fd;

	if (stage->type == SOCK_DGRAM)
		return server;
	if (!poll_for(server, POLLIN, PATIENCE / 4))
		return -ETIMEDOUT;
	fd = need(checked(accept4(server, NULL, NULL, SOCK_NONBLOCK)), "accept");
	if (poll_for(client, POLLOUT, PATIENCE / 4) == POLLOUT)
		return fd;
	close(fd);
	return -ETIMEDOUT;
}

/* Other messages may still be on their way. */
static bool hears(int fd, const char *text)
{
	while (poll_for(fd, POLLIN, PATIENCE / 12) == POLLIN)
		if (!strcmp(hear(fd), text))
			return true;
	return false;
}

static bool reaches_at_once(int server)
{
	int client = plant_client(), fd = plant_accept(server, client);
	bool heard = fd >= 0 && !say(client, "fresh") && hears(fd, "fresh");

	if (fd >= 0 && fd != server)
		close(fd);
	close(client);
	/* A call that was given up waits until its DC comes, and would be taken for the next. */
	if (!heard && stage->type == SOCK_SEQPACKET)
		sleep_ns(2 * SECOND);
	return heard;
}

/* A link may still be joining its bus. */
bool reaches(int server)
{
	return eventually(reaches_at_once(server), PATIENCE);
}

bool plant_crosses(void)
{
	int server = plant_server();
	bool crossed = reaches(server);

	close(server);
	return crossed;
}

long slab_kib(void)
{
	FILE *file = fopen("/proc/meminfo", "re");
	char line[128];

	while (file && fgets(line, sizeof(line), file)) {
		if (!strncmp(line, "SUnreclaim:", strlen("SUnreclaim:"))) {
			fclose(file);
			return strtol(strchr(line, ':') + 1, NULL, 10);
		}
	}
	fatal("cannot read /proc/meminfo");
}
