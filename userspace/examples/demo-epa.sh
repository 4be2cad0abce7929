#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Type 14: three nodes share an Ethernet in time. It needs root, and is meant for a guest.
# shellcheck source=userspace/examples/demo-lib.sh
. "$(dirname "$0")/demo-lib.sh"

nodes=(plc sensor valve)

strike_set() {
	local node

	for node in "${nodes[@]}" switch; do
		[ ! -e "$work/$node.netns" ] || ip netns del "$node"
	done
}

namespace() {
	ip netns add "$1"
	touch "$work/$1.netns"
	ip netns exec "$1" sh -c 'echo 1 >/proc/sys/net/ipv6/conf/default/disable_ipv6' || :
}

# add NODE NUMBER
add() {
	namespace "$1"
	ip -n switch link add "$1" up master br0 type veth peer name eth0 netns "$1"
	run 0 fieldbus -n "$1" link add epa0 type epa dev eth0 macrocycle 10ms offset "$2ms" \
		slot 1ms non-periodic-offset 5ms line-rate-mbps 100 up
	ip -n "$1" -batch - <<<"link set eth0 up"$'\n'"address add 10.14.0.$2/24 dev epa0"
}

# publish NODE PORT HEX
publish() {
	local command=(fieldbus -n "$1" send epa0 to "10.14.0.255:$2" lifetime 60s wait 0 data "$3")

	echo "\$ ${command[*]} &"
	"${command[@]}" >/dev/null &
	started+=($!)
}

heading "Type 14 (EPA): three nodes on a switch, with a slot each in a macrocycle of 10 ms"
namespace switch
ip -n switch link add br0 up type bridge mcast_snooping 0
for i in "${!nodes[@]}"; do
	add "${nodes[i]}" $((i + 1))
done
start echo fieldbus -n valve serve epa0 at :5000 echo

heading "A request and its answer, and two values that the kernel sends in every macrocycle"
run 0 fieldbus -n plc send epa0 to 10.14.0.3:5000 data c0ffee
expect '^ok data c0ffee$'
publish sensor 6002 01f4
publish valve 6003 2a
start trace fieldbus -n plc dump epa0

heading "An unchanged program, here the shell, sends UDP: it is announced, and waits for its turn"
echo '$ echo hello >/dev/udp/10.14.0.3/9'
ip netns exec plc bash -c 'sleep 0.1; echo hello >/dev/udp/10.14.0.3/9; sleep 0.1'
stop_last
cycle=$(sed -n 's/^\(cycle [0-9]*\) .* ip from 10.14.0.1 .*/\1/p' "$work/trace")
output=$(grep "^${cycle:-none} " "$work/trace") || die "the datagram was not seen"
echo "$output"
# Each in its own millisecond. The host interrupts this guest, so it is no measure of punctuality.
expect ' 1\..* annunciation .* priority 5.* 2\..* data 01f4.* 3\..* data 2a.* 5\..* ip '

heading "A schedule that cannot work"
run 1 fieldbus -n plc link set epa0 offset 12ms
expect 'offset must be less than macrocycle'
