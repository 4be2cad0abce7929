// SPDX-License-Identifier: GPL-2.0-only
#include <arpa/inet.h>
#include <string.h>

#include <linux/fieldbus/epa.h>
#include <linux/fieldbus/h1_conn.h>
#include <linux/fieldbus/h1_schedule.h>
#include <linux/fieldbus/vnet.h>
#include <linux/net_tstamp.h>

#include "arguments.h"
#include "dice.h"

/* How often, in per cent, something is made wrong on purpose. */
#define WRONG	4

static uint32_t any_h1_address(enum side side, bool local)
{
	uint32_t node = (side == SERVER) == local ? 0x1100 : 0x1000;

	if (chance(75))
		return node + (stage->type == SOCK_DGRAM ? ONE_OF(0x10, 0x10, 0x11) :
							   ONE_OF(0x10, 0x10, 0x10, 0x20, 0x21));
	return ONE_OF(FIELDBUS_H1_ADDR_ANY, 0x0010, 0x0140, 0x0410, 0x0520, 0x1310, 0x00800001,
		      0x20001110, node + below(256));
}

static union fieldbus_addr any_addr(enum side side, bool local)
{
	union fieldbus_addr addr = local ? stage->local : stage->remote;
	uint8_t peer = side == CLIENT ? 2 : 1;

	switch (stage->protocol) {
	case FIELDBUS_PNET:
		if (!local && (side == SERVER || chance(10)))
			addr.pnet.element[0] = ONE_OF(1, 2, 9, FIELDBUS_PNET_BROADCAST);
		for (int more = chance(5) ? below(28) : ONE_OF(0, 0, 1, 2); more; more--)
			addr.pnet.element[addr.pnet.len++] = 1 + below(2);
		break;
	case FIELDBUS_H1:
		addr.h1.addr = any_h1_address(side, local);
		break;
	case FIELDBUS_VNET:
		addr.vnet.dlsap += chance(30);
		if (local)
			break;
		addr.vnet.station = chance(80) ? peer : ONE_OF(3 - peer, 9, FIELDBUS_VNET_ALL);
		addr.vnet.role = chance(10) ? below(4) : 0;
		break;
	default:
		addr.epa.port = chance(5) ? 0 : addr.epa.port + chance(30);
		if (!local || chance(10))
			addr.epa.ip = htonl(ntohl(net_ip(CLIENT_IP)) - 2 +
					    (chance(80) ? 2 * peer : ONE_OF(2, 4, 9, 255)));
	}
	return addr;
}

struct any_address any_address(enum side side, bool local)
{
	struct any_address address = { .room = {}, .len = sizeof(address.fieldbus) };

	address.fieldbus = addresses[side];
	address.fieldbus.sfb_addr = any_addr(side, local);
	if (chance(WRONG))
		spoil(&address, address.len);
	if (chance(WRONG))
		address.len = below(sizeof(address.room) + 1);
	if (chance(1))
		address.generic.sa_family = AF_UNSPEC;
	return address;
}

/* Options up to @last, and the same as control messages. Values are below @limit. */
struct options {
	int level, first, last;
	uint32_t limit;
	bool acts;
};

#define RUN(level, first, last, ...) { SOL_##level, FIELDBUS_##first, FIELDBUS_##last, __VA_ARGS__ }
#define ONE(level, name, ...)	RUN(level, name, name, __VA_ARGS__)
#define ACTS			.acts = true

#define COMMON_OPTIONS SEVERAL(							\
	ONE(FIELDBUS, PRIORITY, 5), ONE(FIELDBUS, TIME_LIMIT_MS, 5000),		\
	ONE(FIELDBUS, CONFIRM, 4), RUN(FIELDBUS, REQUEST_ID, RECVERR, 2))

#define H1_OPTIONS SEVERAL(							\
	COMMON_OPTIONS, RUN(FIELDBUS_H1, H1_AUTHENTICATION, H1_SCHEDULING, 3),	\
	ONE(FIELDBUS_H1, H1_COMPEL, 1, ACTS), ONE(FIELDBUS_H1, H1_SEQUENCE, 1, ACTS),	\
	RUN(FIELDBUS_H1, H1_SEQUENCE, H1_SEQUENCE_APPEND, 3, ACTS))

static const struct options pnet_options[] = {
	COMMON_OPTIONS, ONE(FIELDBUS_PNET, PNET_CONTROL, 256),
	RUN(FIELDBUS_PNET, PNET_FORMAT, PNET_DEFER, 4), ONE(FIELDBUS_PNET, PNET_STANDING, 1, ACTS),
	{}
}, h1_datagram_options[] = {
	H1_OPTIONS, ONE(FIELDBUS_H1, H1_ROLE, 3), ONE(FIELDBUS_H1, H1_BUFFER, 1, ACTS),
	RUN(FIELDBUS_H1, H1_INDICATE, H1_QUERY, 3),
	{}
}, h1_connection_options[] = {
	H1_OPTIONS, RUN(FIELDBUS_H1, H1_DLCEP_CLASS, H1_RESIDUAL_ACTIVITY, 4),
	RUN(FIELDBUS_H1, H1_SEND_DELIVERY, H1_RECV_BINDING, 6),
	RUN(FIELDBUS_H1, H1_SEND_SIZE, H1_RECV_SIZE, 1025),
	RUN(FIELDBUS_H1, H1_SEND_WINDOW, H1_TIME_STAMP, 6), ONE(FIELDBUS_H1, H1_LIFETIME_MS, 5000),
	RUN(FIELDBUS_H1, H1_READ, H1_READ_STALE, 3), ONE(FIELDBUS_H1, H1_USER_DATA, 1, ACTS),
	RUN(FIELDBUS_H1, H1_RESET, H1_DISCONNECT, 256, ACTS),
	RUN(FIELDBUS_H1, H1_REASON, H1_VALUE, 1, ACTS),
	{}
}, vnet_options[] = {
	COMMON_OPTIONS, ONE(FIELDBUS_VNET, VNET_SERVICE, 6),
	ONE(FIELDBUS_VNET, VNET_MAX_SIZE, 4097),
	RUN(FIELDBUS_VNET, VNET_MAX_ERROR_RATE, VNET_CHANNEL, 3),
	{}
}, epa_options[] = {
	COMMON_OPTIONS, ONE(FIELDBUS_EPA, EPA_LIFETIME_MS, 200),
	ONE(FIELDBUS_EPA, EPA_OFFSET_US, 25000),
	{}
};

static const struct options *own_options(void)
{
	switch (stage->protocol) {
	case FIELDBUS_PNET:
		return pnet_options;
	case FIELDBUS_H1:
		return stage->type == SOCK_DGRAM ? h1_datagram_options : h1_connection_options;
	case FIELDBUS_VNET:
		return vnet_options;
	default:
		return epa_options;
	}
}

void read_settings(int fd, long *results)
{
	for (const struct options *run = own_options(); run->level; run++)
		for (int name = run->first; name <= run->last && !run->acts; name++)
			*results++ = get_option(fd, run->level, name);
}

static void set_number(struct any_option *option, int level, int name, uint32_t value)
{
	option->level = level;
	option->name = name;
	option->len = sizeof(value);
	memcpy(option->value, &value, sizeof(value));
}

static void any_number(struct any_option *option)
{
	const struct options *run = own_options();
	uint32_t count = 0, value;

	while (run[count].level)
		count++;
	run += below(count);
	value = below(run->limit);
	/* Sizes go in steps. */
	if (run->limit > 256 && chance(70))
		value -= value % 256;
	set_number(option, run->level, run->first + below(run->last - run->first + 1),
		   chance(2 * WRONG) ? edge_number() : value);
	if (chance(WRONG))
		option->name = below(80);
	if (chance(WRONG))
		option->level = SOL_FIELDBUS + below(20);
}

static size_t any_standing(struct fieldbus_pnet_standing *replies)
{
	size_t count = 1 + below(4);

	for (size_t i = 0; i < count; i++)
		replies[i] = (struct fieldbus_pnet_standing) {
			.lifetime_ms = ONE_OF(0, 100, 5000), .flags = below(2),
			.request_control = 2, .request_len = below(5), .request = { below(4) },
			.reply_control = 2, .reply_len = 1 + below(FIELDBUS_PNET_DATA_MAX),
		};
	return count * sizeof(*replies);
}

static size_t any_buffer(struct fieldbus_h1_buffer *buffer)
{
	*buffer = (struct fieldbus_h1_buffer) {
		ONE_OF(0, 100, 5000), 1 + below(3), below(2), below(80),
	};
	return sizeof(*buffer);
}

static size_t any_step(struct fieldbus_h1_step *step)
{
	*step = (struct fieldbus_h1_step) { 1 + below(2), 1 + below(3), below(20) };
	if (step->type == FIELDBUS_H1_STEP_POLL || chance(30))
		step->remote = ONE_OF(0x1020, 0x1120, 0x1121, 0x1110);
	return sizeof(*step);
}

static size_t any_sequence(struct fieldbus_h1_sequence *sequence)
{
	*sequence = (struct fieldbus_h1_sequence) {
		.type = 1 + below(4), .flags = below(2), .count = 1 + below(2),
	};
	if (sequence->type == FIELDBUS_H1_SEQUENCE_PERIODIC)
		sequence->period_us = ONE_OF(125, 4000000, 8000000);
	if (sequence->type == FIELDBUS_H1_SEQUENCE_PLANNED)
		sequence->address = 0x30 + below(4);
	if (sequence->type <= FIELDBUS_H1_SEQUENCE_PERIODIC)
		sequence->spare = ONE_OF(0, 100);
	for (uint32_t i = 0; i < sequence->count; i++)
		any_step(&sequence->step[i]);
	return sizeof(*sequence);
}

/* For the options that are no numbers. */
static void any_struct(struct any_option *option)
{
	void *value = option->value;

	if (option->level == SOL_FIELDBUS_PNET && option->name == FIELDBUS_PNET_STANDING)
		option->len = any_standing(value);
	if (option->level != SOL_FIELDBUS_H1)
		return;
	if (option->name == FIELDBUS_H1_BUFFER)
		option->len = any_buffer(value);
	else if (option->name == FIELDBUS_H1_SEQUENCE)
		option->len = any_sequence(value);
	else if (option->name == FIELDBUS_H1_SEQUENCE_APPEND)
		option->len = any_step(value);
	else if (option->name == FIELDBUS_H1_USER_DATA)
		option->len = below(FIELDBUS_H1_USER_DATA_MAX + 8);
}

void any_option(struct any_option *option)
{
	const uint32_t stamps = SOF_TIMESTAMPING_TX_SOFTWARE | SOF_TIMESTAMPING_RX_SOFTWARE |
				SOF_TIMESTAMPING_SOFTWARE;

	memset(option, 0, sizeof(*option));
	if (chance(5))
		return set_number(option, SOL_SOCKET, SO_TIMESTAMPING, stamps);
	if (chance(8))
		return set_number(option, SOL_SOCKET,
				  ONE_OF(SO_PRIORITY, SO_SNDBUF, SO_RCVBUF, SO_RXQ_OVFL,
					 SO_TIMESTAMPNS), below(8));
	any_number(option);
	any_struct(option);
	if (chance(2 * WRONG))
		spoil(option->value, chance(50) && option->len > 32 ? 32 : option->len);
	if (chance(WRONG))
		option->len = chance(50) ? below(9) : below(sizeof(option->value));
}

void any_controls(struct msghdr *message)
{
	for (int count = ONE_OF(0, 0, 0, 0, 1, 1, 2, 3); count; count--) {
		struct cmsghdr *control = message->msg_control + message->msg_controllen;
		struct any_option option;

		any_number(&option);
		*control = (struct cmsghdr) { CMSG_LEN(option.len), option.level, option.name };
		memcpy(CMSG_DATA(control), option.value, option.len);
		message->msg_controllen += CMSG_SPACE(option.len);
		if (chance(WRONG))
			control->cmsg_len = chance(50) ? below(40) : edge_number();
	}
}
