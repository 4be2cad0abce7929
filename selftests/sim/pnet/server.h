/* SPDX-License-Identifier: GPL-2.0-only */
/* Users that answer, and the checks on each indication. */
#ifndef _SIM_SERVER_H
#define _SIM_SERVER_H

#include "job.h"

/* Shares of requests, in percent. The rest are answered within the reply window. */
struct server_habits {
	unsigned int standing;
	unsigned int slow;
	ktime_t slowest;
	unsigned int deferring;		/* of the slow ones */
	unsigned int mute;
	unsigned int full;
	unsigned int unbound;
};

extern struct server_habits server_habits;

void server_drop_answers(struct user *user);

bool server_standing(struct pnet_dle *dle, const struct pnet_frame *request, ktime_t now,
		     struct pnet_payload *reply);
enum pnet_delivery server_indicate(struct pnet_dle *dle, const struct pnet_frame *frame,
				   u32 reply_id, ktime_t end, struct pnet_exchange **exchange);
void server_released(struct pnet_dle *dle, struct pnet_exchange *exchange);

#endif /* _SIM_SERVER_H */
