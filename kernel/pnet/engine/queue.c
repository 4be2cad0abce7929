// SPDX-License-Identifier: GPL-2.0-only
/* Q(UR): which requests are accepted (4.4.1.1), and in what order they go. */
#include <linux/bitops.h>

#include "internal.h"

/* To a queued request's routes: our net, our address, padding and the no-confirm address. */
#define ELEMENTS_ADDED_MAX	4

/* To an unconfirmed request's: our address, the mark and the no-confirm address. */
#define MARKED_ADDED		3

/* A request's rank is its priority, and then its arrival. The lowest goes first. */
#define RANKS_PER_PRIORITY	((s64)BIT_ULL(54))

void pnet_queue_init(struct pnet_queue *queue)
{
	timerqueue_init_head(&queue->by_deadline);
	timerqueue_init_head(&queue->free_lane);
	timerqueue_init_head(&queue->tag_lane);
	for (unsigned int node = 0; node <= PNET_ADDRESS_MASK; node++)
		timerqueue_init_head(&queue->node_lanes[node]);
}

static bool node_is_held(const struct pnet_queue *queue, u8 node)
{
	return queue->nodes_held[node / 32] & BIT(node % 32);
}

static void hold_node(struct pnet_queue *queue, struct pnet_request *request, bool hold)
{
	u8 node = request->frame.to.element[0];

	if (request->holds_node != hold)
		queue->nodes_held[node / 32] ^= BIT(node % 32);
	request->holds_node = hold;
}

/* The request whose Simple route goes to @node, and is still to be answered from there. */
struct pnet_request *pnet_queue_holder(const struct pnet_queue *queue, u8 node)
{
	struct pnet_request *request;

	if (!node_is_held(queue, node))
		return NULL;
	pnet_for_each_request(request, queue)
		if (request->holds_node && request->frame.to.element[0] == node)
			return request;
	return NULL;
}

/*
 * A response to a Simple route tells only its node, so only one may be due from each.
 * None of this changes while a request is queued.
 */
static struct timerqueue_head *lane_of(struct pnet_queue *queue, const struct pnet_request *request)
{
	if (pnet_has_simple_route(request) && !request->holds_node)
		return &queue->node_lanes[request->frame.to.element[0]];
	if (pnet_has_simple_route(request) || !request->confirmed || request->is_forwarded ||
	    request->tag)
		return &queue->free_lane;
	return &queue->tag_lane;
}

static void note_lane(struct pnet_queue *queue, const struct pnet_request *request)
{
	u8 node = request->frame.to.element[0];

	queue->nodes_awaited[node / 32] &= ~BIT(node % 32);
	if (timerqueue_getnext(&queue->node_lanes[node]))
		queue->nodes_awaited[node / 32] |= BIT(node % 32);
}

static void enter_lane(struct pnet_queue *queue, struct pnet_request *request, bool ahead_of_equals)
{
	s64 arrival = ++queue->arrivals;

	request->state = PNET_REQUEST_QUEUED;
	timerqueue_init(&request->by_rank);
	request->by_rank.expires = (ahead_of_equals ? -arrival : arrival) -
				   request->priority * RANKS_PER_PRIORITY;
	timerqueue_add(lane_of(queue, request), &request->by_rank);
	note_lane(queue, request);
}

static void leave_lane(struct pnet_queue *queue, struct pnet_request *request)
{
	timerqueue_del(lane_of(queue, request), &request->by_rank);
	note_lane(queue, request);
}

static struct timerqueue_node *better(struct timerqueue_node *best,
				      const struct timerqueue_head *lane)
{
	struct timerqueue_node *first = pnet_first_in(lane);

	return first && (!best || first->expires < best->expires) ? first : best;
}

struct pnet_request *pnet_queue_next(const struct pnet_dle *dle)
{
	const struct pnet_queue *queue = &dle->queue;
	struct timerqueue_node *best;

	if (!queue->count)
		return NULL;
	best = pnet_first_in(&queue->free_lane);
	if (queue->tags_used < PNET_TAG_MAX)
		best = better(best, &queue->tag_lane);
	for (unsigned int word = 0; word < PNET_NODE_WORDS; word++) {
		u32 nodes = queue->nodes_awaited[word] & ~queue->nodes_held[word];

		for (; nodes; nodes &= nodes - 1)
			best = better(best, &queue->node_lanes[word * 32 + __ffs(nodes)]);
	}
	return best ? container_of(best, struct pnet_request, by_rank) : NULL;
}

/* Called before a change that may give us something to send: past turns were not missed. */
static void note_readiness(struct pnet_dle *dle, ktime_t now)
{
	if (!pnet_queue_next(dle))
		dle->token.not_before = max(dle->token.not_before, now);
}

void pnet_queue_add(struct pnet_dle *dle, struct pnet_request *request, ktime_t now)
{
	timerqueue_init(&request->by_deadline);
	request->by_deadline.expires = request->deadline;
	timerqueue_add(&dle->queue.by_deadline, &request->by_deadline);
	dle->queue.count++;
	dle->queue.forwarded += request->is_forwarded;
	note_readiness(dle, now);
	enter_lane(&dle->queue, request, false);
}

/* Table 1 */
int pnet_check_request(const struct pnet_dle *dle, const struct fieldbus_pnet_route *to, size_t len,
		       bool confirmed)
{
	bool broadcast = pnet_route_has_broadcast(to);

	if (confirmed && broadcast)
		return -EINVAL;
	if (len > pnet_data_max(dle) ||
	    (len < FIELDBUS_PNET_REQUEST_MIN && (confirmed || broadcast)))
		return -EMSGSIZE;
	return 0;
}

/*
 * A frame to a lone node ends in padding, and a broadcast has no no-confirm address,
 * so neither can pass for a response. The longest route leaves no room for the mark.
 */
static bool takes_unconfirmed_mark(const struct pnet_dle *dle, const struct pnet_request *request)
{
	const struct pnet_frame *frame = &request->frame;
	unsigned int net = pnet_is_ip(dle);

	return !request->confirmed && !request->is_forwarded && frame->to.len > net + 1 &&
	       !pnet_route_has_broadcast(&frame->to) && pnet_route_fits(frame, net + MARKED_ADDED);
}

/*
 * Makes the source all that will follow our address, with a place for the tag.
 * A full-duplex link has no acknowledge to tell an old response from a new one,
 * so it never uses the Simple format for a confirmed request.
 */
static void fill_routes(const struct pnet_dle *dle, struct pnet_request *request)
{
	struct fieldbus_pnet_route *to = &request->frame.to, *back = &request->frame.from;
	bool marked = pnet_is_ip(dle) && request->confirmed;

	if (to->len == 1 && pnet_is_ip(dle))
		pnet_route_prepend(to, dle->config.own_net);
	else if (to->len == 1 && pnet_is_duplex(dle) && request->confirmed)
		to->element[to->len++] = PNET_PADDING;

	if (pnet_has_simple_route(request))
		*back = (struct fieldbus_pnet_route) { 1, { PNET_PADDING } };
	else if (!request->is_forwarded)
		*back = (struct fieldbus_pnet_route) { marked ? 3 : 1, { 1, 1, 1 } };
	if (marked)
		pnet_route_prepend(back, PNET_RESPONSE_MARK);
	else if (takes_unconfirmed_mark(dle, request))
		pnet_route_prepend(back, PNET_UNCONFIRMED_MARK);
}

/* On IP our net comes before our address, and any response is one element longer. */
static bool routes_fit(const struct pnet_dle *dle, const struct pnet_request *request)
{
	struct pnet_frame frame;

	if (pnet_route_fits(&request->frame, ELEMENTS_ADDED_MAX))
		return true;
	pnet_request_frame(dle, request, &frame);
	return pnet_route_fits(&frame, pnet_is_ip(dle) + request->confirmed);
}

/* Takes a request that has passed pnet_check_request(). */
int pnet_submit(struct pnet_dle *dle, struct pnet_request *request, ktime_t now)
{
	const struct pnet_config *config = &dle->config;

	if (!pnet_is_master(dle)) {
		pnet_count(dle, FAILED_SIMPLE_CLASS);
		return -EOPNOTSUPP;
	}
	if (dle->queue.count >= PNET_REQUESTS_MAX && !request->is_forwarded)
		return -ENOBUFS;
	fill_routes(dle, request);
	if (!routes_fit(dle, request))
		return -ENAMETOOLONG;
	request->deadline = pnet_time_limit(dle, request->time_limit_ms, now);
	/* At a low bit rate, joining alone would use up the limit. */
	if (dle->token.joining)
		request->deadline += pnet_bits(dle, 2 * pnet_claim_bits(config->masters,
									config->address));
	pnet_queue_add(dle, request, now);
	return 0;
}

/* On IP tags go round faster than a response can be late, so two elements count a tag's uses. */
static void number_use(struct pnet_dle *dle, struct pnet_request *request)
{
	u16 use = dle->ip->uses[request->tag]++;
	u8 *after_mark = request->frame.from.element + 1;

	after_mark[0] = use / PNET_TAG_MAX % PNET_TAG_MAX + 1;
	after_mark[1] = use % PNET_TAG_MAX + 1;
}

/* Tags go round, so that one is not used again while a response may be on its way. */
static void assign_tag(struct pnet_dle *dle, struct pnet_request *request)
{
	struct fieldbus_pnet_route *back = &request->frame.from;
	struct pnet_queue *queue = &dle->queue;

	do {
		queue->last_tag = queue->last_tag % PNET_TAG_MAX + 1;
	} while (request->confirmed && queue->by_tag[queue->last_tag]);

	request->tag = queue->last_tag;
	back->element[back->len - 1] = request->tag;
	if (!request->confirmed)
		return;
	queue->by_tag[request->tag] = request;
	queue->tags_used++;
	if (pnet_is_ip(dle))
		number_use(dle, request);
}

void pnet_queue_take(struct pnet_dle *dle, struct pnet_request *request)
{
	leave_lane(&dle->queue, request);
	request->state = PNET_REQUEST_ACTIVE;
	if (pnet_has_simple_route(request))
		hold_node(&dle->queue, request, true);
	else if (!request->tag && !request->is_response && !request->is_forwarded)
		assign_tag(dle, request);
}

/* For another attempt at our next turn. */
void pnet_queue_put_back(struct pnet_dle *dle, struct pnet_request *request)
{
	enter_lane(&dle->queue, request, true);
}

/* After Wait: to the very back, 4.7.2.8 of the service. */
void pnet_queue_wait(struct pnet_dle *dle, struct pnet_request *request)
{
	hold_node(&dle->queue, request, false);
	request->priority = 0;
	enter_lane(&dle->queue, request, false);
}

void pnet_queue_remove(struct pnet_dle *dle, struct pnet_request *request, ktime_t now)
{
	struct pnet_queue *queue = &dle->queue;
	bool holds_tag = queue->by_tag[request->tag] == request;

	if (holds_tag || request->holds_node)
		note_readiness(dle, now);
	if (request->state == PNET_REQUEST_QUEUED)
		leave_lane(queue, request);
	timerqueue_del(&queue->by_deadline, &request->by_deadline);
	queue->count--;
	queue->forwarded -= request->is_forwarded;
	hold_node(queue, request, false);
	if (holds_tag) {
		queue->by_tag[request->tag] = NULL;
		queue->tags_used--;
	}
	if (dle->initiator.active == request)
		memset(&dle->initiator, 0, sizeof(dle->initiator));
}
