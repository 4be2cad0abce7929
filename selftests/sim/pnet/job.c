// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>

#include "job.h"
#include "../test.h"

#define ID_LEN		FIELDBUS_PNET_REQUEST_MIN
#define JOBS_MAX	BIT(8 * ID_LEN)

/* By the time that its place is needed again, nothing may refer to a request. */
#define JOBS_KEPT	16384

static struct job jobs[JOBS_KEPT];
static u32 job_count;

static struct pnet_payload make_payload(u8 *data, u32 id, unsigned int data_max)
{
	struct pnet_payload payload = { .data = data };

	payload.len = random_between(ID_LEN, data_max);
	payload.control = random_between(1, FIELDBUS_PNET_INSTRUCTION_MASK);
	payload.format = random_between(0, PNET_FORMAT_MAX);
	random_fill(data, payload.len);
	for (unsigned int i = 0; i < ID_LEN; i++)
		data[i] = id >> 8 * i;
	return payload;
}

struct job *job_new(unsigned int data_max)
{
	struct job *job = &jobs[job_count % JOBS_KEPT];

	check(job_count < JOBS_MAX, "too many requests");
	check(job_count < JOBS_KEPT || job->ended, "request %u never ends", job->id);
	*job = (struct job){ .id = job_count++ };
	job->request = make_payload(job->request_data, job->id, data_max);
	job->reply = make_payload(job->reply_data, job->id, data_max);
	return job;
}

struct job *job_of(const struct pnet_payload *payload)
{
	u32 id = 0;

	if (payload->len < ID_LEN)
		return NULL;
	for (unsigned int i = 0; i < ID_LEN; i++)
		id |= payload->data[i] << 8 * i;
	return id < job_count && jobs[id % JOBS_KEPT].id == id ? &jobs[id % JOBS_KEPT] : NULL;
}

bool payload_equal(const struct pnet_payload *a, const struct pnet_payload *b)
{
	return a->len == b->len && a->control == b->control && a->format == b->format &&
	       (!a->len || !memcmp(a->data, b->data, a->len));
}
