"""Finds the texels that a filter reads, by watching its twin."""

from typing import Any, NamedTuple

import numpy as np

from ...reference.dispatch import filter_with
from ...reference.filter.texture import Texture
from ...values.arrays import Array
from ...values.choices import Filter


class Read(NamedTuple):
    level: int  # whose texels are 2 to that power wide
    x: int
    y: int


class _Noting:
    """Stands in for a level's texels."""

    def __init__(self, texels: Array, level: int, reads: set[Read]) -> None:
        self.shape = texels.shape
        self._texels = texels
        self._level = level
        self._reads = reads

    def __getitem__(self, where: tuple[Array, Array]) -> Array:
        rows, columns = (np.ravel(each).tolist() for each in where)
        self._reads.update(Read(self._level, x, y) for x, y in zip(columns, rows, strict=True))
        return self._texels[where]


class _Watched(Texture):
    def __init__(self, plain: Texture, reads: set[Read], level: int = 0) -> None:
        noting: Any = _Noting(plain.texels, level, reads)
        super().__init__(noting, plain.wrap, plain.budget)
        self._plain = plain
        self._reads = reads

    def mip(self, n: int) -> Texture:
        return _Watched(self._plain.mip(n), self._reads, n)


def reads_of(texture: Texture, filter: Filter, point: Array, jacobian: Array) -> set[Read]:
    """The point and its Jacobian are in texels of level 0."""
    reads: set[Read] = set()
    filter_with(filter, _Watched(texture, reads), point[None], jacobian[None])
    return reads
