// SPDX-License-Identifier: GPL-2.0-only
/* Standing replies: polled values that go out with no program woken. */
#include "engine/assumed.h"
#include "pnet.h"

struct standing {
	struct list_head node;
	ktime_t expires;
	struct fieldbus_pnet_standing spec;
};

static struct pnet_payload reply_of(const struct fieldbus_pnet_standing *spec)
{
	return (struct pnet_payload) {
		spec->reply, spec->reply_len, spec->reply_control, spec->reply_format
	};
}

static int check(const struct fieldbus_pnet_standing *spec)
{
	struct pnet_payload reply = reply_of(spec);

	if (spec->flags & ~FIELDBUS_PNET_STANDING_PREFIX ||
	    memchr_inv(spec->pad, 0, sizeof(spec->pad)))
		return -EINVAL;
	if (spec->request_len > FIELDBUS_PNET_DATA_MAX || spec->reply_len > FIELDBUS_PNET_DATA_MAX)
		return -EMSGSIZE;
	if (spec->lifetime_ms > FIELDBUS_TIME_LIMIT_MAX_MS || spec->reply_format > PNET_FORMAT_MAX)
		return -ERANGE;
	return pnet_immediate_type(&reply) == PNET_IMMEDIATE_REPLY ? 0 : -EINVAL;
}

static void free_all(struct list_head *list)
{
	struct standing *entry, *next;

	list_for_each_entry_safe(entry, next, list, node)
		kfree(entry);
	INIT_LIST_HEAD(list);
}

static struct standing *find_same(struct list_head *list, const struct fieldbus_pnet_standing *spec)
{
	struct standing *entry;

	list_for_each_entry(entry, list, node)
		if (entry->spec.request_len == spec->request_len &&
		    entry->spec.flags == spec->flags &&
		    entry->spec.request_control == spec->request_control &&
		    !memcmp(entry->spec.request, spec->request, spec->request_len))
			return entry;
	return NULL;
}

static int copy_batch(struct list_head *batch, sockptr_t from, unsigned int len)
{
	for (size_t offset = 0; offset < len; offset += sizeof(struct fieldbus_pnet_standing)) {
		struct standing *entry = kmalloc(sizeof(*entry), GFP_KERNEL_ACCOUNT);
		int err = -EFAULT;

		if (!entry)
			return -ENOMEM;
		if (!copy_from_sockptr_offset(&entry->spec, from, offset, sizeof(entry->spec)))
			err = check(&entry->spec);
		if (!err && find_same(batch, &entry->spec))
			err = -EEXIST;
		list_add_tail(&entry->node, batch);
		if (err)
			return err;
	}
	return 0;
}

/* Whether the old entry outlives this update. */
static bool stays(struct standing *old, struct list_head *batch, ktime_t now)
{
	return now < old->expires && !find_same(batch, &old->spec);
}

static int apply(struct pnet_sock *psk, struct list_head *batch, struct list_head *dropped)
{
	struct standing *entry, *next;
	ktime_t now = ktime_get();
	unsigned int count = 0;

	lockdep_assert_held(&psk->fsk.link->lock);

	list_for_each_entry(entry, &psk->standing, node)
		count += stays(entry, batch, now);
	list_for_each_entry(entry, batch, node)
		count += !!entry->spec.lifetime_ms;
	if (count > FIELDBUS_PNET_STANDING_MAX)
		return -ENOBUFS;

	list_for_each_entry_safe(entry, next, &psk->standing, node)
		if (!stays(entry, batch, now))
			list_move(&entry->node, dropped);
	list_for_each_entry_safe(entry, next, batch, node) {
		entry->expires = ktime_add_ms(now, entry->spec.lifetime_ms);
		if (entry->spec.lifetime_ms)
			list_move_tail(&entry->node, &psk->standing);
	}
	return 0;
}

int pnet_standing_set(struct pnet_sock *psk, sockptr_t from, unsigned int len)
{
	const size_t size = sizeof(struct fieldbus_pnet_standing);
	struct fieldbus_sock *fsk = &psk->fsk;
	LIST_HEAD(dropped);
	LIST_HEAD(batch);
	int err;

	if (!len || len % size)
		return -EINVAL;
	if (len / size > FIELDBUS_PNET_STANDING_MAX)
		return -ENOBUFS;
	if (!fsk->bound)
		return -ENOTCONN;

	err = fieldbus_sock_admit(fsk, fsk->ifindex) ?: copy_batch(&batch, from, len);
	if (!err) {
		spin_lock_bh(&fsk->link->lock);
		err = fsk->detached ? -ENODEV : apply(psk, &batch, &dropped);
		spin_unlock_bh(&fsk->link->lock);
	}
	free_all(&batch);
	free_all(&dropped);
	return err;
}

void pnet_standing_clear(struct pnet_sock *psk)
{
	free_all(&psk->standing);
}

/* 0 if it does not match; an exact match beats every prefix, and a longer prefix a shorter. */
static unsigned int fit(const struct fieldbus_pnet_standing *spec,
			const struct pnet_payload *request)
{
	bool prefix = spec->flags & FIELDBUS_PNET_STANDING_PREFIX;

	if (spec->request_control != request->control ||
	    (prefix ? spec->request_len > request->len : spec->request_len != request->len) ||
	    memcmp(spec->request, request->data, spec->request_len))
		return 0;
	return spec->request_len + (prefix ? 1 : 2);
}

/* With full duplex, a request to the node itself has its route filled out. */
static bool is_exactly_for(const struct pnet_sock *psk, const struct pnet_dle *dle,
			   const struct fieldbus_pnet_route *to)
{
	unsigned int bound = psk->fsk.local.pnet.len;

	return bound == to->len - 1 ||
	       (dle->config.duplex == FIELDBUS_PNET_DUPLEX_FULL && to->len == 2 &&
		to->element[1] == PNET_PADDING);
}

bool pnet_standing_find(struct pnet_dle *dle, const struct pnet_frame *request, ktime_t now,
			struct pnet_payload *reply)
{
	struct pnet_sock *psk = pnet_server_find(pnet_link_of_dle(dle), request);
	unsigned int best = 0;
	struct standing *entry;

	if (!psk || !is_exactly_for(psk, dle, &request->to))
		return false;
	list_for_each_entry(entry, &psk->standing, node) {
		unsigned int score = fit(&entry->spec, &request->payload);

		if (score > best && now < entry->expires) {
			best = score;
			*reply = reply_of(&entry->spec);
		}
	}
	return best;
}
