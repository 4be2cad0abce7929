// SPDX-License-Identifier: GPL-2.0-only
/* The forwarding process (C.3, 7.1.4.3 to 7.8.4.3): where a frame goes, and who is told. */
#include "bridge_internal.h"

static u8 port_bit(const struct h1_dle *dle)
{
	return BIT(dle->bridge_port.number);
}

/* Those that a frame from this port may leave by. */
static u8 other_ports(const struct h1_dle *dle)
{
	const struct h1_bridge_port *port = &dle->bridge_port;

	return h1_port_forwards(port) ? h1_fdb_forwarding(port->bridge) & ~port_bit(dle) : 0;
}

/* A publisher that we know nothing of may have subscribers anywhere. */
static u8 route_published(struct h1_dle *dle, const struct h1_frame *frame)
{
	u8 ports = h1_fdb_subscribers(dle->bridge_port.bridge, frame->from);

	if (!h1_addr_is_dlcep(frame->from))
		return 0;
	if (!ports && frame->type != H1_DC)
		h1_fdb_subscribe(dle, frame->from, H1_ALL_PORTS);
	h1_fdb_note_publisher(dle->bridge_port.bridge, frame->from, frame->type != H1_DC);
	return ports ?: H1_ALL_PORTS;
}

/* Our SR might fall on another's reply, so a CA, CD or ED is never sent on a guess. */
static u8 route_addressed(struct h1_dle *dle, const struct h1_frame *frame)
{
	bool compels = h1_type_compels(frame->type), unsure = false;
	u8 ports;

	if (h1_addr_link(frame->to) == dle->bridge_port.link ||
	    h1_addr_class(frame->to) == H1_ADDR_INVALID || (compels && h1_addr_is_group(frame->to)))
		return 0;
	ports = h1_fdb_destination(dle->bridge_port.bridge, frame->to, &unsure);
	if (!ports && compels)
		h1_count(dle, UNROUTABLE_FRAMES);
	if (unsure || (!ports && compels))
		h1_learn_ask(dle, frame->to);
	if (!ports)
		return compels ? 0 : H1_ALL_PORTS;
	if (h1_addr_is_group(frame->to))
		return ports;
	/* Static entries may name several ways to one address. */
	ports &= h1_fdb_forwarding(dle->bridge_port.bridge);
	return ports & port_bit(dle) ? 0 : ports & -ports;
}

static u8 route(struct h1_dle *dle, const struct h1_frame *frame)
{
	u8 others = other_ports(dle);

	if (!others)
		return 0;
	return others & (frame->form == H1_FORM_FROM ? route_published(dle, frame) :
						       route_addressed(dle, frame));
}

/* One that the bridge has formed goes on as if this port had heard it. */
void h1_forward_own(struct h1_dle *dle, const struct h1_frame *frame)
{
	struct h1_frame far = *frame;
	u8 octets[H1_FRAME_MAX];
	int len;

	far.long_addrs = true;
	len = h1_frame_encode(&far, octets);
	if (len > 0)
		h1_queues_add(dle, route(dle, &far), octets, h1_frame_seal(octets, len));
}

/* 7.1.4.3, C.4 (3) and (4). The EC leaves by @ports. */
static void follow_ec(struct h1_dle *dle, const struct h1_frame *frame, u8 ports)
{
	struct h1_ec_params ec;

	if (frame->form != H1_FORM_TO_FROM || !h1_ec_decode(&ec, frame))
		return;
	if (ec.dlcep_class == H1_DLCEP_SUBSCRIBER)
		h1_learn_subscribers(dle, frame->to, port_bit(dle));
	else if (ec.dlcep_class == H1_DLCEP_PUBLISHER)
		h1_learn_subscribers(dle, frame->from, ports ?: port_bit(dle));
}

static void forward(struct h1_dle *dle, const struct h1_heard *heard, const struct h1_frame *frame)
{
	bool compels = h1_type_compels(frame->type), accepted;
	u8 ports;

	if (compels && dle->path.reply.state != H1_SLOT_EMPTY)
		return;
	ports = route(dle, frame);
	accepted = h1_queues_add(dle, ports, heard->octets, heard->len);
	if (compels && ports)
		h1_bridge_acknowledge(dle, heard, accepted);
	if (frame->type == H1_EC && other_ports(dle))
		follow_ec(dle, frame, ports);
	if (frame->type == H1_DC && frame->form == H1_FORM_FROM)
		h1_fdb_forget(dle->bridge_port.bridge, frame->from);
}

/*
 * A publisher with far subscribers uses long addresses. One that no longer does has
 * restarted, and they would wait for ever without the news that its EC gave its own link.
 */
static void look_for_restart(struct h1_dle *dle, const struct h1_frame *frame)
{
	struct h1_bridge *bridge = dle->bridge_port.bridge;
	const struct h1_dc_params dc = { .reason = H1_DC_WRONG_REUSE };
	u8 params[H1_DC_LEN];

	if (!h1_addr_is_dlcep(frame->from) || !other_ports(dle))
		return;
	if (!h1_fdb_note_publisher(bridge, frame->from, false) &&
	    (frame->type != H1_EC || !h1_fdb_subscribers(bridge, frame->from)))
		return;
	h1_forward_own(dle, &(struct h1_frame) {
		.type		= H1_DC,
		.form		= H1_FORM_FROM,
		.priority	= H1_TIME_AVAILABLE,
		.from		= frame->from,
		.params		= params,
		.params_len	= h1_dc_encode(&dc, params),
	});
}

/* In a tree, nothing from one of our links comes in by another. */
static bool has_looped(const struct h1_dle *dle, const struct h1_frame *frame)
{
	const struct h1_bridge_port *port = &dle->bridge_port;
	u16 link = h1_addr_link(frame->from);

	return link != port->link && h1_fdb_attached(port->bridge, link);
}

static u32 whole(const struct h1_dle *dle, u32 addr)
{
	return addr && !h1_addr_link(addr) ? (u32)dle->bridge_port.link << 16 | addr : addr;
}

static void take_frame(struct h1_dle *dle, const struct h1_heard *heard)
{
	struct h1_frame frame = heard->frame;

	frame.to = whole(dle, frame.to);
	frame.from = whole(dle, frame.from);
	frame.from2 = whole(dle, frame.from2);
	if (has_looped(dle, &frame) && h1_port_forwards(&dle->bridge_port)) {
		h1_count(dle, LOOPED_FRAMES);
		return h1_tree_insist(dle->bridge_port.bridge);
	}
	h1_learn_from(dle, &frame, heard->portable);
	if (heard->portable)
		forward(dle, heard, &frame);
	else
		look_for_restart(dle, &frame);
}

static bool is_bpdu(const struct h1_frame *frame)
{
	return frame->type == H1_DT && frame->to == H1_ADDR_BRIDGE_FUNCTIONS;
}

/* The LAS sends such a frame again later, when it would seem to come from this link. */
static bool is_for_sleeper(const struct h1_dle *dle, const struct h1_heard *heard)
{
	return h1_nodeset_has(dle->las.live.sleepers, h1_surrogate_addressee(heard));
}

/* Any frame but an immediate retry, after the port's own endpoints have had it. */
void h1_bridge_receive(struct h1_dle *dle, const struct h1_heard *heard)
{
	const struct h1_bridge_port *port = &dle->bridge_port;

	if (!port->bridge || !heard->valid || heard->relayed || heard->frame.type > H1_DT)
		return;
	h1_bridge_lock(dle);
	if (is_bpdu(&heard->frame) && !heard->own)
		h1_bpdus_receive(dle, &heard->frame);
	else if (port->tree.state >= FIELDBUS_H1_PORT_LEARNING && !is_for_sleeper(dle, heard))
		take_frame(dle, heard);
	h1_bridge_unlock(dle);
}
