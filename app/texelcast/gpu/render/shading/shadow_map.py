"""Runs light/shadow.comp."""

from ....plan.render.flags import KINDS, Flag
from ...compact import items_in_bands
from ...stages.declaration import Reads, Stage, Writes
from ...stages.resources import Buffer, Image
from ..inputs import Flags, Planes, Projection, Sampling, Scene
from ..state import TileState
from ..visibility.layer import Layer


class KeepShadow(Stage):
    shader = "light/shadow"

    scene: Scene
    flags: Flags
    projection: Projection
    sampling: Sampling
    STEPS: int
    marks: Reads[Buffer]
    visibility: Reads[Image]
    planes: Planes
    new_shadows: Writes[Image]
    map_at: int
    map_width: int


def keep_shadow(drawing: TileState, layer: Layer, maps: Image, number: int) -> None:
    """Copies the depths of a tile into the map of that number."""
    state = drawing.state
    width, height = state.render_pass.size
    stage = KeepShadow(
        scene=state.scene_if(Flag.CAPSULES),
        flags=state.flags(KINDS),
        projection=state.projection,
        sampling=drawing.sampling,
        STEPS=state.device.tuning.steps,
        marks=layer.marks,
        visibility=layer.buffer.visibility,
        planes=state.planes,
        new_shadows=maps,
        map_at=number * width * height,
        map_width=width,
    )
    state.device.run(stage, items_in_bands(drawing.tile, stage.STEPS))
