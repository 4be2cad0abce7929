// SPDX-License-Identifier: GPL-2.0-only
/*
 * Memory that a frame from the wire takes for a socket. The task is then not the
 * socket's owner, so the cgroup to be charged has to be named.
 */
#include <linux/local_lock.h>
#include <linux/sched/mm.h>

#include "socket.h"

/* The wire decides how often this fails, so it must not reach the log. */
#define GFP_FOR_SOCKET	(GFP_ATOMIC | __GFP_NOWARN | __GFP_ACCOUNT)

/*
 * A softirq names the cgroup in a variable of its CPU. On PREEMPT_RT two can take turns
 * there, and the last to finish would put back the other's cgroup for good.
 */
static DEFINE_PER_CPU(local_lock_t, naming_lock) = INIT_LOCAL_LOCK(naming_lock);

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
	struct mem_cgroup *old;
	void *memory;

	local_lock(&naming_lock);
	old = set_active_memcg(memcg_of(fsk));
	memory = kzalloc(size, GFP_FOR_SOCKET);
	set_active_memcg(old);
	local_unlock(&naming_lock);
	return memory;
}
EXPORT_SYMBOL_GPL(fieldbus_sock_zalloc);

struct sk_buff *fieldbus_sock_alloc_skb(const struct fieldbus_sock *fsk, unsigned int size)
{
	struct mem_cgroup *old;
	struct sk_buff *skb;

	local_lock(&naming_lock);
	old = set_active_memcg(memcg_of(fsk));
	skb = alloc_skb(size, GFP_FOR_SOCKET);
	set_active_memcg(old);
	local_unlock(&naming_lock);
	return skb;
}
EXPORT_SYMBOL_GPL(fieldbus_sock_alloc_skb);
