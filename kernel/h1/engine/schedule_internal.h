/* SPDX-License-Identifier: GPL-2.0-only */
/* Between the files that schedule. Times are in units of the link's scheduling time. */
#ifndef _H1_SCHEDULE_INTERNAL_H
#define _H1_SCHEDULE_INTERNAL_H

#include "dle.h"

/* schedule.c */
s64 h1_units_at(const struct h1_dle *dle, ktime_t at);
ktime_t h1_units_to_ktime(const struct h1_dle *dle, s64 units);
u64 h1_units_to_wire(const struct h1_dle *dle, s64 units);
s64 h1_units_from_wire(const struct h1_dle *dle, u64 dltime);
s64 h1_schedule_horizon(struct h1_dle *dle);
void h1_schedule_copied(struct h1_dle *dle, struct h1_table *table);

static inline u16 h1_schedule_version(const struct h1_dle *dle)
{
	return dle->schedule.active ? dle->schedule.active->summary.version : 0;
}

/* schedule_run.c */
void h1_runner_start(struct h1_dle *dle);
void h1_runner_changed(struct h1_dle *dle);
void h1_runner_heard(struct h1_dle *dle, const struct h1_heard *heard);

/* schedule_transfer.c */
void h1_copying_init(struct h1_dle *dle);
void h1_copying_reset(struct h1_dle *dle);
void h1_copying_inquire(struct h1_dle *dle);
void h1_copying_token_restarted(struct h1_dle *dle);
void h1_copying_serve(struct h1_dle *dle, const struct h1_spdu *spdu);
void h1_copying_receive(struct h1_dle *dle, const struct h1_spdu *spdu);

/* schedule_grant.c */
void h1_grants_request(struct h1_dle *dle, u8 owner, const struct h1_spdu *spdu);
void h1_grants_cancel(struct h1_dle *dle, u8 owner, u16 id);
void h1_grants_yield(struct h1_dle *dle);
void h1_grants_drop(struct h1_dle *dle, u8 owner);

/* sequence_request.c */
void h1_sequences_init(struct h1_dle *dle);
void h1_sequences_outcome(struct h1_dle *dle, const struct h1_spdu *spdu);
void h1_sequences_heard(struct h1_dle *dle, const struct h1_heard *heard);
void h1_sequences_renew(struct h1_dle *dle);
void h1_sequences_offline(struct h1_dle *dle);
void h1_sequence_request(struct h1_dle *dle, struct h1_sequence *sequence);
void h1_sequence_began(struct h1_dle *dle, struct h1_sequence *sequence);
void h1_sequence_withdraw(struct h1_dle *dle, struct h1_sequence *sequence);

/* sequence.c */
void h1_sequence_finish(struct h1_dle *dle, struct h1_sequence *sequence, int error);

/* sequence_run.c */
void h1_sequence_enable(struct h1_dle *dle, struct h1_sequence *sequence, u32 dlsep);
void h1_sequence_disable(struct h1_dle *dle, struct h1_sequence *sequence);
void h1_sequences_token_restarted(struct h1_dle *dle);
unsigned int h1_step_frame_len(const struct fieldbus_h1_step *step);
unsigned int h1_sequence_token_time(const struct h1_dle *dle, const struct h1_sequence *sequence);

#endif /* _H1_SCHEDULE_INTERNAL_H */
