"""Runs a pass's effects over the linear light of a tile."""

import numpy as np

from ....plan.tiles import Tile
from ....values.arrays import Array
from ...stages.declaration import Reads, Stage, Writes
from ...stages.resources import Buffer, Image
from ..shading.results import Outputs, Results
from ..state import TileState


class Unpack(Stage):
    shader = "render/post/unpack"

    tile: Tile
    results: Reads[Buffer]
    output_at: Array
    OUTPUTS: int
    new_picture: Writes[Image]


class ApplyEffect(Stage):
    shader = "render/post/effect"

    tile: Tile
    EFFECT: str
    settings: tuple[float, ...]
    picture: Reads[Image]
    new_picture: Writes[Image]


class Pack(Stage):
    shader = "render/post/pack"

    tile: Tile
    picture: Reads[Image]
    outputs: Outputs


def begin_picture(drawing: TileState, results: Results) -> Image | None:
    """An image of floats for shading to write to, which holds the background. None if the pass has no effects."""
    if not drawing.state.render_pass.effects:
        return None
    tile = drawing.tile
    color = results.only("color")
    stage = Unpack(
        tile=tile,
        results=color.results,
        output_at=color.output_at,
        OUTPUTS=color.OUTPUTS,
        new_picture=_picture(drawing, 0),
    )
    drawing.state.device.run(stage, tile.width * tile.height)
    return stage.new_picture


def apply_effects(drawing: TileState, picture: Image, results: Results) -> None:
    """Each reads what the one before it wrote. The last one's picture becomes the colour of the results."""
    device = drawing.state.device
    tile = drawing.tile
    for number, effect in enumerate(drawing.state.render_pass.effects, 1):
        stage = ApplyEffect(
            tile=tile,
            EFFECT=f"render/post/{effect.name}.glsl",
            settings=effect.settings,
            picture=picture,
            new_picture=_picture(drawing, number),
        )
        device.run(stage, tile.width * tile.height, cost=256)
        picture = stage.new_picture
    device.run(Pack(tile=tile, picture=picture, outputs=results.only("color")), tile.width * tile.height)


def _picture(drawing: TileState, number: int) -> Image:
    """Two images take turns."""
    return drawing.state.memory.pictures[number % 2].of(drawing.state.buffer_size, 4, np.float32)
