// SPDX-License-Identifier: GPL-2.0-only
/* What addresses, requests and answers mean on EPA. */
#include <arpa/inet.h>
#include <errno.h>
#include <string.h>

#include "epa.h"
#include "socket.h"

/* An answer may need ARP first, and each frame up to two macrocycles. */
#define ANSWER_MACROCYCLES	6
#define ANSWER_SLACK_NS		(100 * NS_PER_MS)

/* As events give it: a number, in the host's byte order. */
static void node_format(const struct field *field, __s64 number, char *text)
{
	ip_type.format(field, htonl(number), text);
}

const struct field_type epa_node_type = { .format = node_format };

void epa_parse_address(const char *text, union fieldbus_addr *addr)
{
	const char *colon = strchr(text, ':');
	int ip_len = colon ? (int)(colon - text) : 0;
	char ip[WORD_MAX];
	__s64 port;

	memset(addr, 0, sizeof(*addr));
	snprintf(ip, sizeof(ip), "%.*s", ip_len, text);
	if (!colon || (ip_len && inet_pton(AF_INET, ip, &addr->epa.ip) != 1) ||
	    !parse_number(colon + 1, &port) || port < 1 || port > UINT16_MAX)
		fail_usage("'%s' is not an EPA address: write IP:PORT, as in 192.168.0.2:5000",
			   text);
	addr->epa.port = htons(port);
}

void epa_format_address(const union fieldbus_addr *addr, char *text)
{
	char ip[INET_ADDRSTRLEN];

	snprintf(text, WORD_MAX, "%s:%u", inet_ntop(AF_INET, &addr->epa.ip, ip, sizeof(ip)),
		 ntohs(addr->epa.port));
}

json_object *epa_address_json(const union fieldbus_addr *addr)
{
	json_object *object = json_object_new_object();
	char ip[INET_ADDRSTRLEN];

	json_add_text(object, "ip", inet_ntop(AF_INET, &addr->epa.ip, ip, sizeof(ip)));
	json_add_number(object, "port", ntohs(addr->epa.port));
	return object;
}

/* A subnet's broadcast address cannot be told from the address alone. */
bool epa_is_broadcast(const union fieldbus_addr *addr)
{
	return addr->epa.ip == INADDR_BROADCAST || IN_MULTICAST(ntohl(addr->epa.ip));
}

static int bind_source(const struct client *client)
{
	const struct value *given = &client->options.of[EPA_REQUEST_FROM];
	union fieldbus_addr from;

	if (!given->given)
		return 0;
	epa_parse_address(given->text, &from);
	return socket_bind(client->fd, &client->link, &from);
}

static __s64 answer_ns(const struct client *client, const union fieldbus_addr *to)
{
	const struct value *wait = &client->options.of[EPA_REQUEST_WAIT];

	if (wait->given)
		return wait->number * NS_PER_MS;
	if (epa_is_broadcast(to) || client->confirm == FIELDBUS_CONFIRM_NONE)
		return 0;
	return ANSWER_MACROCYCLES * NS_PER_US * EPA_PARAM(&client->link, MACROCYCLE_US) +
	       ANSWER_SLACK_NS;
}

static void prepare_value(struct client *client)
{
	const struct value *of = client->options.of;

	socket_set(client->fd, SOL_FIELDBUS_EPA, FIELDBUS_EPA_LIFETIME_MS,
		   of[EPA_REQUEST_LIFETIME].number);
	socket_set(client->fd, SOL_FIELDBUS_EPA, FIELDBUS_EPA_OFFSET_US,
		   value_or(&of[EPA_REQUEST_OFFSET], FIELDBUS_EPA_OFFSET_LINK));
	client->hold_ns = of[EPA_REQUEST_LIFETIME].number * NS_PER_MS;
}

/* EPA acknowledges nothing: a request succeeds once it is sent, and a program may answer it. */
int epa_prepare(struct client *client, const union fieldbus_addr *to)
{
	const struct value *of = client->options.of;
	bool is_periodic = of[EPA_REQUEST_LIFETIME].given;

	if (!to)
		return EOPNOTSUPP;
	if (of[EPA_REQUEST_OFFSET].given && !is_periodic)
		fail_usage("'offset' is about periodic data: give 'lifetime T' too");
	client->answer_ns = answer_ns(client, to);
	if (is_periodic)
		prepare_value(client);
	if (!client->confirm_chosen)
		client_confirm(client, is_periodic ? FIELDBUS_CONFIRM_NONE :
						     FIELDBUS_CONFIRM_LOCAL);
	return bind_source(client);
}

void epa_explain(const struct link *link, const union fieldbus_addr *to, int err, char *details)
{
	if (to && err == EINVAL)
		snprintf(details, DETAILS_MAX, "; %s",
			 "nothing is confirmed remotely, and data with a 'lifetime' not at all");
}
