/* SPDX-License-Identifier: GPL-2.0-only */
/* Addresses, options and control messages for the stage's protocol: most are valid. */
#ifndef GUARDS_ARGUMENTS_H
#define GUARDS_ARGUMENTS_H

#include "plant.h"

struct any_address {
	union {
		struct sockaddr_fieldbus fieldbus;
		struct sockaddr generic;
		struct sockaddr_storage room;
	};
	socklen_t len;
};

struct any_option {
	int level, name;
	socklen_t len;
	uint64_t value[80];
};

/* To bind to, or else to send to, on that side. */
struct any_address any_address(enum side side, bool local);
void any_option(struct any_option *option);
/* Adds up to three to a message that has room for them. */
void any_controls(struct msghdr *message);
/* Reads all that only setsockopt() changes, into at most SETTINGS_MAX results. */
void read_settings(int fd, long *results);

#define SETTINGS_MAX	40

#endif /* GUARDS_ARGUMENTS_H */
