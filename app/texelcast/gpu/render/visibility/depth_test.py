"""Runs depth_test.comp and tie_break.comp, which go through the lists, and owns the images that they write."""

from typing import Any

import numpy as np

from ....plan.render.flags import Flag
from ....plan.tiles import Tile
from ...compact import Runs, run_on_marked
from ...drivers.interface import Image
from ...stages.glsl import Mark
from ...storage import TexelBuffer
from ..primitives.points import Bins
from ..state import PassState
from .cover import runs_in
from .lists import BATCH, Lists
from .setup import Batch

MOST_TURNS = 50_000
"""Of the loops over one list, which llvmpipe would end at 65,535. A batch that makes a longer list is split."""

_PLANES = Flag.LINE_OR_POINT | Flag.LINES | Flag.POINTS


def packet_pixels(state: PassState, layer: int) -> int:
    """How many pixels an invocation of the depth test takes: one on a GPU, and on a CPU as many as its code can bear."""
    render_pass = state.render_pass
    pixels = state.device.tuning.packet_samples // render_pass.samples
    is_heavy = layer > 0 or (render_pass.transforms.optics and Flag.LINE_OR_POINT in render_pass.draws.flags)
    return max(pixels // 2 if is_heavy else pixels, 1)


def take_layer(state: PassState, layer: int, elements: int, batched: bool) -> None:
    """Gives the stages this layer's images, and those of the layer before."""

    def image(name: str, layer: int) -> Image:
        purpose = f"{name} {layer % 2} of {state.render_pass.stored_samples}"
        return state.image(purpose, state.visibility_size, 1, np.uint32)

    state.inputs["visibility"] = image("nearest", layer)
    if batched or state.render_pass.is_layered:
        state.inputs["leaders"] = image("leaders", layer)
    if layer:
        state.inputs["previous_visibility"] = image("nearest", layer - 1)
        state.inputs["previous_leaders"] = image("leaders", layer - 1)
    else:  # those of the tile before may be the very images that are written now
        state.inputs.pop("previous_visibility", None)
        state.inputs.pop("previous_leaders", None)
    if batched:
        state.inputs["hi_z_buffer"] = TexelBuffer.zeroed(state.device, "hi_z_buffer", elements)


def depth_test(state: PassState, tile: Tile, lists: Lists, batch: Batch, variant: dict[str, Any]) -> None:
    strokes = bool(batch.group.slope_bias)
    meets_others = variant["PEELING"] or (strokes and variant["RESUMING"])
    bins = Bins.of(state, batch.group)
    variant = variant | _walking(state) | {"LINES_OR_POINTS": strokes, "LISTS": "render/visibility/coverage/lists.glsl"}
    if bins:
        variant |= {
            "LISTS": "render/primitives/bins.glsl",
            "DISCS": batch.group.radius > 1,
            "ONE_DRAW": state.has_one_draw,
        }
    kernel = state.kernel("render/visibility/depth_test", _PLANES, None if meets_others else batch.group, **variant)
    most_items = max(tile.strips, min(BATCH, state.tables.triangle_starts[-1]))
    inputs = state.inputs | {
        "slope_bias": batch.group.slope_bias or state.tables.groups[-1].slope_bias,
        "this_group": batch.group.number,
        "tie_groups": -(-most_items // state.device.tuning.group_size),
        **(bins._asdict() if bins else {}),
    }
    runs = runs_in(state, tile)
    cost = _walking_cost(state, tile, lists) + 8 * variant["PACKET_PIXELS"] * state.render_pass.stored_samples
    marks = Mark.BINNED if bins else Runs(runs // tile.strips)
    run_on_marked(kernel, marks, tile.strips, 64 // variant["PACKET_PIXELS"], cost, inputs)


def tie_break(state: PassState, tile: Tile, lists: Lists, variant: dict[str, Any]) -> None:
    used = {name: variant[name] for name in ("PEELING", "KEEPS_LEADERS", "NARROW")}
    kernel = state.kernel("render/visibility/tie_break", _PLANES, **_walking(state), **used)
    inputs = state.inputs | {"slope_bias": state.tables.groups[-1].slope_bias}
    cost = _walking_cost(state, tile, lists) + 32
    run_on_marked(kernel, Mark.TIE, tile.strips, 64 * state.render_pass.stored_samples, cost, inputs, lists.report)


def _walking_cost(state: PassState, tile: Tile, lists: Lists) -> int:
    """Of going through a list of the mean length, when all the links are in use."""
    return 3 * (lists.capacity // runs_in(state, tile))


def _walking(state: PassState) -> dict[str, Any]:
    transforms = state.render_pass.transforms
    return {
        "LONGEST_LIST": MOST_TURNS // (state.render_pass.stored_samples + 2),
        "CLIPPED": bool(transforms.optics and transforms.clipped),
        "CLIPS_BY_Z": bool(transforms.optics and transforms.clipped and transforms.optics.lens == "pinhole"),
        "ONE_DRAW": False,  # lists need no draw, so this would only make another variant
    }
