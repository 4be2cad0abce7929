# SPDX-License-Identifier: GPL-2.0-only
TEST_GEN_PROGS := random_calls random_requests privilege hoarding wire limits
LIB_SRCS := stage.c message.c plant.c dice.c tally.c inspect.c arguments.c attributes.c tables.c log.c

GUEST_PARTS := epa h1 pnet udp vbus vnet
GUEST_MODULES := veth
GUEST_OPTIONS := --poison

include ../lib/lib.mk
