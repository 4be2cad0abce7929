/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The communication scheduling management entity of IEC 61158-4-14.
 *
 * It decides which frame goes when, and never sees a frame's octets. Its host
 * serialises all calls, and begins each group of them with epa_advance(). At
 * epa_deadline() the host asks epa_next() for a frame, sends it, and asks again
 * with the time as it is then.
 */
#ifndef _EPA_ECSME_H
#define _EPA_ECSME_H

#include <linux/list.h>

#include "core/slot_clock.h"
#include "frame.h"

#define EPA_PRIORITIES	(FIELDBUS_EPA_PRIORITY_LOWEST + 1)
#define EPA_PEERS_MAX	256

/* How far ahead of the wire the device is fed, so that a late timer leaves no gap. */
#define EPA_LEAD_NS	100000
/* What a schedule must leave for the timer's ordinary lateness. */
#define EPA_SLACK_NS	50000
/* A periodic frame that is later than this is not sent (4.2.2). */
#define EPA_ACCURACY_NS	1000000

struct epa_ecsme;

/**
 * struct epa_config - the schedule. Offsets count from the start of the macrocycle.
 * @macrocycle_us: T, or 0 while the node is not configured
 * @offset_us: SendingTimeOffset
 * @non_periodic_offset_us: NonPeriodicDataTransferOffset
 * @slot_us: how much of the periodic phase is ours from @offset_us; 0 if that is not known
 * @guard_us: the end of the macrocycle, which is left idle
 * @speed: of the wire in Mbit/s, never 0
 * @frame_max: the longest frame that must be able to pass
 */
struct epa_config {
	u32 macrocycle_us;
	u32 offset_us;
	u32 non_periodic_offset_us;
	u32 slot_us;
	u32 guard_us;
	u32 speed;
	u32 frame_max;
};

/* A frame that is sent once. Every @len here has the MAC header, and no check sequence. */
struct epa_frame {
	struct list_head node;
	u32 len;
	u8 priority;
};

/**
 * struct epa_terms - how a periodic value is sent
 * @offset_us: its SendingTimeOffset (5.2.2), or %FIELDBUS_EPA_OFFSET_LINK
 * @len: of its frame
 * @expires: when its lifetime ends
 */
struct epa_terms {
	u32 offset_us;
	u32 len;
	ktime_t expires;
};

/**
 * struct epa_value - a frame that is sent in every macrocycle
 * @node: in the order of offsets; empty while it is not published
 * @terms: as last accepted
 * @served: the last macrocycle in which it was sent or missed
 */
struct epa_value {
	struct list_head node;
	struct epa_terms terms;
	s64 served;
};

/**
 * struct epa_output - what to send now
 * @frame: one that has left its queue, or else...
 * @value: ...one that stays published, or else...
 * @pdu: ...a scheduling PDU
 * @due: when it should have begun, if it opens a periodic transmission; else %KTIME_MAX
 */
struct epa_output {
	struct epa_frame *frame;
	struct epa_value *value;
	struct epa_pdu pdu;
	ktime_t due;
};

/**
 * struct epa_ops - what the host does. None may call back.
 * @discard: take back a frame that will not be sent, for a negative errno
 * @withdrawn: a value is no longer published
 * @event: DLM-Event
 * @state: trace a change of state
 */
struct epa_ops {
	void (*discard)(struct epa_ecsme *ecsme, struct epa_frame *frame, int err);
	void (*withdrawn)(struct epa_ecsme *ecsme, struct epa_value *value);
	void (*event)(struct epa_ecsme *ecsme, enum fieldbus_event event, u32 value);
	void (*state)(struct epa_ecsme *ecsme, const char *state);
};

/**
 * struct epa_periodic - the periodic phase
 * @values: what is published
 * @count: how many that is
 * @reserved_ns: their time on the wire
 * @cursor: in @values; all before it have been served in this macrocycle
 * @served: the last macrocycle in which the link's own offset was served or missed
 * @burst_start: when our last run of periodic frames began
 * @burst_end: and when it ends
 * @sent: something has been sent in this macrocycle
 * @intruded: an intrusion has been reported in it
 */
struct epa_periodic {
	struct list_head values;
	u32 count;
	s64 reserved_ns;
	struct list_head *cursor;
	s64 served;
	ktime_t burst_start, burst_end;
	bool sent;
	bool intruded;
};

/* An entry of the management list (5.2.2). It holds for one macrocycle. */
struct epa_claim {
	u32 address;
	u8 priority;
	bool for_next_cycle;
};

/**
 * struct epa_arbiter - the non-periodic phase of this macrocycle
 * @claims: the nodes that wait
 * @count: their number
 * @best: the first of them in turn; its priority may be %EPA_NOTHING_WAITING
 * @announced: the priority with which we wait, as the others know it
 * @sent: a frame has been sent in our present turn
 * @peer_ended: another node has ended a turn
 * @ended_last: the last turn that ended was ours
 * @has_spare: the time that nobody waits for is ours
 * @out_of_time: our next frame has not fitted
 */
struct epa_arbiter {
	struct epa_claim claims[EPA_PEERS_MAX];
	unsigned int count;
	struct epa_claim best;
	u8 announced;
	bool sent;
	bool peer_ended;
	bool ended_last;
	bool has_spare;
	bool out_of_time;
};

/**
 * struct epa_ecsme - one node
 * @ops: constant
 * @config: as last set
 * @address: its IPv4 address as a number, or 0; the host keeps it up to date
 * @state: of 5.2
 * @clock: where the macrocycles lie
 * @now: as last told
 * @cycle: the present macrocycle. It never goes back, so after a step @now may precede it.
 * @wire_free: when all that was handed over will have left
 * @queues: a FIFO for each priority
 * @queued: how many frames they hold
 * @periodic: the first phase
 * @arbiter: the second
 * @counters: by netlink attribute; the host adds to some
 */
struct epa_ecsme {
	const struct epa_ops *ops;
	struct epa_config config;
	u32 address;
	enum fieldbus_epa_state state;
	struct fieldbus_slot_clock clock;
	ktime_t now;
	s64 cycle;
	ktime_t wire_free;
	struct list_head queues[EPA_PRIORITIES];
	u32 queued;
	struct epa_periodic periodic;
	struct epa_arbiter arbiter;
	u64 counters[FIELDBUS_A_EPA_CNT_MAX + 1];
};

#define epa_count(ecsme, name)	((ecsme)->counters[FIELDBUS_A_EPA_CNT_##name]++)

void epa_init(struct epa_ecsme *ecsme, const struct epa_ops *ops);
void epa_advance(struct epa_ecsme *ecsme, ktime_t now, s64 tai_offset);
const char *epa_check(const struct epa_ecsme *ecsme, const struct epa_config *config);
void epa_configure(struct epa_ecsme *ecsme, const struct epa_config *config);
void epa_restart(struct epa_ecsme *ecsme);
void epa_flush(struct epa_ecsme *ecsme, int err);

int epa_admit(struct epa_ecsme *ecsme, const struct epa_frame *frame);
int epa_enqueue(struct epa_ecsme *ecsme, struct epa_frame *frame);
void epa_dequeue(struct epa_ecsme *ecsme, struct epa_frame *frame);
int epa_publish(struct epa_ecsme *ecsme, struct epa_value *value, const struct epa_terms *terms);
void epa_withdraw(struct epa_ecsme *ecsme, struct epa_value *value);

bool epa_in_own_slot(const struct epa_ecsme *ecsme, ktime_t time);
void epa_intrusion(struct epa_ecsme *ecsme, u32 source);
void epa_receive(struct epa_ecsme *ecsme, u32 source, const struct epa_pdu *pdu);

bool epa_next(struct epa_ecsme *ecsme, struct epa_output *output);
ktime_t epa_deadline(const struct epa_ecsme *ecsme);
ktime_t epa_next_offset(const struct epa_ecsme *ecsme);
ktime_t epa_spin_start(const struct epa_ecsme *ecsme, u32 spin_us);

/* Whether a frame may go straight to the device (5.2.1), and overtake none. */
static inline bool epa_passes_through(const struct epa_ecsme *ecsme)
{
	return ecsme->state == FIELDBUS_EPA_STATE_STANDBY && !ecsme->queued;
}

#endif /* _EPA_ECSME_H */
