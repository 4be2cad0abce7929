/* SPDX-License-Identifier: GPL-2.0-only */
/* Between the parts of the engine. */
#ifndef _PNET_INTERNAL_H
#define _PNET_INTERNAL_H

#include <linux/errno.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "assumed.h"
#include "dle.h"

/* Idle times in bit periods, 4.1.4.4 */
#define PNET_IDLE_REPLY_MIN	11
#define PNET_IDLE_REPLY_MAX	30
#define PNET_IDLE_RETRY		35
#define PNET_IDLE_PASS		40
#define PNET_IDLE_SYNC		360
#define PNET_SLOT_BITS		10
#define PNET_SLOT_FIRST		2
#define PNET_SLOT_LAST		7

/* A retry that begins later might not be seen as one. */
#define PNET_IDLE_RETRY_MAX	39

#define pnet_count(dle, name)	((dle)->counters[FIELDBUS_A_PNET_CNT_##name]++)

static inline s64 pnet_bits(const struct pnet_dle *dle, unsigned int bits)
{
	return (s64)dle->timing.bit_ns * bits;
}

static inline bool pnet_is_master(const struct pnet_dle *dle)
{
	return dle->config.device_class == FIELDBUS_PNET_CLASS_NORMAL;
}

static inline bool pnet_is_duplex(const struct pnet_dle *dle)
{
	return dle->config.duplex == FIELDBUS_PNET_DUPLEX_FULL;
}

static inline bool pnet_is_for_us(const struct pnet_dle *dle, u8 node)
{
	return node == dle->config.address || node == FIELDBUS_PNET_BROADCAST ||
	       node == FIELDBUS_PNET_SERVICE;
}

/* A broadcast ends on the segment where it is made, so that a ring cannot multiply it. */
static inline bool pnet_is_in_transit(const struct pnet_dle *dle, const struct pnet_frame *frame)
{
	return dle->config.relay && frame->to.len > 2 &&
	       frame->to.element[0] != FIELDBUS_PNET_BROADCAST;
}

static inline bool pnet_has_simple_route(const struct pnet_request *request)
{
	return request->confirmed && pnet_route_is_simple(&request->frame.to, true);
}

static inline bool pnet_was_sent(const struct fieldbus_sent *sent)
{
	return sent->result != FIELDBUS_SENT_LATE && sent->result != FIELDBUS_SENT_BUSY;
}

static inline ktime_t pnet_time_limit(const struct pnet_dle *dle, u32 ms, ktime_t now)
{
	return now + (s64)(ms ?: dle->config.retry_time_ms) * NSEC_PER_MSEC;
}

/* dle.c */
ktime_t pnet_next_expiry(const struct pnet_dle *dle);
void pnet_transmit(struct pnet_dle *dle, enum pnet_tx_kind kind, ktime_t earliest, ktime_t latest);

/* rx.c */
void pnet_rx_count_error(struct pnet_dle *dle, enum fieldbus_frame_error error);
void pnet_rx_end(struct pnet_dle *dle);
ktime_t pnet_rx_deadline(const struct pnet_dle *dle);
void pnet_rx_plan(const struct pnet_dle *dle, struct fieldbus_plan *plan);
void pnet_rx_timer(struct pnet_dle *dle);

/* token.c */
void pnet_token_reset(struct pnet_dle *dle, ktime_t now);
void pnet_token_activity(struct pnet_dle *dle, ktime_t start);
void pnet_token_char(struct pnet_dle *dle, const struct fieldbus_char *c);
void pnet_token_heard(struct pnet_dle *dle, const struct pnet_frame *frame);
void pnet_token_damage(struct pnet_dle *dle);
void pnet_token_keep(struct pnet_dle *dle);
void pnet_token_missed(struct pnet_dle *dle);
void pnet_token_sent(struct pnet_dle *dle, enum pnet_tx_kind kind,
		     const struct fieldbus_sent *sent);
bool pnet_token_may_be_claimed(const struct pnet_dle *dle, s64 idle_ns);
bool pnet_token_usable(const struct pnet_dle *dle);
unsigned int pnet_token_holder(const struct pnet_dle *dle, unsigned int passes);
unsigned int pnet_token_passes_in(const struct pnet_dle *dle, s64 idle_ns);
unsigned int pnet_token_first_sync_pass(const struct pnet_dle *dle);

/* access.c */
ktime_t pnet_access_deadline(const struct pnet_dle *dle);
void pnet_access_timer(struct pnet_dle *dle, ktime_t now);
void pnet_access_watch(const struct pnet_dle *dle, struct fieldbus_plan *plan);

/* queue.c */
void pnet_queue_add(struct pnet_dle *dle, struct pnet_request *request, ktime_t now);
static inline struct timerqueue_node *pnet_first_in(const struct timerqueue_head *head)
{
	return timerqueue_getnext((struct timerqueue_head *)head);
}

static inline struct pnet_request *pnet_request_due(struct timerqueue_node *node)
{
	return node ? container_of(node, struct pnet_request, by_deadline) : NULL;
}

static inline struct pnet_request *pnet_request_after(struct pnet_request *request)
{
	return request ? pnet_request_due(timerqueue_iterate_next(&request->by_deadline)) : NULL;
}

/* By deadline */
#define pnet_for_each_request(request, queue)						\
	for (request = pnet_request_due(pnet_first_in(&(queue)->by_deadline)); request;	\
	     request = pnet_request_after(request))

#define pnet_for_each_request_safe(request, next, queue)				\
	for (request = pnet_request_due(pnet_first_in(&(queue)->by_deadline)),		\
	     next = pnet_request_after(request);					\
	     request; request = next, next = pnet_request_after(request))

void pnet_queue_init(struct pnet_queue *queue);
struct pnet_request *pnet_queue_next(const struct pnet_dle *dle);
struct pnet_request *pnet_queue_holder(const struct pnet_queue *queue, u8 node);
void pnet_queue_take(struct pnet_dle *dle, struct pnet_request *request);
void pnet_queue_put_back(struct pnet_dle *dle, struct pnet_request *request);
void pnet_queue_wait(struct pnet_dle *dle, struct pnet_request *request);
void pnet_queue_remove(struct pnet_dle *dle, struct pnet_request *request, ktime_t now);

/* outcome.c */
void pnet_queue_complete(struct pnet_dle *dle, struct pnet_request *request,
			 enum pnet_result result, ktime_t now);
void pnet_queue_fail(struct pnet_dle *dle, struct pnet_request *request,
		     enum fieldbus_pnet_status status, ktime_t now);
void pnet_queue_replied(struct pnet_dle *dle, struct pnet_request *request,
			const struct pnet_payload *reply, ktime_t now);
bool pnet_queue_response(struct pnet_dle *dle, const struct pnet_frame *frame, ktime_t now);
ktime_t pnet_queue_deadline(const struct pnet_dle *dle);
void pnet_queue_expire(struct pnet_dle *dle, ktime_t now);

/* initiator.c */
void pnet_request_frame(const struct pnet_dle *dle, const struct pnet_request *request,
			struct pnet_frame *frame);
void pnet_initiator_begin(struct pnet_dle *dle, struct pnet_request *request, ktime_t earliest,
			  ktime_t latest);
void pnet_initiator_sent(struct pnet_dle *dle, enum pnet_tx_kind kind,
			 const struct fieldbus_sent *sent);
bool pnet_initiator_answer(struct pnet_dle *dle, const struct pnet_frame *frame, ktime_t now);
void pnet_initiator_other(struct pnet_dle *dle, ktime_t now);
void pnet_initiator_damage(struct pnet_dle *dle, enum fieldbus_frame_error error, bool line_break);
ktime_t pnet_initiator_deadline(const struct pnet_dle *dle, bool *to_send);
void pnet_initiator_watch(const struct pnet_dle *dle, struct fieldbus_plan *plan);
void pnet_initiator_timer(struct pnet_dle *dle, ktime_t now);

/* responder.c */
void pnet_responder_request(struct pnet_dle *dle, const struct pnet_frame *frame);
void pnet_responder_hurry(struct pnet_dle *dle, const struct pnet_exchange *exchange, ktime_t now);
void pnet_responder_forget(struct pnet_dle *dle, const struct pnet_exchange *exchange);
void pnet_responder_interrupt(struct pnet_dle *dle);
void pnet_responder_timer(struct pnet_dle *dle, ktime_t now);
void pnet_responder_sent(struct pnet_dle *dle, const struct fieldbus_sent *sent);
void pnet_responder_watch(const struct pnet_dle *dle, struct fieldbus_plan *plan);

/* duplex.c */
void pnet_duplex_request(struct pnet_dle *dle, const struct pnet_frame *frame);
void pnet_duplex_plan(const struct pnet_dle *dle, struct fieldbus_plan *plan);
void pnet_duplex_timer(struct pnet_dle *dle, ktime_t now);

/* ip.c */
void pnet_ip_respond(struct pnet_dle *dle, const struct pnet_frame *response,
		     const struct pnet_origin *origin, ktime_t now);

/* gateway.c */
enum pnet_delivery pnet_forward_take(struct pnet_dle *dle, const struct pnet_frame *frame,
				     u32 reply_id, struct pnet_exchange **exchange);
void pnet_forward_complete(struct pnet_dle *dle, struct pnet_request *request,
			   const struct pnet_outcome *outcome);

/* exchange.c */
enum pnet_delivery pnet_indicate(struct pnet_dle *dle, const struct pnet_frame *frame);
bool pnet_standing_reply(struct pnet_dle *dle, const struct pnet_frame *frame,
			 struct pnet_payload *reply);
struct pnet_exchange *pnet_exchange_alloc(struct pnet_dle *dle);
bool pnet_exchange_unacknowledged(struct pnet_dle *dle, const struct pnet_frame *frame);
struct pnet_exchange *pnet_exchange_repeated(struct pnet_dle *dle);
enum pnet_delivery pnet_exchange_open(struct pnet_dle *dle, const struct pnet_frame *frame,
				      struct pnet_exchange **opened);
void pnet_exchanges_supersede(struct pnet_dle *dle, const struct pnet_frame *frame);
void pnet_exchange_promise(struct pnet_dle *dle, struct pnet_exchange *exchange, ktime_t now);
void pnet_exchange_end(struct pnet_dle *dle, struct pnet_exchange *exchange, ktime_t now);
ktime_t pnet_exchanges_deadline(const struct pnet_dle *dle);
void pnet_exchanges_expire(struct pnet_dle *dle, ktime_t now);

#endif /* _PNET_INTERNAL_H */
