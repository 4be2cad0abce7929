// SPDX-License-Identifier: GPL-2.0-only
/* Transmission scheduling (8.1). A frame is sent only if the line can carry it in its slot. */
#include "internal.h"

/* Of Ethernet, with its preamble and gap, and of IP. */
#define FRAGMENT_PAYLOAD	1480
#define FRAGMENT_OVERHEAD	58
#define UDP_HEADER_LEN		8

static u32 macrocycle_ms(const struct vnet_config *config)
{
	return config->macrocycle_us / 1000;
}

static ktime_t line_time(const struct vnet_config *config, unsigned int len)
{
	u32 octets = UDP_HEADER_LEN + VNET_HEAD_MAX + len;

	octets += DIV_ROUND_UP(octets, FRAGMENT_PAYLOAD) * FRAGMENT_OVERHEAD;
	return DIV_ROUND_UP(octets * 8 * 1000, config->line_rate_mbps);
}

/* 8.1.3 */
static struct fieldbus_slot slot_of(const struct vnet_config *config,
				    const struct fieldbus_vnet_slots *slots, unsigned int i)
{
	u32 start_ms = slots->start_ms[i] + config->station % slots->divisor * slots->offset_ms;

	return (struct fieldbus_slot) {
		.offset_ns = vnet_ms(start_ms % macrocycle_ms(config)),
		.length_ns = vnet_ms(slots->duration_ms),
	};
}

/* If it does not, the service is closed until its next slot. */
bool vnet_slot_admits(struct vnet_dle *dle, enum fieldbus_vnet_service service, unsigned int len)
{
	const struct vnet_config *config = &dle->config;
	const struct fieldbus_vnet_slots *slots = &config->slots[service];
	ktime_t needed, next = KTIME_MAX;

	if (!slots->count)
		return true;
	needed = max(dle->line_free, dle->now) - dle->now + line_time(config, len) +
		 config->guard_us * NSEC_PER_USEC;
	for (unsigned int i = 0; i < slots->count; i++) {
		struct fieldbus_slot slot = slot_of(config, slots, i);
		u32 left = fieldbus_slot_left(&dle->clock, &slot, dle->now);

		if (left >= needed)
			return true;
		next = min(next, fieldbus_slot_start(&dle->clock, &slot, dle->now + left));
	}
	dle->closed_until[service] = next;
	return false;
}

/* Both channels are reckoned as one line, which errs on the safe side. */
void vnet_slot_charge(struct vnet_dle *dle, enum fieldbus_vnet_service service, unsigned int len)
{
	if (dle->config.slots[service].count)
		dle->line_free = max(dle->line_free, dle->now) + line_time(&dle->config, len);
}

/* Table 20. */
static const char *refusal_of(const struct vnet_config *config, enum fieldbus_vnet_service service)
{
	const struct fieldbus_vnet_slots *slots = &config->slots[service];

	if (slots->count > FIELDBUS_VNET_SLOTS_MAX)
		return "a service has at most 16 slots";
	for (unsigned int i = 0; i < FIELDBUS_VNET_SLOTS_MAX; i++)
		if (slots->start_ms[i] > (i < slots->count ? macrocycle_ms(config) : 0))
			return "a slot's start must be within the macrocycle, and 0 if unused";
	if (!slots->count)
		return slots->duration_ms || slots->offset_ms || slots->divisor ?
		       "a slot's duration, offset and divisor need a start" : NULL;
	if (!slots->duration_ms || slots->duration_ms >= macrocycle_ms(config))
		return "a slot's duration must be from 1 ms to 1 ms less than the macrocycle";
	if (slots->offset_ms > slots->duration_ms)
		return "a slot's offset must be at most its duration";
	if (!slots->divisor || slots->divisor > 255)
		return "a slot's divisor must be from 1 to 255";
	if (config->guard_us * NSEC_PER_USEC + line_time(config, vnet_data_max(service)) >=
	    vnet_ms(slots->duration_ms))
		return "a slot must be longer than the guard and the longest frame";
	return NULL;
}

const char *vnet_slots_refusal(const struct vnet_config *config)
{
	const char *refusal = NULL;

	if (config->macrocycle_us % 1000)
		return "macrocycle must be a whole number of milliseconds";
	for (int service = FIELDBUS_VNET_UUS; service < VNET_SERVICES && !refusal; service++)
		refusal = refusal_of(config, service);
	return refusal;
}
