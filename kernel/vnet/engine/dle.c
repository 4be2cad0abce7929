// SPDX-License-Identifier: GPL-2.0-only
/* The engine's life, its deadline, and the way in for frames. */
#include <linux/string.h>

#include "internal.h"

const struct vnet_procedure *const vnet_procedures[VNET_SERVICES] = {
	[FIELDBUS_VNET_UUS] = &vnet_uus,
	[FIELDBUS_VNET_AUS] = &vnet_aus,
	[FIELDBUS_VNET_ASS] = &vnet_ass,
	[FIELDBUS_VNET_MUS] = &vnet_multipoint,
	[FIELDBUS_VNET_MSS] = &vnet_multipoint,
};

void vnet_init(struct vnet_dle *dle, const struct vnet_ops *ops)
{
	dle->ops = ops;
	fieldbus_slot_clock_init(&dle->clock, NSEC_PER_SEC, 0);
	timerqueue_init_head(&dle->timers);
	timerqueue_init_head(&dle->peer_timers);
	INIT_LIST_HEAD(&dle->requests);
	for (unsigned int i = 0; i < ARRAY_SIZE(dle->ready); i++)
		INIT_LIST_HEAD(&dle->ready[i]);
	for (int group = 0; group < VNET_GROUPS; group++) {
		vnet_flow_init(&dle->mus[group], FIELDBUS_VNET_MUS, NULL);
		vnet_flow_init(&dle->mss[group], FIELDBUS_VNET_MSS, NULL);
	}
	for (int channel = 0; channel < VNET_CHANNELS; channel++)
		dle->damage[channel].error_rate = VNET_ERROR_RATE_BEST;
}

static void review_slots(struct vnet_dle *dle)
{
	memset(dle->closed_until, 0, sizeof(dle->closed_until));
}

/* @tai_offset is CLOCK_TAI less CLOCK_MONOTONIC. */
void vnet_enter(struct vnet_dle *dle, ktime_t now, s64 tai_offset)
{
	dle->now = now;
	if (fieldbus_slot_clock_follow(&dle->clock, tai_offset))
		review_slots(dle);
}

void vnet_configure(struct vnet_dle *dle, const struct vnet_config *config)
{
	dle->config = *config;
	fieldbus_slot_clock_init(&dle->clock, (s64)config->macrocycle_us * NSEC_PER_USEC,
				 dle->clock.tai_offset);
	review_slots(dle);
	if (!config->quiet_time)
		dle->quiet_until = 0;
}

/* No frame can say that its sender has restarted, so the peers are given time to forget it. */
void vnet_start(struct vnet_dle *dle)
{
	if (dle->config.quiet_time)
		dle->quiet_until = dle->now + vnet_ms(vnet_forgotten_ms(&dle->config));
}

void vnet_stop(struct vnet_dle *dle)
{
	vnet_requests_cancel(dle, -ENETDOWN, false);
	vnet_peers_forget(dle);
	dle->quiet_until = 0;
}

/* Whether this node, in its life before, may have delivered the frame already. */
bool vnet_may_predate_start(const struct vnet_dle *dle, const struct vnet_frame *frame)
{
	/* The network's copies of a first transmission last for the first frame lifetime only. */
	u32 spare_ms = frame->status & VNET_STATUS_RETRIES ? 0 : dle->config.sequence_lifetime_ms;

	return dle->now + vnet_ms(spare_ms) < dle->quiet_until;
}

/* 8.2.2.1 leaves the decision to management. */
void vnet_set_standby(struct vnet_dle *dle, bool standby)
{
	if (dle->config.standby == standby)
		return;
	dle->config.standby = standby;
	dle->ops->event(dle, standby ? FIELDBUS_EVENT_STANDBY : FIELDBUS_EVENT_ON_SERVICE, 0);
	vnet_peers_close_sequences(dle);
	if (standby)
		vnet_requests_cancel(dle, -EHOSTDOWN, true);
}

int vnet_transmit(struct vnet_dle *dle, const struct vnet_path *path,
		  const struct vnet_frame *frame)
{
	struct vnet_frame addressed = *frame;
	int err;

	/* Table 6 never marks AUS. */
	addressed.external = path->domain != dle->config.domain &&
			     frame->service != FIELDBUS_VNET_AUS;
	err = dle->ops->transmit(dle, path, &addressed);
	if (err)
		vnet_count(dle, TX_ERRORS);
	return err;
}

/* The extension is repeated: 8.2.2.4 d) tells the responses of a standby exchange by it. */
void vnet_respond(struct vnet_dle *dle, const struct vnet_arrival *arrival,
		  enum vnet_channel channel, enum fieldbus_vnet_status status, u8 number)
{
	const struct vnet_frame response = {
		.service	= arrival->frame.service,
		.kind		= VNET_RSP,
		.role		= arrival->frame.role,
		.status		= status,
		.number		= number,
		.dlsap		= arrival->frame.dlsap,
	};
	struct vnet_path path = arrival->path;

	path.channel = channel;
	path.authentication = FIELDBUS_VNET_AUTH_NONE;
	vnet_transmit(dle, &path, &response);
}

/* 8.2.2.3 and 8.2.2.4. A response counts if a request awaits it. */
static bool suits_role(const struct vnet_dle *dle, const struct vnet_frame *frame)
{
	return frame->kind == VNET_RSP || frame->role == FIELDBUS_VNET_ROLE_BOTH ||
	       (frame->role == FIELDBUS_VNET_ROLE_STANDBY) == dle->config.standby;
}

/* Domains that share a wire share their group's address too. */
static bool suits_address(const struct vnet_dle *dle, const struct vnet_arrival *arrival)
{
	if (!vnet_is_multipoint(arrival->frame.service))
		return !arrival->to_group;
	return arrival->to_group && (arrival->group == VNET_NETWORK_GROUP ||
				     arrival->path.domain == dle->config.domain);
}

void vnet_receive(struct vnet_dle *dle, const struct vnet_arrival *arrival)
{
	const struct vnet_frame *frame = &arrival->frame;

	if (!suits_address(dle, arrival) || (!frame->management && !suits_role(dle, frame)))
		vnet_count(dle, MISADDRESSED);
	else if (frame->management)
		vnet_diagnosis_receive(dle, arrival);
	else
		vnet_procedures[frame->service]->receive(dle, arrival);
}

static ktime_t first_due(struct timerqueue_head *queue)
{
	const struct timerqueue_node *first = timerqueue_getnext(queue);

	return first ? first->expires : KTIME_MAX;
}

static void expire_first(struct vnet_dle *dle, struct timerqueue_head *queue)
{
	struct vnet_timer *timer = container_of(timerqueue_getnext(queue), struct vnet_timer, node);

	vnet_timer_stop(timer);
	timer->expired(dle, timer);
}

/* Time limits come first, so that nothing is sent after its own. */
void vnet_step(struct vnet_dle *dle)
{
	if (first_due(&dle->timers) <= dle->now)
		expire_first(dle, &dle->timers);
	else if (first_due(&dle->peer_timers) <= dle->now)
		expire_first(dle, &dle->peer_timers);
	else
		vnet_flows_step(dle);
}

ktime_t vnet_deadline(struct vnet_dle *dle)
{
	ktime_t timers = min(first_due(&dle->timers), first_due(&dle->peer_timers));

	return min(timers, vnet_flows_due(dle));
}

void vnet_get_status(struct vnet_dle *dle, struct vnet_status *status)
{
	status->quiet = dle->now < dle->quiet_until;
	status->peers = dle->peers;
	status->pending_requests = dle->pending;
	for (int channel = 0; channel < VNET_CHANNELS; channel++)
		status->error_rate[channel] = dle->damage[channel].error_rate;
}
