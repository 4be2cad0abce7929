/* SPDX-License-Identifier: GPL-2.0-only */
/* One RS-485 pair, bit by bit, and what a UART makes of it. */
#ifndef _SIM_WIRE_H
#define _SIM_WIRE_H

#include "../clock.h"
#include "pnet/engine/dle.h"

/* 76,800 bit/s, unless a test sets both before it starts a node. BITS() follows them. */
extern u32 wire_bitrate, wire_bit_ns;

#define BITRATE		wire_bitrate
#define BIT_NS		((ktime_t)wire_bit_ns)
#define BITS(n)		((ktime_t)(n) * BIT_NS)

struct transmission {
	u8 octets[PNET_FRAME_MAX];
	unsigned int len;
	unsigned int sender;
	ktime_t start, end;
	ktime_t gap;			/* after the first octet, while the parity is switched */
};

/*
 * Noise inverts one bit of a character, never its start bit. No receiver has it
 * twice in a frame, since two errors eight octets apart can pass the normal FCS.
 */
struct wire_faults {
	unsigned int common_ppm;	/* of characters, alike for all receivers */
	unsigned int local_ppm;		/* of characters, for each receiver by itself */
	bool ninth_bit_only;
	bool shorted;
};

extern struct wire_faults wire_faults;

void wire_send(struct transmission *transmission);
void wire_release(unsigned int sender);

#endif /* _SIM_WIRE_H */
