/* SPDX-License-Identifier: GPL-2.0-only */
/* The linker sends fieldbus-keyd's calls of vnet_key_send() here, so none reaches a kernel. */
#ifndef _FUZZ_KEYD_MOCK_H
#define _FUZZ_KEYD_MOCK_H

#include "../../userspace/keyd/keyd.h"

typeof(vnet_key_send) mock_key_send __asm__("__wrap_vnet_key_send");

#endif /* _FUZZ_KEYD_MOCK_H */
