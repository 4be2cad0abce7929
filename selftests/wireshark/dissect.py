#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0-only
"""The Wireshark dissectors, against published frames and against fieldbus decode."""
import json
import random
import re
import subprocess
import sys
from unittest import mock

from capture import ETHERNET, LINUX_SLL, TOP, dissect, tapped, tshark, udp

sys.path += [f"{TOP}/selftests/lib", f"{TOP}/selftests/tool"]
import tap  # noqa: E402

# For their frames, which are worked out from the standards.
with mock.patch("tap.main"):
    import decode as pnet
    import h1_decode as h1
    import vnet_decode as vnet

MUTANTS = 120
EPA = 0x88cb
SHORT_FCS = 2
PNET_ON_IP = ["01 14 03 81 8a 85 02 03 010203", "01 0a 04 05 81 94 80 02 00",
              "01 14 03 81 8a 85 02 4040" + "ab" * 64]
# What the tool works out from other fields, or has beside the frame's own.
ONLY_THE_TOOL = {"octets", "bad_spdu", "parameters.reason_name", "parameters.holds"}


def octets(frames):
    return [bytes.fromhex(frame) for frame in frames]


def with_mutants(frames, seal=lambda frame: frame):
    """The frames, and copies with a bit changed, an octet more, or less of them."""
    chance = random.Random(1)

    def mutant(frame):
        at = min(chance.randrange(len(frame)), chance.randrange(len(frame)))
        flipped = frame[:at] + bytes([frame[at] ^ 1 << chance.randrange(8)]) + frame[at + 1:]
        return chance.choice([flipped] * 6 + [frame[:at + 1], frame + b"\x55"])

    return [seal(frame) for frame in frames + [*map(mutant, chance.choices(frames, k=MUTANTS))]]


def flatten(value, prefix=""):
    for key, member in value.items():
        if key == "spdus":
            yield from flatten(next(iter(member), {}), "spdu.")
        elif isinstance(member, dict) and "ip" in member:
            yield key, ":".join(map(str, member.values()))
        elif isinstance(member, dict):
            yield from flatten(member, f"{prefix}{key}.")
        elif isinstance(member, list):
            yield prefix + key, ".".join(map(str, member))
        elif member not in (None, "", "unknown"):
            yield prefix + key, member


def decoded(protocol, frame, *options):
    result = subprocess.run(["fieldbus", "-j", "decode", protocol, frame.hex(), *options],
                            capture_output=True)
    return {key: value for key, value in flatten(json.loads(result.stdout))
            if key not in ONLY_THE_TOOL}


def like(model, key, text):
    """What tshark shows, in the type that JSON has for it."""
    if isinstance(model, bool):
        return text in ("1", "True")
    if isinstance(model, int):
        return int(text, 0)
    return text.replace(":", "") if key in ("data", "sd_and_data", "tag") else text


def compare(protocol, frames, packets, *options, adjust=lambda ours, theirs: None):
    """Both must find the same fault, or else the same fields with the same values."""
    faults = set()
    for frame, fields in zip(frames, packets, strict=True):
        theirs = decoded(protocol, frame, *options)
        ours = {key.removeprefix(f"{protocol}."): text for key, text in fields.items()
                if key.startswith(f"{protocol}.")}
        ours = {key: like(theirs.get(key), key, text) for key, text in ours.items()}
        faults.add(theirs.get("error"))
        tap.equal(ours.get("error"), theirs.get("error"), frame.hex())
        if "error" not in theirs:
            adjust(ours, theirs)
            tap.equal(ours, theirs, frame.hex())
    assert faults >= {None, "malformed"}, faults


def summaries(link_type, packets, *options):
    return tshark(link_type, packets, "-T", "fields", "-e", "_ws.col.Info", *options).splitlines()


def test_published_frames():
    frames = [tapped("h1", frame) for frame in octets(h1.PUBLISHED)]
    found = dissect(LINUX_SLL, frames)
    tap.equal([(it["h1.type"], like(True, "", it["h1.fcs_ok"])) for it in found],
              [(line[:2], True) for line in h1.PUBLISHED.values()])
    tap.equal([int(found[1]["h1.from"], 0), found[2]["h1.priority"], found[3]["h1.priority"]],
              [0x10, "normal", "time-available"])
    tap.equal([found[2]["h1.parameters.duration"], *(found[4][f"h1.parameters.{name}"] for name in
              ("slot_time", "max_response_delay", "min_gap"))], ["227", "8", "10", "16"])


def adjust_h1(ours, theirs):
    """The dissector shows only an SPDU's fixed part, and does not judge the rest."""
    whole = "spdu.type" in theirs
    for key in [key for key in [*ours, *theirs] if key.startswith("spdu.")]:
        if not whole or key not in ours and key != "spdu.type":
            ours.pop(key, None)
            theirs.pop(key, None)
    if theirs["type"] == "SR" and "parameters.status" not in ours:
        tap.equal(theirs.pop("parameters.status"), "forwarded")


def test_h1_agrees_with_the_tool():
    frames = octets([*h1.FRAMES, *(h1.SUPPORT + spdu for spdu in h1.SPDUS)])
    frames = with_mutants(frames, lambda frame: bytes.fromhex(h1.sealed(frame.hex())))
    frames += with_mutants(octets(h1.PUBLISHED))[:20]
    # A token between, so that no frame passes for the reply to the one before.
    packets = [tapped("h1", it) for frame in frames for it in (frame, b"\x34\xaf\x21")]
    compare("h1", frames, dissect(LINUX_SLL, packets)[::2], adjust=adjust_h1)


def test_pnet_agrees_with_the_tool():
    kinds = {
        "normal": (with_mutants(octets([*pnet.NORMAL, "83"]))[:50], {}),
        "reduced": (with_mutants([frame[:-1] for frame in octets(pnet.REDUCED)],
                                 lambda frame: frame + bytes([-sum(frame) % 256])),
                    {"flags": SHORT_FCS}),
        "none": (with_mutants(octets(PNET_ON_IP))[:60], {"bitrate": 0}),
    }
    found = iter(dissect(LINUX_SLL, [tapped("pnet", frame, **header)
                                     for frames, header in kinds.values() for frame in frames]))
    for fcs, (frames, _) in kinds.items():
        compare("pnet", frames, [next(found) for _ in frames], "fcs", fcs)


def test_vnet_agrees_with_the_tool():
    frames = with_mutants(octets(vnet.FRAMES))
    compare("vnet", frames, dissect(LINUX_SLL, [tapped("vnet", frame) for frame in frames]))


def test_epa_agrees_with_the_tool():
    pdus = [bytes([tag, priority]) + b" " * 44 for tag in (0x20, 0x21) for priority in (0, 3, 255)]
    frames = [udp(5000, b"\xc0\xff\xee", EPA), udp(5000, b"", EPA), udp(35004, pdus[1], EPA),
              *(udp(35004, pdu, EPA, broadcast=True) for pdu in pdus)]
    frames = [frame for frame in with_mutants(frames) if frame[12:14] == EPA.to_bytes(2)]
    compare("epa", frames, dissect(ETHERNET, frames))


def test_frames_in_udp_and_preferences():
    request, = octets(PNET_ON_IP[:1])
    packets = [udp(34378, request), udp(34379, request), udp(5313, octets(vnet.FRAMES)[0]),
               udp(7000, octets(vnet.FRAMES)[0]), udp(7001, b"\x20\x03", EPA, broadcast=True)]
    tap.equal(summaries(ETHERNET, packets, "-d", "udp.port==7000,fieldbus.vnet",
                        "-o", "fieldbus.epa.scheduling_port:7001"),
              ["confirmed from 1.10.5 to 1.20 control 0x02 data 010203"] * 2 +
              ["uus-dt dlsap 258 number 7 data cafe"] * 2 +
              ["annunciation from 192.168.0.1 priority 3"])


def test_what_the_link_saw_comes_first():
    request, = octets([pnet.REQUEST])
    line = "confirmed from 1 to 5 control 0x02 data 010203"
    packets = [tapped("pnet", request, error=6), tapped("pnet", request[:-1] + b"\0", error=1),
               tapped("pnet", request, error=2), tapped("h1", b"", error=5),
               tapped("pnet", request)[:30], tapped("pnet", request)]
    tap.equal(summaries(LINUX_SLL, packets, "-Y", "_ws.expert"),
              [f"{line} [collision]", f"{line} [bad-fcs]",
               f"octets {request.hex()} [bad-character]", "[stray]", "[unknown-header]"])


def test_gaps_and_implied_addresses_survive_a_second_pass():
    compel, reply = (bytes.fromhex(h1.sealed(frame)) for frame in ("b1 1520", "50 21 aa"))
    start = 10**17
    packets = [tapped("h1", compel, 1, 0, 31250, start, 2048000),
               tapped("h1", reply, 0, 0, 31250, start + 2048000 + 40 * 32000),
               tapped("h1", reply, 0, 0, 31250, start + 10**9)]
    first, second, third = dissect(LINUX_SLL, packets, "-2")
    tap.equal((first["direction"], first.get("gap_bits")), ("tx", None))
    tap.equal((second["direction"], float(second["gap_bits"]), int(second["h1.from"], 0)),
              ("rx", 40, 0x1520))
    tap.equal(third.get("h1.from"), None)


def test_the_manuals_filters_are_understood():
    with open(f"{TOP}/Documentation/wireshark.rst") as file:
        filters = re.findall(r"^``(fieldbus\.[^`]*)``  ", file.read(), re.M)
    assert len(filters) > 10
    tap.equal(len(summaries(LINUX_SLL, [tapped("h1", b"\x34\xaf\x21")],
                            "-Y", " || ".join(f"({it})" for it in filters))), 1)


tap.main(globals())
