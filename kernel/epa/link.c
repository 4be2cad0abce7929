// SPDX-License-Identifier: GPL-2.0-only
/* The EPA module, and its management. */
#include "core/protocol.h"
#include "epa.h"

struct epa_values {
	struct epa_settings settings;
	u32 state;
	u32 actual_speed;
	u32 queued_frames;
	u32 periodic_values;
	struct fieldbus_figure lateness;
};

static_assert(sizeof(struct epa_values) <= FIELDBUS_VARS_MAX * sizeof(u32));
static_assert(FIELDBUS_A_EPA_CNT_MAX < FIELDBUS_COUNTERS_MAX);

#define VAR(...)	FIELDBUS_VAR(struct epa_values, __VA_ARGS__)
#define STATUS(...)	FIELDBUS_VAR_STATUS(struct epa_values, __VA_ARGS__)
#define TIME(member, name, dflt)							\
	VAR(settings.schedule.member, name, " us", 0, FIELDBUS_EPA_MACROCYCLE_MAX_US, dflt)

static const struct fieldbus_var epa_vars[FIELDBUS_A_EPA_MAX + 1] = {
	[FIELDBUS_A_EPA_MACROCYCLE_US] = TIME(macrocycle_us, "macrocycle", 0),
	[FIELDBUS_A_EPA_OFFSET_US] = TIME(offset_us, "offset", 0),
	[FIELDBUS_A_EPA_NON_PERIODIC_OFFSET_US] =
		TIME(non_periodic_offset_us, "non-periodic-offset", 0),
	[FIELDBUS_A_EPA_SLOT_US] = TIME(slot_us, "slot", 0),
	[FIELDBUS_A_EPA_GUARD_US] = TIME(guard_us, "guard", 100),
	[FIELDBUS_A_EPA_LINE_RATE_MBPS] =
		VAR(settings.schedule.speed, "line-rate-mbps", "", 0, 1000000, 0),
	[FIELDBUS_A_EPA_QUEUE_LIMIT] =
		VAR(settings.queue_limit, "queue-limit", " frames", 1, 65535, 1024),
	[FIELDBUS_A_EPA_SCHEDULING_PORT] =
		VAR(settings.scheduling_port, "scheduling-port", "", 1, 65535, EPA_SCHEDULING_PORT),
	[FIELDBUS_A_EPA_SPIN_US] = VAR(settings.spin_us, "spin", " us", 0, 500, 100),
	[FIELDBUS_A_EPA_STATE] = STATUS(state, "state"),
	[FIELDBUS_A_EPA_ACTUAL_LINE_RATE_MBPS] = STATUS(actual_speed, "actual-line-rate-mbps"),
	[FIELDBUS_A_EPA_QUEUED_FRAMES] = STATUS(queued_frames, "queued-frames"),
	[FIELDBUS_A_EPA_PERIODIC_VALUES] = STATUS(periodic_values, "periodic-values"),
	[FIELDBUS_A_EPA_LATENESS_TYPICAL_NS] = STATUS(lateness.typical_ns, "lateness-typical"),
	[FIELDBUS_A_EPA_LATENESS_WORST_NS] = STATUS(lateness.worst_ns, "lateness-worst"),
};

static struct epa_config config_of(const struct epa_link *elink,
				   const struct epa_settings *settings, unsigned int mtu)
{
	struct epa_config config = settings->schedule;

	config.speed = config.speed ?: elink->lower_speed;
	config.frame_max = ETH_HLEN + mtu;
	return config;
}

int epa_link_check(struct epa_link *elink, const struct epa_settings *settings, unsigned int mtu,
		   struct netlink_ext_ack *extack)
{
	struct epa_config config = config_of(elink, settings, mtu);
	const char *refusal;

	spin_lock_bh(&elink->link.lock);
	refusal = epa_check(&elink->ecsme, &config);
	spin_unlock_bh(&elink->link.lock);
	if (refusal && extack)
		extack->_msg = refusal;
	return refusal ? -EINVAL : 0;
}

/* Tells the engine of new settings, or of a new speed or MTU. */
void epa_link_apply(struct epa_link *elink)
{
	struct epa_config config = config_of(elink, &elink->settings, elink->link.dev->mtu);

	spin_lock_bh(&elink->link.lock);
	epa_catch_up(elink);
	epa_configure(&elink->ecsme, &config);
	epa_replan(elink);
	spin_unlock_bh(&elink->link.lock);
}

static void link_init(struct fieldbus_link *link)
{
	struct epa_link *elink = epa_link(link);
	static struct lock_class_key lock_key;
	struct epa_values values = {};

	/* It is taken inside the ARP table's lock, and inside that of any link on UDP. */
	lockdep_set_class(&link->lock, &lock_key);
	fieldbus_vars_init(&link->protocol->layer.vars, &values);
	elink->settings = values.settings;
	epa_init(&elink->ecsme, &epa_engine_ops);
	link->counters = elink->ecsme.counters;
	fieldbus_timer_init(&elink->timer, link, epa_timer_expired);
	fieldbus_timer_make_urgent(&elink->timer);
	timerqueue_init_head(&elink->requests);
	INIT_LIST_HEAD(&elink->unresolved);
	hash_init(elink->ports);
}

static void link_get(struct fieldbus_link *link, void *values)
{
	struct epa_link *elink = epa_link(link);
	struct epa_ecsme *ecsme = &elink->ecsme;

	spin_lock_bh(&link->lock);
	*(struct epa_values *)values = (struct epa_values) {
		.settings		= elink->settings,
		.state			= ecsme->state,
		.actual_speed		= ecsme->config.speed,
		.queued_frames		= ecsme->queued,
		.periodic_values	= ecsme->periodic.count,
		.lateness		= link->delay,
	};
	spin_unlock_bh(&link->lock);
}

/* A new link's settings are checked and applied once its speed and MTU are known. */
static int link_check(struct fieldbus_link *link, const void *values,
		      struct netlink_ext_ack *extack)
{
	const struct epa_settings *settings = &((const struct epa_values *)values)->settings;
	struct epa_link *elink = epa_link(link);

	/* A schedule that a slower wire has broken must not keep the link from being stopped. */
	if (!elink->lower || !memcmp(&settings->schedule, &elink->settings.schedule,
				     sizeof(settings->schedule)))
		return 0;
	return epa_link_check(elink, settings, link->dev->mtu, extack);
}

static int link_set(struct fieldbus_link *link, const void *values, struct netlink_ext_ack *extack)
{
	struct epa_link *elink = epa_link(link);

	spin_lock_bh(&link->lock);
	elink->settings = ((const struct epa_values *)values)->settings;
	spin_unlock_bh(&link->lock);
	if (elink->lower)
		epa_link_apply(elink);
	return 0;
}

static void link_restart(struct fieldbus_link *link)
{
	struct epa_link *elink = epa_link(link);

	spin_lock_bh(&link->lock);
	epa_catch_up(elink);
	epa_restart(&elink->ecsme);
	epa_replan(elink);
	spin_unlock_bh(&link->lock);
}

static void link_start(struct fieldbus_link *link)
{
	link_restart(link);
	fieldbus_timer_start(&epa_link(link)->timer);
}

static void link_stop(struct fieldbus_link *link)
{
	struct epa_link *elink = epa_link(link);

	fieldbus_timer_stop(&elink->timer);
	consume_skb(elink->spare);
	elink->spare = NULL;
	spin_lock_bh(&link->lock);
	epa_catch_up(elink);
	epa_requests_fail(elink, link->dead ? -ENODEV : -ENETDOWN);
	epa_flush(&elink->ecsme, -ENETDOWN);
	epa_restart(&elink->ecsme);
	spin_unlock_bh(&link->lock);
}

static const struct fieldbus_port_use epa_ports[] = {
	{ &epa_ethernet_port },
	{}
};

static const struct fieldbus_protocol epa_protocol = {
	.layer = {
		.id		= FIELDBUS_EPA,
		.vars		= { epa_vars, FIELDBUS_A_EPA_MAX },
		.max_counter	= FIELDBUS_A_EPA_CNT_MAX,
		.get		= link_get,
		.count		= fieldbus_link_count,
		.check		= link_check,
		.set		= link_set,
		.clear		= fieldbus_link_clear,
		.start		= link_start,
		.stop		= link_stop,
	},
	.owner		= THIS_MODULE,
	.link_size	= sizeof(struct epa_link),
	.mtu		= FIELDBUS_EPA_DATA_MAX,
	.init		= link_init,
	.restart	= link_restart,
	.ports		= epa_ports,
	.socks		= epa_sock_types,
};

static int __init epa_module_init(void)
{
	int err = epa_device_init();

	if (err)
		return err;
	err = epa_requests_init();
	if (err)
		goto err_device;
	err = fieldbus_protocol_register(&epa_protocol);
	if (err)
		goto err_requests;
	return 0;

err_requests:
	epa_requests_exit();
err_device:
	epa_device_exit();
	return err;
}
module_init(epa_module_init);

static void __exit epa_module_exit(void)
{
	fieldbus_protocol_unregister(&epa_protocol);
	epa_requests_exit();
	epa_device_exit();
}
module_exit(epa_module_exit);

MODULE_DESCRIPTION("EPA, IEC 61158 Type 14");
MODULE_LICENSE("GPL");
MODULE_ALIAS_FIELDBUS(14);
