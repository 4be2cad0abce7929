// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "server.h"
#include "../test.h"

#define PROMPT_MAX	BITS(8)

struct answer {
	struct list_head link;
	struct timer timer;
	struct user *user;
	struct job *job;
	u32 reply_id;
	ktime_t due;
};

struct server_habits server_habits;

static void answer_free(struct answer *answer)
{
	timer_cancel(&answer->timer);
	list_del(&answer->link);
	free(answer);
}

void server_drop_answers(struct user *user)
{
	struct answer *answer, *next;

	list_for_each_entry_safe(answer, next, &user->answers, link)
		answer_free(answer);
}

static void give_reply(struct timer *timer)
{
	struct answer *answer = container_of(timer, struct answer, timer);
	struct node *node = answer->user->node;
	struct job *job = answer->job;
	int err;

	job->served = true;
	err = pnet_reply(node->dle, answer->user, answer->reply_id, &job->reply, false, clock_now);
	check(!err || err == -ETIME, "the reply to %u is refused with %d", job->id, err);
	answer_free(answer);
	port_run(&node->port);
}

static void defer(struct timer *timer)
{
	struct answer *answer = container_of(timer, struct answer, timer);
	struct node *node = answer->user->node;
	int err = pnet_defer(node->dle, answer->user, answer->reply_id, clock_now);

	check(!err || err == -ETIME, "deferring %u is refused with %d", answer->job->id, err);
	timer->expired = give_reply;
	timer_set(timer, answer->due);
	port_run(&node->port);
}

static void plan_answer(struct user *user, struct job *job, u32 reply_id)
{
	struct answer *answer = test_alloc(sizeof(*answer));
	bool slow = random_percent(server_habits.slow);
	bool defers = slow && random_percent(server_habits.deferring);

	answer->user = user;
	answer->job = job;
	answer->reply_id = reply_id;
	answer->due = clock_now + random_between(0, slow ? server_habits.slowest : PROMPT_MAX);
	answer->timer.expired = defers ? defer : give_reply;
	timer_set(&answer->timer, defers ? clock_now : answer->due);
	list_add(&answer->link, &user->answers);
}

/* What arrives must be what some user sent, and sent to this node. */
static struct job *identify(const struct node *node, const struct pnet_frame *frame)
{
	struct job *job = job_of(&frame->payload);
	u8 address = node->config.address;

	check(job, "node %u is given a request that nobody made", address);
	check(payload_equal(&frame->payload, &job->request), "node %u is given %s %u", address,
	      payload_equal(&frame->payload, &job->reply) ? "as a request the reply to" :
							    "a corrupt copy of request", job->id);
	check(job->to.element[0] == address || job->to.element[0] >= FIELDBUS_PNET_BROADCAST,
	      "request %u reaches node %u", job->id, address);
	check(frame->to.len >= job->to.len &&
	      !memcmp(frame->to.element, job->to.element, job->to.len) &&
	      frame->from.element[0] == job->user->node->config.address,
	      "request %u arrives with another route", job->id);
	return job;
}

/* What a dead program was given may be given to its successor. */
static void record_delivery(const struct user *user, struct job *job)
{
	u8 address = user->node->config.address;

	test_log(address, "is given request %u", job->id);
	check(job->delivered_in[address] != user->life, "request %u is delivered twice to node %u",
	      job->id, address);
	job->delivered_in[address] = user->life;
}

/* A standing reply executes nothing, so it may be given more than once. */
bool server_standing(struct pnet_dle *dle, const struct pnet_frame *request, ktime_t now,
		     struct pnet_payload *payload)
{
	struct job *job = identify(node_of(dle), request);

	check(job->confirmed, "a reply is sought for request %u, which wants none", job->id);
	if (job->id % 100 >= server_habits.standing)
		return false;
	job->served = true;
	*payload = job->reply;
	return true;
}

/* A node that has lost power cannot know a response to its former self from a request. */
static bool answers_former_life(const struct node *node, const struct pnet_frame *frame)
{
	const struct job *job = job_of(&frame->payload);

	return job && job->user->node == node && job->life != node->life;
}

enum pnet_delivery server_indicate(struct pnet_dle *dle, const struct pnet_frame *frame,
				   u32 reply_id, ktime_t end, struct pnet_exchange **exchange)
{
	struct node *node = node_of(dle);
	struct user *user;
	struct job *job;

	if (reply_id == FIELDBUS_NO_REPLY && answers_former_life(node, frame))
		return PNET_NO_SERVER;
	job = identify(node, frame);
	user = &node->users[job->id % USERS];
	check(job->confirmed == (reply_id != FIELDBUS_NO_REPLY), "request %u changes its kind",
	      job->id);
	if (random_percent(server_habits.unbound)) {
		job->found_no_server = true;
		return PNET_NO_SERVER;
	}
	if (random_percent(server_habits.full))
		return PNET_NO_ROOM;

	record_delivery(user, job);
	if (!job->confirmed)
		return PNET_DELIVERED;
	*exchange = test_alloc(sizeof(**exchange));
	(*exchange)->user = user;
	user->exchanges++;
	if (!random_percent(server_habits.mute))
		plan_answer(user, job, reply_id);
	return PNET_DELIVERED;
}

void server_released(struct pnet_dle *dle, struct pnet_exchange *exchange)
{
	struct user *user = exchange->user;

	check(user->node == node_of(dle) && user->exchanges, "node %u releases an exchange twice",
	      node_of(dle)->config.address);
	user->exchanges--;
	free(exchange);
}
