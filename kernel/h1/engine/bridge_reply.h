/* SPDX-License-Identifier: GPL-2.0-only */
/* Answering in another node's place: a bridge for a far node, or the LAS for one that sleeps. */
#ifndef _H1_BRIDGE_REPLY_H
#define _H1_BRIDGE_REPLY_H

#include "dle.h"

void h1_bridge_acknowledge(struct h1_dle *dle, const struct h1_heard *request, bool accepted);
enum h1_reply_status h1_bridge_status_of(const struct h1_frame *reply);
bool h1_bridge_late_reply(struct h1_frame *reply, u8 *params, const struct h1_frame *request,
			  enum h1_reply_status status);

#endif /* _H1_BRIDGE_REPLY_H */
