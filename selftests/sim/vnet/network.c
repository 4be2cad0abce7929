// SPDX-License-Identifier: GPL-2.0-only
/* The nodes, as hosts of their engines, and the two channels between them. */
#include <stdlib.h>

#include "sim.h"

#define NODES_MAX	8

struct medium media[VNET_CHANNELS] = { { .delay = US(100) }, { .delay = US(100) } };
struct record records[RECORDS_MAX];
unsigned int recorded;
bool (*intercept)(const struct record *record);

struct vnet_config config = {
	.max_domains		= 254,
	.max_stations		= 127,
	.time_limit_ms		= 5000,
	.aus			= { .retries = 5, .response_time_ms = 20, .wait_time_ms = 20 },
	.ass			= { .retries = 15, .response_time_ms = 20, .wait_time_ms = 20 },
	.ass_idle_time_ms	= 10,
	.ass_outstanding	= 32,
	.frame_lifetime_ms	= 50,
	.sequence_lifetime_ms	= 1000,
	.peer_timeout_ms	= 60000,
	.max_peers		= 4096,
	.recovery_time_ms	= 10000,
	.macrocycle_us		= 100000,
	.guard_us		= 200,
	.line_rate_mbps		= 1000,
};

static struct node *nodes[NODES_MAX];
static unsigned int node_count;

struct flight {
	struct timer timer;
	struct node *to;
	struct vnet_arrival arrival;
	unsigned int len;
	u8 octets[];
};

static struct node *node_of(struct vnet_dle *dle)
{
	return container_of(dle, struct node, dle);
}

struct vnet_dle *node_enter(struct node *node)
{
	vnet_enter(&node->dle, clock_now, node->tai_offset);
	return &node->dle;
}

void node_leave(struct node *node)
{
	while (vnet_deadline(&node->dle) <= clock_now)
		vnet_step(&node->dle);
	if (vnet_deadline(&node->dle) == KTIME_MAX)
		timer_cancel(&node->timer);
	else
		timer_set(&node->timer, vnet_deadline(&node->dle));
}

static void wake(struct timer *timer)
{
	struct node *node = container_of(timer, struct node, timer);

	node_enter(node);
	node_leave(node);
}

static void land(struct timer *timer)
{
	struct flight *flight = container_of(timer, struct flight, timer);

	check_equal(vnet_frame_decode(&flight->arrival.frame, flight->octets, flight->len), 0);
	if (!flight->to->off && !flight->to->unplugged[flight->arrival.path.channel]) {
		vnet_receive(node_enter(flight->to), &flight->arrival);
		node_leave(flight->to);
	}
	free(flight);
}

static void fly(struct node *to, const struct vnet_arrival *arrival, ktime_t delay)
{
	const struct vnet_frame *frame = &arrival->frame;
	struct flight *flight = test_alloc(sizeof(*flight) + VNET_HEAD_MAX + frame->len);

	flight->to = to;
	flight->arrival = *arrival;
	flight->len = vnet_frame_encode(frame, flight->octets);
	if (frame->len)
		memcpy(flight->octets + flight->len, frame->data, frame->len);
	flight->len += frame->len;
	flight->timer.expired = land;
	timer_set(&flight->timer, clock_now + delay);
}

static bool is_addressed(const struct node *node, const struct record *record)
{
	const struct vnet_config *its = &node->dle.config;
	const struct vnet_path *to = &record->to;

	if (to->station == ALL)
		return node != record->sender && (to->domain == ALL || to->domain == its->domain);
	return to->domain == its->domain && to->station == its->station && to->node == its->node;
}

static void carry(const struct record *record, const struct vnet_frame *frame)
{
	const struct vnet_config *from = &record->sender->dle.config;
	const struct medium *medium = &media[record->to.channel];
	const struct vnet_arrival arrival = {
		.frame		= *frame,
		.path		= { from->domain, from->station, from->node, record->to.channel,
				    record->to.priority, record->to.authentication },
		.to_group	= record->to.station == ALL,
		.group		= record->to.domain == ALL ? VNET_NETWORK_GROUP : VNET_DOMAIN_GROUP,
	};

	for (unsigned int i = 0; i < node_count && !medium->dead; i++)
		for (int copy = random_percent(medium->copies); copy >= 0; copy--)
			if (is_addressed(nodes[i], record) && !random_percent(medium->loss))
				fly(nodes[i], &arrival,
				    medium->delay + random_between(0, medium->jitter));
}

static int transmit(struct vnet_dle *dle, const struct vnet_path *path,
		    const struct vnet_frame *frame)
{
	struct record record = { clock_now, node_of(dle), *path, *frame };

	if (record.sender->unplugged[path->channel])
		return -ENETDOWN;
	if (record.sender->transmit_error)
		return record.sender->transmit_error;
	test_log(dle->config.station, "to %u.%u/%u %c: service %u kind %u status %#x number %u",
		 path->domain, path->station, path->node, 'A' + path->channel, frame->service,
		 frame->kind, frame->status, frame->number);
	vnet_frame_encode(frame, record.head);
	record.frame.data = NULL;
	if (recorded < RECORDS_MAX)
		records[recorded++] = record;
	if (!record.sender->off && !(intercept && intercept(&record)))
		carry(&record, frame);
	return 0;
}

static void withdraw(struct vnet_dle *dle, const struct vnet_path *path)
{
	node_of(dle)->withdrawals++;
}

static bool carrier(struct vnet_dle *dle, enum vnet_channel channel)
{
	return !node_of(dle)->unplugged[channel];
}

static void transmitted(struct vnet_dle *dle, struct vnet_request *request)
{
}

static void report(struct vnet_dle *dle, enum fieldbus_event which, u32 value)
{
	test_log(dle->config.station, "event %u, %#x", which, value);
	node_of(dle)->events[which]++;
	node_of(dle)->event_value[which] = value;
}

static void *allocate(struct vnet_dle *dle, size_t size)
{
	node_of(dle)->allocations++;
	return test_alloc(size);
}

static void release(struct vnet_dle *dle, void *memory)
{
	node_of(dle)->allocations -= !!memory;
	free(memory);
}

static const struct vnet_ops ops = {
	.transmit	= transmit,
	.withdraw	= withdraw,
	.carrier	= carrier,
	.indicate	= user_indicate,
	.transmitted	= transmitted,
	.complete	= user_complete,
	.event		= report,
	.alloc		= allocate,
	.free		= release,
};

struct node *node_add(u8 domain, u8 station, u8 number)
{
	struct node *node = test_alloc(sizeof(*node));
	struct vnet_config own = config;

	check(node_count < NODES_MAX, "too many nodes");
	nodes[node_count++] = node;
	own.domain = domain;
	own.station = station;
	own.node = number;
	check(!vnet_slots_refusal(&own), "%s", vnet_slots_refusal(&own));
	node->timer.expired = wake;
	vnet_init(&node->dle, &ops);
	vnet_configure(node_enter(node), &own);
	vnet_start(&node->dle);
	return node;
}

void node_restart(struct node *node)
{
	test_log(node->dle.config.station, "restart");
	vnet_stop(node_enter(node));
	vnet_start(&node->dle);
	node_leave(node);
}

void node_set_standby(struct node *node, bool standby)
{
	vnet_set_standby(node_enter(node), standby);
	node_leave(node);
}

void inject(struct node *node, u8 station, u8 channel, struct vnet_frame frame, u32 serial)
{
	struct vnet_arrival arrival = {
		.frame		= frame,
		.path		= { node->dle.config.domain, station, 0, channel,
				    FIELDBUS_VNET_PRIORITY_NORMAL },
		.to_group	= vnet_is_multipoint(frame.service),
	};

	arrival.frame.dlsap = frame.dlsap ?: DLSAP;
	arrival.frame.data = (u8 *)&serial;
	arrival.frame.len = frame.kind == VNET_DT ? sizeof(serial) : 0;
	fly(node, &arrival, 0);
	clock_run(US(1));
}

unsigned int count_frames(enum vnet_kind kind)
{
	unsigned int count = 0;

	for (unsigned int i = 0; i < recorded; i++)
		count += records[i].frame.kind == kind;
	return count;
}

const struct record *nth_frame(enum vnet_kind kind, unsigned int n)
{
	unsigned int left = n;

	for (unsigned int i = 0; i < recorded; i++)
		if (records[i].frame.kind == kind && !left--)
			return &records[i];
	test_note("no frame %u of kind %u", n, kind);
	test_fail(__FILE__, __LINE__, "more frames");
}
