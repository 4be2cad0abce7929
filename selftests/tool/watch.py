#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0-only
"""fieldbus top, gen and replay, and captures that go through a file, on links of each type."""
import re
import statistics

from command import FAILED, USAGE, batch, error, finish, pick, run, start, text, value, values
from terminal import on_terminal
import tap
import vnet_stage

PCAP = "/tmp/watch.pcap"


def pnet():
    batch("bus add 0 ports 2",
          "link add node type pnet tty /dev/ttyFB0p1 address 5 class simple up",
          "link add master type pnet tty /dev/ttyFB0p0 address 1 masters 1 up")


def heard(server, keys="data"):
    return [pick(it, keys) for it in values(finish(server, interrupt=True))]


def lines(line):
    return values(text(f"-j {line}").splitlines())


def nodes(report, keys):
    return {node["node"]: pick(node, keys) for node in report["nodes"]}


def test_gen_and_top_on_pnet():
    pnet()
    server = start("-j serve node echo")
    tap.equal(pick(value("gen master to 5 count 3 every 0 max-size 4"), "sent failed octets"),
              [3, 0, 10])
    text("gen master to 5 count 1 size 4 random seed 1")
    # The high octets of the 48-bit sequence that POSIX gives, after one draw for the size
    state, octets = 0x1330e, []
    for _ in range(5):
        state = (0x5deece66d * state + 0xb) % 2**48
        octets.append(state >> 40)
    tap.equal(heard(server), [["000000"], ["00000001"], ["000002"], [bytes(octets[:0:-1]).hex()]])
    tap.equal(pick(value("gen master to 9 count 2 every 0", FAILED), "sent failed last_failure"),
              [2, 2, "no-response"])
    tap.contains(error("gen master to 5 max-size 64"), "at most 63")

    start("serve node reply 010203 standing 60s")
    # Programs that start or end would hold up this one CPU, so none does during the traffic.
    top = start("-j top node every 200ms")
    tap.equal(pick(value("gen master to 5 every 0 count 200 data 010203"), "sent failed"), [200, 0])
    *reports, total = values(finish(top, interrupt=True))
    report = reports[1]
    starts = [it["start_ns"] for it in lines("bus trace 0 last 900") if it["ninth"] and it["port"]]
    round_us = statistics.median(b - a for a, b in zip(starts, starts[1:])) / 1000
    # A round has 198 bit periods of frames.
    assert abs(report["load_percent"] - 100 * 198e6 / 76800 / round_us) < 2, report
    assert abs(report["rotation"]["mean_ns"] / 1000 - round_us) < 20, (report, round_us)
    tap.equal([total["total"], nodes(total, "errors unanswered"), nodes(total, "frames")["5"]],
              [True, {"1": [0, 0], "5": [0, 0]}, [200]])


def test_captures_come_and_go_without_disturbing_the_bus():
    pnet()
    start("serve node reply 010203 standing 60s")
    start("gen master to 5 every 0 data 010203")
    commands = ["link clear master", *["dump node count 2"] * 20, "link show master"]
    *_, [link] = values(text("-j -s -b -", input="\n".join(commands)).splitlines())
    # A ring of megabytes costs a reply most times. A long scheduler tick may cost one at any time.
    assert link["counters"]["tx_retries"] <= 1, link
    assert link["counters"]["tx_requests"] > 100, link


def test_on_a_terminal():
    pnet()
    start("serve node reply 010203 standing 60s")
    shown = on_terminal("gen master to 5 count 1000", " of 1000 sent")
    assert re.fullmatch(r"(\r\033\[K\d of 1000 sent, 0 failed)+\r\033\[K"
                        r"\d sent, 0 failed, \d+ octets in [^\n]*\n", shown), shown
    shown = on_terminal("ping master to 5 count 1000", " of 1000 sent")
    assert re.search(r"answered\r\033\[K\d+ sent, \d+ answered\n", shown), shown
    screens = on_terminal("top node every 20ms", "so far", NO_COLOR="1").split("\033[H\033[J")
    tap.contains(screens[1], "node: 0.000 to 0.02", "\n1   ", "so far")
    tap.contains(screens[-1], "in all", "rotation")


def test_replay_on_pnet_from_a_file_of_tcpdump():
    pnet()
    slow = start("serve node echo delay 10ms")
    tcpdump = start(f"-i master --immediate-mode -Z root -w {PCAP}", program="tcpdump")
    dump = start("dump master")
    text("-b -", input="gen master to 5.1 count 2 every 50ms control 3\n"
                       "send master to 5.2 data 0a0b0c")
    shown = [line[10:] for line in finish(dump, interrupt=True) if "sync" not in line]
    finish(tcpdump, interrupt=True)
    finish(slow, interrupt=True)
    tap.equal([line[10:] for line in text(f"dump read {PCAP} skip sync").splitlines()], shown)
    assert any("wait from 5" in line for line in shown), shown

    server = start("-j serve node echo")
    dump = start("-j dump node type confirmed")
    first, second = lines(f"replay master to 5.7 read {PCAP} was-to 5.1 dry-run")
    tap.equal(pick(second, "was_to to control data"), ["5.1", "5.7", 3, "000001"])
    tap.contains(error(f"replay master to 5 read {PCAP}"), "no such pnet messages to 5", "3 others")
    with open(PCAP, "rb") as whole, open(f"{PCAP}.cut", "wb") as cut:
        cut.write(whole.read()[:-1])
    tap.contains(run(f"replay master to 5.1 read {cut.name}", FAILED).stderr, "nothing was sent")
    tap.equal(value(f"replay master to 5.7 read {PCAP} was-to 5.1")["sent"], 2)
    tap.equal(heard(server, "control data"), [[3, "000000"], [3, "000001"]])
    sent = values(finish(dump, interrupt=True))
    tap.equal({tuple(it["to"]) for it in sent}, {(5, 7)})
    starts = {it["data"]: it["start_ns"] for it in reversed(sent)}
    assert abs(starts["000001"] - starts["000000"] - 50e6) < 3e6, (starts, second)
    tap.equal(pick(value(f"replay master to 9 read {PCAP} was-to 5.1", FAILED), "sent failed"),
              [1, 1])


def test_the_vcd_of_a_bus_is_that_of_its_saved_trace():
    pnet()
    start("serve node reply 010203 standing 10s")
    text("-b -", input="send master to 5 data 010203\nlink set master down")
    trace = text("-j bus trace 0 last 1000 write /tmp/bus.vcd")
    with open("/tmp/bus.vcd") as file:
        vcd = file.read()
    tap.equal(vcd, text("bus trace read - write -", input=trace))
    tap.contains(vcd, "\n0p0\n", "\n0p1\n", "$timescale 100 ns")


def test_h1():
    batch("bus add 0 ports 2",
          "link add a type h1 tty /dev/ttyFB0p0 address 0x10 class link-master slot-time 4 "
          "max-response-delay 5 min-gap 4 first-unpolled 0x14 unpolled-count 0xe4 up",
          "link add b type h1 tty /dev/ttyFB0p1 address 0x11 up")
    server = start("-j serve b at 0x1110 echo")
    dump = start(f"-j dump b write {PCAP} type CA")
    tap.equal(value("gen a to 0x1110 count 2 every 0 priority urgent")["sent"], 2)
    gaps = [it["gap_octets"] for it in values(finish(dump, interrupt=True))]
    assert gaps and min(gaps) >= 4, gaps
    tap.equal(value(f"replay a to 0x1110 read {PCAP} direction rx")["sent"], 2)
    tap.equal(heard(server, "priority data"), [["urgent", "00"], ["urgent", "01"]] * 2)
    # A token that was passed before the capture began comes back from an unknown node.
    first, report, total = lines("top b every 300ms count 2")
    tap.equal(total["frames"], first["frames"] + report["frames"])
    report["nodes"] = [node for node in report["nodes"] if node["frames"]]
    rotation = report["rotation"]
    # The link tells only its last round, and some rounds also distribute the time.
    rounds = [value("link show a")[0]["rotation_us"] * 1000 for _ in range(9)]
    assert 0.95 * rotation["min_ns"] < statistics.median(rounds) < 1.05 * rotation["max_ns"], \
        (report, rounds)
    tap.equal(nodes(report, "errors unanswered"), {"las": [0, 0], "0x10": [0, 0], "0x11": [0, 0]})


def test_vnet():
    vnet_stage.set_up("diagnostic-period 0")
    server = start("-j -n far serve b at :7 service ass echo")
    dump, top = start(f"dump a write {PCAP}"), start("-j top a every 60s")
    tap.equal(value("gen a to 1.2:7 count 2 every 5ms service ass")["failed"], 0)
    finish(dump, interrupt=True)
    [total] = values(finish(top, interrupt=True))
    # ASS responds on both channels.
    tap.equal(set(nodes(total, "")), {f"192.168.{net}.{n}" for net in (1, 129) for n in (2, 4)})
    tap.contains(error(f"replay a to 1.2:7 read {PCAP}", USAGE), "was-to")
    tap.contains(error(f"replay a to 1.2:7 read {PCAP} was-to :7"), "direction tx")
    tap.equal(value(f"replay a to 1.2:7 read {PCAP} was-to :7 direction tx")["sent"], 2)
    tap.equal(heard(server), [["00"], ["01"]] * 2)


def test_epa():
    schedule = "macrocycle 10ms non-periodic-offset 4ms slot 1ms"
    vnet_stage.cables()
    vnet_stage.ip("", "link add e1 type veth peer e2 netns far")
    text(f"link add a type epa dev e1 {schedule} offset 1ms up")
    text(f"-n far link add b type epa dev e2 {schedule} offset 2ms up")
    vnet_stage.ip("", "link set e1 up", "address add 10.14.0.1/24 dev a")
    vnet_stage.ip("-n far", "link set e2 up", "address add 10.14.0.2/24 dev b")
    server = start("-j -n far serve b at :5000 echo")
    dump = start(f"dump a write {PCAP} type data")
    tap.equal(value("gen a to 10.14.0.2:5000 count 2 every 0 wait 1s")["failed"], 0)
    finish(dump, interrupt=True)
    tap.equal(value(f"replay a to 10.14.0.2:5000 read {PCAP} wait 1s")["sent"], 2)
    tap.equal(heard(server), [["00"], ["01"]] * 2)
    for words, status in {"confirm remote": "invalid", "lifetime 1s confirm local": "invalid",
                          "from 10.14.0.9:7": "no-address"}.items():
        tap.equal(value(f"send a to 10.14.0.2:5000 {words} data 00", FAILED)["status"], status)
    tap.contains(error("serve a reply 00 standing 1s"), "no standing replies")
    # A node with nothing to send is silent.
    gens = [start(f"-j {node} to 10.14.0.255:6000 lifetime 1s every 500ms")
            for node in ("gen a", "-n far gen b")]
    report, _ = lines("top a every 100ms count 1")
    assert abs(report["rotation"]["mean_ns"] - 10**7) < 50000, report
    assert {"10.14.0.1", "10.14.0.2"} <= set(nodes(report, "")), report
    for gen in gens:
        [summary] = values(finish(gen, interrupt=True))
        assert summary["sent"] >= 1 and not summary["failed"], summary


tap.main(globals(), vnet_stage.clean_up)
