"""Tells warp.comp where each pixel lies in the source: by a homography, by a grid of cells, or by a table."""

import numpy as np

from ...plan.tiles import Tile
from ...plan.warp import Geometry, Grids, Homography, cell_corners, cells_by_block
from ...values.arrays import Array, ceil_div
from ..stages.declaration import Inputs, Reads
from ..stages.resources import Image
from ..storage import KeptTexelBuffer, Pool
from .locate import locate

HOMOGRAPHY, ONE_CELL, MANY_CELLS, TABLE = range(4)


class Placing(Inputs):
    GEOMETRY: int
    to_source: Array | None
    to_quad: Array | None
    grid: Reads[Image | None]
    grid_shape: tuple[int, int] | None
    table_at: int | None


_NOTHING = Placing(GEOMETRY=HOMOGRAPHY, to_source=None, to_quad=None, grid=None, grid_shape=None, table_at=None)


def placing_of(
    geometry: Geometry, tile: Tile, tiles: list[Tile], maps: Pool, grid: KeptTexelBuffer
) -> tuple[Placing, int]:
    """For one of the tiles. It comes with the most cells that a pixel has to try."""
    if isinstance(geometry, Homography):
        return _NOTHING.replace(to_source=_moved(geometry.to_source, tile), to_quad=_moved(geometry.to_quad, tile)), 1
    if isinstance(geometry, Grids):
        return _grids(geometry, tile, grid)
    table_at = locate(maps, geometry, tile, tiles)
    return _NOTHING.replace(GEOMETRY=TABLE, table_at=table_at, grid=maps.texel_buffer.image), 1


def _moved(homography: Array | None, tile: Tile) -> Array | None:
    """The shader counts pixels from the tile's corner. Moving there in float64 keeps far tiles exact."""
    if homography is None:
        return None
    moved = homography @ [[1, 0, tile.x], [0, 1, tile.y], [0, 0, 1]]
    return (moved / np.abs(moved[2] * (*tile.size, 1)).max()).astype(np.float32)


def _grids(geometry: Grids, tile: Tile, kept: KeptTexelBuffer) -> tuple[Placing, int]:
    """Uploads each cell's corners in the output and in the source, and then the cells near each block."""
    output = cell_corners(geometry.output) - (tile.x, tile.y)
    parts = [np.concatenate([output, cell_corners(geometry.source)], axis=1).astype(np.float32).reshape(-1, 4)]
    most_cells = 1
    if len(output) > 1:
        starts, listed = cells_by_block(output, np.zeros(2), 8, (ceil_div(tile.width, 8), ceil_div(tile.height, 8)))
        lists = np.zeros((len(starts) + len(listed), 4), np.float32)
        lists.view(np.int32)[:, 0] = np.concatenate([len(parts[0]) + len(starts) + starts, listed])
        parts.append(lists)
        most_cells = int(np.diff(starts).max())
    grid = kept.holding(np.concatenate(parts).view(np.uint32)[None])
    kind = ONE_CELL if geometry.shape == (1, 1) else MANY_CELLS
    return _NOTHING.replace(GEOMETRY=kind, grid=grid, grid_shape=geometry.shape), most_cells
