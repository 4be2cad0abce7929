// SPDX-License-Identifier: GPL-2.0-only
/*
 * Full duplex, 4.1.3.3: no token and no acknowledges. So nothing is sent twice,
 * and every reply travels as a response.
 */
#include "internal.h"

/* @frame is the one in dle->rx, and is for us. */
void pnet_duplex_request(struct pnet_dle *dle, const struct pnet_frame *frame)
{
	if (frame->type == PNET_CONFIRMED) {
		if (!pnet_exchange_unacknowledged(dle, frame))
			pnet_count(dle, UNROUTABLE_FRAMES);
	} else if (!pnet_queue_response(dle, frame, dle->rx.end)) {
		pnet_indicate(dle, frame);
	}
}

/* Input holds nothing up, and nothing depends on just when it came. */
void pnet_duplex_plan(const struct pnet_dle *dle, struct fieldbus_plan *plan)
{
	ktime_t chore = pnet_next_expiry(dle);

	*plan = (struct fieldbus_plan) {
		.deadline	= pnet_queue_next(dle) ? 0 : min(chore, pnet_rx_deadline(dle)),
		.regardless	= chore,
		.watch_from	= KTIME_MAX,
		.watch_until	= KTIME_MAX,
		.look_at	= KTIME_MAX,
	};
	pnet_rx_plan(dle, plan);
	plan->urgent = false;
}

void pnet_duplex_timer(struct pnet_dle *dle, ktime_t now)
{
	struct pnet_request *request = pnet_queue_next(dle);

	if (request)
		pnet_initiator_begin(dle, request, now, KTIME_MAX);
}
