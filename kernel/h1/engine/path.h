/* SPDX-License-Identifier: GPL-2.0-only */
/* Path access (5.1.1, 6.2): one transaction at a time, and immediate replies. */
#ifndef _H1_PATH_H
#define _H1_PATH_H

#include <linux/list.h>

#include "frame.h"
#include "serial/burst.h"

/* D.3.2 */
#define H1_TIMEOUTS_KEPT	4
#define H1_TIMEOUT_OCTETS	13

/* What a stamp writes: the low octets of the node time, last before the check sequence. */
#define H1_STAMP_LEN		3

struct h1_dle;
struct h1_sender;

/**
 * struct h1_heard - activity on the link, our own included (6.2.8)
 * @frame: if @valid. The local link is 0 in its addresses, and a very short DT
 *	has the priority and the address of its request, where that named one.
 * @octets: all of it as it came, with its check sequence...
 * @len: ...and their number
 * @valid: it was a DLPDU
 * @noise: it was not, and had no data at all
 * @own: we sent it...
 * @relayed: ...for another link
 * @portable: each of its addresses named a link, so it means the same on any (6.2.2.4 b)
 * @solicited: it is the immediate reply to a CA, CD or ED, whoever sent that
 * @start: of the activity
 * @end: the link was silent again by this time...
 * @slack_ns: ...and not more than this much earlier
 */
struct h1_heard {
	struct h1_frame frame;
	const u8 *octets;
	unsigned int len;
	bool valid;
	bool noise;
	bool own;
	bool relayed;
	bool portable;
	bool solicited;
	ktime_t start, end;
	u32 slack_ns;
};

/**
 * struct h1_offer - the transaction that a sender would start next
 * @frame: its first DLPDU. The path sets .final where a delegated token allows,
 *	and .long_addrs where an address needs it.
 * @relayed: optional: @frame as another link had it, to go with that check sequence
 * @reply_max: the length of the longest immediate reply, with its check sequence;
 *	zero unless this is a CA, CD, ED, CT or RQ
 * @more: the sender has another transaction ready after this one
 * @room: for @frame to point into. Not cleared.
 */
struct h1_offer {
	struct h1_frame frame;
	const u8 *relayed;
	unsigned int reply_max;
	bool more;
	u8 room[H1_FRAME_MAX];
};

enum h1_result {
	H1_SENT,			/* and no reply was due */
	H1_REPLIED,
	H1_NO_REPLY,			/* after any retries */
	H1_GARBLED,			/* no reply was due, and it did not go out whole */
	H1_UNSENT,			/* nothing reached the link */
};

/**
 * struct h1_sender_ops - how a sender is asked for its transactions
 * @offer: describe the next one and change nothing, or return false for none
 * @commit: optional: the offer that was just made is taken
 * @stamp: optional: write the stamp of a frame that will end at @end
 * @done: optional: once for each offer that was taken, and each reply. @heard is
 *	the reply for %H1_REPLIED, the frame itself for %H1_SENT, or else %NULL.
 *	The endpoints have been given it first. May queue or free the sender.
 */
struct h1_sender_ops {
	bool (*offer)(struct h1_dle *dle, struct h1_sender *sender, struct h1_offer *offer);
	void (*commit)(struct h1_dle *dle, struct h1_sender *sender, const struct h1_offer *offer);
	void (*stamp)(struct h1_dle *dle, struct h1_sender *sender, u8 *stamp, ktime_t end);
	void (*done)(struct h1_dle *dle, struct h1_sender *sender, enum h1_result result,
		     const struct h1_heard *heard);
};

/* Whatever has DLPDUs to send. The engine refers to it until h1_sender_cancel(). */
struct h1_sender {
	const struct h1_sender_ops *ops;
	struct list_head node;		/* in Q(US) */
	enum h1_priority priority;	/* there */
};

static inline void h1_sender_init(struct h1_sender *sender, const struct h1_sender_ops *ops)
{
	sender->ops = ops;
	INIT_LIST_HEAD(&sender->node);
}

enum h1_slot_state {
	H1_SLOT_EMPTY,
	H1_SLOT_DUE,
	H1_SLOT_SENDING,
	H1_SLOT_AWAITING,		/* its immediate reply */
};

/* A frame on its way out. @sender is cleared if that is cancelled. */
struct h1_slot {
	enum h1_slot_state state;
	struct h1_sender *sender;
	ktime_t earliest, latest;
	bool stamped;
	bool relayed;			/* and so has its check sequence already */
	bool repeated;
	unsigned int len;		/* without the check sequence */
	u8 octets[H1_FRAME_MAX];
};

/* A CA, CD or ED: V(RA), and what tells an immediate retry of it (7.4.4.1). */
struct h1_compel {
	enum h1_type type;
	enum h1_form form;
	enum h1_priority priority;
	u32 to, from;
	u8 head[3];
	u8 head_len;
	bool final;
	ktime_t end;
};

/* A frame's control and address octets, at most three long addresses. */
struct h1_frame_head {
	u8 len;
	u8 pad[2];
	u8 octets[H1_TIMEOUT_OCTETS];
};

/**
 * struct h1_path - the state of the link, and of our own use of it
 * @active: a burst is under way
 * @silent_since: the end of the last one, or of our own frame
 * @data_end: likewise, not counting noise
 * @next_by: a token's holder must have begun its next frame by then (6.2.7.1)
 * @request: our transaction
 * @request_heard: what its reply must fit
 * @reply_max: as in its offer
 * @retries: how many it has left
 * @reply: what we answer with the reply token
 * @compel: the last one on the link
 * @compel_open: nothing but noise has followed it
 * @repeats: how many retries of it can still be answered with @reply
 * @offer: kept here to spare the stack
 * @last: the last DLPDU on the link
 * @timeouts: what it was at each of the last time-outs, newest first
 */
struct h1_path {
	bool active;
	ktime_t silent_since;
	ktime_t data_end;
	ktime_t next_by;
	struct h1_slot request;
	struct h1_compel request_heard;
	unsigned int reply_max;
	unsigned int retries;
	struct h1_slot reply;
	struct h1_compel compel;
	bool compel_open;
	unsigned int repeats;
	struct h1_offer offer;
	struct h1_frame_head last;
	struct h1_frame_head timeouts[H1_TIMEOUTS_KEPT];
};

/* path.c: for the holders of tokens */
struct h1_offer *h1_path_ask(struct h1_dle *dle, struct h1_sender *sender);
unsigned int h1_path_cost(const struct h1_dle *dle, const struct h1_offer *offer);
unsigned int h1_path_overhead(const struct h1_dle *dle);
ktime_t h1_path_free_at(const struct h1_dle *dle);
void h1_path_begin(struct h1_dle *dle, struct h1_sender *sender, struct h1_offer *offer,
		   ktime_t earliest, ktime_t latest);
void h1_path_timeout(struct h1_dle *dle);

/* path.c: for responders */
bool h1_path_reply(struct h1_dle *dle, const struct h1_heard *request, struct h1_frame *reply,
		   struct h1_sender *sender);

/* path.c: within the engine's core */
void h1_path_reset(struct h1_dle *dle);
void h1_path_forget(struct h1_dle *dle, const struct h1_sender *sender);
bool h1_path_busy(const struct h1_dle *dle);
void h1_path_plan(const struct h1_dle *dle, struct fieldbus_plan *plan);
void h1_path_act(struct h1_dle *dle);
void h1_path_launch(struct h1_dle *dle);
void h1_path_repeat_reply(struct h1_dle *dle, const struct h1_heard *request);
void h1_path_drop_reply(struct h1_dle *dle);
bool h1_path_awaits(const struct h1_dle *dle, const struct h1_heard *heard);
void h1_path_conclude(struct h1_dle *dle, const struct h1_heard *heard);

/* rx.c */
void h1_rx_inspect(struct h1_dle *dle, struct h1_heard *heard, const struct fieldbus_burst *burst,
		   bool own);
void h1_rx_dispatch(struct h1_dle *dle, struct h1_heard *heard);
void h1_compel_note(struct h1_compel *compel, const struct h1_heard *heard);

#endif /* _H1_PATH_H */
