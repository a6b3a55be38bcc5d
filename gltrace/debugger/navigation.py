"""Where a step, a search or a go-to leads."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, wait
from enum import StrEnum
from itertools import chain, islice

from gltrace.debugger.scanning import beyond, matching, scan
from gltrace.debugger.session import Session
from gltrace.debugger.survey import is_draw
from gltrace.debugger.worker import Superseded, Worker
from gltrace.errors import GltraceError


class Unit(StrEnum):
    CALL = "call"
    DRAW = "draw"
    PASS = "pass"
    FRAME = "frame"
    FINDING = "finding"


class Navigator:
    """A direction is 1 or -1. An answer is a call's number, or a GltraceError that says why there is none."""

    def __init__(self, session: Session) -> None:
        self._session, self._trace = session, session.trace
        self._worker = Worker("navigation")

    def close(self) -> None:
        self._worker.close()
        self._worker.join(1)

    def cancel(self) -> None:
        self._worker.submit(self, lambda: None)

    def step(self, call: int, unit: Unit, direction: int) -> Future[int]:
        find = {
            Unit.CALL: lambda call, direction: next(iter(beyond(self._trace, call, direction)), None),
            Unit.DRAW: self._draw,
            Unit.PASS: self._pass,
            Unit.FRAME: self._frame,
            Unit.FINDING: self._finding,
        }[unit]
        side = "later" if direction > 0 else "earlier"
        return self._submit(lambda: find(call, direction), f"There is no {side} {unit}.")

    def search(self, call: int, text: str, direction: int) -> Future[int]:
        """Goes round the end of the trace."""
        rest = range(call + 1) if direction > 0 else range(call, self._trace.call_count)[::-1]
        hits = chain.from_iterable(
            matching(self._trace, numbers, text, self._worker.stop_if_superseded)
            for numbers in (beyond(self._trace, call, direction), rest)
        )
        return self._submit(lambda: next(hits, None), f'No call matches "{text}".')

    def go_to(self, place: str) -> Future[int]:
        """A place is "1234" or "call 1234", "f12" or "frame 12"."""
        return self._worker.submit(self, lambda: self._resolve(place))

    def _submit(self, find: Callable[[], int | None], otherwise: str) -> Future[int]:
        def job() -> int:
            if (call := find()) is None:
                raise GltraceError(otherwise)
            return call

        return self._worker.submit(self, job)

    def _resolve(self, place: str) -> int:
        match = re.fullmatch(
            r"(?:(f|frame)|c|call|#)?\s*([0-9]{1,20})", place.strip().lower().replace(",", "")
        )
        if not match:
            raise GltraceError(f'"{place}" is not a place: give a call, as in 1234, or a frame, as in f12.')
        number = int(match[2])
        unit, count = ("frame", len(self._session.frames)) if match[1] else ("call", self._trace.call_count)
        if number >= count:
            raise GltraceError(f"There is no {unit} {number}: the last is {count - 1}.")
        return self._session.last_draw(number) if match[1] else number

    def _draws(self, numbers: range) -> Iterator[int]:
        draws = scan(self._trace, numbers, is_draw, self._worker.stop_if_superseded)
        return (call.number for call in draws)

    def _draw(self, call: int, direction: int) -> int | None:
        return next(self._draws(beyond(self._trace, call, direction)), None)

    def _frames_from(self, call: int, direction: int) -> range:
        return range(
            self._trace.frame_of(call), len(self._session.frames) if direction > 0 else -1, direction
        )

    def _frame(self, call: int, direction: int) -> int | None:
        """Keeps the place, counted in draws from the frame's end, so that frames can be compared."""
        frames = (self._session.frames[number] for number in self._frames_from(call, direction))
        here = next(frames)
        there = next((frame for frame in frames if frame.calls), None)
        if there is None:
            return None
        later_draws = sum(1 for _ in self._draws(range(call + 1, here.stop)))
        draws = self._draws(range(there.start, there.stop)[::-1])
        return min(islice(draws, later_draws + 1), default=there.stop - 1)

    def _pass(self, call: int, direction: int) -> int | None:
        for frame in self._frames_from(call, direction):
            outline = self._session.known_outline(frame)
            if outline is None:
                survey = self._session.outline(self, frame)
                while not wait([survey], timeout=0.05).done:
                    self._worker.stop_if_superseded()
                try:
                    outline = survey.result()
                except CancelledError:
                    raise Superseded from None
            if (found := _neighbour(outline.pass_ends, call, direction)) is not None:
                return found
        return None

    def _finding(self, call: int, direction: int) -> int | None:
        """Stops at each finding once a frame, however often it recurs there."""
        findings = self._session.findings
        if findings.pending:
            raise GltraceError("Lint is still running.")
        for number in self._frames_from(call, direction):
            self._worker.stop_if_superseded()
            frame = self._session.frames[number]
            if (found := _neighbour(findings.firsts(frame.start, frame.stop), call, direction)) is not None:
                return found
        return None


def _neighbour(numbers: Sequence[int], call: int, direction: int) -> int | None:
    at = bisect_right(numbers, call) if direction > 0 else bisect_left(numbers, call) - 1
    return numbers[at] if 0 <= at < len(numbers) else None
