# SPDX-License-Identifier: GPL-2.0-only
"""seeds.py FOLDER TARGET...: starts each target's corpus with inputs that it accepts."""
import json
import random
import sys
from pathlib import Path

import captures as make

TOP = Path(__file__).resolve().parents[2]

PNET_FRAMES = ["05810203010203", "81050203010203", "8207420000"]
H1_FRAMES = ["34", "33140040", "d21410151100616263", "b11220", "2614000000000a14"]
VNET_FRAMES = [make.vnet(service, 1, "c0ffee") for service in (1, 2, 4)]
EPA_FRAMES = [make.annunciation(1), make.epa(1, 2, 5000, "c0ffee")]

# A published RT, with its preamble and delimiters, as chips.
RT_CHIPS = bytes.fromhex("9999b24d5a6599aa5956b326")

BATCH = """format 1
link add m1 type pnet tty "/dev/tty\\x53 1" address 1 up  # a comment
schedule load h1 <<END
macrocycle 1s
END
"""


def files(*contents: bytes) -> list[bytes]:
    """A reader's first octet chooses the command."""
    return [bytes([choice]) + content for content in contents for choice in range(8)]


def capture_files() -> list[bytes]:
    pnet = make.pnet_bus(*((40, frame) for frame in PNET_FRAMES))
    h1 = make.h1_bus(*((8, frame) for frame in H1_FRAMES))
    vnet = [make.tapped(make.VNET, frame, make.START_NS) for frame in VNET_FRAMES]
    ethernet = [make.Packet(make.START_NS + 1000 * n, frame) for n, frame in enumerate(
        EPA_FRAMES + [make.udp(2, 4, 5313, frame) for frame in VNET_FRAMES] +
        [make.udp(2, 4, 34378, bytes.fromhex("0105028182020002abcd"))])]
    return files(make.pcap(pnet), make.pcapng(h1), make.pcap(vnet),
                 make.pcap([make.on_device(it, 3) for it in pnet], make.LINUX_SLL2),
                 make.pcap(ethernet, make.ETHERNET))


def trace_file() -> bytes:
    return "".join(json.dumps({"sequence": n, "port": n % 2, "start_ns": 100000 * n, "bits": 11,
                               "bit_ns": 13021, "data": "05", "ninth": n % 2}) + "\n"
                   for n in range(3)).encode()


def typed_frames() -> list[bytes]:
    """The first octet chooses the command and the output, and the second Type 1's formats."""
    by_command = [[b"0x05, 0x81 02:03-01 0203\xc2\xa08522"], map(make.pnet, PNET_FRAMES),
                  [bytes.fromhex("0105028182020002abcd")], VNET_FRAMES, EPA_FRAMES,
                  map(bytes.fromhex, H1_FRAMES + ["d114201520" + "81" * 12] * 4)]
    return [bytes([2 * command + as_json, 9 * number % 32]) + frame
            for command, frames in enumerate(by_command) for number, frame in enumerate(frames)
            for as_json in (0, 1)]


def announcements() -> list[bytes]:
    """Station 2 has a new number each time, and may say which of the keys it holds and uses."""
    return [bytes([period]) + b"".join(
        bytes([way, 1, 1, n + 1, n + 2, min(n, newest), min(n, newest)]) for n in range(7))
        for period in (0, 1) for way, newest in ((0, 0), (0, 1), (8, 3))]


SEEDS = {
    "pnet_frame": [b"\0" + make.pnet(frame) for frame in PNET_FRAMES],
    "h1_frame": [bytes.fromhex(frame) for frame in H1_FRAMES],
    "epa_frame": [frame[14:] for frame in EPA_FRAMES],
    "vnet_frame": VNET_FRAMES,
    "bursts": [bytes([way, len(RT_CHIPS), 0, 2]) + RT_CHIPS for way in range(8)],
    "capture_file": capture_files(),
    "schedule_file": files((TOP / "userspace/examples/h1-loop.schedule").read_bytes()),
    "trace_file": files(trace_file()),
    "batch_file": files(BATCH.encode(), BATCH.encode("utf-16")),
    "secret_file": files(b"0123456789abcdef", b" 00 Ff\r\n" * 16),
    "typed_frame": typed_frames(),
    "announcements": announcements(),
}


def main(out: str, *targets: str) -> None:
    noise = [random.Random(seed).randbytes(256 << seed % 6) for seed in range(12)]
    for target in targets:
        corpus = Path(out, target, "corpus")
        corpus.mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(SEEDS.get(target, noise)):
            (corpus / f"seed-{number}").write_bytes(seed)


main(*sys.argv[1:])
