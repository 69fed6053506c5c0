"""Runs shade.comp."""

import functools

import numpy as np

from ....plan.render.flags import EXTENDED, Flag
from ....values import choices
from ....values.color import linear_rgba, premultiplied
from ....values.outputs import LAYOUTS
from ...compact import run_on_marked
from ...stages.glsl import Mark, bits, filter_cost
from ..state import PassState
from .light import draw_sky, lighting
from .results import Results

LARGE_FACE = 15_000
"""Pixels of the tile for each triangle. From here on, it pays to keep a triangle's values for the next pixel."""


def lay_backdrop(state: PassState, results: Results) -> None:
    """Puts a sky or an image where the results are still empty, and keeps it for the pixels that are partly covered."""
    render_pass, tile = state.render_pass, results.tile
    if render_pass.has_backdrop:
        dtype = LAYOUTS[render_pass.outputs[0]].dtype
        backdrop = state.inputs["backdrop"] = state.image("backdrop", state.buffer_size, 4, dtype)
        if render_pass.shows_sky:
            draw_sky(state, tile)
        else:
            backdrop.write(pixels := np.ascontiguousarray(render_pass.background_in(tile.region)))
            results.write_picture(pixels)


def shade(state: PassState, results: Results, is_narrow: bool) -> None:
    render_pass, tile, texturing = state.render_pass, results.tile, state.tables.texturing
    if render_pass.layers > 1:
        (width, height), rows = state.buffer_size, render_pass.transmittance_channels
        state.inputs["transmittance"] = state.image(
            "light left", (state.visibility_size[0], rows * height), 1, np.float32
        )
        state.inputs["gathered"] = state.image("gathered", (4 * width, min(rows, 2) * height), 1, np.float32)
    variant, inputs = lighting(state)
    has_long_loops = "area" in texturing["FILTERS"]
    steps = 1 if has_long_loops else state.device.tuning.steps
    inputs |= state.inputs | {
        "rays_to_view": render_pass.transforms.to_view[:3, :3].T.astype(np.float32),
        "large_faces": tile.width * tile.height >= LARGE_FACE * state.tables.triangle_count,
    }
    if not render_pass.has_backdrop:
        inputs["background"] = _as_light(render_pass.background.tobytes(), variant["GAMMA"])
    kernel = state.kernel(
        "render/shading/shade",
        ~int(Flag.ONE_SIDED),
        STEPS=steps,
        NARROW=is_narrow,
        OUTPUTS=bits(choices.Output, render_pass.outputs),
        BACKDROP=render_pass.has_backdrop,
        AREA_BUDGET=render_pass.area_budget,
        **texturing,
        **variant,
    )
    lookups = state.tables.most_samplers * filter_cost(texturing["FILTERS"], render_pass.area_budget)
    per_light = 48 if render_pass.draws.flags & EXTENDED else 16
    cost = (32 + per_light * variant["LIGHTS"] + lookups) * render_pass.samples
    run_on_marked(kernel, Mark.SHOWN, tile.strips, 64 // steps, steps * cost, inputs)


@functools.lru_cache(16)
def _as_light(color: bytes, stays_encoded: bool) -> tuple[float, ...]:
    stored = np.frombuffer(color, np.uint8) / 255
    return tuple(premultiplied(stored if stays_encoded else linear_rgba(stored)))
