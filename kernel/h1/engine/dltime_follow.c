// SPDX-License-Identifier: GPL-2.0-only
/* Every other node follows the TDs of the LAS (9.4.1.3). */
#include "dltime_internal.h"

/* A TD sooner after the last would crowd a more useful one out; one later stands alone. */
#define SAMPLE_GAP_MIN_NS	(100 * NSEC_PER_MSEC)
#define SAMPLE_GAP_MAX_NS	(200LL * NSEC_PER_SEC)

/* An error beyond this and the stamp's own doubt means that the rate has changed. */
#define SURPRISE_NS		50000

/* So do this many smaller ones in a row, on the same side. */
#define DRIFT_NS		8000
#define DRIFT_SAMPLES		3

static bool ct_offer(struct h1_dle *dle, struct h1_sender *sender, struct h1_offer *offer)
{
	const struct h1_frame td = { .type = H1_TD, .form = H1_FORM_FROM, .params_len = H1_TD_LEN };

	offer->frame.type = H1_CT;
	offer->reply_max = h1_frame_len(&td);
	return !dle->time.leading;
}

static const struct h1_sender_ops ct_ops = {
	.offer	= ct_offer,
};

static bool is_drifting(struct h1_fit *fit, s64 error_ns, u32 slack_ns)
{
	if (h1_magnitude(error_ns) <= DRIFT_NS + slack_ns / 2)
		fit->drift = 0;
	else if (error_ns > 0)
		fit->drift = max(fit->drift, 0) + 1;
	else
		fit->drift = min(fit->drift, 0) - 1;
	fit->drift = clamp(fit->drift, -DRIFT_SAMPLES, DRIFT_SAMPLES);
	return h1_magnitude(fit->drift) == DRIFT_SAMPLES;
}

/*
 * Returns whether the sample is worth having, and drops those that it has outdated. A rate
 * has changed at some time after the last sample, so that serves only until there is a better.
 */
static bool make_way(struct h1_fit *fit, ktime_t at, s64 error_ns, u32 slack_ns)
{
	s64 gap = fit->count ? at - fit->sample[fit->count - 1].at : KTIME_MAX;
	s64 excess = h1_magnitude(error_ns) - SURPRISE_NS - slack_ns;
	bool surprise = excess > 0;

	if (gap < SAMPLE_GAP_MIN_NS && !surprise)
		return false;
	if (gap > SAMPLE_GAP_MAX_NS || excess > gap >> 9)
		h1_fit_keep(fit, 0);
	else if (surprise || fit->bent)
		h1_fit_keep(fit, 1);
	else if (is_drifting(fit, error_ns, slack_ns))
		h1_fit_keep(fit, DRIFT_SAMPLES);
	fit->bent = surprise && fit->count;
	return true;
}

/* 9.4.1.3 e) 6): the rate follows a line through the last TDs, and a small error is slewed. */
static s64 follow(struct h1_dle *dle, const struct h1_heard *heard, s64 link_ns)
{
	struct h1_time *time = &dle->time;
	ktime_t at = h1_ended_at(heard);
	s64 error = link_ns + time->delay_ns / 2 - h1_clock_link(&time->clock, at);
	s32 rate = time->clock.rate_ppb;

	if (!make_way(&time->fit, at, error, heard->slack_ns))
		return 0;
	h1_fit_add(&time->fit, at, link_ns - at);
	error += h1_fit_solve(&time->fit, &rate) - (link_ns - at);
	if (time->synchronised &&
	    h1_magnitude(error) <= h1_ticks_to_ns(h1_time_step_limit(dle))) {
		h1_clock_adjust(&time->clock, dle->now, rate, error);
		return 0;
	}
	h1_clock_adjust(&time->clock, dle->now, rate, 0);
	time->clock.link_offset_ns += error;
	return error;
}

/* 9.4.1.3. The delay to the last LAS serves until that to a new one is known. */
void h1_follower_take_td(struct h1_dle *dle, const struct h1_heard *heard)
{
	struct h1_time *time = &dle->time;
	bool new_source = time->source != h1_addr_node(heard->frame.from);
	struct h1_td_params td;
	s64 link_time, step, shift;

	if (!h1_td_decode(&td, &heard->frame) || td.time > H1_TIME_MAX)
		return;
	if (new_source)
		time->delays = 0;
	time->source = h1_addr_node(heard->frame.from);
	time->source_link = td.source_link;
	time->source_type = td.source_type;
	time->source_class = td.time_class;
	time->links = td.links;
	shift = h1_ticks_to_ns(td.offset - time->offset);
	time->offset = td.offset;
	link_time = h1_low_bits_signed(td.time + td.adjustment - td.offset, H1_TIME_BITS);
	step = follow(dle, heard, h1_ticks_to_ns(link_time));
	if (time->synchronised && h1_time_class(dle) && (step || shift))
		h1_time_report_step(dle, step ?: shift);
	if (new_source || shift || !time->synchronised)
		h1_schedule_time_changed(dle);

	time->synchronised = true;
	time->overdue = false;
	h1_time_restart_timer(dle);
	h1_sender_cancel(dle, &time->ct);
	h1_delay_measure(dle);
	h1_bridge_time_changed(dle);
}

void h1_follower_init(struct h1_time *time)
{
	h1_sender_init(&time->ct, &ct_ops);
}
