"""Bilinear in the two mip levels whose texels are nearest in size to the pixel's longer side."""

import numpy as np

from ...values.arrays import Array
from .bilinear import filter_bilinear
from .texture import Texture, weighted


def in_level(image: Texture, n: Array, p: Array) -> Array:
    return image.by_level(n, lambda level, points: filter_bilinear(level, p[points] * (level.size / image.size), None))


def blurred(image: Texture, p: Array, width: Array) -> Array:
    lod = np.minimum(np.log2(np.fmax(width, 1)), image.last_level)
    t = lod % 1
    return weighted(1 - t, in_level(image, np.floor(lod), p)) + weighted(t, in_level(image, np.ceil(lod), p))


def filter_trilinear(image: Texture, p: Array, jacobian: Array) -> Array:
    return blurred(image, p, np.linalg.norm(jacobian, axis=1).max(axis=1))
