"""One context's pointers: client arrays, offsets into buffers, and writes to mappings."""

from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from typing import Any

from gltrace.api import catalog, gl
from gltrace.importer.output import Output, bounded
from gltrace.importer.parser import Recorded, integer
from gltrace.importer.values import fitted, scalar
from gltrace.trace.call import Offset

MAX_ARRAYS = 64
MAX_STRIDE = 2048
# apitrace keeps no addresses, so each array gets a made-up one, this far from the next.
_SPACING = 1 << 32
_INDEX_LISTS = 1 << 62
_NO_VERTICES = "apitrace did not record the vertices of some client arrays"
_BUFFERED = (
    ("gl*Tex*Image?D", ("pixels", "data"), gl.PIXEL_UNPACK_BUFFER),
    ("glRead*Pixels", ("pixels", "data"), gl.PIXEL_PACK_BUFFER),
    ("gl*Draw*Indirect*", ("indirect",), gl.DRAW_INDIRECT_BUFFER),
    ("glDraw*Elements*", ("indices",), gl.ELEMENT_ARRAY_BUFFER),
)


@cache
def _buffered(name: str) -> tuple[int, int] | None:
    """The position of the pointer that is an offset while a buffer is bound, and that buffer's target."""
    function = catalog.functions()[name]
    for pattern, names, target in _BUFFERED:
        for at, parameter in enumerate(function.signature.parameters):
            if parameter.name in names and fnmatchcase(function.canonical, pattern):
                return at, target
    return None


@cache
def sets_array(name: str) -> bool:
    return name.removesuffix("OES").endswith("Pointer") and not name.startswith("glGet")


@dataclass
class _Array:
    name: str
    values: list[Any]  # all but the pointer, so the stride is last
    data: bytes
    offset: int = 0  # from the first array of those that it is interleaved with


def _shift(first: _Array, other: _Array) -> int | None:
    """Interleaved arrays arrive as separate copies of the same memory, less than a stride apart."""
    stride = first.values[-1]
    if stride != other.values[-1] or not 0 < stride <= MAX_STRIDE:
        return None
    for distance in range(1, stride):
        for shift, early, late in ((distance, first.data, other.data), (-distance, other.data, first.data)):
            overlap = min(len(early) - distance, len(late))
            if overlap >= stride and early.startswith(memoryview(late)[:overlap], distance):
                return shift
    return None


def _joined(arrays: list[_Array]) -> tuple[int, bytes] | None:
    """Their memory and its offset, unless they disagree about a byte."""
    if len(arrays) == 1:
        return 0, arrays[0].data
    start = min(array.offset for array in arrays)
    memory = bytearray(max(array.offset + len(array.data) for array in arrays) - start)
    for array in arrays:
        memory[array.offset - start : array.offset - start + len(array.data)] = array.data
    agree = all(memory.startswith(array.data, array.offset - start) for array in arrays)
    return (start, bytes(memory)) if agree else None


class Pointers:
    def __init__(self, output: Output) -> None:
        self._output = output
        self._buffers: dict[tuple[int, int], int] = {}
        self._vertex_array = 0
        self._unit = self._fake_unit = gl.TEXTURE0
        self._waiting: dict[tuple[str, int], _Array] = {}
        self._set: dict[tuple[str, int], tuple[str, list[Any]]] = {}
        self._places: dict[tuple[str, int], int] = {}

    def _binding(self, target: int) -> tuple[int, int]:
        return target, self._vertex_array if target == gl.ELEMENT_ARRAY_BUFFER else 0

    def bound(self, target: int) -> int:
        return self._buffers.get(self._binding(target), 0)

    def _slot(self, call: Recorded, unit: int) -> tuple[str, int]:
        if call.name.startswith("glVertexAttrib"):
            return "attribute", call.number(0)
        return call.name, unit if call.name == "glTexCoordPointer" else 0

    def follow(self, canonical: str, call: Recorded) -> None:
        """Takes note of one of the app's own calls."""
        match canonical:
            case "glBindBuffer" | "glBindBufferBase" | "glBindBufferRange":
                buffer = call.number(1 if canonical == "glBindBuffer" else 2)
                self._buffers[self._binding(call.number(0))] = buffer % 2**32
                bounded(len(self._buffers), "vertex arrays")
            case "glDeleteBuffers":
                deleted = set(call.numbers(1))
                for key, buffer in list(self._buffers.items()):
                    if buffer in deleted and key == self._binding(key[0]):
                        del self._buffers[key]
            case "glBindVertexArray":
                self._vertex_array = call.number(0)
                self._set.clear()
            case "glDeleteVertexArrays":
                for name in filter(None, call.numbers(1)):
                    self._buffers.pop((gl.ELEMENT_ARRAY_BUFFER, name), None)
                    self._vertex_array = 0 if name == self._vertex_array else self._vertex_array
            case "glClientActiveTexture":
                self._unit = self._fake_unit = call.number(0) % 2**32
            case _ if sets_array(canonical):
                self._set.pop(self._slot(call, self._unit), None)
                if call.number(len(call.args) - 1) and not self.bound(gl.ARRAY_BUFFER):
                    self._output.remark(_NO_VERTICES)

    def select_unit(self, call: Recorded) -> None:
        self._fake_unit = call.number(0) % 2**32

    def add_array(self, call: Recorded) -> None:
        """apitrace drops the app's pointer calls, and makes up its own, with the data, before each draw."""
        parameters = catalog.functions()[call.name].signature.parameters[:-1]
        values = [fitted(call.value(at), parameter) for at, parameter in enumerate(parameters)]
        slot = self._slot(call, self._fake_unit)
        self._places.setdefault(slot, bounded(len(self._places) + 1, "client arrays", MAX_ARRAYS) * _SPACING)
        self._waiting[slot] = _Array(call.name, values, call.args[-1])
        if not call.args[-1]:
            self._output.remark(_NO_VERTICES)

    def before_draw(self) -> None:
        groups: dict[int, list[_Array]] = {}
        changed = []
        for slot, array in self._waiting.items():
            place = self._places[slot]
            for other_place, group in groups.items():
                array.offset = _shift(group[0], array) or 0
                if array.offset and _joined([*group, array]):
                    place = other_place
                    break
                array.offset = 0
            groups.setdefault(place, []).append(array)
            setting = array.name, [*array.values, place + array.offset]
            if self._set.get(slot) != setting:
                self._set[slot] = setting
                changed.append(slot)
        self._waiting.clear()
        if changed:
            self._point(changed)
        for place, group in groups.items():
            if (memory := _joined(group)) and memory[1]:
                self._output.event("memory", place + memory[0], memory[1])

    def _point(self, slots: list[tuple[str, int]]) -> None:
        """The app made these calls earlier, when no buffer was bound and perhaps on another unit."""
        call, buffer, unit = self._output.call, self.bound(gl.ARRAY_BUFFER), self._unit
        if buffer:
            call("glBindBuffer", [gl.ARRAY_BUFFER, 0])
        for slot in slots:
            if slot[0] == "glTexCoordPointer" and slot[1] != unit:
                call("glClientActiveTexture", [unit := slot[1]])
            call(*self._set[slot])
        if unit != self._unit:
            call("glClientActiveTexture", [self._unit])
        if buffer:
            call("glBindBuffer", [gl.ARRAY_BUFFER, buffer])

    def place_indices(self, call: Recorded) -> None:
        """A multi-draw's lists of client indices become addresses."""
        lists = call.value(3)
        for at, indices in enumerate(lists if isinstance(lists, list) else ()):
            if isinstance(indices, bytes):
                lists[at] = _INDEX_LISTS + at * _SPACING
                self._output.event("memory", lists[at], indices)

    def mark_offset(self, call: Recorded, values: list[Any]) -> None:
        if buffered := _buffered(call.name):
            at, target = buffered
            if self.bound(target) and not isinstance(call.value(at), bytes):
                values[at] = Offset(scalar(call.value(at), "u64"))


class Mappings:
    """One share group's. apitrace records a write as a memcpy to the address that the map returned."""

    def __init__(self) -> None:
        self._open: dict[int, tuple[int, int, int]] = {}  # buffer: address, offset, length

    def follow(self, canonical: str, call: Recorded, pointers: Pointers) -> None:
        if canonical == "glDeleteBuffers":
            for buffer in call.numbers(1):
                self._open.pop(buffer, None)
        elif canonical in ("glUnmapBuffer", "glBufferData"):
            self._open.pop(pointers.bound(call.number(0)), None)
        elif canonical.startswith("glMapBuffer") and integer(call.result):
            span = (call.number(1), call.number(2)) if "Range" in canonical else (0, 2**63)
            self._open[pointers.bound(call.number(0))] = (integer(call.result), *span)
            bounded(len(self._open), "mappings")

    def write(self, call: Recorded, output: Output) -> bool:
        target, data = call.number(0), call.value(1)
        holders = [
            (target - address, buffer, offset)
            for buffer, (address, offset, length) in self._open.items()
            if address <= target < address + length
        ]
        if not holders or not isinstance(data, bytes):
            return False
        distance, buffer, offset = min(holders)
        output.event("mapped", buffer, scalar(offset + distance, "u64"), data)
        return True
