// SPDX-License-Identifier: GPL-2.0-only
/* SPDUs, against octets worked out from the tables of Annex B. */
#include <errno.h>

#include "test_codec.h"

#define REQUEST	"61 71 0007 1000 000000010000 00000020 00000040 00000c80 00000003"
#define SUMMARY	"ff00 0005 0100 02 03 0040 0001 0050 1000 010203040506 00007d00"
#define SUB	"ff08 0005 0002 00003e80"

#define BASIC	.basic = { 3, 1, 4, 4, 0x3fff, 0x1000, 30000

/* Each is its head, its items and its end mark. */
static const struct example {
	const char *head, *items, *end;
	struct h1_spdu spdu;
} examples[] = {
	{ "01 02 8030 0050 10 a5", "", "", { H1_SPDU_PROBE_RESPONSE, 1,
	  .probe_response = { 2, true, false, 48, 80, 16, 0xa5 } } },
	{ "01 06 4fff 0001 00 00", "", "", { H1_SPDU_PROBE_RESPONSE, 1,
	  .probe_response = { 6, false, true, 4095, 1 } } },
	{ "09 31 04 04 3fff 1000 7530 a5", "", "", { H1_SPDU_ACTIVATION, 1, BASIC, 0xa5 } } },
	{ "f0 81 0005 0102", "", "",
	  { H1_SPDU_DATABASE_STATUS, .database = { true, false, true, 5, 258 } } },
	{ "f0 02 0001 0001", "", "",
	  { H1_SPDU_DATABASE_STATUS, .database = { false, true, false, 1, 1 } } },
	{ "f1 0009", "15 83 f7 42", "", { H1_SPDU_LIVE_LIST_CHANGE, .revision = 9 } },
	{ "f2", "", "", { H1_SPDU_LIVE_LIST_REQUEST } },
	/* ff to f8, then f7, f6, 15 to 10: ff, f7, 14 and 10 live; f7 sleeps */
	{ "f3 14 0009 16 e0 80 91 00 80", "", "", { H1_SPDU_LIVE_LIST_DETAIL, .live_list = {
	  0x14, 9, 0x16, 0xe0, { [2] = 0x11, [30] = 0x80, [31] = 0x80 }, { [30] = 0x80 } } } },
	/* ff to f8, then 13 to 10 */
	{ "f3 10 0001 14 e4 01 10", "", "", { H1_SPDU_LIVE_LIST_DETAIL, .live_list = {
	  0x10, 1, 0x14, 0xe4, { [2] = 0x01, [31] = 0x01 } } } },
	{ "ec", "", "", { H1_SPDU_CONFORMANCE_QUERY } },
	{ "21 02 a6 f0 0d a3", "", "", { H1_SPDU_CONFORMANCE_REPLY, 1, .conformance = {
	  2, true, false, true, false, false, true, true, false, true, 3, 16, true, 5,
	  2, true, false, false, 3 } } },
	{ "21 02 59 21 00 59", "", "", { H1_SPDU_CONFORMANCE_REPLY, 1, .conformance = {
	  2, false, true, false, true, true, false, false, true, false, 1, 1, false, 0,
	  1, false, true, true, 1 } } },
	{ "ed", "", "", { H1_SPDU_BASIC_REQUEST } },
	{ "29 31 04 04 3fff 1000 7530 0008 0a 10", "", "",
	  { H1_SPDU_BASIC_REPLY, 1, BASIC, 0, 8, 10, 16 } } },
	{ "ee", "", "", { H1_SPDU_MASTER_REQUEST } },
	{ "31 40 0058 0118 014e ea60 29 c4 1388 0030 03e8 1002", "", "", { H1_SPDU_MASTER_REPLY, 1,
	  .master = { 64, 88, 280, 334, 60000, 41, 196, 5000, 48, 1000, 0x1002 } } },
	{ "ef 20", "", "", { H1_SPDU_HOLD_TIME_REQUEST, .hold_times = { 0x20 } } },
	{ "39 10 0118 0000 0000 0000 0000 0000 0000 0000 0000 0000 0000 0000 0000 0000 0000 fde8",
	  "", "", { H1_SPDU_HOLD_TIME_ARRAY, 1, .hold_times = { 0x10, { 280, [15] = 65000 } } } },
	{ "39 00", "", "", { H1_SPDU_HOLD_TIME_ARRAY, 1 } },
	{ "f8", "", "", { H1_SPDU_AWAKENED } },
	{ "f9", "", "", { H1_SPDU_SLEEP_NOTIFICATION } },
	{ "fa", "", "", { H1_SPDU_SLEEP_ACKNOWLEDGE } },
	{ "f4", "", "", { H1_SPDU_RELINQUISH_LAS } },
	{ "f5", "", "", { H1_SPDU_ACCEPT_LAS_REQUEST } },
	{ "f6", "", "", { H1_SPDU_ACCEPT_LAS_REPLY } },

	{ REQUEST, "02 1520 0030", "", { H1_SPDU_SCHEDULE_REQUEST, 1, .request = {
	  H1_SEQUENCE_CONTIGUOUS, H1_PERIODIC, H1_URGENT, 7, 0x1000, 0x10000, 32, 64, 3200, 3 } } },
	{ "69 0007 00 1000 010203040506", "", "",
	  { H1_SPDU_SCHEDULING_COMPLETED, 1, .outcome = { 7, 0, 0x1000, 0x010203040506 } } },
	{ "69 0007 83", "", "",
	  { H1_SPDU_SCHEDULING_COMPLETED, 1, .outcome = { 7, H1_SCHEDULING_NO_RESOURCE } } },
	{ "fc 0007", "", "", { H1_SPDU_CANCEL_SCHEDULE, .outcome = { 7 } } },
	{ "fd 0007 04", "", "",
	  { H1_SPDU_SCHEDULE_CANCELLED, .outcome = { 7, H1_SCHEDULING_WRONG_TIME_BASE } } },
	{ SUMMARY, "0001 0200", "0000", { H1_SPDU_SUMMARY,
	  .summary = { 5, 0x100, 2, 3, 64, 1, 80, 0x1000, 0x010203040506, 32000 } } },
	{ "ff00 0000", "", "", { H1_SPDU_SUMMARY } },
	{ SUB, "00000140 0060 b1 1520 0000", "00000000",
	  { H1_SPDU_SUB_SCHEDULE, .sub = { 5, 2, 16000 } } },
	{ "ff08 0005 0000", "", "", { H1_SPDU_SUB_SCHEDULE, .sub = { 5 } } },
	{ "fe00", "", "", { H1_SPDU_SUMMARY_REQUEST } },
	{ "fe08 0005 0002", "", "", { H1_SPDU_SUB_SCHEDULE_REQUEST, .sub = { 5, 2 } } },

	{ "41 01 01020304 20 0140", "", "", { H1_SPDU_ADDRESS_QUERY, 1,
	  .address = { 0x01020304, { H1_USE_GROUP, false, 0x0140 }, true } } },
	{ "49 10 00000000 36 00800040 40 10001408", "", "", { H1_SPDU_ADDRESS_REPORT, 1,
	  .address = { 0, { H1_USE_CONSTRAINED, true, 0x00800040 }, .reason = H1_REPORT_ACTIVATED,
		       .has_remote = true, .remote = 0x10001408 } } },
	{ "49 00 00000009 28 1520 50 01 54 c4 40 0040 00 00 0000 28 1420", "", "",
	  { H1_SPDU_ADDRESS_REPORT, 1, .address = {
	    9, { H1_USE_PEER, false, 0x1520 }, .has_dlcep = true, .has_peer = true,
	    .dlcep = { .version = 1, H1_DLCEP_PEER, H1_URGENT, H1_SIZE_SHORT,
		       .send = { H1_CLASSICAL, .window = 4, H1_SD_C, .max_size = 64 } },
	    .peer = { H1_USE_PEER, false, 0x1420 } } } },
	{ "51 8201 00000009 00", "", "", { H1_SPDU_LIST_QUERY, 1,
	  .list = { 9, H1_SELECT_STANDARD | H1_SELECT_PUBLISHER | H1_SELECT_GROUP } } },
	{ "59 00000009", "21 1508 3c 10001530", "10 0a0b0c0d",
	  { H1_SPDU_LIST_REPLY, 1, .list = { 9, 0, true, 0x0a0b0c0d } } },
};

static struct octets whole(const struct example *example)
{
	const char *const parts[] = { example->head, example->items, example->end };
	struct octets wire = {};

	for (unsigned int i = 0; i < ARRAY_SIZE(parts); i++) {
		struct octets part = hex(parts[i]);

		memcpy(wire.at + wire.len, part.at, part.len);
		wire.len += part.len;
	}
	return wire;
}

static bool same_contents(struct h1_spdu *a, struct h1_spdu *b)
{
	size_t from = offsetof(struct h1_spdu, revision);

	return a->type == b->type && a->items.left == b->items.left &&
	       (!a->items.left || same(a->items.at, b->items.at, a->items.left)) &&
	       same((u8 *)a + from, (u8 *)b + from, sizeof(*a) - from);
}

static int decode_fenced(const u8 *octets, unsigned int len)
{
	u8 *copy = fenced(octets, len);
	struct h1_spdu spdu;
	int used = h1_spdu_decode(&spdu, copy, len);

	check(used > 0 || spdu.type == H1_SPDU_NONE, "a failure left a type");
	unfence(copy);
	return used;
}

TEST(codec_every_spdu)
{
	u64 seen = 0;

	for (const struct example *it = examples; it < examples + ARRAY_SIZE(examples); it++) {
		struct octets wire = whole(it), items = hex(it->items);
		struct h1_spdu wanted, got;

		memcpy(&wanted, &it->spdu, sizeof(wanted));
		wanted.items = (struct h1_reader) { items.at, items.len };
		check(h1_spdu_decode(&got, wire.at, wire.len) == (int)wire.len, "%s", it->head);
		check(same_contents(&got, &wanted) && got.version == H1_VERSION, "%s",
		      it->head);
		for (unsigned int size = 0; size <= wire.len; size++) {
			u8 *room = fenced(wire.at + 1, size);
			int len = h1_spdu_encode(&wanted, room, size);

			check(len == (size < wire.len ? -EMSGSIZE : (int)size), "%s", it->head);
			check(same(room, wire.at, size), "%s", it->head);
			unfence(room);
		}
		seen |= BIT_ULL(got.type);
	}
	check(seen == BIT_ULL(H1_SPDU_TYPES) - 2, "0x%llx", seen);
}

/* These end where their octets do, so some of their beginnings are SPDUs too. */
static bool is_open_ended(enum h1_spdu_type type)
{
	return type == H1_SPDU_LIVE_LIST_CHANGE || type == H1_SPDU_LIVE_LIST_DETAIL ||
	       type == H1_SPDU_SCHEDULE_REQUEST || type == H1_SPDU_ADDRESS_REPORT;
}

TEST(codec_spdus_of_wrong_length)
{
	for (const struct example *it = examples; it < examples + ARRAY_SIZE(examples); it++) {
		bool chains = it->spdu.type == H1_SPDU_SUMMARY ||
			      it->spdu.type == H1_SPDU_SUB_SCHEDULE;
		struct octets wire = whole(it);

		for (unsigned int len = 0; len < wire.len; len++)
			check(decode_fenced(wire.at, len) == -EBADMSG ||
			      is_open_ended(it->spdu.type),
			      "%s: %u", it->head, len);
		memset(wire.at + wire.len, 0xff, 3);
		check(decode_fenced(wire.at, wire.len + 3) == (chains ? (int)wire.len : -EBADMSG),
		      "%s", it->head);
	}
}

TEST(codec_spdus_that_are_refused)
{
	static const char *const unknown[] = { "11", "e0", "f7", "fb", "ff01 0000", "fe10" };
	static const char *const bad[] = {
		"f1 0009 15", "f1 0009 15 00", "f1 0009 0f 03", "f3 10 0001 14 e4 01", "ef 21",
		REQUEST "05 1520 0030", REQUEST "08 10001520 0030", REQUEST "01 1520 00",
		REQUEST "00 00", "ff08 0005 0002 00000000 00000000",
		SUB "00000140 0060 b0 1520 0000 00000000",
		SUB "00000140 0060 81 1520 0010 0000 00000000",
		"41 00 00000001 22 1408", "49 00 00000001 26 1408 40 1000", "59 00000009 21 1508",
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(unknown); i++)
		check(decode_fenced(hex(unknown[i]).at, hex(unknown[i]).len) == -EOPNOTSUPP, "%s",
		      unknown[i]);
	for (unsigned int i = 0; i < ARRAY_SIZE(bad); i++)
		check(decode_fenced(hex(bad[i]).at, hex(bad[i]).len) == -EBADMSG, "%s", bad[i]);
	check(h1_spdu_encode(&(struct h1_spdu) {}, (u8[1]) {}, 1) == -EINVAL, "no type");
}

/* B.3.5: a whole schedule in one frame, with room left after each part. */
TEST(codec_schedule_in_one_frame)
{
	struct octets wire = hex(SUMMARY "0002 0000 0000"
				 SUB "00000140 0060 b1 1520 0000 00000000 00000000");
	struct h1_spdu spdu;

	check(h1_spdu_decode(&spdu, wire.at, wire.len) == 32 && spdu.items.left == 2, "summary");
	check(h1_spdu_decode(&spdu, wire.at + 32, wire.len - 32) == 29 && spdu.items.left == 11,
	      "sub-schedule");
}

static bool same_element(const struct h1_spdu_element *a, const struct h1_spdu_element *b)
{
	return a->type == b->type && a->priority == b->priority && a->long_addr == b->long_addr &&
	       a->addr == b->addr && a->duration == b->duration && a->first == b->first &&
	       a->last == b->last;
}

TEST(codec_schedule_elements)
{
	static const struct {
		const char *octets;
		bool requested;
		struct h1_spdu_element element;
	} cases[] = {
		{ "03 1520 0130", true, { H1_CD, H1_TIME_AVAILABLE, false, 0x1520, 304 } },
		{ "09 10001520 0030", true, { H1_CD, H1_URGENT, true, 0x10001520, 48 } },
		{ "04 1530 0100", true, { H1_ES, 0, false, 0x1530, 256 } },
		{ "0c 00001530 0100", true, { H1_ES, 0, true, 0x1530, 256 } },
		{ "00 20", true, { H1_WK, .addr = 0x2000 } },
		{ "b2 1520", false, { H1_CD, H1_NORMAL, false, 0x1520 } },
		{ "b9 01000000", false, { H1_CD, H1_URGENT, true, 0x01000000 } },
		{ "80 1530 0100", false, { H1_ES, 0, false, 0x1530, 256, true, true } },
		{ "82 1530 0100", false, { H1_ES, 0, false, 0x1530, 256, true, false } },
		{ "8e 10001530 0100", false, { H1_ES, 0, true, 0x10001530, 256, false, false } },
		{ "87 1530 0100", false, { H1_ES, 0, false, 0x1530, 256, false, true } },
		{ "00 20", false, { H1_WK, .addr = 0x2000 } },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(cases); i++) {
		u8 octets[8];
		struct h1_writer writer = { octets, sizeof(octets) };
		struct h1_spdu_element got;
		struct h1_reader reader;

		if (cases[i].requested)
			h1_request_element_put(&writer, &cases[i].element);
		else
			h1_sequence_element_put(&writer, &cases[i].element);
		check(is_hex(octets, writer.len, cases[i].octets), "%s", cases[i].octets);
		reader = (struct h1_reader) { octets, writer.len };
		if (cases[i].requested)
			check(h1_request_element_get(&reader, &got), "case %u", i);
		else
			check(h1_sequence_element_get(&reader, &got), "case %u", i);
		check(!reader.left && same_element(&got, &cases[i].element), "case %u", i);
	}
}

TEST(codec_list_items)
{
	struct h1_node_status status = { 0xf7, false, true, H1_ASLEEP };
	struct h1_spdu_sequence sequence = { 320, 96 };
	u8 octets[32];
	struct h1_writer writer = { octets, sizeof(octets) };
	struct h1_reader reader = { octets, 15 };
	u16 id;

	h1_node_status_put(&writer, &status);
	h1_reference_put(&writer, 0x0102);
	h1_sequence_begin(&writer, &sequence);
	h1_sequence_element_put(&writer, &(struct h1_spdu_element) { H1_CD, 1, .addr = 0x1500 });
	h1_sequence_end(&writer);
	check(is_hex(octets, writer.len, "f7 42 0102 00000140 0060 b1 1500 0000"), "put");

	memset(&status, 0, sizeof(status));
	memset(&sequence, 0, sizeof(sequence));
	check(h1_node_status_get(&reader, &status) && status.node == 0xf7 && !status.no_token &&
	      status.sleeps && status.presence == H1_ASLEEP, "status");
	check(h1_reference_get(&reader, &id) && id == 0x0102, "reference");
	check(h1_sequence_get(&reader, &sequence) && sequence.offset == 320 &&
	      sequence.duration == 96 && !reader.left, "sequence");
	check(is_hex(sequence.elements.at, sequence.elements.left, "b1 1500"), "elements");
}

/* Whatever damage leaves decodable encodes again, and that is then a fixed point. */
TEST(codec_damaged_spdus)
{
	unsigned int good = 0;

	for (unsigned int round = 0; round < 40000; round++) {
		struct octets wire = whole(&examples[random_between(0, ARRAY_SIZE(examples) - 1)]);
		u8 first[H1_SPDU_MAX], second[H1_SPDU_MAX], *copy;
		struct h1_spdu spdu;
		int len;

		if (random_percent(30))
			wire.len = random_between(1, 64);
		for (int i = random_between(1, 3); i; i--)
			random_fill(wire.at + random_between(0, wire.len - 1), 1);
		copy = fenced(wire.at, wire.len);
		if (h1_spdu_decode(&spdu, copy, wire.len) > 0) {
			len = h1_spdu_encode(&spdu, first, sizeof(first));
			check(len > 0 && len <= (int)wire.len, "round %u: %d", round, len);
			check(h1_spdu_decode(&spdu, first, len) == len, "round %u", round);
			check(h1_spdu_encode(&spdu, second, len) == len && same(first, second, len),
			      "round %u", round);
			good++;
		}
		unfence(copy);
	}
	check(good > 4000, "%u decoded", good);
}
