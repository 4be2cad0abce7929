// SPDX-License-Identifier: GPL-2.0-only
/* What sockets send and receive: datagrams, and periodic values. */
#include "epa.h"

/* The address alone says where an answer goes. The id tells a datagram from an outcome. */
#define REPLY_ID	1

/* A socket's options, as they were when a send began. */
struct periodic_options {
	u32 lifetime_ms;
	u32 offset_us;
};

static int check_send(const struct fieldbus_send *send, const struct periodic_options *periodic)
{
	struct cmsghdr *cmsg;

	for_each_cmsghdr(cmsg, send->msg)
		if (cmsg->cmsg_level == SOL_FIELDBUS_EPA)
			return -EINVAL;
	if (send->reply_id && !send->msg->msg_namelen)
		return -EDESTADDRREQ;
	if (send->len > FIELDBUS_EPA_DATA_MAX)
		return -EMSGSIZE;
	if (send->qos.confirm == FIELDBUS_CONFIRM_REMOTE)
		return -EINVAL;
	/* A value has no outcome, and only a value has an offset. */
	if (periodic->lifetime_ms ? send->qos.confirm == FIELDBUS_CONFIRM_LOCAL :
				    periodic->offset_us != FIELDBUS_EPA_OFFSET_LINK)
		return -EINVAL;
	return epa_check_addr(&send->to, false);
}

/* Under RCU and the link's lock. No program may broadcast what passes for a scheduling PDU. */
static int fill_source(struct epa_sock *esk, struct epa_datagram *datagram)
{
	struct epa_link *elink = epa_link(esk->fsk.link);
	int err = fieldbus_sock_link_error(&esk->fsk);

	if (err)
		return err;
	if (EPA_HEADERS_LEN + datagram->len > READ_ONCE(elink->link.dev->mtu))
		return -EMSGSIZE;
	if (epa_is_pdu(datagram, elink->settings.scheduling_port) &&
	    epa_is_for_us(elink->link.dev, htonl(datagram->destination)))
		return -EINVAL;
	datagram->source = ntohl(epa_own_address(elink->link.dev));
	if (!datagram->source)
		return -EADDRNOTAVAIL;
	if (!esk->port)
		epa_take_port(elink, esk, 0);
	datagram->source_port = esk->port;
	return 0;
}

/* Puts the headers before the data, and has ARP look for the destination. */
static int address_packet(struct epa_sock *esk, struct sk_buff *skb,
			  const struct fieldbus_epa_addr *to)
{
	struct fieldbus_link *link = esk->fsk.link;
	struct epa_datagram datagram = {
		.destination = ntohl(to->ip), .destination_port = ntohs(to->port),
		.data = skb->data, .len = skb->len,
	};
	int err;

	/* A device that was alive under the lock outlasts this grace period. */
	rcu_read_lock();
	spin_lock_bh(&link->lock);
	err = fill_source(esk, &datagram);
	spin_unlock_bh(&link->lock);
	if (!err)
		epa_solicit(link->dev, to->ip);
	rcu_read_unlock();
	if (!err)
		epa_headers_encode(&datagram, skb_push(skb, EPA_HEADERS_LEN));
	return err;
}

static int publish(struct epa_sock *esk, struct sk_buff *skb, const struct fieldbus_send *send,
		   const struct periodic_options *periodic)
{
	struct epa_ecsme *ecsme = &epa_link(esk->fsk.link)->ecsme;
	const struct epa_terms terms = {
		.offset_us	= periodic->offset_us,
		.len		= ETH_HLEN + skb->len,
		.expires	= ktime_add_ms(ecsme->now, periodic->lifetime_ms),
	};
	int err = epa_publish(ecsme, &esk->value, &terms);

	if (err)
		return err;
	consume_skb(esk->packet);
	esk->packet = skb;
	esk->destination = send->to.epa.ip;
	return 0;
}

static int submit(struct epa_sock *esk, struct sk_buff *skb, const struct fieldbus_send *send,
		  const struct periodic_options *periodic)
{
	struct epa_link *elink = epa_link(esk->fsk.link);
	int err;

	spin_lock_bh(&elink->link.lock);
	err = fieldbus_sock_link_error(&esk->fsk);
	if (!err) {
		epa_catch_up(elink);
		err = periodic->lifetime_ms ? publish(esk, skb, send, periodic) :
					      epa_request_submit(elink, skb, send);
		epa_replan(elink);
	}
	spin_unlock_bh(&elink->link.lock);
	return err;
}

int epa_sendmsg(struct fieldbus_sock *fsk, const struct fieldbus_send *send)
{
	struct epa_sock *esk = epa_sk(fsk);
	const struct periodic_options periodic = {
		READ_ONCE(esk->lifetime_ms), READ_ONCE(esk->offset_us)
	};
	struct sk_buff *skb;
	int err = check_send(send, &periodic);

	if (err)
		return err;
	skb = fieldbus_sock_alloc_request(fsk, send,
					  sizeof(struct epa_request) + EPA_HEADERS_LEN, 0);
	if (IS_ERR(skb))
		return PTR_ERR(skb);
	err = address_packet(esk, skb, &send->to.epa) ?: submit(esk, skb, send, &periodic);
	if (err)
		kfree_skb(skb);
	return err;
}

static int indicate(struct epa_sock *esk, const struct epa_datagram *datagram, ktime_t now)
{
	const struct fieldbus_epa_addr from = {
		.ip = htonl(datagram->source), .port = htons(datagram->source_port),
	};
	struct sk_buff *skb = fieldbus_sock_alloc_skb(&esk->fsk, sizeof(from) + datagram->len);

	if (!skb)
		return -ENOMEM;
	skb_put_data(skb, &from, sizeof(from));
	skb_pull(skb, sizeof(from));
	skb_put_data(skb, datagram->data, datagram->len);
	return fieldbus_sock_indicate(&esk->fsk, skb, REPLY_ID, now);
}

/* Under the link's lock. Returns false if no socket is bound to its destination. */
bool epa_sock_deliver(struct epa_link *elink, const struct epa_datagram *datagram)
{
	struct epa_sock *esk = epa_find_port(elink, datagram->destination_port);
	int err;

	if (!esk ||
	    (esk->fsk.local.epa.ip && ntohl(esk->fsk.local.epa.ip) != datagram->destination))
		return false;
	epa_count(&elink->ecsme, RX_UNITDATA);
	err = indicate(esk, datagram, elink->ecsme.now);
	if (err && err != -EPERM)
		epa_count(&elink->ecsme, OVERFLOWS);
	return true;
}

void epa_describe(const struct sk_buff *skb, union fieldbus_addr *from, struct msghdr *msg)
{
	from->epa = *(const struct fieldbus_epa_addr *)skb->head;
}
