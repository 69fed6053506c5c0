"""Triangles under a non-linear projection: the cones of directions in which they lie."""

import numpy as np

from .....values.arrays import Array, unit
from ....mapping.hit import dot


def edge_plane(a: Array, b: Array) -> Array:
    """Two faces that share an edge get exactly opposite planes."""
    return unit(np.cross(a + b, b - a))


def volume_of(corners: Array) -> Array:
    a, b, c = corners[..., :3].swapaxes(0, 1)
    return dot(a, np.cross(b - a, c - a))


def cone_of(corners: Array) -> Array:
    """(n, 3, 3): a row for each plane, facing inwards."""
    directions = corners[..., :3]
    return (
        edge_plane(directions, np.roll(directions, -1, axis=1)) * np.where(volume_of(corners) < 0, -1, 1)[:, None, None]
    )
