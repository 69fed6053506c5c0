"""Images as arrays: what counts as one, and conversion between depths and channel layouts."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from .. import limits
from ..errors import ArgumentError, warn
from .arguments import as_array
from .arrays import Array, Size

ImageLike = Any
"""An array of shape (height, width) or (height, width, channels), or a Pillow image."""


def image_array(name: str, image: ImageLike) -> Array:
    """The image as an array in the machine's byte order, not copied if it already is one."""
    if hasattr(image, "getbands"):
        limits.check_image(*image.size)
        image = _plain_pillow(image)
    array = as_array(name, image)
    if array.dtype.kind not in "biuf":
        what = f"an array of {array.dtype}" if hasattr(image, "dtype") else type(image).__name__
        hint = "; read a file with read_image" if isinstance(image, str) or hasattr(image, "__fspath__") else ""
        raise ArgumentError(f"{name} must be an array of numbers or a Pillow image, not {what}{hint}")
    if array.ndim not in (2, 3) or not array.size:
        raise ArgumentError(f"{name} must have shape (height, width) or (height, width, channels), not {array.shape}")
    limits.check_image(*size_of(array))
    return array.astype(array.dtype.newbyteorder("="), copy=False)


def _plain_pillow(image: Any) -> Any:
    """Resolves palettes, colour keys and colour models, whose raw numbers are not the picture."""
    if image.mode.startswith(("I", "F")):
        return image
    grey = image.mode in ("1", "L", "LA", "La")
    mode = ("L" if grey else "RGB") + ("A" if image.has_transparency_data else "")
    return image if image.mode == mode else image.convert(mode)


def picture(name: str, image: ImageLike) -> Array:
    """A grey or colour image, with or without alpha, as (height, width, 1 to 4) of uint8, uint16 or float32."""
    array = with_channels(image_array(name, image))
    if array.shape[2] > 4:
        raise ArgumentError(f"{name} must have 1 to 4 channels on its last axis, but has shape {array.shape}")
    if array.dtype.kind == "f":
        if not np.isfinite(array).all():
            raise ArgumentError(f"{name} holds NaN or infinite values")
        check_float_range(name, array)
        return np.clip(array, 0, 1).astype(np.float32, copy=False)
    if array.dtype in (np.uint8, np.uint16):
        return array
    if array.min() < 0 or array.max() > 255:
        raise ArgumentError(f"{name} is {array.dtype} with values outside 0 to 255; give uint8, uint16 or floats")
    return rescaled(array, np.uint8) if array.dtype == bool else array.astype(np.uint8)


def picture_to_draw(name: str, image: ImageLike) -> Array:
    """Like `picture`, for an image that cannot be meant as labels."""
    array = image_array(name, image)
    if array.dtype not in (np.uint8, np.uint16):
        check_integer_range(name, array)
    return picture(name, array)


def check_float_range(name: str, values: Array) -> None:
    """A little overshoot is usual, and is clipped without a word."""
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    if high > 2 or low < -0.5:
        remedy = (
            "write (x + 1) / 2" if low < -0.5 and high <= 2 else "divide 8-bit values by 255, or pass them as uint8"
        )
        warn(f"{name} runs from {low:g} to {high:g}, but floats run from 0 to 1, and the rest is clipped; {remedy}")


def check_integer_range(name: str, values: Array) -> None:
    if values.dtype.kind in "iu" and values.size and values.max() == 1:
        warn(f"{name} holds integers, which run to 255, so 1 is nearly black; write floats such as 1.0, or 255")


def size_of(image: Array) -> Size:
    return image.shape[1], image.shape[0]


def has_shape(size: Size, wanted: Size | None) -> bool:
    """Whether an image of that size could be one of the wanted size, resized."""
    return not wanted or abs(size[0] - size[1] * wanted[0] / wanted[1]) <= max(0.01 * size[0], 1)


def with_channels(image: Array) -> Array:
    return image if image.ndim == 3 else image[..., None]


def has_alpha(image: Array) -> bool:
    return image.ndim == 3 and image.shape[2] in (2, 4)


def colors_of(image: Array) -> Array:
    """A view of every channel but alpha."""
    return image[..., :-1] if has_alpha(image) else image


def with_colors(image: Array, change: Callable[[Array], Array]) -> Array:
    """A float32 copy, from 0 to 1 if the image had integers, in which every channel but alpha has been changed."""
    result = np.array(rescaled(image, np.float32))
    colors_of(result)[...] = change(colors_of(result))
    return result


def white(dtype: DTypeLike) -> int:
    """The value that stands for full intensity."""
    kind = np.dtype(dtype)
    return int(np.iinfo(kind.name).max) if kind.kind in "iu" else 1


def rescaled(image: Array, dtype: DTypeLike) -> Array:
    """The same picture in another dtype: white stays white."""
    kind = np.dtype(dtype)
    if image.dtype == kind:
        return image
    if kind.kind == "f":
        return image.astype(kind) / kind.type(white(image.dtype))
    scaled = np.nan_to_num(image * np.float32(white(kind) / white(image.dtype)))
    return np.rint(scaled.clip(0, white(kind))).astype(kind)


def relaid(image: Array, colors: int, alpha: bool) -> Array:
    """A picture with grey spread over `colors` channels, and its alpha kept, added or dropped."""
    image = with_channels(image)
    if image.shape[2] == colors + alpha and has_alpha(image) == alpha:
        return image
    result = np.empty((*image.shape[:2], colors + alpha), image.dtype)
    result[..., :colors] = colors_of(image)
    if alpha:
        result[..., -1] = image[..., -1] if has_alpha(image) else white(image.dtype)
    return result


def as_rgba8(image: Array) -> Array:
    return np.ascontiguousarray(relaid(rescaled(image, np.uint8), 3, alpha=True))


def resampled(image: Array, size: Size) -> Array:
    """At another size, by the nearest pixels."""
    rows, columns = ((2 * np.arange(n) + 1) * m // (2 * n) for n, m in zip(size[::-1], image.shape, strict=False))
    return image if size == size_of(image) else image[np.ix_(rows, columns)]


def enlarged(image: Array, size: Size) -> Array:
    """(height, width, channels) of floats at a larger size, blended between the pixels' centres."""
    for count in size[::-1]:
        places = ((np.arange(count) + 0.5) * len(image) / count - 0.5).clip(0, len(image) - 1)
        before, share = places.astype(int), (places % 1).astype(image.dtype)[:, None, None]
        image = (image[before] * (1 - share) + image[np.minimum(before + 1, len(image) - 1)] * share).swapaxes(0, 1)
    return image


def blurred(image: Array) -> Array:
    """Floats, smoothed by the weights 1, 2, 1 along the first two axes."""
    for _ in "yx":
        padded = np.concatenate([image[:1], image, image[-1:]])
        image = ((padded[:-2] + padded[2:] + 2 * image) / 4).swapaxes(0, 1)
    return image


def box_blurred(image: Array, radius: int, goes_round: bool = False) -> Array:
    """Floats, averaged twice over a square along the first two axes, which is nearly a Gaussian. Outside is 0."""
    for axis in (0, 1, 0, 1):
        widths = [(radius + 1, radius)] + [(0, 0)] * (image.ndim - 1)
        sums = np.pad(image, widths, mode="wrap" if axis and goes_round else "constant").cumsum(axis=0, dtype=float)
        image = ((sums[2 * radius + 1 :] - sums[: -2 * radius - 1]) / (2 * radius + 1)).swapaxes(0, 1)
    return image
