// SPDX-License-Identifier: GPL-2.0-only
/* The link as a network device, and its settings. */
#include <fcntl.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>

#include "genl.h"
#include "kselftest_harness.h"
#include "segment.h"
#include "speed.h"

#define SCHEDULE(macrocycle, offset, non_periodic, ...)				\
	SETTINGS(EPA(MACROCYCLE_US, macrocycle), EPA(OFFSET_US, offset),	\
		 EPA(NON_PERIODIC_OFFSET_US, non_periodic), ##__VA_ARGS__)

FIXTURE(wired) {
};

FIXTURE_SETUP(wired)
{
	segment_wire(2);
}

FIXTURE_TEARDOWN(wired)
{
	segment_stop();
}

static struct ifreq device_ask(const char *name, unsigned long what, struct ifreq request)
{
	int fd = socket(AF_INET, SOCK_DGRAM, 0);

	snprintf(request.ifr_name, sizeof(request.ifr_name), "%s", name);
	if (ioctl(fd, what, &request))
		request.ifr_mtu = -errno;
	close(fd);
	return request;
}

static int set_mtu(const char *name, int mtu)
{
	return device_ask(name, SIOCSIFMTU, (struct ifreq) { .ifr_mtu = mtu }).ifr_mtu;
}

static bool is_running(const char *name)
{
	return device_ask(name, SIOCGIFFLAGS, (struct ifreq) {}).ifr_flags & IFF_RUNNING;
}

TEST_F(wired, standby_passes_all_at_once)
{
	struct seen seen;
	int64_t start;

	node_address(1, ETH0);
	node_link(0, NULL);
	EXPECT_EQ(FIELDBUS_EPA_STATE_STANDBY, link_read(EPA0, EPA_VALUE(STATE)));
	EXPECT_EQ(10000, link_read(EPA0, EPA_VALUE(ACTUAL_LINE_RATE_MBPS)));
	start = now_ns();
	EXPECT_TRUE(ping(0, 1, 1));
	EXPECT_TRUE(ping(1, 0, 2));
	EXPECT_LT(now_ns() - start, 10 * MS);
	EXPECT_FALSE(capture_find(0, ANNUNCIATION, &seen));

	on_node(0);
	ASSERT_EQ(0, epa_link_set(EPA0, SCHEDULE(10000, 0, 4000)));
	EXPECT_EQ(FIELDBUS_EPA_STATE_READY, link_read(EPA0, EPA_VALUE(STATE)));
	EXPECT_TRUE(ping(0, 1, 3));
	EXPECT_TRUE(capture_find(0, ANNUNCIATION, &seen));
}

TEST_F(wired, what_cannot_work_is_refused_with_the_reason)
{
	EXPECT_EQ(-ENODEV, epa_link_add(EPA0, "absent", NULL));
	EXPECT_EQ(-EINVAL, epa_link_add(EPA0, "lo", NULL));
	EXPECT_EQ(-EINVAL, epa_link_add(EPA0, ETH0, SCHEDULE(1000, 1000, 500)));
	EXPECT_STREQ("offset must be less than macrocycle", refusal.text);
	EXPECT_EQ(-ERANGE, epa_link_add(EPA0, ETH0, SETTINGS(EPA(MACROCYCLE_US, 1000001))));
	EXPECT_FALSE(link_exists(EPA0));

	ASSERT_EQ(0, epa_link_add(EPA0, ETH0, SCHEDULE(1000, 0, 750)));
	EXPECT_EQ(-EBUSY, epa_link_add("second", ETH0, NULL));
	EXPECT_EQ(-EBUSY, epa_link_add("second", EPA0, NULL));
	EXPECT_EQ(-EINVAL,
		  epa_link_set(EPA0, SETTINGS(EPA(LINE_RATE_MBPS, 100), EPA(QUEUE_LIMIT, 5))));
	EXPECT_NE(NULL, strstr(refusal.text, "too short for a frame of the MTU"));
	EXPECT_EQ(1024, link_read(EPA0, EPA_VALUE(QUEUE_LIMIT)));

	EXPECT_EQ(576, set_mtu(EPA0, 576));
	EXPECT_EQ(0, epa_link_set(EPA0, SETTINGS(EPA(LINE_RATE_MBPS, 100))));
	EXPECT_EQ(-ERANGE, set_mtu(EPA0, 1500));
}

TEST_F(wired, link_follows_its_device)
{
	const struct ifreq address = { .ifr_hwaddr = { 1, { 2, 0, 0, 0, 0, 14 } } };
	struct ifreq found;
	int monitor;

	node_address(1, ETH0);
	node_link(0, NULL);
	set_mtu(ETH0, 1000);
	EXPECT_EQ(1000, device_ask(EPA0, SIOCGIFMTU, (struct ifreq) {}).ifr_mtu);
	device_ask(ETH0, SIOCSIFHWADDR, address);
	found = device_ask(EPA0, SIOCGIFHWADDR, (struct ifreq) {});
	EXPECT_EQ(0, memcmp(found.ifr_hwaddr.sa_data, address.ifr_hwaddr.sa_data, ETH_ALEN));
	EXPECT_TRUE(ping(0, 1, 1));

	net_set_up(ETH0, false);
	EXPECT_TRUE(eventually(!is_running(EPA0), 2 * SECOND));
	net_set_up(ETH0, true);
	net_await(EPA0);

	monitor = monitor_open();
	net_del(ETH0);
	EXPECT_EQ(0, monitor_event(monitor, EPA0, FIELDBUS_EVENT_PORT_GONE, SECOND));
	EXPECT_FALSE(link_exists(EPA0));
	close(monitor);
}

/* A bridge has the speed of its ports, and none without any. */
TEST_F(wired, speed_is_read_again_when_the_carrier_comes)
{
	net_bridge("br1");
	ASSERT_EQ(0, epa_link_add(EPA0, "br1", NULL));
	EXPECT_EQ(100, link_read(EPA0, EPA_VALUE(ACTUAL_LINE_RATE_MBPS)));
	net_enslave(ETH0, "br1");
	EXPECT_TRUE(eventually(link_read(EPA0, EPA_VALUE(ACTUAL_LINE_RATE_MBPS)) == 10000,
			       3 * SECOND));
}

/* How much of that time the caller has the CPU. */
static int64_t time_run(int64_t duration)
{
	int64_t run = 0, last = now_ns(), end = last + duration;

	while (last < end) {
		int64_t now = now_ns();

		run += now - last < 10 * US ? now - last : 0;
		last = now;
	}
	return run;
}

TEST_F(wired, spin_longer_than_the_macrocycle_leaves_time_for_programs)
{
	int64_t run;
	int fd;

	node_link(0, SCHEDULE(500, 0, 200, EPA(SPIN_US, 500)));
	fd = epa_publisher(0, 7, FIELDBUS_EPA_OFFSET_LINK, 200);
	run = time_run(100 * MS);
	EXPECT_GT(link_read(EPA0, EPA_COUNTER(TX_PERIODIC)), 190);
	close(fd);
	if (kernel_is_slow(_metadata))
		SKIP(return, TOO_SLOW);
	EXPECT_GT(run, 25 * MS);
}

TEST_F(wired, deleting_a_link_gives_the_device_back)
{
	int udp, fd;

	node_address(1, ETH0);
	node_link(0, SCHEDULE(1000000, 0, 500000));
	node_knows_all(0, EPA0);
	udp = udp_socket(0, 0, 0);
	fd = epa_publisher(0, 7, FIELDBUS_EPA_OFFSET_LINK, 60000);
	ASSERT_EQ(100, udp_send(udp, 1, 7, 100, 0));
	EXPECT_EQ(1, link_read(EPA0, EPA_VALUE(QUEUED_FRAMES)));
	ASSERT_EQ(0, link_del(EPA0));
	EXPECT_EQ(-ENODEV, checked(recv(fd, NULL, 0, 0)));
	close(fd);
	close(udp);

	node_address(0, ETH0);
	EXPECT_TRUE(ping(0, 1, 1));
}

TEST_F(wired, link_works_in_another_namespace_and_ends_with_it)
{
	int other = net_new();

	node_address(1, ETH0);
	node_link(0, SCHEDULE(10000, 0, 4000));
	net_move(EPA0, other);
	net_enter(other);
	net_set_up(EPA0, true);
	net_address(EPA0, "10.14.0.1/24");
	EXPECT_TRUE(ping(1, 0, 1));

	close(other);
	on_node(0);
	EXPECT_TRUE(eventually(!epa_link_add(EPA0, ETH0, NULL), 2 * SECOND));
}

TEST(both_devices_end_with_their_namespace_and_the_module_unloads)
{
	int home = net_current(), ns = net_new();

	net_enter(ns);
	net_veth(ETH0, "eth1", ns);
	ASSERT_EQ(0, epa_link_add(EPA0, ETH0, SCHEDULE(1000, 0, 500, LINK(UP, 1))));
	net_enter(home);
	close(ns);
	EXPECT_TRUE(eventually(!syscall(SYS_delete_module, "fieldbus_epa", O_NONBLOCK),
			       2 * SECOND));
}

TEST_HARNESS_MAIN
