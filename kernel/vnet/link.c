// SPDX-License-Identifier: GPL-2.0-only
/* The Type 17 module: runs the engine, and joins it to management. */
#include <linux/slab.h>

#include "core/tai.h"
#include "vnet.h"

/* After this many steps the lock is let go, and the timer takes over. */
#define STEPS_AT_ONCE	32
#define BREATHER_NS	(20 * NSEC_PER_USEC)

struct vnet_dle *vnet_link_begin(struct fieldbus_link *link)
{
	lockdep_assert_held(&link->lock);

	vnet_enter(vnet_dle_of(link), ktime_get(), fieldbus_tai_offset());
	return vnet_dle_of(link);
}

void vnet_link_run(struct fieldbus_link *link)
{
	struct vnet_dle *dle = vnet_dle_of(link);
	ktime_t deadline;

	if (!link->up)
		return;
	for (int steps = 0; (deadline = vnet_deadline(dle)) <= dle->now; steps++) {
		if (steps)
			vnet_link_begin(link);
		if (steps == STEPS_AT_ONCE) {
			deadline = dle->now + BREATHER_NS;
			break;
		}
		vnet_step(dle);
	}
	fieldbus_udp_set_deadline(link, deadline);
}

static void dle_event(struct vnet_dle *dle, enum fieldbus_event event, u32 value)
{
	fieldbus_link_event(vnet_link_of_dle(dle), event, value);
}

static void *dle_alloc(struct vnet_dle *dle, size_t size)
{
	return kzalloc(size, GFP_ATOMIC | __GFP_NOWARN);
}

static void dle_free(struct vnet_dle *dle, void *memory)
{
	kfree(memory);
}

static const struct vnet_ops vnet_dle_ops = {
	.transmit	= vnet_port_transmit,
	.withdraw	= vnet_port_withdraw,
	.carrier	= vnet_port_carrier,
	.indicate	= vnet_sock_indicate,
	.transmitted	= vnet_sock_transmitted,
	.complete	= vnet_sock_complete,
	.event		= dle_event,
	.alloc		= dle_alloc,
	.free		= dle_free,
};

static_assert(offsetof(struct vnet_values, config) == 0);

static void link_init(struct fieldbus_link *link)
{
	vnet_init(vnet_dle_of(link), &vnet_dle_ops);
	link->counters = vnet_dle_of(link)->counters;
	fieldbus_vars_init(&link->protocol->layer.vars, &vnet_dle_of(link)->config);
	vnet_sampler_init(vnet_link(link));
}

static void link_destroy(struct fieldbus_link *link)
{
	vnet_destroy(vnet_dle_of(link));
}

static void link_get(struct fieldbus_link *link, void *to)
{
	struct vnet_values *values = to;
	struct vnet_dle *dle;

	spin_lock_bh(&link->lock);
	dle = vnet_link_begin(link);
	values->config = dle->config;
	vnet_get_status(dle, &values->status);
	spin_unlock_bh(&link->lock);
}

static int link_set(struct fieldbus_link *link, const void *to, struct netlink_ext_ack *extack)
{
	const struct vnet_values *values = to;
	struct vnet_dle *dle = vnet_link_enter(link);

	if (link->up)
		vnet_set_standby(dle, values->config.standby);
	vnet_configure(dle, &values->config);
	vnet_link_leave(link);
	return 0;
}

static void link_start(struct fieldbus_link *link)
{
	vnet_start(vnet_link_enter(link));
	vnet_link(link)->no_carrier = 0;
	vnet_link_leave(link);
	vnet_sampler_start(vnet_link(link));
}

static void link_stop(struct fieldbus_link *link)
{
	vnet_sampler_stop(vnet_link(link));
	vnet_stop(vnet_link_enter(link));
	vnet_link_leave(link);
}

static void link_restart(struct fieldbus_link *link)
{
	struct vnet_dle *dle = vnet_link_enter(link);

	vnet_stop(dle);
	vnet_start(dle);
	vnet_link_leave(link);
}

static int link_action(struct fieldbus_link *link, enum fieldbus_action action, u32 role,
		       struct netlink_ext_ack *extack)
{
	struct vnet_dle *dle;

	if (action != FIELDBUS_ACTION_SWITCH_OVER) {
		NL_SET_ERR_MSG(extack, "the link's protocol has no such action");
		return -EOPNOTSUPP;
	}
	if (role > FIELDBUS_VNET_ROLE_STANDBY) {
		NL_SET_ERR_MSG(extack, "the role must be on-service (1) or standby (2)");
		return -EINVAL;
	}
	dle = vnet_link_enter(link);
	vnet_set_standby(dle, role ? role == FIELDBUS_VNET_ROLE_STANDBY : !dle->config.standby);
	vnet_link_leave(link);
	return 0;
}

static const struct fieldbus_port_use vnet_ports[] = {
	{ &fieldbus_udp_port, &vnet_udp_user },
	{}
};

static const struct fieldbus_protocol vnet_protocol = {
	.layer = {
		.id		= FIELDBUS_VNET,
		.vars		= { vnet_vars, FIELDBUS_A_VNET_MAX },
		.max_counter	= FIELDBUS_A_VNET_CNT_MAX,
		.get		= link_get,
		.count		= fieldbus_link_count,
		.check		= vnet_vars_check,
		.set		= link_set,
		.clear		= fieldbus_link_clear,
		.start		= link_start,
		.stop		= link_stop,
	},
	.owner		= THIS_MODULE,
	.link_size	= sizeof(struct vnet_link),
	.mtu		= FIELDBUS_VNET_DATA_MAX,
	.init		= link_init,
	.destroy	= link_destroy,
	.unregistered	= vnet_keys_destroy,
	.restart	= link_restart,
	.action		= link_action,
	.tables_size	= VNET_TABLES_SIZE + VNET_KEYS_SIZE,
	.get_tables	= vnet_get_tables,
	.set_tables	= vnet_set_tables,
	.ports		= vnet_ports,
	.socks		= vnet_sock_types,
};

module_driver(vnet_protocol, fieldbus_protocol_register, fieldbus_protocol_unregister);

MODULE_DESCRIPTION("IEC 61158 Type 17 (Vnet/IP)");
MODULE_LICENSE("GPL");
MODULE_ALIAS_FIELDBUS(17);
