/* SPDX-License-Identifier: GPL-2.0-only */
/* Between the parts of the serial line. */
#ifndef _FIELDBUS_SERIAL_INTERNAL_H
#define _FIELDBUS_SERIAL_INTERNAL_H

#include <linux/tty.h>

#include "coding.h"
#include "echo.h"
#include "framer.h"
#include "line.h"

#define LINE_RX_BATCH		256

/* The most that the thread spins, to make up for the time it takes to wake. */
#define LINE_LEAD_MAX_NS	80000

/* The longest wait through which a link keeps its CPU. */
#define LINE_KEEP_MAX_NS	1000000

struct line_values {
	u32 bitrate;
	u32 coding;
	u32 sense;
	u32 latency_us;
	u32 thread_priority;
	u32 thread_cpu;
	u32 actual_bitrate;
	u32 echo;
	struct fieldbus_figure address_gap;
	u32 preamble_octets;
	u32 inverted;
};

struct fieldbus_line;

/**
 * struct line_framing - what differs between codings of characters and of bursts
 * @configure: the settings are new
 * @stop: the thread has stopped, so input that is under way ends here
 * @resume: a batch of input begins with this byte
 * @receive: a byte that is not our echo. @c has its time and its damage.
 * @plan: as the user's, for the thread
 * @timer: likewise
 * @encode: fill in the transmission's bytes, and the fields that describe them
 * @write: go on with a transmission whose first bytes are written. May sleep.
 * @sent: something was sent, and has ended at @time. The first @mistaken of
 *	its bytes were taken for its echo, but were input.
 *
 * All but @configure, @stop and @write are called under the link's lock.
 */
struct line_framing {
	void (*configure)(struct fieldbus_line *line);
	void (*stop)(struct fieldbus_line *line);
	void (*resume)(struct fieldbus_line *line, struct fieldbus_char first);
	void (*receive)(struct fieldbus_line *line, u8 byte, bool parity_error,
			struct fieldbus_char c);
	void (*plan)(struct fieldbus_line *line, struct fieldbus_plan *plan);
	void (*timer)(struct fieldbus_line *line, ktime_t now);
	void (*encode)(struct fieldbus_line *line, const u8 *octets, unsigned int len);
	void (*write)(struct fieldbus_line *line);
	void (*sent)(struct fieldbus_line *line, unsigned int mistaken, ktime_t time);
};

/* How far the driver had written when we last looked. */
struct line_flip {
	work_func_t flush;
	const struct tty_buffer *tail;
	unsigned int commit;
};

/* What has been seen to arrive since the thread last took input. */
struct line_arrival {
	unsigned int bytes;
	ktime_t first, last;		/* upper bounds */
	u32 slack_ns;			/* of @last */
};

/* Start bits on DCD; zero if there were none. */
struct line_edges {
	ktime_t first, last;
};

/**
 * struct line_watch - the link's timer, which also looks for input
 * @lock: guards the rest, and the line's flip position. Innermost, and raw,
 *	since it is taken in hard interrupts on every kernel.
 * @timer: rearmed only under @lock
 * @plan: from the thread
 * @asleep: the thread waits for @plan, so @timer runs
 * @woken: the thread has something to do
 * @woken_at: when it was last told so, while @asleep
 * @sending: input is our echo, and need not be timed
 * @streaming: characters are arriving back to back...
 * @next_after: ...and the next comes after this time...
 * @next_by: ...and by this one, if at all
 * @stream_bytes: how many the stream has had
 * @gappy: it has paused after its second, so @next_by is only a guess
 * @sure: @next_by can be relied on, should a look come late
 * @interrupted: by when the port had raised an interrupt that is still to be handled, or zero
 * @lingering: that interrupt may still be the one that brought the byte before
 * @arrival: so far
 * @edges: so far
 */
struct line_watch {
	raw_spinlock_t lock;	/* see above */
	struct hrtimer timer;
	struct fieldbus_plan plan;
	bool asleep;
	bool woken;
	ktime_t woken_at;
	bool sending;
	bool streaming;
	ktime_t next_after, next_by;
	unsigned int stream_bytes;
	bool gappy;
	bool sure;
	bool lingering;
	ktime_t interrupted;
	struct line_arrival arrival;
	struct line_edges edges;
};

/* Bytes that have come no slower than the bit rate, and when they would end at that rate. */
struct line_run {
	ktime_t start, end;
	unsigned int bytes;
};

struct line_rx {
	u8 bytes[LINE_RX_BATCH];
	u8 flags[LINE_RX_BATCH];
	unsigned int len;
	struct line_arrival arrival;
	ktime_t last_end;		/* of the last byte, ours or not */
	ktime_t paced_end;		/* of the last character, had it kept to the bit rate */
	struct line_run run;
	struct fieldbus_decoder decoder;
};

struct line_bursts {
	struct fieldbus_framer framer;
	ktime_t deadline;		/* the user's */
	u32 doubt_ns;			/* about the times of this batch */
};

enum line_tx_state {
	LINE_TX_IDLE,
	LINE_TX_PENDING,
	LINE_TX_WRITING,
	LINE_TX_DRAINING,
	LINE_TX_DRAINED,
	LINE_TX_FAILED,
};

struct line_tx {
	enum line_tx_state state;
	u8 bytes[FIELDBUS_FRAMED_MAX];
	unsigned int len, written, chars;
	unsigned int limit;		/* how many bytes the port may have had by now */
	unsigned int echo_from;		/* those before this do not reach the bus */
	unsigned int head_len;		/* those after that, up to the first octet's end */
	s64 duration_ns;		/* on the bus, however fast the port is */
	struct fieldbus_window window;
	struct fieldbus_sent sent;	/* its end is that of what has been written */
	ktime_t resume;
};

/**
 * struct fieldbus_line - a link's serial port
 * @link: owns it
 * @user: constant
 * @file: keeps the tty open, from attach to detach
 * @tty: referenced for as long
 * @saved: its settings before we came
 * @state_lock: guards @attached and @running. Inside the tty's own lock and
 *	the RTNL, outside its termios lock.
 * @attached: our discipline is open, so @tty may be driven
 * @running: @thread is not parked
 * @thread: does all that follows, from input to output
 * @values: with the fields down to @termios, changed only while not @running
 * @framing: the coding's
 * @wire: bytes arrive as they end on the bus
 * @irq: the port's, or zero if it does not say
 * @bit_ns: one tty bit at the configured rate
 * @byte_ns: from one tty byte to the next, at the true rate
 * @termios: our settings
 * @parity: in force now
 * @alarm: when the timer was to wake the thread for a write, or zero
 * @wake_delay: from then to the thread's being ready to write: a frame, or more of one
 * @setup_delay: how long the port takes to make ready for a frame
 * @waited_ns: how long the thread last took to wake
 * @stalls_forgotten: when its long waits will no longer count
 * @raised: it runs above its priority
 * @counters: by attribute
 * @flip: see @watch
 * @watch: has its own lock
 * @rx: the thread's alone
 * @bursts: likewise
 * @tx: likewise
 * @echo: likewise
 */
struct fieldbus_line {
	struct fieldbus_link *link;
	const struct fieldbus_line_user *user;
	struct file *file;
	struct tty_struct *tty;
	struct ktermios saved;
	struct mutex state_lock;	/* see above */
	bool attached;
	bool running;
	struct task_struct *thread;
	struct line_values values;
	const struct line_framing *framing;
	bool wire;
	unsigned int irq;
	u32 bit_ns;
	u32 byte_ns;
	struct ktermios termios;
	enum fieldbus_parity parity;
	ktime_t alarm;
	struct fieldbus_figure wake_delay[2];
	struct fieldbus_figure setup_delay;
	s64 waited_ns;
	ktime_t stalls_forgotten;
	bool raised;
	atomic64_t counters[FIELDBUS_A_SERIAL_CNT_MAX + 1];
	struct line_flip flip;
	struct line_watch watch;
	struct line_rx rx;
	struct line_bursts bursts;
	struct line_tx tx;
	struct fieldbus_echo echo;
};

#define line_count(line, name, n) atomic64_add(n, &(line)->counters[FIELDBUS_A_SERIAL_CNT_##name])

static inline bool line_is_wire(const struct fieldbus_line *line)
{
	return line->wire;
}

static inline bool line_is_pty(const struct fieldbus_line *line)
{
	return line->tty->driver->type == TTY_DRIVER_TYPE_PTY;
}

static inline s64 line_char_ns(const struct fieldbus_line *line)
{
	return (s64)FIELDBUS_CHAR_BITS * line->bit_ns;
}

static inline s64 line_latency_ns(const struct fieldbus_line *line)
{
	return (s64)line->values.latency_us * NSEC_PER_USEC;
}

/* On PREEMPT_RT an interrupt wakes threads, and takes about as long as any step that it delays. */
static inline u32 line_allow_for(u32 step_ns)
{
	return IS_ENABLED(CONFIG_PREEMPT_RT) ? 2 * step_ns : step_ns;
}

static inline bool line_tx_is_over(const struct fieldbus_line *line)
{
	return line->tx.state >= LINE_TX_DRAINED;
}

/* ldisc.c */
int line_attach(struct fieldbus_line *line, int fd, struct netlink_ext_ack *extack);
void line_detach(struct fieldbus_line *line);

/* uart.c */
struct ktermios line_uart_termios(struct tty_struct *tty);
int line_uart_configure(struct fieldbus_line *line, const struct line_values *values,
			struct netlink_ext_ack *extack);
void line_uart_set_parity(struct fieldbus_line *line, enum fieldbus_parity parity);
bool line_uart_interrupted(const struct fieldbus_line *line);

/* thread.c */
int line_thread_create(struct fieldbus_line *line);
void line_thread_schedule(struct fieldbus_line *line);
void line_thread_start(struct fieldbus_line *line);
void line_thread_stop(struct fieldbus_line *line);
u32 line_thread_lead(const struct fieldbus_line *line);
ktime_t line_thread_await(struct fieldbus_line *line, ktime_t time);
void line_thread_raise(struct fieldbus_line *line, bool raise);

/* keeper.c */
int line_keeper_init(void);
void line_keeper_exit(void);
bool line_keeper_helps(void);
bool line_keeper_wanted(struct fieldbus_line *line, s64 waited_ns, ktime_t now);
void line_keeper_keep(ktime_t until);

/* flip.c */
void line_flip_take(struct fieldbus_line *line);
void line_flip_release(struct fieldbus_line *line);
unsigned int line_flip_news(struct fieldbus_line *line);
void line_flip_flush(struct fieldbus_line *line);

/* watch.c */
void line_watch_init(struct fieldbus_line *line);
void line_watch_reset(struct fieldbus_line *line);
s64 line_watch_sleep(struct fieldbus_line *line, const struct fieldbus_plan *plan, bool sending);
void line_watch_wake(struct fieldbus_line *line);
void line_watch_input(struct fieldbus_line *line);
void line_watch_edge(struct fieldbus_line *line);
bool line_watch_take(struct fieldbus_line *line, struct line_arrival *arrival);
struct line_edges line_watch_take_edges(struct fieldbus_line *line);
bool line_watch_busy(struct fieldbus_line *line);

/* rx.c */
size_t line_rx_store(struct fieldbus_line *line, const u8 *bytes, const u8 *flags, size_t count);
void line_rx_collect(struct fieldbus_line *line);
void line_rx_deliver(struct fieldbus_line *line);

/* characters.c, bursts.c */
extern const struct line_framing line_characters, line_chips, line_dac874x;

/* tx.c */
bool line_tx_write(struct fieldbus_line *line, ktime_t now);
void line_tx_write_rest(struct fieldbus_line *line);
void line_tx_drain(struct fieldbus_line *line);
void line_tx_fail(struct fieldbus_line *line, enum fieldbus_sent_result result);
void line_tx_run(struct fieldbus_line *line);
bool line_tx_yields(struct fieldbus_line *line, ktime_t input);
unsigned int line_tx_finish(struct fieldbus_line *line);
void line_tx_plan(const struct fieldbus_line *line, struct fieldbus_plan *plan);
void line_tx_abandon(struct fieldbus_line *line);

#endif /* _FIELDBUS_SERIAL_INTERNAL_H */
