"""Runs shade.comp, and owns what it writes to."""

from typing import Any

import numpy as np

from ...plan.flags import Flag
from ...plan.tiles import Tile
from ...values import choices
from ...values.arrays import Array
from ...values.color import linear_rgba, premultiplied
from ...values.outputs import LAYOUTS
from ..glsl import Mark, bits, filter_cost
from .compact import run_on_marked
from .light import draw_sky, lighting
from .state import PassState

COLOR_UNIT, LIGHT_LEFT_UNIT, GATHERED_UNIT = 5, 6, 7


def data_words(outputs: tuple[choices.Output, ...]) -> int:
    """How many words a pixel's data outputs take."""
    return sum(LAYOUTS[name].channels for name in outputs if name != "color")


class Shading:
    """The outputs of a pass in one tile. Those that are under way together each have a `place` of their own."""

    def __init__(self, state: PassState, tile: Tile, place: int) -> None:
        self.state, self.tile, self._place = state, tile, place
        device, render_pass = state.device, state.render_pass
        pixels = state.buffer_size[0] * state.buffer_size[1]
        self.color = state.canvas("color", state.buffer_size) if "color" in render_pass.outputs else None
        self._starts: dict[choices.Output, int] = {}
        words = 0
        for name in render_pass.outputs:
            if name != "color":
                self._starts[name], words = words, words + pixels * LAYOUTS[name].channels
        self._data = device.keep_buffer(f"data {place}", 4 * words) if words else None
        self._make_empty()

    def _make_empty(self) -> None:
        """Only the pixels that are covered get written again."""
        state, tile, background = self.state, self.tile, self.state.render_pass.background
        if self.color:
            if state.render_pass.shows_sky:
                draw_sky(state, tile, self.color, backdrop := state.canvas("backdrop", state.buffer_size), COLOR_UNIT)
                backdrop.texture.use(0)
            elif background.ndim == 1:
                self.color.clear((background / 255).tolist())
            else:
                backdrop = state.canvas("backdrop", state.buffer_size)
                backdrop.write(background[tile.region])
                backdrop.texture.use(0)
                self.color.write(background[tile.region])
        if self._data:
            empty = state.device.keep(f"{state.name} empty data", (state.buffer_size, *self._starts), self._empty_data)
            state.device.gl.copy_buffer(self._data, empty)

    def _empty_data(self) -> Any:
        pixels = self.state.buffer_size[0] * self.state.buffer_size[1]
        buffer = self.state.device.buffer(4 * pixels * data_words(self.state.render_pass.outputs))
        for name, start in self._starts.items():
            channels, dtype, empty = LAYOUTS[name]
            buffer.write(np.full(pixels * channels, empty, dtype), 4 * start)
        return buffer

    def _bind(self) -> None:
        """The stages before use the same units in between."""
        state = self.state
        if self.color:
            self.color.texture.bind_to_image(COLOR_UNIT)
        if self._data:
            self._data.bind_to_storage_buffer(2)
        if state.render_pass.layers > 1:
            state.canvas("light left", state.visibility_size, 1, "f4").texture.bind_to_image(LIGHT_LEFT_UNIT)
            state.canvas("gathered", state.buffer_size, 4, "f4").texture.bind_to_image(GATHERED_UNIT)

    def shade(self) -> None:
        self._bind()
        state, render_pass = self.state, self.state.render_pass
        texturing, (variant, uniforms) = state.tables.texturing, lighting(state)
        steps = 1 if "area" in texturing["FILTERS"] else state.device.steps  # its loops are long enough for one pixel
        uniforms |= state.uniforms | {
            "rays_to_view": render_pass.poses.to_view[:3, :3].T.astype(np.float32),
            "output_at": np.array([self._starts.get(name, 0) for name in LAYOUTS], np.int32),
        }
        if render_pass.background.ndim == 1:
            uniforms["background"] = tuple(premultiplied(linear_rgba(render_pass.background / 255)))
        kernel = state.kernel(
            "shade",
            ~int(Flag.ONE_SIDED),
            STEPS=steps,
            OUTPUTS=bits(choices.Output, render_pass.outputs),
            BACKDROP=render_pass.background.ndim > 1 or render_pass.shows_sky,
            AREA_BUDGET=render_pass.area_budget,
            **texturing,
            **variant,
        )
        lookups = render_pass.samples * max(len(draw.samplers) for draw in render_pass.draws.distinct)
        cost = (32 + 16 * variant["LIGHTS"]) * render_pass.samples + lookups * filter_cost(
            texturing["FILTERS"], render_pass.area_budget
        )
        run_on_marked(kernel, Mark.SHOWN, self.tile.strips, 64 // steps, steps * cost, uniforms)

    def send(self) -> None:
        """Queues a copy of the colour, after which the canvas is free for the next tile."""
        if self.color:
            self._sent = self.state.device.keep_buffer(f"color {self._place}", 4 * self.tile.width * self.tile.height)
            self.color.send(self.tile.size, self._sent)

    def read_into(self, targets: dict[choices.Output, Array]) -> None:
        """Copies what was sent into arrays of the tile's size."""
        for name, target in targets.items():
            buffer: Any = self._sent if name == "color" else self._data
            values = target if target.flags.c_contiguous else np.empty(target.shape, target.dtype)
            buffer.read_into(values, values.nbytes, offset=4 * self._starts.get(name, 0))
            if values is not target:
                target[...] = values
