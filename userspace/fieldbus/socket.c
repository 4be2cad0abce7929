// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "socket.h"
#include "stream.h"

#define CONTROL_MAX	512

/* What can go wrong with any protocol. The last stands for everything else. */
static const struct failure failures[] = {
	{ ENETDOWN, "link-down", "the link is down; 'fieldbus link set NAME up' starts it" },
	{ ENODEV, "link-gone", "the link was deleted, or its port unplugged" },
	{ EACCES, "not-admitted",
	  "permission denied; run as root, or have root 'fieldbus link set NAME owner USER'" },
	{ EMSGSIZE, "bad-size", "the protocol cannot carry that amount of data" },
	{ EINVAL, "invalid", "the protocol has no such message; check the address and options" },
	{ EADDRINUSE, "address-in-use", "another program serves that address; stop it first" },
	{ EOPNOTSUPP, "not-supported", "the link or the socket cannot do that in its role" },
	{ ETIME, "too-late", "the client is no longer waiting; answer sooner" },
	{ ENOMSG, "no-answer",
	  "it arrived, but no program answered; raise 'wait', or give 'wait 0' to expect none" },
	{ ECANCELED, "interrupted", "stopped before the outcome was known" },
	{ 0, "failed" },
};

static const struct failure *find_failure(const struct failure *failure, int err)
{
	while (failure->err && failure->err != err)
		failure++;
	return failure;
}

const struct failure *failure_of(const struct link *link, int err)
{
	const struct failure *failure = find_failure(link->protocol->failures, err);
	static struct failure other;

	if (failure->err)
		return failure;
	other = *find_failure(failures, err);
	other.advice = other.advice ?: strerror(err);
	return &other;
}

/* Its name, or null for no failure. */
json_object *failure_json(const struct link *link, int err)
{
	return err ? json_text(failure_of(link, err)->name) : NULL;
}

int socket_open(const struct link *link, int type)
{
	int fd = socket(AF_FIELDBUS, type | SOCK_CLOEXEC, (int)link->protocol_id);

	if (fd < 0)
		fail("cannot open a fieldbus socket: %s", strerror(errno));
	return fd;
}

/* Someone who interrupts wants nothing more to be sent, which close() would wait for. */
void socket_close(int fd)
{
	const struct linger at_once = { .l_onoff = 1 };

	if (stream_stopped())
		setsockopt(fd, SOL_SOCKET, SO_LINGER, &at_once, sizeof(at_once));
	close(fd);
}

struct sockaddr_fieldbus socket_address(const struct link *link, const union fieldbus_addr *addr)
{
	return (struct sockaddr_fieldbus) {
		.sfb_family = AF_FIELDBUS, .sfb_ifindex = link->ifindex, .sfb_addr = *addr,
	};
}

/* Returns 0 or an errno. */
int socket_bind(int fd, const struct link *link, const union fieldbus_addr *local)
{
	const struct sockaddr_fieldbus addr = socket_address(link, local);

	return bind(fd, (const void *)&addr, sizeof(addr)) ? errno : 0;
}

void socket_set(int fd, int level, int name, __u32 value)
{
	if (setsockopt(fd, level, name, &value, sizeof(value)))
		fail("the socket refuses %u for option %d at level %d: %s", value, name, level,
		     strerror(errno));
}

void socket_set_message_options(int fd, const struct link *link, const struct values *options)
{
	const struct option_id *id = link->protocol->message_ids;

	for (unsigned int i = 0; i < options->table->count; i++)
		if (options->of[i].given &&
		    setsockopt(fd, id[i].level, id[i].name, &(__u32) { options->of[i].number },
			       sizeof(__u32)))
			fail("%s %s: %s", options->table->field[i].name, options->of[i].text,
			     failure_of(link, errno)->advice);
}

static void read_options(struct msghdr *msg, const struct protocol *protocol,
			 struct values *options)
{
	const struct option_id *id = protocol->message_ids;
	struct cmsghdr *cmsg;

	options->table = &protocol->message_options;
	for (unsigned int i = 0; i < options->table->count; i++) {
		options->of[i].given = false;
		for (cmsg = CMSG_FIRSTHDR(msg); cmsg; cmsg = CMSG_NXTHDR(msg, cmsg)) {
			if (cmsg->cmsg_level != id[i].level || cmsg->cmsg_type != id[i].name)
				continue;
			options->of[i].given = true;
			options->of[i].number = *(const __u32 *)CMSG_DATA(cmsg);
		}
	}
}

/* Does not wait. Returns 0 or an errno. */
int socket_receive(int fd, const struct link *link, struct message *message)
{
	struct cmsghdr control[CONTROL_MAX / sizeof(struct cmsghdr)];
	struct iovec data = { message->data.data, sizeof(message->data.data) };
	struct msghdr msg = {
		.msg_name = &message->from, .msg_namelen = sizeof(message->from),
		.msg_iov = &data, .msg_iovlen = 1,
		.msg_control = control, .msg_controllen = sizeof(control),
	};
	ssize_t len = recvmsg(fd, &msg, MSG_DONTWAIT);

	if (len < 0)
		return errno;
	message->data.len = len;
	read_options(&msg, link->protocol, &message->options);
	return 0;
}

/* Continues a line, in the words that would send the same. */
void message_print(const struct message *message)
{
	const struct values *options = &message->options;
	char text[WORD_MAX];

	for (unsigned int i = 0; i < options->table->count; i++) {
		const struct field *field = &options->table->field[i];

		if (!options->of[i].given)
			continue;
		field->type->format(field, options->of[i].number, text);
		print(" %s %s", field->name, text);
	}
	if (message->data.len)
		print(" data ");
	print_hex(message->data.data, message->data.len);
}

static void list_message_options(const struct protocol *protocol)
{
	table_help(&protocol->message_options);
}

void message_options_help(void)
{
	protocols_help(list_message_options);
}
