"""WebGPU's buffers and images."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from wgpu import BufferUsage, TextureUsage

from ....values.arrays import Array, Size, chunks, rounded_up
from ....values.image import rescaled, white
from ..interface import Buffer, Download, Image
from .commands import ALIGNMENT, Commands

SMALL_WRITE = 4096
_SUFFIXES: dict[Any, str] = {np.uint8: "8unorm", np.float32: "32float", np.uint32: "32uint"}


def _bytes_of(data: bytes | Array) -> Array:
    return np.frombuffer(data, np.uint8) if isinstance(data, bytes) else data.reshape(-1).view(np.uint8)


class WebBuffer(Buffer):
    def __init__(self, commands: Commands, size: int) -> None:
        usage = BufferUsage.STORAGE | BufferUsage.COPY_SRC | BufferUsage.COPY_DST
        self.size = size
        self.handle = commands.device.create_buffer(size=size, usage=usage)
        self._commands = commands

    def write(self, data: bytes | Array, offset: int = 0) -> None:
        commands = self._commands
        flat = _bytes_of(data)
        if len(flat) > SMALL_WRITE:
            commands.uploading(len(flat)).write_buffer(self.handle, offset, flat)
        else:
            place = commands.stage(flat)
            commands.copying().copy_buffer_to_buffer(commands.staging, place, self.handle, offset, len(flat))

    def copy_from(self, source: Any, size: int, offset: int = 0) -> None:
        self._commands.copying().copy_buffer_to_buffer(source.handle, 0, self.handle, offset, size)

    def download_bytes(self, download: Download) -> int:
        return download.target.nbytes

    def send(self, download: Download, readable: Any, start: int) -> None:
        size = download.target.nbytes
        self._commands.copying().copy_buffer_to_buffer(self.handle, download.offset, readable, start, size)

    def receive(self, download: Download, data: Array) -> None:
        download.fill_from(data)

    def release(self) -> None:
        self._commands.destroy(self.handle)


class WebImage(Image):
    """Core WebGPU has no formats of three channels, and none of 16 bits from 0 to 1. Those are widened on the way."""

    def __init__(self, commands: Commands, size: Size, channels: int, dtype: type) -> None:
        self.size = size
        self._commands = commands
        self._channels = 4 if channels == 3 else channels
        self._dtype = np.float32 if dtype is np.uint16 else dtype
        self._texel_bytes = self._channels * np.dtype(self._dtype).itemsize
        self.format = "rgba8" if dtype is np.uint8 else "rgba32f"
        usage = TextureUsage.TEXTURE_BINDING | TextureUsage.COPY_SRC | TextureUsage.COPY_DST
        usage |= TextureUsage.STORAGE_BINDING if self._texel_bytes >= 4 else 0
        name = "rgba"[: self._channels] + _SUFFIXES[self._dtype]
        self.texture = commands.device.create_texture(size=(*size, 1), format=name, usage=usage)
        self.handle = self.texture.create_view()

    def _at(self, x: int = 0, y: int = 0) -> dict[str, Any]:
        return {"texture": self.texture, "origin": (x, y, 0)}

    def write(self, pixels: Array, x: int = 0, y: int = 0) -> None:
        commands = self._commands
        width = pixels.shape[1]
        row_bytes = pixels.shape[1] * self._texel_bytes
        for rows in chunks(len(pixels), max((1 << 24) // row_bytes, 1)):
            part = _bytes_of(self._widened(pixels[rows]))
            extent = width, rows.stop - rows.start, 1
            corner = self._at(x, y + rows.start)
            if extent[1] == 1 and len(part) <= SMALL_WRITE:
                layout = {"buffer": commands.staging, "offset": commands.stage(part), "bytes_per_row": SMALL_WRITE}
                commands.copying().copy_buffer_to_texture(layout, corner, extent)
            else:
                commands.uploading(len(part)).write_texture(corner, part, {"bytes_per_row": row_bytes}, extent)

    def _widened(self, pixels: Array) -> Array:
        pixels = rescaled(pixels, np.float32) if pixels.dtype == np.uint16 else pixels
        if pixels.shape[2] == self._channels:
            return pixels
        wide = np.full((*pixels.shape[:2], 4), white(pixels.dtype), pixels.dtype)
        for channel in range(3):  # numpy copies long runs far quicker than many short ones
            wide[..., channel] = pixels[..., channel]
        return wide

    def copy_from(self, source: Any, size: Size) -> None:
        layout = {"buffer": source.handle, "bytes_per_row": size[0] * self._texel_bytes}
        self._commands.copying().copy_buffer_to_texture(layout, self._at(), (*size, 1))

    def download_bytes(self, download: Download) -> int:
        height, width, _ = download.target.shape
        return height * rounded_up(width * self._texel_bytes, ALIGNMENT)

    def send(self, download: Download, readable: Any, start: int) -> None:
        height, width, _ = download.target.shape
        layout = {"buffer": readable, "offset": start, "bytes_per_row": self.download_bytes(download) // height}
        self._commands.copying().copy_texture_to_buffer(self._at(), layout, (width, height, 1))

    def receive(self, download: Download, data: Array) -> None:
        target = download.target
        height, width, channels = target.shape
        pixels: Array = data.view(self._dtype).reshape(height, -1, self._channels)[:, :width]
        for channel in [slice(None)] if channels == self._channels else range(channels):
            target[..., channel] = rescaled(pixels[..., channel], target.dtype)

    @contextmanager
    def editing(self, rows: range) -> Iterator[tuple[Image, int]]:
        extent = self.size[0], len(rows), 1
        copy = WebImage(self._commands, extent[:2], self._channels, self._dtype)
        self._commands.copying().copy_texture_to_texture(self._at(0, rows.start), copy._at(), extent)
        yield copy, rows.start
        self._commands.copying().copy_texture_to_texture(copy._at(), self._at(0, rows.start), extent)
        copy.release()

    def release(self) -> None:
        self._commands.destroy(self.texture)


def read(commands: Commands, downloads: Sequence[Download]) -> None:
    sizes = [each.source.download_bytes(each) for each in downloads]
    *starts, end = itertools.accumulate((rounded_up(size, ALIGNMENT) for size in sizes), initial=0)
    readable = commands.readable(end)
    for download, start in zip(downloads, starts, strict=True):
        download.source.send(download, readable, start)
    with commands.read(end) as data:
        for download, start, size in zip(downloads, starts, sizes, strict=True):
            download.source.receive(download, data[start : start + size])
