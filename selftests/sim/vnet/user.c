// SPDX-License-Identifier: GPL-2.0-only
/* The engines' users. */
#include <stdlib.h>

#include "sim.h"

#define USERS_MAX	80

struct message {
	struct vnet_request request;
	struct user *user;
	u32 serial;
	u8 data[];
};

/* They last as long as their test. */
static struct user *users[USERS_MAX];
static unsigned int user_count;

static struct user *user_add(struct node *node, enum fieldbus_vnet_service service)
{
	struct user *user = test_alloc(sizeof(*user));

	check(user_count < USERS_MAX, "too many users");
	users[user_count++] = user;
	user->node = node;
	user->dlsap.service = service;
	user->dlsap.max_size = FIELDBUS_VNET_DATA_MAX;
	return user;
}

struct user *user_bind(struct node *node, enum fieldbus_vnet_service service, u16 id)
{
	struct user *user = user_add(node, service);

	check_equal(vnet_bind(&node->dle, &user->dlsap, id), 0);
	return user;
}

struct user *user_connect(struct node *node, enum fieldbus_vnet_service service, u8 station)
{
	struct user *user = user_add(node, service);

	user->pattern = (struct vnet_request) {
		.dlsap		= &user->dlsap,
		.to		= { .station = station, .dlsap = DLSAP },
		.path.priority	= FIELDBUS_VNET_PRIORITY_NORMAL,
		.len		= sizeof(u32),
		.service	= service,
	};
	return user;
}

int user_try_send(struct user *user)
{
	struct message *message = test_alloc(sizeof(*message) + user->pattern.len);
	int err;

	check(user->sent < RECORDS_MAX, "too many messages");
	*message = (struct message) { user->pattern, user, user->sent };
	memcpy(message->data, &message->serial, sizeof(message->serial));
	message->request.data = message->data;
	err = vnet_submit(node_enter(user->node), &message->request);
	if (err)
		free(message);
	else
		user->outcome[user->sent++] = NO_OUTCOME;
	node_leave(user->node);
	return err;
}

void user_send(struct user *user, unsigned int count)
{
	while (count--)
		check_equal(user_try_send(user), 0);
}

void user_stream(struct user *user, unsigned int count, ktime_t interval)
{
	while (count--) {
		user_send(user, 1);
		clock_run(interval);
	}
}

int user_indicate(struct vnet_dle *dle, struct vnet_dlsap *dlsap,
		  const struct vnet_arrival *arrival, bool sequence_error)
{
	struct user *user = container_of(dlsap, struct user, dlsap);
	struct indication *in = &user->in[user->received];

	if (user->full)
		return -ENOMEM;
	check(user->received++ < RECORDS_MAX, "too many indications");
	*in = (struct indication) { .time = clock_now, .sequence_error = sequence_error };
	memcpy(&in->serial, arrival->frame.data, sizeof(in->serial));
	return 0;
}

void user_complete(struct vnet_dle *dle, struct vnet_request *request, int error)
{
	struct message *message = container_of(request, struct message, request);
	struct user *user = message->user;

	test_log(dle->config.station, "outcome of %u: %d", message->serial, error);
	check_equal(user->outcome[message->serial], NO_OUTCOME);
	user->outcome[message->serial] = error;
	user->outcome_time[message->serial] = clock_now;
	user->failed += !!error;
	user->succeeded += !error;
	free(message);
}

struct pair pair_up(enum fieldbus_vnet_service service)
{
	struct pair pair = { node_add(1, 1, 0) };

	pair.far = node_add(1, 2, 0);
	pair.client = user_connect(pair.near, service, vnet_is_multipoint(service) ? ALL : 2);
	pair.server = user_bind(pair.far, service, DLSAP);
	return pair;
}

void check_all_delivered(const struct pair *pair)
{
	check_equal(pair->client->failed, 0);
	check_equal(pair->client->succeeded, pair->client->sent);
	check_equal(pair->server->received, pair->client->sent);
	for (unsigned int i = 0; i < pair->server->received; i++) {
		check_equal(pair->server->in[i].serial, i);
		check_equal(pair->server->in[i].sequence_error, false);
	}
}

void check_promises(const struct user *client, struct user *const *servers, unsigned int count)
{
	bool delivered[RECORDS_MAX] = {};

	check_equal(client->succeeded + client->failed, client->sent);
	for (; count--; servers++) {
		const struct indication *in = (*servers)->in;

		for (unsigned int i = 0; i < (*servers)->received; i++) {
			check(in[i].serial < client->sent, "%u was never sent", in[i].serial);
			check(!i || in[i].serial > in[i - 1].serial, "%u came twice or late",
			      in[i].serial);
			delivered[in[i].serial] = true;
		}
	}
	for (unsigned int i = 0; i < client->sent; i++)
		check(client->outcome[i] || delivered[i], "%u was lost in silence", i);
}
