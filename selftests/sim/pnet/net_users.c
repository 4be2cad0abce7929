// SPDX-License-Identifier: GPL-2.0-only
/* The clients and servers of a network, which check all that they are given. */
#include <stdlib.h>
#include <string.h>

#include "net.h"
#include "../test.h"

#define ERRANDS_MAX	20000
#define ID_LEN		2
#define DEFAULT_CONTROL	2

struct answer {
	struct timer timer;
	struct station *station;
	struct errand *errand;
	u32 reply_id;
};

static struct errand *errands[ERRANDS_MAX];
static unsigned int errand_count;

struct errand *errand_new(const char *route, unsigned int len, bool confirmed)
{
	struct errand *errand = test_alloc(sizeof(*errand));
	struct pnet_frame *frame = &errand->request.frame;

	check(errand_count < ERRANDS_MAX, "too many requests");
	for (char *end; *route; route = end + (*end == '.'))
		frame->to.element[frame->to.len++] = strtoul(route, &end, 10);
	for (unsigned int i = 0; i < sizeof(errand->data); i++)
		errand->data[i] = i < ID_LEN ? errand_count >> 8 * i : errand_count + i;
	frame->payload = (struct pnet_payload) { errand->data, len, DEFAULT_CONTROL };
	errand->request.confirmed = confirmed;
	errands[errand_count++] = errand;
	return errand;
}

int errand_submit(struct station *from, struct errand *errand)
{
	struct pnet_request *request = &errand->request;
	int err;

	request->user = from;
	errand->began = clock_now;
	err = pnet_check_request(&from->dle, &request->frame.to, request->frame.payload.len,
				 request->confirmed) ?: pnet_submit(&from->dle, request, clock_now);
	station_run(from);
	return err;
}

struct errand *ask(struct station *from, const char *route, unsigned int len)
{
	struct errand *errand = errand_new(route, len, true);
	int err = errand_submit(from, errand);

	check(!err, "the request to %s is refused with %d", route, err);
	return errand;
}

struct errand *await(struct errand *errand)
{
	while (!errand->ended) {
		check(clock_now - errand->began < MS(2100), "a request outlives its time limit");
		clock_run(MS(1));
	}
	return errand;
}

void check_replied(struct errand *errand, const struct station *server)
{
	check(await(errand)->result == PNET_REPLIED, "a request ends in result %d, status %#x",
	      errand->result, errand->status);
	check(errand->deliveries == 1 && errand->delivered_to == server,
	      "a request is delivered %u times, or to another node", errand->deliveries);
}

void check_failed(struct errand *errand, enum pnet_result result, enum fieldbus_pnet_status status)
{
	check(await(errand)->result == result && errand->status == status,
	      "a request ends in result %d, status %#x, not in %d, %#x", errand->result,
	      errand->status, result, status);
}

void net_complete(struct pnet_dle *dle, struct pnet_request *request,
		  const struct pnet_outcome *outcome)
{
	struct errand *errand = container_of(request, struct errand, request);

	check(!errand->ended, "a request ends twice");
	errand->ended = clock_now;
	errand->result = outcome->result;
	errand->status = outcome->status;
	if (outcome->result != PNET_REPLIED)
		return;
	errand->reply_len = outcome->reply->len;
	check(errand->reply_len >= ID_LEN &&
	      !memcmp(outcome->reply->data, errand->data, errand->reply_len),
	      "a request gets another's reply");
}

static struct errand *take(struct station *station, const struct pnet_frame *frame)
{
	const struct pnet_payload *payload = &frame->payload;
	unsigned int id = payload->len < ID_LEN ? ~0U : payload->data[0] + payload->data[1] * 256U;
	struct errand *errand = id < errand_count ? errands[id] : NULL;

	check(errand && payload->len == errand->request.frame.payload.len &&
	      !memcmp(payload->data, errand->data, payload->len),
	      "node %u is given a request that nobody made", station->config.address);
	check(errand->request.confirmed == (frame->type == PNET_CONFIRMED),
	      "node %u is given a reply as a request", station->config.address);
	errand->deliveries++;
	errand->delivered_to = station;
	station->indications++;
	station->last = *frame;
	return errand;
}

static struct pnet_payload reply_of(const struct station *station, const struct errand *errand)
{
	struct pnet_payload reply = errand->request.frame.payload;

	reply.len = station->reply_len ?: reply.len;
	return reply;
}

bool net_standing(struct pnet_dle *dle, const struct pnet_frame *request, ktime_t now,
		  struct pnet_payload *reply)
{
	struct station *station = station_of(dle);

	if (station->standing)
		*reply = reply_of(station, take(station, request));
	return station->standing;
}

static void give_reply(struct timer *timer)
{
	struct answer *answer = container_of(timer, struct answer, timer);
	struct station *station = answer->station;
	struct pnet_payload reply = reply_of(station, answer->errand);

	pnet_reply(&station->dle, station, answer->reply_id, &reply, false, clock_now);
	station_run(station);
	free(answer);
}

enum pnet_delivery net_indicate(struct pnet_dle *dle, const struct pnet_frame *frame, u32 reply_id,
				ktime_t end, struct pnet_exchange **exchange)
{
	struct station *station = station_of(dle);
	struct errand *errand;
	struct answer *answer;

	if (station->unbound)
		return PNET_NO_SERVER;
	errand = take(station, frame);
	if (!exchange)
		return PNET_DELIVERED;
	*exchange = test_alloc(sizeof(**exchange));
	(*exchange)->user = station;
	if (station->mute)
		return PNET_DELIVERED;
	answer = test_alloc(sizeof(*answer));
	*answer = (struct answer) { { .expired = give_reply }, station, errand, reply_id };
	timer_set(&answer->timer, clock_now + station->delay);
	return PNET_DELIVERED;
}
