"""Runs light/ground_rows.comp and light/ground.comp, which paint the shadow on the studio's ground."""

import numpy as np

from ....plan.render.flags import Flag
from ....plan.render.light.studio import DARKNESS, GROUND_SIDE, GROUND_SIZE, HEIGHT_BANDS, Ground
from ....scene.texture import Slot
from ....values.arrays import Array
from ...stages.declaration import Reads, Stage, Writes
from ...stages.resources import Image
from ...storage import KeptTexelBuffer
from ...texture import make_mip_levels
from ..state import PassState

_QUADS = GROUND_SIDE**2 // 4


class GroundRows(Stage):
    shader = "light/ground_rows"

    shadows: Reads[Image]
    bands: Array
    gaussians: Array
    new_rows: Writes[Image]


class PaintGround(Stage):
    shader = "light/ground"

    rows: Reads[Image]
    gaussians: Array
    darkness: tuple[float, ...]
    new_texels: Writes[Image]
    first_edited_row: int
    start: int


def paint_ground(state: PassState, ground: Ground, heights: Image, memory: KeptTexelBuffer) -> None:
    """Into the texture that the pass's tables have put in the pool."""
    pool = state.tables.pools.texels
    sheet = next(draw for draw in state.render_pass.draws.distinct if Flag.FADES in draw.flags)
    start = pool.address(sheet.samplers[Slot.BASE].texture, "texels") or 0
    blurs = ground.blurs.reshape(-1, 5).astype(np.float32)
    bands = np.pad(blurs[:, :3], ((0, 0), (0, 1)))
    gaussians = np.pad(blurs[:, 3:], ((0, 0), (0, 2)))
    rows = memory.of(len(blurs) * _QUADS, 4, np.float32).image
    along = GroundRows(shadows=heights, bands=bands, gaussians=gaussians, new_rows=rows)
    state.device.run(along, len(blurs) * _QUADS, cost=GROUND_SIDE)
    down = PaintGround(
        rows=rows,
        gaussians=gaussians,
        darkness=DARKNESS,
        new_texels=pool.texel_buffer.image,
        first_edited_row=0,
        start=start,
    )
    state.device.run(down, _QUADS, cost=len(DARKNESS) * HEIGHT_BANDS * GROUND_SIDE)
    make_mip_levels(state.device, GROUND_SIZE, start, pool.texel_buffer)
