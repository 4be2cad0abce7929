# SPDX-License-Identifier: GPL-2.0-only
TEST_GEN_PROGS := attach coding diagnosis faults flow thread uart
HOST_PROGS := two_guests.sh
LIB_SRCS := stage.c
GUEST_PARTS := tool pnet vbus

include ../lib/lib.mk
