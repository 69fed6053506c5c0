"""Takes the images of a panorama as people have them."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import ArgumentError
from ..files.images.metadata import ImageMetadata, focal_in
from ..files.images.reader import decode_image, warn_of_pages
from ..files.reading import about, as_path, read_bytes
from ..scene.camera import Camera
from ..values.arrays import FLOAT32_MAX, Array, Size
from ..values.color import to_srgb
from ..values.image import colors_of, image_array, picture, rescaled, size_of, with_channels


class Photo(NamedTuple):
    """`pixels` is (height, width, 1 to 4): sRGB integers, or float32 of linear light, which may be above 1."""

    pixels: Array
    name: str
    is_file: bool = False
    metadata: ImageMetadata = ImageMetadata()
    mask: Array | None = None  # (height, width, 1) float32

    @property
    def size(self) -> Size:
        return size_of(self.pixels)

    @property
    def focal(self) -> float | None:
        """In pixels, by its EXIF data."""
        return focal_in(self.metadata.exif, self.size)

    @property
    def is_wide(self) -> bool:
        """Whether it has room for two fisheyes."""
        return self.size[0] >= 1.5 * self.size[1]

    def halves(self) -> list["Photo"]:
        width = self.size[0] // 2
        return [
            self._replace(pixels=self.pixels[:, part], mask=None if self.mask is None else self.mask[:, part])
            for part in (slice(width), slice(-width, None))
        ]

    def grey(self, longest: int) -> Array:
        """(height, width) float32 of sRGB from 0 to 1, with no side longer than that. Light gets a usual exposure."""
        from PIL import Image

        colors = colors_of(self.pixels)
        grey = colors @ np.full(colors.shape[2], 1 / colors.shape[2], np.float32)
        scale = longest / max(self.size)
        if scale < 1:
            size = max(round(self.size[0] * scale), 1), max(round(self.size[1] * scale), 1)
            grey = np.asarray(Image.fromarray(grey).resize(size, Image.Resampling.HAMMING))
        if colors.dtype.kind == "f":
            return to_srgb((grey / max(np.quantile(grey, 0.95), 1e-20)).clip(0, 1)).astype(np.float32)
        return grey * rescaled(np.ones(1, colors.dtype), np.float32)


def photos_of(images: Iterable[Any], cameras: Iterable[Camera | None] = ()) -> list[Photo]:
    """A camera's size says whether a file's EXIF orientation is to be applied."""
    if isinstance(images, str | os.PathLike) or not isinstance(images, Iterable):
        raise ArgumentError("images must be a list of images or paths")
    sizes = {number: each.size for number, each in enumerate(cameras) if each}
    return [_photo(image, f"images[{number}]", sizes.get(number)) for number, image in enumerate(images)]


def _photo(image: Any, name: str, calibrated: Size | None) -> Photo:
    if isinstance(image, Photo):
        return image
    if isinstance(image, str | os.PathLike):
        with about(image):
            pixels, metadata = decode_image(read_bytes(as_path(image)), calibrated=calibrated)
        warn_of_pages(image, metadata)
        return Photo(_checked(str(image), pixels), Path(image).as_posix(), True, metadata)
    if isinstance(image, np.ma.MaskedArray):
        is_masked = with_channels(np.ma.getmaskarray(image)).any(axis=2, keepdims=True)
        return Photo(_checked(name, image.filled(0)), name, mask=np.asarray(~is_masked, np.float32))
    exif = image.getexif() if hasattr(image, "getexif") else None
    return Photo(_checked(name, image), name, metadata=ImageMetadata(exif=exif))


def _checked(name: str, image: Any) -> Array:
    pixels = with_channels(image_array(name, image))
    if pixels.dtype.kind != "f" or pixels.shape[2] > 4:
        return picture(name, pixels)
    if not np.isfinite(pixels).all():
        raise ArgumentError(f"{name} holds NaN or infinite values")
    light = pixels.clip(0, min(FLOAT32_MAX, float(np.finfo(pixels.dtype).max))).astype(np.float32)
    alpha = light[..., colors_of(light).shape[2] :]
    alpha.clip(0, 1, out=alpha)
    return light
