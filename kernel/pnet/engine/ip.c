// SPDX-License-Identifier: GPL-2.0-only
/*
 * A full-duplex link whose frames are datagrams, 4.2.3.2.6. Our own net is taken
 * off a route here, and put on here, so the rest of the engine sees a Complex one.
 */
#include "internal.h"

static void report(struct pnet_dle *dle, const u8 *octets, unsigned int len, bool sent,
		   enum fieldbus_frame_error error, ktime_t now)
{
	dle->ops->seen(dle, &(struct pnet_seen) { octets, len, sent, error, now, now });
}

static int send(struct pnet_dle *dle, struct pnet_frame *frame, u8 our_net,
		const struct pnet_peer *to, ktime_t now)
{
	unsigned int len;
	int err;

	pnet_route_prepend(&frame->from, our_net);
	frame->route_format = PNET_ROUTE_IP;
	len = pnet_frame_encode(frame, dle->ip->octets, FIELDBUS_PNET_FCS_NONE);
	err = dle->ops->datagram(dle, to, dle->ip->octets, len);
	if (!err)
		report(dle, dle->ip->octets, len, true, FIELDBUS_FRAME_OK, now);
	return err;
}

void pnet_ip_respond(struct pnet_dle *dle, const struct pnet_frame *response,
		     const struct pnet_origin *origin, ktime_t now)
{
	struct pnet_frame frame = *response;

	frame.type = PNET_UNCONFIRMED;
	frame.to.element[0] = origin->their_net;
	if (send(dle, &frame, origin->our_net, &origin->peer, now))
		pnet_count(dle, MISSED_REPLIES);
	else
		pnet_count(dle, TX_REPLIES);
}

static void send_request(struct pnet_dle *dle, struct pnet_request *request, ktime_t now)
{
	const struct fieldbus_sent sent = { FIELDBUS_SENT_OK, now, now };
	struct pnet_frame frame;
	struct pnet_peer peer;
	int err;

	pnet_queue_take(dle, request);
	pnet_request_frame(dle, request, &frame);
	err = pnet_net_locate(dle, frame.to.element[0], frame.to.element[1], &peer) ?:
	      send(dle, &frame, dle->config.own_net, &peer, now);
	if (err) {
		pnet_queue_fail(dle, request, err == -ENETUNREACH ?
				FIELDBUS_PNET_STATUS_ROUTE_ERROR : FIELDBUS_PNET_STATUS_NO_RESPONSE,
				now);
		return;
	}
	dle->initiator.active = request;
	pnet_initiator_sent(dle, PNET_TX_REQUEST, &sent);
}

ktime_t pnet_ip_run(struct pnet_dle *dle, ktime_t now)
{
	struct pnet_request *request;

	if (!dle->queue.count && !dle->exchanges.count)
		return KTIME_MAX;
	pnet_exchanges_expire(dle, now);
	pnet_queue_expire(dle, now);
	while ((request = pnet_queue_next(dle)))
		send_request(dle, request, now);
	return pnet_next_expiry(dle);
}

/* Only the table says who may talk to us. The frame gets our number for its sender's net. */
static bool admit(struct pnet_dle *dle, struct pnet_frame *frame, const struct pnet_peer *from)
{
	struct pnet_origin *origin = &dle->rx.origin;
	u8 *source = frame->from.element;

	*origin = (struct pnet_origin) { *from, source[0], pnet_route_shift(&frame->to) };
	source[0] = pnet_net_identify(dle, &origin->peer, source[0], source[1]);
	if (!source[0]) {
		pnet_count(dle, UNKNOWN_SENDERS);
		return false;
	}
	if (!pnet_is_for_us(dle, frame->to.element[0])) {
		pnet_count(dle, MISADDRESSED);
		return false;
	}
	return true;
}

void pnet_ip_receive(struct pnet_dle *dle, const struct pnet_peer *from, const u8 *octets,
		     unsigned int len, ktime_t now)
{
	enum fieldbus_frame_error error;
	struct pnet_frame frame;

	error = pnet_frame_decode(&frame, octets, len, FIELDBUS_PNET_FCS_NONE);
	report(dle, octets, len, false, error, now);
	dle->rx.end = now;
	if (error)
		pnet_rx_count_error(dle, error);
	else if (admit(dle, &frame, from))
		pnet_duplex_request(dle, &frame);
}
