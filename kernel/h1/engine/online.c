// SPDX-License-Identifier: GPL-2.0-only
/* Going online: probes, activation, and the node's address (10.1). */
#include "dle.h"

/* So many unheeded answers are more than noise. */
#define ATTEMPTS_REPORTED	3

/* A node that had to decline its activation leaves the LAS in peace for this long. */
#define MUTE_NS			(10LL * NSEC_PER_SEC)

/* The line takes in whatever follows a frame, however soon. */
#define NEEDED_GAP		0

/* A.2.2: there are four default addresses, and four for visitors. */
#define SHARED_ADDRESSES	4

bool h1_is_online(const struct h1_dle *dle)
{
	return dle->online.joined;
}

/* One that has answered a probe may have missed new settings, until it is activated. */
bool h1_online_takes_tokens(const struct h1_dle *dle)
{
	return dle->online.joined && !dle->online.attempts && !h1_is_asleep(dle);
}

static enum fieldbus_h1_state state_of(const struct h1_dle *dle)
{
	if (!dle->running)
		return FIELDBUS_H1_STATE_OFFLINE;
	if (dle->config.listen_only)
		return FIELDBUS_H1_STATE_LISTENING;
	if (dle->online.joined)
		return FIELDBUS_H1_STATE_ONLINE;
	return dle->online.answered ? FIELDBUS_H1_STATE_AWAITING_ACTIVATION :
				      FIELDBUS_H1_STATE_AWAITING_PROBE;
}

static void trace_state(struct h1_dle *dle)
{
	static const char * const names[] = {
		[FIELDBUS_H1_STATE_OFFLINE]		= "offline",
		[FIELDBUS_H1_STATE_LISTENING]		= "listening",
		[FIELDBUS_H1_STATE_AWAITING_PROBE]	= "awaiting-probe",
		[FIELDBUS_H1_STATE_AWAITING_ACTIVATION]	= "awaiting-activation",
		[FIELDBUS_H1_STATE_ONLINE]		= "online",
	};

	dle->ops->state(dle, names[state_of(dle)]);
}

/* By activation, or by a claim. */
void h1_online_enter(struct h1_dle *dle)
{
	struct h1_online *online = &dle->online;

	online->answered = false;
	online->attempts = 0;
	online->doubts = false;
	dle->las.defers_to = 0;
	online->obstacles.found = FIELDBUS_H1_OBSTACLE_NONE;
	if (online->joined)
		return;
	online->joined = true;
	h1_sleep_reset(dle);
	trace_state(dle);
	dle->ops->event(dle, FIELDBUS_EVENT_ONLINE, dle->node);
	h1_role_changed(dle);
}

static void leave(struct h1_dle *dle)
{
	bool was_online = dle->online.joined;

	h1_las_resign(dle, 0);
	dle->online.joined = false;
	dle->online.answered = false;
	dle->online.abstained = false;
	trace_state(dle);
	if (!was_online)
		return;
	h1_standby_reset(dle);
	h1_sender_cancel(dle, &dle->las.marks.idle);
	h1_support_role_changed(dle);
	h1_services_reset(dle);
	h1_sleep_reset(dle);
	dle->ops->event(dle, FIELDBUS_EVENT_OFFLINE, dle->node);
	h1_role_changed(dle);
}

/* 10.1.2.1 a) */
static void start_over(struct h1_dle *dle, u8 node)
{
	leave(dle);
	if (node >= H1_NODE_FIRST_DEFAULT && !dle->config.listen_only)
		node = node - node % SHARED_ADDRESSES + dle->ops->random(dle) % SHARED_ADDRESSES;
	if (node != dle->node)
		h1_set_node(dle, node);
}

void h1_online_start(struct h1_dle *dle)
{
	dle->online.attempts = 0;
	dle->online.mute_until = 0;
	start_over(dle, dle->node);
	h1_obstacles_start(dle);
}

void h1_online_stop(struct h1_dle *dle)
{
	leave(dle);
	h1_timer_cancel(dle, &dle->online.obstacles.silence);
}

static void response_done(struct h1_dle *dle, struct h1_sender *sender, enum h1_result result,
			  const struct h1_heard *heard)
{
	struct h1_online *online = &dle->online;

	if (result == H1_UNSENT || !dle->running)
		return;
	online->answered = true;
	online->attempts++;
	trace_state(dle);
}

static const struct h1_sender_ops response_ops = { .done = response_done };

void h1_online_init(struct h1_dle *dle)
{
	h1_sender_init(&dle->online.response, &response_ops);
	h1_obstacles_init(dle);
	h1_sleep_init(dle);
}

/*
 * Two nodes that have one address would garble each other's answers for ever. So after
 * an answer that came to nothing the next is put off at random, and one gets in first.
 */
static s64 hesitation(struct h1_dle *dle)
{
	unsigned int least = max(dle->config.min_gap, h1_needed_response_delay(dle));
	unsigned int most = dle->config.max_response_delay * dle->config.slot_time;

	if (!dle->online.attempts || least >= most)
		return 0;
	return h1_octets_ns(dle, least + dle->ops->random(dle) % (most - least));
}

/* 7.13.4.1, B.3.2.1 */
static void answer_probe(struct h1_dle *dle, const struct h1_heard *heard)
{
	struct h1_spdu spdu = {
		.type = H1_SPDU_PROBE_RESPONSE,
		.probe_response = {
			.versions	= BIT(H1_VERSION),
			.no_token	= !dle->config.needs_token,
			.sleeps		= dle->config.sleep_class,
			.claim_delay	= h1_is_master(dle) ? h1_needed_claim_delay(dle) : 0,
			.response_delay	= h1_needed_response_delay(dle),
			.min_gap	= NEEDED_GAP,
			.random		= dle->ops->random(dle),
		},
	};
	u8 octets[H1_PROBE_RESPONSE_LEN];
	struct h1_frame reply = { .type = H1_PR, .data = octets };
	struct h1_heard request = *heard;

	dle->online.random = spdu.probe_response.random;
	reply.data_len = h1_spdu_encode(&spdu, octets, sizeof(octets));
	request.end += hesitation(dle);
	h1_path_reply(dle, &request, &reply, &dle->online.response);
}

/* 10.1.3 iii): a node that has joined is concerned only by a probe of its own address. */
static void hear_other_version(struct h1_dle *dle, u8 probed)
{
	if (dle->online.joined && probed == dle->node)
		start_over(dle, dle->node);
	if (!dle->online.joined)
		dle->online.obstacles.found = FIELDBUS_H1_OBSTACLE_VERSION;
}

/* 10.1.2.1 c) 1) and 3), 10.1.3. Every probe teaches us, whoever it is for. */
static void hear_probe(struct h1_dle *dle, const struct h1_heard *heard)
{
	struct h1_obstacles *obstacles = &dle->online.obstacles;
	struct h1_pn_params pn;

	if (!h1_pn_decode(&pn, &heard->frame))
		return;
	if (pn.version != H1_VERSION)
		return hear_other_version(dle, h1_addr_node(heard->frame.to));
	if (obstacles->found == FIELDBUS_H1_OBSTACLE_VERSION)
		obstacles->found = FIELDBUS_H1_OBSTACLE_NONE;
	if (!h1_settings_learn_probe(dle, &pn)) {
		h1_count(dle, MALFORMED_FRAMES);
		return;
	}
	if (h1_addr_node(heard->frame.to) != dle->node || dle->config.listen_only)
		return;
	if (h1_port_obstacle(dle))
		start_over(dle, dle->node);
	else if (dle->now >= dle->online.mute_until)
		answer_probe(dle, heard);
}

static void not_activated(struct h1_dle *dle)
{
	if (dle->online.attempts >= ATTEMPTS_REPORTED)
		dle->online.obstacles.found = FIELDBUS_H1_OBSTACLE_NOT_ACTIVATED;
	start_over(dle, dle->node);
}

/* 10.1.3 ends connections only for a link that we cannot keep up with, not for a lost frame. */
static void activation_missed(struct h1_dle *dle)
{
	if (dle->online.joined && dle->online.attempts < ATTEMPTS_REPORTED)
		dle->online.answered = false;
	else
		not_activated(dle);
}

/* With a larger overhead than the link's, our replies would overrun the time of others. */
static void activate(struct h1_dle *dle, const struct h1_spdu_basic *basic)
{
	h1_settings_learn_basic(dle, basic);
	if (h1_path_overhead(dle) > dle->config.physical_overhead) {
		dle->online.obstacles.found = FIELDBUS_H1_OBSTACLE_OVERHEAD;
		dle->online.mute_until = dle->now + MUTE_NS;
		dle->online.attempts = 0;
		return start_over(dle, dle->node);
	}
	h1_online_enter(dle);
	h1_standby_join(dle);
}

/* 10.1.2.1 c) 4) ii) and iii) */
static void hear_activation(struct h1_dle *dle, const struct h1_frame *frame)
{
	struct h1_spdu spdu;

	if (frame->to != h1_addr(dle->node, H1_SELECTOR_SUPPORT))
		return;
	if (h1_spdu_decode(&spdu, frame->data, frame->data_len) < 0 ||
	    spdu.type != H1_SPDU_ACTIVATION)
		activation_missed(dle);
	else if (spdu.version == H1_VERSION && spdu.basic.random == dle->online.random)
		activate(dle, &spdu.basic);
	else
		not_activated(dle);
}

static void give_way(struct h1_dle *dle)
{
	if (dle->node >= H1_NODE_FIRST_DEFAULT)
		return start_over(dle, dle->node);
	dle->ops->event(dle, FIELDBUS_EVENT_DUPLICATE_ADDRESS, dle->node);
	dle->online.obstacles.displaced = true;
	dle->online.attempts = 0;
	start_over(dle, H1_NODE_FIRST_DEFAULT);
}

/* 10.1.2.1 c) 2) */
static void look_for_twin(struct h1_dle *dle, const struct h1_heard *heard)
{
	const struct h1_frame *frame = &heard->frame;

	if (h1_live_responder(dle, heard) == dle->node ||
	    (dle->node >= H1_NODE_FIRST_DEFAULT && frame->type == H1_PT &&
	     h1_addr_node(frame->to) == dle->node))
		give_way(dle);
}

/*
 * A node that went online by claiming has never checked its address. Two that did so
 * with the same one would garble each other's every frame, once one has yielded the role.
 */
bool h1_online_abstains(struct h1_dle *dle)
{
	dle->online.abstained = dle->online.doubts;
	if (dle->online.abstained)
		h1_token_drop(dle);
	return dle->online.abstained;
}

static void settle_doubt(struct h1_dle *dle, const struct h1_heard *heard)
{
	dle->online.abstained = false;
	dle->online.doubts = !heard->valid;
	if (h1_live_responder(dle, heard) == dle->node)
		give_way(dle);
}

static void hear_other(struct h1_dle *dle, const struct h1_heard *heard)
{
	const struct h1_frame *frame = &heard->frame;

	if (dle->online.answered && (frame->type == H1_PN || frame->type == H1_PT))
		activation_missed(dle);
	if (frame->type == H1_PN)
		hear_probe(dle, heard);
	else if (dle->online.answered && h1_is_from_las(frame))
		hear_activation(dle, frame);
	else if ((!dle->online.joined || dle->online.attempts) && !dle->config.listen_only)
		look_for_twin(dle, heard);
}

void h1_online_heard(struct h1_dle *dle, const struct h1_heard *heard)
{
	h1_obstacles_heard(dle, heard);
	h1_sleep_heard(dle, heard);
	if (dle->online.abstained && !heard->noise)
		settle_doubt(dle, heard);
	if (heard->valid && !heard->own)
		hear_other(dle, heard);
	h1_obstacles_report(dle);
}

bool h1_same_identity(const struct h1_config *a, const struct h1_config *b)
{
	return a->address == b->address && a->device_class == b->device_class &&
	       a->listen_only == b->listen_only && a->needs_token == b->needs_token &&
	       !a->sleep_class == !b->sleep_class;
}

bool h1_online_conflicts(const struct h1_dle *dle, const struct h1_config *config)
{
	struct h1_link_settings settings = h1_link_settings(&dle->config);

	return dle->online.joined && !h1_is_las(dle) && h1_same_identity(config, &dle->config) &&
	       h1_link_settings_differ(&settings, config);
}

void h1_online_status(struct h1_dle *dle, struct h1_status *status)
{
	status->state = state_of(dle);
	status->obstacle = h1_obstacle(dle);
	status->asleep = h1_is_asleep(dle);
	status->needed_response_delay = h1_needed_response_delay(dle);
}
