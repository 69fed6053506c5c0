"""Runs shade.comp."""

import functools

import numpy as np

from ....plan.render.flags import EVERY_FLAG, EXTENDED, Flag
from ....values.arrays import Array, Size
from ....values.color import linear_rgba, premultiplied
from ....values.outputs import Output
from ...compact import Worklist
from ...stages.declaration import Inputs, Reads, Stage, Writes
from ...stages.glsl import Mark, filter_cost
from ...stages.resources import Buffer, Image
from ..inputs import Flags, Projection, Sampling, Scene, Texturing
from ..state import PassState, TileState
from ..visibility.layer import Layer, VisibilityBuffer
from . import light
from .occlusion import Occlusion, occlusion_of
from .results import Outputs, Results

_RELEVANT = EVERY_FLAG.without(Flag.ONE_SIDED)


class Blending(Inputs):
    """render/shading/layers.glsl."""

    transmittance: Writes[Image | None]
    gathered: Writes[Image | None]
    first_layer: bool
    TRANSMITTANCE_CHANNELS: int


class Veil(Inputs):
    """render/shading/veil.glsl."""

    sums: Reads[Buffer | None]
    bounds: Reads[Buffer | None]
    VEILED: int  # for the preprocessor


NO_VEIL = Veil(sums=None, bounds=None, VEILED=0)


class Shade(Stage):
    shader = "render/shading/shade"

    scene: Scene
    extensions_at: int
    flags: Flags
    projection: Projection
    sampling: Sampling
    screen: Reads[Image]
    rays_to_view: Array
    rays_to_world: Array
    frame_size: Size

    worklist: Worklist
    STEPS: int
    large_faces: bool
    buffer: VisibilityBuffer

    texturing: Texturing
    AREA_BUDGET: float
    sources: light.Sources
    shadows: light.Shadows
    occlusion: Occlusion
    panorama: light.Panorama
    sun: light.Sun
    tone: light.Tone
    TONE_MAPS: bool
    UNLIT_FRAME: bool

    blending: Blending
    veil: Veil
    color_backdrop: Reads[Image | None]
    radiance_backdrop: Reads[Image | None]
    background: tuple[float, ...] | None
    BACKDROP: bool
    outputs: Outputs
    new_picture: Writes[Image | None]
    HAS_EFFECTS: bool


def shade(
    drawing: TileState,
    layer: Layer,
    is_first: bool,
    results: Results,
    backdrops: dict[Output, Image],
    picture: Image | None,
    veil: Veil,
) -> None:
    """Given a `picture`, the colour goes there as floats, and not into the results."""
    state = drawing.state
    render_pass = state.render_pass
    tuning = state.device.tuning
    tile = drawing.tile
    tone = light.tone_of(render_pass)
    has_long_loops = "area" in state.tables.texturing.FILTERS
    stage = Shade(
        scene=state.scene,
        extensions_at=state.tables.extensions_at,
        flags=state.flags(_RELEVANT),
        projection=state.projection,
        sampling=drawing.sampling,
        screen=state.screen.image,
        rays_to_view=light.floats(render_pass.transforms.to_view[:3, :3].T),
        rays_to_world=light.floats(render_pass.transforms.to_world.T),
        frame_size=render_pass.size,
        worklist=drawing.compaction.worklist(tile),
        STEPS=1 if has_long_loops else tuning.steps,
        large_faces=tile.width * tile.height >= tuning.large_face * state.tables.triangle_count,
        buffer=layer.buffer,
        texturing=state.tables.texturing,
        AREA_BUDGET=render_pass.area_budget,
        sources=light.sources_of(render_pass),
        shadows=light.shadows_of(state),
        occlusion=occlusion_of(state),
        panorama=light.panorama_of(state),
        sun=light.sun_of(state),
        tone=tone,
        TONE_MAPS=render_pass.tone_mapping != "none" or render_pass.exposure != 1,
        UNLIT_FRAME=render_pass.lights is None,
        blending=_blending(state, is_first),
        veil=veil,
        color_backdrop=backdrops.get("color"),
        radiance_backdrop=backdrops.get("radiance"),
        background=None if backdrops else _as_light(render_pass.background.tobytes(), tone.GAMMA),
        BACKDROP=bool(backdrops),
        outputs=results.outputs,
        new_picture=picture,
        HAS_EFFECTS=picture is not None,
    )
    drawing.compaction.run(stage, tile, Mark.SHOWN, 64 // stage.STEPS, stage.STEPS * _pixel_cost(state, stage))


def _blending(state: PassState, is_first: bool) -> Blending:
    channels = state.render_pass.transmittance_channels
    width, height = state.buffer_size
    transmittance = gathered = None
    if state.render_pass.layers > 1:
        transmittance = state.memory.transmittance.of((state.visibility_size[0], channels * height), 1, np.float32)
        rows = len(state.render_pass.pictures) + (1 if channels > 1 else 0)
        gathered = state.memory.gathered.of((4 * width, rows * height), 1, np.float32)
    return Blending(
        transmittance=transmittance, gathered=gathered, first_layer=is_first, TRANSMITTANCE_CHANNELS=channels
    )


def _pixel_cost(state: PassState, stage: Shade) -> int:
    lookups = state.tables.most_samplers * filter_cost(stage.texturing.FILTERS, stage.AREA_BUDGET)
    per_light = 48 if state.render_pass.draws.flags & EXTENDED else 16
    return (32 + per_light * stage.sources.LIGHTS + lookups) * stage.sampling.SAMPLES


@functools.lru_cache(16)
def _as_light(color: bytes, stays_encoded: bool) -> tuple[float, ...]:
    stored = np.frombuffer(color, np.uint8) / 255
    return tuple(premultiplied(stored if stays_encoded else linear_rgba(stored)))
