"""Runs locate.comp."""

import numpy as np

from ...plan.tiles import Tile
from ...plan.warp import FreeMap
from ...plan.warp import Lenses as LensPair
from ...values.arrays import Array
from ..lenses import NO_LENS, Lenses, lenses_of, number_of
from ..stages.declaration import Reads, Stage, Writes
from ..stages.resources import Image
from ..storage import KeptTexelBuffer, Pool, TexelBuffer, Upload

MAP_MARGIN = 3
MOST_KEPT = 1 << 24
"""The tables of a warp with more pixels than this are made again for each image, one tile at a time."""


class Locate(Stage):
    shader = "warp/locate"

    tile: Tile
    FREE_MAP: bool
    map: Reads[Image | None]
    MAP_MARGIN: int
    lenses: Lenses
    SOURCE_LENS: int
    turn: Array | None
    table: Writes[Image]
    table_at: int


def locate(pool: Pool, geometry: FreeMap | LensPair, tile: Tile, tiles: list[Tile]) -> int:
    """The address of a tile's table, which is made unless it is still in the pool."""
    kept = tiles if sum(each.width * each.height for each in tiles) <= MOST_KEPT else [tile]
    staging = KeptTexelBuffer(pool.device)
    try:
        pool.admit([_upload(pool, geometry, each, staging) for each in kept])
    finally:
        staging.drop()
    return pool.address(geometry, str(tile)) or 0


def _upload(pool: Pool, geometry: FreeMap | LensPair, tile: Tile, staging: KeptTexelBuffer) -> Upload:
    def write(tables: TexelBuffer, start: int) -> None:
        if isinstance(geometry, FreeMap) and geometry.jacobians is not None:
            tables.write(start, _table_of(geometry.points[tile.region], geometry.jacobians[tile.region]))
            return
        pair = geometry if isinstance(geometry, LensPair) else None
        stage = Locate(
            tile=tile,
            FREE_MAP=pair is None,
            map=staging.holding(_part_of(geometry, tile)) if isinstance(geometry, FreeMap) else None,
            MAP_MARGIN=MAP_MARGIN,
            lenses=lenses_of(pair.output, pair.source) if pair else NO_LENS,
            SOURCE_LENS=number_of(pair.source) if pair else 0,
            turn=pair.turn.T.astype(np.float32) if pair else None,
            table=tables.image,
            table_at=start,
        )
        pool.device.run(stage, tile.width * tile.height)

    return Upload(geometry, str(tile), tile.width * tile.height, write)


def _table_of(points: Array, jacobians: Array) -> Array:
    """As locate.comp would write it."""
    columns = np.nan_to_num(jacobians).clip(-6e4, 6e4).swapaxes(2, 3).reshape(-1, 4).astype(np.float16, order="C")
    return np.hstack([np.ascontiguousarray(points).reshape(-1, 2).view(np.uint32), columns.view(np.uint32)])


def _part_of(geometry: FreeMap, tile: Tile) -> Array:
    """The tile's points with a margin, which is NaN beyond the map's edge."""
    with_margin = Tile(tile.x - MAP_MARGIN, tile.y - MAP_MARGIN, *(side + 2 * MAP_MARGIN for side in tile.size))
    known = with_margin.overlap(Tile(0, 0, geometry.points.shape[1], len(geometry.points)))
    padded = np.full((with_margin.height, with_margin.width, 2), np.nan, np.float32)
    padded[known.within(with_margin)] = geometry.points[known.region]
    return padded
