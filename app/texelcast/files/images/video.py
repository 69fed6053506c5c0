"""Writes animations."""

import itertools
from collections.abc import Iterable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ...errors import ArgumentError, file_error, import_extra, warn
from ...values.arguments import number
from ...values.arrays import Array
from ...values.image import ImageLike, as_rgba8, picture
from ..reading import PathLike, as_path
from ..writing import replacing
from .loops import write_gif, write_webp
from .writer import over_white

SUFFIXES = (".gif", ".webp", ".mp4")
DEFAULT_FPS = 25


def write_video(path: PathLike, frames: Iterable[ImageLike], fps: float = DEFAULT_FPS) -> None:
    """Writes frames of one size as a looping GIF or WebP, or as an H.264 MP4 (the `video` extra).

    A frame is a `Frame` or an image (height, width, channels). Each is encoded as it comes, so a generator keeps
    memory flat. MP4 has no alpha, and is laid over white. In an MP4, an odd width or height
    gets its last column or row once more, since players need even sizes.
    """
    file, rate = as_path(path), number("fps", fps, 0.01, 1000)
    suffix = file.suffix.lower()
    if suffix not in SUFFIXES:
        raise file_error(file, f"the name of an animation must end in one of {', '.join(SUFFIXES)}")
    av = import_extra("av", "video", "Writing MP4") if suffix == ".mp4" else None
    pictures = _alike(frames)
    if (first := next(pictures, None)) is None:
        raise ArgumentError("frames is empty")
    with replacing(file) as stream:
        if av:
            _write_mp4(av, file, stream, first, pictures, rate)
        else:
            (write_gif if suffix == ".gif" else write_webp)(stream, itertools.chain([first], pictures), rate)


def _alike(frames: Iterable[ImageLike]) -> Iterator[Array]:
    shape = None
    for index, frame in enumerate(frames):
        pixels = as_rgba8(picture("a frame", frame.picture() if hasattr(frame, "picture") else frame))
        shape = shape or pixels.shape
        if pixels.shape != shape:
            raise ArgumentError(f"frame {index} is {pixels.shape[1]}x{pixels.shape[0]}, unlike those before it")
        yield pixels


def _write_mp4(av: Any, path: Path, stream: BinaryIO, first: Array, rest: Iterator[Array], fps: float) -> None:
    height, width, _ = first.shape
    if first[..., 3].min() < 255:
        warn(f"{path}: MP4 holds no alpha, so the frames were laid over white")
    try:
        with av.open(stream, "w", format="mp4") as container:
            video = container.add_stream("libx264", Fraction(fps).limit_denominator(1001), options={"crf": "18"})
            codec = video.codec_context
            codec.width = width + width % 2
            codec.height = height + height % 2
            codec.pix_fmt = "yuv420p"
            codec.colorspace = 6  # BT.601, as converted; unmarked, players guess from the size
            for pixels in itertools.chain([first], rest):
                even = np.pad(over_white(pixels), ((0, height % 2), (0, width % 2), (0, 0)), mode="edge")
                container.mux(video.encode(av.VideoFrame.from_ndarray(even, format="rgb24")))
            container.mux(video.encode())
    except av.FFmpegError as error:
        raise file_error(path, f"the video cannot be encoded ({error})") from error
