"""Reads a texture at scattered points, by a warp whose pixels are those points."""

import numpy as np

from ...plan.warp import FreeMap, WarpJob
from ...render.backends import Engine
from ...scene.texture import Sampler
from ...values.arrays import Array, ceil_div
from ...values.color import to_linear
from ...values.image import has_alpha, relaid, rescaled, with_channels

ROW = 2048


def filtered(engine: Engine, sampler: Sampler, uv: Array, jacobians: Array) -> Array:
    """(n, 4) float32, with colours in linear light. `jacobians` is (n, 2, 2): a column for each side of a spot."""
    image = sampler.texture
    pixels = with_channels(image.pixels)
    size = min(len(uv), ROW), ceil_div(len(uv), ROW)
    is_one_wrap = sampler.wrap[0] == sampler.wrap[1]
    points = (uv if is_one_wrap else _wrapped(uv, sampler)) * image.size
    geometry = FreeMap(
        np.resize(points.astype(np.float32), (size[1], size[0], 2)),
        np.resize(jacobians * np.array(image.size, np.float32)[:, None], (size[1], size[0], 2, 2)),
    )
    job = WarpJob(
        geometry,
        image.size,
        size,
        pixels,
        "area" if sampler.pixelated else sampler.filter,
        sampler.wrap[0] if is_one_wrap else "clamp",
        alpha=image.is_color and has_alpha(pixels),
        linear_light=image.is_color,
    )
    values = rescaled(relaid(engine.warp(job), 3, alpha=True), np.float32).reshape(-1, 4)[: len(uv)]
    if image.is_color:
        values[:, :3] = to_linear(values[:, :3])
    return values


def _wrapped(uv: Array, sampler: Sampler) -> Array:
    """A warp has one wrap for both axes."""
    ways = {"repeat": uv % 1, "mirror": 1 - np.abs(uv % 2 - 1), "clamp": uv}
    return np.column_stack([ways[wrap][:, axis] for axis, wrap in enumerate(sampler.wrap)])
