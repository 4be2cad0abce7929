# SPDX-License-Identifier: GPL-2.0-only
HOST_PROGS := seeded.sh

include ../lib/lib.mk
