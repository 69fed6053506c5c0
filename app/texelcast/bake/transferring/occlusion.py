"""Ambient occlusion for each texel, by rays.

Each texel needs a hundred or so. In a large texture, the texels of a small square share them out, and are then
averaged over such a square (interleaved sampling: Keller and Heidrich, 2001).
"""

import math

import numpy as np

from ...progress import steps
from ...values.arrays import Array, unit
from ..filling.links import Links, within_islands
from ..surface_samples import Page, squares_around
from .matching import Searchable

SHARING = {1 << 16: (1, 128), 1 << 18: (2, 128), 1 << 21: (4, 128), math.inf: (4, 64)}
"""For up to so many texels: the side of a square, and the rays that it shares."""
CLEARANCE = 1e-4
"""Of the reach: how far above its face a ray starts."""


def openness_of(model: Searchable, page: Page, points: Array, normals: Array, fronts: Array, reach: float) -> Array:
    """The share of the sky that is open, weighted by the cosine. `fronts` are the faces' own normals."""
    side, rays = next(sharing for most, sharing in SHARING.items() if len(points) <= most)
    y, x = np.nonzero(page.covered)
    turns = x % side + side * (y % side)
    directions = _over_the_sky(rays).reshape(-1, side**2, 3).swapaxes(0, 1)
    clearance = max(CLEARANCE * reach, 2e-6 * float(np.abs(points).max()))
    openness = np.empty(len(points), np.float32)
    for turn, own_directions in steps(enumerate(directions), side**2, "casting rays for occlusion"):
        own = np.flatnonzero(turns == turn)
        frames = np.concatenate([squares_around(normals[own]), normals[own, None]], axis=1).astype(np.float32)
        front = fronts[own]
        starts = points[own] + clearance * front
        blocked = np.zeros(len(own))
        for direction in own_directions:
            ways = direction @ frames
            ways -= 2 * front * np.einsum("nk,nk->n", ways, front).clip(None, 0)[:, None]  # never into its own face
            blocked += model.blocks(starts, reach * ways)
        openness[own] = 1 - blocked / len(own_directions)
    return openness if side == 1 else _averaged(openness, within_islands(page), side)


def _over_the_sky(count: int) -> Array:
    """A Fibonacci lattice on the disc, lifted onto the hemisphere. Every fourth point, say, is well spread too."""
    radii = np.sqrt((np.arange(count) + 0.5) / count)
    angles = np.arange(count) * np.pi * (3 - 5**0.5)
    return unit(np.column_stack([radii * np.cos(angles), radii * np.sin(angles), np.sqrt(1 - radii**2)])).astype(
        np.float32
    )


def _averaged(values: Array, links: tuple[Links, Links], side: int) -> Array:
    """Within its island, over a square that holds each share of the rays equally."""
    for one, other in links:
        before = np.arange(len(values))
        after = before.copy()
        before[other] = one
        after[one] = other
        if side == 2:
            values = (values[before] + 2 * values + values[after]) / 4
        else:
            pairs = values[before] + values[after]
            values = (values + pairs + (values[before[before]] + values[after[after]]) / 2) / 4
    return values
