"""Lints a trace in the background, and looks findings up by call and by frame."""

import contextlib
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from functools import lru_cache
from pathlib import Path

import msgspec

from gltrace.debugger.outline import between
from gltrace.lint.finding import Finding


class Verdict(msgspec.Struct):
    findings: tuple[Finding, ...] = ()
    remarks: tuple[str, ...] = ()
    failure: str = ""


class Findings:
    """A finding is known by its position in `all`, where the gravest comes first."""

    def __init__(self, verdict: Verdict | None = None) -> None:
        self.pending = verdict is None
        verdict = verdict or Verdict()
        self.all, self.remarks, self.failure = verdict.findings, verdict.remarks, verdict.failure
        self.within = lru_cache(maxsize=4096)(self._within)

    def at(self, call: int) -> Sequence[int]:
        return self.within(call, call + 1)

    def firsts(self, start: int, stop: int) -> list[int]:
        """Each finding's first call in this span."""
        return sorted({self.occurrence(position, start, stop) for position in self.within(start, stop)})

    def occurrence(self, position: int, start: int, stop: int) -> int:
        """Its first call in this span if it has one, so that the user stays in the frame."""
        finding = self.all[position]
        return next(iter(between(finding.calls, start, stop)), finding.first_call)

    def _within(self, start: int, stop: int) -> Sequence[int]:
        return [position for position, finding in enumerate(self.all) if between(finding.calls, start, stop)]


class BackgroundLint:
    """A process rather than a thread, which would take turns with the screen."""

    def __init__(self, path: Path, on_verdict: Callable[[Findings], object]) -> None:
        self.ended: Future[None] = Future()
        self.ended.set_running_or_notify_cancel()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "gltrace.debugger.lint_process", path.absolute()],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
        with contextlib.suppress(OSError):  # what the user is waiting to see comes first
            os.setpriority(os.PRIO_PROCESS, self._process.pid, 19)
        threading.Thread(target=self._wait, args=[on_verdict], name="lint", daemon=True).start()

    def close(self) -> None:
        self._process.kill()
        self._process.wait()

    def _wait(self, on_verdict: Callable[[Findings], object]) -> None:
        output, complaints = self._process.communicate()
        try:
            verdict = msgspec.json.decode(output, type=Verdict)
        except msgspec.MsgspecError:
            said = complaints.decode(errors="replace").strip().rpartition("\n")[2]
            verdict = Verdict(failure=said or f"it ended with status {self._process.returncode}")
        on_verdict(Findings(verdict))
        self.ended.set_result(None)
