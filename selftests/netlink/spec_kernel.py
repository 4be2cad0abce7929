#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0-only
"""The netlink specs against the running kernel, through the kernel's own client, ynl."""
import errno
import ipaddress
import os
import re
import select
import struct

import spec
import tap
from lib import NlError, YnlFamily

DEVICE = 40
# With the address of each Type 17 end node at the ends of the ranges.
ADD_DEVICE = f"ip -b - <<END\nlink add eth index {DEVICE} type veth\n" + "".join(
    f"address add 10.0.{node}/24 dev eth\n" for node in ("1.2", "1.3", "1.254", "254.2")) + "END"

tap.equal(os.system(f"modprobe fieldbus-vbus && {ADD_DEVICE}"), 0)
links, buses = (YnlFamily(spec.path(family), schema="") for family in spec.FAMILIES)
UNSET = links.consts["unset"]["value"]


def ip(text):
    return int(ipaddress.ip_address(text))


REQUIRED = {"h1": {"address": 0x10}, "pnet": {"address": 1}, "epa": {},
            "vnet": {"domain": 1, "station": 1, "base-a": ip("10.0.0.0")}}
PLACES = {("pnet", "udp"): {"device-a": DEVICE, "address-a": ip("10.0.1.2")},
          ("vnet", "udp"): {"device-a": DEVICE}, ("epa", "ethernet"): {"device": DEVICE}}
STACKS = [("pnet", "serial"), ("h1", "serial"), *PLACES]

# What else must change before a variable can reach both ends of its range.
COMPANIONS = {
    ("pnet", "address"): {"class": "simple"},
    ("pnet", "relay"): {"relay-port": 1},
    ("vnet", "frame-lifetime-ms"): {"sequence-lifetime-ms": 40000, "peer-timeout-ms": 80000},
    ("vnet", "sequence-lifetime-ms"): {"frame-lifetime-ms": 1, "peer-timeout-ms": 120000},
    ("vnet", "peer-timeout-ms"): {"frame-lifetime-ms": 1, "sequence-lifetime-ms": 4},
    **{("vnet", f"dscp-{priority}"): {"dscp-normal": 1}
       for priority in ("urgent", "high", "time-available")},
    ("epa", "macrocycle-us"): {"non-periodic-offset-us": 1000},
    ("h1", "primary"): {"class": "link-master"},
    ("h1", "relay"): {"class": "bridge"},
    ("h1", "hello-time-ms"): {"max-age-ms": 2400000},
    ("h1", "max-age-ms"): {"hello-time-ms": 1000},
    ("h1", "slot-time"): {"min-gap": 0},
    ("h1", "max-response-delay"): {"min-gap": 0},
    ("h1", "min-gap"): {"slot-time": 14},
    ("h1", "min-token-time"): {"token-hold-time": 65000},
    ("h1", "token-recovery-delay"): {"max-response-delay": 1, "min-gap": 0},
}
FOR_DELIMITED_FRAMES = {("serial", "coding", 4), ("serial", "preamble-octets", 8),
                        ("serial", "inverted", 1)}
UNSUPPORTED = {("pnet", "fcs", 2), *FOR_DELIMITED_FRAMES}


def add_link(protocol, port):
    request = {"name": "fb0", "protocol": protocol, "params": {protocol: REQUIRED[protocol]}}
    if port != "serial":
        return links.link_new({**request, "port": {port: PLACES[protocol, port]}})
    buses.bus_new({"id": 0, "ports": 2})
    tty = os.open("/dev/ttyFB0p0", os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
    links.link_new({**request, "port-fd": tty})
    os.close(tty)


class Variables:
    """The variables of one attribute set, on a new link or port."""

    def __init__(self, name, protocol=None):
        protocol, port = next(pair for pair in STACKS if name in (*pair, "port") and
                              protocol in (None, pair[0]))
        add_link(protocol, port)
        self.name = name
        self.given = PLACES.get((protocol, name), {})
        self.family = buses if name == "port" else links
        self.outer = "params" if name in spec.PROTOCOLS else "port" if name in spec.PORTS else None
        self.specs = self.family.attr_sets[name].attrs

    def get(self):
        if not self.outer:
            return buses.port_get({"id": 0, "port": 1})["settings"]
        return links.link_get({"name": "fb0"})[self.outer][self.name]

    def set(self, values):
        if not self.outer:
            return buses.port_set({"id": 0, "port": 1, "settings": values})
        return links.link_set({"name": "fb0", self.outer: {self.name: values}})

    def number(self, name, value):
        if value == "unset":
            return 0 if is_address(self.specs[name]) else UNSET
        if "enum" in self.specs[name] and isinstance(value, str):
            return self.family.consts[self.specs[name]["enum"]].entries[value].value
        return ip(value) if "." in str(value) else int(value)


def is_address(attribute):
    return attribute.get("byte-order") == "big-endian"


def names_a_place(attribute):
    """Which of these numbers exist depends on the machine, and not on their range."""
    return is_address(attribute) or attribute.name.startswith("device")


def each_variable():
    for name in sum(spec.VARIABLE_SETS.values(), ()):
        variables = Variables(name)
        for variable in variables.specs.values():
            yield variables, variable
        clean_up()


def clean_up():
    for link in links.dump("link-get", {}):
        links.link_del({"ifindex": link["ifindex"]})
    for bus in buses.dump("bus-get", {}):
        buses.bus_del({"id": bus["id"]})


def refusal(call, *arguments):
    """The errno, the name of the attribute at fault, and the message."""
    try:
        call(*arguments)
    except NlError as error:
        extack = error.nl_msg.extack or {}
        return error.error, extack.get("bad-attr", "").split(".")[-1], extack.get("msg", "")
    return 0, "", ""


def limits(attribute):
    checks = attribute.get("checks", {})
    return [int(checks[end]) for end in ("min", "max") if end in checks]


def beyond(attribute):
    """The values just outside the range, as far as the type can hold them."""
    least = -2**31 if attribute["type"] == "s32" else 0
    values = (limit + step for limit, step in zip(limits(attribute), (-1, 1)))
    return [value for value in values if least <= value < least + 2**32]


def sample(attribute):
    return {"nest": {}, "string": "none", "binary": b""}.get(attribute["type"], 1)


def test_defaults():
    for variables, variable in each_variable():
        name, default = variable.name, spec.ending(variable)
        if variable["type"] == "binary" and default == "unset":
            tap.equal(set(variables.get()[name]), {0}, name)
        elif default not in ("Required", "Read-only") and name not in variables.given:
            tap.equal(variables.number(name, variables.get()[name]),
                      variables.number(name, default), name)
    Variables("pnet")
    link = links.link_get({"name": "fb0"})
    tap.equal((link["up"], link["owner"], link["group"]), (0, UNSET, UNSET))


def test_ends_of_ranges_are_accepted():
    for variables, variable in each_variable():
        name, before = variable.name, variables.get()
        for value in () if names_a_place(variable) else limits(variable):
            values = {name: value, **COMPANIONS.get((variables.name, name), {})}
            if (variables.name, name, value) in UNSUPPORTED:
                tap.equal(refusal(variables.set, values)[0], errno.EOPNOTSUPP, values)
                continue
            tap.equal(refusal(variables.set, values), (0, "", ""), values)
            tap.equal(variables.number(name, variables.get()[name]), value, name)
            variables.set({key: before[key] for key in values})


def test_a_type_1_port_takes_what_pnet_does_not():
    variables = Variables("serial", "h1")
    for _, name, value in sorted(FOR_DELIMITED_FRAMES):
        variables.set({name: value})
        tap.equal(variables.number(name, variables.get()[name]), value, name)
    tap.equal(refusal(variables.set, {"coding": "mark-space"})[0], errno.EOPNOTSUPP)


def test_type_1_settings_that_do_not_fit_together():
    variables = Variables("h1")
    before = variables.get()
    for values in ({"min-gap": 73}, {"token-recovery-delay": 12}, {"this-link": 0xfff},
                   {"min-token-time": 641}, {"primary": 1},
                   {"token-hold-times": struct.pack("256H", *[275] * 256)},
                   {"token-hold-times": bytes(510)}):
        error, _, message = refusal(variables.set, {**values, "retries": 3})
        tap.equal(error, errno.EINVAL, values)
        tap.contains(message, *values)
        tap.equal(variables.get(), before)


def test_an_array_reads_back():
    variables = Variables("h1")
    times = struct.pack("256H", *[0] * 16, *range(276, 516))
    variables.set({"token-hold-times": times})
    variables.set({"retries": 1})
    tap.equal(variables.get()["token-hold-times"], times)


def test_what_a_protocol_lacks_is_refused():
    Variables("epa")
    links.link_set({"name": "fb0", "up": 1})
    tap.equal(refusal(links.link_action, {"name": "fb0", "action": "take-las"})[0],
              errno.EOPNOTSUPP)
    tap.equal(refusal(links.link_tables_set, {"name": "fb0", "tables": {}})[0], errno.EOPNOTSUPP)
    tap.equal(set(links.link_tables_get({"name": "fb0"})), {"ifindex", "name", "protocol"})


def test_refusals_name_the_variable_and_its_range():
    for variables, variable in each_variable():
        name = variable.name
        stem = re.sub(r"-(ns|us|ms|bits|octets)$", "", name)
        if spec.ending(variable) == "Read-only":
            tap.equal(refusal(variables.set, {name: sample(variable)}),
                      (errno.EROFS, name, f"{stem} is read-only"))
        for value in beyond(variable):
            error, blamed, message = refusal(variables.set, {name: value})
            tap.equal((error, blamed), (errno.ERANGE, name), value)
            enum = variables.family.consts.get(variable.get("enum"))
            message = re.sub(r"0x\w+", lambda number: str(int(number[0], 16)), message)
            ends = () if names_a_place(variable) else map(str, limits(variable))
            tap.contains(message, stem, *(enum.entries if enum else ends))


def check_complete(family, attribute_set, names, message, absent):
    tap.equal(set(message), set(names) - {"pad", *absent}, attribute_set.name)
    for name, value in message.items():
        if attribute_set[name]["type"] == "nest":
            inner = family.attr_sets[attribute_set[name]["nested-attributes"]]
            check_complete(family, inner, inner.attrs, value, absent)


def check_replies(family, name, request, absent=()):
    op = family.ops[name]
    check_complete(family, op.attr_set, op["do"]["reply"]["attributes"],
                   family.do(name, request), absent)
    if "dump" in op:
        [reply] = family.dump(name, {})
        check_complete(family, op.attr_set, op["dump"]["reply"]["attributes"], reply, absent)


def test_replies_have_all_that_the_specs_list():
    for stack in STACKS:
        add_link(*stack)
        check_replies(links, "link-get", {"name": "fb0"},
                      {*spec.PROTOCOLS, *spec.PORTS} - {*stack})
        clean_up()
    buses.bus_new({"id": 0, "ports": 2})
    check_replies(buses, "bus-get", {"id": 0})
    check_replies(buses, "port-get", {"id": 0, "port": 0})
    check_replies(buses, "trace-get", {"id": 0})


def test_the_tests_know_every_protocol_and_port():
    tap.equal(set(links.attr_sets["params"].attrs), {protocol for protocol, _ in STACKS})
    tap.equal(set(links.attr_sets["port"].attrs), {port for _, port in STACKS})


def test_tables_read_back():
    add_link("pnet", "udp")
    net = {"id": 9, "kind": "ip-range", "address": ip("10.9.0.0")}
    links.link_tables_set({"name": "fb0", "tables": {"pnet": {"net": [net]}}})
    nets = links.link_tables_get({"name": "fb0"})["tables"]["pnet"]["net"]
    tap.equal([it["address"] for it in nets if it["id"] == 9], ["10.9.0.0"])


def each_operation():
    return [(family, op) for family in (links, buses) for op in family.ops.values() if "do" in op]


def test_requests_take_what_the_specs_list():
    for family, op in each_operation():
        for name, attribute in op.attr_set.attrs.items():
            if name == "pad":
                continue
            listed = name in op["do"]["request"]["attributes"]
            _, _, message = refusal(family.do, op.name, {name: sample(attribute)})
            tap.equal(message != "Unsupported attribute", listed, f"{op.name}: {name}")
            for value in beyond(attribute) if listed else ():
                tap.equal(refusal(family.do, op.name, {name: value})[:2], (errno.ERANGE, name),
                          f"{op.name}: {value}")


def test_privilege():
    os.seteuid(1001)
    try:
        for family, op in each_operation():
            tap.equal(refusal(family.do, op.name, {})[0] == errno.EPERM,
                      "admin-perm" in op.get("flags", []), op.name)
    finally:
        os.seteuid(0)


def await_notifications(monitor, last):
    while last not in [it["name"] for it in monitor.async_msg_queue]:
        assert select.select([monitor.sock], [], [], 10)[0], f"{last} is missing"
        monitor.check_ntf()
    heard, monitor.async_msg_queue = monitor.async_msg_queue, []
    return heard


def test_notifications():
    """Each kind of link is made, changed, and loses its port."""
    monitor = YnlFamily(spec.path("fieldbus"), schema="")
    monitor.ntf_subscribe("monitor")
    for protocol, port in STACKS:
        add_link(protocol, port)
        links.link_set({"name": "fb0", "owner": 7})
        if port == "serial":
            buses.bus_del({"id": 0})
        else:
            tap.equal(os.system(f"ip link del eth; {ADD_DEVICE}"), 0)
        new, change, event, deletion = await_notifications(monitor, "link-del-ntf")
        tap.equal((new["name"], new["msg"]["protocol"]), ("link-new-ntf", protocol))
        tap.equal((change["name"], change["msg"]["owner"]), ("link-change-ntf", 7))
        tap.equal(set(event["msg"]), set(links.msgs["link-event-ntf"]["event"]["attributes"]))
        tap.equal((event["msg"]["event"], deletion["name"]), ("port-gone", "link-del-ntf"))


tap.main(globals(), clean_up)
