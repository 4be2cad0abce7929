#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The tool's words for gateways and IP: a bus, a gateway, and a second bus and an IP net behind it.
set -u
# shellcheck source=/dev/null
. "$(dirname "$0")/../kselftest/ktap_helpers.sh"

# expect NAME STATUS PATTERN WORD...: all that the command prints matches the pattern.
expect() {
	local output status

	output=$(fieldbus "${@:4}" 2>&1)
	status=$?
	# shellcheck disable=SC2053
	if [[ $status == "$2" && $output == $3 ]]; then
		ktap_test_pass "$1"
	else
		ktap_test_fail "$1"
		ktap_print_msg "status $status: ${output//$'\n'/ | }"
	fi
}

clean_up() {
	fieldbus -b - <<-END
		link del ip1
		link del ip2
		bus del 0
		bus del 1
	END
	wait
}

ktap_print_header
ktap_set_plan 15
modprobe -a fieldbus-pnet fieldbus-vbus
ip link set lo up
trap clean_up EXIT

expect links_are_joined 0 '' -b - <<END
bus add 0 ports 2
bus add 1 ports 2
link add pnet0 type pnet tty /dev/ttyFB0p0 address 1 duplex full up
link add in type pnet tty /dev/ttyFB0p1 address 2 duplex full relay 1 relay-port 1 up
link add out type pnet tty /dev/ttyFB1p0 address 1 masters 1 retries 0 relay 1 relay-port 3 up
link add valve type pnet tty /dev/ttyFB1p1 address 5 class simple up
link add ip1 type pnet udp 127.0.0.1 address 1 relay 1 relay-port 4 time-limit 50ms up
link add ip2 type pnet udp 127.0.0.1 address 1 udp-port 40002 second-port 34379 up
link set ip2 address 2
net set ip1 7 udp-range 127.0.0.1 port 40000
net set ip2 2 ip-range 127.0.0.0
END
fieldbus serve valve echo >/dev/null 2>&1 &
fieldbus serve ip2 at 1.2 echo >/dev/null 2>&1 &
sleep 0.5

expect send_crosses_a_gateway 0 '*"status":"ok"*"data":"010203"*' -j send pnet0 to 2.3.5 data 010203
expect send_crosses_to_ip 0 'ok*data 010203' send pnet0 to 2.4.7.2 data 010203
expect missing_port_is_explained 1 '*route-error*a port that it lacks*' \
	send pnet0 to 2.9.5 data 010203
expect ping_on_udp_has_no_wire_limit 0 $'3 sent, 3 answered\n*a second' \
	ping ip1 to 7.2 count 3 size 1280
expect nets_are_shown 0 \
	$'net 1 ip-range 127.0.0.0 port 34378 implicit\nnet 7 udp-range 127.0.0.1 port 40000' \
	net show ip1
expect bad_net_is_refused 1 '*unicast*' net set ip1 3 ip-range 224.0.0.0
expect scan_looks_into_a_net 0 '?{"address":2,"answer":"ok"}?' -j scan ip1 behind 7
expect scan_looks_behind_a_gateway 0 $'node 5: ok\n1 found' scan ip2 behind 2.1.3
expect scan_tells_of_a_missing_port 1 '*2.1.9 leads nowhere*' scan ip2 behind 2.1.9

# The master hears its own probes damaged now and then, and the valve's answers always.
expect noise_is_made 0 '' -b - <<END
bus set 1 port 0 echo on noise-ppm 20000
bus set 1 port 1 noise-ppm 1000000
END
expect scan_takes_no_noise_for_a_node 0 $'node 5: f*-error\n1 found' scan out
fieldbus bus set 1 port 0 noise-ppm 1000000
expect scan_gives_up_in_constant_noise 1 '*too noisy*' scan out

expect net_is_deleted 0 'net 1*implicit' -b - <<<$'net del ip1 7\nnet show ip1'
expect ip_frame_is_decoded 0 '*"from":?1,2?*"to":?1,1?*"route_format":"ip"*"data":"0a0b0c"*' \
	-j decode pnet 010102818202030a0b0c fcs none
ktap_finished
