#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0-only
"""fieldbus save and apply, and what a file that fails leaves behind."""
import os
import re
import shlex
from pathlib import Path

from command import (FAILED, USAGE, await_true, batch, clean_up, error, is_link, run, text, value,
                     values)
import tap

# No value is a default.
SERIAL = {
    "p": "type pnet tty /dev/ttyFB0p0 address 3 masters 7 fcs reduced retries 3 time-limit 1.5s "
         "bitrate 9600 coding escaped latency 390us thread-priority 7 thread-cpu 0 owner nobody "
         "group 12345 relay 4 relay-port 2 up",
    "h": "type h1 tty /dev/ttyFB1p0 address 0x11 class link-master slot-time 6 min-gap 9 "
         "token-hold-times 0x14=300,0xff=65000 this-link 0x1234 preamble 3 inverted on "
         "time-class 10us awake-time 86399.999s",
    "l": "type h1 tty /dev/ttyFB1p1 listen-only on",
}
NETWORK = {
    "u": "type pnet udp 10.0.0.1 dev x address 1 own-net 2 udp-port 4000 second-port 4001 up",
    "v": "type vnet dev-a x base-a 10.0.0.0 domain 1 station 2 aus-retries 5 "
         "macrocycle 200ms uus-slots 0ms,100ms+20ms/2/10ms up",
    "e": "type epa dev y macrocycle 20ms offset 1.25ms non-periodic-offset 9ms "
         "line-rate-mbps 10 up",
}
SCHEDULE = ["schedule load h <<END", "format 1",
            "publish 0x1120 size 14 period 100ms offset 31.25us priority normal",
            "execute 0x13f7 token-time 40 part first period 200ms", "then wake 0x13", "END"]
NODE = "link add {} type pnet tty /dev/ttyFB0p{} address 5 class simple"
FILE = Path("/tmp/plant.conf")


def links():
    return sorted(filter(is_link, os.listdir("/sys/class/net")))


def adding(specifications):
    return [f"link add {name} {words}" for name, words in specifications.items()]


def settings(shown):
    """Of "link show": all but the index and the state."""
    return re.sub(r"(?m)^\d+: ", "", re.sub(r"(?ms)^    state:.*?(?=^\d|\Z)", "", shown))


def test_serial_links_and_buses_come_back():
    show = ["bus show 1", "link show p", "link show h", "link show l", "schedule show h"]
    batch("bus add 0 ports 1", "bus add 1 ports 3 echo on", "bus set 1 port 2 echo off batch 1ms "
          "clock-error-ppm -300", *adding(SERIAL), *SCHEDULE)
    before, saved = batch(*show), text("save")
    tap.contains(before, "publish 0x1120 priority normal period 100ms offset 31.25us")
    batch("link del p", "link del h", "link del l", "bus del 0", "bus del 1")
    batch(saved)
    after = batch(*show)
    tap.equal(settings(after), settings(before))
    tap.equal(after[after.index("# h:"):], before[before.index("# h:"):])
    tap.equal(text("save"), saved)


def test_network_links_come_back_without_their_keys():
    show = ["link show u", "link show v", "link show e"]
    tables = "net show u\npeer show v\nkey show v"
    secret = Path("/tmp/secret")
    secret.touch(0o600)
    secret.write_text("5ec2e7" * 5 + "00")
    run("-b -", program="ip",
        input="link add name x type veth peer name y\nlink set dev x up\n"
              "link set dev y up\naddress add 10.0.0.1/16 dev x\n"
              "address add 10.0.1.4/16 dev x\n")
    batch(*adding(NETWORK), "net set u 3 udp-range 192.0.2.9 port 5000 router 7",
          "peer set v 1.9.1 role standby channel-a failed fixed on",
          f"key add v 1.9 id 3 file {secret} tag 2 send")
    before, rows = batch(*show), values(text("-j -b -", input=tables).splitlines())
    saved = run("save")
    tap.contains(saved.stderr, "keys of v are not saved")
    assert "5ec2e7" not in saved.stdout.lower()
    deleting = [f"link del {name}" for name in NETWORK]
    batch(*deleting, saved.stdout)
    tap.equal(settings(batch(*show)), settings(before))
    tap.equal(value("key show v"), [])
    batch(*deleting, saved.stdout.replace("# key add", "key add").replace("PATH", str(secret)))
    tap.equal(values(text("-j -b -", input=tables).splitlines()), rows)
    run("link del dev x", program="ip")
    await_true(lambda: not links())
    tap.equal(run("apply -", input=saved.stdout).stderr.count("left until"), 3)


def test_a_bridge_comes_back_with_its_static_entries():
    batch("bus add 0 ports 1", "link add b type h1 tty /dev/ttyFB0p0 address 0x10 class bridge "
          "this-link 0x1000 relay 3 path-cost 7",
          "fdb set b link 0x2000 address 0x30001410 subscribers 0x20001120")
    before, saved = value("fdb show b"), text("save b")
    tap.equal(len(before), 3)
    batch("link del b", saved)
    tap.equal((value("fdb show b"), text("save b")), (before, saved))


def test_any_name_comes_back():
    names = sorted(["#a", "it's\"", "\\", "\\x41", "<<END", "é\x1b[2J"])
    batch("bus add 0 ports 6", *(NODE.format(shlex.quote(name), port)
                                 for port, name in enumerate(names)))
    tap.equal(links(), names)
    saved = text("save")
    assert saved.isascii() and saved.replace("\n", "").isprintable(), saved
    clean_up()
    batch(saved)
    tap.equal(links(), names)


def test_a_configuration_that_fails_leaves_nothing():
    batch("bus add 0 ports 3", NODE.format("old", 2))
    start = ["format 1", "bus add 1 ports 1", NODE.format("a", 0) + " up",
             "link add h type h1 tty /dev/ttyFB1p0 address 0x10"]
    for rest, status, line in ((["link set a retries 999"], FAILED, 5), (["lnik"], USAGE, 5),
                               ([NODE.format("old", 1)], FAILED, 5), (SCHEDULE, FAILED, 5),
                               ([*SCHEDULE[:2], "publish 0x1120 size 2 period 1ms", "END"],
                                FAILED, 7)):
        assert error("-b -", status, input="\n".join(start + rest)).startswith(
            f"fieldbus: -:{line}: "), rest
        tap.equal((links(), os.path.exists("/dev/ttyFB1p0")), (["old"], False), rest)


def test_a_script_that_fails_loses_only_the_link_at_fault():
    error("-b -", input="\n".join(["bus add 0 ports 2", NODE.format("a", 0), NODE.format("b", 1),
                                   "link set b retries 999"]))
    tap.equal(links(), ["a"])


def test_apply_makes_only_what_is_missing():
    batch("bus add 0 ports 2", "bus set 0 port 1 unplugged on")
    FILE.write_text("\n".join([NODE.format("a", 0), "link set a retries 3", NODE.format("b", 1),
                               "link set b up"]))
    tap.contains(run(f"apply {FILE}").stderr, f"{FILE}:3: ", "left until its port is there")
    tap.equal(links(), ["a"])
    batch("link set a retries 1", "bus set 0 port 1 unplugged off")
    text(f"apply {FILE}")
    a, b = value("link show")
    tap.equal((a["retries"], b["name"], b["up"]), (1, "b", True))


def test_apply_goes_on_after_a_bad_file():
    batch("bus add 0 ports 2")
    FILE.write_text(NODE.format("b", 1))
    for line in ("send a to 1 data 0102", "link set other up", NODE.format("a", 0)):
        tap.contains(error(f"apply - {FILE}", input=f"{NODE.format('a', 0)}\n{line}"), "-:2: ")
        tap.equal(links(), ["b"])


def test_a_module_that_does_not_load_is_explained():
    """A bus is the one thing here whose module can be unloaded."""
    # A worker frees the last test's ttys, which hold the module.
    await_true(lambda: Path("/sys/module/fieldbus_vbus/refcnt").read_text() == "0\n")
    run("fieldbus_vbus", program="rmmod")
    modprobe = Path("/tmp/stand-in/modprobe")
    modprobe.parent.mkdir()
    modprobe.touch(0o755)
    for words, remedy in (("FATAL: Module fieldbus-vbus not found", "make install"),
                          ("could not insert: Key was rejected by service", "mokutil --import"),
                          ("could not insert: Exec format error", "another kernel")):
        modprobe.write_text(f"#!/bin/sh\necho '{words}' >&2\nexit 1\n")
        environment = {"PATH": f"{modprobe.parent}:{os.environ['PATH']}"}
        tap.contains(error("bus add 0 ports 1", env=environment), words, remedy)


tap.main(globals(), clean_up)
