/* SPDX-License-Identifier: GPL-2.0-only */
/* Type 1's SOCK_DGRAM sockets. */
#ifndef _H1_DATAGRAM_H
#define _H1_DATAGRAM_H

#include "socket.h"

/**
 * struct h1_datagram - a datagram socket
 * @hsk: the common part
 * @dlsap: under the link's lock once there is a link, and unbound once detached.
 *	Its options are written under the socket lock too.
 * @overwrite: %FIELDBUS_H1_OVERWRITE
 */
struct h1_datagram {
	struct h1_sock hsk;
	struct h1_dlsap dlsap;
	u32 overwrite;
};

static inline struct h1_datagram *h1_datagram(const struct fieldbus_sock *fsk)
{
	return container_of(h1_sk(fsk), struct h1_datagram, hsk);
}

/* datagram.c */
bool h1_datagram_addr_ok(u32 addr);
int h1_datagram_autobind(struct h1_datagram *dsk);

/* datagram_message.c */
int h1_datagram_sendmsg(struct fieldbus_sock *fsk, const struct fieldbus_send *send);
enum h1_receipt h1_datagram_indicate(struct h1_dle *dle, struct h1_dlsap *dlsap,
				     const struct h1_notice *notice);
void h1_datagram_describe(const struct sk_buff *skb, union fieldbus_addr *from, struct msghdr *msg);

/* datagram_option.c */
void h1_datagram_update_defaults(struct h1_datagram *dsk);
int h1_datagram_setsockopt(struct fieldbus_sock *fsk, int name, sockptr_t from, unsigned int len);
int h1_datagram_getsockopt(struct fieldbus_sock *fsk, int name, u32 *value);

#endif /* _H1_DATAGRAM_H */
