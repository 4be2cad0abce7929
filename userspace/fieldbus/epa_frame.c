// SPDX-License-Identifier: GPL-2.0-only
/* Ethernet frames on an EPA link, from their destination address on. */
#include <arpa/inet.h>
#include <endian.h>
#include <linux/if_ether.h>
#include <netinet/ip.h>
#include <string.h>

#include "epa.h"
#include "epa/engine/frame.h"
#include "view.h"
#include "watch.h"

#define CRC32_REVERSED	0xedb88320U

static void show_type(json_object *object, const char *type)
{
	if (object)
		json_add_text(object, "type", type);
	else
		print("%s", type);
}

/* In JSON an end is always an object, whose members are what the frame says of it. */
static void show_end(json_object *object, const char *key, const char *kind, const char *text)
{
	if (object)
		json_add_text(view_object(object, key, ""), kind, text);
	else
		view_word(NULL, key, text);
}

static void show_ip(json_object *object, const char *key, __be32 ip)
{
	char text[INET_ADDRSTRLEN];

	show_end(object, key, "ip", inet_ntop(AF_INET, &ip, text, sizeof(text)));
}

static void show_mac(json_object *object, const char *key, const __u8 *mac)
{
	char text[WORD_MAX];

	snprintf(text, sizeof(text), "%02x:%02x:%02x:%02x:%02x:%02x", mac[0], mac[1], mac[2],
		 mac[3], mac[4], mac[5]);
	show_end(object, key, "mac", text);
}

static void show_dlsap(json_object *object, const char *key, __u32 ip, __u16 port)
{
	const union fieldbus_addr addr = { .epa = { htonl(ip), htons(port) } };
	char text[WORD_MAX];

	epa_format_address(&addr, text);
	if (object)
		json_add(object, key, epa_address_json(&addr));
	else
		view_word(NULL, key, text);
}

static enum fieldbus_frame_error show_pdu(const struct epa_datagram *datagram, json_object *object)
{
	struct epa_pdu pdu;
	enum fieldbus_frame_error error = epa_pdu_decode(&pdu, datagram);

	if (error)
		return error;
	show_type(object, pdu.tag == EPA_ANNUNCIATION ? "annunciation" : "end-of-sending");
	show_ip(object, "from", htonl(datagram->source));
	if (pdu.priority != EPA_NOTHING_WAITING)
		view_number(object, "priority", pdu.priority);
	else if (object)
		json_add(object, "priority", NULL);
	else
		print(" nothing waiting");
	return FIELDBUS_FRAME_OK;
}

static void show_data(const struct epa_datagram *datagram, json_object *object)
{
	show_type(object, "data");
	show_dlsap(object, "from", datagram->source, datagram->source_port);
	show_dlsap(object, "to", datagram->destination, datagram->destination_port);
	view_octets(object, "data", datagram->data, datagram->len);
}

static enum fieldbus_frame_error show_epa(const __u8 *octets, size_t len, __u16 port,
					  json_object *object)
{
	struct epa_datagram datagram;
	enum fieldbus_frame_error error = epa_datagram_decode(&datagram, octets + ETH_HLEN,
							      len - ETH_HLEN);
	bool to_group = octets[0] & 1;

	if (error && error != FIELDBUS_FRAME_FCS)
		return error;
	if (object)
		json_add_bool(object, "checksum_ok", !error);
	if (to_group && epa_is_pdu(&datagram, port))
		return show_pdu(&datagram, object) ?: error;
	show_data(&datagram, object);
	return error;
}

/* What the link only schedules. */
static void show_other(const struct ethhdr *header, const __u8 *payload, size_t len,
		       json_object *object)
{
	unsigned int type = ntohs(header->h_proto);
	struct iphdr ip;

	if (type == ETH_P_IP && len >= sizeof(ip)) {
		memcpy(&ip, payload, sizeof(ip));
		show_type(object, "ip");
		show_ip(object, "from", ip.saddr);
		show_ip(object, "to", ip.daddr);
		view_number(object, "protocol", ip.protocol);
	} else {
		show_type(object, type == ETH_P_ARP ? "arp" : "other");
		show_mac(object, "from", header->h_source);
		show_mac(object, "to", header->h_dest);
		if (type != ETH_P_ARP)
			view_number(object, "ethertype", type);
	}
	view_number(object, "length", ETH_HLEN + (__s64)len);
}

static bool fcs_matches(const __u8 *octets, size_t len)
{
	__u32 crc = ~0U, sent;

	for (size_t i = 0; i < len - ETH_FCS_LEN; i++) {
		crc ^= octets[i];
		for (int bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? CRC32_REVERSED : 0);
	}
	memcpy(&sent, octets + len - ETH_FCS_LEN, sizeof(sent));
	return le32toh(sent) == ~crc;
}

/* Captures seldom keep it. It is there if just its length follows the packet and its padding. */
static bool has_fcs(const __u8 *octets, size_t len)
{
	struct iphdr ip;
	size_t used;

	if (len < ETH_ZLEN + ETH_FCS_LEN)
		return false;
	memcpy(&ip, octets + ETH_HLEN, sizeof(ip));
	used = ETH_HLEN + ntohs(ip.tot_len);
	return len == (used > ETH_ZLEN ? used : ETH_ZLEN) + ETH_FCS_LEN;
}

bool epa_fcs_is_wrong(const __u8 *octets, size_t len)
{
	return has_fcs(octets, len) && !fcs_matches(octets, len);
}

enum fieldbus_frame_error epa_decode(const __u8 *octets, size_t len,
				     const struct captured *captured,
				     const struct values *options, json_object *object)
{
	__u16 port = captured ? captured->facts->port :
				options->of[EPA_DECODE_SCHEDULING_PORT].number;
	enum fieldbus_frame_error error;
	struct ethhdr header;

	if (len < ETH_HLEN)
		return FIELDBUS_FRAME_TRUNCATED;
	memcpy(&header, octets, sizeof(header));
	if (ntohs(header.h_proto) != FIELDBUS_EPA_ETHERTYPE) {
		show_other(&header, octets + ETH_HLEN, len - ETH_HLEN, object);
		return FIELDBUS_FRAME_OK;
	}
	error = show_epa(octets, len, port ?: EPA_SCHEDULING_PORT, object);
	if (!has_fcs(octets, len))
		return error;
	if (object)
		json_add_bool(object, "fcs_ok", fcs_matches(octets, len));
	return error ?: fcs_matches(octets, len) ? FIELDBUS_FRAME_OK : FIELDBUS_FRAME_FCS;
}
