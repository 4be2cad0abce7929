// SPDX-License-Identifier: GPL-2.0-only
/* What Type 1's two kinds of socket share. */
#include "socket.h"

static_assert(FIELDBUS_H1_PRIORITY_URGENT - H1_URGENT == 0);
static_assert(FIELDBUS_H1_PRIORITY_TIME_AVAILABLE - H1_TIME_AVAILABLE == 0);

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

static int compel(struct h1_dle *dle, struct h1_endpoint *endpoint, u32 remote,
		  enum h1_priority priority)
{
	struct h1_sender *sender;

	if (hlist_unhashed(&endpoint->node) || !endpoint->ops->compel)
		return -ENOTCONN;
	sender = endpoint->ops->compel(dle, endpoint, remote, priority);
	if (!sender)
		return -ENODATA;
	h1_sender_queue(dle, sender, priority);
	return 0;
}

/* %FIELDBUS_H1_COMPEL (9.4.2), at the socket's priority. Under the socket lock only. */
int h1_sock_compel(struct fieldbus_sock *fsk, struct h1_endpoint *endpoint, u32 remote)
{
	int err = fsk->link ? fieldbus_sock_admit(fsk, fsk->ifindex) : -ENOTCONN;
	struct h1_dle *dle;

	if (err)
		return err;
	dle = h1_sock_lock(fsk);
	err = fieldbus_sock_link_error(fsk) ?:
	      compel(dle, endpoint, remote, fieldbus_sock_priority(fsk));
	h1_sock_unlock(fsk);
	return err;
}

const struct fieldbus_sock_type *const h1_sock_types[] = {
	&h1_datagram_type,
	&h1_connection_type,
	NULL
};
