#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0-only
"""fieldbus dump on files: formats, gaps, filters, colour, and files that are damaged."""
import gzip
import os
import random
import re
import subprocess
import threading

from captures import (BAD_CHARACTER, BAD_FCS, ETHERNET, LINUX_SLL2, SENT, START_NS, VNET, Packet,
                      annunciation, epa, ethernet, folder, h1, h1_bus, on_device, pcap, pcapng,
                      pnet, pnet_bus, save, tapped, udp, vnet)
from command import FAILED, USAGE, batch, error, pick, run, text, values
from terminal import on_terminal
import tap

# 42 and 11 are the earliest that a master and a reply may start; 362 is a Sync.
PNET = pnet_bus((0, "81"), (42, "05 81 02 03 010203", SENT), (11, "81 05 02 03 010203"),
                (52, "07 09 82 8a 02 03 040506"), (20, bytes.fromhex("8207 4200 0000"), 0, BAD_FCS),
                (35, b"\x07\x09", 0, BAD_CHARACTER), (362, "82"))
PNET_LINES = """\
  0.000000 gap      -      rx sync from 1
  0.000690 gap     42 bits tx confirmed from 1 to 5 control 0x02 data 010203
  0.002122 gap     11 bits rx immediate-reply from 5 to 1 control 0x02 data 010203
  0.004089 gap     52 bits rx confirmed from 2.10 to 7.9 control 0x02 data 040506
  0.005924 gap     20 bits rx wait from 7 to 2 control 0x42 [bad-fcs: 820742000000]
  0.007240 gap     35 bits rx [bad-character: 0709]
  0.012240 gap    362 bits rx sync from 2
"""
# A token and its return, a probe, and a compel whose very short reply implies its source.
H1 = h1_bus((0, "32 10 00e3"), (16, "34"), (12, "26 11 01 00 0008 0a 10"), (90, "b1 1520"),
            (17, "54 cafe"))


def frames(path, words=""):
    return values(text(f"-j dump read {path} {words}").splitlines())


def chosen(packets, words):
    """The numbers of the frames that pass."""
    starts = [packet.ns for packet in packets]
    return [starts.index(frame["start_ns"]) for frame in frames(save(pcap(packets)), words)]


def test_the_frames_of_these_tests_are_the_known_ones():
    tap.equal(pnet("05 81 02 03 010203").hex(), "058102030102038522")
    tap.equal([h1(it).hex() for it in ("34", "32 10 00e3")], ["34af21", "321000e37e82"])


def test_every_format_gives_the_same_lines():
    for content in (pcap(PNET), pcap(PNET, order=">"), pcap(PNET, unit_ns=1000), pcapng(PNET),
                    pcap([on_device(it, 3) for it in PNET], LINUX_SLL2)):
        tap.equal(text(f"dump read {save(content)}"), PNET_LINES)
    with open(save(pcapng(PNET)), "rb") as file:
        tap.equal(text("dump read -", stdin=file), PNET_LINES)


def test_files_that_other_programs_wrote():
    path, copy = save(pcap(PNET)), f"{folder.name}/copy"
    for command in (["tcpdump", "-r", path, "-w", "-"], ["tshark", "-r", path, "-w", "-"]):
        save(subprocess.run(command, capture_output=True, check=True).stdout, "copy")
        tap.equal(text(f"dump read {copy}"), PNET_LINES, command[0])


def test_h1_gaps_are_octets():
    path = save(pcap(H1))
    tap.equal([pick(it, "type gap_octets gap_bits gap_ns") for it in frames(path)[:3]],
              [["PT", None, None, None], ["RT", 16, 128, 4096000], ["PN", 12, 96, 3072000]])
    tap.contains(text(f"dump read {path}"), "  0.006400 gap   16.0 octets rx RT\n")


def test_each_link_of_a_file_has_its_own_gaps():
    both = sorted([on_device(it, 3) for it in PNET] + [on_device(it, 4) for it in H1])
    found = frames(save(pcap(both, LINUX_SLL2)))
    tap.equal([it["gap_octets"] for it in found if "gap_octets" in it], [16, 12, 90, 17])
    tap.equal([it.get("gap_bits") for it in found if "gap_octets" not in it],
              [None, None, 42, 11, 52, 20, 35, 362])
    many = save(pcap([on_device(PNET[0], link) for link in range(17)], LINUX_SLL2))
    tap.contains(run(f"dump read {many}", FAILED).stderr, "more than 16 links")


def test_filters_on_pnet():
    for words, numbers in {
        "from 1": [0, 1], "to 1": [2], "address 5": [1, 2], "to 7": [3], "to 7.9": [3],
        "to 7.8": [], "to 9": [], "type sync": [0, 6], "type WAIT,confirmed": [1, 3, 4],
        "skip sync,confirmed": [2, 4, 5], "errors": [4, 5], "direction tx": [1],
        "address 2 skip sync": [3, 4], "type confirmed count 1": [1],
    }.items():
        tap.equal(chosen(PNET, words), numbers, words)


def test_filters_on_h1_know_the_senders_that_frames_leave_out():
    for words, numbers in {"to 0x10": [0], "from 0x10": [1], "address 0x15": [3, 4],
                           "from 0x1520": [4], "to 0x1521": [], "skip pt,rt,pn": [3, 4]}.items():
        tap.equal(chosen(H1, words), numbers, words)


def test_a_hidden_frame_still_gives_the_gap_and_the_implied_address():
    tap.equal([pick(it, "gap_octets from") for it in frames(save(pcap(H1)), "type DT")],
              [[17, 0x1520]])


def test_vnet_on_the_link_and_on_ethernet():
    path = save(pcap([tapped(VNET, vnet(1, 3, "cafe"), START_NS, flags=SENT),
                      tapped(VNET, vnet(2, 4, "aa", dlsap=8), START_NS + 250000)]))
    tap.equal(text(f"dump read {path} to :8"),
              "  0.000250 gap    250 us rx aus-dt dlsap 8 number 4 data aa\n")
    path = ethernet((0, udp(2, 4, 5313, vnet(1, 3, "cafe"))), (9, udp(4, 2, 5313, vnet(1, 3, ""))))
    tap.equal(text(f"dump read {path} to 192.168.1.4:7"), "  0.000000 gap      -    "
              "192.168.1.2 > 192.168.1.4 uus-dt dlsap 7 number 3 data cafe\n")
    tap.equal([it["from_ip"] for it in frames(path, "from 192.168.1.4")], ["192.168.1.4"])


def test_pnet_in_udp():
    path = ethernet((0, udp(2, 4, 34378, bytes.fromhex("01 05 02 81 82 02 03 010203"))))
    tap.equal([pick(it, "route_format from to data") for it in frames(path, "to 1.5")],
              [["ip", [1, 2], [1, 5], "010203"]])


def test_epa():
    path = ethernet((1000, annunciation(1)), (1500, epa(1, 2, 5000, "c0ffee")),
                    (16000, udp(2, 1, 53, b"x")))
    tap.equal([pick(it, "type gap_ns") for it in frames(path)],
              [["annunciation", None], ["data", 500000], ["ip", 14500000]])
    tap.equal([it["from"] for it in frames(path)],
              [{"ip": "192.168.1.1"}, {"ip": "192.168.1.1", "port": 49152}, {"ip": "192.168.1.2"}])
    arp = bytes.fromhex("ffffffffffff 02000000000a 0806")
    tap.contains(text(f"decode epa {arp.hex()}"), "arp from 02:00:00:00:00:0a to ff:")
    for words, types in {"to :5000": ["data"], "from 192.168.1.2": ["ip"],
                         "to 192.168.1.2:5001": [], "skip ip,data": ["annunciation"]}.items():
        tap.equal([it["type"] for it in frames(path, words)], types, words)
    # TAI differs by whole seconds, which are whole macrocycles.
    tap.equal([pick(it, "offset_ns phase")
               for it in frames(path, "macrocycle 10ms non-periodic-offset 4ms")],
              [[1000000, "periodic"], [1500000, "periodic"], [6000000, "non-periodic"]])
    twice = batch(f"dump read {path} macrocycle 10ms", f"dump read {path} macrocycle 1ms")
    tap.equal([int(line.split()[1]) for line in twice.splitlines()], [0, 0, 1, 0, 0, 15])
    wrong = ethernet((0, epa(1, 2, 5000, "c0ffee")[:-1] + b"\0"), (1, annunciation(1)))
    tap.equal([it["error"] for it in frames(wrong, "errors")], ["bad-fcs"])


def test_write_keeps_what_passes():
    path, copy = save(pcapng(PNET)), f"{folder.name}/copy"
    text(f"dump read {path} write {copy} address 5")
    with open(copy, "rb") as file:
        tap.equal(file.read()[24:], pcap([it._replace(ns=it.ns // 1000 * 1000)
                                          for it in PNET[1:3]], order="=")[24:])
    tap.contains(error(f"dump read {path} write {path}"), "being read")
    tap.equal(text(f"dump read {path}"), PNET_LINES)


def test_colour_only_on_a_terminal_that_wants_it():
    line = f"dump read {save(pcap(PNET))}"
    shown = on_terminal(line)
    tap.equal(re.findall(r"\033\[0;([\d;]+)m[^\033]*\033\[0m\n", shown),
              ["2", "32", "36", "32", "1;31", "1;31", "2"])
    tap.equal(re.sub(r"\033\[[\d;]*m", "", shown), PNET_LINES)
    tap.equal(on_terminal(line, NO_COLOR="1"), PNET_LINES)
    tap.equal(on_terminal(line, TERM="dumb"), PNET_LINES)
    tap.equal(on_terminal(line, NO_COLOR=""), shown)
    tap.equal(on_terminal(f"-j {line}"), text(f"-j {line}"))


def feed(fd):
    """Until nobody reads."""
    try:
        os.write(fd, pcap([]))
        while not threading.Event().wait(0.02):
            os.write(fd, pcap(PNET)[24:])
    except BrokenPipeError:
        os.close(fd)


def test_progress_and_the_summary_after_an_interrupt():
    reader, writer = os.pipe()
    threading.Thread(target=feed, args=[writer], daemon=True).start()
    with open(f"{folder.name}/lines", "w+") as lines:
        shown = on_terminal("dump read - errors", "damaged", stdin=reader, stdout=lines)
        os.close(reader)
        lines.seek(0)
        count = len(lines.readlines())
    assert re.fullmatch(rf"(\r\033\[K\d+ frames, \d+ damaged)+\r\033\[K"
                        rf"fieldbus: \d+ frames, {count} damaged, {count} shown\n", shown), shown


def test_an_interrupted_batch_fails_if_commands_are_left():
    reader, writer = os.pipe()
    threading.Thread(target=feed, args=[writer], daemon=True).start()
    commands = save(b"dump read -\n# only a comment\ndecode pnet 8f\n", "batch")
    shown = on_terminal(f"-b {commands}", "sync", FAILED, stdin=reader)
    os.close(reader)
    tap.contains(shown, "batch:3: interrupted")
    assert "from 15" not in shown, shown


def test_a_cut_file_gives_its_good_frames_and_then_fails():
    for content in (pcap(PNET), pcapng(PNET)):
        result = run(f"dump read {save(content[:-5])}", FAILED)
        tap.equal(result.stdout.splitlines(), PNET_LINES.splitlines()[:-1])
        tap.contains(result.stderr, "capture is cut short or damaged after 6 packets")


def test_a_frame_that_the_capture_cut_is_no_error_on_the_bus():
    path = save(pcap([PNET[1]._replace(octets=PNET[1].octets[:-6], missing=6)]))
    tap.contains(text(f"dump read {path}"), "tx [6 octets not captured, after: 058102]")
    tap.equal([pick(it, "missing error octets") for it in frames(path)], [[6, None, "058102"]])


def test_foreign_files():
    for content, words in ((b"", "is empty"), (b"time,data\n0,81\n" * 9, "not a pcap or pcapng"),
                           (gzip.compress(pcap(PNET)), "unpack"), (pcap(PNET, 105), "802.11"),
                           (pcap([Packet(0, bytes(40))]), "no fieldbus frames among its 1")):
        tap.contains(error(f"dump read {save(content)}"), "capture", words)
    tap.contains(error("dump read /no/such/file"), "/no/such/file", "No such file")
    tap.contains(error("dump read /"), "directory")
    result = run(f"dump read {save(pcap([Packet(0, udp(1, 2, 53, b''))], ETHERNET))}", FAILED)
    tap.contains(result.stdout, "ip from 192.168.1.1")
    tap.contains(result.stderr, "no fieldbus frames")
    tap.equal(text(f"dump read {save(pcap([]))}"), "")


def test_other_packets_between_the_frames():
    result = run(f"dump read {save(pcap([PNET[0], Packet(0, bytes(40)), *PNET[1:]]))}")
    tap.equal(result.stdout, PNET_LINES)
    tap.contains(result.stderr, "1 of 8 packets are not fieldbus frames")
    # The version, the length, the protocol and the time
    for at, octet in ((16, 2), (17, 23), (17, 200), (18, 99), (32, 0xff)):
        bad = PNET[0].octets[:at] + bytes([octet]) + PNET[0].octets[at + 1:]
        result = run(f"dump read {save(pcap([Packet(0, bad), *PNET]))}", FAILED)
        tap.equal(result.stdout, PNET_LINES)
        tap.contains(result.stderr, "1 of 8 packets have a header that is damaged")


def test_random_damage_never_crashes():
    draw = random.Random(1)
    with open(ethernet((0, annunciation(1)), (1, epa(1, 2, 7, "aa")),
                       (2, udp(2, 4, 5313, vnet(2, 3, "cafe")))), "rb") as file:
        samples = [pcap(PNET), pcapng(H1), file.read()]
    for number in range(int(os.environ.get("ROUNDS", 60))):
        content = bytearray(samples[number % 3])
        for _ in range(draw.randrange(1, 12)):
            content[draw.randrange(24, len(content))] = draw.choice([0, 255, draw.randrange(256)])
        for line in ("dump read {}", "top read {} masters 3 every 1s", "replay read {}"):
            result = subprocess.run(["fieldbus", "-j", *line.format(save(content)).split()],
                                    capture_output=True, text=True, timeout=20)
            assert result.returncode in (0, FAILED), (number, result)
            assert all(it.startswith("fieldbus: ") for it in result.stderr.splitlines()), result
            values(result.stdout.splitlines())


def test_wrong_usage():
    for words, word in {"read": "file", "read x type snyc": "snyc", "read x skip PT,": "type",
                        "read x from 1..2": "1..2", "read x to :0": ":0", "read x to 1.256": "256",
                        f"read x to {'1.' * 26}1": "address", "read x direction up": "tx|rx",
                        "fb0 masters 3": "for a file"}.items():
        tap.contains(error(f"dump {words}", USAGE), word)


tap.main(globals())
