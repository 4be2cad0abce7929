/* SPDX-License-Identifier: GPL-2.0-only */
/* Between the P-NET engine and the core. */
#ifndef _PNET_H
#define _PNET_H

#include "core/socket.h"
#include "engine/dle.h"
#include "serial/line.h"
#include "udp/udp.h"

/* A nest of six attributes for each net. */
#define PNET_TABLES_SIZE	(FIELDBUS_PNET_NET_MAX * (NLA_HDRLEN + 6 * 2 * NLA_HDRLEN))

struct pnet_relay;

struct pnet_values {
	struct pnet_config config;
	struct pnet_status status;
	struct fieldbus_figure turnaround;
};

/**
 * struct pnet_member - a link's part in a gateway
 * @relay: set while the link is up and has one; written under the RTNL and the link's lock
 * @node: in the relay's members. It and all below are under the relay's lock.
 * @id: differs each time that the link joins, so an old reply finds no home
 * @port: the element of a route that picks this link
 * @requests: forwards that wait for this link to collect them...
 * @replies: ...and those that have come home
 * @has_mail: either list may have something; also read without the lock
 * @load: forwards that are in @requests or in the link's engine
 * @work: collects for a link that has no thread
 */
struct pnet_member {
	struct pnet_relay *relay;
	struct list_head node;
	u64 id;
	u8 port;
	struct list_head requests;
	struct list_head replies;
	bool has_mail;
	unsigned int load;
	struct work_struct work;
};

/*
 * All are under link.lock but @member, and @spare, a buffer for long replies that
 * is taken and put back by exchange. The engine's users are struct pnet_sock.
 */
struct pnet_link {
	struct fieldbus_link link;
	struct pnet_dle dle;
	struct rb_root servers;
	struct pnet_member member;
	u8 *spare;
};

/**
 * struct pnet_sock - a P-NET socket
 * @fsk: the common part
 * @control: %FIELDBUS_PNET_CONTROL
 * @format: %FIELDBUS_PNET_FORMAT
 * @server_node: in the link's servers while bound; under the link's lock
 * @standing: its standing replies; under the link's lock, and gone once detached
 */
struct pnet_sock {
	struct fieldbus_sock fsk;
	u32 control;
	u32 format;
	struct rb_node server_node;
	struct list_head standing;
};

/* The P-NET control messages of a sendmsg() call, or else the socket's options. */
struct pnet_send {
	u32 control;
	u32 format;
	u32 defer;
};

/* At the head of each buffer in a receive queue. @to is empty in an outcome. */
struct pnet_received {
	struct fieldbus_pnet_route from;
	struct fieldbus_pnet_route to;
	u8 control;
	u8 format;
};

static inline struct pnet_link *pnet_link(const struct fieldbus_link *link)
{
	return container_of(link, struct pnet_link, link);
}

static inline struct pnet_link *pnet_link_of_dle(const struct pnet_dle *dle)
{
	return container_of(dle, struct pnet_link, dle);
}

static inline struct pnet_dle *pnet_dle_of(const struct fieldbus_link *link)
{
	return &pnet_link(link)->dle;
}

static inline bool pnet_link_is_udp(const struct fieldbus_link *link)
{
	return link->port_type->layer.id == FIELDBUS_PORT_UDP;
}

static inline struct pnet_sock *pnet_sk(const struct fieldbus_sock *fsk)
{
	return container_of(fsk, struct pnet_sock, fsk);
}

/* link.c */
void pnet_link_replan(struct fieldbus_link *link);

/* line.c */
extern const struct fieldbus_line_user pnet_line_user;
void pnet_line_transmit(struct pnet_dle *dle, const u8 *octets, unsigned int len,
			const struct fieldbus_window *window);

/* udp.c */
extern const struct fieldbus_udp_user pnet_udp_user;
void pnet_udp_locate(struct fieldbus_link *link);
void pnet_udp_run(struct fieldbus_link *link, ktime_t now);
int pnet_udp_send(struct pnet_dle *dle, const struct pnet_peer *to, const u8 *octets,
		  unsigned int len);

/* tables.c */
int pnet_tables_get(struct fieldbus_link *link, struct sk_buff *skb);
int pnet_tables_set(struct fieldbus_link *link, const struct nlattr *nest,
		    struct netlink_ext_ack *extack);

/* gateway.c */
void pnet_gateway_init(struct pnet_link *plink);
void pnet_gateway_join(struct pnet_link *plink);
void pnet_gateway_leave(struct pnet_link *plink);
void pnet_gateway_collect(struct pnet_link *plink);
enum pnet_delivery pnet_gateway_forward(struct pnet_dle *dle, struct pnet_forward *forward,
					u8 port);
void pnet_gateway_forwarded(struct pnet_dle *dle, struct pnet_forward *forward);

/* socket.c */
extern const struct fieldbus_sock_type *const pnet_sock_types[];

/* client.c */
int pnet_client_send(struct pnet_sock *psk, const struct fieldbus_send *send,
		     const struct pnet_send *options);
void pnet_client_transmitted(struct pnet_dle *dle, struct pnet_request *request);
void pnet_client_complete(struct pnet_dle *dle, struct pnet_request *request,
			  const struct pnet_outcome *outcome);

/* binding.c */
int pnet_server_bind(struct fieldbus_sock *fsk, const union fieldbus_addr *addr);
void pnet_server_unbind(struct pnet_sock *psk);
struct pnet_sock *pnet_server_find(struct pnet_link *plink, const struct pnet_frame *frame);

/* server.c */
enum pnet_delivery pnet_server_indicate(struct pnet_dle *dle, const struct pnet_frame *frame,
					u32 reply_id, ktime_t end, struct pnet_exchange **exchange);
int pnet_server_reply(struct pnet_sock *psk, const struct fieldbus_send *send,
		      const struct pnet_send *options);
void pnet_server_released(struct pnet_dle *dle, struct pnet_exchange *exchange);

/* standing.c */
int pnet_standing_set(struct pnet_sock *psk, sockptr_t from, unsigned int len);
bool pnet_standing_find(struct pnet_dle *dle, const struct pnet_frame *request, ktime_t now,
			struct pnet_payload *reply);
void pnet_standing_clear(struct pnet_sock *psk);

#endif /* _PNET_H */
