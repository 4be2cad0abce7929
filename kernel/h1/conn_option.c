// SPDX-License-Identifier: GPL-2.0-only
/* The options of a connection socket: what is asked for, what was agreed, and the actions. */
#include "conn.h"
#include "sequence.h"

#define FIRST_WISH	FIELDBUS_H1_DLCEP_CLASS
#define LAST_WISH	FIELDBUS_H1_LIFETIME_MS

#define TIME_WINDOW_MAX_US	(FIELDBUS_TIME_LIMIT_MAX_MS * USEC_PER_MSEC)
#define LAST_USER_REASON	0x3f
#define LAST_USER_RESET		0xbf

#define WISH(name, member, limit) \
	[FIELDBUS_H1_##name - FIRST_WISH] = { offsetof(struct h1_dlc_wish, member), (limit) }

static const struct wish_option {
	size_t offset;
	u32 max;
} wish_options[] = {
	WISH(DLCEP_CLASS, dlcep_class, FIELDBUS_H1_DLCEP_SUBSCRIBER),
	WISH(DLSAP, dlsap, U32_MAX),
	WISH(CONNECT_LIMIT_MS, connect_limit_ms, FIELDBUS_H1_UNLIMITED),
	WISH(RESIDUAL_ACTIVITY, residual_activity, 1),
	WISH(SEND_DELIVERY, send.delivery, FIELDBUS_H1_DELIVERY_CLASSICAL),
	WISH(RECV_DELIVERY, receive.delivery, FIELDBUS_H1_DELIVERY_CLASSICAL),
	WISH(SEND_BINDING, send.binding, FIELDBUS_H1_BINDING_BUFFER),
	WISH(RECV_BINDING, receive.binding, FIELDBUS_H1_BINDING_BUFFER),
	WISH(SEND_SIZE, send.size, FIELDBUS_H1_MESSAGE_MAX),
	WISH(RECV_SIZE, receive.size, FIELDBUS_H1_MESSAGE_MAX),
	WISH(SEND_WINDOW, send.window, FIELDBUS_H1_WINDOW_MAX),
	WISH(RECV_WINDOW, receive.window, FIELDBUS_H1_WINDOW_MAX),
	WISH(SEND_TIMELINESS, send.timeliness, FIELDBUS_H1_TIMELINESS_SYNCHRONISED),
	WISH(RECV_TIMELINESS, receive.timeliness, FIELDBUS_H1_TIMELINESS_SYNCHRONISED),
	WISH(SEND_TIME_WINDOW_US, send.time_window_us, TIME_WINDOW_MAX_US),
	WISH(RECV_TIME_WINDOW_US, receive.time_window_us, TIME_WINDOW_MAX_US),
	WISH(SYNC, sync, U32_MAX),
	WISH(TIME_STAMP, time_stamp, 1),
	WISH(LIFETIME_MS, lifetime_ms, FIELDBUS_TIME_LIMIT_MAX_MS),
};

static_assert(ARRAY_SIZE(wish_options) == LAST_WISH - FIRST_WISH + 1);

static u32 *wish_at(struct h1_conn *conn, int name)
{
	return (u32 *)((u8 *)&conn->dlcep.wish + wish_options[name - FIRST_WISH].offset);
}

static bool wish_is_in_range(int name, u32 value)
{
	switch (name) {
	case FIELDBUS_H1_DLSAP:
		return !value || (h1_addr_is_dlsap(value) && !h1_addr_is_reserved(value));
	case FIELDBUS_H1_SYNC:
		return !value || h1_addr_is_dlcep(value);
	case FIELDBUS_H1_CONNECT_LIMIT_MS:
		return value <= FIELDBUS_TIME_LIMIT_MAX_MS || value == FIELDBUS_H1_UNLIMITED;
	case FIELDBUS_H1_RECV_SIZE:
		if (value != 64 && value != 128 && value % FIELDBUS_H1_DATA_MAX)
			return false;
		fallthrough;
	default:
		return value <= wish_options[name - FIRST_WISH].max;
	}
}

static int set_wish(struct h1_conn *conn, int name, u32 value)
{
	struct fieldbus_sock *fsk = &conn->hsk.fsk;

	if (!wish_is_in_range(name, value))
		return -ERANGE;
	if (name != FIELDBUS_H1_LIFETIME_MS && !fieldbus_conn_is_fresh(fsk))
		return -EISCONN;
	if (name == FIELDBUS_H1_DLSAP && fsk->bound && h1_addr_is_dlsap(fsk->local.h1.addr))
		return -EINVAL;
	h1_options_lock(fsk);
	*wish_at(conn, name) = value;
	h1_options_unlock(fsk);
	return 0;
}

static int set_user_data(struct h1_conn *conn, sockptr_t from, unsigned int len)
{
	struct h1_user_data data = { .len = len };

	if (len > sizeof(data.octets))
		return -EMSGSIZE;
	if (copy_from_sockptr(data.octets, from, len))
		return -EFAULT;
	h1_options_lock(&conn->hsk.fsk);
	conn->dlcep.data_out = data;
	h1_options_unlock(&conn->hsk.fsk);
	return 0;
}

static int act_locked(struct h1_dle *dle, struct h1_dlcep *dlcep, int name, u32 value)
{
	if (name == FIELDBUS_H1_COMPEL)
		return h1_dlc_compel(dle, dlcep, value);
	if (name == FIELDBUS_H1_DISCONNECT)
		return value > LAST_USER_REASON ? -ERANGE : h1_dlc_disconnect(dle, dlcep, value);
	if (value < FIELDBUS_H1_RESET_USER_TIMEOUT || value > LAST_USER_RESET)
		return -ERANGE;
	return h1_dlc_reset(dle, dlcep, value);
}

static int act(struct fieldbus_sock *fsk, int name, u32 value)
{
	int err = h1_sock_admit(fsk);

	if (err)
		return err;
	err = act_locked(h1_sock_lock(fsk), &h1_conn(fsk)->dlcep, name, value);
	h1_sock_unlock(fsk);
	return err;
}

static int set_u32(struct h1_conn *conn, int name, u32 value)
{
	struct fieldbus_sock *fsk = &conn->hsk.fsk;
	int err;

	switch (name) {
	case FIRST_WISH ... LAST_WISH:
		return set_wish(conn, name, value);
	case FIELDBUS_H1_READ:
		err = h1_option_store(&conn->read, value, FIELDBUS_H1_READ_LATEST);
		fsk->sk.sk_state_change(&fsk->sk);
		return err;
	case FIELDBUS_H1_READ_STALE:
		return h1_option_store(&conn->read_stale, value, 1);
	case FIELDBUS_H1_COMPEL:
	case FIELDBUS_H1_RESET:
	case FIELDBUS_H1_DISCONNECT:
		return act(fsk, name, value);
	case FIELDBUS_H1_AUTHENTICATION:
	case FIELDBUS_H1_SCHEDULING:
		return fieldbus_conn_is_fresh(fsk) ? h1_sock_set_option(&conn->hsk, name, value) :
						     -EISCONN;
	default:
		return -ENOPROTOOPT;
	}
}

int h1_conn_setsockopt(struct fieldbus_sock *fsk, int name, sockptr_t from, unsigned int len)
{
	u32 value;

	if (name >= FIELDBUS_H1_SEQUENCE)
		return h1_sequence_setsockopt(fsk, &h1_conn(fsk)->dlcep.endpoint, name, from, len);
	if (name == FIELDBUS_H1_USER_DATA)
		return set_user_data(h1_conn(fsk), from, len);
	return fieldbus_sockopt_u32(from, len, &value) ?: set_u32(h1_conn(fsk), name, value);
}

/* Options come in pairs, that for sending first. */
static u32 agreed_for_flow(const struct h1_dlcep *dlcep, int name, u32 asked)
{
	bool sending = !((name - FIELDBUS_H1_SEND_DELIVERY) % 2);
	const struct h1_ec_flow *flow = sending ? &dlcep->ours.send : &dlcep->ours.receive;

	switch (name - !sending) {
	case FIELDBUS_H1_SEND_DELIVERY:
		return flow->max_size ? FIELDBUS_H1_DELIVERY_UNORDERED + flow->delivery :
					FIELDBUS_H1_DELIVERY_NONE;
	case FIELDBUS_H1_SEND_BINDING:
		return flow->buffer ? FIELDBUS_H1_BINDING_BUFFER : FIELDBUS_H1_BINDING_QUEUE;
	case FIELDBUS_H1_SEND_SIZE:
		return flow->max_size;
	case FIELDBUS_H1_SEND_WINDOW:
		return flow->window;
	default:
		return flow->buffer ? asked ?: FIELDBUS_H1_TIMELINESS_TRANSPARENT :
				      FIELDBUS_H1_TIMELINESS_NONE;
	}
}

static u32 agreed(const struct h1_dle *dle, const struct h1_dlcep *dlcep, int name, u32 asked)
{
	const struct h1_ec_params *ours = &dlcep->ours;

	switch (name) {
	case FIELDBUS_H1_DLSAP:
		return h1_dlc_dlsap(dle, dlcep);
	case FIELDBUS_H1_CONNECT_LIMIT_MS:
		return ours->connect_delay_ms == H1_DELAY_UNLIMITED ? FIELDBUS_H1_UNLIMITED :
								      ours->connect_delay_ms;
	case FIELDBUS_H1_RESIDUAL_ACTIVITY:
		return ours->send.residual_activity || ours->receive.residual_activity;
	case FIELDBUS_H1_SEND_DELIVERY ... FIELDBUS_H1_RECV_TIMELINESS:
		return agreed_for_flow(dlcep, name, asked);
	case FIELDBUS_H1_TIME_STAMP:
		return ours->send.stamp || ours->receive.stamp;
	case FIELDBUS_H1_LIFETIME_MS:
		return asked ?: FIELDBUS_H1_LIFETIME_DEFAULT_MS;
	default:
		return asked;
	}
}

static int get_locked(struct h1_conn *conn, int name, u32 *value)
{
	const struct h1_dlcep *dlcep = &conn->dlcep;
	struct fieldbus_sock *fsk = &conn->hsk.fsk;

	switch (name) {
	case FIRST_WISH ... LAST_WISH:
		*value = *wish_at(conn, name);
		if (fsk->was_established)
			*value = agreed(h1_dle_of(fsk->link), dlcep, name, *value);
		return 0;
	case FIELDBUS_H1_READ:
		*value = conn->read;
		return 0;
	case FIELDBUS_H1_READ_STALE:
		*value = conn->read_stale;
		return 0;
	case FIELDBUS_H1_REASON:
		*value = dlcep->reason;
		return 0;
	case FIELDBUS_H1_LOCAL_DLCEP:
		*value = h1_dlc_address(dlcep);
		return 0;
	case FIELDBUS_H1_REMOTE_DLCEP:
		*value = dlcep->remote;
		return 0;
	case FIELDBUS_H1_UNCONFIRMED:
		*value = dlcep->tx.unconfirmed;
		return 0;
	case FIELDBUS_H1_AUTHENTICATION:
		*value = fsk->was_established ? h1_dlc_authentication(dlcep) :
						conn->hsk.authentication;
		return 0;
	default:
		return h1_sock_get_option(&conn->hsk, name, value);
	}
}

int h1_conn_getsockopt(struct fieldbus_sock *fsk, int name, u32 *value)
{
	int err;

	if (name == FIELDBUS_H1_SUBSCRIBERS)
		return h1_conn_query(h1_conn(fsk), value);
	h1_options_lock(fsk);
	err = get_locked(h1_conn(fsk), name, value);
	h1_options_unlock(fsk);
	return err;
}

int h1_conn_getsockopt_struct(struct fieldbus_sock *fsk, int name, void *value)
{
	const struct h1_user_data *data = &h1_conn(fsk)->dlcep.data_in;
	int len;

	static_assert(sizeof(data->octets) <= FIELDBUS_OPTION_MAX);

	if (name != FIELDBUS_H1_USER_DATA)
		return h1_sequence_getsockopt(fsk, name, value);
	h1_options_lock(fsk);
	len = data->len;
	memcpy(value, data->octets, len);
	h1_options_unlock(fsk);
	return len;
}
