#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Two guests, joined by QEMU's 16550s. Their clocks are real, so octets are checked, never times.
set -u

readonly line=(type pnet tty /dev/ttyS1 coding escaped bitrate 600 time-limit 30s)
readonly guest_seconds=240

# await FILE: the guests signal to each other through the shared folder.
await() {
	until [ -e "$1" ]; do
		sleep 0.2
	done
}

play_slave() {
	"$FIELDBUS_TOP/build/selftests/serial/thread" -t cpu_is_settable >thread
	fieldbus link add fb0 "${line[@]}" address 5 class simple up || return
	fieldbus serve fb0 at 5.7 echo >served 2>/tmp/echo &
	fieldbus serve fb0 at 5.8 reply c0ffee delay 1s >/dev/null 2>/tmp/late &
	until grep -qs serving /tmp/echo && grep -qs serving /tmp/late; do
		sleep 0.2
	done
	touch ready
	await finished
}

# ask NAME ROUTE DATA
ask() {
	fieldbus -j send fb0 to "$2" data "$3" >"$1"
}

play_master() {
	await ready
	fieldbus link add fb0 "${line[@]}" address 1 masters 1 retries 5 latency 200ms up || return
	ask echo 5.7 ff00ff110d0a13
	ask late 5.8 010203
	ask unserved 5.9 010203
	ask absent 6 010203
	fieldbus -j -s link show fb0 >counters
}

# guest ROLE OPTION...
guest() {
	"$FIELDBUS_TOP/selftests/vm/run" --clock real --timeout $guest_seconds --share "$work" \
		"${@:2}" -- env FIELDBUS_TOP="$FIELDBUS_TOP" "$self" "$1" "$work" \
		</dev/null >"$work/$1.log" 2>&1
}

# result STATUS NAME
result() {
	[ "$1" = 0 ] || { printf 'not '; failed=1; }
	echo "ok $((++number)) $2"
}

# has FILE KEY VALUE: its JSON has that string.
has() {
	grep -qE "\"$2\": ?\"$3\"" "$work/$1"
}

run_guests() {
	local slave status=0

	guest slave --cpus 2 --serial-listen "$work/wire" &
	slave=$!
	guest master --serial-connect "$work/wire" || status=1
	touch "$work/finished"
	wait $slave && return $status
}

if [ $# = 2 ]; then
	cd "$2" || exit
	if [ "$1" = slave ]; then play_slave; else play_master; fi
	exit
fi

self=$(realpath "$0")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
number=0 failed=0

echo "TAP version 13"
echo "1..7"
run_guests
result $? "both guests run to their end"
grep -q ff00ff110d0a13 "$work/served"
result $? "the server gets the request's octets"
has echo data ff00ff110d0a13
result $? "the client gets them back"
has late data c0ffee
result $? "a late reply arrives through Wait"
has unserved status route-error
result $? "a route with no server is refused"
has absent status no-response
result $? "an absent node is reported"
grep -q "^ok .* thread.cpu_is_settable" "$work/thread"
result $? "a link's thread moves between two CPUs"
[ $failed = 0 ] || grep -r '' "$work" --devices=skip | sed "s|^$work/|# |"
exit $failed
