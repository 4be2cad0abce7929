#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0-only
"""The command line, as far as it needs no kernel: help, wrong usage and batch files."""
import json
import re
import subprocess
import tempfile

from command import FAILED, USAGE, batch, error, run, text
import tap

COMMANDS = {"link": "add set show del check", "bus": "add set show trace del", "send": "",
            "serve": "", "ping": "", "scan": "", "dump": "", "decode": "", "monitor": "",
            "top": "", "gen": "", "replay": ""}
ADD = "link add fb0 type pnet tty /dev/null"


def listed(help_text):
    return set(re.findall(r"^  (\S+)", help_text, re.M))


def test_help_at_every_level():
    overview = text("help")
    assert listed(overview) >= {*COMMANDS, "-j", "-p", "-s", "-n", "-b"}, overview
    for spelling in ("-h", "--help"):
        tap.equal(text(spelling), overview)
    for name, inner in COMMANDS.items():
        assert listed(text(f"{name} help")) >= set(inner.split()), name
        for path in [name] + [f"{name} {word}" for word in inner.split()]:
            assert text(f"{path} help").startswith(f"usage: fieldbus {path} "), path


def test_help_lists_the_keys():
    for path, keys in {
        "link add": "tty address class masters bitrate coding fcs retries duplex sense up "
                    "owner group",
        "send": "to control priority data", "serve": "at echo reply delay count",
        "ping": "to count size", "bus add": "ports", "top": "every count masters",
        "dump": "write from to address type skip direction errors", "gen": "to every size data",
        "replay": "read to was-to dry-run",
    }.items():
        tap.equal(set(keys.split()) - listed(text(f"{path} help")), set(), path)


def test_help_after_arguments():
    tap.equal(text(f"{ADD} help"), text("link add help"))


def test_wrong_usage_names_the_word():
    for line, word in {
        "": "help", "lnik": "lnik", "link frob": "frob", "-x link": "-x", "-b": "-b",
        "link add": "name", "link add fb0": "type", "link add fb0 type can": "can",
        "link add fb0 type pnet address 1": "tty", ADD: "address", f"{ADD} address": "address",
        f"{ADD} address 1 colour red": "colour", f"{ADD} address 1 address 2": "address",
        f"{ADD} address 1 class fancy": "normal|simple", f"{ADD} address 1 up down": "down",
        "link del": "name", "link del fb0 fb1": "fb1", "bus add": "number", "bus add 0": "ports",
        "bus add zero ports 2": "zero", "send fb0": "to", "serve fb0": "echo", "scan": "name",
        "decode": "type", "decode pnet": "frame", "monitor fb0": "fb0", "-b - link": "link",
    }.items():
        tap.contains(error(line, USAGE), word)


def test_bad_numbers_and_times():
    for number in ("1x", "0x", "1.5", "1e2", "-1", "4294967297", "99999999999999999999", "", " 1"):
        tap.contains(error([*ADD.split(), "address", number], USAGE), "address")
    for time in ("10", "10m", "ms", "1.5ms", "-1ms", "1..0s", "99999999999999999999s"):
        tap.contains(error(f"{ADD} address 1 time-limit {time}", USAGE), "time-limit")


def test_right_usage_gets_as_far_as_the_kernel():
    tap.contains(error("link show no-such-link"), "no-such-link", "fieldbus link")
    tap.contains(error("-n no-such-namespace link show"), "no-such-namespace", "ip netns")


def test_hostile_words_stay_text():
    for word, shown in {"\x1b[2J": r"\x1b[2J", "a\nb": r"a\x0ab", "%s%n%s": "%s%n%s",
                        "\udcff": r"\xff", "\u009b1m": r"\xc2\x9b", "x" * 5000: "xxx"}.items():
        tap.contains(error([word], USAGE), shown)
        tap.contains(error(["link", "show", word]), shown)


def test_batch_runs_each_line():
    tap.equal(batch("# two Syncs", "", "decode pnet 81", "\t decode 'pnet' \"82\"  # second"),
              "sync from 1\nsync from 2\n")
    lines = text("-j -b -", input="decode pnet 81\ndecode pnet 82\n").splitlines()
    tap.equal([json.loads(line)["from"] for line in lines], [[1], [2]])
    tap.equal(batch(), "")


def test_batch_stops_at_the_first_failure():
    for line, status in (("frob", USAGE), ("decode pnet 05", FAILED), ("decode 'pnet", USAGE)):
        result = run("-b -", status, input=f"decode pnet 81\n\n{line}\ndecode pnet 82\n")
        tap.contains(result.stderr, "-:3: ")
        assert "sync from 1" in result.stdout and "sync from 2" not in result.stdout


def test_batch_file_from_any_editor():
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        for ending in ("\n", "\r\n", "\r"):
            with tempfile.NamedTemporaryFile() as file:
                file.write(f"decode pnet 81{ending}decode pnet 82{ending}".encode(encoding))
                file.flush()
                tap.equal(text(["-b", file.name]), "sync from 1\nsync from 2\n", encoding)


def test_batch_file_that_cannot_be_read():
    tap.contains(error("-b /no/such/file"), "/no/such/file")
    tap.contains(error("-b /"), "directory")


def test_lost_output_is_a_failure():
    for line in ("help", "decode pnet 81", "-j decode pnet 81"):
        with open("/dev/full", "w") as full:
            result = subprocess.run(["fieldbus", *line.split()], stdout=full,
                                    stderr=subprocess.PIPE, text=True)
        tap.equal(result.returncode, FAILED, line)
        tap.contains(result.stderr, "No space left")


tap.main(globals())
