"""The outputs of a tile, in the buffer of render/shading/results.glsl."""

import functools

import numpy as np

from ....values.arrays import Array
from ....values.outputs import LAYOUTS, PICTURES, Output
from ...device import Device
from ...stages.declaration import Inputs, Writes
from ...stages.glsl import bits
from ...stages.resources import Buffer
from ..state import PassState

READBACK_BYTES, MOST_PLACES, HUGE_BYTES = 1 << 23, 32, 1 << 26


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
    output_at = np.array([(starts.get(name, 0) // 4, 0, 0, 0) for name in LAYOUTS], np.int32)
    return starts, output_at, pixels * pixel_bytes(outputs)


class ReadbackBuffers:
    """Buffers for the tiles that are under way together. Each has its own, so one is read while the next is drawn.

    Attributes:
        room: for how many tiles. Unless they are huge it is two or more, so that a frame's passes go together.
    """

    def __init__(self, device: Device, size: int) -> None:
        self._device = device
        self._size = size
        self._buffers = [device.buffer(size) for _ in range(min(READBACK_BYTES // size, MOST_PLACES))]
        self.room = max(len(self._buffers), 1 if size > HUGE_BYTES else 2)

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
        color = state.render_pass.background_in().tobytes() if state.render_pass.background.ndim == 1 else b""
        empty = state.memory.empty_results.shaped(
            (outputs, pixels, color), lambda: _empty(state.device, outputs, pixels, color)
        )
        buffer.copy_from(empty, empty.size)

    @property
    def picture_alone(self) -> Outputs:
        """For a stage that writes no data output."""
        return self.outputs.replace(OUTPUTS=bits(Output, list(self._starts)[:1]))

    def write_picture(self, pixels: Array) -> None:
        self.buffer.write(pixels, 0)  # it is the first of the outputs

    def read_into(self, targets: dict[Output, Array]) -> None:
        """Fills arrays of the tile's size."""
        for name, target in targets.items():
            values = target if target.flags.c_contiguous else np.empty(target.shape, target.dtype)
            self.buffer.read_into(values, self._starts[name])
            if values is not target:
                target[...] = values


def _empty(device: Device, outputs: tuple[Output, ...], pixels: int, color: bytes) -> Buffer:
    starts, _, size = _starts(outputs, pixels)
    buffer = device.buffer(size)
    for name, start in starts.items():
        layout = LAYOUTS[name]
        if color and name in PICTURES:
            buffer.write(color * pixels, start)
        else:
            buffer.write(np.full(pixels * layout.channels, layout.empty, layout.dtype), start)
    return buffer
