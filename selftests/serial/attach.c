// SPDX-License-Identifier: GPL-2.0-only
/* Taking a tty, giving it back, and losing it. */
#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>

#include <asm/termbits.h>

#include "kselftest_harness.h"
#include "../pnet/stage.h"

#define LDISC_PARAMETER	"/sys/module/fieldbus/parameters/ldisc"

static const struct setting node_5[] = {
	PNET(ADDRESS, 5), PNET(CLASS, FIELDBUS_PNET_CLASS_SIMPLE), SERIAL(BITRATE, PEER_BITRATE),
	SERIAL(CODING, FIELDBUS_CODING_ESCAPED), LINK(UP, 1), {}
};

static struct peer peer;

static int open_tty(const char *path)
{
	int fd = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK);

	if (fd < 0)
		fatal("%s: %m", path);
	return fd;
}

static int open_pty(void)
{
	peer_open_pty(&peer);
	return open_tty(peer.tty);
}

static int our_discipline(void)
{
	FILE *file = fopen(LDISC_PARAMETER, "r");
	int number;

	if (!file || fscanf(file, "%d", &number) != 1)
		fatal("cannot read " LDISC_PARAMETER);
	fclose(file);
	return number;
}

static int discipline(int tty)
{
	int number;

	return checked(ioctl(tty, TIOCGETD, &number)) ?: number;
}

static const char *termios_text(int tty)
{
	struct termios2 termios = {};

	if (ioctl(tty, TCGETS2, &termios))
		fatal("TCGETS2: %m");
	return hex((uint8_t *)&termios, sizeof(termios));
}

/* Leaves every setting that could harm a frame in its harmful state. */
static void spoil(int tty)
{
	struct termios2 termios = {
		.c_iflag = IGNBRK | IGNPAR | ISTRIP | INLCR | IGNCR | IXON | IXOFF,
		.c_oflag = OPOST | OCRNL | OLCUC,
		.c_cflag = BOTHER | BOTHER << IBSHIFT | CS7 | CSTOPB | PARENB | PARODD | CMSPAR |
			   CRTSCTS | HUPCL,
		.c_lflag = ICANON | ECHO | ISIG,
		.c_cc = { [VSTART] = 0x11, [VSTOP] = 0x13 },
		.c_ispeed = 1234,
		.c_ospeed = 1234,
	};

	if (ioctl(tty, TCSETS2, &termios))
		fatal("TCSETS2: %m");
}

static bool node_5_answers(void)
{
	stand(server(FB, ""), REQUEST_DATA, REPLY_DATA);
	return !strcmp(peer_ask(&peer, REQUEST), REPLY);
}

CLEAN_FIXTURE(attach);

TEST_F(attach, sets_every_line_setting)
{
	struct termios2 termios;
	int tty = open_pty();

	spoil(tty);
	ASSERT_EQ(0, link_add_fd(FB, tty, node_5));
	ASSERT_EQ(0, ioctl(tty, TCGETS2, &termios));
	EXPECT_EQ(0, termios.c_iflag & (IGNBRK | IGNPAR | ISTRIP | INLCR | IGNCR | IXON | IXOFF));
	EXPECT_EQ(0, termios.c_oflag);
	EXPECT_EQ(0, termios.c_lflag);
	EXPECT_EQ(CS8 | CREAD | CLOCAL, termios.c_cflag & ~(CBAUD | CIBAUD | HUPCL));
	EXPECT_EQ(PEER_BITRATE, termios.c_ispeed);
	EXPECT_EQ(PEER_BITRATE, termios.c_ospeed);
	EXPECT_EQ(our_discipline(), discipline(tty));
}

TEST_F(attach, is_not_harmed_by_sticky_parity_left_behind)
{
	start_bus(3, NULL);
	spoil(open_tty(bus_tty(BUS, 1)));
	spoil(open_tty(bus_tty(BUS, 2)));
	add_simple(2, NULL);
	ASSERT_LT(0, pnet_echo_server(node(2), "", 0));
	add_master(1, 1, NULL);
	EXPECT_TRUE(pair_works(3));
}

TEST_F(attach, restarts_stopped_output_and_drops_what_was_queued)
{
	int tty;

	start_bus(2, NULL);
	tty = open_tty(bus_tty(BUS, 1));
	ASSERT_EQ(0, ioctl(tty, TCXONC, TCOOFF));
	ASSERT_EQ(5, write(tty, "stale", 5));
	ASSERT_EQ(0, bus_sequence(BUS));
	add_master(1, 1, NULL);
	await_master(1);
	EXPECT_EQ(1, bus_sequence(BUS));
	EXPECT_STREQ("81", frame_text(trace_read(BUS, 0).frame));
}

TEST_F(attach, needs_no_program_to_stay)
{
	int pid;

	peer_open_pty(&peer);
	pid = start_process();
	if (!pid)
		_exit(-link_add(FB, peer.tty, node_5));
	ASSERT_EQ(0, finish_process(pid));
	sleep_ns(SECOND);
	EXPECT_TRUE(node_5_answers());
}

TEST_F(attach, refuses_what_is_no_tty)
{
	int ends[2];

	ASSERT_EQ(0, pipe(ends));
	EXPECT_EQ(-ENOTTY, link_add_fd(FB, ends[0], node_5));
	EXPECT_EQ(-ENOTTY, link_add(FB, "/dev/null", node_5));
	EXPECT_EQ(-ENOTTY, link_add(FB, "/dev/ptmx", node_5));
	EXPECT_EQ(-ENOTTY, link_add_fd(FB, pnet_socket(), node_5));
	EXPECT_EQ(-EBADF, link_add_fd(FB, 999, node_5));
	EXPECT_FALSE(link_exists(FB));
}

TEST_F(attach, refuses_a_tty_that_has_a_link)
{
	face_simple_node_5(&peer, NULL);
	EXPECT_EQ(-EBUSY, link_add("other", peer.tty, node_5));
	EXPECT_FALSE(link_exists("other"));
	EXPECT_TRUE(node_5_answers());
}

TEST_F(attach, is_not_done_by_tiocsetd)
{
	int tty = open_pty(), number = our_discipline();

	EXPECT_EQ(-1, ioctl(tty, TIOCSETD, &number));
	EXPECT_EQ(N_TTY, discipline(tty));
	ASSERT_EQ(0, link_add_fd(FB, tty, node_5));
	EXPECT_TRUE(node_5_answers());
}

TEST_F(attach, keeps_other_programs_off_the_line)
{
	int tty = open_pty();

	ASSERT_EQ(0, link_add_fd(FB, tty, node_5));
	EXPECT_EQ(-1, write(tty, "noise", 5));
	EXPECT_STREQ(SILENCE, peer_read_any(&peer));
}

CLEAN_FIXTURE(detach);

TEST_F(detach, restores_termios_and_discipline)
{
	const char *before;
	int tty;

	start_bus(2, NULL);
	tty = open_tty(bus_tty(BUS, 1));
	spoil(tty);
	before = termios_text(tty);
	add_master(1, 1, NULL);
	await_master(1);
	ASSERT_EQ(0, link_set(node(1), SETTINGS(SERIAL(BITRATE, 9600))));
	ASSERT_EQ(0, link_del(node(1)));
	EXPECT_EQ(N_TTY, discipline(tty));
	EXPECT_STREQ(before, termios_text(tty));
}

TEST_F(detach, echoes_nothing_onto_a_busy_bus)
{
	struct termios2 echoing = {
		.c_cflag = B115200 | CS8 | CREAD | CLOCAL,
		.c_lflag = ECHO,
	};
	int babbler, tty;

	start_bus(2, NULL);
	babbler = open_tty(bus_tty(BUS, 0));
	tty = open_tty(bus_tty(BUS, 1));
	ASSERT_EQ(0, ioctl(tty, TCSETS2, &echoing));
	echoing.c_lflag = 0;
	ASSERT_EQ(0, ioctl(babbler, TCSETS2, &echoing));
	close(tty);
	for (int i = 0; i < 10; i++) {
		add_simple(1, NULL);
		ASSERT_EQ(0, bus_set(BUS, 0, SETTINGS(VPORT(BABBLE, 1))));
		sleep_ns(MS + i * 9 * US);
		ASSERT_EQ(0, link_del(node(1)));
		ASSERT_EQ(0, bus_set(BUS, 0, SETTINGS(VPORT(BABBLE, 0))));
		sleep_ns(MS);
	}
	EXPECT_LT(100, bus_sequence(BUS));
	EXPECT_EQ(0, bus_collisions(BUS));
}

TEST_F(detach, restores_them_after_a_refusal)
{
	int tty = open_pty();
	const char *before;

	spoil(tty);
	before = termios_text(tty);
	ASSERT_EQ(-EOPNOTSUPP, link_add_fd(FB, tty, SETTINGS(PNET(ADDRESS, 1))));
	EXPECT_EQ(N_TTY, discipline(tty));
	EXPECT_STREQ(before, termios_text(tty));
}

TEST_F(detach, leaves_a_tty_that_works)
{
	int tty = open_pty();
	char line[8];

	ASSERT_EQ(0, link_add_fd(FB, tty, node_5));
	ASSERT_EQ(0, link_del(FB));
	ASSERT_EQ(3, write(peer.fd, "hi\n", 3));
	ASSERT_EQ(POLLIN, poll_for(tty, POLLIN, SECOND));
	EXPECT_EQ(3, read(tty, line, sizeof(line)));
}

TEST_F(detach, lets_go_of_the_tty)
{
	face_simple_node_5(&peer, NULL);
	EXPECT_EQ(0, poll_for(peer.fd, 0, 10 * MS));
	ASSERT_EQ(0, link_del(FB));
	EXPECT_EQ(POLLHUP, poll_for(peer.fd, 0, SECOND));
}

TEST_F(detach, in_the_middle_of_a_frame)
{
	for (int bits = 0; bits < 260; bits += 13) {
		int fd;

		add_pair(NULL, NULL);
		fd = client(node(1), "2");
		put(fd, REQUEST_DATA);
		sleep_ns(bits * SECOND / 76800);
		ASSERT_EQ(0, link_del(node(1 + bits % 2)));
		EXPECT_STRNE("EAGAIN", take(fd));
		remove_links_and_buses();
	}
}

static int unplug(void)
{
	return bus_set(BUS, 1, SETTINGS(VPORT(UNPLUGGED, 1))) ?:
	       bus_set(BUS, 1, SETTINGS(VPORT(UNPLUGGED, 0)));
}

static int hang_up(void)
{
	return checked(ioctl(open_tty(bus_tty(BUS, 1)), TIOCVHANGUP));
}

static int change_discipline(void)
{
	return checked(ioctl(open_tty(bus_tty(BUS, 1)), TIOCSETD, &(int){ N_TTY }));
}

CLEAN_FIXTURE(loss);

FIXTURE_VARIANT(loss) {
	int (*cause)(void);
};

FIXTURE_VARIANT_ADD(loss, unplugged) { unplug };
FIXTURE_VARIANT_ADD(loss, hung_up) { hang_up };
FIXTURE_VARIANT_ADD(loss, other_discipline) { change_discipline };

TEST_F(loss, ends_the_link_and_frees_its_name_at_once)
{
	int monitor = monitor_open(), asker, listener;

	add_pair(NULL, SETTINGS(PNET(RETRIES, 255)));
	listener = server(node(1), "");
	asker = client(node(1), "9");
	put(asker, REQUEST_DATA);
	ASSERT_EQ(0, variant->cause());
	add_master(1, 1, NULL);

	EXPECT_LE(0, monitor_event(monitor, node(1), FIELDBUS_EVENT_PORT_GONE, SECOND));
	EXPECT_EQ(-ENODEV, checked(recv(asker, NULL, 0, 0)));
	EXPECT_EQ(-ENODEV, checked(send(asker, "abc", 3, 0)));
	EXPECT_EQ(-ENODEV, checked(recv(listener, NULL, 0, 0)));
	EXPECT_TRUE(pair_works(3));
}

TEST_F(loss, wakes_a_blocked_reader)
{
	int listener, pid;

	add_pair(NULL, NULL);
	listener = server(node(1), "");
	pid = start_process();
	if (!pid)
		_exit(-checked(recv(listener, NULL, 0, 0)));
	sleep_ns(10 * MS);
	ASSERT_EQ(0, variant->cause());
	EXPECT_EQ(ENODEV, finish_process(pid));
	EXPECT_TRUE(eventually(!link_exists(node(1)), 100 * MS));
}

TEST_F(detach, when_the_far_end_of_a_pty_closes)
{
	int listener;

	face_simple_node_5(&peer, NULL);
	listener = server(FB, "");
	close(peer.fd);
	EXPECT_STREQ("ENODEV", take(listener));
	face_simple_node_5(&peer, NULL);
	EXPECT_TRUE(node_5_answers());
}

TEST_F(detach, when_the_bus_is_deleted)
{
	add_pair(NULL, NULL);
	ASSERT_EQ(0, bus_del(BUS));
	EXPECT_TRUE(eventually(!link_exists(node(1)) && !link_exists(node(2)), 100 * MS));
}

TEST_HARNESS_MAIN
