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
    render_pass = state.render_pass
    one_image = tile._replace(height=tile.height // render_pass.images)
    return Sampling(
        tile=tile,
        rays=_table_of(state, one_image) if render_pass.transforms.optics else None,
        SAMPLES=render_pass.samples,
        STACKED=render_pass.images > 1,
        image_height=one_image.height,
    )


def _table_of(state: PassState, tile: Tile) -> Image:
    kept = state.memory.rays
    width, height = state.buffer_size
    table = kept.of(ELEMENTS_PER_RAY * width * height // state.render_pass.images, 4, np.float32).image
    if kept.made_for != (wanted := (state.render_pass.transforms.optics, tile)):
        state.device.run(Rays(lenses=state.lenses, tile=tile, new_rays=table), tile.width * tile.height)
        kept.made_for = wanted
    return table
