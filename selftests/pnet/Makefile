# SPDX-License-Identifier: GPL-2.0-only
TEST_GEN_PROGS := timing token encoding initiator responder failures
LIB_SRCS := nodes.c programs.c judge.c
GUEST_PARTS := pnet vbus

include ../lib/lib.mk
