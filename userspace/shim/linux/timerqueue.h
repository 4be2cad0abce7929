/* SPDX-License-Identifier: GPL-2.0-only */
/* A sorted list stands in for the kernel's tree. Equal times keep their order. */
#ifndef _SHIM_LINUX_TIMERQUEUE_H
#define _SHIM_LINUX_TIMERQUEUE_H

#include <linux/ktime.h>
#include <linux/list.h>

struct timerqueue_node {
	struct list_head link;
	const struct list_head *end;
	ktime_t expires;
};

struct timerqueue_head {
	struct list_head nodes;
};

static inline void timerqueue_init_head(struct timerqueue_head *head)
{
	INIT_LIST_HEAD(&head->nodes);
}

static inline void timerqueue_init(struct timerqueue_node *node)
{
	INIT_LIST_HEAD(&node->link);
}

static inline void timerqueue_add(struct timerqueue_head *head, struct timerqueue_node *node)
{
	struct list_head *after = head->nodes.prev;

	while (after != &head->nodes &&
	       list_entry(after, struct timerqueue_node, link)->expires > node->expires)
		after = after->prev;
	list_add(&node->link, after);
	node->end = &head->nodes;
}

static inline void timerqueue_del(struct timerqueue_head *head, struct timerqueue_node *node)
{
	list_del_init(&node->link);
}

static inline struct timerqueue_node *timerqueue_getnext(struct timerqueue_head *head)
{
	return list_first_entry_or_null(&head->nodes, struct timerqueue_node, link);
}

static inline struct timerqueue_node *timerqueue_iterate_next(struct timerqueue_node *node)
{
	struct list_head *next = node->link.next;

	return next == node->end ? NULL : list_entry(next, struct timerqueue_node, link);
}

#endif /* _SHIM_LINUX_TIMERQUEUE_H */
