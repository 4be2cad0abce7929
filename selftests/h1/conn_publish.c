// SPDX-License-Identifier: GPL-2.0-only
/* Publishers and subscribers, their buffers, and what keeps a stale value from passing. */
#include "fixture.h"

#include <fcntl.h>

#include "conn_rig.h"

#define STALE		FIELDBUS_H1_VALUE_STALE
#define TIMELY		(FIELDBUS_H1_VALUE_SENDER_TIMELY | FIELDBUS_H1_VALUE_LOCAL_TIMELY)
#define REPEATED	FIELDBUS_H1_VALUE_REPEATED

static struct fieldbus_h1_value read_value(int fd, int flags, const char *text)
{
	const struct fieldbus_h1_value *value;
	struct message message;
	int len = receive(fd, &message, flags);

	value = control_data(&message, SOL_FIELDBUS_H1, FIELDBUS_H1_VALUE);
	if (len < 0 || !value || strcmp(message.text, text) != 0)
		fatal("reading '%s' gave %d, '%s'", text, len, message.text);
	return *value;
}

TEST_F(segment, subscribers_come_before_and_after_their_publisher)
{
	int early = conn_call(MASTER, PUBLISHED, NULL), publisher, late, local;

	EXPECT_EQ(0, poll_for(early, POLLIN | POLLOUT, A_ROUND));
	publisher = conn_publisher(NODE, 0x0020, NULL);
	EXPECT_EQ(PUBLISHED, conn_name(publisher, false));
	ASSERT_EQ(0, conn_call_result(early));
	late = conn_subscriber(MASTER, PUBLISHED, NULL);
	local = conn_subscriber(NODE, PUBLISHED, NULL);

	ASSERT_EQ(0, say(publisher, "old"));
	ASSERT_EQ(0, say(publisher, "21.5"));
	EXPECT_EQ(0, poll_for(late, POLLIN, A_ROUND));
	ASSERT_EQ(0, set_own(late, COMPEL, 0));
	EXPECT_STREQ("21.5", hear(early));
	EXPECT_STREQ("21.5", hear(late));
	EXPECT_STREQ("21.5", hear(local));
	EXPECT_EQ(0, poll_for(publisher, POLLIN, 0));

	EXPECT_EQ(FIELDBUS_H1_DLCEP_SUBSCRIBER, get_own(late, DLCEP_CLASS));
	EXPECT_EQ(FIELDBUS_H1_PRIORITY_URGENT, get_option(late, SOL_FIELDBUS, FIELDBUS_PRIORITY));
	EXPECT_EQ(FIELDBUS_H1_DELIVERY_ORDERED, get_own(late, RECV_DELIVERY));
	EXPECT_EQ(FIELDBUS_H1_BINDING_BUFFER, get_own(late, RECV_BINDING));
	EXPECT_EQ(64, get_own(late, RECV_SIZE));
	EXPECT_EQ(-EOPNOTSUPP, say(late, "up"));
	EXPECT_EQ(-EMSGSIZE, say(publisher, filler(65)));

	/* The last value is still read, and then the end. */
	publish_now(publisher, "last");
	close(publisher);
	ASSERT_NE(0, poll_for(late, POLLRDHUP, SECOND));
	EXPECT_STREQ("last", hear(late));
	EXPECT_STREQ("", hear(late));
	EXPECT_STREQ("", hear_now(late, MSG_PEEK));
}

TEST_F(segment, read_waits_for_a_new_value_or_for_each_or_for_none)
{
	int publisher = conn_publisher(NODE, PUBLISHED, OPTIONS(OPTION(TIME_STAMP, 1)));
	int fresh = conn_subscriber(MASTER, PUBLISHED, NULL);
	int every = conn_subscriber(MASTER, PUBLISHED,
				    OPTIONS(OPTION(READ, FIELDBUS_H1_READ_EVERY)));
	int latest = conn_subscriber(MASTER, PUBLISHED,
				     OPTIONS(OPTION(READ, FIELDBUS_H1_READ_LATEST)));
	struct fieldbus_h1_value value;
	int64_t written = now_ns();

	EXPECT_STREQ("EAGAIN", hear_now(latest, 0));
	publish_now(publisher, "one");
	value = read_value(fresh, 0, "one");
	EXPECT_EQ(TIMELY | FIELDBUS_H1_VALUE_STAMPED, value.flags);
	EXPECT_GT(MS, llabs(now_ns() - written - (int64_t)(value.received_ns - value.produced_ns) -
			    (int64_t)value.age_ns));
	EXPECT_STREQ("one", hear(every));

	ASSERT_EQ(0, set_own(publisher, COMPEL, 0));
	EXPECT_TRUE(read_value(every, 0, "one").flags & REPEATED);
	EXPECT_STREQ("EAGAIN", hear_now(fresh, 0));
	EXPECT_STREQ("one", hear_now(fresh, MSG_PEEK));

	publish_now(publisher, "two");
	EXPECT_STREQ("two", hear(every));
	EXPECT_EQ(1, read_value(latest, 0, "two").overwritten);
	EXPECT_TRUE(read_value(latest, MSG_DONTWAIT, "two").flags & REPEATED);
	EXPECT_EQ(0, read_value(fresh, 0, "two").overwritten);
}

TEST_F(segment, value_of_a_hung_publisher_goes_stale)
{
	int publisher = conn_publisher(NODE, PUBLISHED, OPTIONS(OPTION(LIFETIME_MS, 200)));
	int plain = conn_subscriber(MASTER, PUBLISHED, NULL);
	int careful = conn_subscriber(MASTER, PUBLISHED, OPTIONS(OPTION(READ_STALE, 1)));

	publish_now(publisher, "open");
	EXPECT_STREQ("open", hear(plain));
	EXPECT_STREQ("open", hear(careful));
	sleep_ns(200 * MS);
	EXPECT_EQ(-ENODATA, set_own(publisher, COMPEL, 0));
	ASSERT_EQ(0, set_own(plain, COMPEL, 0));
	EXPECT_STREQ("ESTALE", hear(plain));
	EXPECT_STREQ("EAGAIN", hear_now(plain, 0));
	EXPECT_STREQ("ESTALE", hear_now(plain, MSG_PEEK));
	EXPECT_TRUE(read_value(careful, 0, "open").flags & STALE);

	publish_now(publisher, "shut");
	EXPECT_STREQ("shut", hear(plain));
	ASSERT_EQ(0, say(publisher, ""));
	ASSERT_EQ(0, set_own(plain, COMPEL, 0));
	EXPECT_STREQ("ESTALE", hear(plain));
}

TEST_F(segment, value_is_judged_when_it_is_sent_and_when_it_is_read)
{
	int publisher = conn_publisher(NODE, PUBLISHED,
				       OPTIONS(TIMELINESS(SEND, RESIDENCE),
					       OPTION(SEND_TIME_WINDOW_US, 150000)));
	int brief = conn_subscriber(MASTER, PUBLISHED, OPTIONS(OPTION(LIFETIME_MS, 100)));
	int judging = conn_subscriber(MASTER, PUBLISHED,
				      OPTIONS(TIMELINESS(RECV, RESIDENCE),
					      OPTION(RECV_TIME_WINDOW_US, 100000)));
	int queued = conn_subscriber(MASTER, PUBLISHED,
				     OPTIONS(OPTION(RECV_BINDING, FIELDBUS_H1_BINDING_QUEUE)));

	publish_now(publisher, "now");
	EXPECT_STREQ("now", hear(queued));
	EXPECT_STREQ("now", hear_now(brief, MSG_PEEK));
	EXPECT_EQ(TIMELY, read_value(judging, MSG_PEEK, "now").flags);
	ASSERT_EQ(0, say(publisher, "late"));
	sleep_ns(151 * MS);
	EXPECT_STREQ("ESTALE", hear(brief));
	EXPECT_STREQ("ESTALE", hear(judging));

	ASSERT_EQ(0, set_own(publisher, COMPEL, 0));
	EXPECT_STREQ("ESTALE", hear(queued));
	EXPECT_STREQ("ESTALE", hear(brief));
}

TEST_F(segment, subscribers_write_to_their_publisher_who_can_ask_for_them)
{
	int publisher = conn_publisher(NODE, PUBLISHED, OPTIONS(DELIVERY(RECV, UNORDERED),
								OPTION(CONNECT_LIMIT_MS, 300)));
	struct message message;
	int subscriber;

	EXPECT_EQ(0, get_own(publisher, SUBSCRIBERS));
	subscriber = conn_subscriber(MASTER, PUBLISHED,
				     OPTIONS(OPTION(DLSAP, 0x0012),
					     OPTION(AUTHENTICATION, FIELDBUS_H1_AUTH_SOURCE)));
	EXPECT_EQ(1, get_own(publisher, SUBSCRIBERS));
	EXPECT_EQ(-EOPNOTSUPP, get_own(subscriber, SUBSCRIBERS));
	EXPECT_EQ(FIELDBUS_H1_AUTH_SOURCE, get_own(publisher, AUTHENTICATION));

	ASSERT_EQ(0, say(subscriber, "setpoint"));
	ASSERT_EQ(8, receive(publisher, &message, 0));
	EXPECT_STREQ("setpoint", message.text);
	EXPECT_EQ(0x1012, message.from.sfb_addr.h1.addr);

	ASSERT_EQ(0, fcntl(publisher, F_SETFL, O_NONBLOCK));
	EXPECT_EQ(-EINPROGRESS, get_own(publisher, SUBSCRIBERS));
	EXPECT_TRUE(eventually(get_own(publisher, SUBSCRIBERS) == 1, SECOND));
	EXPECT_EQ(-EINPROGRESS, get_own(publisher, SUBSCRIBERS));
	close(publisher);
}

TEST_F(segment, subscriber_that_asks_too_much_is_refused_alone)
{
	int publisher = conn_publisher(NODE, PUBLISHED, NULL), greedy, modest, lonely;

	sleep_ns(A_ROUND);
	greedy = conn_call(MASTER, PUBLISHED, OPTIONS(DELIVERY(RECV, CLASSICAL)));
	modest = conn_call(MASTER, PUBLISHED, NULL);
	lonely = conn_call(MASTER, PUBLISHED + 1, OPTIONS(OPTION(CONNECT_LIMIT_MS, 200)));
	EXPECT_EQ(ECONNREFUSED, conn_call_result(greedy));
	EXPECT_EQ(FIELDBUS_H1_REASON_QOS | FIELDBUS_H1_REASON_REMOTE, get_own(greedy, REASON));
	EXPECT_EQ(0, conn_call_result(modest));
	EXPECT_EQ(ETIMEDOUT, conn_call_result(lonely));
	publish_now(publisher, "1");
	EXPECT_STREQ("1", hear(modest));
}

TEST_F(segment, publisher_of_a_queue_calls_a_group)
{
	const struct control *joining = OPTIONS(OPTION(DLCEP_CLASS, FIELDBUS_H1_DLCEP_SUBSCRIBER));
	int listeners[] = {
		conn_listener(MASTER, 0x0140, joining), conn_listener(MASTER, 0x0140, joining)
	};
	int publisher = conn_publisher(NODE, PUBLISHED, OPTIONS(DELIVERY(SEND, CLASSICAL)));
	int first, second;

	ASSERT_EQ(0, h1_connect(publisher, NODE, 0x0140));
	first = conn_accept(listeners[0]);
	second = conn_accept(listeners[1]);
	ASSERT_LE(0, first);
	ASSERT_LE(0, second);
	EXPECT_EQ(PUBLISHED, get_own(first, REMOTE_DLCEP));
	ASSERT_EQ(0, say(publisher, "alarm 1"));
	ASSERT_EQ(0, say(publisher, "alarm 2"));
	EXPECT_STREQ("alarm 1", hear(first));
	EXPECT_STREQ("alarm 2", hear(first));
	EXPECT_STREQ("alarm 1", hear(second));
	ASSERT_EQ(0, set_own(publisher, RESET, FIELDBUS_H1_RESET_USER));
	EXPECT_STREQ("ENETRESET", hear(first));
	ASSERT_EQ(0, set_own(publisher, DISCONNECT, FIELDBUS_H1_REASON_ABNORMAL));
	EXPECT_STREQ("ECONNRESET", hear(first));
}

TEST_F(segment, value_has_an_outcome_on_request)
{
	int publisher = conn_publisher(NODE, PUBLISHED,
				       OPTIONS(COMMON(CONFIRM, FIELDBUS_CONFIRM_LOCAL),
					       OPTION(LIFETIME_MS, 200)));
	static const unsigned int outcomes[] = { ECANCELED, 0, ETIMEDOUT };
	struct sock_extended_err outcome;

	ASSERT_EQ(0, say(publisher, "replaced"));
	publish_now(publisher, "sent");
	for (unsigned int i = 0; i < ARRAY_SIZE(outcomes); i++) {
		if (i == 2)
			ASSERT_EQ(0, say(publisher, "forgotten"));
		ASSERT_EQ(POLLERR, poll_for(publisher, 0, SECOND));
		ASSERT_EQ(0, read_error(publisher, &outcome));
		EXPECT_EQ(i + 1, outcome.ee_data);
		EXPECT_EQ(outcomes[i], outcome.ee_errno);
	}
	EXPECT_EQ(-EOPNOTSUPP, send_with(publisher, NULL, "x",
					 CONTROLS(COMMON(CONFIRM, FIELDBUS_CONFIRM_REMOTE))));
}

TEST_HARNESS_MAIN
