/* SPDX-License-Identifier: GPL-2.0-only */
/* What the tests of DL-time, schedules and sequences share. */
#ifndef _SIM_H1_TEST_SCHEDULE_H
#define _SIM_H1_TEST_SCHEDULE_H

#include <errno.h>
#include <stdlib.h>

#include "sim.h"

#define UNITS(ms)	((ms) * 32)

/* A CD and its reply of up to 14 data octets, at the default settings: 9 + 80 + 24 + 16. */
#define POLL_OCTETS	129

/* 8.6 d): 2^55 ticks, of which there are 2^13 to the millisecond. */
#define END_OF_TIME	MS(1LL << 42)

s64 dltime_ns(struct node *node);

/* A DLCEP that answers each CD with 14 octets, and sends them when it is compelled. */
struct publisher {
	struct h1_endpoint endpoint;
	struct h1_sender sender;
	bool compelled;
};

struct publisher *publisher_add(struct node *node, u8 selector);

struct h1_table *table_new(struct node *node);
void table_poll(struct h1_table *table, u32 addr, u32 period, u32 offset);
void table_load(struct node *node, struct h1_table *table);

/* 0x1220 at 0 of every 200 ms, and 0x1221 at 50 of every 400. Runs until it is in force. */
void load_usual(struct node *las);

/* Two link masters, and a basic node at 0x12 that has those publishers. */
struct node *usual_segment(void);

bool holds_copy(struct node *backup, struct node *las);

/* The frames of that type to an address. */
const struct record *find_to(unsigned int from, enum h1_type type, u32 to);
unsigned int count_to(unsigned int from, enum h1_type type, u32 to);

/* Checks that they come at exactly that period after @first, and returns their number. */
unsigned int check_beat(const struct record *first, ktime_t period, ktime_t tolerance);

/* Gives a node an SPDU, as if a DT had brought it. */
void inject_octets(struct node *node, u32 from, u32 to, const u8 *octets, unsigned int len);
void inject(struct node *node, u32 from, u32 to, const char *hex);

#endif /* _SIM_H1_TEST_SCHEDULE_H */
