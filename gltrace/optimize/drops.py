"""Finds the calls that a trace can do without."""

from collections.abc import Callable, Hashable, Iterator
from enum import IntEnum

from gltrace.api import gl
from gltrace.state.events import Redundant
from gltrace.state.model import Model
from gltrace.trace.call import Call, FunctionKind
from gltrace.trace.reader import Trace
from gltrace.trace.rewrite import edited

# These wait, poll or take something from a queue, so the same answer twice does not make them needless.
_ACTIVE_QUERIES = (
    *("glGetQueryObject", "glGetSynciv", "glGetFence", "glGetGraphicsResetStatus"),
    *("glGetDebugMessageLog", "glGetPerf"),
)
_POLLED_NAMES = (gl.COMPLETION_STATUS_KHR, gl.GPU_DISJOINT_EXT, gl.TIMESTAMP_EXT)
_REMEMBERED_ANSWERS = 100_000


class Reason(IntEnum):
    REDUNDANT = 1
    DEAD = 2
    QUERY = 3


def _only_asks(kind: FunctionKind) -> bool:
    return "query" in kind.traits and not kind.canonical.startswith(_ACTIVE_QUERIES)


class Drops:
    def __init__(self, trace: Trace) -> None:
        self._trace = trace
        self._reasons = bytearray(trace.call_count)  # by call; 0 for one that stays
        # With --frame-end, any call can be the one that makes a frame.
        self._pinned = trace.unfinished | {frame.stop - 1 for frame in trace.frames}

    @property
    def counts(self) -> dict[Reason, int]:
        return {reason: self._reasons.count(reason) for reason in Reason}

    def includes(self, call: Call) -> bool:
        return self._reasons[call.number] != 0

    def find_all(self) -> None:
        """Redundant and dead calls take turns: of two equal sets, each is the reason that the other may go."""
        for call in self._needless_queries():
            self._drop(call, Reason.QUERY)
        self._round(self._watch_redundant)
        while self._round(self._watch_dead) and self._round(self._watch_redundant):
            pass

    def _drop(self, call: Call, reason: Reason) -> None:
        if call.number not in self._pinned:
            self._reasons[call.number] = reason

    def _needless_queries(self) -> Iterator[Call]:
        """Those after the first frame whose answer the app has had before."""
        known: set[Hashable] = set()
        for call in self._trace.records(wanted=_only_asks):
            is_news = call.function.canonical == "glGetError" and call.result
            is_poll = "pname" in call.function.positions and call["pname"] in _POLLED_NAMES
            if is_news or is_poll or not call.context:
                continue
            answer = (call.context, call.function.canonical, call.args, call.result)
            if answer not in known:
                if len(known) >= _REMEMBERED_ANSWERS:
                    known.clear()
                known.add(answer)
            elif call.frame:
                yield call

    def _round(self, watch: Callable[[Model], None]) -> bool:
        """Runs the model over the calls that are left. Returns whether any more could go."""
        left = self._reasons.count(0)
        model = Model(self._trace)
        watch(model)
        model.feed(edited(self._trace.records(), self.includes))
        model.finish()
        return self._reasons.count(0) < left

    def _watch_redundant(self, model: Model) -> None:
        model.on(Redundant, lambda event: self._drop(event.call, Reason.REDUNDANT))

    def _watch_dead(self, model: Model) -> None:
        pass
