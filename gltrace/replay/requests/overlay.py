"""The picture just after a call, with what a draw did marked on it."""

from enum import StrEnum
from typing import TYPE_CHECKING, Any

import numpy as np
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
    opacity: float = 1


class OverlayView(FramebufferView, frozen=True, eq=False):
    """`picture` is the finished 8-bit composite, or the plain picture if there are no `marks`.

    `marks` is height × width, top row first. 0 is unmarked, and N has the colour of `legend[N - 1]`.
    """

    marks: NDArray[Any] | None = None
    counts: NDArray[Any] | None = None  # for overdraw: the fragments at each pixel
    legend: tuple[LegendEntry, ...] = ()
    note: str = ""  # why there are no marks, or what they leave out


def painted(
    colours: NDArray[np.uint8], marks: NDArray[Any], legend: tuple[LegendEntry, ...]
) -> NDArray[np.uint8]:
    """The marks over a dimmed, grey copy of RGB `colours`, so that no colour of the app's passes for one."""
    # An attachment may be larger than its framebuffer, which then has its bottom left.
    height, width = map(min, colours.shape[:2], marks.shape)
    placed = np.zeros(colours.shape[:2], np.uint8)
    placed[-height:, :width] = marks[-height:, :width]
    greys = np.arange(256)[:, None].repeat(3, axis=1)
    shades = [greys * 0.5, *(greys * (1 - e.opacity) + np.array(e.colour) * e.opacity for e in legend)]
    brightness = (colours[..., 0].astype(np.uint16) + colours[..., 1] + colours[..., 2]) // 3
    composite: NDArray[np.uint8] = np.array(shades).round().astype(np.uint8)[placed, brightness]
    return composite


class ReadOverlay(Request[OverlayView], frozen=True):
    call: int
    overlay: Overlay
    attachment: str = "color0"

    def answer(self, player: "Player") -> OverlayView:
        from gltrace.replay.overlays import read_overlay

        return read_overlay(player, self)
