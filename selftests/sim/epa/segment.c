// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>
#include <string.h>

#include "segment.h"

#define WIRE_MAX	200000
#define OCTET_NS	80

struct frame {
	struct epa_frame frame;
	unsigned int serial;
	bool accepted;			/* and not yet sent or given back */
};

/* A PDU on its way, as octets. */
struct flight {
	struct timer timer;
	unsigned int from;
	u8 packet[EPA_PDU_PACKET_LEN];
};

struct node nodes[NODES_MAX];
struct sent wire[WIRE_MAX];
unsigned int wire_count;
ktime_t origin;

static unsigned int node_count;
static struct frame frames[WIRE_MAX];
static struct flight flights[1024];
static struct epa_value values[2 * FIELDBUS_EPA_VALUES_MAX];
static unsigned int frames_used, flights_used, values_used;

static struct node *node_of(struct epa_ecsme *ecsme)
{
	return container_of(ecsme, struct node, ecsme);
}

static unsigned int frame_end(struct epa_frame *ended)
{
	struct frame *frame = container_of(ended, struct frame, frame);

	check(frame->accepted, "frame %u ended twice", frame->serial);
	frame->accepted = false;
	return frame->serial;
}

static void on_discard(struct epa_ecsme *ecsme, struct epa_frame *frame, int err)
{
	check(err < 0, "a frame was given back for no reason");
	frame_end(frame);
	node_of(ecsme)->discarded++;
}

static void on_withdrawn(struct epa_ecsme *ecsme, struct epa_value *value)
{
	node_of(ecsme)->withdrawn++;
}

static void on_event(struct epa_ecsme *ecsme, enum fieldbus_event event, u32 value)
{
	node_of(ecsme)->events[event]++;
	node_of(ecsme)->event_value = value;
}

static void on_state(struct epa_ecsme *ecsme, const char *state)
{
	test_log(node_of(ecsme)->id, "%s", state);
}

static const struct epa_ops ops = { on_discard, on_withdrawn, on_event, on_state };

struct epa_ecsme *node_enter(unsigned int id)
{
	epa_advance(&nodes[id].ecsme, clock_now, nodes[id].tai_offset);
	return &nodes[id].ecsme;
}

/* As the kernel's timer does, it is only ever brought forward. */
void node_leave(unsigned int id)
{
	struct node *node = &nodes[id];
	ktime_t due = epa_deadline(&node->ecsme);

	if (due == KTIME_MAX)
		return;
	due = max(max(due, clock_now) + (ktime_t)random_between(0, node->jitter),
		  node->stalled_until);
	if (!node->timer.place || due < node->timer.due)
		timer_set(&node->timer, due);
}

void node_hear(unsigned int id, u32 source, enum epa_tag tag, u8 priority)
{
	struct epa_ecsme *ecsme = node_enter(id);

	if (epa_in_own_slot(ecsme, clock_now))
		epa_intrusion(ecsme, source);
	epa_receive(ecsme, source, &(struct epa_pdu) { tag, priority });
	node_leave(id);
}

static void land(struct timer *timer)
{
	const struct flight *flight = container_of(timer, struct flight, timer);
	struct epa_datagram datagram;
	struct epa_pdu pdu;

	check(!epa_datagram_decode(&datagram, flight->packet, sizeof(flight->packet)) &&
	      epa_is_pdu(&datagram, EPA_SCHEDULING_PORT) && !epa_pdu_decode(&pdu, &datagram),
	      "node %u sent no PDU", flight->from);
	for (unsigned int id = 0; id < node_count; id++)
		if (id != flight->from && !nodes[id].dead &&
		    !random_percent(nodes[id].loss_percent))
			node_hear(id, datagram.source, pdu.tag, pdu.priority);
}

static void launch(const struct node *node, const struct epa_pdu *pdu)
{
	struct flight *flight = &flights[flights_used++ % ARRAY_SIZE(flights)];

	flight->timer.expired = land;
	flight->from = node->id;
	epa_pdu_encode(pdu, node->ecsme.address, EPA_SCHEDULING_PORT, flight->packet);
	timer_set(&flight->timer, node->wire_free);
}

static void transmit(struct node *node, const struct epa_output *output)
{
	struct sent sent = { .node = node->id, .start = max(clock_now, node->wire_free) };
	u32 len = EPA_PDU_FRAME_LEN;

	if (output->frame) {
		sent.kind = DATA;
		sent.priority = output->frame->priority;
		sent.serial = frame_end(output->frame);
		len = output->frame->len;
	} else if (output->value) {
		sent.kind = VALUE;
		len = output->value->terms.len;
	} else {
		sent.kind = output->pdu.tag == EPA_ANNUNCIATION ? ANNUNCIATION : END;
		sent.priority = output->pdu.priority;
	}
	sent.end = sent.start + (ktime_t)OCTET_NS * (max_t(u32, len, SHORT_LEN) + 24);
	node->wire_free = sent.end;
	check(wire_count < WIRE_MAX, "the record is full");
	wire[wire_count++] = sent;
	test_log(node->id, "sends %c, priority %u", sent.kind, sent.priority);
	if (!output->frame && !output->value)
		launch(node, &output->pdu);
}

static void wake(struct timer *timer)
{
	struct node *node = container_of(timer, struct node, timer);
	struct epa_output output;

	if (node->dead)
		return;
	if (clock_now < node->stalled_until) {
		timer_set(timer, node->stalled_until);
		return;
	}
	node->wakes++;
	while (epa_next(node_enter(node->id), &output))
		transmit(node, &output);
	check(epa_deadline(&node->ecsme) > clock_now, "node %u would spin", node->id);
	node_leave(node->id);
}

struct epa_config usual_config(unsigned int id)
{
	return (struct epa_config) {
		.macrocycle_us = MACROCYCLE / US(1), .offset_us = id * SLOT / US(1),
		.non_periodic_offset_us = NON_PERIODIC / US(1), .slot_us = SLOT / US(1),
		.guard_us = GUARD / US(1), .speed = 100, .frame_max = FULL_LEN,
	};
}

void node_configure(unsigned int id, const struct epa_config *config)
{
	epa_configure(node_enter(id), config);
	node_leave(id);
}

void segment_start(unsigned int count)
{
	origin = (clock_now / MACROCYCLE + 1) * MACROCYCLE;
	node_count = count;
	for (unsigned int id = 0; id < count; id++) {
		struct epa_config config = usual_config(id);

		nodes[id].id = id;
		nodes[id].timer.expired = wake;
		nodes[id].ecsme.address = 0x0a000001 + id;
		epa_init(&nodes[id].ecsme, &ops);
		node_configure(id, &config);
	}
	run_until(0, -US(200));
}

void run_until(unsigned int cycle, ktime_t offset)
{
	clock_run(origin + cycle * MACROCYCLE + offset - clock_now);
}

struct epa_frame *node_queue(unsigned int id, u8 priority, u32 len, unsigned int count)
{
	struct frame *frame = NULL;
	int err = 0;

	while (count-- && !err) {
		frame = &frames[frames_used++ % ARRAY_SIZE(frames)];
		check(!frame->accepted, "frame %u never ended", frame->serial);
		*frame = (struct frame) {
			{ .len = len, .priority = priority }, nodes[id].serial + 1
		};
		err = epa_enqueue(node_enter(id), &frame->frame);
		frame->accepted = !err;
		nodes[id].serial += !err;
	}
	node_leave(id);
	return frame && !err ? &frame->frame : NULL;
}

struct epa_value *value_new(void)
{
	check(values_used < ARRAY_SIZE(values), "too many values");
	INIT_LIST_HEAD(&values[values_used].node);
	return &values[values_used++];
}

int node_publish(unsigned int id, struct epa_value *value, u32 offset_us, u32 len, ktime_t lifetime)
{
	const struct epa_terms terms = { offset_us, len, clock_now + lifetime };
	int err = epa_publish(node_enter(id), value, &terms);

	node_leave(id);
	return err;
}

static bool is_in(const struct sent *sent, unsigned int cycle)
{
	return sent->start >= origin && (sent->start - origin) / MACROCYCLE == cycle;
}

void check_cycle(unsigned int cycle, const char *expected)
{
	char text[1024] = "";
	size_t len = 0;

	for_each_sent(sent) {
		if (!is_in(sent, cycle) || len > sizeof(text) - 8)
			continue;
		len += sprintf(text + len, "%s%u%c", len ? " " : "", sent->node, sent->kind);
		if (sent->kind != VALUE)
			text[len++] = sent->priority == EPA_NOTHING_WAITING ? '-' :
									      '0' + sent->priority;
	}
	check(!strcmp(text, expected), "macrocycle %u had \"%s\", not \"%s\"", cycle, text,
	      expected);
}

unsigned int count_sent(unsigned int cycle, unsigned int id, enum kind kind)
{
	unsigned int count = 0;

	for_each_sent(sent)
		count += is_in(sent, cycle) && sent->node == id && sent->kind == kind;
	return count;
}

void check_wire(void)
{
	for_each_sent(sent) {
		bool periodic = sent->kind == ANNUNCIATION || !sent->priority;
		ktime_t from = periodic ? sent->node * SLOT : NON_PERIODIC;
		ktime_t to = periodic ? from + SLOT : MACROCYCLE - GUARD;
		ktime_t start = sent->start % MACROCYCLE;

		check(start >= from && start + sent->end - sent->start <= to,
		      "%c of node %u began %lld ns into its macrocycle", sent->kind, sent->node,
		      start);
		check(sent == wire || sent[-1].end <= sent->start, "nodes %u and %u met at %lld",
		      sent[-1].node, sent->node, sent->start);
	}
}
