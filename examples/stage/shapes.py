"""Meshes, each a function from the unit square to space."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .maths import Floats, unit

TAU = 2 * np.pi
# Quads are listed in bands this wide, so that a row's vertices are still cached for the next row.
BAND = 8


@dataclass
class Shape:
    position: Floats
    normal: Floats
    uv: Floats
    indices: NDArray[np.uint16]

    def vertices(self, layout: np.dtype) -> NDArray[np.uint8]:
        packed = np.zeros(len(self.position), layout)
        packed["position"], packed["normal"], packed["uv"] = (
            self.position,
            np.rint(self.normal * 127),
            self.uv,
        )
        return packed.view(np.uint8)


def xyz(x: Floats, y: Floats, z: Floats) -> Floats:
    return np.stack([x, y, z], axis=-1)


def surface(point: Callable[[Floats, Floats], Floats], columns: int, rows: int) -> Shape:
    u, v = (axis.ravel() for axis in np.meshgrid(np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1)))
    step = 1e-4
    inside = v.clip(2 * step, 1 - 2 * step)  # A pole has no tangent.
    along_u = point(u + step, inside) - point(u - step, inside)
    along_v = point(u, inside + step) - point(u, inside - step)
    row, column = np.divmod(np.arange(rows * columns), columns)
    corners = (row * (columns + 1) + column)[np.argsort(column // BAND, kind="stable")]
    indices = corners[:, None] + (0, 1, columns + 2, 0, columns + 2, columns + 1)
    normal = unit(np.cross(along_u, along_v))
    return Shape(point(u, v), normal, np.stack([u, v], axis=-1), indices.astype(np.uint16).ravel())


def lathe(radius: Floats, height: Floats, u: Floats) -> Floats:
    return xyz(radius * np.sin(TAU * u), height, radius * np.cos(TAU * u))


def tube(path: Callable[[Floats], Floats], radius: float, columns: int, rows: int) -> Shape:
    def point(u: Floats, v: Floats) -> Floats:
        centre = path(TAU * u)
        ahead = unit(path(TAU * u + 1e-3) - centre)
        side = unit(np.cross(ahead, (0, 1, 0)))
        around = TAU * v[:, None]
        return centre + radius * (np.cos(around) * side + np.sin(around) * np.cross(side, ahead))

    return surface(point, columns, rows)


def floor() -> Shape:
    return surface(lambda u, v: xyz(60 * u - 30, 0 * u, 30 - 60 * v), 1, 1)


def globe() -> Shape:
    return surface(lambda u, v: 0.8 * lathe(np.sin(np.pi * v), -np.cos(np.pi * v), u), 32, 16)


def vase() -> Shape:
    def point(u: Floats, v: Floats) -> Floats:
        outside = np.minimum(v / 0.85, 1)
        lip = np.maximum(v - 0.85, 0) / 0.15
        radius = (0.44 + 0.23 * np.sin(7 * outside - 0.5)) * (1 - lip)
        return lathe(radius, 1.9 * outside - 0.6 * lip, u)

    return surface(point, 24, 20)


def knot() -> Shape:
    def path(t: Floats) -> Floats:
        return lathe(0.85 + 0.36 * np.cos(3 * t), 0.42 * np.sin(3 * t), 2 * t / TAU)

    shape = tube(path, 0.23, 96, 12)
    shape.uv[:, 0] *= 12
    return shape


def hoop(time: float) -> Shape:
    """A ring with a wave running round it: the one mesh that changes every frame."""
    shape = tube(lambda t: lathe(1.12 + 0 * t, 0.07 * np.sin(6 * t + 3 * time), t / TAU), 0.075, 64, 6)
    shape.uv[:, 0] = 16 * shape.uv[:, 0] + time % 1
    return shape
