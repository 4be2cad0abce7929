// SPDX-License-Identifier: GPL-2.0-only
/* The port's settings. Every one is set, whatever an earlier program left. */
#include <linux/irq.h>
#include <linux/serial.h>

#include "dac874x.h"
#include "internal.h"

#define PARITY_FLAGS		(PARENB | PARODD | CMSPAR)

/* Two ports that are this far off in opposite ways still find the stop bit. */
#define RATE_TOLERANCE_PERCENT	2

/* After setserial's spd_cust, this rate stands for the custom divisor. */
#define CUSTOM_RATE		38400

static const tcflag_t parity_flags[] = {
	[FIELDBUS_PARITY_NONE]	= 0,
	[FIELDBUS_PARITY_SPACE]	= PARENB | CMSPAR,
	[FIELDBUS_PARITY_MARK]	= PARENB | CMSPAR | PARODD,
	[FIELDBUS_PARITY_EVEN]	= PARENB,
	[FIELDBUS_PARITY_ODD]	= PARENB | PARODD,
};

void line_uart_set_parity(struct fieldbus_line *line, enum fieldbus_parity parity)
{
	if (parity == line->parity)
		return;
	line->parity = parity;
	line->termios.c_cflag = (line->termios.c_cflag & ~PARITY_FLAGS) | parity_flags[parity];
	tty_set_termios(line->tty, &line->termios);
}

struct ktermios line_uart_termios(struct tty_struct *tty)
{
	struct ktermios termios;

	down_read(&tty->termios_rwsem);
	termios = tty->termios;
	up_read(&tty->termios_rwsem);
	return termios;
}

static bool read_serial(struct tty_struct *tty, struct serial_struct *serial)
{
	memset(serial, 0, sizeof(*serial));
	return tty->ops->get_serial && !tty->ops->get_serial(tty, serial);
}

/*
 * With CLOCAL an 8250 raises no interrupt for DCD, unless this flag is set
 * when its settings next change. Interrupts that stay on only cost time.
 */
static int set_dcd_interrupts(struct tty_struct *tty, struct ktermios termios, bool on,
			      struct netlink_ext_ack *extack)
{
	struct serial_struct serial;
	int err;

	if (!tty->ops->set_serial || !read_serial(tty, &serial) ||
	    !!(serial.flags & ASYNC_HARDPPS_CD) == on)
		return 0;
	serial.flags ^= ASYNC_HARDPPS_CD;
	err = tty->ops->set_serial(tty, &serial);
	if (err && on) {
		NL_SET_ERR_MSG(extack,
			       "the port refused to interrupt for DCD, which takes CAP_SYS_ADMIN");
		return err;
	}
	termios.c_cflag ^= CSTOPB;
	tty_set_termios(tty, &termios);
	termios.c_cflag ^= CSTOPB;
	tty_set_termios(tty, &termios);
	return 0;
}

/* Drivers of the 8250's kind report the rate asked for, and use the nearest divisor. */
static u32 true_rate(struct tty_struct *tty, const struct ktermios *termios)
{
	u32 divisor, rate = tty_termios_baud_rate(termios);
	struct serial_struct serial;

	if (!rate || !read_serial(tty, &serial) || serial.baud_base <= 0 || serial.type > PORT_MAX)
		return rate;
	if (rate == CUSTOM_RATE && (serial.flags & ASYNC_SPD_MASK) == ASYNC_SPD_CUST)
		divisor = serial.custom_divisor;
	else
		divisor = DIV_ROUND_CLOSEST(serial.baud_base, rate);
	return DIV_ROUND_CLOSEST(serial.baud_base, divisor ?: 1);
}

static unsigned int port_irq(struct tty_struct *tty)
{
	struct serial_struct serial;

	return read_serial(tty, &serial) ? max(serial.irq, 0) : 0;
}

/* Whether the port's interrupt thread has been woken, and is not done. Interrupts are off. */
bool line_uart_interrupted(const struct fieldbus_line *line)
{
	struct irq_data *data;

	if (!IS_ENABLED(CONFIG_PREEMPT_RT) || !line->irq)
		return false;
	data = irq_get_irq_data(line->irq);
	return data && atomic_read(&irq_data_to_desc(data)->threads_active);
}

static int check_result(const struct ktermios *asked, const struct ktermios *got, u32 rate,
			struct netlink_ext_ack *extack)
{
	if ((asked->c_cflag ^ got->c_cflag) & (PARENB | CSIZE)) {
		NL_SET_ERR_MSG(extack, "the port has no ninth bit; use coding escaped");
		return -EOPNOTSUPP;
	}
	if ((asked->c_cflag ^ got->c_cflag) & CMSPAR) {
		NL_SET_ERR_MSG(extack, "the port has no sticky parity; use coding odd-even");
		return -EOPNOTSUPP;
	}
	if (abs((s64)rate - asked->c_ospeed) * 100 > asked->c_ospeed * RATE_TOLERANCE_PERCENT) {
		NL_SET_ERR_MSG(extack,
			       "the port's true rate would be more than 2 % off this bitrate");
		return -ERANGE;
	}
	return 0;
}

/*
 * Behind the escaped coding, a pty or a hypervisor's console there may be
 * anything. Such a console's write also sleeps, which a wire's must not.
 */
static bool is_wire(const struct tty_struct *tty, enum fieldbus_coding coding)
{
	return coding != FIELDBUS_CODING_ESCAPED && tty->driver->type == TTY_DRIVER_TYPE_SERIAL;
}

/* On failure the port is as it was. */
int line_uart_configure(struct fieldbus_line *line, const struct line_values *values,
			struct netlink_ext_ack *extack)
{
	enum fieldbus_parity parity = fieldbus_rx_parity(values->coding);
	u32 baud = fieldbus_tty_rate(values->coding, values->bitrate);
	struct tty_struct *tty = line->tty;
	struct ktermios got, old = line_uart_termios(tty);
	struct ktermios asked = {
		/* These two make drivers report parity errors and breaks. */
		.c_iflag	= INPCK | PARMRK,
		.c_cflag	= BOTHER | CS8 | CREAD | CLOCAL | parity_flags[parity],
		.c_line		= old.c_line,
		.c_ispeed	= baud,
		.c_ospeed	= baud,
	};
	u32 rate;
	int err;

	tty_set_termios(tty, &asked);
	got = line_uart_termios(tty);
	rate = true_rate(tty, &got);
	err = check_result(&asked, &got, rate, extack) ?:
	      set_dcd_interrupts(tty, asked, values->sense == FIELDBUS_SENSE_DCD, extack);
	if (err) {
		tty_set_termios(tty, &old);
		return err;
	}

	line->termios = asked;
	line->parity = parity;
	line->values.actual_bitrate = rate;
	line->bit_ns = DIV_ROUND_CLOSEST((u32)NSEC_PER_SEC, baud);
	line->byte_ns = DIV_ROUND_CLOSEST((u32)NSEC_PER_SEC, rate) *
			tty_get_frame_size(asked.c_cflag);
	/* A modem hands on octets at the pace of its bus. */
	if (values->coding == FIELDBUS_CODING_DAC874X)
		line->byte_ns = FIELDBUS_DAC874X_OCTET_NS;
	line->wire = is_wire(tty, values->coding);
	line->irq = port_irq(tty);
	return 0;
}
