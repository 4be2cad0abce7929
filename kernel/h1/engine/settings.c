// SPDX-License-Identifier: GPL-2.0-only
/* The link's variables as PNs and SPDUs carry them. The ranges are those of 5.7. */
#include <linux/string.h>

#include "dle.h"

#define HOLD_TIME_MIN	0x114
#define MAINTENANCE_MIN	0x124

struct h1_link_settings h1_link_settings(const struct h1_config *config)
{
	return (struct h1_link_settings) { {
		config->slot_time, config->max_response_delay, config->min_gap, config->retries,
		config->network_repeats, config->physical_overhead, config->time_class,
		config->mac_prefix, config->this_link, config->frame_lifetime_ms,
	} };
}

bool h1_link_settings_differ(const struct h1_link_settings *settings,
			     const struct h1_config *config)
{
	struct h1_link_settings others = h1_link_settings(config);

	return memcmp(settings, &others, sizeof(others));
}

/* A preamble is one octet and its extension units; the start delimiter follows. */
void h1_settings_tell_probe(const struct h1_dle *dle, struct h1_pn_params *pn)
{
	*pn = (struct h1_pn_params) {
		.preamble_extension	= max(dle->timing.head_octets, 2U) - 2,
		.slot_time		= dle->config.slot_time,
		.max_response_delay	= dle->config.max_response_delay,
		.min_gap		= dle->config.min_gap,
	};
}

void h1_settings_tell_basic(const struct h1_dle *dle, struct h1_spdu_basic *basic)
{
	const struct h1_config *config = &dle->config;

	*basic = (struct h1_spdu_basic) {
		.retries		= config->retries,
		.network_repeats	= config->network_repeats,
		.physical_overhead	= h1_path_overhead(dle),
		.time_class		= config->time_class,
		.mac_prefix		= config->mac_prefix,
		.this_link		= config->this_link,
		.frame_lifetime		= config->frame_lifetime_ms,
		.slot_time		= config->slot_time,
		.max_response_delay	= config->max_response_delay,
		.min_gap		= config->min_gap,
	};
}

void h1_settings_tell_master(const struct h1_dle *dle, struct h1_spdu_master *master)
{
	const struct h1_config *config = &dle->config;

	*master = (struct h1_spdu_master) {
		.max_scheduled		= config->max_scheduled,
		.min_token_time		= config->min_token_time,
		.token_hold_time	= config->token_hold_time,
		.maintenance_time	= config->maintenance_time,
		.target_rotation	= config->target_rotation_ms,
		.first_unpolled		= config->first_unpolled,
		.unpolled_count		= config->unpolled_count,
		.time_period		= config->time_period_ms,
		.claim_delay		= config->claim_delay_bits,
		.database_period	= config->database_period_ms,
	};
}

/* V(MTHA), or zero for a node that is not in V(TCL). */
u16 h1_settings_hold_time(const struct h1_dle *dle, u8 node)
{
	if (h1_nodeset_has(dle->las.live.tokenless, node))
		return 0;
	return dle->config.token_hold_times[node] ?: dle->config.token_hold_time;
}

static bool within(u32 value, u32 least, u32 most)
{
	return value >= least && value <= most;
}

/* Returns whether it was in range. */
static bool learn(u32 *variable, u32 value, u32 least, u32 most)
{
	if (within(value, least, most))
		*variable = value;
	return within(value, least, most);
}

bool h1_settings_learn_probe(struct h1_dle *dle, const struct h1_pn_params *pn)
{
	struct h1_config *config = &dle->config;

	if (!within(pn->slot_time, 1, 4095) || !within(pn->max_response_delay, 1, 11) ||
	    pn->min_gap > min(120, (pn->max_response_delay - 1) * pn->slot_time))
		return false;
	config->slot_time = pn->slot_time;
	config->max_response_delay = pn->max_response_delay;
	config->min_gap = pn->min_gap;
	config->token_recovery_delay = max(config->token_recovery_delay,
					   config->max_response_delay + 3);
	return true;
}

static void learned(struct h1_dle *dle, bool sound)
{
	if (!sound)
		h1_count(dle, MALFORMED_SPDUS);
	h1_time_configured(dle);
}

/* Not from within a delivery, since V(TL) is part of addresses. */
void h1_settings_learn_basic(struct h1_dle *dle, const struct h1_spdu_basic *basic)
{
	struct h1_config *config = &dle->config;
	u32 link = config->this_link;
	bool sound = true;

	sound &= learn(&config->retries, basic->retries, 0, 7);
	sound &= learn(&config->network_repeats, basic->network_repeats, 0, 7);
	sound &= learn(&config->physical_overhead, basic->physical_overhead, 2, 63);
	sound &= learn(&config->mac_prefix, basic->mac_prefix, 0, 0x3fff);
	sound &= learn(&config->this_link, basic->this_link, basic->this_link ? H1_LINK_FIRST : 0,
		       H1_LINK_LAST);
	sound &= learn(&config->frame_lifetime_ms, basic->frame_lifetime, 1, 60000);
	config->time_class = basic->time_class;
	if (config->this_link != link)
		h1_set_node(dle, dle->node);
	learned(dle, sound);
}

static bool learn_unpolled(struct h1_config *config, u8 first, u8 count)
{
	return count <= 0xe4 &&
	       learn(&config->first_unpolled, first, H1_NODE_FIRST_MASTER, 0xf7) &&
	       learn(&config->unpolled_count, count, 0, 0xe4);
}

void h1_settings_learn_unpolled(struct h1_dle *dle, u8 first, u8 count)
{
	if (!learn_unpolled(&dle->config, first, count))
		h1_count(dle, MALFORMED_SPDUS);
}

void h1_settings_learn_master(struct h1_dle *dle, const struct h1_spdu_master *master)
{
	struct h1_config *config = &dle->config;
	bool sound = learn_unpolled(config, master->first_unpolled, master->unpolled_count);

	sound &= learn(&config->max_scheduled, master->max_scheduled, 0, 0xbf);
	sound &= learn(&config->min_token_time, master->min_token_time, 0x20, 0x7fff);
	sound &= learn(&config->token_hold_time, master->token_hold_time, HOLD_TIME_MIN, H1_DD_MAX);
	sound &= learn(&config->maintenance_time, master->maintenance_time, MAINTENANCE_MIN,
		       H1_DD_MAX);
	sound &= learn(&config->target_rotation_ms, master->target_rotation, 1, 60000);
	sound &= learn(&config->time_period_ms, master->time_period, 5, 55000);
	sound &= learn(&config->claim_delay_bits, master->claim_delay, 1, 4095);
	sound &= learn(&config->database_period_ms, master->database_period, 100, 55000);
	config->min_token_time = min(config->min_token_time, config->token_hold_time);
	learned(dle, sound);
}

void h1_settings_learn_hold_time(struct h1_dle *dle, u8 node, u16 time)
{
	if (within(time, HOLD_TIME_MIN, H1_DD_MAX))
		dle->config.token_hold_times[node] = time == dle->config.token_hold_time ? 0 : time;
	else
		h1_count(dle, MALFORMED_SPDUS);
}
