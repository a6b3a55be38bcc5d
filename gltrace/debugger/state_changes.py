"""The pipeline at a call, beside the pipeline at the draw before it."""

from collections.abc import Hashable
from concurrent.futures import Future
from typing import NamedTuple

from gltrace.debugger.pipeline import PipelineState, describe_state
from gltrace.debugger.scanning import beyond, scan
from gltrace.debugger.session import Session
from gltrace.debugger.survey import is_draw

FARTHEST_DRAW = 200_000  # in calls


class Comparison(NamedTuple):
    now: PipelineState
    before: PipelineState | None = None
    draw: int | None = None  # the call that `before` is of


def compare_with_last_draw(session: Session, key: Hashable, call: int) -> Future[Comparison]:
    """The last draw is the latest earlier one in the same context."""
    state = session.state

    def job() -> Comparison:
        context = next(iter(session.trace.calls(call, call + 1))).context
        earlier = beyond(session.trace, call, -1)[:FARTHEST_DRAW]
        draws = scan(session.trace, earlier, is_draw, state.worker.stop_if_superseded)
        draw = next((each.number for each in draws if each.context == context), None)
        before = None if draw is None else describe_state(state.seek(draw + 1))
        return Comparison(describe_state(state.seek(call + 1)), before, draw)

    return state.worker.submit(key, job)
