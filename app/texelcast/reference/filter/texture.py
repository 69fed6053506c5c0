"""Textures and their mip levels. A filter takes points (n, 2) and Jacobians, both in texels of level 0."""

import functools
from collections.abc import Callable

import numpy as np

from ...values.arrays import Array
from ...values.choices import WarpWrap
from ..texture.mipmap import mipmap


class Texture:
    """float64 texels (height, width, channels), ready to be averaged. `budget` is the area filter's."""

    def __init__(self, texels: Array, wrap: tuple[WarpWrap, WarpWrap], budget: float) -> None:
        self.texels = texels
        self.wrap = wrap
        self.budget = budget
        self.size = np.array(texels.shape[1::-1])
        self.last_level = int(self.size.max()).bit_length() - 1

    @functools.cached_property
    def _next(self) -> "Texture":
        return Texture(mipmap(self.texels), self.wrap, self.budget)

    def mip(self, n: int) -> "Texture":
        return self._next.mip(n - 1) if n else self

    def by_level(self, levels: Array, work: Callable[["Texture", Array], Array]) -> Array:
        """Calls `work` with each level that occurs and the indices of the points that want it."""
        result = np.empty((len(levels), self.texels.shape[2]))
        for n in np.unique(levels):
            points = np.flatnonzero(levels == n)
            result[points] = work(self.mip(int(n)), points)
        return result


def wrapped(i: Array, size: int, mode: WarpWrap) -> Array:
    i = np.nan_to_num(i, posinf=0, neginf=0)
    if mode == "repeat":
        i = i % size
    if mode == "mirror":
        i = np.minimum(i % (2 * size), (-1 - i) % (2 * size))
    return i.clip(0, size - 1).astype(int)


def texel(level: Texture, xy: Array) -> Array:
    x, y = (wrapped(xy[:, axis], level.size[axis], level.wrap[axis]) for axis in (0, 1))
    return level.texels[y, x]


@np.errstate(invalid="ignore")
def weighted(weight: Array, value: Array) -> Array:
    return np.where(weight[..., None] != 0, weight[..., None] * value, 0)
