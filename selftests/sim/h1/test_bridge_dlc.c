// SPDX-License-Identifier: GPL-2.0-only
/* Connections and published values across bridges. */
#include "test_bridge.h"
#include "test_schedule.h"

#define PUBLISHER	FAR(0, 0x1720)
#define PUBLISHED	".. 10001720 .. 61"
#define FLAT_DLCEP	0x01001234

#define RELIABLE	WISH(.send.delivery = DELIVERY(CLASSICAL), .send.size = 2048,	\
			     .receive.delivery = DELIVERY(CLASSICAL), .receive.size = 2048)

static void count_arrival(struct end *end, const struct h1_arrival *arrival)
{
	unsigned int *count = end->user;

	check(arrival->data[0] == (u8)*count, "message %u came for %u", arrival->data[0], *count);
	++*count;
}

static struct end *subscriber_on(unsigned int segment)
{
	struct end *end = end_subscribe(devices[segment], PUBLISHER, WISH());

	run_until(end->dlcep.state == H1_DLC_READY, SECONDS(10));
	return end;
}

/* The LAS of its link compels it every 200 ms, by its short address. */
static struct end *scheduled_publisher(struct node *las)
{
	struct end *end = end_publish(devices[0], 0x20, WISH(.lifetime_ms = 60000));
	struct h1_table *table = table_new(las);

	end_say(end, "a");
	table_poll(table, 0x1720, UNITS(200), 0);
	table_load(las, table);
	clock_run(SECONDS(1));
	return end;
}

/* From a poll on, so that no value is on its way at either end of that time. */
static unsigned int values_in_two_seconds(unsigned int segment)
{
	unsigned int from = await_match(records, ".. 1720", MS(300))->number;

	clock_run(SECONDS(2));
	return count_on(segment, from, PUBLISHED);
}

TEST(bridge_carries_a_peer_connection_through_noise)
{
	struct end *calling, *called;
	struct h1_listener *listener;
	unsigned int count = 0;
	u8 message[600] = {};

	row_start();
	listener = listener_new(devices[2], 0x09, RELIABLE);
	calling = end_connect(devices[0], FAR(2, 0x1709), RELIABLE);
	called = end_accept(devices[2], listener);
	called->on_arrival = count_arrival;
	called->user = &count;
	run_until(called->dlcep.state == H1_DLC_READY, SECONDS(5));
	wire_faults.common_ppm = 5000;
	for (; message[0] < 20; message[0]++)
		end_send(calling, message, sizeof(message));
	run_until(calling->confirmed == 20, SECONDS(120));
	check(count == 20 && !calling->resets, "%u came", count);

	wire_faults.common_ppm = 0;
	end_call(calling, h1_dlc_finish);
	run_until(called->dlcep.state == H1_DLC_ENDED, SECONDS(5));
	check_ended(called, H1_DC_USER_NORMAL | FIELDBUS_H1_REASON_REMOTE, 0);
}

TEST(bridge_republishes_towards_subscribers_only)
{
	struct fieldbus_h1_value value;
	struct end *publisher, *subscriber;

	row_build();
	bridge_extend(west, 0x10, 3);
	plant_start();
	publisher = scheduled_publisher(west->on[0]);
	check(!values_in_two_seconds(1), "it was forwarded with no subscriber");
	subscriber = subscriber_on(2);
	clock_run(MS(500));
	check(values_in_two_seconds(2) == 10, "not every value came");
	check(!values_in_two_seconds(3), "it went where nobody subscribes");
	check(!strcmp(end_get(subscriber, &value), "a"), "the value has changed");
	subscriber_on(3);
	clock_run(MS(500));
	check(values_in_two_seconds(3) == 10 && values_in_two_seconds(2) == 10, "with a second");

	end_call(publisher, h1_dlc_disconnect, H1_DC_USER_NORMAL);
	clock_run(SECONDS(1));
	check_ended(subscriber, H1_DC_USER_NORMAL | FIELDBUS_H1_REASON_REMOTE, 0);
	check(!has_route(west->on[1], ROUTE(SUBSCRIBERS), PUBLISHER), "7.2.4.3");
}

TEST(bridge_carries_a_subscribers_compel)
{
	struct fieldbus_h1_value value;
	struct end *publisher, *subscriber;

	row_start();
	publisher = end_publish(devices[0], 0x20, WISH(.lifetime_ms = 60000));
	subscriber = subscriber_on(2);
	end_say(publisher, "b");
	check(!end_call(subscriber, h1_dlc_compel, 0), "it may not compel");
	clock_run(SECONDS(1));
	check(!strcmp(end_get(subscriber, &value), "b"), "the value has changed");
}

/* Returns the far subscriber, once its publisher has come back. */
static struct end *restart_publisher(void)
{
	struct end *subscriber;

	plant_start();
	scheduled_publisher(west->on[0]);
	subscriber = subscriber_on(2);
	node_down(devices[0]);
	clock_run(MS(500));
	node_up(devices[0]);
	run_until(h1_is_online(&devices[0]->dle), SECONDS(5));
	end_publish(devices[0], 0x20, WISH());
	return subscriber;
}

static void check_told_of_restart(struct end *subscriber, ktime_t limit)
{
	run_until(subscriber->dlcep.state == H1_DLC_ENDED, limit);
	check_ended(subscriber, H1_DC_WRONG_REUSE | FIELDBUS_H1_REASON_REMOTE, ECONNRESET);
	subscriber_on(2);
}

TEST(bridge_tells_far_subscribers_of_a_restart)
{
	row_build();
	node_on(0, 0x16, BASIC);
	check_told_of_restart(restart_publisher(), MS(500));
}

/* The port was alone meanwhile, so it was not forwarding when the new EC went by. */
TEST(bridge_tells_them_of_a_restart_that_it_has_missed)
{
	row_build();
	check_told_of_restart(restart_publisher(), SECONDS(5));
}

TEST(bridge_that_takes_over_keeps_subscribers_fed)
{
	struct node *las = node_on(0, 0x14, MASTER);
	struct end *subscriber;

	ring_start();
	scheduled_publisher(west->on[0]);
	subscriber = subscriber_on(1);
	run_until(holds_copy(las, west->on[0]), SECONDS(20));
	bridge_down(west);
	plant_settle();
	check(values_in_two_seconds(1) == 10, "the values have stopped");
	check_state(subscriber, READY);
}

/* The bridge starts afresh while the publisher is silent, and then sees a newer subscriber. */
TEST(bridge_asks_for_subscribers_that_it_has_missed)
{
	struct end *publisher, *old;
	struct fieldbus_h1_value value;

	west = bridge_add(0x10, 0, 1);
	bridge_extend(west, 0x10, 2);
	plant_start();
	publisher = end_publish(devices[0], 0x20, WISH(.lifetime_ms = 60000));
	old = subscriber_on(1);
	west->shared.learned_count = 0;
	subscriber_on(2);
	clock_run(MS(500));
	end_say(publisher, "c");
	check(!end_call(publisher, h1_dlc_compel, 0), "it may not push");
	clock_run(MS(500));
	check(!strcmp(end_get(old, &value), "c"), "the value has changed");
}

/* 9.2, B.3.6.3: reasons 0x10 and 0x12, identifier 0, and a long peer address (B.3.6.1.4). */
TEST(bridge_is_told_of_a_dlcep_address)
{
	struct end *waiting, *calling;
	unsigned int from;

	row_start();
	from = records;
	waiting = end_new(devices[2], WISH());
	check(!end_call(waiting, h1_dlc_bind, FLAT_DLCEP) && !end_call(waiting, h1_dlc_connect, 0),
	      "it cannot wait");
	clock_run(MS(500));
	check(count_on(2, from, ".. 0102 1700 49 10 00000000 38 01001234") == 1, "not reported");
	check(has_route(west->on[1], ROUTE(ADDRESS), FLAT_DLCEP), "it was not learned");

	calling = end_connect(devices[0], FLAT_DLCEP, WISH());
	run_until(waiting->dlcep.state == H1_DLC_READY, SECONDS(5));
	end_call(calling, h1_dlc_disconnect, H1_DC_USER_NORMAL);
	clock_run(SECONDS(1));
	check(count_on(2, from, ".. 0102 1700 49 12 00000000 38 01001234") == 1, "nor its end");
	check(!has_route(west->on[1], ROUTE(ADDRESS), FLAT_DLCEP), "it was not forgotten");
}

TEST(bridge_is_told_of_a_dlsap_that_takes_calls)
{
	struct h1_listener *listener;
	struct user *user;

	row_start();
	listener = listener_new(devices[2], 0x00801234, WISH());
	clock_run(MS(500));
	check(has_route(west->on[1], ROUTE(ADDRESS), 0x00801234), "it was not learned");
	user = user_bind(devices[2], ROLE(BASIC), 0x00801234);
	h1_dlsap_unbind(node_enter(devices[2]), &user->dlsap);
	clock_run(MS(500));
	check(has_route(west->on[1], ROUTE(ADDRESS), 0x00801234), "it is still in use");
	h1_listener_close(node_enter(devices[2]), listener);
	clock_run(MS(500));
	check(!has_route(west->on[1], ROUTE(ADDRESS), 0x00801234), "it was not forgotten");
}
