"""4×4 matrices, stored by rows: give them to GL with `transpose` true."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating]


def unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def place(x: float, y: float, z: float, turn: float = 0, tilt: float = 0) -> Floats:
    """Tilts about the x axis, turns about the y axis, then moves."""
    cos, sin = np.cos(turn), np.sin(turn)
    turned = np.array([[cos, 0, sin, x], [0, 1, 0, y], [-sin, 0, cos, z], [0, 0, 0, 1]])
    cos, sin = np.cos(tilt), np.sin(tilt)
    tilted = np.array([[1, 0, 0, 0], [0, cos, -sin, 0], [0, sin, cos, 0], [0, 0, 0, 1]])
    return (turned @ tilted).astype(np.float32)


def look_at(eye: Floats, target: ArrayLike) -> Floats:
    back = unit(eye - target)
    right = unit(np.cross((0, 1, 0), back))
    view = np.identity(4)
    view[:3, :3] = right, np.cross(back, right), back
    view[:3, 3] = -view[:3, :3] @ eye
    return view


def perspective(degrees: float, aspect: float, near: float, far: float) -> Floats:
    zoom = 1 / np.tan(np.radians(degrees) / 2)
    matrix = np.diag([zoom / aspect, zoom, (far + near) / (near - far), 0])
    matrix[2, 3], matrix[3, 2] = 2 * far * near / (near - far), -1
    return matrix


def orthographic(radius: float, far: float) -> Floats:
    matrix = np.diag([1 / radius, 1 / radius, -2 / far, 1])
    matrix[2, 3] = -1
    return matrix
