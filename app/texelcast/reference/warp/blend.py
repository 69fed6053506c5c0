"""Sums the warped images of a stitch."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...plan.tiles import Tile
from ...plan.warp import BLEND_SUMS, BlendLayer, WarpJob
from ...values.arrays import Array
from ...values.color import to_linear
from ...values.image import rescaled
from ..bake.weight_map import weight_map_at
from ..texture.levelling import burnt, levelled
from .warp import warp


def depth_inside(layer: BlendLayer, point: Array) -> Array:
    from_sides = np.minimum(point, layer.optics.size - point)
    inside_frame = from_sides[..., 1] if layer.optics.goes_round else from_sides.min(axis=-1)
    return np.minimum(inside_frame, layer.radius - np.linalg.norm(point - layer.optics.center, axis=-1))


def blend(layers: Sequence[BlendLayer], tile: Tile) -> Array:
    def warped(job: WarpJob, region: Tile) -> Array:
        as_floats = None if job.source is None else rescaled(job.source, np.float32)
        return np.nan_to_num(warp(replace(job, source=as_floats), region))

    whole = np.zeros((tile.height, tile.width, BLEND_SUMS))
    for layer in layers:
        region = layer.region or tile
        sums = whole[region.within(tile)]
        points = warp(layer.points, region)
        share = np.minimum(np.fmax(depth_inside(layer, points) + layer.reach, 0) / layer.feather, 1)
        stored = warped(layer.light, region)
        alpha = (stored[..., -1] if layer.light.alpha else 1) * (share > 0)
        if layer.mask:
            alpha = alpha * warped(layer.mask, region)[..., 0] ** 8
        factors = np.ones(4)
        if layer.weight_map is not None:
            factors = weight_map_at(layer.weight_map, np.nan_to_num(points), layer.optics.size)
        gain = factors[..., :3]
        weight = share**2 * alpha * factors[..., 3]
        own = stored[..., [0, 0, 0] if stored.shape[2] < 3 else [0, 1, 2]]
        own = to_linear(own) if layer.is_srgb else own
        if layer.ceiling:
            weight *= 2 ** (-10 * burnt(own, gain, layer.ceiling))
        sums[..., :3] += weight[..., None] * (levelled(own, gain, layer.ceiling) if layer.ceiling else gain * own)
        sums[..., 3] += weight
        sums[..., 4] = np.maximum(sums[..., 4], alpha)
    return whole.astype(np.float32)
