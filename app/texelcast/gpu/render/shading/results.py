"""The outputs of a tile, in the buffer of render/shading/results.glsl."""

import functools

import numpy as np

from ....values.arrays import Array
from ....values.outputs import LAYOUTS, PICTURES, Output
from ...device import Device
from ...drivers.interface import Download
from ...stages.declaration import Inputs, Writes
from ...stages.glsl import bits
from ...stages.resources import Buffer
from ..state import PassState

RESULT_BYTES = 1 << 25
MOST_PLACES = 32
HUGE_BYTES = 1 << 26


class Outputs(Inputs):
    """render/shading/results.glsl."""

    results: Writes[Buffer]
    output_at: Array
    OUTPUTS: int


def pixel_bytes(outputs: tuple[Output, ...]) -> int:
    return sum(LAYOUTS[name].channels * np.dtype(LAYOUTS[name].dtype).itemsize for name in outputs)


@functools.lru_cache(64)
def _starts(outputs: tuple[Output, ...], pixels: int) -> tuple[dict[Output, int], Array, int]:
    """Each output's first byte; the uniform `output_at`; and the end."""
    starts = {name: pixels * pixel_bytes(outputs[:index]) for index, name in enumerate(outputs)}
    output_at = np.array([(starts.get(name, 0) // 4, *_emptiness_of(name), 0) for name in LAYOUTS], np.int32)
    return starts, output_at, pixels * pixel_bytes(outputs)


def _emptiness_of(name: Output) -> tuple[int, int]:
    """A data output's channels, and the word that each holds where nothing is."""
    layout = LAYOUTS[name]
    return (0, 0) if name in PICTURES else (layout.channels, np.array(layout.empty, layout.dtype).view(np.int32).item())


class ResultBuffers:
    """A buffer for each of the tiles that are drawn before one wait.

    Attributes:
        room: for how many tiles. Unless they are huge it is two or more, so that a frame's passes go together.
    """

    def __init__(self, device: Device, size: int) -> None:
        self._device = device
        self._size = size
        self._buffers: list[Buffer] = []
        self.room = 1 if size > HUGE_BYTES else min(max(RESULT_BYTES // size, 2), MOST_PLACES)

    def buffer(self, place: int) -> Buffer:
        if place == len(self._buffers):
            self._buffers.append(self._device.buffer(self._size))
        return self._buffers[place]

    def release(self) -> None:
        for buffer in self._buffers:
            buffer.release()


class Results:
    """They begin empty, and only the pixels that are covered get written again."""

    def __init__(self, state: PassState, buffer: Buffer) -> None:
        outputs = state.render_pass.outputs
        pixels = state.largest.width * state.largest.height
        self.buffer = buffer
        self._starts, output_at, _ = _starts(outputs, pixels)
        self.outputs = Outputs(results=buffer, output_at=output_at, OUTPUTS=bits(Output, outputs))
        background = state.render_pass.background
        color = background.tobytes() if background.ndim == 1 else b""
        empty = state.memory.empty_results.shaped((outputs, pixels, color), lambda: _empty(state, pixels))
        buffer.copy_from(empty, empty.size)

    def only(self, *names: Output) -> Outputs:
        """For a stage that writes no others."""
        return self.outputs.replace(OUTPUTS=bits(Output, names))

    def write(self, name: Output, pixels: Array) -> None:
        self.buffer.write(pixels, self._starts[name])

    def downloads(self, targets: dict[Output, Array]) -> list[Download]:
        """Into arrays of the tile's size."""
        return [Download(self.buffer, target, self._starts[name]) for name, target in targets.items()]


def _empty(state: PassState, pixels: int) -> Buffer:
    render_pass = state.render_pass
    starts, _, size = _starts(render_pass.outputs, pixels)
    buffer = state.device.buffer(size)
    for name, start in starts.items():
        layout = LAYOUTS[name]
        if name in PICTURES and render_pass.background.ndim == 1:
            buffer.write(render_pass.background_of(name).tobytes() * pixels, start)
        else:
            buffer.write(np.full(pixels * layout.channels, layout.empty, layout.dtype), start)
    return buffer
