"""Finds the part of a tile that an image counts in, so that no more of it is warped."""

import math
from dataclasses import replace
from typing import cast

import numpy as np

from ..plan.tiles import Tile
from ..plan.warp import BlendLayer, Lenses
from ..values.arrays import Array
from ..values.image import size_of
from .survey import STANDING_BY

LATTICE = 32
"""Pixels between the rays that are tried."""


def within(layer: BlendLayer, tile: Tile, is_trimmed: bool) -> BlendLayer | None:
    """The layer with its region, if it has any. `is_trimmed` leaves out what lies beyond its seams."""
    lenses = cast(Lenses, layer.light.geometry)
    x, y = (
        np.linspace(start, start + length, max(length // LATTICE + 2, 17))
        for start, length in zip(tile[:2], tile.size, strict=True)
    )
    rays = lenses.output.rays_through(np.dstack(np.meshgrid(x, y))).direction @ lenses.turn.T
    spacing = max(np.linalg.norm(np.diff(rays, axis=axis), axis=2).max() for axis in (0, 1))
    is_near = ~(np.arccos(rays[..., 2].clip(-1, 1)) > lenses.source.field + 2 * spacing)
    if is_near.any() and spacing < 0.1 and not lenses.source.period:
        places = lenses.source.pixels_of(rays)[0]
        low, high = _counting_box(layer, is_trimmed)
        step = np.nan_to_num(np.abs(np.gradient(places, axis=(0, 1))).sum(axis=0), nan=np.inf)
        is_near &= ~((places + step < low) | (places - step > high)).any(axis=2)
    rows, columns = np.nonzero(is_near)
    if not len(rows):
        return None
    left, top = (int(marks[max(own.min() - 1, 0)]) for marks, own in ((x, columns), (y, rows)))
    right, bottom = (math.ceil(marks[min(own.max() + 1, len(marks) - 1)]) for marks, own in ((x, columns), (y, rows)))
    return replace(layer, region=Tile(left, top, right - left, bottom - top))


def _counting_box(layer: BlendLayer, is_trimmed: bool) -> tuple[Array, Array]:
    """The corners of the part of its image that is needed."""
    size = np.array(layer.optics.size)
    if not is_trimmed or layer.weight_map is None:
        return np.full(2, -layer.reach), size + layer.reach
    cells = np.argwhere(layer.weight_map[..., 3] > 2 * STANDING_BY)[:, ::-1]
    cell = size / size_of(layer.weight_map)
    return (cells.min(axis=0, initial=1 << 20) - 4) * cell, (cells.max(axis=0, initial=-8) + 5) * cell
