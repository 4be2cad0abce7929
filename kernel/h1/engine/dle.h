/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The Type 1 data-link entity. It does no I/O and reads no clock. Its host makes
 * one call at a time, and makes none from within an operation.
 *
 * Path access (path.h, token.h) carries frames. The parts above it send as
 * senders, and receive as endpoints or by hearing everything.
 */
#ifndef _H1_DLE_H
#define _H1_DLE_H

#include <linux/kernel.h>

#include "bridge.h"
#include "config.h"
#include "dlc.h"
#include "las.h"
#include "online.h"
#include "schedule.h"
#include "dltime.h"
#include "timer.h"
#include "token.h"
#include "unitdata.h"

/**
 * struct h1_ops - what the engine asks of its host
 * @transmit: send a frame, and answer with one h1_sent(). Until then the host
 *	calls neither h1_timer() nor h1_plan(), and reports no input.
 * @seen: for the tap
 * @turnaround: how long after a request our reply began
 * @event: DLM-Event
 * @state: names a new state, for tracing
 * @random: 32 bits, independent of every other node's
 * @alloc: zeroed memory, or %NULL. Its callers state their limits.
 * @free: what @alloc gave, or %NULL
 * @lock_bridge: take the lock of the bridge that it is attached to...
 * @unlock_bridge: ...and release it
 * @wake: call h1_plan() soon. Another port of its bridge may ask for this, and for
 *	@alloc and @free, with that lock alone.
 */
struct h1_ops {
	void (*transmit)(struct h1_dle *dle, const u8 *octets, unsigned int len,
			 const struct fieldbus_window *window);
	void (*seen)(struct h1_dle *dle, const struct fieldbus_burst *burst, bool own);
	void (*turnaround)(struct h1_dle *dle, s64 ns);
	void (*event)(struct h1_dle *dle, enum fieldbus_event event, u32 value);
	void (*state)(struct h1_dle *dle, const char *state);
	u32 (*random)(struct h1_dle *dle);
	void *(*alloc)(struct h1_dle *dle, size_t size);
	void (*free)(struct h1_dle *dle, void *memory);
	void (*lock_bridge)(struct h1_dle *dle);
	void (*unlock_bridge)(struct h1_dle *dle);
	void (*wake)(struct h1_dle *dle);
};

/**
 * struct h1_dle - one node on one link
 * @ops: constant
 * @config: as management set it, and as the LAS has since told us
 * @timing: of the line
 * @now: the latest time that the host has mentioned
 * @running: between h1_start() and h1_stop()
 * @node: V(TN), which need not be the configured address
 * @timers: that are running
 * @path: path access
 * @token: the delegated token
 * @endpoints: our addresses
 * @online: joining the link (10.1)
 * @las: the link master (10.2, 10.3)
 * @unitdata: connectionless services (9.3)
 * @dlcs: connections (9.2)
 * @time: DL-time (9.4.1)
 * @schedule: scheduling (9.4.2, 9.4.3)
 * @bridge_port: its part in a bridge (Annex C)
 * @counters: by attribute
 */
struct h1_dle {
	const struct h1_ops *ops;
	struct h1_config config;
	struct fieldbus_burst_timing timing;
	ktime_t now;
	bool running;
	u8 node;
	struct timerqueue_head timers;
	struct h1_path path;
	struct h1_token token;
	struct h1_endpoints endpoints;
	struct h1_online online;
	struct h1_las las;
	struct h1_unitdata unitdata;
	struct h1_dlcs dlcs;
	struct h1_time time;
	struct h1_schedule schedule;
	struct h1_bridge_port bridge_port;
	u64 counters[FIELDBUS_A_H1_CNT_MAX + 1];
};

#define h1_count(dle, name)	((dle)->counters[FIELDBUS_A_H1_CNT_##name]++)

/* Every call from the host begins with this, those of the parts' own interfaces too. */
static inline void h1_enter(struct h1_dle *dle, ktime_t now)
{
	dle->now = max(dle->now, now);
}

static inline s64 h1_octets_ns(const struct h1_dle *dle, unsigned int octets)
{
	return (s64)octets * dle->timing.octet_ns;
}

static inline s64 h1_slots_ns(const struct h1_dle *dle, unsigned int slots)
{
	return h1_octets_ns(dle, slots * dle->config.slot_time);
}

static inline s64 h1_ms_ns(u32 ms)
{
	return (s64)ms * NSEC_PER_MSEC;
}

/* V(MID) */
static inline s64 h1_gap_ns(const struct h1_dle *dle)
{
	return h1_octets_ns(dle, dle->config.min_gap);
}

/* V(MRD) slot-times */
static inline s64 h1_response_ns(const struct h1_dle *dle)
{
	return h1_slots_ns(dle, dle->config.max_response_delay);
}

/* V(IRRD) slot-times */
static inline unsigned int h1_recovery_octets(const struct h1_dle *dle)
{
	return (dle->config.max_response_delay + 1) * dle->config.slot_time;
}

static inline s64 h1_recovery_ns(const struct h1_dle *dle)
{
	return h1_octets_ns(dle, h1_recovery_octets(dle));
}

/* Management. @dle starts zeroed, and is configured before it is started. */
void h1_init(struct h1_dle *dle, const struct h1_ops *ops);
void h1_destroy(struct h1_dle *dle);
void h1_configure(struct h1_dle *dle, const struct h1_config *config,
		  const struct fieldbus_burst_timing *timing, ktime_t now);
void h1_start(struct h1_dle *dle, ktime_t now);
void h1_restart(struct h1_dle *dle, ktime_t now);
void h1_stop(struct h1_dle *dle, ktime_t now);
void h1_get_status(struct h1_dle *dle, struct h1_status *status, ktime_t now);

/* The line, as in struct fieldbus_line_user. Any call may change the plan. */
void h1_activity(struct h1_dle *dle, ktime_t start);
void h1_receive(struct h1_dle *dle, const struct fieldbus_burst *burst);
void h1_timer(struct h1_dle *dle, ktime_t now);
void h1_sent(struct h1_dle *dle, const struct fieldbus_sent *sent);
void h1_plan(struct h1_dle *dle, struct fieldbus_plan *plan);

/* From one part to all that it concerns */
void h1_parts_hear(struct h1_dle *dle, const struct h1_heard *heard);
void h1_unclaimed(struct h1_dle *dle, const struct h1_heard *heard);
void h1_token_restarted(struct h1_dle *dle);
void h1_role_changed(struct h1_dle *dle);
void h1_services_reset(struct h1_dle *dle);

#endif /* _H1_DLE_H */
