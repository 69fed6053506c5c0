"""Reads images, by their content, upright and in sRGB."""

from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np

from ...errors import ArgumentError, warn
from ...values.arrays import Array, Size
from ...values.color import to_srgb
from ...values.image import colors_of, has_alpha, has_shape, image_array, size_of, with_colors
from ..reading import PathLike, about, as_path, read_bytes
from .decoders import decoded
from .metadata import ORIENTATION_TAG, ImageMetadata
from .profiles import in_srgb


def read_image(path: PathLike | bytes | BinaryIO) -> Array:
    """Reads an image from a file, from bytes or from a binary stream, turned upright and converted to sRGB.

    The formats are PNG, JPEG, WebP, TIFF, BMP, TGA, GIF, HEIC, AVIF, JPEG XL, JPEG 2000, Netpbm, QOI, Radiance HDR,
    and with their extras EXR and KTX2. EXR and HDR come as they are stored, in linear light.

    Returns (height, width) for grey, and otherwise (height, width, channels) with straight alpha. The dtype is
    uint8, or what the file holds if that is more: uint16, int32 or float32, say. An animation gives its first frame.
    """
    is_data = isinstance(path, bytes | bytearray | memoryview) or hasattr(path, "read")
    name = str(getattr(path, "name", "the image")) if is_data else as_path(path)  # type: ignore[arg-type]
    with about(name):
        pixels, metadata = decode_image(_content(path) if isinstance(name, str) else read_bytes(name))
    if metadata.compression and metadata.pages > 1:  # a TIFF
        warn_of_pages(name, metadata)
    if has_alpha(pixels) and not metadata.alpha:
        warn(f"{name}: the last channel is not alpha, so pass alpha=False when you warp it")
    return pixels


def _content(source: Any) -> bytes:
    data = source.read() if hasattr(source, "read") else source
    if isinstance(data, str):
        raise ArgumentError('this is a stream of text; open it with "rb"')
    return bytes(data)


def warn_of_pages(name: PathLike, metadata: ImageMetadata) -> None:
    if metadata.pages > 1:
        warn(f"{name}: the file has {metadata.pages} pages or frames, and all but the first were left out")


def decode_texture(data: bytes, as_stored: bool = False, calibrated: Size | None = None) -> Array:
    pixels, metadata = decode_image(data, as_stored, calibrated)
    pixels = pixels if metadata.alpha else colors_of(pixels)
    return with_colors(pixels, lambda light: to_srgb(light).clip(0, 1)) if metadata.linear else pixels


def decode_image(data: bytes, as_stored: bool = False, calibrated: Size | None = None) -> tuple[Array, ImageMetadata]:
    """With `as_stored`, the file's orientation and colour profile are ignored.

    `calibrated` is the size of the photograph's camera. Programs such as COLMAP calibrate the pixels as they are
    stored, so a photograph that has that shape already is not turned.
    """
    image = decoded(data)
    is_unturned = as_stored or (calibrated and has_shape(size_of(image.pixels), calibrated))
    metadata, orientation = image.metadata, None if is_unturned else image.orientation
    if is_unturned and metadata.exif and ORIENTATION_TAG in metadata.exif:
        del metadata.exif[ORIENTATION_TAG]
    pixels = in_srgb(image_array("the image", image.pixels), None if as_stored else image.profile, image.cmyk)
    pixels = _upright(pixels[..., 0] if pixels.shape[2] == 1 else pixels, orientation)
    if metadata.dpi and orientation in (5, 6, 7, 8):
        metadata = replace(metadata, dpi=metadata.dpi[::-1])
    return np.require(pixels, requirements=["C", "W"]), metadata


def _upright(pixels: Array, orientation: Any) -> Array:
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    return pixels[:: -1 if orientation in (3, 4, 7, 8) else 1, :: -1 if orientation in (2, 3, 6, 7) else 1]


def palette_indices(metadata: ImageMetadata) -> Array:
    """The pixels of an image that has a palette, as its indices, turned upright."""
    return np.ascontiguousarray(_upright(np.asarray(metadata.palette), metadata.exif.get(ORIENTATION_TAG)))
