// SPDX-License-Identifier: GPL-2.0-only
/* What follows from the order of a link's frames: gaps, answers, repeats and rounds. */
#include "frame.h"
#include "watch.h"

#define FNV_BASIS	0xcbf29ce484222325ULL
#define FNV_PRIME	0x100000001b3ULL

/* Addresses in a damaged frame are a poorer guide to its sender than the request before it. */
static void follow_request(struct captured *frame, const struct captured *last)
{
	if (!last->asked.kind)
		return;
	frame->answers |= !frame->type;
	if (!frame->answers && !frame->takes_turn)
		frame->unanswered = last->asked;
	else if (frame->error || !frame->sender.kind)
		frame->sender = last->asked;
}

/* Completes a frame as it came from the capture. */
void history_add(struct history *history, struct captured *frame)
{
	const struct captured *last = &history->last;

	frame->has_gap = last->protocol;
	frame->gap_ns = frame->start_ns - last->start_ns - last->duration_ns;
	frame->error = frame->tap_error;
	if (!frame->missing && is_worth_decoding(frame->tap_error))
		frame->protocol->watcher->digest(frame, history);
	if (frame->from_ip && !frame->sender.kind)
		frame->sender = (struct node) { NODE_IP, frame->from_ip };
	if (frame->error) {
		frame->asked = (struct node) {};
		frame->message.data = NULL;
	}
	follow_request(frame, last);
	history->last = *frame;
}

/* FNV-1a */
__u64 fingerprint(__u64 seed, const void *octets, size_t len)
{
	__u64 print = (FNV_BASIS ^ seed) * FNV_PRIME;

	for (size_t i = 0; i < len; i++)
		print = (print ^ ((const __u8 *)octets)[i]) * FNV_PRIME;
	return print ?: 1;
}

/* Remembers a request until it is settled, and tells whether it was remembered already. */
bool history_repeats(struct history *history, const struct captured *frame, struct recent request)
{
	unsigned int at = 0;
	bool repeat;

	while (at < RECENT_MAX && history->recent[at].print != request.print)
		at++;
	repeat = at < RECENT_MAX &&
		 frame->start_ns - history->recent[at].seen_ns < request.within_ns;
	if (at == RECENT_MAX)
		at = history->next++ % RECENT_MAX;
	request.seen_ns = frame->start_ns;
	history->recent[at] = request;
	history->latest = at;
	return repeat;
}

void history_settle_latest(struct history *history)
{
	history->recent[history->latest].print = 0;
}

void history_settle(struct history *history, __u32 asker, __u32 asked)
{
	for (unsigned int at = 0; at < RECENT_MAX; at++)
		if (history->recent[at].asker == asker && history->recent[at].asked == asked)
			history->recent[at].print = 0;
}

/* One round ends, and the next begins. */
void rotation_mark(struct rotation *rotation, __s64 ns)
{
	__s64 took = ns - rotation->began_ns;

	if (rotation->running && took > 0)
		spread_add(&rotation->times, took);
	rotation->running = true;
	rotation->began_ns = ns;
}
