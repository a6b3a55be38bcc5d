"""Wording that every part of the product shares."""

import re

# Control characters, and those that reorder or break a line.
_UNSAFE = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str, *, multiline: bool = False) -> str:
    """Text from a trace, made unable to steer a terminal."""
    text = text.replace("\r\n", "\n")
    if not multiline:
        text = text.replace("\n", "\\n").replace("\t", " ")
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def byte_size(size: float) -> str:
    for unit in ("bytes", "KiB", "MiB"):
        if size < 1023.95:
            return counted(round(size), "byte") if unit == "bytes" else f"{size:.1f} {unit}"
        size /= 1024
    return f"{size:.1f} GiB"
