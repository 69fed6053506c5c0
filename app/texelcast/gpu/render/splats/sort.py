"""Sorts splats by their depth, and then shares them out among the lists of a tile's cells."""

import enum
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....plan.render.tolerances import SPLAT_CELL
from ....plan.tiles import Tile
from ....values.arrays import Array, Size, ceil_div
from ...device import Device
from ...drivers.interface import Download
from ...stages.declaration import Reads, Stage, Writes
from ...stages.resources import Buffer, Image
from ...storage import KeptBuffer, KeptTexelBuffer
from .prepare import Prepared

DIGITS = 256
FAN = 64
DEPTH_RUN = 1024
CELL_RUN = 128
"""How many entries an invocation takes. By cells, each may go to every digit, and llvmpipe allows 65,535 turns."""
MOST_ENTRIES = CELL_RUN * DIGITS * DIGITS
"""In the lists of one batch. That holds any one run, however large its splats are."""


class By(enum.IntEnum):
    DEPTH = 0
    COLUMN = 1
    ROW = 2


class Distribute(Stage):
    shader = "render/splats/sort/distribute"

    BY: int
    MOVES: bool
    UNSORTED: bool
    tile: Tile
    entries: Reads[Image | None]
    keys: Reads[Image]
    first_entry: int
    end_entry: int
    run_length: int
    shift: int
    counters: Writes[Buffer]
    new_entries: Writes[Image]


class Scan(Stage):
    shader = "render/splats/sort/scan"

    FAN: int
    DOWNWARDS: bool
    counters: Writes[Buffer]
    level_at: int
    level_end: int


class Measure(Stage):
    shader = "render/splats/sort/measure"

    entries: Reads[Image]
    keys: Reads[Image]
    end_entry: int
    run_length: int
    sizes: Writes[Buffer]


class FindStarts(Stage):
    shader = "render/splats/sort/starts"

    tile: Tile
    entries: Reads[Image]
    counters: Reads[Buffer]
    runs: int
    starts: Writes[Buffer]


class Entries(NamedTuple):
    image: Image | None  # None for the splats in their own order
    places: range


class CellLists(NamedTuple):
    entries: Image
    starts: Buffer
    lengths: Array


class Sorter:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._by_depth = KeptTexelBuffer(device), KeptTexelBuffer(device)
        self._by_column = KeptTexelBuffer(device)
        self._by_row = KeptTexelBuffer(device)
        self._counters = KeptBuffer(device)
        self._sizes = KeptBuffer(device)
        self._starts = KeptBuffer(device)

    def lists(self, prepared: Prepared, count: int, tile: Tile) -> Iterator[CellLists]:
        """Those of each batch, from the front to the back. They last until the next are asked for."""
        ordered = self._sorted_by_depth(prepared, count, tile)
        columns, rows = cells_in(tile)
        for places, in_columns, in_cells in self._batches(ordered, prepared):
            by_column = self._by_column.with_room_for(_roomy(in_columns), 1).image
            by_row = self._by_row.with_room_for(_roomy(in_cells), 1).image
            self._distribute(By.COLUMN, tile, Entries(ordered.image, places), prepared.cells, by_column, columns)
            runs = self._distribute(By.ROW, tile, Entries(by_column, range(in_columns)), prepared.cells, by_row, rows)
            starts = self._starts.with_room_for(4 * (columns * rows + 1))
            stage = FindStarts(tile=tile, entries=by_row, counters=self._counted, runs=runs, starts=starts)
            self._device.run(stage, columns * rows + 1)
            lengths = np.diff(self._device.read_words("sorting splats", starts, columns * rows + 1))
            yield CellLists(by_row, starts, lengths.astype(int))

    @property
    def _counted(self) -> Buffer:
        """The counters, as the last pass has left them: each holds where its entries end."""
        return self._counters.with_room_for(0)

    def _sorted_by_depth(self, prepared: Prepared, count: int, tile: Tile) -> Entries:
        """Those that show. The first pass drops the others."""
        entries = Entries(None, range(count))
        for byte in range(4):
            target = self._by_depth[byte % 2].with_room_for(count, 1).image
            runs = self._distribute(By.DEPTH, tile, entries, prepared.depths, target, DIGITS, 8 * byte)
            shown = np.array([len(entries.places)], np.uint32)
            if byte == 0:
                self._device.read("sorting splats", Download(self._counted, shown, 4 * (DIGITS * runs - 1)))
            entries = Entries(target, range(shown.item()))
            if not entries.places:
                break
        return entries

    def _batches(self, ordered: Entries, prepared: Prepared) -> Iterator[tuple[range, int, int]]:
        """Each with the entries that it makes in the columns, and in the cells."""
        if not (ordered.places and ordered.image):
            return
        runs = ceil_div(len(ordered.places), CELL_RUN)
        sizes = self._sizes.with_room_for(8 * runs)
        stage = Measure(
            entries=ordered.image, keys=prepared.cells, end_entry=len(ordered.places), run_length=CELL_RUN, sizes=sizes
        )
        self._device.run(stage, runs, cost=2 * CELL_RUN)
        each = self._device.read_words("sorting splats", sizes, 2 * runs).reshape(runs, 2)
        before = np.vstack([(0, 0), each.cumsum(axis=0, dtype=np.int64)])
        first = 0
        while first < runs:
            end = max(int(np.searchsorted(before[:, 1], before[first, 1] + MOST_ENTRIES, "right")) - 1, first + 1)
            in_columns, in_cells = (before[end] - before[first]).tolist()
            yield ordered.places[CELL_RUN * first : CELL_RUN * end], in_columns, in_cells
            first = end

    def _distribute(
        self, by: By, tile: Tile, source: Entries, keys: Image, target: Image, digits: int, shift: int = 0
    ) -> int:
        """Returns the number of runs."""
        run_length = DEPTH_RUN if by is By.DEPTH else CELL_RUN
        runs = ceil_div(len(source.places), run_length)
        levels = _levels_over(digits * runs)
        counters = self._counters.with_room_for(4 * _roomy(levels[-1].stop))
        counters.copy_from(self._device.zeros(counters.size), 4 * digits * runs)
        stage = Distribute(
            BY=int(by),
            MOVES=False,
            UNSORTED=source.image is None,
            tile=tile,
            entries=source.image,
            keys=keys,
            first_entry=source.places.start,
            end_entry=source.places.stop,
            run_length=run_length,
            shift=shift,
            counters=counters,
            new_entries=target,
        )
        cost = 5 * (run_length if by is By.DEPTH else min(run_length * digits, MOST_ENTRIES // runs + run_length))
        self._device.run(stage, runs, cost=cost)
        self._scan(counters, levels)
        self._device.run(stage.replace(MOVES=True), runs, cost=cost)
        return runs

    def _scan(self, counters: Buffer, levels: list[range]) -> None:
        upwards = zip(levels[:-1], itertools.repeat(False))
        downwards = zip(levels[::-1], itertools.repeat(True))
        for level, is_downwards in (*upwards, *downwards):
            stage = Scan(FAN=FAN, DOWNWARDS=is_downwards, counters=counters, level_at=level.start, level_end=level.stop)
            self._device.run(stage, ceil_div(len(level), FAN), cost=2 * FAN)


def cells_in(tile: Tile) -> Size:
    return ceil_div(tile.width, SPLAT_CELL), ceil_div(tile.height, SPLAT_CELL)


def _levels_over(counters: int) -> list[range]:
    """Of the tree that scan.comp adds up, from the counters themselves to a level that one invocation takes."""
    levels = [range(counters)]
    while len(levels[-1]) > FAN:
        levels.append(range(levels[-1].stop, levels[-1].stop + ceil_div(len(levels[-1]), FAN)))
    return levels


def _roomy(count: int) -> int:
    """The next power of two, so that a camera which moves seldom allocates."""
    return 1 << max(count - 1, 0).bit_length()
