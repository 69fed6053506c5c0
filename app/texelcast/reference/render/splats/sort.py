"""Gives each cell of a tile the list of its splats, from front to back."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....plan.render.tolerances import SPLAT_CELL
from ....plan.tiles import Tile
from ....values.arrays import Array, ceil_div, ranks
from .prepare import Prepared


class Cells(NamedTuple):
    """Of each splat: (n, 2). Those beyond the last column go on at the first."""

    first: Array
    size: Array


def cells_in_tile(tile: Tile) -> Array:
    return ceil_div(np.array(tile.size), SPLAT_CELL)


def cells_in(boxes: Array, tile: Tile) -> Cells:
    start, end = np.ceil(boxes.reshape(-1, 2, 2) - tile[:2] - 0.5).clip(0, tile.size).astype(int).swapaxes(0, 1)
    first = start // SPLAT_CELL
    return Cells(first, (ceil_div(end, SPLAT_CELL) - first) * (start < end).all(axis=1, keepdims=True))


def cells_around(boxes: Array, tile: Tile, period: float) -> Cells:
    turn = np.array([period, 0, period, 0])
    boxes = boxes - turn * np.floor((boxes[:, :1] - tile.x) / period)
    right = cells_in(boxes, tile)
    left = cells_in(boxes - turn, tile)
    has_right = right.size[:, :1] > 0
    both = np.minimum(right.size + left.size * (1, 0), cells_in_tile(tile))
    return Cells(np.where(has_right, right.first, left.first), np.where(has_right, both, left.size))


def distribute(first: Array, count: Array, digits: int) -> tuple[Array, Array]:
    """Each entry goes to every digit of its range. Returns the entries and their digits, by digit and then in order."""
    entries = np.repeat(np.arange(len(first)), count)
    own = (first[entries] + ranks(count)) % digits
    order = np.argsort(own, kind="stable")
    return entries[order], own[order]


def lists_of(prepared: Prepared, tile: Tile, period: float) -> Iterator[tuple[Tile, Array]]:
    """Each cell that has any splats, counted from the tile's corner, with their places in `prepared`."""
    cells = cells_around(prepared.boxes, tile, period) if period else cells_in(prepared.boxes, tile)
    columns, rows = cells_in_tile(tile)
    splats = np.argsort(prepared.depths, kind="stable")
    entries, column = distribute(cells.first[splats, 0], cells.size[splats, 0], columns)
    splats = splats[entries]
    entries, row = distribute(cells.first[splats, 1], cells.size[splats, 1], rows)
    numbers, starts = np.unique(row * columns + column[entries], return_index=True)
    for number, listed in zip(numbers.tolist(), np.split(splats[entries], starts[1:]), strict=False):
        y, x = divmod(number, int(columns))
        yield Tile(SPLAT_CELL * x, SPLAT_CELL * y, SPLAT_CELL, SPLAT_CELL).overlap(Tile(0, 0, *tile.size)), listed
