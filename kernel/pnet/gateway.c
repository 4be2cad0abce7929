// SPDX-License-Identifier: GPL-2.0-only
/*
 * Links joined into a multi-port node. No link takes another's lock, so none can
 * make another late: a forward is left in a list, which its link collects.
 */
#include <linux/rtnetlink.h>

#include "core/relay.h"
#include "pnet.h"

struct pnet_relay {
	struct fieldbus_relay relay;
	struct list_head members;	/* under relay.lock, and changed only under the RTNL */
};

static struct fieldbus_link *link_of(const struct pnet_member *member)
{
	return &container_of(member, struct pnet_link, member)->link;
}

/* Two links that claim one port get nothing, since a request could reach the wrong plant. */
static struct pnet_member *member_at(struct pnet_relay *relay, u8 port)
{
	struct pnet_member *member, *found = NULL;

	list_for_each_entry(member, &relay->members, node) {
		if (member->port == port && found)
			return NULL;
		if (member->port == port)
			found = member;
	}
	return found;
}

static void post(struct pnet_member *to, struct list_head *list, struct pnet_forward *forward)
{
	list_add_tail(&forward->node, list);
	WRITE_ONCE(to->has_mail, true);
	if (pnet_link_is_udp(link_of(to)))
		queue_work(system_highpri_wq, &to->work);
	else
		fieldbus_line_replan(link_of(to));
}

static enum pnet_delivery send_on(struct pnet_member *from, struct pnet_forward *forward, u8 port)
{
	struct pnet_member *to = member_at(from->relay, port);

	if (!to || !READ_ONCE(link_of(to)->up))
		return PNET_NO_SERVER;
	if (to->load == PNET_FORWARDS_MAX)
		return PNET_NO_ROOM;
	to->load++;
	forward->home = from->id;
	post(to, &to->requests, forward);
	return PNET_DELIVERED;
}

enum pnet_delivery pnet_gateway_forward(struct pnet_dle *dle, struct pnet_forward *forward,
					u8 port)
{
	struct pnet_member *from = &pnet_link_of_dle(dle)->member;
	enum pnet_delivery delivery;

	if (!from->relay)
		return PNET_NO_SERVER;
	spin_lock(&from->relay->relay.lock);
	delivery = send_on(from, forward, port);
	spin_unlock(&from->relay->relay.lock);
	return delivery;
}

static void send_home(struct pnet_member *from, struct pnet_forward *forward)
{
	struct pnet_member *home;

	lockdep_assert_held(&from->relay->relay.lock);

	from->load--;
	list_for_each_entry(home, &from->relay->members, node) {
		if (home->id == forward->home && forward->request.confirmed) {
			post(home, &home->replies, forward);
			return;
		}
	}
	kfree(forward);
}

void pnet_gateway_forwarded(struct pnet_dle *dle, struct pnet_forward *forward)
{
	struct pnet_member *member = &pnet_link_of_dle(dle)->member;

	spin_lock(&member->relay->relay.lock);
	send_home(member, forward);
	spin_unlock(&member->relay->relay.lock);
}

static void take_mail(struct pnet_member *member, struct list_head *requests,
		      struct list_head *replies)
{
	spin_lock(&member->relay->relay.lock);
	list_splice_init(&member->requests, requests);
	list_splice_init(&member->replies, replies);
	WRITE_ONCE(member->has_mail, false);
	spin_unlock(&member->relay->relay.lock);
}

/* Gives the engine what other links have left. A request that it refuses may come straight home. */
void pnet_gateway_collect(struct pnet_link *plink)
{
	struct pnet_forward *forward, *next;

	lockdep_assert_held(&plink->link.lock);

	while (READ_ONCE(plink->member.has_mail)) {
		ktime_t now = ktime_get();
		LIST_HEAD(requests);
		LIST_HEAD(replies);

		take_mail(&plink->member, &requests, &replies);
		list_for_each_entry_safe(forward, next, &replies, node)
			pnet_forward_reply(&plink->dle, forward, now);
		list_for_each_entry_safe(forward, next, &requests, node)
			pnet_forward_submit(&plink->dle, forward, now);
	}
}

static void collect_work(struct work_struct *work)
{
	struct pnet_link *plink = container_of(work, struct pnet_link, member.work);

	spin_lock_bh(&plink->link.lock);
	if (plink->link.up)
		pnet_gateway_collect(plink);
	pnet_link_replan(&plink->link);
	spin_unlock_bh(&plink->link.lock);
}

void pnet_gateway_init(struct pnet_link *plink)
{
	INIT_LIST_HEAD(&plink->member.requests);
	INIT_LIST_HEAD(&plink->member.replies);
	INIT_WORK(&plink->member.work, collect_work);
}

void pnet_gateway_join(struct pnet_link *plink)
{
	const struct pnet_config *config = &plink->dle.config;
	struct pnet_member *member = &plink->member;
	struct pnet_relay *relay;
	static u64 last_id;

	ASSERT_RTNL();
	if (!config->relay)
		return;
	relay = container_of(fieldbus_relay_get(&plink->link, config->relay, sizeof(*relay)),
			     struct pnet_relay, relay);
	if (relay->relay.users == 1)
		INIT_LIST_HEAD(&relay->members);

	spin_lock_bh(&plink->link.lock);
	spin_lock(&relay->relay.lock);
	member->relay = relay;
	member->id = ++last_id;
	member->port = config->relay_port;
	list_add_tail(&member->node, &relay->members);
	spin_unlock(&relay->relay.lock);
	spin_unlock_bh(&plink->link.lock);

	if (!member_at(relay, member->port))
		fieldbus_link_event(&plink->link, FIELDBUS_EVENT_DUPLICATE_RELAY_PORT,
				    member->port);
}

/* What was not collected never left the gateway, and its requester is told so. */
static void withdraw(struct pnet_member *member)
{
	struct pnet_forward *forward, *next;

	spin_lock(&member->relay->relay.lock);
	list_del(&member->node);
	list_for_each_entry_safe(forward, next, &member->requests, node) {
		pnet_forward_fail(forward, FIELDBUS_PNET_STATUS_ROUTE_ERROR);
		send_home(member, forward);
	}
	list_for_each_entry_safe(forward, next, &member->replies, node)
		kfree(forward);
	INIT_LIST_HEAD(&member->requests);
	INIT_LIST_HEAD(&member->replies);
	WRITE_ONCE(member->has_mail, false);
	spin_unlock(&member->relay->relay.lock);
}

void pnet_gateway_leave(struct pnet_link *plink)
{
	struct pnet_member *member = &plink->member;
	struct pnet_relay *relay = member->relay;

	ASSERT_RTNL();
	if (!relay)
		return;
	spin_lock_bh(&plink->link.lock);
	withdraw(member);
	pnet_forget(&plink->dle, &plink->dle, ktime_get());
	member->relay = NULL;
	spin_unlock_bh(&plink->link.lock);

	cancel_work_sync(&member->work);
	fieldbus_relay_put(&relay->relay);
}
