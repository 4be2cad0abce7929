// SPDX-License-Identifier: GPL-2.0-only
/* A socket's sequence. */
#include <linux/sched/signal.h>

#include "sequence.h"

/**
 * struct h1_socket_sequence - the last sequence that a socket asked for
 * @sequence: the engine's part
 * @fsk: which frees it when it asks for another, or is detached
 * @awaited: setsockopt() will return its outcome
 *
 * It, and the socket's pointer to it, are under the link's lock.
 */
struct h1_socket_sequence {
	struct h1_sequence sequence;
	struct fieldbus_sock *fsk;
	bool awaited;
};

/* A program must not go on believing that its sequence runs. */
static void sequence_changed(struct h1_sequence *sequence)
{
	struct h1_socket_sequence *owned = container_of(sequence, typeof(*owned), sequence);
	struct sock *sk = &owned->fsk->sk;

	if (sequence->error && !owned->awaited) {
		WRITE_ONCE(sk->sk_err, sequence->error);
		sk_error_report(sk);
	}
	sk->sk_state_change(sk);
}

static struct h1_sequence *sequence_of(const struct fieldbus_sock *fsk)
{
	struct h1_socket_sequence *owned = h1_sk(fsk)->sequence;

	return owned ? &owned->sequence : NULL;
}

static struct h1_sequence *living_sequence_of(const struct fieldbus_sock *fsk)
{
	struct h1_sequence *sequence = sequence_of(fsk);

	return sequence && h1_sequence_is_alive(sequence) ? sequence : NULL;
}

void h1_sequence_detach(struct fieldbus_sock *fsk)
{
	if (sequence_of(fsk))
		h1_sequence_cancel(h1_dle_of(fsk->link), sequence_of(fsk));
	kfree(h1_sk(fsk)->sequence);
	h1_sk(fsk)->sequence = NULL;
}

static int resolve_own(struct fieldbus_h1_step *step, const struct h1_endpoint *own)
{
	if (step->type != FIELDBUS_H1_STEP_SERVICE || step->local)
		return 0;
	if (hlist_unhashed(&own->node))
		return -ENOTCONN;
	step->local = own->addr;
	return 0;
}

static int start(struct h1_dle *dle, struct h1_socket_sequence *owned,
		 const struct h1_endpoint *own)
{
	struct fieldbus_h1_sequence *spec = &owned->sequence.spec;
	struct fieldbus_sock *fsk = owned->fsk;
	int err = living_sequence_of(fsk) ? -EALREADY : fieldbus_sock_link_error(fsk);

	for (unsigned int i = 0; i < ARRAY_SIZE(spec->step) && !err; i++)
		err = resolve_own(&spec->step[i], own);
	err = err ?: h1_sequence_start(dle, &owned->sequence);
	if (err)
		return err;
	kfree(h1_sk(fsk)->sequence);
	h1_sk(fsk)->sequence = owned;
	return 0;
}

static int result_of(const struct h1_sequence *sequence)
{
	if (sequence->state == FIELDBUS_H1_SEQUENCE_REQUESTED)
		return -EINPROGRESS;
	/* Another thread has cancelled it. */
	if (!h1_sequence_is_alive(sequence) && !sequence->error && !sequence->runs)
		return -ECANCELED;
	return -sequence->error;
}

/* Once this is the last look, a later failure goes to the socket's error. */
static int outcome(struct fieldbus_sock *fsk, bool last)
{
	struct h1_socket_sequence *owned;
	int err = -ENODEV;

	spin_lock_bh(&fsk->link->lock);
	owned = h1_sk(fsk)->sequence;
	if (owned) {
		err = result_of(&owned->sequence);
		owned->awaited = err == -EINPROGRESS && !last;
	}
	spin_unlock_bh(&fsk->link->lock);
	return err;
}

/* As with connect(), the request goes on when the caller stops waiting. */
static int await_outcome(struct fieldbus_sock *fsk)
{
	struct sock *sk = &fsk->sk;
	long timeout = sock_sndtimeo(sk, sk->sk_socket->file->f_flags & O_NONBLOCK);
	DEFINE_WAIT_FUNC(wait, woken_wake_function);
	int err;

	add_wait_queue(sk_sleep(sk), &wait);
	for (;;) {
		bool last = !timeout || signal_pending(current);

		err = outcome(fsk, last);
		if (err != -EINPROGRESS || last)
			break;
		release_sock(sk);
		timeout = wait_woken(&wait, TASK_INTERRUPTIBLE, timeout);
		lock_sock(sk);
	}
	remove_wait_queue(sk_sleep(sk), &wait);
	return err == -EINPROGRESS && timeout ? -EINTR : err;
}

static int request(struct fieldbus_sock *fsk, const struct h1_endpoint *own, sockptr_t from,
		   unsigned int len)
{
	u32 limit_ms = fsk->qos.time_limit_ms ?: FIELDBUS_TIME_LIMIT_MAX_MS;
	struct h1_socket_sequence *owned;
	int err = -EFAULT;

	if (len != sizeof(owned->sequence.spec))
		return -EINVAL;
	owned = kzalloc(sizeof(*owned), GFP_KERNEL_ACCOUNT);
	if (!owned)
		return -ENOMEM;
	owned->fsk = fsk;
	owned->awaited = true;
	owned->sequence.changed = sequence_changed;
	owned->sequence.limit_ns = (s64)limit_ms * NSEC_PER_MSEC;
	if (!copy_from_sockptr(&owned->sequence.spec, from, len)) {
		err = start(h1_sock_lock(fsk), owned, own);
		h1_sock_unlock(fsk);
	}
	if (!err)
		return await_outcome(fsk);
	kfree(owned);
	return err;
}

union change {
	u32 number;
	struct fieldbus_h1_step step;
};

static int change(struct h1_dle *dle, struct h1_sequence *sequence, const struct h1_endpoint *own,
		  int name, union change *value)
{
	if (!sequence)
		return -ENOENT;
	if (name == FIELDBUS_H1_SEQUENCE_APPEND)
		return resolve_own(&value->step, own) ?: h1_sequence_append(sequence, &value->step);
	if (name == FIELDBUS_H1_SEQUENCE_SUBSET)
		return h1_sequence_subset(sequence, value->number);
	if (value->number != 1)
		return -ERANGE;
	h1_sequence_cancel(dle, sequence);
	return 0;
}

int h1_sequence_setsockopt(struct fieldbus_sock *fsk, const struct h1_endpoint *own, int name,
			   sockptr_t from, unsigned int len)
{
	union change value;
	struct h1_dle *dle;
	int err;

	if (name > FIELDBUS_H1_SEQUENCE_APPEND)
		return -ENOPROTOOPT;
	err = fsk->link ? fieldbus_sock_admit(fsk, fsk->ifindex) : -ENOTCONN;
	if (err)
		return err;
	if (name == FIELDBUS_H1_SEQUENCE)
		return request(fsk, own, from, len);
	if (len != (name == FIELDBUS_H1_SEQUENCE_APPEND ? sizeof(value.step) : sizeof(u32)))
		return -EINVAL;
	if (copy_from_sockptr(&value, from, len))
		return -EFAULT;
	dle = h1_sock_lock(fsk);
	err = change(dle, living_sequence_of(fsk), own, name, &value);
	h1_sock_unlock(fsk);
	return err;
}

/* Returns the length. @value is zeroed, which describes a socket that has no sequence. */
int h1_sequence_getsockopt(struct fieldbus_sock *fsk, int name, void *value)
{
	bool status = name == FIELDBUS_H1_SEQUENCE;
	int len = status ? sizeof(struct fieldbus_h1_sequence_status) : sizeof(u32);
	const struct h1_sequence *sequence;

	if (!status && name != FIELDBUS_H1_SEQUENCE_SUBSET)
		return -ENOPROTOOPT;
	if (!fsk->link)
		return len;
	spin_lock_bh(&fsk->link->lock);
	sequence = sequence_of(fsk);
	if (sequence && status)
		h1_sequence_status(h1_dle_of(fsk->link), sequence, value);
	else if (sequence)
		*(u32 *)value = sequence->subset;
	spin_unlock_bh(&fsk->link->lock);
	return len;
}
