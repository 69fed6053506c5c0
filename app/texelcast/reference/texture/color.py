"""From a pixel as it is stored to light that can be added up, and back."""

import numpy as np

from ...values.arrays import Array
from ...values.color import linear_rgba, premultiplied, to_srgb


def straight(color: Array) -> Array:
    alpha = color[..., -1:]
    colors = np.divide(color[..., :-1], alpha, out=np.zeros_like(color[..., :-1]), where=alpha > 0)
    return np.concatenate([colors, alpha], axis=-1)


def decoded(stored: Array) -> Array:
    return premultiplied(linear_rgba(stored))


def encoded(light: Array) -> Array:
    return np.concatenate([to_srgb(straight(light)[..., :3]), light[..., 3:]], axis=-1)
