// SPDX-License-Identifier: GPL-2.0-only
/* The Type 1 module: joins the engine to a serial line, and to management. */
#include <linux/random.h>
#include <linux/slab.h>

#include "core/protocol.h"
#include "relay.h"
#include "socket.h"
#include "tables.h"
#include "vars.h"

static_assert(H1_FRAME_MAX <= FIELDBUS_BURST_MAX);

static void line_activity(struct fieldbus_link *link, ktime_t start)
{
	h1_activity(h1_dle_of(link), start);
}

static void line_burst(struct fieldbus_link *link, const struct fieldbus_burst *burst)
{
	h1_receive(h1_dle_of(link), burst);
}

static void line_timer(struct fieldbus_link *link, ktime_t now)
{
	h1_timer(h1_dle_of(link), now);
}

static void line_sent(struct fieldbus_link *link, const struct fieldbus_sent *sent)
{
	h1_sent(h1_dle_of(link), sent);
}

static void line_plan(struct fieldbus_link *link, struct fieldbus_plan *plan)
{
	h1_plan(h1_dle_of(link), plan);
}

static const struct fieldbus_line_user h1_line_user = {
	.bitrate	= 31250,
	.coding		= FIELDBUS_CODING_CHIPS,
	.activity	= line_activity,
	.burst		= line_burst,
	.timer		= line_timer,
	.sent		= line_sent,
	.plan		= line_plan,
};

static void dle_transmit(struct h1_dle *dle, const u8 *octets, unsigned int len,
			 const struct fieldbus_window *window)
{
	fieldbus_line_transmit(&h1_link_of_dle(dle)->link, octets, len, window);
}

static void dle_seen(struct h1_dle *dle, const struct fieldbus_burst *burst, bool own)
{
	const struct fieldbus_tap_frame frame = {
		.octets		= burst->octets,
		.len		= burst->len,
		.flags		= own ? FIELDBUS_TAP_SENT : 0,
		.error		= burst->error,
		.bitrate	= dle->timing.bitrate,
		.start		= burst->start,
		.end		= burst->end,
	};

	fieldbus_tap(&h1_link_of_dle(dle)->link, &frame);
}

static void dle_turnaround(struct h1_dle *dle, s64 ns)
{
	fieldbus_figure_add(&h1_link_of_dle(dle)->link.delay, ns);
}

static void dle_event(struct h1_dle *dle, enum fieldbus_event event, u32 value)
{
	fieldbus_link_event(&h1_link_of_dle(dle)->link, event, value);
}

static void dle_state(struct h1_dle *dle, const char *state)
{
	fieldbus_link_state(&h1_link_of_dle(dle)->link, state);
}

static u32 dle_random(struct h1_dle *dle)
{
	return get_random_u32();
}

static void *dle_alloc(struct h1_dle *dle, size_t size)
{
	return kzalloc(size, GFP_ATOMIC | __GFP_NOWARN);
}

static void dle_free(struct h1_dle *dle, void *memory)
{
	kfree(memory);
}

static const struct h1_ops h1_dle_ops = {
	.transmit	= dle_transmit,
	.seen		= dle_seen,
	.turnaround	= dle_turnaround,
	.event		= dle_event,
	.state		= dle_state,
	.random		= dle_random,
	.alloc		= dle_alloc,
	.free		= dle_free,
	.lock_bridge	= h1_relay_lock,
	.unlock_bridge	= h1_relay_unlock,
	.wake		= h1_relay_wake,
};

static void link_init(struct fieldbus_link *link)
{
	static const struct h1_config defaults = H1_CONFIG_DEFAULTS;

	h1_init(h1_dle_of(link), &h1_dle_ops);
	h1_dle_of(link)->config = defaults;
	link->counters = h1_dle_of(link)->counters;
}

static void link_destroy(struct fieldbus_link *link)
{
	h1_destroy(h1_dle_of(link));
}

static void link_get(struct fieldbus_link *link, void *to)
{
	struct h1_link *hlink = h1_link(link);
	struct h1_values *values = to;

	spin_lock_bh(&link->lock);
	values->config = hlink->dle.config;
	h1_get_status(&hlink->dle, &values->status, ktime_get());
	values->turnaround = link->delay;
	values->ptp_index = h1_ptp_index(link);
	spin_unlock_bh(&link->lock);
}

static int link_check(struct fieldbus_link *link, const void *to, struct netlink_ext_ack *extack)
{
	const struct h1_values *values = to;
	int err = h1_vars_check(&values->config, extack) ?:
		  h1_relay_check(link, values->config.relay, extack);
	bool conflicts;

	if (err)
		return err;
	spin_lock_bh(&link->lock);
	conflicts = h1_online_conflicts(h1_dle_of(link), &values->config);
	spin_unlock_bh(&link->lock);
	if (!conflicts)
		return 0;
	NL_SET_ERR_MSG(extack, "the LAS sets this for the whole link: change it there");
	return -EBUSY;
}

static int link_set(struct fieldbus_link *link, const void *values, struct netlink_ext_ack *extack)
{
	struct fieldbus_burst_timing timing;

	fieldbus_line_burst_timing(link, &timing);
	spin_lock_bh(&link->lock);
	h1_configure(h1_dle_of(link), &((const struct h1_values *)values)->config, &timing,
		     ktime_get());
	fieldbus_line_replan(link);
	spin_unlock_bh(&link->lock);
	if (link->up)
		h1_relay_join(link);
	return 0;
}

static void link_call(struct fieldbus_link *link, void (*call)(struct h1_dle *dle, ktime_t now))
{
	spin_lock_bh(&link->lock);
	call(h1_dle_of(link), ktime_get());
	fieldbus_line_replan(link);
	spin_unlock_bh(&link->lock);
}

static void link_start(struct fieldbus_link *link)
{
	link_call(link, h1_start);
	h1_relay_join(link);
}

static void link_stop(struct fieldbus_link *link)
{
	h1_relay_leave(link);
	link_call(link, h1_stop);
}

static void link_restart(struct fieldbus_link *link)
{
	link_call(link, h1_restart);
}

static int act(struct h1_dle *dle, enum fieldbus_action action, u32 value)
{
	switch (action) {
	case FIELDBUS_ACTION_TAKE_LAS:
		return h1_las_take(dle, ktime_get());
	case FIELDBUS_ACTION_SEND_IDLE:
		return h1_send_idle(dle, ktime_get());
	case FIELDBUS_ACTION_WAKE:
		return value > U8_MAX ? -EINVAL : h1_las_wake(dle, value, ktime_get());
	default:
		return -EOPNOTSUPP;
	}
}

static const char *why_not(enum fieldbus_action action, int err)
{
	if (action == FIELDBUS_ACTION_SWITCH_OVER)
		return "the link's protocol has no such action";
	if (action == FIELDBUS_ACTION_SEND_IDLE && err == -EOPNOTSUPP)
		return "this node gets no token";
	switch (err) {
	case -ENOLINK:
		return "the node has not joined the link";
	case -EPERM:
		return "only the LAS can do that";
	case -EBUSY:
		return "an earlier one has not been sent yet";
	case -EINVAL:
		return "a node address is from 0x10 to 0xff";
	default:
		return "this node cannot be the LAS: see its class and its obstacle";
	}
}

static int link_action(struct fieldbus_link *link, enum fieldbus_action action, u32 value,
		       struct netlink_ext_ack *extack)
{
	int err;

	spin_lock_bh(&link->lock);
	err = act(h1_dle_of(link), action, value);
	fieldbus_line_replan(link);
	spin_unlock_bh(&link->lock);
	if (err)
		extack->_msg = why_not(action, err);
	return err;
}

static const struct fieldbus_port_use h1_ports[] = {
	{ &fieldbus_serial_port, &h1_line_user },
	{}
};

static const struct fieldbus_protocol h1_protocol = {
	.layer = {
		.id		= FIELDBUS_H1,
		.vars		= { h1_vars, FIELDBUS_A_H1_MAX },
		.max_counter	= FIELDBUS_A_H1_CNT_MAX,
		.get		= link_get,
		.count		= fieldbus_link_count,
		.check		= link_check,
		.set		= link_set,
		.clear		= fieldbus_link_clear,
		.start		= link_start,
		.stop		= link_stop,
	},
	.owner		= THIS_MODULE,
	.link_size	= sizeof(struct h1_link),
	.mtu		= 256,
	.init		= link_init,
	.destroy	= link_destroy,
	.registered	= h1_ptp_register,
	.unregistered	= h1_ptp_unregister,
	.restart	= link_restart,
	.action		= link_action,
	.tables_size	= H1_TABLES_SIZE,
	.get_tables	= h1_get_tables,
	.set_tables	= h1_set_tables,
	.ports		= h1_ports,
	.socks		= h1_sock_types,
};

static int __init h1_module_init(void)
{
	int err = register_netdevice_notifier(&h1_relay_notifier);

	if (err)
		return err;
	err = fieldbus_protocol_register(&h1_protocol);
	if (err)
		unregister_netdevice_notifier(&h1_relay_notifier);
	return err;
}

static void __exit h1_module_exit(void)
{
	fieldbus_protocol_unregister(&h1_protocol);
	unregister_netdevice_notifier(&h1_relay_notifier);
}

module_init(h1_module_init);
module_exit(h1_module_exit);

MODULE_DESCRIPTION("IEC 61158 Type 1 (H1)");
MODULE_LICENSE("GPL");
MODULE_ALIAS_FIELDBUS(1);
