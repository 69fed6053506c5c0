"""Remembers the file that a texture was decoded from, so that saving a model need not encode it again."""

import weakref
from contextlib import suppress

import numpy as np

from ...errors import TexelcastError
from ...scene.texture import TextureImage
from ...values.arrays import Array, Size
from ...values.image import with_channels
from .decoders import format_of
from .reader import decode_texture

_files: dict[int, bytes] = {}  # by the id of the pixels, for as long as those live


def texture_pixels(data: bytes, as_stored: bool = False, calibrated: Size | None = None) -> Array:
    """Read-only, as a material keeps them."""
    pixels = TextureImage.of("the image", decode_texture(data, as_stored, calibrated)).pixels
    if id(pixels) not in _files and format_of(data) in ("PNG", "JPEG"):
        _files[id(pixels)] = data
        weakref.finalize(pixels, _files.pop, id(pixels))
    return pixels


def original_of(pixels: Array) -> bytes | None:
    """The PNG or JPEG of those pixels, if readers get them from it whether or not they heed its profile and EXIF."""
    if data := _files.get(id(pixels)):
        with suppress(TexelcastError):
            if all(np.array_equal(with_channels(decode_texture(data, raw)), pixels) for raw in (True, False)):
                return data
    return None
