/* SPDX-License-Identifier: GPL-2.0-only */
/* Showing the parts of a Type 1 frame, in the manner of view.h. */
#ifndef TOOL_H1_VIEW_H
#define TOOL_H1_VIEW_H

#include "h1.h"
#include "h1/engine/spdu.h"
#include "view.h"

/* The two units of DL-time. */
#define H1_FINE_PER_MS		8192
#define H1_COARSE_PER_MS	32

/* h1_frame.c */
extern const char *const h1_type_words[H1_TYPES];
bool h1_read_frame(struct h1_frame *frame, __u8 copy[H1_FRAME_MAX], const __u8 *octets, size_t len,
		   enum fieldbus_frame_error *error);
void h1_view_address(json_object *view, const char *key, __u32 addr, bool is_long);
void h1_view_time(json_object *view, const char *key, __s64 ticks, int per_ms);

/* h1_params.c */
void h1_view_params(json_object *view, const struct h1_frame *frame);
void h1_view_dlcep(json_object *view, const struct h1_ec_params *ec);
bool h1_view_unitdata(json_object *view, struct h1_frame *frame);
bool h1_view_sd(json_object *view, struct h1_frame *frame, enum h1_sd_format format,
		enum h1_stamp_format stamp);
const char *h1_reason_name(unsigned int reason);

/* h1_spdu.c */
bool h1_view_spdu(json_object *view, const __u8 *octets, size_t len);

#endif /* TOOL_H1_VIEW_H */
