// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>
#include <sys/param.h>

#include "bus.h"
#include "stream.h"
#include "vcd.h"

/* Viewers make a sample of each unit of time, so it is no finer than this needs. */
#define UNITS_A_BIT	100

/* The codes that stand for the wires. Each port's is "p" and its number. */
#define LINE		"l"
#define DAMAGED		"d"

void vcd_open(struct vcd *vcd, const char *path, unsigned int ports)
{
	*vcd = (struct vcd) { .path = path, .ports = MIN(ports, FIELDBUS_VBUS_PORTS_MAX) };
	vcd->file = strcmp(path, "-") ? fopen(path, "we") : stdout;
	if (!vcd->file)
		fail("cannot write %s: %m", path);
}

static void write_timescale(const struct vcd *vcd)
{
	static const char *const units[] = { "ns", "us", "ms" };
	__s64 number = vcd->unit_ns;
	unsigned int unit = 0;

	for (; number >= 1000; number /= 1000)
		unit++;
	fprintf(vcd->file, "$timescale %lld %s $end\n", number, units[unit]);
}

static void write_header(const struct vcd *vcd)
{
	fprintf(vcd->file, "$version fieldbus bus trace $end\n");
	fprintf(vcd->file, "$comment time 0 is %lld ns on CLOCK_MONOTONIC $end\n", vcd->origin_ns);
	write_timescale(vcd);
	fprintf(vcd->file, "$scope module bus $end\n");
	fprintf(vcd->file, "$var wire 1 " LINE " line $end\n");
	fprintf(vcd->file, "$var wire 1 " DAMAGED " damaged $end\n");
	for (unsigned int i = 0; i < vcd->ports; i++)
		fprintf(vcd->file, "$var wire 1 p%u port%u $end\n", i, i);
	fprintf(vcd->file, "$upscope $end\n$enddefinitions $end\n#0\n1" LINE "\n0" DAMAGED "\n");
	for (unsigned int i = 0; i < vcd->ports; i++)
		fprintf(vcd->file, "1p%u\n", i);
}

/* A decoder has to see the line idle before the first start bit. */
static void begin(struct vcd *vcd, const struct fieldbus_vbus_char *first)
{
	vcd->unit_ns = 1;
	while (vcd->unit_ns * 10 * UNITS_A_BIT <= first->bit_ns)
		vcd->unit_ns *= 10;
	vcd->origin_ns = (__s64)first->start_ns - char_length_ns(first);
	write_header(vcd);
}

/* The record does not tell a second stop bit from a data bit: there are as many of these as fit. */
static bool is_low(const struct fieldbus_vbus_char *c, unsigned int bit)
{
	bool has_ninth = c->flags & FIELDBUS_VBUS_CHAR_HAS_NINTH;
	unsigned int data_bits = MIN(8U, c->bits - 2U - has_ninth);

	if (bit <= data_bits)
		return !bit || !(c->value >> (bit - 1) & 1);
	return has_ninth && bit == data_bits + 1 && !(c->flags & FIELDBUS_VBUS_CHAR_NINTH);
}

static void write_time(struct vcd *vcd, __s64 ns)
{
	__s64 time = (ns - vcd->origin_ns + vcd->unit_ns / 2) / vcd->unit_ns;

	if (time <= vcd->now)
		return;
	fprintf(vcd->file, "#%lld\n", time);
	vcd->now = time;
}

static __s64 next_edge_ns(const struct vcd_port *port)
{
	return port->busy ? (__s64)port->c.start_ns + (__s64)port->bit * port->c.bit_ns : NEVER;
}

static void step_port(struct vcd *vcd, unsigned int index, __s64 ns)
{
	struct vcd_port *port = &vcd->port[index];
	bool low = is_low(&port->c, port->bit);

	port->busy = port->bit++ < port->c.bits;
	if (low == port->low)
		return;
	port->low = low;
	write_time(vcd, ns);
	fprintf(vcd->file, "%dp%u\n", !low, index);
}

/* Any port can pull the line low. */
static void step(struct vcd *vcd, __s64 ns)
{
	bool low = false, damaged = false;

	for (unsigned int i = 0; i < vcd->ports; i++) {
		const struct vcd_port *port = &vcd->port[i];

		if (next_edge_ns(port) == ns)
			step_port(vcd, i, ns);
		low |= port->low;
		damaged |= port->busy && port->bit && char_is_damaged(&port->c);
	}
	if (low != vcd->low || damaged != vcd->damaged)
		write_time(vcd, ns);
	if (low != vcd->low)
		fprintf(vcd->file, "%d" LINE "\n", !low);
	if (damaged != vcd->damaged)
		fprintf(vcd->file, "%d" DAMAGED "\n", damaged);
	vcd->low = low;
	vcd->damaged = damaged;
}

/* Characters may overlap, so an edge is written only once none can come before it. */
static void write_until(struct vcd *vcd, __s64 limit_ns)
{
	for (;;) {
		__s64 ns = NEVER;

		for (unsigned int i = 0; i < vcd->ports; i++)
			ns = MIN(ns, next_edge_ns(&vcd->port[i]));
		if (ns >= limit_ns)
			return;
		step(vcd, ns);
	}
}

/* In order of their starts. */
void vcd_add(struct vcd *vcd, const struct fieldbus_vbus_char *c)
{
	struct vcd_port *port;

	if (c->port >= vcd->ports)
		return;
	if (!vcd->unit_ns)
		begin(vcd, c);
	write_until(vcd, (__s64)c->start_ns);
	port = &vcd->port[c->port];
	*port = (struct vcd_port) { *c, true, .low = port->low };
	vcd->end_ns = MAX(vcd->end_ns, (__s64)c->start_ns + 2 * char_length_ns(c));
	if (ferror(vcd->file))
		fail("cannot write %s: %m", vcd->path);
}

void vcd_close(struct vcd *vcd)
{
	if (!vcd->unit_ns) {
		vcd->unit_ns = 1;
		write_header(vcd);
	}
	write_until(vcd, NEVER);
	write_time(vcd, vcd->end_ns);
	if (fflush(vcd->file) || ferror(vcd->file) || (vcd->file != stdout && fclose(vcd->file)))
		fail("cannot write %s: %m", vcd->path);
}
