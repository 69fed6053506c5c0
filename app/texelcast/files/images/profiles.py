"""Brings colours into sRGB."""

import functools
import re

import numpy as np

from ...errors import warn
from ...values.arrays import Array
from ...values.color import to_linear
from ...values.image import has_alpha, rescaled, with_channels

_PRIMARIES = {9: (0.708, 0.292, 0.170, 0.797, 0.131, 0.046), 12: (0.680, 0.320, 0.265, 0.690, 0.150, 0.060)}
"""BT.2020 and Display P3, by their numbers in ITU-T H.273."""


def in_srgb(pixels: Array, profile: bytes | None, cmyk: bool) -> Array:
    pixels = with_channels(pixels)
    count = 4 if cmyk else pixels.shape[2] - has_alpha(pixels)
    try:
        if profile and not _acts_as_srgb(bytes(profile)):
            return np.concatenate([_converted(pixels[..., :count], bytes(profile)), pixels[..., count:]], axis=2)
    except (RuntimeError, ValueError) as error:
        warn(f"an image's ICC profile cannot be used ({error}), so its colours are taken as sRGB")
    if cmyk:
        blank = 1 - rescaled(pixels, np.float32)
        return rescaled(blank[..., :3] * blank[..., 3:], pixels.dtype)
    return pixels


@functools.lru_cache(maxsize=8)
def _acts_as_srgb(profile: bytes) -> bool:
    """Whether converting could only change values by rounding. A profile's name does not tell."""
    if (count := {b"GRAY": 1, b"RGB ": 3}.get(profile[16:20])) is None:
        return False
    probes = (15 * np.indices((18,) * count).reshape(count, 1, -1).T).astype(np.uint8)
    return bool(np.abs(_converted(probes, profile).astype(int) - probes).max() <= 2)


def _converted(colors: Array, profile: bytes) -> Array:
    import imagecodecs

    count = colors.shape[2]
    space, given = (
        {1: "gray", 3: "rgb", 4: "cmyk"}.get(count),
        np.array(colors[..., 0] if count == 1 else colors, order="C"),
    )
    srgb = imagecodecs.cms_profile("srgb")
    result = imagecodecs.cms_transform(given, profile, srgb, colorspace=space, outcolorspace="rgb", intent=1)
    return result[..., 1:2] if count == 1 else result


def profile_from_codes(data: bytes) -> bytes | None:
    """HEIC and AVIF may name their colours by numbers, in place of a profile."""
    import imagecodecs

    if not (box := re.search(rb"colrnclx\0(.)\0(.)", data[:65_536], re.DOTALL)):
        return None
    if ord(box[2]) in (16, 18):
        warn("an image has HDR values (PQ or HLG), which are taken as sRGB and will look dull")
    if not (xy := _PRIMARIES.get(ord(box[1]))):
        return None
    curve = to_linear(np.linspace(0, 1, 1024)).astype(np.float32)
    primaries = (*xy[:2], 1, *xy[2:4], 1, *xy[4:], 1)
    return imagecodecs.cms_profile("rgb", whitepoint=(0.3127, 0.329, 1), primaries=primaries, transferfunction=curve)
