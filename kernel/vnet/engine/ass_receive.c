// SPDX-License-Identifier: GPL-2.0-only
/*
 * The receiver of ASS (7.3).
 *
 * Table 25 takes any frame numbered 0 for the start of a sequence, which would
 * hide a loss at every wrap and deliver every copy. Here a start also needs the
 * initial bit of Table 10, and a sequence lifetime since the start before it.
 */
#include "internal.h"

static bool is_initial(const struct vnet_frame *frame)
{
	return !frame->number && (frame->status & VNET_STATUS_INITIAL);
}

static bool is_next(struct vnet_dle *dle, const struct vnet_sequence *sequence,
		    const struct vnet_frame *frame)
{
	ktime_t begun = sequence->begun[dle->config.standby];
	u8 behind = sequence->expected - frame->number;

	if (is_initial(frame)) {
		if (!begun || !vnet_within(dle, begun, dle->config.sequence_lifetime_ms))
			return true;
		behind = 1;
	}
	if (sequence->open && !behind)
		return true;
	if (sequence->open && behind <= VNET_WINDOW)
		vnet_count(dle, DUPLICATES);
	else
		vnet_count(dle, OUT_OF_SEQUENCE);
	return false;
}

static void receive_data(struct vnet_dle *dle, const struct vnet_arrival *arrival)
{
	const struct vnet_frame *frame = &arrival->frame;
	struct vnet_dlsap *dlsap = vnet_dlsap_for(dle, arrival);
	struct vnet_inbound *in = vnet_inbound_of(dle, &arrival->path, dlsap && is_initial(frame));
	struct vnet_sequence *sequence = in ? &in->ass : NULL;

	if (!sequence || !is_next(dle, sequence, frame))
		return;
	sequence->busy = !dlsap || (!sequence->open && vnet_may_predate_start(dle, frame)) ||
			 !vnet_indicate(dle, dlsap, arrival, false);
	if (sequence->busy)
		return;
	if (is_initial(frame))
		sequence->begun[dle->config.standby] = dle->now;
	sequence->open = true;
	sequence->advanced = dle->now;
	sequence->expected = frame->number + 1;
}

/*
 * A new sequence's initial frame has been lost if 1 is asked about after so long
 * a rest. The old one's number could pass for an acknowledgment in the new one.
 */
static void drop_if_superseded(const struct vnet_dle *dle, struct vnet_sequence *sequence,
			       const struct vnet_frame *enquiry)
{
	if (enquiry->number == 1 && sequence->expected && sequence->expected <= VNET_WINDOW &&
	    !vnet_within(dle, sequence->advanced, dle->config.sequence_lifetime_ms))
		sequence->open = false;
}

static enum fieldbus_vnet_status status_of(struct vnet_dle *dle,
					   const struct vnet_sequence *sequence,
					   const struct vnet_frame *enquiry)
{
	if (sequence && sequence->open)
		return sequence->busy ? FIELDBUS_VNET_STATUS_BUFFER_BUSY : FIELDBUS_VNET_STATUS_OK;
	/* With no sequence, only an initial frame can have been refused. */
	if (enquiry->number == 1 &&
	    ((sequence ? sequence->busy : dle->peers >= dle->config.max_peers) ||
	     !vnet_dlsap_find(dle, FIELDBUS_VNET_ASS, enquiry->dlsap)))
		return FIELDBUS_VNET_STATUS_BUFFER_BUSY;
	return FIELDBUS_VNET_STATUS_SEQUENCE_ERROR;
}

/* 8.2.1.4 c) */
static void receive_enquiry(struct vnet_dle *dle, const struct vnet_arrival *arrival)
{
	struct vnet_inbound *in = vnet_inbound_of(dle, &arrival->path, false);
	struct vnet_sequence *sequence = in ? &in->ass : NULL;
	enum fieldbus_vnet_status status;

	if (sequence)
		drop_if_superseded(dle, sequence, &arrival->frame);
	status = status_of(dle, sequence, &arrival->frame);
	for (int channel = 0; channel < VNET_CHANNELS; channel++)
		if (dle->ops->carrier(dle, channel))
			vnet_respond(dle, arrival, channel, status,
				     sequence && sequence->open ? sequence->expected : 0);
}

void vnet_ass_receive(struct vnet_dle *dle, const struct vnet_arrival *arrival)
{
	if (arrival->frame.kind == VNET_DT)
		receive_data(dle, arrival);
	else
		receive_enquiry(dle, arrival);
}
