# SPDX-License-Identifier: GPL-2.0-only
HOST_PROGS := words.py decode.py h1_decode.py schedule.py batch_file.py vnet_decode.py
HOST_PROGS += dump_file.py top_file.py replay_file.py vcd.py names.py
TEST_PROGS := manage.py traffic.py check.py h1.py h1_check.py schedule_link.py save.py
TEST_PROGS += vnet.py vnet_keyd.py watch.py
TEST_FILES := command.py vnet_stage.py captures.py terminal.py
GUEST_PROGRAMS := tcpdump pnet-client pnet-server fieldbus-keyd nsenter
GUEST_MODULES := veth

include ../lib/lib.mk
