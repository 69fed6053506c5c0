"""Lays splats over other things. They are mixed as they are encoded."""

from typing import NamedTuple

import numpy as np

from ....plan.render.passes import RenderPass
from ....values.arrays import Array
from ....values.color import premultiplied
from ....values.outputs import Output
from ...texture.color import decoded, encoded, straight


class Slabs(NamedTuple):
    bounds: Array  # (pixels, 4)
    sums: Array  # (3, pixels, 4), premultiplied


def splats_over(sums: Array, behind: Array) -> Array:
    return sums + (1 - sums[:, 3:]) * behind


def splats_over_light(sums: Array, light: Array) -> Array:
    return np.where(sums[:, 3:] > 0, decoded(straight(splats_over(sums, premultiplied(encoded(light))))), light)


def veil_at(slabs: Slabs, pixels: Array | slice, depth: Array | float) -> Array:
    """The splats behind the nearest surface that lie before something opaque at that depth."""
    near, far = slabs.bounds[pixels, 2:].T
    _, middle, back = slabs.sums[:, pixels]
    return splats_over(middle, back * (depth - near > far - depth)[:, None])


def veiled(render_pass: RenderPass, picture: Output, veil: Array, light: Array) -> Array:
    if picture == "radiance":
        return splats_over_light(veil, light)
    mixed = (splats_over if render_pass.tone_mapping == "gamma" else splats_over_light)(veil, light)
    return np.where(veil[:, 3:] > 0, np.minimum(mixed, mixed[:, 3:]), light)
