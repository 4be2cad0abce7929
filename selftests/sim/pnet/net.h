/* SPDX-License-Identifier: GPL-2.0-only */
/* Several segments of any kind, the stations on them, and gateways between them. */
#ifndef _SIM_NET_H
#define _SIM_NET_H

#include "port.h"

#define SEGMENT_FRAMES_KEPT	16

/* Node n of an IP segment has this address plus n. */
#define NET_BASE		0x0a000000U

enum medium { MEDIUM_HALF, MEDIUM_FULL, MEDIUM_IP };

struct carried {
	u8 octets[PNET_DATAGRAM_MAX];
	unsigned int len;
	ktime_t start, end;
	struct pnet_peer to;		/* of a datagram */
};

/* Shares are in percent, and like the delay are for datagrams only. */
struct segment {
	enum medium medium;
	unsigned int masters;
	unsigned int loss, duplication;
	ktime_t delay_min, delay_max;
	ktime_t busy_until;
	unsigned int syncs, frames;
	struct carried first[SEGMENT_FRAMES_KEPT];	/* Syncs apart */
};

/* Its server answers with the request's data, after @delay, unless a switch says otherwise. */
struct station {
	struct list_head link;
	struct segment *segment;
	struct pnet_config config;
	struct pnet_dle dle;
	struct pnet_ip ip;
	struct port port;
	struct timer timer;
	bool up;
	unsigned int load;		/* forwards, as its gateway counts them */

	bool unbound, mute, standing;
	ktime_t delay;
	unsigned int reply_len;		/* if not that of the request */
	unsigned int indications;
	struct pnet_frame last;		/* that it was given */
};

/* A request, and what became of it. Its data begins with its number. */
struct errand {
	struct pnet_request request;
	u8 data[FIELDBUS_PNET_IP_DATA_MAX];
	ktime_t began, ended;
	enum pnet_result result;
	enum fieldbus_pnet_status status;
	unsigned int reply_len;
	unsigned int deliveries;
	const struct station *delivered_to;
};

#define COUNTED(station, name)	((station)->dle.counters[FIELDBUS_A_PNET_CNT_##name])

extern struct list_head stations;

/* net.c */
struct segment *segment_new(enum medium medium, unsigned int masters);
struct station *station_new(struct segment *segment, unsigned int address);
void station_join(struct station *station, unsigned int relay, unsigned int port);
void station_run(struct station *station);
void station_stop(struct station *station);
void net_start(void);
void net_check_idle(void);

/* net_media.c */
void medium_send(struct transmission *transmission);
int medium_datagram(struct pnet_dle *dle, const struct pnet_peer *to, const u8 *octets,
		    unsigned int len);
void check_carried(const struct segment *segment, unsigned int index, const char *text);
unsigned int unhex(const char *text, u8 *octets);

/* net_users.c */
struct errand *errand_new(const char *route, unsigned int len, bool confirmed);
int errand_submit(struct station *from, struct errand *errand);
struct errand *ask(struct station *from, const char *route, unsigned int len);
struct errand *await(struct errand *errand);
void check_replied(struct errand *errand, const struct station *server);
void check_failed(struct errand *errand, enum pnet_result result, enum fieldbus_pnet_status status);
bool net_standing(struct pnet_dle *dle, const struct pnet_frame *request, ktime_t now,
		  struct pnet_payload *reply);
enum pnet_delivery net_indicate(struct pnet_dle *dle, const struct pnet_frame *frame, u32 reply_id,
				ktime_t end, struct pnet_exchange **exchange);
void net_complete(struct pnet_dle *dle, struct pnet_request *request,
		  const struct pnet_outcome *outcome);

static inline struct station *station_of(struct pnet_dle *dle)
{
	return container_of(dle, struct station, dle);
}

#endif /* _SIM_NET_H */
