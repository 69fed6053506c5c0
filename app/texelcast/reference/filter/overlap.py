"""Exact areas of quads cut by horizontal and vertical lines, as sums over their four edges."""

from typing import NamedTuple

import numpy as np

from ...values.arrays import Array
from ..mapping.hit import columns, determinant

_CORNERS = np.array([(-0.5, 0.5, 0.5, -0.5), (-0.5, -0.5, 0.5, 0.5)])


class Slab(NamedTuple):
    """The part of each quad between two heights; every field is (n, 4)."""

    left: Array
    right: Array
    rise: Array


def reach_of(sides: Array) -> Array:
    return np.abs(sides).sum(axis=2) / 2


def corners_of(sides: Array) -> Array:
    """(n, 2, 4): the x and y of parallelograms' corners, wound so that areas come out positive."""
    return sides * columns(np.ones(()), np.sign(determinant(sides)))[:, None] @ _CORNERS


def slab_of(corners: Array, top: Array, bottom: Array) -> Slab:
    x, y = corners.swapaxes(0, 1)
    next_x, dy = np.roll(x, -1, axis=1), np.roll(y, -1, axis=1) - y
    lean = (next_x - x) / np.where(np.abs(dy) < 1e-20, 1, dy)
    y0 = y.clip(top[:, None], bottom[:, None])
    y1 = np.roll(y0, -1, axis=1)
    x0, x1 = ((x + (end - y) * lean).clip(np.minimum(x, next_x), np.maximum(x, next_x)) for end in (y0, y1))
    return Slab(np.minimum(x0, x1), np.maximum(x0, x1), y1 - y0)


def area_left_of(slab: Slab, x: Array) -> Array:
    run, beyond = slab.right - slab.left, np.maximum(x[:, None] - slab.left, 0)
    passed = np.minimum(beyond, run)
    mean_x = passed * (1 - passed / (2 * np.maximum(run, 1e-20))) - beyond
    return (slab.rise * mean_x).sum(axis=1)


def area_in_pixel(corners: Array) -> Array:
    half = np.full(len(corners), 0.5)
    slab = slab_of(corners, -half, half)
    return area_left_of(slab, half) - area_left_of(slab, -half)


def share_inside(sides: Array, low: Array, high: Array) -> Array:
    reach = reach_of(sides)
    low, high = low.clip(-reach, reach), high.clip(-reach, reach)
    slab = slab_of(corners_of(sides), low[:, 1], high[:, 1])
    area = area_left_of(slab, high[:, 0]) - area_left_of(slab, low[:, 0])
    return area / np.maximum(np.abs(determinant(sides)), 1e-30)
