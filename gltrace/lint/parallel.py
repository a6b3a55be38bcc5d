"""Checks several traces at once, each in a process of its own."""

import multiprocessing
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from pathlib import Path
from signal import SIG_IGN, SIGINT, signal
from threading import Thread

from gltrace.errors import GltraceError
from gltrace.lint.engine import Gate, Judged, Progress
from gltrace.trace.reader import Trace

MAX_PROCESSES = 8  # each may take a few hundred megabytes
_PROGRESS_SECONDS = 0.1


class _Cancelled(GltraceError):
    pass


class _Work:
    """What the processes inherit when they are forked, with the rules already loaded."""

    current: "_Work"

    def __init__(self, gate: Gate, paths: Sequence[Path]) -> None:
        forking = multiprocessing.get_context("fork")
        self.gate, self.paths = gate, paths
        self.calls_done = forking.RawArray("q", len(paths))
        self.cancelled = forking.RawValue("b", False)
        processes = min(len(paths), len(os.sched_getaffinity(0)), MAX_PROCESSES)
        self.pool = ProcessPoolExecutor(processes, forking, self._start)

    def _start(self) -> None:
        signal(SIGINT, SIG_IGN)  # the parent gets it too, and cancels
        _Work.current = self
        Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """One that was killed cannot tell its processes to stop."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _judge(index: int) -> Judged:
    work = _Work.current

    def note(done: int) -> None:
        work.calls_done[index] = done
        if work.cancelled.value:
            raise _Cancelled

    note(0)
    with Trace(work.paths[index]) as trace:
        return work.gate.judge(trace, note)


@contextmanager
def judging(gate: Gate, paths: Sequence[Path]) -> Iterator[Callable[[Progress], None]]:
    """Starts the work. The function that it gives waits, and adds the results to the gate in order."""
    work = _Work(gate, paths)

    def finish(progress: Progress) -> None:
        for future in futures:
            while wait([future], _PROGRESS_SECONDS).not_done:
                progress(sum(work.calls_done))
            gate.add(future.result())

    try:
        futures = [work.pool.submit(_judge, index) for index in range(len(paths))]
        yield finish
    except BrokenProcessPool:
        raise GltraceError("a process that lints was killed, perhaps for memory: give fewer traces") from None
    finally:
        work.cancelled.value = True
        work.pool.shutdown(cancel_futures=True)
