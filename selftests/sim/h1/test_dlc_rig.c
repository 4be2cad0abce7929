// SPDX-License-Identifier: GPL-2.0-only
#include "test_dlc.h"

#define LOGGED_OCTETS	4

static struct end *end_of(struct h1_dlcep *dlcep)
{
	return container_of(dlcep, struct end, dlcep);
}

static void note(struct end *end, const void *text, unsigned int len)
{
	size_t used = strlen(end->log);

	snprintf(end->log + used, sizeof(end->log) - used, "%.*s ", (int)len, (const char *)text);
}

static void ignore(struct h1_dlcep *dlcep)
{
}

static void reset(struct h1_dlcep *dlcep, bool asked)
{
	struct end *end = end_of(dlcep);

	test_log(end->node->dle.node, "is told of RC reason %#x", dlcep->reason);
	end->resets++;
	if (end->on_reset)
		end->on_reset(end);
	else
		note(end, "!", 1);
}

static bool deliver(struct h1_dlcep *dlcep, const struct h1_arrival *arrival)
{
	struct end *end = end_of(dlcep);

	if (end->full)
		return false;
	end->len = arrival->len;
	end->from = arrival->from;
	if (end->on_arrival)
		end->on_arrival(end, arrival);
	else
		note(end, arrival->data, min_t(unsigned int, arrival->len, LOGGED_OCTETS));
	return true;
}

/* Freed at once, so that the sanitizer sees any later use. */
static void confirm(struct h1_dlcep *dlcep, struct h1_message *message, int err)
{
	struct end *end = end_of(dlcep);

	end->confirmed += !err;
	end->failed += !!err;
	end->failure = -err ?: end->failure;
	if (end->on_confirm)
		end->on_confirm(end, message, err);
	free(message);
}

static void *allocate(struct h1_dle *dle, struct h1_dlcep *dlcep, size_t size)
{
	return dle->ops->alloc(dle, size);
}

static const struct h1_dlcep_ops end_ops = {
	.established	= ignore,
	.ended		= ignore,
	.reset		= reset,
	.deliver	= deliver,
	.updated	= ignore,
	.confirm	= confirm,
	.alloc		= allocate,
};

void end_init(struct end *end, struct node *node, const struct h1_dlc_wish *wish)
{
	*end = (struct end) { .node = node };
	h1_dlc_init(&end->dlcep, &end_ops);
	end->dlcep.wish = *wish;
	end->dlcep.wish.dlcep_class = wish->dlcep_class ?: H1_DLCEP_PEER;
}

struct end *end_new(struct node *node, const struct h1_dlc_wish *wish)
{
	struct end *end = lasting(sizeof(*end));

	end_init(end, node, wish);
	return end;
}

static struct end *begin(struct end *end, enum h1_dlcep_class class, u32 called)
{
	int err;

	end->dlcep.wish.dlcep_class = class;
	err = end_call(end, h1_dlc_connect, called);
	check(!err, "connecting gave %d", err);
	return end;
}

struct end *end_connect(struct node *node, u32 called, const struct h1_dlc_wish *wish)
{
	return begin(end_new(node, wish), H1_DLCEP_PEER, called);
}

struct end *end_publish(struct node *node, u32 addr, const struct h1_dlc_wish *wish)
{
	struct end *end = end_new(node, wish);

	check(!end_call(end, h1_dlc_bind, addr), "%#x is not free", addr);
	return begin(end, H1_DLCEP_PUBLISHER, 0);
}

struct end *end_subscribe(struct node *node, u32 addr, const struct h1_dlc_wish *wish)
{
	return begin(end_new(node, wish), H1_DLCEP_SUBSCRIBER, addr);
}

static void called(struct h1_listener *listener)
{
}

struct h1_listener *listener_new(struct node *node, u32 addr, const struct h1_dlc_wish *wish)
{
	struct h1_listener *listener = lasting(sizeof(*listener));
	struct h1_dlc_wish *own = &end_new(node, wish)->dlcep.wish;

	own->dlsap = h1_addr_is_group(addr) ? 0 : addr;
	*listener = (struct h1_listener) { .called = called, .wish = own, .backlog = 2 };
	check(!h1_listener_bind(node_enter(node), listener, addr), "%#x is not free", addr);
	return listener;
}

struct end *end_accept(struct node *node, struct h1_listener *listener)
{
	struct end *end = end_new(node, listener->wish);

	run_until(listener->waiting, SECONDS(20));
	check(!h1_dlc_accept(node_enter(node), listener, &end->dlcep), "no address");
	return end;
}

void end_send(struct end *end, const void *data, unsigned int len)
{
	struct h1_message *message = calloc(1, sizeof(*message) + len);
	int err;

	check(message, "no memory");
	message->data = memcpy(message + 1, data, len);
	message->len = len;
	err = end_call(end, h1_dlc_send, message);
	check(!err, "sending gave %d", err);
}

void end_say(struct end *end, const char *text)
{
	end_send(end, text, strlen(text));
}

void end_resume(struct end *end)
{
	end->full = false;
	end_call(end, h1_dlc_resume);
}

const char *end_get(struct end *end, struct fieldbus_h1_value *value)
{
	static char text[FIELDBUS_H1_MESSAGE_MAX + 1];
	struct h1_arrival arrival;

	check(h1_dlc_has_value(&end->dlcep, FIELDBUS_H1_READ_LATEST), "the buffer is empty");
	end_call(end, h1_dlc_get, &arrival);
	h1_dlc_got(&end->dlcep, true);
	*value = arrival.value;
	memcpy(text, arrival.data, arrival.len);
	text[arrival.len] = '\0';
	return text;
}

static const char *padded(const char *hex, unsigned int len, const char *octet)
{
	static char text[3 * H1_FRAME_MAX];
	int used = snprintf(text, sizeof(text), "%s ", hex);

	while (len--)
		used += snprintf(text + used, sizeof(text) - used, "%s", octet);
	return text;
}

const char *with_any(const char *hex, unsigned int len)
{
	return padded(hex, len, "..");
}

const char *with_data(const char *hex, unsigned int len)
{
	return padded(hex, len, "61");
}

void station_tell(const char *hex)
{
	station_say(hex);
	clock_run(OCTETS(4));
}

void use_token(void)
{
	const struct record *record = station_ask(TOKEN);

	while (record)
		record = next_frame();
}

const struct record *poll_node(ktime_t limit)
{
	for (ktime_t end = clock_now + limit; clock_now < end; clock_run(MS(100))) {
		const struct record *record = station_ask(TOKEN);

		check(record, "the token was not taken");
		if (record->frame.type <= H1_DT)
			return record;
		while (record && record->frame.type != H1_RT)
			record = next_frame();
	}
	return NULL;
}
