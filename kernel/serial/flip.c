// SPDX-License-Identifier: GPL-2.0-only
/*
 * The only file that knows the inside of a tty's input buffer.
 *
 * A tty passes input on from an ordinary worker, which a busy machine delays by
 * milliseconds, and which may be preempted while it holds the buffer's mutex.
 * So while a link is up its thread does that worker's job, and the worker, if
 * it runs at all, only says that there is input.
 */
#include <linux/uaccess.h>

#include "internal.h"

static struct tty_bufhead *flip_buffer(const struct fieldbus_line *line)
{
	return &line->tty->port->buf;
}

/* line_flip_release() waits for this, so the line is there. */
static void flip_announce(struct work_struct *work)
{
	struct tty_port *port = container_of(work, struct tty_port, buf.work);

	line_watch_input(port->itty->disc_data);
}

/*
 * A workqueue knows a running work by its function too, and cannot wait for it
 * once that has changed. Holding the pending bit keeps the work from being
 * queued meanwhile, also on kernels that cannot disable it.
 */
static void set_work_function(struct work_struct *work, work_func_t function)
{
	while (test_and_set_bit_lock(WORK_STRUCT_PENDING_BIT, work_data_bits(work)))
		cancel_work_sync(work);
	flush_work(work);
	work->func = function;
	clear_bit_unlock(WORK_STRUCT_PENDING_BIT, work_data_bits(work));
}

void line_flip_take(struct fieldbus_line *line)
{
	struct work_struct *work = &flip_buffer(line)->work;

	line->flip.flush = work->func;
	set_work_function(work, flip_announce);
	/* On a wire the timer sees everything, and the worker would only cost time. */
	if (line_is_wire(line))
		disable_work_sync(work);
	line->flip.tail = NULL;
	line_flip_news(line);
	/* What came before that look has no time, and is discarded. */
	line_flip_flush(line);
}

void line_flip_release(struct fieldbus_line *line)
{
	struct work_struct *work = &flip_buffer(line)->work;

	set_work_function(work, line->flip.flush);
	if (line_is_wire(line))
		enable_work(work);
	/* Whatever is left would be stale by the time that the link is up again. */
	line_flip_flush(line);
}

/* A flush on another CPU can free the buffer; a wrong count costs one wake-up. */
static unsigned int committed(const struct tty_buffer *buffer, unsigned int fallback)
{
	unsigned int commit;

	if (copy_from_kernel_nofault(&commit, &buffer->commit, sizeof(commit)))
		return fallback;
	return commit;
}

/* How many bytes the driver has added since the last call. Any context. */
unsigned int line_flip_news(struct fieldbus_line *line)
{
	const struct tty_buffer *tail = READ_ONCE(flip_buffer(line)->tail);
	struct line_flip *flip = &line->flip;
	unsigned int commit, news = 0;

	if (tail != flip->tail) {
		if (flip->tail)
			news = committed(flip->tail, flip->commit) - flip->commit;
		flip->tail = tail;
		flip->commit = 0;
	}
	commit = committed(tail, flip->commit);
	news += commit - flip->commit;
	flip->commit = commit;
	return min_t(unsigned int, news, LINE_RX_BATCH);
}

/* Hands what is waiting to the discipline. */
void line_flip_flush(struct fieldbus_line *line)
{
	line->flip.flush(&flip_buffer(line)->work);
}
