/* SPDX-License-Identifier: GPL-2.0-only */
/* The support PDUs of Annex B: the data of PR and TL, and of frames to support functions. */
#ifndef _H1_SPDU_H
#define _H1_SPDU_H

#include "spdu_address.h"
#include "spdu_link.h"
#include "spdu_schedule.h"

#define H1_SPDU_MAX	256

/* Each names the member of struct h1_spdu that it uses, and what its items are. */
enum h1_spdu_type {
	H1_SPDU_NONE,

	H1_SPDU_PROBE_RESPONSE,		/* probe_response */
	H1_SPDU_ACTIVATION,		/* basic */
	H1_SPDU_DATABASE_STATUS,	/* database */
	H1_SPDU_LIVE_LIST_CHANGE,	/* revision; h1_node_status */
	H1_SPDU_LIVE_LIST_REQUEST,
	H1_SPDU_LIVE_LIST_DETAIL,	/* live_list */
	H1_SPDU_CONFORMANCE_QUERY,
	H1_SPDU_CONFORMANCE_REPLY,	/* conformance */
	H1_SPDU_BASIC_REQUEST,
	H1_SPDU_BASIC_REPLY,		/* basic */
	H1_SPDU_MASTER_REQUEST,
	H1_SPDU_MASTER_REPLY,		/* master */
	H1_SPDU_HOLD_TIME_REQUEST,	/* hold_times.first */
	H1_SPDU_HOLD_TIME_ARRAY,	/* hold_times */
	H1_SPDU_AWAKENED,
	H1_SPDU_SLEEP_NOTIFICATION,
	H1_SPDU_SLEEP_ACKNOWLEDGE,
	H1_SPDU_RELINQUISH_LAS,
	H1_SPDU_ACCEPT_LAS_REQUEST,
	H1_SPDU_ACCEPT_LAS_REPLY,

	H1_SPDU_SCHEDULE_REQUEST,	/* request; h1_request_element */
	H1_SPDU_SCHEDULING_COMPLETED,	/* outcome */
	H1_SPDU_CANCEL_SCHEDULE,	/* outcome.id */
	H1_SPDU_SCHEDULE_CANCELLED,	/* outcome.id and .status */
	H1_SPDU_SUMMARY,		/* summary; h1_reference */
	H1_SPDU_SUB_SCHEDULE,		/* sub; h1_sequence */
	H1_SPDU_SUMMARY_REQUEST,
	H1_SPDU_SUB_SCHEDULE_REQUEST,	/* sub.version and .id */

	H1_SPDU_ADDRESS_QUERY,		/* address */
	H1_SPDU_ADDRESS_REPORT,		/* address */
	H1_SPDU_LIST_QUERY,		/* list */
	H1_SPDU_LIST_REPLY,		/* list; h1_listed_addr */
	H1_SPDU_TYPES
};

/**
 * struct h1_spdu - an SPDU
 * @type: which
 * @version: as received, or %H1_VERSION if the header has none. That is always sent.
 * @items: its list, without the end mark. Decoding has checked every item.
 */
struct h1_spdu {
	enum h1_spdu_type type;
	u8 version;
	struct h1_reader items;
	/* private: by @type */
	union {
		struct h1_spdu_probe_response probe_response;
		struct h1_spdu_basic basic;
		struct h1_spdu_database database;
		u16 revision;
		struct h1_spdu_live_list live_list;
		struct h1_spdu_conformance conformance;
		struct h1_spdu_master master;
		struct h1_spdu_hold_times hold_times;
		struct h1_spdu_request request;
		struct h1_spdu_outcome outcome;
		struct h1_spdu_summary summary;
		struct h1_spdu_sub_schedule sub;
		struct h1_spdu_address address;
		struct h1_spdu_list list;
	};
};

/*
 * Returns the SPDU's length, -EOPNOTSUPP for an unknown header, or -EBADMSG. That is @len,
 * except that a summary or a sub-schedule may be followed by more (B.3.5).
 */
int h1_spdu_decode(struct h1_spdu *spdu, const u8 *octets, unsigned int len);

/* Returns the length, -EMSGSIZE, or -EINVAL for an unknown type. */
int h1_spdu_encode(const struct h1_spdu *spdu, u8 *octets, unsigned int size);

/* The same in two steps, between which items may be put. */
void h1_spdu_begin(struct h1_writer *writer, const struct h1_spdu *spdu);
int h1_spdu_end(struct h1_writer *writer, const struct h1_spdu *spdu);

#endif /* _H1_SPDU_H */
