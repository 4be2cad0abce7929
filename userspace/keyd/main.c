// SPDX-License-Identifier: GPL-2.0-only
/* fieldbus-keyd: its words, its socket and its timers. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/prctl.h>
#include <time.h>

#include "keyd.h"
#include "socket.h"
#include "stream.h"

#define SECRET_MIN	16
#define UPDATE_MAX_MS	3600000
#define PERIOD_MS	1000
#define USUAL_DLSAP	254

/* News goes out after this part of a period; a refusal is told once in so many periods. */
#define HASTE		10
#define REPORT_PERIODS	10

enum { SECRET, LEVEL, TAG, GROUP, UPDATE_TIME, PERIOD, DLSAP };

static const struct field fields[] = {
	[SECRET] = {
		"secret", &path_type, "the network's: 16 to 64 octets in hex; or 'none'",
		.required = true },
	[LEVEL] = {
		"level", &choice_type, "of the keys; 256-bit if not given",
		LIST_OF(vnet_level_words) },
	[TAG] = { "tag", &choice_type, "its octets; 4 if not given", LIST_OF(vnet_tag_words) },
	[GROUP] = { "group", &choice_type, "ffdhe2048 if not given", LIST_OF(group_names) },
	[UPDATE_TIME] = {
		"update-time", &ms_type, "P(UD), a private number's life; an hour if not given",
		.min = 1000, .max = UPDATE_MAX_MS },
	[PERIOD] = {
		"period", &ms_type, "between announcements; 1s if not given",
		.min = 100, .max = FIELDBUS_TIME_LIMIT_MAX_MS },
	[DLSAP] = {
		"dlsap", &number_type, "of the announcements; 254 if not given",
		.min = 1, .max = 0xffff },
};

static const struct table table = LIST_OF(fields);

struct keyd {
	struct agent agent;
	struct link link;
	struct sockaddr_fieldbus group;
	int fd;
	__s64 update_ns;
	__s64 renewed_ns, announced_ns, next_report_ns;
};

static void read_secret(struct agent *agent, const char *path)
{
	if (!strcmp(path, "none")) {
		report("with no secret, whoever reaches the network can pose as any station");
		return;
	}
	agent->secret_len = vnet_secret_read(path, agent->secret, sizeof(agent->secret));
	if (agent->secret_len < SECRET_MIN)
		fail("%s has fewer than %d octets; try 'openssl rand -hex 32'", path, SECRET_MIN);
}

/* Stamps go on from the time of day, so that they still rise after a restart. */
static void agent_init(struct agent *agent, const struct link *link, const struct value *of)
{
	struct timespec today;

	agent->link = link->name;
	agent->self = (struct vnet_end) {
		VNET_PARAM(link, DOMAIN), VNET_PARAM(link, STATION), VNET_PARAM(link, NODE),
	};
	agent->terms = (struct terms) {
		ANNOUNCEMENT_VERSION, value_or(&of[GROUP], GROUP_2048),
		value_or(&of[LEVEL], FIELDBUS_VNET_AUTH_256), value_or(&of[TAG], 4),
	};
	agent->period_ns = value_or(&of[PERIOD], PERIOD_MS) * NS_PER_MS;
	clock_gettime(CLOCK_REALTIME, &today);
	agent->stamp = today.tv_sec * NS_PER_S + today.tv_nsec;
	read_secret(agent, of[SECRET].text);
}

/* An end node that stands by needs its keys before it takes over. */
static void open_socket(struct keyd *keyd, __u16 dlsap)
{
	const union fieldbus_addr local = { .vnet.dlsap = dlsap }, all = {
		.vnet = { FIELDBUS_VNET_ALL, FIELDBUS_VNET_ALL, dlsap, FIELDBUS_VNET_ROLE_BOTH },
	};
	int err;

	keyd->group = socket_address(&keyd->link, &all);
	keyd->fd = socket_open(&keyd->link, SOCK_DGRAM);
	socket_set(keyd->fd, SOL_FIELDBUS_VNET, FIELDBUS_VNET_SERVICE, FIELDBUS_VNET_MUS);
	socket_set(keyd->fd, SOL_FIELDBUS_VNET, FIELDBUS_VNET_ON_STANDBY, 1);
	err = socket_bind(keyd->fd, &keyd->link, &local);
	if (err)
		client_fail(&keyd->link, "agree on keys", err);
}

static void parse(struct keyd *keyd, struct args *args)
{
	const char *name = link_take_name(args);
	struct values own = { .table = &table };

	values_parse(args, (struct values *[]) { &own, NULL });
	values_require(&own);
	if (!value_or(&own.of[LEVEL], FIELDBUS_VNET_AUTH_256))
		fail_usage("a key's level is 64-bit, 128-bit or 256-bit");
	link_get_of_type(&keyd->link, name, FIELDBUS_VNET, "keys");
	agent_init(&keyd->agent, &keyd->link, own.of);
	keyd->update_ns = value_or(&own.of[UPDATE_TIME], UPDATE_MAX_MS) * NS_PER_MS;
	open_socket(keyd, value_or(&own.of[DLSAP], USUAL_DLSAP));
}

/* A link that is down or busy may recover, and every announcement is repeated. */
static void check_error(const struct keyd *keyd, int err)
{
	if (err && err != EAGAIN && err != ENETDOWN)
		client_fail(&keyd->link, "agree on keys", err);
}

static void announce(struct keyd *keyd)
{
	__u8 octets[FIELDBUS_VNET_DATA_MAX];
	size_t len = announcement_write(&keyd->agent, octets);

	if (sendto(keyd->fd, octets, len, MSG_DONTWAIT, (const void *)&keyd->group,
		   sizeof(keyd->group)) < 0)
		check_error(keyd, errno);
	keyd->announced_ns = now_ns();
}

static void take_message(struct keyd *keyd)
{
	struct message message;
	int err = socket_receive(keyd->fd, &keyd->link, &message);
	const char *refusal;
	char text[WORD_MAX];
	struct vnet_end from;

	check_error(keyd, err);
	if (err)
		return;
	from = (struct vnet_end) {
		message.from.sfb_addr.vnet.domain, message.from.sfb_addr.vnet.station,
		message.options.of[VNET_MESSAGE_NODE].number,
	};
	refusal = announcement_take(&keyd->agent, from, message.data.data, message.data.len);
	if (refusal && now_ns() >= keyd->next_report_ns) {
		report("a message from %s is ignored: %s", vnet_end_text(from, text), refusal);
		keyd->next_report_ns = now_ns() + REPORT_PERIODS * keyd->agent.period_ns;
	}
}

static __s64 next_announcement(const struct keyd *keyd)
{
	return keyd->announced_ns + keyd->agent.period_ns / (keyd->agent.has_news ? HASTE : 1);
}

static void run_once(struct keyd *keyd)
{
	if (!keyd->agent.private || now_ns() >= keyd->renewed_ns + keyd->update_ns) {
		private_renew(&keyd->agent);
		keyd->renewed_ns = now_ns();
	}
	if (now_ns() >= next_announcement(keyd)) {
		peers_retire_keys(&keyd->agent);
		announce(keyd);
	}
	if (stream_wait(keyd->fd, MIN(next_announcement(keyd), keyd->renewed_ns + keyd->update_ns)))
		take_message(keyd);
}

static int help(void)
{
	puts("usage: fieldbus-keyd LINK secret PATH|none [KEY VALUE]...\n"
	     "Agree on keys with the other end nodes of a vnet link, and keep them fresh.\n");
	table_help(&table);
	flush_output();
	return EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
	struct args args = { argv + 1 };
	static struct keyd keyd;

	setvbuf(stderr, NULL, _IOLBF, 0);
	if (args_accept(&args, "help") || args_accept(&args, "-h") || args_accept(&args, "--help"))
		return help();
	/* No secret is to end up in a core file. */
	prctl(PR_SET_DUMPABLE, 0);
	parse(&keyd, &args);
	peers_adopt(&keyd.agent);
	stream_begin();
	stream_announce("agreeing on keys on", keyd.link.name);
	while (!stream_stopped())
		run_once(&keyd);
	socket_close(keyd.fd);
	return EXIT_SUCCESS;
}
