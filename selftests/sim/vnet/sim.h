/* SPDX-License-Identifier: GPL-2.0-only */
/* Type 17 engines on a simulated dual network. */
#ifndef _SIM_VNET_H
#define _SIM_VNET_H

#include <errno.h>
#include <string.h>

#include "../clock.h"
#include "../test.h"
#include "vnet/engine/dle.h"

#define US(n)		((ktime_t)(n) * NSEC_PER_USEC)

#define UUS		FIELDBUS_VNET_UUS
#define AUS		FIELDBUS_VNET_AUS
#define ASS		FIELDBUS_VNET_ASS
#define MUS		FIELDBUS_VNET_MUS
#define MSS		FIELDBUS_VNET_MSS
#define ALL		FIELDBUS_VNET_ALL

/* Every user's, unless a test binds another. */
#define DLSAP		0x1234
#define RECORDS_MAX	8192
#define NO_OUTCOME	1

/* What a channel does to frames. */
struct medium {
	ktime_t delay, jitter;
	unsigned int loss, copies;	/* in percent */
	bool dead;
};

/* A frame that a node has sent, or that a test makes up. */
struct record {
	ktime_t time;
	struct node *sender;
	struct vnet_path to;
	struct vnet_frame frame;	/* without its data */
	u8 head[VNET_HEAD_MAX];
};

struct node {
	struct vnet_dle dle;
	struct timer timer;
	s64 tai_offset;
	bool off;			/* it hears nothing, and nothing hears it */
	bool unplugged[VNET_CHANNELS];
	int transmit_error;
	unsigned int withdrawals;
	unsigned int allocations;	/* that its engine holds */
	unsigned int events[64];
	u32 event_value[64];		/* of the last */
};

struct indication {
	ktime_t time;
	u32 serial;
	bool sequence_error;
};

/* Its messages carry their serial number, from 0. */
struct user {
	struct vnet_dlsap dlsap;
	struct node *node;
	struct vnet_request pattern;	/* of those that it sends */
	bool full;
	unsigned int sent, succeeded, failed, received;
	int outcome[RECORDS_MAX];
	ktime_t outcome_time[RECORDS_MAX];
	struct indication in[RECORDS_MAX];
};

/* network.c */
extern struct medium media[VNET_CHANNELS];
extern struct record records[RECORDS_MAX];
extern unsigned int recorded;
/* If set, returns whether the frame is lost. */
extern bool (*intercept)(const struct record *record);

/* The defaults of a link, but for the quiet time and the probes, which are off. */
extern struct vnet_config config;

struct node *node_add(u8 domain, u8 station, u8 number);
struct vnet_dle *node_enter(struct node *node);
void node_leave(struct node *node);
void node_restart(struct node *node);
void node_set_standby(struct node *node, bool standby);
/* From end node 0 of that station in the node's domain. The data is @serial. */
void inject(struct node *node, u8 station, u8 channel, struct vnet_frame frame, u32 serial);
/* The frames of that kind that were sent. */
unsigned int count_frames(enum vnet_kind kind);
const struct record *nth_frame(enum vnet_kind kind, unsigned int n);

#define COUNTER(node, name)	((node)->dle.counters[FIELDBUS_A_VNET_CNT_##name])
#define EVENTS(node, name)	((node)->events[FIELDBUS_EVENT_##name])
#define EVENT_VALUE(node, name)	((node)->event_value[FIELDBUS_EVENT_##name])

/* user.c */
struct user *user_bind(struct node *node, enum fieldbus_vnet_service service, u16 id);
struct user *user_connect(struct node *node, enum fieldbus_vnet_service service, u8 station);
int user_try_send(struct user *user);
void user_send(struct user *user, unsigned int count);
/* Sends one in each interval. */
void user_stream(struct user *user, unsigned int count, ktime_t interval);
int user_indicate(struct vnet_dle *dle, struct vnet_dlsap *dlsap,
		  const struct vnet_arrival *arrival, bool sequence_error);
void user_complete(struct vnet_dle *dle, struct vnet_request *request, int error);

/* Stations 1 and 2 of domain 1, and a user on each. */
struct pair {
	struct node *near, *far;
	struct user *client, *server;
};

struct pair pair_up(enum fieldbus_vnet_service service);
/* Each message has succeeded, and has arrived once and in order. */
void check_all_delivered(const struct pair *pair);
/*
 * Each message has an outcome, and has reached each server at most once and in order.
 * Each success has reached one.
 */
void check_promises(const struct user *client, struct user *const *servers, unsigned int count);

#define check_equal(value, expected) do {						\
	long long value_ = (value), expected_ = (expected);				\
											\
	check(value_ == expected_, #value " is %lld, not %lld", value_, expected_);	\
} while (0)

#endif /* _SIM_VNET_H */
