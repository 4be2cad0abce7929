/* SPDX-License-Identifier: GPL-2.0-only */
/* Whole buses, and what befalls them. */
#ifndef _SIM_BUS_H
#define _SIM_BUS_H

#include "client.h"
#include "monitor.h"
#include "server.h"

/* Masters that do not sense start bits are on odd addresses, with Simple nodes between. */
struct bus_shape {
	unsigned int nodes;
	unsigned int masters;		/* V(NDLE) */
	bool senses;
};

/* The mean time between two mishaps of each kind, on the whole bus; zero for never. */
struct bus_mishaps {
	ktime_t power_cycle;
	ktime_t user_killed;
	ktime_t stall;
	unsigned int keeps_power;	/* the address of a node that is spared that */
};

#define for_each_address(node) for (unsigned int a_ = 1; (node = node_at(a_)); a_++)

void bus_build(struct bus_shape shape);
void bus_start(ktime_t spread);
void bus_settle(ktime_t most);
void bus_afflict(struct bus_mishaps mishaps);
void bus_drain(void);
void bus_stop(void);
void bus_report(void);

u64 bus_counter(unsigned int counter);

#endif /* _SIM_BUS_H */
