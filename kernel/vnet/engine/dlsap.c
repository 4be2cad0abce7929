// SPDX-License-Identifier: GPL-2.0-only
/* The users that are bound, and delivery to them. */
#include "internal.h"

struct vnet_dlsap *vnet_dlsap_find(struct vnet_dle *dle, u32 service, u16 id)
{
	struct vnet_dlsap *dlsap;

	hlist_for_each_entry(dlsap, &dle->dlsaps[id % VNET_DLSAP_BUCKETS], node)
		if (dlsap->id == id && dlsap->service == service)
			return dlsap;
	return NULL;
}

int vnet_bind(struct vnet_dle *dle, struct vnet_dlsap *dlsap, u16 id)
{
	if (vnet_dlsap_find(dle, dlsap->service, id))
		return -EADDRINUSE;
	if (dlsap->service == FIELDBUS_VNET_MSS) {
		dlsap->gap_bit = ~dle->gap_bits & (dle->gap_bits + 1);
		if (!dlsap->gap_bit)
			return -ENOBUFS;
		dle->gap_bits |= dlsap->gap_bit;
	}
	dlsap->id = id;
	hlist_add_head(&dlsap->node, &dle->dlsaps[id % VNET_DLSAP_BUCKETS]);
	return 0;
}

/* Also for one that has only sent. */
void vnet_unbind(struct vnet_dle *dle, struct vnet_dlsap *dlsap)
{
	hlist_del_init(&dlsap->node);
	dle->gap_bits &= ~dlsap->gap_bit;
	dlsap->gap_bit = 0;
	dlsap->id = 0;
	if (dlsap->pending)
		vnet_requests_disown(dle, dlsap);
}

/* The user that takes this data, if any does. */
struct vnet_dlsap *vnet_dlsap_for(struct vnet_dle *dle, const struct vnet_arrival *arrival)
{
	const struct vnet_frame *frame = &arrival->frame;
	struct vnet_dlsap *dlsap = vnet_dlsap_find(dle, frame->service, frame->dlsap);

	if (dlsap && frame->len <= dlsap->max_size &&
	    arrival->path.authentication >= dlsap->authentication)
		return dlsap;
	vnet_count(dle, NO_SERVER);
	return NULL;
}

/* The frame's data is not to be read afterwards. */
bool vnet_indicate(struct vnet_dle *dle, struct vnet_dlsap *dlsap,
		   const struct vnet_arrival *arrival, bool sequence_error)
{
	int err = dle->ops->indicate(dle, dlsap, arrival, sequence_error);

	if (!err)
		vnet_count(dle, RX_UNITDATA);
	else if (err == -EPERM)
		vnet_count(dle, NO_SERVER);
	else
		vnet_count(dle, OVERFLOWS);
	return !err;
}
