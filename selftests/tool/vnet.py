#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0-only
"""The fieldbus command on a Type 17 network."""
import re

from command import FAILED, USAGE, batch, error, finish, pick, start, text, value, values
from vnet_stage import add, cables, clean_up, ip, set_up
import tap


def test_settings_go_and_come_back():
    cables()
    pairs = ["standby on", "domain-group-b 239.1.2.3", "udp-port 6000", "dscp-urgent 48",
             "aus-retries 3", "aus-response-time 7ms", "macrocycle 200ms", "guard 150us",
             "uus-slots 0ms,100ms+10ms/4/2ms", "mss-slots 50ms+5ms", "aus-slots none"]
    shown = batch(add("a", 1, " ".join(pairs)), "link show a")
    tap.contains(re.sub(r"\s+", " ", shown), "vnet on 192.168.1.2,192.168.129.2, down",
                 "dev-a ea dev-b eb", *(f" {pair} " for pair in pairs))
    link = value("-s link show a")[0]
    tap.equal(pick(link, "type domain station base_b dev_a address_a carrier_b aus_slots"),
              ["vnet", 1, 1, "192.168.128.0", "ea", "192.168.1.2", True, None])
    tap.equal(link["uus_slots"],
              {"start_ms": [0, 100], "duration_ms": 10, "divisor": 4, "offset_ms": 2})
    tap.equal(pick(link["counters"], "authentication_failures rx_datagrams_b"), [0, 0])

    tap.contains(error(add("c", 9)), "not assigned", "ip address add")
    tap.contains(error("link set a dev-b nothing"), "no device 'nothing'")
    tap.contains(error("link set a uus-slots 0ms+70s", USAGE), "0ms,50ms+10ms")
    tap.contains(error("send a to 1.128:7 data 00", USAGE), "DOMAIN.STATION:DLSAP")
    tap.contains(error("serve a at 1.2:7 echo"), "is station 1.1")
    tap.contains(error("serve a reply 00 standing 1s"), "no standing replies")


def test_each_service_reaches_its_server():
    set_up()
    for service, to, data, answered in (("aus", "1.2", "c0ffee", True), ("uus", "1.2", "01", True),
                                        ("ass", "1.2", "5a" * 4096, True),
                                        ("mus", "1.all", "02", False),
                                        ("mss", "all.all", "03", False)):
        server = start(f"-j -n far serve b at :7 service {service} echo count 1")
        reply = value(f"send a to {to}:7 service {service} priority urgent data {data}")
        tap.equal(pick(reply, "status data"), ["ok", data if answered else None], service)
        tap.equal(pick(values(finish(server))[0], "from data priority channel"),
                  [{"domain": 1, "station": 1, "dlsap": 7}, data, "urgent", "a"], service)


def test_failures_have_names_and_advice():
    set_up("max-stations 4")
    tap.equal(pick(value("send a to 1.2:7 data 00", FAILED), "status code remote"),
              ["buffer-busy", 2, True])
    tap.contains(error("send a to 1.3:7 data 00"), "a to 1.3:7: no-response")
    tap.contains(error("send a to 1.all:7 data 00"), "service mus or mss")
    tap.contains(error(f"send a to 1.2:7 data {'00' * 2049}"), "2048 with service aus")
    tap.equal(value("scan a"), [{"address": 2, "answer": "on-service"}])


def test_ping_and_dump():
    set_up("diagnostic-period 0")
    start("-n far serve b echo")
    dump = start("-j dump a count 4")
    tap.equal(pick(value("ping a to 1.2:1 count 5 size 2"), "sent answered"), [5, 5])
    tap.equal([pick(frame, "direction type data") for frame in values(finish(dump))],
              [["tx", "aus-dt", "0000"], ["rx", "aus-rsp", None], ["rx", "aus-dt", "0000"],
               ["tx", "aus-rsp", None]])


def test_redundancy_shows_in_the_table_and_the_monitor():
    set_up("diagnostic-period 0")
    start("-n far serve b echo")
    monitor = start("monitor count 1")
    ip("-n far", "link set ea down")
    try:
        tap.contains(finish(monitor)[0], "channel-failed", "a: channel A has failed")
        tap.contains(text("send a to 1.2:1 data 01"), "channel b data 01")
        tap.equal(pick(value("peer show a")[0], "station node channel_b"), [2, 0, "good"])
        monitor = start("monitor count 3")
        tap.contains(batch("peer set a 1.9.1 role standby channel-a failed fixed on",
                           "link switch-over a", "link switch-over a to on-service", "peer show a"),
                     "1.9.1 role standby channel-a failed channel-b unknown fixed on\n")
        tap.contains("\n".join(finish(monitor)), "channel A to 1.9.1 has failed",
                     "this end node stands by", "this end node is on service")
    finally:
        ip("-n far", "link set ea up")


def test_keys_by_hand():
    set_up()
    secret = "00112233445566778899aabbccddeeff\n"
    tap.contains(error("send a to 1.2:1 authentication 128-bit data 00"), "no-key")
    text("key add a 1.2 id 5 file - send", input=secret)
    text("-n far key add b 1.1 id 6 file - send", input=secret)
    start("-n far serve b echo authentication 128-bit")
    tap.equal(pick(value("send a to 1.2:1 authentication 64-bit data 01"), "authentication data"),
              ["128-bit", "01"])
    tap.contains(error("key add a 1.2 id 7 file -", input=secret[2:]), "15 octets")
    assert "zz" not in error("key add a 1.2 id 7 file -", input="zz")
    text("key add a 1.2 id 7 file - tag 2", input=secret * 2)
    tap.equal(batch("key use a 1.2 id 7", "key show a", "key del a 1.2 id 5", "key show a"),
              "1.2.0 id 7 256-bit tag 2 send accepted 0\n"
              "1.2.0 id 5 128-bit tag 4 receive accepted 1\n"
              "1.2.0 id 7 256-bit tag 2 send accepted 0\n")
    tap.contains(error("key del a 1.2 id 5"), "no key with this id")


tap.main(globals(), clean_up)
