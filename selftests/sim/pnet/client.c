// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>

#include "client.h"
#include "monitor.h"
#include "../test.h"

/* A request, the wait for its reply, the reply and the wait for a retry, all at their longest. */
#define ATTEMPT_MAX	BITS(2 * PNET_FRAME_MAX * FIELDBUS_CHAR_BITS + 30 + 40)

struct submission {
	struct pnet_request request;
	struct job *job;
};

struct client_habits client_habits = { .data_max = FIELDBUS_PNET_REQUEST_MIN, .route_max = 1 };
struct client_tally client_tally;

static void set_limits(struct job *job, const struct node *node, unsigned int limit_ms)
{
	const struct pnet_config *config = &node->config;

	job->limit = clock_now + MS(limit_ms ?: config->retry_time_ms);
	job->latest = job->limit;
	/* On a silent bus a master joins with its second claim. */
	if (!node->synchronised)
		job->latest += 2 * (claim_time(config) + BITS(FIELDBUS_CHAR_BITS));
}

struct job *client_request(struct user *user, const struct fieldbus_pnet_route *to,
			   bool confirmed, u8 priority)
{
	struct submission *submission = test_alloc(sizeof(*submission));
	struct pnet_request *request = &submission->request;
	struct job *job = job_new(client_habits.data_max);
	int err;

	job->user = user;
	job->life = user->node->life;
	job->to = *to;
	job->confirmed = confirmed;
	submission->job = job;
	*request = (struct pnet_request) {
		.user = user,
		.frame = { .to = *to, .payload = job->request },
		.confirmed = confirmed,
		.priority = priority,
		.time_limit_ms = random_between(client_habits.limit_min_ms,
						client_habits.limit_max_ms),
	};
	set_limits(job, user->node, request->time_limit_ms);
	user->outstanding++;
	client_tally.submitted++;

	err = pnet_submit(user->node->dle, request, clock_now);
	check(!err, "request %u is refused with %d", job->id, err);
	port_run(&user->node->port);
	return job;
}

static u8 choose_address(const struct node *from)
{
	bool any = random_percent(client_habits.absent);
	u8 address;

	do
		address = random_between(1, NODES_MAX);
	while (address == from->config.address || !(any || node_at(address)));
	return address;
}

static void request_at_random(struct user *user)
{
	bool broadcast = random_percent(client_habits.broadcast);
	bool confirmed = !broadcast && !random_percent(client_habits.unconfirmed);
	unsigned int longest = min(client_habits.route_max, random_percent(90) ? 3U : ~0U);
	struct fieldbus_pnet_route to = { .len = random_between(1, longest) };

	to.element[0] = broadcast ? FIELDBUS_PNET_BROADCAST : choose_address(user->node);
	for (unsigned int i = 1; i < to.len; i++)
		to.element[i] = random_between(1, NODES_MAX);
	client_request(user, &to, confirmed, random_between(0, 255));
}

static void act(struct timer *timer)
{
	struct user *user = container_of(timer, struct user, timer);

	if (user->outstanding >= client_habits.window)
		return;
	request_at_random(user);
	client_start(user);
}

void client_start(struct user *user)
{
	user->timer.expired = act;
	timer_set(&user->timer, clock_now + random_between(0, client_habits.pause));
}

static struct job *submitted_job(struct pnet_request *request)
{
	return container_of(request, struct submission, request)->job;
}

void client_transmitted(struct pnet_dle *dle, struct pnet_request *request)
{
	struct job *job = submitted_job(request);

	check(!job->transmitted, "request %u has two first transmissions", job->id);
	job->transmitted = true;
}

/* An exchange that has begun in time is seen through, and a stalled node decides nothing. */
static void check_time(const struct job *job, const struct pnet_outcome *outcome)
{
	const struct node *node = job->user->node;
	ktime_t latest = max(job->latest + (node->config.retries + 1) * ATTEMPT_MAX,
			     node->port.stalled_until + ATTEMPT_MAX);

	check(clock_now <= latest, "request %u ends %lld us after its limit", job->id,
	      (clock_now - job->latest) / NSEC_PER_USEC);
	if (outcome->result == PNET_FAILED && outcome->status == FIELDBUS_PNET_STATUS_WAIT_TOO_LONG)
		check(clock_now >= job->limit, "request %u is timed out early", job->id);
}

static void check_result(const struct job *job, const struct pnet_outcome *outcome)
{
	const struct node *node = job->user->node;
	u8 address = job->to.element[0];

	if (outcome->result == PNET_REPLIED) {
		const struct job *answered = job_of(outcome->reply);

		check(job->confirmed && job->served && payload_equal(outcome->reply, &job->reply),
		      "request %u of node %u to %u gets the reply to %d", job->id,
		      node->config.address, address, answered ? (int)answered->id : -1);
	}
	if (outcome->result == PNET_SENT)
		check(!job->confirmed && job->transmitted, "request %u ends as sent", job->id);
	if (outcome->result == PNET_SENT && node->config.ack_unconfirmed && address <= NODES_MAX)
		check(job->delivered_in[address] || job->found_no_server,
		      "request %u is acknowledged, and lost", job->id);
	if (outcome->result == PNET_ABORTED)
		check(node->closing, "request %u is aborted for no reason", job->id);
}

/* The request is freed, so the sanitiser reports a second outcome, or any other use. */
void client_complete(struct pnet_dle *dle, struct pnet_request *request,
		     const struct pnet_outcome *outcome)
{
	struct job *job = submitted_job(request);

	test_log(dle->config.address, "request %u ends in result %d, status %#x", job->id,
		 outcome->result, outcome->status);
	check(!job->ended && request->user == job->user, "request %u ends twice", job->id);
	check_time(job, outcome);
	check_result(job, outcome);
	job->ended = true;
	job->user->outstanding--;
	free(container_of(request, struct submission, request));

	client_tally.ended++;
	client_tally.results[outcome->result]++;
	if (outcome->result == PNET_FAILED || outcome->result == PNET_FAILED_REMOTELY)
		client_tally.failures[outcome->status]++;
	node_of(dle)->replies += outcome->result == PNET_REPLIED;
	client_start(job->user);
}
