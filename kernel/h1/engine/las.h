/* SPDX-License-Identifier: GPL-2.0-only */
/* The link master, and the link active scheduler that it may become (10.2, 10.3). */
#ifndef _H1_LAS_H
#define _H1_LAS_H

#include "livelist.h"
#include "master.h"
#include "settings.h"
#include "sleep.h"
#include "support.h"

/**
 * struct h1_las - the link master's part of a node
 * @phase: what it waits for...
 * @since: ...from this time
 * @backoff_ns: it waits this much longer, to get out of step with a rival
 * @sent_until: the end of its own last frame
 * @booked_until: what it last began is over by then
 * @defers_to: until it is online: the highest node that it has left behind, or heard claim
 * @waiting: nothing fits before the next scheduled activity
 * @unproven: it has taken a TL, and has yet to show that by a frame
 * @first: senders that go before all else
 * @maintenance: senders that share V(LTHT)
 * @told: the settings that the live nodes have had from us
 * @live: the live list
 * @delegation: the token that is out
 * @circulation: whose turn it is
 * @probes: for new nodes
 * @database: what the other link masters are to be sent
 * @transfer: of the role, to another
 * @standby: for the role, while another has it
 * @support: SPDUs in and out
 * @marks: frames that management has asked for
 * @surrogate: for nodes that sleep
 */
struct h1_las {
	enum h1_las_phase phase;
	ktime_t since;
	s64 backoff_ns;
	ktime_t sent_until;
	ktime_t booked_until;
	u8 defers_to;
	bool waiting;
	bool unproven;
	struct list_head first;
	struct list_head maintenance;
	struct h1_link_settings told;
	struct h1_live_list live;
	struct h1_delegation delegation;
	struct h1_circulation circulation;
	struct h1_probes probes;
	struct h1_database database;
	struct h1_transfer transfer;
	struct h1_standby standby;
	struct h1_support support;
	struct h1_marks marks;
	struct h1_surrogate surrogate;
};

bool h1_is_las(const struct h1_dle *dle);

/* By its class; and whether it could claim, with its port and the link's settings. */
bool h1_is_master(const struct h1_dle *dle);
bool h1_can_be_las(const struct h1_dle *dle);

/*
 * Senders on the scheduler token, which are fitted in between scheduled activities.
 * One leaves the queue when its offer is taken, when it has none, by h1_sender_cancel(),
 * and with the role. Link maintenance shares V(LTHT); a TD goes before all else (10.2.1).
 */
void h1_las_queue(struct h1_dle *dle, struct h1_sender *sender);
void h1_las_queue_first(struct h1_dle *dle, struct h1_sender *sender);

/* For the schedule: an ES, begun as by h1_path_begin(). */
void h1_las_delegate(struct h1_dle *dle, u32 dlsep, u16 duration, bool continued,
		     ktime_t earliest, ktime_t latest);

/* When all that the LAS has begun is over at worst, and V(MID) has passed. */
ktime_t h1_las_booked_until(const struct h1_dle *dle);

/* 10.2.7: the schedule has changed, so the other link masters are to be told. */
void h1_las_announce(struct h1_dle *dle);

/* DLM-Action. Each returns 0 or a negative errno. */
int h1_las_take(struct h1_dle *dle, ktime_t now);
int h1_las_wake(struct h1_dle *dle, u8 node, ktime_t now);
int h1_send_idle(struct h1_dle *dle, ktime_t now);

/* Within the engine's core */
void h1_las_init(struct h1_dle *dle);
void h1_las_stop(struct h1_dle *dle);
void h1_las_configured(struct h1_dle *dle);
void h1_las_heard(struct h1_dle *dle, const struct h1_heard *heard);
void h1_las_token_restarted(struct h1_dle *dle);
void h1_las_plan(struct h1_dle *dle, struct fieldbus_plan *plan);
void h1_las_act(struct h1_dle *dle);
void h1_las_status(struct h1_dle *dle, struct h1_status *status);

#endif /* _H1_LAS_H */
