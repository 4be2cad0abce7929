// SPDX-License-Identifier: GPL-2.0-only
/* Frames that wait for the token by themselves: refusals, and the last words of a DLCEP. */
#include "dlc_internal.h"

struct h1_parcel {
	struct h1_sender sender;
	struct list_head member;
	struct h1_frame frame;
	u8 octets[];
};

static struct h1_parcel *parcel_of(struct h1_sender *sender)
{
	return container_of(sender, struct h1_parcel, sender);
}

static void parcel_free(struct h1_dle *dle, struct h1_parcel *parcel)
{
	h1_sender_cancel(dle, &parcel->sender);
	list_del(&parcel->member);
	dle->dlcs.parcel_count--;
	dle->ops->free(dle, parcel);
}

static bool parcel_offer(struct h1_dle *dle, struct h1_sender *sender, struct h1_offer *offer)
{
	offer->frame = parcel_of(sender)->frame;
	return true;
}

static void parcel_done(struct h1_dle *dle, struct h1_sender *sender, enum h1_result result,
			const struct h1_heard *heard)
{
	if (result == H1_UNSENT)
		h1_sender_queue(dle, sender, parcel_of(sender)->frame.priority);
	else
		parcel_free(dle, parcel_of(sender));
}

static const struct h1_sender_ops parcel_ops = {
	.offer	= parcel_offer,
	.done	= parcel_done,
};

/* Sends a copy of the frame once, unless @limit parcels are waiting already. */
bool h1_parcel_post(struct h1_dle *dle, const struct h1_frame *frame, unsigned int limit)
{
	size_t size = sizeof(struct h1_parcel) + frame->params_len + frame->data_len;
	struct h1_parcel *parcel = NULL;

	if (h1_addr_is_foreign(dle, frame->from))
		return false;
	if (dle->running && dle->dlcs.parcel_count < limit)
		parcel = dle->ops->alloc(dle, size);
	if (!parcel) {
		h1_count(dle, OVERFLOWS);
		return false;
	}
	parcel->frame = *frame;
	parcel->frame.params = memcpy(parcel->octets, frame->params, frame->params_len);
	if (frame->data_len)
		parcel->frame.data = memcpy(parcel->octets + frame->params_len, frame->data,
					    frame->data_len);
	list_add_tail(&parcel->member, &dle->dlcs.parcels);
	dle->dlcs.parcel_count++;
	h1_sender_init(&parcel->sender, &parcel_ops);
	h1_sender_queue(dle, &parcel->sender, frame->priority);
	return true;
}

void h1_parcels_drop(struct h1_dle *dle)
{
	struct h1_parcel *parcel, *next;

	list_for_each_entry_safe(parcel, next, &dle->dlcs.parcels, member)
		parcel_free(dle, parcel);
}
