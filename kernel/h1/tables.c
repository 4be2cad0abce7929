// SPDX-License-Identifier: GPL-2.0-only
/* Schedules over netlink. The engine's table says which of them it will have. */
#include <net/netlink.h>

#include "tables.h"

static const struct nla_policy element_policy[FIELDBUS_A_H1_ELEMENT_MAX + 1] = {
	[FIELDBUS_A_H1_ELEMENT_TYPE]	   = NLA_POLICY_RANGE(NLA_U32, FIELDBUS_H1_ELEMENT_COMPEL,
							      FIELDBUS_H1_ELEMENT_WAKE),
	[FIELDBUS_A_H1_ELEMENT_ADDRESS]	   = { .type = NLA_U32 },
	[FIELDBUS_A_H1_ELEMENT_PRIORITY]   = NLA_POLICY_RANGE(NLA_U32, H1_URGENT,
							      H1_TIME_AVAILABLE),
	[FIELDBUS_A_H1_ELEMENT_TOKEN_TIME] = { .type = NLA_U32 },
	[FIELDBUS_A_H1_ELEMENT_PART]	   = NLA_POLICY_MAX(NLA_U32, FIELDBUS_H1_PART_LAST),
};

static const struct nla_policy entry_policy[FIELDBUS_A_H1_ENTRY_MAX + 1] = {
	[FIELDBUS_A_H1_ENTRY_PERIOD]	= { .type = NLA_U32 },
	[FIELDBUS_A_H1_ENTRY_OFFSET]	= { .type = NLA_U32 },
	[FIELDBUS_A_H1_ENTRY_DURATION]	= { .type = NLA_U32 },
	[FIELDBUS_A_H1_ENTRY_ELEMENT]	= NLA_POLICY_NESTED(element_policy),
};

static const struct nla_policy schedule_policy[FIELDBUS_A_H1_SCHED_ENTRY + 1] = {
	[FIELDBUS_A_H1_SCHED_ENTRY]	= NLA_POLICY_NESTED(entry_policy),
};

static const struct nla_policy tables_policy[FIELDBUS_A_H1_TABLE_MAX + 1] = {
	[FIELDBUS_A_H1_TABLE_SCHEDULE]	= NLA_POLICY_NESTED(schedule_policy),
	[FIELDBUS_A_H1_TABLE_FDB]	= NLA_POLICY_NESTED(h1_fdb_policy),
};

static int put_element(struct sk_buff *skb, const struct h1_spdu_element *element)
{
	struct nlattr *nest = nla_nest_start(skb, FIELDBUS_A_H1_ENTRY_ELEMENT);

	if (!nest || nla_put_u32(skb, FIELDBUS_A_H1_ELEMENT_TYPE, h1_element_type(element)) ||
	    nla_put_u32(skb, FIELDBUS_A_H1_ELEMENT_ADDRESS, element->addr))
		return -EMSGSIZE;
	if (element->type == H1_CD &&
	    nla_put_u32(skb, FIELDBUS_A_H1_ELEMENT_PRIORITY, element->priority))
		return -EMSGSIZE;
	if (element->type == H1_ES &&
	    (nla_put_u32(skb, FIELDBUS_A_H1_ELEMENT_TOKEN_TIME, element->duration) ||
	     nla_put_u32(skb, FIELDBUS_A_H1_ELEMENT_PART, h1_element_part(element))))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int put_entry(struct sk_buff *skb, const struct h1_table *table,
		     const struct h1_entry *entry)
{
	struct nlattr *nest = nla_nest_start(skb, FIELDBUS_A_H1_SCHED_ENTRY);

	if (!nest || nla_put_u32(skb, FIELDBUS_A_H1_ENTRY_PERIOD, entry->period) ||
	    nla_put_u32(skb, FIELDBUS_A_H1_ENTRY_OFFSET, entry->offset) ||
	    nla_put_u32(skb, FIELDBUS_A_H1_ENTRY_DURATION, entry->duration))
		return -EMSGSIZE;
	for (unsigned int i = 0; i < entry->count; i++)
		if (put_element(skb, &table->element[entry->first + i]))
			return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

/* A table as it was at one moment, to be put without holding the link up. */
struct snapshot {
	bool present;
	bool timed;
	s64 start_ns;
	struct h1_table table;
};

static void take_snapshot(struct snapshot *snapshot, const struct h1_dle *dle,
			  const struct h1_table *table, bool timed)
{
	if (!table)
		return;
	snapshot->present = true;
	snapshot->timed = timed;
	snapshot->start_ns = h1_schedule_dltime_ns(dle, table->base);
	snapshot->table = *table;
}

static int put_schedule(struct sk_buff *skb, int type, const struct snapshot *snapshot)
{
	const struct h1_table *table = &snapshot->table;
	u16 version = table->summary.version;
	struct nlattr *nest;

	if (!snapshot->present)
		return 0;
	nest = nla_nest_start(skb, type);
	if (!nest || (version && nla_put_u32(skb, FIELDBUS_A_H1_SCHED_VERSION, version)))
		return -EMSGSIZE;
	if (snapshot->timed && nla_put_s64(skb, FIELDBUS_A_H1_SCHED_START_NS, snapshot->start_ns,
					   FIELDBUS_A_H1_SCHED_PAD))
		return -EMSGSIZE;
	h1_for_each_entry(entry, table)
		if (put_entry(skb, table, entry))
			return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

int h1_get_tables(struct fieldbus_link *link, struct sk_buff *skb)
{
	struct snapshot *snapshots = kvcalloc(2, sizeof(*snapshots), GFP_KERNEL);
	struct h1_dle *dle = h1_dle_of(link);
	int err;

	if (!snapshots)
		return -ENOMEM;
	spin_lock_bh(&link->lock);
	take_snapshot(&snapshots[0], dle, dle->schedule.active, true);
	take_snapshot(&snapshots[1], dle, dle->schedule.waiting, dle->schedule.leading);
	spin_unlock_bh(&link->lock);

	err = put_schedule(skb, FIELDBUS_A_H1_TABLE_SCHEDULE, &snapshots[0]) ?:
	      put_schedule(skb, FIELDBUS_A_H1_TABLE_WAITING, &snapshots[1]) ?:
	      h1_fdb_put(link, skb);
	kvfree(snapshots);
	return err;
}

/* The policies have been through all of the nests. */
static u32 number_in(const struct nlattr *nest, int type, u32 otherwise)
{
	const struct nlattr *attr = nla_find_nested(nest, type);

	return attr ? nla_get_u32(attr) : otherwise;
}

static const char *read_element(struct h1_table *table, const struct nlattr *nest)
{
	u32 type = number_in(nest, FIELDBUS_A_H1_ELEMENT_TYPE, 0);
	u32 priority = number_in(nest, FIELDBUS_A_H1_ELEMENT_PRIORITY, 0);
	u32 time = number_in(nest, FIELDBUS_A_H1_ELEMENT_TOKEN_TIME, 0);
	u32 part = number_in(nest, FIELDBUS_A_H1_ELEMENT_PART, FIELDBUS_H1_PART_WHOLE);
	struct h1_spdu_element element;

	if (!type)
		return "an element needs a type";
	if (type != FIELDBUS_H1_ELEMENT_COMPEL && priority)
		return "only a compel has a priority";
	if (type != FIELDBUS_H1_ELEMENT_EXECUTE && (time || part))
		return "only an execute has a token time and a part";
	element = h1_element_of(type, number_in(nest, FIELDBUS_A_H1_ELEMENT_ADDRESS, 0),
				priority ?: H1_URGENT, min_t(u32, time, U16_MAX), part);
	return h1_table_add_element(table, &element);
}

static int read_entry(struct h1_table *table, const struct h1_pace *pace,
		      const struct nlattr *nest, struct netlink_ext_ack *extack)
{
	const char *refusal;
	struct nlattr *attr;
	int left;

	refusal = h1_table_add_entry(table, number_in(nest, FIELDBUS_A_H1_ENTRY_PERIOD, 0),
				     number_in(nest, FIELDBUS_A_H1_ENTRY_OFFSET, 0),
				     number_in(nest, FIELDBUS_A_H1_ENTRY_DURATION, 0));
	if (refusal)
		return h1_refuse(extack, nest, refusal);
	nla_for_each_nested(attr, nest, left)
		if (nla_type(attr) == FIELDBUS_A_H1_ENTRY_ELEMENT &&
		    h1_refuse(extack, attr, read_element(table, attr)))
			return -EINVAL;
	return h1_refuse(extack, nest, h1_table_check_last(table, pace));
}

static int read_schedule(struct h1_table *table, const struct h1_pace *pace,
			 const struct nlattr *nest, struct netlink_ext_ack *extack)
{
	struct nlattr *attr;
	int left;

	nla_for_each_nested(attr, nest, left)
		if (read_entry(table, pace, attr, extack))
			return -EINVAL;
	return h1_refuse(extack, nest, h1_table_finish(table, pace));
}

static int load(struct fieldbus_link *link, const struct nlattr *nest,
		struct netlink_ext_ack *extack)
{
	struct h1_table *table;
	struct h1_pace pace;
	int err;

	if (!h1_is_master(h1_dle_of(link))) {
		NL_SET_ERR_MSG(extack, "only a link master holds a schedule");
		return -EOPNOTSUPP;
	}
	table = kzalloc(sizeof(*table), GFP_KERNEL);
	if (!table)
		return -ENOMEM;
	spin_lock_bh(&link->lock);
	pace = h1_schedule_pace(h1_dle_of(link));
	spin_unlock_bh(&link->lock);

	err = read_schedule(table, &pace, nest, extack);
	if (err) {
		kfree(table);
		return err;
	}
	h1_schedule_load(h1_link_enter(link), table);
	h1_link_leave(link);
	return 0;
}

/* Loading a schedule is the last step that can fail. */
int h1_set_tables(struct fieldbus_link *link, const struct nlattr *nest,
		  struct netlink_ext_ack *extack)
{
	struct nlattr *attrs[FIELDBUS_A_H1_TABLE_MAX + 1];
	struct h1_route routes[FIELDBUS_H1_FDB_STATIC_MAX];
	int err, count = 0;

	err = nla_parse_nested(attrs, FIELDBUS_A_H1_TABLE_MAX, nest, tables_policy, extack);
	if (err)
		return err;
	if (attrs[FIELDBUS_A_H1_TABLE_FDB])
		count = h1_fdb_read(link, attrs[FIELDBUS_A_H1_TABLE_FDB], routes, extack);
	if (count < 0)
		return count;
	if (attrs[FIELDBUS_A_H1_TABLE_SCHEDULE])
		err = load(link, attrs[FIELDBUS_A_H1_TABLE_SCHEDULE], extack);
	if (err || !attrs[FIELDBUS_A_H1_TABLE_FDB])
		return err;
	h1_routes_set(h1_link_enter(link), routes, count);
	h1_link_leave(link);
	return 0;
}
