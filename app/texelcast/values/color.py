"""Colours as people give them (sRGB, straight alpha) and as light adds up (linear)."""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import ArgumentError
from .arguments import numbers
from .arrays import Array

Color = tuple[float, float, float, float]
ColorLike = ArrayLike | str


def rgba(name: str, value: ColorLike) -> Color:
    """Three or four numbers from 0 to 1, or a CSS colour such as "#ff8800" or "white", as RGBA."""
    if isinstance(value, str):
        value = _named(name, value)
    channels = numbers(name, value, (3,), (4,)).astype(float).tolist()
    if not 0 <= min(channels) <= max(channels) <= 1:
        raise ArgumentError(f"{name} takes numbers from 0 to 1, not {tuple(channels)}; divide 8-bit values by 255")
    red, green, blue, alpha = [*channels, 1.0][:4]
    return red, green, blue, alpha


def _named(name: str, text: str) -> Array:
    from PIL import ImageColor

    try:
        return np.zeros(4) if text == "transparent" else np.array(ImageColor.getcolor(text, "RGBA")) / 255
    except ValueError:
        raise ArgumentError(f"{name} must be a colour such as '#ff8800' or 'white', not {text!r}") from None


def to_linear(srgb: Array) -> Array:
    return np.where(srgb <= 0.04045, srgb / 12.92, ((np.maximum(srgb, 0.04045) + 0.055) / 1.055) ** 2.4)


def to_srgb(linear: Array) -> Array:
    return np.where(linear <= 0.0031308, linear * 12.92, 1.055 * np.maximum(linear, 0.0031308) ** (1 / 2.4) - 0.055)


def linear_rgba(color: ArrayLike) -> Array:
    """sRGB colours (..., 4) in linear light, with alpha still straight."""
    values = np.asarray(color, float)
    return np.concatenate([to_linear(values[..., :3]), values[..., 3:]], axis=-1)


def premultiplied(color: Array) -> Array:
    return np.concatenate([color[..., :-1] * color[..., -1:], color[..., -1:]], axis=-1)
