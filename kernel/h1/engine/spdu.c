// SPDX-License-Identifier: GPL-2.0-only
/* What all SPDUs have in common (B.3.1). */
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "spdu_format.h"

/* Below this a header ends in the version; from here on, in a subclass. */
#define FIRST_WITH_SUBCLASS	0xe0
#define VERSION_MASK		0x07
/* Schedule transfer (B.3.5) has a second header octet. */
#define FIRST_WITH_TWO_OCTETS	0xfe

static const struct h1_spdu_format *const families[] = {
	h1_link_spdus, h1_schedule_spdus, h1_address_spdus,
};

/* By its type, or by its header if the type is none. */
static const struct h1_spdu_format *find(enum h1_spdu_type type, u32 header)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(families); i++)
		for (const struct h1_spdu_format *format = families[i]; format->type; format++)
			if (type ? format->type == type : format->header == header)
				return format;
	return NULL;
}

static const struct h1_spdu_format *format_of(const struct h1_spdu *spdu)
{
	return spdu->type ? find(spdu->type, 0) : NULL;
}

static bool get_header(struct h1_reader *reader, u32 *header, u8 *version)
{
	bool two_octets = reader->left && *reader->at >= FIRST_WITH_TWO_OCTETS;

	if (!h1_get_number(reader, header, 1 + two_octets))
		return false;
	*version = H1_VERSION;
	if (*header < FIRST_WITH_SUBCLASS) {
		*version = *header & VERSION_MASK;
		*header &= ~VERSION_MASK;
	}
	return true;
}

static bool get_body(struct h1_reader *reader, const struct h1_spdu_format *format,
		     struct h1_spdu *spdu)
{
	if ((format->fields && !h1_get(reader, format->fields, spdu)) ||
	    (format->get && !format->get(reader, spdu)))
		return false;
	return !reader->left || spdu->type == H1_SPDU_SUMMARY || spdu->type == H1_SPDU_SUB_SCHEDULE;
}

int h1_spdu_decode(struct h1_spdu *spdu, const u8 *octets, unsigned int len)
{
	struct h1_reader reader = { octets, len };
	const struct h1_spdu_format *format;
	u32 header;

	memset(spdu, 0, sizeof(*spdu));
	if (!get_header(&reader, &header, &spdu->version))
		return -EBADMSG;
	format = find(H1_SPDU_NONE, header);
	if (!format)
		return -EOPNOTSUPP;
	spdu->type = format->type;
	if (get_body(&reader, format, spdu))
		return len - reader.left;
	spdu->type = H1_SPDU_NONE;
	return -EBADMSG;
}

void h1_spdu_begin(struct h1_writer *writer, const struct h1_spdu *spdu)
{
	const struct h1_spdu_format *format = format_of(spdu);

	if (!format)
		return;
	if (format->header < FIRST_WITH_SUBCLASS)
		h1_put_number(writer, format->header | H1_VERSION, 1);
	else
		h1_put_number(writer, format->header, format->header > 0xff ? 2 : 1);
	if (format->fields)
		h1_put(writer, format->fields, spdu);
	if (format->put)
		format->put(writer, spdu);
	h1_put_octets(writer, spdu->items.at, spdu->items.left);
}

int h1_spdu_end(struct h1_writer *writer, const struct h1_spdu *spdu)
{
	const struct h1_spdu_format *format = format_of(spdu);

	if (!format)
		return -EINVAL;
	if (format->end)
		format->end(writer, spdu);
	return h1_writer_fits(writer) ? (int)writer->len : -EMSGSIZE;
}

int h1_spdu_encode(const struct h1_spdu *spdu, u8 *octets, unsigned int size)
{
	struct h1_writer writer = { octets, size };

	h1_spdu_begin(&writer, spdu);
	return h1_spdu_end(&writer, spdu);
}
