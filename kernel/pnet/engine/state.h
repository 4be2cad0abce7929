/* SPDX-License-Identifier: GPL-2.0-only */
/* The engine's state; part of dle.h. A host reads only the config and the counters. */
#ifndef _PNET_STATE_H
#define _PNET_STATE_H

/* The frame, or the run of octets outside any frame, that is coming in. */
struct pnet_rx {
	u8 octets[PNET_FRAME_MAX];
	unsigned int len;
	unsigned int missing;		/* 0 if it cannot end by its length */
	enum fieldbus_frame_error error;
	bool line_break;
	bool after_silence;
	bool taken_for_sync;		/* its first octet stood alone for a while */
	ktime_t start, end;
	u32 passes;			/* of the token, at its last character */
	struct pnet_origin origin;	/* of a datagram, which sets only this and @end */
};

enum pnet_tx_kind {
	PNET_TX_NONE,
	PNET_TX_SYNC,
	PNET_TX_CLAIM,
	PNET_TX_REQUEST,
	PNET_TX_RETRY,
	PNET_TX_ANSWER,
	PNET_TX_DISOWNED,		/* from before a restart */
};

struct pnet_tx {
	enum pnet_tx_kind kind;
	u8 octets[PNET_FRAME_MAX];
	unsigned int len;
};

enum pnet_sync {
	PNET_LISTENING,
	PNET_FOLLOWING,			/* counting from a holder that it heard */
	PNET_SYNCHRONISED,
};

/* Activity on the line with no idle of 30 bit periods in it. */
struct pnet_burst {
	ktime_t start;
	ktime_t first_guess;		/* of @start, which later characters improve */
	ktime_t idle_since;		/* as before the burst, like the next two */
	u32 slack_ns;
	u32 passes;
	unsigned int chars;
	unsigned int damaged_frames;
	bool open;			/* no frame in it has named the holder yet */
};

/*
 * The idle counter is never run: the passes of the token are worked out from
 * the length of a silence when it ends, or when we need our next turn.
 */
struct pnet_token {
	ktime_t idle_since;
	u32 slack_ns;			/* the line may have been idle this much longer */
	u32 passes;			/* up to @idle_since; wraps */
	u32 holder_passes;		/* @passes when @holder had the token */
	u8 holder;
	enum pnet_sync sync;
	u8 agreements_due;
	bool joining;			/* not synchronised since the start */
	bool shares_idle;		/* @idle_since is an event that all nodes saw */
	bool larger_bus;		/* a master beyond V(NDLE) was heard */
	bool adjacent;			/* the master before ours was heard */
	bool overdue;			/* as sole master, we were too late for a slot */
	u32 heard;
	u8 silent_turns[FIELDBUS_PNET_MASTERS_MAX];
	ktime_t not_before;		/* earlier turns are gone */
	struct pnet_burst burst;
};

struct pnet_ended {
	struct fieldbus_pnet_route to, back;
	ktime_t until;
};

#define PNET_NODE_WORDS		((PNET_ADDRESS_MASK + 1) / 32)

/*
 * Q(UR), and the requests that have left it but not ended. Those in PNET_REQUEST_QUEUED
 * are in lanes, by what can hold them up, so only the first of each lane need be looked at.
 */
struct pnet_queue {
	struct timerqueue_head by_deadline;	/* all of them */
	struct timerqueue_head free_lane;
	struct timerqueue_head tag_lane;
	struct timerqueue_head node_lanes[PNET_ADDRESS_MASK + 1];
	u32 nodes_awaited[PNET_NODE_WORDS];	/* those whose lanes are not empty */
	s64 arrivals;			/* in any lane */
	unsigned int count;
	unsigned int forwarded;		/* so many of them */
	/* What a response is matched by: the tag, or for a Simple route the node. */
	struct pnet_request *by_tag[PNET_ADDRESS_MASK + 1];
	u32 nodes_held[PNET_NODE_WORDS];
	unsigned int tags_used;
	u8 last_tag;
	struct pnet_ended ended[PNET_ENDED_MAX];
	unsigned int next_ended;
};

struct pnet_initiator {
	struct pnet_request *active;
	bool awaiting;			/* @active has been sent */
	bool heard;			/* the line has not been silent since */
	u32 passes;			/* of the token, when it was sent */
};

struct pnet_exchanges {
	struct list_head active;
	unsigned int count;
	u32 last_id;
};

/* Its sender has heard nothing, and may send it again with a later token. */
struct pnet_owed {
	u8 octets[PNET_FRAME_MAX];
	u8 len;
	ktime_t until;
};

/* The last request that we had to acknowledge, kept for its duplicates. */
struct pnet_responder {
	u8 request[PNET_FRAME_MAX];
	unsigned int request_len;
	u8 requester;
	u8 control;
	u32 passes;
	ktime_t request_end;
	u32 slack_ns;
	struct pnet_exchange *exchange;
	struct pnet_owed *owed;
	bool due;			/* the reply window is open... */
	ktime_t at;			/* ...and this is our time in it */
	bool answered;
	enum pnet_type answer_type;
	u8 answer[PNET_FRAME_MAX];
	unsigned int answer_len;	/* 0 until it is decided */
};

/* What only an IP link needs. The host provides it zeroed, and keeps @nets current. */
struct pnet_ip {
	struct pnet_nets nets;
	u16 uses[PNET_ADDRESS_MASK + 1];	/* of each tag; wraps */
	u8 octets[PNET_DATAGRAM_MAX];
};

struct pnet_dle {
	const struct pnet_ops *ops;
	struct pnet_ip *ip;
	struct pnet_config config;
	struct fieldbus_timing timing;
	u64 counters[FIELDBUS_A_PNET_CNT_MAX + 1];
	bool running;
	struct pnet_rx rx;
	struct pnet_tx tx;
	struct pnet_token token;
	struct pnet_queue queue;
	struct pnet_initiator initiator;
	struct pnet_responder responder;
	struct pnet_exchanges exchanges;
	struct pnet_owed owed[PNET_OWED_MAX];
};

#endif /* _PNET_STATE_H */
