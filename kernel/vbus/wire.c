// SPDX-License-Identifier: GPL-2.0-only
/* The pair of wires: who hears whom, and the passing of time. */
#include <linux/interrupt.h>
#include <linux/irq.h>

#include "vbus.h"

static bool holds_line(const struct vbus_port *port)
{
	return (port->settings.shorted || port->breaking) && !port->settings.unplugged;
}

/* To be called after a change to a port's faults or its break. */
void vbus_wire_update(struct vbus *bus)
{
	struct vbus_port *port;

	bus->held = false;
	vbus_for_each_port(port, bus)
		if (holds_line(port) && !port->settings.cut)
			bus->held = true;
}

static bool held(const struct vbus_port *port)
{
	return port->settings.cut ? holds_line(port) : port->bus->held;
}

/* Without echo, the transceiver's receiver is off whenever its driver is on. */
static bool deaf(const struct vbus_port *port)
{
	return !port->settings.echo && vbus_sending(port);
}

static bool connected(const struct vbus_port *a, const struct vbus_port *b)
{
	return a == b || !(a->settings.cut || b->settings.cut);
}

/* The level that @port hears at @time, idle being high. It lasts at least up to @until. */
bool vbus_wire_level(const struct vbus_port *port, ktime_t time, ktime_t *until)
{
	const struct vbus_port *sender;
	bool high = true;

	*until = KTIME_MAX;
	if (port->breaking && !port->settings.echo)
		return true;
	if (held(port))
		return false;
	if (deaf(port))
		return true;
	list_for_each_entry(sender, &port->bus->senders, tx.node)
		if (connected(port, sender) && !vbus_tx_level(&sender->tx, time, until))
			high = false;
	return high;
}

/* The transmitter whose waveform is exactly what @port hears, or NULL. */
const struct vbus_tx *vbus_wire_sole_sender(const struct vbus_port *port)
{
	const struct list_head *senders = &port->bus->senders;
	const struct vbus_port *sender;

	if (!list_is_singular(senders) || held(port) || deaf(port))
		return NULL;
	sender = list_first_entry(senders, struct vbus_port, tx.node);
	return connected(port, sender) ? &sender->tx : NULL;
}

static void advance_receivers(struct vbus *bus, ktime_t limit)
{
	struct vbus_port *port;

	list_for_each_entry(port, &bus->listeners, node)
		vbus_rx_advance(port, limit);
}

static struct vbus_port *first_to_finish(const struct vbus *bus)
{
	struct vbus_port *port, *first = NULL;

	list_for_each_entry(port, &bus->senders, tx.node)
		if (!first || port->tx.end < first->tx.end)
			first = port;
	return first;
}

/* Plays the senders' events up to the present, and the receivers' up to the last of those. */
static void catch_up(struct vbus *bus)
{
	struct vbus_port *port;

	bus->now = max(bus->now, ktime_get());
	while ((port = first_to_finish(bus)) && port->tx.end <= bus->now) {
		advance_receivers(bus, port->tx.end);
		vbus_tx_finish(port);
	}
	if (bus->rest_end > bus->now)
		return;
	bus->rest_end = KTIME_MAX;
	advance_receivers(bus, bus->now);
	vbus_for_each_port(port, bus)
		vbus_tx_kick(port);
}

static void arm_timer(struct vbus *bus)
{
	struct vbus_port *port = first_to_finish(bus);
	ktime_t next = min(bus->rest_end, port ? port->tx.end : KTIME_MAX);

	list_for_each_entry(port, &bus->listeners, node)
		next = min(next, vbus_rx_next_event(port));
	if (next == bus->armed || next == KTIME_MAX || bus->gone)
		return;
	bus->armed = next;
	hrtimer_start(&bus->timer, next, HRTIMER_MODE_ABS_HARD);
}

/* Takes in the present nanosecond, so that an edge made in it is heard at once. */
static void settle(struct vbus *bus)
{
	advance_receivers(bus, ++bus->now);
	arm_timer(bus);
}

/* Locks the bus and brings it up to date. What the caller then changes happens at bus->now. */
unsigned long vbus_enter(struct vbus *bus) __acquires(&bus->lock)
{
	unsigned long flags;

	spin_lock_irqsave(&bus->lock, flags);
	catch_up(bus);
	advance_receivers(bus, bus->now);
	return flags;
}

void vbus_leave(struct vbus *bus, unsigned long flags) __releases(&bus->lock)
{
	settle(bus);
	spin_unlock_irqrestore(&bus->lock, flags);
}

static irqreturn_t wire_interrupt(int irq, void *data)
{
	struct vbus *bus = data;
	unsigned long flags;

	spin_lock_irqsave(&bus->lock, flags);
	bus->armed = KTIME_MAX;
	catch_up(bus);
	settle(bus);
	spin_unlock_irqrestore(&bus->lock, flags);
	return IRQ_HANDLED;
}

/*
 * Going through an interrupt puts the handler where a UART's would be: in hard interrupt context,
 * or on PREEMPT_RT in a thread of priority 50.
 */
static enum hrtimer_restart wire_timer(struct hrtimer *timer)
{
	generic_handle_irq(container_of(timer, struct vbus, timer)->irq);
	return HRTIMER_NORESTART;
}

int vbus_wire_init(struct vbus *bus)
{
	int err;

	spin_lock_init(&bus->lock);
	INIT_LIST_HEAD(&bus->senders);
	INIT_LIST_HEAD(&bus->listeners);
	hrtimer_setup(&bus->timer, wire_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);
	bus->armed = KTIME_MAX;
	bus->rest_end = KTIME_MAX;

	/*
	 * It has no owner, or a bus would pin the module even when none of its ports is open.
	 * Number 0 may be free, but means that a port has no interrupt.
	 */
	bus->irq = __irq_alloc_descs(-1, 1, 1, NUMA_NO_NODE, NULL, NULL);
	if (bus->irq < 0)
		return bus->irq;
	irq_set_chip_and_handler(bus->irq, &dummy_irq_chip, handle_simple_irq);
	irq_modify_status(bus->irq, IRQ_NOREQUEST, IRQ_NOPROBE);
	err = request_irq(bus->irq, wire_interrupt, 0, KBUILD_MODNAME, bus);
	if (err)
		irq_free_desc(bus->irq);
	return err;
}

void vbus_wire_exit(struct vbus *bus)
{
	spin_lock_irq(&bus->lock);
	bus->gone = true;
	spin_unlock_irq(&bus->lock);

	hrtimer_cancel(&bus->timer);
	free_irq(bus->irq, bus);
	irq_free_desc(bus->irq);
}
