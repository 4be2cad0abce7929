/* SPDX-License-Identifier: GPL-2.0-only */
/* The connectionless services (9.3), and the DLSAPs that they run between (9.1). */
#ifndef _H1_UNITDATA_H
#define _H1_UNITDATA_H

#include <linux/fieldbus/h1.h>

#include "config.h"
#include "endpoint.h"
#include "spdu.h"
#include "timer.h"

/* 5.7.1.15 */
#define H1_TRANSACTIONS		16

/* How many compelled exchanges a DLSAP can have under way. */
#define H1_EXCHANGES_MAX	16

/* 8.4.1: one octet, a transaction index below the data's priority or the reply's status. */
#define H1_UNITDATA_PARAMS_LEN	1
#define H1_INDEX_MASK		0x0f
#define H1_INDEX_BITS		4

struct h1_dlsap;
struct h1_request;

enum h1_service {
	H1_UNCONFIRMED,			/* 9.3.1 */
	H1_CONFIRMED,			/* 9.3.2 */
	H1_EXCHANGE,			/* 9.3.3 */
	H1_QUERY,			/* 9.3.4, 9.2.3 */
};

enum h1_outcome {
	H1_OUTCOME_OK,
	H1_OUTCOME_REFUSED,		/* by the peer or a bridge, with a status */
	H1_OUTCOME_NO_RESPONSE,
	H1_OUTCOME_BAD_REPLY,
	H1_OUTCOME_GARBLED,		/* our own frame */
	H1_OUTCOME_TIMED_OUT,
	H1_OUTCOME_ABORTED,		/* the node left the link, or the DLSAP was unbound */
};

/**
 * struct h1_notice - an indication, or the end of a request
 * @outcome: always a success in what a peer began
 * @from: the peer
 * @to: our address that it used
 * @priority: of @data, or else of the transaction
 * @data: valid during the call...
 * @len: ...and its length
 * @exchange: it was one
 * @status: of the reply, if there was one
 * @buffer_sent: the priority of our buffer that went the other way, or zero
 * @time: when the frame ended, or the failure was found
 */
struct h1_notice {
	enum h1_outcome outcome;
	u32 from, to;
	enum h1_priority priority;
	const u8 *data;
	unsigned int len;
	bool exchange;
	u8 status;
	enum h1_priority buffer_sent;
	ktime_t time;
};

/**
 * struct h1_request_ops - how a request's user is told
 * @transmitted: optional: it has been on the link for the first time
 * @complete: exactly once for each that was accepted, which may then be freed
 */
struct h1_request_ops {
	void (*transmitted)(struct h1_dle *dle, struct h1_request *request);
	void (*complete)(struct h1_dle *dle, struct h1_request *request,
			 const struct h1_notice *notice);
};

/* Requests that may go, in order, and the one whose transaction is under way. */
struct h1_lane {
	struct h1_sender sender;
	struct list_head ready;
	struct h1_request *sending;
};

/**
 * struct h1_request - starts zeroed; its user fills in the fields up to @query_type
 * @ops: constant
 * @service: what is asked
 * @dlsap: its source; optional in a query
 * @to: its destination, or what a query is about
 * @priority: of the transaction; a query has its own
 * @data: stays the user's until the request is complete...
 * @len: ...and its length
 * @time_limit_ms: the maximum confirm delay; zero is the longest
 * @long_addrs: the DLPDU-authentication is MAXIMAL
 * @deferred: the scheduling policy is EXPLICIT
 * @query_type: what a query looks for
 * @member: in the list of all requests
 * @node: in a lane, or among its DLSAP's deferred requests
 * @lane: once it has been released
 * @timer: T_U(MCD)
 * @period_ns: its duration
 * @overdue: it expired while its transaction was under way
 * @transmitted: it has been on the link
 * @compelled: an exchange that the engine made, and that carries a buffer
 * @buffer_sent: the priority of that buffer, or zero
 * @transaction: its entry of V(OTA)
 * @query_id: what a report must repeat to answer a query
 * @repeats: how often a query may yet be repeated
 */
struct h1_request {
	const struct h1_request_ops *ops;
	enum h1_service service;
	struct h1_dlsap *dlsap;
	u32 to;
	enum h1_priority priority;
	const u8 *data;
	unsigned int len;
	u32 time_limit_ms;
	bool long_addrs;
	bool deferred;
	enum h1_addr_use query_type;

	struct list_head member;
	struct list_head node;
	struct h1_lane *lane;
	struct h1_timer timer;
	s64 period_ns;
	bool overdue;
	bool transmitted;
	bool compelled;
	enum h1_priority buffer_sent;
	struct h1_transaction *transaction;
	u32 query_id;
	unsigned int repeats;
};

/**
 * struct h1_dlsap_buffer - a sending buffer (5.2.8.1)
 * @len: zero if it is empty
 * @once: it is not retentive
 * @carrier: the exchange that took this value, and has not yet delivered it
 * @expiry: after this it counts as empty
 * @data: the value
 */
struct h1_dlsap_buffer {
	unsigned int len;
	bool once;
	const struct h1_request *carrier;
	ktime_t expiry;
	u8 data[FIELDBUS_H1_DATA_MAX];
};

enum h1_receipt {
	H1_RECEIPT_TAKEN,
	H1_RECEIPT_NO_ROOM,
	H1_RECEIPT_UNWANTED,
};

/**
 * struct h1_dlsap - a user of the connectionless services, who sets the fields up to @peer
 * @indicate: gives it what no request of its own asked for
 * @role: an &enum fieldbus_h1_role; constant once it has an address
 * @indications: an &enum fieldbus_h1_indicate
 * @long_addrs: for compelled exchanges
 * @time_limit_ms: likewise
 * @peer: the only source that it hears, if that is a DLSAP address
 * @member: in the list of all, while it has an address
 * @endpoint: its individual address
 * @group: a group address
 * @lanes: the second partition of Q_A(UR), by priority...
 * @compelled: ...and what DL-COMPEL-SERVICE has added to that
 * @deferred: the third partition, by priority
 * @buffers: by priority
 * @exchanges: how many compelled ones are under way
 */
struct h1_dlsap {
	enum h1_receipt (*indicate)(struct h1_dle *dle, struct h1_dlsap *dlsap,
				    const struct h1_notice *notice);
	u32 role;
	u32 indications;
	bool long_addrs;
	u32 time_limit_ms;
	u32 peer;

	struct list_head member;
	struct h1_endpoint endpoint;
	struct h1_endpoint group;
	struct h1_lane lanes[H1_TIME_AVAILABLE];
	struct h1_lane compelled;
	struct list_head deferred[H1_TIME_AVAILABLE];
	struct h1_dlsap_buffer buffers[H1_TIME_AVAILABLE];
	unsigned int exchanges;
};

/* An entry of V(OTA). While @rest runs, a reply to an earlier request may still come. */
struct h1_transaction {
	struct h1_request *request;
	struct h1_timer rest;
};

/**
 * struct h1_unitdata - a node's connectionless services
 * @dlsaps: those that have an address
 * @last_selector: that was picked for one
 * @requests: all that are not complete...
 * @pending: ...and their number
 * @transactions: V(OTA)
 * @last_index: V(LTI)
 * @queries: those that are to be sent
 * @last_query_id: never zero once used
 */
struct h1_unitdata {
	struct list_head dlsaps;
	u8 last_selector;
	struct list_head requests;
	unsigned int pending;
	struct h1_transaction transactions[H1_TRANSACTIONS];
	u8 last_index;
	struct h1_lane queries;
	u32 last_query_id;
};

static inline bool h1_dlsap_has_address(const struct h1_dlsap *dlsap)
{
	return !hlist_unhashed(&dlsap->endpoint.node);
}

static inline bool h1_dlsap_has_group(const struct h1_dlsap *dlsap)
{
	return !hlist_unhashed(&dlsap->group.node);
}

/* For the host, after h1_enter(). Failures are negative errnos. */
void h1_dlsap_init(struct h1_dlsap *dlsap);
u32 h1_dlsap_pick(struct h1_dle *dle);
int h1_dlsap_bind(struct h1_dle *dle, struct h1_dlsap *dlsap, u32 addr);
void h1_dlsap_unbind(struct h1_dle *dle, struct h1_dlsap *dlsap);
bool h1_dlsap_has_unsent(const struct h1_dlsap *dlsap);
int h1_dlsap_check_put(const struct h1_dlsap *dlsap, const struct fieldbus_h1_buffer *value);
void h1_dlsap_put(struct h1_dle *dle, struct h1_dlsap *dlsap,
		  const struct fieldbus_h1_buffer *value);
int h1_dlsap_compel(struct h1_dle *dle, struct h1_dlsap *dlsap, u32 remote,
		    enum h1_priority priority);
int h1_request_check(const struct h1_request *request);
int h1_request_submit(struct h1_dle *dle, struct h1_request *request);
void h1_request_abort(struct h1_dle *dle, struct h1_request *request);

/* For the other parts */
void h1_unitdata_init(struct h1_dle *dle);
void h1_unitdata_reset(struct h1_dle *dle);
void h1_unitdata_unclaimed(struct h1_dle *dle, const struct h1_heard *heard);
void h1_address_announce(struct h1_dle *dle, enum h1_addr_use use, u32 addr, bool active);
void h1_dlsap_announce(struct h1_dle *dle, struct h1_endpoint *endpoint, bool active);
void h1_unitdata_spdu(struct h1_dle *dle, const struct h1_heard *heard, const struct h1_spdu *spdu);
void h1_unitdata_status(struct h1_dle *dle, struct h1_status *status);

#endif /* _H1_UNITDATA_H */
