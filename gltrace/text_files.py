"""Reads the files that people edit, however their editor saved them."""

import codecs
from pathlib import Path

from gltrace.errors import GltraceError

_LARGEST_SOURCE = 16 << 20
# UTF-32's little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes, errors: str = "strict") -> str:
    unmarked = "utf-16-be" if data[:1] == b"\0" else "utf-16-le" if data[1:2] == b"\0" else "utf-8"
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), unmarked)
    return data.decode(encoding, errors).lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, remedy: str, errors: str = "strict") -> str:
    """`remedy` is for a file that cannot be opened."""
    try:
        return decode(path.read_bytes(), errors)
    except OSError as error:
        raise GltraceError(f"cannot read {path}: {error.strerror or error}; {remedy}") from None
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise GltraceError(f"{path}, line {line}, is neither UTF-8 nor UTF-16: save it as UTF-8") from None


def source_lines(path: Path) -> list[str]:
    """Empty for a file that is missing, unreadable or too large to be source."""
    try:
        if path.is_file() and path.stat().st_size <= _LARGEST_SOURCE:
            return decode(path.read_bytes(), "replace").split("\n")
    except (OSError, ValueError):
        pass
    return []
