"""Writes images, in the format of the name's suffix."""

import io
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ...errors import ArgumentError, file_error, import_extra, suggestion, warn
from ...values.arrays import Array
from ...values.color import to_linear
from ...values.image import ImageLike, colors_of, has_alpha, image_array, picture, rescaled, white, with_channels
from ..reading import PathLike, as_path
from ..writing import replacing


class Format(NamedTuple):
    name: str
    alpha: bool = True
    most_side: int = 65_535
    options: dict[str, Any] | None = None


_JPEG = Format("JPEG", alpha=False, most_side=65_500, options={"quality": 95, "subsampling": 0})
FORMATS = {
    ".png": Format("PNG"),
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".webp": Format("WEBP", most_side=16_383, options={"lossless": True, "exact": True}),
    ".tif": Format("TIFF"),
    ".tiff": Format("TIFF"),
    ".bmp": Format("BMP", alpha=False),
    ".tga": Format("TGA"),
    ".gif": Format("GIF"),
    ".exr": Format("EXR"),
}


def format_for(path: Path) -> Format:
    suffix = path.suffix.lower()
    if suffix not in FORMATS:
        raise file_error(path, f"the name must end in one of {', '.join(FORMATS)}{suggestion(suffix, FORMATS)}")
    return FORMATS[suffix]


def write_image(path: PathLike, array: ImageLike) -> None:
    """Writes (height, width) or (height, width, channels) in the format of the path's suffix.

    TIFF holds any dtype and channel count, EXR float32, and PNG 8 or 16 bits. What a format cannot hold is converted,
    with a warning: floats from 0 to 1 become integers, and alpha is laid over white. An old file is replaced only
    once the new one is whole.
    """
    file, pixels = as_path(path), with_channels(image_array("array", array))
    form = format_for(file)
    if max(pixels.shape[:2]) > form.most_side:
        raise file_error(file, f"{form.name} holds at most {form.most_side:,} pixels a side; use PNG or TIFF")
    if form.name not in ("TIFF", "EXR"):
        pixels = _fitted(file, pixels, form)
    with replacing(file) as stream:
        if form.name == "TIFF":
            _write_tiff(stream, pixels)
        elif form.name == "EXR":
            _write_exr(stream, pixels)
        elif form.name == "PNG":
            stream.write(png_bytes(pixels))
        else:
            save_with_pillow(stream, pillow_image(pixels), format=form.name, **(form.options or {}))


def png_bytes(pixels: Array) -> bytes:
    import imagecodecs

    # It insists on the usual strides even along an axis of length 1, which only a reshape is sure to give.
    return bytes(imagecodecs.png_encode(pixels.ravel().reshape(pixels.shape), level=4))


def pillow_image(pixels: Array) -> Any:
    from PIL import Image

    return Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)


def save_with_pillow(stream: BinaryIO, image: Any, **options: Any) -> None:
    """Encodes in memory: given a real file, Pillow writes to its descriptor and can miss a full disk."""
    try:
        image.save(encoded := io.BytesIO(), **options)
    except (ValueError, RuntimeError) as error:
        raise ArgumentError(f"{options['format']} cannot hold this picture ({error})") from error
    stream.write(encoded.getbuffer())


def over_white(pixels: Array) -> Array:
    if not has_alpha(pixels):
        return pixels
    if pixels[..., -1].min() == white(pixels.dtype):
        return pixels[..., :-1]
    values = rescaled(pixels, np.float32)
    return rescaled(1 - (1 - values[..., :-1]) * values[..., -1:], pixels.dtype)


def _fitted(path: Path, pixels: Array, form: Format) -> Array:
    """The picture as uint8, or for PNG perhaps uint16, with a warning for each loss."""
    dtype = np.uint16 if form.name == "PNG" and (pixels.dtype == np.uint16 or pixels.dtype.kind == "f") else np.uint8
    if pixels.dtype.kind == "f":
        warn(f"{path}: {form.name} holds no floats, so 0 to 1 became {np.dtype(dtype)}; TIFF or EXR would keep them")
        pixels = np.nan_to_num(pixels).clip(0, 1)
    elif pixels.dtype == np.uint16 and dtype == np.uint8:
        warn(f"{path}: {form.name} holds 8 bits, so 16 were cut to 8; PNG or TIFF would keep them")
    pixels = rescaled(picture("array", pixels), dtype)
    see_through = has_alpha(pixels) and pixels[..., -1].min() < white(dtype)
    if see_through and not form.alpha:
        warn(f"{path}: {form.name} holds no alpha, so the picture was laid over white; PNG would keep it")
    if form.name == "GIF" and pixels.shape[2] > 1:
        warn(f"{path}: GIF holds 256 colours, and no partial alpha; PNG would keep them all")
    return pixels if form.alpha else over_white(pixels)


def _write_tiff(stream: BinaryIO, pixels: Array) -> None:
    import tifffile

    channels = pixels.shape[2]
    tifffile.imwrite(
        stream,
        pixels[..., 0] if channels == 1 else rescaled(pixels, np.uint8) if pixels.dtype == bool else pixels,
        photometric="rgb" if channels in (3, 4) else "minisblack",
        planarconfig="contig" if channels > 1 else None,
        extrasamples=["unassalpha"] if has_alpha(pixels) else None,
        compression="zlib",
        metadata=None,
    )


def _write_exr(stream: BinaryIO, pixels: Array) -> None:
    exr = import_extra("OpenEXR", "exr", "Writing EXR")
    if pixels.shape[2] > 4:
        raise ArgumentError("EXR is written with at most 4 channels; TIFF takes more")
    if pixels.dtype not in (np.uint8, np.uint16) and pixels.dtype.kind in "iu":
        if np.abs(pixels).max() > 2**24:
            raise ArgumentError("these integers are too large for EXR's floats; use TIFF")
        pixels = pixels.astype(np.float32)
    elif pixels.dtype.kind == "u":  # a picture in sRGB, where EXR holds linear light
        pixels = rescaled(pixels, np.float32)
        colors_of(pixels)[...] = to_linear(colors_of(pixels))
    names = ("Y", "YA", "RGB", "RGBA")[pixels.shape[2] - 1]
    channels = dict(zip(names, np.ascontiguousarray(np.moveaxis(rescaled(pixels, np.float32), 2, 0)), strict=True))
    exr.File({"compression": exr.ZIP_COMPRESSION, "type": exr.scanlineimage}, channels).write(encoded := io.BytesIO())
    stream.write(encoded.getbuffer())
