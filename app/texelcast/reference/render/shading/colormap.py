"""Values become colours only after they are interpolated."""

import numpy as np

from ....plan.scales import Scale
from ....values.arrays import Array
from ....values.color import linear_rgba


def color_of_step(scale: Scale, place: Array, is_nan: Array) -> Array:
    return linear_rgba(scale.table)[np.where(is_nan, scale.steps, place.clip(0, scale.steps - 1).astype(int))]


def mapped_color(scale: Scale, corners: Array, uv: Array, jacobian: Array) -> Array:
    """`corners` is (n, 3, 2)."""
    rise = corners[:, 1:, 0] - corners[:, :1, 0]
    width = np.abs(np.einsum("nk,nkp->np", rise, jacobian)).max(axis=1).clip(0, 1)
    high = corners[:, 0, 0] + (rise * uv).sum(axis=1) + width / 2
    upper_share = np.minimum(high % 1 / np.maximum(width, 1e-6), 1)[:, None]
    is_nan = corners[..., 1].sum(axis=1) > 0
    return (
        color_of_step(scale, high - width, is_nan) * (1 - upper_share)
        + color_of_step(scale, high, is_nan) * upper_share
    )
