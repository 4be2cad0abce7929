// SPDX-License-Identifier: GPL-2.0-only
/* Capturing on a link, or on the devices under it. */
#include <sys/param.h>

#include "capture.h"
#include "stream.h"

/* libpcap's, and then the tap's or those of IP and UDP. */
#define HEADERS_MAX	96

/* Few frames take fewer bit periods than this, with their gap. */
#define SHORT_FRAME_BITS	100
#define SERIAL_FRAMES_MIN	256
#define SERIAL_FRAMES_MAX	8192

/* The kernel's ring has @frames places, of @frame_max octets each whatever a frame's length. */
struct ring {
	int frame_max;
	int frames;
};

static const struct ring network_ring = { OCTETS_MAX, 1024 };

/* A second of traffic. Mapping and freeing a larger one can keep a link from the CPU too long. */
static struct ring serial_ring(const struct link *link)
{
	int frames = link_port_param(link, FIELDBUS_A_SERIAL_BITRATE) / SHORT_FRAME_BITS;

	return (struct ring) {
		SERIAL_FRAME_MAX, MIN(MAX(frames, SERIAL_FRAMES_MIN), SERIAL_FRAMES_MAX),
	};
}

static const char *capture_remedy(int status)
{
	if (status == PCAP_ERROR_PERM_DENIED)
		return "; run as root: capture needs CAP_NET_RAW";
	return status == PCAP_ERROR_IFACE_NOT_UP ? "; 'fieldbus link set NAME up' starts it" : "";
}

static pcap_t *open_device(const char *name, int link_type, struct ring ring)
{
	char error[PCAP_ERRBUF_SIZE];
	pcap_t *pcap = pcap_create(name, error);
	int status;

	if (!pcap)
		fail("cannot capture on %s: %s", name, error);
	pcap_set_snaplen(pcap, HEADERS_MAX + ring.frame_max);
	pcap_set_buffer_size(pcap, (HEADERS_MAX + ring.frame_max) * ring.frames);
	pcap_set_immediate_mode(pcap, 1);
	pcap_set_tstamp_precision(pcap, PCAP_TSTAMP_PRECISION_NANO);
	status = pcap_activate(pcap);
	if (status < 0)
		fail("cannot capture on %s: %s%s", name, pcap_statustostr(status),
		     capture_remedy(status));
	if (pcap_set_datalink(pcap, link_type) || pcap_setnonblock(pcap, 1, error))
		fail("cannot capture on %s: %s", name, pcap_geterr(pcap));
	return pcap;
}

/* One handle keeps both channels' frames in order. The kernel leaves the other traffic out. */
static pcap_t *open_udp(const char *name, const struct bus_facts *facts)
{
	pcap_t *pcap = open_device("any", DLT_LINUX_SLL2, network_ring);
	struct bpf_program program;
	char text[WORD_MAX];

	snprintf(text, sizeof(text), "ip and udp dst port %u", facts->port);
	if (pcap_compile(pcap, &program, text, 1, PCAP_NETMASK_UNKNOWN) ||
	    pcap_setfilter(pcap, &program))
		fail("cannot capture under %s: %s", name, pcap_geterr(pcap));
	pcap_freecode(&program);
	return pcap;
}

/* libpcap knows no link type for a tap, so it falls back to LINUX_SLL, with a warning. */
void capture_open_link(struct capture *capture, bool need_addresses)
{
	const struct watcher *watcher;
	struct link link;

	link_get_supported(&link, capture->name);
	capture->protocol = link.protocol;
	capture->is_serial = link.port_type == &serial_port;
	watcher = link.protocol->watcher;
	if (watcher->tell)
		watcher->tell(&link, &capture->facts);
	if (watcher->wire_name)
		capture->pcap = open_device(watcher->wire_name(&link), DLT_EN10MB, network_ring);
	else if (need_addresses && link.up && capture->facts.devices[0])
		capture->pcap = open_udp(link.name, &capture->facts);
	else
		capture->pcap = open_device(link.name, DLT_LINUX_SLL,
					    capture->is_serial ? serial_ring(&link) : network_ring);
}

/* Returns false if the user has asked to stop. */
bool capture_await(struct capture *capture, __s64 deadline_ns)
{
	/* While the link is down, libpcap has to look now and then whether it is gone. */
	const struct timeval *limit = pcap_get_required_select_timeout(capture->pcap);
	__s64 look_ns = NEVER;

	if (stream_stopped())
		return false;
	if (limit)
		look_ns = now_ns() + limit->tv_sec * NS_PER_S + limit->tv_usec * NS_PER_US;
	stream_wait(pcap_get_selectable_fd(capture->pcap), MIN(deadline_ns, look_ns));
	return true;
}

void capture_report_losses(struct capture *capture)
{
	struct pcap_stat stats;

	if (!pcap_stats(capture->pcap, &stats) && stats.ps_drop)
		report("%u frames were lost: they came faster than they were shown", stats.ps_drop);
}
