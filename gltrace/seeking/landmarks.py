"""Reads only the chosen records of a trace, and each run of draws between them as one."""

import ctypes
import struct
from collections.abc import Callable, Iterable, Iterator
from enum import IntEnum

from gltrace.errors import TraceError
from gltrace.trace import native
from gltrace.trace.call import Call, FunctionKind
from gltrace.trace.reader import Trace
from gltrace.trace.records import HEADER

_LANDMARK = struct.Struct("<III")
_IS_CALL = 0x80


class Role(IntEnum):
    IGNORED = 0
    ALWAYS = 1
    IF_FIRST_MATCHES = 2
    IF_SECOND_MATCHES = 3
    DRAW = 4


def landmarks(
    trace: Trace, role: Callable[[FunctionKind], Role], enums: Iterable[int], is_draw: bytearray
) -> Iterator[tuple[int, Iterator[tuple[Call, int]]]]:
    """Each chunk's stop and landmarks, each of which has a stop too. Fills `is_draw`."""
    roles, matching = bytearray(native.MAX_FUNCTIONS), bytearray(1 << 16)
    for kind in trace.functions.kinds.values():
        roles[kind.id] = role(kind) | (0 if kind.is_event else _IS_CALL)
    for value in enums:
        matching[value] = True
    tables = bytes(roles), bytes(matching)
    function = native.decoder().list_landmarks
    pointer, size = ctypes.c_void_p, ctypes.c_uint64
    function.argtypes, function.restype = (pointer, size, *[pointer] * 4, size), ctypes.c_int64
    stops = [*(first for _, first in trace.index.chunks[1:]), trace.call_count]
    for (data, first), stop in zip(trace.record_chunks(), stops, strict=False):
        found = ctypes.create_string_buffer(_LANDMARK.size * (len(data) // HEADER.size + 1))
        draws = (ctypes.c_char * (stop - first)).from_buffer(is_draw, first)
        count = function(data, len(data), *tables, found, draws, len(draws))
        if count < 0:
            raise _damaged(trace, first)
        yield stop, _decoded(trace, data, first, found[: count * _LANDMARK.size])  # type: ignore[arg-type]


def _decoded(trace: Trace, data: bytes, first: int, found: bytes) -> Iterator[tuple[Call, int]]:
    decoders, functions = trace.functions.decoders, memoryview(data)[4:].cast("H")
    try:
        for at, start, stop in _LANDMARK.iter_unpack(found):
            yield decoders[functions[at >> 1]](data, at, first + start, 0), first + stop
    except struct.error:
        raise _damaged(trace, first) from None


def _damaged(trace: Trace, call: int) -> TraceError:
    return TraceError(f"{trace.path} holds a damaged record after call {call}: record it again")
