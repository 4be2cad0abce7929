/* SPDX-License-Identifier: GPL-2.0-only */
/* What the engine remembers of peers and of transfers. Private to it. */
#ifndef _VNET_STATE_H
#define _VNET_STATE_H

#include <linux/ktime.h>
#include <linux/list.h>
#include <linux/timerqueue.h>

#include "config.h"

struct vnet_dle;

/* It runs while it has a @queue. @expired may free it. */
struct vnet_timer {
	struct timerqueue_node node;
	struct timerqueue_head *queue;
	void (*expired)(struct vnet_dle *dle, struct vnet_timer *timer);
};

/* Numbers are given out in blocks, and at most two blocks are in the network at once. */
#define VNET_BLOCK	64
#define VNET_WINDOW	(2 * VNET_BLOCK)

/**
 * struct vnet_numbers - the sender's side of a run of sequence numbers
 * @clear_at: for even and odd blocks, when the network has no more of the last one
 * @last_sent: when data last went
 * @next: V(SQSND)
 * @unconfirmed: AUS: how many numbers have been used since one was acknowledged
 */
struct vnet_numbers {
	ktime_t clear_at[2];
	ktime_t last_sent;
	u8 next;
	u8 unconfirmed;
};

/**
 * struct vnet_window - the receiver's side
 * @seen: which of the %VNET_WINDOW numbers up to @last have come; none, if nothing has
 * @heard: when @last came
 * @last: V(SQRCV)
 */
struct vnet_window {
	u64 seen[VNET_WINDOW / 64];
	ktime_t heard;
	u8 last;
};

/* An ASS sequence that is being received. */
struct vnet_sequence {
	ktime_t begun[2];		/* when an initial frame last was taken, by our role */
	ktime_t advanced;		/* when any frame was */
	u8 expected;
	bool open;
	bool busy;
};

enum vnet_group {
	VNET_DOMAIN_GROUP,
	VNET_NETWORK_GROUP,
	VNET_GROUPS
};

/* What has come from one end node. */
struct vnet_inbound {
	struct vnet_window uus, aus, mus[VNET_GROUPS], mss[VNET_GROUPS];
	u64 gap_untold[VNET_GROUPS];	/* the MSS DLSAPs that have yet to hear of a gap */
	struct vnet_sequence ass;
};

/* The way to one end node by one channel. */
struct vnet_route {
	ktime_t failed_at;
	u8 health;			/* an enum fieldbus_vnet_health */
	u8 probes_unanswered;
};

struct vnet_node {
	struct vnet_inbound in;
	struct vnet_route route[VNET_CHANNELS];
	u8 role;			/* an enum fieldbus_vnet_role */
	bool known;			/* it was heard, or management entered it */
	bool answers_probes;
	bool fixed;
};

/* Table 25's wait_flag is any of these but the first. */
enum vnet_flow_state {
	VNET_OPEN,
	VNET_AWAITING,			/* a response */
	VNET_PAUSED,			/* after buffer busy */
	VNET_REPEATING,			/* @repeat waits for its slot */
};

/**
 * struct vnet_flow - the requests of one service to one station or group
 * @procedure: of its service
 * @peer: the station, unless it is a group
 * @queue: requests not yet sent, the most urgent first
 * @sent: those that await their acknowledgment, in order
 * @ready: in one of the DLE's lists while there is a frame to send
 * @repeat: the next of @sent to go again
 * @timer: T(NR), T(ID), or the wait after buffer busy
 * @hold: nothing of @queue is sent while it runs
 * @numbers: for each end node; ASS and groups have only the first
 * @in_doubt: since when the peer may have had the frame that it must remember, or 0
 * @enquire_by: ASS: the latest enquiry that leaves time for the oldest request's outcome
 * @established: ASS: when the initial frame was acknowledged, or 0
 * @service: its service
 * @state: where it stands
 * @node: where the last frame went...
 * @channel: ...and by which channel
 * @retries: C(RT)
 * @misses: time-outs since the last response
 * @outstanding: C(OS)
 * @lacking: ASS: a response has acknowledged nothing
 */
struct vnet_flow {
	const struct vnet_procedure *procedure;
	struct vnet_peer *peer;
	struct list_head queue, sent, ready;
	struct vnet_request *repeat;
	struct vnet_timer timer, hold;
	struct vnet_numbers numbers[VNET_NODES];
	ktime_t in_doubt, enquire_by, established;
	enum fieldbus_vnet_service service;
	enum vnet_flow_state state;
	u8 node, channel;
	u8 retries, misses, outstanding;
	bool lacking;
};

enum vnet_flow_kind {
	VNET_FLOW_UUS,
	VNET_FLOW_AUS,
	VNET_FLOW_ASS,
	VNET_FLOW_ASS_STANDBY,
	VNET_FLOW_KINDS
};

/**
 * struct vnet_peer - another station: its row of the network status table, and its numbers
 * @node: its end nodes
 * @flow: each made when it is first needed
 * @timer: for its probes and its end
 * @active: when data last went to it or came from it
 * @sent: when data last went to it, or 0
 * @round: how many times it has been probed
 * @domain: its domain...
 * @station: ...and its number there
 * @serving: which of @node is taken to be on service
 */
struct vnet_peer {
	struct vnet_node node[VNET_NODES];
	struct vnet_flow *flow[VNET_FLOW_KINDS];
	struct vnet_timer timer;
	ktime_t active, sent;
	u32 round;
	u8 domain, station;
	u8 serving;
};

struct vnet_domain {
	struct vnet_peer *station[FIELDBUS_VNET_STATION_MAX + 1];
};

/* Decaying sums of the frames that a channel's device has heard. */
struct vnet_damage {
	u64 frames, damaged;
	u8 error_rate;
};

#endif /* _VNET_STATE_H */
