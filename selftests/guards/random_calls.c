// SPDX-License-Identifier: GPL-2.0-only
/* Random socket calls, on both links of each stage. */
#include "kselftest_harness.h"

#include <net/if.h>
#include <sys/ioctl.h>

#include <linux/sockios.h>

#include "arguments.h"
#include "dice.h"
#include "inspect.h"
#include "tally.h"

#define STEPS		1200
#define SLOTS		10
#define DATA_ROOM	4200
#define BAD_POINTER	((void *)8)

/* The lists are those of the manual's pages, and of the calls' own where it adds nothing. */
#define LINK_ERRORS	SEVERAL(ENODEV, EXDEV, EPROTOTYPE)
#define ADDRESS_ERRORS	SEVERAL(LINK_ERRORS, EINVAL, EAFNOSUPPORT, ENAMETOOLONG)

enum {
	SOCKET, BIND, CONNECT, LISTEN, ACCEPT, SHUTDOWN, SEND, RECEIVE, SET_OPTION, GET_OPTION,
	GET_NAME, POLL, IOCTL, CLOSE, REPLY, CONTROL, KINDS
};

static struct kind kinds[KINDS + 1] = {
	[SOCKET]	= { "socket", 20, ERRORS(EPROTONOSUPPORT, ESOCKTNOSUPPORT) },
	[BIND]		= { "bind", 8, ERRORS(ADDRESS_ERRORS, EADDRINUSE, EADDRNOTAVAIL) },
	[CONNECT]	= { "connect", 8, ERRORS(ADDRESS_ERRORS) },
	[LISTEN]	= { "listen", 0, ERRORS(EOPNOTSUPP, EINVAL, EDESTADDRREQ) },
	[ACCEPT]	= { "accept", 0, ERRORS(EOPNOTSUPP, EINVAL, EAGAIN) },
	[SHUTDOWN]	= { "shutdown", 0, ERRORS(EOPNOTSUPP, EINVAL, ENOTCONN) },
	[SEND]		= { "sendmsg", 15, ERRORS(ADDRESS_ERRORS, EAGAIN, EFAULT, EDESTADDRREQ,
						  EMSGSIZE, EOPNOTSUPP, ENOMSG, ERANGE) },
	[RECEIVE]	= { "recvmsg", 5, ERRORS(EAGAIN, EFAULT, EOPNOTSUPP, ETIMEDOUT) },
	[SET_OPTION]	= { "setsockopt", 40, ERRORS(ENOPROTOOPT, EINVAL, EFAULT, ERANGE) },
	[GET_OPTION]	= { "getsockopt", 20, ERRORS(ENOPROTOOPT, EINVAL) },
	[GET_NAME]	= { "getname", 10, ERRORS(ENOTCONN) },
	[POLL]		= { "poll", 30 },
	[IOCTL]		= { "ioctl", 3, ERRORS(ENOTTY, ENOENT) },
	[CLOSE]		= { "close", 20 },
	/* These count what the calls above have reached. */
	[REPLY]		= { "replies", 1 },
	[CONTROL]	= { "control-messages", 2 },
};

static const int *own_errors(int kind)
{
	static const int pnet_sending[] = { ETIME, 0 };
	static const int pnet_outcomes[] = {
		EHOSTUNREACH, ECONNREFUSED, EBADMSG, EILSEQ, ECOMM, ENOLINK, 0
	};
	static const int pnet_options[] = { EMSGSIZE, ENOBUFS, ENOTCONN, EEXIST, 0 };
	static const int h1[] = {
		EINVAL, EHOSTUNREACH, ENOBUFS, ECONNREFUSED, EACCES, EADDRINUSE, EADDRNOTAVAIL,
		EMSGSIZE, EBUSY, EOPNOTSUPP, ENOTCONN, ENODATA, EDESTADDRREQ, ENOLINK, EPROTO,
		/* Connections */
		EINPROGRESS, ESTALE, ENETRESET, ECANCELED, ECONNRESET, ECONNABORTED, ETIMEDOUT,
		EISCONN, EPIPE,
		/* Sequences */
		ENOSPC, ETIME, EALREADY, ENOENT, EPERM, E2BIG, 0
	};
	static const int vnet[] = {
		EHOSTUNREACH, ENOBUFS, ECONNRESET, ECANCELED, EBADMSG, ENETUNREACH, ENOKEY, EBUSY,
		EOPNOTSUPP, 0
	};
	static const int epa[] = { ENOSPC, EHOSTUNREACH, 0 };

	if (stage->protocol == FIELDBUS_PNET)
		return kind == SEND ? pnet_sending : kind == RECEIVE ? pnet_outcomes :
		       kind == SET_OPTION ? pnet_options : NULL;
	return stage->protocol == FIELDBUS_H1 ? h1 : stage->protocol == FIELDBUS_VNET ? vnet : epa;
}

static long note(int kind, long result)
{
	return tally(&kinds[kind], checked(result), own_errors(kind));
}

/* @heard is the last address that came with a message, if it has a family. */
static struct slot {
	int fd;
	enum side side;
	bool listens;
	struct sockaddr_fieldbus heard;
} slots[SLOTS];

static void do_close(struct slot *slot)
{
	set_linger(slot->fd, chance(5));
	note(CLOSE, close(slot->fd));
	slot->fd = 0;
}

static void do_bind(struct slot *slot)
{
	struct any_address address = any_address(slot->side, true);

	note(BIND, bind(slot->fd, &address.generic, address.len));
}

static void do_connect(struct slot *slot)
{
	struct any_address address = any_address(slot->side, false);
	int result = connect(slot->fd, &address.generic, address.len);

	note(CONNECT, result && errno == EINPROGRESS ? 0 : result);
}

static void do_listen(struct slot *slot)
{
	slot->listens |= !note(LISTEN, listen(slot->fd, chance(80) ? 2 : (int)edge_number()));
}

static struct slot *spare_slot(const struct slot *other)
{
	struct slot *slot = slots;

	while (slot < slots + SLOTS && slot->fd)
		slot++;
	if (slot < slots + SLOTS)
		return slot;
	slot = &slots[(other - slots + 1 + below(SLOTS - 1)) % SLOTS];
	do_close(slot);
	return slot;
}

static void do_accept(struct slot *slot)
{
	struct sockaddr_fieldbus from;
	socklen_t len = sizeof(from);
	int fd;

	memset(&from, UNWRITTEN, sizeof(from));
	fd = note(ACCEPT, accept4(slot->fd, (struct sockaddr *)&from, &len, SOCK_NONBLOCK));
	if (fd < 0)
		return;
	inspect_address(stage->protocol, &from, len);
	*spare_slot(slot) = (struct slot) { fd, slot->side };
}

static void do_shutdown(struct slot *slot)
{
	note(SHUTDOWN, shutdown(slot->fd, (int)below(4)));
}

static long send_any(struct slot *slot, struct any_address *to)
{
	static uint8_t data[DATA_ROOM];
	struct iovec pieces[] = {
		{ data, below(4) },
		{ chance(1) ? BAD_POINTER : data, chance(90) ? below(12) : below(1 << below(13)) },
	};
	uint64_t controls[16] = {};
	struct msghdr message = { to, to ? to->len : 0, pieces, 2, controls };
	int flags = chance(5) ? ONE_OF(MSG_EOR, MSG_MORE, MSG_OOB, MSG_DONTWAIT) : 0;
	long sent;

	data[0] = below(4);
	if (stage->type == SOCK_DGRAM || chance(30))
		any_controls(&message);
	sent = note(SEND, sendmsg(slot->fd, &message, flags | MSG_NOSIGNAL));
	if (sent >= 0 && (size_t)sent != pieces[0].iov_len + pieces[1].iov_len)
		fatal("sendmsg() took only %ld octets", sent);
	return sent;
}

static void do_send(struct slot *slot)
{
	struct any_address to = any_address(slot->side, false);

	send_any(slot, chance(stage->type == SOCK_DGRAM ? 50 : 3) ? &to : NULL);
}

static void do_reply(struct slot *slot)
{
	struct any_address to = { .fieldbus = slot->heard, .len = sizeof(slot->heard) };

	if (slot->heard.sfb_family && send_any(slot, stage->type == SOCK_DGRAM ? &to : NULL) >= 0)
		kinds[REPLY].successes++;
}

static void do_receive(struct slot *slot)
{
	static uint64_t data[DATA_ROOM / sizeof(uint64_t)];
	struct iovec room = { chance(1) ? BAD_POINTER : data,
			      chance(90) ? sizeof(data) : below(8) };
	int flags = chance(25) ? ONE_OF(MSG_PEEK, MSG_TRUNC, MSG_ERRQUEUE, MSG_OOB) : 0;
	struct sockaddr_fieldbus from;
	uint64_t controls[64];
	struct msghdr message = {
		&from, sizeof(from), &room, 1, controls, chance(90) ? sizeof(controls) : below(64)
	};
	long len;

	memset(data, UNWRITTEN, sizeof(data));
	memset(&from, UNWRITTEN, sizeof(from));
	memset(controls, UNWRITTEN, sizeof(controls));
	len = note(RECEIVE, recvmsg(slot->fd, &message, flags));
	if (len < 0)
		return;
	if (!(message.msg_flags & MSG_TRUNC))
		inspect_words("a message", data, len);
	kinds[CONTROL].successes += inspect_controls(&message);
	if (!message.msg_namelen)
		return;
	inspect_address(stage->protocol, &from, message.msg_namelen);
	slot->heard = from;
	if (chance(70))
		do_reply(slot);
}

static void do_set_option(struct slot *slot)
{
	long before[SETTINGS_MAX] = {}, after[SETTINGS_MAX] = {};
	int state = poll_for(slot->fd, POLLOUT, 0);
	struct any_option option;

	any_option(&option);
	read_settings(slot->fd, before);
	if (!note(SET_OPTION, setsockopt(slot->fd, option.level, option.name,
					 chance(1) ? BAD_POINTER : option.value, option.len)))
		return;
	read_settings(slot->fd, after);
	/* A connection that has just been made reads as what was agreed. */
	if (memcmp(before, after, sizeof(before)) && state == poll_for(slot->fd, POLLOUT, 0))
		fatal("option %d at level %d was refused, but changed something", option.name,
		      option.level);
}

static void do_get_option(struct slot *slot)
{
	socklen_t room = chance(90) ? 256 : below(32), len = room;
	struct any_option option;
	uint8_t *value = (uint8_t *)option.value;

	any_option(&option);
	memset(option.value, UNWRITTEN, sizeof(option.value));
	if (note(GET_OPTION, getsockopt(slot->fd, option.level, option.name, value, &len)))
		return;
	if (len > room || value[len] != UNWRITTEN)
		fatal("option %d at level %d overran its buffer", option.name, option.level);
	inspect_words("an option", value, len);
}

static void do_get_name(struct slot *slot)
{
	struct sockaddr_fieldbus name;
	socklen_t len = sizeof(name);

	memset(&name, UNWRITTEN, sizeof(name));
	if (!note(GET_NAME, chance(50) ? getsockname(slot->fd, (struct sockaddr *)&name, &len) :
					 getpeername(slot->fd, (struct sockaddr *)&name, &len)))
		inspect_address(stage->protocol, &name, len);
}

static void do_ioctl(struct slot *slot)
{
	struct ifreq request = {};

	snprintf(request.ifr_name, sizeof(request.ifr_name), "%s", stage_link(slot->side));
	note(IOCTL, ioctl(slot->fd, ONE_OF(SIOCGIFINDEX, SIOCGIFFLAGS, SIOCGIFHWADDR, SIOCGIFMTU,
					   SIOCGSTAMP, SIOCGSTAMPNS, SIOCINQ, SIOCOUTQ), &request));
}

/* Lets the links work, and then does what a program would with each socket that is ready. */
static void do_poll(struct slot *unused)
{
	struct pollfd entries[SLOTS];

	sleep_ns(below(stage->port == FIELDBUS_PORT_SERIAL ? 200 : 30) * MS);
	for (int i = 0; i < SLOTS; i++)
		entries[i] = (struct pollfd) { slots[i].fd ?: -1, POLLIN };
	note(POLL, poll(entries, SLOTS, 0));
	for (int i = 0; i < SLOTS; i++) {
		if (!entries[i].revents || slots[i].fd != entries[i].fd)
			continue;
		if (slots[i].listens)
			do_accept(&slots[i]);
		else
			do_receive(&slots[i]);
		if (entries[i].revents & POLLHUP && chance(50))
			do_close(&slots[i]);
	}
}

/* Most begin as a server or a client would. */
static void do_socket(struct slot *slot)
{
	int type = chance(3) ? ONE_OF(SOCK_STREAM, SOCK_RAW, SOCK_RDM) : stage->type;
	int protocol = chance(3) ? ONE_OF(0, 2, 31, 32, INT32_MAX, UINT32_MAX) : stage->protocol;
	enum side side = below(SIDES);
	int fd;

	stage_enter(side);
	fd = note(SOCKET, socket(AF_FIELDBUS, type | SOCK_NONBLOCK, protocol));
	if (fd < 0)
		return;
	*slot = (struct slot) { fd, side };
	while (chance(50))
		do_set_option(slot);
	if (chance(side == SERVER ? 85 : 15)) {
		do_bind(slot);
		if (stage->type == SOCK_SEQPACKET)
			do_listen(slot);
	} else if (chance(90)) {
		do_connect(slot);
	}
}

static void step(void)
{
	static const struct {
		void (*call)(struct slot *slot);
		unsigned int per_cent;
	} calls[] = {
		{ do_send, 30 }, { do_poll, 14 }, { do_set_option, 15 }, { do_get_option, 8 },
		{ do_receive, 8 }, { do_close, 5 }, { do_get_name, 4 }, { do_reply, 3 },
		{ do_bind, 3 }, { do_connect, 3 }, { do_ioctl, 2 }, { do_shutdown, 3 },
		{ do_listen, 1 }, { do_accept, 1 },
	};
	struct slot *slot = &slots[below(SLOTS)];
	unsigned int i = 0;

	if (!slot->fd)
		return do_socket(slot);
	for (unsigned int left = below(100); left >= calls[i].per_cent; i++)
		left -= calls[i].per_cent;
	calls[i].call(slot);
}

EVERY_STAGE_FIXTURE(calls);

LONG_TEST_F(calls, leave_the_links_working)
{
	if (stage->type == SOCK_SEQPACKET) {
		kinds[LISTEN].floor = 5;
		kinds[ACCEPT].floor = 3;
		kinds[SHUTDOWN].floor = 3;
	}
	dice_seed();
	/* Connections take longer to get as far. */
	for (long steps = dice_steps(stage->type == SOCK_DGRAM ? STEPS : 2 * STEPS);
	     steps; steps--)
		step();
	for (struct slot *slot = slots; slot < slots + SLOTS; slot++)
		if (slot->fd)
			do_close(slot);
	EXPECT_TRUE(tally_is_deep(kinds));
	EXPECT_TRUE(plant_crosses());
}

TEST_HARNESS_MAIN
