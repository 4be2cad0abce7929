/* SPDX-License-Identifier: GPL-2.0-only */
/* What the commands need to know of a protocol, and of the port that it runs on. */
#ifndef TOOL_PROTOCOL_H
#define TOOL_PROTOCOL_H

#include <linux/fieldbus.h>
#include <linux/fieldbus_netlink.h>

#include "netlink.h"

struct captured;
struct client;
struct link;
struct watcher;

/* Room for a few sentences. */
#define DETAILS_MAX	512

/* One of a link's two sets of variables and counters; @id is the type of their nests. */
struct layer {
	__u16 id;
	struct table settings;
	struct names counters;
};

/**
 * struct port_type - a kind of port
 * @layer: its variables and counters
 * @word: optional: the key that chooses it in "link add", as a protocol's other port
 * @options: for "link add" only. The first, if any, names the port, and is its key in JSON.
 * @open: optional: returns the descriptor to hand to the kernel
 * @give_back: undoes @open when the kernel has refused it
 * @save: optional: writes the @options that would open the port which the kernel calls @name
 * @remedy: optional: for a refusal, or NULL; @name is a path or the kernel's name for the port
 */
struct port_type {
	struct layer layer;
	const char *word;
	struct table options;
	int (*open)(const struct values *options);
	void (*give_back)(int fd);
	void (*save)(const char *name);
	const char *(*remedy)(const struct request *request, const char *name,
			      const struct values *settings, __u32 default_bitrate);
};

/* A way for a request to fail: @name is its status in JSON. */
struct failure {
	int err;
	const char *name;
	const char *advice;
};

/* A socket option, and the control message of the same number. */
struct option_id {
	int level;
	int name;
};

/**
 * struct protocol - a type of IEC 61158
 * @layer: its variables and counters
 * @port: what it runs on
 * @other_port: optional: what else it can run on
 * @bitrate: the kernel's default
 * @describe: optional: sums up a link's state, into @object or else in words
 * @request_options: further keys of "send" and "ping"
 * @message_options: what a request or a reply carries beside its data
 * @message_ids: their socket options, in the same order
 * @failures: ends with a zeroed entry
 * @data_min: of a request that is to be answered
 * @data_max: of any message
 * @link_data_max: optional: in place of @data_max, where links differ
 * @node_max: "scan" probes the nodes from 1 to this
 * @node_type: how a node's number is written
 * @answers_apart: an answer is a message of its own, and no request waits for one
 * @usual_server: what "serve" binds if it is not told
 * @parse_address: fails with a usage error
 * @format_address: writes at most WORD_MAX characters
 * @address_json: its numbers
 * @is_broadcast: whether no one node would answer
 * @make_local: optional: turns a server's address as clients write it into the one to bind
 * @prepare: optional: readies a client for its first request, to @to or for a scan.
 *	Returns an errno.
 * @explain: optional: adds what the link's state says about a failure
 * @prepare_server: optional: readies a socket for "serve", before it is bound
 * @prepare_standing: optional: readies a socket for @stand, before it is bound
 * @stand: optional: leaves a reply in the kernel, for @request or else for any. Neither is
 *	longer than @data_max. Returns an errno.
 * @wire_limit: optional: the most transactions a second that the link could carry, or 0
 * @scan_options: keys of "scan", which @prepare and @probe find in the client's options
 * @probe: with @node_max: returns how the node answers, or NULL if it does not
 * @watcher: for "dump", "top" and "replay"
 * @decode_options: for "decode"
 * @decode: adds a frame's fields to @object, or without one prints them. It has either
 *	@captured or, for a frame that was typed, @options that say how to read it.
 */
struct protocol {
	struct layer layer;
	const struct port_type *port;
	const struct port_type *other_port;
	__u32 bitrate;
	void (*describe)(const struct link *link, json_object *object);
	struct table request_options;
	struct table message_options;
	const struct option_id *message_ids;
	const struct failure *failures;
	unsigned int data_min;
	unsigned int data_max;
	unsigned int (*link_data_max)(const struct link *link);
	unsigned int node_max;
	const struct field_type *node_type;
	bool answers_apart;
	union fieldbus_addr usual_server;
	void (*parse_address)(const char *text, union fieldbus_addr *addr);
	void (*format_address)(const union fieldbus_addr *addr, char *text);
	struct json_object *(*address_json)(const union fieldbus_addr *addr);
	bool (*is_broadcast)(const union fieldbus_addr *addr);
	void (*make_local)(const struct link *link, union fieldbus_addr *addr);
	int (*prepare)(struct client *client, const union fieldbus_addr *to);
	void (*explain)(const struct link *link, const union fieldbus_addr *to, int err,
			char *details);
	void (*prepare_server)(int fd);
	void (*prepare_standing)(int fd, const struct octets *request);
	int (*stand)(int fd, const struct octets *request, const struct octets *reply,
		     const struct values *message, __u32 lifetime_ms);
	double (*wire_limit)(const struct link *link, const union fieldbus_addr *to,
			     size_t request_len, size_t reply_len);
	struct table scan_options;
	const char *(*probe)(struct client *client, unsigned int node);
	const struct watcher *watcher;
	struct table decode_options;
	enum fieldbus_frame_error (*decode)(const __u8 *octets, size_t len,
					    const struct captured *captured,
					    const struct values *options, json_object *object);
};

extern const struct protocol epa_protocol, h1_protocol, pnet_protocol, vnet_protocol;
extern const struct watcher epa_watcher, h1_watcher, pnet_watcher, vnet_watcher;
extern const struct port_type serial_port, udp_port, dual_udp_port;

const struct protocol *protocol_named(const char *name);
const struct protocol *protocol_numbered(__u32 id);
const struct protocol *protocol_after(const struct protocol *protocol);
const struct protocol *protocol_on_port(__u16 port);
const char *protocol_name(__u32 id);
void protocols_help(void (*help)(const struct protocol *protocol));

#define for_each_protocol(it) \
	for (const struct protocol *(it) = NULL; ((it) = protocol_after(it));)

#endif /* TOOL_PROTOCOL_H */
