# SPDX-License-Identifier: GPL-2.0-only
"""report.py KERNEL.jsonl...: prints the cost of each item of a job at both sizes, and the ratio."""
import json
import sys
from collections import defaultdict
from pathlib import Path

# Of the cost of one item. At 1, the whole grows just as the job does. A small job's memory
# reads low, since part of it fits into the spare room of slabs that are there already.
RATIO_ALLOWED = {"us": 1.5, "octets": 2.5}


def row(job: str, unit: str, costs: dict[int, float]) -> str:
    (few, before), (many, after) = sorted(costs.items())
    ratio = f"{after / before:6.2f}" if before > 0 else f"{'-':>6}"
    verdict = "  GROWS" if 0 < before * RATIO_ALLOWED[unit] < after else ""
    return f"{job:44} {few:6} {before:9.1f} {many:6} {after:9.1f}  {unit:6} {ratio}{verdict}"


for path in map(Path, sys.argv[1:]):
    jobs: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
    for record in map(json.loads, path.read_text().splitlines()):
        jobs[record["job"], record["unit"]][record["count"]] = record["each"]
    print(f"{path.stem:44} {'items':>6} {'each':>9} {'items':>6} {'each':>9}  {'':6} {'ratio':>6}")
    for (job, unit), costs in jobs.items():
        print(row(job, unit, costs))
