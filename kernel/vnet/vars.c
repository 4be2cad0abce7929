// SPDX-License-Identifier: GPL-2.0-only
/* The parameters of clause 6: their ranges, their defaults, and which of them go together. */
#include <linux/in.h>

#include "vnet.h"

static_assert(sizeof(struct vnet_values) <= FIELDBUS_VARS_MAX * sizeof(u32));
static_assert(FIELDBUS_A_VNET_CNT_MAX < FIELDBUS_COUNTERS_MAX);

#define VAR(...)	FIELDBUS_VAR(struct vnet_values, __VA_ARGS__)
#define SWITCH(...)	FIELDBUS_VAR_SWITCH(struct vnet_values, __VA_ARGS__)
#define STATUS(...)	FIELDBUS_VAR_STATUS(struct vnet_values, __VA_ARGS__)

#define SLOTS(member, name)								\
	FIELDBUS_VAR_ARRAY(struct vnet_values, member, name, "a struct fieldbus_vnet_slots")

#define ADDRESS(member, name, dflt)							\
	FIELDBUS_VAR_CHOICE(struct vnet_values, member, name, "an IPv4 address", 0, U32_MAX,	\
			    (__force u32)cpu_to_be32(dflt))

/* 239.192.24.0 and the three after it are assumed. */
#define GROUP	0xefc01800

const struct fieldbus_var vnet_vars[FIELDBUS_A_VNET_MAX + 1] = {
	[FIELDBUS_A_VNET_DOMAIN] = VAR(config.domain, "domain", "", 1, 254, 0),
	[FIELDBUS_A_VNET_STATION] = VAR(config.station, "station", "", 1, 127, 0),
	[FIELDBUS_A_VNET_NODE] = VAR(config.node, "node", "", 0, 1, 0),
	[FIELDBUS_A_VNET_STANDBY] = SWITCH(config.standby, "standby", 0),
	[FIELDBUS_A_VNET_BASE_A] = ADDRESS(config.base[VNET_A], "base-a", 0),
	[FIELDBUS_A_VNET_BASE_B] = ADDRESS(config.base[VNET_B], "base-b", 0),
	[FIELDBUS_A_VNET_DOMAIN_GROUP_A] =
		ADDRESS(config.domain_group[VNET_A], "domain-group-a", GROUP),
	[FIELDBUS_A_VNET_DOMAIN_GROUP_B] =
		ADDRESS(config.domain_group[VNET_B], "domain-group-b", GROUP + 1),
	[FIELDBUS_A_VNET_NETWORK_GROUP_A] =
		ADDRESS(config.network_group[VNET_A], "network-group-a", GROUP + 2),
	[FIELDBUS_A_VNET_NETWORK_GROUP_B] =
		ADDRESS(config.network_group[VNET_B], "network-group-b", GROUP + 3),
	[FIELDBUS_A_VNET_UDP_PORT] = VAR(config.udp_port, "udp-port", "", 1, 65535, 5313),
	[FIELDBUS_A_VNET_MAX_DOMAINS] = VAR(config.max_domains, "max-domains", "", 1, 254, 254),
	[FIELDBUS_A_VNET_MAX_STATIONS] = VAR(config.max_stations, "max-stations", "", 1, 127, 127),
	[FIELDBUS_A_VNET_MAX_HOPS] = VAR(config.max_hops, "max-hops", "", 1, 16, 16),
	[FIELDBUS_A_VNET_DSCP_URGENT] =
		VAR(config.dscp[FIELDBUS_VNET_PRIORITY_URGENT], "dscp-urgent", "", 0, 63, 46),
	[FIELDBUS_A_VNET_DSCP_HIGH] =
		VAR(config.dscp[FIELDBUS_VNET_PRIORITY_HIGH], "dscp-high", "", 0, 63, 34),
	[FIELDBUS_A_VNET_DSCP_NORMAL] =
		VAR(config.dscp[FIELDBUS_VNET_PRIORITY_NORMAL], "dscp-normal", "", 0, 63, 0),
	[FIELDBUS_A_VNET_DSCP_TIME_AVAILABLE] =
		VAR(config.dscp[FIELDBUS_VNET_PRIORITY_TIME_AVAILABLE], "dscp-time-available",
		    "", 0, 63, 8),
	[FIELDBUS_A_VNET_TIME_LIMIT_MS] =
		VAR(config.time_limit_ms, "time-limit", " ms", 1, 60000, 5000),
	[FIELDBUS_A_VNET_AUS_RETRIES] = VAR(config.aus.retries, "aus-retries", "", 0, 15, 5),
	[FIELDBUS_A_VNET_AUS_RESPONSE_TIME_MS] =
		VAR(config.aus.response_time_ms, "aus-response-time", " ms", 1, 255, 20),
	[FIELDBUS_A_VNET_AUS_WAIT_TIME_MS] =
		VAR(config.aus.wait_time_ms, "aus-wait-time", " ms", 1, 255, 20),
	[FIELDBUS_A_VNET_ASS_RETRIES] = VAR(config.ass.retries, "ass-retries", "", 0, 15, 15),
	[FIELDBUS_A_VNET_ASS_RESPONSE_TIME_MS] =
		VAR(config.ass.response_time_ms, "ass-response-time", " ms", 1, 255, 20),
	[FIELDBUS_A_VNET_ASS_WAIT_TIME_MS] =
		VAR(config.ass.wait_time_ms, "ass-wait-time", " ms", 1, 255, 20),
	[FIELDBUS_A_VNET_ASS_IDLE_TIME_MS] =
		VAR(config.ass_idle_time_ms, "ass-idle-time", " ms", 10, 2047, 10),
	[FIELDBUS_A_VNET_ASS_OUTSTANDING] =
		VAR(config.ass_outstanding, "ass-outstanding", "", 1, 255, 32),
	[FIELDBUS_A_VNET_FRAME_LIFETIME_MS] =
		VAR(config.frame_lifetime_ms, "frame-lifetime", " ms", 1, 10000, 50),
	[FIELDBUS_A_VNET_SEQUENCE_LIFETIME_MS] =
		VAR(config.sequence_lifetime_ms, "sequence-lifetime", " ms", 4, 60000, 1000),
	[FIELDBUS_A_VNET_QUIET_TIME] = SWITCH(config.quiet_time, "quiet-time", 1),
	[FIELDBUS_A_VNET_PEER_TIMEOUT_MS] =
		VAR(config.peer_timeout_ms, "peer-timeout", " ms", 8, 3600000, 60000),
	[FIELDBUS_A_VNET_MAX_PEERS] = VAR(config.max_peers, "max-peers", "", 0, 32258, 4096),
	[FIELDBUS_A_VNET_DIAGNOSTIC_PERIOD_MS] =
		VAR(config.diagnostic_period_ms, "diagnostic-period", " ms", 0, 60000, 30),
	[FIELDBUS_A_VNET_RECOVERY_TIME_MS] =
		VAR(config.recovery_time_ms, "recovery-time", " ms", 1, 3600000, 10000),
	[FIELDBUS_A_VNET_MACROCYCLE_US] =
		VAR(config.macrocycle_us, "macrocycle", " us", 10000, 1000000, 100000),
	[FIELDBUS_A_VNET_GUARD_US] =
		VAR(config.guard_us, "guard", " us", 0, 100000, 200),
	[FIELDBUS_A_VNET_LINE_RATE_MBPS] =
		VAR(config.line_rate_mbps, "line-rate-mbps", "", 1, 100000, 1000),
	[FIELDBUS_A_VNET_UUS_SLOTS] = SLOTS(config.slots[FIELDBUS_VNET_UUS], "uus-slots"),
	[FIELDBUS_A_VNET_AUS_SLOTS] = SLOTS(config.slots[FIELDBUS_VNET_AUS], "aus-slots"),
	[FIELDBUS_A_VNET_ASS_SLOTS] = SLOTS(config.slots[FIELDBUS_VNET_ASS], "ass-slots"),
	[FIELDBUS_A_VNET_MUS_SLOTS] = SLOTS(config.slots[FIELDBUS_VNET_MUS], "mus-slots"),
	[FIELDBUS_A_VNET_MSS_SLOTS] = SLOTS(config.slots[FIELDBUS_VNET_MSS], "mss-slots"),
	[FIELDBUS_A_VNET_QUIET] = STATUS(status.quiet, "quiet"),
	[FIELDBUS_A_VNET_PEERS] = STATUS(status.peers, "peers"),
	[FIELDBUS_A_VNET_PENDING_REQUESTS] = STATUS(status.pending_requests, "pending-requests"),
	[FIELDBUS_A_VNET_ERROR_RATE_A] = STATUS(status.error_rate[VNET_A], "error-rate-a"),
	[FIELDBUS_A_VNET_ERROR_RATE_B] = STATUS(status.error_rate[VNET_B], "error-rate-b"),
};

static bool is_unicast(u32 address)
{
	return address >> 24 && !IN_LOOPBACK(address) && !IN_MULTICAST(address) &&
	       !IN_BADCLASS(address) && !IN_EXPERIMENTAL(address);
}

static const char *channel_conflict(const struct vnet_config *config, enum vnet_channel channel)
{
	u32 base = ntohl(config->base[channel]);

	if (!base)
		return channel == VNET_A ? "base-a must be given" : NULL;
	if ((base & 0xff) || !is_unicast(base) || !is_unicast(base + (config->max_domains << 8)))
		return "a base must be a unicast address that ends in .0";
	if (!ipv4_is_multicast(config->domain_group[channel]) ||
	    !ipv4_is_multicast(config->network_group[channel]) ||
	    config->domain_group[channel] == config->network_group[channel])
		return "a channel's two groups must be different multicast addresses";
	return NULL;
}

static const char *address_conflict(const struct vnet_config *config)
{
	if (!config->domain || !config->station)
		return "domain and station must be given";
	if (config->domain > config->max_domains || config->station > config->max_stations)
		return "domain and station must be at most max-domains and max-stations";
	if (!vnet_node_exists(config, config->domain, config->station, config->node))
		return "station 127 has no node 1: that is its subnet's broadcast address";
	return channel_conflict(config, VNET_A) ?: channel_conflict(config, VNET_B);
}

static bool is_retry_count(u32 retries)
{
	return !retries || retries % 2;
}

static const char *transfer_conflict(const struct vnet_config *config)
{
	u64 code_points = 0;

	for (int priority = FIELDBUS_VNET_PRIORITY_URGENT; priority < VNET_PRIORITIES; priority++)
		code_points |= BIT_ULL(config->dscp[priority]);
	if (hweight64(code_points) != FIELDBUS_VNET_PRIORITY_TIME_AVAILABLE)
		return "each priority must have a DSCP of its own";
	if (!is_retry_count(config->aus.retries) || !is_retry_count(config->ass.retries))
		return "aus-retries and ass-retries must be 0, or odd";
	if (config->sequence_lifetime_ms < 4 * config->frame_lifetime_ms)
		return "sequence-lifetime must be at least four times frame-lifetime";
	if (config->peer_timeout_ms < 2 * config->sequence_lifetime_ms)
		return "peer-timeout must be at least twice sequence-lifetime";
	return NULL;
}

static bool moves(const struct vnet_config *from, const struct vnet_config *to)
{
	for (int channel = 0; channel < VNET_CHANNELS; channel++)
		if (from->base[channel] != to->base[channel] ||
		    from->domain_group[channel] != to->domain_group[channel] ||
		    from->network_group[channel] != to->network_group[channel])
			return true;
	return from->domain != to->domain || from->station != to->station ||
	       from->node != to->node || from->udp_port != to->udp_port;
}

int vnet_vars_check(struct fieldbus_link *link, const void *values,
		    struct netlink_ext_ack *extack)
{
	const struct vnet_config *config = &((const struct vnet_values *)values)->config;
	const char *refusal = address_conflict(config) ?: transfer_conflict(config) ?:
			      vnet_slots_refusal(config);

	if (refusal) {
		extack->_msg = refusal;
		return -EINVAL;
	}
	if (link->up && moves(&vnet_dle_of(link)->config, config)) {
		NL_SET_ERR_MSG(extack,
			       "addresses, groups and port change only while the link is down");
		return -EBUSY;
	}
	return 0;
}
