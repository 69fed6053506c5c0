"""A background that differs from pixel to pixel: an image, or the sky that render/shading/sky.comp draws."""

import numpy as np

from ....plan.tiles import Tile
from ....values.arrays import Array
from ....values.outputs import LAYOUTS, Output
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
    image_height: int
    rays_to_world: Array
    texels: Reads[Image]
    WRAPS: int
    panorama: Panorama
    tone: Tone
    outputs: Outputs
    color_backdrop: Writes[Image | None]
    radiance_backdrop: Writes[Image | None]


def lay_backdrop(drawing: TileState, results: Results) -> dict[Output, Image]:
    """Puts it where the results are still empty. Each picture's is returned, for partly covered pixels."""
    state = drawing.state
    render_pass = state.render_pass
    if not render_pass.has_backdrop:
        return {}
    backdrops = {
        name: state.memory.backdrops[name].of(state.buffer_size, 4, LAYOUTS[name].dtype)
        for name in render_pass.pictures
    }
    if render_pass.shows_sky:
        _draw_sky(drawing, results, backdrops)
        return backdrops
    for name, backdrop in backdrops.items():
        pixels = np.ascontiguousarray(render_pass.background_of(name, drawing.tile.region))
        backdrop.write(pixels)
        results.write(name, pixels)
    return backdrops


def _draw_sky(drawing: TileState, results: Results, backdrops: dict[Output, Image]) -> None:
    state = drawing.state
    stage = Sky(
        projection=state.projection,
        tile=drawing.tile,
        rays=drawing.sampling.rays,
        image_height=drawing.sampling.image_height,
        rays_to_world=floats(state.render_pass.transforms.to_world.T),
        texels=state.tables.texturing.texels,
        WRAPS=PANORAMA_WRAPS,
        panorama=panorama_of(state),
        tone=tone_of(state.render_pass),
        outputs=results.only(*backdrops),
        color_backdrop=backdrops.get("color"),
        radiance_backdrop=backdrops.get("radiance"),
    )
    state.device.run(stage, drawing.tile.width * drawing.tile.height, cost=160)
