/* SPDX-License-Identifier: GPL-2.0-only */
/* A stage that carries traffic, and sockets on it that never block. */
#ifndef GUARDS_PLANT_H
#define GUARDS_PLANT_H

#include <errno.h>
#include <poll.h>
#include <unistd.h>

#include "../races/stage.h"
#include "../socket/message.h"
#include "genl.h"
#include "h1_rig.h"

/* The place of a setting of the stage's own protocol. */
#define AT_STAGE		AT_H1
#define SET(name, value)	{ AT_STAGE, FIELDBUS_A_##name, (value) }

#define CLIENT_IP	"192.168.1.2"
#define SERVER_IP	"192.168.1.4"
#define ABSENT_IP	"192.168.1.9"

/* The buses are slow, and an idle guest skips the time. */
#define PATIENCE	(60 * SECOND)

#define ALICE	1001
#define BOB	1002
#define STAFF	2001

extern const struct stage pnet_udp_stage;

/* The one that was built last. */
extern const struct stage *stage;
/* As stage_address() gives them, and so of the links that were ready last. */
extern struct sockaddr_fieldbus addresses[SIDES];

/* Ends the test if @result is an error, and otherwise returns it. */
int need(long result, const char *what);

/* Returns once a request has crossed. */
void plant_build(const struct stage *which);
void plant_add(enum side side);
/* For a link that has been added in another way. */
void plant_ready(enum side side);
int plant_set(enum side side, const struct setting *settings);
uint64_t plant_counter(enum side side, int type);
void plant_clear(void);

/* In the caller's namespace. Closing it waits for nothing. */
int plant_socket(void);
int bind_to(int fd, const struct sockaddr_fieldbus *address);
/* A call that has begun counts as success. */
int connect_to(int fd, const struct sockaddr_fieldbus *address);
int set_struct(int fd, int name, const void *value, size_t size);
/* For the client: a node that is not there. */
struct sockaddr_fieldbus absent_address(void);

/* Bound, and listening if the stage has connections. */
int plant_server(void);
int plant_client(void);
/* The socket on which what @client sends arrives: @server, unless it listens. Or -ETIMEDOUT. */
int plant_accept(int server, int client);
/* Whether a request from a new client reaches @server, or else a new one. */
bool reaches(int server);
bool plant_crosses(void);

/* Of the kernel's slabs that cannot be reclaimed. */
long slab_kib(void);

#define ONE_STAGE_FIXTURE(name, which)	\
	FIXTURE(name) {			\
	};				\
	FIXTURE_SETUP(name)		\
	{				\
		plant_build(which);	\
	}				\
	FIXTURE_TEARDOWN(name)		\
	{				\
		plant_clear();		\
	}

#define EVERY_STAGE_FIXTURE(name)			\
	FIXTURE_VARIANT(name) {				\
		const struct stage *stage;		\
	};						\
	ONE_STAGE_FIXTURE(name, variant->stage);	\
	EVERY_STAGE(name);				\
	FIXTURE_VARIANT_ADD(name, pnet_udp) { &pnet_udp_stage }

/* The harness allows 30 s of the guest's time, which a slow bus soon takes. */
#define LONG_TEST_F(fixture, name)	TEST_F_TIMEOUT(fixture, name, 100000)

#endif /* GUARDS_PLANT_H */
