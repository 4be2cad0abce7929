/* SPDX-License-Identifier: GPL-2.0-only */
/* The parts of the link master, and what they ask of each other. */
#ifndef _H1_MASTER_H
#define _H1_MASTER_H

#include "nodeset.h"
#include "path.h"
#include "spdu.h"
#include "timer.h"

/* 10.2.2: the longest that a LAS leaves its link silent, in slot-times. */
#define H1_SILENCE_MAX		14

/* B.3.2.1 */
#define H1_PROBE_RESPONSE_LEN	8

/* From H1_LAS_HOLDING on, the node is the LAS. */
enum h1_las_phase {
	H1_LAS_WATCHING,
	H1_LAS_CLAIMED_ONCE,
	H1_LAS_CLAIMED_TWICE,
	H1_LAS_HOLDING,			/* the scheduler token is dominant */
	H1_LAS_DELEGATING,		/* a PT or ES awaits its first answer */
	H1_LAS_DELEGATED,		/* its token is in use */
	H1_LAS_RETURNING,		/* it comes back with an immediate reply */
	H1_LAS_INTERRUPTED,		/* someone has sent who had no token from us */
	H1_LAS_PROBING,
	H1_LAS_TRANSFERRING,		/* a TL awaits its answer */
	H1_LAS_TRANSFERRED,		/* or not: the answer was unreadable */
};

/* These are proof of a LAS: one that hears another's gives up the role. */
static inline bool h1_type_is_las_only(enum h1_type type)
{
	return type == H1_PT || type == H1_ES || type == H1_PN || type == H1_TD || type == H1_TL;
}

/* These have a node's address as their destination. */
static inline bool h1_type_is_to_node(enum h1_type type)
{
	return type == H1_PT || type == H1_PN || type == H1_TL || type == H1_WK;
}

static inline bool h1_is_from_las(const struct h1_frame *frame)
{
	return frame->type == H1_DT && frame->form == H1_FORM_TO_FROM && frame->from == H1_ADDR_LAS;
}

/* las.c: the role */
void h1_las_enter(struct h1_dle *dle, enum h1_las_phase phase, ktime_t since);
void h1_las_assume(struct h1_dle *dle);
void h1_las_resign(struct h1_dle *dle, u8 successor);
void h1_las_resume(struct h1_dle *dle);
void h1_las_back_off(struct h1_dle *dle);
ktime_t h1_las_limit(const struct h1_dle *dle);
ktime_t h1_las_answer_deadline(const struct h1_dle *dle);
bool h1_las_is_overdue(const struct h1_dle *dle);
void h1_las_set_live(struct h1_dle *dle, u8 node, bool live, bool tokenless);

/* claim.c */
u8 h1_claim_last_rival(const struct h1_dle *dle);
void h1_claim_heard(struct h1_dle *dle, const struct h1_heard *heard);
void h1_claim_plan(struct h1_dle *dle, struct fieldbus_plan *plan);
void h1_claim_act(struct h1_dle *dle);

/* gap.c: using the time between scheduled activities. Costs are in octets, without V(MID). */
enum h1_attempt {
	H1_BEGUN,
	H1_NO_ROOM,			/* but a wider gap will come */
	H1_NOTHING,			/* to send, or none that any gap could hold */
};

unsigned int h1_gap_room(struct h1_dle *dle);
unsigned int h1_gap_widest(struct h1_dle *dle);
enum h1_attempt h1_gap_try(struct h1_dle *dle, struct h1_sender *sender, struct h1_offer *offer,
			   unsigned int cost);
enum h1_attempt h1_gap_serve(struct h1_dle *dle, struct list_head *queue, unsigned int *budget);
void h1_gap_idle(struct h1_dle *dle);

/**
 * struct h1_delegation - a token that the LAS has passed
 * @type: by a PT or an ES
 * @to: V(DTA)
 * @continued: its token-use subfield
 * @duration: in octets
 * @retries: how often that frame has been repeated
 * @first_use: when the holder's first frame began
 * @expiry: the token is back by then, or is taken back
 */
struct h1_delegation {
	enum h1_type type;
	u32 to;
	bool continued;
	u16 duration;
	unsigned int retries;
	ktime_t first_use;
	ktime_t expiry;
};

/* delegate.c */
struct h1_offer *h1_delegation_offer(struct h1_dle *dle, enum h1_type type, u32 to, u16 duration,
				     bool continued);
unsigned int h1_delegation_allowance(const struct h1_dle *dle);
bool h1_is_mere_noise(const struct h1_dle *dle, const struct h1_heard *heard);
void h1_delegation_sent(struct h1_dle *dle, const struct h1_heard *heard);
void h1_delegation_heard(struct h1_dle *dle, const struct h1_heard *heard);
void h1_delegation_plan(struct h1_dle *dle, struct fieldbus_plan *plan);
void h1_delegation_expired(struct h1_dle *dle);

/**
 * struct h1_circulation - the token's way round the live list
 * @node: V(NTHN), or 0 for the link maintenance between two cycles
 * @remaining: its member of V(RTHA)
 * @needed: what its RI asked for, or 0 before it has sent one
 * @retries: how often its PT has been repeated
 * @fresh: no PT of this cycle has been begun
 * @priority: of this cycle
 * @began: when its first PT was, or 0 in the first cycle
 * @rotation_ns: V(ATRT)
 * @slow: that was above V(TTRT)
 * @probed: there has been a PN in this cycle
 * @budget: what is left of V(LTHT)
 * @misses: cycles in a row in which each node has not answered
 */
struct h1_circulation {
	u8 node;
	unsigned int remaining;
	unsigned int needed;
	unsigned int retries;
	bool fresh;
	enum h1_priority priority;
	ktime_t began;
	s64 rotation_ns;
	bool slow;
	bool probed;
	unsigned int budget;
	u8 misses[H1_NODES];
};

/* circulate.c */
void h1_circulation_start(struct h1_dle *dle);
void h1_circulation_act(struct h1_dle *dle);
void h1_circulation_returned(struct h1_dle *dle, unsigned int used, unsigned int needed);
void h1_circulation_unanswered(struct h1_dle *dle);

/**
 * struct h1_probes - the search for new nodes
 * @last: the address that was probed last in each set of 7.13.3: ordinary, then shared
 * @shared: which set that was
 * @answered: the probe has had its first PR...
 * @response: ...which said this
 * @activation: sends the SPDU that it has earned
 * @refused: the nodes that management has been told are too slow
 */
struct h1_probes {
	u8 last[2];
	bool shared;
	bool answered;
	struct h1_spdu_probe_response response;
	struct h1_sender activation;
	u8 refused[H1_NODESET_LEN];
};

/* probe.c */
void h1_probes_start(struct h1_dle *dle);
enum h1_attempt h1_probe_try(struct h1_dle *dle);
unsigned int h1_probe_cost(const struct h1_dle *dle);
void h1_probe_sent(struct h1_dle *dle, const struct h1_heard *heard);
void h1_probe_answered(struct h1_dle *dle, const struct h1_frame *frame);
void h1_probe_over(struct h1_dle *dle);

/**
 * struct h1_database - what the LAS owes the other link masters
 * @sender: makes each SPDU as it goes out, so none is stale and none needs memory
 * @due: a bit for each SPDU, in the order of sending
 * @offered: the one that @sender last made
 * @changed: the nodes that a live-list-change has yet to tell of
 * @period: V(LDDP)
 */
struct h1_database {
	struct h1_sender sender;
	u32 due;
	unsigned int offered;
	u8 changed[H1_NODESET_LEN];
	struct h1_timer period;
};

/* database.c */
void h1_database_init(struct h1_dle *dle);
void h1_database_stop(struct h1_dle *dle);
void h1_database_configured(struct h1_dle *dle);
void h1_database_node_changed(struct h1_dle *dle, u8 node);
void h1_database_describe(struct h1_dle *dle, struct h1_spdu *status);
void h1_database_request(struct h1_dle *dle, const struct h1_spdu *spdu);

/* @to has asked for the role, or is 0. Its TL has been repeated @retries times. */
struct h1_transfer {
	u8 to;
	unsigned int retries;
};

/* transfer.c */
void h1_transfer_request(struct h1_dle *dle, u32 from);
enum h1_attempt h1_transfer_try(struct h1_dle *dle);
void h1_transfer_heard(struct h1_dle *dle, const struct h1_heard *heard);
void h1_transfer_plan(struct h1_dle *dle, struct fieldbus_plan *plan);
void h1_transfer_expired(struct h1_dle *dle);
void h1_transfer_offered(struct h1_dle *dle, const struct h1_heard *heard);

/**
 * struct h1_standby - a link master that is not the LAS
 * @missing: a bit for each part of the database that it has yet to get
 * @blocks: a bit for each sixteen nodes whose hold times it has got
 * @patience: cycles until it asks again
 * @wants_role: management has asked for it...
 * @cycles: ...and it has not been ready for so many cycles
 * @requests: how often the LAS has been asked for it
 * @role_patience: cycles until it is asked again
 */
struct h1_standby {
	unsigned int missing;
	u16 blocks;
	unsigned int patience;
	bool wants_role;
	unsigned int cycles;
	unsigned int requests;
	unsigned int role_patience;
};

/* standby.c */
void h1_standby_reset(struct h1_dle *dle);
void h1_standby_join(struct h1_dle *dle);
bool h1_standby_is_ready(const struct h1_dle *dle);
void h1_standby_spdu(struct h1_dle *dle, const struct h1_spdu *spdu);
void h1_standby_refused(struct h1_dle *dle);

/* The senders of management's IDLE, and of a WK to each of @sleepers. @sleeper had the last. */
struct h1_marks {
	struct h1_sender idle;
	struct h1_sender wake;
	u8 sleepers[H1_NODESET_LEN];
	u8 sleeper;
};

/* marks.c */
void h1_marks_init(struct h1_dle *dle);
void h1_marks_wake(struct h1_dle *dle, u8 node);

#endif /* _H1_MASTER_H */
