"""Reads the calls of an apitrace stream, versions 0 to 6."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from gltrace.importer.stream import Damaged, Stream
from gltrace.trace.descriptions import Location

NEWEST_VERSION = 6
MAX_DEPTH = 16
MAX_NAME_BYTES = 1 << 16
MAX_ARGUMENTS = 64
MAX_OPEN_CALLS = 4096
MAX_BACKTRACE = 1024
MAX_HELD_BYTES = 1 << 30  # of the calls that have not returned, together
MAX_TABLE_BYTES = 128 << 20  # of signatures and backtrace frames
VALUE_BYTES = 64  # about what Python needs for a small object
_FLOAT, _DOUBLE = struct.Struct("<f"), struct.Struct("<d")


class Text(bytes):
    """A string, as opposed to a blob."""


@dataclass(slots=True)
class Recorded:
    """A call as apitrace saw it. Values are None, numbers, `Text`, bytes, and lists of those."""

    name: str
    args: list[Any]
    thread: int = 0
    result: Any = None
    fake: bool = False  # apitrace made it up; only version 6 says so
    finished: bool = False
    backtrace: tuple[Location, ...] = field(default=())
    held_bytes: int = 0

    def value(self, at: int) -> Any:
        return self.args[at] if 0 <= at < len(self.args) else None

    def number(self, at: int) -> int:
        """An integer argument, or the first that it points at. Zero for anything else."""
        return integer(self.value(at))

    def numbers(self, at: int) -> list[int]:
        value = self.value(at)
        return [integer(each) for each in value] if isinstance(value, list) else []

    def text(self, at: int) -> str:
        return text(self.value(at))


def integer(value: Any) -> int:
    value = value[0] if isinstance(value, list) and value else value
    return value if isinstance(value, int) else 0


def text(value: Any) -> str:
    """An array of strings is joined."""
    parts = value if isinstance(value, list) else [value]
    return b"".join(part for part in parts if isinstance(part, bytes)).decode(errors="replace")


class Parser:
    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._functions: dict[int, tuple[str, int]] = {}
        self._enums: dict[int, int] = {}
        self._bitmasks: set[int] = set()
        self._structs: dict[int, int] = {}
        self._frames: dict[int, Location] = {}
        self._held_bytes = self._table_bytes = 0
        self.cut_short = False
        self.properties: dict[str, str] = {}
        self.version = stream.number()
        if self.version > NEWEST_VERSION:
            raise Damaged(f"its format is version {self.version}, and the newest known is {NEWEST_VERSION}")
        if self.version >= 6:
            stream.number()  # the version of the calls' meaning
            while name := self._name():
                self.properties[name] = self._name()

    def calls(self) -> Iterator[Recorded]:
        """In the order in which they returned, and then those that never did."""
        stream, entered = self._stream, 0
        waiting: dict[int, Recorded] = {}
        try:
            while not stream.at_end():
                event = stream.byte()
                if event == 0:
                    waiting[entered] = self._enter()
                    entered += 1
                    if len(waiting) > MAX_OPEN_CALLS:
                        raise Damaged("too many calls never return")
                elif event == 1:
                    call = waiting.pop(stream.number(), None)
                    if call is None:
                        raise Damaged("a call returns that was never made")
                    self._details(call)
                    self._held_bytes -= call.held_bytes
                    call.finished = True
                    yield call
                else:
                    raise Damaged(f"there is no event of kind {event}")
        except EOFError:
            self.cut_short = True
            return  # an open call may well have returned beyond the cut
        yield from waiting.values()

    def _count(self, limit: int, what: str) -> int:
        if (count := self._stream.number()) > limit:
            raise Damaged(f"{what} is too long")
        return count

    def _name(self) -> str:
        size = self._count(MAX_NAME_BYTES, "a name")
        self._keep(size)
        return self._stream.take(size).decode(errors="replace")

    def _keep(self, size: int = 0) -> None:
        self._table_bytes += size + VALUE_BYTES
        if self._table_bytes > MAX_TABLE_BYTES:
            raise Damaged("it has too many signatures")

    def _hold(self, unit: int) -> int:
        """Reads a count, and charges for it before anything is allocated."""
        count = self._stream.number()
        self._charge(count * unit)
        return count

    def _charge(self, size: int) -> None:
        self._held_bytes += size
        if self._held_bytes > MAX_HELD_BYTES:
            raise Damaged("a call holds more than 1 GiB")

    def _enter(self) -> Recorded:
        thread = self._stream.number() if self.version >= 4 else 0
        key = self._stream.number()
        if key not in self._functions:
            name, count = self._name(), self._count(MAX_ARGUMENTS, "a list of arguments")
            for _ in range(count):
                self._name()
            self._functions[key] = name, count
        name, count = self._functions[key]
        call = Recorded(name, [None] * count, thread)
        self._details(call)
        return call

    def _details(self, call: Recorded) -> None:
        stream, held = self._stream, self._held_bytes
        while kind := stream.byte():
            if kind == 1:
                at = self._count(MAX_ARGUMENTS, "a list of arguments")
                if at >= len(call.args):
                    call.args += [None] * (at + 1 - len(call.args))
                call.args[at] = self._value(0)
            elif kind == 2:
                call.result = self._value(0)
            elif kind == 3:
                call.thread = stream.number()
            elif kind == 4:
                count = self._count(MAX_BACKTRACE, "a backtrace")
                call.backtrace = tuple(self._frame() for _ in range(count))
            elif kind == 5:
                call.fake = bool(stream.number() & 1)
            else:
                raise Damaged(f"a call has no detail of kind {kind}")
        call.held_bytes += self._held_bytes - held

    def _frame(self) -> Location:
        key = self._stream.number()
        if key not in self._frames:
            self._keep(VALUE_BYTES)
            found: dict[str, Any] = {}
            while kind := self._stream.byte():
                if kind > 5:
                    raise Damaged(f"a backtrace has no detail of kind {kind}")
                name = ("module", "function", "file", "line", "offset")[kind - 1]
                found[name] = self._name() if kind <= 3 else self._stream.number() & (2**63 - 1)
            self._frames[key] = Location(**found)
        return self._frames[key]

    def _value(self, depth: int) -> Any:
        if depth > MAX_DEPTH:
            raise Damaged("values are nested too deeply")
        stream = self._stream
        match kind := stream.byte():
            case 4 | 13:  # positive, pointer
                return stream.number()
            case 5:
                return _FLOAT.unpack(stream.take(4))[0]
            case 9:
                return self._enum(depth + 1)
            case 0:
                return None
            case 1 | 2:  # false, true
                return kind - 1
            case 3:
                return -stream.number()
            case 6:
                return _DOUBLE.unpack(stream.take(8))[0]
            case 7:
                return Text(stream.take(self._hold(1)))
            case 8:
                return stream.take(self._hold(1))
            case 10:
                return self._bitmask()
            case 11:
                return [self._value(depth + 1) for _ in range(self._hold(VALUE_BYTES))]
            case 12:
                return [self._value(depth + 1) for _ in range(self._member_count())]
            case 14:  # for people, then for machines
                self._charge(VALUE_BYTES)
                self._value(depth + 1)
                return self._value(depth + 1)
            case 15:
                wide = "".join(chr(min(stream.number(), 0x10FFFF)) for _ in range(self._hold(VALUE_BYTES)))
                return Text(wide.encode(errors="replace"))
        raise Damaged(f"there is no value of kind {kind}")

    def _enum(self, depth: int) -> int:
        key = self._stream.number()
        if key not in self._enums:
            self._keep()
            self._enums[key] = 0
            # Before version 3, a signature was one name and its value.
            for _ in range(self._stream.number() if self.version >= 3 else 1):
                self._name()
                self._enums[key] = integer(self._value(depth))
        return integer(self._value(depth)) if self.version >= 3 else self._enums[key]

    def _bitmask(self) -> int:
        key = self._stream.number()
        if key not in self._bitmasks:
            self._keep()
            self._bitmasks.add(key)
            for _ in range(self._stream.number()):
                self._name()
                self._stream.number()
        return self._stream.number()

    def _member_count(self) -> int:
        key = self._stream.number()
        if key not in self._structs:
            self._name()
            self._structs[key] = self._stream.number()
            for _ in range(self._structs[key]):
                self._name()
        self._charge(self._structs[key] * VALUE_BYTES)
        return self._structs[key]
