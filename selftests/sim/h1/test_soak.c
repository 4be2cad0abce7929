// SPDX-License-Identifier: GPL-2.0-only
/*
 * Two link masters and two basic nodes on a noisy line at 31.25 kbit/s. Each has a classical
 * connection to the next, and sends acknowledged unitdata to any: about ten messages a second
 * in all. One publishes on a schedule, once a second. About twice a minute a node loses power.
 */
#include "test_dlc.h"
#include "test_schedule.h"

#define STATIONS	4
#define MASTERS		2
#define PUBLISHER	2

#define STEP		MS(100)
#define HOUR		SECONDS(3600)

#define DATAGRAMS	0x08
#define SERVER		0x10
#define PUBLISHED	h1_addr(H1_NODE_FIRST + PUBLISHER, 0x20)

/* Both ends of a connection start here, which the wire cannot tell from zero. */
#define FIRST_SEQ	((u32)-32)

/* Of the live list. */
#define FIRST_REVISION	0xfffc

#define UNCONFIRMED_MAX	12
#define LEDGER_LEN	64

/* Each end's window, a buffer, a schedule, and some frames that wait. */
#define BLOCKS_MAX	48

/* At the head of each message. Its length and its other octets follow from the number. */
struct label {
	u32 stream;
	u32 number;
};

/* One direction between two stations, through all the connections that they have. */
struct stream {
	u32 id;
	u32 written;			/* numbers start at 1 */
	u32 latest;			/* to have come */
	bool gap_reported;		/* to the reader, since then */
	struct entry {
		bool pending, arrived;
	} ledger[LEDGER_LEN];
};

struct side {
	struct end end;
	struct stream *writes, *reads;
	const struct h1_dlcep *partner;
};

/**
 * struct station - a node and its programs
 * @node: which has them while it is up
 * @back_at: when it next has power
 * @restarts: so far
 * @client: of the next station
 * @server: of the one before
 * @listener: for that
 * @forth: from @client...
 * @back: ...and to it
 * @publication: the publisher, or a subscriber
 * @last_value: that it has read: the time of its writing
 * @dlsap: for unitdata
 * @request: its only one...
 * @asking: ...is not complete
 * @asked: the number of that, and its data
 * @heard: the last of those numbers to have come anywhere
 * @flowed: what it has achieved in this hour
 */
struct station {
	struct node *node;
	ktime_t back_at;
	unsigned int restarts;
	struct side client, server;
	struct h1_listener listener;
	struct stream forth, back;
	struct end publication;
	ktime_t last_value;
	struct h1_dlsap dlsap;
	struct h1_request request;
	bool asking;
	u32 asked, heard;
	struct {
		unsigned int messages, datagrams, values;
	} flowed;
};

static struct station stations[STATIONS];
static ktime_t next_restart;

static struct {
	unsigned int messages, acknowledged, failed, connections, resets;
	unsigned int requests, succeeded, unsuccessful;
	unsigned int fresh, stale;
	unsigned int restarts, las_restarts;
	unsigned int seq_wraps, query_wraps, revision_wraps, most_blocks;
} totals;

/* Without sources, a survivor's data could pass for that of a restarted node's new peer. */
static const struct h1_dlc_wish peer_wish = {
	.dlcep_class		= H1_DLCEP_PEER,
	.priority		= H1_URGENT,
	.authentication		= FIELDBUS_H1_AUTH_SOURCE,
	.connect_limit_ms	= 20000,
	.residual_activity	= 1,
};

#define for_each_station(name) \
	for (struct station *(name) = stations; (name) < stations + STATIONS; (name)++)

static struct station *station_at(u32 addr)
{
	return &stations[h1_addr_node(addr) - H1_NODE_FIRST];
}

static struct station *station_after(const struct station *station, unsigned int steps)
{
	return &stations[(station - stations + steps) % STATIONS];
}

static u32 address_in(const struct station *station, u8 selector)
{
	return h1_addr(station->node->config.address, selector);
}

/* One in sixteen has three segments. */
static unsigned int compose(u8 *data, struct label label)
{
	unsigned int len = sizeof(label) + (label.number % 16 ? label.number % 11 : 130);

	memcpy(data, &label, sizeof(label));
	for (unsigned int at = sizeof(label); at < len; at++)
		data[at] = label.number * 31 + at;
	return len;
}

static struct label label_of(const u8 *data)
{
	struct label label;

	memcpy(&label, data, sizeof(label));
	return label;
}

static struct side *side_of(struct end *end)
{
	return container_of(end, struct side, end);
}

static void message_arrived(struct end *end, const struct h1_arrival *arrival)
{
	struct stream *stream = side_of(end)->reads;
	struct label label = label_of(arrival->data);
	u8 data[FIELDBUS_H1_DATA_MAX];

	check(label.stream == stream->id, "stream %u has a message of %u", stream->id,
	      label.stream);
	check(arrival->len == compose(data, label) && !memcmp(data, arrival->data, arrival->len),
	      "%u is damaged", label.number);
	check(label.number > stream->latest, "%u after %u", label.number, stream->latest);
	check(label.number == stream->latest + 1 || stream->gap_reported, "a silent gap before %u",
	      label.number);
	stream->latest = label.number;
	stream->gap_reported = false;
	stream->ledger[label.number % LEDGER_LEN].arrived = true;
}

static void message_confirmed(struct end *end, const struct h1_message *message, int err)
{
	u32 number = label_of(message->data).number;
	struct entry *entry = &side_of(end)->writes->ledger[number % LEDGER_LEN];

	check(entry->pending, "%u has a second outcome", number);
	check(err || entry->arrived, "%u is acknowledged, and has not come", number);
	entry->pending = false;
	totals.acknowledged += !err;
	totals.failed += !!err;
	((struct station *)end->node->user)->flowed.messages += !err;
}

static bool has_partner(const struct side *side)
{
	return h1_dlc_is_live(side->partner) &&
	       side->partner->remote == h1_dlc_address(&side->end.dlcep) &&
	       side->end.dlcep.remote == h1_dlc_address(side->partner);
}

/* Noise alone is no reason. */
static void side_was_reset(struct end *end)
{
	check((u8)end->dlcep.reason == H1_RC_USER_STATE || !has_partner(side_of(end)),
	      "a reset for %#x", end->dlcep.reason);
	side_of(end)->reads->gap_reported = true;
	totals.resets++;
}

static void end_open(struct end *end, struct node *node, const struct h1_dlc_wish *wish)
{
	end_init(end, node, wish);
	end->dlcep.tx.acked = FIRST_SEQ;
	end->dlcep.tx.highest = FIRST_SEQ;
	end->dlcep.rx.last = FIRST_SEQ;
	end->dlcep.rx.highest = FIRST_SEQ;
}

/* Harmless on one that is not open. */
static void end_close(struct end *end)
{
	if (!end->node)
		return;
	totals.seq_wraps += end->dlcep.tx.highest < FIRST_SEQ;
	end_call(end, h1_dlc_close);
	check(!end->dlcep.tx.unconfirmed, "a message outlives its connection");
	end->node = NULL;
}

static void side_open(struct side *side, struct node *node)
{
	end_close(&side->end);
	end_open(&side->end, node, &peer_wish);
	side->end.on_arrival = message_arrived;
	side->end.on_confirm = message_confirmed;
	side->end.on_reset = side_was_reset;
	side->reads->gap_reported = true;
}

static void side_write(struct side *side)
{
	struct stream *stream = side->writes;
	struct entry *entry = &stream->ledger[++stream->written % LEDGER_LEN];
	u8 data[FIELDBUS_H1_DATA_MAX];

	check(!entry->pending, "%u has had no outcome", stream->written - LEDGER_LEN);
	*entry = (struct entry) { .pending = true };
	totals.messages++;
	end_send(&side->end, data, compose(data, (struct label) { stream->id, stream->written }));
}

/* Now and then it writes in a burst, stops reading, resets or closes. */
static void side_step(struct side *side)
{
	unsigned int count = random_ppm(1000) ? UNCONFIRMED_MAX : random_percent(8);
	struct end *end = &side->end;

	if (!h1_dlc_is_established(&end->dlcep) || end->dlcep.tx.closing)
		return;
	while (count-- && end->dlcep.tx.unconfirmed < UNCONFIRMED_MAX)
		side_write(side);
	if (end->full && random_percent(2))
		end_resume(end);
	else if (random_ppm(1000))
		end->full = true;
	else if (random_ppm(200))
		end_call(end, h1_dlc_reset, H1_RC_USER_STATE);
	else if (random_ppm(100))
		end_call(end, h1_dlc_finish);
}

static void step_connections(struct station *station)
{
	struct end *client = &station->client.end, *server = &station->server.end;

	if (!h1_dlc_is_live(&client->dlcep) && random_percent(10)) {
		side_open(&station->client, station->node);
		check(!end_call(client, h1_dlc_connect,
				address_in(station_after(station, 1), SERVER)), "it cannot call");
	}
	if (station->listener.waiting) {
		side_open(&station->server, station->node);
		server->dlcep.wish.dlsap = SERVER;
		check(!h1_dlc_accept(node_enter(station->node), &station->listener, &server->dlcep),
		      "it cannot answer");
		totals.connections++;
	}
	side_step(&station->client);
	side_step(&station->server);
}

static enum h1_receipt datagram_arrived(struct h1_dle *dle, struct h1_dlsap *dlsap,
					const struct h1_notice *notice)
{
	struct station *sender = station_at(notice->from);
	u32 number;

	check(notice->len == sizeof(number), "a datagram of %u octets", notice->len);
	memcpy(&number, notice->data, sizeof(number));
	check(number > sender->heard, "datagram %u after %u", number, sender->heard);
	sender->heard = number;
	return H1_RECEIPT_TAKEN;
}

static void request_complete(struct h1_dle *dle, struct h1_request *request,
			     const struct h1_notice *notice)
{
	struct station *station = container_of(request, struct station, request);
	bool ok = notice->outcome == H1_OUTCOME_OK;

	check(station->asking, "request %u has a second outcome", station->asked);
	station->asking = false;
	totals.succeeded += ok;
	totals.unsuccessful += !ok;
	if (!ok || request->service == H1_QUERY) {
		totals.query_wraps += ok && request->query_id == 1;
		return;
	}
	check(station->heard == station->asked, "%u is acknowledged, and has not come",
	      station->asked);
	station->flowed.datagrams++;
}

/* One in five asks whether the address is in use. */
static void step_unitdata(struct station *station)
{
	static const struct h1_request_ops ops = { .complete = request_complete };
	unsigned int distance = random_between(1, STATIONS - 1);
	bool query = random_percent(20);

	if (station->asking || !random_percent(10))
		return;
	station->asking = true;
	station->asked++;
	station->request = (struct h1_request) {
		.ops		= &ops,
		.service	= query ? H1_QUERY : H1_CONFIRMED,
		.dlsap		= &station->dlsap,
		.to		= address_in(station_after(station, distance), DATAGRAMS),
		.priority	= random_between(H1_URGENT, H1_TIME_AVAILABLE),
		.data		= (u8 *)&station->asked,
		.len		= query ? 0 : sizeof(station->asked),
		.time_limit_ms	= 5000,
		.query_type	= H1_USE_BASIC,
	};
	totals.requests++;
	check(!h1_request_submit(node_enter(station->node), &station->request), "refused");
}

/* A value is fresh for one lifetime at its writer, and then for one at its reader. */
static void read_value(struct station *station)
{
	struct fieldbus_h1_value value;
	ktime_t written;

	memcpy(&written, end_get(&station->publication, &value), sizeof(written));
	if (value.flags & FIELDBUS_H1_VALUE_STALE) {
		totals.stale++;
		return;
	}
	check(written >= station->last_value, "the value has gone back");
	check(clock_now - written <= 2 * MS(FIELDBUS_H1_LIFETIME_DEFAULT_MS),
	      "a value of %lld ns ago is fresh", clock_now - written);
	station->flowed.values += written > station->last_value;
	totals.fresh += written > station->last_value;
	station->last_value = written;
}

/* A subscriber waits for its publisher by itself. The publisher hangs for some of each minute. */
static void step_publication(struct station *station)
{
	bool publishes = station == &stations[PUBLISHER];
	struct end *end = &station->publication;

	if (!h1_dlc_is_live(&end->dlcep)) {
		end_close(end);
		end_open(end, station->node,
			 WISH(.dlcep_class = publishes ? H1_DLCEP_PUBLISHER : H1_DLCEP_SUBSCRIBER));
		check(!publishes || !end_call(end, h1_dlc_bind, PUBLISHED), "it cannot bind");
		check(!end_call(end, h1_dlc_connect, publishes ? 0 : PUBLISHED), "it cannot begin");
	}
	if (publishes && clock_now % SECONDS(60) < SECONDS(52))
		end_send(end, &clock_now, sizeof(clock_now));
	else if (h1_dlc_has_value(&end->dlcep, FIELDBUS_H1_READ_LATEST))
		read_value(station);
}

static void called(struct h1_listener *listener)
{
}

static void power_on(struct station *station)
{
	struct h1_dle *dle;

	node_up(station->node);
	dle = node_enter(station->node);
	dle->unitdata.last_query_id = (u32)-2;
	station->listener = (struct h1_listener) { called, &peer_wish, .backlog = 1 };
	station->dlsap = (struct h1_dlsap) { .indicate = datagram_arrived };
	h1_dlsap_init(&station->dlsap);
	check(!h1_listener_bind(dle, &station->listener, SERVER) &&
	      !h1_dlsap_bind(dle, &station->dlsap, DATAGRAMS), "an address is taken");
}

/* Its programs have no time to say goodbye. The simulator then checks that no memory is left. */
static void power_off(struct station *station)
{
	node_down(station->node);
	check(!station->asking, "request %u has had no outcome", station->asked);
	end_close(&station->client.end);
	end_close(&station->server.end);
	end_close(&station->publication);
	h1_listener_close(&station->node->dle, &station->listener);
	h1_dlsap_unbind(&station->node->dle, &station->dlsap);
	node_power_off(station->node);
}

static void step_station(struct station *station)
{
	if (!station->node->up && clock_now >= station->back_at)
		power_on(station);
	if (!station->node->up)
		return;
	step_connections(station);
	step_unitdata(station);
	step_publication(station);
	check(station->node->allocated <= BLOCKS_MAX, "%u blocks", station->node->allocated);
	totals.most_blocks = max(totals.most_blocks, station->node->allocated);
}

/* The schedule is loaded only once, so no master goes before the other has it. */
static bool has_recovered(void)
{
	struct node *las = segment_las();

	for_each_node(node)
		if (!node->up)
			return false;
	return segment_is_settled() && holds_copy(nodes[las == nodes[0]], las);
}

/* The stations take turns. */
static void restart_one(void)
{
	struct station *station = &stations[totals.restarts++ % STATIONS];

	totals.las_restarts += station->node == segment_las();
	station->restarts++;
	station->back_at = clock_now + random_between(0, SECONDS(random_percent(50) ? 1 : 15));
	power_off(station);
	next_restart = clock_now + random_between(SECONDS(5), SECONDS(55));
}

/* In spite of everything, about half of what a station is offered gets through. */
static void check_flow(ktime_t duration)
{
	unsigned int seconds = duration / SECONDS(1);

	for_each_station(station) {
		unsigned int messages = station->flowed.messages, values = station->flowed.values;
		unsigned int datagrams = station->flowed.datagrams;

		check(messages > seconds / 2 && datagrams > seconds / 3 &&
		      (values > seconds / 2 || station == &stations[PUBLISHER]),
		      "node %#x had %u messages, %u datagrams and %u values in %u s",
		      station->node->config.address, messages, datagrams, values, seconds);
		memset(&station->flowed, 0, sizeof(station->flowed));
	}
}

static void add_station(struct station *station, unsigned int index)
{
	struct node *node = node_add(H1_NODE_FIRST + index, index < MASTERS ? MASTER : BASIC);
	struct station *before = station_after(station, STATIONS - 1);

	node->ppm = (int)random_between(0, 200) - 100;
	node->offset = random_between(0, HOUR);
	node->user = station;
	station->node = node;
	station->forth.id = 2 * index;
	station->back.id = 2 * index + 1;
	station->client.writes = &station->forth;
	station->client.reads = &station->back;
	station->client.partner = &station_after(station, 1)->server.end.dlcep;
	station->server.writes = &before->back;
	station->server.reads = &before->forth;
	station->server.partner = &before->client.end.dlcep;
}

static void start_plant(void)
{
	struct h1_table *table;

	node_defaults.retries = 1;
	node_defaults.network_repeats = 3;
	for_each_station(station)
		add_station(station, station - stations);
	for_each_station(station)
		power_on(station);
	segment_start();
	table = table_new(segment_las());
	table_poll(table, PUBLISHED, UNITS(1000), 0);
	table_load(segment_las(), table);
	segment_las()->dle.las.live.revision = FIRST_REVISION;
	next_restart = clock_now + SECONDS(30);
	wire_faults = (struct wire_faults) { .common_ppm = 5000, .local_ppm = 5000,
					     .noise_per_second = 1 };
}

/* From one look at the same LAS to the next. */
static void watch_revision(void)
{
	static const struct node *was_las;
	static u16 was;
	const struct node *las = segment_las();

	totals.revision_wraps += las && las == was_las && las->dle.las.live.revision < was &&
				 was >= FIRST_REVISION;
	was_las = las;
	was = las ? las->dle.las.live.revision : 0;
}

static void run_for(ktime_t duration)
{
	for (ktime_t end = clock_now + duration; clock_now < end; clock_run(STEP)) {
		for_each_station(station)
			step_station(station);
		watch_revision();
		if (clock_now >= next_restart && has_recovered())
			restart_one();
		check(clock_now < next_restart + SECONDS(120), "the segment has not recovered");
	}
}

static void note_totals(void)
{
	test_note("%u frames; %u restarts, %u of the LAS; at most %u blocks in a node", records,
		  totals.restarts, totals.las_restarts, totals.most_blocks);
	test_note("%u connections, %u resets; %u messages: %u acknowledged, %u failed",
		  totals.connections, totals.resets, totals.messages, totals.acknowledged,
		  totals.failed);
	test_note("%u requests: %u succeeded, %u failed; %u fresh values, %u stale reads",
		  totals.requests, totals.succeeded, totals.unsuccessful, totals.fresh,
		  totals.stale);
	test_note("sequence numbers wrapped %u times, query ids %u, the live list's revision %u",
		  totals.seq_wraps, totals.query_wraps, totals.revision_wraps);
}

TEST(h1_soak)
{
	ktime_t left = SECONDS(soak_seconds(300));

	start_plant();
	while (left) {
		ktime_t part = left < 2 * HOUR ? left : HOUR;

		run_for(part);
		check_flow(part);
		left -= part;
	}
	for_each_station(station) {
		check(station->restarts, "node %#x never restarted", station->node->config.address);
		power_off(station);
	}
	note_totals();
	check(totals.acknowledged + totals.failed == totals.messages &&
	      totals.succeeded + totals.unsuccessful == totals.requests, "outcomes are missing");
	check(totals.las_restarts && totals.failed && totals.stale, "too little went wrong");
	check(totals.seq_wraps && totals.query_wraps && totals.revision_wraps,
	      "a counter has not wrapped");
}
