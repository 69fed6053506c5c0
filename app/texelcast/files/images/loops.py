"""Writes looping GIF and WebP files a frame at a time. Pillow encodes each frame, but would hold them all."""

import io
import itertools
import struct
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from ...errors import ArgumentError
from ...values.arrays import Array
from .writer import pillow_image, save_with_pillow

_CLEAR = 255  # the last entry of a GIF frame's palette
_KEEP, _WIPE = 1, 2  # what becomes of a GIF frame once it has been shown


def write_gif(stream: BinaryIO, frames: Iterator[Array], fps: float) -> None:
    from PIL import GifImagePlugin

    if fps > 50:
        raise ArgumentError("players show a GIF at 50 frames a second at most; lower fps, or use WebP or MP4")
    shown = None
    pairs: Iterator[tuple[Any, Any]] = itertools.pairwise(itertools.chain(frames, [None]))
    for (pixels, following), duration in zip(pairs, _durations(fps, 10), strict=False):
        if not stream.tell():
            loop_for_ever = b"!\xff\x0bNETSCAPE2.0\x03\x01\0\0\0"
            stream.write(b"GIF89a" + struct.pack("<HHBBB", *pixels.shape[1::-1], 0x80, 0, 0) + bytes(6) + loop_for_ever)
        # A frame can be drawn over the last one, unless it has clear pixels, which would let that show through.
        stays = all(each is None or each[..., 3].min() >= 128 for each in (pixels, following))
        changed = pixels[..., 3] >= 128 if shown is None or not stays else (pixels != shown).any(axis=2)
        x, y, part = _box(changed if stays else np.ones(changed.shape, bool))
        image = _with_palette(pixels[part], changed[part])
        clear = {} if changed[part].all() else {"transparency": _CLEAR}
        options = {"duration": duration, "disposal": _KEEP if stays else _WIPE, "include_color_table": True} | clear
        stream.writelines(GifImagePlugin.getdata(image, (x, y), **options))
        shown = pixels if stays else None
    stream.write(b";")


def _with_palette(pixels: Array, drawn: Array) -> Any:
    image = pillow_image(np.ascontiguousarray(pixels[..., :3])).quantize(255)
    image.putpalette((image.getpalette() + [0] * 768)[:768])
    image.paste(_CLEAR, mask=pillow_image(~drawn[..., None]))
    return image


def write_webp(stream: BinaryIO, frames: Iterator[Array], fps: float) -> None:
    shown = None
    for pixels, duration in zip(frames, _durations(fps, 1), strict=False):
        if shown is None:
            canvas = b"\x12\0\0\0" + _triples(pixels.shape[1] - 1, len(pixels) - 1)  # animated, and with alpha
            stream.write(b"RIFF\0\0\0\0WEBP" + _chunk(b"VP8X", canvas) + _chunk(b"ANIM", bytes(6)))
        x, y, part = _box(np.ones(pixels.shape[:2], bool) if shown is None else (pixels != shown).any(axis=2))
        save_with_pillow(still := io.BytesIO(), pillow_image(pixels[part]), format="WEBP", quality=90)
        data, (height, width, _), shown = still.getvalue(), pixels[part].shape, pixels
        place = _triples(x // 2, y // 2, width - 1, height - 1, duration) + b"\x02"  # it replaces, and is not blended
        stream.write(_chunk(b"ANMF", place + data[30 if data[12:16] == b"VP8X" else 12 :]))
    if (size := stream.tell() - 8) >= 2**32:
        raise ArgumentError("a WebP holds 4 GB at most; use MP4")
    stream.seek(4)
    stream.write(size.to_bytes(4, "little"))


def _durations(fps: float, tick: int) -> Iterator[int]:
    """In milliseconds. Rounding the running total keeps the overall pace."""
    ends = (tick * round(index * 1000 / fps / tick) for index in itertools.count())
    return (end - start for start, end in itertools.pairwise(ends))


def _box(changed: Array) -> tuple[int, int, tuple[slice, slice]]:
    """The corner, at even numbers as WebP needs it, and the region that holds what has changed. It is never empty."""
    rows, columns = (np.flatnonzero(changed.any(axis=axis)).tolist() or [0] for axis in (1, 0))
    x, y = columns[0] & ~1, rows[0] & ~1
    return x, y, (slice(y, rows[-1] + 1), slice(x, columns[-1] + 1))


def _triples(*values: int) -> bytes:
    return b"".join(value.to_bytes(3, "little") for value in values)


def _chunk(name: bytes, data: bytes) -> bytes:
    return name + len(data).to_bytes(4, "little") + data + bytes(len(data) % 2)
