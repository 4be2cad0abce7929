#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0-only
"""fieldbus send, serve, ping, scan, dump and bus trace, and the examples, on a virtual bus."""
import re

from command import (FAILED, USAGE, batch, clean_up, error, finish, pick, run, start, text, value,
                     values)
import tap

# As in decode.py: master 1 sends 010203 to node 5, which echoes it.
REQUEST = "058102030102038522"
REPLY = "8105020301020385e4"
SYNC = "81"
PCAP = "/tmp/capture.pcap"


def set_up():
    batch("bus add 0 ports 3",
          "link add node type pnet tty /dev/ttyFB0p1 address 5 class simple up",
          "link add master type pnet tty /dev/ttyFB0p0 address 1 masters 1 up")


def counter(link, name):
    return value(f"-s link show {link}")[0]["counters"][name]


def test_send_and_echo():
    set_up()
    server = start("-j serve node echo count 2")
    tap.equal(pick(value("send master to 5 control 0x05 priority 200 data 00FFa1"),
                   "status control data"), ["ok", 5, "00ffa1"])
    tap.contains(text("send master to 5.1.7 data 01 02 03 04"), "ok", "data 01020304")
    first, second = values(finish(server))
    tap.equal(pick(first, "from confirmed control data"), [[1], True, 5, "00ffa1"])
    tap.equal(second["data"], "01020304")


def test_serve_at_a_route_and_slowly():
    set_up()
    server = start("serve node at 5.7 reply cafe delay 20ms count 1")
    tap.contains(error("serve node at 5.7 echo"), "another program")
    tap.contains(error("serve node at 6.7 echo"), "node 5")
    tap.equal(value("send master to 5.8 data 010203", FAILED)["status"], "route-error")
    tap.equal(value("send master to 5.7 data 010203")["data"], "cafe")
    [line] = finish(server)
    tap.contains(line, "data 010203")
    assert counter("node", "tx_waits") >= 3


def test_standing_reply_and_broadcast():
    set_up()
    server = start("-j serve node reply 2a standing 10s for 010203")
    tap.equal(value("send master to 5 data 010203")["data"], "2a")
    tap.equal(value("send master to 126 data 040506"), {"status": "ok"})
    tap.equal([pick(line, "confirmed data") for line in values(finish(server, interrupt=True))],
              [[False, "040506"]])


def test_failures_of_send():
    set_up()
    start("serve node at 5.1 echo delay 10s")
    for line, (status, remedy) in {
        "master to 9 data 010203": ("no-response", "scan"),
        "master to 5 data 010203": ("route-error", "server"),
        "master to 5.1 time-limit 20ms data 010203": ("wait-too-long", "time-limit"),
        "master to 5 data 01": ("bad-size", "3 to 63"),
        f"master to 5 data {'00' * 64}": ("bad-size", "3 to 63"),
        "node to 1 data 010203": ("simple-class", "class normal"),
    }.items():
        result = run(f"-j send {line}", FAILED)
        tap.equal(pick(values([result.stdout])[0], "status data"), [status, None])
        tap.contains(result.stderr, remedy)
    text("link set master down")
    tap.contains(error("send master to 5 data 010203"), "down", "link set")
    for route in ("0", "128", "5.", "5..1", "five", ".".join("5" * 27)):
        tap.contains(error(f"send master to {route} data 010203", USAGE), route)
    tap.contains(error("send master to 5", USAGE), "data")
    tap.contains(error("send master to 5 priority 256 data 010203", USAGE), "0 to 255")


def test_server_ends_with_its_link():
    set_up()
    server = start("serve node echo")
    text("link del node")
    tap.equal(server.wait(), FAILED)
    tap.contains(server.stderr.read(), "deleted")


def test_ping_runs_back_to_back():
    set_up()
    # A standing reply, so that the rate depends on ping alone.
    start("serve node reply 010203 standing 60s")
    result = value("ping master to 5 count 30")
    # 11 bits for each of 18 octets, 11 before the reply and 42 before the next request
    tap.equal(pick(result, "sent answered wire_limit"), [30, 30, round(76800 / 251, 1)])
    assert 0.9 * 76800 / 251 < result["per_second"] < 1.01 * 76800 / 251, result


def test_ping_sizes_and_failures():
    set_up()
    server = start("-j serve node echo")
    tap.contains(text("ping master to 5 count 2"), "2 sent, 2 answered")
    tap.contains(text("ping master to 5 count 1 size 63"), "1 sent, 1 answered")
    tap.equal([len(line["data"]) // 2 for line in values(finish(server, interrupt=True))],
              [3, 3, 63])
    tap.equal(value("ping master to 9 count 2", FAILED),
              {"sent": 2, "answered": 0, "per_second": 0, "wire_limit": None, "min_ns": None,
               "mean_ns": None, "max_ns": None, "last_failure": "no-response"})


def test_scan():
    set_up()
    batch("link add last type pnet tty /dev/ttyFB0p2 address 125 class simple up",
          "link set master retries 0")
    start("serve node echo delay 10s")
    tap.equal([node["address"] for node in value("scan master")], [5, 125])
    tap.contains(error("scan node"), "class normal")


def transact_once():
    start("serve node reply 010203 standing 10s")
    text("send master to 5 data 010203")


def test_dump_and_trace_show_the_octets():
    set_up()
    as_json, as_text = start("-j dump master"), start("dump node")
    trace = start("-j bus trace 0")
    transact_once()
    tap.equal([pick(frame, "direction type octets")
               for frame in values(finish(as_json, interrupt=True)) if frame["type"] != "sync"],
              [["tx", "confirmed", REQUEST], ["rx", "immediate-reply", REPLY]])
    heard, sent = (line for line in finish(as_text, interrupt=True) if "sync" not in line)
    tap.contains(heard, "rx confirmed from 1 to 5 control 0x02 data 010203")
    tap.contains(sent, "tx immediate-reply from 5 to 1 control 0x02 data 010203")

    chars = values(finish(trace, interrupt=True))
    wire = "".join(f" {c['port']}:" * c["ninth"] + c["data"] for c in chars)
    tap.equal([frame for frame in wire.split() if frame != f"0:{SYNC}"],
              [f"0:{REQUEST}", f"1:{REPLY}"])
    starts = [c["start_ns"] for c in chars]
    tap.equal(starts, sorted(set(starts)))


def test_tcpdump_reads_what_dump_writes():
    set_up()
    dump = start(f"dump master write {PCAP}")
    transact_once()
    shown = finish(dump, interrupt=True)
    clean_up()
    listing = run(f"-n -e -x -r {PCAP}", program="tcpdump").stdout
    packets = re.split(r"\n(?=\S)", listing)
    tap.equal(len(packets), len(shown))
    tap_header = 2 * 24
    frames = [(packet.split()[1], "".join(re.findall(r" ([0-9a-f]{2,4})\b",
                                                     packet.split("\n", 1)[1]))[tap_header:])
              for packet in packets]
    tap.equal([frame for frame in frames if frame[1] != SYNC], [("Out", REQUEST), ("In", REPLY)])


def test_dump_refusals():
    set_up()
    tap.contains(error("dump master write /no/such/folder"), "/no/such/folder")
    tap.contains(error("dump master write /dev/full"), "No space")
    tap.equal(len(run("dump master count 2").stdout.splitlines()), 2)


def test_examples():
    set_up()
    start("node", program="pnet-server")
    tap.equal(text("master 5 hello", program="pnet-client"), "HELLO\n")
    tap.contains(run("master 9 hello", FAILED, program="pnet-client").stderr, "node 9")
    tap.contains(run("absent 5 hello", FAILED, program="pnet-client").stderr, "absent")
    for program in ("pnet-client", "pnet-server"):
        tap.contains(run("", USAGE, program=program).stderr, "usage")


tap.main(globals(), clean_up)
