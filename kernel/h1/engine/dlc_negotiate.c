// SPDX-License-Identifier: GPL-2.0-only
/* Negotiation (9.2.1.1): from what a user asks for, and what the other end says, to V_C(NP). */
#include "dlc_internal.h"

/* 9.2.1.1 j): the longest time window that the shortest stamp serves. */
#define SHORT_STAMP_WINDOW_US	1000000

/* The window that format B can number. */
#define SHORT_FORMAT_WINDOW	3

/* What a format of SD-parameters can do. */
#define NUMBERS		BIT(0)		/* NDS and T */
#define SEGMENTS	BIT(1)		/* TNS and ASN */
#define REQUESTS	BIT(2)		/* NDR, with J */
#define ACKS		BIT(3)		/* K */
#define PICKS		BIT(4)		/* RSN */
#define DATA		BIT(5)
#define WIDE		BIT(6)		/* it is not format B */

static const u8 abilities[H1_SD_G + 1] = {
	[H1_SD_A] = DATA | WIDE,
	[H1_SD_B] = NUMBERS | REQUESTS | ACKS | DATA,
	[H1_SD_C] = NUMBERS | SEGMENTS | REQUESTS | ACKS | PICKS | DATA | WIDE,
	[H1_SD_D] = NUMBERS | REQUESTS | ACKS | PICKS | DATA | WIDE,
	[H1_SD_E] = REQUESTS | PICKS | WIDE,
	[H1_SD_F] = NUMBERS | SEGMENTS | DATA | WIDE,
	[H1_SD_G] = NUMBERS | DATA | WIDE,
};

static bool is_segmented(const struct h1_ec_params *ec, const struct h1_ec_flow *flow)
{
	return flow->max_size > h1_data_max(ec->priority);
}

/* 9.2.1.1 h): what a direction's format needs for its own data... */
static unsigned int needs_to_send(const struct h1_ec_params *ec, const struct h1_ec_flow *flow)
{
	return (flow->max_size ? DATA : 0) |
	       (flow->delivery != H1_UNORDERED || flow->timeliness ? NUMBERS : 0) |
	       (is_segmented(ec, flow) ? SEGMENTS : 0);
}

/* ...and to answer that of the other. */
static unsigned int needs_to_answer(const struct h1_ec_params *ec, const struct h1_ec_flow *other)
{
	if (other->delivery == H1_UNORDERED)
		return 0;
	return REQUESTS | (ec->dlcep_class == H1_DLCEP_PEER ? ACKS : 0) |
	       (is_segmented(ec, other) ? PICKS : 0);
}

static unsigned int needs_of(const struct h1_ec_params *ec, const struct h1_ec_flow *flow)
{
	const struct h1_ec_flow *other = flow == &ec->send ? &ec->receive : &ec->send;
	bool wide = ec->dlcep_class != H1_DLCEP_PEER || ec->authentication == H1_AUTH_MAXIMAL ||
		    max(flow->window, other->window) > SHORT_FORMAT_WINDOW;

	return needs_to_send(ec, flow) | needs_to_answer(ec, other) | (wide ? WIDE : 0);
}

static bool can(enum h1_sd_format format, unsigned int needs)
{
	return !(needs & ~abilities[format]);
}

/* Nothing ordered is sent again, so we make do with a format that cannot ask for it. */
static bool format_will_do(const struct h1_ec_params *ec, const struct h1_ec_flow *flow)
{
	const struct h1_ec_flow *other = flow == &ec->send ? &ec->receive : &ec->send;
	unsigned int spare = other->delivery == H1_ORDERED ? REQUESTS | ACKS | PICKS : 0;

	return can(flow->format, needs_of(ec, flow) & ~spare);
}

static void choose_format(const struct h1_ec_params *ec, struct h1_ec_flow *flow)
{
	static const u8 by_length[] = { H1_SD_A, H1_SD_G, H1_SD_B, H1_SD_E, H1_SD_F, H1_SD_D };

	flow->format = H1_SD_C;
	for (int i = ARRAY_SIZE(by_length) - 1; i >= 0; i--)
		if (can(by_length[i], needs_of(ec, flow)))
			flow->format = by_length[i];
}

static bool wishes_reliable(const struct h1_flow_wish *flow)
{
	return flow->delivery >= FIELDBUS_H1_DELIVERY_DISORDERED;
}

static bool flow_wish_is_sound(const struct h1_dlc_wish *wish, const struct h1_flow_wish *flow,
			       bool buffer_by_default)
{
	bool buffer = flow->binding ? flow->binding == FIELDBUS_H1_BINDING_BUFFER :
				      buffer_by_default && !wishes_reliable(flow);

	if (buffer && wishes_reliable(flow))
		return false;
	if (flow->timeliness >= FIELDBUS_H1_TIMELINESS_UPDATE && !wish->sync)
		return false;
	return flow->timeliness < FIELDBUS_H1_TIMELINESS_RESIDENCE ||
	       (buffer && flow->time_window_us);
}

static enum h1_priority priority_of(const struct h1_dlc_wish *wish)
{
	if (wish->priority)
		return wish->priority;
	return wish->dlcep_class == H1_DLCEP_PUBLISHER ? H1_URGENT : H1_TIME_AVAILABLE;
}

/* The direction from subscribers to their publisher, or %NULL between peers. */
static const struct h1_flow_wish *upstream_of(const struct h1_dlc_wish *wish)
{
	if (wish->dlcep_class == H1_DLCEP_PEER)
		return NULL;
	return wish->dlcep_class == H1_DLCEP_PUBLISHER ? &wish->receive : &wish->send;
}

/* 5.2.7 */
static unsigned int size_limit(const struct h1_dlc_wish *wish, const struct h1_flow_wish *flow)
{
	return h1_data_max(priority_of(wish)) *
	       (flow == upstream_of(wish) ? 1 : FIELDBUS_H1_SEGMENTS_MAX);
}

/* Refuses options that contradict each other. Each is in its range, and the class is set. */
int h1_dlc_check_wish(const struct h1_dlc_wish *wish)
{
	const struct h1_flow_wish *up = upstream_of(wish);
	const struct h1_flow_wish *down = up == &wish->send ? &wish->receive : &wish->send;

	if (up && (up->delivery > FIELDBUS_H1_DELIVERY_UNORDERED ||
		   down->delivery == FIELDBUS_H1_DELIVERY_NONE))
		return -EINVAL;
	if (!flow_wish_is_sound(wish, &wish->send, up == &wish->receive) ||
	    !flow_wish_is_sound(wish, &wish->receive, up == &wish->send))
		return -EINVAL;
	return wish->send.size > size_limit(wish, &wish->send) ? -EMSGSIZE : 0;
}

/* A subscriber that will take anything asks for the least. */
static u32 delivery_of(const struct h1_dlc_wish *wish, const struct h1_flow_wish *flow)
{
	if (flow->delivery)
		return flow->delivery;
	if (flow == upstream_of(wish))
		return flow->size ? FIELDBUS_H1_DELIVERY_UNORDERED : FIELDBUS_H1_DELIVERY_NONE;
	if (wish->dlcep_class == H1_DLCEP_SUBSCRIBER)
		return FIELDBUS_H1_DELIVERY_UNORDERED;
	if (wish->dlcep_class == H1_DLCEP_PUBLISHER || flow->binding == FIELDBUS_H1_BINDING_BUFFER)
		return FIELDBUS_H1_DELIVERY_ORDERED;
	return FIELDBUS_H1_DELIVERY_CLASSICAL;
}

static unsigned int size_of(const struct h1_dlc_wish *wish, const struct h1_flow_wish *asked,
			    const struct h1_ec_flow *flow)
{
	bool one_frame = wish->dlcep_class == H1_DLCEP_PUBLISHER ||
			 (wish->dlcep_class == H1_DLCEP_PEER && flow->delivery == H1_UNORDERED);

	if (asked->size)
		return min(asked->size, size_limit(wish, asked));
	return one_frame ? h1_data_max(priority_of(wish)) : size_limit(wish, asked);
}

/* 9.2.1.2 d), f) */
static void propose_flow(const struct h1_dlc_wish *wish, const struct h1_flow_wish *asked,
			 const struct h1_ec_params *ec, struct h1_ec_flow *flow)
{
	bool published = ec->dlcep_class == H1_DLCEP_PUBLISHER && flow == &ec->send;
	u32 delivery = delivery_of(wish, asked);

	if (delivery == FIELDBUS_H1_DELIVERY_NONE)
		return;
	flow->delivery = delivery - FIELDBUS_H1_DELIVERY_UNORDERED;
	flow->buffer = asked->binding ? asked->binding == FIELDBUS_H1_BINDING_BUFFER :
					published && !wishes_reliable(asked);
	flow->window = flow->buffer ? 1 : asked->window ?: H1_DLC_DEFAULT_WINDOW;
	flow->max_size = size_of(wish, asked, flow);
	if (wish->residual_activity || ec->authentication == H1_AUTH_MAXIMAL)
		flow->residual_activity = asked != upstream_of(wish);
	if (flow->delivery == H1_UNORDERED && is_segmented(ec, flow) &&
	    ec->dlcep_class != H1_DLCEP_SUBSCRIBER)
		flow->delivery = H1_ORDERED;
}

/* 9.2.1.1 a) 2) v), j) */
static enum h1_stamp_format stamp_of(const struct h1_dlc_wish *wish)
{
	const struct h1_flow_wish *flow = &wish->send;

	if (!wish->time_stamp)
		return H1_STAMP_J;
	if (wish->authentication == FIELDBUS_H1_AUTH_MAXIMAL ||
	    (flow->timeliness != FIELDBUS_H1_TIMELINESS_RESIDENCE &&
	     flow->timeliness != FIELDBUS_H1_TIMELINESS_SYNCHRONISED))
		return H1_STAMP_M;
	return flow->time_window_us <= SHORT_STAMP_WINDOW_US ? H1_STAMP_K : H1_STAMP_L;
}

static u16 connect_delay_of(const struct h1_dlc_wish *wish)
{
	if (wish->connect_limit_ms)
		return min_t(u32, wish->connect_limit_ms, H1_DELAY_UNLIMITED);
	return wish->dlcep_class == H1_DLCEP_SUBSCRIBER ? H1_DELAY_UNLIMITED : H1_DLC_CONNECT_MS;
}

/* 9.2.1.1 d) */
static void raise_addressing(struct h1_ec_params *ec, enum h1_authentication authentication,
			     enum h1_addr_size size)
{
	ec->authentication = max(ec->authentication, authentication);
	if (ec->authentication != H1_AUTH_ORDINARY)
		size = max_t(int, size, ec->authentication == H1_AUTH_SOURCE ? H1_SIZE_SHORT :
									       H1_SIZE_LONG);
	ec->addr_size = max(ec->addr_size, size);
}

/* 9.2.1.1 i) */
static void limit_exchange(struct h1_ec_params *ec)
{
	if (ec->send.max_size && ec->receive.max_size && ec->authentication != H1_AUTH_MAXIMAL)
		return;
	ec->send.exchange = false;
	ec->receive.exchange = false;
}

/* @far is whether one of the connection's addresses has only a long form. */
void h1_dlc_propose(const struct h1_dlc_wish *wish, bool far, struct h1_ec_params *ours)
{
	static const u8 authentications[] = {
		[FIELDBUS_H1_AUTH_DEFAULT]	= H1_AUTH_ORDINARY,
		[FIELDBUS_H1_AUTH_ORDINARY]	= H1_AUTH_ORDINARY,
		[FIELDBUS_H1_AUTH_SOURCE]	= H1_AUTH_SOURCE,
		[FIELDBUS_H1_AUTH_MAXIMAL]	= H1_AUTH_MAXIMAL,
	};

	*ours = (struct h1_ec_params) {
		.dlcep_class		= wish->dlcep_class,
		.priority		= priority_of(wish),
		.connect_delay_ms	= connect_delay_of(wish),
		.data_delay_ms		= wish->data_limit_ms ?: H1_DELAY_UNLIMITED,
		.send.exchange		= true,
		.receive.exchange	= true,
	};
	raise_addressing(ours, authentications[wish->authentication],
			 far ? H1_SIZE_LONG : H1_SIZE_VERY_SHORT);
	propose_flow(wish, &wish->send, ours, &ours->send);
	propose_flow(wish, &wish->receive, ours, &ours->receive);
	if (ours->send.buffer && wish->send.timeliness != FIELDBUS_H1_TIMELINESS_NONE) {
		ours->send.timeliness = true;
		ours->send.stamp = stamp_of(wish);
	}
	limit_exchange(ours);
	choose_format(ours, &ours->send);
	choose_format(ours, &ours->receive);
}

/* Delivery can rise from unordered to ordered, or from disordered to classical. */
static bool merge_flow(struct h1_ec_flow *ours, const struct h1_ec_flow *theirs)
{
	if (!ours->max_size || !theirs->max_size || !theirs->window) {
		*ours = (struct h1_ec_flow) { .format = ours->format };
		return true;
	}
	if (h1_delivery_is_reliable(ours->delivery) != h1_delivery_is_reliable(theirs->delivery))
		return false;
	ours->delivery = max(ours->delivery, theirs->delivery);
	ours->max_size = min(ours->max_size, theirs->max_size);
	ours->window = min(ours->window, theirs->window);
	ours->residual_activity |= theirs->residual_activity;
	ours->exchange &= theirs->exchange;
	return !ours->buffer || !h1_delivery_is_reliable(ours->delivery);
}

/* Two calls that cross must come to the same format, and every node has format C. */
static bool settle_flow(struct h1_ec_params *ec, struct h1_ec_flow *flow,
			const struct h1_ec_flow *theirs, bool is_call)
{
	if (flow->delivery == H1_UNORDERED && is_segmented(ec, flow))
		flow->delivery = H1_ORDERED;
	if (!is_call) {
		flow->format = theirs->format;
		return !flow->max_size || flow->delivery == theirs->delivery;
	}
	if (flow->format != theirs->format || !format_will_do(ec, flow))
		flow->format = H1_SD_C;
	return true;
}

/* Between peers. A call can be met half-way; an answer is taken as it is, or not at all. */
bool h1_dlc_agree(struct h1_ec_params *ours, const struct h1_ec_params *theirs)
{
	bool is_call = theirs->reply_wanted;
	struct h1_ec_params ec = *ours;

	ec.priority = max(ec.priority, theirs->priority);
	ec.this_path |= theirs->this_path;
	raise_addressing(&ec, theirs->authentication, theirs->addr_size);
	ec.receive.timeliness = theirs->send.timeliness;
	ec.receive.stamp = theirs->send.stamp;
	if (theirs->dlcep_class != H1_DLCEP_PEER || !merge_flow(&ec.send, &theirs->receive) ||
	    !merge_flow(&ec.receive, &theirs->send))
		return false;
	if (ec.authentication == H1_AUTH_MAXIMAL && ec.send.stamp && is_call)
		ec.send.stamp = H1_STAMP_M;
	limit_exchange(&ec);
	if (!settle_flow(&ec, &ec.send, &theirs->receive, is_call) ||
	    !settle_flow(&ec, &ec.receive, &theirs->send, is_call) ||
	    !format_will_do(&ec, &ec.send) || !format_will_do(&ec, &ec.receive))
		return false;
	if (!is_call && (ec.priority != theirs->priority || ec.addr_size != theirs->addr_size ||
			 ec.authentication != theirs->authentication))
		return false;
	*ours = ec;
	return true;
}

/* Whether a publisher gives at least what a subscriber asks, as far as that is fixed. */
static bool provides(const struct h1_ec_params *publisher, const struct h1_ec_params *subscriber)
{
	enum h1_delivery asked = subscriber->receive.delivery, given = publisher->send.delivery;

	if (publisher->dlcep_class != H1_DLCEP_PUBLISHER ||
	    subscriber->dlcep_class != H1_DLCEP_SUBSCRIBER)
		return false;
	if (subscriber->authentication == H1_AUTH_MAXIMAL &&
	    publisher->authentication != H1_AUTH_MAXIMAL)
		return false;
	return (asked == H1_UNORDERED || given == asked || given == H1_CLASSICAL) &&
	       publisher->priority <= subscriber->priority &&
	       publisher->send.max_size <= subscriber->receive.max_size &&
	       (publisher->receive.max_size || !subscriber->send.max_size);
}

/* A publisher takes a subscriber, and may have to say more from now on: 9.2.1.1 b), d), f). */
bool h1_dlc_admit(struct h1_ec_params *ours, const struct h1_ec_params *theirs)
{
	if (!provides(ours, theirs))
		return false;
	raise_addressing(ours, theirs->authentication, theirs->addr_size);
	ours->send.residual_activity |= theirs->receive.residual_activity;
	return true;
}

static void mirror(const struct h1_dlc_wish *wish, struct h1_ec_params *ours,
		   const struct h1_ec_params *theirs)
{
	ours->reuse = theirs->reuse;
	ours->priority = theirs->priority;
	ours->authentication = theirs->authentication;
	ours->addr_size = theirs->addr_size;
	ours->receive = theirs->send;
	ours->send = theirs->receive;
	if (wish->receive.binding)
		ours->receive.buffer = wish->receive.binding == FIELDBUS_H1_BINDING_BUFFER;
	ours->send.buffer = wish->send.binding == FIELDBUS_H1_BINDING_BUFFER;
	ours->send.delivery = H1_UNORDERED;
	ours->send.max_size = min_t(u32, ours->send.max_size,
				    wish->send.size ?: FIELDBUS_H1_DATA_MAX);
	ours->send.max_size = min_t(u32, ours->send.max_size, h1_data_max(ours->priority));
	if (wish->send.delivery == FIELDBUS_H1_DELIVERY_NONE)
		ours->send.max_size = 0;
}

/* A subscriber, whose proposal is in @ours, takes the connection as its publisher has it. */
enum h1_dlc_verdict h1_dlc_adopt(const struct h1_dlc_wish *wish, struct h1_ec_params *ours,
				 const struct h1_ec_params *theirs)
{
	bool judged = wish->receive.timeliness >= FIELDBUS_H1_TIMELINESS_RESIDENCE;
	struct h1_ec_params ec = *ours;

	if (!provides(theirs, ours) || !theirs->send.max_size || !theirs->send.window)
		return H1_DLC_REFUSED;
	if (theirs->authentication < ours->authentication ||
	    theirs->send.residual_activity < ours->receive.residual_activity)
		return H1_DLC_NOT_YET;
	mirror(wish, &ec, theirs);
	ec.receive.buffer |= judged;
	if ((ec.receive.buffer && h1_delivery_is_reliable(ec.receive.delivery)) ||
	    (ec.receive.delivery == H1_UNORDERED && is_segmented(&ec, &ec.receive)) ||
	    !format_will_do(&ec, &ec.send) || !format_will_do(&ec, &ec.receive))
		return H1_DLC_REFUSED;
	*ours = ec;
	return H1_DLC_AGREED;
}

static bool same_flow(const struct h1_ec_flow *a, const struct h1_ec_flow *b)
{
	return a->delivery == b->delivery && a->window == b->window && a->format == b->format &&
	       a->timeliness == b->timeliness && a->stamp == b->stamp && a->max_size == b->max_size;
}

/* 9.2.1.4.1 b). One restart in eight repeats the discriminator, so the rest is compared too. */
bool h1_dlc_follow(struct h1_ec_params *ours, const struct h1_ec_params *was,
		   const struct h1_ec_params *theirs)
{
	if (theirs->reuse != was->reuse || theirs->priority != was->priority ||
	    theirs->authentication < was->authentication ||
	    !same_flow(&theirs->send, &was->send) || !same_flow(&theirs->receive, &was->receive))
		return false;
	ours->authentication = theirs->authentication;
	ours->addr_size = theirs->addr_size;
	ours->receive.residual_activity = theirs->send.residual_activity;
	return true;
}

static void defer_to(struct h1_flow_wish *wish, const struct h1_ec_flow *theirs)
{
	wish->delivery = wish->delivery ?: theirs->delivery + FIELDBUS_H1_DELIVERY_UNORDERED;
	wish->size = wish->size ?: theirs->max_size;
	wish->window = wish->window ?: theirs->window;
}

static bool answer_peer(struct h1_dlc_wish wish, bool far, struct h1_ec_params *ours,
			const struct h1_ec_params *theirs)
{
	wish.priority = max_t(u32, wish.priority, theirs->priority);
	defer_to(&wish.send, &theirs->receive);
	defer_to(&wish.receive, &theirs->send);
	h1_dlc_propose(&wish, far, ours);
	ours->send.format = theirs->receive.format;
	ours->receive.format = theirs->send.format;
	return theirs->reply_wanted && h1_dlc_agree(ours, theirs);
}

/* 9.2.1.3: the response to a call at a DLSAP. */
bool h1_dlc_answer(const struct h1_dlc_wish *wish, bool far, struct h1_ec_params *ours,
		   const struct h1_ec_params *theirs)
{
	if (wish->dlcep_class == H1_DLCEP_PEER)
		return answer_peer(*wish, far, ours, theirs);
	h1_dlc_propose(wish, far, ours);
	if (wish->dlcep_class == H1_DLCEP_PUBLISHER)
		return h1_dlc_admit(ours, theirs);
	return h1_dlc_adopt(wish, ours, theirs) == H1_DLC_AGREED;
}
