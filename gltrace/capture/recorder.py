"""Runs a command and packs the calls of every process of it that uses GL."""

import os
import secrets
import select
import signal
import socket
import struct
import subprocess
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from gltrace import __version__
from gltrace.capture import launch, output
from gltrace.capture.launch import Options
from gltrace.capture.packer import Packer, Recorded
from gltrace.capture.ring import Ring
from gltrace.trace.descriptions import Origin

_BUSY_SECONDS, _IDLE_SECONDS = 0.001, 0.005
_LAUNCHER_GRACE_SECONDS = 3.0


@dataclass(frozen=True)
class Recording:
    status: int  # the command's, or 128 + the signal that killed it
    traces: list[Recorded]  # the first process's first; none if no process used GL


def _clean(text: str) -> str:
    return os.fsencode(text).decode(errors="replace")


class _Recorder:
    def __init__(self, command: Sequence[str], path: Path, replace: bool, directory: Path | None) -> None:
        self.command, self.path, self.replace = command, path, replace
        self.directory = (directory or Path()).resolve()
        self.name = f"gltrace-{secrets.token_hex(12)}"
        self.listener = socket.socket(socket.AF_UNIX, socket.SOCK_STREAM)
        self.listener.bind(f"\0{self.name}")
        self.listener.listen(128)
        self.listener.setblocking(False)
        self.packers: list[Packer] = []
        self.interruptions = 0

    def new_packer(self, ring: Ring | None, process: int) -> Packer:
        origin = Origin(
            command=tuple(map(_clean, self.command)),
            directory=_clean(str(self.directory)),
            process=process,
            recorded_at=datetime.now(UTC).isoformat(timespec="seconds"),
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
                    self.packers.append(self.new_packer(Ring(descriptor), process))
                finally:
                    os.close(descriptor)
        return True

    def started(self, process: int | str) -> bool:
        try:
            return self.name.encode() in Path(f"/proc/{process}/environ").read_bytes()
        except OSError:
            return False

    def has_descendants(self) -> bool:
        return any(self.started(entry.name) for entry in Path("/proc").iterdir() if entry.name.isdigit())

    def pump(self) -> None:
        """One round of work, or a short wait for some."""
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

    def follow(self, app: "subprocess.Popen[bytes]") -> int:
        limit_reached_at = None
        while app.poll() is None:
            self.pump()
            if self.packers and self.packers[0].reached_frame_limit:
                # A launcher gets time to end by itself, but not to start the app again for ever.
                limit_reached_at = limit_reached_at or time.monotonic()
                if graces := (time.monotonic() - limit_reached_at) // _LAUNCHER_GRACE_SECONDS:
                    app.send_signal(signal.SIGTERM if graces == 1 else signal.SIGKILL)
        while self.accept():
            pass
        # A launcher may have left the app in the background, before or after its first call.
        deadline, seen = time.monotonic() + _LAUNCHER_GRACE_SECONDS, self.interruptions
        while not self.packers and time.monotonic() < deadline and self.has_descendants():
            self.pump()
        while self.is_recording() and self.interruptions == seen:
            self.pump()
        if self.packers and self.packers[0].reached_frame_limit:
            return 0
        return app.returncode if app.returncode >= 0 else 128 - app.returncode

    @contextmanager
    def passing_signals_to(self, apps: "list[subprocess.Popen[bytes]]") -> Iterator[None]:
        """The app decides what a signal means; we stay until its trace is whole."""

        def handle(number: int, _: object) -> None:
            self.interruptions += 1
            if number not in (signal.SIGINT, signal.SIGQUIT) or not _is_in_foreground():
                for app in apps:
                    app.send_signal(number)

        numbers = (signal.SIGINT, signal.SIGQUIT, signal.SIGTERM, signal.SIGHUP)
        in_main_thread = threading.current_thread() is threading.main_thread()
        previous = {
            number: signal.signal(number, handle)
            for number in numbers
            if in_main_thread and signal.getsignal(number) not in (signal.SIG_IGN, None)
        }
        try:
            yield
        finally:
            for number, handler in previous.items():
                signal.signal(number, handler)


def _is_in_foreground() -> bool:
    """Whether the terminal's keys signal our whole process group, and so the app too."""
    try:
        with open("/dev/tty", "rb", buffering=0) as terminal:  # noqa: PTH123
            return os.tcgetpgrp(terminal.fileno()) == os.getpgrp()
    except OSError:
        return False


def record(
    command: Sequence[str],
    path: Path,
    options: Options,
    *,
    replace: bool = True,
    variables: Mapping[str, str] | None = None,
    directory: Path | None = None,
) -> Recording:
    """With `replace`, `path` always ends up describing this run, so that an old trace cannot pass for it."""
    output.check_writable(path)
    recorder = _Recorder(command, path, replace, directory)
    apps: list[subprocess.Popen[bytes]] = []
    with launch.preloadable_shim() as shim, recorder.passing_signals_to(apps):
        with recorder.listener:
            variables = launch.environment(
                os.environ if variables is None else variables, shim, recorder.name, options
            )
            apps.append(launch.start(command, variables, directory))
            status = recorder.follow(apps[0])
        if not recorder.packers and replace:
            recorder.new_packer(None, apps[0].pid).finish(status)
        return Recording(status, [packer.finish(status) for packer in recorder.packers])
