"""Plays frames through, saving snapshots and comparing the app's reads."""

from typing import TYPE_CHECKING

from msgspec import Struct

from gltrace.replay.protocol import Request

if TYPE_CHECKING:
    from gltrace.replay.player import Player

FrameSpans = tuple[tuple[int, int], ...]  # start and stop, as in `range`


class PlayReport(Struct, frozen=True):
    calls: int


class Play(Request[PlayReport], frozen=True):
    frames: FrameSpans | None = None
    snapshots: str | None = None
    verify: bool = False
