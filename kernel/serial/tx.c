// SPDX-License-Identifier: GPL-2.0-only
/*
 * Output. The end of a character is worked out from when it was written, since
 * waiting for a port to drain takes a jiffy.
 */
#include "internal.h"

/**
 * fieldbus_line_transmit - send a frame, from the user's timer operation
 * @link: whose line is not sending
 * @octets: are copied; as characters, the first gets the ninth bit
 * @len: from 1 to %FIELDBUS_LINE_FRAME_MAX, or for a burst %FIELDBUS_BURST_MAX
 * @window: when
 */
void fieldbus_line_transmit(struct fieldbus_link *link, const u8 *octets, unsigned int len,
			    const struct fieldbus_window *window)
{
	struct fieldbus_line *line = link->port;
	struct line_tx *tx = &line->tx;

	lockdep_assert_held(&link->lock);

	tx->chars = len;
	tx->written = 0;
	tx->window = *window;
	tx->state = LINE_TX_PENDING;
	line->framing->encode(line, octets, len);
}
EXPORT_SYMBOL_GPL(fieldbus_line_transmit);

static void restore_parity(struct fieldbus_line *line)
{
	line_uart_set_parity(line, fieldbus_rx_parity(line->values.coding));
}

void line_tx_fail(struct fieldbus_line *line, enum fieldbus_sent_result result)
{
	struct line_tx *tx = &line->tx;

	/* If the port is empty, the line has been idle since what we wrote, and others know it. */
	if (!tx->written || tty_chars_in_buffer(line->tty))
		tx->sent.end = ktime_get();
	if (result == FIELDBUS_SENT_CUT) {
		line_count(line, CUT_FRAMES, 1);
		tty_driver_flush_buffer(line->tty);
	}
	clear_bit(TTY_DO_WRITE_WAKEUP, &line->tty->flags);
	restore_parity(line);
	line_thread_raise(line, false);
	tx->sent.result = result;
	tx->state = LINE_TX_FAILED;
}

static enum fieldbus_parity parity_at(const struct fieldbus_line *line, unsigned int i)
{
	if (i == line->tx.len)
		return fieldbus_rx_parity(line->values.coding);
	return fieldbus_tx_parity(line->values.coding, line->tx.bytes[i], !i);
}

static ktime_t give_up_time(const struct line_tx *tx)
{
	return tx->sent.end + tx->window.max_gap_ns;
}

/* Writes as far as the parity in force serves. Returns whether the tty took it all. */
bool line_tx_write(struct fieldbus_line *line, ktime_t now)
{
	struct tty_struct *tty = line->tty;
	struct line_tx *tx = &line->tx;
	unsigned int run = 1;
	ssize_t taken;

	if (line->parity == FIELDBUS_PARITY_NONE)
		run = tx->limit - tx->written;
	while (tx->written + run < tx->limit && parity_at(line, tx->written + run) == line->parity)
		run++;

	/* The driver may make room again before the write returns. */
	set_bit(TTY_DO_WRITE_WAKEUP, &tty->flags);
	taken = tty->ops->write(tty, tx->bytes + tx->written, run);
	taken = clamp_t(ssize_t, taken, 0, run);
	if (taken == run)
		clear_bit(TTY_DO_WRITE_WAKEUP, &tty->flags);
	else
		line_count(line, SHORT_WRITES, 1);
	if (!taken)
		return false;

	if (tx->written == 1 && line_is_wire(line))
		fieldbus_figure_add(&line->values.address_gap, now - tx->sent.end);
	tx->written += taken;
	if (now > tx->sent.end) {
		/* An idle port began at some time during the write. */
		tx->sent.end = ktime_get();
		tx->sent.slack_ns = min_t(s64, tx->sent.end - now, S32_MAX);
	}
	if (!line_is_pty(line))
		tx->sent.end += (s64)taken * line->byte_ns;
	return taken == run;
}

/*
 * The write takes about as long as a change of parity, and must fit in the
 * window too. A port that is slower than its whole window gets half of it.
 */
static ktime_t last_moment(const struct fieldbus_line *line)
{
	const struct fieldbus_window *window = &line->tx.window;
	s64 width = clamp_t(s64, window->latest - window->earliest, 0, S32_MAX);

	return window->latest - min(line_allow_for(line->setup_delay.typical_ns), (u32)width / 2);
}

/*
 * Returns false if it is too late. On a wire no interrupt comes between the
 * clock and the write, where it could push the start bit out of the window.
 */
static bool write_first(struct fieldbus_line *line)
{
	bool mask = line_is_wire(line) && !IS_ENABLED(CONFIG_PREEMPT_RT);
	struct line_tx *tx = &line->tx;
	bool in_time;

	if (mask)
		local_irq_disable();
	tx->sent.start = ktime_get();
	tx->sent.end = 0;
	in_time = tx->sent.start <= last_moment(line);
	if (in_time)
		line_tx_write(line, tx->sent.start);
	if (mask)
		local_irq_enable();
	return in_time;
}

/* Input that came while the parity is ours would be misread, so it is set at the last moment. */
static void begin(struct fieldbus_line *line)
{
	struct line_tx *tx = &line->tx;
	ktime_t now;

	now = line_thread_await(line, tx->window.earliest -
				      line_allow_for(line->setup_delay.typical_ns));
	line_thread_raise(line, line_is_wire(line));
	if (!tx->window.duplex && line_watch_busy(line))
		return line_tx_fail(line, FIELDBUS_SENT_BUSY);
	line_uart_set_parity(line, parity_at(line, 0));
	fieldbus_figure_add(&line->setup_delay, min_t(s64, ktime_get() - now, LINE_LEAD_MAX_NS));
	line_thread_await(line, tx->window.earliest);
	if (!write_first(line))
		return line_tx_fail(line, FIELDBUS_SENT_LATE);
	if (!tx->written)
		return line_tx_fail(line, FIELDBUS_SENT_CUT);

	/* A lone octet has no gap to keep short, and other links must see it arrive on time. */
	if (tx->written == tx->len)
		line_thread_raise(line, false);
	tx->state = LINE_TX_WRITING;
	if (!tx->window.duplex)
		fieldbus_echo_expect(&line->echo, tx->bytes + tx->echo_from,
				     tx->len - tx->echo_from, tx->head_len);
}

/* Whether the port has sent what it was given. If not, sets when to ask again. */
static bool port_is_empty(struct fieldbus_line *line)
{
	struct line_tx *tx = &line->tx;

	/* The port's interrupt comes at the true end, and the thread should be running by then. */
	tx->resume = tx->sent.end - min_t(u32, tx->sent.slack_ns, LINE_LEAD_MAX_NS / 2);
	if (ktime_get() < tx->resume - line_thread_lead(line))
		return false;
	line_thread_await(line, tx->sent.end);
	if (!tty_chars_in_buffer(line->tty))
		return true;
	tx->resume = ktime_get() + line_thread_lead(line) + line->byte_ns / 4;
	if (ktime_get() > give_up_time(tx))
		line_tx_fail(line, FIELDBUS_SENT_CUT);
	return false;
}

/* All is written. */
void line_tx_drain(struct fieldbus_line *line)
{
	struct line_tx *tx = &line->tx;

	line_thread_raise(line, false);
	line_count(line, TX_OCTETS, tx->chars);
	if (!line_is_wire(line))
		tx->sent.end = max(tx->sent.end, tx->sent.start + tx->duration_ns);
	tx->state = LINE_TX_DRAINING;
}

/* Parity may change only between characters, so each change waits for the port. */
void line_tx_write_rest(struct fieldbus_line *line)
{
	struct line_tx *tx = &line->tx;
	ktime_t now;

	for (;;) {
		if (parity_at(line, tx->written) != line->parity) {
			if (!port_is_empty(line))
				return;
			line_uart_set_parity(line, parity_at(line, tx->written));
		}
		if (tx->written == tx->len)
			break;
		now = ktime_get();
		if (now > give_up_time(tx))
			return line_tx_fail(line, FIELDBUS_SENT_CUT);
		if (!line_tx_write(line, now)) {
			tx->resume = give_up_time(tx) + line_thread_lead(line) + 1;
			return;
		}
	}
	line_tx_drain(line);
}

/* No answer can be complete within a character of the end, so the echo has that long. */
static ktime_t drain_end(const struct fieldbus_line *line)
{
	return line->tx.sent.end +
	       (fieldbus_echo_due(&line->echo) ? line->byte_ns + line_latency_ns(line) : 0);
}

/* What a stalled port still holds would go out in someone else's turn. */
static void check_drained(struct fieldbus_line *line)
{
	struct line_tx *tx = &line->tx;
	ktime_t now = ktime_get();

	/* An answer may come before a slow port's echo is overdue. */
	tx->resume = min(drain_end(line), max(now, tx->sent.end) + line->byte_ns);
	if (now < drain_end(line))
		return;
	if (!tty_chars_in_buffer(line->tty))
		tx->state = LINE_TX_DRAINED;
	else if (now > give_up_time(tx))
		line_tx_fail(line, FIELDBUS_SENT_CUT);
	else
		tx->resume = now + line->byte_ns / 4;
}

/* Does what can be done now. May sleep. */
void line_tx_run(struct fieldbus_line *line)
{
	if (line->tx.state == LINE_TX_PENDING)
		begin(line);
	if (line->tx.state == LINE_TX_WRITING)
		line->framing->write(line);
	if (line->tx.state == LINE_TX_DRAINING)
		check_drained(line);
}

void line_tx_plan(const struct fieldbus_line *line, struct fieldbus_plan *plan)
{
	*plan = (struct fieldbus_plan) {
		.deadline	= line->tx.resume,
		.to_send	= line->tx.state == LINE_TX_WRITING,
		.urgent		= line->tx.state == LINE_TX_WRITING,
	};
}

/*
 * Input that is not our echo has come while we send. Returns whether our frame
 * is over, so that it counts. A pty, or an emulated port, is faster than its rate.
 */
bool line_tx_yields(struct fieldbus_line *line, ktime_t input)
{
	struct line_tx *tx = &line->tx;

	if (line_tx_is_over(line))
		return true;
	if (tx->state == LINE_TX_DRAINING && (!line_is_wire(line) || input > tx->sent.end)) {
		tx->sent.end = clamp(input - line_char_ns(line), tx->sent.start, tx->sent.end);
		return true;
	}
	fieldbus_echo_collide(&line->echo);
	return false;
}

/* Tells the user. Returns how many of the frame's bytes were mistaken for its echo. */
unsigned int line_tx_finish(struct fieldbus_line *line)
{
	struct line_tx *tx = &line->tx;
	unsigned int mistaken = 0;

	lockdep_assert_held(&line->link->lock);

	if (tx->state == LINE_TX_FAILED)
		line->echo.expected = NULL;
	else if (tx->window.duplex)
		tx->sent.result = FIELDBUS_SENT_OK;
	else
		tx->sent.result = fieldbus_echo_finish(&line->echo, &mistaken);
	if (tx->sent.result == FIELDBUS_SENT_NO_ECHO)
		line_count(line, MISSING_ECHOES, 1);
	else if (tx->sent.result == FIELDBUS_SENT_GARBLED ||
		 tx->sent.result == FIELDBUS_SENT_COLLISION)
		line_count(line, COLLISIONS, 1);

	tx->state = LINE_TX_IDLE;
	line->user->sent(line->link, &tx->sent);
	return mistaken;
}

/* The thread is stopping. A frame that is all in the port may as well go out. */
void line_tx_abandon(struct fieldbus_line *line)
{
	if (line->tx.state == LINE_TX_IDLE)
		return;
	if (line->tx.state == LINE_TX_WRITING)
		line_tx_fail(line, FIELDBUS_SENT_CUT);
	line->echo.present = false;
	spin_lock_bh(&line->link->lock);
	line_tx_finish(line);
	spin_unlock_bh(&line->link->lock);
}
