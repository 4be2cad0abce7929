// SPDX-License-Identifier: GPL-2.0-only
/* A link's DL-time as a PTP clock: any node's can be read, and that of the LAS steered. */
#include "h1.h"

static struct fieldbus_link *link_of(struct ptp_clock_info *info)
{
	return &container_of(info, struct h1_link, ptp.info)->link;
}

/* A time that is not the link's must not be followed. On EBUSY, phc2sys tries again. */
static int clock_get(struct ptp_clock_info *info, struct timespec64 *time,
		     struct ptp_system_timestamp *system)
{
	struct fieldbus_link *link = link_of(info);
	bool synchronised;
	ktime_t now;

	spin_lock_bh(&link->lock);
	ptp_read_system_prets(system);
	now = ktime_get();
	ptp_read_system_postts(system);
	*time = ns_to_timespec64(h1_ticks_to_ns(h1_time_at(h1_dle_of(link), now)));
	synchronised = h1_time_is_synchronised(h1_dle_of(link));
	spin_unlock_bh(&link->lock);
	return synchronised ? 0 : -EBUSY;
}

static int clock_set(struct ptp_clock_info *info, const struct timespec64 *time)
{
	struct fieldbus_link *link = link_of(info);
	s64 wanted = timespec64_to_ns(time);
	struct h1_dle *dle;
	int err;

	if (wanted < 0)
		return -ERANGE;
	dle = h1_link_enter(link);
	err = h1_time_shift(dle, wanted - h1_ticks_to_ns(h1_time_at(dle, dle->now)));
	h1_link_leave(link);
	return err;
}

static int clock_shift(struct ptp_clock_info *info, s64 ns)
{
	int err = h1_time_shift(h1_link_enter(link_of(info)), ns);

	h1_link_leave(link_of(info));
	return err;
}

static int clock_set_rate(struct ptp_clock_info *info, long scaled_ppm)
{
	int err = h1_time_set_rate(h1_link_enter(link_of(info)), scaled_ppm_to_ppb(scaled_ppm));

	h1_link_leave(link_of(info));
	return err;
}

static int clock_enable(struct ptp_clock_info *info, struct ptp_clock_request *request, int on)
{
	return -EOPNOTSUPP;
}

static const struct ptp_clock_info h1_clock_info = {
	.owner		= THIS_MODULE,
	.name		= "fieldbus h1",
	.max_adj	= H1_STEER_MAX_PPB,
	.gettimex64	= clock_get,
	.settime64	= clock_set,
	.adjtime	= clock_shift,
	.adjfine	= clock_set_rate,
	.enable		= clock_enable,
};

/* The link works without one. */
void h1_ptp_register(struct fieldbus_link *link)
{
	struct h1_ptp *ptp = &h1_link(link)->ptp;
	struct ptp_clock *clock;

	ptp->info = h1_clock_info;
	clock = ptp_clock_register(&ptp->info, &link->dev->dev);
	if (IS_ERR(clock))
		netdev_warn(link->dev, "no PTP clock: %pe\n", clock);
	else
		ptp->clock = clock;
}

void h1_ptp_unregister(struct fieldbus_link *link)
{
	struct h1_ptp *ptp = &h1_link(link)->ptp;

	if (ptp->clock)
		ptp_clock_unregister(ptp->clock);
	ptp->clock = NULL;
}

u32 h1_ptp_index(const struct fieldbus_link *link)
{
	struct ptp_clock *clock = h1_link(link)->ptp.clock;

	return clock ? ptp_clock_index(clock) : FIELDBUS_UNSET;
}
