// SPDX-License-Identifier: GPL-2.0-only
/* Between the engine's stations and priorities, and the UDP port's addresses and code points. */
#include <linux/pkt_sched.h>

#include "vnet.h"

static_assert(VNET_CHANNELS == FIELDBUS_UDP_CHANNELS);

static const u8 queue_priority[VNET_PRIORITIES] = {
	[FIELDBUS_VNET_PRIORITY_URGENT]		= TC_PRIO_INTERACTIVE,
	[FIELDBUS_VNET_PRIORITY_HIGH]		= TC_PRIO_INTERACTIVE_BULK,
	[FIELDBUS_VNET_PRIORITY_NORMAL]		= TC_PRIO_BESTEFFORT,
	[FIELDBUS_VNET_PRIORITY_TIME_AVAILABLE]	= TC_PRIO_BULK,
};

/* Table 15, with the domain in the third octet. */
static __be32 address_of(const struct vnet_config *config, const struct vnet_path *path)
{
	if (path->domain == FIELDBUS_VNET_ALL)
		return config->network_group[path->channel];
	if (path->station == FIELDBUS_VNET_ALL)
		return config->domain_group[path->channel];
	return htonl(ntohl(config->base[path->channel]) + (path->domain << 8) +
		     path->station * VNET_NODES + path->node);
}

/* No field of a DLPDU has the priority. Any other code point than our four is normal. */
static u8 priority_of(const struct vnet_config *config, u8 dscp)
{
	for (int priority = FIELDBUS_VNET_PRIORITY_URGENT; priority < VNET_PRIORITIES; priority++)
		if (config->dscp[priority] == dscp)
			return priority;
	return FIELDBUS_VNET_PRIORITY_NORMAL;
}

static struct fieldbus_udp_path udp_path_to(const struct vnet_config *config,
					    const struct vnet_path *path)
{
	bool domain_wide = path->station == FIELDBUS_VNET_ALL && path->domain != FIELDBUS_VNET_ALL;

	return (struct fieldbus_udp_path) {
		.remote		= address_of(config, path),
		.remote_port	= htons(config->udp_port),
		.local_port	= htons(config->udp_port),
		.channel	= path->channel,
		.dscp		= config->dscp[path->priority],
		.ttl		= domain_wide ? 1 : config->max_hops + 1,
		.priority	= queue_priority[path->priority],
	};
}

static void tap(struct fieldbus_link *link, struct fieldbus_tap_frame *frame)
{
	frame->start = vnet_dle_of(link)->now;
	frame->end = frame->start;
	fieldbus_tap(link, frame);
}

int vnet_port_transmit(struct vnet_dle *dle, const struct vnet_path *path,
		       const struct vnet_frame *frame)
{
	const struct fieldbus_udp_path to = udp_path_to(&dle->config, path);
	struct fieldbus_link *link = vnet_link_of_dle(dle);
	u8 head[VNET_HEAD_MAX];
	struct kvec pieces[] = { { head }, { (void *)frame->data, frame->len } };
	int len, err;

	if (!vnet_port_carrier(dle, path->channel))
		return -ENETDOWN;
	len = vnet_auth_encode(link, path, frame, head);
	if (len < 0)
		return len;
	pieces[0].iov_len = len;

	err = fieldbus_udp_send(link, &to, pieces, frame->len ? 2 : 1);
	if (!err)
		tap(link, &(struct fieldbus_tap_frame) {
			head, len, frame->data, frame->len, .flags = FIELDBUS_TAP_SENT,
		});
	return err;
}

void vnet_port_withdraw(struct vnet_dle *dle, const struct vnet_path *path)
{
	const struct fieldbus_udp_path to = udp_path_to(&dle->config, path);

	if (vnet_port_carrier(dle, path->channel))
		fieldbus_udp_recall(vnet_link_of_dle(dle), &to);
}

bool vnet_port_carrier(struct vnet_dle *dle, enum vnet_channel channel)
{
	struct fieldbus_link *link = vnet_link_of_dle(dle);

	return link->up && dle->config.base[channel] && fieldbus_udp_carrier(link, channel);
}

/* Returns whether the datagram is from an end node, and to us or to one of our groups. */
static bool identify(const struct vnet_config *config, const struct fieldbus_udp_path *from,
		     struct vnet_arrival *arrival)
{
	u32 host = ntohl(from->remote) - ntohl(config->base[from->channel]);
	bool network_wide = from->local == config->network_group[from->channel];

	arrival->path = (struct vnet_path) {
		.domain		= host >> 8,
		.station	= (host & 0xff) / VNET_NODES,
		.node		= host % VNET_NODES,
		.channel	= from->channel,
		.priority	= priority_of(config, from->dscp),
	};
	arrival->to_group = from->to_many;
	arrival->group = network_wide ? VNET_NETWORK_GROUP : VNET_DOMAIN_GROUP;
	return vnet_node_exists(config, host >> 8, arrival->path.station, arrival->path.node) &&
	       (!from->to_many || network_wide ||
		from->local == config->domain_group[from->channel]);
}

static void port_receive(struct fieldbus_link *link, struct sk_buff *skb,
			 const struct fieldbus_udp_path *from)
{
	struct vnet_datagram datagram = { .skb = skb };
	struct vnet_dle *dle = vnet_link_begin(link);
	enum fieldbus_frame_error error;

	error = vnet_frame_decode(&datagram.arrival.frame, skb->data, skb->len);
	tap(link, &(struct fieldbus_tap_frame) { skb->data, skb->len, .error = error });
	if (error)
		vnet_count(dle, MALFORMED_FRAMES);
	else if (!identify(&dle->config, from, &datagram.arrival))
		vnet_count(dle, MISADDRESSED);
	else if (!vnet_auth_verify(link, &datagram.arrival, skb->data))
		vnet_count(dle, AUTHENTICATION_FAILURES);
	else
		vnet_receive(dle, &datagram.arrival);
	consume_skb(datagram.skb);
	vnet_link_run(link);
}

/* The engine looks at the carrier itself, since this news can be a second late. */
static void port_carrier(struct fieldbus_link *link, unsigned int channel, bool on)
{
	unsigned long *no_carrier = &vnet_link(link)->no_carrier;

	if (test_bit(channel, no_carrier) != on)
		return;
	__change_bit(channel, no_carrier);
	fieldbus_link_event(link,
			    on ? FIELDBUS_EVENT_CHANNEL_RESTORED : FIELDBUS_EVENT_CHANNEL_FAILED,
			    FIELDBUS_VNET_EVENT_VALUE(channel, 0, 0, 0));
}

static void port_timer(struct fieldbus_link *link, ktime_t now)
{
	vnet_link_begin(link);
	vnet_link_run(link);
}

static int port_listen(struct fieldbus_link *link, const void *params,
		       struct fieldbus_udp_listen *listen, struct netlink_ext_ack *extack)
{
	const struct vnet_config *config = &((const struct vnet_values *)params)->config;
	struct vnet_path self = {
		.domain = config->domain, .station = config->station, .node = config->node,
	};

	for (; self.channel < VNET_CHANNELS; self.channel++) {
		struct fieldbus_udp_place *place = &listen->channel[self.channel];

		if (!place->device != !config->base[self.channel]) {
			NL_SET_ERR_MSG(extack, "a channel needs both a device and a base address");
			return -EINVAL;
		}
		place->address = place->device ? address_of(config, &self) : 0;
		place->groups[0] = place->device ? config->domain_group[self.channel] : 0;
		place->groups[1] = place->device ? config->network_group[self.channel] : 0;
	}
	listen->ports[0] = htons(config->udp_port);
	return 0;
}

const struct fieldbus_udp_user vnet_udp_user = {
	.max_len	= VNET_FRAME_MAX,
	.listen		= port_listen,
	.receive	= port_receive,
	.carrier	= port_carrier,
	.timer		= port_timer,
};
