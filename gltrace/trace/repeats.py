"""Finds frames that repeat the one before, from their records' bytes and without decoding them."""

from hashlib import sha1
from itertools import pairwise

from gltrace.trace.reader import Trace


def repeated_frames(trace: Trace) -> set[int]:
    """Those with a draw whose calls, data and call sites all equal the previous frame's."""
    alike = {
        frame.number
        for before, frame in pairwise(trace.frames)
        if frame.draws and (frame.calls, frame.draws) == (before.calls, before.draws)
    }
    if not alike:
        return alike
    stops = {frame.stop: frame.number for frame in trace.frames}
    repeated, previous, digest = set(), b"", sha1(usedforsecurity=False)
    # A frame's own event holds the time, and a site's is written only once.
    for piece, event in trace.split_at(lambda kind: kind.name in ("@frame", "@site")):
        digest.update(piece)
        if event and event.name == "@frame" and (frame := stops.pop(event.number, None)) is not None:
            if frame in alike and digest.digest() == previous:
                repeated.add(frame)
            previous, digest = digest.digest(), sha1(usedforsecurity=False)
    return repeated
