// SPDX-License-Identifier: GPL-2.0-only
/* Loading and reading an H1 schedule of many entries. */
#include <linux/fieldbus/h1_schedule.h>

#include "../../guards/attributes.h"
#include "scale.h"

#define ENTRIES		250
#define SECOND_UNITS	(SECOND / FIELDBUS_H1_SCHEDULE_UNIT_NS)

static void begin(int cmd)
{
	request_begin(genl_family(FIELDBUS_FAMILY_NAME), cmd, 0);
	put_u32(FIELDBUS_A_LINK_IFINDEX, addresses[CLIENT].sfb_ifindex);
}

static void put_entry(int number)
{
	nest_begin(FIELDBUS_A_H1_SCHED_ENTRY);
	put_u32(FIELDBUS_A_H1_ENTRY_PERIOD, 300 * SECOND_UNITS);
	put_u32(FIELDBUS_A_H1_ENTRY_OFFSET, number * SECOND_UNITS);
	put_u32(FIELDBUS_A_H1_ENTRY_DURATION, 100);
	nest_begin(FIELDBUS_A_H1_ENTRY_ELEMENT);
	put_u32(FIELDBUS_A_H1_ELEMENT_TYPE, FIELDBUS_H1_ELEMENT_COMPEL);
	put_u32(FIELDBUS_A_H1_ELEMENT_ADDRESS, 0x1120 + number % 200);
	nest_end();
	nest_end();
}

static void time_request(const char *job, int count)
{
	int64_t start = own_ns();

	need(genl_talk(request_current(), NULL, NULL), job);
	report_time("H1", job, count, (double)(own_ns() - start) / count);
}

/* A table has one size, whatever it holds, so its memory is not measured. */
void measure_schedules(int size)
{
	for_both_sizes(count, ENTRIES) {
		plant_build(&h1_datagram_stage);
		stage_enter(CLIENT);
		begin(FIELDBUS_CMD_LINK_TABLES_SET);
		nest_begin(FIELDBUS_A_LINK_TABLES);
		nest_begin(FIELDBUS_H1);
		nest_begin(FIELDBUS_A_H1_TABLE_SCHEDULE);
		for (int i = 0; i < count; i++)
			put_entry(i);
		nest_end();
		nest_end();
		nest_end();
		time_request("load schedule entries", count);
		begin(FIELDBUS_CMD_LINK_TABLES_GET);
		time_request("read schedule entries", count);
		plant_clear();
	}
}
