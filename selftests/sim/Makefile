# SPDX-License-Identifier: GPL-2.0-only
# make run|epa|h1|pnet|vnet [TESTS="NAME..."] [SEED=N] [SIM_LOG=1]
# make h1 ONLY=test_NAME builds no other tests than those of h1/test_NAME*.c.
# ./soak and ./coverage build with another OUT and INSTRUMENT.

TOP := ../..
OUT := $(TOP)/build/sim
SEED := 1
INSTRUMENT := -fsanitize=address,undefined -fno-sanitize-recover=all

CFLAGS ?= -O2 -g
FLAGS := -std=gnu11 -Wall -Wextra -Wno-unused-parameter -Wno-missing-field-initializers \
	-Werror -MMD -MP $(INSTRUMENT) \
	-I$(TOP)/userspace/shim -I$(TOP)/kernel -I$(TOP)/uapi

objects = $(patsubst %.c,$(OUT)/%.o,selftests/sim/main.c $(1))

include sources.mk

SUFFIX := $(ONLY:%=-%)
PROGRAMS := $(PROTOCOLS:%=$(OUT)/sim-%$(SUFFIX))

.PHONY: all run $(PROTOCOLS)
all: $(PROGRAMS)

run: $(PROGRAMS)
	@./run $(SEED) "$(TESTS)" $^

$(PROTOCOLS): %: $(OUT)/sim-%$(SUFFIX)
	@$< $(SEED) $(TESTS)

.SECONDEXPANSION:
$(PROGRAMS): $(OUT)/sim-%$(SUFFIX): $$(call objects,$$($$*))
	@$(CC) $(FLAGS) $(CFLAGS) -o $@ $^ -lm

$(OUT)/%.o: $(TOP)/%.c Makefile
	@mkdir -p $(@D)
	@$(CC) $(FLAGS) $(CFLAGS) -c -o $@ $<

-include $(patsubst %.o,%.d,$(call objects,$(foreach name,$(PROTOCOLS),$($(name)))))
