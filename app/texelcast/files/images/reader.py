"""Reads images, by their content, upright and in sRGB."""

import importlib
import io
import logging
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ... import limits
from ...errors import ArgumentError, TexelcastError, import_extra, warn
from ...values.arrays import Array, Size
from ...values.color import to_srgb
from ...values.image import colors_of, has_alpha, image_array, rescaled, with_channels
from ..reading import PathLike, about, as_path, read_bytes

ORIENTATION_TAG = 274

_SIGNATURES = {
    "Png": (b"\x89PNG\r\n\x1a\n",),
    "Jpeg": (b"\xff\xd8\xff",),
    "Gif": (b"GIF87a", b"GIF89a"),
    "Bmp": (b"BM",),
    "Tiff": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
    "WebP": (b"RIFF",),
    "Exr": (b"v/1\x01",),
}

# These libraries log what they then raise anyway. Without a handler, Python would print it too.
for _library in ("tifffile", "imagecodecs", "PIL"):
    logging.getLogger(_library).addHandler(logging.NullHandler())


class Decoded(NamedTuple):
    pixels: Array
    profile: bytes | None = None
    orientation: Any = 1
    cmyk: bool = False


def read_image(path: PathLike) -> Array:
    """Reads a PNG, JPEG, WebP, TIFF, BMP, TGA, GIF or EXR file, turned upright and converted to sRGB.

    Returns (height, width) for grey, and otherwise (height, width, channels) with straight alpha. The dtype is
    uint8, or what the file holds if that is more: uint16, int32 or float32, say. Of an animation, the first frame.
    """
    file = as_path(path)
    with about(file):
        return decode_image(read_bytes(file))


def format_of(data: bytes) -> str | None:
    known = next((name for name, signatures in _SIGNATURES.items() if data.startswith(signatures)), None)
    plausible_tga = len(data) >= 18 and data[1] < 2 and data[2] in (1, 2, 3, 9, 10, 11)  # it has no signature
    return known or ("Tga" if plausible_tga and data[16] in (1, 8, 15, 16, 24, 32) else None)


def decode_texture(data: bytes) -> Array:
    pixels = decode_image(data)
    if format_of(data) == "Exr":  # linear, where textures are sRGB
        colors_of(pixels)[...] = to_srgb(colors_of(pixels)).clip(0, 1)
    return pixels


def decode_image(data: bytes) -> Array:
    name = format_of(data)
    if name is None:
        raise ArgumentError("it is not a PNG, JPEG, WebP, TIFF, BMP, TGA, GIF or EXR image" if data else "it is empty")
    try:
        image = _DECODERS.get(name, _pillow)(data)
    except (TexelcastError, MemoryError):
        raise
    except Exception as error:  # decoders raise all kinds
        raise ArgumentError(f"it is a damaged or unsupported {name.upper()} image ({error})") from error
    pixels = _upright(_in_srgb(image._replace(pixels=image_array("the image", image.pixels))), image.orientation)
    pixels = pixels[..., 0] if pixels.shape[2:] == (1,) else pixels
    return np.require(pixels, requirements=["C", "W"])


def _header(data: bytes) -> Any:
    """Opens the format's plugin itself, since `Image.open` has a lower limit on size, which is global."""
    name = format_of(data)
    image = getattr(importlib.import_module(f"PIL.{name}ImagePlugin"), f"{name}ImageFile")(io.BytesIO(data))
    limits.check_image(*image.size)
    return image


def _pillow(data: bytes, stored_size: Size | None = None) -> Decoded:
    from PIL import Image

    image = _header(data)
    if stored_size:  # the TIFF plugin applies Pillow's lower limit again, unless it is handed its memory
        image.im = Image.new(image.mode, stored_size).im
    image.load()  # this also turns a TIFF upright, and clears its tag
    cmyk = image.mode == "CMYK"
    pixels = np.asarray(image) if cmyk else image_array("the image", image)
    return Decoded(pixels, image.info.get("icc_profile"), image.getexif().get(ORIENTATION_TAG), cmyk)


def _png(data: bytes) -> Decoded:
    """Pillow would cut 16-bit colour to 8 bits, and takes too few rows for a whole image."""
    import imagecodecs
    from PIL import Image

    header, exif = _header(data), Image.Exif()
    exif.load(header.info.get("exif", b""))
    header.verify()
    return Decoded(imagecodecs.png_decode(data), header.info.get("icc_profile"), exif.get(ORIENTATION_TAG))


def _tiff(data: bytes) -> Decoded:
    import tifffile

    with tifffile.TiffFile(io.BytesIO(data)) as file:
        page = file.pages.first
        limits.check_image(page.imagewidth, page.imagelength)
        limits.check("bytes of pixels", max(page.nbytes, int(np.prod(page.chunks, dtype=float))), limits.FILE_BYTES)
        pieces = list(zip(page.dataoffsets, page.databytecounts, strict=True))
        if len(pieces) < np.prod(page.chunked) or any(not size or at + size > len(data) for at, size in pieces):
            raise ValueError("some of its pixels are missing")
        grey, rgb, cmyk = (page.photometric == number for number in (1, 2, 5))
        if not (grey or rgb or cmyk) or page.bitspersample not in (8, 16, 32, 64):
            return _pillow(data, (page.imagewidth, page.imagelength))
        pixels = page.asarray(maxworkers=1)
        pixels = np.moveaxis(pixels, 0, -1) if page.axes.startswith("S") else pixels
        if page.extrasamples == (1,) and has_alpha(pixels):  # premultiplied
            values = rescaled(pixels, np.float64)
            np.divide(values[..., :-1], values[..., -1:], out=values[..., :-1], where=values[..., -1:] > 0)
            pixels = rescaled(values, pixels.dtype)
        return Decoded(pixels, page.iccprofile, page.tags.valueof(ORIENTATION_TAG), cmyk and pixels.shape[-1] == 4)


def _exr(data: bytes) -> Decoded:
    exr = import_extra("OpenEXR", "exr", "Reading EXR")
    low, high = exr.File(io.BytesIO(data), header_only=True).header()["dataWindow"]
    limits.check_image(*(high.astype(int) - low + 1))
    channels = exr.File(io.BytesIO(data), separate_channels=True).channels()
    names = [name for name in "RGBYA" if name in channels] or sorted(channels)
    return Decoded(np.stack([channels[name].pixels for name in names], axis=-1).astype(np.float32))


_DECODERS: dict[str, Callable[[bytes], Decoded]] = {"Png": _png, "Tiff": _tiff, "Exr": _exr}


def _in_srgb(image: Decoded) -> Array:
    pixels = with_channels(image.pixels)
    # An sRGB profile names itself early on. Converting through it could only change values by rounding.
    if image.profile and b"sRGB" not in bytes(image.profile)[:1024].replace(b"\0", b""):
        try:
            return _converted(pixels, bytes(image.profile), image.cmyk)
        except (RuntimeError, ValueError) as error:
            warn(f"an image's ICC profile cannot be used ({error}), so its colours are taken as sRGB")
    if image.cmyk:
        blank = 1 - rescaled(pixels, np.float32)
        return rescaled(blank[..., :3] * blank[..., 3:], pixels.dtype)
    return pixels


def _converted(pixels: Array, profile: bytes, cmyk: bool) -> Array:
    import imagecodecs

    count = 4 if cmyk else pixels.shape[2] - has_alpha(pixels)
    space = {1: "gray", 3: "rgb", 4: "cmyk"}.get(count)
    colors = np.ascontiguousarray(pixels[..., 0] if count == 1 else pixels[..., :count])
    srgb = imagecodecs.cms_profile("srgb")
    colors = imagecodecs.cms_transform(colors, profile, srgb, colorspace=space, outcolorspace="rgb", intent=1)
    return np.concatenate([colors[..., 1:2] if count == 1 else colors, pixels[..., count:]], axis=2)


def _upright(pixels: Array, orientation: Any) -> Array:
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    return pixels[:: -1 if orientation in (3, 4, 7, 8) else 1, :: -1 if orientation in (2, 3, 6, 7) else 1]
