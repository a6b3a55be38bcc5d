"""What watchers share. A watcher saves what its call is about to change."""

from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import cache

from gltrace.replay.rewind.saver import Saver
from gltrace.replay.rewind.undo import Irreversible, integer
from gltrace.trace.call import Call

Watcher = Callable[[Saver, Call], None]


# Draws through these reach layers or samples that are not saved.
UNUSUAL_ATTACHMENTS = "glFramebufferTexture glFramebufferTexture*Multi* glFramebufferTexture*Downsample*"

WATCHERS: dict[str, Watcher] = {}


def watches(patterns: str) -> Callable[[Watcher], Watcher]:
    def register(watcher: Watcher) -> Watcher:
        WATCHERS.update(dict.fromkeys(patterns.split(), watcher))
        return watcher

    return register


def matches(name: str, patterns: str) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns.split())


@cache
def trace_uses(functions: frozenset[str], patterns: str) -> bool:
    return any(matches(name, patterns) for name in functions)


def refuse_with(saver: Saver, patterns: str) -> None:
    if trace_uses(saver.functions, patterns):
        raise Irreversible


def bound_at(bindings: dict[int, int], target: int) -> int:
    if target not in bindings:
        raise Irreversible
    return integer(bindings[target])
