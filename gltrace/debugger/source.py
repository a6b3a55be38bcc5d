"""The lines around a call site."""

from functools import lru_cache
from pathlib import Path

from gltrace.text_files import source_lines
from gltrace.trace.descriptions import Location

_lines_of = lru_cache(maxsize=16)(source_lines)


def lines_around(location: Location, reach: int) -> tuple[int, list[str]]:
    """The first line's number, and the lines. The file is trusted only if it still has the recorded line."""
    if not location.file or not location.line or not location.source:
        return 0, []
    lines, at = _lines_of(Path(location.file)), location.line - 1
    if not 0 <= at < len(lines) or lines[at].strip() != location.source.strip():
        return location.line, [location.source]
    first = max(at - reach, 0)
    return first + 1, lines[first : at + reach + 1]
