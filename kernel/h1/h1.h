/* SPDX-License-Identifier: GPL-2.0-only */
/* Between the Type 1 engine and the core. */
#ifndef _H1_H
#define _H1_H

#include "core/socket.h"
#include "engine/dle.h"
#include "ptp.h"
#include "serial/line.h"

/* Under link.lock, but for @ptp, and for @relay, which is written under the RTNL alone. */
struct h1_link {
	struct fieldbus_link link;
	struct h1_dle dle;
	struct h1_ptp ptp;
	struct fieldbus_relay *relay;
};

static inline struct h1_link *h1_link(const struct fieldbus_link *link)
{
	return container_of(link, struct h1_link, link);
}

static inline struct h1_link *h1_link_of_dle(const struct h1_dle *dle)
{
	return container_of(dle, struct h1_link, dle);
}

static inline struct h1_dle *h1_dle_of(const struct fieldbus_link *link)
{
	return &h1_link(link)->dle;
}

/* Around a call into the engine that may change its plan. */
static inline struct h1_dle *h1_link_enter(struct fieldbus_link *link) __acquires(&link->lock)
{
	spin_lock_bh(&link->lock);
	h1_enter(h1_dle_of(link), ktime_get());
	return h1_dle_of(link);
}

static inline void h1_link_leave(struct fieldbus_link *link) __releases(&link->lock)
{
	if (link->up)
		fieldbus_line_replan(link);
	spin_unlock_bh(&link->lock);
}

#endif /* _H1_H */
