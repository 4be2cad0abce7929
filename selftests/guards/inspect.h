/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Looks for octets that the kernel gave out without having set them, and ends the test at the
 * first. Fill each buffer with UNWRITTEN before the call. What the kernel's own memory held shows
 * only where that is not cleared on allocation, and best where it is poisoned.
 */
#ifndef GUARDS_INSPECT_H
#define GUARDS_INSPECT_H

#include "genl.h"

#define UNWRITTEN	0xa5

void inspect_zero(const char *what, const void *octets, size_t len);
/* None of its 32-bit words is made of poison. */
void inspect_words(const char *what, const void *words, size_t len);
void inspect_address(int protocol, const struct sockaddr_fieldbus *address, socklen_t len);
/* Returns how many there are. */
int inspect_controls(struct msghdr *message);
void inspect_netlink(const struct nlmsghdr *message);

#endif /* GUARDS_INSPECT_H */
