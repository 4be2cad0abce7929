// SPDX-License-Identifier: GPL-2.0-only
/* Captured frames, by their nodes and their place in the macrocycle. */
#include <endian.h>
#include <linux/if_ether.h>
#include <string.h>
#include <sys/timex.h>

#include "epa.h"
#include "epa/engine/frame.h"
#include "link.h"
#include "watch.h"

/* Where the addresses are in an Ethernet frame. */
#define TYPE_AT		12
#define IP_SOURCE_AT	(ETH_HLEN + 12)
#define IP_TARGET_AT	(ETH_HLEN + 16)
#define ARP_SOURCE_AT	(ETH_HLEN + 14)
#define ARP_TARGET_AT	(ETH_HLEN + 24)

enum { TYPE_DATA, TYPE_ANNUNCIATION, TYPE_END, TYPE_IP, TYPE_ARP, TYPE_OTHER };

static const char *const types[] = {
	[TYPE_DATA] = "data", [TYPE_ANNUNCIATION] = "annunciation", [TYPE_END] = "end-of-sending",
	[TYPE_IP] = "ip", [TYPE_ARP] = "arp", [TYPE_OTHER] = "other",
};

static void tell(const struct link *link, struct bus_facts *facts)
{
	facts->macrocycle_ns = EPA_PARAM(link, MACROCYCLE_US) * NS_PER_US;
	facts->non_periodic_ns = EPA_PARAM(link, NON_PERIODIC_OFFSET_US) * NS_PER_US;
	facts->standby = !facts->macrocycle_ns;
	facts->port = EPA_PARAM(link, SCHEDULING_PORT);
	facts->line_rate_mbps = EPA_PARAM(link, ACTUAL_LINE_RATE_MBPS);
}

/*
 * The link's own device shows the stack's frames as they are queued, and the
 * one below as they are sent. That one may be in another namespace, though.
 */
static const char *wire_name(const struct link *link)
{
	bool is_here = if_nametoindex(link->port_name) ==
		       link_port_param(link, FIELDBUS_A_ETHERNET_DEVICE);

	return is_here ? link->port_name : link->name;
}

/* Asked for each frame, since PTP may set it while a link is watched. */
static __s64 tai_offset_ns(void)
{
	struct timex clock = {};

	return adjtimex(&clock) < 0 ? 0 : clock.tai * NS_PER_S;
}

static const char *phase_at(const struct bus_facts *facts, __s64 offset_ns)
{
	if (facts->standby)
		return "standby";
	if (!facts->non_periodic_ns)
		return NULL;
	return offset_ns < facts->non_periodic_ns ? "periodic" : "non-periodic";
}

/* In standby the offset is the part of the second. */
static void show_offset(const struct captured *frame, __s64 first_ns, json_object *object)
{
	__s64 period_ns = frame->facts->macrocycle_ns ?: NS_PER_S, ahead_ns = tai_offset_ns();
	__s64 tai_ns = frame->start_ns + ahead_ns, offset_ns = tai_ns % period_ns;
	const char *phase = phase_at(frame->facts, offset_ns);

	if (!object) {
		print("cycle %lld +%9.3f ms %-*s",
		      tai_ns / period_ns - (first_ns + ahead_ns) / period_ns,
		      (double)offset_ns / NS_PER_MS, phase ? 13 : 0, phase ?: "");
		return;
	}
	json_add_number(object, "tai_ns", tai_ns);
	json_add_number(object, "offset_ns", offset_ns);
	if (phase)
		json_add_text(object, "phase", phase);
}

static bool show_time(const struct captured *frame, __s64 first_ns, json_object *object)
{
	if (!frame->facts->macrocycle_ns && !frame->facts->standby)
		return false;
	show_offset(frame, first_ns, object);
	return true;
}

static __u32 ip_at(const struct captured *seen, size_t at)
{
	__be32 ip;

	memcpy(&ip, seen->octets + at, sizeof(ip));
	return be32toh(ip);
}

static struct place place_of_address(const union fieldbus_addr *addr)
{
	return place_of_ip(be32toh(addr->epa.ip), be16toh(addr->epa.port));
}

static void set_ends(struct captured *seen, __u32 from, __u16 from_port, __u32 to, __u16 to_port)
{
	seen->from = place_of_ip(from, from_port);
	seen->to = place_of_ip(to, to_port);
	seen->sender = (struct node) { NODE_IP, from };
}

static void digest_foreign(struct captured *seen)
{
	unsigned int type = seen->octets[TYPE_AT] << 8 | seen->octets[TYPE_AT + 1];
	bool is_ip = type == ETH_P_IP && seen->len >= IP_TARGET_AT + sizeof(__be32);

	seen->type = types[is_ip ? TYPE_IP : type == ETH_P_ARP ? TYPE_ARP : TYPE_OTHER];
	if (is_ip)
		set_ends(seen, ip_at(seen, IP_SOURCE_AT), 0, ip_at(seen, IP_TARGET_AT), 0);
	else if (type == ETH_P_ARP && seen->len >= ARP_TARGET_AT + sizeof(__be32))
		set_ends(seen, ip_at(seen, ARP_SOURCE_AT), 0, ip_at(seen, ARP_TARGET_AT), 0);
}

static enum fieldbus_frame_error digest_pdu(struct captured *seen, const struct epa_datagram *it)
{
	enum fieldbus_frame_error error;
	struct epa_pdu pdu;

	error = epa_pdu_decode(&pdu, it);
	if (error)
		return error;
	seen->round = pdu.tag == EPA_ANNUNCIATION;
	seen->type = types[seen->round ? TYPE_ANNUNCIATION : TYPE_END];
	seen->upkeep = true;
	return FIELDBUS_FRAME_OK;
}

static enum fieldbus_frame_error digest_datagram(struct captured *seen)
{
	struct epa_datagram it;
	enum fieldbus_frame_error error = epa_datagram_decode(&it, seen->octets + ETH_HLEN,
							      seen->len - ETH_HLEN);
	bool to_group = seen->octets[0] & 1;

	if (error && error != FIELDBUS_FRAME_FCS)
		return error;
	set_ends(seen, it.source, it.source_port, it.destination, it.destination_port);
	if (to_group && epa_is_pdu(&it, seen->facts->port ?: EPA_SCHEDULING_PORT))
		return digest_pdu(seen, &it) ?: error;
	seen->type = types[TYPE_DATA];
	seen->message = (struct carried) { it.data, it.len };
	return error;
}

static void digest(struct captured *seen, struct history *history)
{
	if (seen->len < ETH_HLEN)
		seen->error = FIELDBUS_FRAME_TRUNCATED;
	else if (seen->foreign)
		digest_foreign(seen);
	else
		seen->error = digest_datagram(seen);
	if (!seen->error && !seen->foreign && epa_fcs_is_wrong(seen->octets, seen->len))
		seen->error = FIELDBUS_FRAME_FCS;
}

/* Macrocycles are timed by one node's annunciations, until another's come twice without it. */
static void follow_token(struct rotation *rotation, const struct captured *frame)
{
	__u32 node = frame->sender.id;

	if (!frame->round || frame->error)
		return;
	if (!rotation->holder || node == rotation->rival) {
		rotation->holder = node;
		rotation->running = false;
	}
	if (node == rotation->holder)
		rotation_mark(rotation, frame->start_ns);
	rotation->rival = node == rotation->holder ? 0 : rotation->rival ?: node;
}

const struct watcher epa_watcher = {
	.types		= LIST_OF(types),
	.tell		= tell,
	.wire_name	= wire_name,
	.show_time	= show_time,
	.digest		= digest,
	.place_of	= place_of_address,
	.follow_token	= follow_token,
};
