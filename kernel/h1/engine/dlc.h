/* SPDX-License-Identifier: GPL-2.0-only */
/* Connections (9.2), as the rest of the engine sees them. Their users need dlcep.h. */
#ifndef _H1_DLC_H
#define _H1_DLC_H

#include "config.h"
#include "endpoint.h"
#include "params.h"
#include "timer.h"

#define H1_DLC_BUCKETS		256
#define H1_SELECTORS		256

/* That wait at all listeners together: a group makes one for each of its members. */
#define H1_DLC_CALLS_MAX	1024

/**
 * struct h1_dlcs - a node's connections
 * @dlceps: all that have begun and not ended...
 * @count: ...and their number
 * @by_remote: those of them that know the other end's DLCEP address
 * @listeners: all that are bound...
 * @call_count: ...and how many calls wait at them
 * @parcels: frames that have no DLCEP to send them...
 * @parcel_count: ...and their number
 * @resting: until when each selector is not given to a new DLCEP (9.2.1.6)
 * @reuse: by selector, the discriminator of the last publisher there
 * @seeded: @reuse started at random
 */
struct h1_dlcs {
	struct list_head dlceps;
	unsigned int count;
	struct hlist_head by_remote[H1_DLC_BUCKETS];
	struct list_head listeners;
	unsigned int call_count;
	struct list_head parcels;
	unsigned int parcel_count;
	ktime_t resting[H1_SELECTORS];
	u8 reuse[H1_SELECTORS];
	bool seeded;
};

void h1_dlcs_init(struct h1_dle *dle);
void h1_dlcs_reset(struct h1_dle *dle);
void h1_dlcs_localise(struct h1_dle *dle);
bool h1_dlcs_unclaimed(struct h1_dle *dle, const struct h1_heard *heard);
void h1_dlcs_hear_flat_dc(struct h1_dle *dle, const struct h1_frame *frame);
void h1_dlcs_status(struct h1_dle *dle, struct h1_status *status);

struct h1_endpoint *h1_dlc_find_subscriber(struct h1_dle *dle, u32 publisher);

/* Of an H1_DLCEP or H1_SUBSCRIBER endpoint. Returns false unless it is established. */
bool h1_dlc_describe(const struct h1_endpoint *endpoint, struct h1_ec_params *ec, u32 *remote);

#endif /* _H1_DLC_H */
