// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>
#include <string.h>

#include "job.h"
#include "monitor.h"
#include "../test.h"

#define OCTETS_SHOWN	16U

struct record {
	struct transmission t;
	enum frame_kind kind;
	ktime_t idle;			/* before it; negative in a collision */
};

struct monitor_tally monitor_tally;

/* The latest frame to end, and the latest to be sent with the token. */
static struct record last, held;

/* After claims have collided, a sender cannot hear by how much the others outlasted it. */
static ktime_t overhang;

static void log_record(const struct record *r)
{
	static const char * const names[] = { "request", "retry", "answer", "Sync", "claim" };
	char text[3 * OCTETS_SHOWN + 1];

	for (size_t i = 0; i < min(r->t.len, OCTETS_SHOWN); i++)
		sprintf(text + 3 * i, " %02x", r->t.octets[i]);
	test_log(r->t.sender, "%s after %.1f bits:%s", names[r->kind], (double)r->idle / BIT_NS,
		 text);
}

ktime_t claim_time(const struct pnet_config *config)
{
	return BITS(360 + 10 * config->masters + 30 * config->address);
}

static enum frame_kind classify(const struct record *r, const struct node *node)
{
	bool same_turn = r->idle < BITS(40) && r->t.sender == held.t.sender;

	if (!(r->t.octets[0] & PNET_SOURCE))
		return same_turn ? KIND_RETRY : KIND_REQUEST;
	if (r->t.len > 1)
		return KIND_ANSWER;
	/* A claim that has only just begun cannot have been heard. */
	if (r->idle < 0 && last.kind == KIND_CLAIM)
		return KIND_CLAIM;
	return r->idle + overhang >= claim_time(&node->config) ? KIND_CLAIM : KIND_SYNC;
}

static void check_idle(const struct record *r, ktime_t idle, unsigned int from, unsigned int to)
{
	check(idle >= BITS(from) && idle <= BITS(to), "node %u starts outside bits %u to %u",
	      r->t.sender, from, to);
}

/* 4.1.3.6 and 4.2.3.2.5 */
static void check_answer(const struct record *r)
{
	const u8 *octets = r->t.octets;
	u8 asked = last.t.octets[0];

	check(last.kind <= KIND_RETRY && (asked == r->t.sender || asked == FIELDBUS_PNET_SERVICE),
	      "node %u answers without having been asked", r->t.sender);
	check(octets[0] == (PNET_SOURCE | last.t.sender) && octets[1] == r->t.sender,
	      "the answer of node %u has the wrong route", r->t.sender);
	check_idle(r, r->idle, 11, 30);
	monitor_tally.waits += !octets[3] && (octets[2] & 0x70) == 0x40;
	monitor_tally.acks += !octets[3] && (octets[2] & 0x70) == 0x50;
}

/* 4.1.3.8 */
static void check_retry(const struct record *r)
{
	check(r->t.len == held.t.len && !memcmp(r->t.octets, held.t.octets, r->t.len),
	      "node %u sends a second request with one token", r->t.sender);
	check_idle(r, r->idle, 35, 40);
}

/* 4.1.3.9: the token moves on at 40, 50, 60... idle bit periods. */
static void check_token(const struct record *r, const struct node *node)
{
	unsigned int moves, holder;

	check(node->synchronised, "node %u takes the token while out of sync", r->t.sender);
	check(r->idle >= BITS(40), "node %u starts before the token has moved", r->t.sender);
	moves = (r->idle - BITS(30)) / BITS(10);
	holder = (held.t.sender - 1 + moves) % node->config.masters + 1;
	check(r->t.sender == holder, "node %u starts in the slot of %u", r->t.sender, holder);
	check_idle(r, r->idle, 32 + 10 * moves, 37 + 10 * moves);
	if (r->kind == KIND_SYNC)
		check(moves >= 33 && r->t.octets[0] == (PNET_SOURCE | holder),
		      "the Sync of node %u is early or wrong", holder);
}

/* Every frame is well formed, and no request goes out once its time is up. */
static void check_wanted(const struct record *r, const struct node *node)
{
	struct pnet_frame frame;
	const struct job *job;

	check(!pnet_frame_decode(&frame, r->t.octets, r->t.len, node->config.fcs),
	      "node %u sends a frame that is not valid", r->t.sender);
	job = job_of(&frame.payload);
	if (r->kind == KIND_REQUEST && job && job->user->node == node)
		check(r->t.start <= job->latest + BITS(10), "request %u is sent after its limit",
		      job->id);
}

static void check_rules(const struct record *r, const struct node *node)
{
	if (r->idle < 0)
		check(r->kind == KIND_CLAIM && last.kind == KIND_CLAIM, "node %u collides with %u",
		      r->t.sender, last.t.sender);
	check(r->kind == KIND_ANSWER || node_is_master(node), "Simple node %u takes the token",
	      r->t.sender);
	check_wanted(r, node);
	if (r->kind == KIND_ANSWER)
		check_answer(r);
	else if (r->kind == KIND_RETRY)
		check_retry(r);
	else if (r->kind != KIND_CLAIM)
		check_token(r, node);
}

void monitor_frame(const struct transmission *t)
{
	struct record record = { .t = *t, .idle = t->start - last.t.end }, *r = &record;
	const struct node *node = node_at(t->sender);

	r->kind = classify(r, node);
	log_record(r);
	check_rules(r, node);

	monitor_tally.frames[r->kind]++;
	monitor_tally.claim_collisions += r->idle < 0;
	if (r->kind != KIND_CLAIM)
		monitor_tally.longest_idle = max(monitor_tally.longest_idle, r->idle);
	overhang = r->idle < 0 ? BITS(FIELDBUS_CHAR_BITS) : 0;
	if (t->end > last.t.end)
		last = *r;
	if (r->kind != KIND_ANSWER)
		held = *r;
}

void monitor_cut(const struct transmission *t)
{
	if (last.t.sender == t->sender)
		last.t.end = t->end;
}
