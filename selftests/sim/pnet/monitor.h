/* SPDX-License-Identifier: GPL-2.0-only */
/* The rules of link access, checked on the wire with a token count of its own. */
#ifndef _SIM_MONITOR_H
#define _SIM_MONITOR_H

#include "wire.h"

enum frame_kind {
	KIND_REQUEST,
	KIND_RETRY,
	KIND_ANSWER,
	KIND_SYNC,
	KIND_CLAIM,			/* a Sync that takes the token */
	KINDS
};

struct monitor_tally {
	unsigned int frames[KINDS];
	unsigned int claim_collisions;
	unsigned int waits, acks;
	ktime_t longest_idle;
};

extern struct monitor_tally monitor_tally;

ktime_t claim_time(const struct pnet_config *config);
void monitor_frame(const struct transmission *t);
void monitor_cut(const struct transmission *t);

#endif /* _SIM_MONITOR_H */
