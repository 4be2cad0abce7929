// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>
#include <string.h>

#include "user.h"

void *lasting(size_t size)
{
	static void *blocks[8192] __attribute__((used));
	static unsigned int count;

	check(count < ARRAY_SIZE(blocks), "too many blocks");
	blocks[count] = test_alloc(size);
	return blocks[count++];
}

static void keep(struct told *told, const struct h1_notice *notice)
{
	told->notice = *notice;
	told->count++;
	told->when = clock_now;
	if (notice->len)
		memcpy(told->text, notice->data, notice->len);
	told->text[notice->len] = '\0';
}

static enum h1_receipt indicate(struct h1_dle *dle, struct h1_dlsap *dlsap,
				const struct h1_notice *notice)
{
	struct user *user = container_of(dlsap, struct user, dlsap);

	if (user->receipt != H1_RECEIPT_TAKEN)
		return user->receipt;
	keep(&user->last, notice);
	if (user->watcher)
		user->watcher(user);
	return H1_RECEIPT_TAKEN;
}

struct user *user_new(struct node *node, enum fieldbus_h1_role role)
{
	struct user *user = lasting(sizeof(*user));

	h1_dlsap_init(&user->dlsap);
	user->dlsap.indicate = indicate;
	user->dlsap.role = role;
	user->node = node;
	return user;
}

struct user *user_bind(struct node *node, enum fieldbus_h1_role role, u32 addr)
{
	struct user *user = user_new(node, role);
	int err = h1_dlsap_bind(node_enter(node), &user->dlsap, addr);

	check(!err, "binding %#x gave %d", addr, err);
	return user;
}

void user_put(struct user *user, enum h1_priority priority, const char *text, u32 lifetime_ms,
	      u8 flags)
{
	struct fieldbus_h1_buffer value = {
		.lifetime_ms	= lifetime_ms,
		.priority	= priority,
		.flags		= flags,
		.len		= strlen(text),
	};

	memcpy(value.data, text, value.len);
	check(!h1_dlsap_check_put(&user->dlsap, &value), "the value is refused");
	h1_dlsap_put(node_enter(user->node), &user->dlsap, &value);
}

bool user_compel(struct user *user, u32 remote, enum h1_priority priority)
{
	return !h1_dlsap_compel(node_enter(user->node), &user->dlsap, remote, priority);
}

static void transmitted(struct h1_dle *dle, struct h1_request *request)
{
	container_of(request, struct ask, request)->transmissions++;
}

static void complete(struct h1_dle *dle, struct h1_request *request, const struct h1_notice *notice)
{
	struct ask *ask = container_of(request, struct ask, request);

	check(!ask->end.count, "a second outcome for '%s'", ask->text);
	keep(&ask->end, notice);
}

struct ask *ask_new(struct user *user, enum h1_service service, u32 to, enum h1_priority priority,
		    const char *text)
{
	static const struct h1_request_ops ops = { transmitted, complete };
	struct ask *ask = lasting(sizeof(*ask));

	snprintf(ask->text, sizeof(ask->text), "%s", text);
	ask->request = (struct h1_request) {
		.ops		= &ops,
		.service	= service,
		.dlsap		= &user->dlsap,
		.to		= to,
		.priority	= priority,
		.data		= (u8 *)ask->text,
		.len		= strlen(text),
		.query_type	= h1_addr_is_group(to) ? H1_USE_GROUP : H1_USE_BASIC,
	};
	return ask;
}

struct ask *ask_submit(struct user *user, struct ask *ask)
{
	int err = h1_request_submit(node_enter(user->node), &ask->request);

	check(!err, "submitting gave %d", err);
	return ask;
}

struct ask *ask_send(struct user *user, enum h1_service service, u32 to, enum h1_priority priority,
		     const char *text)
{
	return ask_submit(user, ask_new(user, service, to, priority, text));
}

enum h1_outcome ask_await(const struct ask *ask)
{
	run_until(ask->end.count, MS(10000));
	return ask->end.notice.outcome;
}

const char *text_of_length(unsigned int len)
{
	static char text[FIELDBUS_H1_DATA_MAX + 2];

	for (unsigned int i = 0; i < len; i++)
		text[i] = 'a' + i % 26;
	text[len] = '\0';
	return text;
}

struct node *node_under_script(void)
{
	struct node *las = node_add(0x10, MASTER), *node = node_add(0x11, BASIC);

	segment_start();
	clock_run(MS(200));
	await_match(records, "34", MS(1000));
	node_down(las);
	return node;
}

const struct record *next_frame(void)
{
	unsigned int number = records;
	ktime_t limit = record_at(number - 1)->end +
			OCTETS(node_defaults.max_response_delay * node_defaults.slot_time);

	while (records == number && clock_now < limit)
		clock_run(US(100));
	return records == number ? NULL : await_record(number, MS(100));
}

const struct record *station_ask(const char *hex)
{
	station_say(hex);
	return next_frame();
}
