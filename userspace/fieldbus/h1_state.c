// SPDX-License-Identifier: GPL-2.0-only
/* Where a Type 1 node stands with its link, in plain words. */
#include "h1.h"
#include "h1/engine/address.h"

/* The preamble, and the start and end delimiters. */
__u32 h1_link_own_overhead(const struct link *link)
{
	return link_port_param(link, FIELDBUS_A_SERIAL_PREAMBLE_OCTETS) + 2;
}

__s64 h1_link_octets_ns(const struct link *link, __s64 octets)
{
	return octets * (8 * NS_PER_S / (link_port_param(link, FIELDBUS_A_SERIAL_BITRATE) ?: 1));
}

/* 5.7.5.16: default and visitor addresses are always probed. */
bool h1_link_polls(const struct link *link, unsigned int node)
{
	return node >= H1_NODE_FIRST_DEFAULT || node < H1_PARAM(link, FIRST_UNPOLLED) ||
	       node - H1_PARAM(link, FIRST_UNPOLLED) >= H1_PARAM(link, UNPOLLED_COUNT);
}

static void advise_unpolled(const struct link *link, char *advice, size_t size)
{
	snprintf(advice, size,
		 "the LAS does not probe address 0x%02x, which is in its unpolled range; choose an 'address' that it probes, or change 'first-unpolled' and 'unpolled-count' on the LAS",
		 H1_PARAM(link, ADDRESS));
}

static void advise_response_delay(const struct link *link, char *advice, size_t size)
{
	snprintf(advice, size,
		 "the link's response delay is too short for this port, which needs %u octets; raise 'slot-time' times 'max-response-delay' on the LAS to that, or use a port with less 'latency'",
		 H1_PARAM(link, NEEDED_RESPONSE_DELAY));
}

static void advise_no_las(const struct link *link, char *advice, size_t size)
{
	snprintf(advice, size, "no LAS is heard; check the wiring, 'bitrate' and 'coding'%s",
		 H1_PARAM(link, CLASS) == FIELDBUS_H1_CLASS_BASIC ?
		 ", or give one node 'class link-master'" : "");
}

static const char *const fixed_advice[] = {
	[FIELDBUS_H1_OBSTACLE_SLOT_TIME] =
		"the link's slot-time is too short for this port; raise 'slot-time' on the LAS, or use a port with less 'latency'",
	[FIELDBUS_H1_OBSTACLE_VERSION] = "the LAS speaks another version of the protocol",
	[FIELDBUS_H1_OBSTACLE_NOT_ACTIVATED] =
		"the LAS probes this address, but does not activate the node; it may not hear us, or another node may answer too: check the wiring, or try another 'address'",
};

/* Why it has not joined under its own address, and what to change. False if nothing is known. */
bool h1_link_advice(const struct link *link, char *advice, size_t size)
{
	__u32 obstacle = H1_PARAM(link, OBSTACLE);

	switch (obstacle) {
	case FIELDBUS_H1_OBSTACLE_NONE:
		return false;
	case FIELDBUS_H1_OBSTACLE_NO_LAS:
		advise_no_las(link, advice, size);
		break;
	case FIELDBUS_H1_OBSTACLE_UNPOLLED:
		advise_unpolled(link, advice, size);
		break;
	case FIELDBUS_H1_OBSTACLE_ADDRESS_IN_USE:
		snprintf(advice, size,
			 "address 0x%02x is in use by another node; choose another 'address'",
			 H1_PARAM(link, ADDRESS));
		break;
	case FIELDBUS_H1_OBSTACLE_RESPONSE_DELAY:
		advise_response_delay(link, advice, size);
		break;
	case FIELDBUS_H1_OBSTACLE_OVERHEAD:
		snprintf(advice, size,
			 "our preamble and delimiters take %u octets, more than the link allows; lower 'preamble', or raise 'physical-overhead' on the LAS",
			 h1_link_own_overhead(link));
		break;
	default:
		snprintf(advice, size, "%s", NAME_IN(fixed_advice, obstacle));
	}
	return true;
}

static const char *role_of(const struct link *link)
{
	if (H1_PARAM(link, LISTEN_ONLY))
		return "listener";
	return H1_PARAM(link, LAS) ? "las" : name_of(&h1_classes, H1_PARAM(link, CLASS));
}

static void print_standing(const struct link *link)
{
	__u32 state = H1_PARAM(link, STATE), node = H1_PARAM(link, ACTIVE_ADDRESS);

	if (state == FIELDBUS_H1_STATE_LISTENING)
		print("    listening, and sending nothing");
	else if (state != FIELDBUS_H1_STATE_ONLINE)
		print("    not joined");
	else if (H1_PARAM(link, LAS))
		print("    online at 0x%02x as the LAS", node);
	else
		print("    online at 0x%02x as a %s node", node, role_of(link));
	if (H1_PARAM(link, ASLEEP))
		print(", asleep");
	if (H1_PARAM(link, LAS_ADDRESS) && !H1_PARAM(link, LAS) &&
	    H1_PARAM(link, OBSTACLE) != FIELDBUS_H1_OBSTACLE_NO_LAS)
		print("; the LAS is 0x%02x", H1_PARAM(link, LAS_ADDRESS));
	end_line();
}

static const char *why_disabled(const struct link *link)
{
	if (H1_PARAM(link, STATE) != FIELDBUS_H1_STATE_ONLINE)
		return " until it has joined";
	if (!H1_PARAM(link, THIS_LINK))
		return ": its link has no number; set 'this-link' on the LAS";
	return ": it is alone on its link, or the relay has eight ports";
}

static void print_port(const struct link *link)
{
	__u32 state = H1_PARAM(link, PORT_STATE);

	if (!H1_PARAM(link, RELAY))
		return;
	print("    as a port of relay %u it is %s%s", H1_PARAM(link, RELAY),
	      name_of(&h1_port_states, state),
	      state == FIELDBUS_H1_PORT_DISABLED ? why_disabled(link) : "");
	end_line();
}

void h1_describe(const struct link *link, json_object *object)
{
	char advice[DETAILS_MAX];
	bool hindered = h1_link_advice(link, advice, sizeof(advice));

	if (object) {
		json_add_text(object, "role", role_of(link));
		json_add(object, "advice", hindered ? json_object_new_string(advice) : NULL);
	} else if (link->up) {
		print_standing(link);
		print_port(link);
		if (hindered)
			print_paragraph(advice);
	}
}
