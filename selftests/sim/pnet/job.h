/* SPDX-License-Identifier: GPL-2.0-only */
/* The record of every request. Its data begins with its number, and so does its reply's. */
#ifndef _SIM_JOB_H
#define _SIM_JOB_H

#include "node.h"

struct job {
	u32 id;
	unsigned int life;		/* of the user's node */
	struct user *user;
	ktime_t limit;			/* when its time is up */
	ktime_t latest;			/* with what it may be given for joining the bus */
	struct pnet_payload request, reply;
	u8 request_data[FIELDBUS_PNET_DATA_MAX], reply_data[FIELDBUS_PNET_DATA_MAX];
	struct fieldbus_pnet_route to;

	u16 delivered_in[NODES_MAX + 1];	/* at each node, the life of the user */
	bool confirmed;
	bool transmitted, served, ended;
	bool found_no_server;
};

struct job *job_new(unsigned int data_max);
struct job *job_of(const struct pnet_payload *payload);
bool payload_equal(const struct pnet_payload *a, const struct pnet_payload *b);

#endif /* _SIM_JOB_H */
