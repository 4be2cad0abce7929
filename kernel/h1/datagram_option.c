// SPDX-License-Identifier: GPL-2.0-only
/* The options of a datagram socket: its role, the values that it holds, and compels. */
#include "datagram.h"
#include "sequence.h"

/* Exchanges that a sequence compels have no call to take their attributes from. */
void h1_datagram_update_defaults(struct h1_datagram *dsk)
{
	dsk->dlsap.long_addrs = dsk->hsk.authentication == FIELDBUS_H1_AUTH_MAXIMAL;
	dsk->dlsap.time_limit_ms = dsk->hsk.fsk.qos.time_limit_ms;
}

/* 9.3.3: the parties to an exchange are individuals. */
static int set_role(struct h1_dlsap *dlsap, u32 role)
{
	if (role > FIELDBUS_H1_ROLE_RESPONDER)
		return -ERANGE;
	if (role == dlsap->role)
		return 0;
	if (h1_dlsap_has_address(dlsap) || h1_dlsap_has_group(dlsap))
		return -EBUSY;
	if (h1_addr_is_group(dlsap->peer))
		return -EINVAL;
	WRITE_ONCE(dlsap->role, role);
	return 0;
}

static int store_option(struct h1_datagram *dsk, int name, u32 value)
{
	int err;

	switch (name) {
	case FIELDBUS_H1_ROLE:
		return set_role(&dsk->dlsap, value);
	case FIELDBUS_H1_INDICATE:
		return h1_option_store(&dsk->dlsap.indications, value, FIELDBUS_H1_INDICATE_ALL);
	case FIELDBUS_H1_OVERWRITE:
		return h1_option_store(&dsk->overwrite, value, 1);
	default:
		err = h1_sock_set_option(&dsk->hsk, name, value);
		h1_datagram_update_defaults(dsk);
		return err;
	}
}

static int set_option(struct h1_datagram *dsk, int name, u32 value)
{
	int err;

	h1_options_lock(&dsk->hsk.fsk);
	err = store_option(dsk, name, value);
	h1_options_unlock(&dsk->hsk.fsk);
	return err;
}

/* Before a buffer is filled or compelled. */
static int prepare_exchanges(struct h1_datagram *dsk)
{
	struct fieldbus_sock *fsk = &dsk->hsk.fsk;
	int err = h1_sock_admit(fsk);

	if (err)
		return err;
	h1_sock_lock(fsk);
	h1_datagram_update_defaults(dsk);
	err = h1_datagram_autobind(dsk);
	h1_sock_unlock(fsk);
	return err;
}

static int set_buffer(struct h1_datagram *dsk, sockptr_t from, unsigned int len)
{
	struct fieldbus_sock *fsk = &dsk->hsk.fsk;
	struct fieldbus_h1_buffer value;
	struct h1_dle *dle;
	int err;

	if (len != sizeof(value))
		return -EINVAL;
	if (copy_from_sockptr(&value, from, sizeof(value)))
		return -EFAULT;
	err = h1_dlsap_check_put(&dsk->dlsap, &value) ?: prepare_exchanges(dsk);
	if (err)
		return err;

	dle = h1_sock_lock(fsk);
	h1_dlsap_put(dle, &dsk->dlsap, &value);
	h1_sock_unlock(fsk);
	return 0;
}

/* 9.4.2, at the socket's priority. */
static int compel_now(struct h1_datagram *dsk, u32 remote)
{
	struct fieldbus_sock *fsk = &dsk->hsk.fsk;
	struct h1_dle *dle = h1_sock_lock(fsk);
	int err = fieldbus_sock_link_error(fsk) ?:
		  h1_dlsap_compel(dle, &dsk->dlsap, remote, fieldbus_sock_priority(fsk));

	h1_sock_unlock(fsk);
	return err;
}

static int compel_exchange(struct h1_datagram *dsk, u32 remote)
{
	if (!remote)
		return -EDESTADDRREQ;
	if (!h1_datagram_addr_ok(remote) || h1_addr_is_group(remote))
		return -EINVAL;
	return prepare_exchanges(dsk) ?: compel_now(dsk, remote);
}

static int compel(struct h1_datagram *dsk, u32 remote)
{
	switch (dsk->dlsap.role) {
	case FIELDBUS_H1_ROLE_BASIC:
		return remote ? -EINVAL : h1_sock_admit(&dsk->hsk.fsk) ?: compel_now(dsk, 0);
	case FIELDBUS_H1_ROLE_INITIATOR:
		return compel_exchange(dsk, remote ?: dsk->dlsap.peer);
	default:
		return -EOPNOTSUPP;
	}
}

int h1_datagram_setsockopt(struct fieldbus_sock *fsk, int name, sockptr_t from, unsigned int len)
{
	struct h1_datagram *dsk = h1_datagram(fsk);
	u32 value;
	int err;

	if (name >= FIELDBUS_H1_SEQUENCE)
		return h1_sequence_setsockopt(fsk, &dsk->dlsap.endpoint, name, from, len);
	if (name == FIELDBUS_H1_BUFFER)
		return set_buffer(dsk, from, len);
	err = fieldbus_sockopt_u32(from, len, &value);
	if (err)
		return err;
	return name == FIELDBUS_H1_COMPEL ? compel(dsk, value) : set_option(dsk, name, value);
}

int h1_datagram_getsockopt(struct fieldbus_sock *fsk, int name, u32 *value)
{
	const struct h1_datagram *dsk = h1_datagram(fsk);

	if (name == FIELDBUS_H1_ROLE)
		*value = dsk->dlsap.role;
	else if (name == FIELDBUS_H1_INDICATE)
		*value = dsk->dlsap.indications;
	else if (name == FIELDBUS_H1_OVERWRITE)
		*value = dsk->overwrite;
	else
		return h1_sock_get_option(&dsk->hsk, name, value);
	return 0;
}
