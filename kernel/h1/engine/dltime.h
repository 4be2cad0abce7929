/* SPDX-License-Identifier: GPL-2.0-only */
/* DL-time (9.4.1): the node's clock, and how it is kept with that of the LAS. */
#ifndef _H1_DLTIME_H
#define _H1_DLTIME_H

#include "config.h"
#include "dltime_clock.h"
#include "endpoint.h"
#include "timer.h"

/* 8.6 c), d): in ticks, V(DLTO) is signed and DL-time is never negative. */
#define H1_TIME_BITS	56
#define H1_TIME_MAX	((s64)BIT_ULL(H1_TIME_BITS - 1) - 1)

/* One port's time, for the other ports of its bridge. The rest is as in its link's TDs. */
struct h1_time_feed {
	struct h1_clock clock;
	s64 offset;
	u16 source_link;
	u8 source_type;
	u8 source_class;
	u8 links;
};

/**
 * struct h1_time - the state of time distribution
 * @clock: C(NT) and V(LSTO)
 * @fit: what the last TDs said
 * @offset: V(DLTO), in ticks
 * @source_link: V(TSL)
 * @source_type: the SS of V(TQ)
 * @source_class: its TTT, unless we are the source
 * @links: its LLL, as this link's TDs have it
 * @fed: we lead, with the time of another link
 * @source: V(LN), as the last TD had it; zero if there was none
 * @synchronised: a TD has come, and the next is not long overdue
 * @overdue: T(TDP) has run out since then
 * @online: as of the last change of role, like...
 * @leading: ...whether we are the LAS
 * @haste_ns: unless zero, the time to its next TD, which doubles up to V(TDP)
 * @delay_ns: V(MD)
 * @delays: how many measurements with this LAS that is the mean of
 * @timer: T(TDP)
 * @td: sends a TD
 * @ct: sends a CT
 * @rq: sends an RQ
 * @rr: sends an RR
 * @td_formed: C(NT), in ticks, when the last TD was formed
 */
struct h1_time {
	struct h1_clock clock;
	struct h1_fit fit;
	s64 offset;
	u16 source_link;
	u8 source_type;
	u8 source_class;
	u8 links;
	bool fed;
	u8 source;
	bool synchronised;
	bool overdue;
	bool online;
	bool leading;
	s64 haste_ns;
	s32 delay_ns;
	unsigned int delays;
	struct h1_timer timer;
	struct h1_sender td, ct, rq, rr;
	s64 td_formed;
};

/* DL-time, from 0 to %H1_TIME_MAX: see h1_ticks_to_ns(). For the present, ask at dle->now. */
s64 h1_time_at(const struct h1_dle *dle, ktime_t at);
bool h1_time_is_synchronised(const struct h1_dle *dle);

/* For the host. They return -EBUSY on a node that follows another's time. */
int h1_time_shift(struct h1_dle *dle, s64 ns);
int h1_time_set_rate(struct h1_dle *dle, s32 ppb);

/* For a bridge. Exporting fails without the time. Importing %NULL ends that. */
bool h1_time_export(const struct h1_dle *dle, struct h1_time_feed *feed);
void h1_time_import(struct h1_dle *dle, const struct h1_time_feed *feed);

/* Within the engine's core */
void h1_time_init(struct h1_dle *dle);
void h1_time_configured(struct h1_dle *dle);
void h1_time_role_changed(struct h1_dle *dle);
void h1_time_node_joined(struct h1_dle *dle);
void h1_time_heard(struct h1_dle *dle, const struct h1_heard *heard);
void h1_time_status(struct h1_dle *dle, struct h1_status *status);

#endif /* _H1_DLTIME_H */
