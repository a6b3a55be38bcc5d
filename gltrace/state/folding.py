"""Runs a model without showing it every repeat of a setting call, which in many apps is most of the calls.

native/decoder/fold.c picks the calls to leave out. The model still judges the first repeat of each kind; only
if it finds that one `Redundant` are the others told as one more such event, with their `count`. Where it does
not, or refuses a setting call, the rest of the stretch is run call by call.
"""

import ctypes
import re
from array import array
from bisect import bisect_right
from collections.abc import Iterator
from enum import IntEnum
from itertools import chain, compress

from gltrace.state.events import Folded, Redundant, Rejected
from gltrace.state.model import Model
from gltrace.trace import native
from gltrace.trace.call import Call, FunctionKind
from gltrace.trace.records import Stretch

MAX_STRETCH = 8192  # as in fold.c, like `_Kind`
MIN_STRETCH = 256  # a shorter one has too few repeats to pay for the search


class _Kind(IntEnum):
    UNSETTLING = 0
    HARMLESS = 1
    PLAIN = 2
    BY_ARGUMENT = 3
    ACTIVE_TEXTURE = 4
    BIND_TEXTURE = 5
    USE_PROGRAM = 6
    UNIFORM = 7
    UNIFORM_VECTOR = 8
    BIND_ARRAY = 9
    BIND_BUFFER = 10
    ARRAY_SWITCH = 11
    ARRAY_POINTER = 12


_PLAIN = (
    "BlendColor BlendEquation(Separate)? BlendFunc(Separate)? ClearColor ClearDepthf ClearStencil ColorMask"
    " CullFace DepthFunc DepthMask DepthRangef FrontFace LineWidth PolygonOffset Scissor StencilFunc"
    " StencilMask StencilOp Viewport"
)
_UNIFORM = r"Uniform(Matrix)?[1-4](x[2-4])?(f|i|ui)"
# A row for each piece of state. Any function that is not here, draws apart, may change all of them.
_STATES: list[dict[str, _Kind]] = [
    {"BufferData|BufferSubData|Clear|GetError|GetUniformLocation|TexParameter[fi]": _Kind.HARMLESS},
    *({pattern: _Kind.PLAIN} for pattern in _PLAIN.split()),
    {"Enable|Disable": _Kind.BY_ARGUMENT},
    {"BindSampler": _Kind.BY_ARGUMENT},
    {"ActiveTexture": _Kind.ACTIVE_TEXTURE},
    {"BindTexture": _Kind.BIND_TEXTURE},
    {"UseProgram": _Kind.USE_PROGRAM},
    {_UNIFORM: _Kind.UNIFORM, f"{_UNIFORM}v": _Kind.UNIFORM_VECTOR},
    {"BindVertexArray": _Kind.BIND_ARRAY},
    {"BindBuffer": _Kind.BIND_BUFFER},
    {"(Enable|Disable)VertexAttribArray": _Kind.ARRAY_SWITCH},
    {"VertexAttribI?Pointer": _Kind.ARRAY_POINTER},
]


def _role(function: FunctionKind) -> tuple[_Kind, int]:
    for state, kinds in enumerate(_STATES):
        for pattern, kind in kinds.items():
            if re.fullmatch(f"gl({pattern})", function.canonical):
                return kind, state
    return _Kind.HARMLESS if "draw" in function.traits else _Kind.UNSETTLING, 0


def run_folded(model: Model) -> None:
    """`Model.run`, for listeners that need only the number of redundant calls. Add all listeners first."""
    # In ES 1.1, switches belong to texture units and have side effects.
    if any(context.version < 20 for context in model.trace.contexts.values()):
        model.run()
    else:
        model.feed(chain.from_iterable(_Folder(model).batches()))


class _Folder:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._functions = model.trace.functions
        self._roles = (native.Role * native.MAX_FUNCTIONS)()
        for function in self._functions.kinds.values():
            may_fold = not model.needs_repeats_of(function)
            self._roles[function.id] = native.Role(*_role(function), may_fold, function.is_event)
        self._workspace = ctypes.create_string_buffer(native.decoder().fold_workspace_size())
        self._batch: list[Call] = []
        self._refused: Call | None = None
        self._latest: Redundant | None = None
        model.on(Redundant, self._note_redundant)
        model.on(Rejected, self._note_rejected)

    def _note_redundant(self, event: Redundant) -> None:
        self._latest = event

    def _note_rejected(self, event: Rejected) -> None:
        if self._batch and self._roles[event.call.function.id].kind > _Kind.HARMLESS:
            self._refused = event.call
            self._batch.clear()  # which stops the model's loop over it

    def batches(self) -> Iterator[list[Call]]:
        """Each is made only when the model has been through the one before."""
        for stretch in self._model.trace.stretches(self._model.position, limit=MAX_STRETCH):
            if len(stretch.offsets) < MIN_STRETCH:
                yield self._functions.decode_many(stretch)
            else:
                yield from self._folded(stretch)

    def _folded(self, stretch: Stretch) -> Iterator[list[Call]]:
        kept, repeats = self._fold(stretch)
        calls = self._functions.decode_many(kept)
        judged: dict[int, tuple[Redundant, Folded]] = {}
        start, surprise = 0, None
        for at in (*compress(range(len(repeats)), repeats), len(calls) - 1):
            self._batch, self._refused, start = calls[start : at + 1], None, at + 1
            yield self._batch
            surprise = self._refused
            if not surprise and repeats[at]:
                if event := self._lasting_verdict(calls[at]):
                    folded = Folded(event.call, 0)
                    judged[at] = (event, folded)
                    for listener in self._model.listeners.get(Folded, ()):
                        listener(folded)
                else:
                    surprise = calls[at]
            if surprise:
                break
        self._batch = []
        done = len(stretch.numbers)
        if surprise:
            done = bisect_right(stretch.numbers, surprise.number - stretch.first_call)
            _, repeats = self._fold(stretch.part(0, done))
        for at, (event, folded) in judged.items():
            folded.count = repeats[at]
            if repeats[at]:
                self._model.tell(Redundant, event.call, event.setting, event.owner, event.key, repeats[at])
        yield self._functions.decode_many(stretch.part(done, None))

    def _lasting_verdict(self, call: Call) -> Redundant | None:
        """With changes by another context pending, the same bind may be needed the next time."""
        event, context = self._latest, self._model.context
        return event if event and event.call is call and context and not context.foreign_changes else None

    def _fold(self, stretch: Stretch) -> tuple[Stretch, "array[int]"]:
        copy, repeats = stretch.part(0, None), stretch.numbers[:]
        arrays = (each.buffer_info()[0] for each in (copy.offsets, copy.numbers, repeats))
        count = native.decoder().fold_repeats(
            stretch.data, len(stretch.data), *arrays, len(repeats), self._roles, self._workspace
        )
        assert count >= 0  # the reader has checked the records
        return copy.part(0, count), repeats[:count]
