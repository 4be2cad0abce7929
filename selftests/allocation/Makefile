# SPDX-License-Identifier: GPL-2.0-only
# Only the debug kernel can inject faults.
TEST_GEN_PROGS := failures
LIB_SRCS := stage.c

GUEST_PARTS := epa h1 pnet udp vbus vnet
GUEST_MODULES := veth

include ../lib/lib.mk
