# SPDX-License-Identifier: GPL-2.0-only
"""report.py KERNEL.jsonl...: prints each result beside its target."""
import json
import sys
from pathlib import Path
from typing import Any

SHARE_WANTED = 0.7


def verdict(met: bool) -> str:
    return "met" if met else "NOT MET"


def udp(result: dict[str, Any]) -> str:
    share = result["pnet"] / result["plain"]
    return (f"UDP, {result['octets']} octets: {result['pnet']} round trips a second, "
            f"{share:.0%} of a plain echo's {result['plain']}; "
            f"{SHARE_WANTED:.0%} wanted: {verdict(share >= SHARE_WANTED)}")


def gateway(result: dict[str, Any]) -> str:
    missed = result["frames"] - result["in_time"]
    others = f", the others came at most {result['notice_us']} us before it" if missed else ""
    return (f"gateway, {result['bitrate']} bit/s, {result['way']}: "
            f"held {result['mean_us']} us on average, "
            f"{result['most_us']} at most; {result['in_time']} of {result['frames']} left with "
            f"the next token{others}; {result['too_late']} tokens came while the link was kept "
            f"from the CPU; all wanted: {verdict(not missed)}")


for path in map(Path, sys.argv[1:]):
    for line in map(json.loads, path.read_text().splitlines()):
        print(f"{path.stem}: {udp(line) if line['kind'] == 'udp' else gateway(line)}")
