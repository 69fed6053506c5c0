"""Runs rays.comp."""

import numpy as np

from ...plan.tiles import Tile
from ...scene.lens.optics import Optics
from ..storage import TexelBuffer
from .state import PassState

ELEMENTS_PER_RAY = 3
MOST_RAYS = 1 << 23  # in a tile


class RayTable(TexelBuffer):
    made_for: tuple[Optics, Tile] | None = None


def find_rays(state: PassState, optics: Optics, tile: Tile) -> None:
    """Gives the stages the tile's rays, which are worked out again only when the lens or the tile is another."""
    elements = ELEMENTS_PER_RAY * state.buffer_size[0] * state.buffer_size[1]
    table = state.device.keep(f"{state.name} rays", elements, lambda: RayTable(state.device, elements, 4, np.float32))
    if table.made_for != (optics, tile):
        state.kernel("render/rays", 0, None, SAMPLES=1, ONE_DRAW=False, **state.lens).run(
            0, tile.width * tile.height, new_rays=table.image, **state.inputs
        )
        table.made_for = optics, tile
    state.inputs["rays"] = table.image
