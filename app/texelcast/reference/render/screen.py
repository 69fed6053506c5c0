"""Vertices on the screen, and the samples of a pixel."""

import math

import numpy as np

from ...plan.render.passes import RenderPass, Transforms
from ...plan.tiles import Tile
from ...values.arrays import Array, unit

NO_TRIANGLE = -1
NUDGE = 1 / 256


def on_screen(points: Array, transforms: Transforms) -> Array:
    """Points (n, 3) in ray space as (x, y, w, s): the point is (x, y, w)·s, and w is 1 in front of the near plane."""
    z = points[:, 2:]
    if transforms.optics:
        return np.column_stack([unit(points), np.linalg.norm(points, axis=1)])
    if transforms.parallel:
        return np.hstack([points[:, :2], np.ones_like(z), z])
    s = np.maximum(np.abs(z), transforms.near)
    return np.hstack([points / s, s])


def inverse_depth_of(vertices: Array, transforms: Transforms) -> Array:
    return -vertices[..., 3] if transforms.parallel else 1 / vertices[..., 3]


def sample_offsets(render_pass: RenderPass) -> Array:
    """(stored samples, 2): the samples, in a tilted square lattice, and then the centre."""
    side = math.isqrt(render_pass.samples)
    row = np.arange(render_pass.samples)
    samples = (np.column_stack([row % side * side + side - 1 - row // side, row]) + 0.5) / render_pass.samples
    return np.vstack([samples, (0.5, 0.5)])[: render_pass.stored_samples]


def bounds_of(corners: Array, tile: Tile) -> tuple[Array, Array]:
    """The low and high corner of the part of the tile that each triangle (n, 3, 4) can touch."""
    start = np.array(tile[:2])
    end = np.add(tile[:2], tile.size)
    in_front = corners[..., 2] == 1
    low, high = corners[..., :2].min(axis=1).clip(start, end), corners[..., :2].max(axis=1).clip(start, end)
    crossing = ~in_front.all(axis=1)
    low[crossing] = start
    high[crossing] = np.where(in_front[crossing].any(axis=1, keepdims=True), end, start)
    return low, high


def pixels_of(tile: Tile, places: Array) -> Array:
    return np.column_stack(np.divmod(places, tile.width)[::-1]) + tile[:2]
