/* SPDX-License-Identifier: GPL-2.0-only */
/* What the files of the connectionless services share. */
#ifndef _H1_UNITDATA_INTERNAL_H
#define _H1_UNITDATA_INTERNAL_H

#include "dle.h"

/* unitdata.c */
struct h1_dlsap_buffer *h1_dlsap_buffer(struct h1_dlsap *dlsap, enum h1_priority priority);
enum h1_priority h1_dlsap_available(const struct h1_dle *dle, struct h1_dlsap *dlsap);

/* unitdata_request.c */
void h1_request_release(struct h1_request *request, struct h1_lane *lane);
void h1_request_complete(struct h1_dle *dle, struct h1_request *request, struct h1_notice *notice);
void h1_request_end(struct h1_dle *dle, struct h1_request *request, enum h1_outcome outcome);
struct h1_sender *h1_dlsap_prepare(struct h1_dle *dle, struct h1_endpoint *endpoint, u32 remote,
				   enum h1_priority priority);

/* unitdata_send.c */
void h1_lane_init(struct h1_lane *lane);
void h1_lane_wake(struct h1_dle *dle, struct h1_lane *lane);
void h1_transactions_init(struct h1_dle *dle);
void h1_transaction_end(struct h1_dle *dle, struct h1_request *request, bool reply_due);
bool h1_transaction_delayed_reply(struct h1_dle *dle, struct h1_dlsap *dlsap,
				  const struct h1_heard *heard);

/* unitdata_receive.c */
bool h1_dlsap_receive(struct h1_dle *dle, struct h1_endpoint *endpoint,
		      const struct h1_heard *heard);
bool h1_group_receive(struct h1_dle *dle, struct h1_endpoint *endpoint,
		      const struct h1_heard *heard);
enum h1_receipt h1_dlsap_indicate(struct h1_dle *dle, struct h1_dlsap *dlsap,
				  const struct h1_notice *notice);

/* unitdata_query.c */
void h1_query_offer(struct h1_dle *dle, const struct h1_request *request, struct h1_offer *offer);

#endif /* _H1_UNITDATA_INTERNAL_H */
