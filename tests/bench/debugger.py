"""Times the real `gltrace view` from the terminal's side: `python tests/bench/debugger.py TRACE`."""

import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import sys
import termios
import time
from pathlib import Path
from statistics import median

COLUMNS, ROWS = 200, 50
STARTS, STEPS = 5, 21
PATIENCE = 600  # seconds
PAUSE = 0.15  # between keys, as between a person's
# A terminal with no graphics, which brackets each repaint.
ANSWERS = {b"\x1b[c": b"\x1b[?62;22c", b"\x1b[?2026$p": b"\x1b[?2026;2$y"}
REPAINT_END = b"\x1b[?2026l"
PICTURE = rb"After call (\d+)"


class Terminal:
    def __init__(self, trace: Path) -> None:
        self._ours, theirs = pty.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", ROWS, COLUMNS, 10 * COLUMNS, 20 * ROWS))
        # An installed package has its bytecode.
        dropped = ("PYTHONDONTWRITEBYTECODE", "COLUMNS", "LINES", "GLTRACE_GRAPHICS", "NO_COLOR")
        environment = {name: value for name, value in os.environ.items() if name not in dropped}
        self._output = b""
        self._since = time.perf_counter()
        self._process = subprocess.Popen(
            [Path(sys.executable).with_name("gltrace"), "view", trace],
            stdin=theirs,
            stdout=theirs,
            stderr=theirs,
            env=environment | {"TERM": "xterm-256color", "COLORTERM": "truecolor"},
        )
        os.close(theirs)

    def __enter__(self) -> "Terminal":
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self.press("\x11")
            while self._read(10):
                pass
        except OSError:  # it has closed the terminal
            self._process.wait(10)
        finally:
            self._process.kill()
            self._process.wait()
            os.close(self._ours)

    def press(self, keys: str) -> None:
        self._output, self._since = b"", time.perf_counter()
        os.write(self._ours, keys.encode())

    def wait_for(self, pattern: bytes) -> tuple[float, re.Match[bytes]]:
        """Seconds from the last key to the end of the repaint that holds `pattern`."""
        while not (
            (found := re.search(pattern, self._output)) and REPAINT_END in self._output[found.end() :]
        ):
            if time.perf_counter() - self._since > PATIENCE or not self._read(PATIENCE):
                raise TimeoutError(f"the debugger never showed {pattern!r}")
        return time.perf_counter() - self._since, found

    def wait_for_passes(self) -> None:
        """The call tree's lower border tells of them until the state model has arrived."""
        self.settle(1)
        while self._output.rfind(b"finding passes") > self._output.rfind(b"a shows all calls"):
            if not self._read(PATIENCE):
                raise TimeoutError("the debugger never found the passes")
        self.settle(1)

    def settle(self, seconds: float) -> None:
        while self._read(seconds):
            pass

    def _read(self, seconds: float) -> bool:
        if not select.select([self._ours], [], [], seconds)[0]:
            return False
        data = os.read(self._ours, 1 << 20)
        for question, answer in ANSWERS.items():
            os.write(self._ours, answer * data.count(question))
        self._output += data
        return bool(data)


def _start(trace: Path) -> float:
    """Until the frame's calls are on show. The picture may come a moment later."""
    with Terminal(trace) as terminal:
        return terminal.wait_for(rb"glDraw")[0]


def _steps(terminal: Terminal, key: str, call: bytes) -> tuple[float, bytes]:
    times = []
    for _ in range(STEPS):
        terminal.press(key)
        seconds, found = terminal.wait_for(rb"After call (?!%b\b)(\d+)" % call)
        times.append(seconds)
        call = found[1]
        terminal.settle(PAUSE)
    return median(times), call


def _go_to(terminal: Terminal, call: int) -> bytes:
    terminal.press("g")
    terminal.wait_for(rb"Go to")
    terminal.press(f"{call}\r")
    terminal.wait_for(rb"After call %d\b" % call)
    return b"%d" % call


def measure(trace: Path) -> dict[str, float]:
    """Median seconds. Steps go from draw to draw, and never to one whose picture has been seen."""
    from gltrace.trace.reader import Trace

    with Trace(trace) as opened:
        late = [frame for frame in opened.frames if frame.draws > 4 * STEPS][-2]
    _start(trace)  # fills the caches of files and bytecode
    screen = median(_start(trace) for _ in range(STARTS))
    with Terminal(trace) as terminal:
        terminal.wait_for(PICTURE)
        call = _go_to(terminal, (late.start + late.stop) // 2)
        terminal.wait_for_passes()
        back, _ = _steps(terminal, "D", call)
        call = _go_to(terminal, int(call) + 1)
        terminal.settle(1)
        forward, _ = _steps(terminal, "d", call)
    return {"first screen": screen, "step forward": forward, "step back": back}


if __name__ == "__main__":
    for name, seconds in measure(Path(sys.argv[1])).items():
        print(f"{name}: {seconds * 1000:.0f} ms")
