"""Runs a command and packs the calls of every process of it that uses GL.

The packer is imported only once the app has been started, so that the two load side by side.
"""

from __future__ import annotations

import os
import select
import signal
import socket
import struct
import subprocess
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from gltrace import __version__
from gltrace.capture import launch, output
from gltrace.capture.launch import Options
from gltrace.capture.signals import SignalRelay
from gltrace.files import absolute

if TYPE_CHECKING:
    from gltrace.capture.packer import Packer, Recorded

_BUSY_SECONDS, _IDLE_SECONDS = 0.001, 0.005
_LAUNCHER_GRACE_SECONDS = 3.0


@dataclass(frozen=True)
class Recording:
    status: int  # the command's, or 128 + the signal that killed it
    traces: list[Recorded]  # the first process's first; none if no process used GL
    timed_out: bool = False


def _clean(text: str) -> str:
    return os.fsencode(text).decode(errors="replace")


class _Recorder:
    def __init__(self, command: Sequence[str], path: Path, replace: bool, directory: Path | None) -> None:
        self.command, self.path, self.replace = command, path, replace
        self.directory = absolute(directory or ".").resolve()
        self.name = f"gltrace-{os.urandom(12).hex()}"
        self.listener = socket.socket(socket.AF_UNIX, socket.SOCK_STREAM)
        self.listener.bind(f"\0{self.name}")
        self.listener.listen(128)
        self.listener.setblocking(False)
        self.packers: list[Packer] = []
        self.app: subprocess.Popen[bytes] | None = None
        self.deadline: float | None = None
        self.timed_out = False

    def new_packer(self, descriptor: int | None, process: int) -> Packer:
        from gltrace.capture.packer import Packer
        from gltrace.capture.ring import Ring
        from gltrace.trace.descriptions import Origin

        ring = None if descriptor is None else Ring(descriptor)
        origin = Origin(
            command=tuple(map(_clean, self.command)),
            directory=_clean(str(self.directory)),
            process=process,
            recorded_at=time.strftime("%Y-%m-%dT%H:%M:%S+00:00", time.gmtime()),
            recorder=f"gltrace {__version__}",
        )
        if not self.packers:
            return Packer(ring, origin, self.path, replace=self.replace)
        return Packer(ring, origin, self.path.with_suffix(f".{process}{self.path.suffix}"), replace=False)

    def accept(self) -> bool:
        try:
            connection, _ = self.listener.accept()
        except BlockingIOError:
            return False
        with connection, suppress(OSError, ValueError):
            credentials = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
            process, user, _ = struct.unpack("iII", credentials)
            # Any local user can find the socket. A program that root starts may become another user.
            if user != os.geteuid() and not (os.geteuid() == 0 and self.started(process)):
                return True
            connection.settimeout(2)
            for descriptor in socket.recv_fds(connection, 1, 1, socket.MSG_CMSG_CLOEXEC)[1]:
                try:
                    self.packers.append(self.new_packer(descriptor, process))
                finally:
                    os.close(descriptor)
        return True

    def started(self, process: int) -> bool:
        try:
            return self.name.encode() in Path(f"/proc/{process}/environ").read_bytes()
        except OSError:
            return False

    def descendants(self) -> Iterator[int]:
        processes = (int(entry.name) for entry in Path("/proc").iterdir() if entry.name.isdigit())
        return filter(self.started, processes)

    def kill(self) -> None:
        """Ends the command and whatever it started."""
        if self.app:
            self.app.kill()
        for process in self.descendants():
            with suppress(OSError):
                os.kill(process, signal.SIGKILL)
        if self.app:
            self.app.wait()

    def pump(self) -> None:
        """One round of work, or a short wait for some."""
        if self.deadline is not None and not self.timed_out and time.monotonic() > self.deadline:
            self.timed_out = True
            self.kill()
        moved = sum(packer.pump() for packer in self.packers)
        if moved > 1 << 19:
            self.accept()
            return
        for packer in self.packers:
            if packer.is_active and packer.process_has_ended():
                packer.detach()
        poll = select.poll()
        poll.register(self.listener, select.POLLIN)
        poll.poll(1000 * (_BUSY_SECONDS if self.is_recording() else _IDLE_SECONDS))
        while self.accept():
            pass

    def is_recording(self) -> bool:
        return any(packer.is_active for packer in self.packers)

    def follow(self, app: subprocess.Popen[bytes], signals: SignalRelay) -> int:
        import_module("gltrace.capture.packer").prepare()
        limit_reached_at = None
        while app.poll() is None:
            signals.pass_on(app)
            self.pump()
            if self.packers and self.packers[0].reached_frame_limit:
                # A launcher gets time to end by itself, but not to start the app again for ever.
                limit_reached_at = limit_reached_at or time.monotonic()
                if graces := (time.monotonic() - limit_reached_at) // _LAUNCHER_GRACE_SECONDS:
                    app.send_signal(signal.SIGTERM if graces == 1 else signal.SIGKILL)
        while self.accept():
            pass
        # A launcher may have left the app in the background, before or after its first call.
        deadline, seen = time.monotonic() + _LAUNCHER_GRACE_SECONDS, signals.count
        while not self.packers and time.monotonic() < deadline and any(self.descendants()):
            self.pump()
        while self.is_recording() and signals.count == seen and not self.timed_out:
            self.pump()
        if self.packers and self.packers[0].reached_frame_limit:
            return 0
        return app.returncode if app.returncode >= 0 else 128 - app.returncode

    @contextmanager
    def ending_with_caller(self) -> Iterator[None]:
        """Signals stay the caller's. If one of them raises, the app is not left behind."""
        try:
            yield
        except BaseException:
            self.kill()
            for packer in self.packers:
                packer.finish(128 + signal.SIGKILL)
            raise


def record(
    command: Sequence[str],
    path: Path,
    options: Options,
    *,
    replace: bool = True,
    variables: Mapping[str, str] | None = None,
    directory: Path | None = None,
    timeout: float | None = None,
    takes_signals: bool = True,
) -> Recording:
    """With `replace`, `path` always ends up describing this run, so that an old trace cannot pass for it."""
    output.check_writable(path, command, directory)
    recorder = _Recorder(command, path, replace, directory)
    recorder.deadline = None if timeout is None else time.monotonic() + timeout
    signals = SignalRelay()
    with launch.preloadable_shim() as shim, signals if takes_signals else recorder.ending_with_caller():
        with recorder.listener:
            variables = launch.environment(
                launch.own_environment() if variables is None else variables, shim, recorder.name, options
            )
            app = recorder.app = launch.start(command, variables, directory)
            status = recorder.follow(app, signals)
        if not recorder.packers and replace:
            recorder.new_packer(None, app.pid).finish(status)
        return Recording(status, [packer.finish(status) for packer in recorder.packers], recorder.timed_out)
