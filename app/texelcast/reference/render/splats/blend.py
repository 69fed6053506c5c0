"""Blends the list of each cell from front to back."""

from typing import NamedTuple

import numpy as np

from ....plan.render.passes import RenderPass
from ....plan.render.splats import SplatPlan
from ....plan.render.tolerances import SPENT_ON_SPLATS
from ....plan.tiles import Tile
from ....values.arrays import Array
from ..rays import TileRays
from ..screen import pixels_of
from ..shading.veil import Slabs
from .prepare import Prepared
from .sort import lists_of
from .splat import passage_of, point_along, splat_alpha


class Blended(NamedTuple):
    """For each pixel of a tile."""

    rays: Array
    slabs: Slabs
    depth: Array  # where half of the light is gone
    set: Array  # of the splat with the largest share
    vertex: Array  # of that splat, in its set


def blend(
    render_pass: RenderPass, plan: SplatPlan, prepared: Prepared, tile: Tile, rays: TileRays, bounds: Array
) -> Blended:
    transforms = render_pass.transforms
    places = np.arange(tile.width * tile.height)
    ray = rays.ray_at(pixels_of(tile, places) + 0.5)
    own = ray.direction if transforms.optics else np.column_stack([ray.p, np.ones(len(places))])
    sums = np.zeros((3, len(places), 4))
    blended = Blended(own, Slabs(bounds, sums), np.zeros(len(places)), *np.zeros((2, len(places)), int))
    cuts = np.array([each.cuts for each in plan.sets])
    for cell, listed in lists_of(prepared, tile, transforms.optics.period if transforms.optics else 0):
        pixels = places.reshape(tile.height, tile.width)[cell.region].ravel()
        pixels = pixels[~np.isnan(own[pixels, 0])]
        splat = prepared.splat.at(listed)
        passage = passage_of(splat, own[pixels], transforms.parallel)
        alpha = splat_alpha(splat, passage) * is_kept(own[pixels], passage.depth, cuts[splat.set], transforms.parallel)
        for slab in render_pass.splat_slabs:
            start, end = bounds[pixels, slab : slab + 2].T
            weights = _weights(alpha * ((passage.depth >= start) & (passage.depth < end)))
            sums[slab, pixels] = weights.T @ np.column_stack([splat.color, np.ones(len(listed))])
            if slab == 0:
                median = (weights.cumsum(axis=0) >= 0.5).argmax(axis=0)
                blended.depth[pixels] = passage.depth[median, np.arange(len(pixels))]
                blended.set[pixels] = splat.set[weights.argmax(axis=0)]
                blended.vertex[pixels] = prepared.indices[listed[weights.argmax(axis=0)]]
    return blended


def is_kept(rays: Array, depths: Array, cuts: Array, is_parallel: bool) -> Array:
    heights = point_along(rays, depths, is_parallel) @ cuts[..., :3].mT + cuts[:, None, :, 3]
    return np.asarray((heights <= 0).all(axis=2))


def _weights(alpha: Array) -> Array:
    """Each splat's share of each pixel."""
    light = np.vstack([np.ones_like(alpha[:1]), np.cumprod(1 - alpha[:-1], axis=0)])
    return np.where(light >= SPENT_ON_SPLATS, alpha * light, 0)
