"""Runs rays.comp."""

from ...plan.tiles import Tile
from ...scene.lens.optics import Optics
from ..storage import Heap
from .state import PassState

NEW_RAYS_UNIT, RAYS_UNIT = 4, 8
CELLS_PER_RAY = 3
MOST_RAYS = 1 << 23  # in a tile


class RayTable(Heap):
    made_for: tuple[Optics, Tile] | None = None


def find_rays(state: PassState, optics: Optics, tile: Tile) -> None:
    """Binds the tile's rays, which are worked out again only when the lens or the tile is another."""
    cells = CELLS_PER_RAY * state.buffer_size[0] * state.buffer_size[1]
    table = state.device.keep(f"{state.name} rays", cells, lambda: RayTable(state.device, cells, 4, "f4"))
    if table.made_for != (optics, tile):
        table.bind(NEW_RAYS_UNIT)
        state.kernel("rays", 0, None, SAMPLES=1, ONE_DRAW=False, **state.lens).run(
            0, tile.width * tile.height, **state.uniforms
        )
        table.made_for = optics, tile
    table.bind(RAYS_UNIT)
