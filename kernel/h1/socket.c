// SPDX-License-Identifier: GPL-2.0-only
/* What Type 1's two kinds of socket share. */
#include <linux/sched/mm.h>

#include "socket.h"

static_assert(FIELDBUS_H1_PRIORITY_URGENT - H1_URGENT == 0);
static_assert(FIELDBUS_H1_PRIORITY_TIME_AVAILABLE - H1_TIME_AVAILABLE == 0);

/* The line decides how often this fails, so it must not reach the log. */
#define GFP_FOR_SOCKET	(GFP_ATOMIC | __GFP_NOWARN | __GFP_ACCOUNT)

static struct mem_cgroup *memcg_of(const struct fieldbus_sock *fsk)
{
#ifdef CONFIG_MEMCG
	return fsk->sk.sk_memcg;
#else
	return NULL;
#endif
}

/* These two charge the socket's cgroup: for a frame from the line, the task is not its owner. */
void *h1_sock_zalloc(const struct fieldbus_sock *fsk, size_t size)
{
	struct mem_cgroup *old = set_active_memcg(memcg_of(fsk));
	void *memory = kzalloc(size, GFP_FOR_SOCKET);

	set_active_memcg(old);
	return memory;
}

struct sk_buff *h1_sock_alloc_skb(const struct fieldbus_sock *fsk, unsigned int size)
{
	struct mem_cgroup *old = set_active_memcg(memcg_of(fsk));
	struct sk_buff *skb = alloc_skb(size, GFP_FOR_SOCKET);

	set_active_memcg(old);
	return skb;
}

int h1_option_store(u32 *option, u32 value, u32 max)
{
	if (value > max)
		return -ERANGE;
	WRITE_ONCE(*option, value);
	return 0;
}

int h1_sock_set_option(struct h1_sock *hsk, int name, u32 value)
{
	switch (name) {
	case FIELDBUS_H1_AUTHENTICATION:
		return h1_option_store(&hsk->authentication, value, FIELDBUS_H1_AUTH_MAXIMAL);
	case FIELDBUS_H1_SCHEDULING:
		return h1_option_store(&hsk->scheduling, value, FIELDBUS_H1_SCHEDULING_EXPLICIT);
	default:
		return -ENOPROTOOPT;
	}
}

int h1_sock_get_option(const struct h1_sock *hsk, int name, u32 *value)
{
	if (name == FIELDBUS_H1_AUTHENTICATION)
		*value = hsk->authentication;
	else if (name == FIELDBUS_H1_SCHEDULING)
		*value = hsk->scheduling;
	else
		return -ENOPROTOOPT;
	return 0;
}

/* Before an option acts on the link. Under the socket lock. */
int h1_sock_admit(struct fieldbus_sock *fsk)
{
	return fsk->link ? fieldbus_sock_admit(fsk, fsk->ifindex) : -ENOTCONN;
}

const struct fieldbus_sock_type *const h1_sock_types[] = {
	&h1_datagram_type,
	&h1_connection_type,
	NULL
};
