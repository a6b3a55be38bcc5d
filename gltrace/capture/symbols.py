"""Turns return addresses into source lines, while the binaries and sources are still at hand."""

import linecache
import os
import re
import shutil
import subprocess
import threading
import time
from collections import defaultdict
from pathlib import Path

from msgspec.structs import replace

from gltrace.trace.descriptions import Location

Sites = dict[int, tuple[Location, ...]]
_LONGEST_LINE = 400


def find_addr2line() -> str | None:
    return shutil.which("llvm-addr2line") or shutil.which("addr2line")


def _addr2line(module: str, offsets: set[int]) -> dict[int, list[tuple[str, str]]]:
    """For each offset, the function and place of each inlined frame, innermost first."""
    program = find_addr2line()
    if not program or not Path(module).is_file():
        return {}
    # A return address belongs to the instruction after the call.
    addresses = "".join(f"{offset - 1:#x}\n" for offset in offsets if offset)
    # With debuginfod it might go to the network.
    variables = {name: value for name, value in os.environ.items() if name != "DEBUGINFOD_URLS"}
    command = [program, "-a", "-f", "-i", "-C", "-e", module]
    # In a group of its own, so that the Ctrl-C that ends the app does not end it.
    done = subprocess.run(
        command, input=addresses.encode(), capture_output=True, env=variables, check=False, process_group=0
    )
    found = {}
    for block in re.split(r"^0x(?=[0-9a-f]+$)", done.stdout.decode(errors="replace"), flags=re.MULTILINE)[1:]:
        address, *lines = block.splitlines()
        found[int(address, 16) + 1] = list(zip(lines[::2], lines[1::2], strict=False))
    placed = [offset - 1 for offset, frames in found.items() if frames and re.search(r":[1-9]", frames[0][1])]
    if placed and "llvm" not in Path(program).name:
        from gltrace.capture.line_tables import corrected_files

        for address, file in corrected_files(module, placed).items():
            function, place = found[address + 1][0]
            found[address + 1][0] = function, f"{file}:{place.rpartition(':')[2]}"
    return found


def _located(frame: Location, function: str, place: str) -> Location:
    match = re.fullmatch(r"(.+):([1-9]\d*)(?: \(discriminator \d+\))?", place)
    if match and match[1] != "??":
        return replace(frame, file=os.path.normpath(match[1]), line=int(match[2]), function=function)
    # In a stripped file the nearest exported name is seldom the right one.
    has_symbols = place != "??:0" and function != "??" and _has_symbol_table(frame.module or "")
    return replace(frame, function=function if has_symbols else None)


def _has_symbol_table(module: str) -> bool:
    """Section names are near the end of an ELF file."""
    with Path(module).open("rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - 16384))
        return b".symtab\0" in file.read()


def _with_source(frame: Location) -> Location:
    if not frame.file or not frame.line or not Path(frame.file).is_file():
        return frame
    text = linecache.getline(frame.file, frame.line) or _line_in_any_encoding(frame.file, frame.line)
    return replace(frame, source=text.rstrip()[:_LONGEST_LINE] or None)


def _line_in_any_encoding(file: str, line: int) -> str:
    try:
        return b"".join(Path(file).read_bytes().split(b"\n")[line - 1 : line]).decode(errors="replace")
    except OSError:
        return ""


def resolve_sites(sites: Sites) -> Sites:
    offsets: dict[str, set[int]] = defaultdict(set)
    for stack in sites.values():
        for frame in stack:
            if frame.module and frame.offset:
                offsets[frame.module].add(frame.offset)
    answers = {module: _addr2line(module, wanted) for module, wanted in offsets.items()}

    def expand(frame: Location) -> list[Location]:
        inlined = answers.get(frame.module or "", {}).get(frame.offset or 0, [])
        return [_with_source(found) for found in [_located(frame, *answer) for answer in inlined] or [frame]]

    linecache.clearcache()
    resolved = {frame: expand(frame) for frame in {frame for stack in sites.values() for frame in stack}}
    return {
        # Only whole stacks keep the functions that a call was inlined into.
        site: tuple(found for frame in stack for found in resolved[frame][: None if len(stack) > 1 else 1])
        for site, stack in sites.items()
    }


class SiteResolver:
    """Works while the app runs: the wait at its end is shorter, and a binary may be gone by then."""

    _PAUSE_SECONDS = 10

    def __init__(self) -> None:
        self._resolved: Sites = {}
        self._thread: threading.Thread | None = None
        self._next_start = 0.0

    def _add(self, sites: Sites) -> None:
        self._resolved |= resolve_sites(
            {site: stack for site, stack in sites.items() if site not in self._resolved}
        )

    def work_ahead(self, sites: Sites) -> None:
        is_due = len(sites) > len(self._resolved) and time.monotonic() >= self._next_start
        if is_due and not (self._thread and self._thread.is_alive()):
            self._next_start = time.monotonic() + self._PAUSE_SECONDS
            self._thread = threading.Thread(target=self._add, args=(dict(sites),), daemon=True)
            self._thread.start()

    def resolve(self, sites: Sites) -> Sites:
        if self._thread:
            self._thread.join()
        self._add(sites)
        return self._resolved
