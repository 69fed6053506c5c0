"""Turns data outputs into pictures for people to look at."""

import numpy as np

from .arrays import Array
from .color import to_srgb
from .outputs import LAYOUTS, Look, Output


def picture_of(output: Output, values: Array) -> Array:
    """(h, w, 4) uint8, transparent where nothing is."""
    look = LAYOUTS[output].look
    if look == "as it is":
        return values
    if look == "light":
        return np.rint(255 * np.dstack([to_srgb(values[..., :3].clip(0, 1)), values[..., 3]])).astype(np.uint8)
    if look == "grey":  # an open surface has the value of an empty pixel, so nothing can be transparent
        return np.rint(255 * np.dstack([values, values, values, np.ones_like(values)])).astype(np.uint8)
    channels = values.reshape(*values.shape[:2], -1)
    present = ((channels != LAYOUTS[output].empty) & ~np.isnan(channels)).any(axis=2)
    picture = np.zeros((*present.shape, 4), np.uint8)
    if present.any():
        picture[present, :3] = np.rint(255 * _colors(look, channels[present].astype(float)).clip(0, 1))
        picture[present, 3] = 255
    return picture


def picture_of_values(values: Array) -> Array:
    """Any (h, w[, channels]) as a picture: labels are hues, and of features the first three are stretched."""
    channels = values.reshape(*values.shape[:2], -1)[..., :3]
    if values.dtype in (np.uint8, np.uint16) and values.shape[2:] == (3,):
        return values
    rows = np.nan_to_num(channels.reshape(-1, channels.shape[2]).astype(float))
    if values.dtype.kind != "f":
        rows = _colors("hues", rows.sum(axis=1, keepdims=True))
    elif not 0 <= rows.min() <= rows.max() <= 1:
        rows = _stretched(rows)
    return np.rint(255 * rows[:, np.arange(3) % rows.shape[1]]).astype(np.uint8).reshape(*values.shape[:2], 3)


def _colors(look: Look, values: Array) -> Array:
    if look == "near is bright":
        return 1 - 0.85 * _stretched(values)
    if look == "tiled":
        return np.pad(np.where((values < 0) | (values > 1), values % 1, values), ((0, 0), (0, 1)), constant_values=0.25)
    if look == "direction":
        return 0.5 + 0.5 * values
    if look == "stretched":
        return _stretched(values)
    if look == "weights":
        return values
    # Steps of the golden ratio keep the hues of neighbouring ids far apart.
    return 0.6 + 0.35 * np.cos(2 * np.pi * (values * 0.618034 + np.array([0, 1, 2]) / 3))


def _stretched(values: Array) -> Array:
    span = np.ptp(values, axis=0)
    return (values - values.min(axis=0)) / np.where(span > 0, span, 1)
