// SPDX-License-Identifier: GPL-2.0-only
/* fieldbus scan */
#include <stdlib.h>

#include "command.h"
#include "socket.h"
#include "stream.h"
#include "terminal.h"

static void show_node(const struct protocol *protocol, unsigned int node, const char *answer,
		      json_object *list)
{
	char name[WORD_MAX];
	json_object *object;

	if (!list) {
		protocol->node_type->format(NULL, node, name);
		print("node %s: %s", name, answer);
		end_line();
		return;
	}
	object = json_object_new_object();
	json_add_number(object, "address", node);
	json_add_text(object, "answer", answer);
	json_object_array_add(list, object);
}

static int scan_run(struct args *args)
{
	json_object *list = output.json ? json_object_new_array() : NULL;
	const char *name = link_take_name(args);
	unsigned int found = 0, node;
	struct client client = {};

	link_get_supported(&client.link, name);
	client.options.table = &client.link.protocol->scan_options;
	values_parse(args, (struct values *[]) { &client.options, NULL });
	client_open(&client, FIELDBUS_CONFIRM_REMOTE);
	client_prepare(&client, NULL);
	if (client.unready)
		client_fail(&client.link, "scan", client.unready);
	for (node = 1; node <= client.link.protocol->node_max && !stream_stopped(); node++) {
		const char *answer = client.link.protocol->probe(&client, node);

		progress("node %u of %u, %u found", node, client.link.protocol->node_max, found);
		if (!answer)
			continue;
		show_node(client.link.protocol, node, answer, list);
		found++;
	}
	socket_close(client.fd);

	if (list) {
		json_print(list);
	} else {
		print("%u found", found);
		end_line();
	}
	if (stream_stopped())
		fail("the scan was stopped at node %u", node - 1);
	return EXIT_SUCCESS;
}

static void list_options(const struct protocol *protocol)
{
	table_help(&protocol->scan_options);
}

static void scan_help(void)
{
	protocols_help(list_options);
}

const struct command scan_command = {
	"scan", "LINK [KEY VALUE]...", "List the nodes that are there, and how they answer.",
	scan_run, .help = scan_help,
};
