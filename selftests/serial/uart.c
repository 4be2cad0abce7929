// SPDX-License-Identifier: GPL-2.0-only
/* What only the 8250 driver shows. The guest's one 16550 is its console, so links stay down. */
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>

#include <linux/capability.h>
#include <linux/serial.h>

#include "kselftest_harness.h"
#include "../pnet/stage.h"

#define UART	"/dev/ttyS0"

static int add_link(int bitrate, enum fieldbus_sense sense)
{
	return link_add(FB, UART, SETTINGS(PNET(ADDRESS, 1), SERIAL(BITRATE, bitrate),
					   SERIAL(SENSE, sense)));
}

static void control_uart(unsigned long request, struct serial_struct *serial)
{
	int tty = open(UART, O_RDWR | O_NOCTTY | O_NONBLOCK);

	if (tty < 0 || ioctl(tty, request, serial))
		fatal(UART ": %m");
	close(tty);
}

static bool interrupts_for_dcd(void)
{
	struct serial_struct serial = {};

	control_uart(TIOCGSERIAL, &serial);
	return serial.flags & ASYNC_HARDPPS_CD;
}

static void drop_capability(int capability)
{
	struct __user_cap_header_struct header = { .version = _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = {};

	if (syscall(SYS_capget, &header, sets))
		fatal("capget: %m");
	sets[CAP_TO_INDEX(capability)].effective &= ~CAP_TO_MASK(capability);
	if (syscall(SYS_capset, &header, sets))
		fatal("capset: %m");
}

/* Results go out through this port, so each test deletes its link before it judges. */
CLEAN_FIXTURE(uart);

TEST_F(uart, interrupts_for_dcd_only_while_that_is_sensed)
{
	bool sensing, not_sensing;
	int err;

	ASSERT_EQ(0, add_link(9600, FIELDBUS_SENSE_DCD));
	sensing = interrupts_for_dcd();
	err = link_set(FB, SETTINGS(SERIAL(SENSE, FIELDBUS_SENSE_NONE)));
	not_sensing = interrupts_for_dcd();
	ASSERT_EQ(0, link_del(FB));
	EXPECT_EQ(0, err);
	EXPECT_TRUE(sensing);
	EXPECT_FALSE(not_sensing);
}

TEST_F(uart, that_will_not_interrupt_for_dcd_cannot_sense_it)
{
	int sensing, not_sensing;

	drop_capability(CAP_SYS_ADMIN);
	sensing = add_link(9600, FIELDBUS_SENSE_DCD);
	link_del_all();
	not_sensing = add_link(9600, FIELDBUS_SENSE_NONE);
	link_del_all();
	EXPECT_EQ(-EPERM, sensing);
	EXPECT_EQ(0, not_sensing);
}

TEST_F(uart, with_a_custom_divisor_left_behind_has_the_wrong_rate)
{
	struct serial_struct plain = {}, custom;
	int with, without;

	control_uart(TIOCGSERIAL, &plain);
	custom = plain;
	custom.flags |= ASYNC_SPD_CUST;
	custom.custom_divisor = plain.baud_base / 9600;
	control_uart(TIOCSSERIAL, &custom);
	with = add_link(38400, FIELDBUS_SENSE_NONE);
	link_del_all();
	control_uart(TIOCSSERIAL, &plain);
	without = add_link(38400, FIELDBUS_SENSE_NONE);
	link_del_all();
	EXPECT_EQ(-ERANGE, with);
	EXPECT_EQ(0, without);
}

TEST_HARNESS_MAIN
