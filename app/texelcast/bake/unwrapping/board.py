"""The free room in a texture that is being packed, as a grid."""

from typing import NamedTuple

import numpy as np

from ...values.arrays import Array, rounded_up

COLUMNS = 1024
"""Across the texture. All lengths here are in the width of a column."""
STRIDE = COLUMNS + 1  # each row ends in a wall
BAND = 64
"""Rows that are searched at a time."""


class Outline(NamedTuple):
    """The lowest and the highest point in each column."""

    low: Array
    high: Array


class Board:
    """It grows if it must.

    Attributes:
        top: the rows that are in use.
    """

    def __init__(self, rows: int) -> None:
        self.top = 0
        self._room = np.zeros((0, STRIDE), np.int16)  # at each cell, how many are free from there upwards
        self._grow(rows)

    def _grow(self, rows: int) -> None:
        more = np.full((rounded_up(rows, BAND), STRIDE), np.iinfo(np.int16).max, np.int16)
        more[:, -1] = 0
        self._room = np.concatenate([self._room, more])

    def place(self, options: list[Outline]) -> tuple[int, int, int]:
        """Places the one of those whose weight comes lowest, and returns which it was, and its x and y."""
        best = np.inf, 0, 0, np.zeros(0), np.zeros(0)
        for number, outline in enumerate(options):
            low = np.floor(outline.low + 1e-3).clip(0).astype(int)
            high = np.ceil(outline.high - 1e-3).clip(0).astype(int)
            low = np.minimum(low, high)
            if len(low) <= COLUMNS:
                if (lacking := self.top + high.max() + 2 * BAND - len(self._room)) > 0:
                    self._grow(lacking + 4 * BAND)
                middle = np.average(low + high, weights=high - low + 1e-9) / 4 + high.max() / 2
                at = self._first_fit(low, high - low, min(best[0] - middle, self.top + 1))
                if at is not None and at // STRIDE + middle < best[0]:
                    best = at // STRIDE + middle, number, at, low, high
        _, number, at, low, high = best
        y, x = divmod(at, STRIDE)
        rows, room = np.arange(-y, high.max(), dtype=np.int16)[:, None], self._room[: y + high.max(), x : x + len(low)]
        np.minimum(room, (low.astype(np.int16) - rows).clip(0), out=room, where=(rows < high) & (low < high))
        self.top = max(self.top, y + int(high.max()))
        return number, x, y

    def _first_fit(self, low: Array, needs: Array, limit: float) -> int | None:
        """Columns from all over the outline rule out most places, and the rest are tried only on what is left."""
        room, offsets, needs = self._room.ravel(), low * STRIDE + np.arange(len(low)), needs.clip(1).astype(np.int16)
        order = np.argsort(np.arange(len(low)) * 0.618034 % 1)
        some, count = np.r_[needs.argmax(), 0, len(low) - 1, order[1:4]], BAND * STRIDE
        for start in range(0, int(np.ceil(limit)) * STRIDE, count):
            fits = np.ones(count, bool)
            for column in some:
                fits &= room[start + offsets[column] :][:count] >= needs[column]
            places = np.flatnonzero(fits) + start
            for first in range(0, len(places), 2048):
                left = places[first : first + 2048]
                for columns in (order[4:12], order[12:48], order[48:]):
                    if len(left) and len(columns):
                        left = left[(room[offsets[columns, None] + left] >= needs[columns, None]).all(axis=0)]
                if len(left):
                    return int(left[0])
        return None
