"""Which part of an image is on show, and how large. A dot is the screen's own smallest element."""

import math
from dataclasses import dataclass

MOST_DOTS_A_PIXEL = 64
FEWEST_PIXELS = 4  # across the shorter side


@dataclass
class Viewport:
    """Places count from the top left."""

    image: tuple[int, int] = (1, 1)
    room: tuple[int, int] = (1, 1)  # in dots
    magnification: float | None = None  # dots a pixel, or None to fit the whole image
    centre: tuple[float, float] = (0.5, 0.5)  # as fractions, so that it carries over to other targets

    @property
    def fitting_scale(self) -> float:
        return min(room / side for room, side in zip(self.room, self.image, strict=True))

    @property
    def scale(self) -> float:
        return max(self.magnification or 0, self.fitting_scale)

    @property
    def is_zoomed(self) -> bool:
        return self.scale > self.fitting_scale

    @property
    def box(self) -> tuple[float, float, float, float]:
        """The left, top, right and bottom of what is on show, in pixels."""
        (left, right), (top, bottom) = self._span(0), self._span(1)
        return left, top, right, bottom

    def zoom(self, direction: int, towards: tuple[float, float] | None = None) -> None:
        """Steps through powers of two, so that all pixels come out the same size."""
        power = math.log2(self.scale)
        scale = 2.0 ** (math.floor(power + 0.3) + 1 if direction > 0 else math.ceil(power) - 1)
        if direction > 0 and scale > min(MOST_DOTS_A_PIXEL, min(self.room) / FEWEST_PIXELS):
            return
        self.magnification = scale if scale > self.fitting_scale * 1.2 else None
        if towards:
            self.centre = towards[0] / self.image[0], towards[1] / self.image[1]

    def fit(self) -> None:
        self.magnification, self.centre = None, (0.5, 0.5)

    def pan(self, across: float, down: float) -> None:
        """By so many pixels."""
        x, y = (
            self._middle(axis, self._middle(axis, self.centre[axis] * side) + by) / side
            for axis, (side, by) in enumerate(zip(self.image, (across, down), strict=True))
        )
        self.centre = x, y

    def reveal(self, x: int, y: int) -> None:
        left, top, right, bottom = self.box
        self.pan(min(x - left, 0) + max(x + 1 - right, 0), min(y - top, 0) + max(y + 1 - bottom, 0))

    def _extent(self, axis: int) -> float:
        return min(self.room[axis] / self.scale, self.image[axis])

    def _middle(self, axis: int, wanted: float) -> float:
        half = self._extent(axis) / 2
        return min(max(wanted, half), self.image[axis] - half)

    def _span(self, axis: int) -> tuple[float, float]:
        side, extent = self.image[axis], self._extent(axis)
        start = max(self._middle(axis, self.centre[axis] * side) - extent / 2, 0)
        return start, min(start + extent, side)
