"""Sixteen texels under the Catmull-Rom spline, which passes through each texel and so keeps edges sharp."""

import numpy as np

from ...values.arrays import Array
from .texture import Texture, texel, weighted


def catmull_rom(t: Array) -> Array:
    s = 1 - t
    return 0.5 * np.array([-t * s * s, s * (2 + t * (2 - 3 * t)), t * (2 + s * (2 - 3 * s)), -s * t * t])


def filter_bicubic(image: Texture, p: Array, jacobian: Array) -> Array:
    corner, t = np.divmod(p - 0.5, 1)
    across, down = catmull_rom(t[:, 0]), catmull_rom(t[:, 1])
    total = np.zeros((len(p), image.texels.shape[2]))
    for i, j in np.ndindex(4, 4):
        total += weighted(across[i] * down[j], texel(image, np.add(corner, (i - 1, j - 1))))
    return total
