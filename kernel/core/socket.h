/* SPDX-License-Identifier: GPL-2.0-only */
/* What all AF_FIELDBUS sockets share. */
#ifndef _FIELDBUS_SOCKET_H
#define _FIELDBUS_SOCKET_H

#include <net/sock.h>

#include "link.h"

#define FIELDBUS_SOCKS_PER_LINK	4096

/* The longest value of an option that can be read. */
#define FIELDBUS_OPTION_MAX	128

struct fieldbus_conn_ops;

/* The values of enum fieldbus_option that a control message can override. */
struct fieldbus_qos {
	u32 priority;
	u32 time_limit_ms;
	u32 confirm;
};

/**
 * struct fieldbus_sock - the start of each protocol's own socket struct
 * @sk: the generic part
 * @type: constant; its struct proto pins the protocol's module
 * @link: set once, under the socket lock; referenced until the socket closes
 * @node: in link->socks, under the link's lock
 * @ifindex: of @link, as it was then
 * @detached: the link has gone, or left the namespace; written under its lock
 * @closing: close() is waiting; under the link's lock
 * @bound: @local is set; written under the socket lock and the link's
 * @connected: @peer is set; under the socket lock, like the rest
 * @recverr: %FIELDBUS_RECVERR
 * @was_established: it has had a connection; written under the link's lock, like...
 * @error: ...why that ended, as a positive errno
 * @was_reset: the next send is to fail for that; no lock
 * @local: from bind()
 * @peer: from connect()
 * @qos: the options
 * @accepted: how many requests it has made, wrapping to 1; under the link's lock
 * @last_reply_id: of the indication read last, which write() answers; no lock
 */
struct fieldbus_sock {
	struct sock sk;
	const struct fieldbus_sock_type *type;
	struct fieldbus_link *link;
	struct list_head node;
	int ifindex;
	bool detached;
	bool closing;
	bool bound;
	bool connected;
	bool recverr;
	bool was_established;
	int error;
	int was_reset;
	union fieldbus_addr local;
	union fieldbus_addr peer;
	struct fieldbus_qos qos;
	u32 accepted;
	u32 last_reply_id;
};

/**
 * struct fieldbus_send - a sendmsg() call, checked and with defaults filled in
 * @msg: the data, and the protocol's own control messages
 * @len: of the data
 * @to: the destination, unless this is a reply
 * @reply_id: the indication that this answers, or zero
 * @request_id: to name the outcome, or zero to have it numbered
 * @qos: the priority is in the protocol's scale
 */
struct fieldbus_send {
	struct msghdr *msg;
	size_t len;
	union fieldbus_addr to;
	u32 reply_id;
	u32 request_id;
	struct fieldbus_qos qos;
};

/**
 * struct fieldbus_skb_cb - what a message in a receive queue is
 * @id: the reply id of an indication, or the request id of an outcome
 * @is_outcome: which of the two
 * @error: a positive errno if the outcome is a failure
 * @status_source: an &enum fieldbus_status_source
 * @status: the standard's code for the failure
 */
struct fieldbus_skb_cb {
	u32 id;
	bool is_outcome;
	int error;
	u8 status_source;
	u8 status;
};

/**
 * struct fieldbus_sock_type - one kind of socket of one protocol
 * @type: %SOCK_DGRAM, say
 * @proto: with the size of the protocol's socket struct
 * @conn: only if it has connections
 * @addr_size: how much of &union fieldbus_addr the protocol uses
 * @priority_min: the least %FIELDBUS_PRIORITY
 * @priority_max: the greatest
 * @priority_map: the priority for each SO_PRIORITY
 * @init: prepare a zeroed socket
 * @check_addr: refuse an address that cannot be bound (local), or sent to
 * @bind: claim an address. Under the link's lock.
 * @connect: optional: may refuse a peer, which is %NULL for %AF_UNSPEC on a
 *	datagram socket. Under the socket lock.
 * @getname: optional: correct the local address that getsockname() gives
 * @sendmsg: returns 0 once the message is accepted
 * @describe: fill in the sender's address and, given a message, its control messages
 * @setsockopt: at the protocol's own level, under the socket lock
 * @getsockopt: likewise
 * @getsockopt_struct: optional: for a name that @getsockopt lacks, fill in up to
 *	%FIELDBUS_OPTION_MAX zeroed octets, and return their number
 * @unsent: whether close() has something to wait for. Under the link's lock;
 *	call fieldbus_sock_progress() when the answer may have changed.
 * @detach: forget all about the socket. Under the link's lock.
 */
struct fieldbus_sock_type {
	int type;
	struct proto *proto;
	const struct fieldbus_conn_ops *conn;
	size_t addr_size;
	u32 priority_min;
	u32 priority_max;
	u8 priority_map[7];
	void (*init)(struct fieldbus_sock *fsk);
	int (*check_addr)(const union fieldbus_addr *addr, bool local);
	int (*bind)(struct fieldbus_sock *fsk, const union fieldbus_addr *addr);
	int (*connect)(struct fieldbus_sock *fsk, const union fieldbus_addr *peer);
	void (*getname)(struct fieldbus_sock *fsk, union fieldbus_addr *local);
	int (*sendmsg)(struct fieldbus_sock *fsk, const struct fieldbus_send *send);
	void (*describe)(const struct sk_buff *skb, union fieldbus_addr *from, struct msghdr *msg);
	int (*setsockopt)(struct fieldbus_sock *fsk, int name, sockptr_t value, unsigned int len);
	int (*getsockopt)(struct fieldbus_sock *fsk, int name, u32 *value);
	int (*getsockopt_struct)(struct fieldbus_sock *fsk, int name, void *value);
	bool (*unsent)(struct fieldbus_sock *fsk);
	void (*detach)(struct fieldbus_sock *fsk);
};

static inline struct fieldbus_sock *fieldbus_sk(const struct sock *sk)
{
	return container_of(sk, struct fieldbus_sock, sk);
}

static inline struct fieldbus_skb_cb *fieldbus_cb(const struct sk_buff *skb)
{
	return (struct fieldbus_skb_cb *)skb->cb;
}

/* Why nothing can be sent, or zero. It holds for as long as the link's lock is held. */
static inline int fieldbus_sock_link_error(const struct fieldbus_sock *fsk)
{
	if (READ_ONCE(fsk->detached) || READ_ONCE(fsk->link->dead))
		return -ENODEV;
	return READ_ONCE(fsk->link->up) ? 0 : -ENETDOWN;
}

/* A %FIELDBUS_PRIORITY in the protocol's scale. */
static inline u32 fieldbus_priority_of(const struct fieldbus_sock *fsk, u32 priority)
{
	const struct fieldbus_sock_type *type = fsk->type;

	if (priority != FIELDBUS_PRIORITY_SOCKET)
		return priority;
	return type->priority_map[min_t(u32, READ_ONCE(fsk->sk.sk_priority),
					ARRAY_SIZE(type->priority_map) - 1)];
}

static inline u32 fieldbus_sock_priority(const struct fieldbus_sock *fsk)
{
	return fieldbus_priority_of(fsk, READ_ONCE(fsk->qos.priority));
}

static inline void fieldbus_sock_progress(struct fieldbus_sock *fsk)
{
	if (fsk->closing)
		fsk->sk.sk_state_change(&fsk->sk);
}

/* For protocols */
int fieldbus_sock_admit(struct fieldbus_sock *fsk, int ifindex);
struct sk_buff *fieldbus_sock_alloc_request(struct fieldbus_sock *fsk,
					    const struct fieldbus_send *send, size_t headroom,
					    size_t tailroom);
void fieldbus_sock_accept(struct sk_buff *request);
void fieldbus_sock_transmitted(struct sk_buff *request);
void fieldbus_sock_outcome(struct sk_buff *request, ktime_t time);
void *fieldbus_sock_zalloc(const struct fieldbus_sock *fsk, size_t size);
struct sk_buff *fieldbus_sock_alloc_skb(const struct fieldbus_sock *fsk, unsigned int size);
int fieldbus_sock_indicate(struct fieldbus_sock *fsk, struct sk_buff *skb, u32 reply_id,
			   ktime_t time);
int fieldbus_cmsg_u32(const struct cmsghdr *cmsg, u32 *value);
int fieldbus_sockopt_u32(sockptr_t from, unsigned int len, u32 *value);

/* Within the core */
int fieldbus_sock_make(struct net *net, struct socket *sock, const struct fieldbus_sock_type *type,
		       int protocol, int kern);
int fieldbus_sock_connect(struct fieldbus_sock *fsk, const void *uaddr, int len);
int fieldbus_release(struct socket *sock);
int fieldbus_bind(struct socket *sock, struct sockaddr_unsized *uaddr, int len);
int fieldbus_getname(struct socket *sock, struct sockaddr *uaddr, int peer);
int fieldbus_ioctl(struct socket *sock, unsigned int cmd, unsigned long arg);
int fieldbus_sock_copy_addr(const struct fieldbus_sock *fsk, struct sockaddr_fieldbus *to,
			    const void *from, int len);
int fieldbus_qos_set(const struct fieldbus_sock *fsk, struct fieldbus_qos *qos, int name,
		     u32 value);
int fieldbus_send_parse(struct fieldbus_sock *fsk, struct fieldbus_send *send);
int fieldbus_recv_one(struct fieldbus_sock *fsk, struct sk_buff *skb, struct msghdr *msg,
		      size_t len, int flags);
int fieldbus_sendmsg(struct socket *sock, struct msghdr *msg, size_t len);
int fieldbus_recvmsg(struct socket *sock, struct msghdr *msg, size_t len, int flags);
int fieldbus_setsockopt(struct socket *sock, int level, int name, sockptr_t value,
			unsigned int len);
int fieldbus_getsockopt(struct socket *sock, int level, int name, char __user *value,
			int __user *len);
void fieldbus_socks_link_changed(struct fieldbus_link *link);
void fieldbus_socks_detach(struct fieldbus_link *link);

extern const struct net_proto_family fieldbus_family;

#endif /* _FIELDBUS_SOCKET_H */
