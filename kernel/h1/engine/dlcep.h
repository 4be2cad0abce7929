/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The ends of connections, for their users. These structs are the host's memory, and
 * the engine refers to them until it is told to close them. Calls follow h1_enter(),
 * and failures are negative errnos.
 */
#ifndef _H1_DLCEP_H
#define _H1_DLCEP_H

#include <linux/fieldbus/h1_conn.h>

#include "dle.h"

/* More than a window, and a divisor of what sequence numbers wrap at. */
#define H1_DLC_SLOTS	16

struct h1_dlcep;

/* The options of one direction. */
struct h1_flow_wish {
	u32 delivery;
	u32 binding;
	u32 size;
	u32 window;
	u32 timeliness;
	u32 time_window_us;
};

/* What a user asks for, in the terms of the socket options: zero is each one's default. */
struct h1_dlc_wish {
	u32 dlcep_class;
	u32 dlsap;
	u32 priority;
	u32 authentication;
	u32 scheduling;
	u32 connect_limit_ms;
	u32 data_limit_ms;
	u32 residual_activity;
	u32 sync;
	u32 time_stamp;
	u32 lifetime_ms;
	struct h1_flow_wish send, receive;
};

/* What an EC, an RC or a DC carries for the users. */
struct h1_user_data {
	unsigned int len;
	u8 octets[FIELDBUS_H1_USER_DATA_MAX];
};

/**
 * struct h1_message - a DLSDU to send; its user fills in the fields up to @watched
 * @data: stays the user's until the message is confirmed...
 * @len: ...and its length
 * @watched: a value for a buffer is confirmed when it has been sent, not at once
 * @is_copy: the engine made it, and will free it
 * @numbered: its first segment has been taken, with...
 * @seq: ...this sequence number
 * @pending: V_C,K(SS), a bit for each segment
 * @deadline: T_U(MCD), or the end of a value's lifetime
 * @written: V_B(TW)
 * @produced: V_B(TP), in the unit of a time stamp
 * @node: in its DLCEP's queue
 */
struct h1_message {
	const u8 *data;
	unsigned int len;
	bool watched;

	bool is_copy;
	bool numbered;
	u32 seq;
	u16 pending;
	ktime_t deadline;
	ktime_t written;
	u64 produced;
	struct list_head node;
};

/* A whole DLSDU that has come. @from is zero if a subscriber did not give its address. */
struct h1_arrival {
	const u8 *data;
	unsigned int len;
	u32 from;
	ktime_t time;
	struct fieldbus_h1_value value;
};

/**
 * struct h1_dlcep_ops - what a DLCEP's user is told
 * @established: the connection is ready for data
 * @ended: it is over, with the DLCEP's @reason and @error
 * @reset: messages may have been lost, either way. @asked is whether this user did that.
 * @deliver: take a message for the queue, or else call h1_dlc_resume() when there is room
 * @updated: the receiving buffer has news
 * @transmitted: optional: a message has been on the link whole, perhaps not for the first time
 * @confirm: once for each message that was accepted, which may then be freed
 * @alloc: as that of &struct h1_ops, whose free takes it back, but on this user's account
 */
struct h1_dlcep_ops {
	void (*established)(struct h1_dlcep *dlcep);
	void (*ended)(struct h1_dlcep *dlcep);
	void (*reset)(struct h1_dlcep *dlcep, bool asked);
	bool (*deliver)(struct h1_dlcep *dlcep, const struct h1_arrival *arrival);
	void (*updated)(struct h1_dlcep *dlcep);
	void (*transmitted)(struct h1_dlcep *dlcep, struct h1_message *message);
	void (*confirm)(struct h1_dlcep *dlcep, struct h1_message *message, int err);
	void *(*alloc)(struct h1_dle *dle, struct h1_dlcep *dlcep, size_t size);
};

/* V_C(ST). A call that waits for its user's response is a struct h1_call. */
enum h1_dlc_state {
	H1_DLC_IDLE,
	H1_DLC_CALLING,			/* waiting for an EC */
	H1_DLC_ANSWERING,		/* waiting for connect completion */
	H1_DLC_READY,
	H1_DLC_RESETTING,
	H1_DLC_ENDED,
};

/**
 * struct h1_dlc_control - the EC or RC that a DLCEP sends
 * @sender: of it
 * @timer: T_U(MCD)
 * @expiries: of that, in a row
 * @type: %H1_EC or %H1_RC
 * @due: it is yet to go
 * @reply_wanted: its R subfield
 * @with_data: an RC carries the user's data
 * @reason: of an RC
 * @to: the destination of an EC, or zero for all subscribers
 * @sent_at: when one last went, or zero if none has
 */
struct h1_dlc_control {
	struct h1_sender sender;
	struct h1_timer timer;
	unsigned int expiries;
	enum h1_type type;
	bool due;
	bool reply_wanted;
	bool with_data;
	u8 reason;
	u32 to;
	ktime_t sent_at;
};

/* What one CD, ED or DT does. */
struct h1_dlc_step {
	struct h1_message *message;	/* carries this one's... */
	unsigned int segment;		/* ...segment */
	bool pulls;			/* compels the other end */
	bool requests;			/* a retransmission of... */
	u32 wanted_seq;
	unsigned int wanted_segment;
	bool owed;			/* our state had to go anyway */
};

/**
 * struct h1_dlc_tx - the sending side of a DLCEP
 * @sender: of CD, ED and DT
 * @step: that is on its way out...
 * @replying: ...on a reply token
 * @queue: Q_A(UR). Messages are numbered as they first go, so those are at its head.
 *	For a buffer it has the value alone.
 * @unconfirmed: how many of the user's messages are held
 * @waiting: how many in @queue have no number...
 * @released: ...and of those, how many have been compelled
 * @acked: V_C(A)
 * @highest: V_C(M)
 * @next_value: was written while a buffer's segments were going out
 * @watched: the user's message with the latest value, until that has been sent
 * @owes_state: the other end is to hear from us, with or without data
 * @pulls: the other end is to be compelled
 * @closing: the connection ends once all is confirmed
 * @parting: a publisher's subscribers have their last chance to ask
 * @progress: when the other end last gave reason to wait for it
 * @limit: T_U(MCD) of the oldest message
 * @retry: T_C(SS), or the time for @parting
 * @stimulus: T_C(RAS)
 */
struct h1_dlc_tx {
	struct h1_sender sender;
	struct h1_dlc_step step;
	bool replying;
	struct list_head queue;
	unsigned int unconfirmed;
	unsigned int waiting, released;
	u32 acked, highest;
	struct h1_message *next_value;
	struct h1_message *watched;
	bool owes_state;
	bool pulls;
	bool closing;
	bool parting;
	ktime_t progress;
	struct h1_timer limit, retry, stimulus;
};

/* A DLSDU that is incomplete, or that its user cannot take yet. */
struct h1_dlc_slot {
	u8 *data;
	ktime_t time;
	u16 len;
	u16 missing;			/* V_C,K(MRS) */
	u16 asked;			/* of those, the ones not in V_C,K(RRS) */
	u8 segments;			/* zero until one has come */
	bool delivered;
};

/**
 * struct h1_dlc_rx - the receiving side of a DLCEP
 * @adrift: a subscriber takes the next number that it hears as the first
 * @last: V_C(L)
 * @highest: V_C(H)
 * @highest_segment: V_C(HS)
 * @slots: by sequence number. Ordered delivery needs only the first...
 * @timely: ...with the T subfields of its segments...
 * @stamp: ...and the time stamp of the first that came
 * @retry: one timer for all T_C,K(RRS)
 * @expiries: of that, since a segment last came
 * @monitor: T_C(RAM)
 */
struct h1_dlc_rx {
	bool adrift;
	u32 last, highest;
	unsigned int highest_segment;
	struct h1_dlc_slot slots[H1_DLC_SLOTS];
	bool timely;
	u64 stamp;
	struct h1_timer retry;
	unsigned int expiries;
	struct h1_timer monitor;
};

/**
 * struct h1_dlc_buffer - a receiving buffer
 * @data: room for the longest value
 * @len: of the value; zero until there is one
 * @from: as in &struct h1_arrival
 * @seq: its number, which tells a repeat
 * @value: what is known of it, as of when it was last heard
 * @written: V_B(TW), which a repeat does not renew
 * @heard: when it last came
 * @taken: its user has had it
 * @changed: since the last read, it is new or has gone stale or fresh
 * @refreshed: since the last read, its sender has been heard
 */
struct h1_dlc_buffer {
	u8 *data;
	unsigned int len;
	u32 from;
	u32 seq;
	struct fieldbus_h1_value value;
	ktime_t written, heard;
	bool taken, changed, refreshed;
};

/**
 * struct h1_dlcep - one end of one connection; its user sets the fields up to @data_out
 * @ops: constant
 * @wish: constant once it has begun, but for the lifetime
 * @data_out: for the next EC, or for a reset or disconnection that the user asks for
 * @data_in: from the last EC, RC or DC
 * @state: V_C(ST)
 * @reason: %FIELDBUS_H1_REASON
 * @error: why it ended, as a positive errno; zero if in good order
 * @ours: V_C(NP): what we propose, and then what is agreed
 * @theirs: the other end's last EC-parameters
 * @endpoint: its DLCEP address, or a subscriber's publisher's
 * @called: the address that began it, at either end; zero if it was unknown
 * @remote: the other end's DLCEP address, once known...
 * @remote_dlsap: ...and its DLSAP address
 * @member: in the list of all
 * @by_remote: in the table of that name
 * @accessed: V_C(TNA), or zero
 * @control: EC and RC
 * @tx: sending
 * @rx: receiving
 * @buffer: if it receives into one
 */
struct h1_dlcep {
	const struct h1_dlcep_ops *ops;
	struct h1_dlc_wish wish;
	struct h1_user_data data_out;

	struct h1_user_data data_in;
	enum h1_dlc_state state;
	u32 reason;
	int error;
	struct h1_ec_params ours, theirs;
	struct h1_endpoint endpoint;
	u32 called;
	u32 remote, remote_dlsap;
	struct list_head member;
	struct hlist_node by_remote;
	ktime_t accessed;
	struct h1_dlc_control control;
	struct h1_dlc_tx tx;
	struct h1_dlc_rx rx;
	struct h1_dlc_buffer buffer;
};

/**
 * struct h1_listener - a DLSAP or group that can be called; starts zeroed
 * @called: tells its user that a call waits for h1_dlc_accept()
 * @wish: what it answers with; constant while it listens
 * @backlog: how many calls may wait; zero refuses all
 * @calls: those that do...
 * @waiting: ...and their number
 * @endpoint: its address
 * @member: in the list of all
 */
struct h1_listener {
	void (*called)(struct h1_listener *listener);
	const struct h1_dlc_wish *wish;
	unsigned int backlog;
	struct list_head calls;
	unsigned int waiting;
	struct h1_endpoint endpoint;
	struct list_head member;
};

static inline bool h1_delivery_is_reliable(enum h1_delivery delivery)
{
	return delivery >= H1_DISORDERED;
}

static inline bool h1_dlc_is(const struct h1_dlcep *dlcep, enum h1_dlcep_class class)
{
	return dlcep->ours.dlcep_class == class;
}

/* Whether what it sends is acknowledged. */
static inline bool h1_dlc_is_acked(const struct h1_dlcep *dlcep)
{
	return h1_dlc_is(dlcep, H1_DLCEP_PEER) &&
	       h1_delivery_is_reliable(dlcep->ours.send.delivery);
}

/* As %FIELDBUS_H1_AUTHENTICATION has it: the wire's numbers, but for ordinary. */
static inline u32 h1_dlc_authentication(const struct h1_dlcep *dlcep)
{
	return dlcep->ours.authentication ?: FIELDBUS_H1_AUTH_ORDINARY;
}

static inline bool h1_dlc_is_established(const struct h1_dlcep *dlcep)
{
	return dlcep->state == H1_DLC_READY || dlcep->state == H1_DLC_RESETTING;
}

static inline bool h1_dlc_is_live(const struct h1_dlcep *dlcep)
{
	return dlcep->state != H1_DLC_IDLE && dlcep->state != H1_DLC_ENDED;
}

/* dlc.c. A DLCEP starts zeroed, and carries one connection. */
void h1_dlc_init(struct h1_dlcep *dlcep, const struct h1_dlcep_ops *ops);
int h1_dlc_bind(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 addr);
void h1_dlc_unbind(struct h1_dle *dle, struct h1_dlcep *dlcep);
u32 h1_dlc_address(const struct h1_dlcep *dlcep);
u32 h1_dlc_dlsap(const struct h1_dle *dle, const struct h1_dlcep *dlcep);
void h1_dlc_close(struct h1_dle *dle, struct h1_dlcep *dlcep);

/* dlc_establish.c */
int h1_dlc_check_user(const struct h1_dle *dle, const struct h1_dlc_wish *wish);
int h1_dlc_connect(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 called);
int h1_dlc_invite(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 called);

/* dlc_listen.c */
int h1_listener_bind(struct h1_dle *dle, struct h1_listener *listener, u32 addr);
void h1_listener_close(struct h1_dle *dle, struct h1_listener *listener);
int h1_dlc_accept(struct h1_dle *dle, struct h1_listener *listener, struct h1_dlcep *dlcep);

/* dlc_release.c, dlc_reset.c */
void h1_dlc_finish(struct h1_dle *dle, struct h1_dlcep *dlcep);
int h1_dlc_disconnect(struct h1_dle *dle, struct h1_dlcep *dlcep, u8 reason);
int h1_dlc_reset(struct h1_dle *dle, struct h1_dlcep *dlcep, u8 reason);

/* dlc_send.c, dlc_transfer.c, dlc_receive.c */
int h1_dlc_check_send(const struct h1_dlcep *dlcep, size_t len);
int h1_dlc_send(struct h1_dle *dle, struct h1_dlcep *dlcep, struct h1_message *message);
int h1_dlc_compel(struct h1_dle *dle, struct h1_dlcep *dlcep, u32 remote);
void h1_dlc_resume(struct h1_dle *dle, struct h1_dlcep *dlcep);

/* dlc_buffer.c */
bool h1_dlc_has_value(const struct h1_dlcep *dlcep, enum fieldbus_h1_read read);
void h1_dlc_get(struct h1_dle *dle, const struct h1_dlcep *dlcep, struct h1_arrival *arrival);
void h1_dlc_got(struct h1_dlcep *dlcep, bool taken);

#endif /* _H1_DLCEP_H */
