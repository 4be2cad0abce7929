// SPDX-License-Identifier: GPL-2.0-only
/* DL-SUBSCRIBER-QUERY (9.2.3), which is a connectionless query like that for listeners. */
#include <linux/fs.h>

#include "conn.h"

static void query_complete(struct h1_dle *dle, struct h1_request *request,
			   const struct h1_notice *notice)
{
	struct h1_conn *conn = container_of(request, struct h1_conn, query);
	struct sock *sk = &conn->hsk.fsk.sk;

	WRITE_ONCE(conn->query_state,
		   notice->outcome == H1_OUTCOME_OK ? H1_QUERY_FOUND : H1_QUERY_NOT_FOUND);
	sk->sk_state_change(sk);
}

static const struct h1_request_ops query_ops = {
	.complete = query_complete,
};

static int query_begin(struct h1_dle *dle, struct h1_conn *conn)
{
	int err;

	conn->query = (struct h1_request) {
		.ops		= &query_ops,
		.service	= H1_QUERY,
		.to		= h1_dlc_address(&conn->dlcep),
		.query_type	= H1_USE_SUBSCRIBED,
		.time_limit_ms	= min_t(u32, conn->dlcep.ours.connect_delay_ms,
					FIELDBUS_TIME_LIMIT_MAX_MS),
	};
	err = h1_request_submit(dle, &conn->query);
	if (err)
		return err;
	WRITE_ONCE(conn->query_state, H1_QUERY_PENDING);
	return -EINPROGRESS;
}

/* Begins a query, or takes its answer. */
static int query_step(struct h1_dle *dle, struct h1_conn *conn, u32 *found)
{
	if (!h1_dlc_is_established(&conn->dlcep))
		return -ENOTCONN;
	if (!h1_dlc_is(&conn->dlcep, H1_DLCEP_PUBLISHER))
		return -EOPNOTSUPP;
	if (conn->query_state == H1_QUERY_IDLE)
		return query_begin(dle, conn);
	if (conn->query_state == H1_QUERY_PENDING)
		return -EINPROGRESS;
	*found = conn->query_state == H1_QUERY_FOUND;
	WRITE_ONCE(conn->query_state, H1_QUERY_IDLE);
	return 0;
}

/* Under the socket lock, which is let go meanwhile so that values can still be written. */
int h1_conn_query(struct h1_conn *conn, u32 *found)
{
	struct fieldbus_sock *fsk = &conn->hsk.fsk;
	struct file *file = fsk->sk.sk_socket->file;
	int err = h1_sock_admit(fsk);

	while (!err) {
		err = query_step(h1_sock_lock(fsk), conn, found);
		h1_sock_unlock(fsk);
		if (err != -EINPROGRESS || (file && (file->f_flags & O_NONBLOCK)))
			break;
		release_sock(&fsk->sk);
		err = wait_event_interruptible(*sk_sleep(&fsk->sk),
					       READ_ONCE(conn->query_state) != H1_QUERY_PENDING);
		lock_sock(&fsk->sk);
	}
	return err;
}

void h1_conn_query_abort(struct h1_dle *dle, struct h1_conn *conn)
{
	if (conn->query_state == H1_QUERY_PENDING)
		h1_request_abort(dle, &conn->query);
}
