/* SPDX-License-Identifier: GPL-2.0-only */
/* AF_FIELDBUS sockets, for the commands that send and serve. */
#ifndef TOOL_SOCKET_H
#define TOOL_SOCKET_H

#include <sys/socket.h>

#include "link.h"

/**
 * struct message - a reply or an indication
 * @from: its sender, and for an indication the address to reply to
 * @data: the DLSDU
 * @options: the protocol's message options
 */
struct message {
	struct sockaddr_fieldbus from;
	struct octets data;
	struct values options;
};

/**
 * struct outcome - how a request ended
 * @err: 0, or an errno: ECANCELED if the user would not wait
 * @source: an &enum fieldbus_status_source
 * @code: the standard's, unless @source is FIELDBUS_STATUS_NONE
 * @sent: the kernel accepted the request
 * @replied: something came back...
 * @reply: ...which is this
 */
struct outcome {
	int err;
	__u8 source;
	__u8 code;
	bool sent;
	bool replied;
	struct message reply;
};

/**
 * struct client - a socket that sends one request at a time
 * @link: that it sends on
 * @fd: the socket
 * @confirm: which outcome its requests have
 * @confirm_chosen: by the user
 * @send_flags: of each request
 * @options: the protocol's request options
 * @time_limit_ms: as the user gave it, or 0
 * @unready: the errno with which preparing it failed; every request then does
 * @answer_ns: where answers come apart from outcomes, how long to wait for one
 * @hold_ns: for how long the kernel repeats a request, while the socket stays open
 */
struct client {
	struct link link;
	int fd;
	enum fieldbus_confirm confirm;
	bool confirm_chosen;
	int send_flags;
	struct values options;
	__u32 time_limit_ms;
	int unready;
	__s64 answer_ns;
	__s64 hold_ns;
};

enum { REQUEST_TO, REQUEST_PRIORITY, REQUEST_TIME_LIMIT };

#define CONFIRM_FIELD	{ "confirm", &choice_type,					\
			  "remote, or local for a broadcast, if not given", LIST_OF(confirm_words) }

/* socket.c */
int socket_open(const struct link *link, int type);
void socket_close(int fd);
struct sockaddr_fieldbus socket_address(const struct link *link, const union fieldbus_addr *addr);
int socket_bind(int fd, const struct link *link, const union fieldbus_addr *local);
void socket_set(int fd, int level, int name, __u32 value);
void socket_set_message_options(int fd, const struct link *link, const struct values *options);
int socket_receive(int fd, const struct link *link, struct message *message);
const struct failure *failure_of(const struct link *link, int err);
json_object *failure_json(const struct link *link, int err);
void message_print(const struct message *message);
void message_options_help(void);

/* client.c */
extern const char *const confirm_words[FIELDBUS_CONFIRM_REMOTE + 1];
void client_confirm(struct client *client, enum fieldbus_confirm confirm);
void client_open(struct client *client, enum fieldbus_confirm confirm);
void client_open_to(struct client *client, const union fieldbus_addr *to,
		    const struct value *confirm);
void client_parse(struct client *client, struct args *args, struct values *own,
		  struct values *request, struct values *message, union fieldbus_addr *to);
void client_configure(struct client *client, const struct values *request,
		      const struct values *message);
void client_prepare(struct client *client, const union fieldbus_addr *to);
noreturn void client_fail(const struct link *link, const char *action, int err);
void client_request(struct client *client, const union fieldbus_addr *to, const __u8 *data,
		    size_t len, struct outcome *outcome);
const char *outcome_status(const struct link *link, const struct outcome *outcome);
void outcome_report(const struct link *link, const union fieldbus_addr *to,
		    const struct outcome *outcome);
void client_help(void);

#endif /* TOOL_SOCKET_H */
