"""Runs locate.comp."""

from typing import Any

import numpy as np

from ...plan.tiles import Tile
from ...plan.warp import FreeMap, Lenses
from ..lenses import lens_records, lens_variant
from ..storage import Pool, TexelBuffer, Upload

MAP_MARGIN = 3
MOST_KEPT = 1 << 24
"""The tables of a warp with more pixels than this are made again for each image, one tile at a time."""


def locate(pool: Pool, geometry: FreeMap | Lenses, tile: Tile, tiles: list[Tile]) -> int:
    """The address of a tile's table, which is made unless it is still in the pool."""
    kept = tiles if sum(each.width * each.height for each in tiles) <= MOST_KEPT else [tile]
    pool.admit([_upload(pool, geometry, each) for each in kept])
    pool.device.drop("map")
    return pool.address(geometry, str(tile)) or 0


def _upload(pool: Pool, geometry: FreeMap | Lenses, tile: Tile) -> Upload:
    def write(texel_buffer: TexelBuffer, start: int) -> None:
        variant = {"FREE_MAP": isinstance(geometry, FreeMap), "SOURCE_LENS": 0, "MAP_MARGIN": MAP_MARGIN}
        inputs: dict[str, Any] = {}
        if isinstance(geometry, FreeMap):
            x, y = min(tile.x, MAP_MARGIN), min(tile.y, MAP_MARGIN)
            part = geometry.points[
                tile.y - y : tile.y + tile.height + MAP_MARGIN, tile.x - x : tile.x + tile.width + MAP_MARGIN
            ]
            padded = np.full((tile.height + 2 * MAP_MARGIN, tile.width + 2 * MAP_MARGIN, 2), np.nan, np.float32)
            padded[MAP_MARGIN - y :, MAP_MARGIN - x :][: part.shape[0], : part.shape[1]] = part
            inputs["map"] = TexelBuffer.holding(pool.device, "map", padded)
        else:
            variant |= lens_variant(geometry.output, geometry.source)
            inputs = {
                "lenses": lens_records(geometry.output, geometry.source),
                "turn": geometry.turn.T.astype(np.float32),
            }
        pool.device.kernel("warp/locate", **variant).run(
            0, tile.width * tile.height, tile=tile, table=texel_buffer.image, table_at=start, **inputs
        )

    return Upload(geometry, str(tile), tile.width * tile.height, write)
