"""The state model at any call, in the background, from the nearest checkpoint."""

import time
from bisect import bisect_right, insort
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from operator import attrgetter
from typing import TypeVar

from gltrace.debugger.worker import Worker
from gltrace.state.model import Model
from gltrace.trace.reader import Trace

T = TypeVar("T")

# Distances in calls.
CLOSEST_CHECKPOINTS = 2_000
FARTHEST_CHECKPOINTS = 250_000
BETWEEN_INTERRUPTIONS = 2_000
LONG_WAY = 50_000
MAX_CHECKPOINTS = 32
GIVE_WAY_SECONDS = 0.06

_position = attrgetter("position")


class StateService:
    """Jobs run on its thread. The model moves on afterwards, so they return plain values, not its objects."""

    def __init__(self, trace: Trace) -> None:
        self._model = Model(trace)
        self._checkpoints = [Model(trace)]
        self.worker = Worker("state")
        self.progress = 1.0  # of the way to the call that was asked for
        self._giving_way = False

    def give_way(self) -> None:
        """Has a long job rest for a moment, because it takes turns with the screen."""
        self._giving_way = True

    def after(self, key: Hashable, call: int, read: Callable[[Model], T]) -> Future[T]:
        """`read` gets the state just after `call`, and must not change it."""
        return self.worker.submit(key, lambda: read(self.seek(call + 1)))

    def run_from(self, key: Hashable, call: int, job: Callable[[Model], T]) -> Future[T]:
        """`job` gets a model of its own, just before `call`, to listen to and run."""
        return self.worker.submit(key, lambda: job(self.seek(call).copy()))

    def advance(self, model: Model, stop: int) -> None:
        """For jobs: `model.run(stop)`, but a newer request can end it."""
        for position in range(model.position, stop, BETWEEN_INTERRUPTIONS):
            if self._giving_way and stop - position > LONG_WAY:
                time.sleep(GIVE_WAY_SECONDS)
            self._giving_way = False
            self.worker.stop_if_superseded()
            model.run(min(position + BETWEEN_INTERRUPTIONS, stop))

    def seek(self, target: int) -> Model:
        """For jobs: the shared model, just before call `target`."""
        nearest = self._checkpoints[bisect_right(self._checkpoints, target, key=_position) - 1]
        if not nearest.position <= self._model.position <= target:
            self._model = nearest.copy()
        model, start = self._model, self._model.position
        at, last_checkpoint = start, nearest.position
        try:
            while at < target:
                if at - last_checkpoint >= CLOSEST_CHECKPOINTS:
                    self._keep(model.copy(), target)
                    last_checkpoint = at
                self.progress = (at - start) / (target - start)
                # Checkpoints crowd towards the target, because a step back is the likeliest next request.
                stride = min(max((target - at) // 2, CLOSEST_CHECKPOINTS), FARTHEST_CHECKPOINTS)
                at = min(at + stride, target)
                self.advance(model, at)
        finally:
            self.progress = 1.0
        return model

    def _keep(self, checkpoint: Model, target: int) -> None:
        insort(self._checkpoints, checkpoint, key=_position)
        if len(self._checkpoints) > MAX_CHECKPOINTS:
            places = [kept.position for kept in self._checkpoints]

            def worth(at: int) -> float:
                return float((places[at + 1] - places[at - 1]) / (abs(places[at] - target) + 1))

            del self._checkpoints[min(range(1, len(places) - 1), key=worth)]
