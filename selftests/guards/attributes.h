/* SPDX-License-Identifier: GPL-2.0-only */
/* Builds one netlink request at a time, with faults if they are wanted. */
#ifndef GUARDS_ATTRIBUTES_H
#define GUARDS_ATTRIBUTES_H

#include "genl.h"

#define ANSWER_SIZE	65536

union answer {
	struct nlmsghdr header;
	uint32_t room[ANSWER_SIZE / sizeof(uint32_t)];
};

/* Of that many in a thousand attributes, the type, length or nesting is wrong. */
void request_begin(int family, int cmd, unsigned int faults);
void put(int type, const void *value, size_t len);
void put_u32(int type, uint32_t value);
/* With no fault. */
void put_exactly(int type, const void *value, size_t len);
/* What is put next goes inside, until the matching nest_end(). */
void nest_begin(int type);
void nest_end(void);
/* A value like @value, if the request has faults; and seldom one at a type's edge. */
uint32_t near(uint32_t value);
/* Keeps the request from request_begin(), until it is sent. */
struct nlmsghdr *request_take(void);
struct nlmsghdr *request_current(void);

/* In the caller's namespace. Cheaper than genl_talk(), which opens one for each request. */
int channel_open(void);
/* Inspects each answer, and keeps the last, unless @answer is NULL. */
int channel_talk(int fd, const struct nlmsghdr *request, union answer *answer);

/* tables.c: for the stage's protocol */

void put_any_tables(void);
/* Of all in an answer to link-tables-get that only management changes. */
uint32_t digest_tables(const struct nlmsghdr *answer);
uint32_t digest(uint32_t so_far, const void *octets, size_t len);

#endif /* GUARDS_ATTRIBUTES_H */
