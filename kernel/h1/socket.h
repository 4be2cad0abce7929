/* SPDX-License-Identifier: GPL-2.0-only */
/* What Type 1's two kinds of socket share. */
#ifndef _H1_SOCKET_H
#define _H1_SOCKET_H

#include <linux/fieldbus/h1.h>

#include "h1.h"

/**
 * struct h1_sock - the start of each kind's own socket struct
 * @fsk: the common part
 * @authentication: %FIELDBUS_H1_AUTHENTICATION
 * @scheduling: %FIELDBUS_H1_SCHEDULING
 * @sequence: the last that it asked for, or %NULL; under the link's lock
 *
 * Options are written under the socket lock, and may be read under none.
 */
struct h1_sock {
	struct fieldbus_sock fsk;
	u32 authentication;
	u32 scheduling;
	struct h1_socket_sequence *sequence;
};

static inline struct h1_sock *h1_sk(const struct fieldbus_sock *fsk)
{
	return container_of(fsk, struct h1_sock, fsk);
}

/* Around a call into the engine, for a socket that has a link. */
static inline struct h1_dle *h1_sock_lock(struct fieldbus_sock *fsk) __acquires(&fsk->link->lock)
{
	return h1_link_enter(fsk->link);
}

static inline void h1_sock_unlock(struct fieldbus_sock *fsk) __releases(&fsk->link->lock)
{
	h1_link_leave(fsk->link);
}

/* The same, where the core holds the link's lock: in bind and detach. */
static inline struct h1_dle *h1_sock_enter(struct fieldbus_sock *fsk) __must_hold(&fsk->link->lock)
{
	h1_enter(h1_dle_of(fsk->link), ktime_get());
	return h1_dle_of(fsk->link);
}

static inline void h1_sock_leave(struct fieldbus_sock *fsk) __must_hold(&fsk->link->lock)
{
	if (fsk->link->up)
		fieldbus_line_replan(fsk->link);
}

/* Around what the engine may be using. Under the socket lock, so no link can come in between. */
static inline void h1_options_lock(struct fieldbus_sock *fsk) __acquires(&fsk->link->lock)
{
	if (fsk->link)
		spin_lock_bh(&fsk->link->lock);
	else
		__acquire(&fsk->link->lock);
}

static inline void h1_options_unlock(struct fieldbus_sock *fsk) __releases(&fsk->link->lock)
{
	if (fsk->link)
		spin_unlock_bh(&fsk->link->lock);
	else
		__release(&fsk->link->lock);
}

extern const struct fieldbus_sock_type h1_datagram_type;
extern const struct fieldbus_sock_type h1_connection_type;
extern const struct fieldbus_sock_type *const h1_sock_types[];

int h1_option_store(u32 *option, u32 value, u32 max);
int h1_sock_set_option(struct h1_sock *hsk, int name, u32 value);
int h1_sock_get_option(const struct h1_sock *hsk, int name, u32 *value);
int h1_sock_admit(struct fieldbus_sock *fsk);

/* What both entries of h1_sock_types[] begin with. */
#define H1_SOCK_TYPE_COMMON							\
	.addr_size	= sizeof(struct fieldbus_h1_addr),			\
	.priority_min	= H1_URGENT,						\
	.priority_max	= H1_TIME_AVAILABLE,					\
	.priority_map	= { H1_TIME_AVAILABLE, H1_TIME_AVAILABLE, H1_TIME_AVAILABLE,	\
			    H1_NORMAL, H1_NORMAL, H1_URGENT, H1_URGENT }

#endif /* _H1_SOCKET_H */
