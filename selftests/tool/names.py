#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0-only
"""The tool's tables of words against the headers' names, and against each other."""
import os
import re
from pathlib import Path

import command  # noqa: F401  (it finds tap)
import tap

TOP = Path(os.environ.get("FIELDBUS_TOP") or Path(__file__).resolve().parents[3])
SOURCES = "".join(path.read_text() for path in TOP.glob("userspace/fieldbus/*.c"))
HEADERS = "".join(path.read_text() for path in TOP.glob("uapi/**/*.h"))
NAME = r"FIELDBUS_(?:A_(?:H1|PNET|EPA|VNET|SERIAL|UDP|ETHERNET)_(?:CNT_)?|EVENT_)"
# Attributes of tables, which have no words of their own.
OF_TABLES = r"_(H1|PNET|VNET)_(TABLE|FDB|ROUTE|SCHED|ENTRY|ELEMENT|NET)_"

# Only where two protocols' standards or causes differ may their words for one errno.
STATUSES = {
    "ETIMEDOUT": {"time-limit", "wait-too-long"},
    "ENOBUFS": {"no-room", "buffer-busy"},
    "ENOLINK": {"not-joined", "no-carrier", "out-of-sync"},
    "ENETUNREACH": {"unreachable", "bridge-fault"},
    "ECONNREFUSED": {"wrong-role", "route-error"},
    "EOPNOTSUPP": {"not-supported", "simple-class"},
    "EBADMSG": {"error-rate", "frame-check-error"},
    "EILSEQ": {"damaged", "framing-error"},
    "EPROTO": {"bad-reply", "remote-failure"},
}


def words():
    return re.findall(rf'\[({NAME})(\w+)\]\s*= \{{?\s*"([\w-]+)"', SOURCES)


def failures():
    return re.findall(r'^\t\{ (E[A-Z]+), "([a-z-]+)",', SOURCES, re.M)


def test_a_word_is_its_attributes_name():
    assert len(words()) > 300
    for prefix, name, word in words():
        name = name.lower().replace("_", "-").replace("device", "dev")
        # A port with one address has no channels, and its address names the port.
        allowed = {name, re.sub(r"-(ns|us|ms|octets)$", "", name)}
        if "UDP" in prefix:
            allowed.add(name.removesuffix("-a").replace("address", "udp"))
        assert word in allowed, (prefix, name, word)


def test_each_attribute_and_event_has_a_word():
    names = {name for name in re.findall(rf"^\t({NAME}\w+)(?: = [^(,]+)?,", HEADERS, re.M)
             if not re.search(OF_TABLES, name)}
    assert len(names) > 300
    tap.equal(names - {prefix + name for prefix, name, _ in words()}, set())


def test_an_errno_has_one_status():
    found = {errno: {word for other, word in failures() if other == errno}
             for errno, _ in failures()}
    tap.equal({errno: it for errno, it in found.items() if len(it) > 1}, STATUSES)


def test_the_manual_lists_each_status():
    manual = (TOP / "Documentation/tool.rst").read_text()
    # Only a server meets "too-late", and it shows no status.
    tap.equal({word for _, word in failures() if f"``{word}``" not in manual}, {"too-late"})


tap.main(globals())
