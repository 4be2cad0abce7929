/* SPDX-License-Identifier: GPL-2.0-only */
/* What the parts of the EPA module share. */
#ifndef _EPA_H
#define _EPA_H

#include <linux/hashtable.h>
#include <linux/timerqueue.h>

#include "core/socket.h"
#include "core/timer.h"
#include "engine/ecsme.h"

#define EPA_PORT_HASH_BITS	8

/* The variables that can be set. In @schedule, a speed of 0 stands for the device's. */
struct epa_settings {
	struct epa_config schedule;
	u32 queue_limit;
	u32 scheduling_port;
	u32 spin_us;
};

/**
 * struct epa_link - a node. Its lock guards all that does not say otherwise.
 * @link: the generic part
 * @lower: the Ethernet device, referenced for as long as the link's own is
 *	registered; written under the RTNL while the link is down
 * @lower_ifindex: as it was given; under the RTNL
 * @lower_speed: its last known speed; under the RTNL
 * @stacked: among the links that have taken over their devices; under the RTNL
 * @tx_refused: frames that @lower would not take; no lock
 * @settings: written under the RTNL too
 * @ecsme: the engine
 * @timer: runs while the link is up. Outside standby only it transmits, which keeps
 *	frames in order although it drops the lock for each.
 * @spare: a buffer for the next frame, or %NULL; only @timer touches it while it runs
 * @backlog: how many of the queued frames of each priority are the network stack's
 * @requests: every &struct epa_request, by its time limit
 * @unresolved: those of them that wait for ARP, oldest first
 * @ports: the sockets that have one
 */
struct epa_link {
	struct fieldbus_link link;
	struct net_device *lower;
	u32 lower_ifindex;
	u32 lower_speed;
	struct list_head stacked;
	atomic_long_t tx_refused;
	struct epa_settings settings;
	struct epa_ecsme ecsme;
	struct fieldbus_timer timer;
	struct sk_buff *spare;
	u32 backlog[EPA_PRIORITIES];
	struct timerqueue_head requests;
	struct list_head unresolved;
	DECLARE_HASHTABLE(ports, EPA_PORT_HASH_BITS);
};

/**
 * struct epa_sock - a DLSAP. The link's lock guards all but the options.
 * @fsk: the generic part
 * @port_node: in the link's table, once @port is set
 * @port: from bind() or the first send; it never changes again
 * @requests: its &struct epa_request, until each is sent or fails
 * @value: the engine's part of the periodic value
 * @packet: that value from its IP header on, while it is published
 * @destination: of @packet
 * @lifetime_ms: %FIELDBUS_EPA_LIFETIME_MS; written under the socket lock
 * @offset_us: %FIELDBUS_EPA_OFFSET_US; likewise
 */
struct epa_sock {
	struct fieldbus_sock fsk;
	struct hlist_node port_node;
	u16 port;
	struct list_head requests;
	struct epa_value value;
	struct sk_buff *packet;
	__be32 destination;
	u32 lifetime_ms;
	u32 offset_us;
};

/* In the control buffer of a frame from the stack, or in a &struct epa_request. */
struct epa_queued {
	struct epa_frame frame;
	struct sk_buff *skb;
	bool is_request;
};

/**
 * struct epa_request - what a socket sends once; it lies at the head of its buffer
 * @peer: first, since each message that a socket reads has its peer there
 * @queued: in the engine's queue if @resolved, and else in the link's list
 * @limit: in the link's queue of time limits
 * @sock_node: in its socket's list
 * @mac: of @peer, if @resolved
 * @resolved: ARP has answered
 * @confirm: it has an outcome
 */
struct epa_request {
	struct fieldbus_epa_addr peer;
	struct epa_queued queued;
	struct timerqueue_node limit;
	struct list_head sock_node;
	u8 mac[ETH_ALEN];
	bool resolved;
	bool confirm;
};

static inline struct epa_link *epa_link(const struct fieldbus_link *link)
{
	return container_of(link, struct epa_link, link);
}

static inline struct epa_sock *epa_sk(const struct fieldbus_sock *fsk)
{
	return container_of(fsk, struct epa_sock, fsk);
}

/* link.c */
int epa_link_check(struct epa_link *elink, const struct epa_settings *settings, unsigned int mtu,
		   struct netlink_ext_ack *extack);
void epa_link_apply(struct epa_link *elink);

/* port.c */
extern const struct fieldbus_port_type epa_ethernet_port;

/* device.c */
int epa_device_register(struct fieldbus_link *link, struct netlink_ext_ack *extack);
struct epa_link *epa_link_of(const struct net_device *dev);
int epa_device_init(void);
void epa_device_exit(void);

/* address.c */
__be32 epa_own_address(const struct net_device *dev);
bool epa_is_for_us(const struct net_device *dev, __be32 address);
void epa_solicit(struct net_device *dev, __be32 address);
int epa_resolve(struct net_device *dev, __be32 address, u8 *mac);

/* transmit.c */
extern const struct epa_ops epa_engine_ops;
void epa_catch_up(struct epa_link *elink);
void epa_replan(struct epa_link *elink);
void epa_timer_expired(struct fieldbus_link *link, ktime_t now);
void epa_send_down(struct epa_link *elink, struct sk_buff *skb);

/* stack.c */
netdev_tx_t epa_start_xmit(struct sk_buff *skb, struct net_device *dev);

/* receive.c */
rx_handler_result_t epa_lower_receive(struct sk_buff **pskb);
rx_handler_result_t epa_link_receive(struct sk_buff **pskb);

/* request.c */
int epa_request_submit(struct epa_link *elink, struct sk_buff *skb,
		       const struct fieldbus_send *send);
void epa_request_end(struct epa_link *elink, struct epa_request *request, int err);
void epa_requests_expire(struct epa_link *elink);
void epa_requests_fail(struct epa_link *elink, int err);
void epa_requests_forget(struct epa_link *elink, struct epa_sock *esk);
int epa_requests_init(void);
void epa_requests_exit(void);

/* socket.c */
extern const struct fieldbus_sock_type *const epa_sock_types[];
int epa_check_addr(const union fieldbus_addr *addr, bool local);
struct epa_sock *epa_find_port(struct epa_link *elink, u16 port);
void epa_take_port(struct epa_link *elink, struct epa_sock *esk, u16 port);

/* message.c */
int epa_sendmsg(struct fieldbus_sock *fsk, const struct fieldbus_send *send);
void epa_describe(const struct sk_buff *skb, union fieldbus_addr *from, struct msghdr *msg);
bool epa_sock_deliver(struct epa_link *elink, const struct epa_datagram *datagram);

#endif /* _EPA_H */
