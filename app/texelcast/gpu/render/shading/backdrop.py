"""A background that differs from pixel to pixel: an image, or the sky that render/shading/sky.comp draws."""

import numpy as np

from ....plan.tiles import Tile
from ....values.arrays import Array
from ....values.outputs import LAYOUTS
from ...stages.declaration import Reads, Stage, Writes
from ...stages.resources import Image
from ...texture import PANORAMA_WRAPS
from ..inputs import Projection
from ..state import TileState
from .light import Panorama, Tone, floats, panorama_of, tone_of
from .results import Outputs, Results


class Sky(Stage):
    shader = "render/shading/sky"

    projection: Projection
    tile: Tile
    rays: Reads[Image | None]
    rays_to_world: Array
    texels: Reads[Image]
    WRAPS: int
    panorama: Panorama
    tone: Tone
    outputs: Outputs
    backdrop: Writes[Image]
    BACKDROP_FORMAT: str


def lay_backdrop(drawing: TileState, results: Results) -> Image | None:
    """Puts it where the results are still empty, and returns it for the pixels that will be partly covered."""
    state = drawing.state
    render_pass = state.render_pass
    if not render_pass.has_backdrop:
        return None
    backdrop = state.memory.backdrop.of(state.buffer_size, 4, LAYOUTS[render_pass.outputs[0]].dtype)
    if render_pass.shows_sky:
        _draw_sky(drawing, results, backdrop)
    else:
        pixels = np.ascontiguousarray(render_pass.background_in(drawing.tile.region))
        backdrop.write(pixels)
        results.write_picture(pixels)
    return backdrop


def _draw_sky(drawing: TileState, results: Results, backdrop: Image) -> None:
    state = drawing.state
    stage = Sky(
        projection=state.projection,
        tile=drawing.tile,
        rays=drawing.sampling.rays,
        rays_to_world=floats(state.render_pass.transforms.to_world.T),
        texels=state.tables.texturing.texels,
        WRAPS=PANORAMA_WRAPS,
        panorama=panorama_of(state),
        tone=tone_of(state.render_pass),
        outputs=results.picture_alone,
        backdrop=backdrop,
        BACKDROP_FORMAT=backdrop.format,
    )
    state.device.run(stage, drawing.tile.width * drawing.tile.height, cost=160)
