/* SPDX-License-Identifier: GPL-2.0-only */
/* What management sets (clause 6), and what it reads. */
#ifndef _VNET_CONFIG_H
#define _VNET_CONFIG_H

#include "frame.h"

enum vnet_channel {
	VNET_A,
	VNET_B,
	VNET_CHANNELS
};

/* The end nodes of a station. */
#define VNET_NODES		2

/* Arrays by service or by priority leave their first element unused. */
#define VNET_SERVICES		(FIELDBUS_VNET_MSS + 1)
#define VNET_PRIORITIES		(FIELDBUS_VNET_PRIORITY_TIME_AVAILABLE + 1)

#define VNET_ERROR_RATE_BEST	30

struct vnet_retry_config {
	u32 retries;			/* P(MRC) */
	u32 response_time_ms;		/* P(TNR) */
	u32 wait_time_ms;		/* P(TWT) */
};

struct vnet_config {
	u32 domain;			/* V(TD) */
	u32 station;			/* V(TS) */
	u32 node;			/* V(RID) */
	u32 standby;
	u32 max_domains;		/* P(ND) */
	u32 max_stations;		/* P(NS) */
	u32 time_limit_ms;
	struct vnet_retry_config aus, ass;
	u32 ass_idle_time_ms;		/* P(TID) */
	u32 ass_outstanding;		/* P(MOS) */
	u32 frame_lifetime_ms;
	u32 sequence_lifetime_ms;
	u32 quiet_time;
	u32 peer_timeout_ms;
	u32 max_peers;
	u32 diagnostic_period_ms;
	u32 recovery_time_ms;
	u32 macrocycle_us;		/* P(MC) */
	u32 guard_us;
	u32 line_rate_mbps;
	struct fieldbus_vnet_slots slots[VNET_SERVICES];

	/* The engine speaks of stations and priorities; these turn them into IP. */
	__be32 base[VNET_CHANNELS];		/* P(ABD) */
	__be32 domain_group[VNET_CHANNELS];	/* P(GA1) */
	__be32 network_group[VNET_CHANNELS];	/* P(GA2) */
	u32 udp_port;
	u32 max_hops;				/* P(HC) */
	u32 dscp[VNET_PRIORITIES];
};

struct vnet_status {
	u32 quiet;
	u32 peers;
	u32 pending_requests;
	u32 error_rate[VNET_CHANNELS];
};

/* Table 15 puts two host numbers to a station, and the last of all is the broadcast address. */
static inline bool vnet_node_exists(const struct vnet_config *config, u32 domain, u32 station,
				    u32 node)
{
	return domain && domain <= config->max_domains && station &&
	       station <= config->max_stations && node < VNET_NODES &&
	       station * VNET_NODES + node < 255;
}

#endif /* _VNET_CONFIG_H */
