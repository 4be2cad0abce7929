/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the available text of the standard leaves out, and what is assumed in
 * its place. Documentation/assumptions.rst lists the same, with the reasons.
 */
#ifndef _PNET_ASSUMED_H
#define _PNET_ASSUMED_H

#include "frame.h"

/* The instruction of a request whose sender names none. */
#define PNET_DEFAULT_INSTRUCTION	2

/* The second source element of a request: it tells responses apart. */
#define PNET_TAG_MAX			125

/* Figure 13 and 4.4.2.2: control-status */
enum pnet_type pnet_immediate_type(const struct pnet_payload *payload);
u8 pnet_reply_control(u8 request_control);
u8 pnet_acknowledge_control(u8 request_control, enum pnet_type type);

/* Figures 14 and 15: the data-field-format, with the data that follows it */
#define PNET_SIZE_MASK			0x3f

unsigned int pnet_data_field_encode(const struct pnet_payload *payload, u8 *octets);
bool pnet_data_field_decode(struct pnet_payload *payload, const u8 *octets, unsigned int len);

/* Fills a route out to the two elements that its format needs. */
#define PNET_PADDING			0

/* On IP it follows the requester's address, so a stray response cannot pass for a request. */
#define PNET_RESPONSE_MARK		0

/* Before the tag of an unconfirmed request, whose routes could otherwise be a response's. */
#define PNET_UNCONFIRMED_MARK		FIELDBUS_PNET_SERVICE

/* 4.5: route generation and conversion */
bool pnet_route_is_simple(const struct fieldbus_pnet_route *to, bool confirmed);
void pnet_route_request(struct pnet_frame *frame, u8 node, bool confirmed);
bool pnet_route_response(struct pnet_frame *response, const struct pnet_frame *request, u8 node);
bool pnet_route_answers(const struct pnet_frame *response, const struct fieldbus_pnet_route *to,
			const struct fieldbus_pnet_route *back);
bool pnet_route_fits(const struct pnet_frame *frame, unsigned int more);
u8 pnet_route_convert(struct pnet_frame *frame, u8 port_in);

/* 4.6: regaining synchronisation */
unsigned int pnet_claim_bits(unsigned int masters, unsigned int address);

#endif /* _PNET_ASSUMED_H */
