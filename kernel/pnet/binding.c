// SPDX-License-Identifier: GPL-2.0-only
/*
 * Which socket a route leads to. Bound routes are kept in dictionary order,
 * so each is directly followed by all that begin with it.
 */
#include "pnet.h"

static struct pnet_sock *server_at(const struct rb_node *node)
{
	return rb_entry_safe(node, struct pnet_sock, server_node);
}

static const struct fieldbus_pnet_route *route_of(const struct pnet_sock *psk)
{
	return &psk->fsk.local.pnet;
}

static int compare(const u8 *elements, unsigned int len, const struct fieldbus_pnet_route *route)
{
	return memcmp(elements, route->element, min_t(unsigned int, len, route->len)) ?:
	       (int)len - route->len;
}

static unsigned int common_start(const u8 *elements, unsigned int len,
				 const struct fieldbus_pnet_route *route)
{
	unsigned int same = 0;

	while (same < len && same < route->len && elements[same] == route->element[same])
		same++;
	return same;
}

/* The last server whose route does not come after these elements. */
static struct pnet_sock *last_up_to(const struct rb_root *servers, const u8 *elements,
				    unsigned int len)
{
	const struct rb_node *node = servers->rb_node, *last = NULL;

	while (node) {
		if (compare(elements, len, route_of(server_at(node))) < 0) {
			node = node->rb_left;
		} else {
			last = node;
			node = node->rb_right;
		}
	}
	return server_at(last);
}

/* If these elements do not begin with the nearest route, look among what the two share. */
static struct pnet_sock *longest_start(const struct rb_root *servers, const u8 *elements,
				       unsigned int len)
{
	struct pnet_sock *psk;

	while ((psk = last_up_to(servers, elements, len))) {
		len = common_start(elements, len, route_of(psk));
		if (len == route_of(psk)->len)
			break;
	}
	return psk;
}

/* The socket bound to the longest start of what follows the node address. */
struct pnet_sock *pnet_server_find(struct pnet_link *plink, const struct pnet_frame *frame)
{
	lockdep_assert_held(&plink->link.lock);

	return longest_start(&plink->servers, frame->to.element + 1, frame->to.len - 1);
}

static bool same_user(const struct fieldbus_sock *fsk, const struct pnet_sock *other)
{
	return uid_eq(fsk->sk.sk_uid, other->fsk.sk.sk_uid);
}

/* A longer route takes traffic from a shorter one, so both must be the same user's. */
static bool is_free(const struct rb_root *servers, const struct fieldbus_sock *fsk,
		    const struct fieldbus_pnet_route *route)
{
	struct pnet_sock *other = longest_start(servers, route->element, route->len);

	if (other && (route_of(other)->len == route->len || !same_user(fsk, other)))
		return false;
	other = last_up_to(servers, route->element, route->len);
	for (other = server_at(other ? rb_next(&other->server_node) : rb_first(servers));
	     other && common_start(route->element, route->len, route_of(other)) == route->len;
	     other = server_at(rb_next(&other->server_node)))
		if (!same_user(fsk, other))
			return false;
	return true;
}

static bool comes_before(struct rb_node *node, const struct rb_node *other)
{
	const struct fieldbus_pnet_route *route = route_of(server_at(node));

	return compare(route->element, route->len, route_of(server_at(other))) < 0;
}

int pnet_server_bind(struct fieldbus_sock *fsk, const union fieldbus_addr *addr)
{
	struct rb_root *servers = &pnet_link(fsk->link)->servers;

	if (!is_free(servers, fsk, &addr->pnet))
		return -EADDRINUSE;
	fsk->local = *addr;
	rb_add(&pnet_sk(fsk)->server_node, servers, comes_before);
	return 0;
}

void pnet_server_unbind(struct pnet_sock *psk)
{
	if (psk->fsk.bound)
		rb_erase(&psk->server_node, &pnet_link(psk->fsk.link)->servers);
}
