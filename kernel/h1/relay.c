// SPDX-License-Identifier: GPL-2.0-only
/* The links that have one relay number are the ports of one bridge. */
#include "core/protocol.h"
#include "core/relay.h"
#include "relay.h"

struct h1_relay {
	struct fieldbus_relay relay;
	struct h1_bridge bridge;
};

static_assert(sizeof(struct h1_relay) <= 2 * PAGE_SIZE);

/* Bottom halves are off, since a link's lock is held. */
void h1_relay_lock(struct h1_dle *dle) __acquires(&h1_link_of_dle(dle)->relay->lock)
{
	spin_lock(&h1_link_of_dle(dle)->relay->lock);
}

void h1_relay_unlock(struct h1_dle *dle) __releases(&h1_link_of_dle(dle)->relay->lock)
{
	spin_unlock(&h1_link_of_dle(dle)->relay->lock);
}

void h1_relay_wake(struct h1_dle *dle)
{
	fieldbus_line_replan(&h1_link_of_dle(dle)->link);
}

void h1_relay_leave(struct fieldbus_link *link)
{
	struct h1_link *hlink = h1_link(link);

	if (!hlink->relay)
		return;
	h1_bridge_detach(h1_link_enter(link));
	h1_link_leave(link);
	fieldbus_relay_put(hlink->relay);
	hlink->relay = NULL;
}

static bool is_in(const struct fieldbus_link *link, u32 number)
{
	const struct fieldbus_relay *relay = h1_link(link)->relay;

	return relay && relay->number == number;
}

/* A link that is not registered yet has no namespace, and is checked when it goes up. */
int h1_relay_check(const struct fieldbus_link *link, u32 number, struct netlink_ext_ack *extack)
{
	if (!link->dev || is_in(link, number) ||
	    fieldbus_relay_users(link, number) < FIELDBUS_H1_BRIDGE_PORTS_MAX)
		return 0;
	NL_SET_ERR_MSG(extack, "the bridge with this relay number already has "
		       __stringify(FIELDBUS_H1_BRIDGE_PORTS_MAX) " ports up");
	return -ENOBUFS;
}

/* Starting a link cannot fail, so it is refused before that. */
static int check_before_up(struct notifier_block *block, unsigned long event, void *info)
{
	struct fieldbus_link *link = fieldbus_link_of(netdev_notifier_info_to_dev(info));

	if (event != NETDEV_PRE_UP || !link || link->protocol->layer.id != FIELDBUS_H1)
		return NOTIFY_DONE;
	return notifier_from_errno(h1_relay_check(link, h1_dle_of(link)->config.relay,
						  netdev_notifier_info_to_extack(info)));
}

struct notifier_block h1_relay_notifier = { .notifier_call = check_before_up };

/* h1_relay_check() has found room, in the same hold of the RTNL. */
void h1_relay_join(struct fieldbus_link *link)
{
	struct h1_link *hlink = h1_link(link);
	u32 number = hlink->dle.config.relay;
	struct h1_relay *relay;
	bool attached;

	if (is_in(link, number))
		return;
	h1_relay_leave(link);
	if (!number)
		return;
	hlink->relay = fieldbus_relay_get(link, number, sizeof(*relay));
	relay = container_of(hlink->relay, struct h1_relay, relay);
	attached = h1_bridge_attach(h1_link_enter(link), &relay->bridge);
	h1_link_leave(link);
	WARN_ON_ONCE(!attached);
}
