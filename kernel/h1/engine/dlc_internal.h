/* SPDX-License-Identifier: GPL-2.0-only */
/* Between the files that make up connections. */
#ifndef _H1_DLC_INTERNAL_H
#define _H1_DLC_INTERNAL_H

#include <linux/errno.h>
#include <linux/math64.h>
#include <linux/string.h>

#include "dlcep.h"

/* What the standard leaves to management or to the implementation. */
#define H1_DLC_DEFAULT_DLSAP	0x0007	/* the last of those for standard applications */
#define H1_DLC_DEFAULT_WINDOW	8
#define H1_DLC_CONNECT_MS	10000
#define H1_DLC_PATIENCE_MS	10000	/* with a silent receiver, where there is no limit */
#define H1_DLC_RECALL_MS	1000	/* a call without a limit is repeated; this doubles */
#define H1_DLC_PERIOD_MIN_MS	10	/* of a timer that the other end's parameters set */
#define H1_DLC_RETRY_SHARE	4	/* 9.2.2.11, 9.2.2.12: 25 % */
#define H1_DLC_STIMULUS_PERCENT	80	/* 9.2.2.13 */
#define H1_DLC_ANSWERS_MAX	64	/* parcels, beyond which the wire provokes no more... */
#define H1_DLC_PARCELS_MAX	8192	/* ...and nor do users */

/* What UNLIMITED stands for in a timer. */
#define H1_DLC_LONGEST_MS	60000

/* Of a delay in EC-parameters. */
static inline s64 h1_dlc_delay_ns(u16 delay_ms)
{
	if (delay_ms == H1_DELAY_UNLIMITED)
		return h1_ms_ns(H1_DLC_LONGEST_MS);
	return h1_ms_ns(max_t(u32, delay_ms, H1_DLC_PERIOD_MIN_MS));
}

/* V(NRC) + 1 */
static inline unsigned int h1_dlc_attempts(const struct h1_dle *dle)
{
	return dle->config.network_repeats + 1;
}

/* T_C(SS) and T_C,K(RRS), for a sender's delay for data. */
static inline s64 h1_dlc_retry_ns(const struct h1_dle *dle, u16 delay_ms)
{
	s64 whole = h1_dlc_delay_ns(delay_ms == H1_DELAY_UNLIMITED ? H1_DLC_PATIENCE_MS : delay_ms);

	return div_s64(whole, H1_DLC_RETRY_SHARE * h1_dlc_attempts(dle));
}

/* MUD */
static inline unsigned int h1_dlc_unit(const struct h1_dlcep *dlcep)
{
	return h1_data_max(dlcep->ours.priority);
}

/* The head of its sending queue, or the value in its sending buffer; or %NULL. */
static inline struct h1_message *h1_dlc_oldest(const struct h1_dlcep *dlcep)
{
	const struct list_head *queue = &dlcep->tx.queue;

	return list_empty(queue) ? NULL : list_first_entry(queue, struct h1_message, node);
}

/* Sets of segments. The first of a set that is not empty; and the first @count. */
static inline unsigned int h1_first_segment(u16 set)
{
	return __builtin_ctz(set);
}

static inline u16 h1_segments(unsigned int count)
{
	return BIT(count) - 1;
}

static inline u16 h1_dlc_all_segments(const struct h1_dlcep *dlcep, unsigned int len)
{
	return h1_segments(DIV_ROUND_UP(len, h1_dlc_unit(dlcep)));
}

/* How far @number, of which a frame has the low @bits, lies beyond @base. */
static inline u32 h1_seq_ahead(u32 number, u32 base, unsigned int bits)
{
	return (number - base) & (BIT(bits) - 1);
}

static inline bool h1_frame_has_source(const struct h1_frame *frame)
{
	return frame->form == H1_FORM_TO_FROM;
}

/* dlc.c */
int h1_dlc_pick_address(struct h1_dle *dle, struct h1_dlcep *dlcep);
void h1_dlc_announce(struct h1_dle *dle, const struct h1_dlcep *dlcep, bool active);
void h1_dlc_subscribe_to(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 publisher);
void h1_dlc_set_remote(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 remote);
struct h1_dlcep *h1_dlc_next_with_remote(struct h1_dle *dle, u32 remote, struct h1_dlcep *after);
u32 h1_dlc_source(const struct h1_dle *dle, const struct h1_dlcep *dlcep);
void h1_dlc_begin(struct h1_dle *dle, struct h1_dlcep *dlcep, enum h1_dlc_state state);
void h1_dlc_end(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 reason, int error);

/* dlc_negotiate.c */
enum h1_dlc_verdict {
	H1_DLC_AGREED,
	H1_DLC_REFUSED,
	H1_DLC_NOT_YET,			/* a publisher can still rise to it */
};

int h1_dlc_check_wish(const struct h1_dlc_wish *wish);
void h1_dlc_propose(const struct h1_dlc_wish *wish, bool far, struct h1_ec_params *ours);
bool h1_dlc_agree(struct h1_ec_params *ours, const struct h1_ec_params *theirs);
bool h1_dlc_admit(struct h1_ec_params *ours, const struct h1_ec_params *theirs);
enum h1_dlc_verdict h1_dlc_adopt(const struct h1_dlc_wish *wish, struct h1_ec_params *ours,
				 const struct h1_ec_params *theirs);
bool h1_dlc_follow(struct h1_ec_params *ours, const struct h1_ec_params *was,
		   const struct h1_ec_params *theirs);
bool h1_dlc_answer(const struct h1_dlc_wish *wish, bool far, struct h1_ec_params *ours,
		   const struct h1_ec_params *theirs);

/* dlc_control.c */
void h1_dlc_control_init(struct h1_dlcep *dlcep);
void h1_dlc_control_send(struct h1_dle *dle, struct h1_dlcep *dlcep, enum h1_type type,
			 bool reply_wanted);
void h1_dlc_control_await(struct h1_dle *dle, struct h1_dlcep *dlcep);
void h1_dlc_control_stop(struct h1_dle *dle, struct h1_dlcep *dlcep);
bool h1_dlc_post_ec(struct h1_dle *dle, const struct h1_dlcep *dlcep, u32 to, unsigned int limit);
void h1_user_data_keep(struct h1_user_data *data, const struct h1_frame *frame);

/* dlc_parcel.c */
bool h1_parcel_post(struct h1_dle *dle, const struct h1_frame *frame, unsigned int limit);
void h1_parcels_drop(struct h1_dle *dle);

/* dlc_establish.c */
void h1_dlc_ready(struct h1_dle *dle, struct h1_dlcep *dlcep);
void h1_dlc_respond(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 remote);
void h1_dlc_hear_ec(struct h1_dle *dle, struct h1_dlcep *dlcep, const struct h1_frame *frame);
bool h1_dlc_take_ec(struct h1_dle *dle, struct h1_ec_params *ec, const struct h1_frame *frame);
bool h1_dlc_repeated_call(struct h1_dle *dle, const struct h1_frame *frame,
			  const struct h1_ec_params *ec);

/* dlc_listen.c */
void h1_listener_forget_calls(struct h1_dle *dle, struct h1_listener *listener);
void h1_dlsap_hear_ec(struct h1_dle *dle, struct h1_listener *listener,
		      const struct h1_frame *frame);

/* dlc_release.c */
void h1_dlc_refuse(struct h1_dle *dle, u32 to, u32 from, u8 reason);
void h1_dlc_abort(struct h1_dle *dle, struct h1_dlcep *dlcep, u8 reason);
void h1_dlc_check_finished(struct h1_dle *dle, struct h1_dlcep *dlcep);
void h1_dlc_hear_dc(struct h1_dle *dle, struct h1_dlcep *dlcep, const struct h1_frame *frame);
void h1_dlsap_hear_dc(struct h1_dle *dle, const struct h1_frame *frame);

/* dlc_reset.c */
void h1_dlc_resynchronise(struct h1_dle *dle, struct h1_dlcep *dlcep, u8 reason);
void h1_dlc_hear_rc(struct h1_dle *dle, struct h1_dlcep *dlcep, const struct h1_frame *frame);

/* dlc_transfer.c */
void h1_dlc_transfer_init(struct h1_dlcep *dlcep);
void h1_dlc_transfer_start(struct h1_dle *dle, struct h1_dlcep *dlcep);
void h1_dlc_transfer_stop(struct h1_dle *dle, struct h1_dlcep *dlcep);
void h1_dlc_restart_monitor(struct h1_dle *dle, struct h1_dlcep *dlcep);
void h1_dlc_kick(struct h1_dle *dle, struct h1_dlcep *dlcep);
void h1_dlc_owe_state(struct h1_dle *dle, struct h1_dlcep *dlcep);
void h1_dlc_post_state(struct h1_dle *dle, struct h1_dlcep *dlcep);
void h1_dlc_reply(struct h1_dle *dle, struct h1_dlcep *dlcep, const struct h1_heard *heard,
		  bool with_data);
struct h1_sender *h1_dlc_prepare(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 remote);

/* dlc_hear.c */
void h1_dlc_hear_data(struct h1_dle *dle, struct h1_dlcep *dlcep, const struct h1_heard *heard);

/* dlc_send.c */
void h1_dlc_send_init(struct h1_dlcep *dlcep);
struct h1_message *h1_message_copy(struct h1_dle *dle, struct h1_dlcep *dlcep,
				   const struct h1_message *message);
void h1_dlc_drop_message(struct h1_dle *dle, struct h1_dlcep *dlcep, struct h1_message *message,
			 int err);
bool h1_dlc_has_unsent(const struct h1_dle *dle, const struct h1_dlcep *dlcep);
void h1_dlc_watch_limit(struct h1_dle *dle, struct h1_dlcep *dlcep);
bool h1_dlc_release_one(struct h1_dle *dle, struct h1_dlcep *dlcep);
struct h1_message *h1_dlc_next_message(const struct h1_dle *dle, const struct h1_dlcep *dlcep,
				       const struct h1_message *after);
void h1_dlc_take_segment(struct h1_dle *dle, struct h1_dlcep *dlcep, struct h1_message *message,
			 unsigned int segment);
void h1_dlc_message_sent(struct h1_dle *dle, struct h1_dlcep *dlcep, struct h1_message *message);
void h1_dlc_hear_ack(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 ndr, unsigned int bits);
void h1_dlc_hear_request(struct h1_dle *dle, struct h1_dlcep *dlcep, const struct h1_sd_params *sd);
void h1_dlc_flush_queue(struct h1_dle *dle, struct h1_dlcep *dlcep, int err);

/* dlc_receive.c */
void h1_dlc_receive_init(struct h1_dlcep *dlcep);
void h1_dlc_receive(struct h1_dle *dle, struct h1_dlcep *dlcep, const struct h1_heard *heard,
		    const struct h1_sd_params *sd);
bool h1_dlc_find_request(const struct h1_dlcep *dlcep, struct h1_dlc_step *step);
void h1_dlc_requested(struct h1_dle *dle, struct h1_dlcep *dlcep, const struct h1_dlc_step *step);
void h1_dlc_flush_slots(struct h1_dle *dle, struct h1_dlcep *dlcep);

/* dlc_buffer.c */
int h1_dlc_put(struct h1_dle *dle, struct h1_dlcep *dlcep, struct h1_message *message);
bool h1_dlc_arm_value(struct h1_dle *dle, struct h1_dlcep *dlcep);
bool h1_dlc_value_is_timely(struct h1_dle *dle, const struct h1_dlcep *dlcep,
			    const struct h1_message *value);
void h1_dlc_value_sent(struct h1_dle *dle, struct h1_dlcep *dlcep);
void h1_dlc_unwatch(struct h1_dlcep *dlcep, int err);
void h1_dlc_drop_values(struct h1_dle *dle, struct h1_dlcep *dlcep);
void h1_dlc_appraise(const struct h1_dle *dle, const struct h1_dlcep *dlcep,
		     struct h1_arrival *arrival, bool timely, u64 stamp);
void h1_dlc_store(struct h1_dlcep *dlcep, const struct h1_arrival *arrival);
void h1_dlc_withdrawn(struct h1_dlcep *dlcep);

#endif /* _H1_DLC_INTERNAL_H */
