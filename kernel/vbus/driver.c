// SPDX-License-Identifier: GPL-2.0-only
/* The tty driver of a bus, and the device nodes of its ports. */
#include <linux/module.h>

#include "vbus.h"

/* A driver may outlive its bus, and keeps pointing to its name. */
static char names[FIELDBUS_VBUS_ID_MAX + 1][sizeof("ttyFB4294967295p")];

/* Raw, since a port that echoed what it heard would talk over the sender. */
static void init_termios(struct ktermios *termios)
{
	*termios = tty_std_termios;
	termios->c_iflag = 0;
	termios->c_oflag = 0;
	termios->c_lflag = 0;
	termios->c_cflag = B9600 | CS8 | CREAD | HUPCL | CLOCAL;
	termios->c_ispeed = 9600;
	termios->c_ospeed = 9600;
}

static void describe_driver(struct tty_driver *driver, struct vbus *bus)
{
	snprintf(names[bus->id], sizeof(names[0]), "ttyFB%up", bus->id);
	driver->name = names[bus->id];
	driver->driver_name = KBUILD_MODNAME;
	driver->type = TTY_DRIVER_TYPE_SERIAL;
	driver->subtype = SERIAL_TYPE_NORMAL;
	driver->driver_state = bus;
	init_termios(&driver->init_termios);
	tty_set_operations(driver, &vbus_tty_ops);
}

int vbus_driver_register(struct vbus *bus)
{
	struct tty_driver *driver;
	struct vbus_port *port;
	int err;

	driver = tty_alloc_driver(bus->ports, TTY_DRIVER_REAL_RAW | TTY_DRIVER_DYNAMIC_DEV);
	if (IS_ERR(driver))
		return PTR_ERR(driver);
	describe_driver(driver, bus);
	vbus_for_each_port(port, bus) {
		port->tty_port.ops = &vbus_tty_port_ops;
		port->termios = driver->init_termios;
	}
	bus->driver = driver;
	err = tty_register_driver(driver);
	if (err)
		tty_driver_kref_put(driver);
	return err;
}

/* No tty is installed after this: that and tty_unregister_driver() both hold tty_mutex. */
void vbus_driver_unregister(struct vbus *bus)
{
	struct vbus_port *port;

	vbus_for_each_port(port, bus) {
		vbus_unplug(port);
		/* A driver's workqueue goes with it, but a hung-up tty can still queue this. */
		disable_work_sync(&port->tty_port.buf.work);
	}
	tty_unregister_driver(bus->driver);
	tty_driver_kref_put(bus->driver);
}

int vbus_plug(struct vbus_port *port)
{
	struct device *dev;

	if (port->registered)
		return 0;
	dev = tty_port_register_device(&port->tty_port, port->bus->driver, port->index, NULL);
	port->registered = !IS_ERR(dev);
	return PTR_ERR_OR_ZERO(dev);
}

/*
 * An open() that the hang-up misses will now fail. A close() that waits for output holds the
 * lock that the hang-up needs, so the output goes first.
 */
static void disconnect(struct vbus_port *port)
{
	unsigned long flags = vbus_enter(port->bus);

	port->settings.unplugged = true;
	kfifo_reset(&port->tx.queue);
	if (port->tty)
		tty_wakeup(port->tty);
	vbus_leave(port->bus, flags);
}

void vbus_unplug(struct vbus_port *port)
{
	struct tty_struct *tty;

	if (!port->registered)
		return;
	disconnect(port);
	tty = tty_port_tty_get(&port->tty_port);
	if (tty)
		tty_vhangup(tty);
	tty_kref_put(tty);
	tty_port_unregister_device(&port->tty_port, port->bus->driver, port->index);
	port->registered = false;
}
