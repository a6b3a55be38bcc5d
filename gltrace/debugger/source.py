"""The lines around a call site."""

from functools import lru_cache
from pathlib import Path

from gltrace.trace.descriptions import Location

LARGEST_FILE = 4 << 20


def lines_around(location: Location, reach: int) -> tuple[int, list[str]]:
    """The first line's number, and the lines. The file is trusted only if it still has the recorded line."""
    if not location.file or not location.line or not location.source:
        return 0, []
    lines, at = _lines_of(location.file), location.line - 1
    if not 0 <= at < len(lines) or lines[at].strip() != location.source.strip():
        return location.line, [location.source]
    first = max(at - reach, 0)
    return first + 1, lines[first : at + reach + 1]


@lru_cache(maxsize=16)
def _lines_of(name: str) -> list[str]:
    path = Path(name)
    try:
        if path.is_file() and path.stat().st_size <= LARGEST_FILE:
            return path.read_text(errors="replace").split("\n")
    except (OSError, ValueError):
        pass
    return []
