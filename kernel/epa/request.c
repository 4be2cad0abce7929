// SPDX-License-Identifier: GPL-2.0-only
/*
 * What a socket sends once. It waits for ARP, then in the engine's queue, and
 * ends exactly once. Its socket's send buffer bounds both waits in size, and
 * its time limit in time. All is under the link's lock.
 */
#include <net/arp.h>
#include <net/netevent.h>

#include "epa.h"

#define DEFAULT_TIME_LIMIT_MS	5000

static void release(struct epa_link *elink, struct epa_request *request)
{
	struct epa_frame *frame = &request->queued.frame;

	if (!request->resolved)
		list_del(&frame->node);
	else if (!list_empty(&frame->node))
		epa_dequeue(&elink->ecsme, frame);
	timerqueue_del(&elink->requests, &request->limit);
	list_del(&request->sock_node);
}

/* @err is 0 if it has been sent. */
void epa_request_end(struct epa_link *elink, struct epa_request *request, int err)
{
	struct sk_buff *skb = request->queued.skb;

	release(elink, request);
	skb_pull(skb, EPA_HEADERS_LEN);
	if (err)
		fieldbus_sock_progress(fieldbus_sk(skb->sk));
	else
		fieldbus_sock_transmitted(skb);
	if (!request->confirm) {
		consume_skb(skb);
		return;
	}
	skb_trim(skb, 0);
	fieldbus_cb(skb)->error = -err;
	fieldbus_sock_outcome(skb, elink->ecsme.now);
}

static int enqueue(struct epa_link *elink, struct epa_request *request, const u8 *mac)
{
	list_del_init(&request->queued.frame.node);
	memcpy(request->mac, mac, ETH_ALEN);
	request->resolved = true;
	return epa_enqueue(&elink->ecsme, &request->queued.frame);
}

/* Moves on all that wait for one neighbour, in their order, once ARP has its answer. */
static void settle(struct epa_link *elink, __be32 address)
{
	struct epa_request *request, *next;
	u8 mac[ETH_ALEN];
	int found = epa_resolve(elink->link.dev, address, mac);

	if (found == -EINPROGRESS)
		return;
	list_for_each_entry_safe(request, next, &elink->unresolved, queued.frame.node) {
		int err;

		if (request->peer.ip != address)
			continue;
		if (found)
			epa_count(&elink->ecsme, UNRESOLVED);
		err = found ?: enqueue(elink, request, mac);
		if (err)
			epa_request_end(elink, request, err);
	}
}

/* Takes @skb, which has room for a &struct epa_request, unless it returns an error. */
int epa_request_submit(struct epa_link *elink, struct sk_buff *skb,
		       const struct fieldbus_send *send)
{
	struct epa_request *request = (struct epa_request *)skb->head;
	u32 limit_ms = send->qos.time_limit_ms ?: DEFAULT_TIME_LIMIT_MS;
	int err;

	*request = (struct epa_request) {
		.peer			= send->to.epa,
		.queued.frame.len	= ETH_HLEN + skb->len,
		.queued.frame.priority	= send->qos.priority,
		.queued.skb		= skb,
		.queued.is_request	= true,
		.limit.expires		= ktime_add_ms(elink->ecsme.now, limit_ms),
		.confirm		= send->qos.confirm == FIELDBUS_CONFIRM_LOCAL,
	};
	err = epa_admit(&elink->ecsme, &request->queued.frame);
	if (err)
		return err;

	fieldbus_sock_accept(skb);
	timerqueue_init(&request->limit);
	timerqueue_add(&elink->requests, &request->limit);
	list_add_tail(&request->sock_node, &epa_sk(fieldbus_sk(skb->sk))->requests);
	list_add_tail(&request->queued.frame.node, &elink->unresolved);
	settle(elink, send->to.epa.ip);
	return 0;
}

static struct epa_request *most_urgent(struct epa_link *elink)
{
	struct timerqueue_node *limit = timerqueue_getnext(&elink->requests);

	return limit ? container_of(limit, struct epa_request, limit) : NULL;
}

void epa_requests_expire(struct epa_link *elink)
{
	struct epa_request *request;

	while ((request = most_urgent(elink)) && request->limit.expires <= elink->ecsme.now) {
		epa_count(&elink->ecsme, FAILED_TIME_LIMIT);
		epa_request_end(elink, request, -ETIMEDOUT);
	}
}

void epa_requests_fail(struct epa_link *elink, int err)
{
	struct epa_request *request;

	while ((request = most_urgent(elink)))
		epa_request_end(elink, request, err);
}

void epa_requests_forget(struct epa_link *elink, struct epa_sock *esk)
{
	struct epa_request *request, *next;

	list_for_each_entry_safe(request, next, &esk->requests, sock_node) {
		release(elink, request);
		kfree_skb(request->queued.skb);
	}
}

/* Takes the link's lock, under which the neighbour table is only ever read. */
static int neighbour_event(struct notifier_block *block, unsigned long event, void *data)
{
	const struct neighbour *neighbour = data;
	struct epa_link *elink;

	if (event != NETEVENT_NEIGH_UPDATE || neighbour->tbl != &arp_tbl)
		return NOTIFY_DONE;
	elink = epa_link_of(neighbour->dev);
	if (!elink)
		return NOTIFY_DONE;

	spin_lock_bh(&elink->link.lock);
	if (!list_empty(&elink->unresolved)) {
		epa_catch_up(elink);
		settle(elink, *(const __be32 *)neighbour->primary_key);
		epa_replan(elink);
	}
	spin_unlock_bh(&elink->link.lock);
	return NOTIFY_DONE;
}

static struct notifier_block neighbour_notifier = { .notifier_call = neighbour_event };

int __init epa_requests_init(void)
{
	return register_netevent_notifier(&neighbour_notifier);
}

void epa_requests_exit(void)
{
	unregister_netevent_notifier(&neighbour_notifier);
}
