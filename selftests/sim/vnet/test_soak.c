// SPDX-License-Identifier: GPL-2.0-only
/*
 * Three stations in two domains, one of them with two end nodes, exchange some 50 short
 * messages a second by all five services. Both channels lose, copy and reorder frames.
 * Each minute has one upset, and ends with a check of all that was sent in it.
 */
#include "sim.h"

#define MINUTE		MS(60000)
#define TRAFFIC_TIME	MS(54000)
#define FLOW_MINUTES	20U

enum { SINGLE, TWIN_0, TWIN_1, REMOTE, NODES };

/* For each end node: a table for each domain, and a peer with its flows for each other station. */
#define ALLOCATIONS_MAX	(2 + 2 * (1 + VNET_FLOW_KINDS))

/* A client, and a server on each end node that it may reach. */
struct stream {
	enum fieldbus_vnet_service service;
	int from, to;
	unsigned int server_count;
	struct user *client, *servers[VNET_NODES];
	u64 succeeded, failed, received, received_before;
};

static struct stream streams[] = {
	{ UUS, SINGLE, TWIN_0 }, { AUS, SINGLE, TWIN_0 }, { ASS, SINGLE, TWIN_0 },
	{ ASS, SINGLE, TWIN_0 }, { MUS, SINGLE, TWIN_0 }, { MSS, REMOTE, SINGLE },
	{ AUS, REMOTE, SINGLE }, { ASS, REMOTE, SINGLE }, { ASS, SINGLE, REMOTE },
};

#define for_each_stream(each)	\
	for (struct stream *(each) = streams; (each) < streams + ARRAY_SIZE(streams); (each)++)

static struct node *nodes[NODES];
static ktime_t restarted_at[NODES];
static u64 frames, wraps[VNET_SERVICES], restarts, switch_overs;

static bool watch(const struct record *record)
{
	const struct vnet_frame *frame = &record->frame;
	ktime_t phase = (record->time + record->sender->tai_offset) % US(config.macrocycle_us);

	frames++;
	if (frame->kind != VNET_DT)
		return false;
	wraps[frame->service] += !frame->number && !frame->status;
	check(!config.slots[frame->service].count || phase % MS(50) < MS(10),
	      "service %d sent %lld ns into its macrocycle", frame->service, (long long)phase);
	return false;
}

static void open_stream(struct stream *stream)
{
	const struct vnet_config *to = &nodes[stream->to]->dle.config;
	u16 dlsap = DLSAP + (stream - streams);
	bool to_group = vnet_is_multipoint(stream->service);

	stream->client = user_connect(nodes[stream->from], stream->service,
				      to_group ? ALL : to->station);
	stream->client->pattern.to.domain = stream->service == MSS ? ALL : to->domain;
	stream->client->pattern.to.dlsap = dlsap;
	stream->client->pattern.path.priority = 1 + dlsap % (VNET_PRIORITIES - 1);
	stream->server_count = stream->to == TWIN_0 ? 2 : 1;
	for (unsigned int i = 0; i < stream->server_count; i++)
		stream->servers[i] = user_bind(nodes[stream->to + i], stream->service, dlsap);
}

static void set_up(void)
{
	/* Two slots of 10 ms in each macrocycle. */
	config.slots[AUS] = (struct fieldbus_vnet_slots) { 2, 10, 0, 1, { 0, 50 } };
	config.slots[MUS] = config.slots[AUS];
	config.diagnostic_period_ms = 500;
	config.peer_timeout_ms = 8000;
	config.quiet_time = 1;
	for (int channel = 0; channel < VNET_CHANNELS; channel++)
		media[channel] = (struct medium) { US(50), MS(1 + 3 * channel), 2, 5 };
	intercept = watch;

	nodes[SINGLE] = node_add(1, 1, 0);
	nodes[TWIN_0] = node_add(1, 2, 0);
	nodes[TWIN_1] = node_add(1, 2, 1);
	nodes[REMOTE] = node_add(2, 3, 0);
	node_set_standby(nodes[TWIN_1], true);
	for_each_stream(stream)
		open_stream(stream);
}

/*
 * ASS begins anew after a rest, so only a long burst makes its numbers wrap. UUS is not
 * paced, and knows a copy only while fewer than 32 frames can overtake it.
 */
static unsigned int burst_of(const struct user *client)
{
	unsigned int count = random_between(1, 1 << random_between(0, 4));

	if (client->pattern.service == UUS)
		return client->dlsap.pending ? 0 : count;
	return random_ppm(3000) ? 300 : count;
}

static void send_for(ktime_t duration)
{
	for (ktime_t end = clock_now + duration; clock_now < end;) {
		struct user *client = streams[random_between(0, ARRAY_SIZE(streams) - 1)].client;

		client->pattern.time_limit_ms = random_percent(1) * random_between(1, 50);
		client->pattern.push = random_percent(50);
		user_send(client, burst_of(client));
		clock_run(min(end - clock_now, US(random_between(5000, 180000))));
	}
}

static void switch_over(void)
{
	for (int node = TWIN_0; node <= TWIN_1; node++)
		node_set_standby(nodes[node], !nodes[node]->dle.config.standby);
	switch_overs++;
}

static void restart(int node)
{
	node_restart(nodes[node]);
	restarted_at[node] = clock_now;
	restarts++;
}

/* A flag is raised for up to 3 s. */
static void suffer(bool *fault)
{
	*fault = true;
	send_for(MS(random_between(1, 3000)));
	*fault = false;
}

static void upset(unsigned int minute)
{
	struct stream *stream = &streams[random_between(0, ARRAY_SIZE(streams) - 1)];
	int node = random_between(0, NODES - 1), channel = random_between(VNET_A, VNET_B);

	switch (minute % 8) {
	case 0:
		return suffer(&media[channel].dead);
	case 1:
		return restart(node);
	case 2:
		return switch_over();
	case 3:
		return suffer(&nodes[node]->off);
	case 4:
		return suffer(&nodes[node]->unplugged[channel]);
	case 5:
		return suffer(&stream->servers[0]->full);
	case 6:
		switch_over();
		send_for(MS(random_between(1, 1500)));
		return switch_over();
	default:
		nodes[node]->tai_offset = US(random_between(0, 37000000));
	}
}

/* Only a receiver's restart can part the copies of a frame that nobody acknowledges. */
static void check_no_copies(const struct user *server, ktime_t restarted)
{
	ktime_t came[RECORDS_MAX] = {};

	for (const struct indication *in = server->in; in < server->in + server->received; in++) {
		check(!came[in->serial] || (came[in->serial] <= restarted && restarted <= in->time),
		      "%u came twice", in->serial);
		came[in->serial] = in->time;
	}
}

static void forget_records(struct user *user)
{
	user->sent = 0;
	user->succeeded = 0;
	user->failed = 0;
	user->received = 0;
}

static void audit(struct stream *stream)
{
	struct user *client = stream->client;

	check_equal(client->succeeded + client->failed, client->sent);
	if (vnet_is_acknowledged(stream->service))
		check_promises(client, stream->servers, stream->server_count);
	for (unsigned int i = 0; i < stream->server_count; i++) {
		if (!vnet_is_acknowledged(stream->service))
			check_no_copies(stream->servers[i], restarted_at[stream->to + i]);
		stream->received += stream->servers[i]->received;
		forget_records(stream->servers[i]);
	}
	stream->succeeded += client->succeeded;
	stream->failed += client->failed;
	forget_records(client);
}

static void check_at_rest(struct node *node)
{
	struct vnet_status status;

	vnet_get_status(node_enter(node), &status);
	check_equal(status.pending_requests, 0);
	check(status.peers <= 2 && node->allocations <= ALLOCATIONS_MAX,
	      "%u peers in %u allocations", status.peers, node->allocations);
}

static void end_minute(ktime_t start)
{
	clock_run(start + MINUTE - clock_now);
	for_each_stream(stream)
		audit(stream);
	for (int node = 0; node < NODES; node++)
		check_at_rest(nodes[node]);
}

/* The one count of 32 bits, which would take years to get there. */
static void run_first_minute(void)
{
	ktime_t start = clock_now;
	struct vnet_peer *peer;

	user_send(streams[0].client, 1);
	peer = nodes[SINGLE]->dle.domains[1]->station[2];
	peer->round = (u32)-20;
	send_for(TRAFFIC_TIME);
	check(peer->round < 1000, "the probes' round is %u", peer->round);
	end_minute(start);
}

static void run_minute(unsigned int minute)
{
	ktime_t start = clock_now;

	send_for(MS(random_between(0, 45000)));
	upset(minute);
	send_for(start + TRAFFIC_TIME - clock_now);
	end_minute(start);
}

/* A stream sends about 300 messages a minute. */
static void check_flow(void)
{
	for_each_stream(stream) {
		u64 received = stream->received - stream->received_before;

		check(received > 150ULL * FLOW_MINUTES, "stream %td carried only %llu",
		      stream - streams, received);
		stream->received_before = stream->received;
	}
}

static void finish(void)
{
	u64 succeeded = 0, failed = 0, received = 0;

	for (int service = UUS; service <= MSS; service++)
		check(wraps[service] > 4, "the numbers of service %d did not wrap", service);
	for (int node = 0; node < NODES; node++) {
		vnet_stop(node_enter(nodes[node]));
		vnet_destroy(&nodes[node]->dle);
		check_equal(nodes[node]->allocations, 0);
	}
	for_each_stream(stream) {
		succeeded += stream->succeeded;
		failed += stream->failed;
		received += stream->received;
	}
	test_note("%llu succeeded, %llu failed, %llu delivered, in %llu frames", succeeded, failed,
		  received, frames);
	test_note("%llu restarts, %llu switch-overs", restarts, switch_overs);
}

TEST(vnet_soak)
{
	unsigned int minutes = max(soak_seconds(1200) / 60, FLOW_MINUTES);

	/* The time in milliseconds passes 32 bits within the first minute. */
	clock_now = MS(1LL << 32) - MINUTE / 2;
	set_up();
	run_first_minute();
	for (unsigned int minute = 1; minute < minutes; minute++) {
		run_minute(minute);
		if ((minute + 1) % FLOW_MINUTES == 0)
			check_flow();
	}
	finish();
}
