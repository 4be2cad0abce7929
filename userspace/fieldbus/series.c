// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <string.h>
#include <sys/param.h>

#include "series.h"
#include "stream.h"
#include "terminal.h"

/* How often a long pause looks up to show progress. */
#define GLANCE_NS	(300 * NS_PER_MS)

/* An answer that is a message of its own is not waited for, unless the user asks. */
void series_parse(struct series *series, struct args *args, struct values *own)
{
	struct values *options = &series->client.options;

	client_parse(&series->client, args, own, &series->request, &series->message, &series->to);
	for (unsigned int i = 0; i < options->table->count; i++)
		if (!strcmp(options->table->field[i].name, "wait"))
			options->of[i].given = true;
}

void series_open(struct series *series, const struct value *confirm)
{
	client_open_to(&series->client, &series->to, confirm);
	client_configure(&series->client, &series->request, &series->message);
	client_prepare(&series->client, &series->to);
	series->start_ns = now_ns();
	series->due_ns = series->start_ns;
}

static void show_progress(const struct series *series)
{
	if (series->planned)
		progress("%lld of %lld sent, %lld failed", series->sent, series->planned,
			 series->failed);
	else
		progress("%lld sent, %lld failed", series->sent, series->failed);
}

/* Lost time is not made up for with a burst. Returns false if the user has asked to stop. */
bool series_pause(struct series *series, __s64 ns)
{
	__s64 now = now_ns();

	series->due_ns = MAX(series->due_ns + ns, now);
	for (; now < series->due_ns && !stream_stopped(); now = now_ns()) {
		stream_wait(-1, MIN(series->due_ns, now + GLANCE_NS));
		show_progress(series);
	}
	return !stream_stopped();
}

/* Returns false if there is no point in trying another. */
bool series_send(struct series *series, const __u8 *data, size_t len)
{
	struct outcome outcome;

	client_request(&series->client, &series->to, data, len, &outcome);
	series->sent += outcome.sent;
	series->octets += outcome.sent ? (__s64)len : 0;
	if (outcome.err == ECANCELED)
		return false;
	if (outcome.err && outcome.err != series->last_err)
		outcome_report(&series->client.link, &series->to, &outcome);
	series->failed += !!outcome.err;
	series->last_err = outcome.err ?: series->last_err;
	show_progress(series);
	return outcome.sent;
}

static void print_json(const struct series *series, __s64 ns, double rate)
{
	json_object *object = json_object_new_object();

	json_add_number(object, "sent", series->sent);
	json_add_number(object, "failed", series->failed);
	json_add_number(object, "octets", series->octets);
	json_add_number(object, "duration_ns", ns);
	json_add_real(object, "per_second", rate);
	json_add(object, "last_failure", failure_json(&series->client.link, series->last_err));
	json_print(object);
}

/* Prints the summary. Closing waits for what is still queued, so it counts towards the time. */
void series_close(struct series *series)
{
	double rate;
	__s64 ns;

	if (series->client.hold_ns && series->sent && !series->last_err)
		series_pause(series, series->client.hold_ns);
	socket_close(series->client.fd);
	ns = MAX(now_ns() - series->start_ns, 1);
	rate = (double)series->sent * NS_PER_S / (double)ns;
	if (output.json) {
		print_json(series, ns, rate);
		return;
	}
	print("%lld sent, %lld failed, %lld octets in %.3f s, %.1f a second", series->sent,
	      series->failed, series->octets, (double)ns / NS_PER_S, rate);
	end_line();
}
