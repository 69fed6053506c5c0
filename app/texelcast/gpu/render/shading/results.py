"""The outputs of a tile, in the buffer of render/shading/results.glsl."""

import functools

import numpy as np

from ....plan.tiles import Tile
from ....values.arrays import Array
from ....values.choices import Output
from ....values.outputs import LAYOUTS, PICTURES
from ...device import Device
from ...drivers.interface import Buffer
from ..state import PassState

READBACK_BYTES, MOST_PLACES, HUGE_BYTES = 1 << 23, 32, 1 << 26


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
        self._device, self._size = device, size
        self._buffers = [device.buffer(size) for _ in range(min(READBACK_BYTES // size, MOST_PLACES))]
        self.room = max(len(self._buffers), 1 if size > HUGE_BYTES else 2)

    @staticmethod
    def kept(device: Device, name: str, size: int) -> "ReadbackBuffers":
        return device.keep(f"{name} results", size, lambda: ReadbackBuffers(device, size))

    def buffer(self, place: int) -> Buffer:
        if place == len(self._buffers):
            self._buffers.append(self._device.buffer(self._size))
        return self._buffers[place]

    def release(self) -> None:
        for buffer in self._buffers:
            buffer.release()


class Results:
    """They begin empty, and only the pixels that are covered get written again."""

    def __init__(self, state: PassState, tile: Tile, buffer: Buffer) -> None:
        device, render_pass, pixels = state.device, state.render_pass, state.largest.width * state.largest.height
        self.tile, self.buffer = tile, buffer
        self.starts, output_at, _ = _starts(render_pass.outputs, pixels)
        plain = render_pass.background_in().tobytes() if render_pass.background.ndim == 1 else b""
        empty = device.keep(
            f"{state.name} empty results",
            (render_pass.outputs, pixels, plain),
            lambda: _empty(device, render_pass.outputs, pixels, plain),
        )
        buffer.copy_from(empty, empty.size)
        state.inputs |= {"results": buffer, "output_at": output_at}

    def write_picture(self, pixels: Array) -> None:
        self.buffer.write(pixels, 0)  # it is the first of the outputs

    def read_into(self, targets: dict[Output, Array]) -> None:
        """Fills arrays of the tile's size."""
        for name, target in targets.items():
            values = target if target.flags.c_contiguous else np.empty(target.shape, target.dtype)
            self.buffer.read_into(values, self.starts[name])
            if values is not target:
                target[...] = values


def _empty(device: Device, outputs: tuple[Output, ...], pixels: int, color: bytes) -> Buffer:
    starts, _, size = _starts(outputs, pixels)
    buffer = device.buffer(size)
    for name, start in starts.items():
        channels, dtype, empty = LAYOUTS[name]
        buffer.write(color * pixels if color and name in PICTURES else np.full(pixels * channels, empty, dtype), start)
    return buffer
