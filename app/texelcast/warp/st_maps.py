"""A compositor's ST map: an image whose red and green say where in the source each pixel comes from."""

import os

import numpy as np

from ..errors import ArgumentError, warn
from ..files.images.metadata import ImageMetadata
from ..files.images.reader import read_image
from ..files.images.writer import format_for, write_with_metadata
from ..files.reading import PathLike, as_path
from ..values.arrays import Array, Size
from ..values.image import ImageLike, image_array, rescaled, with_channels

NOWHERE = -1


def write_st_map(path: PathLike, points: Array, source_size: Size) -> None:
    if format_for(target := as_path(path)).name not in ("EXR", "TIFF"):
        raise ArgumentError(f"{target}: an ST map needs floats, so its name must end in .exr or .tif")
    is_found = np.isfinite(points).all(axis=2, keepdims=True)
    shares = np.where(is_found, points / source_size * (1, -1) + (0, 1), NOWHERE)
    pixels = np.dstack([shares, 0 * is_found, is_found]).astype(np.float32)
    write_with_metadata(target, pixels[..., :3] if is_found.all() else pixels, ImageMetadata(linear=True))


def points_of_st_map(st_map: PathLike | ImageLike, source_size: Size) -> Array:
    """(height, width, 2), with NaN where it has none."""
    is_file = isinstance(st_map, str | os.PathLike)
    name = str(st_map) if is_file else "st_map"
    pixels = with_channels(read_image(st_map) if isinstance(st_map, str | os.PathLike) else image_array(name, st_map))
    if not 2 <= pixels.shape[2] <= 4 or not (pixels.dtype.kind == "f" or pixels.dtype in (np.uint8, np.uint16)):
        raise ArgumentError(
            f"{name} must have 2 to 4 channels of floats or uint16, not {pixels.shape[2]} of {pixels.dtype}"
        )
    if pixels.dtype in (np.uint8, np.float16):
        warn(f"{name} holds {pixels.dtype}, which is too coarse for an ST map, so the result will be jagged")
    points = (rescaled(pixels[..., :2], np.float32) - (0, 1)) * (1, -1) * source_size
    return np.where(pixels[..., 3:] == 0, np.nan, points) if pixels.shape[2] == 4 else points
