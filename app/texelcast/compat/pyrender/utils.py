"""Colours and images in the forms that pyrender keeps them in. Integers count to 255, and floats to 1."""

from typing import Any

import numpy as np
from PIL import Image

from ...values.arrays import Array

_CHANNELS = {"R": slice(0, 1), "RG": slice(0, 2), "GB": slice(1, 3), "RGB": slice(0, 3), "RGBA": slice(0, 4)}


def _from_0_to_1(value: Any) -> Array:
    array = np.asarray(value)
    return np.divide(array, 255, dtype=np.float32) if array.dtype.kind in "iu" else array.astype(np.float32)


def _with_channels(array: Array, count: int) -> Array:
    """Those that are missing are 1."""
    missing = np.ones((*array.shape[:-1], max(count - array.shape[-1], 0)), np.float32)
    return np.concatenate([array[..., :count], missing], axis=-1)


def format_color_vector(value: Any, length: int) -> Array:
    if not isinstance(value, int | float | list | tuple | np.ndarray):
        raise ValueError(f"a colour is a number or a list of them, not {type(value).__name__}")
    if (array := _from_0_to_1(value).squeeze()).ndim > 1:
        raise ValueError(f"a colour has one axis, not the shape {array.shape}")
    return _with_channels(array if array.ndim else np.full(length, array), length)


def format_color_array(value: Any, shape: tuple[int, int]) -> Array:
    array = _from_0_to_1(value)
    return _with_channels(np.tile(array, (shape[0], 1)) if array.ndim == 1 else array, shape[1])


def format_texture_source(texture: Any, target_channels: str = "RGB") -> Array | None:
    """As uint8, with just those channels."""
    if texture is None:
        return None
    if isinstance(texture, Image.Image):
        texture = np.asarray(texture if texture.mode in ("L", "RGB", "RGBA") else texture.convert("RGBA"))
    if not isinstance(texture, np.ndarray) or texture.dtype.kind not in "iuf":
        raise TypeError(f"a texture is an array of numbers or a Pillow image, not {type(texture).__name__}")
    if target_channels not in _CHANNELS:
        raise ValueError(f"the channels must be one of {', '.join(_CHANNELS)}, not {target_channels!r}")
    pixels = np.atleast_3d(255 * texture if texture.dtype.kind == "f" else texture).astype(np.uint8)
    if pixels.shape[2] == 2 and len(target_channels) == 2:
        return pixels
    if pixels.shape[2] < 3:
        pixels = pixels[..., [0, 0, 0, 1][: pixels.shape[2] + 2]]
    if pixels.shape[2] == 3 and target_channels == "RGBA":
        return np.pad(pixels, ((0, 0), (0, 0), (0, 1)), constant_values=255)
    return pixels[..., 0] if target_channels == "R" else pixels[..., _CHANNELS[target_channels]]
