// SPDX-License-Identifier: GPL-2.0-only
/* What a requester hears from whoever takes its CA, CD or ED, to send it on later. */
#include "bridge_reply.h"

/* 7.8.2 */
void h1_bridge_acknowledge(struct h1_dle *dle, const struct h1_heard *request, bool accepted)
{
	u8 params[H1_SR_LEN];
	struct h1_frame reply = {
		.type		= H1_SR,
		.form		= H1_FORM_FROM,
		.from		= h1_addr(dle->node, 0),
		.params		= params,
		.params_len	= accepted ? 0 : h1_sr_encode(H1_STATUS_BR, params),
	};

	h1_path_reply(dle, request, &reply, NULL);
}

/* Of a reply that names no requester, and so cannot reach one by itself. No SR is a success. */
enum h1_reply_status h1_bridge_status_of(const struct h1_frame *reply)
{
	if (reply->type == H1_SR && reply->params_len)
		return reply->params[0] >> H1_INDEX_BITS < H1_STATUS_RR ?
		       H1_STATUS_BF : reply->params[0] >> H1_INDEX_BITS;
	if (reply->form == H1_FORM_IMPLIED_TO && reply->data_len == H1_UNITDATA_PARAMS_LEN)
		return reply->data[0] >> H1_INDEX_BITS;
	return H1_STATUS_BOK;
}

/**
 * h1_bridge_late_reply - form the DT that tells a requester its outcome (7.7.4.3.1, 7.8.4.3)
 * @reply: may be @request itself
 * @params: an octet for @reply to point to, which may be one of @request's
 * @request: that was to be sent on. The DT has its index, which an SR lacks.
 * @status: how that ended
 *
 * Return: false, with nothing changed, if no connectionless requester waits for that status.
 */
bool h1_bridge_late_reply(struct h1_frame *reply, u8 *params, const struct h1_frame *request,
			  enum h1_reply_status status)
{
	const struct h1_frame dt = {
		.type		= H1_DT,
		.form		= H1_FORM_TO,
		.priority	= request->priority,
		.long_addrs	= request->long_addrs,
		.to		= request->from,
		.params		= params,
		.params_len	= H1_UNITDATA_PARAMS_LEN,
	};

	if (status >= H1_STATUS_BOK || !h1_type_compels(request->type) ||
	    request->form != H1_FORM_TO_FROM || !h1_addr_is_dlsap(request->to) ||
	    !request->data_len)
		return false;
	*params = status << H1_INDEX_BITS | (request->data[0] & H1_INDEX_MASK);
	*reply = dt;
	return true;
}
