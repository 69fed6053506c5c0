"""The depths that bound the slabs into which meshes cut each pixel's ray."""

import numpy as np

from ....plan.render.tolerances import DEPTH_EDGE
from ....plan.tiles import Tile
from ....values.arrays import Array
from ..rays import TileRays
from ..screen import NO_TRIANGLE, pixels_of, sample_offsets
from ..visibility.cover import Cover
from ..visibility.depth_test import depth_test

ENDLESS = 3e38


def bounds_of_slabs(cover: Cover, tile: Tile, rays: TileRays, visibility: Array, pixel_width: float) -> Array:
    """(pixels, 4), given the visibility of the nearest surfaces."""
    is_layered = cover.state.render_pass.layers > 1
    opaque = depth_test(cover, tile, rays, None, opaque_only=True).shown if is_layered else visibility
    near, far = depths_in(cover, tile, rays, opaque, pixel_width)
    nearest = np.minimum(depths_in(cover, tile, rays, visibility, pixel_width)[0], near)
    return np.column_stack([np.full_like(near, -ENDLESS), nearest, near, far])


def depth_at(cover: Cover, tile: Tile, rays: TileRays, triangles: Array, offset: Array) -> Array:
    depths = np.full(len(triangles), ENDLESS)
    covered = np.flatnonzero(triangles != NO_TRIANGLE)
    inverse_depth = cover.fragments(triangles[covered], rays.ray_at(pixels_of(tile, covered) + offset)).inverse_depth
    depths[covered] = -inverse_depth if cover.state.render_pass.transforms.parallel else 1 / inverse_depth.clip(1e-37)
    return depths


def depths_in(cover: Cover, tile: Tile, rays: TileRays, visibility: Array, pixel_width: float) -> Array:
    """(2, pixels): of the nearest and the farthest sample. On one smooth surface, both are their mean."""
    render_pass = cover.state.render_pass
    offsets = sample_offsets(render_pass)[: render_pass.samples]
    depths = [depth_at(cover, tile, rays, visibility[:, i], offset) for i, offset in enumerate(offsets)]
    near = np.min(depths, axis=0)
    far = np.max(depths, axis=0)
    is_edge = far - near > DEPTH_EDGE * pixel_width * (1 if render_pass.transforms.parallel else near)
    return np.where(is_edge | (far == ENDLESS), (near, far), (near + far) / 2)
