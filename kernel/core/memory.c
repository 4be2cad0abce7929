// SPDX-License-Identifier: GPL-2.0-only
/*
 * Memory that a frame from the wire takes for a socket. The task is then not the
 * socket's owner, so the cgroup to be charged has to be named.
 */
#include <linux/sched/mm.h>

#include "socket.h"

/* The wire decides how often this fails, so it must not reach the log. */
#define GFP_FOR_SOCKET	(GFP_ATOMIC | __GFP_NOWARN | __GFP_ACCOUNT)

static struct mem_cgroup *memcg_of(const struct fieldbus_sock *fsk)
{
#ifdef CONFIG_MEMCG
	return fsk->sk.sk_memcg;
#else
	return NULL;
#endif
}

void *fieldbus_sock_zalloc(const struct fieldbus_sock *fsk, size_t size)
{
	struct mem_cgroup *old = set_active_memcg(memcg_of(fsk));
	void *memory = kzalloc(size, GFP_FOR_SOCKET);

	set_active_memcg(old);
	return memory;
}
EXPORT_SYMBOL_GPL(fieldbus_sock_zalloc);

struct sk_buff *fieldbus_sock_alloc_skb(const struct fieldbus_sock *fsk, unsigned int size)
{
	struct mem_cgroup *old = set_active_memcg(memcg_of(fsk));
	struct sk_buff *skb = alloc_skb(size, GFP_FOR_SOCKET);

	set_active_memcg(old);
	return skb;
}
EXPORT_SYMBOL_GPL(fieldbus_sock_alloc_skb);
