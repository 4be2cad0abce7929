#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0-only
"""The Python package's numbers and layouts, against what a C compiler makes of the headers."""
import enum
import glob
import re
import subprocess
import tempfile

from paths import TOP

import tap
from fieldbus import base, common, epa, h1, libc, pnet, vnet

HEADERS = sorted(glob.glob(f"{TOP}/uapi/linux/**/*.h", recursive=True))
INCLUDES = "".join(f'#include "{name}"\n' for name in ["stdio.h", "time.h", "asm/byteorder.h",
                                                       "linux/errqueue.h", *HEADERS])
PREFIXES = {common: "", h1: "H1_", pnet: "PNET_", epa: "EPA_", vnet: "VNET_"}
# What a class's members have before their names in C, besides the module's prefix.
INFIXES = {
    common.Confirm: "CONFIRM_", common.StatusSource: "STATUS_", h1.Authentication: "AUTH_",
    h1.Scheduling: "SCHEDULING_", h1.Role: "ROLE_", h1.Indicate: "INDICATE_", h1.Status: "STATUS_",
    h1.DlcepClass: "DLCEP_", h1.Delivery: "DELIVERY_", h1.Binding: "BINDING_", h1.Read: "READ_",
    h1.Timeliness: "TIMELINESS_", h1.StepType: "STEP_", h1.SequenceType: "SEQUENCE_",
    h1.SequenceState: "SEQUENCE_", h1.ValueFlag: "VALUE_", vnet.Role: "ROLE_",
    vnet.Status: "STATUS_", pnet.Status: "STATUS_", h1.Priority: "PRIORITY_",
    vnet.Priority: "PRIORITY_",
}


def constants():
    """Each with its name in C."""
    for module, prefix in PREFIXES.items():
        for name, item in vars(module).items():
            if isinstance(item, int) and name.isupper():
                yield name if name.endswith("_FIELDBUS") else f"FIELDBUS_{prefix}{name}", item
            elif isinstance(item, enum.EnumType) and item.__module__ == module.__name__:
                for member in item:
                    yield f"FIELDBUS_{prefix}{INFIXES.get(item, '')}{member.name}", member.value


def run_c(body):
    with tempfile.TemporaryDirectory() as folder:
        result = subprocess.run(["gcc", f"-I{TOP}/uapi", "-o", f"{folder}/a", "-xc", "-"],
                                input=f"{INCLUDES}int main(void) {{ {body} }}", text=True,
                                capture_output=True)
        assert result.returncode == 0, result.stderr
        return subprocess.check_output([f"{folder}/a"], text=True).split()


def octets_of(initialisers):
    return [bytes.fromhex(text) for text in run_c("".join(
        f"{{ static struct {text.replace('{', 'it = {', 1)}; for (int i = 0; i < sizeof(it); i++)"
        f' printf("%02x", ((unsigned char *)&it)[i]); puts(""); }}' for text in initialisers))]


def error_of(call, *arguments):
    try:
        call(*arguments)
    except (TypeError, ValueError) as error:
        return type(error)


def test_constants():
    ours = {**dict(constants()), "sizeof(struct sockaddr_fieldbus)": libc.ADDRESS_SIZE,
            **{f"SOL_FIELDBUS_{PREFIXES[it][:-1]}": it.Option.level() for it in PREFIXES
               if it is not common}}
    theirs = run_c("".join(f'printf("%lld\\n", (long long){name});' for name in ours))
    assert len(ours) > 150
    tap.equal(dict(zip(ours, map(int, theirs))).items() - ours.items(), set())


def test_every_option_is_there():
    text = "".join(open(header).read() for header in HEADERS)
    options = "".join(re.findall(r"^enum fieldbus_\w*option \{.*?\};", text, re.M | re.S))
    names = set(re.findall(r"FIELDBUS_\w+", options))
    assert len(names) > 50
    tap.equal(names - dict(constants()).keys(), set())


def test_addresses():
    cases = {
        "pnet = { 3, { 5, 1, 127 } }": (pnet, "5.1.127"),
        "h1 = { 0x10001410 }": (h1, "0x10001410"),
        "h1 = { 0x0108 }": (h1, "0x0108"),
        "vnet = { 1, 255, 0x1234, FIELDBUS_VNET_ROLE_ON_SERVICE }": (vnet, "1.all:4660/on-service"),
        "vnet = { 0, 0, 7 }": (vnet, ":7"),
        "epa = { __constant_htonl(0x0a000102), __constant_htons(5000) }": (epa, "10.0.1.2:5000"),
    }
    structs = octets_of(f"sockaddr_fieldbus {{ AF_FIELDBUS, 0, 3, 0xfffffffe, {{ .{it} }} }}"
                        for it in cases)
    for octets, (module, text) in zip(structs, cases.values(), strict=True):
        address = module.Address.parse(text)._replace(reply_id=0xfffffffe)
        tap.equal(base.SOCKADDR.pack(19, 3, address.reply_id, address.pack()), octets, text)
        tap.equal(module.Address.unpack(octets[12:], 0xfffffffe), address)
        tap.equal(str(address), text)


def test_structures():
    step = h1.Step(h1.StepType.POLL, h1.Priority.NORMAL, 3, 4, 5)
    sent = {
        'fieldbus_pnet_standing { 500, 1, 3, 2, 4, 1, 3, {}, "ab", "cde" }':
            pnet.Standing(b"ab", b"cde", 500, True, 3, 4, 1),
        'fieldbus_h1_buffer { 500, 2, FIELDBUS_H1_BUFFER_ONCE, 3, "abc" }':
            h1.Buffer(b"abc", 500, h1.Priority.NORMAL, once=True),
        "fieldbus_h1_sequence { 1ULL << 40, 6, 7, 8, 9, 2, 1, 1, 0, { { 1, 2, 3, 4, 5 } } }":
            h1.Sequence(h1.SequenceType.PERIODIC, (step,), 7, 1 << 40, 6, 8, 9, True),
    }
    value, status, failure, *rest = octets_of([
        "fieldbus_h1_value { 9, 2, 3, 4, 5 }", "fieldbus_h1_sequence_status { 1, 2, 3, 4, 5 }",
        "sock_extended_err { .ee_errno = 1, .ee_type = 2, .ee_code = 3, .ee_data = 4 }", *sent])
    tap.equal(rest, [bytes(it) for it in sent.values()])
    tap.equal(h1.Value.unpack(value), (h1.ValueFlag.STALE | h1.ValueFlag.REPEATED, 2, 3, 4, 5))
    tap.equal(h1.SequenceStatus.unpack(status), (1, h1.SequenceState.ACTIVE, 3, 4, 5))
    tap.equal(base.SOCK_EXTENDED_ERR.unpack(failure), (1, 2, 3, 4))


def test_what_does_not_fit_is_refused_rather_than_cut():
    for module, texts in {pnet: ["5.", "128", "-1", "five", "1." * 26 + "1"],
                          h1: ["", "0x100000000", "14.20"],
                          vnet: ["1.5", "1:7", "256.1:7", "1.5:65536", "1.5:7/boss"],
                          epa: ["10.0.0.1", "10.0.1:7", "host:7", ":65536"]}.items():
        for text in texts:
            tap.equal(error_of(lambda: module.Address.parse(text).pack()), ValueError, text)
    for value in (pnet.Standing(b"", bytes(64), 1), h1.Buffer(bytes(257), 1), -1, 1 << 32,
                  h1.Sequence(h1.SequenceType.ONCE, (h1.Step(1, 1, 1),) * 17)):
        tap.equal(error_of(base.encode, value), ValueError, value)
    tap.equal(error_of(base.encode, [1, 2]), TypeError)
    tap.equal(pnet.Address.parse("010.0x10").route, (10, 16))


tap.main(globals())
