"""A background thread on which a newer request replaces an older one."""

import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Any, TypeVar

T = TypeVar("T")


class Superseded(Exception):
    """Nobody wants this answer any more."""


class Worker:
    """Runs jobs one at a time, in order. Each asker, known by its key, has at most one job waiting."""

    def __init__(self, name: str, interrupt: Callable[[], None] | None = None) -> None:
        """`interrupt` is called when the running job is superseded."""
        self._interrupt = interrupt
        self._waiting: dict[Hashable, tuple[Callable[[], Any], Future[Any]]] = {}
        self._running: Hashable = None
        self._closed = False
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._serve, name=name, daemon=True)
        self._thread.start()

    def submit(self, key: Hashable, job: Callable[[], T]) -> Future[T]:
        future: Future[T] = Future()
        with self._changed:
            if replaced := self._waiting.pop(key, None):
                replaced[1].cancel()
            if self._interrupt and key == self._running:
                self._interrupt()
            if self._closed:
                future.cancel()
            else:
                self._waiting[key] = job, future
                self._changed.notify()
        return future

    def stop_if_superseded(self) -> None:
        """For a long job to call now and then."""
        if self._closed or self._running in self._waiting:
            raise Superseded

    def close(self) -> None:
        with self._changed:
            self._closed = True
            for _, future in self._waiting.values():
                future.cancel()
            self._waiting.clear()
            self._changed.notify()

    def join(self, seconds: float) -> bool:
        """After `close`: whether the last job has ended."""
        self._thread.join(seconds)
        return not self._thread.is_alive()

    def _serve(self) -> None:
        while True:
            with self._changed:
                self._running = None
                self._changed.wait_for(lambda: self._waiting or self._closed)
                if self._closed:
                    return
                self._running = next(iter(self._waiting))
                job, future = self._waiting.pop(self._running)
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(job())
                except Exception as error:  # noqa: BLE001 - it is raised again where the answer is read
                    future.set_exception(error)
