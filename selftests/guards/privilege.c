// SPDX-License-Identifier: GPL-2.0-only
/* What an ordinary user cannot do in any protocol, even as the root of a container. */
#include "kselftest_harness.h"

#include <arpa/inet.h>
#include <fcntl.h>
#include <grp.h>
#include <sched.h>

#include <linux/fieldbus/h1_conn.h>
#include <linux/fieldbus/h1_schedule.h>
#include <linux/fieldbus/vnet.h>
#include <linux/if_ether.h>

#include "plant.h"

/* Alice's own user namespace, in which she is root, and a network namespace that it owns. */
struct container {
	int user, net;
};

static int open_in_proc(int pid, const char *name, int flags)
{
	char path[64];

	snprintf(path, sizeof(path), "/proc/%d/%s", pid, name);
	return need(checked(open(path, flags)), path);
}

static void map_root(int pid, const char *name, int id)
{
	int fd = open_in_proc(pid, name, O_WRONLY);

	need(checked(dprintf(fd, "0 %d 1", id)), name);
	close(fd);
}

static struct container container_new(void)
{
	struct container container;
	int pid = start_process(), status;

	if (!pid) {
		if (setresgid(STAFF, STAFF, STAFF) || setresuid(ALICE, ALICE, ALICE) ||
		    unshare(CLONE_NEWUSER | CLONE_NEWNET))
			fatal("making a container: %m");
		_exit(raise(SIGSTOP));
	}
	if (waitpid(pid, &status, WUNTRACED) < 0 || !WIFSTOPPED(status))
		fatal("there is no container");
	map_root(pid, "uid_map", ALICE);
	map_root(pid, "gid_map", STAFF);
	container.user = open_in_proc(pid, "ns/user", O_RDONLY);
	container.net = open_in_proc(pid, "ns/net", O_RDONLY);
	stop_process(pid);
	return container;
}

/* Returns as fork(). */
static int start_as_root_of(struct container container)
{
	int pid = start_process();

	if (!pid && (setns(container.user, CLONE_NEWUSER) || setns(container.net, CLONE_NEWNET) ||
		     setgroups(0, NULL) || setresgid(0, 0, 0) || setresuid(0, 0, 0)))
		fatal("entering a container: %m");
	return pid;
}

static void become_on(enum side side, int user)
{
	become(0, 0);
	stage_enter(side);
	become(user, STAFF);
}

static void admit_staff(void)
{
	for (int side = 0; side < SIDES; side++)
		need(plant_set(side, SETTINGS(LINK(GROUP, STAFF))), "admitting a group");
}

static void expect_no_management(struct __test_metadata *_metadata)
{
	static const int commands[] = {
		FIELDBUS_CMD_LINK_NEW, FIELDBUS_CMD_LINK_SET, FIELDBUS_CMD_LINK_ACTION,
		FIELDBUS_CMD_LINK_TABLES_SET, FIELDBUS_CMD_LINK_DEL,
	};

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		EXPECT_EQ(-EPERM, genl_talk(link_request(commands[i], stage_link(CLIENT), NULL),
					    NULL, NULL));
	EXPECT_TRUE(link_exists(stage_link(CLIENT)));
}

static void expect_no_use(struct __test_metadata *_metadata)
{
	struct sockaddr_fieldbus local = addresses[CLIENT];
	int fd = plant_socket();

	local.sfb_addr = stage->local;
	EXPECT_EQ(-EACCES, bind_to(fd, &local));
	EXPECT_EQ(-EACCES, connect_to(fd, &addresses[CLIENT]));
	EXPECT_EQ(stage->type == SOCK_DGRAM ? -EACCES : -ENOTCONN,
		  send_with(fd, &addresses[CLIENT], "abc", NULL));
}

EVERY_STAGE_FIXTURE(user);

LONG_TEST_F(user, who_is_admitted_neither_manages_nor_captures)
{
	admit_staff();
	become_on(CLIENT, ALICE);
	expect_no_management(_metadata);
	EXPECT_EQ(-EPERM, checked(socket(AF_PACKET, SOCK_DGRAM, htons(ETH_P_ALL))));
	EXPECT_EQ(0, connect_to(plant_socket(), &addresses[CLIENT]));
}

/* What leaves something in the kernel, or makes it send. Each would pass all other checks. */
static void expect_no_options(struct __test_metadata *_metadata, int fd)
{
	const struct fieldbus_pnet_standing standing = { 1000, .reply_control = 2, .reply_len = 1 };
	const struct fieldbus_h1_sequence sequence = {
		.type = FIELDBUS_H1_SEQUENCE_PLANNED, .address = 0x30,
	};

	if (stage->protocol == FIELDBUS_PNET)
		EXPECT_EQ(-EACCES, set_struct(fd, FIELDBUS_PNET_STANDING, &standing,
					      sizeof(standing)));
	if (stage->protocol != FIELDBUS_H1)
		return;
	EXPECT_EQ(-EACCES, set_struct(fd, FIELDBUS_H1_SEQUENCE, &sequence, sizeof(sequence)));
	EXPECT_EQ(-EACCES, set_option(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_COMPEL, 0));
	if (stage->type == SOCK_DGRAM)
		return;
	EXPECT_EQ(-EACCES, set_option(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_RESET, 0x80));
	EXPECT_EQ(-EACCES, get_option(fd, SOL_FIELDBUS_H1, FIELDBUS_H1_SUBSCRIBERS));
}

LONG_TEST_F(user, who_is_not_admitted_cannot_use_even_roots_sockets)
{
	int server = plant_server(), client = plant_client();
	int served = need(plant_accept(server, client), "accepting");

	if (stage->type == SOCK_SEQPACKET) {
		plant_client();
		ASSERT_EQ(POLLIN, poll_for(server, POLLIN, PATIENCE));
	}
	become_on(CLIENT, ALICE);
	expect_no_use(_metadata);
	EXPECT_EQ(-EACCES, say(client, "abc"));
	expect_no_options(_metadata, served);
	if (stage->type == SOCK_SEQPACKET)
		EXPECT_EQ(-EACCES, checked(accept(server, NULL, NULL)));
}

/* Another way to write the server's address, if the protocol has one. */
static struct sockaddr_fieldbus alias_address(void)
{
	struct sockaddr_fieldbus address = addresses[SERVER];

	if (stage->protocol == FIELDBUS_PNET)
		address.sfb_addr.pnet = (struct fieldbus_pnet_route) { 1, { 7 } };
	else if (stage->protocol == FIELDBUS_H1)
		address.sfb_addr.h1.addr &= 0xff;
	else if (stage->protocol == FIELDBUS_EPA)
		address.sfb_addr.epa.ip = net_ip(SERVER_IP);
	return address;
}

static int reusing(int fd)
{
	need(set_option(fd, SOL_SOCKET, SO_REUSEADDR, 1), "SO_REUSEADDR");
	/* Later kernels keep this one to IP. */
	set_option(fd, SOL_SOCKET, SO_REUSEPORT, 1);
	return fd;
}

static int bind_under_link(const char *ip)
{
	struct sockaddr_in port = net_endpoint(ip, link_read(stage_link(SERVER),
		READING(PARAMS, stage->protocol, stage->protocol == FIELDBUS_PNET ?
			FIELDBUS_A_PNET_UDP_PORT : FIELDBUS_A_VNET_UDP_PORT)));

	return checked(bind(reusing(socket(AF_INET, SOCK_DGRAM, 0)), (void *)&port, sizeof(port)));
}

LONG_TEST_F(user, cannot_take_over_a_bound_address)
{
	const struct sockaddr_fieldbus alias = alias_address();
	int server;

	admit_staff();
	become_on(SERVER, ALICE);
	server = reusing(plant_socket());
	ASSERT_EQ(0, bind_to(server, &addresses[SERVER]));
	if (stage->type == SOCK_SEQPACKET)
		ASSERT_EQ(0, listen(server, 1));
	become_on(SERVER, BOB);
	EXPECT_EQ(-EADDRINUSE, bind_to(reusing(plant_socket()), &addresses[SERVER]));
	EXPECT_EQ(-EADDRINUSE, bind_to(reusing(plant_socket()), &alias));
	if (stage->port == FIELDBUS_PORT_UDP)
		EXPECT_EQ(-EADDRINUSE, bind_under_link(SERVER_IP));
	become(0, 0);
	EXPECT_TRUE(reaches(server));
}

LONG_TEST_F(user, in_a_container_neither_sees_nor_reaches_a_link_outside)
{
	int pid = start_as_root_of(container_new()), status;

	if (!pid) {
		int tap = socket(AF_PACKET, SOCK_DGRAM, htons(ETH_P_ALL)), monitor = monitor_open();

		EXPECT_LE(0, tap);
		EXPECT_EQ(-ENODEV, connect_to(plant_socket(), &addresses[CLIENT]));
		raise(SIGSTOP);
		EXPECT_EQ(0, poll_for(tap, POLLIN, 0));
		EXPECT_EQ(0, poll_for(monitor, POLLIN, 0));
		_exit(!__test_passed(_metadata));
	}
	ASSERT_EQ(pid, waitpid(pid, &status, WUNTRACED));
	admit_staff();
	EXPECT_TRUE(plant_crosses());
	kill(pid, SIGCONT);
	EXPECT_EQ(0, finish_process(pid));
}

/* The link's owner and group are those of the real root, which have the same numbers. */
LONG_TEST_F(user, in_a_container_neither_manages_nor_uses_a_link_inside)
{
	struct container container = container_new();
	int pid;

	ASSERT_EQ(0, plant_set(CLIENT, SETTINGS(LINK(OWNER, 0), LINK(GROUP, 0))));
	net_move(stage_link(CLIENT), container.net);
	pid = start_as_root_of(container);
	if (!pid) {
		net_set_up(stage_link(CLIENT), true);
		addresses[CLIENT].sfb_ifindex = link_read(stage_link(CLIENT), LINK_VALUE(IFINDEX));
		expect_no_management(_metadata);
		expect_no_use(_metadata);
		_exit(!__test_passed(_metadata));
	}
	EXPECT_EQ(0, finish_process(pid));
	net_enter(container.net);
	EXPECT_EQ(0, link_del(stage_link(CLIENT)));
}

ONE_STAGE_FIXTURE(keys, &vnet_stage);

static const char secret[] = "0123456789abcdef0123456789ABCDEF";

static int set_key(enum fieldbus_vnet_key_use use, bool with_secret)
{
	const struct fieldbus_vnet_key key = { 1, 2, 0, use, FIELDBUS_VNET_AUTH_256, 4, .id = 1 };
	struct nlmsghdr *request = link_request(FIELDBUS_CMD_LINK_TABLES_SET, stage_link(CLIENT),
						NULL);
	struct nlattr *outer = mnl_attr_nest_start(request, FIELDBUS_A_LINK_TABLES);
	struct nlattr *nest = mnl_attr_nest_start(request, FIELDBUS_VNET);

	mnl_attr_put(request, FIELDBUS_A_VNET_TABLE_KEY, sizeof(key), &key);
	if (with_secret)
		mnl_attr_put_str(request, FIELDBUS_A_VNET_TABLE_SECRET, secret);
	mnl_attr_nest_end(request, nest);
	mnl_attr_nest_end(request, outer);
	return genl_talk(request, NULL, NULL);
}

static bool holds_secret(const void *octets, size_t len)
{
	const size_t part = 4;

	for (size_t at = 0; at + part < sizeof(secret); at++)
		if (memmem(octets, len, secret + at, part))
			return true;
	return false;
}

LONG_TEST_F(keys, are_neither_read_nor_overheard_nor_deleted_by_a_user)
{
	static char heard[GENL_BUFFER_SIZE];
	const struct nlmsghdr *answer;
	const struct nlattr *tables;
	int monitor, notes = 0;
	long len;

	become_on(CLIENT, ALICE);
	monitor = need(monitor_open(), "monitoring");
	become(0, 0);
	ASSERT_EQ(0, set_key(FIELDBUS_VNET_KEY_SEND, true));
	admit_staff();
	become_on(CLIENT, ALICE);
	EXPECT_EQ(-EPERM, set_key(FIELDBUS_VNET_KEY_NONE, false));
	answer = genl_fetch(link_request(FIELDBUS_CMD_LINK_TABLES_GET, stage_link(CLIENT), NULL));
	tables = genl_nested(genl_attr(answer, FIELDBUS_A_LINK_TABLES), FIELDBUS_VNET);
	EXPECT_NE(NULL, genl_nested(tables, FIELDBUS_A_VNET_TABLE_KEY));
	EXPECT_FALSE(holds_secret(answer, answer->nlmsg_len));
	for (; (len = recv(monitor, heard, sizeof(heard), MSG_DONTWAIT)) > 0; notes++)
		EXPECT_FALSE(holds_secret(heard, len));
	EXPECT_LT(0, notes);
}

TEST_HARNESS_MAIN
