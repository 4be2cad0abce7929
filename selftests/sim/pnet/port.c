// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>

#include "port.h"
#include "../test.h"

/* An engine that needs more steps than this at one instant is spinning. */
#define STEPS_MAX	(2 * PORT_INPUT_MAX)

static bool has_input(const struct port *port)
{
	return port->heard != port->reported;
}

void port_transmit(struct port *port, const u8 *octets, unsigned int len,
		   const struct fieldbus_window *window)
{
	check(port->state == PORT_LISTENING, "node %u transmits twice at once", port->tx.sender);
	check(len && len <= PNET_FRAME_MAX, "a frame of %u octets", len);
	memcpy(port->tx.octets, octets, len);
	port->tx.len = len;
	port->window = *window;
	port->state = PORT_WAITING;
}

static bool finish(struct port *port, enum fieldbus_sent_result result)
{
	struct fieldbus_sent sent = {
		.result	= result,
		.start	= port->tx.start,
		.end	= port->tx.end,
	};

	if (result == FIELDBUS_SENT_LATE || result == FIELDBUS_SENT_BUSY)
		sent.end = clock_now;
	if (result)
		test_log(port->tx.sender, "transmission ends in result %d", result);
	port->state = PORT_LISTENING;
	pnet_sent(port->dle, &sent);
	return true;
}

static ktime_t imperfection(const struct port *port, ktime_t most)
{
	return port->ideal ? 0 : random_between(0, most);
}

static bool sleep_until(struct port *port, ktime_t time)
{
	if (time == KTIME_MAX)
		timer_cancel(&port->timer);
	else
		timer_set(&port->timer, time + imperfection(port, PORT_JITTER));
	return false;
}

/* Each step returns whether there may be another to take at once. */
static bool step_waiting(struct port *port)
{
	if (has_input(port) && !port->window.duplex)
		return finish(port, FIELDBUS_SENT_BUSY);
	if (clock_now < port->window.earliest)
		return sleep_until(port, port->window.earliest);
	if (clock_now > port->window.latest)
		return finish(port, FIELDBUS_SENT_LATE);
	port->state = PORT_SENDING;
	port->echoed = 0;
	port->echoed_right = 0;
	port->tx.gap = imperfection(port, BITS(2));
	port->send(&port->tx);
	return true;
}

static bool step_sending(struct port *port)
{
	if (clock_now <= port->tx.end)
		return sleep_until(port, port->tx.end + 1);
	if (!port->echoes || port->echoed_right == port->tx.len)
		return finish(port, FIELDBUS_SENT_OK);
	if (!port->echoed)
		return finish(port, FIELDBUS_SENT_NO_ECHO);
	return finish(port, port->echoed_right ? FIELDBUS_SENT_GARBLED : FIELDBUS_SENT_COLLISION);
}

static bool report_input(struct port *port)
{
	const struct port_input *input = &port->input[port->reported++ % PORT_INPUT_MAX];

	if (input->start_bit)
		pnet_activity(port->dle, input->c.end);
	else
		pnet_receive(port->dle, &input->c);
	return true;
}

static bool step_listening(struct port *port)
{
	struct fieldbus_plan plan = {};
	ktime_t due;

	if (has_input(port))
		return report_input(port);
	pnet_plan(port->dle, &plan);
	due = plan.deadline;
	if (plan.to_send && due != KTIME_MAX)
		due -= PORT_LEAD;
	if (clock_now < due)
		return sleep_until(port, due);
	pnet_timer(port->dle, max(clock_now, plan.deadline));
	return true;
}

static bool step(struct port *port)
{
	if (port->state == PORT_OFF)
		return false;
	if (clock_now < port->stalled_until)
		return sleep_until(port, port->stalled_until);
	if (port->state == PORT_LISTENING)
		return step_listening(port);
	return port->state == PORT_WAITING ? step_waiting(port) : step_sending(port);
}

/* Does all that is due. To be called after anything that may change the plan. */
void port_run(struct port *port)
{
	for (unsigned int steps = 0; step(port); steps++)
		check(steps < STEPS_MAX, "node %u has a deadline that it does not act on",
		      port->tx.sender);
}

static void wake(struct timer *timer)
{
	port_run(container_of(timer, struct port, timer));
}

static void queue_input(struct port *port, const struct fieldbus_char *c, bool start_bit)
{
	check(port->heard - port->reported < PORT_INPUT_MAX, "the stall is too long to simulate");
	port->input[port->heard++ % PORT_INPUT_MAX] = (struct port_input){ *c, start_bit };
	port_run(port);
}

void port_sense(struct port *port)
{
	if (port->senses && (port->state != PORT_SENDING || clock_now >= port->tx.end))
		queue_input(port, &(struct fieldbus_char){ .end = clock_now }, true);
}

void port_hear(struct port *port, const struct fieldbus_char *c)
{
	if (port->state != PORT_SENDING || port->window.duplex || clock_now > port->tx.end) {
		struct fieldbus_char dated = *c;

		dated.slack_ns = imperfection(port, PORT_SLACK);
		dated.end += imperfection(port, dated.slack_ns);
		queue_input(port, &dated, false);
		return;
	}
	if (port->echoed++ == port->echoed_right && !c->damaged &&
	    c->first == !port->echoed_right && c->octet == port->tx.octets[port->echoed_right])
		port->echoed_right++;
}

void port_open(struct port *port)
{
	port->timer.expired = wake;
	port->reported = port->heard;
	port->state = PORT_LISTENING;
}

void port_close(struct port *port)
{
	timer_cancel(&port->timer);
	wire_release(port->tx.sender);
	port->state = PORT_OFF;
}
