"""Sums the warped images of a stitch."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...plan.consensus import robust_weight
from ...plan.tiles import Tile
from ...plan.warp import BLEND_SUMS, BlendLayer, WarpJob
from ...values.arrays import Array
from ...values.color import to_linear
from ...values.image import rescaled
from ..texture.levelling import burnt, levelled
from .warp import warp


def depth_inside(layer: BlendLayer, point: Array) -> Array:
    from_sides = np.minimum(point, layer.optics.size - point)
    inside_frame = from_sides[..., 1] if layer.optics.goes_round else from_sides.min(axis=-1)
    return np.minimum(inside_frame, layer.radius - np.linalg.norm(point - layer.optics.center, axis=-1))


def blend(layers: Sequence[BlendLayer], tile: Tile) -> Array:
    def warped(job: WarpJob) -> Array:
        as_floats = None if job.source is None else rescaled(job.source, np.float32)
        return np.nan_to_num(warp(replace(job, source=as_floats), tile))

    sums = np.zeros((tile.height, tile.width, BLEND_SUMS))
    for layer in layers:
        share = np.fmax(depth_inside(layer, warp(layer.points, tile)) + layer.reach, 0) / min(layer.optics.size)
        stored = warped(layer.light)
        alpha = (stored[..., -1] if layer.light.alpha else 1) * (share > 0)
        if layer.mask:
            alpha = alpha * warped(layer.mask)[..., 0] ** 8
        weight = share**2 * alpha
        if layer.residual:
            weight *= robust_weight(warped(layer.residual)[..., 0])
        own = stored[..., [0, 0, 0] if stored.shape[2] < 3 else [0, 1, 2]]
        own = to_linear(own) if layer.light.linear_light else own
        gain = np.array(layer.gain)
        if layer.ceiling:
            weight *= 2 ** (-10 * burnt(own, gain, layer.ceiling))
        sums[..., :3] += weight[..., None] * (levelled(own, gain, layer.ceiling) if layer.ceiling else gain * own)
        sums[..., 3] += weight
        sums[..., 4] = np.maximum(sums[..., 4], alpha)
    return sums.astype(np.float32)
