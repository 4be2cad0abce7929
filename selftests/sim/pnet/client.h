/* SPDX-License-Identifier: GPL-2.0-only */
/* Users that make requests, and the checks on each outcome. */
#ifndef _SIM_CLIENT_H
#define _SIM_CLIENT_H

#include "job.h"

/* What each user of each master does. Shares are in percent. */
struct client_habits {
	unsigned int window;		/* requests that it keeps outstanding */
	ktime_t pause;			/* at most, before each */
	unsigned int data_max;
	unsigned int route_max;
	unsigned int limit_min_ms, limit_max_ms;
	unsigned int unconfirmed, broadcast;
	unsigned int absent;		/* to any address, whether or not a node has it */
};

struct client_tally {
	unsigned int submitted, ended;
	unsigned int results[PNET_ABORTED + 1];
	unsigned int failures[256];	/* by status */
};

extern struct client_habits client_habits;
extern struct client_tally client_tally;

void client_start(struct user *user);
struct job *client_request(struct user *user, const struct fieldbus_pnet_route *to,
			   bool confirmed, u8 priority);

void client_transmitted(struct pnet_dle *dle, struct pnet_request *request);
void client_complete(struct pnet_dle *dle, struct pnet_request *request,
		     const struct pnet_outcome *outcome);

#endif /* _SIM_CLIENT_H */
