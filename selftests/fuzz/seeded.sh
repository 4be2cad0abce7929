#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Each fuzz target, on the same inputs every time. Those of the engines are tests of the simulator.
set -u
# shellcheck source=/dev/null
. "$(dirname "$0")/../kselftest/ktap_helpers.sh"
# shellcheck source=selftests/fuzz/lib.sh
. "${FIELDBUS_TOP:-$(dirname "$0")/../../..}/selftests/fuzz/lib.sh"

out=$top/build/fuzz/seeded
seed=1

# A run of the tool is a process, and an announcement takes a Diffie-Hellman exchange.
declare -A runs=([octets]=20000 [tool]=200 [keyd]=100)

# try TARGET PROGRAM
try() {
	local dir=$out/$1

	if fuzzer "$1" $seed "${runs[$2]}" "$dir/last" "$dir"/corpus/* >"$dir/log" 2>&1; then
		tail -n 1 "$dir/log"
		ktap_test_pass "$1"
	else
		tail -n 60 "$dir/log" | cat -v | sed 's/^/# /'
		ktap_print_msg "repeat it with: selftests/fuzz/run $1 $dir/last"
		ktap_test_fail "$1"
	fi
}

# is_simulated TARGET TEST
is_simulated() {
	if grep -rqxF "TEST($2)" "$top/selftests/sim"; then
		ktap_test_pass "$1 is a test of the simulator"
	else
		ktap_test_fail "$1 is a test of the simulator"
	fi
}

mapfile -t names < <(printf '%s\n' "${!targets[@]}" | sort)
export LC_ALL=C
# The kernel's runner preloads a library for stdbuf, and ASan must come first.
unset LD_PRELOAD
ktap_print_header
rm -rf "$out"/*/corpus
build DRIVER=seeded "${!runs[@]}" >&2 || ktap_exit_fail_msg "the targets do not build"
sow "${names[@]}" || ktap_exit_fail_msg "there are no inputs"
ktap_set_plan ${#names[@]}
for target in "${names[@]}"; do
	read -r program test <<<"${targets[$target]}"
	if [ -n "$test" ]; then
		is_simulated "$target" "$test"
	else
		try "$target" "$program"
	fi
done
ktap_finished
