"""Runs rays.comp."""

import numpy as np

from ...plan.tiles import Tile
from ..lenses import Lenses
from ..stages.declaration import Stage, Writes
from ..stages.resources import Image
from .inputs import Sampling
from .state import PassState

ELEMENTS_PER_RAY = 3


class Rays(Stage):
    shader = "render/rays"

    lenses: Lenses
    tile: Tile
    new_rays: Writes[Image]


def find_rays(state: PassState, tile: Tile) -> Sampling:
    """A non-linear projection has a table of rays, which is made again only when the lens or the tile is another."""
    optics = state.render_pass.transforms.optics
    if not optics:
        return Sampling(tile=tile, rays=None, SAMPLES=state.render_pass.samples)
    kept = state.memory.rays
    width, height = state.buffer_size
    table = kept.of(ELEMENTS_PER_RAY * width * height, 4, np.float32).image
    if kept.made_for != (optics, tile):
        state.device.run(Rays(lenses=state.lenses, tile=tile, new_rays=table), tile.width * tile.height)
        kept.made_for = optics, tile
    return Sampling(tile=tile, rays=table, SAMPLES=state.render_pass.samples)
