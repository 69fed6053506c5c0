"""Runs shade.comp."""

import functools

import numpy as np

from ...plan.render.flags import Flag
from ...values import choices
from ...values.color import linear_rgba, premultiplied
from ..compact import run_on_marked
from ..glsl import Mark, bits, filter_cost
from .light import draw_sky, lighting
from .results import Results
from .state import PassState

LIGHT_LEFT_UNIT, GATHERED_UNIT = 6, 7
LARGE_FACE = 30_000
"""Pixels of the tile for each triangle. From here on, it pays to keep a triangle's values for the next pixel."""


def lay_backdrop(state: PassState, results: Results) -> None:
    """Puts a sky or an image where the results are still empty, and binds it for the pixels that are partly covered."""
    render_pass, tile = state.render_pass, results.tile
    if render_pass.has_backdrop:
        backdrop = state.canvas("backdrop", state.buffer_size)
        if render_pass.shows_sky:
            draw_sky(state, tile, backdrop, results.output_at)
        else:
            backdrop.write(render_pass.background[tile.region])
            results.write_color(render_pass.background[tile.region])
        backdrop.texture.use(0)


def shade(state: PassState, results: Results, is_narrow: bool) -> None:
    render_pass, tile, texturing = state.render_pass, results.tile, state.tables.texturing
    if render_pass.layers > 1:
        state.canvas("light left", state.visibility_size, 1, "f4").bind(LIGHT_LEFT_UNIT)
        state.canvas("gathered", state.buffer_size, 4, "f4").bind(GATHERED_UNIT)
    variant, uniforms = lighting(state)
    steps = 1 if "area" in texturing["FILTERS"] else state.device.steps  # its loops are long enough for one pixel
    uniforms |= state.uniforms | {
        "rays_to_view": render_pass.poses.to_view[:3, :3].T.astype(np.float32),
        "output_at": results.output_at,
        "large_faces": tile.width * tile.height >= LARGE_FACE * state.tables.triangle_count,
    }
    if not render_pass.has_backdrop:
        uniforms["background"] = _as_light(render_pass.background.tobytes())
    kernel = state.kernel(
        "shade",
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
    cost = (32 + 16 * variant["LIGHTS"] + lookups) * render_pass.samples
    run_on_marked(kernel, Mark.SHOWN, tile.strips, 64 // steps, steps * cost, uniforms)


@functools.lru_cache(16)
def _as_light(color: bytes) -> tuple[float, ...]:
    return tuple(premultiplied(linear_rgba(np.frombuffer(color, np.uint8) / 255)))
