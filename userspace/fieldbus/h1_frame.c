// SPDX-License-Identifier: GPL-2.0-only
/* Type 1 frames, for people and for JSON. */
#include <limits.h>
#include <string.h>

#include "h1_view.h"
#include "watch.h"

const char *const h1_type_words[H1_TYPES] = {
	[H1_EC] = "EC", [H1_DC] = "DC", [H1_RC] = "RC", [H1_CA] = "CA", [H1_CD] = "CD",
	[H1_ED] = "ED", [H1_DT] = "DT", [H1_SR] = "SR", [H1_CT] = "CT", [H1_TD] = "TD",
	[H1_RQ] = "RQ", [H1_RR] = "RR", [H1_PN] = "PN", [H1_PR] = "PR", [H1_PT] = "PT",
	[H1_ES] = "ES", [H1_RT] = "RT", [H1_RI] = "RI", [H1_CL] = "CL", [H1_TL] = "TL",
	[H1_WK] = "WK", [H1_IDLE] = "IDLE",
};

void h1_view_address(json_object *view, const char *key, __u32 addr, bool is_long)
{
	view_hex(view, key, addr, is_long || h1_addr_link(addr) ? 8 : 4);
}

/* A time that 64 bits of nanoseconds cannot hold is shown as the nearest that they can. */
void h1_view_time(json_object *view, const char *key, __s64 ticks, int per_ms)
{
	__s64 ns;

	if (__builtin_mul_overflow(ticks / per_ms, NS_PER_MS, &ns) ||
	    __builtin_add_overflow(ns, ticks % per_ms * NS_PER_MS / per_ms, &ns))
		ns = ticks < 0 ? -LLONG_MAX : LLONG_MAX;
	view_time(view, key, ns);
}

static bool has_sd_params(const struct h1_frame *frame)
{
	return frame->type == H1_DT || h1_type_compels(frame->type);
}

static bool has_node_addresses(const struct h1_frame *frame)
{
	return frame->type > H1_DT && frame->type != H1_ES && frame->type != H1_RQ &&
	       frame->type != H1_RR;
}

static void view_end(json_object *view, const char *key, const struct h1_frame *frame, __u32 addr)
{
	if (addr && has_node_addresses(frame))
		view_hex(view, key, h1_addr_node(addr), 2);
	else if (addr)
		h1_view_address(view, key, addr, frame->long_addrs);
}

/* Text leaves out what the class implies. */
static void view_head(json_object *view, const struct h1_frame *frame)
{
	bool implied = frame->form == H1_FORM_IMPLIED_TO || frame->form == H1_FORM_IMPLIED_FROM;
	bool delegates = frame->type == H1_PT || frame->type == H1_ES;
	bool always_final = frame->type == H1_RT || frame->type == H1_RI || frame->type == H1_PR;
	bool states_priority = has_sd_params(frame) || frame->type == H1_RC || frame->type == H1_PT;

	if (view)
		json_add_text(view, "type", h1_type_words[frame->type]);
	else
		print("%s", h1_type_words[frame->type]);
	view_end(view, "from", frame, frame->from);
	view_end(view, "from-dlsap", frame, frame->from2);
	view_end(view, "to", frame, frame->to);
	if (implied && (view || !(frame->to || frame->from)))
		view_word(view, "implied", frame->form == H1_FORM_IMPLIED_TO ? "to" : "from");
	if (view)
		json_add_bool(view, "long", frame->long_addrs);
	if (frame->priority && (view || (states_priority && !implied)))
		view_bare_word(view, "priority", name_of(&h1_priorities, frame->priority));
	if (view || !always_final)
		view_flag(view, delegates ? "continue" : "final", frame->final);
}

/* The bridge functions' addresses lie among those of the support functions. */
static bool is_support(__u32 addr)
{
	unsigned int selector = h1_addr_selector(addr);

	if (!addr || !h1_addr_is_reserved(addr) || h1_addr_is_dlcep(addr))
		return false;
	return h1_addr_is_group(addr) ? selector <= h1_addr_selector(H1_ADDR_ALL_BRIDGES) :
					selector == H1_SELECTOR_SUPPORT;
}

static bool carries_spdu(const struct h1_frame *frame)
{
	return frame->type == H1_PR || frame->type == H1_TL ||
	       (has_sd_params(frame) && (is_support(frame->to) || is_support(frame->from)));
}

/* Returns false if where its SD-parameters end is not known. */
static bool view_sd_params(json_object *view, struct h1_frame *frame, const struct values *options)
{
	if (frame->to && !h1_addr_is_dlcep(frame->to))
		return h1_view_unitdata(view, frame);
	if (options && values_any(options))
		return h1_view_sd(view, frame, options->of[H1_DECODE_SD].number,
				  options->of[H1_DECODE_STAMP].number);
	return !frame->data_len;
}

static void view_frame(json_object *view, struct h1_frame frame, const struct values *options)
{
	bool explained;

	view_head(view, &frame);
	if (!has_sd_params(&frame)) {
		h1_view_params(view, &frame);
	} else if (!view_sd_params(view, &frame, options)) {
		view_octets(view, "sd-and-data", frame.data, frame.data_len);
		return;
	}
	explained = frame.data_len && carries_spdu(&frame) &&
		    h1_view_spdu(view, frame.data, frame.data_len);
	if (view || !explained)
		view_octets(view, "data", frame.data, frame.data_len);
}

/* Returns whether it is legible. With a wrong check sequence, @frame points into @copy. */
bool h1_read_frame(struct h1_frame *frame, __u8 copy[H1_FRAME_MAX], const __u8 *octets, size_t len,
		   enum fieldbus_frame_error *error)
{
	*error = h1_frame_decode(frame, octets, len);
	if (*error != FIELDBUS_FRAME_FCS || len > H1_FRAME_MAX)
		return !*error;
	memcpy(copy, octets, len);
	return !h1_frame_decode(frame, copy, h1_frame_seal(copy, len - H1_FCS_LEN));
}

enum fieldbus_frame_error h1_decode(const __u8 *octets, size_t len,
				    const struct captured *captured,
				    const struct values *options, json_object *object)
{
	enum fieldbus_frame_error error;
	__u8 copy[H1_FRAME_MAX];
	struct h1_frame frame;
	bool legible = h1_read_frame(&frame, copy, octets, len, &error);

	/* A capture also knows the address that a very short reply implies. */
	if (legible && captured) {
		frame.from = captured->from.part[0];
		frame.to = captured->to.part[0];
	}
	if (legible)
		view_frame(object, frame, options);
	else if (error == FIELDBUS_FRAME_FCS && !object)
		print("unknown");
	if (object && error != FIELDBUS_FRAME_TRUNCATED)
		json_add_bool(object, "fcs_ok", error != FIELDBUS_FRAME_FCS);
	return error;
}
