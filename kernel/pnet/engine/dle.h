/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The Type 4 data-link entity: IEC 61158-4-4, with the service of IEC 61158-3-4.
 * It does no I/O, reads no clock and allocates only through its host. Its
 * host makes one call at a time, and makes none from within an operation.
 */
#ifndef _PNET_DLE_H
#define _PNET_DLE_H

#include <linux/list.h>
#include <linux/timerqueue.h>

#include "frame.h"
#include "nets.h"
#include "serial/char.h"

/* Requests that have not ended. Closing a socket takes a walk over all. */
#define PNET_REQUESTS_MAX	8192

/* Confirmed requests that were delivered and whose replies have not gone yet. */
#define PNET_EXCHANGES_MAX	64
#define PNET_IP_EXCHANGES_MAX	256

/* Requests that a gateway has given one of its links, and that have not ended there. */
#define PNET_FORWARDS_MAX	32

/* Ended requests whose responses are still recognised, and dropped. */
#define PNET_ENDED_MAX		16

/* Unconfirmed frames that were taken, and whose acknowledge did not go. */
#define PNET_OWED_MAX		8

struct pnet_dle;

struct pnet_config {
	u32 address;			/* V(NA) */
	u32 device_class;		/* V(DC) */
	u32 masters;			/* V(NDLE) */
	u32 fcs;			/* V(FCM) */
	u32 duplex;
	u32 retries;			/* V(PNR) */
	u32 retry_time_ms;		/* V(DMRT) */
	u32 ack_confirmed;		/* V(ACPDU) */
	u32 ack_unconfirmed;		/* V(AUPDU) */
	u32 indication_delay_bits;	/* V(MID) */
	u32 relay;			/* the gateway that it is part of, or 0 */
	u32 relay_port;
	u32 own_net;			/* its IPNetID */
	u32 udp_port;
	u32 second_port;		/* or 0 */
};

struct pnet_status {
	u32 synchronised;
	u32 access_count;		/* C(LAC) */
	u32 idle_count;			/* C(LIC) */
	u32 masters_heard;		/* bit 0 is address 1 */
	u32 pending_requests;
};

enum pnet_request_state {
	PNET_REQUEST_QUEUED,
	PNET_REQUEST_ACTIVE,		/* on the wire, or within its reply window */
	PNET_REQUEST_PROMISED,		/* its response comes later */
};

/*
 * A DL-UNITDATA request. The host zeroes it and fills in the first part. The
 * engine owns it, and the data, from pnet_submit() until complete().
 */
struct pnet_request {
	void *user;
	struct pnet_frame frame;	/* only .to, which may be filled out, and .payload */
	bool confirmed;
	u8 priority;
	u32 time_limit_ms;		/* 0 for V(DMRT) */

	struct timerqueue_node by_deadline;
	struct timerqueue_node by_rank;	/* in a lane, while it is queued */
	ktime_t deadline;
	enum pnet_request_state state;
	enum fieldbus_pnet_status failure;	/* of the last attempt */
	u16 attempts;			/* since it was last acknowledged */
	u8 tag;
	bool holds_node;		/* no other Simple route may go there */
	bool transmitted;
	bool received;			/* something answered, if unreadably */
	bool is_response;		/* it is part of an exchange */
	bool is_forwarded;		/* it is part of a struct pnet_forward */
};

/*
 * A confirmed request that a user has been given. The host provides it, zeroed
 * but for @user, and the engine owns it from indicate() until released().
 */
struct pnet_exchange {
	void *user;

	struct list_head node;
	u32 id;
	ktime_t deadline;
	u8 request[PNET_FRAME_MAX];
	u8 request_len;
	u8 request_control;
	struct pnet_origin origin;	/* on IP */
	bool can_promise;		/* a response could be routed back */
	bool promised;			/* the requester expects one */
	bool replied;			/* with @promised: @response is queued */
	u8 reply[FIELDBUS_PNET_DATA_MAX];
	struct pnet_request response;	/* its payload is the reply */
};

/*
 * A request on its way through a gateway, and then its reply on the way back.
 * The links share nothing else, and it belongs to one at a time, or to the host.
 */
struct pnet_forward {
	struct list_head node;		/* the host's, like the next */
	u64 home;

	struct pnet_request request;
	struct fieldbus_pnet_route source;	/* back from the outgoing link's address */
	u32 reply_id;			/* of the exchange at home */
	struct pnet_payload reply;
	u16 reply_max;
	u8 data[];			/* of the one, then of the other */
};

enum pnet_result {
	PNET_REPLIED,
	PNET_SENT,			/* unconfirmed, and acknowledged if that was due */
	PNET_FAILED,
	PNET_FAILED_REMOTELY,
	PNET_ABORTED,			/* by pnet_stop() or pnet_forget() */
};

struct pnet_outcome {
	enum pnet_result result;
	enum fieldbus_pnet_status status;	/* if it failed */
	const struct pnet_payload *reply;	/* if it was replied to */
	ktime_t time;
};

enum pnet_delivery {
	PNET_DELIVERED,
	PNET_NO_SERVER,
	PNET_NO_ROOM,
};

/* A frame that was sent or heard. */
struct pnet_seen {
	const u8 *octets;
	unsigned int len;
	bool sent;
	enum fieldbus_frame_error error;
	ktime_t start, end;
	ktime_t request_end;		/* if we sent it in answer; or else zero */
};

/**
 * struct pnet_ops - what the engine asks of its host
 * @transmit: send a frame, and answer with one pnet_sent(). Until then the host
 *	calls neither pnet_timer() nor pnet_plan(), and reports no input.
 * @standing: optional: give the reply to a confirmed request, if one is ready
 * @indicate: DL-UNITDATA indication. @reply_id is for pnet_reply(), and on
 *	delivery *exchange must be set; or else they are %FIELDBUS_NO_REPLY and %NULL.
 * @transmitted: a request has been on the wire for the first time
 * @complete: the one outcome of a request
 * @released: an exchange has ended
 * @seen: for the tap
 * @event: DLM-Event
 * @state: names a new state, for tracing
 * @alloc: zeroed memory or %NULL; only without acknowledges and for gateways, like the rest
 * @free: what @alloc gave
 * @datagram: on IP, in place of @transmit: send it now, or return an errno
 * @forward: take a request for pnet_forward_submit() on that port of the gateway.
 *	Unless it is delivered, it stays with the caller.
 * @forwarded: that request has ended. The host frees it, or if it is confirmed,
 *	takes it to pnet_forward_reply() on the link that it came from.
 */
struct pnet_ops {
	void (*transmit)(struct pnet_dle *dle, const u8 *octets, unsigned int len,
			 const struct fieldbus_window *window);
	bool (*standing)(struct pnet_dle *dle, const struct pnet_frame *request, ktime_t now,
			 struct pnet_payload *reply);
	enum pnet_delivery (*indicate)(struct pnet_dle *dle, const struct pnet_frame *frame,
				       u32 reply_id, ktime_t end, struct pnet_exchange **exchange);
	void (*transmitted)(struct pnet_dle *dle, struct pnet_request *request);
	void (*complete)(struct pnet_dle *dle, struct pnet_request *request,
			 const struct pnet_outcome *outcome);
	void (*released)(struct pnet_dle *dle, struct pnet_exchange *exchange);
	void (*seen)(struct pnet_dle *dle, const struct pnet_seen *seen);
	void (*event)(struct pnet_dle *dle, enum fieldbus_event event, u32 value);
	void (*state)(struct pnet_dle *dle, const char *state);
	void *(*alloc)(size_t size);
	void (*free)(const void *memory);
	int (*datagram)(struct pnet_dle *dle, const struct pnet_peer *to, const u8 *octets,
			unsigned int len);
	enum pnet_delivery (*forward)(struct pnet_dle *dle, struct pnet_forward *forward, u8 port);
	void (*forwarded)(struct pnet_dle *dle, struct pnet_forward *forward);
};

#include "state.h"

/* Such a link is also full duplex, and its host has set dle->ip. */
static inline bool pnet_is_ip(const struct pnet_dle *dle)
{
	return dle->config.fcs == FIELDBUS_PNET_FCS_NONE;
}

static inline unsigned int pnet_data_max(const struct pnet_dle *dle)
{
	return pnet_is_ip(dle) ? FIELDBUS_PNET_IP_DATA_MAX : FIELDBUS_PNET_DATA_MAX;
}

/* Management. @dle starts zeroed, and is configured before it is started. */
void pnet_init(struct pnet_dle *dle, const struct pnet_ops *ops);
void pnet_configure(struct pnet_dle *dle, const struct pnet_config *config,
		    const struct fieldbus_timing *timing, ktime_t now);
void pnet_start(struct pnet_dle *dle, ktime_t now);
void pnet_restart(struct pnet_dle *dle, ktime_t now);
void pnet_stop(struct pnet_dle *dle, ktime_t now);
void pnet_get_status(const struct pnet_dle *dle, struct pnet_status *status, ktime_t now);

/* The line, as in struct fieldbus_line_user. Any call may change the plan. */
void pnet_activity(struct pnet_dle *dle, ktime_t start);
void pnet_receive(struct pnet_dle *dle, const struct fieldbus_char *c);
void pnet_timer(struct pnet_dle *dle, ktime_t now);
void pnet_sent(struct pnet_dle *dle, const struct fieldbus_sent *sent);
void pnet_plan(const struct pnet_dle *dle, struct fieldbus_plan *plan);

/* IP, in place of the line. After any call, pnet_ip_run() sends and gives the next deadline. */
void pnet_ip_receive(struct pnet_dle *dle, const struct pnet_peer *from, const u8 *octets,
		     unsigned int len, ktime_t now);
ktime_t pnet_ip_run(struct pnet_dle *dle, ktime_t now);

/* Gateways. Each takes @forward over; the first only on a link that is running. */
void pnet_forward_submit(struct pnet_dle *dle, struct pnet_forward *forward, ktime_t now);
void pnet_forward_reply(struct pnet_dle *dle, struct pnet_forward *forward, ktime_t now);
void pnet_forward_fail(struct pnet_forward *forward, enum fieldbus_pnet_status status);

/* Users. Those that can fail return a negative errno. */
int pnet_check_request(const struct pnet_dle *dle, const struct fieldbus_pnet_route *to, size_t len,
		       bool confirmed);
int pnet_submit(struct pnet_dle *dle, struct pnet_request *request, ktime_t now);
int pnet_reply(struct pnet_dle *dle, void *user, u32 reply_id, const struct pnet_payload *reply,
	       bool auto_control, ktime_t now);
int pnet_defer(struct pnet_dle *dle, void *user, u32 reply_id, ktime_t now);
bool pnet_has_unsent(const struct pnet_dle *dle, const void *user);
void pnet_forget(struct pnet_dle *dle, const void *user, ktime_t now);

#endif /* _PNET_DLE_H */
