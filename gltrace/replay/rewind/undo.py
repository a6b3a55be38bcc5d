"""What the journal is made of, and the queries that fill it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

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
