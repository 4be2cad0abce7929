# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2154
# The targets, and how to build and start one. The caller sets "out" to the programs' folder.
# shellcheck source=selftests/vm/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/../vm/lib.sh"

here=$top/selftests/fuzz

# Each is a program, and the TEST() in it if that has another name.
declare -A targets=(
	[pnet_frame]=octets [h1_frame]=octets [h1_spdu]=octets [epa_frame]=octets
	[vnet_frame]=octets [nine_bits]=octets [bursts]=octets
	[capture_file]=tool [schedule_file]=tool [trace_file]=tool [batch_file]=tool
	[secret_file]=tool [typed_frame]=tool [announcements]=keyd
	[pnet_engine]="pnet engine_survives_random_input"
	[pnet_gateway]="pnet ip_gateway_survives_random_datagrams"
	[h1_segment]="h1 garbled_frames_do_no_lasting_harm"
	[h1_connections]="h1 dlc_random_frames_do_no_harm"
	[h1_schedules]="h1 schedule_survives_mangled_spdus"
	[epa_engine]="epa epa_engine_survives_random_input"
	[vnet_engine]="vnet vnet_engine_survives_random_input"
)

# A small quarantine keeps forking cheap.
export ASAN_OPTIONS=abort_on_error=1:detect_leaks=0:quarantine_size_mb=8
export UBSAN_OPTIONS=abort_on_error=1

# fuzzer TARGET ARGUMENT...
fuzzer() (
	read -r program test <<<"${targets[$1]}"
	[[ $program == @(octets|keyd) ]] || export FUZZ_FORK=1
	FUZZ_TEST=${test:-$1} exec "$out/fuzz-$program" "${@:2}"
)

# build [VARIABLE=VALUE]... PROGRAM...
build() {
	env -u MAKEFLAGS -u MAKELEVEL make -s -C "$here" -f programs.mk -j "$(nproc)" "$@"
}

# sow TARGET...: puts its first inputs into $out/TARGET/corpus.
sow() {
	PYTHONPATH=$top/selftests/tool /usr/bin/python3 -B "$here/seeds.py" "$out" "$@"
}
