/* SPDX-License-Identifier: GPL-2.0-only */
/* A user of connections. */
#ifndef _SIM_H1_TEST_DLC_H
#define _SIM_H1_TEST_DLC_H

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "h1/engine/dlcep.h"
#include "user.h"

#define WISH(...)	(&(const struct h1_dlc_wish){ __VA_ARGS__ })
#define DELIVERY(name)	FIELDBUS_H1_DELIVERY_##name
#define TIMELY(name)	FIELDBUS_H1_TIMELINESS_##name
#define SECONDS(n)	MS(1000L * (n))

/* PT to node 0x11 for 640 octets. */
#define TOKEN		"33 11 0280"

/**
 * struct end - a DLCEP, and what it has been told
 * @dlcep: the engine's
 * @node: that it is on
 * @full: it takes no messages
 * @log: the start of each message that came, and "!" for each reset, each with a space after it
 * @len: of the last message
 * @from: its source
 * @resets: how many there have been
 * @confirmed: how many of its own messages succeeded...
 * @failed: ...and how many did not...
 * @failure: ...the last of those for this errno
 * @on_arrival: optional, instead of @log
 * @on_reset: likewise
 * @on_confirm: optional
 * @user: the test's
 */
struct end {
	struct h1_dlcep dlcep;
	struct node *node;
	bool full;
	char log[256];
	unsigned int len;
	u32 from;
	unsigned int resets, confirmed, failed;
	int failure;
	void (*on_arrival)(struct end *end, const struct h1_arrival *arrival);
	void (*on_reset)(struct end *end);
	void (*on_confirm)(struct end *end, const struct h1_message *message, int err);
	void *user;
};

/* A wish without a class is a peer's. */
void end_init(struct end *end, struct node *node, const struct h1_dlc_wish *wish);
struct end *end_new(struct node *node, const struct h1_dlc_wish *wish);
struct end *end_connect(struct node *node, u32 called, const struct h1_dlc_wish *wish);
struct end *end_publish(struct node *node, u32 addr, const struct h1_dlc_wish *wish);
struct end *end_subscribe(struct node *node, u32 addr, const struct h1_dlc_wish *wish);
struct h1_listener *listener_new(struct node *node, u32 addr, const struct h1_dlc_wish *wish);
/* Runs until there is a call. */
struct end *end_accept(struct node *node, struct h1_listener *listener);

void end_send(struct end *end, const void *data, unsigned int len);
void end_say(struct end *end, const char *text);
void end_resume(struct end *end);
/* Reads the buffer: its text, and its flags. */
const char *end_get(struct end *end, struct fieldbus_h1_value *value);

#define end_call(which, function, ...) ({						\
	struct end *caller = (which);						\
										\
	function(node_enter(caller->node), &caller->dlcep, ##__VA_ARGS__);	\
})

#define check_state(end, name) \
	check((end)->dlcep.state == H1_DLC_##name, "state %d", (end)->dlcep.state)

#define check_ended(end, why, errnum)							\
	check((end)->dlcep.state == H1_DLC_ENDED && (end)->dlcep.reason == (why) &&	\
	      (end)->dlcep.error == (errnum), "state %d, reason %#x, errno %d",		\
	      (end)->dlcep.state, (end)->dlcep.reason, (end)->dlcep.error)

#define check_log(end, text) check(!strcmp((end)->log, text), "it has had '%s'", (end)->log)

/* @hex, followed by that many octets of any value, or of 0x61. Valid until the next call. */
const char *with_any(const char *hex, unsigned int len);
const char *with_data(const char *hex, unsigned int len);

/* As station_say(), and runs on until the nodes have taken the frame in. */
void station_tell(const char *hex);

/* Passes the token to node 0x11, and runs until that has fallen silent. */
void use_token(void);

/* Passes the token to node 0x11 every 100 ms until it sends more than an RT. */
const struct record *poll_node(ktime_t limit);

#endif /* _SIM_H1_TEST_DLC_H */
