# SPDX-License-Identifier: GPL-2.0-only
# The fuzzers: one for each simulator, and three for the targets here. ./run builds them on
# libFuzzer. ./seeded.sh sets DRIVER=seeded, which needs only gcc and is quick to compile.

TOP := ../..
DRIVER := libfuzzer

FLAGS := -std=gnu11 -Wall -Werror -MMD -MP -D_GNU_SOURCE \
	-fsanitize=address,undefined -fno-sanitize-recover=all \
	$(addprefix -I$(TOP)/,userspace/shim kernel uapi userspace/fieldbus)

ifeq ($(DRIVER),libfuzzer)
OUT := $(TOP)/build/fuzz
CC := clang
FLAGS += -O1 -g -fsanitize=fuzzer
else
OUT := $(TOP)/build/fuzz/$(DRIVER)
FLAGS += -O0 -g1
endif

include ../sim/sources.mk

codecs := $(call sim,clock.c test.c) $(addprefix kernel/,pnet/engine/assumed.c \
	$(PROTOCOLS:%=%/engine/frame.c) serial/chips.c serial/coding.c serial/framer.c) \
	$(call sources,$(addprefix kernel/h1/engine/,layout.c params*.c spdu*.c))
commands := $(codecs) $(addprefix kernel/h1/engine/,schedule_beat.c schedule_table.c) \
	$(filter-out %/main.c,$(call sources,userspace/fieldbus/*.c))
octets := $(codecs) selftests/fuzz/codings.c selftests/fuzz/frames.c
tool := $(commands) selftests/fuzz/readers.c
keyd := $(commands) $(filter-out %/main.c,$(call sources,userspace/keyd/*.c)) selftests/fuzz/keyd.c

PROGRAMS := $(PROTOCOLS) octets tool keyd
objects = $(patsubst %.c,$(OUT)/%.o,selftests/fuzz/driver.c selftests/fuzz/$(DRIVER).c $(1))

.PHONY: all $(PROGRAMS)
all: $(PROGRAMS)

$(PROGRAMS): %: $(OUT)/fuzz-%
	@:

$(OUT)/fuzz-tool: LDLIBS := -lmnl -ljson-c -lpcap
$(OUT)/fuzz-keyd: LDLIBS := -lmnl -ljson-c -lpcap -lcrypto -Wl,--wrap=vnet_key_send
# They handle the coverage counters themselves, which clashes with having any.
ifeq ($(DRIVER),libfuzzer)
$(call objects,): FLAGS += -fno-sanitize=fuzzer
endif

.SECONDEXPANSION:
$(PROGRAMS:%=$(OUT)/fuzz-%): $(OUT)/fuzz-%: $$(call objects,$$($$*))
	@$(CC) $(FLAGS) -o $@ $^ -lm $(LDLIBS)

$(OUT)/%.o: $(TOP)/%.c programs.mk
	@mkdir -p $(@D)
	@$(CC) $(FLAGS) -c -o $@ $<

-include $(patsubst %.o,%.d,$(call objects,$(foreach name,$(PROGRAMS),$($(name)))))
