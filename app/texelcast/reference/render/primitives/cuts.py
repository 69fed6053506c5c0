"""The planes of `clip`. A draw shows nothing that lies above any of its own."""

import numpy as np

from ....values.arrays import Array
from ..draw import Triangles


def heights_of(t: Triangles) -> Array:
    """(n, 3, planes)."""
    return t.positions() @ t.cuts[:, :3].T + t.cuts[:, 3]


def is_cut_at(heights: Array, weights: Array) -> Array:
    return np.asarray((np.einsum("nck,nc->nk", heights, weights) > 0).any(axis=1))
