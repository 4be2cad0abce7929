#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0-only
"""fieldbus top on files, against figures worked out from the standards' timing."""
from captures import (BAD_CHARACTER, BAD_FCS, LINUX_SLL2, SENT, START_NS, VNET, annunciation, epa,
                      ethernet, h1_bus, on_device, pcap, pnet_bus, save, tapped, udp, vnet)
from command import FAILED, USAGE, error, pick, run, text, value, values
from terminal import on_terminal
import tap

REQUEST, REPLY = "05 81 02 03 010203", "81 05 02 03 010203"
SPREAD = "rounds min_ns mean_ns max_ns"
TRANSACTIONS = pnet_bus(*[(42, REQUEST), (11, REPLY)] * 100)


def top(packets, words=""):
    return value(f"top read {save(pcap(packets))} {words}")


def nodes(report, keys):
    return {node["node"]: pick(node, keys) for node in report["nodes"]}


def us(bits):
    return int(bits * 1e6 / 76800)


def in_us(report, keys):
    """A capture's times are rounded to nanoseconds, so their sums are not exact."""
    return [report[key] // 1000 if key.endswith("_ns") else report[key] for key in keys.split()]


def test_a_full_pnet_bus():
    # Each transaction is 99 + 11 + 99 + 42 bit periods; the file lacks the first gap.
    report = top(TRANSACTIONS, "masters 1")
    tap.equal(in_us(report, "type total frames octets errors repeats unanswered duration_ns"),
              ["pnet", True, 200, 1800, 0, 0, 0, us(25100 - 42)])
    tap.equal(report["load_percent"], round(100 * 19800 / (25100 - 42), 1))
    tap.equal(in_us(report["rotation"], SPREAD), [98, *[us(251)] * 3])
    tap.equal(nodes(report, "address frames octets load_percent"),
              {"1": [1, 100, 900, 39.5], "5": [5, 100, 900, 39.5]})


def test_the_virtual_token_goes_round_in_silence():
    # Four masters. After master 3, the token is with 4, 1, 2, 3, 4 at 40, 50, 60, 70, 80.
    # So it is with 1 at 50 and 90, and with 2 at 100; after that, with 1 at 60.
    bus = pnet_bus((0, "83"), (102, "82"), (62, "81"))
    tap.equal(in_us(top(bus, "masters 4")["rotation"], SPREAD),
              [2, us(40), us((40 + 83) / 2), us(12 + 11 + 60)])
    late = pnet_bus((0, "83"), (108, "82"), (62, "81"))
    tap.equal(in_us(top(late, "masters 4")["rotation"], "max_ns"), [us(18 + 11 + 60)])
    tap.equal(top(bus)["rotation"], None)
    tap.contains(run(f"top read {save(pcap(bus))}").stderr, "masters N")


def test_pnet_errors_go_to_the_node_that_was_asked():
    absent = "09 81 02 03 010203"
    report = top(pnet_bus(
        (0, REQUEST), (11, bytes.fromhex("81 07 02 03 010203 85e4"), 0, BAD_FCS),
        (35, REQUEST), (11, b"\x81", 0, BAD_CHARACTER), (35, REQUEST), (11, REPLY),
        (42, absent), (42, absent), (42, "81"), (20, b"\0", 0, BAD_CHARACTER)))
    tap.equal(nodes(report, "frames errors repeats unanswered"),
              {"unknown": [1, 1, 0, 0], "1": [6, 0, 3, 0], "5": [3, 2, 0, 0], "9": [0, 0, 0, 2]})


def test_h1_rotation_and_senders():
    # A PT takes 9 octets on the wire, an RT 6, a CD 8, this DT 8 and a PN 13; each gap is 16.
    one = [(16, "33 10 00e3"), (16, "34"), (16, "33 15 00e3"), (16, "b1 1020"), (16, "54 cafe"),
           (16, "34"), (16, "37 15 00e3"), (16, "34"), (16, "33 16 00e3"),
           (16, "26 11 01 00 0008 0a 10")]
    busy = 4 * 9 + 3 * 6 + 8 + 8 + 13
    report = top(h1_bus(*one * 4))
    tap.equal(pick(report["rotation"], "rounds min_ns max_ns"), [2, *[(busy + 160) * 256000] * 2])
    tap.equal(report["load_percent"], round(100 * 4 * busy / (4 * (busy + 160) - 16), 1))
    tap.equal(nodes(report, "address frames unanswered"),
              {"las": [None, 20, 0], "0x10": [0x10, 8, 0], "0x15": [0x15, 12, 0],
               "0x16": [0x16, 0, 4]})


def test_epa_macrocycle_outlives_a_node():
    both = [(10000 * cycle + 1000 * node, annunciation(node))
            for cycle in range(6) for node in (1, 2) if node == 2 or cycle < 3]
    path = ethernet(*both, (61000, epa(2, 1, 5000, "aa")))
    report = value(f"top read {path} line-rate-mbps 1")
    tap.equal(report["rotation"], {"rounds": 4, "min_ns": 10**7, "mean_ns": 10**7, "max_ns": 10**7})
    # 24 octets of check sequence, preamble and gap go with each frame, padded to 60.
    tap.equal(report["load_percent"], round(100 * 8 * (9 * (88 + 24) + 84) / 60000, 1))
    tap.equal(nodes(report, "frames octets unanswered"),
              {"192.168.1.1": [3, 264, None], "192.168.1.2": [7, 528 + 43, None]})
    tap.equal(value(f"top read {path}")["load_percent"], None)


def test_vnet_by_node_or_else_by_dlsap():
    path = ethernet((0, udp(2, 4, 5313, vnet(2, 3, "aa"))), (5, udp(4, 2, 53, b"")),
                    (10000, udp(2, 4, 5313, vnet(2, 3, "aa", retry=1))),
                    (10100, udp(4, 2, 5313, b"\2" * 16)))
    tap.equal(nodes(value(f"top read {path}"), "frames errors repeats"),
              {"192.168.1.2": [2, 0, 1], "192.168.1.4": [1, 1, 0]})
    tap.equal(nodes(top([tapped(VNET, vnet(1, 3, "aa"), START_NS, flags=SENT)]), "frames"),
              {":7": [1]})


def test_reports_by_time():
    path = save(pcap(TRANSACTIONS + pnet_bus((76800 * 1000, "81"))))
    reports = values(text(f"-j top read {path} every 100ms").splitlines())
    # 100 ms are 7680 bit periods. Requests start at 251 n, and replies 110 later.
    tap.equal([in_us(it, "total at_ns frames") for it in reports],
              [[False, 0, 62], [False, 100000, 61], [False, 200000, 61], [False, 300000, 16],
               [False, 999900000, 1], [True, 0, 201]])
    tap.equal([in_us(it, "duration_ns frames") for it in values(
        text(f"-j top read {path} every 100ms count 1").splitlines())], [[100000, 62]] * 2)
    tap.contains(error(f"top read {path} count 1", USAGE), "every")


def test_text():
    path = save(pcap(TRANSACTIONS))
    plain = f"""\
{path}: 0.326 s in all, load 79.0 %, 200 frames, 0 errors
rotation 3.27 ms least, 3.27 mean, 3.27 most, in 98 rounds
node            load %     frames     octets     errors    repeats unanswered
1                 39.5        100        900          0          0          0
5                 39.5        100        900          0          0          0
"""
    tap.equal(text(f"top read {path} masters 1"), plain)
    tap.equal(on_terminal(f"top read {path} masters 1", NO_COLOR="1"), plain)
    tap.contains(text(["top", "read", save(pcap([]), "\033[2J")]), r"\x1b[2J: 0.000 s in all")


def test_the_table_has_a_limit():
    report = top([tapped(VNET, vnet(1, 0, "", dlsap), START_NS) for dlsap in range(1, 601)])
    tap.equal([len(report["nodes"]), report["frames"]], [513, 600])
    tap.equal(pick(report["nodes"][-1], "node frames"), ["others", 88])


def test_one_link_and_a_cut_file():
    both = [on_device(it, link) for it in TRANSACTIONS for link in (3, 4)]
    result = run(f"-j top read {save(pcap(both, LINUX_SLL2))}")
    tap.equal(values([result.stdout])[0]["frames"], 200)
    tap.contains(result.stderr, "200 frames are not of the file's first link")
    tap.equal(value(f"top read {save(pcap(TRANSACTIONS)[:-1])}", FAILED)["frames"], 199)


tap.main(globals())
