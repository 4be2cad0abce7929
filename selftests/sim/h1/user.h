/* SPDX-License-Identifier: GPL-2.0-only */
/* A user of the connectionless services, and a scripted station to try it against. */
#ifndef _SIM_H1_USER_H
#define _SIM_H1_USER_H

#include "sim.h"

/* A notice, with its data as text. */
struct told {
	struct h1_notice notice;
	char text[FIELDBUS_H1_DATA_MAX + 1];
	unsigned int count;
	ktime_t when;
};

/* @receipt is what it says of each indication. @last is the last that it took. */
struct user {
	struct h1_dlsap dlsap;
	struct node *node;
	enum h1_receipt receipt;
	struct told last;
	void (*watcher)(struct user *user);
};

/* A second outcome fails the test. */
struct ask {
	struct h1_request request;
	char text[FIELDBUS_H1_DATA_MAX + 1];
	struct told end;
	unsigned int transmissions;
};

#define ROLE(name)	FIELDBUS_H1_ROLE_##name

/* Zeroed memory that lasts as long as the test. */
void *lasting(size_t size);

struct user *user_new(struct node *node, enum fieldbus_h1_role role);
struct user *user_bind(struct node *node, enum fieldbus_h1_role role, u32 addr);
void user_put(struct user *user, enum h1_priority priority, const char *text, u32 lifetime_ms,
	      u8 flags);
/* Returns whether there was anything to compel. */
bool user_compel(struct user *user, u32 remote, enum h1_priority priority);

struct ask *ask_new(struct user *user, enum h1_service service, u32 to, enum h1_priority priority,
		    const char *text);
struct ask *ask_submit(struct user *user, struct ask *ask);
struct ask *ask_send(struct user *user, enum h1_service service, u32 to, enum h1_priority priority,
		     const char *text);
/* Runs until it has ended. */
enum h1_outcome ask_await(const struct ask *ask);

/* Text of that length, valid until the next call. */
const char *text_of_length(unsigned int len);

/* Node 0x11, online. Its LAS has gone, and the scripted station takes that place. */
struct node *node_under_script(void);
/* The next frame, which must begin within V(MRD) x V(ST) of the last; or NULL. */
const struct record *next_frame(void);
const struct record *station_ask(const char *hex);

#define check_frame(frame, hex) do {					\
	const struct record *checked = (frame);			\
									\
	check(checked && record_is(checked, hex), "expected %s", hex);	\
} while (0)

#define check_outcome(ask, expected) do {						\
	check((ask)->end.count, "it has not ended");					\
	check((ask)->end.notice.outcome == H1_OUTCOME_##expected, "outcome %d",	\
	      (ask)->end.notice.outcome);						\
} while (0)

#endif /* _SIM_H1_USER_H */
