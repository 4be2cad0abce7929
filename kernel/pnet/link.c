// SPDX-License-Identifier: GPL-2.0-only
/* The P-NET module: joins the engine to management. */
#include "core/protocol.h"
#include "core/relay.h"
#include "pnet.h"

static_assert(sizeof(struct pnet_values) <= FIELDBUS_VARS_MAX * sizeof(u32));
static_assert(FIELDBUS_A_PNET_CNT_MAX < FIELDBUS_COUNTERS_MAX);

#define VAR(...)	FIELDBUS_VAR(struct pnet_values, __VA_ARGS__)
#define CHOICE(...)	FIELDBUS_VAR_CHOICE(struct pnet_values, __VA_ARGS__)
#define SWITCH(...)	FIELDBUS_VAR_SWITCH(struct pnet_values, __VA_ARGS__)
#define STATUS(...)	FIELDBUS_VAR_STATUS(struct pnet_values, __VA_ARGS__)

static const struct fieldbus_var pnet_vars[FIELDBUS_A_PNET_MAX + 1] = {
	[FIELDBUS_A_PNET_ADDRESS] =
		VAR(config.address, "address", "", 1, FIELDBUS_PNET_NODE_MAX, 0),
	[FIELDBUS_A_PNET_CLASS] =
		CHOICE(config.device_class, "class", "normal (0) or simple (1)",
		       FIELDBUS_PNET_CLASS_NORMAL, FIELDBUS_PNET_CLASS_SIMPLE,
		       FIELDBUS_PNET_CLASS_NORMAL),
	[FIELDBUS_A_PNET_MASTERS] =
		VAR(config.masters, "masters", "", 1, FIELDBUS_PNET_MASTERS_MAX,
		    FIELDBUS_PNET_MASTERS_MAX),
	[FIELDBUS_A_PNET_FCS] =
		CHOICE(config.fcs, "fcs", "normal (0), reduced (1) or none (2)",
		       FIELDBUS_PNET_FCS_NORMAL, FIELDBUS_PNET_FCS_NONE, FIELDBUS_PNET_FCS_NORMAL),
	[FIELDBUS_A_PNET_DUPLEX] =
		CHOICE(config.duplex, "duplex", "half (0) or full (1)", FIELDBUS_PNET_DUPLEX_HALF,
		       FIELDBUS_PNET_DUPLEX_FULL, FIELDBUS_PNET_DUPLEX_HALF),
	[FIELDBUS_A_PNET_RETRIES] =
		VAR(config.retries, "retries", "", 0, 255, 2),
	[FIELDBUS_A_PNET_TIME_LIMIT_MS] =
		VAR(config.retry_time_ms, "time-limit", " ms", 1, FIELDBUS_TIME_LIMIT_MAX_MS, 2000),
	[FIELDBUS_A_PNET_ACK_CONFIRMED] = SWITCH(config.ack_confirmed, "ack-confirmed", 1),
	[FIELDBUS_A_PNET_ACK_UNCONFIRMED] = SWITCH(config.ack_unconfirmed, "ack-unconfirmed", 1),
	[FIELDBUS_A_PNET_INDICATION_DELAY_BITS] =
		VAR(config.indication_delay_bits, "indication-delay", " bit periods", 11, 30, 20),
	[FIELDBUS_A_PNET_SYNCHRONISED] = STATUS(status.synchronised, "synchronised"),
	[FIELDBUS_A_PNET_ACCESS_COUNT] = STATUS(status.access_count, "access-count"),
	[FIELDBUS_A_PNET_IDLE_COUNT] = STATUS(status.idle_count, "idle-count"),
	[FIELDBUS_A_PNET_MASTERS_HEARD] = STATUS(status.masters_heard, "masters-heard"),
	[FIELDBUS_A_PNET_PENDING_REQUESTS] = STATUS(status.pending_requests, "pending-requests"),
	[FIELDBUS_A_PNET_TURNAROUND_TYPICAL_NS] =
		STATUS(turnaround.typical_ns, "turnaround-typical"),
	[FIELDBUS_A_PNET_TURNAROUND_WORST_NS] = STATUS(turnaround.worst_ns, "turnaround-worst"),
	[FIELDBUS_A_PNET_RELAY] = VAR(config.relay, "relay", "", 0, FIELDBUS_RELAY_MAX, 0),
	[FIELDBUS_A_PNET_RELAY_PORT] =
		VAR(config.relay_port, "relay-port", "", 0, FIELDBUS_PNET_RELAY_PORT_MAX, 0),
	[FIELDBUS_A_PNET_OWN_NET] = VAR(config.own_net, "own-net", "", 1, FIELDBUS_PNET_NET_MAX, 1),
	[FIELDBUS_A_PNET_UDP_PORT] =
		VAR(config.udp_port, "udp-port", "", 1, 65535, FIELDBUS_PNET_UDP_PORT),
	[FIELDBUS_A_PNET_SECOND_PORT] = VAR(config.second_port, "second-port", "", 0, 65535, 0),
};

static void dle_seen(struct pnet_dle *dle, const struct pnet_seen *seen)
{
	struct pnet_link *plink = pnet_link_of_dle(dle);
	struct fieldbus_tap_frame frame = {
		.octets		= seen->octets,
		.len		= seen->len,
		.flags		= seen->sent ? FIELDBUS_TAP_SENT : 0,
		.error		= seen->error,
		.bitrate	= dle->timing.bitrate,
		.start		= seen->start,
		.end		= seen->end,
	};

	if (dle->config.fcs == FIELDBUS_PNET_FCS_REDUCED)
		frame.flags |= FIELDBUS_TAP_SHORT_FCS;
	if (seen->request_end)
		fieldbus_figure_add(&plink->link.delay, seen->start - seen->request_end);
	fieldbus_tap(&plink->link, &frame);
}

static void dle_event(struct pnet_dle *dle, enum fieldbus_event event, u32 value)
{
	fieldbus_link_event(&pnet_link_of_dle(dle)->link, event, value);
}

static void dle_state(struct pnet_dle *dle, const char *state)
{
	fieldbus_link_state(&pnet_link_of_dle(dle)->link, state);
}

static void *dle_alloc(size_t size)
{
	return kzalloc(size, GFP_ATOMIC | __GFP_NOWARN);
}

static const struct pnet_ops pnet_dle_ops = {
	.transmit	= pnet_line_transmit,
	.standing	= pnet_standing_find,
	.indicate	= pnet_server_indicate,
	.transmitted	= pnet_client_transmitted,
	.complete	= pnet_client_complete,
	.released	= pnet_server_released,
	.seen		= dle_seen,
	.event		= dle_event,
	.state		= dle_state,
	.alloc		= dle_alloc,
	.free		= kfree,
	.datagram	= pnet_udp_send,
	.forward	= pnet_gateway_forward,
	.forwarded	= pnet_gateway_forwarded,
};

/* The engine has been told something. On IP it sends at once, and may end requests. */
void pnet_link_replan(struct fieldbus_link *link)
{
	lockdep_assert_held(&link->lock);

	if (!link->up)
		return;
	if (pnet_link_is_udp(link))
		pnet_udp_run(link, ktime_get());
	else
		fieldbus_line_replan(link);
}

static void link_init(struct fieldbus_link *link)
{
	struct pnet_link *plink = pnet_link(link);
	struct pnet_values values;

	plink->servers = RB_ROOT;
	pnet_init(&plink->dle, &pnet_dle_ops);
	link->counters = plink->dle.counters;
	fieldbus_vars_init(&link->protocol->layer.vars, &values);
	plink->dle.config = values.config;
	pnet_gateway_init(plink);
	if (pnet_link_is_udp(link)) {
		plink->dle.config.fcs = FIELDBUS_PNET_FCS_NONE;
		plink->dle.config.duplex = FIELDBUS_PNET_DUPLEX_FULL;
	}
}

static void link_destroy(struct fieldbus_link *link)
{
	kfree(pnet_dle_of(link)->ip);
	kfree(pnet_link(link)->spare);
}

static void link_registered(struct fieldbus_link *link)
{
	link->dev->min_mtu = pnet_data_max(pnet_dle_of(link));
	link->dev->max_mtu = link->dev->min_mtu;
	dev_set_mtu(link->dev, link->dev->min_mtu);
}

static void link_get(struct fieldbus_link *link, void *to)
{
	struct pnet_link *plink = pnet_link(link);
	struct pnet_values *values = to;

	spin_lock_bh(&link->lock);
	values->config = plink->dle.config;
	pnet_get_status(&plink->dle, &values->status, ktime_get());
	values->turnaround = link->delay;
	spin_unlock_bh(&link->lock);
}

/* 4.1.3.3 and 4.2.2.4 */
static const char *unsupported(const struct fieldbus_link *link, const struct pnet_config *config)
{
	bool full = config->duplex == FIELDBUS_PNET_DUPLEX_FULL;
	bool unchecked = config->fcs == FIELDBUS_PNET_FCS_NONE;

	if (pnet_link_is_udp(link) != unchecked)
		return "fcs must be none on UDP, and only there";
	if (pnet_link_is_udp(link) && !full)
		return "duplex must be full on UDP";
	if (full && config->device_class != FIELDBUS_PNET_CLASS_NORMAL)
		return "class must be normal with duplex full";
	return NULL;
}

static int link_check(struct fieldbus_link *link, const void *values,
		      struct netlink_ext_ack *extack)
{
	const struct pnet_config *config = &((const struct pnet_values *)values)->config;
	const char *refusal = unsupported(link, config);

	if (!config->address) {
		NL_SET_ERR_MSG(extack, "address must be given");
		return -EINVAL;
	}
	if (config->device_class == FIELDBUS_PNET_CLASS_NORMAL &&
	    config->duplex == FIELDBUS_PNET_DUPLEX_HALF && config->address > config->masters) {
		NL_SET_ERR_MSG(extack,
			       "address must be at most masters, unless the class is simple");
		return -EINVAL;
	}
	if (config->relay && !config->relay_port) {
		NL_SET_ERR_MSG(extack, "relay-port must be given with relay");
		return -EINVAL;
	}
	if (refusal && extack)
		extack->_msg = refusal;
	return refusal ? -EOPNOTSUPP : 0;
}

static int link_set(struct fieldbus_link *link, const void *values, struct netlink_ext_ack *extack)
{
	const struct pnet_config *config = &((const struct pnet_values *)values)->config;
	struct pnet_dle *dle = pnet_dle_of(link);
	bool moves = link->up && (config->relay != dle->config.relay ||
				  config->relay_port != dle->config.relay_port);
	struct fieldbus_timing timing = {};

	if (!pnet_link_is_udp(link))
		fieldbus_line_timing(link, &timing);
	if (moves)
		pnet_gateway_leave(pnet_link(link));
	spin_lock_bh(&link->lock);
	if (pnet_link_is_udp(link))
		pnet_udp_locate(link);
	pnet_configure(dle, config, &timing, ktime_get());
	pnet_link_replan(link);
	spin_unlock_bh(&link->lock);
	if (moves)
		pnet_gateway_join(pnet_link(link));
	return 0;
}

static void link_call(struct fieldbus_link *link, void (*call)(struct pnet_dle *dle, ktime_t now))
{
	spin_lock_bh(&link->lock);
	call(pnet_dle_of(link), ktime_get());
	pnet_link_replan(link);
	spin_unlock_bh(&link->lock);
}

static void link_start(struct fieldbus_link *link)
{
	link_call(link, pnet_start);
	pnet_gateway_join(pnet_link(link));
}

static void link_stop(struct fieldbus_link *link)
{
	pnet_gateway_leave(pnet_link(link));
	link_call(link, pnet_stop);
}

static void link_restart(struct fieldbus_link *link)
{
	link_call(link, pnet_restart);
}

static const struct fieldbus_port_use pnet_ports[] = {
	{ &fieldbus_serial_port, &pnet_line_user },
	{ &fieldbus_udp_port, &pnet_udp_user },
	{}
};

static const struct fieldbus_protocol pnet_protocol = {
	.layer = {
		.id		= FIELDBUS_PNET,
		.vars		= { pnet_vars, FIELDBUS_A_PNET_MAX },
		.max_counter	= FIELDBUS_A_PNET_CNT_MAX,
		.get		= link_get,
		.count		= fieldbus_link_count,
		.check		= link_check,
		.set		= link_set,
		.clear		= fieldbus_link_clear,
		.start		= link_start,
		.stop		= link_stop,
	},
	.owner		= THIS_MODULE,
	.link_size	= sizeof(struct pnet_link),
	.mtu		= FIELDBUS_PNET_DATA_MAX,
	.init		= link_init,
	.destroy	= link_destroy,
	.registered	= link_registered,
	.restart	= link_restart,
	.tables_size	= PNET_TABLES_SIZE,
	.get_tables	= pnet_tables_get,
	.set_tables	= pnet_tables_set,
	.ports		= pnet_ports,
	.socks		= pnet_sock_types,
};

module_driver(pnet_protocol, fieldbus_protocol_register, fieldbus_protocol_unregister);

MODULE_DESCRIPTION("P-NET, IEC 61158 Type 4");
MODULE_LICENSE("GPL");
MODULE_ALIAS_FIELDBUS(4);
