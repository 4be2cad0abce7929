/* SPDX-License-Identifier: GPL-2.0-only */
/* Datagram sockets in short form, and a link that never joins. */
#ifndef H1_UNITDATA_H
#define H1_UNITDATA_H

#include "fixture.h"

#define SERVER		0x1110
#define NOBODY		0x1210
#define GROUP		0x0140
#define LATER		(200 * MS)

#define BASIC		FIELDBUS_H1_ROLE_BASIC
#define INITIATOR	FIELDBUS_H1_ROLE_INITIATOR
#define RESPONDER	FIELDBUS_H1_ROLE_RESPONDER

#define CONFIRM(how)		COMMON(CONFIRM, FIELDBUS_CONFIRM_##how)
#define PRIORITY(name)		COMMON(PRIORITY, FIELDBUS_H1_PRIORITY_##name)
#define set_own(fd, name, value)	set_option(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_##name, value)
#define own_value(message, name)	control_value(message, SOL_FIELDBUS_H1, FIELDBUS_H1_##name)

static inline int datagram(enum fieldbus_h1_role role)
{
	int fd = h1_socket(SOCK_DGRAM);

	if (fd < 0 || set_own(fd, ROLE, role))
		fatal("cannot open a socket");
	return fd;
}

static inline int bound(enum fieldbus_h1_role role, const char *link, uint32_t addr)
{
	int fd = datagram(role);

	if (h1_bind(fd, link, addr))
		fatal("cannot bind %#x", addr);
	return fd;
}

static inline int connected(enum fieldbus_h1_role role, const char *link, uint32_t addr)
{
	int fd = datagram(role);

	if (h1_connect(fd, link, addr))
		fatal("cannot connect to %#x", addr);
	return fd;
}

static inline int send_to(int fd, const char *link, uint32_t addr, const char *text,
			  const struct control *controls)
{
	struct sockaddr_fieldbus to = h1_address(link, addr);

	return send_with(fd, &to, text, controls);
}

static inline long local_address(int fd)
{
	struct sockaddr_fieldbus name = {};
	socklen_t len = sizeof(name);

	return checked(getsockname(fd, (struct sockaddr *)&name, &len)) ?: name.sfb_addr.h1.addr;
}

static inline int put_buffer(int fd, const struct fieldbus_h1_buffer *value)
{
	return checked(setsockopt(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_BUFFER, value, sizeof(*value)));
}

static inline int put(int fd, int priority, const char *text, uint32_t lifetime_ms, int flags)
{
	struct fieldbus_h1_buffer value = { lifetime_ms, priority, flags, strlen(text) };

	memcpy(value.data, text, value.len);
	return put_buffer(fd, &value);
}

/* NODE is up, on a bus with no LAS, so whatever is sent stays queued. */
FIXTURE(alone) {
};

FIXTURE_SETUP(alone)
{
	h1_rig_bus();
	h1_rig_add(NODE, 1, H1_NODE_ADDRESS, FIELDBUS_H1_CLASS_BASIC, NULL);
}

FIXTURE_TEARDOWN(alone)
{
	rig_stop();
}

#endif /* H1_UNITDATA_H */
