// SPDX-License-Identifier: GPL-2.0-only
/* The engine's timer and operations: from its queues to the wire. */
#include <linux/etherdevice.h>

#include "core/tai.h"
#include "epa.h"

/* Steps in one run of the timer. Other softirqs have their turn before the next. */
#define TIMER_BUDGET	4

static_assert(ETH_HLEN == EPA_MAC_HEADER_LEN);

/**
 * struct departure - a frame on its way out of the link's lock
 * @skb: the frame, or %NULL if it is lost
 * @unresolved: the IP address whose MAC address it still lacks, or 0
 * @is_own: it was made here, so the link's taps have not seen it
 */
struct departure {
	struct sk_buff *skb;
	__be32 unresolved;
	bool is_own;
};

static struct epa_link *link_of_engine(struct epa_ecsme *ecsme)
{
	return container_of(ecsme, struct epa_link, ecsme);
}

/* Before any use of the engine. */
void epa_catch_up(struct epa_link *elink)
{
	lockdep_assert_held(&elink->link.lock);

	elink->ecsme.address = ntohl(epa_own_address(elink->link.dev));
	epa_advance(&elink->ecsme, ktime_get(), fieldbus_tai_offset());
}

/* Ahead of an offset, so that other softirqs and a slow timer do not make its data late. */
static ktime_t spin_start(const struct epa_link *elink)
{
	return epa_spin_start(&elink->ecsme, elink->settings.spin_us);
}

/* After any use of the engine. */
void epa_replan(struct epa_link *elink)
{
	const struct timerqueue_node *limit = timerqueue_getnext(&elink->requests);
	ktime_t deadline = min(epa_deadline(&elink->ecsme), spin_start(elink));

	if (limit)
		deadline = min(deadline, limit->expires);
	/* A timer that is set in the past would run again without a pause. */
	fieldbus_timer_set(&elink->timer, max(deadline, elink->ecsme.now));
}

/* Not under the link's lock. */
void epa_send_down(struct epa_link *elink, struct sk_buff *skb)
{
	struct net_device *dev = elink->link.dev;
	unsigned int len = skb->len;
	int verdict;

	skb->dev = elink->lower;
	verdict = dev_queue_xmit(skb);
	if (net_xmit_eval(verdict)) {
		atomic_long_inc(&elink->tx_refused);
		DEV_STATS_INC(dev, tx_dropped);
		return;
	}
	DEV_STATS_INC(dev, tx_packets);
	DEV_STATS_ADD(dev, tx_bytes, len);
}

static struct sk_buff *alloc_frame(const struct epa_link *elink, unsigned int len)
{
	return alloc_skb(LL_RESERVED_SPACE(elink->link.dev) + len, GFP_ATOMIC | __GFP_NOWARN);
}

/* With no @mac, the destination is left to be filled in. */
static struct sk_buff *build_frame(struct epa_link *elink, const u8 *mac, const u8 *packet,
				   unsigned int len)
{
	struct net_device *dev = elink->link.dev;
	unsigned int padding = ETH_ZLEN - min_t(unsigned int, ETH_HLEN + len, ETH_ZLEN);
	struct sk_buff *skb = elink->spare ?: alloc_frame(elink, len + padding);

	elink->spare = NULL;
	if (!skb) {
		DEV_STATS_INC(dev, tx_dropped);
		return NULL;
	}
	skb_reserve(skb, LL_RESERVED_SPACE(dev));
	skb_reset_network_header(skb);
	skb_put_data(skb, packet, len);
	skb_put_zero(skb, padding);
	eth_header(skb, dev, FIELDBUS_EPA_ETHERTYPE, mac, NULL, len);
	skb_reset_mac_header(skb);
	skb->protocol = htons(FIELDBUS_EPA_ETHERTYPE);
	skb->dev = dev;
	return skb;
}

static struct sk_buff *take_request(struct epa_link *elink, struct epa_request *request)
{
	const struct sk_buff *packet = request->queued.skb;
	struct sk_buff *skb;

	if (!netif_running(elink->lower) || !netif_carrier_ok(elink->lower)) {
		DEV_STATS_INC(elink->link.dev, tx_dropped);
		epa_request_end(elink, request, -ENOLINK);
		return NULL;
	}
	skb = build_frame(elink, request->mac, packet->data, packet->len);
	epa_request_end(elink, request, skb ? 0 : -ENOMEM);
	return skb;
}

static struct departure take_frame(struct epa_link *elink, struct epa_frame *frame)
{
	struct epa_queued *queued = container_of(frame, struct epa_queued, frame);

	if (queued->is_request)
		return (struct departure) {
			take_request(elink, container_of(queued, struct epa_request, queued)),
			.is_own = true,
		};
	elink->backlog[frame->priority]--;
	/* Its time is now, whatever the sender planned: no qdisc below is to hold it. */
	skb_set_delivery_time(queued->skb, 0, 0);
	return (struct departure) { queued->skb };
}

static struct departure take_value(struct epa_link *elink, struct epa_value *value)
{
	const struct epa_sock *esk = container_of(value, struct epa_sock, value);

	return (struct departure) {
		build_frame(elink, NULL, esk->packet->data, esk->packet->len),
		.unresolved = esk->destination, .is_own = true,
	};
}

static struct departure take_pdu(struct epa_link *elink, const struct epa_pdu *pdu)
{
	u8 packet[EPA_PDU_PACKET_LEN];

	epa_pdu_encode(pdu, elink->ecsme.address, elink->settings.scheduling_port, packet);
	return (struct departure) {
		build_frame(elink, elink->link.dev->broadcast, packet, sizeof(packet)),
		.is_own = true,
	};
}

static struct departure take(struct epa_link *elink, const struct epa_output *output)
{
	if (output->frame)
		return take_frame(elink, output->frame);
	return output->value ? take_value(elink, output->value) : take_pdu(elink, &output->pdu);
}

/* Returns false if its destination is not known. */
static bool depart(struct epa_link *elink, const struct departure *departure)
{
	struct net_device *dev = elink->link.dev;
	struct sk_buff *skb = departure->skb;

	if (departure->unresolved) {
		epa_solicit(dev, departure->unresolved);
		if (epa_resolve(dev, departure->unresolved, eth_hdr(skb)->h_dest)) {
			kfree_skb(skb);
			return false;
		}
	}
	if (departure->is_own && dev_nit_active(dev))
		dev_queue_xmit_nit(skb, dev);
	epa_send_down(elink, skb);
	return true;
}

/* The lock is dropped since ARP, tc or a tunnel below may send on this link again. */
static void transmit(struct epa_link *elink, const struct epa_output *output)
	__must_hold(&elink->link.lock)
{
	struct departure departure = take(elink, output);
	bool resolved;

	if (!departure.skb)
		return;
	if (output->due != KTIME_MAX)
		fieldbus_figure_add(&elink->link.delay, ktime_get() - output->due);
	spin_unlock(&elink->link.lock);
	rcu_read_lock_bh();
	resolved = depart(elink, &departure);
	rcu_read_unlock_bh();
	spin_lock(&elink->link.lock);
	if (!resolved)
		epa_count(&elink->ecsme, UNRESOLVED);
}

/* The frame's buffer is got meanwhile, since a slab that has to grow takes long. */
static void spin(struct epa_link *elink)
	__must_hold(&elink->link.lock)
{
	ktime_t end = min(epa_deadline(&elink->ecsme), epa_next_offset(&elink->ecsme));

	spin_unlock(&elink->link.lock);
	if (!elink->spare)
		elink->spare = alloc_frame(elink, EPA_HEADERS_LEN + FIELDBUS_EPA_DATA_MAX);
	while (ktime_get() < end)
		cpu_relax();
	spin_lock(&elink->link.lock);
}

void epa_timer_expired(struct fieldbus_link *link, ktime_t now)
{
	struct epa_link *elink = epa_link(link);
	struct epa_output output;

	epa_catch_up(elink);
	epa_requests_expire(elink);
	for (int step = 0; step < TIMER_BUDGET; step++) {
		if (epa_next(&elink->ecsme, &output))
			transmit(elink, &output);
		else if (spin_start(elink) <= elink->ecsme.now)
			spin(elink);
		else
			break;
		epa_catch_up(elink);
	}
	epa_replan(elink);
}

static void engine_discard(struct epa_ecsme *ecsme, struct epa_frame *frame, int err)
{
	struct epa_queued *queued = container_of(frame, struct epa_queued, frame);
	struct epa_link *elink = link_of_engine(ecsme);

	if (queued->is_request) {
		epa_request_end(elink, container_of(queued, struct epa_request, queued), err);
		return;
	}
	elink->backlog[frame->priority]--;
	DEV_STATS_INC(elink->link.dev, tx_dropped);
	kfree_skb(queued->skb);
}

static void engine_withdrawn(struct epa_ecsme *ecsme, struct epa_value *value)
{
	struct epa_sock *esk = container_of(value, struct epa_sock, value);

	consume_skb(esk->packet);
	esk->packet = NULL;
}

static void engine_event(struct epa_ecsme *ecsme, enum fieldbus_event event, u32 value)
{
	fieldbus_link_event(&link_of_engine(ecsme)->link, event, value);
}

static void engine_state(struct epa_ecsme *ecsme, const char *state)
{
	fieldbus_link_state(&link_of_engine(ecsme)->link, state);
}

const struct epa_ops epa_engine_ops = {
	.discard	= engine_discard,
	.withdrawn	= engine_withdrawn,
	.event		= engine_event,
	.state		= engine_state,
};
