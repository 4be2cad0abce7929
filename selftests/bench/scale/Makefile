# SPDX-License-Identifier: GPL-2.0-only
SOURCES := selftests/races/stage.c selftests/socket/message.c \
	$(addprefix selftests/guards/,plant.c attributes.c dice.c inspect.c)

include ../lib/bench.mk
