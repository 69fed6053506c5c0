"""The outputs of a tile, in the buffer of shading/results.glsl."""

import functools

import moderngl
import numpy as np

from ..plan.tiles import Tile
from ..values.arrays import Array
from ..values.choices import Output
from ..values.outputs import LAYOUTS
from .device import Device
from .stages.state import PassState

RESULTS_BINDING = 2


def pixel_bytes(outputs: tuple[Output, ...]) -> int:
    return sum(LAYOUTS[name].channels * np.dtype(LAYOUTS[name].dtype).itemsize for name in outputs)


@functools.lru_cache(64)
def _starts(outputs: tuple[Output, ...], pixels: int) -> tuple[dict[Output, int], Array, int]:
    """Each output's first byte; the uniform `output_at`; and the end."""
    starts = {name: pixels * pixel_bytes(outputs[:index]) for index, name in enumerate(outputs)}
    return starts, np.array([starts.get(name, 0) // 4 for name in LAYOUTS], np.int32), pixels * pixel_bytes(outputs)


class Results:
    """They begin empty, and only the pixels that are covered get written again.

    Tiles that are under way together each have a `place` of their own, so that one is read while the next is drawn.
    """

    def __init__(self, state: PassState, tile: Tile, place: int) -> None:
        device, render_pass, pixels = state.device, state.render_pass, state.buffer_size[0] * state.buffer_size[1]
        self.tile = tile
        self.starts, self.output_at, size = _starts(render_pass.outputs, pixels)
        self.buffer = device.keep_buffer(f"results {place}", size)
        plain = render_pass.background.tobytes() if render_pass.background.ndim == 1 else bytes(4)
        empty = device.keep(
            f"{state.name} empty results",
            (render_pass.outputs, pixels, plain),
            lambda: _empty(device, render_pass.outputs, pixels, plain),
        )
        device.gl.copy_buffer(self.buffer, empty)
        self.buffer.bind_to_storage_buffer(RESULTS_BINDING)

    def write_color(self, pixels: Array) -> None:
        self.buffer.write(np.ascontiguousarray(pixels), self.starts["color"])

    def read_into(self, targets: dict[Output, Array]) -> None:
        """Fills arrays of the tile's size."""
        for name, target in targets.items():
            values = target if target.flags.c_contiguous else np.empty(target.shape, target.dtype)
            self.buffer.read_into(values, values.nbytes, offset=self.starts[name])
            if values is not target:
                target[...] = values


def _empty(device: Device, outputs: tuple[Output, ...], pixels: int, color: bytes) -> moderngl.Buffer:
    starts, _, size = _starts(outputs, pixels)
    buffer = device.buffer(size)
    for name, start in starts.items():
        channels, dtype, empty = LAYOUTS[name]
        buffer.write(color * pixels if name == "color" else np.full(pixels * channels, empty, dtype), start)
    return buffer
