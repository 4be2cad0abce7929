// SPDX-License-Identifier: GPL-2.0-only
/* P-NET's addresses, options and control messages. */
#include "pnet.h"

static void pnet_sock_init(struct fieldbus_sock *fsk)
{
	struct pnet_sock *psk = pnet_sk(fsk);

	psk->control = FIELDBUS_PNET_CONTROL_AUTO;
	INIT_LIST_HEAD(&psk->standing);
}

/* A local address is what follows the node address in a route, so it may be empty. */
static int pnet_check_addr(const union fieldbus_addr *addr, bool local)
{
	const struct fieldbus_pnet_route *route = &addr->pnet;

	if (route->len > FIELDBUS_PNET_ROUTE_MAX - local)
		return -ENAMETOOLONG;
	if (memchr_inv(route->element + route->len, 0, sizeof(route->element) - route->len))
		return -EINVAL;
	for (unsigned int i = 0; i < route->len; i++)
		if (route->element[i] > PNET_ADDRESS_MASK)
			return -EINVAL;
	return local || route->element[0] ? 0 : -EINVAL;
}

/* For an option and for its control message alike. */
static int set_option(u32 *control, u32 *format, int name, u32 value)
{
	switch (name) {
	case FIELDBUS_PNET_CONTROL:
		if (value > U8_MAX && value != FIELDBUS_PNET_CONTROL_AUTO)
			return -ERANGE;
		WRITE_ONCE(*control, value);
		return 0;
	case FIELDBUS_PNET_FORMAT:
		if (value > PNET_FORMAT_MAX)
			return -ERANGE;
		WRITE_ONCE(*format, value);
		return 0;
	default:
		return -ENOPROTOOPT;
	}
}

static int pnet_setsockopt(struct fieldbus_sock *fsk, int name, sockptr_t from, unsigned int len)
{
	struct pnet_sock *psk = pnet_sk(fsk);
	u32 value;

	if (name == FIELDBUS_PNET_STANDING)
		return pnet_standing_set(psk, from, len);
	return fieldbus_sockopt_u32(from, len, &value) ?:
	       set_option(&psk->control, &psk->format, name, value);
}

static int pnet_getsockopt(struct fieldbus_sock *fsk, int name, u32 *value)
{
	if (name == FIELDBUS_PNET_CONTROL)
		*value = pnet_sk(fsk)->control;
	else if (name == FIELDBUS_PNET_FORMAT)
		*value = pnet_sk(fsk)->format;
	else
		return -ENOPROTOOPT;
	return 0;
}

static int parse_cmsg(const struct cmsghdr *cmsg, struct pnet_send *options)
{
	u32 value;
	int err = fieldbus_cmsg_u32(cmsg, &value);

	if (err)
		return err;
	if (cmsg->cmsg_type == FIELDBUS_PNET_DEFER) {
		options->defer = value;
		return value > 1 ? -ERANGE : 0;
	}
	err = set_option(&options->control, &options->format, cmsg->cmsg_type, value);
	return err == -ENOPROTOOPT ? -EINVAL : err;
}

static int pnet_sendmsg(struct fieldbus_sock *fsk, const struct fieldbus_send *send)
{
	struct pnet_sock *psk = pnet_sk(fsk);
	struct pnet_send options = { READ_ONCE(psk->control), READ_ONCE(psk->format) };
	struct cmsghdr *cmsg;
	int err;

	for_each_cmsghdr(cmsg, send->msg) {
		err = cmsg->cmsg_level == SOL_FIELDBUS_PNET ? parse_cmsg(cmsg, &options) : 0;
		if (err)
			return err;
	}
	if (options.defer && (!send->reply_id || send->len))
		return -EINVAL;
	return send->reply_id ? pnet_server_reply(psk, send, &options) :
				pnet_client_send(psk, send, &options);
}

static void pnet_describe(const struct sk_buff *skb, union fieldbus_addr *from, struct msghdr *msg)
{
	struct pnet_received *received = (struct pnet_received *)skb->head;
	u32 control = received->control, format = received->format;

	from->pnet = received->from;
	if (!msg)
		return;
	put_cmsg(msg, SOL_FIELDBUS_PNET, FIELDBUS_PNET_CONTROL, sizeof(control), &control);
	put_cmsg(msg, SOL_FIELDBUS_PNET, FIELDBUS_PNET_FORMAT, sizeof(format), &format);
	if (received->to.len)
		put_cmsg(msg, SOL_FIELDBUS_PNET, FIELDBUS_PNET_DESTINATION, sizeof(received->to),
			 &received->to);
}

static bool pnet_unsent(struct fieldbus_sock *fsk)
{
	return pnet_has_unsent(pnet_dle_of(fsk->link), pnet_sk(fsk));
}

static void pnet_detach(struct fieldbus_sock *fsk)
{
	struct pnet_sock *psk = pnet_sk(fsk);

	pnet_server_unbind(psk);
	pnet_standing_clear(psk);
	pnet_forget(pnet_dle_of(fsk->link), psk, ktime_get());
	pnet_link_replan(fsk->link);
}

static struct proto pnet_proto = {
	.name		= "PNET",
	.owner		= THIS_MODULE,
	.obj_size	= sizeof(struct pnet_sock),
};

static const struct fieldbus_sock_type pnet_datagram_type = {
	.type		= SOCK_DGRAM,
	.proto		= &pnet_proto,
	.addr_size	= sizeof(struct fieldbus_pnet_route),
	.priority_max	= U8_MAX,
	.priority_map	= { 0, 42, 85, 128, 170, 212, 255 },
	.init		= pnet_sock_init,
	.check_addr	= pnet_check_addr,
	.bind		= pnet_server_bind,
	.sendmsg	= pnet_sendmsg,
	.describe	= pnet_describe,
	.setsockopt	= pnet_setsockopt,
	.getsockopt	= pnet_getsockopt,
	.unsent		= pnet_unsent,
	.detach		= pnet_detach,
};

const struct fieldbus_sock_type *const pnet_sock_types[] = { &pnet_datagram_type, NULL };
