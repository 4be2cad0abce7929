/* SPDX-License-Identifier: GPL-2.0-only */
/* What the serial layer is to an engine in the kernel. */
#ifndef _SIM_PORT_H
#define _SIM_PORT_H

#include "wire.h"

#define PORT_INPUT_MAX	1024

/* The most by which a port is early for a transmission, and late for a timer. */
#define PORT_LEAD	BITS(2)
#define PORT_JITTER	BITS(1)

/* The most by which it misdates a character. */
#define PORT_SLACK	(BITS(3) / 2)

enum port_state {
	PORT_OFF,
	PORT_LISTENING,
	PORT_WAITING,			/* for its window to open */
	PORT_SENDING,
};

struct port_input {
	struct fieldbus_char c;
	bool start_bit;			/* and no more: its time is in c.end */
};

struct port {
	struct pnet_dle *dle;
	void (*send)(struct transmission *transmission);	/* as wire_send() */
	bool senses, echoes;
	bool ideal;			/* no jitter, no slack, no gap in a frame */
	enum port_state state;
	struct timer timer;
	ktime_t stalled_until;

	struct port_input input[PORT_INPUT_MAX];
	unsigned int heard, reported;

	struct transmission tx;
	struct fieldbus_window window;
	unsigned int echoed, echoed_right;
};

void port_open(struct port *port);
void port_close(struct port *port);
void port_transmit(struct port *port, const u8 *octets, unsigned int len,
		   const struct fieldbus_window *window);
void port_run(struct port *port);

/* From the wire. */
void port_sense(struct port *port);
void port_hear(struct port *port, const struct fieldbus_char *c);

#endif /* _SIM_PORT_H */
