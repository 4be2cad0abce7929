/* SPDX-License-Identifier: GPL-2.0-only */
/* What the parts of the engine offer each other. */
#ifndef _VNET_INTERNAL_H
#define _VNET_INTERNAL_H

#include <linux/errno.h>
#include <linux/kernel.h>

#include "dle.h"

static inline ktime_t vnet_ms(u32 ms)
{
	return (ktime_t)ms * NSEC_PER_MSEC;
}

static inline bool vnet_within(const struct vnet_dle *dle, ktime_t since, u32 ms)
{
	return dle->now - since < vnet_ms(ms);
}

/* After this long without a frame, a receiver has surely forgotten its number. */
static inline u32 vnet_forgotten_ms(const struct vnet_config *config)
{
	return config->sequence_lifetime_ms + config->frame_lifetime_ms;
}

/* For this long after a frame, a receiver surely knows it again. */
static inline u32 vnet_remembered_ms(const struct vnet_config *config)
{
	return config->sequence_lifetime_ms - 2 * config->frame_lifetime_ms;
}

static inline void vnet_timer_stop(struct vnet_timer *timer)
{
	if (timer->queue)
		timerqueue_del(timer->queue, &timer->node);
	timer->queue = NULL;
}

static inline void vnet_timer_start(struct timerqueue_head *queue, struct vnet_timer *timer,
				    ktime_t due,
				    void (*expired)(struct vnet_dle *, struct vnet_timer *))
{
	vnet_timer_stop(timer);
	*timer = (struct vnet_timer) { .node.expires = due, .queue = queue, .expired = expired };
	timerqueue_init(&timer->node);
	timerqueue_add(queue, &timer->node);
}

/**
 * struct vnet_procedure - one of the tables of clause 7
 * @send: the request's turn and slot have come: send it, hold the flow, or complete it
 * @cancel: complete a request that is in flight, with that error
 * @receive: a frame that is meant for this end node
 */
struct vnet_procedure {
	void (*send)(struct vnet_dle *dle, struct vnet_flow *flow, struct vnet_request *request);
	void (*cancel)(struct vnet_dle *dle, struct vnet_flow *flow, int error);
	void (*receive)(struct vnet_dle *dle, const struct vnet_arrival *arrival);
};

extern const struct vnet_procedure vnet_uus, vnet_aus, vnet_ass, vnet_multipoint;
extern const struct vnet_procedure *const vnet_procedures[VNET_SERVICES];

/* dle.c */
int vnet_transmit(struct vnet_dle *dle, const struct vnet_path *path,
		  const struct vnet_frame *frame);
void vnet_respond(struct vnet_dle *dle, const struct vnet_arrival *arrival,
		  enum vnet_channel channel, enum fieldbus_vnet_status status, u8 number);
bool vnet_may_predate_start(const struct vnet_dle *dle, const struct vnet_frame *frame);

/* dlsap.c */
struct vnet_dlsap *vnet_dlsap_find(struct vnet_dle *dle, u32 service, u16 id);
struct vnet_dlsap *vnet_dlsap_for(struct vnet_dle *dle, const struct vnet_arrival *arrival);
bool vnet_indicate(struct vnet_dle *dle, struct vnet_dlsap *dlsap,
		   const struct vnet_arrival *arrival, bool sequence_error);

/* request.c */
int vnet_request_transmit(struct vnet_dle *dle, struct vnet_request *request, u8 status);
bool vnet_error_passes(int error);
void vnet_request_complete(struct vnet_dle *dle, struct vnet_request *request, int error);
void vnet_requests_disown(struct vnet_dle *dle, struct vnet_dlsap *dlsap);
void vnet_requests_cancel(struct vnet_dle *dle, int error, bool spare_standby);

/* flow.c */
void vnet_flow_init(struct vnet_flow *flow, enum fieldbus_vnet_service service,
		    struct vnet_peer *peer);
void vnet_flow_enqueue(struct vnet_flow *flow, struct vnet_request *request, bool ahead);
void vnet_flow_update(struct vnet_dle *dle, struct vnet_flow *flow);
bool vnet_flow_hold(struct vnet_dle *dle, struct vnet_flow *flow, ktime_t until);
void vnet_flow_launch(struct vnet_flow *flow, struct vnet_request *request);
void vnet_flow_wait(struct vnet_dle *dle, struct vnet_flow *flow, enum vnet_flow_state state,
		    ktime_t delay, void (*expired)(struct vnet_dle *, struct vnet_timer *));
void vnet_flow_repeat(struct vnet_dle *dle, struct vnet_flow *flow);
void vnet_flow_reopen(struct vnet_dle *dle, struct vnet_flow *flow);
void vnet_flow_refused(struct vnet_dle *dle, struct vnet_flow *flow);
bool vnet_flow_is_forgotten(const struct vnet_dle *dle, const struct vnet_flow *flow);
ktime_t vnet_flows_due(struct vnet_dle *dle);
void vnet_flows_step(struct vnet_dle *dle);

static inline struct vnet_flow *vnet_flow_of(struct vnet_timer *timer)
{
	return container_of(timer, struct vnet_flow, timer);
}

static inline struct vnet_request *vnet_flow_oldest(const struct vnet_flow *flow)
{
	return list_first_entry(&flow->sent, struct vnet_request, in_flow);
}

/* slot.c */
bool vnet_slot_admits(struct vnet_dle *dle, enum fieldbus_vnet_service service, unsigned int len);
void vnet_slot_charge(struct vnet_dle *dle, enum fieldbus_vnet_service service, unsigned int len);

/* numbers.c */
enum vnet_verdict {
	VNET_IN_ORDER,			/* also the first that is heard */
	VNET_AFTER_GAP,
	VNET_LATE,			/* it was overtaken */
	VNET_REPEATED,			/* the last one again */
	VNET_OLD,			/* an earlier one again */
};

ktime_t vnet_numbers_free_at(const struct vnet_numbers *numbers);
void vnet_numbers_linger(const struct vnet_dle *dle, struct vnet_numbers *numbers, u8 number);
bool vnet_window_is_empty(const struct vnet_window *window);
enum vnet_verdict vnet_window_judge(const struct vnet_dle *dle, const struct vnet_window *window,
				    const struct vnet_frame *frame);
void vnet_window_take(const struct vnet_dle *dle, struct vnet_window *window, u8 number,
		      enum vnet_verdict verdict);

/* peer.c */
struct vnet_peer *vnet_peer_find(const struct vnet_dle *dle, u8 domain, u8 station);
struct vnet_peer *vnet_peer_get(struct vnet_dle *dle, u8 domain, u8 station);
struct vnet_inbound *vnet_inbound_of(struct vnet_dle *dle, const struct vnet_path *from,
				     bool create);
struct vnet_flow *vnet_peer_flow(struct vnet_dle *dle, struct vnet_peer *peer,
				 const struct vnet_request *request);
struct vnet_flow *vnet_flow_answered(struct vnet_dle *dle, const struct vnet_path *from,
				     enum vnet_flow_kind kind);
void vnet_peer_sent(struct vnet_dle *dle, struct vnet_peer *peer);
void vnet_peers_forget(struct vnet_dle *dle);
void vnet_peers_close_sequences(struct vnet_dle *dle);

/* status.c */
enum vnet_channel vnet_channel_for(struct vnet_dle *dle, struct vnet_peer *peer, u8 node);
void vnet_channel_worked(struct vnet_dle *dle, struct vnet_peer *peer, u8 node, u8 channel);
void vnet_channel_failed(struct vnet_dle *dle, struct vnet_peer *peer, u8 node, u8 channel);
void vnet_withdraw(struct vnet_dle *dle, const struct vnet_peer *peer, u8 node, u8 channel);
u8 vnet_node_for(const struct vnet_peer *peer, enum fieldbus_vnet_role role);
bool vnet_may_be_redundant(const struct vnet_peer *peer);
void vnet_node_claims(struct vnet_dle *dle, struct vnet_peer *peer, u8 node,
		      enum fieldbus_vnet_role role);
void vnet_node_served(struct vnet_dle *dle, struct vnet_peer *peer, u8 node,
		      enum fieldbus_vnet_role role);

/* ass_receive.c */
void vnet_ass_receive(struct vnet_dle *dle, const struct vnet_arrival *arrival);

/* diagnosis.c */
ktime_t vnet_probe_interval(const struct vnet_dle *dle, const struct vnet_peer *peer);
void vnet_probe(struct vnet_dle *dle, struct vnet_peer *peer);
void vnet_diagnosis_receive(struct vnet_dle *dle, const struct vnet_arrival *arrival);

#endif /* _VNET_INTERNAL_H */
