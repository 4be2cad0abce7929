// SPDX-License-Identifier: GPL-2.0-only
/* The table of protocols. */
#include <string.h>

#include "watch.h"

static const struct {
	const char *name;
	const struct protocol *protocol;
} protocols[] = {
	[FIELDBUS_H1]	= { "h1", &h1_protocol },
	[FIELDBUS_PNET]	= { "pnet", &pnet_protocol },
	[FIELDBUS_EPA]	= { "epa", &epa_protocol },
	[FIELDBUS_VNET]	= { "vnet", &vnet_protocol },
};

const struct protocol *protocol_named(const char *name)
{
	char names[WORD_MAX];
	int len = 0;

	for_each_protocol(it) {
		const char *own = protocol_name(it->layer.id);

		if (!strcasecmp(name, own))
			return it;
		len += snprintf(names + len, WORD_MAX - len, "%s%s", len ? ", " : "", own);
	}
	fail_usage("'%s' is not a type of fieldbus; this version has %s", name, names);
}

/* NULL for one that only a newer kernel has. */
const struct protocol *protocol_numbered(__u32 id)
{
	return id < ARRAY_SIZE(protocols) ? protocols[id].protocol : NULL;
}

/* The first comes after NULL, and NULL after the last. */
const struct protocol *protocol_after(const struct protocol *protocol)
{
	for (size_t id = protocol ? protocol->layer.id + 1 : 0; id < ARRAY_SIZE(protocols); id++)
		if (protocols[id].protocol)
			return protocols[id].protocol;
	return NULL;
}

/* The one that usually runs on that UDP port, or NULL. */
const struct protocol *protocol_on_port(__u16 port)
{
	if (!port)
		return NULL;
	for_each_protocol(it)
		if (it->watcher->udp_ports[0] == port || it->watcher->udp_ports[1] == port)
			return it;
	return NULL;
}

const char *protocol_name(__u32 id)
{
	return id < ARRAY_SIZE(protocols) && protocols[id].name ? protocols[id].name : "unknown";
}

void protocols_help(void (*help)(const struct protocol *protocol))
{
	for_each_protocol(it) {
		printf("\nWith type %s:\n", protocol_name(it->layer.id));
		help(it);
	}
}
