# SPDX-License-Identifier: GPL-2.0-only
# Each protocol's simulator, but for main.c, as paths from $(TOP).

PROTOCOLS := epa h1 pnet vnet

sources = $(patsubst $(TOP)/%,%,$(wildcard $(addprefix $(TOP)/,$(1))))
sim = $(call sources,$(addprefix selftests/sim/,$(1)))
common = $(call sim,clock.c test.c) $(call sources,kernel/$(1)/engine/*.c)

epa := $(call common,epa) $(call sim,epa/*.c)
h1 := $(call common,h1) $(filter-out selftests/sim/h1/test_%,$(call sim,h1/*.c)) \
	$(sort $(call sim,h1/$(or $(ONLY),test_)*.c h1/test_*_rig.c)) \
	$(addprefix kernel/serial/,chips.c dac874x.c framer.c)
pnet := $(call common,pnet) $(call sim,pnet/*.c)
vnet := $(call common,vnet) $(call sim,vnet/*.c)
