# SPDX-License-Identifier: GPL-2.0-only
"""H1, IEC 61158 Type 1: linux/fieldbus/h1.h, h1_conn.h and h1_schedule.h."""
import struct
import sys
from enum import IntEnum, IntFlag
from typing import NamedTuple

from . import base
from .common import SOL_FIELDBUS, Key, Protocol, in_range, number

ADDR_ANY = 0
DATA_MAX = 256
MESSAGE_MAX = 4096
UNLIMITED = 0xffffffff
REASON_REMOTE = 0x100
SEQUENCE_STEPS_MAX = 16


class Option(Key):
    AUTHENTICATION = 1
    SCHEDULING = 2
    COMPEL = 3
    ROLE = 4
    BUFFER = 5
    INDICATE = 6
    OVERWRITE = 7
    QUERY = 8
    DESTINATION = 9
    STATUS = 10
    BUFFER_SENT = 11

    DLCEP_CLASS = 32
    DLSAP = 33
    CONNECT_LIMIT_MS = 34
    RESIDUAL_ACTIVITY = 35
    SEND_DELIVERY = 36
    RECV_DELIVERY = 37
    SEND_BINDING = 38
    RECV_BINDING = 39
    SEND_SIZE = 40
    RECV_SIZE = 41
    SEND_WINDOW = 42
    RECV_WINDOW = 43
    SEND_TIMELINESS = 44
    RECV_TIMELINESS = 45
    SEND_TIME_WINDOW_US = 46
    RECV_TIME_WINDOW_US = 47
    SYNC = 48
    TIME_STAMP = 49
    LIFETIME_MS = 50
    READ = 51
    READ_STALE = 52
    USER_DATA = 53
    RESET = 54
    DISCONNECT = 55
    REASON = 56
    SUBSCRIBERS = 57
    LOCAL_DLCEP = 58
    REMOTE_DLCEP = 59
    UNCONFIRMED = 60
    VALUE = 61

    SEQUENCE = 64
    SEQUENCE_CANCEL = 65
    SEQUENCE_SUBSET = 66
    SEQUENCE_APPEND = 67

    @classmethod
    def level(cls) -> int:
        return SOL_FIELDBUS + Protocol.H1


class Priority(IntEnum):
    URGENT = 1
    NORMAL = 2
    TIME_AVAILABLE = 3


class Authentication(IntEnum):
    DEFAULT = 0
    ORDINARY = 1
    SOURCE = 2
    MAXIMAL = 3


class Scheduling(IntEnum):
    IMPLICIT = 0
    EXPLICIT = 1


class Role(IntEnum):
    BASIC = 0
    INITIATOR = 1
    RESPONDER = 2


class Indicate(IntEnum):
    DATA = 0
    SENT = 1
    ALL = 2


class Status(IntEnum):
    OK = 0x0
    NO_ROOM = 0x4
    FAULT = 0x8
    WRONG_ROLE = 0x9
    WRONG_PEER = 0xa
    BRIDGE_FAULT = 0xc
    BRIDGE_NO_ROOM = 0xd
    FORWARDED = 0xe
    DELAYED = 0xf


class DlcepClass(IntEnum):
    DEFAULT = 0
    PEER = 1
    PUBLISHER = 2
    SUBSCRIBER = 3


class Delivery(IntEnum):
    DEFAULT = 0
    NONE = 1
    UNORDERED = 2
    ORDERED = 3
    DISORDERED = 4
    CLASSICAL = 5


class Binding(IntEnum):
    DEFAULT = 0
    QUEUE = 1
    BUFFER = 2


class Timeliness(IntEnum):
    DEFAULT = 0
    NONE = 1
    TRANSPARENT = 2
    RESIDENCE = 3
    UPDATE = 4
    SYNCHRONISED = 5


class Read(IntEnum):
    NEW = 0
    EVERY = 1
    LATEST = 2


class StepType(IntEnum):
    POLL = 1
    SERVICE = 2


class SequenceType(IntEnum):
    ONCE = 1
    PERIODIC = 2
    REPETITIVE = 3
    PLANNED = 4


class SequenceState(IntEnum):
    NONE = 0
    REQUESTED = 1
    ACTIVE = 2
    ENDED = 3


class ValueFlag(IntFlag):
    STALE = 0x01
    SENDER_TIMELY = 0x02
    LOCAL_TIMELY = 0x04
    REPEATED = 0x08
    STAMPED = 0x10


class Address(NamedTuple):
    """Link, node and selector: "0x1410", or "0x10001410"."""
    addr: int = ADDR_ANY
    reply_id: int = 0

    @classmethod
    def parse(cls, text: str) -> "Address":
        return cls(number(text))

    @classmethod
    def unpack(cls, octets: bytes, reply_id: int = 0) -> "Address":
        return cls(int.from_bytes(octets[:4], sys.byteorder), reply_id)

    def pack(self) -> bytes:
        return in_range("an address", self.addr, 0xffffffff).to_bytes(4, sys.byteorder)

    def __str__(self) -> str:
        return f"{self.addr:#0{10 if self.addr > 0xffff else 6}x}"


class Buffer(NamedTuple):
    """For Option.BUFFER: a value that the kernel gives in exchanges by itself."""
    data: bytes
    lifetime_ms: int
    priority: Priority = Priority.TIME_AVAILABLE
    once: bool = False

    def __bytes__(self) -> bytes:
        return struct.pack("=IBBH256s", self.lifetime_ms, self.priority, self.once,
                           in_range("a value's length", len(self.data), DATA_MAX), self.data)


class Value(NamedTuple):
    """From the control message Option.VALUE: what is known of a message."""
    flags: ValueFlag
    overwritten: int
    age_ns: int
    received_ns: int
    produced_ns: int

    @classmethod
    def unpack(cls, octets: bytes) -> "Value":
        flags, *rest = struct.unpack_from("=IIQQQ", octets)
        return cls(ValueFlag(flags), *rest)


class Step(NamedTuple):
    type: StepType
    priority: Priority
    size: int
    local: int = 0
    remote: int = 0

    def __bytes__(self) -> bytes:
        return struct.pack("=BBHII", *self)


class Sequence(NamedTuple):
    """For Option.SEQUENCE."""
    type: SequenceType
    steps: tuple[Step, ...]
    period_us: int = 0
    start_ns: int = 0
    window_us: int = 0
    address: int = 0
    spare: int = 0
    subsettable: bool = False

    def __bytes__(self) -> bytes:
        count = in_range("the number of steps", len(self.steps), SEQUENCE_STEPS_MAX)
        return struct.pack("=QIIIHBBI4x192s", self.start_ns, self.window_us, self.period_us,
                           self.address, self.spare, self.type, self.subsettable, count,
                           b"".join(map(bytes, self.steps)))


class SequenceStatus(NamedTuple):
    """From reading Option.SEQUENCE."""
    start_ns: int
    state: SequenceState
    error: int
    address: int
    runs: int

    @classmethod
    def unpack(cls, octets: bytes) -> "SequenceStatus":
        start_ns, state, *rest = struct.unpack_from("=QIIII", octets)
        return cls(start_ns, SequenceState(state), *rest)


class Socket(base.Socket[Address]):
    """With the type socket.SOCK_SEQPACKET it is one end of a connection."""
    protocol = Protocol.H1
    address_type = Address
