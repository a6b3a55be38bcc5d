"""The picture just after a call, with what a draw did marked on it."""

from enum import StrEnum
from typing import TYPE_CHECKING, Any

from msgspec import Struct
from numpy.typing import NDArray

from gltrace.replay.picture import FramebufferView
from gltrace.replay.protocol import Request

if TYPE_CHECKING:
    from gltrace.replay.player import Player


class Overlay(StrEnum):
    HIGHLIGHT = "highlight"
    WIREFRAME = "wireframe"
    OVERDRAW = "overdraw"
    DEPTH_TEST = "depth-test"


class LegendEntry(Struct, frozen=True):
    colour: tuple[int, int, int]
    meaning: str
    pixels: int


class OverlayView(FramebufferView, frozen=True, eq=False):
    """`picture` is the finished 8-bit composite, or the plain picture if there are no `marks`.

    `marks` is height × width, top row first. 0 is unmarked, and N has the colour of `legend[N - 1]`.
    """

    marks: NDArray[Any] | None = None
    counts: NDArray[Any] | None = None  # for overdraw: the fragments at each pixel
    legend: tuple[LegendEntry, ...] = ()
    note: str = ""  # why there are no marks, or what they leave out


class ReadOverlay(Request[OverlayView], frozen=True):
    call: int
    overlay: Overlay
    attachment: str = "color0"

    def answer(self, player: "Player") -> OverlayView:
        from gltrace.replay.overlays import read_overlay

        return read_overlay(player, self)
