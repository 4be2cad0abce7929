// SPDX-License-Identifier: GPL-2.0-only
/* Random netlink requests to both families, while sockets use the links. */
#include "kselftest_harness.h"

#include <fcntl.h>
#include <net/if.h>

#include <linux/fieldbus/h1_schedule.h>

#include "attributes.h"
#include "dice.h"
#include "inspect.h"
#include "plant.h"
#include "tally.h"

#define STEPS		250
#define FAULTS		25
#define VARIABLES_MAX	80
#define BUSES		3

/* Netlink's own, for an attribute that breaks its policy, and those that the manual lists. */
#define REFUSALS	SEVERAL(EINVAL, ERANGE, ENODEV)
#define SET_REFUSALS	SEVERAL(REFUSALS, EROFS, EOPNOTSUPP, EBUSY, EADDRNOTAVAIL, EADDRINUSE)

enum { NEW, SET, GET, DUMP, ACTION, TABLES_SET, TABLES_GET, DEL, NOTIFICATION, LINK_KINDS };

static struct kind link_kinds[LINK_KINDS + 1] = {
	[NEW]		= { "link-new", 2, ERRORS(SET_REFUSALS, EEXIST, EPROTONOSUPPORT, ENOTTY,
						  EBADF) },
	[SET]		= { "link-set", 25, ERRORS(SET_REFUSALS) },
	[GET]		= { "link-get", 5, ERRORS(REFUSALS) },
	[DUMP]		= { "dump", 2, ERRORS(REFUSALS) },
	[ACTION]	= { "link-action", 2, ERRORS(REFUSALS, ENETDOWN, EOPNOTSUPP, EBUSY, EPERM,
						     ENOLINK) },
	[TABLES_SET]	= { "link-tables-set", 4, ERRORS(REFUSALS, EOPNOTSUPP, ENOENT, EEXIST,
							 ENOKEY, ENOBUFS) },
	[TABLES_GET]	= { "link-tables-get", 2, ERRORS(REFUSALS) },
	[DEL]		= { "link-del", 2, ERRORS(REFUSALS) },
	[NOTIFICATION]	= { "notifications", 30 },
};

/* The two nests of variables. */
enum { PARAMS, PORT, LAYERS };

static const int outer_types[] = { FIELDBUS_A_LINK_PARAMS, FIELDBUS_A_LINK_PORT };

/**
 * struct end - one side of the stage
 * @channel: for requests
 * @monitor: for notifications
 * @socket: keeps traffic going, while there is a link
 * @first: what link-get said of the link as it was built
 */
static struct end {
	int channel, monitor, socket;
	union answer first;
} ends[SIDES];

static int link_family, bus_family;
static bool settable[LAYERS][VARIABLES_MAX];
static union answer answer_now;

static int layer_id(int layer)
{
	return layer == PARAMS ? stage->protocol : stage->port;
}

static const struct nlattr *variables(const union answer *link, int layer)
{
	return genl_nested(genl_attr(&link->header, outer_types[layer]), layer_id(layer));
}

static void begin(enum side side, int cmd, unsigned int faults)
{
	request_begin(link_family, cmd, faults);
	put(FIELDBUS_A_LINK_NAME, stage_link(side), strlen(stage_link(side)) + 1);
}

static int talk(enum side side, union answer *into)
{
	return channel_talk(ends[side].channel, request_current(), into);
}

static int fetch(enum side side, int cmd, union answer *into)
{
	begin(side, cmd, 0);
	return talk(side, into);
}

static void put_variable(const struct nlattr *attr, bool changed)
{
	size_t len = mnl_attr_get_payload_len(attr);
	uint32_t value[128];

	memcpy(value, mnl_attr_get_payload(attr), len);
	if (changed && len == sizeof(*value))
		*value = near(*value);
	else if (changed)
		spoil(value, len);
	put(mnl_attr_get_type(attr), value, len);
}

/* About @changes of them are unlike those of @link. The rest are left out, unless @whole. */
static void put_variables(const union answer *link, int layer, unsigned int changes, bool whole)
{
	const struct nlattr *nest = variables(link, layer), *attr;
	unsigned int count = 0;

	for (int type = 0; type < VARIABLES_MAX; type++)
		count += settable[layer][type];
	nest_begin(outer_types[layer]);
	nest_begin(layer_id(layer));
	mnl_attr_for_each_nested(attr, nest) {
		bool can = settable[layer][mnl_attr_get_type(attr)];
		bool changed = below(count + 3) < changes && (can || chance(5));

		if (changed)
			put_variable(attr, true);
		else if (can && whole)
			put_exactly(mnl_attr_get_type(attr), mnl_attr_get_payload(attr),
				    mnl_attr_get_payload_len(attr));
	}
	nest_end();
	nest_end();
}

/* A value with no octets is refused in any case, but differently if it only reports. */
static void find_settable(int layer)
{
	const struct nlattr *nest = variables(&ends[CLIENT].first, layer), *attr;

	mnl_attr_for_each_nested(attr, nest) {
		begin(CLIENT, FIELDBUS_CMD_LINK_SET, 0);
		nest_begin(outer_types[layer]);
		nest_begin(layer_id(layer));
		put(mnl_attr_get_type(attr), "", 0);
		nest_end();
		nest_end();
		settable[layer][mnl_attr_get_type(attr)] = talk(CLIENT, NULL) != -EROFS;
	}
}

/**
 * struct state - what a refused request must leave alone
 * @settings: a digest of them, or zero if there is no link
 * @tables: likewise
 * @heard: frames so far, on H1. There the LAS sets variables too.
 */
struct state {
	uint32_t settings, tables;
	uint64_t heard;
};

static uint32_t digest_settings(const union answer *link)
{
	static const int own[] = { FIELDBUS_A_LINK_IFINDEX, FIELDBUS_A_LINK_UP,
				   FIELDBUS_A_LINK_OWNER, FIELDBUS_A_LINK_GROUP };
	const struct nlattr *attr, *nest;
	uint32_t sum = 0;

	for (size_t i = 0; i < ARRAY_SIZE(own); i++) {
		attr = genl_attr(&link->header, own[i]);
		sum = digest(sum, attr, attr->nla_len);
	}
	for (int layer = 0; layer < LAYERS; layer++) {
		nest = variables(link, layer);
		mnl_attr_for_each_nested(attr, nest)
			if (settable[layer][mnl_attr_get_type(attr)])
				sum = digest(sum, attr, attr->nla_len);
	}
	return sum;
}

static struct state state_of(enum side side, bool with_tables)
{
	const struct nlattr *counters;
	struct state state = {};

	if (fetch(side, FIELDBUS_CMD_LINK_GET, &answer_now))
		return state;
	state.settings = digest_settings(&answer_now);
	counters = genl_attr(&answer_now.header, FIELDBUS_A_LINK_COUNTERS);
	counters = genl_nested(counters, FIELDBUS_H1);
	if (counters)
		state.heard = genl_number(genl_nested(counters, FIELDBUS_A_H1_CNT_RX_FRAMES));
	if (with_tables) {
		need(fetch(side, FIELDBUS_CMD_LINK_TABLES_GET, &answer_now), "link-tables-get");
		state.tables = digest_tables(&answer_now.header);
	}
	return state;
}

static int submit(enum side side, int kind)
{
	const struct nlmsghdr *request = request_take();
	struct state before = state_of(side, kind == TABLES_SET), after;
	int err = tally(&link_kinds[kind], channel_talk(ends[side].channel, request, NULL), NULL);

	if (!err)
		return 0;
	after = state_of(side, kind == TABLES_SET);
	if (before.heard == after.heard &&
	    (before.settings != after.settings || before.tables != after.tables))
		fatal("%s gave %s, but changed something", link_kinds[kind].name,
		      strerrorname_np(-err));
	return err;
}

static void put_access(void)
{
	if (chance(10))
		put_u32(FIELDBUS_A_LINK_OWNER, ONE_OF(ALICE, BOB, FIELDBUS_UNSET));
	if (chance(10))
		put_u32(FIELDBUS_A_LINK_GROUP, ONE_OF(STAFF, FIELDBUS_UNSET));
}

static int open_port(enum side side)
{
	const char *path = chance(95) ? bus_tty(BUS, side) : "/dev/null";

	if (stage->port != FIELDBUS_PORT_SERIAL)
		return -1;
	return open(path, O_RDWR | O_NOCTTY | O_NONBLOCK);
}

static void use_link(enum side side)
{
	int fd;

	stage_enter(side);
	fd = plant_socket();
	ends[side].socket = fd;
	/* The link's settings are random, so any of these may fail. */
	if (side == CLIENT)
		connect_to(fd, &addresses[side]);
	else if (!bind_to(fd, &addresses[side]))
		listen(fd, 2);
}

static void do_new(enum side side)
{
	int tty = open_port(side);

	begin(side, FIELDBUS_CMD_LINK_NEW, FAULTS);
	put_u32(FIELDBUS_A_LINK_PROTOCOL, chance(95) ? stage->protocol : ONE_OF(0, 32, UINT32_MAX));
	put_u32(FIELDBUS_A_LINK_UP, chance(90));
	put_access();
	put_variables(&ends[side].first, PARAMS, below(3), true);
	put_variables(&ends[side].first, PORT, chance(30), true);
	if (tty >= 0)
		put_exactly(FIELDBUS_A_LINK_PORT_FD, &tty, sizeof(tty));
	if (!submit(side, NEW)) {
		/* A fault can shorten the name. */
		stage_enter(side);
		if (if_nametoindex(stage_link(side))) {
			plant_ready(side);
			close(ends[side].socket);
			use_link(side);
		} else {
			link_del_all();
		}
	}
	if (tty >= 0)
		close(tty);
}

/* From the first values, so that a link stays near to one that works. */
static void do_set(enum side side)
{
	begin(side, FIELDBUS_CMD_LINK_SET, FAULTS);
	if (chance(30))
		put_u32(FIELDBUS_A_LINK_UP, chance(95) ? chance(80) : 2);
	put_access();
	if (chance(85))
		put_variables(&ends[side].first, PARAMS, 1 + below(3), chance(30));
	if (chance(30))
		put_variables(&ends[side].first, PORT, 1 + below(2), chance(30));
	submit(side, SET);
}

static void do_action(enum side side)
{
	begin(side, FIELDBUS_CMD_LINK_ACTION, FAULTS);
	put_u32(FIELDBUS_A_LINK_ACTION, below(FIELDBUS_ACTION_SWITCH_OVER + 2));
	if (chance(60))
		put_u32(FIELDBUS_A_LINK_ACTION_VALUE, near(ONE_OF(1, 2, 0x11)));
	submit(side, ACTION);
}

static void do_tables_set(enum side side)
{
	begin(side, FIELDBUS_CMD_LINK_TABLES_SET, FAULTS / 2);
	put_any_tables();
	submit(side, TABLES_SET);
}

static void do_get(enum side side)
{
	int kind = ONE_OF(GET, GET, TABLES_GET, DUMP);

	request_begin(link_family, kind == TABLES_GET ? FIELDBUS_CMD_LINK_TABLES_GET :
							FIELDBUS_CMD_LINK_GET, 4 * FAULTS);
	if (kind == DUMP)
		request_current()->nlmsg_flags |= NLM_F_DUMP;
	else
		put_u32(FIELDBUS_A_LINK_IFINDEX, addresses[side].sfb_ifindex - chance(10));
	tally(&link_kinds[kind], talk(side, NULL), NULL);
}

static void do_del(enum side side)
{
	begin(side, FIELDBUS_CMD_LINK_DEL, FAULTS);
	submit(side, DEL);
}

static void let_links_work(void)
{
	char heard[8];

	send(ends[CLIENT].socket, "work", 4, MSG_NOSIGNAL);
	if (chance(20))
		sleep_ns(below(stage->port == FIELDBUS_PORT_SERIAL ? 300 : 30) * MS);
	for (struct end *end = ends; end < ends + SIDES; end++) {
		recv(end->socket, heard, sizeof(heard), 0);
		while (recv(end->monitor, &answer_now, sizeof(answer_now), MSG_DONTWAIT) > 0) {
			inspect_netlink(&answer_now.header);
			link_kinds[NOTIFICATION].successes++;
		}
	}
}

static void link_step(void)
{
	enum side side = below(SIDES);
	unsigned int pick = below(100);

	if (pick < 2 || (fetch(side, FIELDBUS_CMD_LINK_GET, NULL) && chance(80)))
		do_new(side);
	else if (pick < 6)
		do_del(side);
	else if (pick < 50)
		do_set(side);
	else if (pick < 65)
		do_action(side);
	else if (pick < 83)
		do_tables_set(side);
	else
		do_get(side);
	let_links_work();
}

static void set_up(enum side side, bool up)
{
	need(plant_set(side, SETTINGS(LINK(UP, up))), "changing up");
}

/* A link that has survived is set back, and not made anew. */
static void restore(enum side side)
{
	close(ends[side].socket);
	if (fetch(side, FIELDBUS_CMD_LINK_GET, NULL))
		plant_add(side);
	set_up(side, false);
	begin(side, FIELDBUS_CMD_LINK_SET, 0);
	put_variables(&ends[side].first, PARAMS, 0, true);
	put_variables(&ends[side].first, PORT, 0, true);
	need(talk(side, NULL), "setting a link back");
	if (stage->protocol != FIELDBUS_H1 || side != CLIENT)
		return;
	begin(side, FIELDBUS_CMD_LINK_TABLES_SET, 0);
	nest_begin(FIELDBUS_A_LINK_TABLES);
	nest_begin(FIELDBUS_H1);
	put(FIELDBUS_A_H1_TABLE_SCHEDULE | NLA_F_NESTED, "", 0);
	nest_end();
	nest_end();
	need(talk(side, NULL), "clearing the schedule");
}

static bool crosses_once_restored(void)
{
	for (int side = 0; side < SIDES; side++)
		restore(side);
	for (int side = 0; side < SIDES; side++)
		set_up(side, true);
	return plant_crosses();
}

static void prepare(void)
{
	dice_seed();
	link_family = need(genl_family(FIELDBUS_FAMILY_NAME), "finding the family");
	for (int side = 0; side < SIDES; side++) {
		use_link(side);
		ends[side].channel = channel_open();
		ends[side].monitor = need(monitor_open(), "monitoring");
		need(fetch(side, FIELDBUS_CMD_LINK_GET, &ends[side].first), "link-get");
	}
	for (int layer = 0; layer < LAYERS; layer++)
		find_settable(layer);
}

EVERY_STAGE_FIXTURE(link_requests);

LONG_TEST_F(link_requests, leave_the_links_working)
{
	if (stage == &pnet_stage || stage == &epa_stage)
		link_kinds[TABLES_SET].floor = 0;
	prepare();
	for (long steps = dice_steps(STEPS); steps; steps--)
		link_step();
	EXPECT_TRUE(tally_is_deep(link_kinds));
	EXPECT_TRUE(crosses_once_restored());
}

static struct kind bus_kinds[] = {
	{ "bus-new", 5, ERRORS(REFUSALS, EEXIST) },
	{ "bus-del", 5, ERRORS(REFUSALS) },
	{ "bus-get", 10, ERRORS(REFUSALS) },
	{ "port-get", 10, ERRORS(REFUSALS) },
	{ "port-set", 30, ERRORS(REFUSALS) },
	{ "trace-get", 10, ERRORS(REFUSALS) },
	{}
};

static int fetch_port(int id, int port, union answer *into)
{
	request_begin(bus_family, FIELDBUS_VBUS_CMD_PORT_GET, 0);
	put_u32(FIELDBUS_VBUS_A_BUS_ID, id);
	put_u32(FIELDBUS_VBUS_A_BUS_PORT, port);
	return talk(CLIENT, into);
}

static uint32_t digest_bus(int id)
{
	uint32_t sum = 0;

	for (int port = 0; !fetch_port(id, port, &answer_now); port++)
		sum = digest(sum, mnl_nlmsg_get_payload(&answer_now.header),
			     mnl_nlmsg_get_payload_len(&answer_now.header));
	return sum;
}

static void put_port_settings(const union answer *port, unsigned int changes)
{
	const struct nlattr *nest = genl_attr(&port->header, FIELDBUS_VBUS_A_BUS_SETTINGS), *attr;

	nest_begin(FIELDBUS_VBUS_A_BUS_SETTINGS);
	mnl_attr_for_each_nested(attr, nest)
		if (!changes || below(FIELDBUS_VBUS_A_PORT_MAX) < changes)
			put_variable(attr, changes);
	nest_end();
}

/* The stage's own bus is changed like the others, but neither deleted nor made. */
static void bus_step(const union answer *ideal)
{
	int cmd = chance(30) ? FIELDBUS_VBUS_CMD_PORT_SET : 1 + below(FIELDBUS_VBUS_CMD_MAX);
	int id = cmd <= FIELDBUS_VBUS_CMD_BUS_DEL ? BUS + 1 + below(BUSES - 1) : BUS + below(BUSES);
	uint64_t sequence = chance(50) ? below(100) : (uint64_t)edge_number() << below(33);
	uint32_t before = digest_bus(id);

	request_begin(bus_family, cmd, FAULTS);
	put_u32(FIELDBUS_VBUS_A_BUS_ID, chance(97) ? id : ONE_OF(64, UINT32_MAX));
	if (cmd == FIELDBUS_VBUS_CMD_BUS_NEW)
		put_u32(FIELDBUS_VBUS_A_BUS_PORTS, chance(95) ? 1 + below(3) : ONE_OF(0, 129));
	if (cmd == FIELDBUS_VBUS_CMD_PORT_GET || (cmd == FIELDBUS_VBUS_CMD_PORT_SET && chance(70)))
		put_u32(FIELDBUS_VBUS_A_BUS_PORT, chance(90) ? below(2) : edge_number());
	if (cmd == FIELDBUS_VBUS_CMD_BUS_NEW || cmd == FIELDBUS_VBUS_CMD_PORT_SET)
		put_port_settings(ideal, 1 + below(3));
	if (cmd == FIELDBUS_VBUS_CMD_TRACE_GET)
		put(FIELDBUS_VBUS_A_BUS_SEQUENCE, &sequence, sizeof(sequence));
	if (tally(&bus_kinds[cmd - 1], talk(CLIENT, NULL), NULL) && digest_bus(id) != before)
		fatal("%s was refused, but changed something", bus_kinds[cmd - 1].name);
	let_links_work();
}

static void restore_bus(const union answer *ideal)
{
	request_begin(bus_family, FIELDBUS_VBUS_CMD_PORT_SET, 0);
	put_u32(FIELDBUS_VBUS_A_BUS_ID, BUS);
	put_port_settings(ideal, 0);
	need(talk(CLIENT, NULL), "setting the bus back");
	/* A link goes some time after its port was unplugged. */
	sleep_ns(SECOND);
}

ONE_STAGE_FIXTURE(bus_requests, &pnet_stage);

LONG_TEST_F(bus_requests, leave_the_bus_working)
{
	static union answer ideal;

	prepare();
	bus_family = need(genl_family(FIELDBUS_VBUS_FAMILY_NAME), "finding the family");
	ASSERT_EQ(0, fetch_port(BUS, 0, &ideal));
	for (long steps = dice_steps(2 * STEPS); steps; steps--)
		bus_step(&ideal);
	EXPECT_TRUE(tally_is_deep(bus_kinds));
	restore_bus(&ideal);
	EXPECT_TRUE(crosses_once_restored());
}

TEST_HARNESS_MAIN
