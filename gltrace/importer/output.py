"""Where converted records go, and what the first reading learns for the second."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

import msgspec

from gltrace.api import gl
from gltrace.importer.stream import Damaged
from gltrace.trace.descriptions import Location, ProgramInfo
from gltrace.trace.writer import TraceWriter

MAX_OBJECTS = 1_000_000
MAX_THREADS = 0xFFFF
SITE_FRAMES = 16


def bounded(count: int, what: str, limit: int = MAX_OBJECTS) -> int:
    if count > limit:
        raise Damaged(f"it has more than {limit:,} {what}")
    return count


@dataclass
class DriverFacts:
    """What the app asked its context, and what its calls imply where it did not ask."""

    strings: dict[int, str] = field(default_factory=dict)
    listed_extensions: set[str] = field(default_factory=set)
    used_extensions: set[str] = field(default_factory=set)
    used_version: int = 0

    @property
    def complete(self) -> bool:
        return gl.VERSION in self.strings and bool(gl.EXTENSIONS in self.strings or self.listed_extensions)


@dataclass
class Hindsight:
    """Our events describe a thing as it comes into use; apitrace's calls reveal it only later."""

    drivers: defaultdict[int, DriverFacts] = field(default_factory=lambda: defaultdict(DriverFacts))
    sizes: dict[int, tuple[int, int]] = field(default_factory=dict)  # each surface's first
    configs: defaultdict[int, dict[str, int]] = field(default_factory=lambda: defaultdict(dict))
    programs: list[ProgramInfo] = field(default_factory=list)  # one for each link


class Output:
    """Without a writer, it only counts."""

    def __init__(self, writer: TraceWriter | None) -> None:
        self._writer = writer
        self._threads: dict[int, int] = {}
        self._sites: dict[tuple[Location, ...], int] = {}
        self.thread = self.context = self.site = 0
        self.calls = 0
        self.left_out: Counter[str] = Counter()
        self.remarks: dict[str, None] = {}

    def enter_thread(self, key: int) -> None:
        self.thread = self._threads.setdefault(key, bounded(len(self._threads) + 1, "threads", MAX_THREADS))

    def enter_site(self, backtrace: tuple[Location, ...]) -> None:
        frames = backtrace[:SITE_FRAMES]
        if frames and frames not in self._sites:
            self._sites[frames] = bounded(len(self._sites) + 1, "call sites")
            self.event("site", self._sites[frames], msgspec.json.encode(frames))
        self.site = self._sites.get(frames, 0)

    def call(self, name: str, values: list[Any]) -> None:
        self.calls += 1
        if self._writer:
            self._writer.add(name, values, self.thread, self.context, self.site)

    def event(self, name: str, *values: Any) -> None:
        if self._writer:
            encoded = [msgspec.json.encode(v) if isinstance(v, msgspec.Struct) else v for v in values]
            self._writer.add(f"@{name}", encoded, self.thread, self.context)

    def remark(self, text: str) -> None:
        self.remarks[text] = None
