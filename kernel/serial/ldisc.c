// SPDX-License-Identifier: GPL-2.0-only
/* The line discipline, and getting it onto a tty and off again. */
#include <linux/file.h>
#include <linux/magic.h>
#include <linux/major.h>
#include <linux/module.h>

#include "internal.h"

static int ldisc = N_DEVELOPMENT;
module_param(ldisc, int, 0444);
MODULE_PARM_DESC(ldisc, "Line discipline number, which nothing else may use (default 29)");

/* Tells the discipline that a change is ours, and not a program's TIOCSETD. */
static DEFINE_MUTEX(attach_lock);
static struct task_struct *changing_task;
static struct fieldbus_line *changing_line;

static int ldisc_open(struct tty_struct *tty)
{
	if (READ_ONCE(changing_task) != current)
		return -EPERM;
	/* Since it was checked, the tty may have been hung up and opened by another. */
	if (tty_hung_up_p(changing_line->file))
		return -EIO;
	changing_line->attached = true;
	tty->disc_data = changing_line;
	return 0;
}

/* By our detach, by a hang-up, or by someone else's change of discipline. */
static void ldisc_close(struct tty_struct *tty)
{
	struct fieldbus_line *line = tty->disc_data;

	mutex_lock(&line->state_lock);
	line_thread_stop(line);
	/* A hung-up tty is opened again with the discipline and settings left here. */
	if (test_bit(TTY_HUPPING, &tty->flags)) {
		down_write(&tty->termios_rwsem);
		tty->termios = line->saved;
		up_write(&tty->termios_rwsem);
	}
	clear_bit(TTY_DO_WRITE_WAKEUP, &tty->flags);
	tty->disc_data = NULL;
	if (READ_ONCE(changing_task) != current)
		fieldbus_link_port_gone(line->link);
	line->attached = false;
	mutex_unlock(&line->state_lock);
}

/* Only the link's thread has use for input; anyone else brings it while the link is down. */
static tty_count_t ldisc_receive(struct tty_struct *tty, const u8 *bytes, const tty_flag_t *flags,
				 tty_count_t count)
{
	struct fieldbus_line *line = tty->disc_data;

	/* A pty's writer that has filled the buffer is woken by nobody else. */
	if (tty->link)
		tty_wakeup(tty->link);
	if (current != line->thread)
		return count;
	return line_rx_store(line, bytes, (const u8 *)flags, count);
}

static void ldisc_write_wakeup(struct tty_struct *tty)
{
	line_watch_wake(tty->disc_data);
}

static void ldisc_dcd_change(struct tty_struct *tty, tty_level_t active)
{
	struct fieldbus_line *line = tty->disc_data;

	if (active && READ_ONCE(line->values.sense) == FIELDBUS_SENSE_DCD)
		line_watch_edge(line);
}

/* Others may read the line's settings, but not change them. */
static int ldisc_ioctl(struct tty_struct *tty, unsigned int cmd, unsigned long arg)
{
	if (cmd == TCGETS || cmd == TCGETS2)
		return tty_mode_ioctl(tty, cmd, arg);
	return -ENOIOCTLCMD;
}

static struct tty_ldisc_ops ldisc_ops = {
	.owner		= THIS_MODULE,
	.name		= "fieldbus",
	.open		= ldisc_open,
	.close		= ldisc_close,
	.ioctl		= ldisc_ioctl,
	.receive_buf2	= ldisc_receive,
	.write_wakeup	= ldisc_write_wakeup,
	.dcd_change	= ldisc_dcd_change,
};

/* Pseudo-terminals cannot be found by device number; an open one hangs on its dentry. */
static struct tty_struct *tty_of_device(struct file *file)
{
	struct inode *inode = file_inode(file);
	struct tty_struct *tty;

	if (!S_ISCHR(inode->i_mode))
		return NULL;
	if (inode->i_sb->s_magic == DEVPTS_SUPER_MAGIC && imajor(inode) == UNIX98_PTY_SLAVE_MAJOR)
		return tty_kref_get(READ_ONCE(file->f_path.dentry->d_fsdata));
	tty = tty_kopen_shared(inode->i_rdev);
	return IS_ERR(tty) ? NULL : tty;
}

static bool tty_has_file(struct tty_struct *tty, const struct file *file)
{
	struct tty_file_private *entry;
	bool found = false;

	spin_lock(&tty->files_lock);
	list_for_each_entry(entry, &tty->tty_files, list)
		found |= entry->file == file;
	spin_unlock(&tty->files_lock);
	return found;
}

static int tty_discipline(struct tty_struct *tty)
{
	struct tty_ldisc *ld = tty_ldisc_ref_wait(tty);
	int number = ld ? ld->ops->num : -EIO;

	if (ld)
		tty_ldisc_deref(ld);
	return number;
}

static int check_tty(struct tty_struct *tty, struct file *file, struct netlink_ext_ack *extack)
{
	if (!tty || !tty_has_file(tty, file) || !tty->ops->write) {
		NL_SET_ERR_MSG(extack, "the file is not a tty that can be written to");
		return -ENOTTY;
	}
	/* A legacy pty's master has a device number, but no settings of its own. */
	if (tty->driver->type == TTY_DRIVER_TYPE_PTY && tty->driver->subtype == PTY_TYPE_MASTER) {
		NL_SET_ERR_MSG(extack, "a link needs the slave side of a pty");
		return -ENOTTY;
	}
	if (~file->f_mode & (FMODE_READ | FMODE_WRITE)) {
		NL_SET_ERR_MSG(extack, "the tty must be open for reading and writing");
		return -EBADF;
	}
	if (tty_hung_up_p(file)) {
		NL_SET_ERR_MSG(extack, "the tty has been hung up");
		return -EIO;
	}
	if (tty_discipline(tty) != N_TTY) {
		NL_SET_ERR_MSG(extack, "the tty is in use by a link or another line discipline");
		return -EBUSY;
	}
	return 0;
}

static int change_discipline(struct fieldbus_line *line, int number)
{
	int err;

	lockdep_assert_held(&attach_lock);

	changing_line = line;
	WRITE_ONCE(changing_task, current);
	err = tty_set_ldisc(line->tty, number);
	WRITE_ONCE(changing_task, NULL);
	return err;
}

static int take_tty(struct fieldbus_line *line, struct netlink_ext_ack *extack)
{
	int err;

	line->saved = line_uart_termios(line->tty);
	err = change_discipline(line, ldisc);
	if (err) {
		NL_SET_ERR_MSG(extack, "the tty did not take the line discipline");
		return err;
	}

	/* The old discipline may have queued an echo, which must not reach the bus. */
	tty_driver_flush_buffer(line->tty);
	n_tty_ioctl_helper(line->tty, TCXONC, TCOON);
	start_tty(line->tty);
	tty_unthrottle(line->tty);
	return 0;
}

int line_attach(struct fieldbus_line *line, int fd, struct netlink_ext_ack *extack)
{
	int err;

	line->file = fget(fd);
	if (!line->file)
		return -EBADF;
	line->tty = tty_of_device(line->file);

	mutex_lock(&attach_lock);
	err = check_tty(line->tty, line->file, extack) ?: take_tty(line, extack);
	mutex_unlock(&attach_lock);
	if (err) {
		tty_kref_put(line->tty);
		fput(line->file);
	}
	return err;
}

static bool is_attached(struct fieldbus_line *line)
{
	bool attached;

	mutex_lock(&line->state_lock);
	attached = line->attached;
	mutex_unlock(&line->state_lock);
	return attached;
}

/*
 * With ECHO restored, the tty would repeat the bus's traffic until it is closed.
 * If that close is ours, output is suspended, and the close discards it.
 */
static void restore_termios(struct fieldbus_line *line)
{
	struct ktermios termios = line->saved;
	struct tty_struct *tty = line->tty;

	if (termios.c_lflag & (ECHO | ECHONL) && tty->count == 1 && file_count(line->file) == 1)
		n_tty_ioctl_helper(tty, TCXONC, TCOOFF);
	tty_set_termios(tty, &termios);
}

void line_detach(struct fieldbus_line *line)
{
	struct tty_struct *tty = line->tty;

	/*
	 * The discipline must not outlive its line. A program that is stuck in a call
	 * on the tty makes each change time out, so other links get a turn between.
	 */
	mutex_lock(&attach_lock);
	while (is_attached(line) && change_discipline(line, N_TTY)) {
		mutex_unlock(&attach_lock);
		schedule_timeout_uninterruptible(HZ / 10);
		mutex_lock(&attach_lock);
	}

	/* Unless the tty has been hung up, or has found another use meanwhile. */
	tty_lock(tty);
	if (!tty_hung_up_p(line->file) && tty->termios.c_line == N_TTY)
		restore_termios(line);
	tty_unlock(tty);
	mutex_unlock(&attach_lock);

	tty_kref_put(tty);
	fput(line->file);
}

int __init fieldbus_ldisc_init(void)
{
	int err;

	if (ldisc <= N_TTY || ldisc >= NR_LDISCS || ldisc == N_NULL) {
		pr_err("%d cannot be the line discipline's number\n", ldisc);
		return -EINVAL;
	}
	ldisc_ops.num = ldisc;
	err = line_keeper_init();
	if (err)
		return err;
	err = tty_register_ldisc(&ldisc_ops);
	if (err)
		line_keeper_exit();
	return err;
}

void fieldbus_ldisc_exit(void)
{
	tty_unregister_ldisc(&ldisc_ops);
	line_keeper_exit();
}
