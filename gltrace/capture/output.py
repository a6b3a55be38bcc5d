"""Chooses and opens the files that traces go to."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from gltrace.errors import GltraceError, TraceError
from gltrace.files import absolute, cannot_write

_TOO_SHORT_TO_TRUST = 1 << 20  # such a file may end before its first chunk does


def _numbered(path: Path) -> Iterator[Path]:
    yield path
    yield from (path.with_stem(f"{path.stem}-{number}") for number in count(2))


def unused_name(command: Sequence[str]) -> Path:
    program = next((word for word in command[:3] if word.endswith(".py")), command[0])
    stem = re.sub(r"[^\w.+-]", "_", Path(program).name.removesuffix(".py")).strip(".-") or "app"
    return next(path for path in _numbered(Path(f"{stem}.gltrace")) if not os.path.lexists(path))


def check_writable(path: Path, command: Sequence[str], directory: Path | None) -> None:
    """So that a mistake in the path shows before the app has run."""
    if path.is_dir():
        raise GltraceError(f"cannot write {path}: it is a directory; name a file")
    try:
        if path.is_file() and path.suffix != ".gltrace":
            for word in filter(None, (*command, shutil.which(command[0]))):
                if os.path.realpath(Path(directory or "", word)) == os.path.realpath(path):
                    raise GltraceError(f"{word} is part of the command: give the trace another name")
        if path.exists():
            os.close(os.open(path, os.O_WRONLY | os.O_NONBLOCK))
        if path.is_file() or not path.exists():
            tempfile.TemporaryFile(dir=Path(os.path.realpath(absolute(path))).parent).close()
    except OSError as error:
        raise cannot_write(path, error) from None


class Output:
    """A file that is there already is kept until its replacement is whole."""

    def __init__(self, path: Path, *, replace: bool) -> None:
        self.path = self.written_path = path
        self.file: BinaryIO
        if replace and not path.is_file():
            self.file = path.open("wb")
            return
        for self.written_path in _numbered(path.with_name(f"{path.name}.partial") if replace else path):
            try:
                self.file = self.written_path.open("xb")
                break
            except FileExistsError:
                continue
        if not replace:
            self.path = self.written_path

    def abandon(self) -> None:
        """Keeps what was written, if it can be opened."""
        with suppress(OSError):
            self.file.close()
        if self.written_path.is_file() and self.written_path.stat().st_size < _TOO_SHORT_TO_TRUST:
            from gltrace.trace.reader import Trace

            try:
                Trace(self.written_path).close()
            except TraceError:
                self.written_path.unlink()

    def commit(self) -> None:
        self.file.close()
        if self.written_path != self.path:
            self.written_path.replace(self.path.resolve())
            self.written_path = self.path
