// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>

#include "attributes.h"
#include "dice.h"
#include "inspect.h"

#define REQUEST_SIZE	32768
#define DEPTH_MAX	8

static uint32_t buffer[REQUEST_SIZE / sizeof(uint32_t)];
static struct nlmsghdr *const request = (struct nlmsghdr *)buffer;
static struct nlattr *nests[DEPTH_MAX];
static unsigned int depth, fault_rate;

void request_begin(int family, int cmd, unsigned int faults)
{
	struct genlmsghdr *header;

	mnl_nlmsg_put_header(buffer);
	header = mnl_nlmsg_put_extra_header(request, sizeof(*header));
	request->nlmsg_type = family;
	request->nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK;
	header->cmd = cmd;
	header->version = 1;
	fault_rate = faults;
}

static bool is_faulty(void)
{
	return below(1000) < fault_rate;
}

/* No number may pass for a descriptor: it could be that of the test's own terminal. */
static void damage(struct nlattr *attr)
{
	if (chance(40))
		attr->nla_type = chance(70) ? below(20) : below(80);
	else if (chance(40))
		attr->nla_type ^= chance(80) ? NLA_F_NESTED : NLA_F_NET_BYTEORDER;
	else
		attr->nla_len += below(17) - 8;
	if (!depth && mnl_attr_get_type(attr) == FIELDBUS_A_LINK_PORT_FD)
		attr->nla_type = 0;
}

void put_exactly(int type, const void *value, size_t len)
{
	mnl_attr_put(request, type, len, value);
}

void put(int type, const void *value, size_t len)
{
	struct nlattr *attr = mnl_nlmsg_get_payload_tail(request);

	if (!is_faulty())
		return put_exactly(type, value, len);
	if (chance(15))
		return;
	if (chance(20))
		return put_exactly(type, value, below(len + 1));
	put_exactly(type, value, len);
	damage(attr);
}

void put_u32(int type, uint32_t value)
{
	put(type, &value, sizeof(value));
}

void nest_begin(int type)
{
	nests[depth++] = mnl_attr_nest_start(request, type);
}

void nest_end(void)
{
	mnl_attr_nest_end(request, nests[--depth]);
	if (is_faulty())
		damage(nests[depth]);
}

uint32_t near(uint32_t value)
{
	if (!fault_rate)
		return value;
	if (chance(8))
		return edge_number();
	return ONE_OF(value, value + 1, value - !!value, 2 * value, value / 2, below(4));
}

struct nlmsghdr *request_current(void)
{
	return request;
}

struct nlmsghdr *request_take(void)
{
	static uint32_t taken[REQUEST_SIZE / sizeof(uint32_t)];

	return memcpy(taken, request, request->nlmsg_len);
}

int channel_open(void)
{
	int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_GENERIC);

	if (fd < 0 || set_option(fd, SOL_NETLINK, NETLINK_EXT_ACK, 1))
		fatal("generic netlink: %m");
	return fd;
}

int channel_talk(int fd, const struct nlmsghdr *sent, union answer *answer)
{
	static union answer part;
	int len = checked(send(fd, sent, sent->nlmsg_len, 0));

	while (len > 0 && (len = checked(recv(fd, &part, sizeof(part), MSG_DONTWAIT))) > 0) {
		const struct nlmsghdr *message = &part.header;

		for (int left = len; mnl_nlmsg_ok(message, left);
		     message = mnl_nlmsg_next(message, &left)) {
			if (message->nlmsg_type == NLMSG_ERROR || message->nlmsg_type == NLMSG_DONE)
				return *(int *)mnl_nlmsg_get_payload(message);
			inspect_netlink(message);
			if (answer)
				memcpy(answer, message, message->nlmsg_len);
		}
	}
	fatal("a request has no acknowledgment: %s", strerror(-len));
}
