# SPDX-License-Identifier: GPL-2.0-only
# Worth most on the debug kernel, which notices what these tests provoke.
TEST_GEN_PROGS := teardown
LIB_SRCS := stage.c programs.c

GUEST_PARTS := epa h1 pnet udp vbus vnet
GUEST_MODULES := veth
GUEST_OPTIONS := --cpus 2

include ../lib/lib.mk
