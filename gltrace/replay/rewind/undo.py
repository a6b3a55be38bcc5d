"""What the journal is made of, and the queries that fill it."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from gltrace.replay.readback import driver

Object = tuple[str, int]  # a kind, and the driver's name


class Irreversible(Exception):
    """The next call cannot be undone. With a `subject`, it changes nothing but that object."""

    def __init__(self, subject: Object | None = None) -> None:
        self.subject = subject


@dataclass(frozen=True)
class Undo:
    """Puts one thing back, whatever is bound by then."""

    restore: Callable[[], object]
    mentions: tuple[Object, ...] = ()  # which must still exist
    size: int = 256  # bytes held
    release: Callable[[], object] | None = None


def integer(name: int) -> int:
    return driver.integer(driver.glGetIntegerv, name)


def values(function: Any, kind: Any, *arguments: object) -> Any:
    """What `function` writes through its last parameter, as an array that a setter takes."""
    found = (kind * 16)()
    function(*arguments, found)
    return found


def integers(name: int, count: int) -> list[int]:
    return list(values(driver.glGetIntegerv, ctypes.c_int, name)[:count])


@contextmanager
def bound(bind: Callable[[int], object], binding: int, name: int) -> Iterator[None]:
    before = integer(binding)
    if before != name:
        bind(name)
    try:
        yield
    finally:
        if before != name:
            bind(before)
