"""What the part of a surface that no photograph saw gets."""

from typing import Any

import numpy as np

from ...errors import ArgumentError
from ...values.arguments import as_array
from ...values.arrays import Array
from ...values.choices import Unseen, options
from ...values.color import linear_rgba, rgba
from ..photos import Photos


def plain_value(unseen: Any, photos: Photos) -> Array | None:
    """The one value for all of it, in the terms of the samples; or None if it is to be filled.

    That of a picture is linear light, with alpha. Clear data is NaN, and a clear label is 0.
    """
    is_named = isinstance(unseen, str) and unseen in options(Unseen)
    if is_named and unseen == "fill":
        return None
    if photos.content == "color":
        return np.zeros(4) if is_named else linear_rgba(rgba("unseen", unseen))
    channels = photos.first.shape[2]
    if is_named:
        return np.full(channels, np.nan) if photos.content == "data" else np.zeros(channels, photos.first.dtype)
    value = np.empty(0) if isinstance(unseen, str) else as_array("unseen", unseen).ravel()
    if len(value) not in (1, channels) or value.dtype.kind not in "biuf":
        wanted = f"fill, clear, or a number for each of the {channels} channels"
        raise ArgumentError(f"for {photos.content}, unseen must be {wanted}, not {unseen!r}")
    with np.errstate(invalid="ignore"):
        if photos.content == "labels" and (value.astype(photos.first.dtype) != value).any():
            raise ArgumentError(f"unseen is {unseen!r}, which labels of {photos.first.dtype} cannot hold")
    return np.broadcast_to(value, channels)
