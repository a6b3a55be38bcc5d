"""Textures. Each is 128×128 RGBA, with the gloss in alpha."""

import numpy as np
from numpy.typing import NDArray

from .maths import Floats
from .shapes import TAU

SIZE = 128
U, V = np.meshgrid((np.arange(SIZE) + 0.5) / SIZE, (np.arange(SIZE) + 0.5) / SIZE)

Pixels = NDArray[np.uint8]


def blend(first: int, second: int, edge: Floats) -> Pixels:
    """Two 0xRRGGBBAA colours: the first where `edge` is below -1, the second where it is above 1."""
    low, high = (np.array(list(colour.to_bytes(4, "big"))) for colour in (first, second))
    return np.rint(low + (high - low) * (edge.clip(-1, 1)[..., None] + 1) / 2).astype(np.uint8)


def tiles() -> Pixels:
    veins = np.sin(TAU * (3 * U + 2 * V) + 2.5 * np.sin(TAU * 2 * V) + np.sin(TAU * 5 * U))
    return blend(0x56627A30, 0xE0D6C430, 0.85 * np.sign(np.sin(TAU * U) * np.sin(TAU * V)) + 0.05 * veins)


def continents() -> Pixels:
    height = np.sin(TAU * 3 * U + 2 * np.sin(9 * V)) * np.sin(11 * V + np.sin(TAU * 2 * U))
    height += 0.35 * np.sin(TAU * 7 * U + 17 * V) * np.sin(29 * V)
    return blend(0x1668C8FF, 0x7CC85A20, 8 * (height - 0.25))


def glaze() -> Pixels:
    zigzag = np.abs(8 * U % 1 - 0.5)
    return blend(0x0E9690D0, 0xF6EEDCD0, 5 * (np.sin(TAU * (5 * V + 0.8 * zigzag)) - 0.45))


def braid() -> Pixels:
    return blend(0xDC3428FF, 0xFFB838FF, 3 * (np.sin(TAU * (U + V)) - 0.2))


def candy() -> Pixels:
    return blend(0xFFF4F0C0, 0xE0389CC0, 3 * np.sin(TAU * (U + V)))
