/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _SHIM_LINUX_BITOPS_H
#define _SHIM_LINUX_BITOPS_H

#include <linux/types.h>

#define BIT(n)		(1UL << (n))
#define BIT_ULL(n)	(1ULL << (n))

static inline u8 rol8(u8 value, unsigned int by)
{
	unsigned int twice = value * 0x101U;

	return twice >> (8 - by % 8);
}

static inline unsigned int __ffs(unsigned long word)
{
	return __builtin_ctzl(word);
}

static inline unsigned int hweight8(u8 value)
{
	return __builtin_popcount(value);
}

#endif /* _SHIM_LINUX_BITOPS_H */
