/* SPDX-License-Identifier: GPL-2.0-only */
/* The kernel's log. */
#ifndef GUARDS_LOG_H
#define GUARDS_LOG_H

/* For what is logged from now on. It can be written to as well. */
int log_open(void);
/* The next line, but for those that any young guest may write; "" after the last. */
const char *log_next(int log);

#endif /* GUARDS_LOG_H */
