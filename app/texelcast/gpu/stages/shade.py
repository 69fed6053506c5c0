"""Runs shade.comp, and owns what it writes to."""

from typing import Any

import numpy as np

from ...plan.draws import Flag
from ...plan.tiles import Tile
from ...values import choices
from ...values.arrays import Array
from ...values.color import linear_rgba, premultiplied
from ...values.outputs import LAYOUTS
from ..glsl import bits
from .state import Pass

COLOR_UNIT, LIGHT_LEFT_UNIT, GATHERED_UNIT = 5, 6, 7


def data_words(outputs: tuple[choices.Output, ...]) -> int:
    """How many words a pixel's data outputs take."""
    return sum(LAYOUTS[name].channels for name in outputs if name != "color")


class Shading:
    """The outputs of a pass, one tile at a time."""

    def __init__(self, work: Pass) -> None:
        self.work = work
        device, shot = work.device, work.shot
        pixels = work.room[0] * work.room[1]
        self.color = work.canvas("color", work.room) if "color" in shot.outputs else None
        self._starts: dict[choices.Output, int] = {}
        words = 0
        for name in shot.outputs:
            if name != "color":
                self._starts[name], words = words, words + pixels * LAYOUTS[name].channels
        self._data = device.keep_buffer("data", 4 * words) if words else None

    def begin(self, tile: Tile) -> None:
        """Makes every pixel empty. Only those that are covered get written again."""
        work, background = self.work, self.work.shot.background
        if self.color:
            self.color.texture.bind_to_image(COLOR_UNIT)
            if background.ndim == 1:
                self.color.clear((background / 255).tolist())
            else:
                backdrop = work.canvas("backdrop", work.room)
                backdrop.write(background[tile.region])
                backdrop.texture.use(0)
                self.color.write(background[tile.region])
        if work.shot.layers > 1:
            work.canvas("light left", work.slots_room, 1, "f4").texture.bind_to_image(LIGHT_LEFT_UNIT)
            work.canvas("gathered", work.room, 4, "f4").texture.bind_to_image(GATHERED_UNIT)
        if self._data:
            self._data.bind_to_storage_buffer(2)
            empty = work.device.keep("empty data", (work.room, *self._starts), self._empty_data)
            work.device.gl.copy_buffer(self._data, empty)

    def _empty_data(self) -> Any:
        pixels = self.work.room[0] * self.work.room[1]
        buffer = self.work.device.buffer(4 * pixels * data_words(self.work.shot.outputs))
        for name, start in self._starts.items():
            channels, dtype, empty = LAYOUTS[name]
            buffer.write(np.full(pixels * channels, empty, dtype), 4 * start)
        return buffer

    def shade(self, strips: int) -> None:
        work, shot = self.work, self.work.shot
        texturing, lights = work.tables.texturing, shot.lights
        steps = 1 if "area" in texturing["FILTERS"] else work.device.steps  # its loops are long enough for one pixel
        uniforms = work.uniforms | {
            "rays_to_world": shot.poses.to_world.T.astype(np.float32),
            "output_at": np.array([self._starts.get(name, 0) for name in LAYOUTS], np.int32),
        }
        if shot.background.ndim == 1:
            uniforms["background"] = tuple(premultiplied(linear_rgba(shot.background / 255)))
        if lights:
            uniforms["ambient"] = tuple(lights.ambient)
        if lights and len(lights.colors):
            uniforms["light_directions"] = lights.towards.astype(np.float32)
            uniforms["light_colors"] = lights.colors.astype(np.float32)
        kernel = work.kernel(
            "shade",
            ~int(Flag.ONE_SIDED),
            STEPS=steps,
            OUTPUTS=bits(choices.Output, shot.outputs),
            LIGHTS=len(lights.colors) if lights else 0,
            BACKDROP=shot.background.ndim > 1,
            AREA_BUDGET=shot.area_budget,
            **texturing,
        )
        kernel.run(0, strips * 64 // steps, most=(1 << 20) // steps, **uniforms)

    def read_into(self, targets: dict[choices.Output, Array]) -> None:
        """Copies the tile that was drawn last into arrays of its size."""
        for name, target in targets.items():
            if self.color and name == "color":
                self.color.read_into(target)
            elif self._data:
                values = target if target.flags.c_contiguous else np.empty(target.shape, target.dtype)
                self._data.read_into(values, values.nbytes, offset=4 * self._starts[name])
                if values is not target:
                    target[...] = values
