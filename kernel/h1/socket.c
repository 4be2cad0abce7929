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
