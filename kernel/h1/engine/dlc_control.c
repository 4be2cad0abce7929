// SPDX-License-Identifier: GPL-2.0-only
/* Sending EC and RC, with their repeats (9.2.1.5, 9.2.2.18). */
#include "dlc_internal.h"

static struct h1_dlcep *dlcep_of(struct h1_sender *sender)
{
	return container_of(sender, struct h1_dlcep, control.sender);
}

void h1_user_data_keep(struct h1_user_data *data, const struct h1_frame *frame)
{
	data->len = min_t(unsigned int, frame->data_len, sizeof(data->octets));
	if (data->len)
		memcpy(data->octets, frame->data, data->len);
}

/* With three addresses, or with two if @to is zero. */
static void form_ec(const struct h1_dle *dle, const struct h1_dlcep *dlcep, u32 to,
		    bool reply_wanted, struct h1_frame *frame, u8 *room)
{
	struct h1_ec_params ec = dlcep->ours;

	ec.reply_wanted = reply_wanted;
	*frame = (struct h1_frame) {
		.type		= H1_EC,
		.form		= to ? H1_FORM_TO_FROM : H1_FORM_FROM,
		.priority	= H1_TIME_AVAILABLE,
		.long_addrs	= ec.addr_size == H1_SIZE_LONG,
		.to		= to,
		.from		= h1_dlc_source(dle, dlcep),
		.from2		= h1_dlc_dlsap(dle, dlcep),
		.params		= room,
		.params_len	= h1_ec_encode(&ec, room),
		.data		= dlcep->data_out.octets,
		.data_len	= dlcep->data_out.len,
	};
}

/* One that wants no reply, besides what the DLCEP itself has to send. */
bool h1_dlc_post_ec(struct h1_dle *dle, const struct h1_dlcep *dlcep, u32 to, unsigned int limit)
{
	struct h1_frame frame;
	u8 room[H1_EC_LEN];

	form_ec(dle, dlcep, to, false, &frame, room);
	return h1_parcel_post(dle, &frame, limit);
}

/* 9.2.2.15. The user may have replaced the data with more than the frame holds. */
static void form_rc(const struct h1_dlcep *dlcep, struct h1_frame *frame, u8 *room)
{
	bool peer = h1_dlc_is(dlcep, H1_DLCEP_PEER);
	bool with_data = dlcep->control.with_data && dlcep->data_out.len <= h1_dlc_unit(dlcep);
	const struct h1_rc_params rc = {
		.reply_wanted	= dlcep->control.reply_wanted,
		.reason		= dlcep->control.reason,
		.nds		= dlcep->tx.highest,
		.ndr		= peer ? dlcep->rx.last + 1 : 0,
	};

	*frame = (struct h1_frame) {
		.type		= H1_RC,
		.form		= peer ? H1_FORM_TO_FROM : H1_FORM_FROM,
		.priority	= dlcep->ours.priority,
		.long_addrs	= dlcep->ours.addr_size == H1_SIZE_LONG,
		.to		= peer ? dlcep->remote : 0,
		.from		= h1_dlc_address(dlcep),
		.params		= room,
		.params_len	= h1_rc_encode(&rc, room),
		.data		= dlcep->data_out.octets,
		.data_len	= with_data ? dlcep->data_out.len : 0,
	};
}

static bool control_offer(struct h1_dle *dle, struct h1_sender *sender, struct h1_offer *offer)
{
	struct h1_dlcep *dlcep = dlcep_of(sender);
	struct h1_dlc_control *control = &dlcep->control;

	if (!control->due || !h1_endpoint_is_usable(dle, &dlcep->endpoint))
		return false;
	if (control->type == H1_EC)
		form_ec(dle, dlcep, control->to, control->reply_wanted, &offer->frame,
			offer->room);
	else
		form_rc(dlcep, &offer->frame, offer->room);
	return true;
}

static void control_commit(struct h1_dle *dle, struct h1_sender *sender,
			   const struct h1_offer *offer)
{
	dlcep_of(sender)->control.due = false;
}

/* A publisher's data waits for its first EC, and for each RC. */
static void control_done(struct h1_dle *dle, struct h1_sender *sender, enum h1_result result,
			 const struct h1_heard *heard)
{
	struct h1_dlcep *dlcep = dlcep_of(sender);

	if (result == H1_UNSENT)
		return h1_dlc_control_send(dle, dlcep, dlcep->control.type,
					   dlcep->control.reply_wanted);
	dlcep->control.sent_at = dle->now;
	if (!h1_dlc_is(dlcep, H1_DLCEP_PUBLISHER))
		return;
	dlcep->control.to = 0;
	if (dlcep->state == H1_DLC_RESETTING)
		h1_dlc_ready(dle, dlcep);
	else
		h1_dlc_kick(dle, dlcep);
}

static const struct h1_sender_ops control_ops = {
	.offer	= control_offer,
	.commit	= control_commit,
	.done	= control_done,
};

void h1_dlc_control_send(struct h1_dle *dle, struct h1_dlcep *dlcep, enum h1_type type,
			 bool reply_wanted)
{
	dlcep->control.type = type;
	dlcep->control.reply_wanted = reply_wanted;
	dlcep->control.due = true;
	h1_sender_queue(dle, &dlcep->control.sender,
			type == H1_EC ? H1_TIME_AVAILABLE : dlcep->ours.priority);
}

static bool calls_without_limit(const struct h1_dlcep *dlcep)
{
	return dlcep->state == H1_DLC_CALLING && dlcep->ours.connect_delay_ms == H1_DELAY_UNLIMITED;
}

/* 9.2.1.2 b) */
static void start_period(struct h1_dle *dle, struct h1_dlcep *dlcep)
{
	s64 period = div_s64(h1_dlc_delay_ns(dlcep->ours.connect_delay_ms), h1_dlc_attempts(dle));

	if (calls_without_limit(dlcep))
		period = h1_ms_ns(min(H1_DLC_RECALL_MS << min(dlcep->control.expiries, 8U),
				      H1_DLC_LONGEST_MS));
	h1_timer_set(dle, &dlcep->control.timer, dle->now + period);
}

static void control_expired(struct h1_dle *dle, struct h1_timer *timer)
{
	struct h1_dlcep *dlcep = container_of(timer, struct h1_dlcep, control.timer);
	struct h1_dlc_control *control = &dlcep->control;
	bool calling = dlcep->state == H1_DLC_CALLING;

	if (++control->expiries >= h1_dlc_attempts(dle) && !calls_without_limit(dlcep))
		return h1_dlc_abort(dle, dlcep, calling ? H1_DC_UNREACHABLE_NOW : H1_DC_TIMEOUT);
	if (!calling || dlcep->called)
		h1_dlc_control_send(dle, dlcep, control->type, control->reply_wanted);
	start_period(dle, dlcep);
}

/* Repeats the last EC or RC until h1_dlc_control_stop(), or until the time is up. */
void h1_dlc_control_await(struct h1_dle *dle, struct h1_dlcep *dlcep)
{
	dlcep->control.expiries = 0;
	start_period(dle, dlcep);
}

void h1_dlc_control_stop(struct h1_dle *dle, struct h1_dlcep *dlcep)
{
	dlcep->control.due = false;
	h1_sender_cancel(dle, &dlcep->control.sender);
	h1_timer_cancel(dle, &dlcep->control.timer);
}

void h1_dlc_control_init(struct h1_dlcep *dlcep)
{
	h1_sender_init(&dlcep->control.sender, &control_ops);
	h1_timer_init(&dlcep->control.timer, control_expired);
}
