#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0-only
"""fieldbus bus, link and monitor, against the kernel."""
import os

from command import (NOBODY, USAGE, as_nobody, batch, clean_up, error, finish, pick, run, start,
                     text, value, values)
import tap

TTY = "/dev/ttyFB0p0"
ADD = f"link add fb0 type pnet tty {TTY}"


def link(name="fb0", options=""):
    [only] = value([*options.split(), "link", "show", name])
    return only


def test_nothing_to_show():
    tap.equal(value("link show"), [])
    tap.equal(value("bus show"), [])
    tap.equal(text("link show"), "")


def test_bus_life():
    batch("bus add 3 ports 2 echo on", "bus set 3 port 1 batch 16ms clock-error-ppm -0x10")
    assert os.path.exists("/dev/ttyFB3p1") and not os.path.exists("/dev/ttyFB3p2")
    [bus] = value("bus show 3")
    tap.equal(pick(bus, "id ports characters"), [3, 2, 0])
    tap.equal([pick(port, "tty echo batch_us clock_error_ppm") for port in bus["port_settings"]],
              [["/dev/ttyFB3p0", True, 0, 0], ["/dev/ttyFB3p1", True, 16000, -16]])
    tap.contains(text("bus show"), "bus 3", "batch 16ms")
    tap.contains(error("bus add 3 ports 2"), "already", "fieldbus bus show")
    tap.contains(error("bus set 3 port 2 cut on"), "no such port")
    tap.contains(error("bus add 4 ports 129"), "ports", "128")
    tap.equal(text("bus del 3"), "")
    assert not os.path.exists("/dev/ttyFB3p0")
    tap.contains(error("bus del 3"), "no such bus")


def test_link_defaults():
    batch("bus add 0 ports 1", f"{ADD} address 1")
    tap.equal(pick(link(), "name type up address class bitrate coding fcs duplex sense owner"),
              ["fb0", "pnet", False, 1, "normal", 76800, "mark-space", "normal", "half", "none",
               None])
    assert "counters" not in link()
    tap.equal(link(options="-s")["counters"]["tx_requests"], 0)


def test_link_takes_every_key():
    batch("bus add 0 ports 1 dcd on",
          f"{ADD} address 0x64 class simple masters 010 bitrate 9600 coding odd-even fcs reduced "
          "retries 5 duplex half sense dcd time-limit 1.5s latency 390us owner root group 77 up")
    tap.equal(pick(link(), "address class masters bitrate coding fcs retries sense time_limit_ms "
                           "latency_us owner group up"),
              [100, "simple", 10, 9600, "odd-even", "reduced", 5, "dcd", 1500, 390, 0, 77, True])
    tap.contains(text("link show fb0"), "fb0", "ttyFB0p0", "address 100", "time-limit 1.5s",
                 "owner root")
    text("link set fb0 retries 0 owner none down")
    tap.equal(pick(link(), "address retries owner group up"), [100, 0, None, 77, False])
    text("link del fb0")
    tap.equal(value("link show"), [])


def test_shown_settings_can_be_typed_back():
    batch("bus add 0 ports 1", f"{ADD} address 7 time-limit 250ms latency 1500us group 77")
    before = link()
    settings = text("link show fb0").split("\n", 1)[1].split("state:")[0]
    batch("link set fb0 address 9 time-limit 1s latency 0 group none",
          f"link set fb0 {' '.join(settings.split())}")
    tap.equal(link(), before)


def test_refusals_name_cause_and_remedy():
    batch("bus add 0 ports 2", "bus set 0 port 1 baud-base 115200", f"{ADD} address 1")
    other = "link add fb1 type pnet address 1 tty"
    _, pty = os.openpty()
    for line, parts in {
        "link set fb0 address 126": ("address", "1 to 125"),
        "link set fb0 retries 9 masters 33": ("masters", "1 to 32"),
        "link set fb0 address 40": ("address", "masters"),
        "link set fb0 duplex full class simple": ("duplex", "class"),
        "link set fb9 retries 1": ("fb9", "fieldbus link show"),
        "link del lo": ("no such fieldbus link",),
        "link add lo type pnet address 1 bitrate 9600 tty /dev/ttyFB0p1": ("another name",),
        f"{other} {TTY}": (TTY, "in use", "delete"),
        f"{other} /dev/absent": ("/dev/absent", "plugged in"),
        f"{other} /dev/null": ("not a tty",),
        f"{other} /dev/ttyFB0p1": ("76800", "57600"),
        f"{other} {os.ttyname(pty)}": ("escaped",),
    }.items():
        tap.contains(error(line), *parts)
    tap.contains(error("link set fb0 colour red", USAGE), "colour")
    tap.equal([pick(each, "name retries") for each in value("link show")], [["fb0", 2]])


def test_ordinary_user_may_only_look():
    batch("bus add 0 ports 1", f"{ADD} address 1 masters 1 up")
    nobody = as_nobody()
    tap.equal(value("link show fb0", **nobody)[0]["address"], 1)
    for line in ("link del fb0", "bus add 1 ports 1", "dump fb0"):
        tap.contains(error(line, **nobody), "root")
    tap.contains(error("send fb0 to 126 data 010203", **nobody), "owner")
    text(f"link set fb0 owner {NOBODY}")
    tap.equal(value("send fb0 to 126 data 010203", **nobody)["status"], "ok")


def test_hostile_names_stay_text():
    text("bus add 0 ports 1")
    for name, in_json in {'\x1b[31m"\\$(x)': None, "v\u00e4lve": None,
                          "a\udcffb": "a\ufffdb"}.items():
        text(["link", "add", name, "type", "pnet", "tty", TTY, "address", "1"])
        tap.equal(link(name)["name"], in_json or name)
        assert all(line.isprintable() for line in text("link show").split("\n"))
        error(["send", name, "to", "5", "data", "010203"])
        text(["link", "del", name])


def test_namespace():
    run("netns add plant", program="ip")
    try:
        text("bus add 0 ports 1")
        text(f"-n plant {ADD} address 1")
        tap.equal(value("link show"), [])
        tap.equal(link(options="-n plant")["address"], 1)
    finally:
        run("netns del plant", program="ip")


def test_monitor():
    text("bus add 0 ports 1")
    as_json, as_text = start("-j monitor count 5"), start("monitor")
    batch(f"{ADD} address 9 class simple", "link set fb0 retries 7", "link set fb0 retries 8",
          "bus del 0")
    tap.equal([pick(line, "event name retries") for line in values(finish(as_json))],
              [["new", "fb0", 2], ["change", "fb0", 7], ["change", "fb0", 8],
               ["port-gone", "fb0", None], ["del", "fb0", 8]])
    tap.equal([line.split()[0] for line in finish(as_text, interrupt=True)],
              ["new", "change", "change", "port-gone", "del"])


tap.main(globals(), clean_up)
