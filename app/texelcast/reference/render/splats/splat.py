"""A splat as the camera sees it: the plane mapping, with a Gaussian for its texture."""

from typing import NamedTuple

import numpy as np

from ....plan.render.tolerances import FAINTEST_SPLAT, STRONGEST_SPLAT
from ....values.arrays import Array


class Splat(NamedTuple):
    """n of them."""

    frame: Array  # (n, 3, 3): times a ray, it gives (x, y, z), and the ray meets the splat's plane at (x, y) / z
    curvature: Array
    opacity: Array
    color: Array
    set: Array

    def at(self, index: Array) -> "Splat":
        return Splat(*(each[index] for each in self))


class Passage(NamedTuple):
    """Where each ray comes nearest to each centre: (n, rays)."""

    squared: Array
    depth: Array


@np.errstate(all="ignore")
def passage_of(splat: Splat, rays: Array, is_parallel: bool) -> Passage:
    x, y, z = (splat.frame @ rays.T).swapaxes(0, 1)
    off_centre = x * x + y * y
    if is_parallel:
        return Passage(off_centre, z)
    curvature = splat.curvature[:, None]
    length = z * z + curvature * off_centre
    return Passage(np.where(z > 0, off_centre / length, 1 / curvature), np.where(z > 0, z / length, 0))


def splat_alpha(splat: Splat, passage: Passage) -> Array:
    alpha = np.minimum(splat.opacity[:, None] * np.exp(-0.5 * passage.squared), STRONGEST_SPLAT)
    return np.where(alpha >= FAINTEST_SPLAT, alpha, 0)


def point_along(rays: Array, depth: Array, is_parallel: bool) -> Array:
    """In ray space. The depths are (..., rays)."""
    return rays * np.where([not is_parallel] * 2 + [True], depth[..., None], 1)
