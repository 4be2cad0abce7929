// SPDX-License-Identifier: GPL-2.0-only
/* A serial line as a link's port: its variables, and its life. */
#include <linux/kthread.h>

#include "dac874x.h"
#include "internal.h"

/* Just below interrupt threads, which bring our input on PREEMPT_RT. */
#define DEFAULT_THREAD_PRIORITY	49

#define VAR(...)	FIELDBUS_VAR(struct line_values, __VA_ARGS__)
#define CHOICE(...)	FIELDBUS_VAR_CHOICE(struct line_values, __VA_ARGS__)
#define SWITCH(...)	FIELDBUS_VAR_SWITCH(struct line_values, __VA_ARGS__)
#define STATUS(...)	FIELDBUS_VAR_STATUS(struct line_values, __VA_ARGS__)

/* The defaults for bitrate and coding are the protocol's. */
static const struct fieldbus_var line_vars[FIELDBUS_A_SERIAL_MAX + 1] = {
	[FIELDBUS_A_SERIAL_BITRATE] =
		VAR(bitrate, "bitrate", " bit/s", 300, 4000000, 0),
	[FIELDBUS_A_SERIAL_CODING] =
		CHOICE(coding, "coding",
		       "mark-space (0), escaped (1), odd-even (2), chips (3) or dac874x (4)",
		       FIELDBUS_CODING_MARK_SPACE, FIELDBUS_CODING_DAC874X, 0),
	[FIELDBUS_A_SERIAL_SENSE] =
		CHOICE(sense, "sense", "none (0) or dcd (1)",
		       FIELDBUS_SENSE_NONE, FIELDBUS_SENSE_DCD, FIELDBUS_SENSE_NONE),
	[FIELDBUS_A_SERIAL_LATENCY_US] =
		VAR(latency_us, "latency", " us", 0, 1000000, 0),
	[FIELDBUS_A_SERIAL_THREAD_PRIORITY] =
		VAR(thread_priority, "thread-priority", "", 0, 99, DEFAULT_THREAD_PRIORITY),
	[FIELDBUS_A_SERIAL_THREAD_CPU] =
		CHOICE(thread_cpu, "thread-cpu", "a CPU's number", 0, U32_MAX, FIELDBUS_UNSET),
	[FIELDBUS_A_SERIAL_ACTUAL_BITRATE] = STATUS(actual_bitrate, "actual-bitrate"),
	[FIELDBUS_A_SERIAL_ECHO] = STATUS(echo, "echo"),
	[FIELDBUS_A_SERIAL_ADDRESS_GAP_TYPICAL_NS] =
		STATUS(address_gap.typical_ns, "address-gap-typical"),
	[FIELDBUS_A_SERIAL_ADDRESS_GAP_WORST_NS] =
		STATUS(address_gap.worst_ns, "address-gap-worst"),
	[FIELDBUS_A_SERIAL_PREAMBLE_OCTETS] =
		VAR(preamble_octets, "preamble", " octets", 1, FIELDBUS_PREAMBLE_MAX, 1),
	[FIELDBUS_A_SERIAL_INVERTED] = SWITCH(inverted, "inverted", 0),
};

static_assert(sizeof(struct line_values) <= FIELDBUS_VARS_MAX * sizeof(u32));

/* Valid once the port's settings have been made; for a protocol's set operation. */
void fieldbus_line_timing(const struct fieldbus_link *link, struct fieldbus_timing *timing)
{
	const struct fieldbus_line *line = link->port;

	timing->bitrate = line->values.bitrate;
	timing->bit_ns = line->bit_ns;
	timing->latency_ns = line_latency_ns(line);
	timing->senses_start = line->values.sense == FIELDBUS_SENSE_DCD;
}
EXPORT_SYMBOL_GPL(fieldbus_line_timing);

static void port_get(struct fieldbus_link *link, void *to)
{
	struct fieldbus_line *line = link->port;
	struct line_values *values = to;

	/* The figures are single words, which the thread may change meanwhile. */
	*values = data_race(line->values);
	values->echo = READ_ONCE(line->echo.present);
}

static void port_count(struct fieldbus_link *link, u64 *counters)
{
	struct fieldbus_line *line = link->port;

	for (unsigned int i = 0; i < ARRAY_SIZE(line->counters); i++)
		counters[i] = atomic64_read(&line->counters[i]);
}

static const struct line_framing *const framings[] = {
	[FIELDBUS_CODING_MARK_SPACE]	= &line_characters,
	[FIELDBUS_CODING_ESCAPED]	= &line_characters,
	[FIELDBUS_CODING_ODD_EVEN]	= &line_characters,
	[FIELDBUS_CODING_CHIPS]		= &line_chips,
	[FIELDBUS_CODING_DAC874X]	= &line_dac874x,
};

static const char *character_refusal(const struct line_values *values)
{
	if (framings[values->coding] != &line_characters)
		return "coding must be mark-space, escaped or odd-even for this protocol";
	if (values->preamble_octets > 1 || values->inverted)
		return "preamble and inverted are only for the codings chips and dac874x";
	return NULL;
}

static const char *burst_refusal(const struct line_values *values)
{
	if (framings[values->coding] == &line_characters)
		return "coding must be chips or dac874x for this protocol";
	if (values->sense != FIELDBUS_SENSE_NONE)
		return "sense must be none with the codings chips and dac874x";
	if (values->coding == FIELDBUS_CODING_DAC874X &&
	    values->bitrate != FIELDBUS_DAC874X_BITRATE)
		return "bitrate must be 31250 with the coding dac874x";
	return NULL;
}

static int port_check(struct fieldbus_link *link, const void *from, struct netlink_ext_ack *extack)
{
	const struct fieldbus_line *line = link->port;
	const struct line_values *values = from;
	const char *refusal = line->user->burst ? burst_refusal(values) : character_refusal(values);
	u32 cpu = values->thread_cpu;

	if (refusal) {
		if (extack)
			extack->_msg = refusal;
		return -EOPNOTSUPP;
	}
	if (cpu != line->values.thread_cpu && cpu != FIELDBUS_UNSET &&
	    (cpu >= nr_cpu_ids || !cpu_online(cpu))) {
		NL_SET_ERR_MSG(extack, "thread-cpu must be a CPU that is online");
		return -EINVAL;
	}
	if (values->sense == FIELDBUS_SENSE_DCD && !line->tty->ops->tiocmget) {
		NL_SET_ERR_MSG(extack, "the port has no DCD line; use sense none");
		return -EOPNOTSUPP;
	}
	return 0;
}

static int reconfigure(struct fieldbus_line *line, const struct line_values *values,
		       struct netlink_ext_ack *extack)
{
	bool was_running = line->running;
	int err;

	line_thread_stop(line);
	err = line_uart_configure(line, values, extack);
	if (!err) {
		line->values.bitrate = values->bitrate;
		line->values.coding = values->coding;
		line->values.latency_us = values->latency_us;
		line->values.preamble_octets = values->preamble_octets;
		line->values.inverted = values->inverted;
		WRITE_ONCE(line->values.sense, values->sense);
		line->framing = framings[values->coding];
		line->framing->configure(line);
	}
	if (was_running)
		line_thread_start(line);
	return err;
}

static int port_set(struct fieldbus_link *link, const void *from, struct netlink_ext_ack *extack)
{
	struct fieldbus_line *line = link->port;
	const struct line_values *values = from, *old = &line->values;
	int err;

	guard(mutex)(&line->state_lock);
	if (!line->attached)
		return -ENODEV;
	if (!line->bit_ns || values->bitrate != old->bitrate || values->coding != old->coding ||
	    values->sense != old->sense || values->latency_us != old->latency_us ||
	    values->preamble_octets != old->preamble_octets || values->inverted != old->inverted) {
		err = reconfigure(line, values, extack);
		if (err)
			return err;
	}
	line->values.thread_priority = values->thread_priority;
	line->values.thread_cpu = values->thread_cpu;
	line_thread_schedule(line);
	return 0;
}

static void port_clear(struct fieldbus_link *link)
{
	struct fieldbus_line *line = link->port;

	for (unsigned int i = 0; i < ARRAY_SIZE(line->counters); i++)
		atomic64_set(&line->counters[i], 0);
	WRITE_ONCE(line->values.address_gap.typical_ns, 0);
	WRITE_ONCE(line->values.address_gap.worst_ns, 0);
}

static void port_start(struct fieldbus_link *link)
{
	struct fieldbus_line *line = link->port;

	guard(mutex)(&line->state_lock);
	line_thread_start(line);
}

static void port_stop(struct fieldbus_link *link)
{
	struct fieldbus_line *line = link->port;

	guard(mutex)(&line->state_lock);
	line_thread_stop(line);
}

static void port_close(struct fieldbus_link *link)
{
	struct fieldbus_line *line = link->port;

	line_detach(line);
	if (line->thread)
		kthread_stop(line->thread);
	kfree(line);
}

static int port_open(struct fieldbus_link *link, struct net *net, const void *user,
		     const struct nlattr *fd, struct netlink_ext_ack *extack)
{
	struct fieldbus_line *line;
	int err;

	if (!fd) {
		NL_SET_ERR_MSG(extack, "a serial port needs the descriptor of an open tty");
		return -EINVAL;
	}
	line = kzalloc(sizeof(*line), GFP_KERNEL);
	if (!line)
		return -ENOMEM;
	line->link = link;
	line->user = user;
	mutex_init(&line->state_lock);
	line_watch_init(line);
	fieldbus_vars_init(&fieldbus_serial_port.layer.vars, &line->values);
	line->values.bitrate = line->user->bitrate;
	line->values.coding = line->user->coding;

	err = line_attach(line, nla_get_s32(fd), extack);
	if (err) {
		kfree(line);
		return err;
	}
	link->port = line;
	err = line_thread_create(line);
	if (err)
		port_close(link);
	return err;
}

static const char *port_name(const struct fieldbus_link *link)
{
	const struct fieldbus_line *line = link->port;

	return tty_name(line->tty);
}

const struct fieldbus_port_type fieldbus_serial_port = {
	.layer = {
		.id		= FIELDBUS_PORT_SERIAL,
		.vars		= { line_vars, FIELDBUS_A_SERIAL_MAX },
		.max_counter	= FIELDBUS_A_SERIAL_CNT_MAX,
		.get		= port_get,
		.count		= port_count,
		.check		= port_check,
		.set		= port_set,
		.clear		= port_clear,
		.start		= port_start,
		.stop		= port_stop,
	},
	.open	= port_open,
	.close	= port_close,
	.name	= port_name,
};
EXPORT_SYMBOL_GPL(fieldbus_serial_port);
