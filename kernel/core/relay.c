// SPDX-License-Identifier: GPL-2.0-only
/* Finding the links that belong together. */
#include <linux/rtnetlink.h>
#include <linux/slab.h>

#include "relay.h"

static LIST_HEAD(relays);

static struct fieldbus_relay *find_relay(const struct fieldbus_link *link, u32 number)
{
	struct fieldbus_relay *relay;

	list_for_each_entry(relay, &relays, member)
		if (relay->number == number && relay->protocol == link->protocol &&
		    net_eq(relay->net, dev_net(link->dev)))
			return relay;
	return NULL;
}

/* How many links have the relay of that number, in a link's protocol and namespace. */
unsigned int fieldbus_relay_users(const struct fieldbus_link *link, u32 number)
{
	const struct fieldbus_relay *relay;

	ASSERT_RTNL();
	relay = find_relay(link, number);
	return relay ? relay->users : 0;
}
EXPORT_SYMBOL_GPL(fieldbus_relay_users);

/**
 * fieldbus_relay_get - the relay of that number, in a link's protocol and namespace
 * @link: which is up, or going up. It puts the relay when it goes down.
 * @number: from 1 to %FIELDBUS_RELAY_MAX
 * @size: of the protocol's relay struct, which starts zeroed; at most two pages
 *
 * Context: under the RTNL. It sleeps rather than fail, since starting a link cannot.
 * Return: the relay.
 */
struct fieldbus_relay *fieldbus_relay_get(struct fieldbus_link *link, u32 number, size_t size)
{
	struct fieldbus_relay *relay;

	ASSERT_RTNL();
	relay = find_relay(link, number);
	if (!relay) {
		relay = kzalloc(size, GFP_KERNEL | __GFP_NOFAIL);
		spin_lock_init(&relay->lock);
		relay->net = dev_net(link->dev);
		relay->protocol = link->protocol;
		relay->number = number;
		list_add(&relay->member, &relays);
	}
	relay->users++;
	return relay;
}
EXPORT_SYMBOL_GPL(fieldbus_relay_get);

void fieldbus_relay_put(struct fieldbus_relay *relay)
{
	ASSERT_RTNL();
	if (--relay->users)
		return;
	list_del(&relay->member);
	kfree(relay);
}
EXPORT_SYMBOL_GPL(fieldbus_relay_put);
