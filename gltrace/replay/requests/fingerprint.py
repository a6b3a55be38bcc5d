"""Checksums of all that a trace shows or reads back, to compare with another's; and how long it takes."""

import time
from collections import deque
from typing import TYPE_CHECKING

from msgspec import Struct

from gltrace.replay.protocol import Request

if TYPE_CHECKING:
    from gltrace.replay.player import Player


class FramePrint(Struct, frozen=True, array_like=True):
    picture: int | None  # None where the frame ends with none
    reads: int  # of pixels and buffers, by the app
    # Of each read that is not what the app got, as on another driver.
    read_checksums: tuple[int, ...]


class Fingerprints(Struct, frozen=True):
    frames: tuple[FramePrint, ...]  # the last may be of calls after the last frame that ended
    problems: tuple[str, ...]


class Fingerprint(Request[Fingerprints], frozen=True):
    """Replays with garbage in place of whatever is invalidated."""

    def answer(self, player: "Player") -> Fingerprints:
        import xxhash

        from gltrace.replay.garbage import INVALIDATES, spoil_invalidated
        from gltrace.replay.snapshots import play_frame

        trace, session, prints = player.trace, player.session, []
        player.seek(0)
        session.check_readbacks = True
        reads = session.readbacks
        invalidates = deque(trace.records(wanted=lambda kind: kind.canonical in INVALIDATES))
        try:
            for frame in trace.all_frames:
                compared, different = reads.compared, len(reads.checksums)
                while invalidates and invalidates[0].number < frame.stop:
                    call = invalidates.popleft()
                    player.seek(call.number + 1, trace.call_count)
                    if call.context and session.make_current(call.context):
                        spoil_invalidated(call)
                picture = play_frame(player, frame, trace.call_count)[0].picture
                shown = None
                if picture and picture.kind not in ("depth", "stencil"):
                    shown = xxhash.xxh3_64_intdigest(picture.values.tobytes())
                prints.append(
                    FramePrint(shown, reads.compared - compared, tuple(reads.checksums[different:]))
                )
        finally:
            player.spoil()
        return Fingerprints(tuple(prints), player.problems)


class TimeReplay(Request[float], frozen=True):
    """Seconds for a plain replay, until the driver has finished."""

    def answer(self, player: "Player") -> float:
        player.seek(0)
        start = time.perf_counter()
        player.seek(player.trace.call_count)
        if player.session.current:
            player.session.display.gl.glFinish()
        return time.perf_counter() - start
